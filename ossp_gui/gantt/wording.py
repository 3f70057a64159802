"""What is said about a plan's bars, jobs and machines, as in the tooltip of the point under the mouse."""

from collections.abc import Mapping
from math import floor

import numpy as np
from PySide6.QtCore import QPointF

from ossp_engine.model.changeovers import Changeover
from ossp_engine.model.clock import SECONDS_PER_UNIT, format_due, format_moment, format_ticks
from ossp_engine.model.placement import Cause
from ossp_engine.model.shop import Shop
from ossp_engine.model.tasks import operation_of
from ossp_engine.model.units import TICKS_PER_UNIT, format_number, from_ticks, to_ticks
from ossp_engine.replanning.delays import pauses_between
from ossp_gui.gantt.axis import fold_pixels
from ossp_gui.gantt.timeline import Rows, Timeline
from ossp_gui.gantt.viewport import Viewport, visible_stops
from ossp_gui.widgets.labels import tooltip

_UNITS = {"second": "s", "minute": "min", "hour": "h"}
_MOST_JOBS_LISTED = 8
_MOST_MACHINES_LISTED = 4


def duration(value: float, shop: Shop) -> str:
    return f"{format_number(value)} {_UNITS[shop.clock.unit]}" if shop.clock else format_number(value)


def paper_duration(value: float, shop: Shop) -> str:
    """In whole minutes, unless the shop works in seconds: "1 h 10 min" for 1.167 hours."""
    if not shop.clock or shop.clock.unit == "second":
        return duration(value, shop)
    minutes = floor(value * SECONDS_PER_UNIT[shop.clock.unit] / 60 + 0.5)
    if not minutes:
        return "< 1 min" if round(value, 3) else "0 min"
    hours, minutes = divmod(minutes, 60) if shop.clock.unit == "hour" else (0, minutes)
    return " ".join(f"{count:,} {unit}" for count, unit in ((hours, "h"), (minutes, "min")) if count)


def paper_time(time: float, shop: Shop) -> float:
    """To the minute in a shop of minutes. The moments of a shop of hours never show seconds."""
    return floor(time + 0.5) if shop.clock and shop.clock.unit == "minute" else time


def paper_moment(time: float, shop: Shop) -> str:
    return format_moment(paper_time(time, shop), shop.clock)


