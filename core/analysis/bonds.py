"""An issuer's bond case: what was typed, with the blanks filled from the earlier tabs."""

import datetime
from dataclasses import dataclass, replace

from core.analysis.fits import ModelChoice, models_of, single_date
from core.analysis.histories import fitted_of, has_history, history_of
from core.bond.case import BondCase, Payment
from core.bond.results import BondResult
from core.bond.schedule import DAYS_PER_YEAR, Schedule, TermSheet, add_months, schedule_of
from core.bond.valuation import analyse_bond
from core.common.errors import InputError, MissingInput
from core.common.formatting import money
from core.common.memo import memo
from core.common.typed_text import parse_date
from core.distributions.horizon import real_world
from core.distributions.models import Model, ModelKind, NormalModel, with_volatility_scaled
from core.workspace.model import BondInputs, Issuer, Workspace

result_of = memo(24)(analyse_bond)


@dataclass(frozen=True)
class Inherited:
    """What the Data tab offers. `origin` completes "The assets are ..."."""

    assets: float | None = None
    liabilities: float | None = None
    date: datetime.date | None = None
    origin: str = ""
    book: bool = False
    currency: str = ""
    market_value: float | None = None


@dataclass(frozen=True)
class BondSetup:
    """`inputs` has every blank filled. `case` holds the chosen model."""

    case: BondCase
    choice: ModelChoice
    schedule: Schedule
    inputs: BondInputs
    inherited: Inherited

    def under(self, kind: ModelKind) -> BondCase:
        return self.case.model_copy(update={"model": self.choice.models[kind]})


def inherited_by(issuer: Issuer, workspace: Workspace) -> Inherited:
    currency = issuer.stated_currency
    if implied := single_date(issuer, workspace):
        return Inherited(
            implied.asset_value, issuer.market.debt, None, "implied by the typed equity", currency=currency
        )
    if not has_history(issuer):
        return Inherited(currency=currency)
    history, fitted = history_of(issuer, workspace), fitted_of(issuer, workspace)
    latest, derived = history.latest, fitted.derivation
    day = latest.date if history.series.dated else None
    if history.kind != "assets":
        return Inherited(date=day, currency=currency)
    origin = f"implied by the market value on {day}" if derived else f"those of {day}, from {fitted.origin}"
    equity = float(derived.equity[-1]) if derived else None
    return Inherited(latest.value, latest.liabilities, day, origin, not derived, currency, equity)


def bond_rate(issuer: Issuer, workspace: Workspace) -> float:
    return workspace.terms_in(issuer.stated_currency).rate if issuer.bond.rate is None else issuer.bond.rate


def filled(issuer: Issuer, inherited: Inherited, workspace: Workspace) -> BondInputs:
    """The bond's inputs with a value for every blank that can have one. A blank face value gets a placeholder."""
    inputs = issuer.bond
    assets = inputs.assets or inherited.assets
    liabilities = inherited.liabilities if inputs.liabilities is None else inputs.liabilities
    placeholder = liabilities / 20 if liabilities else assets and assets / 2
    day = inputs.valuation_date or workspace.as_of
    blanks = {
        "assets": assets,
        "rate": bond_rate(issuer, workspace),
        "liabilities": liabilities or 0.0,
        "face": inputs.face or (placeholder and float(f"{placeholder:.1g}")),
        "valuation_date": day,
        "issue_date": inputs.issue_date or day,
        "maturity_date": inputs.maturity_date or (add_months(day, 60) if day.year < 9000 else day),
    }
    return inputs.model_copy(update=blanks)


