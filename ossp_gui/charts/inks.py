"""The colours that a chart is drawn in."""

from dataclasses import dataclass
from typing import Self

from PySide6.QtGui import QColor, QFont, QFontInfo, QGuiApplication, QPalette

from ossp_gui import theme


@dataclass(frozen=True)
class Inks:
    """Bars take `fills` in turn."""

    paper: QColor
    text: QColor
    accent: QColor
    late: QColor
    fills: tuple[QColor, ...]

    @classmethod
    def on_screen(cls) -> Self:
        palette = QGuiApplication.palette()
        paper, text = palette.color(QPalette.ColorRole.Base), palette.color(QPalette.ColorRole.Text)
        fills = tuple(map(theme.job_colour, range(theme.JOB_COLOUR_COUNT)))
        return cls(paper, text, theme.accent_colour(), theme.error_colour(), fills)

    def shade(self, share: float) -> QColor:
        """A tone between the paper, at 0, and the text, at 1."""
        return theme.blend(self.paper, self.text, share)

    @property
    def muted(self) -> QColor:
        return self.shade(0.68)


def scaled_font(font: QFont, factor: float = 0.9, bold: bool = False) -> QFont:
    """By default, the small print of axes and legends."""
    scaled = QFont(font)
    scaled.setPointSizeF(factor * (font.pointSizeF() if font.pointSizeF() > 0 else QFontInfo(font).pointSizeF()))
    scaled.setBold(bold)
    scaled.setFamily(QFontInfo(font).family())  # an alias such as "Sans Serif" means nothing in an SVG file
    return scaled
