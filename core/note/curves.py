"""Piecewise-constant hazard curves, from each kind of quote."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from core.common.errors import InputError
from core.note.case import MAX_HAZARD, CdsQuote, Credit
from core.numerics.arrays import Array

_ACT_360 = 365 / 360


@dataclass(frozen=True)
class HazardCurve:
    """`hazards[i]` holds until `knots[i]`; the last hazard, which has no knot, holds for ever."""

    hazards: tuple[float, ...]
    knots: tuple[float, ...] = ()

    @cached_property
    def _pieces(self) -> tuple[Array, Array, Array]:
        """Each piece's start, its hazard, and the cumulative hazard at its start."""
        starts, hazards = np.array([0.0, *self.knots]), np.array(self.hazards)
        return starts, hazards, np.append(0, np.cumsum(hazards[:-1] * np.diff(starts)))

    def at(self, times: Array) -> tuple[Array, Array]:
        """The hazard and the cumulative hazard at each time."""
        starts, hazards, totals = self._pieces
        piece = np.searchsorted(starts[1:], times)
        return hazards[piece], totals[piece] + hazards[piece] * (times - starts[piece])

    def default_probability(self, time: float) -> float:
        return float(-np.expm1(-self.at(np.array(time))[1]))

    def time_of(self, cumulative_hazard: Array) -> Array:
        """When the cumulative hazard reaches each value."""
        starts, hazards, totals = self._pieces
        piece = np.searchsorted(totals[1:], cumulative_hazard)
        return starts[piece] + (cumulative_hazard - totals[piece]) / np.maximum(hazards[piece], 1e-290)


def payment_times(maturity: float, per_year: int) -> Array:
    """Counted back from maturity, so that only the first period can be short."""
    count = max(1, math.ceil(maturity * per_year - 1e-9))
    return maturity - np.arange(count - 1, -1, -1) / per_year


def cds_spread(curve: HazardCurve, tenor: float, recovery: float, rate: float) -> float:
    """The par spread of a swap with quarterly premiums, accrual on default and ACT/360."""
    dates = np.append(0, payment_times(tenor, 4))
    edges = np.union1d(dates, [knot for knot in curve.knots if knot < tenor])
    start, length = edges[:-1], np.diff(edges)
    hazard, total = curve.at(edges[1:])
    # Within a piece, survival and discounting are one exponential, whose first two moments are known.
    decay = (hazard + rate) * length
    small = np.abs(decay) < 1e-4
    safe = np.where(small, 1, decay)
    level = np.where(small, 1 - decay / 2 + decay**2 / 6, -np.expm1(-safe) / safe)
    ramp = np.where(small, 1 / 2 - decay / 3 + decay**2 / 8, (level - np.exp(-safe)) / safe)
    defaults = hazard * length * np.exp(hazard * length - total - rate * start)
    since_premium = start - dates[np.searchsorted(dates, start, side="right") - 1]
    premiums = np.diff(dates) @ np.exp(-curve.at(dates[1:])[1] - rate * dates[1:])
    accrual = defaults @ (since_premium * level + length * ramp)
    return float((1 - recovery) * (defaults @ level) / (_ACT_360 * (premiums + accrual)))


@lru_cache(maxsize=4096)
def bootstrap(quotes: tuple[CdsQuote, ...], recovery: float, rate: float) -> HazardCurve:
    """The curve that reprices every quote."""
    hazards: tuple[float, ...] = ()
    for position, quote in enumerate(quotes):
        hazards += (_next_hazard(hazards, tuple(q.tenor for q in quotes[:position]), quote, recovery, rate),)
    return HazardCurve(hazards, tuple(quote.tenor for quote in quotes[:-1]))


def _next_hazard(
    earlier: tuple[float, ...], knots: tuple[float, ...], quote: CdsQuote, recovery: float, rate: float
) -> float:
    from scipy import optimize  # slow to import, and flat hazards never need it

    def miss(hazard: float) -> float:
        return cds_spread(HazardCurve((*earlier, hazard), knots), quote.tenor, recovery, rate) - quote.spread

    name = f"The {quote.tenor:g}-year quote of {quote.spread * 1e4:,.6g} bp"
    at_zero = miss(0.0)
    if at_zero > 1e-12:
        raise InputError(
            f"{name} needs a negative hazard: it is too far below the shorter quotes. It must be at least "
            f"{(at_zero + quote.spread) * 1e4:,.1f} bp."
        )
    if at_zero >= 0:
        return 0.0
    upper = min(4 * quote.spread / max(1 - recovery, 0.01), MAX_HAZARD)
    if miss(upper) < 0 and miss(upper := MAX_HAZARD) < 0:
        raise InputError(
            f"{name} is higher than any hazard can explain at this recovery. Lower the quote or the recovery."
        )
    return float(optimize.brentq(miss, 0, upper, xtol=1e-14))


def curve_of(credit: Credit, rate: float, widening: float = 0.0) -> HazardCurve:
    """The credit's curve, with its spread raised by `widening` (a hazard rises by that over the loss rate).

    A single CDS spread is taken for the five-year quote.
    """
    if credit.cds_curve or credit.cds_spread is not None:
        quotes = credit.cds_curve or (CdsQuote(tenor=5, spread=credit.cds_spread or 0.0),)
        if widening:
            quotes = tuple(quote.model_copy(update={"spread": quote.spread + widening}) for quote in quotes)
        try:
            return bootstrap(quotes, credit.recovery, rate)
        except InputError as error:
            raise error.within("cds_curve" if credit.cds_curve else "cds_spread") from None
    extra = widening / (1 - credit.recovery) if credit.recovery < 1 else 0.0
    if points := credit.hazard_curve:
        return HazardCurve(tuple(p.hazard + extra for p in points), tuple(p.time for p in points[:-1]))
    if credit.hazard is not None:
        return HazardCurve((credit.hazard + extra,))
    return HazardCurve((extra - math.log1p(-(credit.one_year_default_probability or 0.0)),))
