"""Lines of text on any painter: in the right order whatever their scripts, and in SVG as outlines."""

import re

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QFont, QFontMetricsF, QPaintDevice, QPainter, QPainterPath, QTextLayout, QTextOption
from PySide6.QtSvg import QSvgGenerator

_LEFT_TO_RIGHT, _RIGHT_TO_LEFT = "\u200e", "\u200f"  # marks, which are not drawn
_BACKWARDS = "\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc"  # Hebrew, Arabic and their neighbours
_NAME = re.compile(rf"[{_BACKWARDS}](?:\W*[{_BACKWARDS}])*")


def is_right_to_left(paragraph: str) -> bool:
    """If nearly all its words are. Qt goes by the first letter, which in English may be an Arabic name's."""
    if not _NAME.search(paragraph):
        return False
    words = [word for word in paragraph.split() if any(map(str.isalpha, word))]
    return sum(bool(_NAME.search(word)) for word in words) > 0.75 * len(words)


def directed(line: str, right_to_left: bool) -> str:
    """A line, marked so that it runs the way its paragraph does."""
    if right_to_left:
        return _RIGHT_TO_LEFT + line
    # Each name is closed too, or a figure after it would be taken for part of it, and jump to its left.
    closed, names = _NAME.subn(rf"\g<0>{_LEFT_TO_RIGHT}", line)
    return _LEFT_TO_RIGHT + closed if names else line


def wrap(text: str, font: QFont, device: QPaintDevice, width: float) -> list[str]:
    if "\n" not in text and QFontMetricsF(font, device).horizontalAdvance(text) <= width:
        return [text]
    lines = []
    for part in text.split("\n"):
        layout, option = QTextLayout(part.replace(" × ", "\u00a0×\u00a0"), font, device), QTextOption()
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        layout.setTextOption(option)
        units, backwards = part.encode("utf-16-le", "replace"), is_right_to_left(part)  # Qt counts in UTF-16
        layout.beginLayout()
        while (line := layout.createLine()).isValid():
            line.setLineWidth(width)
            start, end = 2 * line.textStart(), 2 * (line.textStart() + line.textLength())
            lines.append(directed(units[start:end].decode("utf-16-le").rstrip(), backwards))
        layout.endLayout()
    return lines


def elided(text: str, font: QFont, width: float, device: QPaintDevice | None = None) -> str:
    metrics = QFontMetricsF(font, device) if device else QFontMetricsF(font)
    return metrics.elidedText(text, Qt.TextElideMode.ElideRight, width)


def draw_text(painter: QPainter, at: QPointF, text: str) -> None:
    """One line, from the left end of its baseline."""
    if not text.startswith((_LEFT_TO_RIGHT, _RIGHT_TO_LEFT)):
        text = directed(text, is_right_to_left(text))
    if isinstance(painter.device(), QSvgGenerator):  # an SVG only names a font, which its reader may lack
        outline = QPainterPath()
        outline.setFillRule(Qt.FillRule.WindingFill)
        outline.addText(at, painter.font(), text)
        painter.fillPath(outline, painter.pen().color())
    else:
        painter.drawText(at, text)


def draw_centred(painter: QPainter, at: QPointF, text: str) -> None:
    """One line, about the middle of its baseline."""
    width = QFontMetricsF(painter.font(), painter.device()).horizontalAdvance(text)
    draw_text(painter, QPointF(at.x() - width / 2, at.y()), text)
