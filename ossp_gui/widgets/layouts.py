"""Rows and columns of widgets, each written as one list, and sizes that follow the font."""

from collections.abc import Iterable
from string import ascii_lowercase

from PySide6.QtGui import QFontMetrics, QGuiApplication
from PySide6.QtWidgets import QBoxLayout, QHBoxLayout, QLayout, QVBoxLayout, QWidget

# A pair gives a widget or a layout its share of the spare room. None is an empty space that stretches.
_Part = QWidget | QLayout | tuple[QWidget | QLayout, int] | None
_Margins = tuple[int, int, int, int]
NO_MARGINS = 0, 0, 0, 0
_USUAL_ALPHABET_WIDTH = 176  # in DejaVu Sans at 9 points


def for_font(pixels: int) -> int:
    """A length that suits text of the usual size, enlarged as much as the desktop's font is wider."""
    alphabet = QFontMetrics(QGuiApplication.font()).horizontalAdvance(ascii_lowercase)
    return max(pixels, pixels * alphabet // _USUAL_ALPHABET_WIDTH)


def hbox(*parts: _Part, on: QWidget | None = None, margins: _Margins | None = None, spacing: int = -1) -> QBoxLayout:
    return _filled(QHBoxLayout(on) if on else QHBoxLayout(), parts, margins, spacing)


def vbox(*parts: _Part, on: QWidget | None = None, margins: _Margins | None = None, spacing: int = -1) -> QBoxLayout:
    return _filled(QVBoxLayout(on) if on else QVBoxLayout(), parts, margins, spacing)


def _filled(layout: QBoxLayout, parts: Iterable[_Part], margins: _Margins | None, spacing: int) -> QBoxLayout:
    if margins:
        layout.setContentsMargins(*margins)
    layout.setSpacing(spacing)
    for part in parts:
        item, share = part if isinstance(part, tuple) else (part, 0)
        if item is None:
            layout.addStretch()
        elif isinstance(item, QLayout):
            layout.addLayout(item, share)
        else:
            layout.addWidget(item, share)
    return layout
