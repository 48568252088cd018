"""The Variance Gamma law, held as the difference of two gamma variables.

Probabilities integrate the density in the log of the distance from the peak, where it is smooth even with a pole.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from core.distributions.base import Distribution, Moments
from core.numerics.arrays import Array, Complex
from core.numerics.bessel import LARGE_ORDER, log_scaled_kernel
from core.numerics.quadrature import log_complement, log_integral, log_integrals
from core.numerics.roots import solve_increasing

# Distances from the peak, in standard deviations, at which the shape of the integrand changes.
_LANDMARKS = np.array([1e-6, 1e-4, 2e-3, 0.02, 0.1, 0.3, 0.7, 1.4, 2.5, 4, 6, 9, 13, 20, 30])
_NEAREST = 1e-280
_MOST_CLOCKS = 400


def gamma_scales(sigma: Array | float, nu: Array | float, theta: Array | float) -> tuple[Array, Array]:
    """The scales of the rising and the falling gamma variable, without cancellation in the smaller one."""
    product = sigma * sigma * nu / 2
    larger = np.sqrt((theta * nu / 2) ** 2 + product) + np.abs(theta) * nu / 2
    smaller = product / larger
    return np.where(theta >= 0, larger, smaller), np.where(theta >= 0, smaller, larger)


def log_peak_factor(shape: Array | float, up: Array | float, down: Array | float) -> Array:
    """The log of the density's constant factor, beside `log_scaled_kernel` and the exponential decay."""
    lopsidedness = np.log1p((up - down) ** 2 / (4 * up * down))
    return -(shape - 0.5) * lopsidedness - np.log(np.pi * up * down) / 2


