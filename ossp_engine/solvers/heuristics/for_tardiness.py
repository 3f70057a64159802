"""The search for a weighted sum in which tardiness counts: rank the jobs, build schedules, then move operations.

The fewer moves a shop's size leaves for each operation, the longer the building goes on and the cooler the list
search runs, since it would lack the time to recover from large changes.
"""

from collections.abc import Generator
from math import inf

import numpy as np

from ossp_engine.kernels.arrays import HAS_CHANGEOVERS
from ossp_engine.kernels.objective import Objective, PriorityRule
from ossp_engine.solvers.heuristics.annealer import Annealer, Dispatcher, Scalarisation
from ossp_engine.solvers.heuristics.beams import USUAL_OUTLOOK, first_ranking, search_beams, varied
from ossp_engine.solvers.heuristics.clock import Round, Slices
from ossp_engine.solvers.heuristics.graph_shops import is_graph
from ossp_engine.solvers.heuristics.relaxing import typical_weight
from ossp_engine.solvers.instance import Schedule

_MOVES_PER_SECOND = 2_000_000
_POLISH_TEMPERATURES = (0.12, 0.02)
_RANK_SHARES = (0.002, 0.005, 0.01, 0.02, 0.04)
_CHANGEOVER_PRICES = (0.0, 0.5, 1.0, 2.0, 4.0, 8.0)
_BUILDING_SHARES = (0.03, 0.8)
_FRESH_TEMPERATURES = (2.0, 0.5)
_LEAST_USEFUL_DEPTH = 3
_AMPLE_DEPTH = 250  # past this, another round does more than a slower one
_MOST_ROUNDS = 40
_FRESH_SHARE = 0.65
_FRESH_START_SHARE = 0.05  # of a round
_RANKING_SHARE = 0.15  # of a fresh start
_EARLY_ROUND_SHARES = (0.01, 0.06)
_POLISH_SHARE = 0.06
# Of a population on critical paths. Its depth counts the moves of all annealers.
_LEAST_BREEDING_DEPTH = 12
_MOVES_FOR_A_MEMBER = 150  # for each operation; the size goes with the root of the moves
_ROUNDS_PER_MEMBER = 55
_FOUNDER_START_SHARE = 0.18  # of a round
_FOUNDER_TEMPERATURES, _BLEND_TEMPERATURES = (3.0, 0.4), (1.0, 0.4)


def tardiness_scale(annealer: Annealer) -> float:
    """What delaying a typical late job by a typical operation adds to the tardiness."""
    return annealer.mean_work * annealer.arrays.weight_unit * typical_weight(annealer.arrays)


def by_weight(annealer: Annealer, weight: float) -> Scalarisation:
    return Scalarisation(
        lambda: Objective(weight, 1 - weight, 0.0, 0), (1 - weight) * tardiness_scale(annealer), weight
    )


def rank_rule(annealer: Annealer, share: float) -> PriorityRule:
    return PriorityRule(share * annealer.mean_work, 0.0, 0.2 * annealer.mean_work)


def build_by_rank(annealer: Annealer, weight: float, until: float) -> Slices:
    """Beams take a share of the time up to `until`. They end early if the dispatcher or an earlier plan leads."""
    scalarisation, clock = by_weight(annealer, weight), annealer.clock
    earlier = best_schedule(annealer, weight).cost(weight) if annealer.search.start_from else inf
    dispatcher = annealer.new_dispatcher((yield from first_ranking(annealer, until)))
    rules = [rank_rule(annealer, share) for share in _RANK_SHARES]
    rule, dispatched = yield from _best_rule(annealer, dispatcher, scalarisation, rules)
    if annealer.arrays.routing.machines[:, HAS_CHANGEOVERS].any():
        rules = [rule._replace(per_changeover=price) for price in _CHANGEOVER_PRICES]
        rule, dispatched = yield from _best_rule(annealer, dispatcher, scalarisation, rules)
    if _breeds(annealer, until):  # a population dispatches its own founders
        return
    left = until - clock.now
    ends = clock.now + left * float(np.clip(0.9 / max(1e-9, depth(annealer, left)) ** 0.3, *_BUILDING_SHARES))
    yield from search_beams(annealer, dispatcher.order, weight, min(dispatched, earlier), ends)
    if dispatched < earlier:
        yield from annealer.dispatch(dispatcher, rule, scalarisation, annealer.tuning.dispatch_temperatures, ends)


def _best_rule(
    annealer: Annealer, dispatcher: Dispatcher, scalarisation: Scalarisation, rules: list[PriorityRule]
) -> Generator[None, None, tuple[PriorityRule, float]]:
    """Found by trial. Also returns the cost of its schedule."""
    costs = []
    for rule in rules:
        costs.append(annealer.try_rule(dispatcher, rule, scalarisation))
        yield
    return rules[int(np.argmin(costs))], min(costs)


