"""Every issuer of a wide or long table at once, for watchlists of thousands."""

from dataclasses import dataclass

import numpy as np

from core.errors import InputError
from core.formatting import listed, plural
from core.importing import decimal_mark
from core.importing.choices import ImportChoices
from core.importing.numbers import evidence, read_numbers
from core.importing.reader import issuer_columns, table_of
from core.importing.shapes import Shapes
from core.importing.source import Source
from core.numerics.arrays import Array, Dates
from core.progress import checkpoint


@dataclass(frozen=True, eq=False)
class Dated:
    """Values in date order; NaN where a dated row has none."""

    dates: Dates
    values: Array

    def until(self, day: np.datetime64) -> "Dated":
        end = np.searchsorted(self.dates, day, side="right")
        return Dated(self.dates[:end], self.values[:end])


@dataclass(frozen=True, eq=False)
class Panel:
    series: dict[str, Dated]
    warnings: tuple[str, ...]


def _in_order(dates: Dates, values: Array, keep: str | None) -> tuple[Dated, bool]:
    """Sorted, one value to a date, and whether some date had conflicting values. Unless told, it then has none."""
    if np.all(dates[1:] > dates[:-1]):
        return Dated(dates, values), False
    order = np.argsort(dates, kind="stable")
    dates, values = dates[order], values[order]
    starts = np.flatnonzero(np.append(True, dates[1:] != dates[:-1]))
    lowest, highest = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
    chosen = {"first": values[starts], "last": values[np.append(starts[1:], len(values)) - 1]}.get(keep or "", np.nan)
    return Dated(dates[starts], np.where(highest > lowest, chosen, lowest)), bool((highest > lowest).any())


def read_panel(source: Source, choices: ImportChoices) -> Panel:
    table = table_of(source, choices)
    dates, key, columns = table.settled_dates(), table.issuer_column, issuer_columns(table, choices)
    if key and len(columns) > 1:
        raise InputError(f"The table is long, so say which column to read: {listed(list(columns), 20)}.", "column")
    dated = np.flatnonzero(~np.isnat(dates))
    block = np.ix_(dated + table.layout.first_row, np.array([column.index for column in columns.values()]))
    shapes, typed = Shapes.of(table.layout.grid.cells[block].ravel("F")), table.layout.grid.typed[block].ravel("F")
    mark, note = choices.decimal, None
    if mark is None:
        neighbours = evidence(shapes, typed) if len(columns) > 1 else decimal_mark.neighbours_evidence(table.layout)
        mark, note = decimal_mark.decide(table.layout, shapes, typed, neighbours, table.date_column.order)
    values, unreadable = read_numbers(shapes, typed, mark)
    by_column = values.reshape(len(columns), -1)
    if key:
        pieces = {
            name: (dates[rows], by_column[0, np.searchsorted(dated, rows)]) for name, rows in table.groups(key).items()
        }
    else:
        names = [table.sole_issuer] if table.sole_issuer and len(columns) == 1 else list(columns)
        pieces = {name: (dates[dated], row) for name, row in zip(names, by_column, strict=True)}
    series, conflicting = {}, []
    for name, piece in pieces.items():
        checkpoint()
        series[name], conflict = _in_order(*piece, choices.duplicates)
        conflicting += [name] * (conflict and not choices.duplicates)
    warnings = [note.message] if note else []
    if unreadable.any():
        column, row = divmod(int(unreadable.argmax()), len(dated))
        first = table.address(dated[row], list(columns.values())[column].index)
        warnings.append(f"Left out {plural(int(unreadable.sum()), 'cell')} that are not numbers, the first at {first}.")
    if conflicting:
        warnings.append(f"Dates with conflicting values were left out for {listed(conflicting)}.")
    return Panel(series, tuple(f"{source.name}: {warning}" for warning in warnings))
