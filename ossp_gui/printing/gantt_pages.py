"""The Gantt chart over a grid of pages, with every bar named. It is black and white unless coloured by family."""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from functools import partial
from math import ceil
from typing import Any

import numpy as np
from PySide6.QtCore import QLineF, QRectF, QSizeF, Qt
from PySide6.QtGui import QPageSize, QPainter, QPen

from ossp_gui.gantt.folding import UNFOLDED
from ossp_gui.gantt.frame import family_entries, legend_entries
from ossp_gui.gantt.painting import GanttPainting
from ossp_gui.gantt.timeline import Rows, Timeline
from ossp_gui.gantt.viewport import Viewport, visible_stops, working_pieces
from ossp_gui.printing.lists import Span, span_text
from ossp_gui.printing.page import PAPER_COLOURS, SMALL, STRONG, Page, body_of, one_line, paper_size, rule
from ossp_gui.printing.time_slices import TAG_GAP, TimeSlicer, spread, tags_for
from ossp_gui.widgets import theme
from ossp_gui.widgets.marks import LegendEntry, paint_legend

_LOWEST_ROW, _TALLEST_ROW = 44, 88
_ABOVE_BAR, _TAG_HEIGHT = 6, 21
_WIDEST_NAME = 130
_AXIS, _LEGEND = 34, 18
_CENTRE = Qt.AlignmentFlag.AlignHCenter
# Pale enough for black text.
_TINTS = tuple(
    theme.blend(theme.job_colour(index), PAPER_COLOURS.paper, 0.45) for index in range(theme.JOB_COLOUR_COUNT)
)


class _PaperView(Viewport):
    """Leaves room under each row's bars for the tags that do not fit inside."""

    @property
    def bar_height(self) -> int:
        return round(self.row_height) - _ABOVE_BAR - _TAG_HEIGHT

    def bar_top(self, row: Any) -> Any:
        return np.floor(self.row_top(row) + _ABOVE_BAR)


def gantt_pages(
    timeline: Timeline,
    paper: QPageSize,
    span: Span,
    *,
    by_job: bool = False,
    by_family: bool = False,
    is_folded: bool = True,
) -> Iterator[Page]:
    return _Chart(Rows(timeline, by_job, by_family), paper, is_folded).pages(span)


