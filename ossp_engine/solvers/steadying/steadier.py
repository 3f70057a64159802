"""Chooses, for each plan of a run, the steadiest of the schedules that are as good."""

import time
from contextlib import suppress
from dataclasses import replace
from math import inf

import numpy as np

from ossp_engine.kernels.arrays import NOT_PINNED, Ints
from ossp_engine.kernels.decoding import decode, new_floor
from ossp_engine.model.checker import check
from ossp_engine.model.plan import Plan
from ossp_engine.model.run import Run, balanced_index
from ossp_engine.model.units import TICKS_PER_UNIT
from ossp_engine.solvers.continuing import best_of
from ossp_engine.solvers.exact.budget import Budget, BudgetSpentError
from ossp_engine.solvers.exact.size import estimated_size
from ossp_engine.solvers.instance import Instance
from ossp_engine.solvers.search import Search
from ossp_engine.solvers.steadying.aim import NEW, Aim
from ossp_engine.solvers.steadying.restoring import repaired, restored

_LARGEST_FOR_CP_SAT = 4_000
_MOST_SECONDS = 3.0
_EFFORT = 1.0
_SECONDS_AFTER_A_STOP = 0.08


def steadied(run: Run, search: Search, deadline: float) -> Run:
    """The run with plans that move least from the first that the search started from.

    `deadline` is on the performance counter. Plans that it leaves no time for stay as they are.
    """
    now = time.perf_counter()
    grace = now + _SECONDS_AFTER_A_STOP
    if search.iterations is None:
        deadline = min(deadline, now + _MOST_SECONDS)
    quick = Budget(lambda: search.stop.is_set() and time.perf_counter() > grace, max(deadline, grace))
    steadier = _Steadier(search)
    shown = run.plans[balanced_index(run.plans)]
    plans = sorted(run.plans, key=lambda plan: abs(plan.makespan - shown.makespan))
    tasks = steadier.by_rule(plans, quick)
    if estimated_size(steadier.instance) <= _LARGEST_FOR_CP_SAT:
        budget = Budget(search.stop.is_set, deadline, inf if search.iterations is None else _EFFORT)
        tasks = [
            (aim, steadier.exactly(aim, start, budget.part(budget.left / (len(tasks) - done)), quick))
            for done, (aim, start) in enumerate(tasks)
        ]
    for index, (_, start) in enumerate(tasks):
        if not np.array_equal(start, steadier.found[index]):
            plans[index] = steadier.plan(start)
    return replace(run, plans=best_of(plans, run.weight), seconds=round(search.seconds, 5))


class _Steadier:
    """Works on a grid fine enough for the old starts, which a planner may have put anywhere."""

    def __init__(self, search: Search) -> None:
        self._search, coarse = search, search.instance
        old = _ticks(coarse, search.start_from[0])
        grain = int(np.gcd.reduce(old[old != NEW], initial=coarse.grain))
        self.instance = coarse if grain == coarse.grain else Instance.of(coarse.shop, grain)
        self._old = old // grain
        self.found: list[Ints] = []

    def plan(self, start: Ints) -> Plan:
        return self.instance.plan(start, *self.instance.score(start))

    def by_rule(self, plans: list[Plan], budget: Budget) -> list[tuple[Aim, Ints]]:
        instance, old = self.instance, self._old
        self.found = [_ticks(instance, plan) // instance.grain for plan in plans]
        aims = [
            Aim(instance, old, self._search.weight, makespan, instance.tardiness_steps(tardiness))
            for makespan, tardiness in map(instance.score, self.found)
        ]
        pins = instance.arrays.pin
        unmoved = np.where(pins == NOT_PINNED, old, pins)
        keeps = [NEW not in unmoved and aim.admits(unmoved) for aim in aims]
        if any(keeps) and check(self.plan(unmoved)):
            keeps = [False] * len(aims)
        repairs: list[Ints] | None = None
        tasks = []
        for aim, found, keep in zip(aims, self.found, keeps, strict=True):
            if keep or budget.is_spent():
                tasks.append((aim, unmoved if keep else found))
                continue
            choices = [restored(aim, found, budget)]
            if repairs is None:
                repairs = self._repairs(budget)
            choices += [restored(aim, start, budget) for start in repairs if aim.admits(start)]
            tasks.append((aim, min(choices, key=aim.movement)))
        return tasks

    def exactly(self, aim: Aim, start: Ints, budget: Budget, quick: Budget) -> Ints:
        free = self.instance.arrays.free
        if budget.is_spent() or not np.any((start != aim.old)[free] & (aim.old[free] != NEW)):
            return start
        from ossp_engine.solvers.steadying.least import least_moved

        # CP-SAT leaves new operations anywhere; restoring starts them as early as they can.
        return restored(aim, least_moved(aim, start, budget, self._search.threads, self._search.seed), quick)

    def _repairs(self, budget: Budget) -> list[Ints]:
        """Valid schedules in the old order: packed, pushed on, and with only the misfits moved."""
        search, arrays = self._search, self._search.arrays
        order, floor = search.instance.order(search.start_from[0]), new_floor(arrays)
        decode(arrays, order[arrays.pin[order] == NOT_PINNED], floor)
        repairs = [floor.start * (search.instance.grain // self.instance.grain)]
        with suppress(BudgetSpentError):
            for pushes in True, False:
                if (start := repaired(self.instance, self._old, order, budget, pushes=pushes)) is not None:
                    repairs.append(start)
        return repairs


def _ticks(instance: Instance, plan: Plan) -> Ints:
    starts = instance.starts_in(plan)
    return np.where(starts >= 0, np.rint(starts * TICKS_PER_UNIT), NEW).astype(np.int64)
