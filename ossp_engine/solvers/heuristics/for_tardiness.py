"""The search for a weighted sum in which tardiness counts: rank the jobs, dispatch them, then move operations.

The fewer moves a shop's size leaves for each operation, the longer the dispatcher keeps the lead and the cooler
the list search runs, since it would lack the time to recover from large changes.
"""

from typing import NamedTuple

import numpy as np

from ossp_engine.kernels.arrays import HAS_CHANGEOVERS
from ossp_engine.kernels.objective import Objective, PriorityRule
from ossp_engine.solvers.heuristics.annealer import Annealer, Dispatcher, Scalarisation
from ossp_engine.solvers.heuristics.clock import Round, Slices
from ossp_engine.solvers.heuristics.graph_shops import is_graph
from ossp_engine.solvers.instance import Schedule

_MOVES_PER_SECOND = 2_000_000
_POLISH_TEMPERATURES = (0.12, 0.02)
_RANK_SHARES = (0.002, 0.005, 0.01, 0.02, 0.04)
_CHANGEOVER_PRICES = (0.0, 0.5, 1.0, 2.0, 4.0, 8.0)
_LAGS = (0.3, 0.0, 0.6, 0.15)
_RANKING_SECONDS_PER_JOB = 0.001
_FRESH_TEMPERATURES = (2.0, 0.5)
_LEAST_USEFUL_DEPTH = 3
_RANKING_SHARE, _DISPATCH_SHARE = 0.03, 0.15  # of a founder's round
_EARLY_ROUND_SHARES = (0.015, 0.12)
_POLISH_SHARE = 0.06


class Breeding(NamedTuple):
    """A population pays from `least_depth` on: the moves of all annealers, for each pair of operations."""

    least_depth: float
    moves_for_a_member: float  # for each operation; the size goes with the root of the moves
    rounds_per_member: int
    founding: tuple[float, float]  # temperatures
    blending: tuple[float, float]


_IN_A_GRAPH = Breeding(12, 150, 55, (3.0, 0.4), (1.0, 0.4))
_IN_AN_OPEN_SHOP = Breeding(250, 1_000, 15, (0.5, 0.1), (0.28, 0.1))
# A blend breaks up batches and mixes twin machines, which takes long to mend.
_ELSEWHERE = Breeding(1_500, 4_000, 8, (2.0, 0.2), (1.0, 0.2))


def tardiness_scale(annealer: Annealer) -> float:
    """What delaying a typical late job by a typical operation adds to the tardiness."""
    weights = annealer.arrays.job_weight[annealer.arrays.job_weight > 0]
    return annealer.mean_work * annealer.arrays.weight_unit * float(np.median(weights))


def by_weight(annealer: Annealer, weight: float) -> Scalarisation:
    return Scalarisation(
        lambda: Objective(weight, 1 - weight, 0.0, 0), (1 - weight) * tardiness_scale(annealer), weight
    )


def rank_rule(annealer: Annealer, share: float, per_work_left: float = 0.0) -> PriorityRule:
    return PriorityRule(share * annealer.mean_work, per_work_left, 0.2 * annealer.mean_work)


def ranked_dispatcher(annealer: Annealer, until: float) -> tuple[Dispatcher, Slices]:
    """A dispatcher, and the work that ranks its jobs within a small share of the time left."""
    dispatcher = annealer.new_dispatcher(np.arange(len(annealer.arrays.due)))
    seconds = min(0.1 * (until - annealer.clock.now), _RANKING_SECONDS_PER_JOB * len(annealer.arrays.due))
    return dispatcher, annealer.rank_jobs(
        dispatcher.order, _LAGS[annealer.number % len(_LAGS)], annealer.clock.now + seconds
    )


def dispatch_by_rank(annealer: Annealer, weight: float, until: float) -> Slices:
    """Take the share of the time up to `until` that the dispatcher deserves."""
    scalarisation, clock = by_weight(annealer, weight), annealer.clock
    dispatcher, ranking = ranked_dispatcher(annealer, until)
    yield from ranking
    rule = min(
        (rank_rule(annealer, share) for share in _RANK_SHARES),
        key=lambda rule: annealer.try_rule(dispatcher, rule, scalarisation),
    )
    if annealer.arrays.routing.machines[:, HAS_CHANGEOVERS].any():
        rules = [rule._replace(per_changeover=price) for price in _CHANGEOVER_PRICES]
        rule = min(rules, key=lambda rule: annealer.try_rule(dispatcher, rule, scalarisation))
    left = until - clock.now
    share = float(np.clip(3 / max(1e-9, depth(annealer, left)) ** 0.7, *annealer.tuning.dispatch_shares))
    share = 0 if _breeding(annealer, until) else share  # a population dispatches its own founders
    yield from annealer.dispatch(
        dispatcher, rule, scalarisation, annealer.tuning.dispatch_temperatures, clock.now + share * left
    )


