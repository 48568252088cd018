"""An issuer's history: as its file has it, or as the assets that its market value implies."""

from dataclasses import replace

import numpy as np

from core.common.errors import Ambiguity, InputError, MissingInput
from core.common.memo import memo
from core.history.checks import overruled_unit
from core.history.history import History, build_history, in_range
from core.history.treatment import Treatment
from core.importing import headers
from core.importing.choices import LISTED_KINDS, NO_COLUMN, RETURNS, ImportChoices
from core.importing.layout import NoHistory
from core.importing.meaning import header_unit
from core.importing.panel import Dated
from core.importing.reader import read_series, sheets_of, table_of
from core.importing.series import Finding, Series
from core.importing.source import Source
from core.importing.table import NotInTable
from core.market.case import MAX_LAG_DAYS
from core.market.derived import Derivation, derive_assets
from core.market.listing import Listing, combined
from core.numerics.arrays import Array, Dates
from core.workspace.model import BondInputs, FitInputs, Issuer, WatchInputs

_NO_FIT, _NO_BOND = FitInputs(), BondInputs()
_ROLES: dict[str, tuple[headers.Role, ...]] = {
    "liabilities": ("liabilities",),
    "assets_less_equity": ("assets", "equity"),
    "short_and_long": ("short_term", "long_term"),
}


def data_inputs(issuer: Issuer) -> Issuer:
    """The issuer without what its history does not depend on."""
    return issuer.model_copy(update={"fit": _NO_FIT, "bond": _NO_BOND, "comments": ""})


@memo(8)
def _history(source: Source, choices: ImportChoices, treatment: Treatment) -> History:
    return build_history(read_series(source, choices, treatment.kind in RETURNS), treatment)


def file_history(issuer: Issuer) -> History:
    if issuer.source is None:
        raise MissingInput("Open a file with the issuer's history, or drop one on the window.")
    return _history(issuer.source, issuer.choices, issuer.treatment)


def _sheet_for(source: Source, role: headers.Role) -> str | None:
    return next((sheet for sheet in sheets_of(source) if headers.match(sheet, role)), None)


def debt_form(issuer: Issuer) -> str | None:
    """The chosen form of the default point, or the one that the balance-sheet file offers."""
    market, source = issuer.market, issuer.market.source or issuer.source
    if market.debt_form or source is None:
        return market.debt_form
    for form, roles in _ROLES.items():
        if all(_sheet_for(source, role) for role in roles):
            return form
    try:
        table = table_of(source, market.choices if market.source else issuer.choices)
    except (Ambiguity, NoHistory):
        return "liabilities" if market.source else None
    found = (
        form for form, roles in _ROLES.items() if all(table.with_role(r, list(table.value_columns)) for r in roles)
    )
    return next(found, "liabilities" if market.source else None)


def _balance_series(issuer: Issuer, role: headers.Role, second: bool = False, name: str | None = None) -> Series:
    """One line of the balance sheet: the issuer's own column of a wide table, or the column named for the role.

    `name` picks the column outright.
    """
    market, own = issuer.market, file_history(issuer).series
    source = market.source or issuer.source
    assert source is not None
    sheet, column = (
        (market.second_sheet, market.second_column) if second else (market.choices.sheet, market.choices.column)
    )
    sheet = sheet or _sheet_for(source, role) or market.choices.sheet or (None if market.source else own.choices.sheet)
    choices = market.choices.but(sheet=sheet, column=None, liabilities_column=NO_COLUMN, equity_column=NO_COLUMN)
    table = table_of(source, choices)
    if table.issuer_column and not choices.issuer:
        choices = choices.but(issuer=own.choices.issuer or issuer.name)
    column = name or column
    if column is None:
        columns = list(table.value_columns)
        same_table = not market.source and sheet == own.choices.sheet
        named = [] if same_table else [c for c in columns if {own.choices.column, issuer.name} & {c.name, *c.labels}]
        found = table.with_role(role, named or columns) or named or ([] if same_table else columns)
        if len(found) != 1:
            what = role.replace("_", "-") + (" debt" if role.endswith("term") else "")
            raise InputError(f"Say which column of {source.name} holds the {what}.", "column")
        column = found[0].name
    return read_series(source, choices.but(column=column))


@memo(4)
def balance_lines(issuer: Issuer) -> list[tuple[Series, float]]:
    """The one or two series that make the default point, each with its unit."""
    market, history, lines = issuer.market, file_history(issuer), []
    for position, role in enumerate(_ROLES.get(debt_form(issuer) or "", ())):
        try:
            series = _balance_series(issuer, role, second=bool(position))
        except InputError as error:
            field = error.option if isinstance(error, Ambiguity) else next(iter(error.field), "sheet")
            where = (
                ("market", f"second_{field}")
                if position and field in ("sheet", "column")
                else ("market", "choices", field)
            )
            raise InputError(f"In the balance sheets: {error.reason}", *where) from None
        shared_unit = history.unit if not market.source and history.kind == "market_value" else 1.0
        lines.append((series, market.unit or series.unit or shared_unit))
    return lines


