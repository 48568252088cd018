"""A chart description as a pyqtgraph plot, with its title and legend above the data."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QMouseEvent, QPainter, QPen, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QFrame, QGraphicsItem

from core.report.describe import ALERT, Axis, Chart, Trace
from gui.charts.axes import OVERHANG, ChartAxis, clip_to, read_out
from gui.charts.marks import draw_heat, draw_trace, fill, line_pen
from gui.charts.text import draw_text, elided
from gui.fonts import chart_font
from gui.theme import LIGHT, Theme

_TITLE_HEIGHT, _LEGEND_LINE, _SWATCH = 24, 17, 22
_FAR = 1e4  # pixels; a dashed line to a point much further away takes Qt seconds to draw


def _span(axis: Axis, values: list[np.ndarray], padding: float) -> tuple[float, float]:
    if axis.categories:
        return -0.5, len(axis.categories) - 0.5
    finite = np.concatenate([np.zeros(0), *values])
    finite = finite[np.abs(finite) < 1e290]
    low, high = (float(finite.min()), float(finite.max())) if len(finite) else (0.0, 1.0)
    room = (
        (high - low) * padding
        if high - low > 1e-9 * abs(high)
        else 1.0
        if axis.log10 or axis.style == "date"
        else abs(high) / 10 or 1e-4
    )
    return low if low == 0 < high and not axis.log10 else low - room, high + room


class _Drawing(QGraphicsItem):
    """Covers its parent, and lets the plot paint there."""

    def __init__(self, parent: Any, paint: Any) -> None:
        super().__init__(parent)
        self._paint, self.area = paint, QRectF()

    def cover(self, area: QRectF) -> None:
        self.prepareGeometryChange()
        self.area = area

    def boundingRect(self) -> QRectF:
        return self.area

    def paint(self, painter: QPainter, *_: Any) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        clip_to(painter, self.area)
        self._paint(painter, self.area)


class Plot(pg.GraphicsView):
    """Drag a box to zoom, and double-click to see it all. `reserve` keeps room beside the title for a button."""

    def __init__(self, reserve: int = 0) -> None:
        super().__init__()
        self.chart, self.theme, self.reserve = Chart("", Axis(""), Axis("")), LIGHT, reserve
        self.highlighted: np.ndarray = np.zeros(0)
        self.setAcceptDrops(False)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.axes = {side: ChartAxis(side) for side in ("left", "bottom")}
        self.box = pg.ViewBox(enableMenu=False)
        self.box.setMouseMode(pg.ViewBox.RectMode)
        # A grid of the two axes and the view: a PlotItem would also build menus and forms, which take 50 ms.
        self.grid = pg.GraphicsLayout()
        self.grid.setSpacing(0)
        for item, line, column in ((self.axes["left"], 0, 0), (self.box, 0, 1), (self.axes["bottom"], 1, 1)):
            self.grid.addItem(item, line, column)
        for axis in self.axes.values():
            axis.linkToView(self.box)
        self.setCentralItem(self.grid)
        self._data, self._header = _Drawing(self.box, self._paint_data), _Drawing(self.grid, self._paint_header)
        self._data.setZValue(-10)
        self.box.sigResized.connect(self._box_changed)
        self.box.sigRangeChanged.connect(self._box_changed)

    def show_chart(self, chart: Chart, theme: Theme) -> None:
        self.chart, self.theme, self.highlighted = chart, theme, np.zeros(0)
        self.setBackground(theme.card)
        self.setAccessibleName(chart.title)
        xs = [trace.x[trace.shown] for trace in chart.traces]
        ys = [values[trace.shown] for trace in chart.traces for values in trace.edges.values()]
        for trace in (trace for trace in chart.traces if trace.kind == "bars" and len(trace.x) > 0):
            ys.append(np.zeros(1))
            xs.append(trace.x[[0, -1]] + np.array([-0.5, 0.5]) * (np.ptp(trace.x) / max(len(trace.x) - 1, 1)))
        x_span, y_span = _span(chart.x, xs, 0.02), chart.y_range or _span(chart.y, ys, 0.06)
        self.axes["bottom"].describe(chart.x, theme, x_span)
        self.axes["left"].describe(chart.y, theme, y_span)
        self.box.setMouseEnabled(not chart.x.categories, not chart.x.categories)
        self.box.setLimits(xMin=x_span[0], xMax=x_span[1], yMin=y_span[0], yMax=y_span[1])
        self.box.setRange(xRange=x_span, yRange=y_span, padding=0)
        self.arrange()

    def cache_drawing(self) -> None:
        """For the screen, where scrolling repaints often. An export must stay vector."""
        self._data.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)

    def highlight(self, x: Sequence[Any]) -> None:
        self.highlighted = np.asarray(x).astype(float)[:: max(1, len(x) // 150)]
        self._data.update()

    def _legend(self) -> list[tuple[Trace, str, QPointF]]:
        metrics, x, y = QFontMetricsF(chart_font(11)), 4.0, float(_TITLE_HEIGHT)
        placed: list[tuple[Trace, str, QPointF]] = []
        for trace in (trace for trace in self.chart.traces if trace.name):
            name = elided(trace.name, chart_font(11), 220)
            width = _SWATCH + 16 + metrics.horizontalAdvance(name)
            if x + width > self.grid.width() + 10 and placed:
                x, y = 4.0, y + _LEGEND_LINE
            placed.append((trace, name, QPointF(x, y)))
            x += width
        return placed

    def arrange(self) -> None:
        legend = self._legend()
        top = (legend[-1][2].y() + _LEGEND_LINE if legend else _TITLE_HEIGHT) + 8
        self.grid.setContentsMargins(0, top, OVERHANG, 2)
        self.grid.layout.activate()
        self._header.cover(QRectF(0, 0, self.grid.width(), top))
        self._box_changed()

    def _box_changed(self, *_: Any) -> None:
        self._data.cover(QRectF(0, 0, self.box.width(), self.box.height()))
        self._data.update()

    def _paint_header(self, painter: QPainter, area: QRectF) -> None:
        painter.setFont(chart_font(13, bold=True))
        painter.setPen(QColor(self.theme.text))
        draw_text(painter, QPointF(4, 15), elided(self.chart.title, painter.font(), area.width() - self.reserve - 4))
        painter.setFont(chart_font(11))
        for trace, name, corner in self._legend():
            left, middle = corner.x(), corner.y() + 8
            painter.setPen(
                line_pen(trace, self.theme) if trace.kind in ("line", "dashed", "marker") else Qt.PenStyle.NoPen
            )
            painter.setBrush(fill(trace, self.theme))
            if trace.kind == "points":
                painter.drawEllipse(QPointF(left + _SWATCH - 7, middle), 3.2, 3.2)
            elif trace.kind in ("band", "bars"):
                painter.drawRect(QRectF(left + 4, middle - 5, _SWATCH - 6, 10))
            else:
                painter.drawLine(QPointF(left, middle), QPointF(left + _SWATCH - 2, middle))
            painter.setPen(QColor(self.theme.quiet))
            draw_text(painter, QPointF(left + _SWATCH + 3, middle + 4), name)

    def _to_x(self, values: np.ndarray) -> np.ndarray:
        low, high = self.box.viewRange()[0]
        return np.clip((values - low) * (self.box.width() / (high - low)), -_FAR, _FAR)

    def _to_y(self, values: np.ndarray) -> np.ndarray:
        low, high = self.box.viewRange()[1]
        with np.errstate(over="ignore"):
            pixels = np.clip((high - values) * (self.box.height() / (high - low)), -_FAR, _FAR)
        return np.where(np.isfinite(values), pixels, np.nan)

    def _paint_data(self, painter: QPainter, area: QRectF) -> None:
        if self.chart.heat:
            draw_heat(painter, self.chart.heat, area, self.theme)
            return
        painter.setPen(QPen(QColor(self.theme.line), 0.8))
        low, high = self.box.viewRange()[1]
        levels = self.axes["left"].positions(low, high, area.height())
        for y in self._to_y(np.array([value for value, _ in levels], dtype=float)).tolist():
            painter.drawLine(QPointF(0, y), QPointF(area.width(), y))
        painter.setPen(QPen(QColor(self.theme.traces[ALERT]), 1.2))
        for x in self._to_x(self.highlighted).tolist():
            painter.drawLine(QPointF(x, 0), QPointF(x, area.height()))
        for trace in (trace for trace in self.chart.traces if len(trace.x)):
            draw_trace(painter, trace, self._to_x, self._to_y, area, self.theme)

    def read_out_at(self, position: QPointF) -> str:
        """The values nearest to a position in the widget."""
        chart, inside = self.chart, self.box.mapFromScene(position)
        if not self._data.area.contains(inside):
            return ""
        if chart.heat:
            point = self.box.mapToView(inside)
            row, column = (
                min(max(round(value), 0), len(axis.categories) - 1)
                for value, axis in ((point.y(), chart.y), (point.x(), chart.x))
            )
            place = f"{chart.x.label}: {chart.x.categories[column]}\n{chart.y.label}: {chart.y.categories[row]}"
            return f"{place}\n{chart.heat.cells[row][column].text}"
        nearest = []
        for trace in (trace for trace in chart.traces if trace.kind != "marker" and len(trace.x)):
            distances = np.abs(self._to_x(trace.x[trace.shown]) - inside.x())
            nearest.append((float(distances.min()), trace, trace.shown[distances.argmin()]))
        if not nearest:
            return ""
        closest, trace, index = min(nearest, key=lambda found: found[0])
        lines = [read_out(chart.x, trace.x[index])]
        for distance, trace, index in nearest:
            if (
                distance <= closest + 12
                and np.isfinite(trace.y[index])
                and (trace.name or len(nearest) == 1 or trace is chart.traces[0])
            ):
                upper = "" if trace.upper is None else f" to {read_out(chart.y, trace.upper[index])}"
                lines.append(f"{trace.name or chart.y.label}: {read_out(chart.y, trace.y[index])}{upper}")
        return "\n".join(lines)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if hasattr(self, "_header"):
            self.arrange()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.show_chart(self.chart, self.theme)
