"""Paints a Gantt chart with any QPainter: on a widget, a picture or a page."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from math import inf
from operator import itemgetter

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from ossp_engine.model.working_time import WorkingTime
from ossp_gui.gantt.axis import paint_folds
from ossp_gui.gantt.bar_labels import CENTRED, narrowest_label, paint_labels
from ossp_gui.gantt.choice import Choice
from ossp_gui.gantt.frame import paint_frame
from ossp_gui.gantt.timeline import Flags, Floats, Indices, Rows
from ossp_gui.gantt.viewport import Viewport, VisibleStops, visible_stops, working_pieces
from ossp_gui.widgets import marks, theme
from ossp_gui.widgets.theme import ChartColours

_FADE, _FADE_UNFOUND = 0.55, 0.8
_THINNEST_DETAIL = 4


def _covered(bars: Indices, row: Indices, begin: Floats, end: Floats) -> Iterator[int]:
    """The bars that begin inside an earlier one of their row, in turn. Only history can."""
    reach: dict[int, float] = {}
    for bar in bars[np.lexsort((-end[bars], begin[bars]))].tolist():
        if begin[bar] < reach.get(row[bar], -inf):
            yield bar
        reach[row[bar]] = max(end[bar], reach.get(row[bar], -inf))


@dataclass
class GanttPainting:
    """One picture of `rows` on `page`. `choice` is the selection, in the plan's own shop."""

    painter: QPainter
    page: QRectF
    rows: Rows
    view: Viewport
    colours: ChartColours
    choice: Choice = field(default_factory=Choice)
    has_now_handle: bool = False  # the flag is drawn even at time 0, to be dragged
    found: Collection[int] | None = None  # all other jobs are dimmed
    _stops: dict[WorkingTime, VisibleStops] = field(default_factory=dict, init=False)

    @property
    def job(self) -> int | None:
        return self.choice.job

    def paint(self) -> None:
        painter, rows, view, timeline = self.painter, self.rows, self.view, self.rows.timeline
        shown = view.visible_rows(len(rows.names))
        in_rows = (rows.row >= shown.start) & (rows.row < shown.stop) & (timeline.start < view.end)
        bars = np.flatnonzero(in_rows & (timeline.end > view.begin))
        painter.save()
        painter.fillRect(self.page, self.colours.paper)
        paint_frame(painter, self.page, rows, view, self.colours, rows.row_chosen(self.choice))
        painter.setClipRect(view.plot)
        if not rows.by_job:
            self._paint_overtime(shown)
        self._paint_stops(shown)
        painter.setClipRect(view.plot.adjusted(0, 0, 0, 5))
        paint_folds(painter, view, self.colours)
        painter.setClipRect(view.plot)
        self._paint_transfers(np.flatnonzero(in_rows & (timeline.end + timeline.wait + timeline.transfer > view.begin)))
        if not rows.by_job:
            self._paint_changeovers(shown)
        self._paint_bars(bars)
        self._paint_waits(np.flatnonzero(in_rows & (timeline.wait > 0) & (timeline.end + timeline.wait > view.begin)))
        self._paint_lateness(bars, shown)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if self.job is not None:
            self._paint_route(self.job)
        self._paint_pins(bars[timeline.is_pinned[bars]])
        if rows.by_job:
            self._paint_dates_in_rows(shown)
        painter.setClipRect(QRectF(QPointF(view.plot.left() - 4, self.page.top()), view.plot.bottomRight()))
        if not rows.by_job:
            self._paint_dates_above()
        self._paint_moments()
        painter.restore()

    def _stops_of(self, calendar: WorkingTime) -> VisibleStops:
        if calendar not in self._stops:
            self._stops[calendar] = visible_stops(calendar, self.view)
        return self._stops[calendar]

    def _paint_stops(self, shown: range) -> None:
        view, figures = self.view, self.rows.timeline.figures
        if self.rows.by_job:
            bands = [(figures.common_calendar, view.row_top(shown.start), len(shown) * view.row_height)]
        else:
            bands = [(figures.calendars[self.rows.owners[row]], view.row_top(row), view.row_height) for row in shown]
        boxes = [np.empty((0, 4))]
        for calendar, top, height in bands:
            spans, has_finer = self._stops_of(calendar)
            if has_finer:
                boxes.append(np.array([(view.begin, view.end, top, max(3, view.row_height // 7))]))
            boxes.append(np.column_stack([spans, np.full((len(spans), 2), (top, height))]))
        begin, end, tops, heights = np.concatenate(boxes).T
        left, width = view.pixels(begin, end)
        marks.hatch(self.painter, self.colours, left, tops, width, heights)

    def _paint_overtime(self, shown: range) -> None:
        view, overtime = self.view, self.rows.timeline.figures.overtime
        spans = [(*span, view.row_top(row)) for row in shown for span in overtime[self.rows.owners[row]]]
        if seen := [span for span in spans if span[0] < view.end and span[1] > view.begin]:
            begin, end, top = np.array(seen, float).T
            left, width = view.pixels(begin, end)
            marks.overtime_marks(self.painter, self.colours, left, top, width, view.row_height)

    def _paint_transfers(self, bars: Indices) -> None:
        view, timeline = self.view, self.rows.timeline
        leaves = timeline.end + timeline.wait
        arrives = leaves + timeline.transfer
        bars = bars[view.width(leaves[bars], arrives[bars]) >= 2]
        left, width = view.pixels(leaves[bars], arrives[bars])
        top = view.bar_top(self.rows.row[bars])
        if self.rows.by_job:
            marks.fill_rects(self.painter, self.colours.muted, left, top + view.bar_height // 2 - 1, width, 2)
            return
        if self.job is not None:  # its route shows the transfers that matter now
            return
        # The machine's next bar may follow at once, so the transfer leaves from under the bar's corner.
        wide = view.width(timeline.start[bars], timeline.end[bars]) >= 2 * _THINNEST_DETAIL
        left, width, bottom = left[wide], width[wide], top[wide] + view.bar_height
        marks.fill_rects(self.painter, self.colours.muted, left - 2, bottom, 1, 2)
        marks.fill_rects(self.painter, self.colours.muted, left - 2, bottom + 1, width + 2, 1 + (view.row_height > 26))

    def _paint_waits(self, bars: Indices) -> None:
        """A wait holds no machine, so in a machine's row it runs under the bars. After the due date it is red."""
        view, timeline, by_job = self.view, self.rows.timeline, self.rows.by_job
        if self.job is not None and not by_job:
            bars = bars[timeline.job[bars] == self.job]
        begin, end = timeline.end[bars], timeline.end[bars] + timeline.wait[bars]
        level = view.bar_top(self.rows.row[bars]) + (view.bar_height // 2 if by_job else view.bar_height + 2)
        parts = [(begin, self.colours.muted)]
        if not by_job:
            parts.append((np.maximum(begin, timeline.figures.due[timeline.job[bars]]), self.colours.late))
        for since, colour in parts:
            seen = (view.width(since, end) >= 2) & (since < view.end)
            if seen.any():
                left, width = view.pixels(since[seen], end[seen])
                width += 2 * (end[seen] > view.end)  # the tick at its end stays out of sight
                marks.wait_marks(self.painter, colour, left, level[seen], width)

    def _paint_changeovers(self, shown: range) -> None:
        view, (bars, start, end, _, is_paused) = self.view, self.rows.timeline.changeovers
        row = self.rows.row[bars]
        seen = (row >= shown.start) & (row < shown.stop) & (start < view.end) & (end > view.begin)
        bars, begin, end = self._pieces(bars[seen], start[seen], end[seen], is_paused[seen])
        left, width = view.pixels(begin, end)
        top = view.bar_top(self.rows.row[bars])
        marks.changeover_marks(self.painter, self.colours, left, top, width, view.bar_height)

    def _pieces(self, bars: Indices, start: Floats, end: Floats, is_paused: Flags) -> tuple[Indices, Floats, Floats]:
        """The bars with these spans on their machines, a paused one once for each stretch of work."""
        timeline, whole = self.rows.timeline, ~is_paused
        pieces = [
            (bar, *piece)
            for bar, since, until in zip(bars[is_paused].tolist(), start[is_paused], end[is_paused], strict=True)
            for calendar in [timeline.figures.calendars[timeline.machine[bar]]]
            for piece in working_pieces(since, until, self._stops_of(calendar).spans)
        ]
        split, begins, ends = np.array(pieces).reshape(-1, 3).T
        bars, start, end = np.r_[bars[whole], split], np.r_[start[whole], begins], np.r_[end[whole], ends]
        seen = (end > self.view.begin) & (start < self.view.end)
        return bars[seen].astype(np.intp), start[seen], end[seen]

    def _paint_bars(self, bars: Indices) -> None:
        painter, rows, view, timeline = self.painter, self.rows, self.view, self.rows.timeline
        fills = [*self.colours.fills, *(marks.done_colour(fill, self.colours) for fill in self.colours.fills)]
        fill_of = rows.colour % len(self.colours.fills) + len(self.colours.fills) * timeline.is_done
        if self.found is not None or (self.job is not None and not rows.by_job):
            bright = [*(self.found or ()), *([] if self.job is None else [self.job])]
            fill_of += len(fills) * ~np.isin(timeline.job, bright)
            fade = _FADE if self.found is None else _FADE_UNFOUND
            fills += [theme.blend(fill, self.colours.paper, fade) for fill in fills]

        def fill(chosen: Indices, left: Floats, width: Floats, inset: int, height: int) -> None:
            top, kinds = view.bar_top(rows.row[chosen]) + inset, fill_of[chosen]
            for index in np.unique(kinds).tolist():
                same = kinds == index
                marks.fill_rects(painter, fills[index], left[same], top[same], width[same], height)

        paused = bars[timeline.is_paused[bars]]
        left, width = view.pixels(timeline.start[paused], timeline.end[paused])
        fill(paused, left, width - 1, view.bar_height // 2 - 2, 4)
        pieces, begin, end = self._pieces(bars, timeline.start[bars], timeline.end[bars], timeline.is_paused[bars])
        left, width = view.pixels(begin, end)
        width -= width >= _THINNEST_DETAIL  # a gap keeps neighbours of one colour apart
        fill(pieces, left, width, 0, view.bar_height)
        if (past := timeline.is_actual[pieces]).any():
            for at in _covered(np.flatnonzero(past), rows.row[pieces], begin, end):
                fill(pieces[[at]], left[[at]], width[[at]], 0, view.bar_height)
            top = view.bar_top(rows.row[pieces[past]])
            left_of_now = np.clip(round(view.x(timeline.shop.now)) - left[past], 0, width[past])
            certain = np.where(timeline.is_done[pieces[past]], width[past], left_of_now)
            marks.actual_marks(painter, self.colours, left[past], top, np.maximum(certain, 1), view.bar_height)
            rest = certain < width[past]
            to_come = (left[past] + certain)[rest], top[rest], (width[past] - certain)[rest]
            marks.estimate_marks(painter, self.colours, *to_come, view.bar_height)
        self._paint_labels(pieces, left, width, [theme.text_colour_on(colour) for colour in fills], fill_of)

    def _paint_labels(self, bars: Indices, left: Floats, width: Floats, pens: list[QColor], pen_of: Indices) -> None:
        view, top = self.view, self.view.bar_top(self.rows.row[bars])
        seen = (width >= narrowest_label(self.painter.font())) & view.shows_whole(top, view.bar_height)
        columns = self.rows.kind[bars[seen]], left[seen], top[seen], width[seen]
        colours = [pens[pen] for pen in pen_of[bars[seen]].tolist()]
        labels = zip(*(column.tolist() for column in columns), colours, strict=True)
        paint_labels(self.painter, self.rows.kind_names, view.bar_height, labels)

    def _paint_lateness(self, bars: Indices, shown: range) -> None:
        """A line above all that happens after the due date."""
        view, timeline, due = self.view, self.rows.timeline, self.rows.timeline.figures.due
        if self.rows.by_job:
            rows = np.array(shown, np.intp)
            rows = rows[(timeline.late_by[rows] > 0) & (due[rows] < view.end) & (timeline.finish[rows] > view.begin)]
            left, width = view.pixels(due[rows], timeline.finish[rows])
        else:
            bars = bars[timeline.end[bars] > due[timeline.job[bars]]]
            begin = np.maximum(timeline.start[bars], due[timeline.job[bars]])
            bars, begin = bars[begin < view.end], begin[begin < view.end]
            rows, (left, width) = self.rows.row[bars], view.pixels(begin, timeline.end[bars])
            width -= width >= _THINNEST_DETAIL
        thickness = 3 if view.row_height > 26 else 2
        marks.fill_rects(self.painter, self.colours.late, left, view.bar_top(rows) - thickness, width, thickness)

    def _paint_route(self, job: int) -> None:
        """Outlines the job's bars and joins them: solid while it is moved, dotted while it queues."""
        painter, view, timeline = self.painter, self.view, self.rows.timeline
        boxes = {bar: view.bar_rect(self.rows, bar) for bar in timeline.route(job)}
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for bar, after in pairwise(boxes):
            leaves, ready = QPointF(boxes[bar].right(), boxes[bar].center().y()), timeline.end[bar] + timeline.wait[bar]
            # In another row the queueing runs just under the bars, where it strikes through no label.
            level = leaves.y() if self.rows.by_job else boxes[after].bottom() + 1
            if timeline.wait[bar]:
                leaves = QPointF(view.x(ready), level if self.rows.by_job else boxes[bar].bottom() + 2)
            arrives = QPointF(view.x(ready + timeline.transfer[bar]), level)
            painter.setPen(QPen(self.colours.text, 1.4))
            painter.drawLine(leaves, arrives)
            painter.setPen(QPen(self.colours.text, 1.2, Qt.PenStyle.DotLine))
            painter.drawLine(arrives, QPointF(boxes[after].left(), arrives.y()))
        chosen = timeline.bar_of(self.choice)
        for bar, box in boxes.items():
            painter.setPen(QPen(self.colours.text, 2.6 if bar == chosen else 1))
            painter.drawRect(box.adjusted(-0.5, -0.5, -0.5, 0.5))

    def _paint_pins(self, bars: Indices) -> None:
        view = self.view
        heads = np.column_stack([view.x(self.rows.timeline.start[bars]) + 3, view.bar_top(self.rows.row[bars]) + 1])
        _, apart = np.unique(heads[:, 0] // 8 + 1j * heads[:, 1], return_index=True)
        for x, y in heads[apart].tolist():
            marks.pin_mark(self.painter, QPointF(x, y), self.colours)

    def _paint_dates_in_rows(self, shown: range) -> None:
        painter, view, timeline = self.painter, self.view, self.rows.timeline
        for row in shown:
            job, top = timeline.shop.jobs[row], view.row_top(row)
            if job.release:
                marks.release_mark(painter, QPointF(view.x(job.release), top + view.row_height / 2), self.colours.muted)
            if job.due is not None:
                x, colour = view.x(job.due), self.colours.late if timeline.late_by[row] else self.colours.muted
                painter.setPen(QPen(colour, 1))
                painter.drawLine(QLineF(x, top + 1, x, top + view.row_height - 1))
                marks.due_mark(painter, QPointF(x, top + 7), colour)

    def _paint_dates_above(self) -> None:
        view, timeline, due = self.view, self.rows.timeline, self.rows.timeline.figures.due
        seen, is_late = (due >= view.begin) & (due <= view.end), timeline.late_by > 0
        for chosen, colour in ((seen & ~is_late, self.colours.muted), (seen & is_late, self.colours.late)):
            x = view.x(due[chosen])
            for at in x[np.unique(x // 4, return_index=True)[1]].tolist():
                marks.due_mark(self.painter, QPointF(at, view.plot.top() - 1), colour)

    def _paint_moments(self) -> None:
        """Lines down the whole chart, with flags at the top: now, and the selected job's dates."""
        painter, colours, plot, timeline = self.painter, self.colours, self.view.plot, self.rows.timeline
        moments = [(timeline.shop.now or (0 if self.has_now_handle else None), "Now", colours.accent)]
        if self.job is not None and not self.rows.by_job:
            job, colour = timeline.shop.jobs[self.job], colours.late if timeline.late_by[self.job] else colours.text
            moments += [(job.release or None, "Release", colours.muted), (job.due, "Due", colour)]
        begin, end = self.view.begin, self.view.end
        seen = [(at, label, colour) for at, label, colour in moments if at is not None and begin <= at <= end]
        free = plot.left()
        for time, label, colour in sorted(seen, key=itemgetter(0)):
            x, width = self.view.x(time), painter.fontMetrics().horizontalAdvance(label) + 8
            painter.setPen(QPen(colour, 1.4, Qt.PenStyle.SolidLine if label == "Now" else Qt.PenStyle.DashLine))
            painter.drawLine(QLineF(x, plot.top(), x, plot.bottom()))
            left = min(max(free, x - width / 2), plot.right() - width)
            flag, free = QRectF(left, self.page.top(), width, plot.top() - self.page.top()), left + width + 1
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(colour)
            painter.drawRoundedRect(flag, 3, 3)
            painter.setPen(theme.text_colour_on(colour))
            painter.drawText(flag, CENTRED, label)
