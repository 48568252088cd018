"""A newer file in the place of an issuer's own, read as that one was."""

import contextlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from core.errors import Ambiguity, InputError
from core.history.history import build_history
from core.history.treatment import unit_name
from core.importing.choices import LISTED_KINDS, RETURNS, SERIES_KINDS
from core.importing.reader import read_series
from core.importing.source import Source
from core.progress import counted
from core.workspace.histories import balance_lines, file_history
from core.workspace.model import Issuer
from core.workspace.opening import table_source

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


def _with_series(issuer: Issuer, source: Source, remarks: list[str]) -> Issuer:
    choices, treatment, before, after = issuer.choices, issuer.treatment, None, None
    with contextlib.suppress(InputError):
        before = file_history(issuer).series
        choices = choices.but(sheet=before.choices.sheet, column=before.choices.column)
    try:
        after = read_series(source, choices, treatment.kind in RETURNS)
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
        raise InputError(f"{source.name} cannot be read as before, so nothing was changed. {error.reason}") from None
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
    return fresh.but(market=market)


def reload_all(issuers: tuple[Issuer, ...], paths: dict[Source, Path]) -> Reloaded:
    """Every issuer that uses one of the old files, with what is now at its path."""
    files, changed, remarks = {old: table_source(path) for old, path in paths.items()}, [], list[str]()
    for issuer in counted(issuers):
        fresh = issuer
        for old in files.keys() & {issuer.source, issuer.market.source}:
            fresh = reloaded(fresh, old, files[old], remarks)
        changed += [] if fresh is issuer else [fresh]
    return Reloaded(changed, list(dict.fromkeys(remarks)))
