"""Colours that carry a meaning, for a light and a dark desktop."""

from dataclasses import dataclass
from typing import Self

from PySide6.QtGui import QColor, QFont, QFontInfo, QGuiApplication, QPalette

# Okabe and Ito's colour-blind safe set without its red, which marks lateness, then six that stay apart from
# them under simulated colour blindness. None is grey, which marks stops.
_JOB_COLOURS = (
    *("#56b4e9", "#e69f00", "#009e73", "#cc79a7", "#f0e442", "#0072b2"),
    *("#a6e3d0", "#6b53d0", "#fbbd9c", "#7d7a1e", "#ced0f2", "#6e4b2a"),
)
JOB_COLOUR_COUNT = len(_JOB_COLOURS)


def job_colour(index: int) -> QColor:
    return QColor(_JOB_COLOURS[index % JOB_COLOUR_COUNT])


def is_dark() -> bool:
    return QGuiApplication.palette().color(QPalette.ColorRole.Window).lightness() < 128


def error_colour() -> QColor:
    return QColor("#ff7b72" if is_dark() else "#c4161c")


def warning_colour() -> QColor:
    return QColor("#f0b429" if is_dark() else "#a15c00")


def found_colour() -> QColor:
    """Laid over the rows that a search has found."""
    return QColor(60, 200, 90, 70)


def accent_colour() -> QColor:
    return QColor("#62b0f5" if is_dark() else "#0b64b4")


def blend(base: QColor, other: QColor, share: float) -> QColor:
    """`base` with a share of `other` mixed in."""
    pairs = (base.red(), other.red()), (base.green(), other.green()), (base.blue(), other.blue())
    return QColor(*(round(own + share * (added - own)) for own, added in pairs))


def text_colour_on(fill: QColor) -> QColor:
    is_light = 0.299 * fill.red() + 0.587 * fill.green() + 0.114 * fill.blue() > 128
    return QColor("#111111" if is_light else "#ffffff")


@dataclass(frozen=True)
class ChartColours:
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
        fills = tuple(map(job_colour, range(JOB_COLOUR_COUNT)))
        return cls(paper, text, accent_colour(), error_colour(), fills)

    def shade(self, share: float) -> QColor:
        """A tone between the paper, at 0, and the text, at 1."""
        return blend(self.paper, self.text, share)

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
