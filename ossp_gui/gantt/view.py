"""The Gantt chart on screen: zooming, panning and selecting."""

from collections.abc import Collection
from math import ceil

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QFontMetrics, QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QAbstractScrollArea, QApplication, QFrame, QToolTip

from ossp_engine.model.plan import Plan
from ossp_gui.gantt.choice import Choice
from ossp_gui.gantt.folding import UNFOLDED, Folding, hour_of
from ossp_gui.gantt.frame import plot_area
from ossp_gui.gantt.overlay import DragPreview, Moves, paint_chain, paint_moves, paint_preview
from ossp_gui.gantt.painting import GanttPainting
from ossp_gui.gantt.timeline import Rows
from ossp_gui.gantt.viewport import Viewport
from ossp_gui.gantt.wording import bar_tip, tip_at
from ossp_gui.system.preferences import recall
from ossp_gui.widgets.theme import ChartColours, scaled_font

ZOOM_STEP = 1.4
FOLD_PREFERENCE = "fold_closed_time"
_ROW_PADDING = 5  # leaves a bar as high as its label
_SCROLL_STEPS = 1_000_000
_WHEEL_NOTCH = 120


class GanttView(QAbstractScrollArea):
    """`picked` gives a `Choice` in the plan's shop.

    `moves` marks what differs from an earlier plan. A `preview` is a drag under way: its rows are drawn in place of
    the chart's own, which still set the scale, so that nothing slides under the mouse.
    """

    picked = Signal(object)
    moved = Signal()  # the time on view may have changed

    def __init__(self) -> None:
        super().__init__()
        self.rows: Rows | None = None
        self.choice = Choice()
        self.chain: list[int] = []  # the tasks to mark
        self.found: frozenset[int] | None = None
        self.has_now_handle = False
        self.is_folded = recall(FOLD_PREFERENCE, True)
        self.preview: DragPreview | None = None
        self.moves: Moves | None = None
        self._baseline: Plan | None = None
        self._looks_ahead = False
        self._ahead: tuple[float, float] | None = None  # the zoom that the chart chose itself
        self._zoomed: tuple[float, float] | None = None
        self._plot = QRectF()
        self._row_height = 1.0
        self._press: tuple[QPointF, Viewport] | None = None
        self._is_dragging = False
        self._is_syncing = False
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Gantt chart")
        self.setMinimumSize(120, 70)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    @property
    def view(self) -> Viewport:
        begin, end = self._zoomed or (self.rows.timeline.extent if self.rows else (0, 1))
        return Viewport(self._plot, begin, end, self._row_height, self.verticalScrollBar().value(), self._folding)

    @property
    def is_zoomed(self) -> bool:
        return self._zoomed is not None

    def show_rows(self, rows: Rows | None) -> None:
        """The zoom is kept for as long as it shows a part of the plan."""
        self.rows, self.preview = rows, None
        self._find_moves()
        if rows is None or self._zoomed == self._ahead or (self._zoomed and self._zoomed[0] >= rows.timeline.reach[1]):
            self._zoomed = None
        self._lay_out()
        if rows and self._looks_ahead and not self._zoomed and (span := rows.timeline.time_to_come()):
            self.follow(*span)
            self._ahead = self._zoomed

    def start_over(self) -> None:
        """Forget the zoom. Until `fit`, a plan that is mostly past opens on what is still to come."""
        self._zoomed, self._looks_ahead = None, True
        self.show_rows(self.rows)

    def set_folded(self, is_folded: bool) -> None:
        self.is_folded = is_folded
        self._lay_out()

    def show_days(self, *, whole_week: bool) -> None:
        """The day of now, or its week from Monday on. For a day that is closed, the next open one stands in."""
        if not (self.rows and (clock := self.rows.timeline.shop.clock) and (today := self.rows.timeline.today())):
            return
        timeline, day, length = self.rows.timeline, today[1], 24 * hour_of(clock)
        begin = clock.time_at(day) - whole_week * day.weekday() * length
        end = begin + (7 if whole_week else 1) * length
        first, last = timeline.extent
        # Time before and after the plan would only make its bars thinner.
        self.follow(*((max(begin, first), min(end, last)) if begin < last and first < end else (begin, end)))
        self.moved.emit()

    def show_baseline(self, plan: Plan | None) -> None:
        if plan is not self._baseline:
            self._baseline = plan
            self._find_moves()
            self.viewport().update()

    def show_preview(self, preview: DragPreview | None) -> None:
        """The press that began it neither pans nor selects."""
        self.preview, self._press = preview, None
        self.viewport().update()

    def pan(self, pixels: float) -> None:
        if self._zoomed:
            view = self.view
            self._show_axis(view.offset + pixels / view.scale, view.length)

    def follow(self, begin: float, end: float) -> None:
        """Show the time that another chart shows, even beyond this plan, and without `moved`."""
        self._set_span(begin, end)
        self._sync_scroll_bar()

    def show_selection(self, choice: Choice) -> None:
        if choice != self.choice:
            self.choice = choice
            self.viewport().update()

    def show_chain(self, chain: list[int]) -> None:
        if chain != self.chain:
            self.chain = chain
            self.viewport().update()

    def pick(self, rows: Rows, bar: int) -> None:
        self.picked.emit(rows.timeline.choice_of(bar))

    def reveal_selection(self) -> None:
        if self.rows:
            self._reveal(self.rows, self.rows.row_chosen(self.choice), self.rows.timeline.bar_of(self.choice))

    def show_found(self, jobs: Collection[int] | None) -> None:
        """Dims all but these jobs of the plan's own shop, and brings their first bar into view. None dims nothing."""
        found = None if jobs is None else frozenset(jobs)
        if found == self.found:
            return
        self.found = found
        if self.rows and found and len(bars := np.flatnonzero(np.isin(self.rows.timeline.job, list(found)))):
            first = int(bars[self.rows.timeline.start[bars].argmin()])
            self._reveal(self.rows, int(self.rows.row[first]), first)
        self.viewport().update()

    def _reveal(self, rows: Rows, row: int | None, bar: int | None) -> None:
        view = self.view
        if row is not None:
            top = row * view.row_height
            lowest = top + view.row_height - view.plot.height()
            self.verticalScrollBar().setValue(ceil(min(top, max(lowest, view.scroll))))
        if bar is not None:
            start = rows.timeline.start[bar]
            if start >= view.end or rows.timeline.end[bar] <= view.begin:
                self._show_axis(view.folding.position(start) - view.length / 3, view.length)

    def fit(self) -> None:
        self._zoomed, self._looks_ahead = None, False
        self._lay_out()

    def zoom(self, factor: float, about: float | None = None) -> None:
        """Keeps the time `about` in place: by default the selected bar if it is on view, otherwise the middle."""
        if not self.rows:
            return
        view, timeline = self.view, self.rows.timeline
        if about is None:
            bar = timeline.bar_of(self.choice)
            is_on_view = bar is not None and view.begin <= timeline.start[bar] <= view.end
            about = float(timeline.start[bar]) if is_on_view else view.time_at(view.plot.center().x())
        span, fixed = view.length, view.folding.position(about)
        wanted = max(span / factor, min(span, float(timeline.work.min(initial=span))), 0.005)
        self._show_axis(fixed - (fixed - view.offset) * wanted / span, wanted)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self.viewport()) as painter:
            page, colours = QRectF(self.viewport().rect()), ChartColours.on_screen()
            if self.rows is None:
                painter.fillRect(page, colours.paper)
                return
            painter.setFont(scaled_font(self.font()))
            preview, view = self.preview, self.view
            rows, moves = (preview.rows, preview.moves) if preview else (self.rows, self.moves)
            choice = rows.timeline.settled(self.choice)
            GanttPainting(painter, page, rows, view, colours, choice, self.has_now_handle, self.found).paint()
            if moves:
                paint_moves(painter, rows, view, colours, moves, self.choice.job)
            if preview:
                paint_preview(painter, view, colours, preview)
            if self.chain:
                paint_chain(painter, self.rows, self.view, colours, self.chain)

    def viewportEvent(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.FontChange):
            self._lay_out()
        if isinstance(event, QHelpEvent) and self.rows:
            QToolTip.showText(event.globalPos(), tip_at(self.rows, self.view, QPointF(event.pos())), self)
            return True
        return super().viewportEvent(event)

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        if dx and not self._is_syncing:
            view, share = self.view, self.horizontalScrollBar().value() / _SCROLL_STEPS
            origin, horizon = self._reach
            self._show_axis(origin + share * (horizon - origin), view.length)
        self.viewport().update()

    def wheelEvent(self, event: QWheelEvent) -> None:
        view, turn = self.view, event.angleDelta()
        if abs(turn.x()) > abs(turn.y()):
            self._show_axis(view.offset - turn.x() / _WHEEL_NOTCH * view.length / 10, view.length)
        elif event.position().x() < view.plot.left() or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.verticalScrollBar().setValue(ceil(view.scroll - 3 * view.row_height * turn.y() / _WHEEL_NOTCH))
        else:
            self.zoom(ZOOM_STEP ** (turn.y() / _WHEEL_NOTCH), view.time_at(event.position().x()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() in (Qt.MouseButton.LeftButton, Qt.MouseButton.MiddleButton):
            self._press = event.position(), self.view

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._press is None:
            return
        origin, view = self._press
        moved = event.position() - origin
        if self._is_dragging or moved.manhattanLength() >= QApplication.startDragDistance():
            self._is_dragging = True
            self.viewport().setCursor(Qt.CursorShape.ClosedHandCursor)
            self.verticalScrollBar().setValue(round(view.scroll - moved.y()))
            if self._zoomed:
                self._show_axis(view.offset - moved.x() / view.scale, view.length)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        is_click = self._press is not None and not self._is_dragging and event.button() == Qt.MouseButton.LeftButton
        self._press, self._is_dragging = None, False
        self.viewport().unsetCursor()
        if not (is_click and self.rows):
            return
        view, point = self.view, event.position()
        row = view.row_at(point.y())
        if (bar := view.bar_at(self.rows, point)) is not None:
            self.pick(self.rows, bar)
        elif point.x() < view.plot.left() and row in view.visible_rows(len(self.rows.names)):
            self.picked.emit(Choice(job=row) if self.rows.by_job else Choice(machine=self.rows.owners[row]))
        else:
            self.picked.emit(Choice())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        match event.key():
            case Qt.Key.Key_Plus | Qt.Key.Key_Equal:
                self.zoom(ZOOM_STEP)
            case Qt.Key.Key_Minus:
                self.zoom(1 / ZOOM_STEP)
            case Qt.Key.Key_0 | Qt.Key.Key_Home:
                self.fit()
            case Qt.Key.Key_Space:
                self.picked.emit(Choice())
            case Qt.Key.Key_Left | Qt.Key.Key_Right:
                self._step(0, 1 if event.key() == Qt.Key.Key_Right else -1)
            case Qt.Key.Key_Up | Qt.Key.Key_Down:
                self._step(1 if event.key() == Qt.Key.Key_Down else -1, 0)
            case _:
                super().keyPressEvent(event)

    @property
    def _folding(self) -> Folding:
        return self.rows.timeline.folding if self.rows and self.is_folded else UNFOLDED

    @property
    def _reach(self) -> tuple[float, float]:
        """The ends of the axis, as positions on it."""
        origin, horizon = map(self._folding.position, self.rows.timeline.reach if self.rows else (0, 1))
        return origin, horizon

    def _find_moves(self) -> None:
        self.moves = Moves.between(self._baseline, self.rows.timeline) if self.rows and self._baseline else None

    def _step(self, down: int, along: int) -> None:
        if not self.rows or not len(self.rows.row):
            return
        rows, timeline = self.rows, self.rows.timeline
        bar = timeline.bar_of(self.choice)
        if bar is None:
            row = rows.row_chosen(self.choice)
            found = rows.nearest(row or 0, self.view.begin, self._folding)
            bar = found[0] if found else 0
        elif along:
            bars = rows.in_row(rows.row[bar]).tolist()
            bar = bars[max(0, min(len(bars) - 1, bars.index(bar) + along))]
        else:
            folding = self._folding
            middle = folding.time((folding.position(timeline.start[bar]) + folding.position(timeline.end[bar])) / 2)
            onward = range(rows.row[bar] + down, len(rows.names) if down > 0 else -1, down)
            bar = next((found[0] for row in onward if (found := rows.nearest(row, middle, folding))), bar)
        self.pick(rows, bar)
        self.reveal_selection()
        corner = self.view.bar_rect(rows, bar).intersected(self._plot).bottomLeft().toPoint()
        QToolTip.showText(self.viewport().mapToGlobal(corner), bar_tip(timeline, bar), self)

    def _show_axis(self, begin: float, span: float) -> None:
        """Takes positions on the axis, which are not times where it is folded."""
        origin, horizon = self._reach
        span = min(span, horizon - origin)
        begin = max(origin, min(begin, horizon - span))
        self._set_span(self._folding.time(begin), self._folding.time(begin + span))
        self._sync_scroll_bar()
        self.moved.emit()

    def _set_span(self, begin: float, end: float) -> None:
        is_whole = self.rows is None or np.allclose((begin, end), self.rows.timeline.extent, 0, (end - begin) / 1000)
        self._zoomed = None if is_whole else (float(begin), float(end))

    def _lay_out(self) -> None:
        if self.rows:
            metrics, count = QFontMetrics(scaled_font(self.font())), len(self.rows.names)
            self._plot = plot_area(QRectF(self.viewport().rect()), self.rows, metrics)
            lowest, height = metrics.height() + _ROW_PADDING, self._plot.height()
            self._row_height = max(lowest, height / max(1, min(count, height // lowest)))  # whole rows fill the plot
            scroll_bar = self.verticalScrollBar()
            scroll_bar.setRange(0, max(0, round(count * self._row_height - height)))
            scroll_bar.setPageStep(int(height))
            scroll_bar.setSingleStep(int(self._row_height))
        self._sync_scroll_bar()
        self.moved.emit()

    def _sync_scroll_bar(self) -> None:
        origin, horizon = self._reach
        scroll_bar, steps = self.horizontalScrollBar(), _SCROLL_STEPS / (horizon - origin)
        begin, end = map(self._folding.position, self._zoomed) if self._zoomed else (origin, horizon)
        page = max(1, round(min(_SCROLL_STEPS, (end - begin) * steps)))
        self._is_syncing = True
        scroll_bar.setRange(0, _SCROLL_STEPS - page)
        scroll_bar.setPageStep(page)
        scroll_bar.setSingleStep(max(1, page // 10))
        scroll_bar.setValue(round((begin - origin) * steps))
        self._is_syncing = False
        self.viewport().update()
