"""Where a task can go among those already placed, and which rule forbids any other place.

This is the one statement of the timing rules in plain Python. Dragging, fitting, replanning, explaining and the checks
of pins all ask it. Times are in ticks.
"""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Callable, Iterable, Iterator
from enum import Enum, auto
from operator import attrgetter
from typing import NamedTuple

from ossp_engine.model.clock import format_ticks
from ossp_engine.model.plan import Plan, Slot, assignments_of, by_end, figures, plan_of
from ossp_engine.model.shop import Shop
from ossp_engine.model.tasks import Assignments, changeover_time, has_changeovers, tasks_of
from ossp_engine.model.units import TICKS_PER_UNIT, from_ticks, to_ticks
from ossp_engine.model.working_time import FOREVER, Span, working_times

_end = attrgetter("end")


class Cause(Enum):
    """What a job is doing or waiting for."""

    HISTORY = auto()  # what has already happened
    PROCESSING = auto()
    WAIT = auto()  # the wait that follows an operation
    TRANSFER = auto()  # the job is on another machine, or on its way from there
    BUSY = auto()  # the machine has another job, or too short a gap before it
    CHANGEOVER = auto()
    STOP = auto()  # the machine is stopped, or too close to a stop to begin
    CLOSED = auto()  # the machine is off shift or on holiday, or too close to that to begin
    STEP = auto()
    RELEASE = auto()
    NOW = auto()
    PIN = auto()
    SLACK = auto()  # nothing is in the way


class Obstacle(NamedTuple):
    """What keeps a task from starting before `until`. `other` is the slot that is in its way, if one is."""

    cause: Cause
    until: int
    other: Slot | None = None


class Gap(NamedTuple):
    """Too little time before `second`, for the TRANSFER or the CHANGEOVER from `first`.

    `first` may be history, and is None for the family that a machine is set up for.
    """

    cause: Cause
    first: Slot | None
    second: Slot


Waiver = Callable[[Slot, Obstacle], bool]


