"""How far a zipped sheet's cells reach, found without building the sheet."""

import re
import struct
from collections.abc import Iterator
from typing import IO

from core.progress import checkpoint

_PIECE = 2**19
_XLSX_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_ODS_TAG = re.compile(rb"<(/?)table:(table|table-row|table-cell|covered-table-cell)\b(?!-)([^>]*)>")
_REPEATS = re.compile(rb'-repeated="(\d+)"')


def _pieces(part: IO[bytes]) -> Iterator[bytes]:
    """XML in pieces that end between tags."""
    rest = b""
    while piece := part.read(_PIECE):
        checkpoint()
        whole, bracket, rest = (rest[-4096:] + piece).rpartition(b">")
        yield whole + bracket


def _xlsx(part: IO[bytes]) -> Iterator[tuple[int, int]]:
    rows = columns = 0
    for piece in _pieces(part):
        if cells := _XLSX_CELL.findall(piece):
            letters, numbers = map(set, zip(*cells, strict=True))
            widest = max(letters, key=lambda name: (len(name), name))
            columns = max(columns, sum((letter - 64) * 26**place for place, letter in enumerate(widest[::-1])))
            rows = max(rows, *map(int, numbers))
            yield rows, columns


def _ods(part: IO[bytes]) -> Iterator[tuple[int, int]]:
    row = column = widest = 0
    for piece in _pieces(part):
        for closing, tag, attributes in _ODS_TAG.findall(piece):
            if closing:
                continue
            repeats = int(found[1]) if (found := _REPEATS.search(attributes)) else 1
            if tag == b"table":
                row = widest = 0
            elif tag == b"table-row":
                row, column = row + repeats, 0
            else:
                column += repeats
                if b"value-type" in attributes:
                    widest = max(widest, column)
                    yield row, widest


def _xlsb(part: IO[bytes]) -> Iterator[tuple[int, int]]:
    """The range that the sheet declares, in its record of type 148 and length 16."""
    head = part.read(4096)
    start = head.find(b"\x94\x01\x10")
    if 0 <= start <= len(head) - 19:
        _, last_row, _, last_column = struct.unpack_from("<4I", head, start + 3)
        yield last_row + 1, last_column + 1


def sheet_extent(name: str, part: IO[bytes]) -> Iterator[tuple[int, int]]:
    """The rows and columns reached so far, so that the caller can stop at its limit."""
    return (_ods if name == "content.xml" else _xlsb if name.endswith(".bin") else _xlsx)(part)
