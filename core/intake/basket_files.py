"""A basket from a file or pasted cells: CDS curves in any layout, or a table of names with one quote each."""

import re
from collections.abc import Iterator

import numpy as np

from core.common.errors import InputError
from core.common.formatting import listed
from core.importing import headers
from core.importing.cells import cell_kind
from core.importing.choices import Decimal, ImportChoices
from core.importing.grid import Grid, each_cell
from core.importing.numbers import evidence, read_numbers
from core.importing.reader import grid_of, sheets_of
from core.importing.shapes import Shapes, trimmed
from core.importing.source import Source
from core.intake.saved_basket import check_size, read_saved_basket
from core.note.case import MAX_NAMES
from core.numerics.arrays import Array
from core.workspace.model import BasketRow, CreditSource, Curve, Entry, Workspace

_TENOR = re.compile(
    r"(?:(?:cds|spread|tenor)\W*)*(\d{1,3}(?:[.,]\d+)?)\s*(y|yrs?|years?|j|jahre?|m|mo|months?)?(?:\W*(?:cds|spread|mid|bps?))*\W*"
)
_HEADINGS = {
    "recovery": r"recov|\brr\b",
    "rho": r"\brho\b|loading",
    "hazard": r"hazard|intensity|lambda",
    "one_year_default_probability": r"\bpd\b|probab",
    "cds_spread": r"spread|\bcds\b",
    "tenor": r"^(tenor|term|maturity)\b",
}
_NOT_A_QUOTE = r"change|chg|\b(bid|ask|offer)\b|\b(?!1 ?y)\d+ ?y\w*\b.*(pd|probab)"
_SINGLE_QUOTES: tuple[CreditSource, ...] = ("hazard", "cds_spread", "one_year_default_probability")
_UNITS = {1.0: "decimals (0.01 is 1%)", 100.0: "percentages", 1e4: "basis points"}
_MOST_CELLS = 200_000


def _tenor(text: str, in_months: bool = False) -> float | None:
    match = _TENOR.fullmatch(trimmed(text).lower()[:40])
    if not match:
        return None
    years = float(match[1].replace(",", ".")) / (12 if (match[2][0] == "m" if match[2] else in_months) else 1)
    return years if 0 < years <= 100 else None


def _heading(text: str) -> str | None:
    plain = headers.words(text)
    found = (name for name, pattern in _HEADINGS.items() if re.search(pattern, plain))
    return None if re.search(_NOT_A_QUOTE, plain) else next(found, None)


def _stated_divisor(text: str) -> float | None:
    return 100.0 if "%" in text else 1e4 if re.search(r"(?<![a-z])bps?\b", text) else None


def _header_row(grid: Grid) -> int | None:
    """The first row that names quotes over rows of names."""
    for row, line in enumerate(grid.cells[:20].tolist()[: len(grid.cells) - 1]):
        named = any(_heading(c) in _SINGLE_QUOTES or (_tenor(c) and cell_kind(c) == "text") for c in line[1:])
        tenors = [_tenor(cell, True) for cell in line[1:] if trimmed(cell) and not _heading(cell)]
        below = grid.cells[row + 1 : row + 4, :3].ravel().tolist()
        names_below = any(cell_kind(cell) == "text" and not _tenor(cell) for cell in below)
        # Bare numbers are tenors only under a corner that allows it; otherwise they are some name's quotes.
        corner = re.search("tenor|term|matur|year|month|^$", headers.words(line[0]))
        bare = (corner or (headers.names_issuer(line[0]) and not grid.flipped)) and tenors and all(tenors)
        if (named or bare) and names_below:
            return row
    return None


