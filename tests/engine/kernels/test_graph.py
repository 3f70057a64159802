import pytest

from ossp_engine import check
from ossp_engine.kernels.critical_annealing import anneal_graph, new_graph_state
from ossp_engine.kernels.objective import MoveLimits, Objective, new_candidates
from ossp_engine.kernels.randomness import random_state
from ossp_engine.kernels.tabu_search import BEST, new_tabu_state, search_tabu
from ossp_engine.solvers.instance import Schedule
from ossp_engine.solvers.running import SearchOptions, new_search
from tests.oracle import best_objective
from tests.strategies import unstopped_shop


def shortened(shop, seed, steps):
    """The makespan that the kernel claims, and the plan with just its starts and machines."""
    search = new_search(shop, SearchOptions(weight=1), (), as_routed=True)
    first = search.decoded(search.arrays.job)
    state = new_tabu_state(search.arrays, first.start, first.machine)
    for _ in range(2):
        search_tabu(search.arrays, state, random_state(seed), steps, steps)
    schedule = search.instance.schedule(state.start, state.machine)
    assert schedule.makespan == max(state.counts[BEST], search.arrays.pinned_until.max()) <= first.makespan
    return search.instance.plan(schedule)


@pytest.mark.parametrize("seed", range(60))
def test_every_schedule_keeps_the_rules_and_has_the_makespan_claimed(seed):
    assert check(shortened(unstopped_shop(seed, (8, 4)), seed, 300)) == []


@pytest.mark.parametrize("seed", range(60))
def test_annealing_ends_at_a_valid_schedule_with_the_figures_claimed(seed):
    search = new_search(unstopped_shop(seed, (8, 4)), SearchOptions(weight=0.5), (), as_routed=True)
    arrays, first = search.arrays, search.decoded(search.arrays.job)
    state, objective = new_graph_state(arrays, first.start, first.machine), Objective(0.5, 0.5, 0.0, 0)
    for _ in range(2):
        limits, candidates = MoveLimits(float(arrays.work.max()), 0.0, 3), new_candidates(arrays)
        makespan, tardiness, _ = anneal_graph(arrays, state, limits, objective, candidates, random_state(seed), 500)
    schedules = [Schedule(state.start, state.machine, makespan, tardiness), *search.offer_candidates(candidates)]
    assert [check(search.instance.plan(schedule)) for schedule in schedules] == [[]] * len(schedules)


def test_nearly_all_tiny_shops_reach_the_optimum_of_exhaustive_search():
    """Where a detour is quicker than the direct way, a gain may need a move off the critical path."""
    shops = [unstopped_shop(seed) for seed in range(60)]
    ratios = [shortened(shop, 1, 200).makespan / float(best_objective(shop, 1)) for shop in shops]
    assert min(ratios) == pytest.approx(1)
    assert sum(ratio == pytest.approx(1) for ratio in ratios) >= 54
