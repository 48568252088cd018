"""Inputs for default probabilities from share prices."""

import datetime
from typing import Annotated, Self

from pydantic import model_validator

from core.common.cases import Case, Number, Rate, Whole, described
from core.common.errors import InputError
from core.importing.choices import ImportChoices

MAX_LAG_DAYS = 730

AsOf = Annotated[datetime.date, described("As of", "Only what was known on this day is used.")]
Window = Annotated[
    Whole, described("Window", "The number of latest returns that set the volatility.", ge=10, le=10_000)
]
PublicationLag = Annotated[
    Whole,
    described(
        "Publication lag", "A balance sheet counts only this many days after its date.", "days", ge=0, le=MAX_LAG_DAYS
    ),
]
Equity = Annotated[Number, described("Equity", "The market value of all shares.", "amount", gt=0, le=1e30)]
EquityVolatility = Annotated[
    Number, described("Its volatility", "The annual volatility of the share price.", "%", ge=1e-4, le=20)
]
Debt = Annotated[
    Number,
    described(
        "Default point",
        "All liabilities for a financial firm; for others, short-term debt plus half of long-term debt.",
        "amount",
        gt=0,
        le=1e30,
    ),
]


class EquityCase(Case):
    """One date's equity, as a one-year call on the assets. `drift` replaces the rate in the probability."""

    equity: Equity
    equity_volatility: EquityVolatility
    debt: Debt
    rate: Rate
    drift: Number | None = None


class TableFile(ImportChoices):
    """A wide table (a column for each issuer) or a long one (then give `column`). `unit` multiplies its values."""

    file: str
    unit: Annotated[Number, described("Unit", "What 1 in the table stands for.", gt=0)] = 1.0


class WatchlistCase(Case):
    market_value: TableFile
    liabilities: TableFile | None = None
    total_assets: TableFile | None = None
    book_equity: TableFile | None = None
    as_of: AsOf
    rate: Rate
    window: Window = 252
    publication_lag_days: PublicationLag = 45

    @model_validator(mode="after")
    def _one_source_of_liabilities(self) -> Self:
        if (self.total_assets, self.book_equity).count(None) != (2 if self.liabilities else 0):
            raise InputError("Give either liabilities, or both total_assets and book_equity.", "liabilities")
        return self
