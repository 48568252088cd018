"""The font that comes with the program, so that windows, charts and pages lay out alike on every computer."""

from functools import cache

import fontpkg_lato
from PySide6.QtGui import QFont, QFontDatabase

from core.common.errors import InputError

FAMILY = fontpkg_lato.FAMILY
# These two are one family on every system; Windows files the other weights under names of their own.
FILES = tuple(fontpkg_lato.ROOT / "files" / f"Lato-{style}.ttf" for style in ("Regular", "Bold"))


@cache
def _load() -> None:
    for path in FILES:
        if QFontDatabase.addApplicationFont(str(path)) < 0:
            raise InputError(f"The font {path} could not be loaded. Install Obligor again.")


def interface_font(pixels: int) -> QFont:
    """Qt takes the scripts that it lacks from the system's fonts."""
    _load()
    font = QFont(FAMILY)
    font.setPixelSize(pixels)
    font.setFeature(QFont.Tag("liga"), 0)  # a PDF's reader could not search or copy a word with "ti" joined
    return font


def chart_font(pixels: int, bold: bool = False) -> QFont:
    """Sized in pixels and unhinted, so that it lays out alike on screen, in images and in PDF."""
    font = interface_font(pixels)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    font.setBold(bold)
    return font
