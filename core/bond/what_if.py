"""The lifetime risk-neutral default probability under changed inputs."""

import math
from collections.abc import Sequence
from typing import Literal

from core.bond.case import MAX_PAYMENTS, MAX_YEARS, BondCase, Payment
from core.bond.valuation import solve
from core.common.errors import InputError
from core.common.formatting import Chance
from core.common.progress import counted
from core.distributions.horizon import real_world
from core.distributions.models import with_volatility_scaled
from core.numerics.roots import root_between

Variable = Literal["face", "leverage", "volatility", "maturity"]


def current_value(case: BondCase, variable: Variable) -> float:
    """Leverage is face value plus other liabilities over assets; volatility is per year."""
    return {
        "face": case.face,
        "leverage": (case.face + case.other_liabilities) / case.assets,
        "volatility": real_world(case.model, 1.0).moments().sd,
        "maturity": case.payments[-1].time,
    }[variable]


def varied(case: BondCase, variable: Variable, value: float) -> BondCase:
    """The case with one input moved. The coupon rate and frequency stay; leverage moves all debts together."""
    factor = value / current_value(case, variable)
    if variable == "volatility":
        return case.but(model=with_volatility_scaled(case.model, factor))
    if variable == "leverage":
        return case.but(assets=case.assets / factor)
    if variable == "face":
        return case.but(face=value, payments=[p.but(coupon=p.coupon * factor) for p in case.payments])
    if len(case.payments) <= 2 or math.isclose(factor, 1):  # a collapsed bond keeps its form
        return case.but(payments=[Payment(time=p.time * factor, coupon=p.coupon * factor) for p in case.payments])
    first, *later = case.payments
    period = (later[-1].time - first.time) / len(later)
    coupon = sum(p.coupon for p in later) / len(later)
    count = min(max(1, math.ceil(value / period - 0.02)), MAX_PAYMENTS)
    times = [value - period * back for back in reversed(range(count))]
    return case.but(payments=[Payment(time=t, coupon=coupon * min(1, t / period)) for t in times])


def default_range(case: BondCase, variable: Variable) -> tuple[float, ...]:
    """Values around today's that reach from safe to distressed."""
    now = current_value(case, variable)
    if variable == "maturity":
        return tuple(now * k / 5 for k in range(1, 11) if now * k / 5 <= MAX_YEARS)
    if variable == "volatility":
        return tuple(now * k / 8 for k in range(4, 17))
    if variable == "leverage":
        low, high = (min(now, 0.5), 1.05) if case.other_liabilities else (min(now, 0.1), 1.1)
        return tuple(sorted({now, *(low + (high - low) * k / 11 for k in range(12))}))
    top = max(1.2 * (case.assets - case.other_liabilities), 2 * now)
    if top > 30 * now:  # by powers of ten, as in the 2018 paper's Table 4
        powers = range(math.floor(math.log10(now)), math.ceil(math.log10(top)) + 1)
        values = [step * 10.0**power for power in powers[-6:] for step in (1, 2, 3, 5, 7)][:-4]
    else:
        values = [float(f"{top * k / 12:.2g}") for k in range(1, 13)]
    return tuple(sorted({now, *(value for value in values if value > now or top <= 30 * now)}))


def lifetime(case: BondCase) -> Chance | None:
    """None where the changed model has no risk-neutral law."""
    try:
        return solve(case).lifetime
    except InputError:
        return None


def sweep(case: BondCase, variable: Variable, values: Sequence[float]) -> tuple[Chance | None, ...]:
    return tuple(lifetime(varied(case, variable, value)) for value in counted(values))


def shock_map(case: BondCase, shocks: Sequence[float], volatilities: Sequence[float]) -> list[list[Chance | None]]:
    """A row for each annual volatility, a column for each relative change in the assets."""
    cases = [varied(case, "volatility", volatility) for volatility in volatilities]
    return [[lifetime(row.but(assets=case.assets * (1 + shock))) for shock in shocks] for row in counted(cases)]


def asset_change_to_reach(case: BondCase, limit: float) -> float | None:
    """The relative change in assets at which the probability equals `limit`: negative for a fall."""

    def excess(log_change: float) -> float:
        chance = solve(case.but(assets=case.assets * math.exp(log_change))).lifetime
        return float(chance) - limit

    near, far = 0.0, 0.1 if excess(0.0) > 0 else -0.1
    while (excess(far) > 0) == (far > 0):
        if abs(far) > 15:
            return None
        near, far = far, 2 * far
    return math.expm1(root_between(excess, near, far, 1e-7))
