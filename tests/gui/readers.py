"""Reads exports as outside programs do: PDF with Chrome's PDFium, and SVG with resvg. Both come as wheels."""

import numpy as np
import pypdfium2
import resvg_py
from PySide6.QtGui import QImage
from scipy.ndimage import gaussian_filter

from gui.charts.render import SIZE, chart_image

ZOOM = 3
ALIKE = 20  # grey levels of 255. Renderers differ by less, and one missing digit by more.


def page_texts(pdf):
    with pypdfium2.PdfDocument(pdf) as document:
        texts = [page.get_textpage().get_text_range() for page in document]
    return [" ".join(text.replace("\ufffe", "- ").split()) for text in texts]  # its mark for a hyphen that ends a line


def page_pixels(pdf, scale=1):
    with pypdfium2.PdfDocument(pdf) as document:
        return [page.render(scale).to_numpy()[..., :3].mean(axis=2) for page in document]


def grey(image):
    image = image.convertToFormat(QImage.Format.Format_RGB888)
    return np.array(image.constBits()).reshape(image.height(), image.width(), 3).mean(axis=2)


def picture(content, suffix):
    if suffix == ".pdf":
        return page_pixels(content, ZOOM * 96 / 72)[0]
    if suffix == ".svg":
        content = resvg_py.svg_to_bytes(content.decode(), dpi=96, width=ZOOM * SIZE.width(), skip_system_fonts=True)
    return grey(QImage.fromData(content))


def worst_difference(drawn, chart):
    """From the chart's PNG, at the place where it is largest: an average would hide a lost label.

    It is blurred over about one letter, so that renderers may differ in their antialiasing.
    """
    difference = drawn - grey(chart_image(chart, ZOOM))
    coarse = difference.reshape(SIZE.height(), ZOOM, SIZE.width(), ZOOM).mean(axis=(1, 3))
    return np.abs(gaussian_filter(coarse, 2.5)).max()
