"""Whether a bond's market price pays for its risk, as a credit curve sees that risk."""

from dataclasses import dataclass
from typing import Literal

from core.bond.cash_flows import CashFlows
from core.bond.price_results import ValueResult
from core.bond.pricing import value_at_price, value_on_curve
from core.bond.schedule import Schedule
from core.common.formatting import basis_points
from core.curves.credit import CreditCurve
from core.curves.discount import DiscountCurve
from core.curves.quotes import DEFAULT_RISK_PREMIUM

_SAME_PRICE = 1e-6  # per 100, so that a curve taken from the price itself finds the price fair


@dataclass(frozen=True)
class PriceVerdict:
    """`market` is what the price implies, and `fair` the bond on the credit curve, whose z-spread is the fair spread.

    `expected_loss_spread` is the z-spread at which the bond just covers its real-world expected loss.
    `excess_spread` is the market's z-spread less the fair one.
    """

    market: ValueResult
    fair: ValueResult
    expected_loss_spread: float | None
    excess_spread: float | None
    covers_expected_loss: bool
    pays_fair_spread: bool
    summary: str

    @property
    def outcome(self) -> Literal["pays", "covers_loss_only", "does_not_pay"]:
        return "pays" if self.pays_fair_spread else "covers_loss_only" if self.covers_expected_loss else "does_not_pay"


def _summary(pays: bool, covers: bool, *spreads: float | None) -> str:
    market, fair, loss = ("unlimited" if spread is None else basis_points(spread) for spread in spreads)
    if pays:
        return f"The bond pays for its risk: the market's z-spread of {market} is at least the fair {fair}."
    if covers:
        return (
            f"The market's z-spread of {market} covers its real-world expected loss ({loss}), but not the full premium "
            f"for bearing the risk: the fair spread is {fair}."
        )
    return (
        f"The bond does not pay for its risk: the market's z-spread of {market} is below even its real-world expected "
        f"loss ({loss}). The fair spread is {fair}."
    )


def judge_price(
    schedule: Schedule,
    face: float,
    discount: DiscountCurve,
    clean_price: float,
    credit: CreditCurve,
    recovery: float,
    risk_premium: float = DEFAULT_RISK_PREMIUM,
) -> PriceVerdict:
    """Set a market price per 100 against the bond's value on `credit`, with the risk premium and without it."""
    market = value_at_price(schedule, face, discount, clean_price, recovery, risk_premium)
    fair = value_on_curve(schedule, face, discount, credit, recovery, risk_premium)
    break_even = fair.riskless_dirty_price - (fair.real_world_expected_loss or 0.0)
    loss_spread = CashFlows(schedule, face, discount, recovery).z_spread(break_even)
    covers, pays = (market.dirty_price <= price + _SAME_PRICE for price in (break_even, fair.dirty_price))
    excess = None if market.z_spread is None or fair.z_spread is None else market.z_spread - fair.z_spread
    summary = _summary(pays, covers, market.z_spread, fair.z_spread, loss_spread)
    return PriceVerdict(market, fair, loss_spread, excess, covers, pays, summary)
