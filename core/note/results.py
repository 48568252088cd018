"""What pricing a note returns. Values are per unit of notional, and probabilities are risk-neutral."""

import datetime
from dataclasses import dataclass


@dataclass(frozen=True)
class Scenarios:
    """What happens by maturity; they sum to 1."""

    issuer_first_then_basket: float
    issuer_only: float
    no_default: float
    basket_first: float


@dataclass(frozen=True)
class NoteResult:
    """`note_value` is at the case's contractual coupon, if it has one. It is dirty: `clean_value` plus `accrued`.

    The fair coupon makes the clean value 1. Where a dated note has none, it is NaN, as is what follows from it.
    `ended_by` and `ended_on` are set once a default has ended the note. Standard errors and `paths` come from a
    simulation only.
    """

    fair_coupon: float
    fair_coupon_without_issuer: float
    issuer_add_on: float
    coupon_cessation_effect: float
    principal_loss_effect: float
    swap_spread: float
    scenarios: Scenarios
    annuity: float
    principal_leg: float
    note_value: float | None
    warnings: tuple[str, ...]
    standard_error: float | None = None
    standard_error_without_issuer: float | None = None
    paths: int | None = None
    clean_value: float | None = None
    accrued: float | None = None
    value_standard_error: float | None = None
    defaults_so_far: int = 0
    ended_by: str | None = None
    ended_on: datetime.date | None = None
