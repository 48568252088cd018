"""A laid-out sheet: its dates, its issuers, and any of its columns as numbers."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from core.common.errors import Ambiguity, Answer, InputError
from core.common.formatting import listed
from core.importing import decimal_mark, headers
from core.importing.cells import cell_kind
from core.importing.choices import NO_COLUMN, Decimal, ImportChoices
from core.importing.dates import DateColumn, read_dates
from core.importing.grid import batches
from core.importing.layout import Column, Layout
from core.importing.numbers import Evidence, NumberForm, number_form, read_numbers
from core.importing.series import Finding
from core.importing.shapes import Shapes, trimmed
from core.numerics.arrays import Array, Dates, Indices, Mask

_KEY_CANDIDATES = 30


class NotInTable(InputError):
    """The sheet has no such column or issuer; another sheet may."""


@dataclass(frozen=True, eq=False)
class Numbers:
    values: Array
    unreadable: Mask
    decimal: Decimal
    forms: tuple[NumberForm, ...]
    finding: Finding | None


def _same(a: str, b: str) -> bool:
    return a.casefold().lstrip("0").split() == b.casefold().lstrip("0").split()


class Table:
    """Rows are counted from the first data row. Columns are parsed once, when first asked for."""

    def __init__(self, layout: Layout, choices: ImportChoices) -> None:
        self.layout, self.choices = layout, choices
        self.cells = layout.grid.cells[layout.first_row :]
        self._numbers: dict[int, Numbers] = {}
        self._groups: dict[int, dict[str, Indices]] = {}
        self._blocks: dict[int, Table] = {}

    def dating(self, column: Column) -> "Table":
        """The table as that column's own dates see it."""
        if column.dates is None or self.layout.dates is None:
            return self
        if column.dates not in self._blocks:
            dates = replace(self.layout.dates, column=column.dates, parts=())
            self._blocks[column.dates] = Table(replace(self.layout, dates=dates), self.choices)
        return self._blocks[column.dates]

    def address(self, row: int, column: int) -> str:
        return self.layout.grid.address(self.layout.first_row + int(row), column)

    @cached_property
    def _date_shapes(self) -> Shapes:
        return Shapes.of(self.layout.dates.cells(self.cells) if self.layout.dates else self.cells[:0, 0])

    @cached_property
    def date_column(self) -> DateColumn:
        if self.layout.dates is None:
            return DateColumn(np.arange(len(self.cells)).astype("datetime64[D]"))
        return read_dates(
            self._date_shapes, self.choices.date_order, self.layout.dates.quarters, self.layout.grid.from_1904
        )

    def settled_dates(self) -> Dates:
        if self.layout.date_column is not None:
            self.date_column.require_settled(self._date_shapes)
        return self.date_column.dates

    @cached_property
    def _neighbours(self) -> Evidence:
        return decimal_mark.neighbours_evidence(self.layout)

    def numbers(self, column: Column) -> Numbers:
        if column.index not in self._numbers:
            shapes = Shapes.of(self.cells[:, column.index])
            typed = self.layout.grid.typed[self.layout.first_row :, column.index]
            mark, finding = self.choices.decimal, None
            if mark is None:  # footnotes have no say
                dated = ~np.isnat(self.date_column.dates)
                body = shapes if dated.all() else Shapes(shapes.cells[dated], shapes.distinct, shapes.codes[dated])
                mark, finding = decimal_mark.decide(
                    self.layout, body, typed[dated], self._neighbours, self.date_column.order
                )
            forms = tuple(filter(None, map(number_form, shapes.distinct)))
            self._numbers[column.index] = Numbers(*read_numbers(shapes, typed, mark), mark, forms, finding)
        return self._numbers[column.index]

    @cached_property
    def value_columns(self) -> tuple[Column, ...]:
        """The numeric columns that are not dates, identifiers or row numbers."""
        numeric = [column for column in self.layout.columns if column.numeric]
        return tuple([column for column in numeric if not self._identifies(column)] or numeric)

    def _identifies(self, column: Column) -> bool:
        """Row numbers and codes: whole numbers that count or repeat. CERT or ROW can also be a share's ticker."""
        if column.labels and not (headers.is_identifier(column.name) or headers.names_issuer(column.name)):
            return False
        top = []
        for cell in self.cells[:200, column.index]:
            if cell_kind(cell) == "number":
                top.append(trimmed(cell))
                if not top[-1].isdecimal():
                    return False
        counts = all(int(after) - int(before) == 1 for before, after in pairwise(top[:5]))
        return (
            counts
            if not column.labels
            else counts or len(set(top)) <= len(top) / 2 or headers.is_identifier(column.name)
        )

    @cached_property
    def _by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.layout.columns}

    def named(self, wanted: str, option: str) -> list[Column]:
        """The columns with this name or header cell."""
        if wanted in self._by_name:
            return [self._by_name[wanted]]
        columns = self.layout.columns
        for equal in (_same, lambda a, b: headers.words(a) == headers.words(b)):
            if found := [c for c in columns if any(equal(label, wanted) for label in (c.name, *c.labels))]:
                return found
        noun = "row" if self.layout.grid.flipped else "column"
        names = [f"'{column.name}'" for column in (self.value_columns if option == "column" else columns)]
        raise NotInTable(f"There is no {noun} '{wanted}'. Choose among {listed(names, 25)}.", option)

    def with_role(self, role: headers.Role, among: list[Column]) -> list[Column]:
        """The columns whose headers match the role best."""
        scores = [max((headers.match(label, role) for label in column.labels), default=0) for column in among]
        best = max(scores, default=0)
        return [column for column, score in zip(among, scores, strict=True) if score == best > 0]

    def groups(self, column: Column) -> dict[str, Indices]:
        """The dated rows under each text in the column. A blank continues the text above it."""
        if column.index not in self._groups:
            rows: dict[str, list[int]] = {}
            key = ""
            for batch in batches(np.flatnonzero(~np.isnat(self.date_column.dates)).tolist(), 20_000):
                for row, cell in zip(batch, self.cells[batch, column.index].tolist(), strict=True):
                    key = trimmed(cell) or key
                    rows.setdefault(key, []).append(row)
            self._groups[column.index] = {key: np.array(found) for key, found in rows.items()}
        return self._groups[column.index]

    @cached_property
    def key_columns(self) -> list[Column]:
        """Columns that could say whose row it is, those with an issuer's header first."""
        dates = (self.layout.date_column, *self.layout.date_parts)
        keys = [
            column
            for column in self.layout.columns[:_KEY_CANDIDATES]
            if column.index not in dates
            and (not column.numeric or (column.labels and self._identifies(column)))
            and trimmed(self.cells[0, column.index])
        ]
        return sorted(
            keys, key=lambda c: (not headers.names_issuer(c.name), not re.search("n[ao]m|conm", c.name.lower()))
        )

    @cached_property
    def issuer_column(self) -> Column | None:
        """In a long table, the column that separates its issuers."""
        if self.choices.issuer_column == NO_COLUMN or self.layout.date_column is None:
            return None
        if self.choices.issuer_column:
            return self.named(self.choices.issuer_column, "issuer_column")[0]
        if not self.key_columns:
            return None
        dates = self.date_column.dates
        size = np.count_nonzero(~np.isnat(dates))
        repeats = size - len(np.unique(dates[~np.isnat(dates)]))
        for column in self.key_columns:
            groups = self.groups(column)
            if not 1 < len(groups) <= (size if repeats and headers.names_issuer(column.name) else size / 2):
                continue
            if repeats > max(1, 0.02 * size) or len(groups) > size / 2:
                if size - sum(len(np.unique(dates[rows])) for rows in groups.values()) <= 0.2 * repeats:
                    return column
            elif headers.names_issuer(column.name) and not column.numeric and not self.sole_issuer:
                return column
        return None

    @cached_property
    def sole_issuer(self) -> str | None:
        """The name or number that every row carries, if there is one."""
        named = (c for c in self.key_columns if headers.names_issuer(c.name) or headers.is_identifier(c.name))
        return next((next(iter(groups)) for groups in map(self.groups, named) if len(groups) == 1), None)

    def issuer_rows(self, issuer: str | None) -> tuple[Column, str, Indices] | None:
        """The rows of one issuer in a long table; None where every row counts."""
        key = self.issuer_column
        if issuer is None:
            if key is None or len(self.groups(key)) == 1:
                return None
            answers = tuple(Answer(name, f"{len(rows):,} rows") for name, rows in self.groups(key).items())
            raise Ambiguity(
                f"The table lists {len(answers):,} issuers under '{key.name}'. Which one?", "issuer", answers
            )
        for column in [key] if key and self.choices.issuer_column else [*filter(None, [key]), *self.key_columns]:
            groups = self.groups(column)
            if name := issuer if issuer in groups else next((name for name in groups if _same(name, issuer)), None):
                return column, name, groups[name]
        if key:
            names = listed([f"'{name}'" for name in self.groups(key)], 25)
            raise NotInTable(f"There is no issuer '{issuer}'. Choose among {names}.", "issuer")
        return None
