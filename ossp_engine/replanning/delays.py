"""Where a job's time goes, and what holds it up. All times are in ticks."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

from ossp_engine.model.edits import shared_stops
from ossp_engine.model.freezing import derived
from ossp_engine.model.placement import Cause, Timetable
from ossp_engine.model.plan import Plan, Slot
from ossp_engine.model.shop import Shop
from ossp_engine.model.tasks import task_ranges
from ossp_engine.model.units import to_ticks
from ossp_engine.model.working_time import FOREVER, WorkingTime, merge_spans, working_times

_MOST_ROUTES_TRIED = 20_000


class Link(NamedTuple):
    """Why a slot starts no sooner. `cause` lets it go at `ready`; from then to its start it waits out a pause.

    For BUSY and CHANGEOVER the machine, and for TRANSFER the job, comes from the slot `after`; a TRANSFER includes that
    slot's wait. With SLACK it could start at `ready`.
    """

    slot: Slot
    cause: Cause
    ready: int
    after: Slot | None = None


@derived
def opening_times(shop: Shop) -> tuple[WorkingTime, ...]:
    """When each machine is open, by its shifts, overtime and the holidays. Any other pause is a stop."""
    shared = shared_stops(shop) if shop.clock else ()
    holidays = merge_spans((max(0, to_ticks(begin)), to_ticks(end)) for begin, end in shared)
    return tuple(replace(hours, available=0, period=0, stops=holidays) for hours in working_times(shop))


def pauses_between(shop: Shop, machine: int, begin: int, end: int) -> list[Cause]:
    """Which of closed time and stops keep the machine from working between two moments."""
    opened, worked = (times(shop)[machine].worked(begin, end) for times in (opening_times, working_times))
    return [Cause.CLOSED] * (opened < end - begin) + [Cause.STOP] * (worked < opened)


class Delays:
    """Answers questions about one plan."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self._table = plan, Timetable.of(plan)

    def begin(self, job: int) -> int:
        """The job's release, or its first actual start if that is sooner."""
        shop, tasks = self.plan.shop, self._table.tasks
        starts = [fact.start for task in task_ranges(shop)[job] if (fact := tasks[task].actual)]
        return max(0, min([to_ticks(shop.jobs[job].release), *starts]))

    def split(self, job: int) -> dict[Cause, int]:
        """The time from `begin` to the job's finish, by cause. Causes that take no time are left out."""
        table, parts = self._table, dict.fromkeys(Cause, 0)
        before, at = table.job_history.get(job), self.begin(job)

        def wait(cause: Cause, until: int) -> None:
            nonlocal at
            parts[cause] += max(0, until - at)
            at = max(at, until)

        if before:
            wait(Cause.HISTORY, before.end)
            wait(Cause.WAIT, before.end + table.tasks[before.task].wait)
        for slot in table.routes[job]:
            wait(Cause.TRANSFER, table.arrival(before, slot.machine) if before else 0)
            for cause, until, _ in table.limits(slot.task):
                wait(cause, min(until, slot.start))
            for cause, waited in self._waits(slot, at):
                parts[cause] += waited
            parts[Cause.PROCESSING] += self._work(slot)
            opened = opening_times(self.plan.shop)[slot.machine].worked(slot.start, slot.end)
            parts[Cause.CLOSED] += slot.end - slot.start - opened
            parts[Cause.STOP] += opened - self._work(slot)
            before, at = slot, slot.end
            wait(Cause.WAIT, slot.end + table.tasks[slot.task].wait)
        return {cause: time for cause, time in parts.items() if time}

    def chain(self, job: int) -> list[Link]:
        """From the job's last operation back through whatever each had to wait for."""
        links: list[Link] = []
        slot = self._table.last_of(job)
        while slot:
            links.append(self._link(slot))
            slot = links[-1].after
        return links

    def _link(self, slot: Slot) -> Link:
        table = self._table
        if table.tasks[slot.task].actual:
            return Link(slot, Cause.HISTORY, slot.start)
        if table.tasks[slot.task].pin:
            return Link(slot, Cause.PIN, slot.start)
        latest = max(table.limits(slot.task) + table.predecessors(slot), key=attrgetter("until"))
        if (earliest := table.earliest(slot.task, latest.until, slot.machine).start) < slot.start:
            return Link(slot, Cause.SLACK, earliest)
        if latest.cause == Cause.CHANGEOVER and latest.other and latest.other.end < table.now:
            return Link(slot, latest.cause, latest.until)  # the machine was free, but only time from now on counts
        return Link(slot, *latest)

    def _waits(self, slot: Slot, ready: int) -> Iterator[tuple[Cause, int]]:
        """Why the machine does not take the slot's task between `ready` and its start."""
        calendar, work = self._table.calendars[slot.machine], self._work(slot)
        startable = _start_times(calendar, work)
        opening = opening_times(self.plan.shop)[slot.machine]
        before_closing = _start_times(opening, work)
        stopped = closing = fitting = changing = 0
        for free, begin, next_start, gap_end in self._gaps(slot, ready):
            changing += calendar.worked(free, min(begin, gap_end, slot.start))
            end = min(next_start, slot.start)
            if end <= begin:
                continue
            working, could_start = calendar.worked(begin, end), startable.worked(begin, end) if startable else 0
            stopped += working - could_start
            too_late = opening.worked(begin, end) - (before_closing.worked(begin, end) if before_closing else 0)
            closing += min(too_late, working - could_start)
            if next_start == FOREVER:
                fitting += could_start
            elif calendar.resumable:
                fitting += max(0, min(working, calendar.worked(begin, next_start) - work))
            elif startable:
                fitting += startable.worked(begin, min(end, next_start - work))
        wait = max(0, slot.start - ready)
        stopped += wait - calendar.worked(ready, slot.start)
        closed = closing + wait - opening.worked(ready, slot.start)
        yield Cause.CLOSED, closed
        yield Cause.STOP, stopped - closed
        yield Cause.CHANGEOVER, changing
        yield Cause.BUSY, wait - stopped - fitting - changing
        yield Cause.PIN if self._table.tasks[slot.task].pin else Cause.SLACK, fitting

    def _gaps(self, slot: Slot, ready: int) -> Iterator[tuple[int, int, int, int]]:
        """The gaps that other work leaves on the slot's machine, from `ready` to the one that holds the slot.

        Each is: its begin, when the machine could be set up for the task, by when that would have to end, its end.
        """
        table, (_, _, task, machine) = self._table, slot
        queue = table.queues[machine]
        first = bisect_right(queue, ready, key=attrgetter("end"))
        before = queue[first - 1] if first else table.machine_history.get(machine)
        for after in [*(other for other in queue[first:] if other is not slot), None]:
            begin = max(ready, before.end if before else 0)
            if begin >= slot.start:
                return
            end = after.start if after else FOREVER
            if end > begin:
                lead = table.changeover(slot, after.task, machine) if after else 0
                yield begin, max(begin, table.set_up_by(before, task, machine)), end - lead, end
            before = after

    def _work(self, slot: Slot) -> int:
        return self._table.tasks[slot.task].modes.get(slot.machine, 0)


