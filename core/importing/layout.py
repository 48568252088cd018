"""Where the dates, the headers and the numbers are in a grid."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import Literal

import numpy as np

from core.errors import InputError
from core.importing import headers
from core.importing.choices import ImportChoices
from core.importing.dates import irregularity, read_dates
from core.importing.grid import Grid, column_letters, each_cell
from core.importing.numbers import number_form
from core.importing.shapes import Shapes, is_missing, shape_of, trimmed
from core.numerics.arrays import Cells, Indices
from core.progress import checkpoint

_TOP_ROWS = 120
_DATE_CANDIDATES = 40
_CALENDAR_STEPS = ((1, 3), (7, 7), (28, 31), (89, 92), (181, 184), (364, 366))
CellKind = Literal["missing", "number", "text"]


class NoHistory(InputError):
    """The sheet holds nothing that looks like a history."""


@dataclass(frozen=True)
class Column:
    """`labels` are its cells in the header rows, the most telling first; `name` is unique in the table."""

    index: int
    name: str
    labels: tuple[str, ...]
    numeric: bool


@dataclass(frozen=True, eq=False)
class Layout:
    """`grid` is turned so that dates run down. `date_parts` are a month or quarter column, and a day column."""

    grid: Grid
    first_row: int
    header_rows: tuple[int, ...]
    date_column: int | None
    date_parts: tuple[int, ...]
    columns: tuple[Column, ...]
    title: str

    def date_cells(self) -> Cells:
        """The text of each data row's date."""
        body = self.grid.cells[self.first_row :]
        cells = body[:, self.date_column or 0]
        if not self.date_parts:
            return cells
        label = next(column.labels[0] for column in self.columns if column.index == self.date_parts[0])
        prefix = "Q" if re.search("q|tri|kuartal", label.lower()) else ""
        written, year = [], ""
        for cell, *parts in body[:, [self.date_column or 0, *self.date_parts]].tolist():
            year = trimmed(cell) or year  # typed sheets give the year only where it changes
            parts[0] = (prefix if parts[0].strip().isdigit() else "") + parts[0].strip()
            written.append("-".join([year, *parts]) if parts[0] else cell)
        return np.array(written, dtype=object)


def cell_kind(text: str) -> CellKind:
    shape = shape_of(text)
    return "number" if number_form(shape) else "missing" if is_missing(shape) else "text"


def sample_rows(first: int, end: int, size: int) -> Indices:
    """The top rows, and others spread evenly to the end."""
    spread = np.linspace(first, end - 1, min(size, max(end - first, 0))).astype(int)
    return np.union1d(np.arange(first, min(first + size, end)), spread)


