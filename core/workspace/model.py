"""The workspace: everything that the user has given, and nothing that is computed.

An optional field left at None is filled from an earlier tab or from the file.
"""

import datetime
from typing import Annotated, Literal

from pydantic import Field, InstanceOf, PlainSerializer

from core.bond.case import Assets, DefaultCost, DefaultRule, Face, Rank
from core.bond.schedule import CouponDayCount, CouponRate, Frequency, IssueDate, MaturityDate, ValuationDate
from core.common.cases import Case, Number, Rate, Seed, Whole, described
from core.distributions.models import (
    MODEL_NAMES,
    Kurtosis,
    Location,
    Mean,
    ModelKind,
    MomentScaling,
    Nu,
    PeriodsPerYear,
    Sigma,
    Skewness,
    Theta,
    VarianceGammaSigma,
)
from core.history.treatment import AmountUnit, Treatment
from core.importing.choices import ImportChoices
from core.importing.source import Source
from core.market.case import AsOf, Debt, Equity, EquityVolatility, PublicationLag, Window
from core.note.case import (
    Alpha,
    ContractualCoupon,
    CouponsPerYear,
    DegreesOfFreedom,
    IssuerMarketCorrelation,
    K,
    Loading,
    Maturity,
    Paths,
)

MAX_ISSUERS = 2000
StoredSource = Annotated[
    InstanceOf[Source], PlainSerializer(lambda s: {"name": s.name, "checksum": s.checksum, "path": s.path})
]
# A table's cell keeps text that could not be read, so that nothing typed or pasted is lost.
Entry = Number | str | None
Curve = tuple[tuple[Number, Number], ...]
CreditSource = Literal["hazard", "cds_spread", "cds_curve", "one_year_default_probability", "bond"]
CREDIT_SOURCES: dict[CreditSource, str] = {
    "hazard": "Hazard %",
    "cds_spread": "CDS bp",
    "cds_curve": "CDS curve",
    "one_year_default_probability": "1-year PD %",
    "bond": "Bond tab",
}
_DEBT_FORMS = {
    "liabilities": "Total liabilities",
    "assets_less_equity": "Assets less book equity",
    "short_and_long": "Short-term + ½ long-term",
    "typed": "One typed amount",
}
_SCHEDULE_FORMS = {
    "term_sheet": "As the term sheet reads",
    "one": "Collapsed to one",
    "two": "Collapsed to two",
    "typed": "Typed or pasted",
}
_VARIABLES = {"leverage": "Leverage", "face": "Face value", "volatility": "Volatility", "maturity": "Maturity"}
_PARAMETER_SOURCES = {"likelihood": "Maximum likelihood", "moments": "Sample moments", "typed": "Typed in"}


class MarketInputs(Case):
    """How a market value or share price becomes an asset history. `source` None means the issuer's own file."""

    debt_form: (
        Annotated[
            Literal["liabilities", "assets_less_equity", "short_and_long", "typed"],
            described(
                "Default point",
                "Equity is a call on the assets, struck here. Financial firms use all their liabilities.",
                choices=_DEBT_FORMS,
            ),
        ]
        | None
    ) = None
    source: StoredSource | None = None
    choices: ImportChoices = ImportChoices.model_construct()
    second_sheet: Annotated[str, described("Second sheet", "Where the book equity or long-term debt is.")] | None = None
    second_column: Annotated[str, described("Second column", "The book equity, or the long-term debt.")] | None = None
    unit: AmountUnit | None = None
    debt: Debt | None = None
    shares: Annotated[Number, described("Shares", "The number of shares outstanding.", "amount", gt=0)] | None = None
    shares_column: Annotated[str, described("Shares column", "A column of share counts, in either file.")] | None = None
    shares_unit: AmountUnit | None = None
    equity: Equity | None = None
    equity_volatility: EquityVolatility | None = None


class TypedParameters(Case):
    """A published set of parameters, per period. A model counts once all of its own are given."""

    periods_per_year: PeriodsPerYear | None = None
    observations: (
        Annotated[
            Whole, described("Returns behind them", "The sample's length, for the uncertainty.", ge=8, le=100_000)
        ]
        | None
    ) = None
    mean: Mean | None = None
    sigma: Sigma | None = None
    skewness: Skewness | None = None
    kurtosis: Kurtosis | None = None
    location: Location | None = None
    variance_gamma_sigma: VarianceGammaSigma | None = None
    nu: Nu | None = None
    theta: Theta | None = None


class FitInputs(Case):
    model: (
        Annotated[ModelKind, described("Model", "The model whose figures lead the bond tab.", choices=MODEL_NAMES)]
        | None
    ) = None
    parameters: Annotated[
        Literal["likelihood", "moments", "typed"],
        described("Parameters", "Fit them to the history, or type a published set.", choices=_PARAMETER_SOURCES),
    ] = "likelihood"
    typed: TypedParameters = TypedParameters.model_construct()
    moment_scaling: MomentScaling = "independent"
    holdout_share: Annotated[
        Number,
        described("Held out", "The latest share of the returns, kept back to test forecasts.", "%", ge=0.05, le=0.75),
    ] = 0.25
    replications: Annotated[
        Whole, described("Bootstrap refits", "More refits give steadier p-values and intervals.", ge=19, le=9999)
    ] = 199


class PaymentRow(Case):
    """`time` is in years, or an ISO date as text."""

    time: Entry = None
    coupon: Entry = None


