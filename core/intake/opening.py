"""Files and pasted cells on their way into a workspace. A file that holds no history never gets there."""

from pathlib import Path

from core.common.errors import InputError
from core.history.treatment import Treatment
from core.importing.choices import ImportChoices
from core.importing.layout import NoHistory
from core.importing.meaning import name_in
from core.importing.reader import each_issuer, grid_of, read_series
from core.importing.source import Source, read_source
from core.workspace.model import Issuer


def _undated_returns(source: Source) -> bool:
    """A bare column of small numbers of both signs."""
    try:
        values = read_series(source, ImportChoices(), returns=True).values
    except InputError:
        return False
    return len(values) >= 8 and -5 < values.min() < 0 < values.max() < 5


def _require_table(source: Source) -> Source:
    try:
        grid_of(source, ImportChoices())
    except InputError as error:
        raise InputError(f"{source.name}: {error.reason}") from None
    return source


def table_source(path: Path) -> Source:
    """The file, if it holds a table at all."""
    return _require_table(read_source(path))


def new_issuer(source: Source) -> Issuer:
    """An issuer for the file. Questions about it, and cells that an import choice may mend, wait in the Data tab."""
    issuer = Issuer(name=name_in(source.name)[:200], source=source)
    _require_table(source)
    try:
        return issuer.but(name=read_series(source, issuer.choices).name[:200])
    except NoHistory as error:
        if _undated_returns(source):
            return issuer.but(treatment=Treatment(kind="log_returns"))
        raise InputError(f"{source.name}: {error.reason}") from None
    except InputError:
        return issuer


def answered(issuer: Issuer, option: str, value: str) -> Issuer:
    """The issuer with one question about its file settled. An issuer picked from a table takes that name."""
    changed = issuer.but(choices=issuer.choices.but(**{option: value}))
    if option in ("issuer", "column") and issuer.source:
        try:
            return changed.but(name=read_series(issuer.source, changed.choices).name[:200])
        except InputError:
            return changed.but(name=value[:200]) if option == "issuer" else changed
    return changed


def all_issuers(issuer: Issuer, option: str) -> list[Issuer]:
    """One issuer for each that the issuer's table lists, or for each of its columns."""
    assert issuer.source is not None
    found = each_issuer(issuer.source, issuer.choices.but(**{option: None}))
    return [
        issuer.model_copy(update={"name": name[:200] or "Issuer", "choices": choices})
        for name, choices in found.items()
    ]
