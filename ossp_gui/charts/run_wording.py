"""What is said about a run, and about how one of its plans differs from another."""

from collections.abc import Sequence
from datetime import datetime
from math import ceil

from ossp_engine.model.clock import DAYS, format_moment
from ossp_engine.model.freezing import derived
from ossp_engine.model.plan import Plan
from ossp_engine.model.run import BY_HAND, EQUAL_WEIGHT, FITTED, Reason, Run, gap, issued_run, number_of
from ossp_engine.model.shop import Shop
from ossp_engine.model.units import counted, format_number
from ossp_engine.replanning.calm import REPLAN
from ossp_engine.solvers.registry import SOLVERS
from ossp_gui.document.document import is_searched
from ossp_gui.gantt.timeline import Timeline
from ossp_gui.gantt.wording import duration, elapsed
from ossp_gui.widgets.labels import tooltip

_REASONS: dict[str | None, str] = {
    Reason.SOLVE: "Solved",
    Reason.REPLAN: "Replanned",
    Reason.EDIT: "Edited by hand",
    Reason.PROGRESS: "Progress recorded",
    Reason.FIT: "Fitted to a change",
}
# For a run without a recorded reason. Such a run that is "by hand" may as well have been fitted to progress or a stop.
_LIKELY_REASONS = {REPLAN: _REASONS[Reason.REPLAN], BY_HAND: "Adjusted", FITTED: _REASONS[Reason.FIT]}


def reason_label(run: Run) -> str:
    reason = run.stamp.reason if run.stamp else None
    return _REASONS.get(reason) or _LIKELY_REASONS.get(run.solver, _REASONS[Reason.SOLVE])


def method_label(run: Run) -> str:
    """Empty where the reason says it all."""
    return SOLVERS[run.solver].label if run.solver in SOLVERS else "" if run.solver in _LIKELY_REASONS else run.solver


def run_title(run: Run) -> str:
    """Its name, or else why it was made, with any method but the usual one."""
    method = "" if run.solver == "auto" else method_label(run)
    return " ".join(run.name.split()) or reason_label(run) + f" ({method})" * bool(method)


def made_label(run: Run) -> str:
    """With the weekday for the last few days, and with the date before that."""
    date = run.stamp.date if run.stamp else None
    if date is None:
        return ""
    is_recent = 0 <= (datetime.now().date() - date.date()).days < 6
    return f"{DAYS[date.weekday()].title()} {date:%H:%M}" if is_recent else f"{date:%Y-%m-%d %H:%M}"


def issue_label(run: Run, runs: Sequence[Run]) -> str:
    return f"{'★ Issue' if run is issued_run(runs) else 'Old issue'} {run.issue.number}" if run.issue else ""


@derived
def late_count(plan: Plan) -> int:
    return Timeline(plan).late_count


def run_label(run: Run, runs: Sequence[Run]) -> str:
    """One line for a list of `runs`."""
    plan, shop = run.plan, run.shop
    late = f"{late_count(plan):,} late, lateness {duration(plan.tardiness, shop)}" if late_count(plan) else "none late"
    figures = f"{late}, {'done' if shop.clock else 'all done by'} {format_moment(plan.makespan, shop.clock)}"
    parts = issue_label(run, runs), made_label(run), f"{run_title(run)}: {figures}"
    return f"{number_of(run)}. " + " · ".join(filter(None, parts))


def run_labels(runs: Sequence[Run]) -> list[str]:
    return [run_label(run, runs) for run in runs]


def quality(run: Run, index: int) -> tuple[str, str]:
    """How good the plan is known to be: a headline, and the words that go on from it."""
    if not is_searched(run):
        return "Edited" if run.solver == BY_HAND else "Adjusted", "a better plan may exist"
    is_proven = run.status == "optimal"
    if run.weight is None and len(run.plans) > 1:
        return f"Plan {index + 1} of {len(run.plans)}", "proven best trade-offs" if is_proven else "trade-offs found"
    if run.solver == REPLAN and not is_proven:
        return "Replanned", "a better plan may exist"
    if is_proven:
        return "Proven best", "no better plan exists"
    share = gap(run)
    if share is None or share > 0.999:
        return "Best found", "a better plan may exist"
    # Rounded up, so that "at most" stays true.
    return f"At most {format_number(ceil(round(share * 1000, 9)) / 10)}%", "from the best possible"


def goal_label(weight: float) -> str:
    goals = {1: "done early", 0: "on time", EQUAL_WEIGHT: "early and on time alike"}
    return f"aim: {goals.get(weight) or f'{weight:.0%} done early, {1 - weight:.0%} on time'} (weight {weight:g})"


def score_formula(run: Run) -> str:
    weight = EQUAL_WEIGHT if run.weight is None else run.weight
    return f"Score = {format_number(weight)} × time until all is done + {format_number(1 - weight)} × total lateness"


def trade(shown: Timeline, other: Plan) -> str:
    """What another plan of the same front gains and gives up, such as "30 min longer, 3 fewer jobs late"."""
    shop, longer = shown.shop, round(other.makespan - shown.plan.makespan, 3)
    later = round(other.tardiness - shown.plan.tardiness, 3)
    more = Timeline(other, shown).late_count - shown.late_count
    count, _, noun = counted(abs(more), "job").partition(" ")
    jobs = f"{count} {'more' if more > 0 else 'fewer'} {noun} late"
    total = f"{duration(abs(later), shop)} {'more' if later > 0 else 'less'} lateness"
    price = jobs if more * later > 0 else f"{total}, but {jobs}" if more else total
    return f"{elapsed(abs(longer), shop)} {'longer' if longer > 0 else 'sooner'}, {price}"


def plan_tip(title: str, makespan: float, tardiness: float, shop: Shop, *more: str) -> str:
    finish, late = format_moment(makespan, shop.clock), duration(tardiness, shop)
    return tooltip(title, f"All done by (makespan): {finish}", f"Total lateness (tardiness): {late}", *more)
