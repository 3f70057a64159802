"""What a Gantt chart says about the point under the mouse."""

import numpy as np
from PySide6.QtCore import QPointF

from ossp_engine.model.clock import format_moment
from ossp_gui.charts.stops import visible_stops
from ossp_gui.charts.timeline import Rows, Viewport
from ossp_gui.charts.wording import bar_tip, job_lines, machine_tip, tooltip

_MOST_JOBS_LISTED = 8


def tip_at(rows: Rows, view: Viewport, point: QPointF) -> str:
    timeline, row, time = rows.timeline, view.row_at(point.y()), view.time_at(point.x())
    if (bar := view.bar_at(rows, point)) is not None:
        return bar_tip(timeline, bar)
    if point.y() < view.plot.top():
        return "" if rows.by_job else _due_tip(rows, view, time)
    if point.y() > view.plot.bottom() or row >= len(rows.names):
        return ""
    if rows.by_job:
        return tooltip(rows.names[row], *job_lines(timeline, row))
    if point.x() < view.plot.left():
        return machine_tip(timeline, row)
    return _stop_tip(rows, view, row, time)


def _due_tip(rows: Rows, view: Viewport, time: float) -> str:
    timeline, shop = rows.timeline, rows.timeline.shop
    jobs = np.flatnonzero(np.abs(timeline.figures.due - time) * view.scale <= 5).tolist()
    lines = [
        f"{shop.jobs[job].name}: {format_moment(timeline.figures.due[job], shop.clock)}"
        + (" (late)" if timeline.late_by[job] else "")
        for job in jobs[:_MOST_JOBS_LISTED]
    ]
    if len(jobs) > _MOST_JOBS_LISTED:
        lines.append(f"and {len(jobs) - _MOST_JOBS_LISTED:,} more")
    return tooltip("Due", *lines) if jobs else ""


def _stop_tip(rows: Rows, view: Viewport, machine: int, time: float) -> str:
    clock = rows.timeline.shop.clock
    spans, has_finer = visible_stops(rows.timeline.figures.calendars[machine], view)
    for begin, end in spans[(spans[:, 0] <= time) & (time < spans[:, 1])].tolist():
        # A stop that runs out of view has been cut there, so that edge is not its own.
        edges = [("From", begin)] * (begin > view.begin or not begin) + [("Until", end)] * (end < view.end)
        lines = (f"{word}: {format_moment(at, clock)}" for word, at in edges)
        return tooltip(f"{rows.names[machine]} is stopped", *lines)
    return tooltip(rows.names[machine], "Stops too often to draw at this scale: zoom in.") if has_finer else ""
