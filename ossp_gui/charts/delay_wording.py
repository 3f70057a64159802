"""Why a job is late, in a planner's sentences."""

from ossp_engine.model.clock import format_moment
from ossp_engine.model.shop import Shop
from ossp_engine.model.units import from_ticks, to_ticks
from ossp_engine.replanning.alone import is_late_even_alone
from ossp_engine.replanning.delays import Cause, Link, Step
from ossp_gui.charts.wording import duration

CAUSES = {
    Cause.PROCESSING: "Processing",
    Cause.TRANSFER: "Transfer",
    Cause.BUSY: "Waiting for a busy machine",
    Cause.STOP: "Waiting out a stop",
    Cause.RELEASE: "Before its release",
    Cause.NOW: "Not started by now",
    Cause.PIN: "Waiting for its pin",
    Cause.SLACK: "Slack: nothing in the way",
}


def verdict(shop: Shop, index: int, finish: int) -> tuple[str, str, bool]:
    """A headline, the sentences under it, and whether the job is late."""
    job, ends = shop.jobs[index], _moment(finish, shop)
    if not finish:
        return f"{job.name} has no operations", "", False
    if job.due is None:
        return f"{job.name} has no due date", f"It finishes at {ends}.", False
    late_by = finish - to_ticks(job.due)
    dates = f"It finishes at {ends} and is due at {format_moment(job.due, shop.clock)}."
    if late_by <= 0:
        return f"{job.name} is on time", dates, False
    if is_late_even_alone(shop, index):
        dates += " It would be late even with the shop to itself."
    return f"{job.name} is late by {span(late_by, shop)}", dates, True


def link_sentence(link: Link, shop: Shop) -> str:
    step, ready = link.step, _moment(link.ready, shop)
    starts = f"{_operation(step, shop)} starts at {_moment(step.start, shop)}"
    if link.cause == Cause.PIN:
        return f"{starts}, where it is pinned."
    if link.cause == Cause.SLACK:
        return f"{starts}. Nothing holds it up: it could start at {ready}."
    if link.after and link.cause == Cause.BUSY:
        reason = f"once {shop.jobs[link.after.job].name} has left the machine"
    elif link.after:
        reason = f"once it is done on {shop.machines[link.after.machine].name}"
        if transfer := link.ready - link.after.end:
            reason += f" and moved over ({span(transfer, shop)})"
    elif link.cause == Cause.NOW:
        reason = "as nothing can start before now"
    else:
        reason = "once it is released" if link.ready else "as the plan begins"
    if waited := step.start - link.ready:
        return f"{starts}. It is ready at {ready}, {reason}, but waits {span(waited, shop)} for a stop to pass."
    return f"{starts}, {reason}."


def span(ticks: int, shop: Shop) -> str:
    return duration(from_ticks(ticks), shop)


def _moment(ticks: int, shop: Shop) -> str:
    return format_moment(from_ticks(ticks), shop.clock)


def _operation(step: Step, shop: Shop) -> str:
    return f"{shop.jobs[step.job].name} on {shop.machines[step.machine].name}"