class _Sheet:
    """A table with a row for each name. `notes` say how its units were read."""

    def __init__(self, grid: Grid, top: int) -> None:
        self.header, self.body = [trimmed(cell) for cell in grid.cells[top]], grid.cells[top + 1 :]
        self.values, self.notes = self._numbers(grid, top + 1), list[str]()
        texts = [c for c in range(len(self.header)) if any(cell_kind(cell) == "text" for cell in self.body[:3, c])]
        self.names = next((c for c, title in enumerate(self.header) if headers.names_issuer(title)), texts[0])
        others = [column for column in range(len(self.header)) if column != self.names]
        in_months = "month" in self.header[self.names].lower()
        self.tenors = {c: tenor for c in others if (tenor := _tenor(self.header[c], in_months))}
        self.columns: dict[str, int] = {}
        for column in others:
            if column not in self.tenors and (heading := _heading(self.header[column])):
                if heading in self.columns:
                    both = f"'{self.header[self.columns[heading]]}' and '{self.header[column]}'"
                    raise InputError(f"The columns {both} give the same thing. Remove or rename one.")
                self.columns[heading] = column
        self.unused = {column for column in others if self.header[column]} - set(self.tenors)

    @staticmethod
    def _numbers(grid: Grid, top: int) -> Array:
        shapes, typed = Shapes.of(grid.cells[top:].ravel()), grid.typed[top:].ravel()
        found = evidence(shapes, typed)
        mark: Decimal | None = found.verdict or ("point" if grid.separator == "," or found.doubtful is None else None)
        if mark is None:
            example = trimmed(shapes.cells[found.doubtful or 0])
            raise InputError(
                f"The file does not show whether '{example}' has a decimal or a thousands mark. Save it as XLSX."
            )
        return read_numbers(shapes, typed, mark)[0].reshape(-1, grid.cells.shape[1])

    def scaled(self, columns: list[int], heading: str) -> Array:
        """As decimals: by the cells' signs, else by the header's unit, else by their size."""
        values, title = self.values[:, columns], headers.words(self.header[columns[0]])
        largest = np.nanmax(np.abs(values), initial=0)
        if heading == "cds_spread":
            by_size = 1e4 if largest >= 0.3 else 1.0
        else:
            by_size = 100.0 if largest > 1 and heading != "rho" else 1.0
        divisor = _stated_divisor(title) or by_size
        own = each_cell(lambda cell: _stated_divisor(cell.lower()) or 0.0, self.body[:, columns]).astype(float)
        if not own.any() and heading != "rho":
            what = "Spreads were" if heading == "cds_spread" else f"'{self.header[columns[0]]}' was"
            self.notes.append(f"{what} read as {_UNITS[divisor]}.")
        return values / np.where(own > 0, own, divisor)

    def entries(self, heading: str, default: Entry) -> list[Entry]:
        """A cell that is not a number keeps its text, for the user to mend."""
        if heading not in self.columns:
            return [default] * len(self.body)
        column = self.columns[heading]
        self.unused.discard(column)
        pairs = zip(self.scaled([column], heading)[:, 0].tolist(), self.body[:, column], strict=True)
        return [n if n == n else None if cell_kind(cell) == "missing" else trimmed(cell) for n, cell in pairs]

    def curves(self) -> list[list[tuple[float | None, Entry]]]:
        """Each row's tenors with their spreads."""
        if not self.tenors:
            self.unused.discard(column := self.columns["tenor"])
            tenors = [_tenor(cell, "month" in self.header[column].lower()) for cell in self.body[:, column]]
            return [[pair] for pair in zip(tenors, self.entries("cds_spread", None), strict=True)]
        columns = list(self.tenors)
        return [
            [
                (self.tenors[c], n if n == n else trimmed(cells[c]))
                for c, n in zip(columns, line, strict=True)
                if cell_kind(cells[c]) != "missing"
            ]
            for line, cells in zip(self.scaled(columns, "cds_spread").tolist(), self.body, strict=True)
        ]


def _curve(quotes: list[tuple[float | None, Entry]]) -> Curve | str:
    clean = [(tenor, spread) for tenor, spread in quotes if tenor and isinstance(spread, float)]
    if len(clean) == len(quotes):
        return tuple(sorted(clean))
    return "; ".join(f"{tenor or '?'}Y {f'{1e4 * s:g}' if isinstance(s, float) else s or '?'}" for tenor, s in quotes)


def _tables(source: Source) -> Iterator[Grid]:
    """Each sheet without its titles and empty lines."""
    for name in sheets_of(source) or (None,):
        grid = grid_of(source, ImportChoices(sheet=name))
        if min(grid.cells.shape) < 2 or grid.cells.size > _MOST_CELLS:
            continue
        filled = (each_cell(trimmed, grid.cells) != "").sum
        top = int(np.argmax(filled(axis=1) > 1))  # titles have one cell
        block = np.ix_(top + np.flatnonzero(filled(axis=1)[top:]), np.flatnonzero(filled(axis=0) > 1))
        if min((cells := grid.cells[block]).shape) > 1:
            yield Grid(cells, grid.typed[block], separator=grid.separator)


def _find_sheet(source: Source) -> _Sheet:
    for grid in _tables(source):
        for turned in (grid, grid.transposed()):
            if (row := _header_row(turned)) is not None:
                return _Sheet(turned, row)
    raise InputError(
        f"No basket was found in {source.name}. It needs at most {MAX_NAMES} names against tenors (3Y, 5Y) "
        "with spreads in basis points, or a header such as Name, Hazard or Spread, Recovery."
    )


def read_basket(source: Source, workspace: Workspace) -> tuple[tuple[BasketRow, ...], str]:
    """The rows, and a few sentences on how they were read. Names may refer to the workspace's issuers."""
    if saved := read_saved_basket(source, workspace):
        return saved
    sheet = _find_sheet(source)
    names, long = [trimmed(cell) for cell in sheet.body[:, sheet.names]], {"tenor", "cds_spread"} <= set(sheet.columns)
    kind = "cds_curve" if sheet.tenors or long else next((k for k in _SINGLE_QUOTES if k in sheet.columns), None)
    if kind is None:
        raise InputError(f"{source.name} has no column of quotes beside its names. Name one Hazard, Spread or PD.")
    rows: dict[object, BasketRow] = {}
    curves: dict[object, list[tuple[float | None, Entry]]] = {}
    quotes = sheet.curves() if kind == "cds_curve" else sheet.entries(kind, None)
    lines = zip(names, quotes, sheet.entries("recovery", 0.4), sheet.entries("rho", None), strict=True)
    for position, (name, quote, recovery, rho) in enumerate(lines):
        key = name if long else position  # a long table has a row for each of a name's tenors
        if isinstance(quote, list):
            curves.setdefault(key, []).extend(quote)
        rows[key] = BasketRow(
            name=name,
            source=kind,
            quote=_curve(curves[key]) if isinstance(quote, list) else quote,
            recovery=recovery,
            rho=rho,
        )
        check_size(source, len(rows))
    if "recovery" not in sheet.columns:
        sheet.notes.append("It gives no recoveries, so each is 40%.")
    if sheet.unused:
        sheet.notes.append(f"Not read: {listed([sheet.header[column] for column in sorted(sheet.unused)])}.")
    return tuple(rows.values()), " ".join(sheet.notes)