def _date_score(cells: Cells, forced: bool) -> tuple[int, int, int] | None:
    """How well a column's cells serve as the dates; None if they cannot."""
    dates = read_dates(Shapes.of(cells)).dates
    dated = np.flatnonzero(~np.isnat(dates))
    if not len(dated):
        return None
    rank = max((headers.date_rank(cell) for cell in cells[: dated[0]][-4:]), default=0)
    others = sum(cell_kind(cell) != "missing" for cell in cells[dated[0] :][np.isnat(dates[dated[0] :])])
    distinct = len(np.unique(dates[dated]))
    if not forced and (others > len(dated) + 8 or (distinct < 2 and rank < 2)):
        return None
    bare = Counter(cell_kind(cell) for cell in cells[dated])["number"] > len(dated) / 2
    if bare and not forced:  # a plain number is a date only under a date's header, or in a calendar's steps
        strays = sum(cell_kind(cell) == "number" for cell in cells[np.isnat(dates)][-len(cells) // 2 :])
        start = np.unique(dates[dated[: _TOP_ROWS // 2]])
        step = np.median(np.diff(start).astype(int)) if len(start) > 1 else 0
        calendar = any(low <= step <= high for low, high in _CALENDAR_STEPS) and irregularity(start) <= 0.25
        if strays > 0.1 * len(dated) + 1 or not (rank == 2 or (calendar and distinct >= 3)):
            return None
    full_dates = not bare or len(trimmed(cells[dated[-1]])) > 4
    return full_dates + (distinct > 2) * 2, (1, 0, 2)[rank], distinct


def _date_columns(grid: Grid, wanted: str | None) -> dict[int, tuple[int, int, int]]:
    rows = sample_rows(0, len(grid.cells), _TOP_ROWS)
    width, scores = grid.cells.shape[1], {}
    for column in range(width) if wanted else sorted({*range(min(width, _DATE_CANDIDATES)), width - 1}):
        checkpoint()
        cells = grid.cells[rows, column]
        if wanted and wanted.casefold() not in {
            *(trimmed(c).casefold() for c in cells[:40]),
            _unnamed(grid, column).casefold(),
        }:
            continue
        if score := _date_score(cells, forced=bool(wanted)):
            scores[column] = score
    return scores


def _unnamed(grid: Grid, index: int) -> str:
    return f"Row {index + 1}" if grid.flipped else f"Column {column_letters(index)}"


def _first_data_row(grid: Grid, date_column: int | None) -> int:
    """The first row with a date (or a number) that is not just a title above the header."""
    top = grid.cells[: 5 * _TOP_ROWS, :200]
    kinds = each_cell(cell_kind, top[:_TOP_ROWS])
    numbers = kinds == "number"
    if date_column is None:
        data = np.flatnonzero(numbers.any(axis=1))
    else:
        data = np.flatnonzero(~np.isnat(read_dates(Shapes.of(grid.cells[: len(top), date_column])).dates))
    if not len(data):
        raise NoHistory("No numbers were found near the top of the table. Choose a file with a history in it.")
    numeric = numbers[data[data < len(numbers)]].any(axis=0) & (np.arange(top.shape[1]) != date_column)
    first = int(data[0])
    for row in np.setdiff1d(np.flatnonzero(((kinds == "text") & numeric).any(axis=1)), data).tolist():
        above = int(np.searchsorted(data, row))
        headed_already = ((kinds[:first] == "text") & numeric).any() and numbers[data[:above]][:, numeric].any()
        if 0 < above <= 3 and len(data) > 2 * above and not headed_already and not numbers[row, numeric].any():
            first = int(data[above])
    # A first row whose date is mistyped is still data, to be reported rather than taken for a header.
    labelled = ((kinds == "text") & numeric).any(axis=1)
    while (
        date_column is not None
        and 0 < first < len(kinds)
        and numbers[first - 1, numeric].any()
        and not labelled[first - 1]
    ):
        cell = grid.cells[first - 1, date_column]
        if headers.date_rank(cell) or not (
            "9" in shape_of(cell) or (first > 1 and labelled[first - 2] and ":" not in cell)
        ):
            break
        first -= 1
    return first


def _header_rows(grid: Grid, first_row: int, numeric: list[int]) -> list[int]:
    """Rows just above the data that label most of its numeric columns, nearest first. Titles label few."""
    rows: list[int] = []
    for row in range(first_row - 1, max(first_row - 15, -1), -1):
        texts = [trimmed(cell) for cell in grid.cells[row, numeric]]
        filled = sum(map(bool, texts))
        if rows and not any(map(trimmed, grid.cells[row])):
            break
        if filled >= 0.6 * len(numeric) or (not rows and filled and (filled > 1 or row == 0)):
            rows.append(row)
    return rows


def _labels(grid: Grid, rows: list[int], numeric: list[int], first_row: int) -> list[tuple[str, ...]]:
    """Each column's header cells. The row that best tells the columns apart comes first."""
    table = {row: [" ".join(trimmed(cell).split()) for cell in grid.cells[row]] for row in rows}

    def telling(row: int) -> tuple[int, bool, bool]:
        texts = [table[row][column] for column in numeric]
        known = any(headers.match(text, role) for text in texts[:60] for role in headers.DEFAULT_ROLES)
        return len({text for text in texts if cell_kind(text) == "text"}), known, not headers.unit_in(texts[0])

    ranked = sorted(rows, key=telling, reverse=True)
    above = min(rows, default=first_row) - 1
    if rows and above >= 0 and len({tuple(table[row][c] for row in rows) for c in numeric}) < len(numeric):
        group, table[above] = "", []  # a merged group heading stands only in its first cell
        for cell in grid.cells[above]:
            table[above].append(group := trimmed(cell) or group)
        ranked.append(above)
    return [tuple(dict.fromkeys(filter(None, (table[row][c] for row in ranked)))) for c in range(grid.cells.shape[1])]


def _names(grid: Grid, labels: list[tuple[str, ...]]) -> list[str]:
    names = [label[0] if label else _unnamed(grid, index) for index, label in enumerate(labels)]
    counts = Counter(names)
    names = [" · ".join(label) if counts[name] > 1 else name for name, label in zip(names, labels, strict=True)]
    counts = Counter(names)
    return [f"{name} ({_unnamed(grid, i).lower()})" if counts[name] > 1 else name for i, name in enumerate(names)]


def _date_parts(columns: list[Column], date_cells: Cells) -> tuple[int, ...]:
    """Where the dates are bare years: the column with the month or quarter, and the one with the day."""
    if not all(len(trimmed(cell)) <= 4 for cell in date_cells if cell_kind(cell) == "number"):
        return ()
    if sum(cell_kind(cell) == "number" for cell in date_cells) < sum(cell_kind(cell) == "text" for cell in date_cells):
        return ()
    found = [
        next((c.index for c in columns if re.fullmatch(pattern, headers.words(c.name))), None)
        for pattern in (
            "month|bulan|monat|mois|mes|quarter|f?qtr|q|quartal|kuartal|triwulan|trimestre",
            "day|tanggal|hari|tag|jour|dia",
        )
    ]
    return () if found[0] is None else tuple(index for index in found if index is not None)


def find_layout(grid: Grid, choices: ImportChoices, dates_optional: bool = False) -> Layout:
    """Work out what the choices leave open."""
    if not grid.cells.size:
        raise NoHistory("The sheet is empty. Choose another sheet or file.")
    turns = {"down": [grid], "across": [grid.transposed()], None: [grid, grid.transposed()]}[choices.orientation]
    found = [(turned, _date_columns(turned, choices.date_column)) for turned in turns]
    grid, scores = max(found, key=lambda pair: max(((s[0], s[2]) for s in pair[1].values()), default=(-1, 0)))
    if not scores and choices.date_column:
        raise NoHistory(f"No column named '{choices.date_column}' holds dates. Choose another.", "date_column")
    if not scores and not dates_optional:
        raise NoHistory(
            "No dates were found, in a column or across a row. A history needs a date beside each value, such as "
            "2024-03-31 or Q1 2024; only a column of returns can do without."
        )
    date_column = max(scores, key=scores.__getitem__, default=None)
    first_row = _first_data_row(grid, date_column) if choices.header_row is None else choices.header_row
    if first_row >= len(grid.cells):
        raise NoHistory("There is no data after that header row. Choose an earlier one.", "header_row")

    body = grid.cells[sample_rows(first_row, len(grid.cells), max(10, min(100, 20_000 // grid.cells.shape[1])))]
    counts = []
    for index in range(body.shape[1]):
        checkpoint()
        kinds = Counter(map(cell_kind, body[:, index]))
        if set(kinds) == {"missing"} and len(body) < len(grid.cells) - first_row:  # a sparse column: look at all of it
            kinds = Counter(map(cell_kind, Shapes.of(grid.cells[first_row:, index]).distinct))
        counts.append(kinds)
    numeric = [i for i, kinds in enumerate(counts) if kinds["number"] >= max(kinds["text"], 1) and i not in scores]
    if not numeric:
        raise NoHistory("No column of numbers was found beside the dates. Choose a file with a history in it.")
    rows = _header_rows(grid, first_row, numeric) if choices.header_row != 0 else []
    labels = _labels(grid, rows, numeric, first_row)
    is_numeric = set(numeric)
    columns = [
        Column(index, name, labels[index], index in is_numeric)
        for index, name in enumerate(_names(grid, labels))
        if labels[index] or set(counts[index]) != {"missing"}
    ]
    parts = () if date_column is None else _date_parts(columns, body[:, date_column])
    above = grid.cells[: min(first_row, 40), :6]
    title = " ".join(trimmed(cell) for row, line in enumerate(above) for cell in (line[:1] if row in rows else line))
    return Layout(grid, first_row, tuple(rows), date_column, parts, tuple(columns), title)
