"""Holds plans against the scheduling rules. Plain Python, sharing no code with the search kernels."""

from collections.abc import Iterator
from itertools import pairwise
from math import isclose
from operator import itemgetter

from ossp_engine.model.clock import format_moment
from ossp_engine.model.freezing import require_kind
from ossp_engine.model.plan import Plan, Visit, figures, misfit, routes_in_ticks
from ossp_engine.model.run import Run
from ossp_engine.model.shop import Job, Machine, Row, Shop
from ossp_engine.model.units import TICKS_PER_UNIT, format_number, from_ticks, to_ticks
from ossp_engine.model.working_time import FOREVER, WorkingTime, working_times

Turn = tuple[int, int, str]  # start and end in ticks, then the job's name


def check(result: Plan | Run) -> list[str]:
    """Every rule that a plan or a run breaks, a sentence each. An empty list means that it is valid."""
    require_kind("What is checked", result, Plan, Run)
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
    if fault := misfit(shop, plan.start):
        yield fault
        return
    routes = list(routes_in_ticks(shop, plan.start))
    queues: list[list[Turn]] = [[] for _ in shop.machines]
    for job, starts, route in zip(shop.jobs, plan.start, routes, strict=True):
        for machine, fault in _start_faults(shop, job, starts):
            yield f"{job.name} on {shop.machines[machine].name} {fault}."
        yield from _route_faults(shop, job, route)
        for start, end, machine in route:
            queues[machine].append((start, end, job.name))
    for holder, calendar, queue in zip(shop.machines, working_times(shop), queues, strict=True):
        yield from _machine_faults(shop, holder, calendar, queue)
    stated = {"makespan": plan.makespan, "tardiness": plan.tardiness}
    for (name, claim), value in zip(stated.items(), figures(shop, routes), strict=True):
        if not _same(claim, value):
            yield f"The {name} is {format_number(value, 6)}, but the plan says {format_number(claim, 6)}."


def _start_faults(shop: Shop, job: Job, starts: Row) -> Iterator[tuple[int, str]]:
    release, pins = max(0, job.release), job.pinned or [None] * len(starts)
    for machine, (work, start, pin) in enumerate(zip(job.processing, starts, pins, strict=True)):
        if start is None:
            if work:
                yield machine, "has no start"
        elif not work:
            yield machine, "has a start but no work"
        elif type(start) is float and to_ticks(start) / TICKS_PER_UNIT != start:
            yield machine, f"starts at {start}, which has more than three decimals"
        elif start < release:
            yield machine, f"{_starts_at(shop, start)}, before its release at {format_moment(release, shop.clock)}"
        elif pin is not None and start != pin:
            yield machine, f"{_starts_at(shop, start)}, but is pinned to {format_moment(pin, shop.clock)}"
        elif pin is None and start < shop.now:
            yield machine, f"{_starts_at(shop, start)}, before now, which is {format_moment(shop.now, shop.clock)}"


def _starts_at(shop: Shop, start: float) -> str:
    return f"starts at {format_moment(start, shop.clock)}"


def stop_in_the_way(shop: Shop, calendar: WorkingTime, start: int, work: int) -> str:
    """Why the machine cannot begin this work at `start`."""
    if not calendar.allows(start, 1):
        return "while the machine is stopped"
    stop, _ = next(calendar.breaks(start, start + work))
    return f"and runs into the stop at {format_moment(from_ticks(stop), shop.clock)}"


def _route_faults(shop: Shop, job: Job, route: list[Visit]) -> Iterator[str]:
    matrix = job.transfer or shop.transfer
    for (_, end, source), (start, _, target) in pairwise(route):
        transfer = matrix[source][target] if matrix else 0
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


def _machine_faults(shop: Shop, machine: Machine, calendar: WorkingTime, queue: list[Turn]) -> Iterator[str]:
    holder, busy_until, works_until = "", -FOREVER, 0
    for start, end, job in sorted(queue, key=itemgetter(0)):
        if start < busy_until:
            yield f"{holder} and {job} overlap on {machine.name} at {format_moment(from_ticks(start), shop.clock)}."
        if end > busy_until:
            holder, busy_until = job, end
        # Most operations end within the working span of the one before.
        if end > works_until and start >= 0:
            if calendar.allows(start, end - start):
                _, works_until = next(calendar.spans(start, FOREVER))
            else:
                cause = stop_in_the_way(shop, calendar, start, end - start)
                yield f"{job} on {machine.name} {_starts_at(shop, from_ticks(start))}, {cause}."


def _same(first: float, second: float) -> bool:
    return isclose(first, second, rel_tol=1e-15, abs_tol=1e-6)
