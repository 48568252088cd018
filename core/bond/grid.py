"""Functions of log assets on an even, periodic grid: one step of the process is a product in frequency.

A threshold cuts the grid between nodes with sixth-order weights, so smooth laws converge very fast. A Variance
Gamma peak that is sharper than the grid is smoothed by a filter that leaves its first nine moments alone.
"""

import math
from collections import Counter
from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy import fft

from core.distributions.base import Distribution
from core.numerics.arrays import Array, Complex

_HALF_STENCIL = 3
_LOG_TAIL = -31.0  # the grid holds all but exp(-31), or 3e-14, of the probability
_MARGIN = 64  # nodes in which the filter's ripples die out
_POWERS = np.geomspace(0.02, 60, 56)
_FREQUENCIES = np.geomspace(16, 1e5, 80)


@cache
def _lagrange() -> Array:
    """Column j: the power-series coefficients, within one cell, of the polynomial that is 1 at stencil node j."""
    return np.linalg.inv(np.vander(np.arange(1.0 - _HALF_STENCIL, _HALF_STENCIL + 1), increasing=True))


def upward_reach(laws: Sequence[Distribution]) -> float:
    """A level that the running sum of these steps passes with negligible probability (Chernoff's bound)."""
    counts = Counter(laws)
    sd = math.sqrt(sum(law.moments().variance * count for law, count in counts.items()))
    powers = np.concatenate([_POWERS / sd, _POWERS[::2] / sd * 1e-3])
    growth = sum(np.maximum(law.log_moment_generating(powers), 0) * count for law, count in counts.items())
    return float(np.min((growth - _LOG_TAIL) / powers))


def wanted_spacing(laws: Sequence[Distribution]) -> float:
    """The spacing that resolves the sharpest of these steps."""
    law = min(set(laws), key=lambda law: law.moments().variance)
    frequencies = _FREQUENCIES / law.moments().sd
    # The error falls with the size of the characteristic function at the grid's limit, and with the spacing squared.
    error = np.abs(law.characteristic(frequencies / 2)) / _FREQUENCIES**2
    resolved = np.flatnonzero(error < 1e-8)
    return float(1.5 / frequencies[resolved[0] if len(resolved) else -1])


class Grid:
    """Covers [lower, upper] at the wanted spacing, or as finely as `most` nodes allow."""

    def __init__(self, lower: float, upper: float, spacing: float, most: int) -> None:
        wanted = (upper - lower) / spacing + 4 * _MARGIN
        self.resolved = wanted <= most
        self.size: int = fft.next_fast_len(math.ceil(min(wanted, most)), real=True)
        self.spacing = (upper - lower) / (self.size - 4 * _MARGIN)
        self.nodes = lower + self.spacing * (np.arange(self.size) - 2 * _MARGIN)
        self._frequencies = 2 * np.pi * fft.rfftfreq(self.size, self.spacing)
        self._filter = np.exp(-36 * (self._frequencies * self.spacing / np.pi) ** 10)
        self._kernels: dict[Distribution, Complex] = {}

    def _kernel(self, law: Distribution) -> Complex:
        if law not in self._kernels:
            if len(self._kernels) >= 32:  # an irregular schedule has a law for every date
                self._kernels.clear()
            self._kernels[law] = law.characteristic(self._frequencies) * self._filter
        return self._kernels[law]

    def masses_of(self, law: Distribution) -> Array:
        """The probability at each node after one step from 0."""
        return fft.irfft(self._kernel(law).conj() * np.exp(1j * self._frequencies * self.nodes[0]), self.size)

    def carried(self, masses: Array, law: Distribution) -> Array:
        """Probabilities one step later."""
        return fft.irfft(fft.rfft(masses) * self._kernel(law).conj(), self.size)

    def expected(self, values: Array, law: Distribution) -> Array:
        """E values(x + step) at each node x."""
        return fft.irfft(fft.rfft(values) * self._kernel(law), self.size)

    def weights_below(self, level: float) -> Array:
        """Weights of the first nodes that integrate a smooth function up to `level`; the later nodes weigh 0."""
        position = (level - self.nodes[0]) / self.spacing
        if position < _MARGIN:
            return np.zeros(0)
        if position > self.size - _MARGIN:
            return np.ones(self.size)
        cell = int(position)
        degrees = np.arange(1, 2 * _HALF_STENCIL + 1)
        whole_cell, part_cell = (np.array([[1.0], [position - cell]]) ** degrees / degrees) @ _lagrange()
        weights = np.ones(cell + _HALF_STENCIL + 1)
        weights[-2 * _HALF_STENCIL :] = 1 - np.cumsum(whole_cell) + part_cell
        return weights

    def cut(self, values: Array, level: float) -> Array:
        """The values with everything below `level` removed."""
        weights = self.weights_below(level)
        return np.concatenate([values[: len(weights)] * (1 - weights), values[len(weights) :]])

    def last_crossing(self, values: Array, at_most: float) -> float:
        """The highest point under `at_most` at which rising values pass zero."""
        top = int(np.searchsorted(self.nodes, at_most)) + _HALF_STENCIL
        negative = np.flatnonzero(values[_MARGIN:top] < 0)
        if not len(negative):
            return float(self.nodes[_MARGIN])
        cell = _MARGIN + int(negative[-1])
        series = (_lagrange() @ values[cell + 1 - _HALF_STENCIL : cell + 1 + _HALF_STENCIL]).tolist()[::-1]
        low, high = 0.0, 1.0
        for _ in range(32):
            middle, height = (low + high) / 2, 0.0
            for coefficient in series:
                height = height * middle + coefficient
            low, high = (middle, high) if height < 0 else (low, middle)
        return float(self.nodes[cell] + self.spacing * low)
