"""Brings a plan up to date with what has happened in its shop: time has passed, a machine is down, a job has come."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ossp_engine.model.clock import format_ticks
from ossp_engine.model.edits import change, with_pins
from ossp_engine.model.matching import assignments_for, counts_time_alike, slots_for
from ossp_engine.model.placement import Timetable
from ossp_engine.model.plan import Plan, Slot
from ossp_engine.model.problems import InputError
from ossp_engine.model.shop import Shop
from ossp_engine.model.tasks import Assignments, Fact, has_changeovers, pins_of, task_name, tasks_of
from ossp_engine.model.units import to_ticks
from ossp_engine.model.validation import require_valid
from ossp_engine.model.working_time import WorkingTime, working_times
from ossp_engine.replanning.fitting import OutOfReachError, fit, in_order
from ossp_engine.replanning.progress import Facts, as_planned, calendars_in, with_progress, with_set_ups


class Update(NamedTuple):
    """A valid plan, whose shop has the progress, and a sentence for each pin or estimate that had to change."""

    plan: Plan
    notes: list[str]


def catch_up(plan: Plan, shop: Shop, progress: Facts | None = None, *, since: float | None = None) -> Update:
    """Fit `plan` to `shop`, an edit of its own, moving only what the changes force.

    `progress` is recorded first. Without it, where now has moved on, what was to start by then is recorded as planned.
    `since` is the time up to which progress was recorded before, by default the now of the plan.
    Raises `InputError` if the shop has an error other than in its pins, or counts time in another way.
    """
    require_valid(with_pins(shop, {}))
    if shop.clock and not counts_time_alike(shop, plan.shop):
        raise InputError("The clock has changed since this plan was made, so its times no longer hold: solve again.")
    since = plan.shop.now if since is None else since
    if progress is None:
        progress = as_planned(plan, shop, since) if shop.now > since else {}
    recorded = with_set_ups(plan, shop, with_progress(shop, progress), since)
    shop, notes = _after_new_stops(plan, recorded, working_times(shop))
    now, planned, pins = to_ticks(shop.now), in_order(assignments_for(shop, plan)), pins_of(shop)
    undone = [task for task, pin in pins.items() if now <= pin.start < to_ticks(plan.shop.now)]
    review = _PinReview(plan, shop, {task: pins[task] for task in pins.keys() - undone})
    review.notes[:0] = [*_through_new_stops(plan, shop, progress), *notes]
    if undone:
        review.notes.append(f"Now has gone back, so {len(undone):,} of the started operations are no longer pinned.")
    # Last in turn, new work goes into gaps and pushes nothing aside.
    tasks = tasks_of(shop)
    wanted = planned | {
        task: at for task, at in pins.items() if task not in planned and at.machine in tasks[task].modes
    }
    new = [task for task in range(len(tasks)) if task not in wanted]
    while True:
        try:
            return Update(fit(with_pins(shop, review.kept), review.kept, wanted, new).plan(), review.notes)
        except OutOfReachError as error:
            if not review.kept.keys() >= set(error.tasks):
                raise
            review.free(error.tasks, error.cause)


def _after_new_stops(plan: Plan, shop: Shop, calendars: Sequence[WorkingTime]) -> tuple[Shop, list[str]]:
    """Rule 10: a stop that the plan did not know of pauses or restarts the work under way that it cuts into.

    An end that has been corrected since the plan was made is taken to allow for the stop.
    """
    old_calendars, planned, now = calendars_in(plan, shop), slots_for(shop, plan), to_ticks(shop.now)
    estimates: dict[int, Fact | None] = {}
    notes, set_ups = [], {}
    for number, task in enumerate(tasks_of(shop)):
        if not (fact := task.actual) or number not in planned or fact.end <= now:
            continue
        (start, end, machine), slot = fact, planned[number]
        old, new = old_calendars[machine], calendars[machine]
        is_estimate = (
            end in (slot.end, old.finish(start, task.modes.get(machine, 0))) and (start, machine) == slot.assignment
        )
        begin = max(0, start)
        work = old.worked(begin, end)
        if not is_estimate or new.worked(begin, end) >= work:
            continue
        name, place = task_name(shop, number, machine), shop.machines[machine].name
        if new.resumable:
            fact = estimates[number] = Fact(start, new.after_working(begin, work), machine)
            notes.append(
                f"{name} pauses while {place} is stopped, and now ends at {format_ticks(fact.end, shop.clock)}."
            )
        else:
            stop = next(span for span in new.breaks(begin, end) if old.worked(*span))[0]
            estimates[number] = None
            if has_changeovers(shop.machines[machine]):
                set_ups[machine] = {"set_up_for": task.family}
            cause = f"{place} stops at {format_ticks(stop, shop.clock)} and cannot resume work"
            notes.append(f"{name} restarts from the beginning: {cause}.")
    return (change(with_progress(shop, estimates), "machines", set_ups) if estimates else shop), notes


def _through_new_stops(plan: Plan, shop: Shop, progress: Facts) -> Iterator[str]:
    old, new, planned = calendars_in(plan, shop), working_times(shop), slots_for(shop, plan)
    for task, fact in progress.items():
        if not (fact and task in planned and fact[:2] == planned[task][:2] and fact.end <= to_ticks(shop.now)):
            continue
        if fact.start >= 0 and new[fact.machine].worked(*fact[:2]) < old[fact.machine].worked(*fact[:2]):
            name = task_name(shop, task, fact.machine)
            yield f"{name} is recorded as done as planned, although its machine stopped within that time."


class _PinReview:
    """Goes through the pins from the earliest, and keeps those that can still hold."""

    def __init__(self, plan: Plan, shop: Shop, pins: Assignments) -> None:
        self._shop, self._table = shop, Timetable(shop)
        self._old_calendars = calendars_in(plan, shop)
        self.kept = in_order({task: pins[task] for task in sorted(pins) if task not in self._table.slots})
        self.notes: list[str] = []
        for task, pin in list(self.kept.items()):
            self._judge(self._table.slot(task, *pin))

    def free(self, tasks: Iterable[int], cause: str) -> None:
        for task in tasks:
            start, machine = self.kept.pop(task)
            verdict = "cannot have started at" if start < to_ticks(self._shop.now) else "loses its pin at"
            name = task_name(self._shop, task, machine)
            self.notes.append(f"{name} {verdict} {self._moment(start)} and is planned again: {cause}.")

    def _judge(self, slot: Slot) -> None:
        shop, table, (start, end, task, machine) = self._shop, self._table, slot
        if machine not in table.tasks[task].modes:
            self.free([task], "that machine cannot do it")
            return
        name, place, stop = task_name(shop, task, machine), shop.machines[machine].name, table.stop_in_the_way(slot)
        if start < table.limits(task)[0].until:
            self.free([task], "the job is released later")
        elif stop == start:
            self.free([task], f"{place} is stopped then")
        elif holders := table.overlapping(slot):
            self.free([task], f"{task_name(shop, holders[-1].task, holders[-1].machine)} has not ended by then")
        elif stop is None:
            table.put(slot)
            if end > self._old_calendars[machine].finish(start, table.tasks[task].modes[machine]):
                self.notes.append(f"{name} pauses while {place} is stopped, and now ends at {self._moment(end)}.")
        elif start >= to_ticks(shop.now):
            self.free([task], f"it would run into the stop at {self._moment(stop)}")
        else:
            del self.kept[task]
            cause = f"{place} stops at {self._moment(stop)} and cannot resume work"
            self.notes.append(f"{name} restarts from the beginning: {cause}.")

    def _moment(self, ticks: int) -> str:
        return format_ticks(ticks, self._shop.clock)