class Timetable:
    """A schedule that is being built or changed.

    `queues` has the planned slots by machine and `routes` by job, in order. The shop's history is always in `slots`,
    but in no queue or route: all else comes after the last of it, which `job_history` and `machine_history` hold.
    """

    def __init__(self, shop: Shop, assignments: Assignments | None = None) -> None:
        self.shop, self.tasks, self.calendars = shop, tasks_of(shop), working_times(shop)
        self.queues: list[list[Slot]] = [[] for _ in shop.machines]
        self.routes: list[list[Slot]] = [[] for _ in shop.jobs]
        facts = ((number, task.actual) for number, task in enumerate(self.tasks) if task.actual)
        history = sorted((Slot(fact.start, fact.end, number, fact.machine) for number, fact in facts), key=by_end)
        self.slots = {slot.task: slot for slot in history}
        self.job_history = {self.tasks[slot.task].job: slot for slot in history}
        self.machine_history = {slot.machine: slot for slot in history}
        self.now, self._releases = to_ticks(shop.now), [max(0, to_ticks(job.release)) for job in shop.jobs]
        self._transfers = [job.transfer or shop.transfer for job in shop.jobs]
        self._changes_over = list(map(has_changeovers, shop.machines))
        self._last_spans: list[Span] = [(0, 0)] * len(shop.machines)
        planned = (self.slot(task, *at) for task, at in (assignments or {}).items() if task not in self.slots)
        for slot in sorted(planned):
            self.put(slot)

    @classmethod
    def of(cls, plan: Plan) -> "Timetable":
        return cls(plan.shop, assignments_of(plan))

    def assignments(self) -> Assignments:
        return {task: slot.assignment for task, slot in self.slots.items()}

    def plan(self) -> Plan:
        assigned = ((task, from_ticks(slot.start), slot.machine) for task, slot in self.slots.items())
        last = [[slot] if (slot := self.last_of(job)) else [] for job in range(len(self.routes))]
        return plan_of(self.shop, assigned, *figures(self.shop, last))

    def last_of(self, job: int) -> Slot | None:
        return self.routes[job][-1] if self.routes[job] else self.job_history.get(job)

    def put(self, slot: Slot) -> None:
        self.slots[slot.task] = slot
        for line in self.queues[slot.machine], self.routes[self.tasks[slot.task].job]:
            if line and slot < line[-1]:
                insort(line, slot)
            else:
                line.append(slot)

    def remove(self, task: int) -> Slot:
        slot = self.slots.pop(task)
        for line in self._lines(slot):
            del line[bisect_left(line, slot)]
        return slot

    # One task on its own

    def slot(self, task: int, start: int, machine: int) -> Slot:
        """What the task would hold from this start, whether or not the rules allow it."""
        work = self.tasks[task].modes.get(machine, 0)
        return Slot(start, self.calendars[machine].finish(start, work), task, machine)

    def earliest(self, task: int, ready: int, machine: int) -> Slot:
        """The first slot from `ready` on that the machine's working time allows. It starts at FOREVER if none does."""
        work, (opens, closes) = self.tasks[task].modes[machine], self._last_spans[machine]
        # Tasks come nearly in order of time, so most lie in the working span of the one before.
        if opens <= ready <= closes - work:
            return Slot(ready, ready + work, task, machine)
        calendar = self.calendars[machine]
        if ready >= FOREVER or (start := calendar.earliest_start(ready, work)) >= FOREVER:
            return Slot(FOREVER, FOREVER, task, machine)
        self._last_spans[machine] = next(calendar.spans(start, FOREVER))
        return self.slot(task, start, machine)

    def limits(self, task: int) -> list[Obstacle]:
        """What holds a task back even in an empty shop: its release, and now unless it is pinned."""
        release = Obstacle(Cause.RELEASE, self._releases[self.tasks[task].job])
        return [release] if self.tasks[task].pin else [release, Obstacle(Cause.NOW, self.now)]

    def soonest(self, task: int) -> int:
        """The start of an unpinned task that its release and now allow."""
        return max(self.now, self._releases[self.tasks[task].job])

    def stop_in_the_way(self, slot: Slot) -> int | None:
        """When the machine's working time first fails the slot: at its start, at a stop within it, or never."""
        calendar, work = self.calendars[slot.machine], self.tasks[slot.task].modes[slot.machine]
        if calendar.allows(slot.start, work):
            return None
        return next(calendar.breaks(slot.start, slot.start + work))[0]

    def stop_fault(self, slot: Slot) -> str | None:
        """The same, as the end of a sentence about the slot's start."""
        if (stop := self.stop_in_the_way(slot)) is None:
            return None
        cut = f"and runs into the stop at {format_ticks(stop, self.shop.clock)}"
        return cut if stop > slot.start else "while the machine is stopped"

    # Two tasks in turn

    def transfer(self, task: int, source: int, target: int) -> int:
        """The time that a task's job takes from one machine to another."""
        matrix = self._transfers[self.tasks[task].job]
        return round(matrix[source][target] * TICKS_PER_UNIT) if matrix and source != target else 0

    def arrival(self, before: Slot, machine: int) -> int:
        """When a job can be at a machine, if it goes there straight from this slot."""
        return before.end + self.tasks[before.task].wait + self.transfer(before.task, before.machine, machine)

    def family_after(self, before: Slot | None, machine: int) -> str | None:
        """What a machine is set up for after a slot; after None or history, before its first planned task."""
        stated = self.shop.machines[machine].set_up_for
        if before is None or (stated is not None and self.tasks[before.task].actual):
            return stated
        return self.tasks[before.task].family

    def changeover(self, before: Slot | None, task: int, machine: int) -> int:
        """The working time that a machine needs between a slot and a task that comes next."""
        if not self._changes_over[machine]:
            return 0
        return changeover_time(self.shop.machines[machine], self.family_after(before, machine), self.tasks[task].family)

    def set_up_by(self, before: Slot | None, task: int, machine: int) -> int:
        """When a machine can take a task that comes next after this slot."""
        free = max(0, before.end) if before else 0
        if not (needed := self.changeover(before, task, machine)):
            return free
        return self.calendars[machine].after_working(free if self.tasks[task].pin else max(free, self.now), needed)

    def gaps(self, jobs: Iterable[int] | None = None, machines: Iterable[int] | None = None) -> Iterator[Gap]:
        """Where a slot of these jobs or machines, or of any, follows the one before it too closely."""
        for job in range(len(self.routes)) if jobs is None else jobs:
            first = self.job_history.get(job)
            for second in self.routes[job]:
                if first and self.arrival(first, second.machine) > second.start:
                    yield Gap(Cause.TRANSFER, first, second)
                first = second
        for machine in range(len(self.queues)) if machines is None else machines:
            first = self.machine_history.get(machine)
            for second in self.queues[machine] if self._changes_over[machine] else ():
                if self.changeover(first, second.task, machine) and self.set_up_by(first, *second[2:]) > second.start:
                    yield Gap(Cause.CHANGEOVER, first, second)
                first = second

    # One task among the others

    def neighbours(self, slot: Slot) -> tuple[Slot | None, Slot | None]:
        """What comes before the slot in its job and on its machine, history included."""
        (queue, route), key = self._lines(slot), (slot.start,)
        in_route, in_queue = bisect_left(route, key), bisect_left(queue, key)
        return (
            route[in_route - 1] if in_route else self.job_history.get(self.tasks[slot.task].job),
            queue[in_queue - 1] if in_queue else self.machine_history.get(slot.machine),
        )

    def overlapping(self, slot: Slot) -> list[Slot]:
        """The other slots of its machine and of its job that share some time with it, and history that ends later."""
        history = self.machine_history.get(slot.machine), self.job_history.get(self.tasks[slot.task].job)
        return [other for other in history if other and other.end > slot.start] + [
            other
            for line in self._lines(slot)
            for other in line[bisect_right(line, slot.start, key=_end) : bisect_left(line, (slot.end,))]
            if other.task != slot.task
        ]

    def out_of_step(self, slot: Slot) -> list[Slot]:
        """The slots of its job that are on the wrong side of it for their steps."""
        task = self.tasks[slot.task]
        return [
            other
            for other in (self.routes[task.job] if task.step is not None else ())
            if (task.precedes(self.tasks[other.task]) if other < slot else self.tasks[other.task].precedes(task))
        ]

    def predecessors(self, slot: Slot) -> list[Obstacle]:
        """When the slots before this one, in its job and on its machine, let it start."""
        in_job, on_machine = self.neighbours(slot)
        found = [Obstacle(Cause.TRANSFER, self.arrival(in_job, slot.machine), in_job)] if in_job else []
        if self.changeover(on_machine, slot.task, slot.machine):
            found.append(Obstacle(Cause.CHANGEOVER, self.set_up_by(on_machine, slot.task, slot.machine), on_machine))
        elif on_machine:
            found.append(Obstacle(Cause.BUSY, on_machine.end, on_machine))
        return found

    def latest_start(self, slot: Slot) -> int:
        """From no later start can a placed task leave those that follow it enough time. Stops are not counted."""
        on_machine, in_job = self._followers(slot.task)
        ends = [FOREVER]
        if on_machine:
            ends.append(on_machine.start - self.changeover(slot, on_machine.task, slot.machine))
        if in_job:
            ends.append(in_job.start - (self.arrival(slot, in_job.machine) - slot.end))
        return min(ends) - self.tasks[slot.task].modes[slot.machine]

    def delays_others(self, slot: Slot) -> bool:
        """Whether a placed task, slid later to this slot, would leave those that follow it too little time."""
        on_machine, in_job = self._followers(slot.task)
        if on_machine and self.set_up_by(slot, on_machine.task, slot.machine) > on_machine.start:
            return True
        return bool(in_job and self.arrival(slot, in_job.machine) > in_job.start)

    def obstacles(self, slot: Slot) -> list[Obstacle]:
        """What the placed slots have against one more. No start from the slot's up to an `until` is valid."""
        on_machine, in_job = self._on_machine(slot), self._in_job(slot)
        found = list(filter(None, (on_machine, in_job))) if on_machine or in_job else []
        if self.tasks[slot.task].step is not None:
            for other in self.out_of_step(slot):
                found.append(Obstacle(Cause.STEP, other.end if slot < other else FOREVER, other))
        return found

    def first_fit(
        self, task: int, ready: int, machine: int, latest: int = FOREVER - 1, waives: Waiver | None = None
    ) -> Slot | None:
        """The first valid slot of an unplaced task that starts from `ready` to `latest`, moving nothing else."""
        ready, latest = max(ready, self.soonest(task)), min(latest, FOREVER - 1)  # FOREVER is never a start
        while ready <= latest and (slot := self.earliest(task, ready, machine)).start <= latest:
            found = self.obstacles(slot)
            if found and waives:
                found = [obstacle for obstacle in found if not waives(slot, obstacle)]
            if not found:
                return slot
            ready = max(obstacle.until for obstacle in found)
        return None

    def best_fit(self, task: int, ready: int, waives: Waiver | None = None) -> Slot | None:
        """The same on whichever machine ends the task soonest."""
        slots = (self.first_fit(task, ready, machine, waives=waives) for machine in self.tasks[task].modes)
        return min(filter(None, slots), key=_end, default=None)

    def _on_machine(self, slot: Slot) -> Obstacle | None:
        start, end, task, machine = slot
        queue = self.queues[machine]
        place = bisect_left(queue, (end,)) if queue and queue[-1].end > start else len(queue)
        before = queue[place - 1] if place else self.machine_history.get(machine)
        if before and before.end > start:
            until, work = before.end, self.tasks[task].modes[machine]
            while place < len(queue) and queue[place].start - until < work:
                until, place = queue[place].end, place + 1
            return Obstacle(Cause.BUSY, until, before)
        if not self._changes_over[machine]:
            return None
        after = queue[place] if place < len(queue) else None
        if (ready := self.set_up_by(before, task, machine)) > start:
            # After the machine's next task, the changeover may be shorter.
            return Obstacle(Cause.CHANGEOVER, min(ready, after.end) if after else ready, before)
        if after and self.set_up_by(slot, after.task, machine) > after.start:
            return Obstacle(Cause.CHANGEOVER, after.end, after)
        return None

    def _in_job(self, slot: Slot) -> Obstacle | None:
        job = self.tasks[slot.task].job
        route = self.routes[job]
        place = bisect_left(route, (slot.end,)) if route and route[-1].start >= slot.end else len(route)
        before, after = (
            route[place - 1] if place else self.job_history.get(job),
            route[place] if place < len(route) else None,
        )
        if before and (arrival := self.arrival(before, slot.machine)) > slot.start:
            # By way of its next task the job may be here sooner than directly.
            return Obstacle(Cause.TRANSFER, min(arrival, after.end) if after else arrival, before)
        if after and self.arrival(slot, after.machine) > after.start:
            return Obstacle(Cause.TRANSFER, after.end, after)
        return None

    def _followers(self, task: int) -> Iterator[Slot | None]:
        for line in self._lines(slot := self.slots[task]):
            place = bisect_right(line, slot)
            yield line[place] if place < len(line) else None

    def _lines(self, slot: Slot) -> tuple[list[Slot], list[Slot]]:
        return self.queues[slot.machine], self.routes[self.tasks[slot.task].job]
