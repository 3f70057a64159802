"""A shop in whole numbers, as the peers' models need it. It shares nothing with the product's own CP-SAT model."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby, pairwise, product
from math import gcd, inf
from typing import Any, NamedTuple

from ossp_engine.model.placement import Timetable
from ossp_engine.model.plan import Plan
from ossp_engine.model.shop import Shop
from ossp_engine.model.tasks import changeover_time, has_changeovers, task_ranges
from ossp_engine.model.units import TICKS_PER_UNIT, to_ticks
from ossp_engine.solvers.first_plan import first_plan

_LARGEST_PRICE = 10**6


class PeerModel(NamedTuple):
    """A CP-SAT model, with an expression for each task's start and one for the index of its machine."""

    model: Any
    starts: list[Any]
    machines: list[Any]


class PeerJob(NamedTuple):
    """`steps` groups the tasks that have a step, in order. `price` is the cost of ending a grain late."""

    tasks: range
    steps: list[list[int]]
    release: int
    due: int
    price: int

    @property
    def is_chain(self) -> bool:
        """Whether its tasks can run in only one order."""
        return len(self.tasks) in (1, len(self.steps))

    @property
    def precedences(self) -> list[tuple[int, int]]:
        return [pair for before, after in pairwise(self.steps) for pair in product(before, after)]

    @property
    def first_tasks(self) -> list[int]:
        """Those that may come first."""
        return self._without(self.steps[1:])

    @property
    def last_tasks(self) -> list[int]:
        return self._without(self.steps[:-1])

    @property
    def neighbours(self) -> list[tuple[int, int]]:
        """The pairs of tasks of which the second may directly follow the first."""
        rank = {task: index for index, step in enumerate(self.steps) for task in step}
        pairs = ((a, b) for a in self.tasks for b in self.tasks if a != b)
        return [(a, b) for a, b in pairs if a not in rank or b not in rank or rank[b] - rank[a] in (0, 1)]

    def _without(self, steps: Sequence[list[int]]) -> list[int]:
        return sorted(set(self.tasks).difference(*steps))


