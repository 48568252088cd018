"""Tables and paragraphs for a terminal."""

import textwrap
import unicodedata
from collections.abc import Callable, Iterable

from core.common.formatting import plain_text
from core.report.describe import Table

_WIDTH = 110


def printable(text: str) -> str:
    """Without control characters, by which a name in a file could steer the terminal."""
    return "".join(" " if unicodedata.category(character) == "Cc" else character for character in text)


def _table(table: Table, shown: Callable[[str], str]) -> str:
    columns = []
    for column in table.columns:
        heads = ["", *column.title.split("\n")][-max(c.title.count("\n") for c in table.columns) - 1 :]
        cells = [shown(text) for text in (*heads, *(column.cell(row).text for row in range(len(table))))]
        width = max(map(len, cells))
        cells.insert(len(heads), "-" * width)
        columns.append([cell.ljust(width) if column.style == "text" else cell.rjust(width) for cell in cells])
    lines = ["  ".join(cells).rstrip() for cells in zip(*columns, strict=True)]
    return "\n".join([shown(table.title), *filter(None, lines), *textwrap.wrap(shown(table.note), _WIDTH)])


def render(blocks: Iterable[Table | str], warnings: Iterable[str], plain: bool = False) -> str:
    """`plain` numbers are for a file or another program."""

    def shown(text: str) -> str:
        return printable(plain_text(text) if plain else text)

    every = [*blocks, *(f"Warning: {warning}" for warning in warnings)]
    return "\n\n".join(
        textwrap.fill(shown(block), _WIDTH) if isinstance(block, str) else _table(block, shown) for block in every
    )
