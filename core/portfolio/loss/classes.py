"""A few hundred classes of threshold and correlation that stand for any number of names.

Whatever depends on the factors is evaluated once for each class, and a name interpolates between the classes around it.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from core.common.progress import checkpoint
from core.numerics.arrays import Array, Indices
from core.portfolio.loss.batches import batches
from core.portfolio.loss.names import Names

_POINTS = 6
_THRESHOLD_STEP, _SLOPE_STEP = 0.17, 0.04
_BEND = 3.0  # the t law's thresholds run to thousands, and beyond this only their logarithm matters
_BATCH = 4000


@dataclass(frozen=True)
class _Axis:
    """Each name's first point on a grid, and its weights on that point and the next ones."""

    points: Array
    first: Indices
    weights: Array
    distinct: int


def _axis(values: Array, step: float) -> _Axis:
    checkpoint()
    position = (values - values.min()) / step
    count = int(position.max()) + _POINTS
    distinct, index = np.unique(values, return_inverse=True)
    if len(distinct) <= count:
        return _Axis(distinct, index, np.ones((len(values), 1)), len(distinct))
    first, offsets = position.astype(np.intp), range(1 - _POINTS // 2, 1 + _POINTS // 2)
    weights = np.empty((len(values), _POINTS))
    for batch in batches(len(values), 10 * _BATCH):
        fraction = position[batch] - first[batch]
        for column, own in enumerate(offsets):
            weights[batch, column] = math.prod((fraction - other) / (own - other) for other in offsets if other != own)
    return _Axis(values.min() + step * (np.arange(count) + offsets[0]), first, weights, len(distinct))


class Classes:
    """Sums over names become sums over classes (`moments`), and values by class return to the names (`spread`)."""

    _cell: Indices
    _across: Array
    _up: Array

    def __init__(self, names: Names) -> None:
        self._sector, self._sectors = names.sector, names.sectors
        step = _THRESHOLD_STEP / math.hypot(1, names.slope.max())
        if names.degrees is None:
            across = _axis(names.threshold, step)
            thresholds = across.points
        else:
            across = _axis(np.arcsinh(names.threshold / _BEND), step / (1.5 * _BEND))
            thresholds = _BEND * np.sinh(across.points)
        up = _axis(np.arcsinh(names.slope), _SLOPE_STEP)
        height = len(up.points)
        stencil = (height * np.arange(across.weights.shape[1])[:, None] + np.arange(up.weights.shape[1])).ravel()
        checkpoint()
        cells, self._cell = np.unique(across.first * height + up.first, return_inverse=True)
        used, around = np.unique(cells[:, None] + stencil, return_inverse=True)
        pairs, own = _distinct_pairs(names) if max(across.distinct, up.distinct) < len(used) else (used, self._cell)
        if len(pairs) < len(used):
            self.threshold, self.slope = names.threshold[pairs], names.slope[pairs]
            self._cell, self._around = own, np.arange(len(pairs))[:, None]
            self._across = self._up = np.ones((len(names), 1))
        else:
            self.threshold, self.slope = thresholds[used // height], np.sinh(up.points[used % height])
            self._around = around.reshape(len(cells), -1)
            self._across, self._up = across.weights, up.weights

    def __len__(self) -> int:
        return len(self.threshold)

    def _stencils(self, members: Indices) -> Iterator[tuple[slice, Indices, Array]]:
        for batch in batches(len(members), _BATCH * _POINTS**2 // self._around.shape[1]):
            own = members[batch]
            slots = self._around[self._cell[own]] * self._sectors + self._sector[own, None]
            yield batch, slots, (self._across[own, :, None] * self._up[own, None, :]).reshape(slots.shape)

    def moments(self, members: Indices, size: Array, orders: int) -> Array:
        """The members' sums of size^0, size^1, ..., by (order, class, sector)."""
        sums = np.zeros((orders, len(self) * self._sectors))
        for batch, slots, weights in self._stencils(members):
            for row in sums:
                row += np.bincount(slots.ravel(), weights.ravel(), len(row))
                weights *= size[batch, None]
        return sums.reshape(orders, len(self), self._sectors)

    def spread(self, members: Indices, size: Array, coefficients: Array) -> Array:
        """Each member's polynomial in its size, from coefficients by (order, class, sector)."""
        values = np.zeros(len(members))
        for batch, slots, weights in self._stencils(members):
            for row in coefficients[::-1]:
                values[batch] = values[batch] * size[batch] + np.einsum("ij,ij->i", row.take(slots), weights)
        return values


def _distinct_pairs(names: Names) -> tuple[Indices, Indices]:
    """One name for each pair of threshold and slope, and every name's pair."""
    checkpoint()
    _, examples, own = np.unique(names.threshold + 1j * names.slope, return_index=True, return_inverse=True)
    return examples, own
