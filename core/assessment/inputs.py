"""The ratios that the models read.

Each moves one way only in the liabilities, the profit and the market value, and its term's sign is fixed to match.
That is why profits and losses have separate ratios: a loss over liabilities would shrink as the debt grew. It is
also why no input is a change in profit, which a worse year before would improve.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from core.common.formatting import Style
from core.numerics.arrays import Array, Indices

# A few returns say little, so the estimate starts as if it had seen two of a usual company's size.
_USUAL_VOLATILITY, _USUAL_RETURNS = 0.5, 2
VOLATILITY_YEARS = 5
_AMPLE_CAPITAL = 0.1

Figures = Array | float


@dataclass(frozen=True, eq=False)
class Facts:
    """What is known of each of many issuers; NaN where nothing is. "Earlier" is about a year before.

    `earlier_market_value` is what today's shares were worth, and `returns` counts those behind the volatility.
    """

    total_assets: Array
    total_liabilities: Array
    current_assets: Array
    current_liabilities: Array
    retained_earnings: Array
    ebit: Array
    net_income: Array
    earlier_assets: Array
    earlier_liabilities: Array
    earlier_current_liabilities: Array
    earlier_net_income: Array
    market_value: Array
    earlier_market_value: Array
    share_volatility: Array
    returns: Array

    def take(self, rows: Indices) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))


def share_volatility(latest: Figures, earlier_squares: Figures, years: Figures, count: Figures) -> Array:
    """Per year, from `count` log returns that span `years`.

    The latest return counts only if it is a fall: otherwise a higher price today could raise the probability.
    """
    variance = (np.minimum(latest, 0) ** 2 + earlier_squares) / years
    return np.sqrt((count * variance + _USUAL_RETURNS * _USUAL_VOLATILITY**2) / (count + _USUAL_RETURNS))


def distance_to_default(facts: Facts) -> Array:
    """ln(market assets / liabilities) over the assets' volatility: Merton's distance with the debt taken at par.

    The assets' volatility is the share's times the equity's part in them, midway through the year or today, whichever
    is larger. Unlike the iterated distance, this one always falls with more debt and with a lower price.
    """
    equity, debt = facts.market_value, facts.total_liabilities
    usual = np.maximum(equity, np.sqrt(equity * facts.earlier_market_value))
    return np.log1p(equity / debt) / (facts.share_volatility * usual / (usual + debt))


def _leverage(facts: Facts) -> Array:
    return facts.total_liabilities / facts.total_assets


def _outgrowing_assets(facts: Facts, now: Array, earlier: Array) -> Array:
    return (now / earlier) / (facts.total_assets / facts.earlier_assets) - 1


def _capital_fall(facts: Facts, earlier_base: Array) -> Array:
    """Above the mark, a bank's ratio wanders with its deposits, and its grade would jump about with it."""
    earlier = np.minimum((facts.earlier_assets - facts.earlier_liabilities) / earlier_base, _AMPLE_CAPITAL)
    return np.maximum(earlier - (1 - _leverage(facts)), 0)


@dataclass(frozen=True)
class Input:
    label: str
    raises_risk: bool
    compute: Callable[[Facts], Array]
    style: Style = "percent"


INPUTS = {
    "distance_to_default": Input("Distance to default", False, distance_to_default, "fixed"),
    "share_return": Input("Share return over the year", False, lambda f: f.market_value / f.earlier_market_value - 1),
    "market_leverage": Input(
        "Liabilities over market assets", True, lambda f: f.total_liabilities / (f.total_liabilities + f.market_value)
    ),
    "market_to_assets": Input("Market value over assets", False, lambda f: f.market_value / f.total_assets),
    "net_loss": Input("Any net loss over market value", True, lambda f: np.maximum(-f.net_income, 0) / f.market_value),
    "operating_loss": Input(
        "Any operating loss over market value", True, lambda f: np.maximum(-f.ebit, 0) / f.market_value
    ),
    "leverage": Input("Liabilities over assets", True, _leverage),
    "capital": Input("Equity over assets", False, lambda f: 1 - _leverage(f)),
    "capital_fall": Input(
        f"The year's fall in equity over assets below {_AMPLE_CAPITAL:.0%}",
        True,
        lambda f: _capital_fall(f, f.earlier_assets),
    ),
    # It stands in for an unknown loss, so a ratio that fell only because the bank grew must not count.
    "capital_lost": Input(
        f"The year's loss of equity below {_AMPLE_CAPITAL:.0%} of assets",
        True,
        lambda f: _capital_fall(f, np.maximum(f.earlier_assets, f.total_assets)),
    ),
    "current_leverage": Input(
        "Current liabilities over assets", True, lambda f: f.current_liabilities / f.total_assets
    ),
    "liquidity": Input("Current assets over assets", False, lambda f: f.current_assets / f.total_assets),
    "retained_earnings": Input("Retained earnings over assets", False, lambda f: f.retained_earnings / f.total_assets),
    "profitability": Input("Net income over assets", False, lambda f: f.net_income / f.total_assets),
    "profit_cover": Input(
        "Any net profit over liabilities", False, lambda f: np.maximum(f.net_income, 0) / f.total_liabilities
    ),
    "operating_profitability": Input("EBIT over assets", False, lambda f: f.ebit / f.total_assets),
    "operating_cover": Input(
        "Any operating profit over liabilities", False, lambda f: np.maximum(f.ebit, 0) / f.total_liabilities
    ),
    "earlier_profitability": Input(
        "Net income over assets a year before", False, lambda f: f.earlier_net_income / f.earlier_assets
    ),
    "leverage_growth": Input(
        "Growth of liabilities relative to assets",
        True,
        lambda f: _outgrowing_assets(f, f.total_liabilities, f.earlier_liabilities),
    ),
    "current_leverage_growth": Input(
        "Growth of current liabilities relative to assets",
        True,
        lambda f: _outgrowing_assets(f, f.current_liabilities, f.earlier_current_liabilities),
    ),
}


def ratios_of(facts: Facts) -> dict[str, Array]:
    """Every input; NaN where one of its facts is unknown."""
    with np.errstate(all="ignore"):
        return {key: each.compute(facts) for key, each in INPUTS.items()}
