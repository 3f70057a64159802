"""One question to CP-SAT: the least of a weighted sum of the two goals."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ossp_engine.kernels.arrays import NEVER, Ints
from ossp_engine.kernels.decoding import decode, new_floor
from ossp_engine.solvers.archive import Schedule
from ossp_engine.solvers.exact.budget import Budget, BudgetSpentError
from ossp_engine.solvers.exact.horizon import horizon_within_tardiness
from ossp_engine.solvers.exact.running import run_model
from ossp_engine.solvers.exact.shop_model import ShopModel
from ossp_engine.solvers.exact.size import LARGEST_NUMBER, BeyondModelError
from ossp_engine.solvers.search import Search

_RECENT_SOLUTIONS = 30


class Goal(NamedTuple):
    """Whole-number prices for a grain of makespan and a step of tardiness, and the latest end allowed."""

    per_makespan: int
    per_tardiness: int
    deadline: int = NEVER


@dataclass(frozen=True)
class Minimiser:
    """Works on the search's true shop, and offers it all that it finds. The archive must hold a schedule."""

    search: Search
    workers: int
    shows_population: bool

    def steps(self, schedule: Schedule) -> int:
        return self.search.instance.tardiness_steps(schedule.tardiness)

    def value(self, goal: Goal, schedule: Schedule) -> int:
        return goal.per_makespan * schedule.makespan + goal.per_tardiness * self.steps(schedule)

    def best(self, goal: Goal) -> Schedule:
        in_time = (item for item in self.search.archive.schedules if item.makespan <= goal.deadline)
        return min(in_time, key=lambda item: self.value(goal, item))

    def horizon(self, goal: Goal, budget: Budget) -> int:
        """A time by which some best schedule for the goal has ended."""
        value = self.value(goal, self.best(goal))
        least_makespan, least_tardiness = self.search.goal_bounds
        limits = [goal.deadline]
        if goal.per_makespan:
            limits.append((value - goal.per_tardiness * least_tardiness) // goal.per_makespan)
        if goal.per_tardiness:
            most_tardiness = (value - goal.per_makespan * least_makespan) // goal.per_tardiness
            limits.append(horizon_within_tardiness(self.search.instance, most_tardiness, budget))
        # A known schedule may idle past these limits, and the model is to hold it.
        return max(min(limits), self.best(goal).makespan)

    def minimise(self, goal: Goal, budget: Budget, on_bound: Callable[[int], None]) -> None:
        """Search until the budget is spent or the least value is proven, reporting lower bounds on it."""
        with suppress(BudgetSpentError):
            model = self._model(goal, budget)
            seed = self.search.seed
            if not run_model(
                model, budget, workers=self.workers, seed=seed, on_schedule=self._offer, on_bound=on_bound
            ):
                raise BeyondModelError  # it holds a known schedule, so this is no proof of anything

    def _model(self, goal: Goal, budget: Budget) -> ShopModel:
        known = self.best(goal)
        value, start = self.value(goal, known), known.start
        if value > LARGEST_NUMBER:
            raise BeyondModelError
        least_makespan, least_tardiness = self.search.goal_bounds
        model = ShopModel(self.search.instance, max(known.makespan, self.horizon(goal, budget)), budget)
        objective = 0
        if goal.per_makespan:
            makespan = model.new_makespan(least_makespan)
            model.model.add_hint(makespan, known.makespan)
            objective += goal.per_makespan * makespan
            if not goal.per_tardiness:
                start = model.break_time_reversal(makespan, start)
        if goal.per_tardiness:
            most = (value - goal.per_makespan * least_makespan) // goal.per_tardiness
            tardiness = model.new_tardiness(least_tardiness, most)
            model.model.add_hint(tardiness, self.steps(known))
            objective += goal.per_tardiness * tardiness
        model.model.add(objective <= value)
        model.model.minimize(objective)
        model.hint(start)
        return model

    def _offer(self, start: Ints) -> None:
        search, arrays = self.search, self.search.arrays
        score = search.instance.score(start)
        # CP-SAT leaves idle time wherever its goal allows; decoding its order takes that out.
        floor = new_floor(arrays)
        packed_score = decode(arrays, arrays.free[np.argsort(start[arrays.free], kind="stable")], floor)
        search.offer(floor.start, *packed_score)
        search.offer(start, *score)
        if self.shows_population:
            search.population = [*search.population[1 - _RECENT_SOLUTIONS :], (*score, search.chart_weight)]