class _Chart:
    def __init__(self, rows: Rows, paper: QPageSize, is_folded: bool) -> None:
        self._rows, self._timeline = rows, rows.timeline
        self._folding = rows.timeline.folding if is_folded else UNFOLDED
        self._size = paper_size(paper, is_wide=True)
        self._body = body_of(self._size)
        self._tags = tags_for(rows.kind_names)
        names = min(_WIDEST_NAME, max(STRONG.width(one_line(name)) for name in ["Machine", *rows.names, *rows.centres]))
        self._plot = self._body.adjusted(
            ceil(names) + 16, SMALL.line_height + 2, 0, -_AXIS - _LEGEND * (1 + rows.by_family)
        )
        self._bands = ceil(len(rows.names) / (self._plot.height() // _LOWEST_ROW))
        self._rows_a_page = ceil(len(rows.names) / self._bands)
        self._row_height = min(_TALLEST_ROW, self._plot.height() // self._rows_a_page)
        # The screen's chart drops or cuts the names that do not fit, so it paints without any.
        self._nameless = copy(rows)
        self._nameless.names, self._nameless.kind_names = [""] * len(rows.names), [""] * len(rows.kind_names)
        self._nameless.centres = {}
        self._centre_of = {row: name for name, own in rows.centres.items() for row in own}
        self._colours = replace(PAPER_COLOURS, fills=_TINTS) if rows.by_family else PAPER_COLOURS

    def pages(self, span: Span) -> Iterator[Page]:
        rows = self._rows
        slicer = TimeSlicer(rows, np.array([SMALL.width(tag) for tag in self._tags]), self._plot.width(), self._folding)
        slices = list(slicer.slices(*span))
        title = "Gantt chart by job" if rows.by_job else "Gantt chart by machine"
        for band in range(self._bands):
            shown = range(band * self._rows_a_page, min(len(rows.names), (band + 1) * self._rows_a_page))
            in_band = (rows.row >= shown.start) & (rows.row < shown.stop)
            for column, (begin, end) in enumerate(slices):
                if slicer.next_work(begin, in_band) >= end:
                    continue
                parts = [f"From {span_text((begin, end), self._timeline)}"]
                if self._bands > 1:
                    kind = "Jobs" if rows.by_job else "Machines"
                    parts.append(f"{kind} {shown.start + 1} to {shown.stop} of {len(rows.names)}")
                if column and slices[column - 1][1] < begin:
                    parts.append(f"No work from {span_text((slices[column - 1][1], begin), self._timeline)}")
                grid = ("Across", column, len(slices)), ("Down", band, self._bands)
                place = " · ".join(f"{way} {at + 1} of {count}" for way, at, count in grid if count > 1)
                yield Page(self._size, title, " · ".join(parts), place, partial(self._paint, shown, begin, end))

    def _paint(self, shown: range, begin: float, end: float, painter: QPainter) -> None:
        plot, frame = QRectF(self._plot), QRectF(self._body)
        plot.setHeight(len(shown) * self._row_height)
        frame.setBottom(plot.bottom() + _AXIS)
        view = _PaperView(plot, begin, end, self._row_height, shown.start * self._row_height, self._folding)
        painter.setFont(SMALL.font)
        GanttPainting(painter, frame, self._nameless, view, self._colours).paint()
        entries = [
            entry
            for entry in legend_entries(self._rows, PAPER_COLOURS, view)
            if entry.symbol and entry.text != "Paused"
        ]
        if self._timeline.is_paused.any():
            entries.append(LegendEntry("Paused", _paint_pause, 16))
        legend = QRectF(plot.left(), frame.bottom(), plot.width(), _LEGEND)
        paint_legend(painter, legend, entries, PAPER_COLOURS)
        families = family_entries(self._rows, self._colours, plot.width(), painter.fontMetrics())
        paint_legend(painter, legend.translated(0, _LEGEND), families, PAPER_COLOURS)
        for row in shown:
            self._name_row(painter, view, row)
            self._name_bars(painter, view, row)

    def _name_row(self, painter: QPainter, view: Viewport, row: int) -> None:
        """A work centre is named above each of its machines, and lies between heavy lines."""
        left, centre, right = self._body.left(), self._centre_of.get(row), Qt.AlignmentFlag.AlignRight
        rule(
            painter, left, view.plot.right(), view.row_top(row), 0.5 if centre == self._centre_of.get(row - 1) else 1.5
        )
        room, heading = view.plot.left() - left - 14, SMALL.line_height if centre else 0
        lines = STRONG.wrap(self._rows.names[row], room, int((self._row_height - heading) // STRONG.line_height))
        top = view.row_top(row) + (self._row_height - heading - len(lines) * STRONG.line_height) / 2
        if centre:
            SMALL.write_lines(painter, QRectF(left + 7, top, room, 1), [SMALL.cut(one_line(centre), room)], right)
        STRONG.write_lines(painter, QRectF(left + 7, top + heading, room, 1), lines, right)

    def _name_bars(self, painter: QPainter, view: Viewport, row: int) -> None:
        timeline, bars = self._timeline, self._rows.in_row(row)
        outside = []
        for bar in bars[(timeline.end[bars] > view.begin) & (timeline.start[bars] < view.end)].tolist():
            box, kind = self._outline(painter, view, bar), self._rows.kind[bar]
            if not (lines := self._lines_inside(box, kind)):
                outside.append((box.center().x(), self._tags[kind]))
                continue
            box.setTop(box.center().y() - len(lines) * SMALL.line_height / 2)
            SMALL.write_lines(painter, box, lines, _CENTRE)
        widths = [SMALL.width(tag) for _, tag in outside]
        edges = spread([x for x, _ in outside], widths, view.plot.left() + 1, view.plot.right() - 1)
        bottom = view.bar_top(row) + view.bar_height
        for (x, tag), left, width in zip(outside, edges, widths, strict=True):
            box = QRectF(left, bottom + 8, width, SMALL.line_height - 1)
            painter.fillRect(box.adjusted(-1, 0, 1, 0), PAPER_COLOURS.paper)
            painter.setPen(QPen(PAPER_COLOURS.text, 0.6))
            painter.drawLine(QLineF(x, bottom - 4, x, bottom + 2))
            painter.drawLine(QLineF(x, bottom + 2, min(max(x, left + 3), box.right() - 3), box.top() + 1))
            SMALL.write(painter, box, tag)

    def _lines_inside(self, box: QRectF, kind: int) -> list[str]:
        """The whole name if it fits, else the tag, else nothing."""
        room, most = box.width() - TAG_GAP + 2, int(box.height() // SMALL.line_height)
        name, tag = self._rows.kind_names[kind], self._tags[kind]
        if not most or room < SMALL.width(tag):
            return []
        lines = SMALL.wrap(name, room, most)
        is_whole = "".join("".join(lines).split()) == "".join(name.split())
        return lines if is_whole and all(SMALL.width(word) <= room for word in name.split()) else [tag]

    def _outline(self, painter: QPainter, view: Viewport, bar: int) -> QRectF:
        """Outlines each stretch of the bar's work, and gives the widest: a point, if only a pause is on the page."""
        timeline = self._timeline
        whole = max(view.begin, timeline.start[bar]), min(view.end, timeline.end[bar])
        pieces = [whole]

        def box(begin: float, end: float) -> QRectF:
            left, right = round(view.x(begin)), round(view.x(end))
            return QRectF(left, view.bar_top(self._rows.row[bar]), max(0.5, right - left), view.bar_height)

        if timeline.is_paused[bar]:
            pieces = working_pieces(
                *whole, visible_stops(timeline.figures.calendars[timeline.machine[bar]], view).spans
            )
            edges = [whole[0], *(edge for piece in pieces for edge in piece), whole[1]]
            for begin, end in zip(edges[::2], edges[1::2], strict=True):
                if begin < end:
                    _paint_pause(painter, box(begin, end))
        boxes = [box(*piece) for piece in pieces]
        painter.setPen(QPen(PAPER_COLOURS.text, 0.8))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRects(boxes)
        return max(boxes, key=QRectF.width, default=QRectF(box(*whole).center(), QSizeF(0, 0)))


def _paint_pause(painter: QPainter, box: QRectF) -> None:
    painter.setPen(QPen(PAPER_COLOURS.text, 0.8))
    painter.setBrush(PAPER_COLOURS.paper)
    painter.drawRect(QRectF(box.left(), box.center().y() - 2, box.width(), 4))