def elapsed(value: float, shop: Shop, *, on_paper: bool = False) -> str:
    """A stretch of the calendar, such as a delay. From an hour on it is in days, hours and minutes: "1 d 2 h 5 min"."""
    minutes = round(value * SECONDS_PER_UNIT[shop.clock.unit] / 60) if shop.clock else 0
    if minutes < 60:
        return (paper_duration if on_paper else duration)(value, shop)
    parts = (minutes // 1440, "d"), (minutes // 60 % 24, "h"), (minutes % 60, "min")
    return " ".join(f"{count:,} {unit}" for count, unit in parts if count)


def pause_word(shop: Shop, machine: int, begin: float, end: float) -> str:
    """What a machine is in those parts of this time in which it does not work."""
    causes = pauses_between(shop, machine, to_ticks(begin), to_ticks(end))
    return " or ".join("closed" if cause == Cause.CLOSED else "stopped" for cause in causes) or "stopped"


def with_unit(label: str, shop: Shop) -> str:
    return f"{label} ({_UNITS[shop.clock.unit]})" if shop.clock else label


def operation_title(shop: Shop, task: int) -> str:
    """Such as "Step 20: Finish". Empty for an operation with neither a step nor a name."""
    if (operation := operation_of(shop, task)) is None:
        return ""
    return ": ".join(filter(None, ["" if operation.step is None else f"Step {operation.step}", operation.name]))


def family_change(changeover: Changeover) -> str:
    before, after = (f"“{family}”" if family else "no family" for family in (changeover.before, changeover.after))
    return f"from {before} to {after}"


def progress_of(timeline: Timeline, bar: int) -> str:
    """Of an operation with actual times."""
    return "Under way; its end is an estimate" if timeline.end[bar] > timeline.shop.now else "Done"


def text_lines(texts: Mapping[str, str]) -> list[str]:
    return [f"{heading}: {text}" for heading, text in texts.items()]


def operation_texts(shop: Shop, task: int) -> list[str]:
    return text_lines(operation.texts) if (operation := operation_of(shop, task)) else []


def job_lines(timeline: Timeline, index: int, *, on_paper: bool = False) -> list[str]:
    shop, job = timeline.shop, timeline.shop.jobs[index]

    def shown(time: float) -> float:
        return paper_time(time, shop) if on_paper else time

    lines = [f"Released: {format_moment(shown(job.release), shop.clock)}"] if job.release else []
    if timeline.route(index):
        lines.append(f"Job finishes: {format_moment(shown(timeline.finish[index]), shop.clock)}")
    if job.due is not None:
        late_by = timeline.late_by[index]
        verdict = f"late by {elapsed(late_by, shop, on_paper=on_paper)}" if late_by else "on time"
        lines.append(f"Due: {format_due(shown(job.due), shop.clock)} ({verdict})")
    return lines + _first_few(text_lines(job.texts))


def bar_tip(timeline: Timeline, bar: int) -> str:
    shop, job = timeline.shop, int(timeline.job[bar])
    start, end, work = timeline.start[bar], timeline.end[bar], timeline.work[bar]
    number, machine, is_actual = int(timeline.task[bar]), timeline.machine[bar], timeline.is_actual[bar]
    task, changeover = timeline.figures.tasks[number], timeline.changeover_before.get(bar)
    lines = [
        operation_title(shop, number),
        *_first_few(operation_texts(shop, number)),
        task.family and f"Family: {task.family}",
        f"Start: {format_moment(start, shop.clock)}" + (" (pinned)" if timeline.is_pinned[bar] else ""),
        f"End: {format_moment(end, shop.clock)}",
        f"Actual times. {progress_of(timeline, bar)}." if is_actual else f"Work: {duration(work, shop)}",
    ]
    if changeover:
        lines.append(
            f"Changeover before it: {duration(from_ticks(changeover.work), shop)}, {family_change(changeover)}"
        )
    if timeline.is_paused[bar]:
        causes = pauses_between(shop, machine, to_ticks(start), to_ticks(end))
        pauses = " and ".join("closed time" if cause == Cause.CLOSED else "stops" for cause in causes)
        lines.append(f"Paused for {pauses or 'stops'}: {elapsed(end - start - work, shop)}")
    if wait := timeline.wait[bar]:
        lines.append(f"Then a wait of {duration(wait, shop)}, until {format_moment(end + wait, shop.clock)}")
    if timeline.transfer[bar]:
        target = shop.machines[timeline.machine[bar + 1]].name
        lines.append(f"Then a transfer of {duration(timeline.transfer[bar], shop)} to {target}")
    if not is_actual and (others := [shop.machines[other].name for other in task.modes if other != machine]):
        more = f" and {len(others) - _MOST_MACHINES_LISTED} more" * (len(others) > _MOST_MACHINES_LISTED)
        lines.append(f"Can also run on: {', '.join(others[:_MOST_MACHINES_LISTED])}{more}")
    title = f"{shop.jobs[job].name} on {shop.machines[machine].name}"
    return tooltip(title, *filter(None, lines), *job_lines(timeline, job))


def machine_tip(timeline: Timeline, index: int) -> str:
    shop, work, changeovers = timeline.shop, timeline.work[timeline.machine == index], timeline.changeovers
    lines = [f"Work centre: {shop.machines[index].group}"] if shop.machines[index].group else []
    lines += f"Operations: {len(work):,}", f"Work: {duration(work.sum(), shop)}"
    if len(own := changeovers.work[timeline.machine[changeovers.bar] == index]):
        lines.append(f"Changeovers: {len(own):,}, taking {duration(own.sum(), shop)}")
    return tooltip(shop.machines[index].name, *lines)


def tip_at(rows: Rows, view: Viewport, point: QPointF) -> str:
    timeline, row, time = rows.timeline, view.row_at(point.y()), view.time_at(point.x())
    is_in_rows = view.plot.contains(point) and row < len(rows.names)
    if is_in_rows and (tip := _changeover_tip(rows, row, time) or _wait_tip(rows, view, point)):
        return tip
    if (bar := view.bar_at(rows, point)) is not None:
        return bar_tip(timeline, bar)
    if point.y() < view.plot.top():
        return "" if rows.by_job else _due_tip(rows, view, time)
    if tip := _fold_tip(timeline.shop, view, point.x()):
        return tip
    if point.y() > view.plot.bottom() or row >= len(rows.names):
        return ""
    if rows.by_job:
        return tooltip(rows.names[row], *job_lines(timeline, row))
    if point.x() < view.plot.left():
        return machine_tip(timeline, rows.owners[row])
    return _stop_tip(rows, view, row, time)


def _fold_tip(shop: Shop, view: Viewport, x: float) -> str:
    folds, left, width = fold_pixels(view)
    for begin, end in folds[(left <= x) & (x < left + width)].tolist():
        since, until = (format_moment(at, shop.clock) for at in (begin, end))
        return tooltip(f"Closed for {elapsed(end - begin, shop)}, folded away", f"From: {since}", f"Until: {until}")
    return ""


def _changeover_tip(rows: Rows, row: int, time: float) -> str:
    timeline, shop, (bars, start, end, *_) = rows.timeline, rows.timeline.shop, rows.timeline.changeovers
    for bar in [] if rows.by_job else bars[(rows.row[bars] == row) & (start <= time) & (time < end)].tolist():
        changeover = timeline.changeover_before[bar]
        if timeline.figures.calendars[changeover.machine].allows(int(time * TICKS_PER_UNIT), 1):
            return tooltip(
                f"Changeover on {rows.names[row]}",
                f"For {shop.jobs[timeline.job[bar]].name}, {family_change(changeover)}",
                f"Start: {format_ticks(changeover.start, shop.clock)}",
                f"End: {format_ticks(changeover.end, shop.clock)}",
                f"Work: {duration(from_ticks(changeover.work), shop)}",
            )
    return ""


def _wait_tip(rows: Rows, view: Viewport, point: QPointF) -> str:
    timeline, shop, row, time = rows.timeline, rows.timeline.shop, view.row_at(point.y()), view.time_at(point.x())
    if not rows.by_job and point.y() < view.bar_top(row) + view.bar_height:
        return ""
    bars = np.flatnonzero((rows.row == row) & (timeline.end <= time) & (time < timeline.end + timeline.wait))
    lines = [
        f"{shop.jobs[timeline.job[bar]].name}: {duration(timeline.wait[bar], shop)}, "
        f"until {format_moment(timeline.end[bar] + timeline.wait[bar], shop.clock)}"
        for bar in bars.tolist()
    ]
    return tooltip(f"Wait after {shop.machines[timeline.machine[bars[0]]].name}", *_first_few(lines)) if lines else ""


def _first_few(lines: list[str]) -> list[str]:
    more = len(lines) - _MOST_JOBS_LISTED
    return lines[:_MOST_JOBS_LISTED] + [f"and {more:,} more"] * (more > 0)


def _due_tip(rows: Rows, view: Viewport, time: float) -> str:
    timeline, shop = rows.timeline, rows.timeline.shop
    jobs = np.flatnonzero(np.abs(view.width(time, timeline.figures.due)) <= 5).tolist()
    lines = [
        f"{shop.jobs[job].name}: {format_due(timeline.figures.due[job], shop.clock)}"
        + (" (late)" if timeline.late_by[job] else "")
        for job in jobs
    ]
    return tooltip("Due", *_first_few(lines)) if jobs else ""


def _stop_tip(rows: Rows, view: Viewport, row: int, time: float) -> str:
    clock = rows.timeline.shop.clock
    spans, has_finer = visible_stops(rows.timeline.figures.calendars[rows.owners[row]], view)
    for begin, end in spans[(spans[:, 0] <= time) & (time < spans[:, 1])].tolist():
        # A stop that runs out of view has been cut there, so that edge is not its own.
        edges = [("From", begin)] * (begin > view.begin or not begin) + [("Until", end)] * (end < view.end)
        lines = (f"{word}: {format_moment(at, clock)}" for word, at in edges)
        state = pause_word(rows.timeline.shop, rows.owners[row], begin, end)
        return tooltip(f"{rows.names[row]} is {state}", *lines)
    for span in rows.timeline.figures.overtime[rows.owners[row]]:
        if span[0] <= time < span[1]:
            since, until = (format_moment(at, clock) for at in span)
            return tooltip(f"Overtime on {rows.names[row]}", f"From: {since}", f"Until: {until}")
    return tooltip(rows.names[row], "Stops too often to draw at this scale: zoom in.") if has_finer else ""
