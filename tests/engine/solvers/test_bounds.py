from contextlib import ExitStack
from fractions import Fraction
from random import Random
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ossp_engine import Job, Machine, Operation, Pin, Shop
from ossp_engine.model.working_time import WorkingTime
from ossp_engine.solvers import bounds
from ossp_engine.solvers.bounds import hours, pools, priced_ends, priced_hours, raise_first_bound, tighten_bound
from ossp_engine.solvers.bounds.machines import Capacity
from ossp_engine.solvers.instance import Instance, Schedule
from ossp_engine.solvers.search import Search
from tests import oracle
from tests.strategies import busy_shop, detour_shops, random_deadline_shop, routed_shops, tiny_shops


def lower_bounds(instance):
    search = new_search(instance.shop)
    raise_first_bound(search)
    return search.goal_bounds[0], search.goal_bounds[1] * instance.arrays.weight_unit


def new_search(shop, weight=None):
    instance = Instance.of(shop)
    limits = {"seed": 1, "threads": 1, "time_limit": None, "iterations": None, "settings": None}
    return Search(instance=instance, arrays=instance.arrays, weight=weight, **limits)


def tightened(shop):
    """(makespan, tardiness) in the shop's unit."""
    search = new_search(shop)
    tighten_bound(search)
    (makespan, steps), unit = search.goal_bounds, Fraction(search.instance.grain, 1000)
    return makespan * unit, steps * oracle.exact(search.instance.arrays.weight_unit) * unit


def one_machine(works, due=None, **rules):
    return Shop([Machine("M", **rules)], [Job(f"J{j}", [work], due=due) for j, work in enumerate(works)])


def routed(machines, *routes, due=None, **rules):
    """Each route is a list of operations, with the steps 0, 1, ... unless they state their own."""
    jobs = [
        Job(f"J{j}", operations=[Operation(**{"step": step} | item) for step, item in enumerate(route)], due=due)
        for j, route in enumerate(routes)
    ]
    return Shop([Machine(item) if isinstance(item, str) else item for item in machines], jobs, **rules)


def crowded_shop(seed):
    """Six operations that queue for shared machines. The bounds are often exact here, so that a slip shows."""
    random = Random(seed)
    names, families = "ABC"[: random.randint(1, 3)], "xyz"

    def machine(name):
        listed = {a: {b: random.randint(0, 6) for b in random.sample(families, 2)} for a in random.sample(families, 2)}
        return Machine(
            name,
            changeover=random.choice([0, 3, 5]),
            changeovers=random.choice([{}, listed]),
            set_up_for=random.choice([None, *families]),
            stops=random.choice([(), [(at := random.randint(0, 12), at + random.randint(1, 9))]]),
            resumable=random.random() < 0.3,
        )

    def operation(step):
        return Operation(
            {name: random.randint(1, 6) for name in random.sample(names, random.randint(1, len(names)))},
            step=random.choice([step, step, step, 1, None]),
            wait=random.choice([0, 0, 0, 4]),
            family=random.choice(families),
        )

    jobs = [
        Job(
            f"J{j}",
            operations=list(map(operation, range(count))),
            due=random.randint(0, 12),
            release=random.choice([0, 0, 3]),
            weight=random.randint(1, 3),
        )
        for j, count in enumerate(random.choice([(2, 2, 2), (3, 3), (1, 1, 1, 1, 1), (1, 2, 3), (4, 2)]))
    ]
    transfer = [[random.choice([0, 1, 2, 7]) * (a != b) for b in names] for a in names]
    return Shop(list(map(machine, names)), jobs, transfer=random.choice([None, transfer]))


def crowded_shops():
    return st.integers(0, 2**32).map(crowded_shop)


