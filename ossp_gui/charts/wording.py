"""What tooltips and figures say about a plan. Names pass through `tooltip`, which keeps them plain text."""

from html import escape
from math import ceil

from ossp_engine.model.clock import format_moment
from ossp_engine.model.run import BY_HAND, EQUAL_WEIGHT, Run, gap
from ossp_engine.model.shop import Shop
from ossp_engine.model.units import format_number
from ossp_gui.charts.timeline import Timeline

_UNITS = {"second": "s", "minute": "min", "hour": "h"}
_LONGEST_LINE = 120


def tooltip(title: str, *lines: str) -> str:
    head, *rest = (
        escape(line if len(line) <= _LONGEST_LINE else line[:_LONGEST_LINE] + "…") for line in (title, *lines)
    )
    return "<p style='white-space:pre'>" + "<br>".join([f"<b>{head}</b>", *rest]) + "</p>"


def duration(value: float, shop: Shop) -> str:
    return f"{format_number(value)} {_UNITS[shop.clock.unit]}" if shop.clock else format_number(value)


def with_unit(label: str, shop: Shop) -> str:
    return f"{label} ({_UNITS[shop.clock.unit]})" if shop.clock else label


def job_lines(timeline: Timeline, index: int) -> list[str]:
    shop, job = timeline.shop, timeline.shop.jobs[index]
    lines = [f"Released: {format_moment(job.release, shop.clock)}"] if job.release else []
    if timeline.route(index):
        lines.append(f"Job finishes: {format_moment(timeline.finish[index], shop.clock)}")
    if job.due is not None:
        late_by = timeline.late_by[index]
        verdict = f"late by {duration(late_by, shop)}" if late_by else "on time"
        lines.append(f"Due: {format_moment(job.due, shop.clock)} ({verdict})")
    return lines


def bar_tip(timeline: Timeline, bar: int) -> str:
    shop, job = timeline.shop, int(timeline.job[bar])
    start, end, work = timeline.start[bar], timeline.end[bar], timeline.work[bar]
    lines = [
        f"Start: {format_moment(start, shop.clock)}" + (" (pinned)" if timeline.is_pinned[bar] else ""),
        f"End: {format_moment(end, shop.clock)}",
        f"Work: {duration(work, shop)}",
    ]
    if timeline.is_paused[bar]:
        lines.append(f"Paused for stops: {duration(end - start - work, shop)}")
    if timeline.transfer[bar]:
        target = shop.machines[timeline.machine[bar + 1]].name
        lines.append(f"Then a transfer of {duration(timeline.transfer[bar], shop)} to {target}")
    title = f"{shop.jobs[job].name} on {shop.machines[timeline.machine[bar]].name}"
    return tooltip(title, *lines, *job_lines(timeline, job))


def machine_tip(timeline: Timeline, index: int) -> str:
    work = timeline.work[timeline.machine == index]
    lines = f"Operations: {len(work):,}", f"Work: {duration(work.sum(), timeline.shop)}"
    return tooltip(timeline.shop.machines[index].name, *lines)


def quality(run: Run, index: int) -> tuple[str, str]:
    """How good the plan is known to be: a headline, and the words that go on from it."""
    if run.solver == BY_HAND:
        return "Edited by hand", "a better plan may exist"
    is_proven = run.status == "optimal"
    if run.weight is None and len(run.plans) > 1:
        return f"Plan {index + 1} of {len(run.plans)}", "proven best trade-offs" if is_proven else "trade-offs found"
    if is_proven:
        return "Proven best", "no better plan exists"
    share = gap(run)
    if share is None or share > 0.999:
        return "Best found", "a better plan may exist"
    # Rounded up, so that "at most" stays true.
    return f"At most {format_number(ceil(round(share * 1000, 9)) / 10)}%", "from the best possible"


def score_formula(run: Run) -> str:
    weight = EQUAL_WEIGHT if run.weight is None else run.weight
    return f"Score = {format_number(weight)} × finish time + {format_number(1 - weight)} × tardiness"
