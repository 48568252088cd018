"""Small workbooks for tests. Run as a module, this writes the self-test's samples (XLS needs LibreOffice)."""

import datetime
import io
import struct
import subprocess
import zipfile
from pathlib import Path
from xml.sax.saxutils import escape

import xlsxwriter


def _zipped(parts):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return output.getvalue()


def xlsx(sheets):
    """`sheets` maps names to rows; a dict of rows places them at (row, column)."""
    output = io.BytesIO()
    with xlsxwriter.Workbook(
        output, {"in_memory": True, "default_date_format": "yyyy-mm-dd", "strings_to_formulas": False}
    ) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for (row, column), cells in (
                rows.items() if isinstance(rows, dict) else (((i, 0), r) for i, r in enumerate(rows))
            ):
                sheet.write_row(row, column, cells)
    return output.getvalue()


def ods(rows, repeats=1):
    def cell(value):
        if isinstance(value, datetime.date):
            return f'<table:table-cell office:value-type="date" office:date-value="{value}"/>'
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
            place = struct.pack("<2I", column, 0)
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
            "xl/_rels/workbook.bin.rels": relation("worksheet", "worksheets/sheet1.bin"),
            "xl/worksheets/sheet1.bin": sheet + record(146) + record(130) + record(37, bytes(12)),
        }
    )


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
