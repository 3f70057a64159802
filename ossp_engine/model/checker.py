"""Holds plans against the scheduling rules. Plain Python, sharing no code with the search kernels."""

from collections.abc import Iterator
from itertools import pairwise
from math import isclose

from ossp_engine.model.clock import format_moment
from ossp_engine.model.plan import Plan, Visit, figures, routes_in_ticks
from ossp_engine.model.run import Run
from ossp_engine.model.shop import Job, Shop, transfer_time
from ossp_engine.model.units import DECIMALS, format_number, from_ticks, to_ticks
from ossp_engine.model.working_time import WorkingTime, working_times


def check(result: Plan | Run) -> list[str]:
    """Every rule that a plan or a run breaks, a sentence each. An empty list means that it is valid."""
    return list(_run_faults(result) if isinstance(result, Run) else _plan_faults(result))


def _run_faults(run: Run) -> Iterator[str]:
    if not run.plans:
        yield "The run holds no plan."
        return
    for number, plan in enumerate(run.plans, 1):
        prefix = f"Plan {number}: " if len(run.plans) > 1 else ""
        yield from (prefix + fault for fault in _plan_faults(plan))
    if run.weight is None:
        for number, (before, plan) in enumerate(pairwise(run.plans), 2):
            if plan.makespan <= before.makespan or plan.tardiness >= before.tardiness:
                yield f"Plans {number - 1} and {number} are no trade-off: makespan must rise and tardiness fall."
        return
    if len(run.plans) > 1:
        yield f"A run with a weight holds one plan, but this holds {len(run.plans)}."
    if run.bound is None:
        return
    objective = min(plan.objective(run.weight) for plan in run.plans)
    if _same(objective, run.bound):
        return
    if run.bound > objective:
        yield f"The bound {format_number(run.bound)} is above the objective {format_number(objective)}."
    elif run.status == "optimal":
        yield f"The run is called optimal, but its bound {format_number(run.bound)} is below its objective."


def _plan_faults(plan: Plan) -> Iterator[str]:
    shop = plan.shop
    if [len(row) for row in plan.start] != [len(shop.machines)] * len(shop.jobs):
        yield f"The starts are not {len(shop.jobs)} jobs by {len(shop.machines)} machines."
        return
    calendars = working_times(shop)
    routes = list(routes_in_ticks(shop, plan.start))
    for job, starts, route in zip(shop.jobs, plan.start, routes, strict=True):
        for machine, (work, start) in enumerate(zip(job.processing, starts, strict=True)):
            if (work or start is not None) and (fault := _start_fault(shop, job, machine, start, calendars[machine])):
                yield f"{job.name} on {shop.machines[machine].name} {fault}."
        yield from _route_faults(shop, job, route)
    yield from _machine_faults(shop, routes)
    stated = {"makespan": plan.makespan, "tardiness": plan.tardiness}
    for (name, claim), value in zip(stated.items(), figures(shop, routes), strict=True):
        if not _same(claim, value):
            yield f"The {name} is {format_number(value, 6)}, but the plan says {format_number(claim, 6)}."


def _start_fault(shop: Shop, job: Job, machine: int, start: float | None, calendar: WorkingTime) -> str | None:
    work = job.processing[machine]
    if start is None:
        return "has no start"
    if not work:
        return "has a start but no work"
    if not isinstance(start, int) and round(start, DECIMALS) != start:
        return f"starts at {start}, which has more than three decimals"
    pin = job.pinned[machine] if job.pinned else None
    if start < max(0, job.release):
        fault = f"before its release at {format_moment(max(0, job.release), shop.clock)}"
    elif pin is not None and start != pin:
        fault = f"but is pinned to {format_moment(pin, shop.clock)}"
    elif pin is None and start < shop.now:
        fault = f"before now, which is {format_moment(shop.now, shop.clock)}"
    elif not calendar.allows(to_ticks(start), to_ticks(work)):
        fault = stop_in_the_way(shop, calendar, to_ticks(start), to_ticks(work))
    else:
        return None
    return f"starts at {format_moment(start, shop.clock)}, {fault}"


def stop_in_the_way(shop: Shop, calendar: WorkingTime, start: int, work: int) -> str:
    """Why the machine cannot begin this work at `start`."""
    if not calendar.allows(start, 1):
        return "while the machine is stopped"
    stop, _ = next(calendar.breaks(start, start + work))
    return f"and runs into the stop at {format_moment(from_ticks(stop), shop.clock)}"


def _route_faults(shop: Shop, job: Job, route: list[Visit]) -> Iterator[str]:
    for (_, end, source), (start, _, target) in pairwise(route):
        transfer = transfer_time(shop, job, source, target)
        if start >= end + to_ticks(transfer):
            continue
        first, second = shop.machines[source].name, shop.machines[target].name
        if start < end:
            yield f"{job.name} is on {first} and {second} at once, at {format_moment(from_ticks(start), shop.clock)}."
        else:
            yield (
                f"{job.name} needs {format_number(transfer)} to get from {first} to {second}, "
                f"but has only {format_number(from_ticks(start - end))}."
            )


def _machine_faults(shop: Shop, routes: list[list[Visit]]) -> Iterator[str]:
    queues: list[list[tuple[int, int, str]]] = [[] for _ in shop.machines]
    for job, route in zip(shop.jobs, routes, strict=True):
        for start, end, machine in route:
            queues[machine].append((start, end, job.name))
    for holder, queue in zip(shop.machines, queues, strict=True):
        for (_, end, first), (start, _, second) in pairwise(sorted(queue)):
            if start < end:
                moment = format_moment(from_ticks(start), shop.clock)
                yield f"{first} and {second} overlap on {holder.name} at {moment}."


def _same(first: float, second: float) -> bool:
    return isclose(first, second, rel_tol=1e-15, abs_tol=1e-6)
