"""A file of yields on its way into a currency's terms."""

import json
import math
import re
from collections.abc import Sequence
from pathlib import Path

from core.common.errors import InputError
from core.common.formatting import plural
from core.importing import headers
from core.importing.source import Source, read_source
from core.importing.yield_curves import YieldCurves, read_yield_curves
from core.intake.edits import Outcome, with_files
from core.workspace.currencies import CurrencyTerms, CurveFile, CurveRow
from core.workspace.editing import with_terms
from core.workspace.evidence import StoredReading
from core.workspace.model import Workspace

_SAYS_YIELDS = re.compile(r"\b(yields?|treasury|zero rates?|spot rates?|(swap|rate|ois) curves?)\b")
_FEWEST_TENORS = 3


def _as_terms(terms: CurrencyTerms, source: Source, curves: YieldCurves) -> CurrencyTerms:
    form = "zero_rates" if curves.zero_rates else "par_yields" if terms.form == "flat" else terms.form
    if curves.dates is None:
        return terms.but(form=form, file=None, rows=[CurveRow(tenor=t, quote=y) for t, y in curves.on()[1]])
    rows = [[None if math.isnan(quote) else quote for quote in row] for row in curves.yields.tolist()]
    history = {"tenors": curves.tenors.tolist(), "dates": curves.dates.astype(str).tolist(), "rows": rows}
    return terms.but(form=form, file=CurveFile(source=source, reading=StoredReading.of(json.dumps(history).encode())))


def _with_curves(outcome: Outcome, terms: CurrencyTerms, source: Source, curves: YieldCurves) -> Outcome:
    terms = _as_terms(terms, source, curves)
    what = f"{plural(len(curves.tenors), 'tenor')} of {terms.form.replace('_', ' ')}"
    outcome.gathered.changes.remarks += [
        f"The {terms.currency or 'risk-free'} curve now comes from {source.name}: {what}. {curves.unit}",
        *curves.notes,
    ]
    return Outcome(with_terms(outcome.workspace, terms), outcome.gathered)


def with_curve_file(workspace: Workspace, terms: str, path: Path) -> Outcome:
    """`terms` is the workspace's name for the currency's terms."""
    source = read_source(path)
    return _with_curves(Outcome(workspace), getattr(workspace, terms), source, read_yield_curves(source))


def _curves_in(path: Path) -> tuple[Source, YieldCurves] | None:
    said = headers.words(path.stem)
    if not _SAYS_YIELDS.search(said) or "cds" in said.split():
        return None
    try:
        curves = read_yield_curves(source := read_source(path))
    except InputError:
        return None
    return (source, curves) if len(curves.tenors) >= _FEWEST_TENORS else None


def with_drop(workspace: Workspace, paths: Sequence[Path]) -> Outcome:
    """Files whose names speak of yields become curves, in the currency that they name or else the issuer's."""
    curves = {path: found for path in paths if (found := _curves_in(path))}
    rest = [path for path in paths if path not in curves]
    outcome = with_files(workspace, rest) if rest else Outcome(workspace)
    for source, read in curves.values():
        own = outcome.workspace.terms.currency
        treasury = "USD" if own and re.search(r"(?i)\bus.?treasury|daily.treasury", source.name) else None
        currency = headers.currency_in(source.name) or treasury or own
        outcome = _with_curves(outcome, outcome.workspace.terms_in(currency), source, read)
    return outcome
