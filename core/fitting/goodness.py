"""Tests of fit."""

import math
from operator import mul, sub

import numpy as np
from scipy import special

from core.distributions.base import Distribution
from core.fitting.results import ChiSquare, JarqueBera
from core.fitting.sample import Statistics
from core.numerics.arrays import Array
from core.numerics.quadrature import log_complement

MIN_EXPECTED = 5
_EXACT_POINTS = 400


def jarque_bera(statistics: Statistics) -> JarqueBera:
    statistic = statistics.observations / 6 * (statistics.skewness**2 + (statistics.kurtosis - 3) ** 2 / 4)
    return JarqueBera(statistic, math.exp(-statistic / 2))


def bin_edges(law: Distribution, bins: int) -> Array:
    """The inner edges of bins of equal probability."""
    return law.quantile(np.arange(1, bins) / bins)


def chi_square(ordered: Array, law: Distribution, fitted_parameters: int) -> ChiSquare | None:
    """With bins of equal fitted probability, each expecting at least 5; None where too few bins remain."""
    size = len(ordered)
    bins = min(size // MIN_EXPECTED, math.ceil(2 * size**0.4), 100)
    freedom = bins - 1 - fitted_parameters
    if freedom < 1:
        return None
    if size <= _EXACT_POINTS:
        below = law.quick_cdf(ordered).searchsorted(np.arange(1, bins) / bins, side="right")
    else:
        below = np.searchsorted(ordered, bin_edges(law, bins), side="right")
    edges = below.tolist()
    observed = tuple(map(sub, [*edges, size], [0, *edges]))
    statistic = (bins * sum(map(mul, observed, observed)) - size * size) / size
    return ChiSquare(statistic, freedom, float(special.chdtrc(freedom, statistic)), observed)


def _log_tails(ordered: Array, law: Distribution) -> tuple[Array, Array]:
    """log F and log(1 - F) at each return; a long sample interpolates the log odds between some of its returns."""
    size = len(ordered)
    knots = ordered
    if size > _EXACT_POINTS:
        tail = np.geomspace(1, size / 2, 60).astype(int)
        knots = np.unique(ordered[np.concatenate([tail - 1, size - tail, np.arange(0, size, size // 250)])])
    lower = np.minimum(law.log_cdf(knots), -1e-300)
    odds = np.interp(ordered, knots, np.clip(lower - log_complement(lower), -1e6, 1e6))
    return special.log_expit(odds), special.log_expit(-odds)


def distances(ordered: Array, law: Distribution) -> tuple[float, float]:
    """The Kolmogorov-Smirnov and Anderson-Darling statistics."""
    size = len(ordered)
    lower, upper = _log_tails(ordered, law)
    rank = np.arange(size)
    gap = np.exp(lower) - rank / size
    return float(max(gap.max(), 1 / size - gap.min())), float(-size - (2 * rank + 1) @ (lower + upper[::-1]) / size)


def quantile_band(size: int, ranks: Array, level: float = 0.95) -> tuple[Array, Array]:
    """The probabilities between which each order statistic (rank 1 to size) falls with this confidence."""
    shape = (ranks, size + 1 - ranks)
    return special.betaincinv(*shape, (1 - level) / 2), special.betaincinv(*shape, (1 + level) / 2)
