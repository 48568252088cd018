"""Edits as pure functions from a workspace to a workspace."""

import datetime
from collections.abc import Sequence
from typing import Any

from core.common.cases import Case, FieldSpec, field_spec
from core.common.errors import InputError
from core.history.treatment import Exclusion
from core.importing.choices import ImportChoices
from core.importing.source import Source
from core.workspace.model import MAX_ISSUERS, BasketRow, Issuer, Workspace

# Field names from the workspace down. A path that starts with "issuer" means the current one.
Path = tuple[str, ...]
_BLANK = Workspace.model_construct()


def value_at(workspace: Workspace, path: Path) -> Any:
    value: Any = workspace
    for step in path:
        value = getattr(value, step)
    return value


def spec_at(path: Path) -> FieldSpec:
    """The declaration of the field at `path`."""
    owner: type[Case] = type(value_at(_BLANK, path[:-1]))
    return field_spec(owner, path[-1])


def _replaced(case: Any, path: Path, value: Any) -> Any:
    if len(path) == 1:
        return case.but(**{path[0]: value})
    return case.model_copy(update={path[0]: _replaced(getattr(case, path[0]), path[1:], value)})


def with_value(workspace: Workspace, path: Path, value: Any) -> Workspace:
    """Raises `InputError` if the value does not suit its field."""
    if path[0] != "issuer":
        return _replaced(workspace, path, value)
    return with_issuers_changed(workspace, [_replaced(workspace.issuer, path[1:], value) if path[1:] else value])


def with_issuers_changed(workspace: Workspace, changed: Sequence[Issuer]) -> Workspace:
    by_key = {issuer.key: issuer for issuer in changed}
    return workspace.model_copy(update={"issuers": tuple(by_key.get(i.key, i) for i in workspace.issuers)})


def is_blank(issuer: Issuer) -> bool:
    return issuer == _BLANK.issuer.model_copy(update={"key": issuer.key})


def with_issuers(workspace: Workspace, added: Sequence[Issuer], replacing: int | None = None) -> Workspace:
    """Add issuers under new keys and distinct names, and show the first. They take the place of a blank one."""
    kept = [issuer for issuer in workspace.issuers if not is_blank(issuer) and issuer.key != replacing]
    if len(kept) + len(added) > MAX_ISSUERS:
        raise InputError(f"A workspace holds at most {MAX_ISSUERS:,} issuers. Use the watchlist command for more.")
    linked = [int(key) for key in workspace.note.linked_keys if isinstance(key, float)]
    last_key = max([*(issuer.key for issuer in workspace.issuers), *linked])  # a dangling link must stay dangling
    names, position = {issuer.name for issuer in kept}, len(kept)
    for key, issuer in enumerate(added, start=last_key + 1):
        name, copy = issuer.name, 1
        while name in names:
            copy += 1
            name = f"{issuer.name[:190]} ({copy})"
        names.add(name)
        kept.append(issuer.model_copy(update={"key": key, "name": name}))
    return workspace.model_copy(update={"issuers": tuple(kept), "current": position})


def without_current_issuer(workspace: Workspace) -> Workspace:
    removed = workspace.issuer
    kept = tuple(issuer for issuer in workspace.issuers if issuer is not removed) or (Issuer(key=removed.key + 1),)
    return workspace.model_copy(update={"issuers": kept, "current": min(workspace.current, len(kept) - 1)})


def with_exclusions(workspace: Workspace, days: Sequence[datetime.date], reason: str | None) -> Workspace:
    """Leave out the returns to these days; with no reason, count them again."""
    kept = [exclusion for exclusion in workspace.issuer.treatment.exclusions if exclusion.date not in days]
    added = [] if reason is None else [Exclusion(date=day, reason=reason) for day in days]
    return with_value(workspace, ("issuer", "treatment", "exclusions"), (*kept, *added))


def with_balance_sheets(issuer: Issuer, source: Source) -> Issuer:
    """The choices that were made for the earlier file go with it."""
    unset = dict.fromkeys(("second_sheet", "second_column", "unit"))
    return issuer.but(market=issuer.market.but(source=source, choices=ImportChoices(), **unset))


def with_shared_balance_sheets(workspace: Workspace) -> Workspace:
    """Every issuer takes its liabilities from where the current one does, under its own name."""
    own = workspace.issuer
    shared = {
        name: getattr(own.market, name) for name in ("debt_form", "source", "second_sheet", "second_column", "unit")
    }
    shared["choices"] = own.market.choices.but(issuer=None)
    others = [issuer.but(market=issuer.market.but(**shared)) for issuer in workspace.issuers if issuer is not own]
    return with_issuers_changed(workspace, others)


def with_basket_rows(workspace: Workspace, rows: Sequence[BasketRow]) -> Workspace:
    """Names already in the basket are brought up to date; the others stay."""
    sent = {row.name for row in rows}
    kept = [row for row in workspace.note.names if row.name not in sent]
    return with_value(workspace, ("note", "names"), (*kept, *rows))
