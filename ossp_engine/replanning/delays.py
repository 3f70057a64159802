"""Where a job's time goes, what holds it up, and how the machines are used. All times are in ticks."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import replace
from enum import Enum, auto
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

from ossp_engine.model.plan import Plan, routes_in_ticks
from ossp_engine.model.shop import transfer_time
from ossp_engine.model.units import to_ticks
from ossp_engine.model.working_time import FOREVER, Span, WorkingTime, merge_spans, working_times


class Cause(Enum):
    """What a job is doing or waiting for."""

    PROCESSING = auto()
    TRANSFER = auto()
    BUSY = auto()  # the machine has another job, or too short a gap before it
    STOP = auto()  # the machine is stopped, or too close to a stop to begin
    RELEASE = auto()
    NOW = auto()
    PIN = auto()
    SLACK = auto()  # nothing is in the way


class Step(NamedTuple):
    """An operation of the plan."""

    start: int
    end: int
    job: int
    machine: int


class Link(NamedTuple):
    """Why a step starts no sooner. `cause` lets it go at `ready`; from then to its start it waits out a stop.

    For BUSY the machine, and for TRANSFER the job, comes from the step `after`. With SLACK it could start at `ready`.
    """

    step: Step
    cause: Cause
    ready: int
    after: Step | None = None


class MachineUse(NamedTuple):
    busy: int
    idle: int
    stopped: int


class Delays:
    """Answers questions about one plan."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self._shop = plan, plan.shop
        self._calendars = working_times(plan.shop)
        self.routes = [
            [Step(start, end, job, machine) for start, end, machine in route]
            for job, route in enumerate(routes_in_ticks(plan.shop, plan.start))
        ]
        self._queues: list[list[Step]] = [[] for _ in self._calendars]
        for step in sorted(step for route in self.routes for step in route):
            self._queues[step.machine].append(step)

    @cached_property
    def machine_use(self) -> list[MachineUse]:
        """Each machine's time from 0 to the end of the plan."""
        end, uses = to_ticks(self.plan.makespan), []
        for calendar, queue in zip(self._calendars, self._queues, strict=True):
            busy, working = sum(map(self._work, queue)), calendar.worked(0, end)
            uses.append(MachineUse(busy, working - busy, end - working))
        return uses

    def split(self, job: int) -> dict[Cause, int]:
        """The time from 0 to the job's finish, by cause. Causes that take no time are left out."""
        parts, before = dict.fromkeys(Cause, 0), None
        for step in self.routes[job]:
            ready = self._arrival(before, step)
            parts[Cause.TRANSFER] += ready - (before.end if before else 0)
            for cause, until in self._earliest_allowed(step):
                waited = max(0, min(until, step.start) - ready)
                parts[cause] += waited
                ready += waited
            for cause, waited in self._waits(step, ready):
                parts[cause] += waited
            parts[Cause.PROCESSING] += self._work(step)
            parts[Cause.STOP] += step.end - step.start - self._work(step)
            before = step
        return {cause: time for cause, time in parts.items() if time}

    def chain(self, job: int) -> list[Link]:
        """From the job's last operation back through whatever each had to wait for."""
        links: list[Link] = []
        step = self.routes[job][-1] if self.routes[job] else None
        while step:
            links.append(self._link(step))
            step = links[-1].after
        return links

    def _link(self, step: Step) -> Link:
        if self._is_pinned(step):
            return Link(step, Cause.PIN, step.start)
        reasons = [Link(step, cause, until) for cause, until in self._earliest_allowed(step)]
        if before := _before(self.routes[step.job], step):
            reasons.append(Link(step, Cause.TRANSFER, self._arrival(before, step), before))
        if before := _before(self._queues[step.machine], step):
            reasons.append(Link(step, Cause.BUSY, before.end, before))
        link = max(reasons, key=attrgetter("ready"))
        calendar, work = self._calendars[step.machine], self._work(step)
        if calendar.can_ever_do(work) and (earliest := calendar.earliest_start(link.ready, work)) < step.start:
            return Link(step, Cause.SLACK, earliest)
        return link

    def _waits(self, step: Step, ready: int) -> Iterator[tuple[Cause, int]]:
        """Why the machine does not take the step between `ready` and its start."""
        calendar, work = self._calendars[step.machine], self._work(step)
        startable = _start_times(calendar, work)
        stopped = fitting = 0
        for begin, next_start in self._gaps(step, ready):
            end = min(next_start, step.start)
            working, could_start = calendar.worked(begin, end), startable.worked(begin, end) if startable else 0
            stopped += working - could_start
            if next_start == FOREVER:
                fitting += could_start
            elif calendar.resumable:
                fitting += max(0, min(working, calendar.worked(begin, next_start) - work))
            elif startable:
                fitting += startable.worked(begin, min(end, next_start - work))
        wait = max(0, step.start - ready)
        stopped += wait - calendar.worked(ready, step.start)
        yield Cause.STOP, stopped
        yield Cause.BUSY, wait - stopped - fitting
        yield Cause.PIN if self._is_pinned(step) else Cause.SLACK, fitting

    def _gaps(self, step: Step, begin: int) -> Iterator[Span]:
        """The spans that other jobs leave on the step's machine, from `begin` to the one that holds the step."""
        queue = self._queues[step.machine]
        for other in queue[bisect_right(queue, begin, key=attrgetter("end")) :]:
            if begin >= step.start:
                return
            if other is not step:
                if other.start > begin:
                    yield begin, other.start
                begin = other.end
        if begin < step.start:
            yield begin, FOREVER

    def _earliest_allowed(self, step: Step) -> Iterator[tuple[Cause, int]]:
        yield Cause.RELEASE, to_ticks(self._shop.jobs[step.job].release)
        if not self._is_pinned(step):
            yield Cause.NOW, to_ticks(self._shop.now)

    def _arrival(self, before: Step | None, step: Step) -> int:
        if before is None:
            return 0
        return before.end + to_ticks(transfer_time(self._shop, self._shop.jobs[step.job], before.machine, step.machine))

    def _work(self, step: Step) -> int:
        return to_ticks(self._shop.jobs[step.job].processing[step.machine] or 0)

    def _is_pinned(self, step: Step) -> bool:
        pins = self._shop.jobs[step.job].pinned
        return pins is not None and pins[step.machine] is not None


def _before(line: list[Step], step: Step) -> Step | None:
    place = bisect_left(line, step)
    return line[place - 1] if place else None


def _start_times(calendar: WorkingTime, work: int) -> WorkingTime | None:
    """A calendar of the time in which this work could begin: each stop comes that much sooner. None if empty."""
    if calendar.resumable:
        return calendar
    shifts = tuple((begin, end - work) for begin, end in calendar.shifts if end - work > begin)
    if calendar.week and not shifts:
        return None
    stops = merge_spans((begin - work, end) for begin, end in calendar.stops)
    return replace(calendar, available=max(0, calendar.available - work), shifts=shifts, stops=stops)
