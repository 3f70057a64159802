"""The sizes of type on paper. Text is always drawn plain, so no name is read as markup."""

from functools import cached_property, lru_cache

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontInfo, QFontMetricsF, QGuiApplication, QPainter, QTextLayout, QTextOption

_BLACK = QColor("black")
_REMEMBERED = 20_000


def one_line(text: str) -> str:
    return " ".join(text.split())


class Lettering:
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
        self, painter: QPainter, box: QRectF, left: str, right: str, right_lettering: "Lettering | None" = None
    ) -> None:
        """One text at each end of a line. The left one gives way."""
        other = right_lettering or self
        other.write(painter, box, right, Qt.AlignmentFlag.AlignRight)
        self.write(painter, box, self.cut(one_line(left), box.width() - other.width(right) - 16 * bool(right)))

    def _width(self, text: str) -> float:
        return QFontMetricsF(self.font).horizontalAdvance(text)


SMALL = Lettering(10)
BODY = Lettering(11)
STRONG = Lettering(11, is_bold=True)
HEADING = Lettering(14, is_bold=True)
TITLE = Lettering(19, is_bold=True)
