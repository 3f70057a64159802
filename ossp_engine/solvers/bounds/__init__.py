"""Lower bounds on makespan and tardiness, in grains. They hold for the true shop, whatever `prepinning` pins."""

import time
from collections.abc import Callable
from fractions import Fraction
from math import inf

import numpy as np

from ossp_engine.solvers.bounds.ascent import Effort, TardinessByMakespan
from ossp_engine.solvers.bounds.completions import Completions
from ossp_engine.solvers.bounds.hours import LAST_MOMENT
from ossp_engine.solvers.bounds.pools import balancing_rates, pooled_makespan
from ossp_engine.solvers.bounds.priced_ends import price_ends
from ossp_engine.solvers.bounds.priced_hours import can_price_hours, price_hours
from ossp_engine.solvers.bounds.routes import Routes, routes_of
from ossp_engine.solvers.search import Search

_FEW_POOLS, _MOST_POOLS = 8, 200
_SHARE_BEFORE_PRICES = 0.4
_FIXED_SECONDS = 0.1  # about what the prices take when no time is given
# A small shop is soon proven by other means, so its prices must not take long.
_LEAST_SECONDS, _SECONDS_PER_PAIR = 0.02, 1e-4
_MOSTLY_ONE_STEP = 0.75
_MOST_PER_MAKESPAN = 10**9


def raise_first_bound(search: Search) -> None:
    instance = search.instance
    completions = Completions(instance, None if instance.arrays.is_open else routes_of(instance))
    _raise_by_counting(search, completions, _FEW_POOLS, search.is_over)


def tighten_bound(search: Search, seconds: float | None = None) -> None:
    """Raise the bound by a fixed amount of costlier work, or by as much as takes about `seconds`."""
    began = time.perf_counter()

    def is_time_for_prices() -> bool:
        share = 1 if search.weight == 1 else _SHARE_BEFORE_PRICES
        return search.is_over() or time.perf_counter() >= began + (inf if seconds is None else share * seconds)

    if is_time_for_prices():
        return
    completions = Completions(search.instance, routes_of(search.instance))
    completions.lengthen_jobs(is_time_for_prices)
    _raise_by_counting(search, completions, _MOST_POOLS, is_time_for_prices)
    best, routes, makespan = search.best(), completions.routes, search.goal_bounds[0]
    if routes is None or makespan >= LAST_MOMENT // 2:  # then some work never fits, and there is no plan
        return
    if (routes.work != routes.least_work[routes.operation]).any():
        rates = balancing_rates(routes, makespan, is_time_for_prices)
        search.raise_goal_bounds(pooled_makespan(routes, makespan, rates, _FEW_POOLS, is_time_for_prices), 0)
    is_settled = best is not None and search.instance.whole_tardiness(best.tardiness) <= search.goal_bounds[1]
    if search.weight == 1 or is_settled or not len(completions.dated):
        return
    left = _FIXED_SECONDS if seconds is None else began + seconds - time.perf_counter()
    if left > 0 and not search.is_over():
        useful = max(_LEAST_SECONDS, _SECONDS_PER_PAIR * len(routes.job) ** 2)
        _raise_by_prices(search, completions, routes, Effort(min(left, useful), seconds is not None, search.is_over))


def _raise_by_counting(search: Search, completions: Completions, pools: int, is_over: Callable[[], bool]) -> None:
    makespan = completions.makespan()
    if completions.routes and not search.instance.arrays.is_open:
        makespan = pooled_makespan(
            completions.routes, makespan, np.ones(search.instance.arrays.machine_count), pools, is_over
        )
    search.raise_goal_bounds(makespan, completions.whole_tardiness())


def _raise_by_prices(search: Search, completions: Completions, routes: Routes, effort: Effort) -> None:
    # A front gains most from a bound on the tardiness alone.
    first, second = search.instance.prices(search.weight or 0)
    per_makespan, makespan = float(min(first / second, Fraction(_MOST_PER_MAKESPAN))), search.goal_bounds[0]
    if routes.share_of_longest_steps() < _MOSTLY_ONE_STEP and can_price_hours(routes, effort):
        found = price_hours(routes, completions.job_ends, makespan, per_makespan, effort)
    else:
        found = price_ends(completions, routes, makespan, per_makespan, effort)
    if found is not None:
        _report(search, found)


def _report(search: Search, found: TardinessByMakespan) -> None:
    is_possible = found.tardiness != inf
    makespans, tardiness = found.makespan[is_possible], np.ceil(found.tardiness[is_possible]).clip(0)
    if not len(makespans):
        return
    search.raise_goal_bounds(int(makespans.min()), int(tardiness.min()))
    first, second = search.instance.prices(search.chart_weight)
    # Whole numbers, since a float may not tell two costs apart.
    scale, least = first.denominator * second.denominator, search.goal_bounds[1]
    per_makespan, per_tardiness = int(first * scale), int(second * scale)
    points = zip(makespans.tolist(), tardiness.tolist(), strict=True)
    search.raise_bound(
        Fraction(min(per_makespan * end + per_tardiness * max(least, int(late)) for end, late in points), scale)
    )
