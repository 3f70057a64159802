"""Marks a chain of operations in a Gantt chart."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from ossp_gui import theme
from ossp_gui.charts.inks import Inks, scaled_font
from ossp_gui.charts.timeline import Rows, Viewport

_MOST_NUMBERED = 99


def paint_chain(painter: QPainter, rows: Rows, view: Viewport, inks: Inks, chain: Sequence[tuple[int, int]]) -> None:
    """Frames each (job, machine), and numbers those that have room."""
    bars = (rows.timeline.bar_of(job, machine) for job, machine in chain)
    boxes = {number: view.bar_rect(rows, bar) for number, bar in enumerate(bars, 1) if bar is not None}
    boxes = {number: box for number, box in boxes.items() if box.intersects(view.plot)}
    painter.save()
    painter.setClipRect(view.plot)
    painter.setPen(QPen(inks.accent, 2))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRects(list(boxes.values()))
    painter.setFont(scaled_font(painter.font(), 0.85, bold=True))
    metrics, taken = painter.fontMetrics(), list[QRectF]()
    for number, box in boxes.items():
        tag = QRectF(box.left() - 1, box.top() - 4, metrics.horizontalAdvance(str(number)) + 4, metrics.ascent() + 1)
        if number <= _MOST_NUMBERED and not any(map(tag.intersects, taken)):
            taken.append(tag)
            painter.fillRect(tag, inks.accent)
            painter.setPen(theme.text_colour_on(inks.accent))
            painter.drawText(tag, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, str(number))
    painter.restore()