def search_list_in_rounds(annealer: Annealer, weight: float, until: float) -> Slices:
    """Anneal the list in rounds, and polish the best plan at the end."""
    clock, scalarisation = annealer.clock, by_weight(annealer, weight)
    polish_from = until - _POLISH_SHARE * (until - clock.now)
    if breeding := _breeding(annealer, polish_from):
        yield from _breed(annealer, scalarisation, breeding, polish_from)
    else:
        yield from _growing_rounds(annealer, scalarisation, polish_from)
    yield from annealer.search_list(
        best_schedule(annealer, weight), scalarisation, _cooled(_POLISH_TEMPERATURES, annealer, until), until
    )


def _breeding(annealer: Annealer, until: float) -> Breeding | None:
    """None if the time is better spent on one long round."""
    has_changeovers = annealer.arrays.routing.machines[:, HAS_CHANGEOVERS].any()
    on_graph = [_IN_A_GRAPH] * (is_graph(annealer.search.instance) and not has_changeovers)
    kinds = *on_graph, _IN_AN_OPEN_SHOP if annealer.arrays.is_open else _ELSEWHERE
    return next((kind for kind in kinds if _moves(annealer, kind, until) >= kind.least_depth * annealer.size**2), None)


def _moves(annealer: Annealer, breeding: Breeding, until: float) -> float:
    """Of a front, half of the annealers are at this weight."""
    cost = annealer.graph_move_cost if breeding is _IN_A_GRAPH else annealer.list_move_cost
    return annealer.clock.iterations_until(until) / cost / (2 if annealer.search.weight is None else 1)


def _breed(annealer: Annealer, scalarisation: Scalarisation, breeding: Breeding, until: float) -> Slices:
    """Annealing rarely changes which jobs go first. Blends of many short rounds do."""
    clock, random = annealer.clock, annealer.random
    size = (_moves(annealer, breeding, until) / annealer.size / breeding.moves_for_a_member) ** 0.5
    population = annealer.shared.population("tardiness", size, scalarisation.weight)
    seconds = (until - clock.now) * clock.annealer_count / (population.size * breeding.rounds_per_member)
    anneal = annealer.search_graph if breeding is _IN_A_GRAPH else annealer.search_list

    def improve(start: Schedule, temperatures: tuple[float, float] = breeding.blending) -> Round:
        return anneal(start, scalarisation, temperatures, min(until, clock.now + seconds))

    def found() -> Round:
        if heir := population.take_heir():
            return (yield from improve(annealer.search.decoded(heir.start, heir.machine)))
        dispatcher = annealer.new_dispatcher(np.arange(len(annealer.arrays.due)))
        yield from annealer.rank_jobs(dispatcher.order, random.uniform(0, 0.6), clock.now + _RANKING_SHARE * seconds)
        rule, ends = rank_rule(annealer, 0.02), clock.now + _DISPATCH_SHARE * seconds
        yield from annealer.dispatch(dispatcher, rule, scalarisation, _FRESH_TEMPERATURES, ends)
        return (yield from improve(annealer.search.decoded(dispatcher.start, dispatcher.machine), breeding.founding))

    return population.breed(clock, random, found, improve, until)


def _growing_rounds(annealer: Annealer, scalarisation: Scalarisation, until: float) -> Slices:
    """Short rounds come before the long one, so that a search stopped early has a good plan too."""
    left = until - annealer.clock.now
    shares = [share for share in _EARLY_ROUND_SHARES if depth(annealer, share * left) > _LEAST_USEFUL_DEPTH]
    for ends in [annealer.clock.now + share * left for share in (*shares, 1)]:
        yield from list_round(annealer, scalarisation, best_schedule(annealer, scalarisation.weight), ends)


def list_round(annealer: Annealer, scalarisation: Scalarisation, start: Schedule, until: float) -> Slices:
    yield from annealer.search_list(
        start, scalarisation, _cooled(annealer.tuning.list_temperatures, annealer, until), until
    )


def best_schedule(annealer: Annealer, weight: float) -> Schedule:
    return min(annealer.search.archive.schedules, key=lambda schedule: schedule.cost(weight))


def depth(annealer: Annealer, seconds: float) -> float:
    """The list moves that fit in this time, for each pair of operations."""
    return seconds * _MOVES_PER_SECOND / annealer.list_move_cost / annealer.size**2


def temperature_share(annealer: Annealer, seconds: float, full_depth: float) -> float:
    """The share of the usual temperature that a round this long can recover from; all of it from `full_depth` on."""
    return float(np.clip((depth(annealer, seconds) / full_depth) ** 0.35, annealer.tuning.least_cooling, 1))


def _cooled(temperatures: tuple[float, float], annealer: Annealer, until: float) -> tuple[float, float]:
    factor = temperature_share(annealer, max(0.0, until - annealer.clock.now), 100)
    return factor * temperatures[0], factor * temperatures[1]
