"""A note case as arrays, and the step from its legs to a result. Both engines start and end here."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from core.common.errors import InputError
from core.common.progress import checkpoint
from core.curves.credit import CreditCurve
from core.curves.discount import DiscountCurve
from core.curves.quotes import Credit
from core.curves.sources import curve_of
from core.curves.timing import payment_times
from core.note.case import NoteCase
from core.note.results import NoteResult, Scenarios
from core.numerics.arrays import Array

# A loading of 1 keeps this much noise of its own. That orders simultaneous defaults at random, and moves a coupon
# by less than 0.001 bp.
_LEAST_NOISE = 1e-7


@dataclass(frozen=True, eq=False)
class Basket:
    """One entry for each name, then one for the issuer."""

    case: NoteCase
    discount: DiscountCurve
    curves: Sequence[CreditCurve]
    recoveries: Array
    loadings: Array
    dates: Array
    accruals: Array

    @classmethod
    def of(cls, case: NoteCase) -> "Basket":
        credits: list[Credit] = [*case.names, case.issuer]
        discount, curves = DiscountCurve.of(case), []
        for position, credit in enumerate(credits):
            checkpoint()
            try:
                curves.append(curve_of(credit, discount))
            except InputError as error:
                raise (
                    error.within("names", position) if position < len(case.names) else error.within("issuer")
                ) from None
        loadings = np.array([*case.loadings, case.issuer_loading])
        dates = payment_times(case.maturity, case.coupons_per_year)
        accruals = np.minimum(dates, 1 / case.coupons_per_year)
        return cls(case, discount, curves, np.array([credit.recovery for credit in credits]), loadings, dates, accruals)

    @cached_property
    def noises(self) -> Array:
        """The weight of each entity's own risk, beside its loading."""
        return np.sqrt(np.maximum(1 - self.loadings**2, _LEAST_NOISE**2))

    @property
    def coupon_values(self) -> Array:
        """The present value of each coupon at a rate of 1, were it certain."""
        return self.accruals * self.discount.factors(self.dates)


@dataclass(frozen=True)
class Legs:
    """Present values per unit of notional: of a coupon of 1 a year, and of recoveries and redemption."""

    annuity: float
    principal: float

    @property
    def fair_coupon(self) -> float:
        if self.annuity < 1e-9:
            raise InputError(
                "The note is all but certain to end before its first coupon, so no coupon is fair. Raise k, lower "
                "the hazards or pay coupons more often.",
                "k",
            )
        return (1 - self.principal) / self.annuity


def note_result(case: NoteCase, risky: Legs, safe: Legs, swap_spread: float, scenarios: Sequence[float]) -> NoteResult:
    """`risky` has the issuer's default risk; `safe` does not."""
    coupon, without = risky.fair_coupon, safe.fair_coupon
    held = case.contractual_coupon
    warnings = list(case.curve_warnings)
    if coupon > 1:
        warnings.append(
            "The fair coupon is over 100% a year, because the note is unlikely to last until its first coupons. "
            "Check the unit of each hazard and spread."
        )
    if coupon < without - 1e-7 and without - coupon > 1e-3 * abs(without):
        warnings.append(
            "Issuer risk lowers the coupon here: the issuer's recovery is worth more than what the note would "
            "otherwise pay in the cases where the issuer defaults first."
        )
    return NoteResult(
        fair_coupon=coupon,
        fair_coupon_without_issuer=without,
        issuer_add_on=coupon - without,
        coupon_cessation_effect=without * (risky.annuity - safe.annuity),
        principal_loss_effect=risky.principal - safe.principal,
        swap_spread=swap_spread,
        scenarios=Scenarios(*(min(max(float(share), 0.0), 1.0) for share in scenarios)),
        annuity=risky.annuity,
        principal_leg=risky.principal,
        note_value=None if held is None else held * risky.annuity + risky.principal,
        warnings=tuple(warnings),
    )
