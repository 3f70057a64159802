"""Lets the mouse edit a Gantt chart. What it does not take is left to the chart, which pans and selects."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QApplication, QToolTip

from ossp_gui.charts.gantt_drags import BarDrag, NowDrag, StopDrag
from ossp_gui.charts.gantt_view import GanttView
from ossp_gui.charts.timeline import Rows

_Drag = BarDrag | StopDrag | NowDrag
_FLAG_REACH, _LINE_REACH = 30, 3
_FASTEST_PAN = 30


class _Handle(NamedTuple):
    """Something under the mouse that can be dragged."""

    cursor: Qt.CursorShape
    begin: Callable[[], _Drag]
    bar: int | None = None


class GanttGestures(QObject):
    """`obstacle` says why the plan cannot be edited just now, or nothing if it can."""

    previewed = Signal(object)  # the Timeline that a drop would leave, or the chart's own again
    moved = Signal(object)  # the Plan
    stop_drawn = Signal(object, object, object)  # machine, begin, end
    now_moved = Signal(object)
    refused = Signal(str)

    def __init__(self, gantt: GanttView, obstacle: Callable[[], str]) -> None:
        super().__init__(gantt)
        self._gantt, self._obstacle = gantt, obstacle
        self._press: tuple[QPointF, _Handle, Rows] | None = None
        self._drag: _Drag | None = None
        gantt.has_now_handle = True
        gantt.viewport().setMouseTracking(True)
        gantt.viewport().installEventFilter(self)
        gantt.installEventFilter(self)

    def cancel(self) -> None:
        was_dragging, self._press, self._drag = self._drag is not None, None, None
        if was_dragging:
            self._gantt.show_sketch(None)
            if self._gantt.rows:
                self.previewed.emit(self._gantt.rows.timeline)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        if isinstance(event, QMouseEvent) and watched is not self._gantt:
            if kind == QEvent.Type.MouseMove:
                return self._follow(event)
            if kind == QEvent.Type.MouseButtonRelease:
                return self._drop()
            self._take(event)
        elif self._drag and isinstance(event, QKeyEvent):
            if kind == QEvent.Type.KeyPress and event.key() == Qt.Key.Key_Escape:
                self.cancel()
            event.accept()  # no shortcut may change the plan under the drag
            return True
        elif self._drag and kind == QEvent.Type.FocusOut:
            self.cancel()
        return self._drag is not None and kind == QEvent.Type.ToolTip

    def _handle_at(self, event: QMouseEvent) -> _Handle | None:
        rows, view, point = self._gantt.rows, self._gantt.view, event.position()
        if rows is None or point.y() > view.plot.bottom():
            return None
        time, row, bar = view.time_at(point.x()), view.row_at(point.y()), view.bar_at(rows, point)
        in_row = not rows.by_job and view.plot.contains(point) and row < len(rows.names)
        stop = _Handle(Qt.CursorShape.CrossCursor, partial(StopDrag, rows, row, time)) if in_row else None
        if stop and event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            return stop
        if bar is not None:
            return _Handle(Qt.CursorShape.SizeHorCursor, partial(BarDrag, rows, bar, time), bar)
        reach = _FLAG_REACH if point.y() < view.plot.top() else _LINE_REACH
        if abs(point.x() - view.x(rows.timeline.shop.now)) <= reach:
            return _Handle(Qt.CursorShape.SplitHCursor, partial(NowDrag, rows))
        return None if self._gantt.is_zoomed else stop

    def _take(self, event: QMouseEvent) -> None:
        self.cancel()
        rows, handle = self._gantt.rows, self._handle_at(event)
        if rows and handle and event.button() == Qt.MouseButton.LeftButton:
            self._press = event.position(), handle, rows
        elif rows and handle and handle.bar is not None and event.button() == Qt.MouseButton.RightButton:
            self._gantt.pick(rows, handle.bar)

    def _follow(self, event: QMouseEvent) -> bool:
        gantt = self._gantt
        if not event.buttons():
            handle = None if self._obstacle() else self._handle_at(event)
            gantt.viewport().setCursor(handle.cursor if handle else Qt.CursorShape.ArrowCursor)
        if self._press is None:
            return False
        origin, handle, rows = self._press
        if rows is not gantt.rows:
            self.cancel()
        elif self._drag is None:
            self._begin(event.position() - origin, handle, rows)
        if self._drag is None:
            return False
        x, plot = event.position().x(), gantt.view.plot
        gantt.pan(max(-_FASTEST_PAN, min(0, x - plot.left())) + min(_FASTEST_PAN, max(0, x - plot.right())))
        sketch = self._drag.sketch(gantt.view.time_at(x), 1 / gantt.view.scale)
        if sketch is not gantt.sketch:
            gantt.show_sketch(sketch)
            self.previewed.emit(sketch.rows.timeline)
        return True

    def _begin(self, moved: QPointF, handle: _Handle, rows: Rows) -> None:
        """A drag that sets off up or down scrolls the rows."""
        if moved.manhattanLength() < QApplication.startDragDistance():
            return
        if abs(moved.y()) > abs(moved.x()):
            self._press = None
        elif obstacle := self._obstacle():
            self._press = None
            self.refused.emit(obstacle)
        else:
            QToolTip.hideText()
            if handle.bar is not None:
                self._gantt.pick(rows, handle.bar)
            self._drag = handle.begin()

    def _drop(self) -> bool:
        drag, sketch = self._drag, self._gantt.sketch
        self.cancel()
        if drag is None or sketch is None:
            return False
        if sketch.is_refused:
            self.refused.emit(sketch.caption)
        elif isinstance(drag, BarDrag):
            self.moved.emit(sketch.rows.timeline.plan)
        elif isinstance(drag, StopDrag):
            self.stop_drawn.emit(drag.machine, sketch.begin, sketch.end)
        else:
            self.now_moved.emit(sketch.begin)
        return True
