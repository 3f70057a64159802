"""What surrounds the bars of a Gantt chart: row names, the time axis and the legend."""

from collections.abc import Iterable

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetrics, QPainter

from ossp_gui.gantt.axis import fold_marks, paint_axis
from ossp_gui.gantt.timeline import Rows
from ossp_gui.gantt.viewport import Viewport
from ossp_gui.widgets import marks, theme
from ossp_gui.widgets.marks import LegendEntry
from ossp_gui.widgets.theme import ChartColours

_PADDING = 7
_NAMES_MEASURED = 20
_BRACKET_ROOM = 10
_WIDEST_FAMILY, _SWATCH_ROOM = 140, 22
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine


def plot_area(page: QRectF, rows: Rows, metrics: QFontMetrics) -> QRectF:
    """The part of a page that is left for the bars."""
    names = min(_widest(["Machine", *rows.names], metrics), int(page.width() / 5))
    if rows.centres:
        names = max(names, sum(_centre_columns(page, rows, metrics)))
    axis = metrics.height() * (2 if rows.timeline.shop.clock else 1) + 4
    return page.adjusted(names + 2 * _PADDING, metrics.height(), -_PADDING, -axis)


def paint_frame(
    painter: QPainter, page: QRectF, rows: Rows, view: Viewport, colours: ChartColours, selected: int | None
) -> None:
    """`selected` is a row."""
    metrics, plot = painter.fontMetrics(), view.plot
    names = QRectF(page.left() + _PADDING, 0, plot.left() - page.left() - 2 * _PADDING, view.row_height)
    _, members = _centre_columns(page, rows, metrics)
    in_centre = {row for own in rows.centres.values() for row in own}
    painter.save()
    painter.setClipRect(QRectF(page.left(), plot.top(), page.width(), plot.height()))
    for row in view.visible_rows(len(rows.names)):
        names.moveTop(view.row_top(row))
        if row == selected or (row % 2 == 0 and not rows.centres):
            shade = theme.blend(colours.paper, colours.accent, 0.16) if row == selected else colours.shade(0.03)
            painter.fillRect(QRectF(page.left(), names.top(), plot.right() - page.left(), names.height()), shade)
        if not view.shows_whole(names.center().y() - metrics.height() / 2, metrics.height()):
            continue
        painter.setPen(colours.late if rows.by_job and rows.timeline.late_by[row] else colours.text)
        room = members if row in in_centre else int(names.width())
        painter.drawText(names, _RIGHT, metrics.elidedText(rows.names[row], Qt.TextElideMode.ElideMiddle, room))
    if rows.centres:
        _paint_centres(painter, QRectF(names.left(), 0, names.width() - members, 0), rows, view, colours)
    painter.restore()
    painter.setPen(colours.muted)
    corner = QRectF(names.left(), page.top(), names.width(), metrics.height())
    painter.drawText(corner, _RIGHT, "Job" if rows.by_job else "Machine")
    corner.moveTop(plot.bottom() + 3)
    painter.drawText(corner, _RIGHT, "Time")
    paint_axis(painter, page, view, rows.timeline.shop.clock, colours)


