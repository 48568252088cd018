"""Cells as the text that spreadsheets copy, paste and open. Text never becomes a formula."""

import csv
import io
import itertools
import math
from collections.abc import Iterable, Sequence

from core.common.progress import checkpoint

# Far past any table that can be typed in, so that a huge paste is refused quickly.
_MOST_LINES = 5000
_MOST_CHARACTERS = 5_000_000


def inert(text: str) -> str:
    """The text, behind an apostrophe if a spreadsheet would otherwise run it."""
    runs = text.lstrip()[:1] in tuple("=+-@＝＋－＠") or text[:1] in ("\t", "\r")
    try:
        return text if not runs or math.isfinite(float(text)) else "'" + text
    except ValueError:
        return "'" + text


def as_typed(text: str) -> str:
    """Without the apostrophe that `inert` adds."""
    return text[1:] if text[:1] == "'" and inert(text[1:]) == text else text


def join(rows: Iterable[Sequence[str]], separator: str) -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator="\r\n")
    for count, row in enumerate(rows):
        if count % 500 == 0:
            checkpoint()
        writer.writerow(row)
    return text.getvalue()


def split_cells(text: str) -> list[list[str]]:
    """Cells copied from a spreadsheet."""
    try:
        lines = list(
            itertools.islice(csv.reader(io.StringIO(text[:_MOST_CHARACTERS], newline=""), delimiter="\t"), _MOST_LINES)
        )
    except csv.Error:
        return []
    rows = [row for row in lines if any(map(str.strip, row))]
    return [list(map(as_typed, row)) for row in rows]
