"""Draws traces and heat maps in the plot's pixels.

pyqtgraph's own items draw in data units with cosmetic pens, which come out hairline in a scaled image and huge in
SVG. In pixels with ordinary pens, one drawing serves the screen and every export.
"""

from collections.abc import Callable

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from core.report.describe import Heat, Trace
from gui.charts.text import draw_centred
from gui.fonts import chart_font
from gui.theme import Theme

Mapping = Callable[[np.ndarray], np.ndarray]
# So that the models can be told apart without colour.
_DASHES = {
    "normal": [4.0, 2.0],
    "gram_charlier": [5.0, 1.5, 1.0, 1.5],
    "series1": [5.0, 1.5, 1.0, 1.5],
    "series2": [1.0, 1.5],
}


def line_pen(trace: Trace, theme: Theme) -> QPen:
    busy = len(trace.shown) > 450  # Qt strokes a long, jagged line slowly unless it is one pixel wide
    pen = QPen(QColor(theme.traces[trace.colour]), 1 if busy else 1.3 if trace.kind != "line" else 1.9)
    pen.setCapStyle(Qt.PenCapStyle.FlatCap)
    if not busy and (dashes := [4.0, 3.0] if trace.kind != "line" else _DASHES.get(trace.colour)):
        pen.setDashPattern(dashes)
    return pen


def fill(trace: Trace, theme: Theme) -> QColor:
    colour = QColor(theme.traces[trace.colour])
    colour.setAlpha(42 if trace.kind == "band" else 130 if trace.colour == "muted" else 215)
    return colour


def draw_trace(painter: QPainter, trace: Trace, to_x: Mapping, to_y: Mapping, area: QRectF, theme: Theme) -> None:
    x, y = to_x(trace.x[trace.shown]), to_y(trace.y[trace.shown])
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(fill(trace, theme))
    if trace.kind == "band" and trace.upper is not None:
        outline = np.append(x, x[::-1]), np.append(y, to_y(trace.upper[trace.shown])[::-1])
        painter.drawPath(pg.arrayToQPath(*outline))
    elif trace.kind == "bars":
        zero = float(to_y(np.zeros(1))[0])
        spacing = float(np.abs(np.diff(x)).min()) if len(x) > 1 else area.width() / 2
        width = min(max(0.86 * spacing, 1), 70)
        painter.drawRects(
            [
                QRectF(a - width / 2, min(b, zero), width, abs(b - zero))
                for a, b in zip(x.tolist(), y.tolist(), strict=True)
                if b == b
            ]
        )
    elif trace.kind == "points":
        radius = 4 if len(x) < 4 else 2.8 if len(x) < 80 else 2
        spots = np.column_stack([x, y])[np.isfinite(y)]
        for a, b in spots[np.unique((spots / 2).round(), axis=0, return_index=True)[1]][:1200].tolist():
            painter.drawEllipse(QPointF(a, b), radius, radius)
    else:
        painter.setPen(line_pen(trace, theme))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        if trace.kind == "marker":
            painter.drawLine(QPointF(x[0], area.top()), QPointF(x[0], area.bottom()))
        else:
            painter.drawPath(pg.arrayToQPath(x, y, connect="finite"))


def draw_heat(painter: QPainter, heat: Heat, area: QRectF, theme: Theme) -> None:
    """Each cell carries its value, so there is no colour scale to read."""
    width, height = area.width() / len(heat.cells[0]), area.height() / len(heat.cells)
    painter.setFont(chart_font(11))
    for row, cells in enumerate(heat.cells):
        for column, cell in enumerate(cells):
            shade = float(np.nan_to_num(heat.shade[row, column]))
            box = QRectF(area.left() + column * width, area.bottom() - (row + 1) * height, width - 1, height - 1)
            colour = QColor(theme.accent)
            colour.setAlphaF(0.06 + 0.94 * shade)
            painter.fillRect(box, colour)
            painter.setPen(QColor(theme.on_accent if shade > 0.62 else theme.text))
            draw_centred(painter, box.center() + QPointF(0, 4), cell.text)
