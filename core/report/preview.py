"""The raw cells of an issuer's file, with the chosen header, dates and values marked."""

import contextlib

import numpy as np

from core.analysis.histories import file_history
from core.common.errors import InputError, MissingInput
from core.importing.choices import RETURNS, ImportChoices
from core.importing.grid import column_letters
from core.importing.reader import grid_of, table_of
from core.report.describe import Column, Section, Table
from core.workspace.model import Workspace

_MOST_COLUMNS = 300


def preview(workspace: Workspace) -> Section:
    """Shown even when the file cannot be read as a history, since that is when it is needed."""
    issuer = workspace.issuer
    if issuer.source is None:
        raise MissingInput("There is no file.")
    choices: ImportChoices = issuer.choices
    grid, marks = grid_of(issuer.source, choices), dict[tuple[int | None, int | None], str]()
    with contextlib.suppress(InputError):
        table = table_of(issuer.source, choices, issuer.treatment.kind in RETURNS)
        layout = table.layout
        grid = layout.grid.transposed() if layout.grid.flipped else layout.grid

        def mark(row: int | None, column: int | None, role: str) -> None:
            row, column = (column, row) if layout.grid.flipped else (row, column)
            marks[row, None if column is None else column + 1] = role

        chosen = {} if layout.date_column is None else dict.fromkeys((layout.date_column, *layout.date_parts), "dates")
        with contextlib.suppress(InputError):
            values = table.named(file_history(issuer).series.choices.column or "", "column")[0]
            chosen = {**(chosen if values.dates is None else {values.dates: "dates"}), values.index: "values"}
        for column, role in chosen.items():
            mark(None, column, role)
        for row in range(min(layout.first_row, 1000)):
            role = "header" if row in layout.header_rows else "skipped"
            for index in (None, *chosen):
                mark(row, index, role)
    cells = grid.cells[:, :_MOST_COLUMNS]
    columns = [Column(column_letters(index), cells[:, index]) for index in range(cells.shape[1])]
    note = "The header is grey, the dates are blue and the values are green. Change any of them under Reading the file."
    if grid.cells.shape[1] > _MOST_COLUMNS:
        note += f" Only the first {_MOST_COLUMNS} columns are shown."
    title = issuer.source.name + (f", sheet {grid.sheet}" if grid.sheet else "")
    return Section(
        "File", (Table(title, (Column("Row", np.arange(1, len(cells) + 1), "count"), *columns), note, marks=marks),)
    )
