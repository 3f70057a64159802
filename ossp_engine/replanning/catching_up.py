"""Brings a plan up to date with what has happened in its shop: time has passed, a machine is down, a job has come."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from ossp_engine.model.clock import format_moment
from ossp_engine.model.plan import Plan
from ossp_engine.model.problems import InputError
from ossp_engine.model.shop import Shop
from ossp_engine.model.units import from_ticks, to_ticks
from ossp_engine.model.validation import require_valid
from ossp_engine.model.working_time import working_times
from ossp_engine.replanning.changes import starts_for
from ossp_engine.replanning.pinning import with_pins
from ossp_engine.replanning.settling import Cell, OutOfReachError, Starts, operation_name, pins_in, settle, starts_in


class Update(NamedTuple):
    """A valid plan, whose shop has the new pins, and a sentence for each pin that the news has touched."""

    plan: Plan
    notes: list[str]


def catch_up(plan: Plan, shop: Shop) -> Update:
    """Fit `plan` to `shop`, an edit of its own. What starts before `shop.now` is pinned, if it can have run.

    Raises `InputError` if the shop has an error other than in its pins, or counts time in another way.
    """
    require_valid(with_pins(shop, {}))
    if shop.clock and plan.shop.clock and shop.clock != plan.shop.clock:
        raise InputError("The clock has changed since this plan was made, so its times no longer hold: solve again.")
    now, starts = to_ticks(shop.now), starts_in(starts_for(shop, plan))
    pins = {(job, machine): at for (job, machine), at in pins_in(shop).items() if shop.jobs[job].processing[machine]}
    undone = [cell for cell, at in pins.items() if now <= at < to_ticks(plan.shop.now)]
    claims = {cell: at for cell, at in starts.items() if at < now} | {c: pins[c] for c in pins.keys() - undone}
    # Last in turn, new work goes into gaps and pushes nothing aside.
    new = ((index, m) for index, job in enumerate(shop.jobs) for m, work in enumerate(job.processing) if work)
    wanted = starts | {cell: pins.get(cell, 0) for cell in new if cell not in starts}
    review = _Review(plan, shop, claims)
    if undone:
        review.notes.append(f"Now has gone back, so {len(undone):,} of the started operations are no longer pinned.")
    while True:
        try:
            return Update(settle(with_pins(shop, review.kept), review.kept, wanted), review.notes)
        except OutOfReachError as error:
            review.free(error.cells, "the job cannot get there in time")


class _Review:
    """Goes through the pins from the earliest, and keeps those that can still hold."""

    def __init__(self, plan: Plan, shop: Shop, claims: Starts) -> None:
        self._shop, self._calendars = shop, working_times(shop)
        old = {machine.name: machine for machine in plan.shop.machines}
        old_machines = tuple(old.get(machine.name, machine) for machine in shop.machines)
        self._old_calendars = working_times(replace(plan.shop, machines=old_machines))
        self._last_of_job: dict[int, tuple[int, Cell]] = {}
        self._last_of_machine: dict[int, tuple[int, Cell]] = {}
        self.kept = dict(sorted(claims.items(), key=lambda claim: (claim[1], claim[0])))
        self.notes: list[str] = []
        for cell, start in list(self.kept.items()):
            self._judge(cell, start)

    def free(self, cells: Iterable[Cell], cause: str) -> None:
        for cell in cells:
            start = self.kept.pop(cell)
            verdict = "cannot have started at" if start < to_ticks(self._shop.now) else "loses its pin at"
            name = operation_name(self._shop, cell)
            self.notes.append(f"{name} {verdict} {self._moment(start)} and is planned again: {cause}.")

    def _judge(self, cell: Cell, start: int) -> None:
        shop, (job, machine) = self._shop, cell
        calendar, work = self._calendars[machine], to_ticks(shop.jobs[job].processing[machine] or 0)
        name, place = operation_name(shop, cell), shop.machines[machine].name
        holders = filter(None, (self._last_of_job.get(job), self._last_of_machine.get(machine)))
        if start < max(0, to_ticks(shop.jobs[job].release)):
            self.free([cell], "the job is released later")
        elif not calendar.allows(start, 1):
            self.free([cell], f"{place} is stopped then")
        elif holder := next((other for until, other in holders if until > start), None):
            self.free([cell], f"{operation_name(shop, holder)} has not ended by then")
        elif calendar.allows(start, work):
            end = calendar.finish(start, work)
            self._last_of_job[job] = self._last_of_machine[machine] = end, cell
            if end > self._old_calendars[machine].finish(start, work):
                self.notes.append(f"{name} pauses while {place} is stopped, and now ends at {self._moment(end)}.")
        else:
            stop = self._moment(next(calendar.breaks(start, start + work))[0])
            if start >= to_ticks(shop.now):
                self.free([cell], f"it would run into the stop at {stop}")
                return
            del self.kept[cell]
            self.notes.append(f"{name} restarts from the beginning: {place} stops at {stop} and cannot resume work.")

    def _moment(self, ticks: int) -> str:
        return format_moment(from_ticks(ticks), self._shop.clock)
