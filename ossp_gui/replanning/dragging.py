"""Drags a bar, a new stop or the Now flag. Other use of the mouse is left to the chart, which pans and selects."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial
from math import ceil, log10
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QApplication, QToolTip

from ossp_engine.model.clock import format_moment
from ossp_engine.model.problems import InputError
from ossp_engine.model.units import from_ticks, round_number, to_ticks
from ossp_engine.replanning.moving import Mover
from ossp_gui.gantt.overlay import DragPreview, Moves
from ossp_gui.gantt.timeline import Rows, Timeline
from ossp_gui.gantt.view import GanttView
from ossp_gui.gantt.viewport import Viewport
from ossp_gui.gantt.wording import duration

_SNAP_PIXELS = 5
_MOST_BARS_FITTED_AT_ONCE = 1000
_REST_MILLISECONDS = 80
_CLOCK_STEPS = {
    "second": (1, 5, 15, 60, 300, 900, 3600),
    "minute": (1, 5, 15, 30, 60, 360),
    "hour": (0.05, 0.25, 0.5, 1, 6),
}


def round_time(timeline: Timeline, time: float, pixel: float) -> float:
    """A round time within a few pixels, so that a drag does not leave odd decimals. `pixel` is the time of one."""
    if clock := timeline.shop.clock:
        steps = _CLOCK_STEPS[clock.unit]
        step = next((step for step in steps if step >= pixel), steps[-1])
    else:
        is_whole = np.array_equal(timeline.work, np.rint(timeline.work))
        step = max(10.0 ** ceil(log10(pixel / 2)), 1 if is_whole else 0.001)
    return _tidy(round(time / step) * step)


def _tidy(time: float) -> float:
    rounded = round_number(time)
    return int(rounded) if rounded == int(rounded) else rounded


def _open_time(timeline: Timeline, time: float, view: Viewport) -> float:
    """A round time from 0 on. No moment inside a fold can be aimed at, so its nearer edge is taken."""
    if not view.folding.fold_at(time):
        time = round_time(timeline, time, 1 / view.scale)
    return max(0, _tidy(view.folding.nearest_open(time)))


def open_rows(rows: Rows, bar: int) -> list[int]:
    """The rows between which a bar can be dragged: none if it has no choice of machines."""
    modes = rows.timeline.figures.tasks[rows.timeline.task[bar]].modes
    return [] if rows.by_job or len(modes) < 2 else rows.row_of[list(modes)].tolist()


class BarDrag:
    """Fitting a large plan round the bar takes too long for every step of the mouse.

    There `preview` moves only the bar's outline, and the other bars follow with `fitted`.
    """

    def __init__(self, rows: Rows, bar: int, grabbed: float) -> None:
        timeline = rows.timeline
        self._rows, self._bar, self._grabbed = rows, bar, grabbed
        self._task, self._open_rows = int(timeline.task[bar]), open_rows(rows, bar)
        self._mover_on = cache(partial(Mover, timeline.plan, self._task))
        self._last: DragPreview | None = None
        self._unfitted: Mover | None = None

    def preview(self, time: float, view: Viewport, row: int) -> DragPreview:
        """The bar's start moves as far along the axis as the mouse. In a fold, it goes on to when the shop opens."""
        rows, folding, pixel = self._rows, view.folding, 1 / view.scale
        row = row if self._open_rows else int(rows.row[self._bar])
        mover = self._mover_on(rows.owners[row] if self._open_rows else None)
        way = folding.position(time) - folding.position(self._grabbed)
        wanted = float(folding.time(folding.position(rows.timeline.start[self._bar]) + way))
        wanted = _tidy(folding.next_open(round_time(rows.timeline, wanted, pixel)))
        start = mover.snap(wanted, _SNAP_PIXELS * pixel)
        if self._last is None or (self._last.begin, self._last.row) != (start, row):
            self._last, self._unfitted = self._outline_at(mover, start, row), mover
        return self.fitted() if len(rows.row) <= _MOST_BARS_FITTED_AT_ONCE else self._last

    def fitted(self) -> DragPreview:
        """The last preview, with the whole plan as a drop would leave it."""
        assert self._last
        if self._unfitted:
            self._last, self._unfitted = self._fit(self._last, self._unfitted), None
        return self._last

    def _outline_at(self, mover: Mover, start: float, row: int) -> DragPreview:
        before = self._rows.timeline
        work = from_ticks(before.figures.tasks[self._task].modes.get(mover.machine, 0)) or before.work[self._bar]
        end = from_ticks(before.figures.calendars[mover.machine].finish(to_ticks(start), to_ticks(work)))
        caption = f"Start {format_moment(start, before.shop.clock)}"
        if mover.machine != before.machine[self._bar]:
            caption += f" on {self._rows.names[row]} ({duration(work, before.shop)})"
        rows, moves = self._last[:2] if self._last else (self._rows, None)
        return DragPreview(rows, moves, row, start, end, caption, open_rows=self._open_rows)

    def _fit(self, outline: DragPreview, mover: Mover) -> DragPreview:
        rows, before = self._rows, self._rows.timeline
        try:
            timeline = Timeline(mover.move(outline.begin), before)
        except InputError as refusal:
            return outline._replace(rows=rows, moves=None, caption=str(refusal), is_refused=True)
        moves, caption = Moves.between(before.plan, timeline), outline.caption
        if moves and (others := int(np.count_nonzero(moves.bars != timeline.bar_of_task(self._task)))):
            caption += f" · {others:,} other{'s move' if others > 1 else ' moves'}"
        return outline._replace(rows=Rows(timeline, rows.by_job, rows.by_family), moves=moves, caption=caption)


