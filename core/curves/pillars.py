"""From quoted yields to the forward rate up to each tenor. It needs no NumPy, so a case can check itself."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from functools import lru_cache

from core.common.errors import InputError

Quotes = tuple[tuple[float, float], ...]

_PERIOD = 0.5
# No market has had forwards outside these, and a century of either still fits a float.
_LEAST_FORWARD, _MOST_FORWARD = -1.0, 3.0


def tenor_name(tenor: float) -> str:
    """3-month or 5-year."""
    months = round(12 * tenor, 2)
    return f"{months:g}-month" if tenor < 1 and months >= 1 and (2 * months).is_integer() else f"{tenor:.6g}-year"


def first_period(tenor: float) -> float:
    """Of a par bond whose coupon dates are counted back from maturity."""
    return tenor - _PERIOD * max(math.ceil(tenor / _PERIOD - 1e-9) - 1, 0)


def _impossible(tenor: float, quote: float, consequence: str, position: int) -> InputError:
    return InputError(
        f"The {tenor_name(tenor)} quote of {100 * quote:.6g}% {consequence}. Check it against the shorter tenors, and "
        "that all are in the same unit.",
        position,
    )


def _par_forward(
    tenor: float, quote: float, starts: Sequence[float], totals: Sequence[float], forwards: Sequence[float]
) -> float | None:
    """The forward beyond the last start that prices the bond at par; None if its earlier coupons already exceed par."""
    first = first_period(tenor)
    count = round((tenor - first) / _PERIOD) + 1
    owed, later = 1.0, [(tenor - starts[-1], 1.0)]
    for index in range(count):
        time, coupon = tenor - _PERIOD * (count - 1 - index), quote * (_PERIOD if index else first)
        if time > starts[-1]:
            later.append((time - starts[-1], coupon))
        else:
            piece = bisect_left(starts, time) - 1
            owed -= coupon * math.exp(-totals[piece] - forwards[piece] * (time - starts[piece]))
    if owed <= 0:
        return None
    owed *= math.exp(totals[-1])
    # There is one root, since the amounts change sign once (Descartes). Newton's method bisects where it strays.
    low, high, forward = _LEAST_FORWARD - 0.1, _MOST_FORWARD + 0.1, quote
    for _ in range(100):
        values = [(wait, amount * math.exp(-forward * wait)) for wait, amount in later]
        excess, fall = sum(value for _, value in values) - owed, sum(wait * value for wait, value in values)
        if abs(excess) < 1e-13 * fall:
            return forward + excess / fall
        low, high = (forward, high) if excess > 0 else (low, forward)
        step = excess / fall if fall > 0 else math.inf
        forward = forward + step if low < forward + step < high else (low + high) / 2
    return forward


@lru_cache(maxsize=64)
def forward_rates(quotes: Quotes, par: bool) -> tuple[float, ...]:
    """For rising (tenor, par yield) or (tenor, zero rate) pairs. Errors are located by position.

    A par bond pays half its yield each half year, and pro rata for a short first period. Up to half a year, that is
    one payment of simple interest.
    """
    starts, totals = [0.0], [0.0]
    forwards: list[float] = []
    for position, (tenor, quote) in enumerate(quotes):
        length = tenor - starts[-1]
        forward = _par_forward(tenor, quote, starts, totals, forwards) if par else (quote * tenor - totals[-1]) / length
        if forward is None:
            raise _impossible(tenor, quote, "needs a discount factor of zero or less", position)
        if not _LEAST_FORWARD <= forward <= _MOST_FORWARD:
            limit = f"over {_MOST_FORWARD:.0%}" if forward > 0 else f"under {_LEAST_FORWARD:.0%}"
            raise _impossible(tenor, quote, f"needs a forward rate {limit} a year", position)
        forwards.append(forward)
        starts.append(tenor)
        totals.append(totals[-1] + forward * length)
    return tuple(forwards)
