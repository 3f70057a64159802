"""What is drawn over a Gantt chart on screen: the operations that have moved, and a drag under way."""

from typing import NamedTuple, Self

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from ossp_engine.model.plan import Plan
from ossp_engine.replanning.changes import starts_for
from ossp_gui import theme
from ossp_gui.charts import marks
from ossp_gui.charts.inks import Inks
from ossp_gui.charts.legend import Entry
from ossp_gui.charts.timeline import Floats, Indices, Rows, Timeline, Viewport

_WIDEST_CAPTION = 420
_CAPTION = Qt.AlignmentFlag.AlignLeft | Qt.TextFlag.TextWordWrap


class Moves(NamedTuple):
    """The bars that start at another time than before, and their earlier starts: NaN for a new operation."""

    bars: Indices
    earlier: Floats

    @classmethod
    def between(cls, before: Plan, timeline: Timeline) -> Self | None:
        starts = before.start if before.shop is timeline.shop else starts_for(timeline.shop, before)
        earlier = np.array(starts, float)[timeline.job, timeline.machine]
        bars = np.flatnonzero(earlier != timeline.start)
        return cls(bars, earlier[bars]) if len(bars) else None


class Sketch(NamedTuple):
    """The plan as a drop would leave it, and a ghost from `begin` to `end` in `row`, or a line down all rows."""

    rows: Rows
    moves: Moves | None
    row: int | None
    begin: float
    end: float
    caption: str
    is_refused: bool = False


def moved_entry(inks: Inks) -> Entry:
    return Entry("Moved", marks.line_symbol(inks.accent, 3))


def paint_moves(painter: QPainter, rows: Rows, view: Viewport, inks: Inks, moves: Moves, job: int | None) -> None:
    """A line under each moved bar, and an outline where those of the selected job were."""
    timeline, bars = rows.timeline, moves.bars
    painter.save()
    painter.setClipRect(view.plot)
    left, right = np.rint(view.x(timeline.start[bars])), np.rint(view.x(timeline.end[bars]))
    bottom, thickness = view.bar_top(rows.row[bars]) + view.bar_height, 3 if view.row_height > 26 else 2
    marks.fill_rects(painter, inks.accent, left, bottom, np.maximum(1, right - left - 1), thickness)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.setPen(QPen(inks.accent, 1.5, Qt.PenStyle.DashLine))
    chosen = (timeline.job[bars] == job) & ~np.isnan(moves.earlier)
    for bar, start in zip(bars[chosen], moves.earlier[chosen], strict=True):
        painter.drawRect(_box(view, rows.row[bar], start, start + timeline.work[bar]))
    painter.restore()


def paint_sketch(painter: QPainter, view: Viewport, inks: Inks, sketch: Sketch) -> None:
    colour, plot = inks.late if sketch.is_refused else inks.accent, view.plot
    painter.setClipRect(plot)
    painter.setPen(QPen(colour, 2))
    if sketch.row is None:
        ghost = QRectF(view.x(sketch.begin), plot.top(), 0, 0)
        painter.drawLine(QLineF(ghost.left(), plot.top(), ghost.left(), plot.bottom()))
    else:
        ghost = _box(view, sketch.row, sketch.begin, sketch.end)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRect(ghost.adjusted(-1, -1, 1, 1))
        painter.setOpacity(0.45 if sketch.is_refused else 0.15)
        painter.fillRect(ghost, colour)
        painter.setOpacity(1)
    painter.setClipping(False)
    room = QRectF(0, 0, min(_WIDEST_CAPTION, plot.width() - 12), plot.height())
    box = painter.boundingRect(room, _CAPTION, sketch.caption).adjusted(-6, -3, 6, 3)
    below, above = ghost.bottom() + 8, ghost.top() - 8 - box.height()
    left = max(plot.left(), min(ghost.left() + 4, plot.right() - box.width()))
    box.moveTopLeft(QPointF(left, below if above < plot.top() else above))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    painter.drawRoundedRect(box, 3, 3)
    painter.setPen(theme.text_colour_on(colour))
    painter.drawText(box.adjusted(6, 3, -5, 0), _CAPTION, sketch.caption)


def _box(view: Viewport, row: int, begin: float, end: float) -> QRectF:
    return QRectF(view.x(begin), view.bar_top(row), max(1, view.x(end) - view.x(begin)), view.bar_height)