class PeerShop:
    """Times are in grains, the largest number of ticks that divides them all. The shop has no pins and no history."""

    def __init__(self, shop: Shop, weight: float) -> None:
        self._shop, self._table = shop, Timetable(shop)
        self.grain = grain = _grain(self._table)
        self.now = self._table.now // grain
        self.calendars = [calendar.in_grains(grain) for calendar in self._table.calendars]
        self.tasks = [
            task._replace(modes={m: work // grain for m, work in task.modes.items()}, wait=task.wait // grain)
            for task in self._table.tasks
        ]
        self.tasks_on: list[list[int]] = [[] for _ in shop.machines]
        for number, task in enumerate(self.tasks):
            for machine in task.modes:
                self.tasks_on[machine].append(number)

        weights = [0 if job.due is None else to_ticks(job.weight) for job in shop.jobs]
        unit, exact = gcd(*weights) or 1, Fraction(str(weight))
        exact /= exact + (1 - exact) * Fraction(unit, TICKS_PER_UNIT)
        share = exact.limit_denominator(_LARGEST_PRICE)
        self.has_exact_prices = share == exact
        self.makespan_price, per_unit = share.numerator, share.denominator - share.numerator
        self._jobs = {
            index: PeerJob(
                own,
                self._steps(own),
                release=self._table.soonest(own[0]) // grain,
                due=to_ticks(job.due or 0) // grain,
                price=per_unit * weights[index] // unit,
            )
            for index, (job, own) in enumerate(zip(shop.jobs, task_ranges(shop), strict=True))
            if own
        }
        self.jobs = list(self._jobs.values())

    def has_stops(self, machine: int) -> bool:
        calendar = self.calendars[machine]
        return bool(calendar.period or calendar.week or calendar.stops)

    def pauses(self, machine: int) -> bool:
        return self.calendars[machine].resumable and self.has_stops(machine)

    def transfers(self, before: int, after: int) -> dict[tuple[int, int], int]:
        """The transfer time between two tasks of a job, for each pair of their machines."""
        pairs = product(self.tasks[before].modes, self.tasks[after].modes)
        return {pair: self._table.transfer(before, *pair) // self.grain for pair in pairs}

    def has_transfers(self, job: PeerJob) -> bool:
        matrix = self._shop.jobs[self.tasks[job.tasks[0]].job].transfer or self._shop.transfer
        return bool(matrix) and any(any(self.transfers(*pair).values()) for pair in job.neighbours)

    def changeover(self, machine: int, before: int | None, after: int) -> int:
        """The working time between two tasks; after None, before the machine's first."""
        item = self._shop.machines[machine]
        family = item.set_up_for if before is None else self.tasks[before].family
        return changeover_time(item, family, self.tasks[after].family) // self.grain

    def has_changeovers(self, machine: int) -> bool:
        own = {self.tasks[task].family: task for task in self.tasks_on[machine]}.values()
        return has_changeovers(self._shop.machines[machine]) and any(
            self.changeover(machine, before, after) for before in (None, *own) for after in own
        )

    def first_horizon(self) -> int:
        """The sound horizon of a simple plan, but with room for half as much again, or a first plan is hard to find.

        Every stop before the horizon adds to a model, so a shop with stops gets no more than that room at first.
        """
        if (plan := first_plan(self._shop)) is None:
            return self._end_of_any_order()
        roomy = to_ticks(plan.makespan) // self.grain * 3 // 2
        return roomy if self._has_any_stops() else max(roomy, self.sound_horizon(plan))

    def sound_horizon(self, plan: Plan) -> int:
        """A time by which some best plan has ended: a job that ends later costs more than all of this plan."""
        ends = {index: to_ticks(plan.job_ends[index] or 0) // self.grain for index in self._jobs}
        cost = self.makespan_price * max(ends.values())
        cost += sum(job.price * max(0, ends[index] - job.due) for index, job in self._jobs.items())

        def latest_end(job: PeerJob) -> float:
            if not self.makespan_price:
                return job.due + cost // job.price if job.price else inf
            return min(cost // self.makespan_price, (cost + job.price * job.due) // (self.makespan_price + job.price))

        return int(min(max(map(latest_end, self.jobs)), self._end_of_any_order()))

    def _has_any_stops(self) -> bool:
        return any(own and self.has_stops(machine) for machine, own in enumerate(self.tasks_on))

    def _end_of_any_order(self) -> int:
        """No plan in which each task starts as early as its turn allows ends later than one task after another."""
        transfer = max(_transfer_times(self._shop), default=0) // self.grain
        changeover = max(_changeover_times(self._shop)) // self.grain
        end = max(job.release for job in self.jobs)
        if not self._has_any_stops():
            return end + sum(transfer + changeover + max(task.modes.values()) + task.wait for task in self.tasks)
        # With stops the order matters, so each task counts as the slowest. Work that needs overtime ends with that.
        wait = max(task.wait for task in self.tasks)
        end = max([end, *(calendar.overtime[-1][1] for calendar in self.calendars if calendar.overtime)]) + wait
        longest = [
            (calendar, work)
            for machine, (calendar, own) in enumerate(zip(self.calendars, self.tasks_on, strict=True))
            if (work := max(filter(calendar.can_ever_do, (self.tasks[task].modes[machine] for task in own)), default=0))
        ]
        for _ in self.tasks if longest else ():
            end = wait + max(
                calendar.finish(calendar.earliest_start(calendar.after_working(end + transfer, changeover), work), work)
                for calendar, work in longest
            )
        return end

    def _steps(self, own: range) -> list[list[int]]:
        stepped = sorted((step, task) for task in own if (step := self.tasks[task].step) is not None)
        return [[task for _, task in group] for _, group in groupby(stepped, lambda pair: pair[0])]


def _grain(table: Timetable) -> int:
    shop = table.shop
    return gcd(
        table.now,
        *(calendar.grain for calendar in table.calendars),
        *{time for task in table.tasks for time in (task.wait, *task.modes.values())},
        *{to_ticks(time or 0) for job in shop.jobs for time in (job.release, job.due)},
        *_transfer_times(shop),
        *_changeover_times(shop),
    )


def _transfer_times(shop: Shop) -> set[int]:
    matrices = [shop.transfer, *(job.transfer for job in shop.jobs)]
    return set(map(to_ticks, {time or 0 for matrix in matrices for row in matrix or () for time in row}))


def _changeover_times(shop: Shop) -> set[int]:
    listed = {time for machine in shop.machines for row in machine.changeovers.values() for time in row.values()}
    return set(map(to_ticks, listed | {machine.changeover for machine in shop.machines}))
