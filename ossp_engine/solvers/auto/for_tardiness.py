"""The search for a weighted sum in which tardiness counts: rank the jobs, dispatch them, then move operations.

The fewer moves a shop's size leaves for each operation, the longer the dispatcher keeps the lead and the cooler
the list search runs, since it could not rebuild what it melts.
"""

import numpy as np

from ossp_engine.kernels.dispatching import Dispatcher, Rule, new_dispatcher
from ossp_engine.kernels.goal import Goal
from ossp_engine.solvers.auto.lane import Aim, Lane, list_move_cost
from ossp_engine.solvers.auto.pacing import Work

_MOVES_PER_SECOND = 2_000_000
_WALK_HEAT = (0.5, 0.1)
_POLISH_HEAT = (0.12, 0.02)
_DISPATCH_HEAT = (1.0, 0.1)
_RANK_STEPS = (0.002, 0.005, 0.01, 0.02, 0.04)
_LAGS = (0.3, 0.0, 0.6, 0.15)
_RANKING_SECONDS_PER_JOB = 0.001
_FRESH_HEAT = (2.0, 0.5)
_LEAST_USEFUL_DEPTH = 3
_AMPLE_DEPTH = 250  # past this, another round does more than a slower one
_MOST_ROUNDS = 40
_FRESH_SHARE = 0.65
_EARLY_ROUND_SHARES = (0.015, 0.12)
_POLISH_SHARE = 0.06


def tardiness_scale(lane: Lane) -> float:
    """What delaying a typical late job by a typical operation adds to the tardiness."""
    weights = lane.arrays.job_weight[lane.arrays.job_weight > 0]
    return lane.mean_work * lane.arrays.weight_unit * float(np.median(weights))


def weighted_aim(lane: Lane, weight: float) -> Aim:
    return Aim(lambda: Goal(weight, 1 - weight, 0.0, 0), (1 - weight) * tardiness_scale(lane), weight)


def rank_rule(lane: Lane, step: float, per_work_left: float = 0.0) -> Rule:
    return Rule(step * lane.mean_work, per_work_left, 0.2 * lane.mean_work)


def ranked_dispatcher(lane: Lane, until: float) -> tuple[Dispatcher, Work]:
    """A dispatcher, and the work that ranks its jobs within a small share of the time left."""
    dispatcher = new_dispatcher(lane.arrays, np.arange(len(lane.arrays.due)))
    seconds = min(0.1 * (until - lane.pace.now), _RANKING_SECONDS_PER_JOB * len(lane.arrays.due))
    return dispatcher, lane.rank_jobs(dispatcher.order, _LAGS[lane.number % len(_LAGS)], lane.pace.now + seconds)


def dispatch_by_rank(lane: Lane, weight: float, until: float) -> Work:
    """Take the share of the time up to `until` that the dispatcher deserves."""
    aim, pace = weighted_aim(lane, weight), lane.pace
    dispatcher, ranking = ranked_dispatcher(lane, until)
    yield from ranking
    rule = min((rank_rule(lane, step) for step in _RANK_STEPS), key=lambda rule: lane.try_rule(dispatcher, rule, aim))
    left = until - pace.now
    share = float(np.clip(3 / max(1e-9, depth(lane, left)) ** 0.7, 0.02, 0.75))
    yield from lane.dispatch(dispatcher, rule, aim, _DISPATCH_HEAT, pace.now + share * left)


def walk_in_rounds(lane: Lane, weight: float, until: float) -> Work:
    """Anneal the list in rounds, and polish the best plan at the end."""
    pace, aim = lane.pace, weighted_aim(lane, weight)
    polish_from = until - _POLISH_SHARE * (until - pace.now)
    ample = _AMPLE_DEPTH / depth(lane, 1)
    if polish_from - pace.now > 3 * ample:
        yield from _many_rounds(lane, aim, max(ample, (polish_from - pace.now) / _MOST_ROUNDS), polish_from)
    else:
        yield from _growing_rounds(lane, aim, polish_from)
    yield from lane.walk(best_start(lane, weight), aim, _cooled(_POLISH_HEAT, lane, until), until)


def _many_rounds(lane: Lane, aim: Aim, seconds: float, until: float) -> Work:
    """A walk rarely changes which jobs go first, so where time allows, many fresh starts beat one slow walk."""
    pace = lane.pace
    fresh_until = pace.now + _FRESH_SHARE * (until - pace.now)
    while (left := until - pace.now) > 0:
        ends = pace.now + left / max(1, round(left / seconds))
        start = best_start(lane, aim.weight)
        if pace.now < fresh_until:
            dispatcher = new_dispatcher(lane.arrays, lane.chance.permutation(len(lane.arrays.due)))
            yield from lane.dispatch(dispatcher, rank_rule(lane, 0.02), aim, _FRESH_HEAT, pace.now + 0.05 * seconds)
            start = dispatcher.start
        yield from walk_round(lane, aim, start, ends)


def _growing_rounds(lane: Lane, aim: Aim, until: float) -> Work:
    """Short rounds come before the long one, so that a search stopped early has a good plan too."""
    left = until - lane.pace.now
    shares = [share for share in _EARLY_ROUND_SHARES if depth(lane, share * left) > _LEAST_USEFUL_DEPTH]
    for ends in [lane.pace.now + share * left for share in (*shares, 1)]:
        yield from walk_round(lane, aim, best_start(lane, aim.weight), ends)


def walk_round(lane: Lane, aim: Aim, start: np.ndarray, until: float) -> Work:
    yield from lane.walk(start, aim, _cooled(_WALK_HEAT, lane, until), until)


def best_start(lane: Lane, weight: float) -> np.ndarray:
    return min(lane.search.archive.schedules, key=lambda schedule: schedule.cost(weight)).start


def depth(lane: Lane, seconds: float) -> float:
    """The list moves that fit in this time, for each pair of operations."""
    return seconds * _MOVES_PER_SECOND / list_move_cost(lane.size) / lane.size**2


def heat_share(lane: Lane, seconds: float, full_depth: float) -> float:
    """How much of its usual heat a walk of this length can recover from; all of it from `full_depth` on."""
    return float(np.clip((depth(lane, seconds) / full_depth) ** 0.35, 0.15, 1))


def _cooled(heat: tuple[float, float], lane: Lane, until: float) -> tuple[float, float]:
    factor = heat_share(lane, max(0.0, until - lane.pace.now), 100)
    return factor * heat[0], factor * heat[1]
