from functools import cache
from itertools import count, pairwise, product

import numpy as np
import pytest

from ossp_engine import InputError, Job, Machine, Operation, Shop, check, read, solve, write
from ossp_engine.kernels.objective import new_candidates
from ossp_engine.kernels.paper.annealing import anneal, new_chain
from ossp_engine.kernels.paper.chromosomes import IN_ORDER, INTO_GAPS, WITHOUT_DELAY, new_coding
from ossp_engine.kernels.paper.genetic import DISTINCT_COST, DISTINCT_GENES, KEEP_ALL, evolve, new_population
from ossp_engine.kernels.randomness import random_state
from ossp_engine.solvers.instance import Instance
from ossp_engine.studies.generator import random_shop as paper_shop
from ossp_engine.studies.taillard import taillard_instances
from tests.strategies import random_shop


def decoded_at_random(shop, decoder, seed):
    """The (job, machine) pairs in the order of a random chromosome, and the start that the kernel gives each."""
    instance = Instance.of(shop, grain=1000)
    arrays = instance.arrays
    coding, chain = new_coding(arrays, 1, decoder), new_chain(len(arrays.free), 1.0, 0.5, 1, 1)
    anneal(arrays, coding, chain, new_candidates(arrays), random_state(seed), 0, 1)
    return {(arrays.job[at], arrays.machine[at]): coding.partial.start[at] for at in coding.order}


def is_valid(shop, starts):
    """The paper's rules, one by one."""
    spans = {(job, at): (start, start + shop.jobs[job].processing[at]) for (job, at), start in starts.items()}
    for at, machine in enumerate(shop.machines):
        own, period = (
            sorted(span for key, span in spans.items() if key[1] == at),
            machine.available + machine.unavailable,
        )
        if any(start % period + end - start > machine.available for start, end in own):
            return False
        if any(first[1] > second[0] for first, second in pairwise(own)):
            return False
    for number, job in enumerate(shop.jobs):
        route = sorted((*span, key[1]) for key, span in spans.items() if key[0] == number)
        if any(first[1] + job.transfer[first[2]][second[2]] > second[0] for first, second in pairwise(route)):
            return False
    return True


def first_valid_start(shop, starts, key, earliest=0):
    return next(start for start in count(earliest) if is_valid(shop, starts | {key: start}))


def after_the_others(shop, starts, key):
    related = [other for other in starts if other[0] == key[0] or other[1] == key[1]]
    return first_valid_start(shop, starts, key, max((starts[other] for other in related), default=0))


def with_detours(seed):
    """Short work and long transfers, so that a gap's worth depends on the way that the job takes."""
    random = np.random.default_rng(seed)
    machines = [Machine(f"M{at}", available=int(random.integers(9, 20)), unavailable=3) for at in range(3)]
    transfers = (random.integers(0, 12, (4, 3, 3)) * (1 - np.eye(3, dtype=int))).tolist()
    jobs = [Job(f"J{j}", random.integers(1, 9, 3).tolist(), transfer=transfers[j]) for j in range(4)]
    return Shop(machines, jobs)


@pytest.mark.parametrize("seed", range(30))
def test_filling_gaps_gives_each_operation_its_first_valid_start(seed):
    shop, starts = with_detours(seed), {}
    found = decoded_at_random(shop, INTO_GAPS, seed)
    for key in found:
        starts[key] = first_valid_start(shop, starts, key)
    assert found == starts


@pytest.mark.parametrize("seed", range(30))
def test_without_delay_the_first_of_those_that_can_start_soonest_goes_next(seed):
    shop, starts = with_detours(seed), {}
    found = decoded_at_random(shop, WITHOUT_DELAY, seed)
    while waiting := {key: after_the_others(shop, starts, key) for key in found if key not in starts}:
        key = min(waiting, key=waiting.get)
        starts[key] = waiting[key]
    assert found == starts


def test_the_three_decoders_differ():
    schedules = [decoded_at_random(with_detours(1), each, 1) for each in (IN_ORDER, INTO_GAPS, WITHOUT_DELAY)]
    assert schedules[0] != schedules[1] != schedules[2] != schedules[0]


@pytest.mark.parametrize("decoder", ["fill-gaps", "non-delay"])
@pytest.mark.parametrize("seed", range(40))
def test_the_decoders_keep_shifts_stops_releases_and_pins(decoder, seed):
    run = solve(random_shop(seed, (6, 4)), "mopsa", iterations=3, seed=seed, settings={"decoder": decoder})
    assert check(run) == []


