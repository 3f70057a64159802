"""Finds pins that no plan can keep."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ossp_engine.model.checker import stop_in_the_way
from ossp_engine.model.clock import format_moment
from ossp_engine.model.problems import Problem
from ossp_engine.model.shop import Shop, transfer_time
from ossp_engine.model.units import format_number, from_ticks, to_ticks
from ossp_engine.model.working_time import FOREVER, WorkingTime


class Pin(NamedTuple):
    start: int
    end: int
    job: int
    machine: int


def pins_by_job(shop: Shop, calendars: tuple[WorkingTime, ...]) -> list[list[Pin]]:
    """The pinned operations of each job that has some, in ticks and in order of time."""
    return [
        sorted(
            Pin(to_ticks(at), calendars[machine].finish(to_ticks(at), to_ticks(work)), index, machine)
            for machine, (work, at) in enumerate(zip(job.processing, job.pinned, strict=True))
            if work and at is not None
        )
        for index, job in enumerate(shop.jobs)
        if job.pinned
    ]


def needs_detour(shop: Shop, first: Pin, second: Pin) -> bool:
    """Whether the direct transfer between two successive pins of a job is too slow."""
    return first.end + to_ticks(transfer_time(shop, shop.jobs[first.job], first.machine, second.machine)) > second.start


def pin_problems(shop: Shop, calendars: tuple[WorkingTime, ...]) -> Iterator[Problem]:
    for index, job in enumerate(shop.jobs):
        for machine, at in enumerate(job.pinned or ()):
            if at is not None and (fault := _lone_fault(shop, index, machine, at, calendars[machine])):
                place = f"{job.name} on {shop.machines[machine].name}"
                yield Problem(
                    f"{place} is pinned to {format_moment(at, shop.clock)}, {fault}.", "pinned", index, machine
                )
    routes = pins_by_job(shop, calendars)
    for route in routes:
        for first, second in pairwise(route):
            if fault := _route_fault(shop, calendars, first, second):
                yield Problem(fault, "pinned", second.job, second.machine)
    by_machine = sorted((pin for route in routes for pin in route), key=lambda pin: (pin.machine, pin.start))
    for first, second in pairwise(by_machine):
        if first.machine == second.machine and second.start < first.end:
            names = f"{shop.jobs[first.job].name} and {shop.jobs[second.job].name}"
            place = f"{shop.machines[first.machine].name} at {format_moment(from_ticks(second.start), shop.clock)}"
            yield Problem(f"The pins of {names} overlap on {place}.", "pinned", second.job, second.machine)


def _lone_fault(shop: Shop, index: int, machine: int, at: float, calendar: WorkingTime) -> str | None:
    job = shop.jobs[index]
    work = job.processing[machine]
    if not work:
        return "but the job has no work there"
    if at < job.release:
        return f"before its release at {format_moment(job.release, shop.clock)}"
    if not calendar.allows(to_ticks(at), to_ticks(work)):
        return stop_in_the_way(shop, calendar, to_ticks(at), to_ticks(work))
    return None


def _route_fault(shop: Shop, calendars: tuple[WorkingTime, ...], first: Pin, second: Pin) -> str | None:
    if not needs_detour(shop, first, second):
        return None
    job = shop.jobs[first.job]
    names = f"The pins of {job.name} on {shop.machines[first.machine].name} and {shop.machines[second.machine].name}"
    if second.start < first.end:
        return f"{names} overlap: a job is on one machine at a time."
    if _earliest_arrival(shop, calendars, first, second.machine) <= second.start:
        return None
    transfer = format_number(transfer_time(shop, job, first.machine, second.machine))
    gap = format_number(from_ticks(second.start - first.end))
    return f"{names} are {gap} apart, but the transfer takes {transfer}."


def _earliest_arrival(shop: Shop, calendars: tuple[WorkingTime, ...], pin: Pin, target: int) -> int:
    """Dijkstra over the job's free operations: a detour through them can beat the direct transfer."""
    job = shop.jobs[pin.job]
    free = {
        machine: to_ticks(work)
        for machine, (work, at) in enumerate(zip(job.processing, job.pinned or (), strict=True))
        if work and at is None and calendars[machine].can_ever_do(to_ticks(work))
    }
    leaves, arrival = {pin.machine: pin.end}, FOREVER
    while leaves:
        source = min(leaves, key=leaves.__getitem__)
        left = leaves.pop(source)
        free.pop(source, None)
        arrival = min(arrival, left + to_ticks(transfer_time(shop, job, source, target)))
        for machine, work in free.items():
            ready = max(to_ticks(shop.now), left + to_ticks(transfer_time(shop, job, source, machine)))
            end = calendars[machine].finish(calendars[machine].earliest_start(ready, work), work)
            leaves[machine] = min(leaves.get(machine, FOREVER), end)
    return arrival