def legend_entries(rows: Rows, colours: ChartColours, view: Viewport) -> list[LegendEntry]:
    """Only the marks that this shop can have."""
    timeline, shop, figures = rows.timeline, rows.timeline.shop, rows.timeline.figures
    calendars = [figures.common_calendar] if rows.by_job else figures.calendars
    has_stops = timeline.is_paused.any() or any(item.period or item.week or item.stops for item in calendars)
    has_dues = any(job.due is not None for job in shop.jobs)

    def stop(painter: QPainter, box: QRectF) -> None:
        marks.hatch(painter, colours, box.left(), box.top(), box.width(), box.height())

    def fold(painter: QPainter, box: QRectF) -> None:
        fold_marks(painter, colours, box.left(), box.top() - 1, box.width(), 12)

    def due(painter: QPainter, box: QRectF) -> None:
        marks.due_mark(painter, box.center() + QPointF(0, 4), colours.muted)

    def release(painter: QPainter, box: QRectF) -> None:
        marks.release_mark(painter, box.center() + QPointF(4, 0), colours.muted)

    def pin(painter: QPainter, box: QRectF) -> None:
        marks.pin_mark(painter, box.center() - QPointF(0, 2), colours)

    def changeover(painter: QPainter, box: QRectF) -> None:
        marks.changeover_marks(painter, colours, box.left(), box.top() - 1, box.width(), 12)

    def wait(painter: QPainter, box: QRectF) -> None:
        marks.wait_marks(painter, colours.muted, box.left(), box.center().y(), box.width())

    def done(painter: QPainter, box: QRectF) -> None:
        painter.fillRect(box, marks.done_colour(colours.fills[0], colours))
        marks.actual_marks(painter, colours, box.left(), box.top(), box.width(), 10)

    def under_way(painter: QPainter, box: QRectF) -> None:
        painter.fillRect(box, colours.fills[0])
        marks.estimate_marks(painter, colours, box.left(), box.top(), box.width(), 10)

    def overtime(painter: QPainter, box: QRectF) -> None:
        marks.overtime_marks(painter, colours, box.left(), box.top(), box.width(), 10)

    entries = [
        (len(view.folding.within(*timeline.extent)), LegendEntry("Closed, folded", fold, 5)),
        (has_stops, LegendEntry("Stop", stop, 16)),
        (any(figures.overtime) and not rows.by_job, LegendEntry("Overtime", overtime)),
        (figures.has_changeovers and not rows.by_job, LegendEntry("Changeover", changeover, 8)),
        (timeline.wait.any(), LegendEntry("Wait", wait, 14)),
        (
            shop.transfer or any(job.transfer for job in shop.jobs),
            LegendEntry("Transfer", marks.line_symbol(colours.muted)),
        ),
        (has_dues, LegendEntry("Due", due, 8)),
        (has_dues, LegendEntry("Late", marks.line_symbol(colours.late, 3))),
        (rows.by_job and figures.release.any(), LegendEntry("Release", release, 8)),
        (timeline.is_paused.any(), LegendEntry("Paused", marks.line_symbol(colours.fills[0], 4))),
        (timeline.is_pinned.any(), LegendEntry("Pinned", pin, 8)),
        (timeline.is_done.any(), LegendEntry("Done", done)),
        ((timeline.is_actual & ~timeline.is_done).any(), LegendEntry("Under way", under_way, 15)),
        (not rows.by_family, LegendEntry("Colours are machines" if rows.by_job else "Colours are jobs")),
    ]
    return [entry for is_used, entry in entries if is_used]


def family_entries(rows: Rows, colours: ChartColours, width: float, metrics: QFontMetrics) -> list[LegendEntry]:
    """A second line for the legend, where colours are families: as many as fit in `width`."""
    if not rows.by_family:
        return []
    families, entries = rows.timeline.figures.families, [LegendEntry("Families:")]
    repeats = "; colours repeat" * (len(families) > len(colours.fills))
    width -= metrics.horizontalAdvance(f"Families: and 000 more{repeats}")
    for family, fill in zip(families, colours.fills, strict=False):
        text = metrics.elidedText(family or "none", Qt.TextElideMode.ElideMiddle, _WIDEST_FAMILY)
        if (width := width - metrics.horizontalAdvance(text) - _SWATCH_ROOM) < 0:
            break
        entries.append(LegendEntry(text, marks.box_symbol(fill)))
    more = len(families) + 1 - len(entries)
    return entries + [LegendEntry(f"and {more:,} more{repeats}")] * bool(more)


def _widest(names: Iterable[str], metrics: QFontMetrics) -> int:
    return max(map(metrics.horizontalAdvance, sorted(names, key=len)[-_NAMES_MEASURED:]), default=0) + 2


def _centre_columns(page: QRectF, rows: Rows, metrics: QFontMetrics) -> tuple[int, int]:
    """The widths for the names of the work centres, and for those of their machines."""
    members = (rows.names[row] for own in rows.centres.values() for row in own)
    most = int(page.width() / 8)
    return min(_widest(rows.centres, metrics), most) + _BRACKET_ROOM, min(_widest(members, metrics), most)


def _paint_centres(painter: QPainter, column: QRectF, rows: Rows, view: Viewport, colours: ChartColours) -> None:
    """A bracket with its name for each work centre, and a line between rows that are not of one centre."""
    plot, room = view.plot, column.width() - _BRACKET_ROOM
    inner = {row for own in rows.centres.values() for row in own[1:]}
    painter.setPen(colours.shade(0.2))
    for row in view.visible_rows(len(rows.names)):
        if row and row not in inner:
            painter.drawLine(QLineF(column.left(), round(view.row_top(row)), plot.right(), round(view.row_top(row))))
    for name, own in rows.centres.items():
        top, bottom = max(plot.top(), view.row_top(own.start)), min(plot.bottom(), view.row_top(own.stop))
        if bottom - top >= painter.fontMetrics().height():
            painter.fillRect(QRectF(column.right() - 6, top + 3, 2, bottom - top - 5), colours.shade(0.35))
            painter.setPen(colours.muted)
            text = painter.fontMetrics().elidedText(name, Qt.TextElideMode.ElideRight, int(room))
            painter.drawText(QRectF(column.left(), top, room, bottom - top), _LEFT, text)
