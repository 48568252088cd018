"""The report as a PDF. It is drawn in short steps, because charts can only be drawn on the window's thread."""

import time
from collections.abc import Generator, Iterator

from PySide6.QtCore import QRectF, QSizeF, Qt
from PySide6.QtGui import QImage, QPageSize, QPainter

from core.common.version import __version__
from core.report.assemble import SUPPORTING, Chapter, Report
from core.report.describe import Chart, Table, in_rows
from gui.charts.render import opened_buffer, pdf_writer
from gui.export.pages import BODY, MARGIN, SMALL, Pages
from gui.fonts import chart_font
from gui.theme import LIGHT

_STEP_SECONDS = 0.015
_LOGO_BOX = QSizeF(150, 30)


def _first_page(pages: Pages, report: Report) -> Iterator[None]:
    pages.paragraph("Credit risk report", 13, LIGHT.accent, bold=True, after=0)
    pages.paragraph(report.subject, 24, bold=True, after=2)
    by = f"  ·  Prepared by {report.options.author}" if report.options.author else ""
    pages.paragraph(f"{report.date}{by}", BODY, LIGHT.quiet, after=4)
    headlines = report.headlines
    # With many parts, the supporting ones keep only their sentence, so that the warnings stay on this page.
    crowded = len(headlines) + len(report.warnings) / 3 > 4.5
    for section in (section for section in headlines if section.figures):
        pages.heading(section.title, 14)
        if not (crowded and section.title in SUPPORTING):
            pages.figures(section.figures)
        pages.paragraph(section.summary, 11 if crowded else BODY, after=3)
    pages.heading("Warnings", 14)
    for warning in report.warnings:
        pages.paragraph(warning, SMALL if crowded else 11, bullet=True, after=3)
    if not report.warnings:
        pages.paragraph("None. The figures still rest on the models and inputs that the appendix lists.", 11)
    if report.comments:
        pages.heading("Analyst's comments", 14)
    for paragraph in report.comments:
        pages.paragraph(paragraph, 11)
        yield
    pages.new_page()


def _chapter(pages: Pages, chapter: Chapter) -> Iterator[None]:
    pages.heading(chapter.title, 19)
    for section in chapter.sections:
        if section.title:
            pages.heading(section.title, 14)
        first = next(iter(section.blocks), "")
        if section.summary and not isinstance(first, str):  # a sentence stays with what it introduces
            pages.need(300 if isinstance(first, Chart) else min(110 + 20 * len(first), 420))
        pages.paragraph(section.summary)
        for warning in section.warnings:
            pages.paragraph(warning, bullet=True)
        for blocks in in_rows(section.blocks):
            if isinstance(blocks[0], Table):
                yield from pages.table(blocks[0])
            elif isinstance(blocks[0], str):
                pages.paragraph(blocks[0], 11)
            else:
                pages.charts([block for block in blocks if isinstance(block, Chart)])
            yield


def _frame(pages: Pages, report: Report, number: int, count: int, logo: QImage) -> None:
    """The running header and footer, added to the last page of `pages`."""
    small, right = chart_font(SMALL), MARGIN + pages.width
    pages.put_fitted(report.options.organisation, MARGIN, 50, chart_font(11, True), LIGHT.quiet, pages.width - 170)
    if not logo.isNull():
        size = QSizeF(logo.size()).scaled(_LOGO_BOX, Qt.AspectRatioMode.KeepAspectRatio)
        pages.draw(
            lambda painter: painter.drawImage(
                QRectF(right - size.width(), 58 - size.height(), size.width(), size.height()), logo
            )
        )
    pages.y = pages.bottom + 16
    pages.rule()
    tail = f"{report.date}  ·  Obligor {__version__}  ·  Page {number} of {count}"
    pages.put_fitted(
        report.subject, MARGIN, pages.y + 15, small, LIGHT.quiet, pages.width - pages.measure(tail, small) - 20
    )
    pages.put(tail, right, pages.y + 15, small, LIGHT.quiet, right=True)


def pdf_steps(report: Report) -> Generator[float, None, bytes]:
    """Yields the share that is done after each step, and returns the file's bytes."""
    buffer = opened_buffer()
    paper = QPageSize.PageSizeId.A4 if report.options.paper == "A4" else QPageSize.PageSizeId.Letter
    writer = pdf_writer(buffer, QPageSize(paper), report.subject)
    writer.setAuthor(report.options.author)
    pages = Pages(writer)
    for _ in _first_page(pages, report):
        yield 0.0
    for done, chapter in enumerate(report.chapters):
        if chapter.sections:
            for _ in _chapter(pages, chapter):
                yield 0.3 * done / len(report.chapters)
    drawn = [page for page in pages.pages if page]
    logo = QImage.fromData(report.options.logo.content) if report.options.logo else QImage()
    if logo.width() > 900 or logo.height() > 180:
        logo = logo.scaled(900, 180, Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation)
    with QPainter(writer) as painter:
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        for number, page in enumerate(drawn, start=1):
            if number > 1:
                writer.newPage()
            pages.pages = [page]
            _frame(pages, report, number, len(drawn), logo)
            due = time.monotonic() + _STEP_SECONDS
            for drawing in page:
                drawing(painter)
                if time.monotonic() > due:
                    yield 0.3 + 0.7 * (number - 1) / len(drawn)
                    due = time.monotonic() + _STEP_SECONDS
            yield 0.3 + 0.7 * number / len(drawn)
    return bytes(buffer.data().data())


def render_pdf(report: Report) -> bytes:
    steps = pdf_steps(report)
    while True:
        try:
            next(steps)
        except StopIteration as done:
            return done.value