@dataclass
class StopDrag:
    rows: Rows
    machine: int
    grabbed: float
    _anchor: float | None = field(default=None, init=False)

    def preview(self, time: float, view: Viewport, row: int) -> DragPreview:
        shop = self.rows.timeline.shop
        if self._anchor is None:
            self._anchor = self._edge(self.grabbed, view)
        begin, end = sorted((self._anchor, self._edge(time, view)))
        span = f"{format_moment(begin, shop.clock)} to {format_moment(end, shop.clock)} ({duration(end - begin, shop)})"
        caption = f"Stop {shop.machines[self.machine].name}: {span}" if end > begin else "A stop needs a length."
        own_row = int(self.rows.row_of[self.machine])
        return DragPreview(self.rows, None, own_row, begin, end, caption, is_refused=end <= begin)

    def _edge(self, time: float, view: Viewport) -> float:
        now = self.rows.timeline.shop.now
        return now if abs(view.width(now, time)) <= _SNAP_PIXELS else _open_time(self.rows.timeline, time, view)


@dataclass
class NowDrag:
    rows: Rows

    def preview(self, time: float, view: Viewport, row: int) -> DragPreview:
        timeline = self.rows.timeline
        now = _open_time(timeline, time, view)
        started = f"{np.count_nonzero(timeline.start < now):,} of {len(timeline.start):,} operations started"
        return DragPreview(
            self.rows, None, None, now, now, f"Now {format_moment(now, timeline.shop.clock)} · {started}"
        )


_Drag = BarDrag | StopDrag | NowDrag
_FLAG_REACH, _LINE_REACH = 30, 3
_FASTEST_PAN = 30
_HAS_HAPPENED = "What has happened cannot be moved. Correct it under Progress (Ctrl+G)."


def _overshoot(at: float, low: float, high: float) -> int:
    """How far the chart moves along for a mouse that has left the plot."""
    return round(max(-_FASTEST_PAN, min(0, at - low)) + min(_FASTEST_PAN, max(0, at - high)))


class _Handle(NamedTuple):
    """Something under the mouse that can be dragged."""

    cursor: Qt.CursorShape
    begin: Callable[[], _Drag]
    bar: int | None = None


