"""Every input, method, seed and checksum behind a report."""

import contextlib
from collections.abc import Callable, Iterable
from typing import Any

from core.analysis.bonds import setup_of
from core.analysis.fits import models_of
from core.analysis.histories import balance_lines, debt_form, file_history, share_counts
from core.common.cases import Case, field_spec
from core.common.errors import InputError
from core.common.formatting import in_brackets
from core.common.typed_text import editable_number
from core.common.version import __version__
from core.importing.choices import LISTED_KINDS
from core.report.describe import Block, Section, Table
from core.report.fit import parameter_table
from core.report.views import Topic
from core.workspace import basket_cells
from core.workspace.model import Workspace
from core.workspace.storage import sources_in

_METHODS: dict[Topic, str] = {
    "data": "Log returns between successive observations. A return across a gap is left out. Assets implied "
    "by a market value treat equity as a one-year call on them, with their volatility found by iteration.",
    "fit": "Normal by sample mean and standard deviation; Gram-Charlier by maximum likelihood inside its valid region; "
    "Variance Gamma by maximum likelihood, or interval likelihood where that is unbounded. The recommendation rests on "
    "BIC. Chi-square bins have equal fitted probability. Other p-values and intervals come from a "
    "parametric bootstrap.",
    "bond": "A structural model: default on the first payment date on which the assets are below a threshold (Geske "
    "1977, or the solvency rule). Thresholds come from the risk-neutral law. One and two payments are accurate at any "
    "depth; more use a Fourier grid with a floor of one in ten billion. Time is ACT/365.",
    "note": "The one-factor Gaussian copula of Wu (2011), with an issuer that can default, integrated "
    "exactly over time "
    "and the factor. No coupon accrues on default. Hazards from CDS quotes are piecewise constant (quarterly premiums "
    "with accrual, ACT/360).",
    "watchlist": "Merton's model with a one-year horizon and the iterated asset volatility. Each balance sheet counts "
    "only from its publication, and each return holds the debt at the previous day's value.",
}
_GIVEN_PARAMETERS = {
    "typed": "The parameters in use were typed in. Refits, for tests and intervals, are as follows. ",
    "moments": "The parameters in use match the sample's moments. Refits, for tests and intervals, are as follows. ",
}
_TERM_SHEET = {"coupon_rate", "frequency", "issue_date", "maturity_date", "day_count"}


def _lines(case: Case, leave_out: Iterable[str] = ()) -> list[tuple[str, str]]:
    """Each declared field that has a value, as its form shows it."""
    lines = []
    for name, value in case:
        spec = field_spec(type(case), name)
        if value is None or value == "" or not spec.help or name in leave_out:
            continue
        text = dict(spec.choices).get(value) or ("Yes" if value is True else "No" if value is False else None)
        if text is None and isinstance(value, float | int):
            text = editable_number(value, spec.unit, 15 if spec.unit == "amount" else 10) + spec.suffix
        lines.append((spec.label, text or str(value)))
    return lines