@dataclass(frozen=True)
class VarianceGamma(Distribution):
    """X = peak + up G1 - down G2, with G1 and G2 independent standard gamma variables of the same shape."""

    peak: float
    shape: float
    up: float
    down: float

    @classmethod
    def over(cls, periods: float, location: float, sigma: float, nu: float, theta: float) -> "VarianceGamma":
        """The law of location p + theta G + sigma sqrt(G) Z over p periods."""
        nu = max(nu, 1e-13 * periods)  # closer to the normal law than this, floats cannot tell the two apart
        up, down = gamma_scales(max(sigma, 1e-14 * abs(theta) * math.sqrt(nu)), nu, theta)  # nor from a gamma law
        return cls(location * periods, periods / nu, float(up), float(down))

    @cached_property
    def _sd(self) -> float:
        return math.sqrt(self.shape) * math.hypot(self.up, self.down)

    def _log_density_from_peak(self, offset: Array) -> Array:
        distance = np.abs(offset)
        kernel = log_scaled_kernel(self.shape - 0.5, distance * (0.5 / self.up + 0.5 / self.down))
        decay = distance / np.where(offset > 0, self.up, self.down)
        return kernel - decay + log_peak_factor(self.shape, self.up, self.down)

    def log_density(self, x: ArrayLike) -> Array:
        return self._log_density_from_peak(np.clip(np.asarray(x, dtype=float) - self.peak, -1e100, 1e100))

    def _landmarks(self, side: int) -> Array:
        """Distances that divide one side of the peak into smooth pieces."""
        mean = side * self.shape * (self.up - self.down)
        marks = self._sd * _LANDMARKS
        if self.shape > LARGE_ORDER:
            marks = np.concatenate([marks[:5], mean + self._sd * np.arange(-9, 10, 1.5)])
        return marks[marks > 0]

    def _beyond(self, distance: float, side: int) -> float:
        """A distance past which the rest of the tail is negligible beside the tail at `distance`."""
        scale = self.up if side > 0 else self.down
        return max(distance, side * self.shape * (self.up - self.down)) * (1 + 1e-9) + 12 * self._sd + 45 * scale

    def _log_masses(self, distances: Array, side: int) -> tuple[Array, Array]:
        """The log mass on one side beyond each distance, and between the nearest distance and each."""
        marks = self._landmarks(side)
        knots = np.unique(np.concatenate([distances, marks[marks > distances.min()]]))
        edges = np.log(np.append(knots, self._beyond(knots[-1], side)))
        pieces = log_integrals(lambda t, _: self._log_density_from_peak(side * np.exp(t)) + t, edges[:-1], edges[1:])
        where = np.searchsorted(knots, distances)
        outer = np.logaddexp.accumulate(pieces[::-1])[::-1]
        inner = np.logaddexp.accumulate(np.append(-np.inf, pieces[:-1]))
        return outer[where], inner[where]

    @cached_property
    def _log_below_peak(self) -> float:
        if self.shape < 1e4:
            probability = special.betainc(self.shape, self.shape, self.down / (self.up + self.down))
            if probability > 1e-280:
                return math.log(probability)
        return float(self._log_masses(np.array([1e-16 * min(self._sd, self.down)]), -1)[0][0])

    def _log_cdf_from_peak(self, offset: Array) -> Array:
        logs = np.where(offset > 0, 0.0, np.where(offset < 0, -np.inf, np.nan))
        distance = np.abs(offset)
        at_peak = distance < _NEAREST
        ordinary = ~at_peak & (distance < 1e100)
        below, above = ordinary & (offset < 0), ordinary & (offset > 0)
        if at_peak.any():
            logs[at_peak] = self._log_below_peak
        if below.any():
            logs[below] = self._log_masses(distance[below], -1)[0]
        if above.any():
            logs[above] = log_complement(self._log_masses(distance[above], 1)[0])
            small = above & (logs < math.log(1e-3))
            if small.any():  # the lower tail reaches past the peak, and one less the upper tail has lost its digits
                nearest = max(distance[small].min() * math.exp(-36 / min(1, self.shape)), _NEAREST)
                between = self._log_masses(np.append(distance[small], nearest), 1)[1][:-1]
                logs[small] = np.logaddexp(self._log_below_peak, between)
        return np.minimum(logs, 0.0, out=logs)

    def log_cdf(self, x: ArrayLike) -> Array:
        return self._log_cdf_from_peak(np.asarray(np.asarray(x, dtype=float) - self.peak))

    def quick_cdf(self, x: Array) -> Array:
        """A mixture of normal laws over the log of the gamma time, in which the trapezoid rule converges fast."""
        shape, drift, variance = self.shape, self.up - self.down, 2 * self.up * self.down
        step = 0.8 / math.sqrt(2 + (1 + drift**2 / variance) * (shape + 4))
        first, last = -19 / shape - 6 / math.sqrt(shape), math.log1p(19 / shape + 6 / math.sqrt(shape))
        if shape < 0.2 or last - first > _MOST_CLOCKS * step:
            return self.cdf(x)
        logs = np.arange(first, last + step, step)
        clock, weights = shape * np.exp(logs), np.exp(shape * (logs - np.expm1(logs)))
        scores = ((x - self.peak)[:, None] - drift * clock) / np.sqrt(variance * clock)
        return special.ndtr(scores) @ weights / weights.sum()

    def moments(self) -> Moments:
        up, down, shape = self.up, self.down, self.shape
        variance = self._sd**2
        skewness = 2 * shape * (up**3 - down**3) / variance**1.5
        return Moments(
            self.peak + shape * (up - down), variance, skewness, 3 + 6 * shape * (up**4 + down**4) / variance**2
        )

    def sample(self, size: int, generator: np.random.Generator) -> Array:
        clock = generator.standard_gamma(self.shape, size)
        spread = np.sqrt(2 * self.up * self.down * clock)
        return self.peak + (self.up - self.down) * clock + spread * generator.standard_normal(size)

    def characteristic(self, frequency: Array) -> Complex:
        rise, fall = frequency * self.up, frequency * self.down
        size = -self.shape / 2 * (np.log1p(rise * rise) + np.log1p(fall * fall))
        angle = self.shape * np.arctan2(frequency * (self.up - self.down), 1 + rise * fall)
        return np.exp(size + 1j * (angle + frequency * self.peak))

    def log_moment_generating(self, power: Array) -> Array:
        shortfall = power * (self.up - self.down) + power * power * self.up * self.down
        with np.errstate(divide="ignore"):
            return power * self.peak - self.shape * np.log1p(-np.minimum(shortfall, 1))

    def shifted(self, amount: float) -> "VarianceGamma":
        return replace(self, peak=self.peak + amount)

    def mirrored(self) -> "VarianceGamma":
        return VarianceGamma(-self.peak, self.shape, self.down, self.up)

    def tilted(self) -> "VarianceGamma":
        return replace(self, up=self.up / (1 - self.up), down=self.down / (1 + self.down))

    def log_expectation(self, log_payoff: Callable[[Array], Array], lower: float, kink: float) -> float:
        start, kink, nearest = lower - self.peak, kink - self.peak, 1e-12 * self._sd
        parts = [-np.inf]
        if start < nearest:  # so close to a pole the payoff is constant, but the mass can be large
            sliver = np.array([max(start, -nearest), nearest])
            # Measured from the lighter side, where the difference keeps its digits.
            ends = (
                self._log_cdf_from_peak(sliver)
                if self.up >= self.down
                else self.mirrored()._log_cdf_from_peak(-sliver[::-1])
            )
            parts.append(float(ends[1] + log_complement(ends[0] - ends[1]) + log_payoff(np.array([self.peak]))[0]))
        reach = {-1: (nearest, min(-start, self._beyond(max(-kink, 0), -1))), 1: (max(start, nearest), 0.0)}
        for side, (near, far) in reach.items():
            far = self._beyond(near, 1) if side > 0 else far
            if far > near:
                edges = np.unique(np.clip([near, far, side * kink, *self._landmarks(side)[::3]], near, far))

                def log_integrand(t: Array, side: int = side) -> Array:
                    offset = side * np.exp(t)
                    return self._log_density_from_peak(offset) + t + log_payoff(self.peak + offset)

                parts.append(log_integral(log_integrand, np.log(edges)))
        return float(np.logaddexp.reduce(parts))

    def _lower_quantile(self, probability: Array) -> Array:
        target = np.log(probability)
        # Solved in asinh(offset / unit): a log scale on both sides of the peak, where the CDF may be nearly a step.
        unit = self._sd * (1e-30 if self.shape < 1 else 1e-2)
        deepest = self._beyond(0, -1) - target.min() * (self.down + self._sd / 20)
        marks = np.concatenate([[-deepest], -self._landmarks(-1), self._landmarks(1), [self._beyond(0, 1)]])
        knots = np.unique(np.arcsinh(marks / unit))
        at_knots = np.maximum.accumulate(self._log_cdf_from_peak(unit * np.sinh(knots)))
        after = np.clip(np.searchsorted(at_knots, target), 1, len(knots) - 1)

        def miss(point: Array) -> tuple[Array, Array]:
            offset = unit * np.sinh(point)
            log_cdf = self._log_cdf_from_peak(offset)
            return log_cdf - target, np.exp(self._log_density_from_peak(offset) - log_cdf) * unit * np.cosh(point)

        start = np.arcsinh(np.interp(target, at_knots, np.sinh(knots)))
        return self.peak + unit * np.sinh(solve_increasing(miss, start, knots[after - 1], knots[after]))
