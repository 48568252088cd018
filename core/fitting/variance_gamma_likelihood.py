"""The Variance Gamma log-likelihood of standardised returns, arranged for speed.

At any maximum, location + theta equals the sample mean, so theta is never searched for.
"""

from functools import lru_cache

import numpy as np
from scipy import special

from core.distributions.variance_gamma import gamma_scales, log_peak_factor
from core.numerics.arrays import Array
from core.numerics.bessel import log_scaled_kernel
from core.numerics.quadrature import gauss_legendre
from core.progress import checkpoint

_NEAREST = 1e-30
_DIRECT_SIZE = 100
_BIN_WIDTH = 0.25
_TABLE_LOG_Z = np.concatenate([np.arange(-70, -12, 1.0), np.arange(-12, -3, 0.25), np.arange(-3, 14, 0.08)])


@lru_cache(maxsize=64)
def _kernel_table(nu: float) -> Array:
    return log_scaled_kernel(1 / nu - 0.5, np.exp(_TABLE_LOG_Z))


def _binned(distances: Array) -> tuple[Array, Array]:
    """Nodes and weights that sum a smooth function of distance as the sample does (cubic interpolation).

    Nodes are evenly spaced in d + log d: logarithmic near the peak, linear far from it.
    """
    position = (distances + np.log(distances)) / _BIN_WIDTH
    cell = np.floor(position)
    f = position - cell
    first = int(cell.min())
    index = (cell - first).astype(np.intp)
    outer, inner = f * (f - 1) / 6, (f + 1) * (f - 2) / 2
    shares = (-outer * (f - 2), inner * (f - 1), -inner * f, outer * (f + 1))
    size = index.max() + 4
    weights = np.sum([np.bincount(index + k, share, size) for k, share in enumerate(shares)], axis=0)
    used = np.flatnonzero(weights)
    return special.wrightomega((used + first - 1) * _BIN_WIDTH), weights[used]


class Likelihood:
    """For sorted returns with mean 0. Those within `window` of the location count as an interval, not as points."""

    def __init__(self, ordered: Array, window: float = 0.0) -> None:
        self.returns = ordered
        self.window = window
        self._summary = lru_cache(maxsize=8)(self._summarise)

    def _summarise(self, location: float) -> tuple[Array, Array, float, float, int]:
        """Distances with weights, the summed rises and falls, and the count inside the window."""
        checkpoint()
        offsets = self.returns - location
        if self.window:
            offsets = offsets[np.abs(offsets) >= self.window]
        distances = np.maximum(np.abs(offsets), _NEAREST)
        total, net = distances.sum(), offsets.sum()
        nodes = _binned(distances) if len(distances) > _DIRECT_SIZE else (distances, np.ones(len(distances)))
        return *nodes, (total + net) / 2, (total - net) / 2, len(self.returns) - len(offsets)

    def _log_window_mean(self, shape: float, up: Array, down: Array) -> Array:
        """The density's mean over the window, less its constant factor; the substitution removes the pole."""
        nodes, weights = gauss_legendre(8)
        power = max(1.5 / shape, 2.0)
        distance = self.window * nodes**power
        rises, falls = distance / up[:, None], distance / down[:, None]
        kernel = np.exp(log_scaled_kernel(shape - 0.5, (rises + falls) / 2))
        mean = (kernel * (np.exp(-rises) + np.exp(-falls)) / 2) @ (weights * power * nodes ** (power - 1))
        return np.log(np.maximum(mean, 1e-300))

    def at(self, location: Array, nu: Array, sigma: Array) -> Array:
        """The log-likelihood at each triple."""
        up, down = gamma_scales(sigma, nu, -location)
        steepness = 0.5 / up + 0.5 / down
        heights = len(self.returns) * log_peak_factor(1 / nu, up, down)
        for row, (centre, shape) in enumerate(zip(location.tolist(), (1 / nu).tolist(), strict=True)):
            distances, weights, rises, falls, inside = self._summary(centre)
            kernels = log_scaled_kernel(shape - 0.5, distances * steepness[row])
            heights[row] += kernels @ weights - rises / up[row] - falls / down[row]
            if inside:
                heights[row] += inside * self._log_window_mean(shape, up[row : row + 1], down[row : row + 1])[0]
        return heights

    def scan(self, locations: Array, nu: float, sigmas: Array, points: tuple[Array, Array] | None = None) -> Array:
        """Nearly the same for many locations at one nu, from a table, on the sample or on weighted `points`."""
        values, weights = points or (self.returns, np.ones(len(self.returns)))
        up, down = gamma_scales(sigmas, nu, -locations)
        heights = weights.sum() * log_peak_factor(1 / nu, up, down)
        inside = self._log_window_mean(1 / nu, up, down) if self.window else None
        rows = max(1, 12_000 // len(values))
        for start in range(0, len(locations), rows):
            checkpoint()
            block = slice(start, start + rows)
            offsets = values - locations[block, None]
            distances = np.maximum(np.abs(offsets), _NEAREST)
            log_z = np.log(distances * (0.5 / up + 0.5 / down)[block, None])
            terms = np.interp(log_z, _TABLE_LOG_Z, _kernel_table(nu))
            terms -= np.maximum(offsets / up[block, None], -offsets / down[block, None])
            if inside is not None:
                terms = np.where(distances < self.window, inside[block, None], terms)
            heights[block] += terms @ weights
        return heights
