"""The search for a short makespan: short rounds of dispatching by work left, and of moving operations.

Which rule and temperature suit a shop varies too much to predict, so each round draws its own.
"""

import numpy as np

from ossp_engine.kernels.dispatching import Rule, new_dispatcher
from ossp_engine.kernels.goal import Goal
from ossp_engine.solvers.auto.for_tardiness import best_start, depth, heat_share
from ossp_engine.solvers.auto.lane import Aim, Lane
from ossp_engine.solvers.auto.pacing import Work

_ROUND_SECONDS_PER_OPERATION = 0.001
_ROUND_GROWTH = 1.15


def makespan_aim(lane: Lane, weight: float, margin: float) -> Aim:
    """Overshoot stands in for the makespan; its target is `margin` mean operations below the best plan's."""
    search = lane.search

    def goal() -> Goal:
        best = search.archive.best(weight)
        target = 0 if best is None else int(best.makespan - 1 - margin * lane.mean_work)
        return Goal(0.0, (1 - weight) / max(weight, 1e-9), 1.0, max(search.goal_bounds[0], target))

    return Aim(goal, lane.mean_work, weight)


def work_left_rule(lane: Lane, pull: float, bias: float) -> Rule:
    return Rule(0.0, pull, pull * bias * lane.mean_work)


def shorten_in_rounds(lane: Lane, weight: float, until: float) -> Work:
    pace, chance = lane.pace, lane.chance
    seconds = max(0.02, _ROUND_SECONDS_PER_OPERATION * lane.size)
    dispatches = lane.number % 2 == 0 or depth(lane, seconds) < 30
    while pace.now < until:
        ends = min(until, pace.now + seconds)
        if dispatches:
            dispatcher = new_dispatcher(lane.arrays, np.arange(len(lane.arrays.due)))
            rule = work_left_rule(lane, _draw(chance, 0.04, 0.15), _draw(chance, 1.5, 5))
            aim = makespan_aim(lane, weight, _draw(chance, 0.2, 2))
            yield from lane.dispatch(dispatcher, rule, aim, (_draw(chance, 0.07, 0.2), 0.05), ends)
        else:
            aim = makespan_aim(lane, weight, chance.uniform(0, 0.2))
            cooling = heat_share(lane, seconds, 30)
            heat = cooling * _draw(chance, 0.12, 0.5), cooling * 0.1
            yield from lane.walk(best_start(lane, weight), aim, heat, ends)
        dispatches = not dispatches
        seconds *= _ROUND_GROWTH


def _draw(chance: np.random.Generator, low: float, high: float) -> float:
    return float(low * (high / low) ** chance.random())
