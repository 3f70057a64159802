from itertools import permutations
from pathlib import Path

import numpy as np
import pytest

from ossp_engine import Job, Machine, Shop, check, read
from ossp_engine.kernels.beam import extend
from ossp_engine.kernels.beam_members import finished_members, following, new_beam
from ossp_engine.kernels.job_ranking import anneal_ranking
from ossp_engine.kernels.randomness import random_state
from ossp_engine.solvers.heuristics.beams import USUAL_OUTLOOK
from ossp_engine.solvers.heuristics.relaxing import first_order, new_ranking, relaxed_shop
from ossp_engine.solvers.running import SearchOptions, new_search
from tests.strategies import busy_shop, random_routed_shop, random_shop


def search_of(shop):
    return new_search(shop, SearchOptions(weight=0.5), ())


def members(search, width, order=None, earlier=None, kept=0, noise=0.1, **changes):
    arrays, relaxed = search.arrays, relaxed_shop(search)
    beam = new_beam(arrays, relaxed, np.arange(len(arrays.due)) if order is None else order, width, 1.0, noise)
    beam, random = beam._replace(**changes), random_state(1)
    if earlier:
        beam = following(beam, earlier.start, earlier.machine, kept)
    while extend(arrays, relaxed, USUAL_OUTLOOK, beam, random, 3):
        pass
    _, starts, machines = finished_members(arrays, beam)
    return list(map(search.instance.schedule, starts, machines))


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("make", [random_shop, lambda seed, size: random_routed_shop(seed, size, has_deadlines=False)])
def test_every_member_keeps_the_rules(make, seed):
    search = search_of(make(seed, (7, 4)))
    schedules = members(search, 1 + seed % 6)
    assert [check(search.instance.plan(schedule)) for schedule in schedules] == [[]] * len(schedules) != []


def test_noise_lets_a_beam_reach_every_order_and_selection_keeps_the_best():
    works, dues = (5, 3, 8, 2), (9, 4, 10, 16)
    search = search_of(Shop([Machine("M")], [Job(f"J{j}", (works[j],), due=dues[j]) for j in range(4)]))

    def tardiness(order):
        return sum(max(0, end - dues[j]) for j, end in zip(order, np.cumsum([works[j] for j in order]), strict=True))

    unselected = members(search, 300, noise=100.0, stage=1, survivors=300)
    assert {tuple(np.argsort(schedule.start)) for schedule in unselected} == set(permutations(range(4)))
    selected = members(search, 300, np.argsort(dues), noise=100.0, stage=1, survivors=20)
    assert {schedule.tardiness for schedule in selected} == {min(map(tardiness, permutations(range(4))))}


def test_a_wide_beam_plans_a_week_better_than_as_many_members_that_are_never_compared():
    search = search_of(read(Path(__file__).parents[2] / "data" / "weeks" / "week-120x12.json").shop)
    order = first_order(search.arrays)
    selected, alone = members(search, 40, order), members(search, 40, order, survivors=40)
    assert min(schedule.cost(0.5) for schedule in selected) < 0.9 * min(schedule.cost(0.5) for schedule in alone)


def test_a_pass_keeps_the_beginning_of_an_earlier_schedule():
    search = search_of(busy_shop(12, 4))
    (earlier,), free = members(search, 1), search.arrays.free
    first = free[np.argsort(earlier.start[free], kind="stable")[: len(free) // 2]]
    reverse = np.arange(len(search.arrays.due))[::-1].copy()
    (anew,), (*_, continued) = members(search, 1, reverse), members(search, 3, reverse, earlier, len(first))
    assert anew.start[first].tolist() != continued.start[first].tolist() == earlier.start[first].tolist()


def test_overdue_jobs_on_one_machine_are_ranked_by_smiths_rule():
    works, weights = np.array([80, 40, 90, 30, 60]), np.array([1, 2, 3, 9, 6])
    jobs = [Job(f"J{j}", (int(works[j]),), due=0, weight=int(weights[j])) for j in range(5)]
    relaxed = relaxed_shop(search_of(Shop([Machine("M")], jobs)))
    ranking = new_ranking(relaxed, np.arange(5))
    anneal_ranking(relaxed, USUAL_OUTLOOK._replace(softness=0.0), ranking, random_state(1), 1e-9, 500)
    assert ranking.order.tolist() == np.argsort(works / weights).tolist()