def test_a_routed_shop_is_refused_by_the_other_decoders():
    shop = Shop([Machine("A"), Machine("B")], [Job("J", operations=[Operation({"A": 1, "B": 2})])])
    with pytest.raises(InputError, match="decoder non-delay takes only an open shop"):
        solve(shop, "ga", iterations=1, settings={"decoder": "non-delay"})


def generations(population, number):
    arrays, random, size = Instance.of(paper_shop(4, 3, whole=True)).arrays, random_state(2), len(population.wheel)
    coding = new_coding(arrays, 0.5)
    for _ in range(number):
        made = 0
        while made < size:
            made += evolve(arrays, coding, population, new_candidates(arrays), random, size - made)
        yield [(population.cost[row], tuple(population.genes[row])) for row in population.rows]


@pytest.mark.parametrize(("survival", "part"), [(DISTINCT_COST, 0), (DISTINCT_GENES, 1)])
def test_the_fittest_distinct_individuals_survive(survival, part):
    for everyone in list(generations(new_population(8, 12, 0.8, 0.2, survival=survival), 40))[1:]:
        distinct = {individual[part]: individual[0] for individual in everyone}
        assert len({individual[part] for individual in everyone[:8]}) == 8
        assert [cost for cost, _ in everyone[:8]] == sorted(distinct.values())[:8]


def test_under_the_literal_reading_the_population_collapses():
    *_, everyone = generations(new_population(8, 12, 0.8, 0.2, survival=KEEP_ALL), 40)
    assert len(set(everyone[:8])) <= 2


@pytest.mark.parametrize(("each_gene", "unchanged"), [(False, 0.9), (True, 0.9**12)])
def test_the_mutation_rate_is_the_chance_for_each_child_or_each_gene(each_gene, unchanged):
    parents, everyone = generations(new_population(1000, 12, 0.0, 0.1, each_gene), 2)
    copies = len(everyone) - len(set(everyone) - set(parents[:1000])) - 1000
    assert copies / 1000 == pytest.approx(unchanged, abs=0.05)


def test_the_move_scale_multiplies_the_moves_at_each_of_the_thirteen_temperatures():
    assert solve(paper_shop(5, 2), "sa", settings={"move_scale": 7}).facts["Moves"] == 13 * 3 * 7


def test_a_reading_is_given_by_name_or_number_and_is_saved_with_the_run(tmp_path):
    by_name, by_number = (
        solve(paper_shop(4, 3), "ga", iterations=5, settings={"decoder": d}) for d in ("non-delay", 2)
    )
    write(tmp_path / "run.ossp", by_name)
    (saved,) = read(tmp_path / "run.ossp").runs
    assert (saved.settings["decoder"], saved.plans) == (2, by_number.plans)
    with pytest.raises(InputError, match="decoder must be in-order, fill-gaps or non-delay, not 'active'"):
        solve(paper_shop(4, 3), "ga", settings={"decoder": "active"})


@pytest.mark.parametrize(
    ("method", "makespans"),
    [
        ("ga", [256, 301, 611, 979]),
        ("sa", [286, 341, 559, 1041]),
        ("mopga", [240, 288, 546, 821]),
        ("mopsa", [258, 311, 647, 990]),
    ],
)
def test_the_defaults_give_the_seeded_results_of_earlier_releases(method, makespans):
    shops = [instance.shop() for instance in taillard_instances()[1:40:10]]
    assert [solve(shop, method, weight=1, iterations=50, seed=3).plan.makespan for shop in shops] == makespans


def shortest_without_delay(processing):
    """By exhaustive search."""

    @cache
    def shortest(waiting, job_free, machine_free):
        if not waiting:
            return max(job_free)
        starts = {(job, at): max(job_free[job], machine_free[at]) for job, at in waiting}
        soonest = min(starts.values())

        def after(job, at):
            end = (soonest + processing[job][at],)
            frees = job_free[:job] + end + job_free[job + 1 :], machine_free[:at] + end + machine_free[at + 1 :]
            return shortest(waiting - {(job, at)}, *frees)

        return min(after(*key) for key, start in starts.items() if start == soonest)

    return shortest(frozenset(product(range(4), range(4))), (0,) * 4, (0,) * 4)


def test_only_one_of_taillards_ten_smallest_shops_has_an_optimum_without_delay():
    instances, settings = taillard_instances()[:10], {"decoder": "non-delay", "survival": "distinct-z"}
    shortest = [shortest_without_delay([job.processing for job in each.shop().jobs]) for each in instances]
    found = [solve(each.shop(), "mopga", weight=1, iterations=30, settings=settings).plan for each in instances]
    assert [plan.makespan for plan in found] == shortest
    assert sum(each.optimum == makespan for each, makespan in zip(instances, shortest, strict=True)) == 1
