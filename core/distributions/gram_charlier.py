"""The normal density times a Hermite series: the Gram-Charlier law, and the normal law as its first term."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.polynomial.hermite_e import hermeval
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike
from scipy import special

from core.distributions.base import Distribution, Moments
from core.numerics.arrays import Array, Complex
from core.numerics.quadrature import log_complement, log_integral
from core.numerics.roots import solve_increasing

MAX_SKEWNESS = 1.0492
LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


@dataclass(frozen=True)
class HermiteSeries(Distribution):
    """X = centre + scale Z, where Z has the density n(z) sum(terms[k] He_k(z)) and terms[0] is 1."""

    centre: float
    scale: float
    terms: tuple[float, ...] = (1.0,)

    def _standardise(self, x: ArrayLike) -> Array:
        return np.minimum(np.maximum((np.asarray(x, dtype=float) - self.centre) / self.scale, -1e60), 1e60)

    def log_density(self, x: ArrayLike) -> Array:
        z = self._standardise(x)
        if len(self.terms) == 1:
            return -math.log(self.scale) - LOG_ROOT_TWO_PI - z * z / 2
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(hermeval(z, self.terms), 0) / self.scale) - z * z / 2 - LOG_ROOT_TWO_PI

    def log_cdf(self, x: ArrayLike) -> Array:
        z = self._standardise(x)
        if len(self.terms) == 1:
            logs = special.log_ndtr(z)
        else:
            # The smaller tail is n(z) (Mills ratio -/+ series), which holds its precision at any depth.
            mills = math.sqrt(math.pi / 2) * special.erfcx(np.abs(z) / math.sqrt(2))
            series = hermeval(z, self.terms[1:])
            with np.errstate(divide="ignore"):
                tail = np.log(np.maximum(mills + np.where(z > 0, series, -series), 0)) - z * z / 2 - LOG_ROOT_TWO_PI
            logs = np.where(z > 0, log_complement(tail), tail)
        return np.where(np.isneginf(np.asarray(x, dtype=float)), -np.inf, logs)

    def quick_cdf(self, x: Array) -> Array:
        z = self._standardise(x)
        if len(self.terms) == 1:
            return special.ndtr(z)
        return special.ndtr(z) - np.exp(-z * z / 2 - LOG_ROOT_TWO_PI) * hermeval(z, self.terms[1:])

    def moments(self) -> Moments:
        _, a, b, c, d = (*self.terms, 0.0, 0.0, 0.0, 0.0)[:5]
        second, third, fourth = 1 + 2 * b, 3 * a + 6 * c, 3 + 12 * b + 24 * d
        variance = second - a * a
        skewness = (third - 3 * a * second + 2 * a**3) / variance**1.5
        kurtosis = (fourth - 4 * a * third + 6 * a * a * second - 3 * a**4) / variance**2
        return Moments(self.centre + self.scale * a, variance * self.scale**2, skewness, kurtosis)

    def sample(self, size: int, generator: np.random.Generator) -> Array:
        z = generator.standard_normal(size)
        if len(self.terms) > 1:
            z = np.interp(z, *_normal_scores(self.terms))
        return self.centre + self.scale * z

    def characteristic(self, frequency: Array) -> Complex:
        u = frequency * self.scale
        return np.exp(1j * frequency * self.centre - u * u / 2) * np.asarray(polyval(1j * u, self.terms), complex)

    def log_moment_generating(self, power: Array) -> Array:
        v = power * self.scale
        return power * self.centre + v * v / 2 + np.log(polyval(v, self.terms))

    def shifted(self, amount: float) -> "HermiteSeries":
        return replace(self, centre=self.centre + amount)

    def mirrored(self) -> "HermiteSeries":
        return HermiteSeries(-self.centre, self.scale, tuple(term * (-1) ** k for k, term in enumerate(self.terms)))

    def tilted(self) -> "HermiteSeries":
        # He_n(w + v) = sum over k of C(n, k) v^(n - k) He_k(w).
        v, size = self.scale, len(self.terms)
        terms = [sum(self.terms[n] * math.comb(n, k) * v ** (n - k) for n in range(k, size)) for k in range(size)]
        return HermiteSeries(self.centre + v * v, v, tuple(term / terms[0] for term in terms))

    def log_expectation(self, log_payoff: Callable[[Array], Array], lower: float, kink: float) -> float:
        start = max(lower, min(self.centre, kink) - 40 * self.scale)
        end = max(start, self.centre) + 40 * self.scale
        edges = np.unique(np.clip([start, kink, self.centre, end], start, end))
        return log_integral(lambda x: self.log_density(x) + log_payoff(x), edges)

    def _lower_quantile(self, probability: Array) -> Array:
        z = special.ndtri(probability)
        if len(self.terms) > 1:
            standard, target = HermiteSeries(0.0, 1.0, self.terms), np.log(probability)

            def miss(point: Array) -> tuple[Array, Array]:
                log_cdf = standard.log_cdf(point)
                return log_cdf - target, np.exp(standard.log_density(point) - log_cdf)

            z = solve_increasing(miss, z, z - 6, z + 6)
        return self.centre + self.scale * z


@lru_cache(maxsize=32)
def _normal_scores(terms: tuple[float, ...]) -> tuple[Array, Array]:
    """A table that maps a standard normal draw to the draw of the series with the same rank."""
    z = np.linspace(-10, 10, 8001)
    return special.ndtri_exp(HermiteSeries(0.0, 1.0, terms).log_cdf(z)), z


def gram_charlier(mean: float, sd: float, skewness: float, excess_kurtosis: float) -> HermiteSeries:
    """The law with these moments, which must lie in the valid region."""
    if skewness == 0 and excess_kurtosis == 0:
        return HermiteSeries(mean, sd)
    return HermiteSeries(mean, sd, (1.0, 0.0, 0.0, skewness / 6, excess_kurtosis / 24))


def region_boundary(position: Array) -> tuple[Array, Array]:
    """Skewness and excess kurtosis on the edge of the valid region, from (0, 0) at 0 to (0, 4) at 1.

    There the series touches zero at z = -sqrt(3)/position.
    """
    w = position**2 / 3
    rest, square = 1 - 3 * w, w * w
    divisor = rest + 9 * square * (1 + w)
    return 24 * w**1.5 * rest / divisor, 72 * square * (1 - w) / divisor


@lru_cache(maxsize=1024)
def nearest_valid(skewness: float, excess_kurtosis: float) -> tuple[float, float]:
    """Cap the skewness, then move the excess kurtosis to the nearest value at which the density is nowhere negative."""
    capped = max(-MAX_SKEWNESS, min(MAX_SKEWNESS, skewness))
    size = abs(capped)
    if size < 1e-12:
        lowest, highest = 72 * (size / 24) ** (4 / 3), 4.0
    else:
        roots = np.roots([size, 0, -3 * size, -24, 9 * size, 72, 9 * size])
        touching = roots.real[(np.abs(roots.imag) < 1e-7) & (roots.real > 1.7)]
        lowest, highest = np.sort(region_boundary(math.sqrt(3) / touching)[1])[[0, -1]]
    return capped, float(max(lowest, min(highest, excess_kurtosis)))


def negative_range(skewness: float, excess_kurtosis: float) -> tuple[float, float] | None:
    """The lowest range of standard deviations over which the unadjusted series is negative."""
    terms = np.trim_zeros(np.array([1, 0, 0, skewness / 6, excess_kurtosis / 24]), "b")
    roots = np.polynomial.hermite_e.hermeroots(terms)
    edges = [-np.inf, *np.sort(roots.real[np.abs(roots.imag) < 1e-9]), np.inf]
    for start, end in pairwise(edges):
        if hermeval((max(start, -1e9) + min(end, 1e9)) / 2, terms) < 0:
            return float(start), float(end)
    return None
