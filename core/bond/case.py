"""A bond, its issuer's balance sheet and the law of its assets."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from core.common.cases import Case, Number, described
from core.common.errors import InputError
from core.curves.case import Discounted
from core.distributions.models import AnyModel

MAX_PAYMENTS = 600
MAX_YEARS = 100
LARGEST_AMOUNT = 1e30

Assets = Annotated[
    Number, described("Assets", "The value of all the issuer's assets today.", "amount", gt=0, le=LARGEST_AMOUNT)
]
Face = Annotated[
    Number,
    described("Face value", "The whole issue's principal, repaid at maturity.", "amount", gt=0, le=LARGEST_AMOUNT),
]
Rank = Annotated[
    Literal["equal", "subordinated", "senior"],
    described(
        "Rank",
        "Where the bond stands among the other liabilities when creditors share the assets.",
        choices={"equal": "Equal (pari passu)", "subordinated": "Subordinated", "senior": "Senior to the rest"},
    ),
]
DefaultRule = Annotated[
    Literal["shareholders", "solvency"],
    described(
        "Default rule",
        "Shareholders (Geske 1977) stop paying when their equity is worth less than the coupon. Under the solvency "
        "rule the issuer defaults on any payment date when its assets are below its debts.",
        choices={"shareholders": "Shareholders walk away", "solvency": "Assets below debts"},
    ),
]
DefaultCost = Annotated[
    Number,
    described("Default cost", "The share of the assets lost to costs and forced sales on default.", "%", ge=0, le=1),
]


class Payment(Case):
    """A coupon. The face value is due with the last one."""

    time: Annotated[Number, described("Time", "Years from the valuation date.", "years", ge=1e-6, le=MAX_YEARS)]
    coupon: Annotated[
        Number, described("Coupon", "The amount paid, without the face value.", "amount", ge=0, le=LARGEST_AMOUNT)
    ]


class BondCase(Discounted):
    """Amounts are in any one currency unit, times in years, rates continuously compounded decimals."""

    assets: Assets
    face: Face
    payments: Annotated[tuple[Payment, ...], Field(min_length=1, max_length=MAX_PAYMENTS)]
    model: AnyModel
    other_liabilities: Annotated[
        Number,
        described(
            "Other liabilities",
            "All debts but this bond. They accrue at the risk-free rate and fall due with it.",
            "amount",
            ge=0,
            le=LARGEST_AMOUNT,
        ),
    ] = 0.0
    rank: Rank = "equal"
    default_rule: DefaultRule = "shareholders"
    default_cost: DefaultCost = 0.0

    @model_validator(mode="after")
    def _in_date_order(self) -> Self:
        for index, (earlier, later) in enumerate(pairwise(self.payments), start=1):
            if later.time <= earlier.time:
                raise InputError(
                    "Each payment must come after the one before. Sort them, and add up any on the same date.",
                    "payments",
                    index,
                    "time",
                )
        return self
