"""The small shapes that charts and their legends share."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from pyqtgraph.Qt.internals import PrimitiveArray
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QLinearGradient, QPainter, QPen

from ossp_gui.charts.inks import Inks

Symbol = Callable[[QPainter, QRectF], None]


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


def hatch(painter: QPainter, inks: Inks, *rects: Any) -> None:
    fill_rects(painter, inks.shade(0.1), *rects)
    fill_rects(painter, QBrush(inks.shade(0.42), Qt.BrushStyle.BDiagPattern), *rects)


def due_mark(painter: QPainter, tip: QPointF, colour: QColor) -> None:
    _polygon(painter, [tip, tip + QPointF(-4, -7), tip + QPointF(4, -7)], colour)


def release_mark(painter: QPainter, tip: QPointF, colour: QColor) -> None:
    _polygon(painter, [tip, tip + QPointF(-7, -4), tip + QPointF(-7, 4)], colour)


def pin_mark(painter: QPainter, head: QPointF, inks: Inks) -> None:
    painter.setPen(QPen(inks.text, 1.2))
    painter.drawLine(head, head + QPointF(0, 7))
    painter.setPen(QPen(inks.paper, 1))
    painter.setBrush(inks.text)
    painter.drawEllipse(head, 3, 3)


def line_symbol(colour: QColor, width: float = 2, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> Symbol:
    def draw(painter: QPainter, box: QRectF) -> None:
        painter.setPen(QPen(colour, width, style, Qt.PenCapStyle.FlatCap))
        painter.drawLine(QLineF(box.left(), box.center().y(), box.right(), box.center().y()))

    return draw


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
