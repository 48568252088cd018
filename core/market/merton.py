"""Equity as a one-year call on the assets (Merton 1974), solved for the assets and their volatility."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from core.common.progress import checkpoint
from core.market.case import EquityCase
from core.numerics.arrays import Array, Mask
from core.numerics.roots import root_between

_MAX_ITERATIONS = 300
_TOLERANCE = 1e-8


@dataclass(frozen=True)
class ImpliedAssets:
    """The probability is for one year, under the normal model."""

    asset_value: float
    asset_volatility: float
    distance_to_default: float
    default_probability: float
    log10_default_probability: float


def implied(assets: float, volatility: float, debt: float, drift: float) -> ImpliedAssets:
    distance = (math.log(assets / debt) + drift) / volatility - volatility / 2
    log_probability = float(special.log_ndtr(-distance))
    return ImpliedAssets(assets, volatility, distance, math.exp(log_probability), log_probability / math.log(10))


def _invert(log_equity: Array, volatility: Array, start: Array) -> Array:
    """Log assets from log equity, both over the discounted debt; a row for each volatility.

    The log of a call is concave in log assets, so Newton's method converges from anywhere.
    """
    level, rows = start.copy(), np.arange(len(start))
    for _ in range(100):
        now, sd = level[rows], volatility[rows, None]
        above = np.maximum(now / sd + sd / 2, -30)
        held = np.exp(now) * special.ndtr(above)
        call = np.maximum(held - special.ndtr(above - sd), 1e-300)
        step = (np.log(call) - log_equity[rows]) * call / held
        level[rows] = np.maximum(now - step, -25 * sd)
        rows = rows[(np.abs(step) > 1e-5 * sd).any(axis=1)]
        if not len(rows):
            break
    return level


def assets_from_equity(case: EquityCase | Mapping[str, Any]) -> ImpliedAssets:
    """Solve Merton's two equations on one date."""
    given = EquityCase.parse(case)
    strike = given.debt * math.exp(-given.rate)
    equity = given.equity / strike

    def log_assets(volatility: float) -> float:
        return float(_invert(np.log([[equity]]), np.array([volatility]), np.log1p([[equity]]))[0, 0])

    def miss(log_volatility: float) -> float:
        volatility = math.exp(log_volatility)
        level = log_assets(volatility)
        delta = special.log_ndtr(level / volatility + volatility / 2)
        return level + delta + log_volatility - math.log(equity * given.equity_volatility)

    highest = math.log(given.equity_volatility)
    volatility = math.exp(root_between(miss, highest - math.log1p(1 / equity) - 0.01, highest + 0.01, 1e-12))
    drift = given.rate if given.drift is None else given.drift
    return implied(strike * math.exp(log_assets(volatility)), volatility, given.debt, drift)


@dataclass(frozen=True, eq=False)
class AssetPaths:
    """A row for each history. `returns[:, i]` ends at observation i + 1."""

    assets: Array
    returns: Array
    volatility: Array
    converged: Mask


def _row_sd(returns: Array, used: Mask) -> Array:
    """With divisor n, the likelihood estimate, as the iterative method is usually run."""
    count = used.sum(axis=1)
    centred = (returns - ((returns * used).sum(axis=1) / count)[:, None]) * used
    return np.sqrt((centred * centred).sum(axis=1) / count)


def asset_paths(
    equity: Array, debt: Array, used: Mask, periods_per_year: Array, rate: float | Array, carried: Array | None = None
) -> AssetPaths:
    """Guess the volatility, invert every day's equity, re-estimate, and repeat. Rows do not affect each other.

    Each return holds the debt at the previous day's value, so that a new balance sheet is not an asset shock.
    It ends at `carried`: what the previous day's shares have become, which a new issue does not change.
    """
    strike = debt * np.exp(-np.reshape(rate, (-1, 1)))
    log_equity = np.log(equity / strike)
    carried = equity[:, 1:] if carried is None else carried
    changed = (strike[:, 1:] != strike[:, :-1]) | (np.abs(carried / equity[:, 1:] - 1) > 1e-12)
    level = np.logaddexp(log_equity, 0)
    held_equity = np.log(carried / strike[:, :-1])
    held = np.logaddexp(held_equity, 0)
    returns, yearly = held - level[:, :-1], np.sqrt(periods_per_year)
    volatility = np.maximum(_row_sd(returns, used) * yearly, 1e-9)
    active = np.arange(len(equity))
    for _ in range(_MAX_ITERATIONS):
        checkpoint()
        level[active] = _invert(log_equity[active], volatility[active], level[active])
        row, day = np.nonzero(changed[active])
        row = active[row]
        moved = _invert(held_equity[row, day, None], volatility[row], held[row, day, None])[:, 0]
        held[active] = level[active, 1:]
        held[row, day] = moved
        returns[active] = held[active] - level[active, :-1]
        estimate = np.clip(_row_sd(returns[active], used[active]) * yearly[active], 1e-9, 20)
        unsettled = np.abs(estimate / volatility[active] - 1) > _TOLERANCE
        active = active[unsettled]
        volatility[active] = estimate[unsettled]
        if not len(active):
            break
    converged = (volatility > 1e-9) & (volatility < 20)
    converged[active] = False
    return AssetPaths(np.exp(level) * strike, returns, volatility, converged)
