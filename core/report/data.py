"""The Data tab."""

import math

import numpy as np

from core.analysis.fits import single_date
from core.analysis.histories import derivation_of, file_history
from core.common.errors import MissingInput
from core.common.formatting import amount_scale, in_brackets, money, percent, plural
from core.fitting.sample import describe
from core.history.history import History
from core.history.treatment import unit_name
from core.importing.choices import LEVELS, SERIES_KINDS
from core.market.derived import Derivation
from core.market.merton import ImpliedAssets
from core.report.describe import ALERT, INK, MUTED, Axis, Block, Cell, Chart, Column, Figure, Section, Table, Trace
from core.workspace.model import Workspace


def _implied_figures(implied: ImpliedAssets, currency: str) -> tuple[Figure, ...]:
    return (
        Figure("Implied assets", implied.asset_value, "amount", shown=money(implied.asset_value, currency)),
        Figure("Asset volatility", implied.asset_volatility, "percent", "per year"),
        Figure("Distance to default", implied.distance_to_default, "fixed", "standard deviations"),
        Figure("One-year default probability", implied.default_probability, "probability", "risk-neutral, normal"),
    )


def _shown(workspace: Workspace) -> tuple[History, bool, tuple[str, ...]]:
    """The history, whether it is derived, and what a derivation still lacks; until then the file's own is shown."""
    history = file_history(workspace.issuer)
    try:
        derivation = derivation_of(workspace.issuer, workspace.watch)
    except MissingInput as lack:
        return history, False, (f"The assets cannot be derived yet. {lack.reason}",)
    return derivation.history if derivation else history, derivation is not None, ()


def headline(workspace: Workspace) -> Section:
    issuer = workspace.issuer
    if implied := single_date(issuer, workspace.watch):
        summary = (
            "Equity is taken as a one-year call on the assets. These assets and this volatility flow to the bond tab."
        )
        return Section("Data", figures=_implied_figures(implied, issuer.treatment.currency or ""), summary=summary)
    history, derived, lacking = _shown(workspace)
    name = "Implied assets" if derived else SERIES_KINDS[history.kind]
    latest, returns, dated = history.latest, history.returns, history.series.dated
    figures = [Figure("Observations", len(history.dates), "count", history.frequency if dated else "undated")]
    if history.kind in LEVELS:
        figures.append(Figure(name, latest.value, "amount", f"on {latest.date}", money(latest.value, history.currency)))
    if latest.liabilities is not None and history.kind == "assets":
        share = f"{percent(latest.liabilities / latest.value, 1)} of the assets"
        figures.append(
            Figure("Liabilities", latest.liabilities, "amount", share, money(latest.liabilities, history.currency))
        )
    if len(returns) > 1 and history.periods_per_year:
        volatility = float(returns.std(ddof=1)) * math.sqrt(history.periods_per_year)
        figures.append(Figure("Volatility", volatility, "percent", f"per year, from {plural(len(returns), 'return')}"))
    span = f" from {history.dates[0]} to {history.dates[-1]}" if dated else ""
    unit = file_history(issuer).unit
    read = f"'{history.series.choices.column}'" + (f", in {unit_name(unit)}" if unit != 1 else "")
    summary = f"{name} of {issuer.name}{span}, {'derived' if derived else 'read'} from {read}."
    if file_history(issuer).kind in ("assets", "market_value") and unit == 1 and not issuer.treatment.unit:
        summary += " The file states no unit: if it is in thousands or millions, say so."
    return Section("Data", figures=tuple(figures), summary=summary, warnings=(*lacking, *history.warnings))


def _time_axis(history: History) -> tuple[Axis, np.ndarray]:
    return (
        (Axis("Date", "date"), history.dates)
        if history.series.dated
        else (Axis("Row", "count"), history.dates.astype(int) + 1)
    )


def _level_chart(history: History, title: str) -> Chart:
    axis, x = _time_axis(history)
    scale, unit = (
        amount_scale(history.values.max() * history.unit, history.currency) if history.kind in LEVELS else (1.0, "")
    )
    y = history.values * history.unit / scale
    traces = [Trace("", x, y)]
    kinds = list(dict.fromkeys(finding.kind for finding in history.findings if len(finding.dates)))
    for position, kind in enumerate(kinds):
        days = np.concatenate([f.dates for f in history.findings if f.kind == kind]).astype(float)
        days = (
            days[(days >= x[0].astype(float)) & (days <= x[-1].astype(float))]
            if kind != "Zeros"
            else x[-1:].astype(float)
        )
        if len(days):
            traces.append(Trace(kind, days, np.interp(days, x.astype(float), y), f"series{position + 1}", "points"))
    return Chart(title, axis, Axis(title + unit), tuple(traces), half=history.kind in LEVELS)