def is_late_even_alone(shop: Shop, job: int) -> bool:
    """True only when proven, by trying the job's routes. With very many machines the proof may be given up."""
    table, due_date = Timetable(shop), shop.jobs[job].due
    own, history = [task for task in task_ranges(shop)[job] if task not in table.slots], table.job_history.get(job)
    modes = {task: table.tasks[task].modes for task in own}
    sources = {task: {machine for other in own if other != task for machine in modes[other]} for task in own}
    if due_date is None or not own:
        return False
    due = to_ticks(due_date)
    least = {
        task: min(
            work
            + table.tasks[task].wait
            + min((table.transfer(task, source, machine) for source in sources[task]), default=0)
            for machine, work in modes[task].items()
        )
        for task in own
    }

    def slots_after(before: Slot | None, task: int) -> Iterator[Slot]:
        for machine in modes[task]:
            ready = table.arrival(before, machine) if before else 0
            if not (pin := table.tasks[task].pin):
                yield table.earliest(task, max(ready, table.soonest(task)), machine)
            elif pin.machine == machine and pin.start >= ready:
                yield table.slot(task, *pin)

    if any(min((slot.end for slot in slots_after(None, task)), default=0) > due for task in own):
        return True
    waiting: list[tuple[Slot | None, frozenset[int]]] = [(history, frozenset(own))]
    soonest: dict[tuple[int, int, frozenset[int]], int] = {}
    tried = 0
    while waiting:
        before, left = waiting.pop()
        tried += len(left)
        if not left or tried > _MOST_ROUTES_TRIED:
            return False
        needed = sum(least[task] for task in left)
        onward: list[tuple[Slot, frozenset[int]]] = []
        steps = [step for task in left if (step := table.tasks[task].step) is not None]
        may_go = [task for task in left if table.tasks[task].step in (None, min(steps, default=0))]
        for slot in (slot for task in may_go for slot in slots_after(before, task)):
            state = slot.task, slot.machine, left - {slot.task}
            done = slot.end + table.tasks[slot.task].wait
            if done + needed - least[slot.task] <= due and slot.end < soonest.get(state, FOREVER):
                soonest[state] = slot.end
                onward.append((slot, state[2]))
        onward.sort(key=lambda route: -route[0].start)  # the least wait is tried first
        waiting += onward
    return True


def _start_times(calendar: WorkingTime, work: int) -> WorkingTime | None:
    """A calendar of the time in which this work could begin: each stop comes that much sooner. None if empty."""
    if calendar.resumable:
        return calendar
    shifts = tuple((begin, end - work) for begin, end in calendar.shifts if end - work > begin)
    if calendar.week and not shifts:
        return None
    stops = merge_spans((begin - work, end) for begin, end in calendar.stops)
    overtime = tuple((begin, end - work) for begin, end in calendar.overtime if end - work > begin)
    return replace(calendar, available=max(0, calendar.available - work), shifts=shifts, stops=stops, overtime=overtime)
