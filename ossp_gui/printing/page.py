"""A page and its text styles. Everything on paper is measured in dots of 1/96 inch, and text is drawn plain."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from PySide6.QtCore import QLineF, QRectF, QSizeF, Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontInfo,
    QFontMetricsF,
    QGuiApplication,
    QPageSize,
    QPainter,
    QPen,
    QTextLayout,
    QTextOption,
)

from ossp_gui.widgets.theme import ChartColours

_BLACK = QColor("black")
_REMEMBERED = 1000  # widths, for each style
DOTS_PER_INCH = 96
PAPER_COLOURS = ChartColours(QColor("white"), QColor("black"), QColor("black"), QColor("black"), (QColor("#e4e4e4"),))
OUT_OF_DATE = "OUT OF DATE: the shop has changed since this plan"

_MARGIN = 42
_HEAD = 52
_FOOT = 24


def one_line(text: str) -> str:
    return " ".join(text.split())


class TextStyle:
    """Sized in dots and unhinted, so that text takes the same room on any device."""

    def __init__(self, size: int, *, is_bold: bool = False) -> None:
        self._size, self._is_bold = size, is_bold
        self.line_height = round(1.3 * size)
        self.width = lru_cache(_REMEMBERED)(self._width)

    @cached_property
    def font(self) -> QFont:
        font = QFont(QFontInfo(QGuiApplication.font()).family())
        font.setPixelSize(self._size)
        font.setBold(self._is_bold)
        font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        font.setFeature(QFont.Tag("liga"), 0)  # a search for "finish" would miss its joined letters
        return font

    def cut(self, text: str, room: float) -> str:
        """Names often differ only at their ends, so it is the middle that goes."""
        if self.width(text) <= room:
            return text
        return QFontMetricsF(self.font).elidedText(text, Qt.TextElideMode.ElideMiddle, room)

    def wrap(self, text: str, room: float, most_lines: int) -> list[str]:
        text = one_line(text)
        if self.width(text) <= room:
            return [text]
        option, layout = QTextOption(), QTextLayout(text, self.font)
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        layout.setTextOption(option)
        layout.beginLayout()
        starts: list[int] = []
        while len(starts) < most_lines and (line := layout.createLine()).isValid():
            line.setLineWidth(room)
            starts.append(2 * line.textStart())
        layout.endLayout()
        units = text.encode("utf-16-le", "replace")  # Qt counts in these
        pieces = (units[begin:end] for begin, end in zip(starts, [*starts[1:], len(units)], strict=True))
        return [self.cut(piece.decode("utf-16-le", "replace").strip(), room + 1) for piece in pieces]

    def write(
        self,
        painter: QPainter,
        box: QRectF,
        text: str,
        side: Qt.AlignmentFlag = Qt.AlignmentFlag.AlignLeft,
        colour: QColor = _BLACK,
    ) -> None:
        painter.setFont(self.font)
        painter.setPen(colour)
        flags = side | Qt.AlignmentFlag.AlignAbsolute | Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextDontClip
        painter.drawText(box, flags, text)

    def write_lines(
        self, painter: QPainter, box: QRectF, lines: list[str], side: Qt.AlignmentFlag = Qt.AlignmentFlag.AlignLeft
    ) -> None:
        """From the top of `box` down."""
        for index, text in enumerate(lines):
            line = QRectF(box.left(), box.top() + index * self.line_height, box.width(), self.line_height)
            self.write(painter, line, text, side)

    def write_ends(
        self, painter: QPainter, box: QRectF, left: str, right: str, right_style: "TextStyle | None" = None
    ) -> None:
        """One text at each end of a line. The left one gives way."""
        other = right_style or self
        other.write(painter, box, right, Qt.AlignmentFlag.AlignRight)
        self.write(painter, box, self.cut(one_line(left), box.width() - other.width(right) - 16 * bool(right)))

    def _width(self, text: str) -> float:
        return QFontMetricsF(self.font).horizontalAdvance(text)


SMALL = TextStyle(10)
BODY = TextStyle(11)
STRONG = TextStyle(11, is_bold=True)
HEADING = TextStyle(14, is_bold=True)
TITLE = TextStyle(19, is_bold=True)


class Page(NamedTuple):
    """`paint` fills the body of a page of `size`. `place` says where the page belongs within its part."""

    size: QSizeF
    title: str
    subtitle: str
    place: str
    paint: Callable[[QPainter], None]


def paper_size(paper: QPageSize, *, is_wide: bool = False) -> QSizeF:
    size = paper.size(QPageSize.Unit.Inch) * DOTS_PER_INCH
    return size.transposed() if is_wide else size


def body_of(size: QSizeF) -> QRectF:
    return QRectF(0, 0, size.width(), size.height()).adjusted(_MARGIN, _MARGIN + _HEAD, -_MARGIN, -_MARGIN - _FOOT)


def rule(painter: QPainter, left: float, right: float, y: float, weight: float = 0.5) -> None:
    painter.setPen(
        QPen(PAPER_COLOURS.text if weight >= 1 else PAPER_COLOURS.shade(0.5), weight, c=Qt.PenCapStyle.FlatCap)
    )
    painter.drawLine(QLineF(left, y, right, y))


@dataclass(frozen=True)
class Printout:
    """Every page names its `source`, the shop and the run, and the moment at which it was `printed`.

    `issue` says whether it is the issued plan. With `is_rival` the floor holds another, and the page warns of that.
    """

    pages: list[Page]
    source: str
    printed: str
    is_out_of_date: bool
    issue: str = ""
    is_rival: bool = False

    def paint(self, painter: QPainter, index: int) -> None:
        page = self.pages[index]
        painter.save()
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.NonCosmeticBrushPatterns)
        self._paint_head(painter, page)
        body = body_of(page.size)
        foot = QRectF(body.left(), body.bottom() + 10, body.width(), _FOOT - 10)
        rule(painter, foot.left(), foot.right(), foot.top() - 2)
        SMALL.write_ends(painter, foot, self.source, f"Printed {self.printed} · Page {index + 1} of {len(self.pages)}")
        page.paint(painter)
        painter.restore()

    def _paint_head(self, painter: QPainter, page: Page) -> None:
        body = body_of(page.size)
        line = QRectF(body.left(), _MARGIN, body.width(), 26)
        TITLE.write_ends(painter, line, page.title, page.place, STRONG)
        BODY.write_ends(painter, line.adjusted(0, 26, 0, 17), page.subtitle, "")
        rule(painter, body.left(), body.right(), body.top() - 6, 1.5)
        flag, is_warning = QRectF(body.left(), _MARGIN - 20, body.width(), 19), self.is_out_of_date or self.is_rival
        ink, inset = (PAPER_COLOURS.paper, 6) if is_warning else (PAPER_COLOURS.text, 0)
        if is_warning:
            painter.fillRect(flag, PAPER_COLOURS.text)
        flag.adjust(inset, 0, -inset, 0)
        STRONG.write(painter, flag, self.issue, Qt.AlignmentFlag.AlignRight, ink)
        if self.is_out_of_date:
            STRONG.write(
                painter, flag, STRONG.cut(OUT_OF_DATE, flag.width() - STRONG.width(self.issue) - 12), colour=ink
            )
