"""The Gantt chart on screen: zooming, panning and selecting."""

from collections.abc import Collection
from math import ceil

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QFontMetrics, QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QAbstractScrollArea, QApplication, QFrame, QToolTip

from ossp_engine.model.plan import Plan
from ossp_gui.gantt.choice import Choice
from ossp_gui.gantt.frame import plot_area
from ossp_gui.gantt.overlay import DragPreview, Moves, paint_chain, paint_moves, paint_preview
from ossp_gui.gantt.painting import GanttPainting
from ossp_gui.gantt.timeline import Rows
from ossp_gui.gantt.viewport import Viewport
from ossp_gui.gantt.wording import bar_tip, tip_at
from ossp_gui.widgets.theme import ChartColours, scaled_font

ZOOM_STEP = 1.4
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
        self.preview: DragPreview | None = None
        self.moves: Moves | None = None
        self._baseline: Plan | None = None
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
        return Viewport(self._plot, begin, end, self._row_height, self.verticalScrollBar().value())

    @property
    def is_zoomed(self) -> bool:
        return self._zoomed is not None

    def show_rows(self, rows: Rows | None) -> None:
        """The zoom is kept for as long as it shows a part of the plan."""
        self.rows, self.preview = rows, None
        self._find_moves()
        if rows is None or (self._zoomed and self._zoomed[0] >= self._horizon):
            self._zoomed = None
        self._lay_out()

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
            self._show_time(view.begin + pixels / view.scale, view.end - view.begin)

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
            start, span = rows.timeline.start[bar], view.end - view.begin
            if start >= view.end or rows.timeline.end[bar] <= view.begin:
                self._show_time(start - span / 3, span)

    def fit(self) -> None:
        self._zoomed = None
        self._lay_out()

    def zoom(self, factor: float, about: float | None = None) -> None:
        """Keeps the time `about` in place: by default the selected bar if it is on view, otherwise the middle."""
        if not self.rows:
            return
        view, timeline = self.view, self.rows.timeline
        if about is None:
            bar = timeline.bar_of(self.choice)
            is_on_view = bar is not None and view.begin <= timeline.start[bar] <= view.end
            about = float(timeline.start[bar]) if is_on_view else (view.begin + view.end) / 2
        span = view.end - view.begin
        wanted = max(span / factor, min(span, float(timeline.work.min(initial=span))), 0.005)
        self._show_time(about - (about - view.begin) * wanted / span, wanted)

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
            self._show_time(self._origin + share * (self._horizon - self._origin), view.end - view.begin)
        self.viewport().update()

    def wheelEvent(self, event: QWheelEvent) -> None:
        view, turn = self.view, event.angleDelta()
        if abs(turn.x()) > abs(turn.y()):
            span = view.end - view.begin
            self._show_time(view.begin - turn.x() / _WHEEL_NOTCH * span / 10, span)
        elif event.position().x() < view.plot.left() or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self.verticalScrollBar().setValue(round(view.scroll - 3 * view.row_height * turn.y() / _WHEEL_NOTCH))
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
                self._show_time(view.begin - moved.x() / view.scale, view.end - view.begin)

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
    def _origin(self) -> float:
        """Time 0, unless history starts before it."""
        return min(0.0, self.rows.timeline.extent[0]) if self.rows else 0

    @property
    def _horizon(self) -> float:
        """Zooming out goes on past the plan's end to the last due date."""
        if not self.rows:
            return 1
        timeline = self.rows.timeline
        return max(timeline.extent[1], 1.02 * float(np.nanmax(timeline.figures.due, initial=0)))

    def _find_moves(self) -> None:
        self.moves = Moves.between(self._baseline, self.rows.timeline) if self.rows and self._baseline else None

    def _step(self, down: int, along: int) -> None:
        if not self.rows or not len(self.rows.row):
            return
        rows, timeline = self.rows, self.rows.timeline
        bar = timeline.bar_of(self.choice)
        if bar is None:
            row = rows.row_chosen(self.choice)
            found = rows.nearest(row or 0, self.view.begin)
            bar = found[0] if found else 0
        elif along:
            bars = rows.in_row(rows.row[bar]).tolist()
            bar = bars[max(0, min(len(bars) - 1, bars.index(bar) + along))]
        else:
            middle = (timeline.start[bar] + timeline.end[bar]) / 2
            onward = range(rows.row[bar] + down, len(rows.names) if down > 0 else -1, down)
            bar = next((found[0] for row in onward if (found := rows.nearest(row, middle))), bar)
        self.pick(rows, bar)
        self.reveal_selection()
        corner = self.view.bar_rect(rows, bar).intersected(self._plot).bottomLeft().toPoint()
        QToolTip.showText(self.viewport().mapToGlobal(corner), bar_tip(timeline, bar), self)

    def _show_time(self, begin: float, span: float) -> None:
        origin, horizon = self._origin, self._horizon
        span = min(span, horizon - origin)
        begin = max(origin, min(begin, horizon - span))
        self._set_span(begin, begin + span)
        self._sync_scroll_bar()
        self.moved.emit()

    def _set_span(self, begin: float, end: float) -> None:
        is_whole = self.rows is None or np.allclose((begin, end), self.rows.timeline.extent, 0, (end - begin) / 1000)
        self._zoomed = None if is_whole else (float(begin), float(end))

    def _lay_out(self) -> None:
        if self.rows:
            metrics, count = QFontMetrics(scaled_font(self.font())), len(self.rows.names)
            self._plot = plot_area(QRectF(self.viewport().rect()), self.rows, metrics)
            line, height = metrics.height(), self._plot.height()
            self._row_height = max(line + 1, height / max(1, count))
            scroll_bar = self.verticalScrollBar()
            scroll_bar.setRange(0, max(0, round(count * self._row_height - height)))
            scroll_bar.setPageStep(int(height))
            scroll_bar.setSingleStep(int(self._row_height))
        self._sync_scroll_bar()
        self.moved.emit()

    def _sync_scroll_bar(self) -> None:
        scroll_bar, steps = self.horizontalScrollBar(), _SCROLL_STEPS / (self._horizon - self._origin)
        begin, end = self._zoomed or (self._origin, self._horizon)
        page = max(1, round(min(_SCROLL_STEPS, (end - begin) * steps)))
        self._is_syncing = True
        scroll_bar.setRange(0, _SCROLL_STEPS - page)
        scroll_bar.setPageStep(page)
        scroll_bar.setSingleStep(max(1, page // 10))
        scroll_bar.setValue(round((begin - self._origin) * steps))
        self._is_syncing = False
        self.viewport().update()
