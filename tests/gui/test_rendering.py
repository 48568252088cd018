"""Charts and pages come out the same in every format, in every reader and on every computer."""

import os
import subprocess
import sys
from dataclasses import replace
from typing import get_args

import numpy as np
import pypdfium2
import pytest
from PySide6.QtGui import QPageSize, QPainter, QRawFont

from core.examples.catalogue import example
from core.report.assemble import assemble
from core.report.describe import Axis, Chart, Trace
from gui import fonts
from gui.charts.render import chart_vector, opened_buffer, pdf_writer
from gui.charts.text import is_right_to_left
from gui.export.pages import Pages
from gui.export.pdf import render_pdf
from gui.shell.launch import application
from tests.gui.readers import ALIKE, page_pixels, page_texts, picture, worst_difference
from tests.support import ROOT

BANK = "بنك الخليج"


@pytest.fixture(scope="module", autouse=True)
def _application():
    application()


@pytest.fixture(scope="module")
def report():
    tour = example("tour")
    return assemble(tour.but(report=tour.report.but(length="full")))


@pytest.mark.parametrize("suffix", [".svg", ".pdf"])
def test_every_kind_of_chart_matches_its_png(report, suffix):
    blocks = (block for chapter in report.chapters for section in chapter.sections for block in section.blocks)
    charts = {
        (frozenset(trace.kind for trace in block.traces), block.y.log10, block.heat is None): block
        for block in blocks
        if isinstance(block, Chart)
    }.values()
    assert {trace.kind for chart in charts for trace in chart.traces} == set(get_args(Trace.__annotations__["kind"]))
    assert any(chart.heat for chart in charts)
    differences = {c.title: worst_difference(picture(chart_vector(c, suffix), suffix), c) for c in charts}
    assert {title: worst for title, worst in differences.items() if worst >= ALIKE} == {}


def test_the_comparison_notices_one_lost_digit():
    chart = Chart("Assets", Axis("Year 7"), Axis("EUR"), (Trace("Bank", np.arange(3), np.arange(3.0)),))
    other = replace(chart, traces=(replace(chart.traces[0], name="Bank 2"),))
    assert worst_difference(picture(chart_vector(chart, ".svg"), ".svg"), other) > ALIKE


def test_data_beyond_the_axes_stays_out_of_an_svg():
    line = Trace("Steep", np.arange(2), np.array([-9.0, 9.0]))
    chart = Chart("Cut off", Axis("x"), Axis("y"), (line,), y_range=(0, 1))
    assert worst_difference(picture(chart_vector(chart, ".svg"), ".svg"), chart) < ALIKE


def test_the_font_has_all_that_a_report_writes(report):
    written = set("".join(page_texts(render_pdf(report))) + "−×⁻⁰¹²³⁴⁵⁶⁷⁸⁹≤≥∞€₹Łőğșệ Ωσν ЖЇ")
    for path in fonts.FILES:
        face = QRawFont(str(path), 12)
        assert [character for character in sorted(written) if not face.supportsCharacter(ord(character))] == []


def test_a_report_is_the_same_without_the_systems_fonts(tmp_path):
    (tmp_path / "none.conf").write_text("<fontconfig/>")
    pages = []
    for fonts_seen in ({}, {"FONTCONFIG_FILE": str(tmp_path / "none.conf")}):
        command = [sys.executable, ROOT / "main.py", "report", "--example", "gram-charlier", "-o", tmp_path / "r.pdf"]
        subprocess.run([*command, "--sections", "history,models"], env={**os.environ, **fonts_seen}, check=True)
        pages.append(page_pixels((tmp_path / "r.pdf").read_bytes()))
    assert np.array_equal(*pages)
    with pypdfium2.PdfDocument(tmp_path / "r.pdf") as document:
        texts = [text for page in document for text in page.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_TEXT])]
        assert {text.get_font().get_base_name().split("+")[-1] for text in texts} == {"Lato-Regular", "Lato-Bold"}


def left_to_right(paragraph):
    """Each line's ASCII characters, in the order in which they stand on the page. It needs no Arabic font."""
    writer = pdf_writer(buffer := opened_buffer(), QPageSize(QPageSize.PageSizeId.A4), "")
    pages = Pages(writer)
    pages.paragraph(paragraph)
    with QPainter(writer) as painter:
        for drawing in pages.pages[0]:
            drawing(painter)
    with pypdfium2.PdfDocument(buffer.data().data()) as document:
        text, lines = document[0].get_textpage(), {}
        for index in range(text.count_chars()):
            if "!" <= (character := chr(pypdfium2.raw.FPDFText_GetUnicode(text, index))) <= "~":
                left, bottom, *_ = text.get_charbox(index, loose=True)
                lines.setdefault(round(bottom), []).append((left, character))
    return ["".join(character for _, character in sorted(line)) for line in lines.values()]


def test_an_english_paragraph_keeps_its_order_around_arabic_names():
    paragraph = " ".join(f"{BANK} {number}.5% is above {BANK} by far." for number in range(12))
    lines = left_to_right(paragraph)
    assert len(lines) > 2
    assert "".join(lines) == "".join(character for character in paragraph if "!" <= character <= "~")


def test_an_arabic_paragraph_still_runs_from_the_right():
    assert left_to_right(f"USD {BANK} {BANK} {BANK} {BANK} EUR") == ["EURUSD"]
    assert [is_right_to_left(text) for text in (BANK, f"{BANK} defaults", "12%", "")] == [True, False, False, False]