def debts_of(issuer: Issuer) -> Dated:
    """The default points in whole currency units, by balance-sheet date."""
    form, own_dates = debt_form(issuer), file_history(issuer).series.dates
    if form is None:
        raise MissingInput("It has no liabilities yet. Give them in the Data tab, under Assets from market value.")
    if form == "typed":
        if issuer.market.debt is None:
            raise MissingInput("Type the amount of the default point in the Data tab.", "debt")
        dates = np.append(own_dates[0] - np.arange(MAX_LAG_DAYS, 0, -1), own_dates)  # it holds on every date
        return Dated(dates, np.full(len(dates), issuer.market.debt))
    first, *second = (Dated(series.dates, series.values * unit) for series, unit in balance_lines(issuer))
    return combined(first, second[0], -1 if form == "assets_less_equity" else 0.5) if second else first


def share_counts(issuer: Issuer) -> tuple[Series, float] | None:
    """The column of shares beside the prices or in the balance sheets, with the unit that its own header states."""
    market = issuer.market
    if not (market.shares_column and issuer.source):
        return None
    try:
        counts = read_series(issuer.source, issuer.choices.but(column=market.shares_column))
    except NotInTable:
        if market.source is None:
            raise
        counts = _balance_series(issuer, "liabilities", name=market.shares_column)
    return counts, market.shares_unit or header_unit(market.shares_column) or 1.0


def market_values(issuer: Issuer, dates: Dates, values: Array) -> Array:
    """The history's values as market values of equity, in whole currency units."""
    history, market = file_history(issuer), issuer.market
    if history.kind == "market_value":
        return values * history.unit
    if shares := share_counts(issuer):
        counts, unit = shares
        latest = np.searchsorted(counts.dates, dates, side="right") - 1
        return values * history.unit * np.where(latest >= 0, counts.values[latest], np.nan) * unit
    if market.shares is None:
        raise MissingInput(
            "A share price needs the number of shares. Give it in the Data tab, under Assets from market value.",
            "shares",
        )
    return values * history.unit * market.shares


def _balance_doubts(issuer: Issuer) -> list[Finding]:
    lines, currency = [series for series, _ in balance_lines(issuer)], file_history(issuer).currency
    stated = {series.unit for series in lines}
    doubts = [doubt for unit in stated for doubt in overruled_unit("the balance sheets", unit, issuer.market.unit)]
    if currency and (other := next((s.currency for s in lines if s.currency not in (None, currency.upper())), None)):
        message = f"The balance sheets are in {other}, and the market value in {currency}. Convert one of them first."
        doubts.append(Finding("Currency", message, serious=True))
    return doubts


def unit_doubts(issuer: Issuer) -> list[str]:
    """For results in which the issuer is one of several: units and currencies at odds with its files."""
    history = file_history(issuer)
    balance = _balance_doubts(issuer) if history.kind in LISTED_KINDS else []
    return [f"{issuer.name}: {doubt}" for doubt in (*history.unit_warnings, *(each.message for each in balance))]


@memo(4)
def _derivation(issuer: Issuer, rate: float, lag_days: int) -> Derivation:
    history, debts = file_history(issuer), debts_of(issuer)
    equity = market_values(issuer, history.dates, history.values)
    history = replace(history, findings=(*history.findings, *_balance_doubts(issuer)))
    return derive_assets(issuer.name, history, equity, debts, rate, lag_days)


def derivation_of(issuer: Issuer, watch: WatchInputs) -> Derivation | None:
    """None unless the series is a market value or price, and liabilities go with it."""
    if file_history(issuer).kind not in LISTED_KINDS or debt_form(issuer) is None:
        return None
    return _derivation(data_inputs(issuer), watch.rate, watch.lag_days)


def history_of(issuer: Issuer, watch: WatchInputs) -> History:
    """The history that the fit and bond tabs use."""
    derivation = derivation_of(issuer, watch)
    return derivation.history if derivation else file_history(issuer)


def listing_of(issuer: Issuer) -> Listing:
    history = file_history(issuer)
    if history.kind not in LISTED_KINDS:
        raise MissingInput("Its series is not a market value or a share price.")
    series, treatment = history.series, issuer.treatment
    dates = np.concatenate([series.dates, series.blank_dates])
    values = np.append(market_values(issuer, series.dates, series.values), np.full(len(series.blank_dates), np.nan))
    order = np.argsort(dates, kind="stable")
    order = order[in_range(dates[order], treatment)]
    excluded = np.array([exclusion.date for exclusion in treatment.exclusions], dtype="datetime64[D]")
    return Listing(issuer.name, Dated(dates[order], values[order]), debts_of(issuer), excluded)
