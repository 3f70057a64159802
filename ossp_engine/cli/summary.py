"""A run or a study in words and tables."""

from collections.abc import Iterator

from ossp_engine.cli.console import table
from ossp_engine.model.changeovers import changeover_total, changeovers_in
from ossp_engine.model.clock import format_due, format_moment
from ossp_engine.model.plan import Plan, lateness
from ossp_engine.model.run import Run, gap
from ossp_engine.model.shop import Shop, count_operations
from ossp_engine.model.tasks import has_changeovers
from ossp_engine.model.units import counted, format_number
from ossp_engine.studies.result import StudyResult, cell_text

_MOST_LATE_JOBS = 15
# A time and a weight have three decimals each.
_DECIMALS = 6


def shop_size(shop: Shop) -> str:
    counts = {"job": len(shop.jobs), "machine": len(shop.machines), "operation": count_operations(shop)}
    return ", ".join(counted(count, noun) for noun, count in counts.items())


def describe_run(run: Run) -> str:
    shop, plan = run.shop, run.plan
    facts = {
        "Shop": f"{shop.name}: {shop_size(shop)}" if shop.name else shop_size(shop),
        "Method": f"{run.solver}, seed {run.seed}, {run.seconds:.2f} s",
        "Status": _status(run),
        **{label: value if isinstance(value, str) else format_number(value) for label, value in run.facts.items()},
    }
    if shop.clock:
        facts["Times in"] = f"{shop.clock.unit}s from {format_moment(0, shop.clock)}"
    sections = [_labelled(facts)]
    if run.weight is None:
        sections.append(list(_front(run)))
    sections.append(_labelled(_figures(run)))
    if late := _late_jobs(plan):
        sections.append(list(_late_table(plan, late)))
    return "\n\n".join("\n".join(lines) for lines in sections)


def describe_study(result: StudyResult) -> str:
    lines = [result.title]
    for each in result.tables or result.all_tables:
        rows = [each.columns, *([cell_text(cell) for cell in row] for row in each.rows)]
        lines += ["", each.title, *table(rows)]
    return "\n".join([*lines, "", *result.notes])


def _labelled(facts: dict[str, str]) -> list[str]:
    width = max(map(len, facts))
    return [f"{label:{width}}  {value}" for label, value in facts.items()]


def _status(run: Run) -> str:
    if run.weight is None:
        proof = "the front is proven complete" if run.status == "optimal" else "the front is not proven complete"
    else:
        proof = "proven" if run.status == "optimal" else "not proven optimal"
    return f"{run.status} ({proof})"


def _front(run: Run) -> Iterator[str]:
    clock, balanced = run.shop.clock, run.plan
    rows = [["Plan", "Makespan", "Tardiness", "Late jobs", *(["Finish"] if clock else [])]]
    for number, plan in enumerate(run.plans, 1):
        figures = [format_number(plan.makespan), format_number(plan.tardiness, _DECIMALS), str(len(_late_jobs(plan)))]
        finish = [format_moment(plan.makespan, clock)] if clock else []
        rows.append([f"{number}{' *' if plan is balanced else ''}", *figures, *finish])
    yield f"Trade-off front, {counted(len(run.plans), 'plan')} (* the best at equal weights, described below):"
    yield from table(rows)


def _figures(run: Run) -> dict[str, str]:
    plan, clock = run.plan, run.shop.clock
    figures = {
        "Makespan": format_number(plan.makespan) + (f" ({format_moment(plan.makespan, clock)})" if clock else ""),
        "Tardiness": format_number(plan.tardiness, _DECIMALS),
    }
    if run.weight is not None:
        objective = format_number(plan.objective(run.weight), _DECIMALS)
        figures["Objective"] = f"{objective} at makespan weight {run.weight:g}"
        if run.bound is not None:
            figures["Bound"] = f"{format_number(run.bound, _DECIMALS)} (gap {gap(run):.2%})"
    if any(map(has_changeovers, run.shop.machines)):
        figures["Changeover time"] = (
            f"{format_number(changeover_total(plan))} in {counted(len(changeovers_in(plan)), 'changeover')}"
        )
    return figures | {"Late jobs": f"{len(_late_jobs(plan)):,} of {len(run.shop.jobs):,}"}


def _late_jobs(plan: Plan) -> list[tuple[int, float]]:
    """Each late job's index and lateness, the latest first."""
    delays = enumerate(map(lateness, plan.shop.jobs, plan.job_ends))
    return sorted(((job, delay) for job, delay in delays if delay), key=lambda late: -late[1])


def _late_table(plan: Plan, late: list[tuple[int, float]]) -> Iterator[str]:
    rows = [["Job", "Due", "Ends", "Late by"]]
    for index, delay in late[:_MOST_LATE_JOBS]:
        job = plan.shop.jobs[index]
        moments = format_due(job.due or 0, plan.shop.clock), format_moment(plan.job_ends[index] or 0, plan.shop.clock)
        rows.append([job.name, *moments, format_number(delay)])
    yield from table(rows)
    if len(late) > _MOST_LATE_JOBS:
        yield f"  ... and {len(late) - _MOST_LATE_JOBS:,} more."