def assert_prices_are_sound(shop, weight, by_hours, moments):
    """Tiny shops would get a cell for each grain. A few `moments` show the rounding and thinning of large ones."""
    search = new_search(shop, weight)
    with ExitStack() as patches:
        patches.enter_context(patch.object(bounds, "_MOSTLY_ONE_STEP", 2 * by_hours))
        if moments:
            patches.enter_context(patch.multiple(priced_ends, _FIRST_MOMENTS=moments, _MOST_MOMENTS=moments))
            patches.enter_context(patch.object(priced_hours, "_MOST_PROVEN", 8 * moments))
            patches.enter_context(patch.object(hours, "_MOST_SPANS", moments // 2))
            patches.enter_context(patch.object(pools, "_MOST_CELLS", moments))
        tighten_bound(search)
    grain = Fraction(search.instance.grain, 1000)
    for makespan, tardiness in oracle.front(shop):
        assert search.goal_bounds[0] * grain <= makespan
        assert search.goal_bounds[1] * oracle.exact(search.arrays.weight_unit) * grain <= tardiness
        assert search.bound <= float((oracle.exact(weight) * makespan + (1 - oracle.exact(weight)) * tardiness) / grain)


@settings(max_examples=4 * settings().max_examples)
@given(tiny_shops() | detour_shops() | routed_shops() | routed_shops() | crowded_shops())
def test_no_plan_beats_a_bound(shop):
    instance = Instance.of(shop)
    first = [oracle.exact(round(bound * instance.unit, 6)) for bound in lower_bounds(instance)]
    makespan, tardiness = tightened(shop)
    assert first[0] <= makespan
    assert first[1] <= tardiness
    assert all(makespan <= point[0] and tardiness <= point[1] for point in oracle.front(shop))


@settings(max_examples=2 * settings().max_examples)
@given(
    tiny_shops() | routed_shops() | crowded_shops(),
    st.sampled_from([0, 0.5, 0.9, 1 - 1e-16]),
    st.booleans(),
    st.sampled_from([None, 4, 12]),
)
def test_no_plan_beats_either_kind_of_prices_on_any_grid(shop, weight, by_hours, moments):
    assert_prices_are_sound(shop, weight, by_hours, moments)


@given(st.lists(st.integers(1, 12), min_size=1, max_size=6), st.integers(0, 4), st.integers(1, 5))
def test_no_packing_of_windows_beats_the_bound(works, slack, pause):
    works, available = sorted(works), max(works) + slack
    ends = Capacity(WorkingTime(available, available + pause), [], 0, np.array(works)).ends_in_turn(np.array(works))
    for count, end in enumerate(ends.tolist(), 1):
        assert end <= oracle.front(one_machine(works[:count], available=available, unavailable=pause))[0][0]


@pytest.mark.parametrize(
    ("shop", "expected"),
    [
        (one_machine([3, 1, 2], due=0), (6, 10)),
        (one_machine([6, 6, 6], available=10, unavailable=5), (36, 0)),
        (one_machine([4, 4], stops=[(3, 10)]), (18, 0)),
        (one_machine([4, 4], stops=[(3, 10)], resumable=True), (15, 0)),
        (
            Shop(
                [Machine("A"), Machine("B")], [Job("J", [2, 3], due=9, release=4, weight=3)], transfer=[[0, 7], [5, 0]]
            ),
            (14, 15),
        ),
    ],
)
def test_first_bound_counts_each_rule(shop, expected):
    assert lower_bounds(Instance.of(shop)) == expected


_FLOW = [{"on": {"A": 1}}, {"on": {"B": 5}}, {"on": {"C": 2}}]
_COLOURS = [[{"on": {"A": 2}, "family": family}] for family in "xyzx"]


@pytest.mark.parametrize(
    "shop",
    [
        pytest.param(routed("ABC", _FLOW, _FLOW), id="heads and tails"),
        pytest.param(routed("ABC", _FLOW, _FLOW, transfer=[[0, 3, 0], [0, 0, 4], [0, 0, 0]]), id="transfers"),
        pytest.param(routed("A", *[[{"on": {"A": 2}, "wait": 7}]] * 2), id="waits"),
        pytest.param(routed(["A", Machine("B", stops=[(3, 9)]), "C"], _FLOW, _FLOW), id="a stop"),
        pytest.param(routed("ABC", [{"on": {"A": 1}, "pinned": Pin("A", 6)}, *_FLOW[1:]], _FLOW[:1]), id="a pin"),
        pytest.param(routed([Machine("A", changeover=5)], *_COLOURS), id="changeovers"),
        pytest.param(routed([Machine("A", changeover=5, set_up_for="w")], *_COLOURS), id="first changeover"),
        pytest.param(
            routed("ABC", *[[{"on": {"A": 4, "B": 4}}]] * 4, [{"on": {"B": 1, "C": 1}}]), id="a pool within a pool"
        ),
        pytest.param(
            routed(
                "ABCD",
                [{"on": {"C": 1}}, {"on": {"A": 8, "B": 8}}],
                *[[{"on": {"D": 3}}, {"on": {"A": 6, "B": 6}}]] * 3,
            ),
            id="a head for each machine",
        ),
    ],
)
def test_first_bound_is_the_least_makespan_of_a_simple_routed_shop(shop):
    instance = Instance.of(shop)
    assert lower_bounds(instance)[0] * instance.unit == oracle.front(shop)[0][0]


def test_work_that_never_fits_is_not_priced():
    shop = random_deadline_shop(527)  # one operation fits only overtime that ends before its release
    assert oracle.front(shop) == []
    assert tightened(shop)[0] > 10**12


def test_a_slow_machine_counts_for_less():
    shop = routed("AB", *[[{"on": {"A": 2, "B": 7}}]] * 9)
    assert lower_bounds(Instance.of(shop))[0] < tightened(shop)[0] == 14  # seven jobs on A and two on B


def test_prices_see_queues_between_steps(monkeypatch):
    monkeypatch.setattr(bounds, "_LEAST_SECONDS", 0.1)
    shop = routed("ABC", _FLOW, _FLOW, _FLOW[1:], due=7)
    least = oracle.front(shop)[-1][1]
    assert lower_bounds(Instance.of(shop))[1] < least
    assert 0.9 * least < tightened(shop)[1] <= least


def test_prices_see_that_the_shortest_plan_is_late():
    machines, slow = ["A", "B"], [{"on": {"A": 5}}, {"on": {"B": 9}}]
    urgent = Job("Urgent", operations=[Operation({"A": 4})], due=4, weight=3)
    shop = Shop(list(map(Machine, machines)), [*routed(machines, slow).jobs, urgent])
    assert oracle.front(shop) == [(14, 15), (18, 0)]
    search = new_search(shop, 0.5)
    tighten_bound(search)
    assert search.goal_bounds == (14, 0)
    assert 7 < search.bound <= 9


@pytest.mark.parametrize("shop", [busy_shop(12, 4), crowded_shop(3)])
def test_a_fixed_amount_of_work_repeats(shop):
    first, second = new_search(shop, 0.5), new_search(shop, 0.5)
    tighten_bound(first)
    with patch("time.perf_counter", side_effect=range(0, 10**9, 100)):
        tighten_bound(second)
    assert (first.bound, first.goal_bounds) == (second.bound, second.goal_bounds)


def test_prices_see_the_weights_of_waiting_jobs():
    jobs = [Job(f"J{j}", [10 + j], due=0, weight=1 + 3 * j) for j in range(6)]
    shop = Shop([Machine("M")], jobs)
    least = oracle.front(shop)[0][1]
    assert lower_bounds(Instance.of(shop))[1] < 0.5 * least
    assert 0.9 * least < tightened(shop)[1] <= least


def test_a_plan_that_meets_both_bounds_is_the_whole_front():
    search = new_search(one_machine([3, 1, 2], due=0))
    raise_first_bound(search)
    search.offer(Schedule(np.array([0, 3, 4]), np.zeros(3, np.int64), 6, 13))
    assert not search.is_proven
    search.offer(Schedule(np.array([3, 0, 1]), np.zeros(3, np.int64), 6, 10))
    assert search.is_proven


@pytest.mark.parametrize("weight", [1e-7, 1e-17, 1e-300])
def test_a_difference_too_small_for_a_float_is_no_proof(weight):
    search = new_search(one_machine([3, 1, 2], due=0), weight)
    search.raise_goal_bounds(6, 10**12)
    search.offer(Schedule(np.zeros(3, np.int64), np.zeros(3, np.int64), 7, 1e12))
    assert not search.is_proven
    search.offer(Schedule(np.zeros(3, np.int64), np.zeros(3, np.int64), 6, 1e12))
    assert search.is_proven


def test_noise_in_a_float_bound_is_not_rounded_up():
    search = new_search(one_machine([3, 1, 2], due=0), 0.1)
    search.raise_bound(0.1 + 0.2)
    assert search.bound == 0.3


def test_costs_that_floats_cannot_tell_apart_are_still_ranked():
    search = new_search(one_machine([3, 1, 2], due=0), 1 / 3)
    search.offer(Schedule(np.zeros(3, np.int64), np.zeros(3, np.int64), 55, 60))
    search.offer(Schedule(np.zeros(3, np.int64), np.zeros(3, np.int64), 65, 55))
    assert search.best().makespan == 65
