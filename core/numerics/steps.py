"""A rate that is constant between knots: a hazard, or a forward rate."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.numerics.arrays import Array


@dataclass(frozen=True)
class SteppedRate:
    """`rates[i]` holds until `knots[i]`; the last rate, which has no knot, holds for ever."""

    rates: tuple[float, ...]
    knots: tuple[float, ...] = ()

    @cached_property
    def _pieces(self) -> tuple[Array, Array, Array]:
        """Each piece's start, its rate, and the integral up to its start."""
        starts, rates = np.array([0.0, *self.knots]), np.array(self.rates)
        return starts, rates, np.append(0, np.cumsum(rates[:-1] * np.diff(starts)))

    def at(self, times: Array) -> tuple[Array, Array]:
        """The rate just before each time, and its integral from 0."""
        starts, rates, totals = self._pieces
        piece = np.searchsorted(starts[1:], times)
        return rates[piece], totals[piece] + rates[piece] * (times - starts[piece])

    def integral(self, times: Array | float) -> Array:
        return self.at(np.asarray(times))[1] if self.knots else np.multiply(self.rates[0], times)
