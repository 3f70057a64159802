from math import exp
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings

from ossp_engine import InputError, Job, Machine, Shop, read, solve
from ossp_engine.kernels.decoding import decode, new_partial
from ossp_engine.kernels.objective import new_candidates
from ossp_engine.kernels.paper.annealing import acceptance, anneal, new_chain
from ossp_engine.kernels.paper.chromosomes import new_coding
from ossp_engine.kernels.paper.genetic import build_wheel, cross, evolve, mutate, new_population
from ossp_engine.kernels.randomness import random_state
from ossp_engine.solvers.instance import Instance
from tests import oracle
from tests.strategies import mixed_shops, random_shop

EXAMPLE = read(Path(__file__).parents[3] / "data" / "cases" / "paper-example.json").shop
ARRAYS = Instance.of(EXAMPLE).arrays
METHODS = ["ga", "sa", "mopga", "mopsa"]


def genes(*ranks):
    return np.array(ranks, np.int64) - 1


PARENT_1, PARENT_2 = genes(3, 6, 8, 2, 5, 1, 9, 10, 4, 7), genes(4, 9, 5, 6, 2, 1, 7, 10, 8, 3)


def z_of(chromosome):
    """Table 4 read by hand: O_ij stands at position 5 i + j, and the shop numbers it 2 j + i."""
    order = np.array([2 * (position % 5) + position // 5 for position in np.argsort(chromosome)], np.int64)
    return sum(decode(ARRAYS, order, new_partial(ARRAYS))) / 2


def test_crossover_and_mutation_give_tables_7_to_9():
    one, two, scratch = np.zeros((3, 10), np.int64)
    cross(PARENT_1, PARENT_2, 3, 6, one, scratch)
    cross(PARENT_2, PARENT_1, 3, 6, two, scratch)
    assert (one + 1).tolist() == [4, 6, 7, 2, 5, 1, 9, 10, 8, 3]
    assert (two + 1).tolist() == [3, 8, 5, 6, 2, 1, 7, 9, 10, 4]
    mutate(one, 1, 8)
    assert (one + 1).tolist() == [4, 8, 7, 2, 5, 1, 9, 10, 6, 3]


def test_every_cut_keeps_the_stretch_and_the_other_parents_order():
    for first, last in zip(*np.triu_indices(10), strict=True):
        child, scratch = np.zeros((2, 10), np.int64)
        cross(PARENT_1, PARENT_2, first, last, child, scratch)
        stretch = PARENT_1[first : last + 1].tolist()
        rest = [gene for gene in PARENT_2.tolist() if gene not in stretch]
        assert child.tolist() == rest[:first] + stretch + rest[first:]


@pytest.mark.parametrize(("costs", "shares"), [([1, 2, 4], [4 / 7, 6 / 7, 1]), ([0, 0, 4], [0.5, 1, 1])])
def test_the_wheel_follows_one_over_z(costs, shares):
    build_wheel(np.array(costs, float), np.arange(3, dtype=np.int64), wheel := np.zeros(3))
    assert wheel == pytest.approx(shares)


@pytest.mark.parametrize("size", [6, 7])
def test_the_best_half_of_parents_and_children_survives(size):
    population, coding, random = new_population(size, 10, 0.8, 0.2), new_coding(ARRAYS, 0.5), random_state(1)
    parents = []
    for _ in range(8):
        made = 0
        while made < size:
            made += evolve(ARRAYS, coding, population, new_candidates(ARRAYS), random, size - made)
        everyone = [z_of(population.genes[row]) for row in population.rows[: size + len(parents)]]
        assert everyone == sorted(everyone) == population.cost[population.rows[: len(everyone)]].tolist()
        assert all(everyone.count(cost) >= parents.count(cost) for cost in parents)
        parents = everyone[:size]


def test_a_loss_is_measured_in_per_cent_of_the_new_z():
    assert acceptance(90, 100, 20) == pytest.approx(exp(-10 / 20))
    assert acceptance(5, 0, 1) == acceptance(0, 0, 1) == 1


def test_a_hot_chain_always_exchanges_a_gene_with_its_better_neighbour():
    chain, coding, random = new_chain(10, 1e30, 0.5, 1000, 2), new_coding(ARRAYS, 0.5), random_state(1)
    anneal(ARRAYS, coding, chain, new_candidates(ARRAYS), random, 0, 1)
    for step in range(1, 60):
        neighbours = [chain.genes.copy() for _ in range(9)]
        for left, neighbour in enumerate(neighbours):
            mutate(neighbour, left, left + 1)
        anneal(ARRAYS, coding, chain, new_candidates(ARRAYS), random, step, 1)
        left = [neighbour.tolist() for neighbour in neighbours].index(chain.genes.tolist())
        assert left in (0, 8) or z_of(chain.genes) <= max(z_of(neighbours[left - 1]), z_of(neighbours[left + 1]))


def test_annealing_makes_the_papers_number_of_moves_and_leaves_a_curve():
    run = solve(EXAMPLE, "sa")
    assert run.facts["Moves"] == 13 * 3
    assert len({sample.mean for sample in run.trace} - {None}) > 2
    assert solve(EXAMPLE, "mopsa", iterations=5).facts["Moves"] == 21 * 5


def test_the_genetic_algorithm_ends_by_its_own_rule():
    assert solve(EXAMPLE, "ga", settings={"epsilon": 0.005}).seconds >= 2 * 5 * 0.005


def test_mopga_finds_the_front_and_shows_each_subpopulation():
    run = solve(EXAMPLE, "mopga", iterations=200)
    assert oracle.scores(run.plans) == [(91, 103), (94, 87)]
    assert run.facts == {"Generations": 200, "Plans evaluated": 21 * 30 * 201}
    assert [member.weight for member in run.population] == [step / 20 for step in range(21) for _ in range(30)]
    weighted = solve(EXAMPLE, "mopga", iterations=200, weight=0.5)
    assert (weighted.plans, weighted.population) == (run.plans[1:], run.population)


@settings(max_examples=15)
@given(mixed_shops())
def test_a_large_random_population_passes_on_every_plan_of_the_front(shop):
    run = solve(shop, "mopga", iterations=1, settings={"population": 500})
    assert oracle.scores(run.plans) == oracle.front(shop)


@pytest.mark.parametrize("method", METHODS)
def test_threads_do_not_change_a_budgeted_run(method):
    shop = random_shop(3, (8, 5))
    one, many, other = (solve(shop, method, iterations=30, threads=t, seed=s) for t, s in [(1, 7), (5, 7), (1, 8)])
    assert (one.plans, one.population, one.facts) == (many.plans, many.population, many.facts)
    assert one.population != other.population


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("job", [Job("One", [2]), Job("Pinned", [2], pinned=[0])])
def test_the_least_shop_and_the_least_time_still_give_a_plan(method, job):
    for budget in ({"time_limit": 1e-9}, {"iterations": 3}):
        assert solve(Shop([Machine("M")], [job]), method, weight=0, **budget).plan.makespan == 2


@pytest.mark.parametrize(
    ("method", "values", "message"),
    [
        ("ga", {"crossover_rate": 1.1}, "crossover_rate must be a number from 0 to 1"),
        ("mopga", {"population": 1}, "population must be a whole number from 2 to 1,000"),
        ("sa", {"cooling": 1}, "cooling must be a number above 0 and below 1"),
        ("mopsa", {"final_temperature": 100}, r"final_temperature must be above 0 and below temperature \(100\)"),
        ("mopga", {"subpopulations": 41}, "weight_step must be above 0 and at most 0.025 for 41 subpopulations"),
        ("ga", {"subpopulations": 3}, "no setting subpopulations"),
    ],
)
def test_a_setting_is_refused_by_name_and_range(method, values, message):
    with pytest.raises(InputError, match=message):
        solve(EXAMPLE, method, settings=values)