class BondInputs(Case):
    assets: Assets | None = None
    liabilities: (
        Annotated[
            Number, described("Liabilities", "The issuer's debts, from its balance sheet.", "amount", ge=0, le=1e30)
        ]
        | None
    ) = None
    liabilities_include_bond: Annotated[
        bool,
        described("They include this bond", "Its face value is then taken out, so that it is not counted twice."),
    ] = True
    volatility: (
        Annotated[Number, described("Asset volatility", "Per year. Rescales all three models.", "%", ge=1e-5, le=10)]
        | None
    ) = None
    rate: Rate = 0.04
    face: Face | None = None
    form: Annotated[
        Literal["term_sheet", "one", "two", "typed"],
        described("Payments", "The papers add the coupons up into one or two payments.", choices=_SCHEDULE_FORMS),
    ] = "term_sheet"
    coupon_rate: CouponRate = 0.06
    frequency: Frequency = 2
    issue_date: IssueDate | None = None
    valuation_date: ValuationDate | None = None
    maturity_date: MaturityDate | None = None
    day_count: CouponDayCount = "30/360"
    payments: tuple[PaymentRow, ...] = ()
    rank: Rank = "equal"
    default_rule: DefaultRule = "shareholders"
    default_cost: DefaultCost = 0.0
    market_yield: (
        Annotated[Number, described("Market yield", "Prices the promised payments at this yield.", "%", ge=-0.2, le=10)]
        | None
    ) = None
    continuous_yield: Annotated[
        bool, described("Compounded continuously", "Otherwise the yield compounds as often as coupons are paid.")
    ] = False
    sweep: Annotated[
        Literal["leverage", "face", "volatility", "maturity"],
        described("Sweep", "The input that the what-if chart moves.", choices=_VARIABLES),
    ] = "leverage"
    limit: Annotated[
        Number,
        described(
            "Probability limit",
            "Finds the fall in assets that takes the lifetime probability here.",
            "%",
            ge=1e-6,
            le=0.999,
        ),
    ] = 0.5
    paths: Paths = 200_000


class Issuer(Case):
    """`key` never changes, so that a basket can refer to the issuer through renames."""

    key: Whole = 1
    name: Annotated[str, described("Name", "As it appears in reports.", min_length=1, max_length=200)] = "Issuer"
    source: StoredSource | None = None
    choices: ImportChoices = ImportChoices.model_construct()
    treatment: Treatment = Treatment.model_construct()
    market: MarketInputs = MarketInputs.model_construct()
    fit: FitInputs = FitInputs.model_construct()
    bond: BondInputs = BondInputs.model_construct()
    comments: str = ""


class BasketRow(Case):
    """For the source "bond", `quote` is an issuer's key."""

    name: str = ""
    source: CreditSource = "hazard"
    quote: Entry | Curve = None
    recovery: Entry = 0.4
    rho: Entry = None


class NoteInputs(Case):
    names: tuple[BasketRow, ...] = ()
    issuer: BasketRow = BasketRow.model_construct(name="Issuer", quote=0.01)
    k: K = 1
    maturity: Maturity = 5.0
    rate: Rate = 0.04
    rho: Loading = 0.5
    alpha: Alpha = 0.5
    coupons_per_year: CouponsPerYear = 1
    issuer_market_correlation: IssuerMarketCorrelation = 0.0
    contractual_coupon: ContractualCoupon | None = None
    paths: Paths = 1_000_000
    degrees_of_freedom: DegreesOfFreedom | None = None

    @property
    def rows(self) -> tuple[BasketRow, ...]:
        """The names, then the note's issuer."""
        return (*self.names, self.issuer)

    @property
    def linked_keys(self) -> set[object]:
        """The issuers whose bond tab gives some row its credit."""
        return {row.quote for row in self.rows if row.source == "bond"}


class WatchInputs(Case):
    """`selected` holds the keys of the issuers that are plotted through time."""

    as_of: AsOf | None = None
    rate: Rate = 0.04
    window: Window = 252
    lag_days: PublicationLag = 45
    limit: Annotated[
        Number, described("Alert limit", "Marks issuers whose one-year probability is above this.", "%", gt=0, lt=1)
    ] = 0.01
    selected: tuple[Whole, ...] = ()


class ReportInputs(Case):
    """`sections` None means the usual ones."""

    author: Annotated[str, described("Author", "Named on the first page.", max_length=200)] = ""
    organisation: Annotated[str, described("Organisation", "Named at the top of every page.", max_length=200)] = ""
    logo: StoredSource | None = None
    paper: Annotated[
        Literal["A4", "Letter"],
        described("Paper", "The size of the PDF's pages.", choices={"A4": "A4", "Letter": "Letter"}),
    ] = "A4"
    sections: tuple[str, ...] | None = None


class Workspace(Case):
    """`created` is the valuation date of a bond that has no other."""

    created: datetime.date = Field(default_factory=datetime.date.today)
    issuers: Annotated[tuple[Issuer, ...], Field(min_length=1, max_length=MAX_ISSUERS)] = (Issuer.model_construct(),)
    current: Annotated[Whole, Field(ge=0)] = 0
    note: NoteInputs = NoteInputs.model_construct()
    watch: WatchInputs = WatchInputs.model_construct()
    report: ReportInputs = ReportInputs.model_construct()
    seed: Seed = 1

    @property
    def issuer(self) -> Issuer:
        """The issuer that the first three tabs show."""
        return self.issuers[min(self.current, len(self.issuers) - 1)]