class GanttGestures(QObject):
    """`lock_reason` says why the plan cannot be edited just now, or nothing if it can."""

    previewed = Signal(object)  # the Timeline that a drop would leave, or the chart's own again
    moved = Signal(object)  # the Plan
    stop_drawn = Signal(object, object, object)  # machine, begin, end
    now_moved = Signal(object)
    refused = Signal(str)

    def __init__(self, gantt: GanttView, lock_reason: Callable[[], str]) -> None:
        super().__init__(gantt)
        self._gantt, self._lock_reason = gantt, lock_reason
        self._press: tuple[QPointF, _Handle, Rows] | None = None
        self._drag: _Drag | None = None
        self._rest = QTimer(self, singleShot=True, interval=_REST_MILLISECONDS)
        self._rest.timeout.connect(self.fit_preview)
        gantt.has_now_handle = True
        gantt.viewport().setMouseTracking(True)
        gantt.viewport().installEventFilter(self)
        gantt.installEventFilter(self)

    def cancel(self) -> None:
        was_dragging, self._press, self._drag = self._drag is not None, None, None
        if was_dragging:
            self._gantt.show_preview(None)
            if self._gantt.rows:
                self.previewed.emit(self._gantt.rows.timeline)

    def fit_preview(self) -> None:
        """Shows all that a drop would move. In a large plan this waits until the mouse rests."""
        if isinstance(self._drag, BarDrag) and self._gantt.preview:
            self._show(self._drag.fitted())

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
        stop = _Handle(Qt.CursorShape.CrossCursor, partial(StopDrag, rows, rows.owners[row], time)) if in_row else None
        if stop and event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            return stop
        if bar is not None:
            cursor = Qt.CursorShape.SizeAllCursor if open_rows(rows, bar) else Qt.CursorShape.SizeHorCursor
            cursor = Qt.CursorShape.ArrowCursor if rows.timeline.is_actual[bar] else cursor
            return _Handle(cursor, partial(BarDrag, rows, bar, time), bar)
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
            handle = None if self._lock_reason() else self._handle_at(event)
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
        gantt.pan(_overshoot(x, plot.left(), plot.right()))
        y = event.position().y()
        if gantt.preview and gantt.preview.open_rows:
            scroll_bar = gantt.verticalScrollBar()
            scroll_bar.setValue(scroll_bar.value() + _overshoot(y, plot.top(), plot.bottom()))
        view, shown = gantt.view, gantt.view.visible_rows(len(rows.names))
        preview = self._drag.preview(view.time_at(x), view, max(shown[0], min(shown[-1], view.row_at(y))))
        self._show(preview)
        self._rest.start()
        return True

    def _show(self, preview: DragPreview) -> None:
        if preview is not (shown := self._gantt.preview):
            self._gantt.show_preview(preview)
            if shown is None or shown.rows is not preview.rows:
                self.previewed.emit(preview.rows.timeline)

    def _begin(self, moved: QPointF, handle: _Handle, rows: Rows) -> None:
        """A drag that sets off up or down scrolls the rows, unless it holds a bar that can change machines."""
        if moved.manhattanLength() < QApplication.startDragDistance():
            return
        is_actual = handle.bar is not None and rows.timeline.is_actual[handle.bar]
        if abs(moved.y()) > abs(moved.x()) and (handle.bar is None or not open_rows(rows, handle.bar)):
            self._press = None
        elif lock_reason := self._lock_reason() or (_HAS_HAPPENED if is_actual else ""):
            self._press = None
            self.refused.emit(lock_reason)
        else:
            QToolTip.hideText()
            if handle.bar is not None:
                self._gantt.pick(rows, handle.bar)
            self._drag = handle.begin()

    def _drop(self) -> bool:
        self.fit_preview()
        drag, preview = self._drag, self._gantt.preview
        self.cancel()
        if drag is None or preview is None:
            return False
        if preview.is_refused:
            self.refused.emit(preview.caption)
        elif isinstance(drag, BarDrag):
            self.moved.emit(preview.rows.timeline.plan)
        elif isinstance(drag, StopDrag):
            self.stop_drawn.emit(drag.machine, preview.begin, preview.end)
        else:
            self.now_moved.emit(preview.begin)
        return True
