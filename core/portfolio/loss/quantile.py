"""Where one inversion puts the value at risk, and how likely each name is to default in the tail beyond it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from core.common.progress import checkpoint
from core.numerics.arrays import Array, Complex
from core.portfolio.loss.atoms import Atoms
from core.portfolio.loss.inversion import COARSER, Kernel, Series

# A probability of 0.1% at a level of 99.9% must count as reaching it, whatever the rounding.
SLACK = 2e-6
WINDOW = 10  # kernel widths on either side of the quantile, within which steps are taken exactly
_TIE = 1e-10
_STEADY = 5e-4


@dataclass(frozen=True)
class Quantile:
    """The tail's indicator is `coefficients` on the transform, plus `correction` for each member of the atoms.

    `doubt` is how far a coarser kernel would move the tail's probability, as a share of it. `steady` says
    that it would hardly move the quantile either, which does not follow where the distribution is flat.
    """

    loss: float
    coefficients: Complex
    correction: Array | float = 0.0
    doubt: float = 0.0
    steady: bool = True


def crossing(series: Series, values: Complex, tail: float) -> float | None:
    """To the nearest point of the series' grid; None if it lies beyond the reach."""
    losses, chances = series.exceedance(values)
    above = chances > tail * (1 + SLACK)
    if above[-1]:
        return None
    # Beside a step the kernel rings and may cross several times; the count of points above picks the middle one.
    falls = np.flatnonzero(np.append(True, above[:-1]) & ~above)
    return float(losses[falls[np.abs(falls - above.sum()).argmin()]])


def on_lattice(series: Series, values: Complex, loss: float, tail: float) -> Quantile:
    beyond, from_here = series.coefficients(loss), series.coefficients(loss - series.unit)
    least, most = float((beyond @ values).real), float((from_here @ values).real)
    share = min(max((tail - least) / (most - least), 0), 1)
    return Quantile(loss, beyond + share * (from_here - beyond))


def between_atoms(series: Series, kernel: Kernel, values: Complex, atoms: Atoms, near: float, tail: float) -> Quantile:
    """The quantile of the atoms as exact steps and the rest as blurred, searched for around `near`."""
    rest, tie = _rest(series, kernel, values, atoms), _TIE * series.reach

    def too_low(loss: float, blurred: Callable[[float], float] = rest) -> bool:
        checkpoint()
        return blurred(loss) + atoms.probability[atoms.loss > loss].sum() > tail * (1 + SLACK)

    low, high = near - 0.7 * WINDOW * kernel.width, near + 0.7 * WINDOW * kernel.width
    # Beside a step far taller than the tail, the blurred crossing can be further off than that.
    while low > 0 and not too_low(low):
        low -= kernel.width
    while high < series.reach and too_low(high):
        high += kernel.width
    while high - low > tie / 2:
        middle = (low + high) / 2
        low, high = (middle, high) if too_low(middle) else (low, middle)
    at = np.abs(atoms.loss - high) <= tie
    loss = float(atoms.loss[at].max()) if at.any() else high
    inside = ((atoms.loss > loss) & ~at).astype(float)
    if at.any():
        missing = tail - rest(loss) - atoms.probability @ inside
        inside[at] = min(max(missing / atoms.probability[at].sum(), 0), 1)
    correction = (atoms.probability * (inside - kernel.step(atoms.loss - loss))) @ atoms.defaults
    coarser = _rest(series, replace(kernel, width=COARSER * kernel.width), values, atoms)
    doubt = max(abs(rest(x) - coarser(x)) for x in loss + kernel.width * np.array([-1.0, 0, 1])) / tail
    steady = too_low(loss * (1 - _STEADY), coarser) and not too_low(loss * (1 + _STEADY), coarser)
    return Quantile(loss, series.coefficients(loss), correction, doubt, steady or loss < kernel.width)


def _rest(series: Series, kernel: Kernel, values: Complex, atoms: Atoms) -> Callable[[float], float]:
    """The blurred chance of exceeding a loss, without the atoms."""
    terms, frequencies = series.coefficients(0, kernel) * values, np.append(0, series.frequencies)

    def chance(loss: float) -> float:
        return float((terms @ np.exp(frequencies * loss)).real - atoms.probability @ kernel.step(atoms.loss - loss))

    return chance
