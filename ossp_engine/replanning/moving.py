"""Moves one operation of a plan by hand."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from ossp_engine.model.checker import stop_in_the_way
from ossp_engine.model.clock import format_moment
from ossp_engine.model.limits import MAX_TIME
from ossp_engine.model.plan import Plan
from ossp_engine.model.problems import InputError
from ossp_engine.model.units import from_ticks, to_ticks
from ossp_engine.model.working_time import working_times
from ossp_engine.replanning.settling import (
    Cell,
    OutOfReachError,
    Starts,
    operation_name,
    pins_in,
    settle,
    starts_in,
    transfer_ticks,
)

_MOST_STOPS_TRIED = 50


class _Neighbour(NamedTuple):
    """An operation of the same machine or job, with the transfers to it and from it."""

    start: int
    end: int
    cell: Cell
    lead: int
    lag: int


class Mover:
    """One operation, picked up. Each question is answered from the plan as it was, so a drag leaves no trail."""

    def __init__(self, plan: Plan, job: int, machine: int) -> None:
        self.plan, self.cell, self._shop = plan, (job, machine), plan.shop
        shop, calendars = plan.shop, working_times(plan.shop)
        self._starts, self._pins = starts_in(plan.start), pins_in(shop)
        self._calendar, self._work = calendars[machine], to_ticks(shop.jobs[job].processing[machine] or 0)
        self._origin = self._starts[self.cell]
        self._soonest = max(0, to_ticks(shop.now), to_ticks(shop.jobs[job].release))
        self._neighbours = [
            _Neighbour(
                start,
                calendars[place].finish(start, to_ticks(shop.jobs[owner].processing[place] or 0)),
                (owner, place),
                transfer_ticks(shop, job, machine, place) if owner == job else 0,
                transfer_ticks(shop, job, place, machine) if owner == job else 0,
            )
            for (owner, place), start in self._starts.items()
            if (owner == job) != (place == machine)
        ]

    def snap(self, time: float, reach: float) -> float:
        """An edge within `reach` of `time`, else `time` if it is valid, else a valid place close by, else `time`."""
        wanted, near = to_ticks(time), to_ticks(reach)
        for other in self._neighbours:
            # Brushing the tail of an earlier bar means "right after it", not "in its place".
            if (other.start + other.end) / 2 < wanted < other.end + other.lag <= self._origin:
                wanted = other.end + other.lag
        meets_stop = wanted >= 0 and not self._calendar.allows(wanted, self._work)
        far = max(3 * near, self._work if meets_stop else self._work // 2)
        edges = sorted(self._edges(wanted - far, wanted + far), key=lambda edge: (abs(edge - wanted), edge))
        places = [*(edge for edge in edges if abs(edge - wanted) <= near), wanted, *edges]
        return from_ticks(next((place for place in places if self._is_open(place)), wanted))

    def step(self, direction: int) -> Plan:
        """Move to the next edge, later for 1 and earlier for -1. With none that way, go by the work's length."""
        last = to_ticks(self.plan.makespan) + self._work
        edges = self._edges(self._origin + 1, last) if direction > 0 else self._edges(0, self._origin - 1)
        for edge in sorted(filter(self._is_open, edges), reverse=direction < 0):
            with suppress(OutOfReachError):
                return self.move(from_ticks(edge))
        onward = self._origin + direction * self._work
        return self.move(from_ticks(self._calendar.earliest_start(onward, self._work) if direction > 0 else onward))

    def move(self, time: float) -> Plan:
        """The plan with the operation at `time`. Raises `InputError`, naming the rule, if it cannot be there."""
        start = to_ticks(time)
        if fault := self._fault(start):
            raise InputError(f"{operation_name(self._shop, self.cell)} {fault}.")
        fixed = self._pins | {self.cell: start}
        if passed := self._passed(start):
            with suppress(OutOfReachError):
                # What comes later cannot take their places, so the trial leaves it out.
                last = max(self._starts[cell] for cell in passed)
                trial = settle(
                    self._shop, fixed, {cell: at for cell, at in self._starts.items() if at <= last} | passed
                )
                if all(to_ticks(trial.start[job][machine] or 0) == at for (job, machine), at in passed.items()):
                    return settle(self._shop, fixed, self._starts | passed)
        return settle(self._shop, fixed, self._starts)

    def _fault(self, start: int) -> str | None:
        shop, release = self._shop, self._shop.jobs[self.cell[0]].release
        if self.cell in self._pins:
            return (
                "has started and is" if self._origin < to_ticks(shop.now) else "is"
            ) + " pinned: unpin it to move it"
        if start < self._soonest:
            limit = "its release" if release > shop.now else "now" if shop.now else "the plan begins"
            return f"cannot start before {limit}, at {format_moment(from_ticks(self._soonest), shop.clock)}"
        if start > max(self._origin, to_ticks(MAX_TIME)):
            return f"cannot start after {format_moment(MAX_TIME, shop.clock)}"
        if not self._calendar.allows(start, self._work):
            cause = stop_in_the_way(shop, self._calendar, start, self._work)
            return f"would start at {format_moment(from_ticks(start), shop.clock)}, {cause}"
        end = self._calendar.finish(start, self._work)
        for other in self._neighbours:
            if other.cell in self._pins and other.start < end and start < other.end:
                rule = "a job is on one machine" if other.cell[0] == self.cell[0] else "a machine does one operation"
                return f"would overlap {operation_name(shop, other.cell)}, which is pinned: {rule} at a time"
        return None

    def _is_open(self, start: int) -> bool:
        if start == self._origin or self._fault(start):
            return start == self._origin
        end = self._calendar.finish(start, self._work)
        pinned = (other for other in self._neighbours if other.cell in self._pins)
        return not any(other.start - other.lead < end and start < other.end + other.lag for other in pinned)

    def _edges(self, begin: int, end: int) -> set[int]:
        """The starts between two moments at which the operation touches a neighbour, a stop or its earliest time."""
        edges = {self._origin, self._soonest, *self._stop_edges(max(0, begin), end + self._work)}
        for other in self._neighbours:
            edges |= {other.end + other.lag, other.start - other.lead - self._work}
            # Flush with the far side of a neighbour, the two change places.
            edges.add(other.start if other.start < self._origin else other.end - self._work)
        return {edge for edge in edges if begin <= edge <= end}

    def _stop_edges(self, begin: int, end: int) -> Iterator[int]:
        for stops, resumes in islice(self._calendar.breaks(begin, end), _MOST_STOPS_TRIED):
            yield stops - self._work
            yield resumes

    def _passed(self, start: int) -> Starts:
        """Earlier starts for the neighbours that a move to the right has overtaken, in the room that it leaves."""
        middle, earlier = start + self._calendar.finish(start, self._work), {}
        overtaken = [item for item in self._neighbours if self._origin < item.start and item.start + item.end <= middle]
        for side in (0, 1):
            limit, follower = start, self.cell
            for other in reversed([item for item in overtaken if item.cell[side] == self.cell[side]]):
                if side == 0:
                    limit -= transfer_ticks(self._shop, self.cell[0], other.cell[1], follower[1])
                if other.end <= limit:
                    break
                limit, follower = limit - (other.end - other.start), other.cell
                earlier[other.cell] = limit
        return earlier
