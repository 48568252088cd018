"""From a file's bytes to its series. The kind of file is recognised by its content, never by its name."""

from core.common.errors import Ambiguity, Answer, InputError
from core.common.formatting import listed
from core.common.memo import memo
from core.importing import workbooks
from core.importing.choices import ImportChoices
from core.importing.extract import candidate_columns, extract
from core.importing.grid import Grid
from core.importing.layout import Column, NoHistory, find_layout
from core.importing.series import Series
from core.importing.source import Source
from core.importing.table import NotInTable, Table
from core.importing.text_files import read_text

# The choices that pick a series from a table, as against those that shape the table.
_PICKING = dict.fromkeys(("column", "issuer", "liabilities_column", "equity_column", "duplicates"))


@memo(8)
def sheets_of(source: Source) -> tuple[str, ...]:
    """Empty for a text file."""
    return workbooks.sheet_names(source.content) if workbooks.is_workbook(source.content) else ()


@memo(4)
def _grid(source: Source, sheet: str | None, encoding: str | None, separator: str | None) -> Grid:
    return (
        read_text(source.content, encoding, separator) if sheet is None else workbooks.read_sheet(source.content, sheet)
    )


def _sheet(source: Source, wanted: str | None) -> str | None:
    sheets = sheets_of(source)
    if not sheets or wanted is None or wanted in sheets:
        return (wanted or sheets[0]) if sheets else None
    for sheet in sheets:
        if sheet.strip().casefold() == wanted.strip().casefold():
            return sheet
    raise InputError(
        f"There is no sheet '{wanted}'. Choose among {listed([repr(name) for name in sheets], 25)}.", "sheet"
    )


def grid_of(source: Source, choices: ImportChoices) -> Grid:
    """The raw cells of the chosen sheet, or of the first."""
    return _grid(source, _sheet(source, choices.sheet), choices.encoding, choices.separator)


@memo(4)
def _table(source: Source, choices: ImportChoices, dates_optional: bool) -> Table:
    return Table(find_layout(grid_of(source, choices), choices, dates_optional), choices)


def table_of(source: Source, choices: ImportChoices, dates_optional: bool = False) -> Table:
    """The chosen sheet laid out, or the only one that can hold the chosen series."""
    sheet = (
        choices.sheet if choices.sheet or len(sheets_of(source)) < 2 else _find_sheet(source, choices, dates_optional)
    )
    return _table(source, choices.model_copy(update={**_PICKING, "sheet": _sheet(source, sheet)}), dates_optional)


@memo(8)
def _find_sheet(source: Source, choices: ImportChoices, dates_optional: bool) -> str:
    answers, with_assets, refusals = [], [], []
    for sheet in sheets_of(source):
        try:
            table = table_of(source, choices.but(sheet=sheet), dates_optional)
            by_label = not choices.issuer or table.issuer_rows(choices.issuer) is None
            columns = candidate_columns(table, choices, by_label)
        except (NoHistory, NotInTable) as refusal:
            refusals.append(refusal)
            continue
        answers.append(Answer(sheet, f"{len(table.cells):,} rows of {listed([c.name for c in columns], 3)}"))
        if len(columns) == 1 and table.with_role("assets", columns):
            with_assets.append(sheet)
    if not answers:
        raise next((refusal for refusal in refusals if isinstance(refusal, NotInTable)), refusals[0])
    if len(answers) == 1 or len(with_assets) == 1:
        return with_assets[0] if with_assets else answers[0].value
    raise Ambiguity(f"{len(answers)} sheets of the workbook hold histories. Which one?", "sheet", tuple(answers))


def read_series(source: Source, choices: ImportChoices, returns: bool = False) -> Series:
    """With `returns`, the column holds returns, and dates are optional."""
    return extract(table_of(source, choices, returns), choices, source.name, returns)


def issuer_columns(table: Table, choices: ImportChoices) -> dict[str, Column]:
    """A wide table's columns, each named by the header cell that sets it apart."""
    columns = candidate_columns(table, choices, by_label=False)
    if len(columns) == 1 and len(columns[0].name) <= 3 and not (choices.column or table.key_columns):
        columns = list(table.value_columns)  # AT is a ticker here, not Compustat's total assets
    shared = set.intersection(*(set(column.labels) for column in columns)) if len(columns) > 1 else set()
    names = [next((label for label in column.labels if label not in shared), column.name) for column in columns]
    return dict(
        zip(names if len(set(names)) == len(names) else [column.name for column in columns], columns, strict=True)
    )
