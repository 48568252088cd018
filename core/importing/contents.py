"""What a file holds: its sheets of evidence, and the issuers in each."""

from dataclasses import dataclass

from core.common.errors import InputError
from core.importing.choices import ImportChoices
from core.importing.layout import NoHistory
from core.importing.lines import context_item, has_a_column_for_each_issuer, item_labelled
from core.importing.reader import issuer_columns, sheets_of, table_of
from core.importing.source import Source
from core.importing.table import Table


@dataclass(frozen=True)
class Contents:
    """`parts` are the choices that read each issuer of each sheet."""

    parts: list[ImportChoices]
    unused_sheets: list[str]


def _labels_issuers(table: Table) -> list[str]:
    """Under two header rows, as when each ticker has its own Close and Volume."""
    columns = issuer_columns(table, ImportChoices())
    named = all(len(column.labels) > 1 and name in column.labels for name, column in columns.items())
    items = [[label for label in column.labels if item_labelled(label)] for column in columns.values()]
    like_tickers = all(name.upper() == name or name.endswith(" Equity") for name in columns)
    return list(columns) if len(columns) > 1 and named and all(items) and like_tickers else []


def each_issuer(source: Source, choices: ImportChoices, every_column: bool = False) -> list[ImportChoices]:
    """The choices for each issuer of a long or wide table; those given, for a table of one."""
    table = table_of(source, choices)
    if choices.issuer:
        names = []
    elif key := table.issuer_column:
        names = list(table.groups(key))
    elif has_a_column_for_each_issuer(table, source.name):
        names = [column.name for column in table.value_columns]
    else:
        names = list(issuer_columns(table, choices)) if every_column else _labels_issuers(table)
    settled = choices.but(sheet=table.layout.grid.sheet)
    return [settled.model_copy(update={"issuer": name}) for name in names] or [settled]


def _says_what_it_is(table: Table) -> bool:
    labels = (
        label for column in table.value_columns for label in column.labels if not (label.isupper() and len(label) < 5)
    )
    return any(map(item_labelled, labels)) or context_item(table, "") is not None


def contents_of(source: Source, given: ImportChoices) -> Contents:
    """Of several sheets, those that say what they hold. Where none does, the file raises its question later."""
    sheets = sheets_of(source)
    parts, unused = [], []
    for sheet in sheets if len(sheets) > 1 and not given.sheet else ():
        choices = given.but(sheet=sheet)
        try:
            found = each_issuer(source, choices) if _says_what_it_is(table_of(source, choices)) else []
        except NoHistory:
            continue
        parts += found
        unused += [] if found else [sheet]
    if parts:
        return Contents(parts, unused)
    try:
        return Contents(each_issuer(source, given), [])
    except InputError:
        return Contents([given], [])
