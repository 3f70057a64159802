"""The search for the whole front: equal weights and its two ends first, then the widest gaps between its plans."""

from collections.abc import Callable
from math import inf

import numpy as np

from ossp_engine.kernels.objective import Objective
from ossp_engine.model.run import EQUAL_WEIGHT
from ossp_engine.solvers.heuristics.annealer import Annealer, Scalarisation
from ossp_engine.solvers.heuristics.beams import first_ranking, search_beams
from ossp_engine.solvers.heuristics.clock import Slices
from ossp_engine.solvers.heuristics.for_makespan import shorten, shorten_in_rounds
from ossp_engine.solvers.heuristics.for_tardiness import (
    build_by_rank,
    by_weight,
    depth,
    list_round,
    search_list_in_rounds,
    tardiness_scale,
)
from ossp_engine.solvers.search import Search

_EQUAL_WEIGHT_SHARE = 0.85
_MAKESPAN_END_SHARE = 0.3
_MIDDLE_SHARE, _TARDINESS_END_SHARE = 0.3, 0.6  # each of the time then left
_GAP_SHARE = 0.05
_MAKESPAN_PRICES = (0.2, 0.6, 2.0)  # as shares of what it costs to delay every job


def search_front(annealer: Annealer, until: float) -> Slices:
    clock = annealer.clock
    began, span = clock.now, until - clock.now
    if annealer.number % 2 == 0:
        ends = began + _EQUAL_WEIGHT_SHARE * span
        yield from build_by_rank(annealer, EQUAL_WEIGHT, ends)
        yield from search_list_in_rounds(annealer, EQUAL_WEIGHT, ends)
        yield from _fill_gap(annealer, clock.now + _GAP_SHARE * span, is_last=True)
    else:
        yield from _until(_has_least_makespan, annealer.search, shorten(annealer, began + _MAKESPAN_END_SHARE * span))
        if depth(annealer, span) < 200:
            yield from _build_middle(annealer, clock.now + _MIDDLE_SHARE * (until - clock.now))
        ends = clock.now + _TARDINESS_END_SHARE * (until - clock.now)
        yield from _until(_has_least_tardiness, annealer.search, search_list_in_rounds(annealer, 0.0, ends))
    while clock.now < until:
        yield from _fill_gap(annealer, min(until, clock.now + _GAP_SHARE * span), is_last=False)


def _until(has_ended: Callable[[Search], bool], search: Search, work: Slices) -> Slices:
    for _ in work:
        yield
        if has_ended(search):
            return


def _has_least_makespan(search: Search) -> bool:
    return search.archive.schedules[0].makespan <= search.goal_bounds[0]


def _has_least_tardiness(search: Search) -> bool:
    return search.instance.whole_tardiness(search.archive.schedules[-1].tardiness) <= search.goal_bounds[1]


def _build_middle(annealer: Annealer, until: float) -> Slices:
    """On a large shop, beams reach the middle of the front sooner than the list search does."""
    order = yield from first_ranking(annealer, until)
    seconds = (until - annealer.clock.now) / len(_MAKESPAN_PRICES)
    for share in _MAKESPAN_PRICES:
        price = share * len(order) * tardiness_scale(annealer) / annealer.mean_work
        yield from search_beams(annealer, order, price / (1 + price), inf, annealer.clock.now + seconds)


def _fill_gap(annealer: Annealer, until: float, *, is_last: bool) -> Slices:
    """Seek the least tardiness within a makespan drawn from a gap; the last gap lies beyond the front's end."""
    front, heat = annealer.search.archive.schedules, min(annealer.tuning.heats)
    if len(front) == 1 and not front[0].tardiness:
        yield from shorten_in_rounds(annealer, EQUAL_WEIGHT, until)
        return
    if len(front) == 1 or (is_last and front[-1].tardiness):
        yield from list_round(annealer, by_weight(annealer, 0.0), front[-1], until, heat)
        return
    areas = -np.diff([item.makespan for item in front]) * np.diff([item.tardiness for item in front])
    gap = int(annealer.random.choice(len(areas), p=np.sqrt(areas) / np.sqrt(areas).sum()))
    target = int(annealer.random.integers(front[gap].makespan, front[gap + 1].makespan))
    scalarisation = _within(annealer, target, _slope(annealer, gap, gap + 1))
    yield from list_round(annealer, scalarisation, front[gap + int(annealer.random.integers(2))], until, heat)


def _slope(annealer: Annealer, first: int, last: int) -> float:
    """The tardiness that a unit of makespan buys between two plans, and no less than one late job's."""
    front = annealer.search.archive.schedules
    shorter, longer = front[min(first, len(front) - 1)], front[min(last, len(front) - 1)]
    saved = (shorter.tardiness - longer.tardiness) / max(1, longer.makespan - shorter.makespan)
    return max(saved, tardiness_scale(annealer) / annealer.mean_work)


def _within(annealer: Annealer, target: int, slope: float) -> Scalarisation:
    return Scalarisation(
        lambda: Objective(0.0, 1.0, slope, target), tardiness_scale(annealer), round(slope / (1 + slope), 2)
    )
