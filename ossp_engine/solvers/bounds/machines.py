"""How much free work one machine, or a pool of them, can have done by when. Changeovers are not counted."""

from dataclasses import replace
from itertools import islice

import numpy as np

from ossp_engine.kernels.arrays import FREE, Ints
from ossp_engine.model.rules import ROUTED_SHOP_RULES
from ossp_engine.model.working_time import FOREVER, Span, WorkingTime, merge_spans
from ossp_engine.solvers.bounds.hours import pinned_spans
from ossp_engine.solvers.bounds.pools import connected_machines
from ossp_engine.solvers.bounds.routes import Routes
from ossp_engine.solvers.instance import Instance

MACHINE_RULES = ROUTED_SHOP_RULES
_MOST_SPANS = 300  # past these the machine is taken to have its cycle only
_MOST_THRESHOLDS = 24


class Capacity:
    """The working time of a machine from `begin` on, less its pinned work. It never errs on the low side."""

    def __init__(self, calendar: WorkingTime, pinned: list[Span], begin: int, work: Ints) -> None:
        self._calendar, self._begin = calendar, begin
        listed = replace(calendar, available=0, period=0, stops=merge_spans([*calendar.stops, *pinned]))
        shortest = 1 if calendar.resumable else int(work.min())
        spans = list(islice(listed.spans(begin, FOREVER // 2), _MOST_SPANS))
        usable = [(opens, closes) for opens, closes in spans[:-1] if closes - opens >= shortest]
        opens, closes = self._cycle_time(np.array([*usable, (spans[-1][0], FOREVER // 2)], np.int64)).T
        self._opens, self._lengths = opens, closes - opens
        self._done_before = np.cumsum(self._lengths) - self._lengths

    def worked_by(self, moments: Ints) -> Ints:
        clock = self._cycle_time(moments)
        span = np.maximum(np.searchsorted(self._opens, clock, "right") - 1, 0)
        return self._done_before[span] + np.clip(clock - self._opens[span], 0, self._lengths[span])

    def time_for(self, work: Ints) -> Ints:
        """When each positive amount of work can be done at the earliest, were it free to pause."""
        span = np.searchsorted(self._done_before, work) - 1
        clock = self._opens[span] + work - self._done_before[span]
        available, period = self._calendar.available, self._calendar.period
        return clock + (clock - 1) // available * (period - available) if period else clock

    def ends_in_turn(self, work: Ints) -> Ints:
        """For each k, when k of these operations can have ended at the earliest. `work` is in rising order."""
        ends = self.time_for(np.cumsum(work))
        if self._calendar.resumable:
            return ends
        if period := self._calendar.period:
            window, load = _packed(work, self._calendar.available)
            ends = np.maximum(ends, ((self._begin // period + window) * period + load).max(axis=0))
        if self._calendar.week and not self._calendar.overtime:
            shifts = WorkingTime(week=self._calendar.week, shifts=self._calendar.shifts)
            window, load = _packed(work, shifts.longest_span)
            opens = np.array([at for at, _ in islice(shifts.spans(self._begin, FOREVER), int(window.max()) + 1)])
            ends = np.maximum(ends, (opens[window] + load).max(axis=0))
        return ends

    def _cycle_time(self, moments: Ints) -> Ints:
        available, period = self._calendar.available, self._calendar.period
        return moments // period * available + np.minimum(moments % period, available) if period else moments


class PooledCapacity:
    """Machines that share their work, or one that a job visits more than once. Work may be split among them freely."""

    def __init__(self, machines: list[Capacity]) -> None:
        self._machines = machines

    def worked_by(self, moments: Ints) -> Ints:
        return np.sum([machine.worked_by(moments) for machine in self._machines], axis=0)

    def time_for(self, work: Ints) -> Ints:
        """By bisection: no machine needs longer than it would alone."""
        high = np.min([machine.time_for(work) for machine in self._machines], axis=0)
        low = np.zeros_like(high)
        while len(self._machines) > 1 and (high - low > 1).any():
            middle = (low + high) // 2
            is_enough = self.worked_by(middle) >= work
            low, high = np.where(is_enough, low, middle), np.where(is_enough, middle, high)
        return high

    def ends_in_turn(self, work: Ints) -> Ints:
        return self.time_for(np.cumsum(work))


def machine_pools(instance: Instance, routes: Routes | None) -> list[tuple[list[int], Ints]]:
    """The sets of machines that no free operation can leave, each with its operations. An open shop needs no routes."""
    arrays = instance.arrays
    if routes is None:
        pool, free, machine = np.arange(arrays.machine_count), arrays.free, arrays.machine[arrays.free]
    else:
        pool, free, machine = connected_machines(routes), routes.tasks, routes.least(routes.machine)
    return [(np.flatnonzero(pool == each).tolist(), free[pool[machine] == each]) for each in np.unique(pool[machine])]


def capacity_of(instance: Instance, machines: list[int], operations: Ints) -> Capacity | PooledCapacity:
    arrays, capacities = instance.arrays, []
    jobs = arrays.job[operations]
    for machine in machines:
        begin = max(
            int(arrays.release[jobs].min()), 0 if arrays.is_open else int(arrays.routing.machines[machine, FREE])
        )
        if instance.calendars[machine].longest_span:
            capacities.append(
                Capacity(instance.calendars[machine], pinned_spans(instance, machine), begin, arrays.work[operations])
            )
    is_simple = len(machines) == 1 and len(np.unique(jobs)) == len(jobs)
    return capacities[0] if is_simple else PooledCapacity(capacities)


def _packed(work: Ints, room: int) -> tuple[Ints, Ints]:
    """Bin-packing bounds on the k shortest operations: the last window that they reach, and their load in it.

    There is a row for each way of resizing the work under which whatever fits a window still does.
    """
    # Work below a threshold counts as nothing, and work that leaves less than it as a full window.
    thresholds = np.unique(np.append(room - work[2 * work > room] + 1, 1))
    thresholds = thresholds[2 * thresholds <= room + 1]
    thresholds = thresholds[:: len(thresholds) // _MOST_THRESHOLDS + 1, None]
    resized = np.where(work > room - thresholds, room, np.where(work < thresholds, 0, work))
    window, rest = np.divmod(np.maximum(np.cumsum(resized, axis=1), 1) - 1, room)
    load = np.minimum(rest + 1, room - thresholds + 1)
    # A window holds at most `parts - 1` operations that are each longer than one of `parts` equal parts.
    parts = np.arange(2, 6)[:, None]
    crowded, others = np.divmod(np.cumsum(work * parts > room, axis=1) - 1, parts - 1)
    crowded_load = np.where(crowded < 0, 0, (others + 1) * (room // parts + 1))
    return np.vstack([window, np.maximum(crowded, 0)]), np.maximum(np.vstack([load, crowded_load]), work[0])
