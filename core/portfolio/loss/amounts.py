"""Structure in the amounts that a blurred series would miss: a common unit, a near one, or a name above all others."""

from dataclasses import dataclass

import numpy as np

from core.common.progress import checkpoint
from core.numerics.arrays import Array, Indices

_MOST_UNITS = 40_000
_EXACT, _NEAR = 1e-11, 1e-4  # the rounding of all the names together, over the reach
_LAST_RIPPLE = 1000  # steps closer together than the reach over this are too fine to matter


def common_unit(loss: Array, reach: float) -> float | None:
    """The largest amount of which every loss up to `reach` is a multiple.

    Where most names share a few amounts, the steps are tall and far apart, so the odd ones may be rounded a little.
    """
    amounts, counts = np.unique(loss[loss <= reach], return_counts=True)
    if not 0 < len(amounts) <= _MOST_UNITS:
        return None
    base = amounts[counts.argmax()]
    tied = counts.sum() >= max(4 * len(amounts), 20)
    found = []
    for allowed in (_EXACT, _NEAR) if tied else (_EXACT,):
        units = base / np.arange(1, int(_MOST_UNITS * base / reach) + 1)
        error, done = np.zeros(len(units)), 0
        while done < len(amounts) and len(units):
            checkpoint()
            batch = slice(done, done := done + 20_000 // len(units) + 1)
            own = amounts[batch, None]
            error += counts[batch] @ np.abs(own - np.maximum(np.rint(own / units), 1) * units)
            units, error = units[error <= allowed * reach], error[error <= allowed * reach]
        found += units[:1].tolist()
    # An exact unit is better unless it is too fine to use.
    return next((unit for unit in found if reach / unit <= _MOST_UNITS / 10), found[-1] if found else None)


def last_ripple(loss: Array, probability: Array, period: float) -> int:
    """The highest frequency, in cycles a period, at which the transform revives because amounts are nearly alike."""
    points = 64 * _LAST_RIPPLE
    stressed = np.minimum(probability * max(0.3 * period / float(probability @ np.minimum(loss, period)), 1), 0.5)
    cells = np.rint(np.minimum(loss / period, 1) * points).astype(np.intp) % points
    spectrum = np.fft.rfft(np.bincount(cells, stressed * (1 - stressed), points))[:_LAST_RIPPLE].real
    decay = spectrum[0] - spectrum
    revived = np.flatnonzero((decay < 4) & (np.maximum.accumulate(decay) > 8))
    return int(revived[-1]) if len(revived) else 0


@dataclass(frozen=True)
class Giants:
    """Names that each lose over twice as much as all smaller ones together.

    Shrinking them to just that keeps the order of all outcomes, and so the tail, while the rest can still be resolved.
    """

    members: Indices  # largest first
    loss: Array
    shrunk: Array

    @classmethod
    def among(cls, loss: Array) -> "Giants":
        order = np.argsort(loss)
        below = np.append(0, loss[order].cumsum()[:-1])
        first = int(np.flatnonzero((loss[order] <= 2 * below) | (below == 0))[-1]) + 1
        members = order[first:][::-1]
        rest = loss[order[:first]].sum()
        return cls(members, loss[members], 2 * rest * 3.0 ** np.arange(len(members))[::-1])

    def shrink(self, loss: Array) -> Array:
        shrunk = loss.copy()
        shrunk[self.members] = self.shrunk
        return shrunk

    def restore(self, outcome: float) -> float:
        """The true loss of an outcome of the shrunk book."""
        giants = 0.0
        for loss, shrunk in zip(self.loss, self.shrunk, strict=True):
            if outcome > 0.75 * shrunk:
                outcome, giants = max(outcome - shrunk, 0), giants + loss
        return float(giants + outcome)
