"""Reads every item that a table has for one issuer: prices, statements and quotes."""

import re
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np

from core.common.errors import InputError
from core.common.formatting import listed
from core.common.memo import memo
from core.importing import headers, meaning
from core.importing.cells import cell_kind
from core.importing.choices import NO_COLUMN, RETURNS, ImportChoices
from core.importing.extract import further_line, series_in
from core.importing.flows import Flows, guess_flows
from core.importing.items import AMOUNTS, CDS_TENORS, FLOWS, ITEMS, MARKET, PRICES, STATEMENTS, FlowBasis, Item, Lines
from core.importing.layout import Column
from core.importing.lines import Taken, item_labelled, take_lines
from core.importing.names import shown_name
from core.importing.reader import table_of
from core.importing.reading import Line, Reading
from core.importing.series import UNTOLD, Finding, Series
from core.importing.shapes import trimmed
from core.importing.source import Source
from core.importing.table import NotInTable, Table
from core.numerics.arrays import Array, Dates, Indices

_FACTS = {
    "kind": re.compile("(issuer |entity )?(kind|type)"),
    "sector": re.compile("(gics )?(sector|industry)( name)?|sektor|branche"),
    "rating": re.compile("(credit |issuer |agency |s p |moodys? (s )?|fitch )?rating"),
    "currency": re.compile("(report(ing|ed) )?currency( code)?|ccy|curcdq?"),
}
_LEADING: tuple[Item, ...] = (*MARKET, *STATEMENTS, *ITEMS)


@dataclass(frozen=True)
class Request:
    """What the user has said of a table. `holds` is what its main column is."""

    choices: ImportChoices
    lines: Lines
    holds: Item | None = None
    flows: FlowBasis | None = None
    year_end: int | None = None


@dataclass(frozen=True, eq=False)
class _Plan:
    """What is the same for every issuer of a long table."""

    taken: Taken
    units: dict[Item, float | None]
    flows: Flows
    facts: dict[str, Column]
    names: list[Column]


def _unit(table: Table, column: Column, item: Item, file_name: str) -> float | None:
    table = table.dating(column)
    numbers = table.numbers(column)
    if item in AMOUNTS:
        return meaning.unit_of(table, column, file_name)
    if item == "shares":
        return 1.0 if any(form.power for form in numbers.forms) else meaning.header_unit(column.name)
    if item in CDS_TENORS:
        in_percent = any(form.percent for form in numbers.forms) or "%" in column.name
        return 0.01 if in_percent else 1e-4 if np.nanmax(numbers.values, initial=0) >= 0.3 else 1.0
    return None


def _flows(table: Table, columns: dict[Item, Column], file_name: str) -> Flows:
    labels = [column.name for item, column in columns.items() if item in FLOWS]
    if not labels or any(column.dates is not None for column in columns.values()):
        return Flows()
    dates, key = table.settled_dates(), table.issuer_column
    issuers = table.groups(key).values() if key else [np.flatnonzero(~np.isnat(dates))]
    texts = [*labels, table.layout.grid.sheet or "", PurePath(file_name).stem, table.layout.title]
    return guess_flows(dates, {item: table.numbers(c).values for item, c in columns.items()}, issuers, texts)


@memo(4)
def _text_columns(table: Table) -> tuple[dict[str, Column], list[Column]]:
    """Those that give facts about the issuer, and those that name it."""
    texts = [column for column in table.layout.columns if not column.numeric]
    facts = {name: c for c in texts for name, label in _FACTS.items() if label.fullmatch(headers.words(c.name))}
    return facts, [c for c in table.key_columns if headers.names_issuer(c.name) and c not in facts.values()]


@memo(4)
def _plan(table: Table, request: Request, file_name: str) -> _Plan:
    chosen = {item: line for item in ITEMS if (line := getattr(request.lines, item)) is not None}
    taken = take_lines(table, request.choices, chosen, request.holds, file_name)
    units = {item: _unit(table, column, item, file_name) for item, column in taken.columns.items()}
    flows = _flows(table, taken.columns, file_name)
    if request.flows or request.year_end:
        flows = Flows(request.flows or flows.basis, request.year_end or flows.year_end, flows.period, "you say so")
    return _Plan(taken, units, flows, *_text_columns(table))


def _last_text(table: Table, column: Column, rows: Indices) -> str:
    latest = rows[np.argsort(table.date_column.dates[rows], kind="stable")[::-1][:50]]
    return next((trimmed(cell) for cell in table.cells[latest, column.index] if cell_kind(cell) != "missing"), "")