def _inputs(title: str, lines: list[tuple[str, str]]) -> Table:
    """Two columns of pairs, to save paper."""
    half = -(-len(lines) // 2)
    padded = [*lines, ("", "")]
    return Table.of_rows(
        title, ["Input", "Value", "Input ", "Value "], ((*padded[i], *padded[half + i]) for i in range(half))
    )


def _data(workspace: Workspace) -> list[Block]:
    issuer = workspace.issuer
    if issuer.source is None:
        return [
            _inputs(
                "Data",
                _lines(issuer.market) + _lines(workspace.watch, ["window", "lag_days", "limit"]),
            )
        ]
    history = file_history(issuer)
    used: dict[str, object] = {
        "kind": history.kind,
        "unit": history.unit,
        "currency": history.currency,
        "periods_per_year": history.periods_per_year,
    }
    lines = _lines(history.series.choices) + _lines(issuer.treatment.model_copy(update=used))
    if history.kind in LISTED_KINDS and (form := debt_form(issuer)):
        shares = share_counts(issuer)
        used = {"debt_form": form, "shares_unit": shares and shares[1]}
        lines += _lines(issuer.market.model_copy(update=used), ["unit", "second_sheet", "second_column"])
        lines += [
            ("Balance sheet", f"{s.choices.sheet or ''} {s.choices.column} × {unit:,.0f}".strip())
            for s, unit in balance_lines(issuer)
        ]
        lines += _lines(workspace.watch, ["as_of", "window", "limit"])
    return [_inputs("Data", lines)]


def _fit(workspace: Workspace) -> list[Block]:
    choice, inputs = models_of(workspace.issuer, workspace.watch), workspace.issuer.fit
    periods = ("Periods per year", f"{choice.models[choice.kind].periods_per_year:g}")
    lines = _lines(inputs.but(model=choice.kind)) + (
        _lines(inputs.typed) if inputs.parameters == "typed" else [periods]
    )
    return [_inputs("Distribution fit", lines)]


def _bond(workspace: Workspace) -> list[Block]:
    setup = setup_of(workspace.issuer, workspace)
    typed = setup.inputs.form == "typed"
    unused = (_TERM_SHEET if typed else set()) | (
        set() if setup.inputs.market_yield is not None else {"continuous_yield"}
    )
    unused |= set() if setup.inputs.liabilities else {"liabilities_include_bond"}
    blocks: list[Block] = [
        _inputs("Bond", _lines(setup.inputs, unused)),
        parameter_table({setup.choice.kind: setup.case.model}),
    ]
    if typed:
        heads: list[Any] = ["Date", ("Years", "number"), ("Coupon" + in_brackets(setup.inherited.currency), "amount")]
        pairs = zip(setup.inputs.payments, setup.case.payments, strict=True)
        rows = ((row.time if isinstance(row.time, str) else "", paid.time, paid.coupon) for row, paid in pairs)
        blocks.append(Table.of_rows("Typed payments", heads, rows))
    return blocks


def _note(workspace: Workspace) -> list[Block]:
    given = workspace.note.rows
    rows = ([basket_cells.cell_text(row, column, workspace) for column in basket_cells.COLUMNS] for row in given)
    table = Table.of_rows(
        "Basket quotes",
        ["Name", "Credit from", "Quote", "Recovery %", "Own loading"],
        rows,
        note="The last row is the note's issuer.",
    )
    return [_inputs("Note", _lines(workspace.note)), table]


def appendix(workspace: Workspace, topics: list[Topic]) -> Section:
    blocks: list[Block] = []
    builders: dict[Topic, Callable[[Workspace], list[Block]]] = {
        "data": _data,
        "fit": _fit,
        "bond": _bond,
        "note": _note,
        "watchlist": lambda w: [_inputs("Watchlist", _lines(w.watch))],
    }
    needed = set(topics) | ({"data", "fit"} if "bond" in topics else {"data"} if "fit" in topics else set())
    for topic in (topic for topic in builders if topic in needed):
        with contextlib.suppress(InputError):  # an earlier tab may be empty, with its values typed in a later one
            blocks += [
                block
                for block in builders[topic](workspace)
                if not isinstance(block, Table) or len(block) > 1 or block.title != "Data"
            ]
    methods = {**_METHODS, "fit": _GIVEN_PARAMETERS.get(workspace.issuer.fit.parameters, "") + _METHODS["fit"]}
    blocks.append(Table.of_rows("Methods", ["Part", "Method"], ((t.capitalize(), methods[t]) for t in topics)))
    relevant = (
        workspace
        if {"watchlist", "note"} & set(topics)
        else workspace.model_copy(update={"issuers": (workspace.issuer,)})
    )
    files = dict.fromkeys((s.name, s.checksum) for s in sources_in(relevant) if s is not workspace.report.logo)
    if files:
        blocks.append(Table.of_rows("Data files", ["File", "SHA-256"], files))
    blocks.append(f"Computed by Obligor {__version__}. Every simulation and bootstrap uses the seed {workspace.seed}.")
    return Section("Inputs and methods", tuple(blocks))