def _return_chart(history: History) -> Chart:
    axis, x = _time_axis(history)
    left_out = ~history.used & ~np.isnan(history.steps)
    traces = [Trace("", x[history.used], history.returns, kind="bars" if len(x) < 130 else "line")]
    if left_out.any():
        traces.append(Trace("Left out", x[left_out], history.steps[left_out], ALERT, "points"))
    return Chart(
        "Log returns", axis, Axis("Log return per period", "percent"), tuple(traces), half=history.kind in LEVELS
    )


def statistics_table(history: History) -> Table:
    sample, periods = describe(history.returns), history.periods_per_year
    yearly = (sample.mean * periods, sample.sd * math.sqrt(periods)) if periods else (None, None)
    heads = ["Returns", "Mean", "Std. deviation", "Skewness", "Kurtosis", "Lowest", "Median", "Highest"]
    shape = [Cell(value if math.isfinite(value) else None, "fixed") for value in (sample.skewness, sample.kurtosis)]
    rows = [
        [
            "Per period",
            Cell(sample.observations, "count"),
            sample.mean,
            sample.sd,
            *shape,
            sample.minimum,
            sample.median,
            sample.maximum,
        ],
        ["Per year", "", *yearly, "", "", "", "", ""],
    ]
    return Table.of_rows(
        "Log returns", ["", *((head, "percent") for head in heads)], rows, note="Kurtosis is 3 for a normal law."
    )


def findings_table(history: History) -> Table:
    rows = ((f.kind, f.dates[0].item() if len(f.dates) else "", f.message) for f in history.findings)
    return Table.of_rows(
        "Findings", ["Finding", ("First date", "date"), "Detail"], rows, keys=[f.dates for f in history.findings]
    )


def overview(workspace: Workspace) -> Section:
    if single_date(workspace.issuer, workspace.watch):
        return Section("History", ("One date has no history to chart. Open a file to fit distributions.",))
    history, derived, _ = _shown(workspace)
    blocks: list[Block] = []
    if history.kind in (*LEVELS, "rate"):
        title = "Implied assets" if derived else SERIES_KINDS[history.kind] if history.kind in LEVELS else "Value"
        blocks.append(_level_chart(history, title))
    if len(history.returns) > 1:
        blocks += [_return_chart(history), statistics_table(history)]
    blocks.append(
        findings_table(history) if history.findings else "No gaps, repeats, stale values or jumps were found."
    )
    return Section("History", tuple(blocks))


def observations(workspace: Workspace) -> Section:
    history = _shown(workspace)[0]
    status = np.full(len(history.dates), "", dtype=object)
    status[~history.used & ~np.isnan(history.steps)] = "Excluded"
    status[history.gaps] = "Not one period"
    size = "" if history.unit == 1 else unit_name(history.unit)
    unit = in_brackets(f"{history.currency} {size}".strip()) if history.kind in LEVELS else ""
    axis, x = _time_axis(history)
    columns = (
        Column(axis.label, x, axis.style),
        Column("Value" + unit, history.values, "amount" if history.kind in LEVELS else "number"),
        Column("Log return", history.steps, "rate"),
        Column("Left out", status),
    )
    return Section("Observations", (Table("Observations", columns, keys=history.dates),))


def _alignment_table(derivation: Derivation, lag_days: int) -> Table:
    history = derivation.history
    unit = in_brackets(history.currency)
    first = np.flatnonzero(np.append(True, np.diff(derivation.debt) != 0))
    columns = (
        Column("Balance sheet", derivation.balance_sheet_dates[first], "date"),
        Column("First used on", history.dates[first], "date"),
        Column("Default point" + unit, derivation.debt[first], "amount"),
        Column("Market value then" + unit, derivation.equity[first], "amount"),
        Column("Implied assets then" + unit, history.values[first], "amount"),
    )
    note = (
        f"A balance sheet counts from {lag_days} days after its date. Each day's return holds the debt at the "
        "day before's."
    )
    return Table("How the balance sheets were aligned", columns, note)


def alignment(workspace: Workspace) -> Section:
    derivation = derivation_of(workspace.issuer, workspace.watch)
    if derivation is None:
        raise MissingInput(
            "For a market value or share price, give the liabilities under Assets from market value. The assets that "
            "they imply then appear here, and feed the other tabs."
        )
    history = derivation.history
    scale, unit = amount_scale(history.values.max(), history.currency)
    traces = (
        Trace("Implied assets", history.dates, history.values / scale),
        Trace("Default point", history.dates, derivation.debt / scale, INK, "dashed"),
        Trace("Market value", history.dates, derivation.equity / scale, MUTED),
    )
    note = (
        f"Equity is a one-year call on the assets, whose volatility settles at {percent(derivation.volatility)} a year."
    )
    chart = Chart("Assets implied by the market value", Axis("Date", "date"), Axis("Amount" + unit), traces, note=note)
    return Section("Implied assets", (chart, _alignment_table(derivation, workspace.watch.lag_days)))