def _names(table: Table, plan: _Plan, choices: ImportChoices, rows: Indices) -> list[str]:
    stated = [choices.issuer or "", *(_last_text(table, column, rows) for column in plan.names)]
    columns, others = list(plan.taken.columns.values()), table.value_columns
    if len(others) > 1:  # a header over every column, or that of one chosen among its like
        picked = plan.taken.main is not None and not choices.issuer
        labels = [label for label in columns[-1].labels if picked or all(label in c.labels for c in others[:20])]
        plain = (label for label in labels if not (item_labelled(label) or headers.bare(label) != headers.words(label)))
        stated += [label for label in plain if cell_kind(label) == "text" and not headers.is_rate(label)][:1]
    return list(dict.fromkeys(shown_name(name)[:200] for name in stated if name and not name.isdigit())) or stated[:1]


def _lead(table: Table, columns: dict[Item, Column], choices: ImportChoices, name: str) -> tuple[Item, Series]:
    """The first item for which this issuer has values. Its findings speak for the table."""
    refusal: InputError = InputError("No line is taken from this file. Choose one, or remove the file.")
    alone = choices.model_copy(update={"liabilities_column": NO_COLUMN, "equity_column": NO_COLUMN})
    for item in dict.fromkeys(item for item in _LEADING if item in columns):
        try:
            return item, series_in(table, columns[item], alone, name)
        except NotInTable as empty:
            refusal = empty
    raise refusal


def _aligned(dates: Dates, own_dates: Dates, values: Array) -> Array:
    if len(dates) == len(own_dates):
        return values
    spread = np.full(len(dates), np.nan)
    spread[np.searchsorted(dates, own_dates)] = values
    return spread


def _as_the_values_show(item: Item, series: Series) -> Item:
    """A header can mislead: growth rates under "Total assets", or an index under "Return"."""
    if series.kind == "rate" and item in ("total_assets", "market_value", *PRICES):
        return "rate"
    return "close" if item in RETURNS and series.kind == "share_price" else item


def read_evidence(source: Source, request: Request) -> Reading:
    choices = request.choices
    table = table_of(source, choices, request.holds in RETURNS)
    own = table.issuer_rows(choices.issuer)
    plan = _plan(
        table, replace(request, choices=choices.model_copy(update={"issuer": None})) if own else request, source.name
    )
    columns, main, guessed = plan.taken.columns, plan.taken.main, plan.taken.guessed
    lead, series = _lead(table, columns, choices, source.name)
    told = request.holds or getattr(request.lines, lead)
    shown = lead if told else _as_the_values_show(lead, series)
    pieces, findings = {shown: (series.dates, series.values)}, list(series.findings)
    if shown != lead:
        columns, main, guessed = {shown: columns[lead]}, shown, False
    for item in (item for item in ITEMS if item in columns and item not in pieces):
        noticed: list[Finding] = []
        try:
            pieces[item] = further_line(table, columns[item], choices, noticed)
        except NotInTable:
            continue
        known = {finding.message for finding in findings}
        findings += [f for f in noticed if f.serious and f.message not in known and f.kind != "No date"]
    if guessed:
        findings.append(UNTOLD)
    if tied := [ITEMS[item].lower() for item in plan.taken.tied]:
        message = f"{source.name} has several lines for {listed(tied)}. The first was taken: check it."
        findings.append(Finding("Several lines", message, serious=True))
    extra = [days for days, _ in pieces.values() if not np.array_equal(days, series.dates)]
    dates = (
        np.unique(np.concatenate([series.dates, series.blank_dates, *extra]))
        if extra or len(series.blank_dates)
        else series.dates
    )
    rows = own[2] if own else np.flatnonzero(~np.isnat(table.date_column.dates))
    facts = {name: text[:100] for name, column in plan.facts.items() if (text := _last_text(table, column, rows))}
    resolved = {"column": columns[main].name if main else None, "liabilities_column": None, "equity_column": None}
    return Reading(
        dates,
        {item: Line(columns[item].name, _aligned(dates, *pieces[item]), plan.units.get(item)) for item in pieces},
        series.choices.model_copy(update=resolved),
        series.dated,
        series.in_percent,
        headers.currency_in(facts.pop("currency", "")) or series.currency,
        plan.flows,
        main,
        guessed,
        tuple(filter(None, _names(table, plan, series.choices, rows))),
        facts,
        tuple(findings),
    )
