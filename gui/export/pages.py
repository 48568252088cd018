"""Lays text, tables and charts out on pages. Nothing is drawn until all pages are known, and can be counted."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPaintDevice, QPainter, QPen

from core.report.describe import ALERT, Chart, Figure, Table
from gui.charts.render import paint_chart
from gui.charts.text import draw_text, elided, wrap
from gui.fonts import chart_font
from gui.theme import LIGHT

Drawing = Callable[[QPainter], None]
MARGIN, TOP, BOTTOM = 58, 78, 62
BODY, SMALL = 12, 10
_PAD, _GAP = 4, 12
_CHART_ZOOM = 0.86
_KEEP_WHOLE = 24  # a table of at most so many rows is not split


def _text(painter: QPainter, at: QPointF, text: str, font: QFont, colour: str) -> None:
    painter.setFont(font)
    painter.setPen(QColor(colour))
    draw_text(painter, at, text)


def _rule(painter: QPainter, left: float, right: float, y: float, colour: str) -> None:
    painter.setPen(QPen(QColor(colour), 0.6))
    painter.drawLine(QPointF(left, y), QPointF(right, y))


class Pages:
    """Each page is a list of drawings. Sizes are in pixels at 96 to the inch."""

    def __init__(self, device: QPaintDevice) -> None:
        self.device, self.width, self.bottom = device, device.width() - 2 * MARGIN, device.height() - BOTTOM
        self.pages: list[list[Drawing]] = [[]]
        self.y = float(TOP)
        self._headings: list[tuple[str, int]] = []

    def draw(self, drawing: Drawing) -> None:
        self.pages[-1].append(drawing)

    def new_page(self) -> None:
        if self.y > TOP:
            self.pages.append([])
            self.y = TOP

    def heading(self, text: str, size: int) -> None:
        """Held back until what follows is placed, so that it never ends a page."""
        self._headings.append((text, size))

    def need(self, height: float) -> None:
        headings, self._headings = self._headings, []
        if self.y + height + sum(2.2 * size for _, size in headings) > self.bottom:
            self.new_page()
        for text, size in headings:
            self.y += 0.5 * size if self.y > TOP else 0
            self.paragraph(text, size, LIGHT.accent if size > 15 else LIGHT.text, bold=True, after=0.35 * size)

    def measure(self, text: str, font: QFont) -> float:
        return QFontMetricsF(font, self.device).horizontalAdvance(text)

    def wrap(self, text: str, font: QFont, width: float) -> list[str]:
        return wrap(text, font, self.device, width)

    def put(self, text: str, x: float, baseline: float, font: QFont, colour: str, right: bool = False) -> None:
        at = QPointF(x - (self.measure(text, font) if right else 0), baseline)
        self.draw(partial(_text, at=at, text=text, font=font, colour=colour))

    def put_fitted(self, text: str, x: float, baseline: float, font: QFont, colour: str, width: float) -> None:
        self.put(elided(text, font, width, self.device), x, baseline, font, colour)

    def rule(self, colour: str = LIGHT.line) -> None:
        self.draw(partial(_rule, left=MARGIN, right=MARGIN + self.width, y=self.y, colour=colour))

    def shade(self, box: QRectF, colour: str) -> None:
        self.draw(lambda painter: painter.fillRect(box, QColor(colour)))

    def paragraph(
        self,
        text: str,
        size: int = BODY,
        colour: str = LIGHT.text,
        bold: bool = False,
        after: float = 7,
        bullet: bool = False,
    ) -> None:
        if not text:
            return
        font, indent = chart_font(size, bold), 14 * bullet
        lines = self.wrap(text, font, self.width - indent)
        self.need(min(len(lines), 4) * 1.38 * size)
        if bullet:
            self.shade(QRectF(MARGIN + 1, self.y + 0.45 * size, 5, 5), LIGHT.traces["gram_charlier"])
        for line in lines:
            self.need(1.38 * size)
            self.put(line, MARGIN + indent, self.y + size, font, colour)
            self.y += 1.38 * size
        self.y += after

    def figures(self, figures: Sequence[Figure]) -> None:
        if not figures:
            return
        width, small = (self.width + 6) / max(len(figures), 3), chart_font(9)
        notes = [self.wrap(figure.note, small, width - 20)[:2] for figure in figures]
        height = 44 + 11 * max(map(len, notes))
        self.need(height + 40)
        for position, (figure, note) in enumerate(zip(figures, notes, strict=True)):
            left = MARGIN + position * width
            self.shade(QRectF(left, self.y, width - 6, height), LIGHT.window)
            size = min(17, int(17 * (width - 20) / max(self.measure(figure.text, chart_font(17, True)), 1)))
            self.put_fitted(figure.label, left + 8, self.y + 15, chart_font(SMALL), LIGHT.quiet, width - 16)
            self.put(figure.text, left + 8, self.y + 35, chart_font(max(size, 6), True), LIGHT.text)
            for number, line in enumerate(note):
                self.put(line, left + 8, self.y + 48 + 11 * number, small, LIGHT.quiet)
        self.y += height + 6

    def charts(self, charts: Sequence[Chart], low: bool = False) -> None:
        width = (self.width + 10) / len(charts)
        height = 180 if low else 232 if len(charts) > 1 else 250
        self.need(height + 30 * any(chart.note for chart in charts))
        for position, chart in enumerate(charts):
            target = QRectF(MARGIN + position * width - 3, self.y, width - 4, height)
            self.draw(partial(paint_chart, chart=chart, target=target, zoom=_CHART_ZOOM))
        self.y += height + 2
        for chart in charts:
            self.paragraph(chart.note, SMALL, LIGHT.quiet, after=2)
        self.y += 8

    def _column_widths(self, table: Table, texts: list[list[str]]) -> tuple[QFont, list[float]]:
        """The largest font at which no number wraps, with spare room shared out; text gives way first."""
        for size in (11, 10, 9, 8, 7):
            font, natural, least = chart_font(size), [], []
            for index, column in enumerate(table.columns):
                cells = sorted({row[index] for row in texts}, key=len)[-8:]
                head = max(self.measure(word, font) for word in column.title.split() or [""])
                body = max((self.measure(cell, font) for cell in cells), default=0)
                whole = max(self.measure(line, font) for line in column.title.split("\n"))
                wordy = column.style == "text" or any(len(cell) > 26 for cell in cells)
                room = 2 * _PAD + 3 + _GAP * table.follows_numbers(index)
                natural.append(max(whole, body) + room)
                least.append(max(head, min(body, 130) if wordy else body) + room)
            if sum(least) <= self.width:
                break
        if sum(natural) <= self.width:
            return font, [width + (self.width - sum(natural)) / len(natural) for width in natural]
        wishes = [min(n, self.width) - low for n, low in zip(natural, least, strict=True)]
        spare, widths = self.width - sum(least), list(least)
        for done, index in enumerate(sorted(range(len(wishes)), key=wishes.__getitem__)):
            widths[index] += (given := min(wishes[index], spare / (len(wishes) - done)))
            spare -= given
        return font, widths

    def table(self, table: Table) -> Iterator[None]:
        """Its header is repeated on every page. Yields now and then, as a long table takes a while."""
        texts: list[list[str]] = []
        for row in range(len(table)):
            texts.append([column.cell(row).text for column in table.columns])
            if row % 100 == 99:
                yield
        font, widths = self._column_widths(table, texts)
        leading, gaps = 1.3 * font.pixelSize(), [_GAP * table.follows_numbers(at) for at in range(len(widths))]
        rooms = [width - gap - 2 * _PAD for width, gap in zip(widths, gaps, strict=True)]

        def wrapped(cells: Sequence[str]) -> tuple[list[list[str]], float]:
            lines = [self.wrap(cell, font, room)[:50] for cell, room in zip(cells, rooms, strict=True)]
            return lines, max(map(len, lines)) * leading + 5

        def place(lines: list[list[str]], height: float, colour: str, rule: str) -> None:
            x = float(MARGIN)
            for column, cell, width, gap in zip(table.columns, lines, widths, gaps, strict=True):
                edge = x + width - _PAD if column.numeric else x + gap + _PAD
                for number, line in enumerate(filter(None, cell)):
                    self.put(line, edge, self.y + (number + 1) * leading - 0.5, font, colour, column.numeric)
                x += width
            self.y += height
            self.rule(rule)

        header = wrapped([column.title for column in table.columns])
        short = len(table) <= _KEEP_WHOLE
        heights = sum(wrapped(cells)[1] for cells in (texts if short else texts[:5]))
        note = len(self.wrap(table.note, chart_font(SMALL), self.width)) * 14 if short and table.note else 0
        self.heading(table.title, BODY)
        self.need(min(header[1] + heights + note + 4, self.bottom - TOP - 80))
        place(*header, LIGHT.quiet, LIGHT.quiet)
        for row, cells in enumerate(texts):
            lines, height = wrapped(cells)
            # The last two rows and the note stay together.
            if self.y + height + (2 * leading + 34 if row == len(texts) - 2 and not short else 0) > self.bottom:
                self.new_page()
                self.paragraph(f"{table.title} (continued)", BODY, bold=True, after=4)
                place(*header, LIGHT.quiet, LIGHT.quiet)
            if table.marks and any(table.mark(row, column) == ALERT for column in range(len(widths))):
                self.shade(QRectF(MARGIN, self.y + 0.5, self.width, height - 1), LIGHT.error)
            place(lines, height, LIGHT.text, LIGHT.line)
            if row % 15 == 14:
                yield
        self.y += 4
        self.paragraph(table.note, SMALL, LIGHT.quiet, after=0)
        self.y += 10
