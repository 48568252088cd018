"""What the forms show in their blank fields, and offer in their lists. A failure here only leaves a hint out."""

import contextlib
import re
from dataclasses import dataclass, field
from typing import Any

from core.analysis.bonds import Inherited, filled, inherited_by, schedule_for
from core.analysis.fits import models_of
from core.analysis.histories import balance_lines, debt_form, file_history, history_of, share_counts
from core.common.errors import InputError
from core.importing.choices import LISTED_KINDS, RETURNS, ImportChoices
from core.importing.reader import sheets_of, table_of
from core.importing.source import Source
from core.workspace.editing import Path
from core.workspace.model import Issuer, TypedParameters, Workspace

_MOST_OPTIONS = 1000


@dataclass
class Hints:
    """`automatic` is the value that a blank field takes, `origins` where it is from, and `options` its choices."""

    automatic: dict[Path, Any] = field(default_factory=dict)
    origins: dict[Path, str] = field(default_factory=dict)
    options: dict[Path, list[str]] = field(default_factory=dict)
    currency: str = ""


def _table_options(
    hints: Hints, prefix: Path, source: Source, choices: ImportChoices, returns: bool = False
) -> list[str]:
    numeric: list[str] = []
    with contextlib.suppress(InputError):
        hints.options[*prefix, "sheet"] = list(sheets_of(source))
        table = table_of(source, choices, returns)
        numeric = [column.name for column in table.layout.columns if column.numeric][:_MOST_OPTIONS]
        every = [column.name for column in table.layout.columns][:_MOST_OPTIONS]
        hints.options |= {(*prefix, name): numeric for name in ("column", "liabilities_column", "equity_column")}
        hints.options |= {(*prefix, name): every for name in ("date_column", "issuer_column")}
        hints.options[*prefix, "issuer"] = (
            list(table.groups(key))[:_MOST_OPTIONS] if (key := table.issuer_column) else []
        )
    return numeric


def _market(hints: Hints, issuer: Issuer, source: Source) -> None:
    prefix, market = ("issuer", "market"), issuer.market
    hints.automatic[*prefix, "debt_form"] = debt_form(issuer)
    with contextlib.suppress(InputError):
        if shares := share_counts(issuer):
            hints.automatic[*prefix, "shares_unit"] = shares[1]
    source = market.source or source
    hints.options[*prefix, "second_sheet"] = list(sheets_of(source))
    sheets = [market.choices.sheet, market.second_sheet]
    with contextlib.suppress(InputError):
        lines = balance_lines(issuer)
        for position, ((series, unit), names) in enumerate(
            zip(lines, (("choices", "sheet"), ("second_sheet",)), strict=False)
        ):
            sheets[position] = hints.automatic[*prefix, *names] = series.choices.sheet
            hints.automatic[(*prefix, "second_column") if position else (*prefix, "choices", "column")] = (
                series.choices.column
            )
            hints.automatic[*prefix, "unit"] = unit
    second = market.choices.but(sheet=sheets[1] or sheets[0])
    hints.options[*prefix, "second_column"] = _table_options(Hints(), prefix, source, second)
    columns = _table_options(hints, (*prefix, "choices"), source, market.choices.but(sheet=sheets[0]))
    if market.source:
        counts = [name for name in columns if re.search("(?i)share|saham|aktie|action|csho|shrout", name)]
        hints.options[*prefix, "shares_column"] = list(
            dict.fromkeys([*counts, *hints.options[*prefix, "shares_column"]])
        )


def _data(hints: Hints, workspace: Workspace) -> None:
    issuer = workspace.issuer
    if issuer.source is None:
        return
    numeric = _table_options(
        hints, ("issuer", "choices"), issuer.source, issuer.choices, issuer.treatment.kind in RETURNS
    )
    hints.options["issuer", "market", "shares_column"] = numeric
    history = file_history(issuer)
    hints.currency = history.currency
    hints.automatic |= {("issuer", "choices", name): value for name, value in history.series.choices}
    dates = history.series.dates
    automatic = {
        "kind": history.kind,
        "currency": history.currency,
        "unit": history.unit,
        "periods_per_year": history.periods_per_year,
    }
    automatic |= {"start": dates[0].item(), "end": dates[-1].item()} if history.series.dated else {}
    hints.automatic |= {("issuer", "treatment", name): value for name, value in automatic.items()}
    if history.kind in LISTED_KINDS:
        _market(hints, issuer, issuer.source)


def _fit(hints: Hints, workspace: Workspace) -> None:
    issuer = workspace.issuer
    with contextlib.suppress(InputError):
        hints.automatic["issuer", "fit", "model"] = models_of(
            issuer.but(fit=issuer.fit.but(model=None)), workspace.watch
        ).kind
    hints.automatic["issuer", "fit", "typed", "periods_per_year"] = history_of(issuer, workspace.watch).periods_per_year


def _bond(hints: Hints, workspace: Workspace) -> None:
    issuer, prefix, inherited = workspace.issuer, ("issuer", "bond"), Inherited()
    with contextlib.suppress(InputError):
        inherited = inherited_by(issuer, workspace)
    hints.currency = inherited.currency
    complete = filled(issuer.bond, inherited, workspace.created)
    hints.automatic |= {(*prefix, name): value for name, value in complete if getattr(issuer.bond, name) is None}
    hints.origins |= {
        (*prefix, name): "from the Data tab" for name in ("assets", "liabilities") if getattr(inherited, name)
    }
    hints.origins[*prefix, "face"] = "a placeholder" if complete.face else ""
    with contextlib.suppress(InputError):
        schedule = schedule_for(complete.but(form="term_sheet"))
        hints.automatic[*prefix, "payments"] = [
            (day.isoformat(), p.coupon) for day, p in zip(schedule.dates, schedule.payments, strict=True)
        ]
    _fit(hints, workspace)


def hints_for(topic: str, inputs: Workspace) -> Hints:
    hints = Hints()
    if fill := {"data": _data, "fit": _fit, "bond": _bond}.get(topic):
        with contextlib.suppress(InputError):
            fill(hints, inputs)
    return hints


def fitted_parameters(workspace: Workspace) -> TypedParameters:
    """The likelihood fits, as a starting point for typing."""
    issuer = workspace.issuer
    choice = models_of(issuer.but(fit=issuer.fit.but(parameters="likelihood", model=None)), workspace.watch)
    values: dict[str, Any] = {"observations": choice.observations and min(choice.observations, 100_000)}
    for kind, model in choice.models.items():
        for name, value in model:
            key = "variance_gamma_sigma" if (kind, name) == ("variance_gamma", "sigma") else name
            if key in TypedParameters.model_fields:
                values[key] = float(f"{value:.6g}")
    return TypedParameters.parse(values)