def _typed_payment(inputs: BondInputs, position: int) -> Payment:
    row = inputs.payments[position]
    time = row.time
    if isinstance(time, str):
        try:
            time = (parse_date(time) - (inputs.valuation_date or datetime.date.min)).days / DAYS_PER_YEAR
        except InputError:
            raise InputError("Give years from the valuation date, or a date like 2030-06-30.", "time") from None
    if time is None or time <= 0:
        raise InputError("Give a time after the valuation date.", "time")
    if not isinstance(row.coupon, float):
        raise InputError("Give the coupon as an amount; 0 if there is none.", "coupon")
    return Payment.parse({"time": time, "coupon": row.coupon})


def schedule_for(inputs: BondInputs) -> Schedule:
    """From inputs whose blanks are filled."""
    if inputs.form != "typed":
        schedule = schedule_of(
            TermSheet.parse({name: getattr(inputs, name) for name in TermSheet.model_fields}), inputs.face or 0
        )
        return schedule if inputs.form == "term_sheet" else schedule.collapsed(1 if inputs.form == "one" else 2)
    if not inputs.payments:
        raise MissingInput("Type or paste the payments: a time or date and a coupon on each row.")
    payments = []
    for position in range(len(inputs.payments)):
        try:
            payments.append(_typed_payment(inputs, position))
        except InputError as error:
            raise InputError(f"Payment {position + 1}: {error.reason}", "payments", position, *error.field) from None
    return Schedule.undated(tuple(payments))


def _at_volatility(model: Model, volatility: float) -> Model:
    return with_volatility_scaled(model, volatility / real_world(model, 1.0).moments().sd)


def _choice(issuer: Issuer, workspace: Workspace) -> ModelChoice:
    volatility = issuer.bond.volatility
    try:
        choice = models_of(issuer, workspace)
    except InputError as error:
        if volatility and issuer.fit.model in (None, "normal"):
            drift = bond_rate(issuer, workspace) - volatility**2 / 2
            model = NormalModel(periods_per_year=1, mean=drift, sigma=volatility)
            return ModelChoice({"normal": model}, "normal", "set by the typed volatility, growing at the rate", None)
        if error.field != ("model",) and issuer.fit.parameters != "typed":
            cause = "There is no model yet." if isinstance(error, MissingInput) else error.reason
            raise MissingInput(f"{cause} You can also type an asset volatility here.", "volatility") from None
        raise
    if volatility is None:
        return choice
    models = {kind: _at_volatility(model, volatility) for kind, model in choice.models.items()}
    return replace(
        choice, models=models, origin=f"{choice.origin}, then scaled to the typed volatility", observations=None
    )


def setup_of(issuer: Issuer, workspace: Workspace) -> BondSetup:
    try:
        inherited = inherited_by(issuer, workspace)
    except InputError as error:
        if issuer.bond.assets is None:
            raise MissingInput(f"The Data tab needs attention first. {error.reason}") from None
        inherited = Inherited(currency=issuer.stated_currency)
    inputs = filled(issuer, inherited, workspace)
    if inputs.assets is None or inputs.face is None:
        how = "add its balance sheets there" if issuer.files else "open its statements there"
        raise MissingInput(f"There are no total assets from the Data tab. Type them here, or {how}.", "assets")
    other = inputs.liabilities or 0.0
    if other and inputs.liabilities_include_bond:
        if inputs.face > other:
            raise InputError(
                f"The face value is more than the liabilities that include it, {money(other, inherited.currency)}. "
                "Check the unit of the data, or untick 'They include this bond'.",
                "face",
            )
        other -= inputs.face
    choice, schedule = _choice(issuer, workspace), schedule_for(inputs)
    shared = {
        name: getattr(inputs, name) for name in ("assets", "rate", "face", "rank", "default_rule", "default_cost")
    }
    case = BondCase.parse(
        {**shared, "payments": schedule.payments, "model": choice.models[choice.kind], "other_liabilities": other}
    )
    return BondSetup(case, choice, schedule, inputs, inherited)


def bond_of(issuer: Issuer, workspace: Workspace) -> tuple[BondSetup, BondResult]:
    setup = setup_of(issuer, workspace)
    return setup, result_of(setup.case)
