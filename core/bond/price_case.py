"""A bond to be valued on a credit curve, or whose price is to be explained."""

from typing import Annotated, Self

from pydantic import model_validator

from core.bond.case import MAX_YEARS
from core.bond.schedule import CouponRate
from core.common.cases import COUPON_FREQUENCIES, Number, Whole, described
from core.common.errors import InputError
from core.curves.case import Discounted
from core.curves.quotes import (
    DEFAULT_RISK_PREMIUM,
    USUAL_RECOVERY,
    CdsQuotes,
    Hazard,
    HazardPoints,
    Recovery,
    RiskPremium,
    Spread,
)

CleanPrice = Annotated[
    Number, described("Clean price", "The market's price per 100 of face, without accrued interest.", gt=0, le=1e6)
]
AssessedProbability = Annotated[
    Number, described("Assessed probability", "Of default within a year, in the real world.", "%", ge=0, lt=1)
]
QUOTED_SOURCES = ("hazard", "hazard_curve", "cds_spread", "cds_curve")
_SOURCES = ("clean_price", "assessed_default_probability", *QUOTED_SOURCES)


class ValueCase(Discounted):
    """Coupon dates are counted back from maturity, and every coupon is a full one. A CDS spread is for five years."""

    coupon_rate: CouponRate
    coupons_per_year: Annotated[
        Whole, described("Coupons", "How often a coupon is paid.", choices=COUPON_FREQUENCIES, ge=1, le=12)
    ] = 2
    maturity: Annotated[Number, described("Maturity", "Years until it is repaid.", "years", ge=1e-3, le=MAX_YEARS)]
    recovery: Recovery = USUAL_RECOVERY["equal"]
    clean_price: CleanPrice | None = None
    hazard: Hazard | None = None
    hazard_curve: HazardPoints | None = None
    cds_spread: Spread | None = None
    cds_curve: CdsQuotes | None = None
    assessed_default_probability: AssessedProbability | None = None
    risk_premium: RiskPremium = DEFAULT_RISK_PREMIUM

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        given = [name for name in _SOURCES if getattr(self, name) is not None]
        if not given:
            raise InputError(
                "Give exactly one of clean_price, hazard, cds_spread and assessed_default_probability; or a "
                "hazard_curve or cds_curve.",
                "clean_price",
            )
        if len(given) > 1:
            raise InputError(f"Give exactly one of {' and '.join(given)}. Remove the rest.", given[1])
        return self
