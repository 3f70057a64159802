"""A plan as arrays of bars, and the rows that they lie in. No pixel, no widget and no painting."""

from datetime import datetime, time
from functools import cached_property
from itertools import chain, groupby
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ossp_engine.model.changeovers import Changeover, changeovers_in
from ossp_engine.model.matching import assignments_for
from ossp_engine.model.plan import Plan
from ossp_engine.model.shop import Shop, transfer_time
from ossp_engine.model.tasks import has_changeovers, machine_names, tasks_of
from ossp_engine.model.units import TICKS_PER_UNIT
from ossp_engine.model.working_time import WorkingTime, merge_spans, working_times
from ossp_gui.gantt.choice import Choice, choice_of
from ossp_gui.gantt.folding import UNFOLDED, Folding, Spans, gaps_between, hour_of, opening_hours
from ossp_gui.widgets.arrangement import natural_key

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

_MOST_WEEKS_FOLDED, _WEEKS_ROUND_A_PLAN = 156, 26
_MOSTLY_PAST = 0.5


def machines_by_centre(shop: Shop) -> list[int]:
    """The shop's order, but each work centre's machines stand together, where the first of them is."""
    groups = machine_names(shop).groups
    return sorted(range(len(shop.machines)), key=lambda index: groups.get(shop.machines[index].group, [index])[0])


class ShopFigures:
    """What all plans of one shop share, by task and by job. A missing due date is NaN, which is never exceeded."""

    def __init__(self, shop: Shop) -> None:
        self.shop, self.tasks, self.calendars = shop, tasks_of(shop), working_times(shop)
        self.job = np.array([task.job for task in self.tasks], np.intp)
        self.position = np.array([task.position for task in self.tasks], np.intp)
        self.wait = np.array([task.wait for task in self.tasks], float) / TICKS_PER_UNIT
        self.is_pinned = np.array([task.pin is not None for task in self.tasks], bool)
        self.facts = {number: task.actual for number, task in enumerate(self.tasks) if task.actual}
        self.due = np.array([job.due for job in shop.jobs], float)
        self.release = np.array([job.release for job in shop.jobs], float)
        self.has_changeovers = any(map(has_changeovers, shop.machines))
        self.has_routings = any(job.operations is not None for job in shop.jobs)
        lengths = [len(shop.machines if job.operations is None else job.operations) for job in shop.jobs]
        self._entry = np.cumsum([0, *lengths])[self.job] + self.position  # in a plan's rows, laid end to end
        self._matrix_work: Floats | None = None
        if not self.has_routings:
            self._matrix_work = self.work_on(self.position)

    def assigned_in(self, plan: Plan) -> tuple[Floats, Indices]:
        """Each task's start and machine in a plan for this shop or for an edit of it. The start is NaN for none."""
        if plan.shop is not self.shop:
            starts, machines = np.full(len(self.tasks), np.nan), np.zeros(len(self.tasks), np.intp)
            known = assignments_for(self.shop, plan)
            starts[list(known)] = [assignment.start / TICKS_PER_UNIT for assignment in known.values()]
            machines[list(known)] = [assignment.machine for assignment in known.values()]
            return starts, machines
        starts, machines = np.array(list(chain.from_iterable(plan.start)), float)[self._entry], self.position.copy()
        if plan.machine:
            matrix, pairs = range(len(self.shop.machines)), zip(self.shop.jobs, plan.machine, strict=True)
            rows = (matrix if job.operations is None else row or () for job, row in pairs)
            machines = np.fromiter(chain.from_iterable(rows), np.intp)[self._entry]
        for task, fact in self.facts.items():
            starts[task], machines[task] = fact.start / TICKS_PER_UNIT, fact.machine
        return starts, machines

    def work_on(self, machines: Indices) -> Floats:
        """Each task's time on these machines; for history, the time that it took."""
        if self._matrix_work is not None:
            return self._matrix_work
        times = [task.modes.get(machine, 0) for task, machine in zip(self.tasks, machines.tolist(), strict=True)]
        for task, fact in self.facts.items():
            times[task] = fact.end - fact.start
        return np.array(times, float) / TICKS_PER_UNIT

    @cached_property
    def has_alternatives(self) -> bool:
        """Whether any operation has a choice of machines."""
        return self.has_routings and any(len(task.modes) > 1 for task in self.tasks)

    @cached_property
    def families(self) -> list[str]:
        """Sorted, so that a family keeps its colour when the jobs change places. No family comes last."""
        return sorted({task.family for task in self.tasks}, key=lambda name: (not name, natural_key(name), name))

    @cached_property
    def family(self) -> Indices:
        places = {name: index for index, name in enumerate(self.families)}
        return np.array([places[task.family] for task in self.tasks], np.intp)

    @cached_property
    def overtime(self) -> list[tuple[tuple[float, float], ...]]:
        """By machine. Without shifts it changes nothing, and is left out."""
        return [
            item.overtime if hours.week else () for item, hours in zip(self.shop.machines, self.calendars, strict=True)
        ]

    @cached_property
    def common_calendar(self) -> WorkingTime:
        """The shifts and one-off stops that hold for every machine. It is open during anyone's overtime."""
        first, *others = self.calendars
        stops = tuple(sorted(set(first.stops).intersection(*(other.stops for other in others))))
        if all(other.shifts == first.shifts for other in others):
            overtime = merge_spans(span for calendar in self.calendars for span in calendar.overtime)
            return WorkingTime(week=first.week, shifts=first.shifts, stops=stops, overtime=overtime)
        return WorkingTime(stops=stops)


