"""Parametric bootstrap: intervals for the parameters, and p-values that allow for their having been fitted."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from core.common.progress import counted
from core.distributions.horizon import over_periods
from core.distributions.models import PARAMETERS, Model
from core.fitting.fit import estimate
from core.fitting.goodness import distances
from core.fitting.methods import Method
from core.fitting.sample import fittable
from core.numerics.arrays import Array


@dataclass(frozen=True)
class BootstrapTest:
    statistic: float
    p_value: float


@dataclass(frozen=True)
class ParameterInterval:
    """The 95% percentile interval and the standard deviation of the refitted values."""

    lower: float
    upper: float
    standard_error: float


@dataclass(frozen=True)
class BootstrapResult:
    replications: int
    seed: int
    kolmogorov_smirnov: BootstrapTest
    anderson_darling: BootstrapTest
    parameters: dict[str, ParameterInterval]


def _resample(model: Model, size: int, seed: int, replication: int) -> Array:
    return np.sort(over_periods(model).sample(size, np.random.default_rng([seed, replication])))


@lru_cache(maxsize=1000)
def refit(model: Model, size: int, seed: int, replication: int, method: Method) -> Model:
    """The model fitted afresh to a sample drawn from it. The tests and the bond's interval share these."""
    return estimate(model.kind, _resample(model, size, seed, replication), model.periods_per_year, method).model


def bootstrap_fit(
    returns: ArrayLike, model: Model, replications: int = 199, seed: int = 1, method: Method = "likelihood"
) -> BootstrapResult:
    """Bootstrap a model that `fit_returns` fitted to these returns. Give the same `method`."""
    ordered, names = np.sort(fittable(returns)), PARAMETERS[model.kind]
    statistics, values = [], []
    for replication in counted(range(replications)):
        draw = (model, len(ordered), seed, replication)
        sample, refitted = _resample(*draw), refit(*draw, method)
        statistics.append(distances(sample, over_periods(refitted)))
        values.append([getattr(refitted, name) for name in names])
    observed = distances(ordered, over_periods(model))
    p_values = (1 + (np.array(statistics) >= observed).sum(axis=0)) / (1 + replications)
    lower, upper = np.quantile(values, [0.025, 0.975], axis=0).tolist()
    intervals = map(ParameterInterval, lower, upper, np.std(values, axis=0, ddof=1).tolist())
    smirnov, darling = map(BootstrapTest, observed, p_values.tolist())
    return BootstrapResult(replications, seed, smirnov, darling, dict(zip(names, intervals, strict=True)))
