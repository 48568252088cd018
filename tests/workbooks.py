"""Small workbooks for tests. Run as a module, this writes the self-test's samples (XLS needs LibreOffice)."""

import datetime
import io
import struct
import subprocess
import zipfile
from pathlib import Path
from typing import NamedTuple
from xml.sax.saxutils import escape

import xlsxwriter


def _zipped(parts):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return output.getvalue()


class Shown(NamedTuple):
    """A number with its format."""

    value: float
    code: str = "0.0%"


def xlsx(sheets, hidden=(), **options):
    """`sheets` maps names to rows; a dict of rows places them at (row, column)."""
    output = io.BytesIO()
    with xlsxwriter.Workbook(
        output, {"in_memory": True, "default_date_format": "yyyy-mm-dd", "strings_to_formulas": False, **options}
    ) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for (row, column), cells in (
                rows.items() if isinstance(rows, dict) else (((i, 0), r) for i, r in enumerate(rows))
            ):
                for place, cell in enumerate(cells, column):
                    styled = (
                        (cell.value, book.add_format({"num_format": cell.code})) if isinstance(cell, Shown) else [cell]
                    )
                    sheet.write(row, place, *styled)
            sheet.hide() if name in hidden else sheet.activate()
    return output.getvalue()


def ods(rows, repeats=1):
    def cell(value):
        if isinstance(value, datetime.date):
            return f'<table:table-cell office:value-type="date" office:date-value="{value}"/>'
        if isinstance(value, Shown):
            return f'<table:table-cell office:value-type="percentage" office:value="{value.value}"/>'
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{escape(value)}</text:p></table:table-cell>'
        return (
            f'<table:table-cell office:value-type="float" office:value="{value}" '
            f'table:number-columns-repeated="{repeats}"/>'
        )

    body = "".join(
        f'<table:table-row table:number-rows-repeated="{repeats}">{"".join(map(cell, row))}</table:table-row>'
        for row in rows
    )
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    table = (
        "<office:body><office:spreadsheet><table:table "
        f'table:name="Data">{body}</table:table></office:spreadsheet></office:body>'
    )
    return _zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": (
                '<manifest:manifest xmlns:manifest="urn:oasis:names:tc:opendocument:xmlns:manifest:1.0"/>'
            ),
            "content.xml": f"<office:document-content {spaces}>{table}</office:document-content>",
        }
    )


def xlsb(rows):
    """`rows` maps (row, column) to cells. Dates are written as bare serial numbers."""

    def record(kind, body=b""):
        head = bytes([kind]) if kind < 128 else bytes([kind & 0x7F | 0x80, kind >> 7])
        return head + bytes([len(body)]) + body

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    sheet = record(129) + record(148, struct.pack("<4I", 0, 4, 0, 1)) + record(145)
    for (row, first), cells in rows.items():
        sheet += record(0, struct.pack("<I", row) + bytes(13))
        for column, value in enumerate(cells, first):
            value = (value - datetime.date(1899, 12, 30)).days if isinstance(value, datetime.date) else value
            place = struct.pack("<2I", column, isinstance(value, Shown))
            value = value.value if isinstance(value, Shown) else value
            sheet += (
                record(6, place + wide(value))
                if isinstance(value, str)
                else record(5, place + struct.pack("<d", value))
            )
    book = (
        record(131)
        + record(143)
        + record(156, struct.pack("<2I", 0, 1) + wide("rId1") + wide("Data"))
        + record(144)
        + record(132)
    )
    office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"

    def relation(kind, target):
        link = f'<Relationship Id="rId1" Type="{office}/{kind}" Target="{target}"/>'
        return f'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{link}</Relationships>'

    return _zipped(
        {
            "_rels/.rels": relation("officeDocument", "xl/workbook.bin"),
            "xl/workbook.bin": book,
            "xl/styles.bin": record(617, struct.pack("<I", 2))
            + b"".join(record(47, struct.pack("<2H", 0, number) + bytes(12)) for number in (0, 10))
            + record(618),
            "xl/_rels/workbook.bin.rels": relation("worksheet", "worksheets/sheet1.bin"),
            "xl/worksheets/sheet1.bin": sheet + record(146) + record(130) + record(37, bytes(12)),
        }
    )


def xls(rows):
    """One sheet of texts and numbers, in a compound file of one stream."""

    def record(kind, body=b""):
        return struct.pack("<2H", kind, len(body)) + body

    def start(part):
        return record(0x0809, struct.pack("<2H", 0x0600, part) + bytes(12))

    sheet = start(0x10)
    for row, cells in enumerate(rows):
        for column, value in enumerate(cells):
            place = struct.pack("<3H", row, column, isinstance(value, Shown))
            if isinstance(value, str):
                sheet += record(0x0204, place + struct.pack("<HB", len(value), 1) + value.encode("utf-16-le"))
            else:
                sheet += record(0x0203, place + struct.pack("<d", value.value if isinstance(value, Shown) else value))
    book = start(5) + b"".join(record(0x00E0, struct.pack("<2H", 0, number) + bytes(16)) for number in (0, 10))
    book += record(0x0085, struct.pack("<IHBB", len(book) + 20, 0, 4, 0) + b"Data") + record(0x000A)
    stream, end, free = (book + sheet + record(0x000A)).ljust(4096, b"\0"), 0xFFFFFFFE, 0xFFFFFFFF

    def entry(name, kind, child, first, size):
        links = struct.pack("<HBB3I", 2 * len(name) + 2, kind, 1, free, free, child)
        return name.encode("utf-16-le").ljust(64, b"\0") + links + bytes(36) + struct.pack("<IQ", first, size)

    head = bytes.fromhex("d0cf11e0a1b11ae1") + bytes(16) + struct.pack("<5H", 0x3E, 3, 0xFFFE, 9, 6) + bytes(6)
    head += struct.pack("<10I", 0, 1, 1, 0, 4096, end, 0, end, 0, 0)
    table = struct.pack("<10I", 0xFFFFFFFD, end, *range(3, 10), end)
    entries = entry("Root Entry", 5, 1, end, 0) + entry("Workbook", 2, free, 2, 4096)
    return head.ljust(512, b"\xff") + table.ljust(512, b"\xff") + entries.ljust(512, b"\0") + stream


if __name__ == "__main__":
    folder = Path("resources/samples")
    days = [datetime.date(2024, month, day) for month, day in ((3, 31), (6, 30), (9, 30), (12, 31))]
    history = [["Date", "Total assets"], *zip(days, [1000.5, 1020.25, 990.0, 1105.75], strict=True)]
    (folder / "history.xlsx").write_bytes(xlsx({"Data": history}))
    (folder / "history.ods").write_bytes(ods(history))
    (folder / "history.xlsb").write_bytes(xlsb({(i, 0): row for i, row in enumerate(history)}))
    subprocess.run(
        ["soffice", "--headless", "--convert-to", "xls", "--outdir", folder, folder / "history.xlsx"], check=True
    )