def search_list_in_rounds(annealer: Annealer, weight: float, until: float) -> Slices:
    """Anneal the list in rounds, and polish the best plan at the end."""
    clock, scalarisation = annealer.clock, by_weight(annealer, weight)
    polish_from = until - _POLISH_SHARE * (until - clock.now)
    ample = _AMPLE_DEPTH / depth(annealer, 1)
    if _breeds(annealer, polish_from):
        yield from _breed(annealer, scalarisation, polish_from)
    elif polish_from - clock.now > 3 * ample:
        yield from _many_rounds(
            annealer, scalarisation, max(ample, (polish_from - clock.now) / _MOST_ROUNDS), polish_from
        )
    else:
        yield from _growing_rounds(annealer, scalarisation, polish_from)
    yield from annealer.search_list(
        best_schedule(annealer, weight), scalarisation, _cooled(_POLISH_TEMPERATURES, annealer, until), until
    )


def _breeds(annealer: Annealer, until: float) -> bool:
    """Only the list search can move a batch, and on a large shop it is the quicker."""
    if not is_graph(annealer.search.instance) or annealer.arrays.routing.machines[:, HAS_CHANGEOVERS].any():
        return False
    return _graph_moves(annealer, until) >= _LEAST_BREEDING_DEPTH * annealer.size**2


def _graph_moves(annealer: Annealer, until: float) -> float:
    """In a front, some annealers spend part of the time on other things."""
    share = 0.7 if annealer.search.weight is None else 1
    return share * annealer.clock.iterations_until(until) / annealer.graph_move_cost


def _breed(annealer: Annealer, scalarisation: Scalarisation, until: float) -> Slices:
    """Annealing rarely changes which jobs go first. Blends of many short rounds do."""
    clock = annealer.clock
    size = (_graph_moves(annealer, until) / annealer.size / _MOVES_FOR_A_MEMBER) ** 0.5
    population = annealer.shared.population("tardiness", size, scalarisation.weight)
    seconds = (until - clock.now) * clock.annealer_count / (population.size * _ROUNDS_PER_MEMBER)

    def improve(start: Schedule, temperatures: tuple[float, float] = _BLEND_TEMPERATURES) -> Round:
        return annealer.search_graph(start, scalarisation, temperatures, min(until, clock.now + seconds))

    def found() -> Round:
        if heir := population.take_heir():
            return (yield from improve(annealer.search.decoded(heir.start, heir.machine)))
        start = yield from _fresh_start(annealer, scalarisation, _FOUNDER_START_SHARE * seconds)
        return (yield from improve(start, _FOUNDER_TEMPERATURES))

    return population.breed(clock, annealer.random, found, improve, until)


def _many_rounds(annealer: Annealer, scalarisation: Scalarisation, seconds: float, until: float) -> Slices:
    """The list search rarely changes which jobs go first, so where time allows, many restarts beat one slow round."""
    clock = annealer.clock
    fresh_until = clock.now + _FRESH_SHARE * (until - clock.now)
    while (left := until - clock.now) > 0:
        ends = clock.now + left / max(1, round(left / seconds))
        start = best_schedule(annealer, scalarisation.weight)
        if clock.now < fresh_until:
            start = yield from _fresh_start(annealer, scalarisation, _FRESH_START_SHARE * seconds)
        yield from list_round(annealer, scalarisation, start, ends, max(annealer.tuning.heats))


def _fresh_start(annealer: Annealer, scalarisation: Scalarisation, seconds: float) -> Round:
    """A schedule that owes nothing to the earlier ones."""
    clock, random = annealer.clock, annealer.random
    dispatcher, ends = annealer.new_dispatcher(random.permutation(len(annealer.arrays.due))), clock.now + seconds
    yield from annealer.rank_jobs(dispatcher.order, varied(USUAL_OUTLOOK, random), clock.now + _RANKING_SHARE * seconds)
    yield from annealer.dispatch(dispatcher, rank_rule(annealer, 0.02), scalarisation, _FRESH_TEMPERATURES, ends)
    return annealer.search.decoded(dispatcher.start, dispatcher.machine)


def _growing_rounds(annealer: Annealer, scalarisation: Scalarisation, until: float) -> Slices:
    """Short rounds come before the long one, so that a search stopped early has a good plan too."""
    left = until - annealer.clock.now
    shares = [share for share in _EARLY_ROUND_SHARES if depth(annealer, share * left) > _LEAST_USEFUL_DEPTH]
    heat = annealer.tuning.heats[annealer.number % 2]
    for ends in [annealer.clock.now + share * left for share in (*shares, 1)]:
        yield from list_round(annealer, scalarisation, best_schedule(annealer, scalarisation.weight), ends, heat)


def list_round(annealer: Annealer, scalarisation: Scalarisation, start: Schedule, until: float, heat: float) -> Slices:
    first, last = _cooled(annealer.tuning.list_temperatures, annealer, until)
    yield from annealer.search_list(start, scalarisation, (heat * first, heat**0.5 * last), until)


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
