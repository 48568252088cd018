"""A chart on any painter: an image, a PDF page or an SVG. Exports are light, whatever the theme."""

from functools import cache

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, QSize, QSizeF
from PySide6.QtGui import QImage, QPageSize, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from core.report.describe import Chart
from gui.charts.plot import Plot
from gui.theme import LIGHT

SIZE = QSize(720, 420)
PIXELS_PER_INCH = 96
PRINT_SCALE = 3


@cache
def _plot() -> Plot:
    return Plot()


def paint_chart(painter: QPainter, chart: Chart, target: QRectF, zoom: float = 1.0) -> None:
    """`zoom` under 1 lays the chart out larger and shrinks it, which makes its text smaller."""
    plot, source = _plot(), QRectF(0, 0, target.width() / zoom, target.height() / zoom)
    plot.grid.setGeometry(source)
    plot.show_chart(chart, LIGHT)
    plot.scene().prepareForPaint()
    plot.scene().render(painter, target, source)


def chart_image(chart: Chart, scale: int = PRINT_SCALE) -> QImage:
    image = QImage(SIZE * scale, QImage.Format.Format_RGB32)
    image.fill(LIGHT.card)
    with QPainter(image) as painter:
        painter.scale(scale, scale)
        paint_chart(painter, chart, QRectF(6, 6, SIZE.width() - 12, SIZE.height() - 12))
    image.setDotsPerMeterX(round(scale * PIXELS_PER_INCH / 0.0254))
    image.setDotsPerMeterY(image.dotsPerMeterX())
    return image


def opened_buffer() -> QBuffer:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    return buffer


def png_bytes(image: QImage) -> bytes:
    buffer = opened_buffer()
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())


def pdf_writer(buffer: QBuffer, size: QPageSize, title: str) -> QPdfWriter:
    writer = QPdfWriter(buffer)
    writer.setResolution(PIXELS_PER_INCH)
    writer.setPageSize(size)
    writer.setPageMargins(QMarginsF())
    writer.setTitle(title)
    writer.setCreator("Obligor")
    return writer


def chart_vector(chart: Chart, suffix: str) -> bytes:
    """As ".pdf" or ".svg"."""
    buffer = opened_buffer()
    device: QPdfWriter | QSvgGenerator
    if suffix == ".pdf":
        device = pdf_writer(buffer, QPageSize(QSizeF(SIZE) / PIXELS_PER_INCH, QPageSize.Unit.Inch), chart.title)
    else:
        device = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
        device.setOutputDevice(buffer)
        device.setResolution(PIXELS_PER_INCH)
        device.setSize(SIZE)
        device.setViewBox(QRectF(0, 0, SIZE.width(), SIZE.height()))
        device.setTitle(chart.title)
    with QPainter(device) as painter:
        painter.fillRect(0, 0, SIZE.width(), SIZE.height(), LIGHT.card)
        paint_chart(painter, chart, QRectF(6, 6, SIZE.width() - 12, SIZE.height() - 12))
    return bytes(buffer.data().data())
