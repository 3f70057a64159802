"""The search for the whole front: its two ends first, then the widest gaps between its plans."""

import numpy as np

from ossp_engine.kernels.goal import Goal
from ossp_engine.model.run import EQUAL_WEIGHT
from ossp_engine.solvers.auto.for_makespan import shorten_in_rounds
from ossp_engine.solvers.auto.for_tardiness import (
    depth,
    dispatch_by_rank,
    rank_rule,
    ranked_dispatcher,
    tardiness_scale,
    walk_in_rounds,
    walk_round,
    weighted_aim,
)
from ossp_engine.solvers.auto.lane import Aim, Lane
from ossp_engine.solvers.auto.pacing import Work

_TARDINESS_END_SHARE = 0.7
_MAKESPAN_END_SHARE = 0.3
_GAP_SHARE = 0.05
_PULLS = np.geomspace(0.02, 0.0002, 5).tolist()


def search_front(lane: Lane, until: float) -> Work:
    pace = lane.pace
    began, span = pace.now, until - pace.now
    if lane.number % 2 == 0:
        ends = began + _TARDINESS_END_SHARE * span
        yield from dispatch_by_rank(lane, EQUAL_WEIGHT, ends)
        yield from walk_in_rounds(lane, EQUAL_WEIGHT, ends)
        yield from _fill_gap(lane, pace.now + _GAP_SHARE * span, is_last=True)
    else:
        yield from _until_shortest(lane, shorten_in_rounds(lane, 1.0, began + _MAKESPAN_END_SHARE * span))
        if depth(lane, span) < 200:
            yield from _blend_rules(lane, pace.now + 0.5 * (until - pace.now))
    while pace.now < until:
        yield from _fill_gap(lane, min(until, pace.now + _GAP_SHARE * span), is_last=False)


def _until_shortest(lane: Lane, work: Work) -> Work:
    for _ in work:
        yield
        if lane.search.archive.schedules[0].makespan <= lane.search.goal_bounds[0]:
            return


def _blend_rules(lane: Lane, until: float) -> Work:
    """On a large shop, dispatching by rank and by work left at once reaches the middle of the front soonest."""
    dispatcher, ranking = ranked_dispatcher(lane, until)
    yield from ranking
    seconds = (until - lane.pace.now) / len(_PULLS)
    for pull in _PULLS:
        front = lane.search.archive.schedules
        aim = _within(lane, front[0].makespan, _slope(lane, 0, len(front) - 1))
        yield from lane.dispatch(dispatcher, rank_rule(lane, 0.01, pull), aim, (1.0, 0.1), lane.pace.now + seconds)


def _fill_gap(lane: Lane, until: float, *, is_last: bool) -> Work:
    """Seek the least tardiness within a makespan drawn from a gap; the last gap lies beyond the front's end."""
    front = lane.search.archive.schedules
    if len(front) == 1 and not front[0].tardiness:
        yield from shorten_in_rounds(lane, EQUAL_WEIGHT, until)
        return
    if len(front) == 1 or (is_last and front[-1].tardiness):
        yield from walk_round(lane, weighted_aim(lane, 0.0), front[-1].start, until)
        return
    areas = -np.diff([item.makespan for item in front]) * np.diff([item.tardiness for item in front])
    gap = int(lane.chance.choice(len(areas), p=np.sqrt(areas) / np.sqrt(areas).sum()))
    target = int(lane.chance.integers(front[gap].makespan, front[gap + 1].makespan))
    aim = _within(lane, target, _slope(lane, gap, gap + 1))
    yield from walk_round(lane, aim, front[gap + int(lane.chance.integers(2))].start, until)


def _slope(lane: Lane, first: int, last: int) -> float:
    """The tardiness that a unit of makespan buys between two plans, and no less than one late job's."""
    front = lane.search.archive.schedules
    shorter, longer = front[min(first, len(front) - 1)], front[min(last, len(front) - 1)]
    saved = (shorter.tardiness - longer.tardiness) / max(1, longer.makespan - shorter.makespan)
    return max(saved, tardiness_scale(lane) / lane.mean_work)


def _within(lane: Lane, target: int, slope: float) -> Aim:
    return Aim(lambda: Goal(0.0, 1.0, slope, target), tardiness_scale(lane), round(slope / (1 + slope), 2))
