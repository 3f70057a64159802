"""The small shapes that charts share, and a legend that stands beside the data and never covers it."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from pyqtgraph.Qt.internals import PrimitiveArray
from PySide6.QtCore import QLineF, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QBrush, QColor, QFontMetrics, QLinearGradient, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from ossp_gui.widgets.theme import ChartColours, blend, scaled_font

Symbol = Callable[[QPainter, QRectF], None]
_GAP = 4


def fill_rects(painter: QPainter, brush: QBrush | QColor, left: Any, top: Any, width: Any, height: Any) -> None:
    """Fill many rectangles in one call, with no Python object for each. Arguments are arrays or numbers."""
    columns = np.broadcast_arrays(left, top, width, height)
    if not columns[0].size:
        return
    rects = PrimitiveArray(QRectF, 4)
    rects.resize(columns[0].size)
    rects.ndarray()[:] = np.column_stack(columns)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(brush)
    painter.drawRects(*rects.drawargs())


def hatch(painter: QPainter, colours: ChartColours, *rects: Any) -> None:
    fill_rects(painter, colours.shade(0.1), *rects)
    fill_rects(painter, QBrush(colours.shade(0.42), Qt.BrushStyle.BDiagPattern), *rects)


def changeover_marks(painter: QPainter, colours: ChartColours, left: Any, top: Any, width: Any, height: int) -> None:
    """Dark blocks, lower than the bars of this `top` and `height`."""
    inset = height // 5
    fill_rects(painter, colours.shade(0.72), left, top + inset, width, height - 2 * inset)


def wait_marks(painter: QPainter, colour: QColor, left: Any, level: Any, width: Any) -> None:
    """Dashed lines that end in a tick."""
    pen = QPen(colour, 2, c=Qt.PenCapStyle.FlatCap)
    pen.setDashPattern([2.5, 1])
    painter.setPen(pen)
    lines = np.column_stack(np.broadcast_arrays(left, level, left + width, level)).tolist()
    painter.drawLines([QLineF(*line) for line in lines])
    fill_rects(painter, colour, left + width - 1, level - 3, 1, 6)


def actual_marks(painter: QPainter, colours: ChartColours, left: Any, top: Any, width: Any, height: int) -> None:
    """A dark foot and sides, which also show where such bars overlap."""
    fill_rects(painter, colours.text, left, top + height - 3, width, 3)
    for edge in left, left + width - 1:
        fill_rects(painter, colours.text, edge, top, 1, height)


def estimate_marks(painter: QPainter, colours: ChartColours, left: Any, top: Any, width: Any, height: int) -> None:
    """The dark foot of actual times, in dashes for what is still to come."""
    pen = QPen(colours.text, 3, c=Qt.PenCapStyle.FlatCap)
    pen.setDashPattern([1, 1])
    painter.setPen(pen)
    level = top + height - 1.5
    lines = np.column_stack(np.broadcast_arrays(left, level, left + width, level)).tolist()
    painter.drawLines([QLineF(*line) for line in lines])


def done_colour(fill: QColor, colours: ChartColours) -> QColor:
    return blend(fill, colours.shade(0.2), 0.62)


def overtime_marks(painter: QPainter, colours: ChartColours, left: Any, top: Any, width: Any, height: Any) -> None:
    """Dots between two lines, which show above and below the bars."""
    fill_rects(painter, QBrush(colours.accent, Qt.BrushStyle.Dense6Pattern), left, top, width, height)
    for level in top, top + height - 2:
        fill_rects(painter, colours.accent, left, level, width, 2)


def due_mark(painter: QPainter, tip: QPointF, colour: QColor) -> None:
    _polygon(painter, [tip, tip + QPointF(-4, -7), tip + QPointF(4, -7)], colour)


def release_mark(painter: QPainter, tip: QPointF, colour: QColor) -> None:
    _polygon(painter, [tip, tip + QPointF(-7, -4), tip + QPointF(-7, 4)], colour)


def pin_mark(painter: QPainter, head: QPointF, colours: ChartColours) -> None:
    painter.setPen(QPen(colours.text, 1.2))
    painter.drawLine(head, head + QPointF(0, 7))
    painter.setPen(QPen(colours.paper, 1))
    painter.setBrush(colours.text)
    painter.drawEllipse(head, 3, 3)


def line_symbol(colour: QColor, width: float = 2, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> Symbol:
    def draw(painter: QPainter, box: QRectF) -> None:
        painter.setPen(QPen(colour, width, style, Qt.PenCapStyle.FlatCap))
        painter.drawLine(QLineF(box.left(), box.center().y(), box.right(), box.center().y()))

    return draw


def box_symbol(colour: QColor) -> Symbol:
    return lambda painter, box: painter.fillRect(box, colour)


def dot_symbol(colour: QColor, radius: float) -> Symbol:
    def draw(painter: QPainter, box: QRectF) -> None:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour)
        painter.drawEllipse(box.center(), radius, radius)

    return draw


def ring_symbol(colour: QColor) -> Symbol:
    def draw(painter: QPainter, box: QRectF) -> None:
        painter.setPen(colour)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawEllipse(box.center(), 4, 4)

    return draw


def ramp_symbol(colours: Sequence[QColor]) -> Symbol:
    def draw(painter: QPainter, box: QRectF) -> None:
        ramp = QLinearGradient(box.topLeft(), box.topRight())
        for index, colour in enumerate(colours):
            ramp.setColorAt(index / (len(colours) - 1), colour)
        painter.fillRect(box.adjusted(0, 1, 0, -1), ramp)

    return draw


def _polygon(painter: QPainter, corners: list[QPointF], colour: QColor) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    painter.drawPolygon(corners)


class LegendEntry(NamedTuple):
    text: str
    symbol: Symbol | None = None
    symbol_width: int = 12


def _width_of(entries: Sequence[LegendEntry], metrics: QFontMetrics) -> int:
    """Without the spaces between them."""
    symbols = sum(entry.symbol_width + _GAP for entry in entries if entry.symbol)
    return symbols + sum(metrics.horizontalAdvance(entry.text) for entry in entries)


def paint_legend(painter: QPainter, box: QRectF, entries: Sequence[LegendEntry], colours: ChartColours) -> None:
    metrics, left = painter.fontMetrics(), box.left()
    widths = [metrics.horizontalAdvance(entry.text) for entry in entries]
    spacing = min(12, max(_GAP, (box.width() - _width_of(entries, metrics)) / max(1, len(entries) - 1)))
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for entry, width in zip(entries, widths, strict=True):
        if entry.symbol:
            entry.symbol(painter, QRectF(left, round(box.center().y()) - 5, entry.symbol_width, 10))
            left += entry.symbol_width + _GAP
        room = QRectF(left, box.top(), max(0, box.right() - left), box.height())
        text = entry.text
        if width > round(room.width()):
            text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, int(room.width()))
        painter.setPen(colours.muted)
        painter.drawText(room, Qt.AlignmentFlag.AlignVCenter, text)
        left += width + spacing
    painter.restore()


class Legend(QWidget):
    """It takes another line where its entries lack room."""

    def __init__(self) -> None:
        super().__init__()
        self.entries: Sequence[LegendEntry] = ()
        policy = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)
        self.setContentsMargins(6, 0, 2, 0)

    def show_entries(self, entries: Sequence[LegendEntry]) -> None:
        before, self.entries = self.heightForWidth(self.width()), entries
        if self.heightForWidth(self.width()) != before or not self.isVisible():
            self.updateGeometry()
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(0, self.fontMetrics().height() + 2)

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def heightForWidth(self, width: int) -> int:
        return len(self._lines(width)) * self.fontMetrics().height() + 2

    def paintEvent(self, event: QPaintEvent) -> None:
        lines, box = self._lines(self.width()), QRectF(self.contentsRect())
        box.setHeight(box.height() / len(lines))
        with QPainter(self) as painter:
            painter.setFont(scaled_font(self.font()))
            for index, line in enumerate(lines):
                paint_legend(painter, box.translated(0, index * box.height()), line, ChartColours.on_screen())

    def _lines(self, width: int) -> list[list[LegendEntry]]:
        metrics, margins = QFontMetrics(scaled_font(self.font())), self.contentsMargins()
        lines: list[list[LegendEntry]] = [[]]
        for entry in self.entries:
            needed = _width_of([*lines[-1], entry], metrics) + _GAP * len(lines[-1])
            if lines[-1] and needed >= width - margins.left() - margins.right():
                lines.append([])
            lines[-1].append(entry)
        return lines
