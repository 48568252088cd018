"""The note's case, from the basket table."""

import contextlib
import math
from typing import Any

from core.analysis.bonds import bond_of
from core.analysis.histories import unit_doubts
from core.bond.results import BondResult
from core.common.errors import InputError, MissingInput
from core.common.formatting import listed
from core.common.memo import memo
from core.common.progress import checkpoint
from core.curves.quotes import MAX_HAZARD
from core.curves.sources import curve_of
from core.note.case import Name, NoteCase
from core.note.exact import price_note
from core.workspace.basket_cells import check_row
from core.workspace.model import BasketRow, NoteInputs, Workspace

price_of = memo(8)(price_note)


def hazard_points(result: BondResult) -> list[dict[str, float]]:
    """Hazards that reproduce the bond's risk-neutral cumulative probability on each date on which it can default."""
    points, start, before = [], 0.0, 0.0
    for payment in result.payments:
        if payment.threshold > 0:
            total = -math.log1p(-min(payment.cumulative_default_probability, 1 - 1e-15))
            points.append(
                {"time": payment.time, "hazard": min(max(total - before, 0) / (payment.time - start), MAX_HAZARD)}
            )
            start, before = payment.time, total
    return points


def _from_bond(row: BasketRow, workspace: Workspace) -> list[dict[str, float]]:
    issuer = next(issuer for issuer in workspace.issuers if issuer.key == row.quote)
    try:
        return hazard_points(bond_of(issuer, workspace)[1])
    except InputError as error:
        raise InputError(f"{issuer.name} has no result in the bond tab. {error.reason}", "quote") from None


def note_rate(workspace: Workspace) -> float:
    return workspace.note_terms.rate if workspace.note.rate is None else workspace.note.rate


def credit_of(row: BasketRow, workspace: Workspace) -> dict[str, Any]:
    """One row as a case's name. Its errors are located by the table's columns."""
    for column, reason in check_row(row, workspace).items():
        raise InputError(reason, column)
    credit: dict[str, Any] = {"name": row.name, "recovery": row.recovery}
    if row.source == "bond":
        credit["hazard_curve"] = _from_bond(row, workspace)
    elif isinstance(row.quote, tuple):
        credit["cds_curve"] = [{"tenor": tenor, "spread": spread} for tenor, spread in row.quote]
    else:
        credit[row.source] = row.quote
    try:
        curve_of(Name.parse(credit), note_rate(workspace))
    except InputError as error:
        raise InputError(error.reason, "quote") from None
    return credit


def case_of(workspace: Workspace) -> NoteCase:
    inputs = workspace.note
    if not inputs.names:
        raise MissingInput("Add the reference names: type them, paste them from Excel, or import a file of CDS quotes.")
    credits = []
    for position, row in enumerate(inputs.rows):
        checkpoint()
        try:
            credits.append(credit_of(row, workspace))
        except InputError as error:
            where: tuple[str | int, ...] = ("names", position) if position < len(inputs.names) else ("issuer", 0)
            raise InputError(f"{row.name or f'Name {position + 1}'}: {error.reason}", *where, *error.field) from None
    terms = {name: getattr(inputs, name) for name in NoteCase.model_fields.keys() & NoteInputs.model_fields}
    names = [{**credit, "rho": row.rho} for credit, row in zip(credits, inputs.names, strict=False)]
    return NoteCase.parse({**terms, "rate": note_rate(workspace), "names": names, "issuer": credits[-1]})


def input_warnings(workspace: Workspace) -> list[str]:
    """About inputs that the user may not have meant: placeholders, and curves that end early."""
    keys = workspace.note.linked_keys
    warnings = []
    if meagre := [
        row.name for row in workspace.note.rows if isinstance(row.recovery, float) and 0 < row.recovery < 0.01
    ]:
        warnings.append(f"The recovery of {listed(meagre, 3)} is under 1%. The table is in percent: for 40%, type 40.")
    for issuer in (issuer for issuer in workspace.issuers if issuer.key in keys):
        with contextlib.suppress(InputError):  # typed values need no file
            warnings += unit_doubts(issuer)
        if issuer.bond.face is None:
            warnings.append(
                f"{issuer.name}'s probabilities come from a placeholder bond. Enter its terms in the bond tab."
            )
        last = bond_of(issuer, workspace)[1].payments[-1].time
        if last < workspace.note.maturity - 0.05:
            warnings.append(f"{issuer.name}'s bond ends after {last:.3g} years; its last hazard is used from then on.")
    if workspace.note.issuer == NoteInputs().issuer:
        warnings.append("The note's issuer is a placeholder, with a hazard of 1%. Enter its own name and credit.")
    return warnings
