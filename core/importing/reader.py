"""From a file's sheets to the table that the choices mean, and its series."""

from core.common.errors import Ambiguity, Answer
from core.common.formatting import listed
from core.common.memo import memo
from core.importing.choices import ImportChoices
from core.importing.extract import candidate_columns, extract
from core.importing.layout import Column, NoHistory, find_layout
from core.importing.series import Series
from core.importing.sheets import grid_of, sheet_named, sheets_of
from core.importing.source import Source
from core.importing.table import NotInTable, Table

# The choices that pick a series from a table, as against those that shape the table.
_PICKING = dict.fromkeys(("column", "issuer", "liabilities_column", "equity_column", "duplicates"))


@memo(4)
def _table(source: Source, choices: ImportChoices, dates_optional: bool) -> Table:
    return Table(find_layout(grid_of(source, choices), choices, dates_optional), choices)


def table_of(source: Source, choices: ImportChoices, dates_optional: bool = False) -> Table:
    """The chosen sheet laid out, or the only one that can hold the chosen series."""
    sheet = (
        choices.sheet if choices.sheet or len(sheets_of(source)) < 2 else _find_sheet(source, choices, dates_optional)
    )
    return _table(source, choices.model_copy(update={**_PICKING, "sheet": sheet_named(source, sheet)}), dates_optional)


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
