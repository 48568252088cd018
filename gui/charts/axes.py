"""Axes that label their ticks in the product's own number formats."""

import datetime
import math
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen

from core.common.formatting import Chance, number, probability, scientific, show
from core.report.describe import Axis
from gui.charts.text import draw_centred, draw_text, elided, wrap
from gui.fonts import chart_font
from gui.theme import Theme

OVERHANG = 22  # pixels right of the plot, for the last label
_SLACK = 20  # pixels by which a long title may pass each end of its axis
_EPOCH = datetime.date(1970, 1, 1)
_DAY_RANGE = ((datetime.date.min - _EPOCH).days, (datetime.date.max - _EPOCH).days)


def clip_to(painter: QPainter, area: QRectF) -> None:
    """Every item must do this first: Qt's SVG writer leaves one that does not under the clip of the item before."""
    painter.setClipRect(area, Qt.ClipOperation.IntersectClip)


def _day(value: float) -> datetime.date:
    return _EPOCH + datetime.timedelta(min(max(round(value), _DAY_RANGE[0]), _DAY_RANGE[1]))


def read_out(axis: Axis, value: float) -> str:
    """A value on the axis, as the hover text gives it."""
    if axis.categories:
        return axis.categories[min(max(round(value), 0), len(axis.categories) - 1)]
    if axis.style == "date":
        return str(_day(value))
    if axis.log10:
        return probability(Chance(value)) if axis.style == "probability" else show(10 ** min(value, 300), axis.style)
    return show(value, "rate" if axis.style == "percent" else axis.style)


def _round_step(rough: float) -> float:
    power = 10.0 ** math.floor(math.log10(rough))
    return power * next(step for step in (1, 2, 5, 10) if step * power >= rough)