class Changeovers(NamedTuple):
    """One entry for each changeover of a plan. `bar` is the operation that it prepares."""

    bar: Indices
    start: Floats
    end: Floats
    work: Floats
    is_paused: Flags


class Timeline:
    """One entry for each operation, by job and then in turn, history first. Passing the timeline before saves work.

    A job leaves a bar at `end + wait`, and is at its next machine a `transfer` later.
    """

    def __init__(self, plan: Plan, before: Self | None = None) -> None:
        self.plan = plan
        self.shop = plan.shop
        self.figures: ShopFigures = before.figures if before and before.shop is plan.shop else ShopFigures(plan.shop)
        figures, (starts, machines) = self.figures, self.figures.assigned_in(plan)
        work, is_actual = figures.work_on(machines), np.zeros(len(starts), bool)
        is_actual[list(figures.facts)] = True
        turns = [np.where(is_actual, np.round(starts + work, 3), starts), ~is_actual] if figures.facts else [starts]
        order = np.lexsort((*turns, figures.job))
        self.task: Indices = order[~np.isnan(starts[order])]
        self.job: Indices = figures.job[self.task]
        self.machine: Indices = machines[self.task]
        self.start: Floats = starts[self.task]
        self.work: Floats = work[self.task]
        self.is_pinned: Flags = figures.is_pinned[self.task]
        self.is_actual: Flags = is_actual[self.task]
        self.end, self.is_paused = self._ends()
        # Between two operations that have happened, no wait and no transfer is planned.
        goes_on = self.job[:-1] == self.job[1:]
        self._leaving = np.flatnonzero(goes_on & ~self.is_actual[1:])
        self.wait: Floats = figures.wait[self.task]
        self.wait[:-1][goes_on & self.is_actual[1:]] = 0
        self._first_bar = np.searchsorted(self.job, np.arange(len(self.shop.jobs) + 1))
        self.finish = np.full(len(self.shop.jobs), np.nan)
        np.fmax.at(self.finish, self.job, np.round(self.end + self.wait, 3))
        self.late_by: Floats = np.fmax(0, np.round(self.finish - self.figures.due, 3))

    @property
    def late_count(self) -> int:
        return int(np.count_nonzero(self.late_by))

    @cached_property
    def is_done(self) -> Flags:
        """Other bars with actual times are under way."""
        return self.is_actual & (self.end <= self.shop.now)

    @cached_property
    def transfer(self) -> Floats:
        """The transfer that follows each bar."""
        shop, times, bars = self.shop, np.zeros(len(self.job)), self._leaving
        moves = zip(self.job[bars].tolist(), self.machine[bars].tolist(), self.machine[bars + 1].tolist(), strict=True)
        times[bars] = [transfer_time(shop, shop.jobs[job], source, target) for job, source, target in moves]
        return times

    @cached_property
    def changeover_before(self) -> dict[int, Changeover]:
        """By bar."""
        if not self.figures.has_changeovers:
            return {}
        bars = {task: bar for bar, task in enumerate(self.task.tolist())}
        return {bars[changeover.task]: changeover for changeover in changeovers_in(self.plan)}

    @cached_property
    def changeovers(self) -> Changeovers:
        rows = [(bar, item.start, item.end, item.work) for bar, item in self.changeover_before.items()]
        bar, start, end, work = np.array(rows, np.int64).reshape(-1, 4).T
        return Changeovers(bar, start / TICKS_PER_UNIT, end / TICKS_PER_UNIT, work / TICKS_PER_UNIT, end > start + work)

    @property
    def begin(self) -> float:
        """When the first operation or changeover starts. History may start before time 0."""
        return float(np.r_[self.start, self.changeovers.start].min(initial=self.plan.makespan or 1))

    @cached_property
    def extent(self) -> tuple[float, float]:
        """The time that shows the whole plan. A long idle beginning is left out."""
        last = self.plan.makespan or 1
        first = min(self.begin, self.shop.now or last)
        margin = 0.02 * (last - first)
        if first < 0:
            return first - margin, last + margin
        return (max(0, first - margin), last + margin) if 0.25 * last < first < last else (0, 1.02 * last)

    @property
    def reach(self) -> tuple[float, float]:
        """How far a chart zooms out: from time 0 or earlier history, past the plan's end to the last due date."""
        return min(0.0, self.extent[0]), max(self.extent[1], 1.02 * float(np.nanmax(self.figures.due, initial=0)))

    @cached_property
    def folding(self) -> Folding:
        return Folding.between(self.open_time(), self.shop.clock)

    def time_to_come(self) -> tuple[float, float] | None:
        """From a little before now to the end, if most of the plan is the past but not all of it."""
        if not self.shop.clock or self.shop.now - self.extent[0] < 24 * hour_of(self.shop.clock):
            return None  # a few hours of history leave room enough
        first, now, last = (float(self.folding.position(at)) for at in (self.extent[0], self.shop.now, self.extent[1]))
        if self.shop.now >= self.plan.makespan or now - first < _MOSTLY_PAST * (last - first):
            return None
        return float(self.folding.time(now - (last - now) / 6)), self.extent[1]

    def open_time(self) -> Spans:
        """When a machine is open or history ran. Without shifts, and in a plan of many years, that is always."""
        calendars, (first, last), (origin, horizon) = self.figures.calendars, self.extent, self.reach
        week = max(calendar.week for calendar in calendars) / TICKS_PER_UNIT
        if last - first > _MOST_WEEKS_FOLDED * week:
            return np.array([[-np.inf, np.inf]])
        margin = _WEEKS_ROUND_A_PLAN * week
        end = min(max(horizon, self.shop.now), last + margin) + 2 * week
        hours = opening_hours(calendars, max(origin, first - margin) - week, end)
        if not self.figures.facts:
            return hours
        history = np.column_stack([self.start, self.end])
        # Recorded work is taken to have paused over each night that it spans whole.
        closed, ran = gaps_between(hours), [hours]
        for start, end in history[self.is_actual].tolist():
            cut = closed[
                (closed[:, 1] > start) & (closed[:, 0] < end) & ((closed[:, 0] < start) | (closed[:, 1] > end))
            ]
            ran.append(np.clip(cut, start, end))
        return np.concatenate(ran)

    def today(self) -> tuple[datetime, datetime] | None:
        """The midnight that begins the day of now, and that of the first day from then on with some open time."""
        if (clock := self.shop.clock) is None:
            return None
        try:
            day = datetime.combine(clock.date_at(self.shop.now), time())
            opens = self.folding.next_open(clock.time_at(day))
            is_closed = opens >= clock.time_at(day) + 24 * hour_of(clock)
            return day, datetime.combine(clock.date_at(opens), time()) if is_closed else day
        except OverflowError:  # past the year 9999
            return None

    def assigned_in(self, other: Plan) -> tuple[Floats, Indices]:
        """Each bar's start and machine in another plan."""
        starts, machines = self.figures.assigned_in(other)
        return starts[self.task], machines[self.task]

    def route(self, job: int) -> range:
        return range(self._first_bar[job], self._first_bar[job + 1])

    def bar_of_task(self, task: int) -> int | None:
        return next((bar for bar in self.route(self.figures.job[task]) if self.task[bar] == task), None)

    def bar_of(self, choice: Choice) -> int | None:
        """The chosen operation, wherever it runs. With none chosen, the job's first visit to the machine."""
        job, machine, operation = choice
        if job is None:
            return None
        if operation is None or self.shop.jobs[job].operations is None:
            return next((bar for bar in self.route(job) if self.machine[bar] == machine), None)
        return next((bar for bar in self.route(job) if self.figures.position[self.task[bar]] == operation), None)

    def choice_of(self, bar: int) -> Choice:
        return choice_of(self.shop, int(self.task[bar]), int(self.machine[bar]))

    def settled(self, choice: Choice) -> Choice:
        """The choice with the machine that its operation has in this plan."""
        return choice if (bar := self.bar_of(choice)) is None else self.choice_of(bar)

    def _ends(self) -> tuple[Floats, Flags]:
        start, work = (np.rint(times * TICKS_PER_UNIT).astype(np.int64) for times in (self.start, self.work))
        end = start + work
        for machine, calendar in enumerate(self.figures.calendars):
            if calendar.resumable:
                bars = np.flatnonzero((self.machine == machine) & ~self.is_actual)
                end[bars] = list(map(calendar.finish, start[bars].tolist(), work[bars].tolist()))
        return end / TICKS_PER_UNIT, end > start + work


