"""The search for a short makespan: tabu search, dispatching by work left, and the list search.

Which rule and temperature suit a shop varies too much to predict, so each round draws its own.
"""

import numpy as np

from ossp_engine.kernels.objective import Objective, PriorityRule
from ossp_engine.solvers.heuristics.annealer import Annealer, Scalarisation
from ossp_engine.solvers.heuristics.clock import Round, Slices
from ossp_engine.solvers.heuristics.for_tardiness import best_schedule, depth, temperature_share
from ossp_engine.solvers.heuristics.graph_shops import has_free_orders, is_graph
from ossp_engine.solvers.instance import Schedule

_ROUND_SECONDS_PER_OPERATION = 0.001
_ROUND_GROWTH = 1.15
_TRIAL_SHARE = 0.08
_CLOSE_BEHIND = 1.08  # with free orders and a choice of machines, dispatching gains more from further time
_STEPS_FOR_A_MEMBER = 64  # for each operation; the size of a population goes with the root of the steps
_PATIENCES_PER_MEMBER = 36


def by_overshoot(annealer: Annealer, weight: float, margin: float) -> Scalarisation:
    """Overshoot stands in for the makespan; its target is `margin` mean operations below the best plan's."""
    search = annealer.search

    def objective() -> Objective:
        best = search.archive.best(weight)
        target = 0 if best is None else int(best.makespan - 1 - margin * annealer.mean_work)
        return Objective(0.0, (1 - weight) / max(weight, 1e-9), 1.0, max(search.goal_bounds[0], target))

    return Scalarisation(objective, annealer.mean_work, weight)


def work_left_rule(annealer: Annealer, pull: float, bias: float) -> PriorityRule:
    return PriorityRule(0.0, pull, pull * bias * annealer.mean_work)


def shorten(annealer: Annealer, until: float) -> Slices:
    """The search for the makespan alone.

    Tabu search is far ahead where steps fix most orders, and dispatching where many machines are alike. A short trial,
    which also gives a good plan early, decides whether half of the annealers dispatch.
    """
    clock = annealer.clock
    if not is_graph(annealer.search.instance):
        yield from shorten_in_rounds(annealer, 1.0, until)
        return
    trial, dispatched = _TRIAL_SHARE * (until - clock.now), None
    trial_ends = clock.now + trial
    if annealer.number % 2:
        dispatched = yield from _dispatch_round(annealer, 1.0, clock.now + trial / 3)
    yield from _breed(annealer, "trial", trial_ends)
    has_choice = len(annealer.arrays.routing.modes) > annealer.size
    lead = _CLOSE_BEHIND if has_choice and has_free_orders(annealer.arrays) else 1
    if dispatched and dispatched.makespan <= lead * annealer.search.archive.schedules[0].makespan:
        yield from shorten_in_rounds(annealer, 1.0, until)
    else:
        yield from _breed(annealer, "makespan", until)


def shorten_in_rounds(annealer: Annealer, weight: float, until: float) -> Slices:
    """Short rounds of dispatching and of the list search, in turn."""
    clock, random = annealer.clock, annealer.random
    seconds = max(0.02, _ROUND_SECONDS_PER_OPERATION * annealer.size)
    dispatches = annealer.number % 2 == 0 or depth(annealer, seconds) < 30
    while clock.now < until:
        ends = min(until, clock.now + seconds)
        if dispatches:
            yield from _dispatch_round(annealer, weight, ends)
        else:
            scalarisation = by_overshoot(annealer, weight, random.uniform(0, 0.2))
            cooling = temperature_share(annealer, seconds, 30)
            temperatures = cooling * _draw(random, 0.12, 0.5), cooling * 0.1
            yield from annealer.search_list(best_schedule(annealer, weight), scalarisation, temperatures, ends)
        dispatches = not dispatches
        seconds *= _ROUND_GROWTH


def _dispatch_round(annealer: Annealer, weight: float, until: float) -> Round:
    random, dispatcher = annealer.random, annealer.new_dispatcher(np.arange(len(annealer.arrays.due)))
    rule = work_left_rule(annealer, _draw(random, 0.04, 0.15), _draw(random, 1.5, 5))
    scalarisation = by_overshoot(annealer, weight, _draw(random, 0.2, 2))
    yield from annealer.dispatch(dispatcher, rule, scalarisation, (_draw(random, 0.07, 0.2), 0.05), until)
    return annealer.search.decoded(dispatcher.start, dispatcher.machine)


def _breed(annealer: Annealer, name: str, until: float) -> Slices:
    """Tabu search from schedules dispatched in random order, and then from blends of its results."""
    steps, jobs = annealer.clock.iterations_until(until) / annealer.tabu_step_cost, len(annealer.arrays.due)
    population = annealer.shared.population(name, (steps / annealer.size / _STEPS_FOR_A_MEMBER) ** 0.5, 1.0)
    patience = max(annealer.size, int(steps / population.size / _PATIENCES_PER_MEMBER))

    def improve(start: Schedule) -> Round:
        return annealer.search_tabu(start, patience, until)

    def found() -> Round:
        if heir := population.take_heir():
            return improve(heir)
        dispatcher = annealer.new_dispatcher(annealer.random.permutation(jobs))
        rule = work_left_rule(annealer, _draw(annealer.random, 0.04, 0.15), 0)
        annealer.try_rule(dispatcher, rule._replace(per_rank=annealer.mean_work / jobs), by_overshoot(annealer, 1.0, 0))
        return improve(annealer.search.decoded(dispatcher.start, dispatcher.machine))

    return population.breed(annealer.clock, annealer.random, found, improve, until)


def _draw(random: np.random.Generator, low: float, high: float) -> float:
    return float(low * (high / low) ** random.random())
