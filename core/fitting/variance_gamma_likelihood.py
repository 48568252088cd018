"""The Variance Gamma log-likelihood of standardised returns, arranged for speed.

At any maximum, location + theta equals the sample mean, so theta is never searched for.
"""

import numpy as np

from core.common.progress import checkpoint
from core.distributions.variance_gamma import gamma_scales, log_peak_factor
from core.numerics.arrays import Array
from core.numerics.bessel import interpolated_kernel, log_scaled_kernel
from core.numerics.quadrature import gauss_legendre

_NEAREST = 1e-30
_BLOCK = 12_000  # numbers in a working array: small enough to stay in the processor's cache


class Likelihood:
    """For sorted returns with mean 0. Those within `window` of the location count as an interval, not as points."""

    def __init__(self, ordered: Array, window: float = 0.0, weights: Array | None = None) -> None:
        self.returns, self.window = ordered, window
        self.weights = np.ones(len(ordered)) if weights is None else weights

    def _log_window_mean(self, shape: float, up: Array, down: Array) -> Array:
        """The density's mean over the window, less its constant factor; the substitution removes the pole."""
        nodes, weights = gauss_legendre(8)
        power = max(1.5 / shape, 2.0)
        distance = self.window * nodes**power
        rises, falls = distance / up, distance / down
        kernel = np.exp(log_scaled_kernel(shape - 0.5, (rises + falls) / 2))
        mean = (kernel * (np.exp(-rises) + np.exp(-falls)) / 2) @ (weights * power * nodes ** (power - 1))
        return np.log(np.maximum(mean, 1e-300))[:, None]

    def _sums(self, shape: float, location: Array, up: Array, down: Array) -> Array:
        """The terms that depend on the returns, for columns of parameters that share one shape."""
        steepness, lean = 0.5 / up + 0.5 / down, 0.5 / down - 0.5 / up
        kernel = interpolated_kernel(shape - 0.5, float((np.abs(self.returns[[0, -1]] - location) * steepness).max()))
        inside = self._log_window_mean(shape, up, down) if self.window else None
        sums, step = np.zeros(len(location)), max(_BLOCK // len(location), 100)
        for start in range(0, len(self.returns), step):
            checkpoint()
            offsets = self.returns[start : start + step] - location
            distances = np.maximum(np.abs(offsets), self.window or _NEAREST)
            z = distances * steepness
            terms = kernel(z) - z + lean * offsets
            if inside is not None:
                terms = np.where(np.abs(offsets) < self.window, inside, terms)
            sums += terms @ self.weights[start : start + step]
        return sums

    def at(self, location: Array, nu: Array, sigma: Array) -> Array:
        """The log-likelihood at each triple."""
        up, down = gamma_scales(sigma, nu, -location)
        heights = self.weights.sum() * log_peak_factor(1 / nu, up, down)
        for shared in set(nu.tolist()):
            rows = nu == shared
            heights[rows] += self._sums(1 / shared, location[rows, None], up[rows, None], down[rows, None])
        return heights
