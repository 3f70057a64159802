"""A page with its head and foot. Everything on paper is measured in dots of 1/96 inch, like the charts' marks."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from PySide6.QtCore import QLineF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QPageSize, QPainter, QPen

from ossp_gui.charts.inks import Inks
from ossp_gui.printing.lettering import BODY, SMALL, STRONG, TITLE

DOTS_PER_INCH = 96
INKS = Inks(QColor("white"), QColor("black"), QColor("black"), QColor("black"), (QColor("#e4e4e4"),))
OUT_OF_DATE = "OUT OF DATE: the shop was changed after this plan was made"

_MARGIN = 42
_HEAD = 52
_FOOT = 24


class Page(NamedTuple):
    """`paint` fills the body of a sheet of `size`. `place` says where the page belongs within its part."""

    size: QSizeF
    title: str
    subtitle: str
    place: str
    paint: Callable[[QPainter], None]


def sheet_size(paper: QPageSize, *, is_wide: bool = False) -> QSizeF:
    size = paper.size(QPageSize.Unit.Inch) * DOTS_PER_INCH
    return size.transposed() if is_wide else size


def body_of(size: QSizeF) -> QRectF:
    return QRectF(0, 0, size.width(), size.height()).adjusted(_MARGIN, _MARGIN + _HEAD, -_MARGIN, -_MARGIN - _FOOT)


def rule(painter: QPainter, left: float, right: float, y: float, weight: float = 0.5) -> None:
    painter.setPen(QPen(INKS.text if weight >= 1 else INKS.shade(0.5), weight, c=Qt.PenCapStyle.FlatCap))
    painter.drawLine(QLineF(left, y, right, y))


@dataclass(frozen=True)
class Printout:
    """Every page names its `source`, the shop and the run, and the moment at which it was `printed`."""

    pages: list[Page]
    source: str
    printed: str
    is_out_of_date: bool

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
        if self.is_out_of_date:
            flag = QRectF(body.left(), _MARGIN - 20, body.width(), 19)
            painter.fillRect(flag, INKS.text)
            STRONG.write(painter, flag, OUT_OF_DATE, Qt.AlignmentFlag.AlignHCenter, INKS.paper)
