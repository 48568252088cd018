"""The asset level at each payment date below which the issuer defaults, as log discounted assets."""

import math

import numpy as np

from core.bond.grid import Grid, upward_reach, wanted_spacing
from core.bond.terms import Terms
from core.common.progress import checkpoint
from core.distributions.base import Distribution
from core.numerics.arrays import Array
from core.numerics.quadrature import log_complement
from core.numerics.roots import solve_increasing

# The grid carries equity to about 1e-16 of the assets, so it cannot place a coupon far smaller than this.
SMALLEST_COUPON = 1e-12


def log_thresholds(terms: Terms, most_nodes: int) -> tuple[Array, bool]:
    """The thresholds (minus infinity where default is impossible), and whether the grid resolved the law."""
    levels = np.log(terms.claims + terms.other)
    if terms.case.default_rule == "solvency":
        return levels, True
    levels[:-1] = -np.inf
    if not terms.coupons[:-1].any():
        return levels, True
    if len(levels) == 2:
        levels[0] = _call_worth(terms.risk_neutral_steps[1], levels[1], terms.coupons[0])
        return levels, True
    return levels, _induct(terms, levels, most_nodes)


def _call_worth(step: Distribution, log_strike: float, coupon: float) -> float:
    """The log assets at which a call on them is worth the coupon."""
    weighted = step.tilted()

    def miss(level: Array) -> tuple[Array, Array]:
        received = level + weighted.log_survival(log_strike - level)
        log_call = received + log_complement(log_strike + step.log_survival(log_strike - level) - received)
        return log_call - math.log(coupon), np.exp(received - log_call)

    lower, upper = np.log([coupon]), np.logaddexp(log_strike, np.log([coupon]))
    return float(solve_increasing(miss, upper, lower - 1e-9, upper + 1e-9)[0])


def _induct(terms: Terms, levels: Array, most_nodes: int) -> bool:
    """Fill in the earlier thresholds from the last date backwards (Geske 1977).

    The grid holds equity as a share of the assets, which is bounded, and stays accurate where it is small.
    """
    steps = [law.tilted() for law in terms.risk_neutral_steps[1:]]
    owed = np.cumsum(terms.promised[::-1])[::-1] + terms.other  # with these assets, equity always covers the coupon
    due = np.append(terms.coupons[:-1], terms.claims[-1] + terms.other)
    due = np.where(due > 0, np.maximum(due, SMALLEST_COUPON * owed), 0)
    rise = min(upward_reach(steps), 60.0)
    stride = max(upward_reach([law.mirrored()]) for law in {*steps})
    # Dates without a coupon have no threshold that would stop what wraps around the grid's ends.
    stride = stride if due.all() else upward_reach([law.mirrored() for law in steps])
    lowest = max(levels[-1] - rise, math.log(due[due > 0].min()))
    grid = Grid(lowest - stride, math.log(owed[0]) + rise, wanted_spacing(steps), most_nodes)
    per_asset = np.exp(np.minimum(-grid.nodes, 600))
    share = grid.cut(1 - due[-1] * per_asset, levels[-1])
    for date in reversed(range(len(steps))):
        checkpoint()
        share = grid.expected(share, steps[date])
        if due[date] > 0:
            share -= due[date] * per_asset
            share[grid.nodes < lowest - stride / 2] = -1.0
            levels[date] = grid.last_crossing(share, math.log(owed[date]))
            share = grid.cut(share, levels[date])
    return grid.resolved