class Rows:
    """A timeline laid out by machine or by job. A bar's `kind` is the other of the two: its label, and its colour
    unless that goes `by_family`. `owners` has each row's job or machine, and `row_of` is the way back.
    """

    def __init__(self, timeline: Timeline, by_job: bool, by_family: bool = False) -> None:
        shop = timeline.shop
        jobs, machines = [job.name for job in shop.jobs], [item.name for item in shop.machines]
        self.timeline = timeline
        self.by_job = by_job
        self.by_family = by_family and any(timeline.figures.families)
        self.owners = list(range(len(jobs))) if by_job else machines_by_centre(shop)
        self.row_of: Indices = np.argsort(self.owners)
        self.names = jobs if by_job else [machines[machine] for machine in self.owners]
        self.kind_names, self.kind = (machines, timeline.machine) if by_job else (jobs, timeline.job)
        self.row: Indices = timeline.job if by_job else self.row_of[timeline.machine]
        self.centres: dict[str, range] = {}  # the rows of each work centre
        for centre, members in groupby(() if by_job else self.owners, lambda machine: shop.machines[machine].group):
            if centre:
                own = self.row_of[list(members)].tolist()
                self.centres[centre] = range(own[0], own[-1] + 1)

    @property
    def colour(self) -> Indices:
        return self.timeline.figures.family[self.timeline.task] if self.by_family else self.kind

    def row_chosen(self, choice: Choice) -> int | None:
        owner = choice.job if self.by_job else choice.machine
        return None if owner is None else int(self.row_of[owner])

    def in_row(self, row: int) -> Indices:
        bars = np.flatnonzero(self.row == row)
        return bars[np.argsort(self.timeline.start[bars])]

    def nearest(self, row: int, moment: float, folding: Folding = UNFOLDED) -> tuple[int, float] | None:
        """The row's bar nearest to a moment, and how far off along the axis. Of history that overlaps, the shortest."""
        bars = self.in_row(row)
        if not len(bars):
            return None
        start, end, at = map(folding.position, (self.timeline.start[bars], self.timeline.end[bars], moment))
        distances = np.maximum(start - at, at - end)
        if len(inside := bars[distances < 0]):
            return int(inside[self.timeline.work[inside].argmin()]), 0.0
        return int(bars[distances.argmin()]), max(0.0, float(distances.min()))
