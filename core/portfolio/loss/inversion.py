"""From the transform back to P(L > x), by a damped Fourier series.

Damping shrinks whatever lies beyond the series' period by exp(-DAMPING), so the period need only cover the value at
risk, however much larger the book is.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.polynomial import hermite_e
from scipy import special

from core.numerics.arrays import Array, Complex

DAMPING = 14.5  # more would magnify rounding errors by as much as it shrinks the overlap
COARSER = 1.5  # a kernel so much wider shows whether a result has settled
_OVERLAP = 1 / math.expm1(DAMPING)


@dataclass(frozen=True)
class Kernel:
    """A normal law of deviation `width`, with Hermite terms that cancel its moments below twice `order`.

    Blurring the loss by it ends the series, and leaves a smooth distribution almost as it was.
    """

    width: float
    order: int

    def response(self, frequencies: Complex) -> Complex:
        decay = -((frequencies * self.width) ** 2) / 2
        return np.exp(-decay) * np.polyval(1 / special.factorial(np.arange(self.order)[::-1]), decay)

    def step(self, excess: Array) -> Array:
        """What a loss so far above x counts for in the blurred P(L > x)."""
        score, terms = excess / self.width, np.zeros(2 * self.order)
        for j in range(1, self.order):
            terms[2 * j - 1] = (-0.5) ** j / math.factorial(j)
        return special.ndtr(score) - np.exp(-(score**2) / 2) / math.sqrt(2 * math.pi) * hermite_e.hermeval(score, terms)


@dataclass(frozen=True)
class Series:
    """P(L > x) for x up to `reach`, as weights on the transform at 0 and at `count` damped frequencies.

    Either the loss is blurred by `kernel`, or it takes only multiples of `unit` and the series is exact.
    """

    reach: float
    period: float
    count: int
    kernel: Kernel | None = None
    unit: float = 0.0

    @classmethod
    def blurred(cls, reach: float, count: int, order: int, tail: float) -> Self:
        cut = math.sqrt(2 * special.gammainccinv(order, 1e-9 * tail))
        width = cut / (2 * math.pi * count)
        # The kernel must not wrap round from no loss at all, which is by far the likeliest outcome.
        period = reach / min(1 - (COARSER if order > 2 else 1.1) * cut * width, 0.9)
        return cls(reach, period, count, Kernel(width * period, order))

    @classmethod
    def on_lattice(cls, reach: float, unit: float) -> Self:
        half = math.ceil(0.55 * reach / unit) + 1
        return cls(reach, 2 * half * unit, half + 1, unit=unit)

    @property
    def damping(self) -> float:
        return DAMPING / self.period

    @property
    def step(self) -> float:
        return 2 * math.pi / self.period

    @property
    def frequencies(self) -> Complex:
        return self.damping + 1j * self.step * np.arange(self.count)

    @property
    def width(self) -> float:
        """Detail finer than this is not seen."""
        return self.kernel.width if self.kernel else self.unit / 4

    def _terms(self, kernel: Kernel | None) -> tuple[Complex, Complex]:
        frequencies = self.frequencies
        terms: Complex
        if kernel:
            terms = -2 * kernel.response(frequencies) / (frequencies * self.period)
        else:
            terms = 2 * self.unit / (np.expm1(-frequencies * self.unit) * self.period)
            terms[-1] /= 2
        terms[0] /= 2
        return frequencies, terms

    def coefficients(self, loss: float, kernel: Kernel | None = None) -> Complex:
        """P(L > loss) is the real part of their product with the transform."""
        frequencies, terms = self._terms(kernel or self.kernel)
        return np.append(1 + _OVERLAP, terms * np.exp(frequencies * loss))

    def exceedance(self, values: Complex, kernel: Kernel | None = None) -> tuple[Array, Array]:
        """Evenly spaced losses up to the reach, and the chance of exceeding each."""
        points = 16 * self.count if self.kernel else 2 * (self.count - 1)
        losses = np.arange(points) * (self.unit or self.period / points)
        waves = np.fft.ifft(self._terms(kernel or self.kernel)[1] * values[1:], points, norm="forward").real
        chances = (1 + _OVERLAP) * values[0].real + np.exp(self.damping * losses) * waves
        return losses[losses <= self.reach], chances[losses <= self.reach]
