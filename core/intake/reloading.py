"""A newer file in the place of an issuer's own, read as that one was."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from core.analysis.histories import balance_lines, debt_form, debts_of, file_history
from core.common.errors import Ambiguity, InputError
from core.common.progress import counted
from core.history.history import build_history
from core.history.treatment import unit_name
from core.importing import headers
from core.importing.choices import LEVELS, LISTED_KINDS, RETURNS, SERIES_KINDS, ImportChoices
from core.importing.panel import Dated
from core.importing.reader import read_series
from core.importing.series import Series
from core.importing.source import Source
from core.importing.table import NotInTable
from core.intake.opening import table_source
from core.market.listing import positive
from core.workspace.model import Issuer

_MOST_REMARKS = 6
_STATED = ("kind", "unit", "currency")
_WORDS: dict[str, tuple[str, Any]] = {
    "kind": ("kind of series", lambda kind: SERIES_KINDS[kind].lower()),
    "unit": ("unit", unit_name),
    "currency": ("currency", str),
    "balance_unit": ("unit of the balance sheets", unit_name),
}


@dataclass(frozen=True)
class Reloaded:
    """`remarks` say where the new file is silent, or says something else than the old one."""

    issuers: list[Issuer]
    remarks: list[str]


def _carried(name: str, given: Any, before: Any, after: Any, remarks: list[str]) -> Any:
    """What stays set. The old file speaks where the new one is silent; what the new one newly states overrules all."""
    what, spelled = _WORDS[name]
    if after is None:
        if given is None and before is not None:
            remarks.append(f"The new file does not state the {what}, so it stays {spelled(before)}.")
        return before if given is None else given
    if after == before:
        return given
    if (given or before) not in (None, after):
        remarks.append(f"The new file states the {what}: {spelled(after)}, no longer {spelled(given or before)}.")
    return None


def _read_as_before(source: Source, choices: ImportChoices, returns: bool) -> Series:
    """A header may change in its wording or unit, as long as it plainly names the same quantity."""
    try:
        return read_series(source, choices, returns)
    except NotInTable as missing:
        with contextlib.suppress(InputError):
            series = read_series(source, choices.but(column=None), returns)
            names = (choices.column or "", series.choices.column or "")
            if any(all(headers.match(name, role) >= 3 for name in names) for role in headers.DEFAULT_ROLES):
                return series
        raise missing from None


def _amounts(issuer: Issuer) -> dict[str, Dated]:
    found = {}
    with contextlib.suppress(InputError):
        history = file_history(issuer)
        if history.kind in LEVELS:
            found["values"] = Dated(history.dates, history.values * history.unit)
        if history.kind in LISTED_KINDS and debt_form(issuer) != "typed":
            found["liabilities"] = positive(debts_of(issuer))
    return found


def _rescaled(issuer: Issuer, fresh: Issuer) -> Iterator[str]:
    """The past does not change by much, unless the unit did or the file is another issuer's."""
    before, after = _amounts(issuer), _amounts(fresh)
    for what in before.keys() & after.keys():
        _, old, new = np.intersect1d(before[what].dates, after[what].dates, return_indices=True)
        if len(old) and not 2 / 3 < (ratio := np.median(after[what].values[new] / before[what].values[old])) < 3 / 2:
            yield (
                f"On the dates that both files have, the {what} are now {ratio:,.4g} times what they were. Check the "
                "unit, or undo."
            )


def _with_series(issuer: Issuer, source: Source, remarks: list[str]) -> Issuer:
    choices, treatment, before, after = issuer.choices, issuer.treatment, None, None
    with contextlib.suppress(InputError):
        before = file_history(issuer).series
        choices = choices.but(sheet=before.choices.sheet, column=before.choices.column)
    try:
        after = _read_as_before(source, choices, treatment.kind in RETURNS)
        if choices.column and after.choices.column != choices.column:
            remarks.append(f"It has no column '{choices.column}', so '{after.choices.column}' was read.")
            choices = choices.but(column=after.choices.column)
        kept = {
            name: _carried(name, getattr(treatment, name), getattr(before, name, None), getattr(after, name), remarks)
            for name in _STATED
            if name != "kind" or treatment.kind not in RETURNS  # that one also decides how the file is read
        }
        build_history(after, treatment.but(**kept))
    except Ambiguity:  # until it is answered, nothing is known of what the file states
        kept = {name: getattr(treatment, name) or getattr(before, name, None) for name in _STATED}
        remarks.append("It raises a question, so the unit and currency stay as they were. Check them after answering.")
    except InputError as error:
        cause = f"{error.reason.partition(' Choose')[0]} Open it as a new issuer instead."
        raise InputError(f"{source.name} cannot be read as before, so nothing was changed. {cause}") from None
    return issuer.but(source=source, choices=choices, treatment=treatment.but(**kept))


def _stated_balance_units(issuer: Issuer) -> set[float | None]:
    try:
        listed = file_history(issuer).kind in LISTED_KINDS
        return {series.unit for series, _ in balance_lines(issuer)} if listed else set()
    except InputError:
        return set()


def _balance_unit(issuer: Issuer, fresh: Issuer, remarks: list[str]) -> float | None:
    given, before, after = issuer.market.unit, _stated_balance_units(issuer), _stated_balance_units(fresh)
    if before == after:
        return given
    if len(after) > 1 or (len(before) > 1 and after == {None}):  # one setting cannot stand for two units
        remarks.append("The lines of the balance sheets differ in their units, or did. Check Implied assets.")
        return None if len(after) > 1 else given
    return _carried("balance_unit", given, before.pop() if len(before) == 1 else None, next(iter(after), None), remarks)


def reloaded(issuer: Issuer, old: Source, new: Source, remarks: list[str]) -> Issuer:
    """The issuer with `new` wherever it has `old`: for its series, its balance sheets or both."""
    fresh = _with_series(issuer, new, remarks) if issuer.source == old else issuer
    market = fresh.market.but(source=new) if issuer.market.source == old else fresh.market
    if (issuer.market.source or issuer.source) == old:
        market = market.but(unit=_balance_unit(issuer, fresh.but(market=market), remarks))
    fresh = fresh.but(market=market)
    remarks += _rescaled(issuer, fresh)
    return fresh


def reload_all(issuers: tuple[Issuer, ...], paths: dict[Source, Path]) -> Reloaded:
    """Every issuer that uses one of the old files, with what is now at its path."""
    files, changed, remarks = {old: table_source(path) for old, path in paths.items()}, [], list[str]()
    for issuer in counted(issuers):
        fresh = issuer
        for old in files.keys() & {issuer.source, issuer.market.source}:
            fresh = reloaded(fresh, old, files[old], remarks)
        changed += [] if fresh is issuer else [fresh]
    return Reloaded(changed, list(dict.fromkeys(remarks))[:_MOST_REMARKS])
