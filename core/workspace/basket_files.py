"""A basket from a file or pasted cells: CDS curves in either layout, or a table of names with one quote each."""

import re

import numpy as np

from core.errors import InputError
from core.importing import headers
from core.importing.choices import Decimal, ImportChoices
from core.importing.grid import Grid, each_cell
from core.importing.layout import cell_kind
from core.importing.numbers import evidence, read_numbers
from core.importing.reader import grid_of
from core.importing.shapes import Shapes, trimmed
from core.importing.source import Source
from core.note.case import MAX_NAMES
from core.numerics.arrays import Array
from core.workspace.model import BasketRow, CreditSource, Entry

_TENOR = re.compile(
    r"(?:(?:cds|spread|tenor)\W*)*(\d+(?:[.,]\d+)?)\s*(y|yr|years?|j|m|mo|months?)?\W*(?:cds|spread|bps?|\W)*"
)
_HEADINGS = {
    "recovery": r"recov|\brr\b",
    "rho": r"\brho\b|loading",
    "hazard": r"hazard|intensity|lambda",
    "one_year_default_probability": r"\bpd\b|probab",
    "cds_spread": r"spread|\bcds\b",
}
_SINGLE_QUOTES: tuple[CreditSource, ...] = ("hazard", "cds_spread", "one_year_default_probability")


def _tenor(text: str) -> float | None:
    match = _TENOR.fullmatch(trimmed(text).lower())
    years = float(match[1].replace(",", ".")) / (12 if (match[2] or "y")[0] == "m" else 1) if match else 0
    return years if 0 < years <= 100 else None


def _heading(text: str) -> str | None:
    return next((name for name, pattern in _HEADINGS.items() if re.search(pattern, headers.words(text))), None)


def _header_row(grid: Grid) -> int | None:
    """The first row that names quotes over rows of names."""
    for row, line in enumerate(grid.cells[:20].tolist()):
        named = any(
            _heading(cell) in _SINGLE_QUOTES or (_tenor(cell) and cell_kind(cell) == "text") for cell in line[1:]
        )
        tenors = [_tenor(cell) for cell in line[1:] if trimmed(cell) and not _heading(cell)]
        labelled = re.search("tenor|term|matur|name|ticker|^$", headers.words(line[0]))
        below = grid.cells[row + 1 : row + 4]
        if not (named or (labelled and tenors and all(tenors))) or not len(below):
            continue
        if any(all(cell_kind(cell) == "text" and not _tenor(cell) for cell in column[:1]) for column in below.T[:3]):
            return row
    return None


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


def read_basket(source: Source) -> tuple[tuple[BasketRow, ...], str]:
    """The rows, and a sentence on how their units were read."""
    grid = grid_of(source, ImportChoices())
    if min(grid.cells.shape) < 2 or grid.cells.size > 200_000:
        raise InputError(f"{source.name} is not a basket: it needs at most {MAX_NAMES} names, each with its quotes.")
    filled = each_cell(trimmed, grid.cells) != ""
    block = np.ix_(filled.sum(axis=1) > 1, filled.sum(axis=0) > 1)
    grid = Grid(grid.cells[block], grid.typed[block], separator=grid.separator)
    grid, top = next(((g, row) for g in (grid, grid.transposed()) if (row := _header_row(g)) is not None), (grid, -1))
    if top < 0:
        raise InputError(
            f"No basket was found in {source.name}. It needs names against tenors (3Y, 5Y) with spreads in basis "
            "points, or a header such as Name, Hazard or Spread, Recovery."
        )
    header, body, values = grid.cells[top].tolist(), grid.cells[top + 1 :], _numbers(grid, top + 1)
    if len(body) > MAX_NAMES:
        raise InputError(
            f"{source.name} lists {len(body):,} names, and a basket holds at most {MAX_NAMES}. Remove some."
        )
    names = next(c for c in range(len(header)) if cell_kind(body[0, c]) == "text")
    tenors = {c: tenor for c, cell in enumerate(header) if c != names and (tenor := _tenor(cell))}
    columns = {
        heading: c for c, cell in enumerate(header) if c != names and c not in tenors and (heading := _heading(cell))
    }
    notes = ["Spreads were read as basis points."] if tenors or "cds_spread" in columns else []

    def read(heading: str, default: Entry) -> list[Entry]:
        if heading not in columns:
            return [default] * len(body)
        column = columns[heading]
        signed = np.array(["%" in cell for cell in body[:, column]])
        divisor = np.where(signed, 100, 1e4 if heading == "cds_spread" else 1.0)
        if heading not in ("cds_spread", "rho") and not signed.any():
            in_percent = "%" in header[column] or bool((values[:, column] > 1).any())
            divisor = divisor * (100 if in_percent else 1)
            notes.append(
                f"'{trimmed(header[column])}' was read as {'percentages' if in_percent else 'decimals (0.4 is 40%)'}."
            )
        numbers = (values[:, column] / divisor).tolist()
        return [
            n if n == n else None if cell_kind(c) == "missing" else trimmed(c)
            for n, c in zip(numbers, body[:, column], strict=True)
        ]

    source_kind = "cds_curve" if tenors else next(kind for kind in _SINGLE_QUOTES if kind in columns)
    quotes = (
        [_curve(line, cells, tenors) for line, cells in zip(values, body, strict=True)]
        if tenors
        else read(source_kind, None)
    )
    if "recovery" not in columns:
        notes.append("It gives no recoveries, so each is 40%.")
    rows = tuple(
        BasketRow(name=trimmed(name), source=source_kind, quote=quote, recovery=recovery, rho=rho)
        for name, quote, recovery, rho in zip(
            body[:, names], quotes, read("recovery", 0.4), read("rho", None), strict=True
        )
    )
    return rows, " ".join(notes)


def _curve(values: Array, cells: list[str], tenors: dict[int, float]) -> tuple[tuple[float, float], ...] | str:
    """The quoted tenors; or, if a cell is not a number, the row as text for the user to mend."""
    quoted = [column for column in tenors if cell_kind(cells[column]) != "missing"]
    if np.isnan(values[quoted]).any():
        return "; ".join(f"{tenors[column]:g}Y {trimmed(cells[column])}" for column in quoted)
    return tuple(sorted((tenors[c], float(values[c]) / (100 if "%" in cells[c] else 1e4)) for c in quoted))