def _date_ticks(low: float, high: float, most: int) -> list[tuple[float, str]]:
    rough = (high - low) / most
    if rough < 15:
        step = next(days for days in (1, 2, 7, 14, 21) if days >= 1.35 * rough)
        return [(day, str(_day(day))) for day in range(math.ceil(low), math.floor(high) + 1, step)]
    months = next((m for m in (1, 2, 3, 6) if m * 30.4 >= rough), 12 * round(max(_round_step(rough / 365), 1)))
    first, last = (12 * day.year + day.month - 1 for day in (_day(low), _day(high)))
    starts = (datetime.date(m // 12, m % 12 + 1, 1) for m in range(first + months - first % months, last + 1, months))
    return [((day - _EPOCH).days, str(day)[: 4 if months >= 12 else 7]) for day in starts]


def _log_label(axis: Axis, power: float) -> str:
    if axis.style == "probability":
        return f"{100 * 10**power:.3g}%" if power >= -6 else scientific(power)
    return f"{10**power:,.10g}" if -3 <= power <= 8 else scientific(power)


def ticks(axis: Axis, low: float, high: float, most: int) -> list[tuple[float, str]]:
    """About `most` round positions, with their labels."""
    if axis.categories:
        return list(enumerate(axis.categories))
    if axis.style == "date":
        return _date_ticks(low, high, most)
    step = _round_step((high - low) / most)
    if axis.log10 and (step < 0.5 or high - low < 2):  # under two powers, whole ones could leave a single tick
        values = [
            math.log10(m) + p
            for p in range(math.floor(low), math.ceil(high))
            for m in ((1, 3) if step >= 0.5 and high - low > 1 else (1, 2, 5) if step > 0.1 else range(1, 10))
        ]
        return [(v, _log_label(axis, v)) for v in values if low <= v <= high] or [
            ((low + high) / 2, read_out(axis, (low + high) / 2))
        ]
    step = max(step, 1) if axis.log10 or axis.style == "count" else step
    values = [index * step for index in range(math.ceil(low / step), math.floor(high / step) + 1)]
    if axis.log10:
        return [(value, _log_label(axis, value)) for value in values]
    scale, suffix = {"percent": (100, "%"), "bp": (1e4, " bp")}.get(axis.style, (1, ""))
    decimals = max(0, -math.floor(math.log10(step * scale) + 1e-9))
    plain = decimals <= 7 and step * scale < 1e12
    return [
        (v, (f"{v * scale:,.{decimals}f}".replace("-", "−") if plain else number(v * scale, 3)) + suffix)
        for v in values
    ]


class ChartAxis(pg.AxisItem):
    def __init__(self, side: str) -> None:
        self.axis = Axis("")
        super().__init__(side)
        self.enableAutoSIPrefix(False)  # it would label 1e12 EUR "TEUR"

    def describe(self, axis: Axis, theme: Theme, span: tuple[float, float]) -> None:
        self.axis = axis
        self.setPen(QPen(QColor(theme.field_line), 1))
        self.setTextPen(QPen(QColor(theme.quiet)))
        title = 20 if axis.label else 2
        if self.orientation == "left":
            metrics = QFontMetricsF(chart_font(11))
            self.setWidth(
                title
                + 14
                + max(
                    (metrics.horizontalAdvance(text) for _, text in (*ticks(axis, *span, 6), *ticks(axis, *span, 12))),
                    default=20,
                )
            )
        else:
            self.setHeight(title + (44 if len(axis.categories) and not axis.label else 18))

    def positions(self, low: float, high: float, length: float) -> list[tuple[float, str]]:
        return ticks(self.axis, low, high, max(2, round(length / (27 if self.orientation == "left" else 58))))

    def paint(self, painter: QPainter, *_: Any) -> None:
        # pyqtgraph's own painting is several times as slow, and its cached picture scales with the resolution.
        clip_to(painter, self.boundingRect())
        painter.setFont(chart_font(11))
        bottom = self.orientation == "bottom"
        if bottom:
            painter.setPen(self.pen())
            painter.drawLine(QPointF(0, 0.5), QPointF(self.width(), 0.5))
        painter.setPen(self.textPen())
        if bottom and self.axis.categories:
            self._draw_categories(painter)
        else:
            self._draw_ticks(painter, bottom)
        self._draw_title(painter, bottom)

    def _draw_title(self, painter: QPainter, bottom: bool) -> None:
        title = elided(self.axis.label, painter.font(), (self.width() if bottom else self.height()) + 2 * _SLACK)
        if bottom:
            draw_centred(painter, QPointF(self.width() / 2, self.height() - 4), title)
        else:
            painter.rotate(-90)
            draw_centred(painter, QPointF(-self.height() / 2, 11), title)
            painter.rotate(90)

    def _draw_ticks(self, painter: QPainter, bottom: bool) -> None:
        (low, high), metrics = self.range, QFontMetricsF(painter.font(), painter.device())
        length, free_from = self.width() if bottom else self.height(), -math.inf
        for value, text in self.positions(low, high, length):
            along, width = (value - low) / (high - low) * length, metrics.horizontalAdvance(text)
            if not bottom:
                draw_text(painter, QPointF(self.width() - 6 - width, length - along + 4), text)
            elif (start := min(along - width / 2, length + OVERHANG - width)) >= free_from:
                draw_text(painter, QPointF(start, 14), text)
                free_from = start + width + 4

    def boundingRect(self) -> QRectF:
        return self.rect().adjusted(-3 * OVERHANG, -_SLACK, OVERHANG, _SLACK)

    def _draw_categories(self, painter: QPainter) -> None:
        low, high = self.range
        width = self.width() / (high - low)
        font, most = painter.font(), 1 if self.axis.label else 3
        for position, name in enumerate(self.axis.categories):
            words = " ".join(elided(word, font, width) for word in name.split())
            lines = wrap(words, font, painter.device(), width)
            if len(lines) > most:
                lines[most - 1 :] = [elided(" ".join(lines[most - 1 :]), font, width)]
            for row, line in enumerate(lines):
                draw_centred(painter, QPointF((position - low) * width, 14 + 13 * row), line)
