"""The kernels of the default method on shops too large for a proof, where CP-SAT cannot cover for them."""

from dataclasses import replace
from pathlib import Path

import pytest

from ossp_engine import read, solve
from ossp_engine.studies.benchmarks.shops import shop_with_calendar
from ossp_engine.studies.generator import random_shop
from ossp_engine.studies.taillard import taillard_instances

SHOPS = {"plain": random_shop(20, 8, whole=True), "calendar": shop_with_calendar(20, 8)}


@pytest.mark.parametrize("weight", [None, 0, 0.5, 1])
@pytest.mark.parametrize("shop", SHOPS.values(), ids=SHOPS)
def test_a_budget_of_iterations_repeats_on_any_number_of_threads(shop, weight):
    one, three = (solve(shop, weight=weight, iterations=150_000, seed=7, threads=count) for count in (1, 3))
    assert (one.plans, one.bound, one.status) == (three.plans, three.bound, three.status)


@pytest.mark.parametrize("shop", SHOPS.values(), ids=SHOPS)
def test_more_work_gives_a_better_plan_and_beats_the_papers_method(shop):
    short, long = (solve(shop, weight=0.5, iterations=count).plan.objective(0.5) for count in (10_000, 1_000_000))
    assert long < short
    assert long < solve(shop, "ga", iterations=2_000).plan.objective(0.5)


def test_a_shop_in_seconds_is_planned_like_the_same_in_minutes():
    shop = SHOPS["plain"]
    in_seconds = replace(
        shop,
        machines=[replace(m, available=60 * m.available, unavailable=60 * m.unavailable) for m in shop.machines],
        jobs=[
            replace(
                job,
                processing=[60 * work for work in job.processing],
                due=60 * job.due,
                transfer=[[60 * time for time in row] for row in job.transfer],
            )
            for job in shop.jobs
        ],
    )
    minutes, seconds = (solve(each, weight=0.5, iterations=200_000).plan for each in (shop, in_seconds))
    assert (seconds.makespan, seconds.tardiness) == (60 * minutes.makespan, 60 * minutes.tardiness)


def test_taillards_15x15_shops_reach_their_published_optima():
    for instance in (each for each in taillard_instances() if each.size == 15):
        run = solve(instance.shop(), weight=1, iterations=20_000_000)
        assert (run.plan.makespan, run.status) == (instance.optimum, "optimal")


@pytest.mark.parametrize(
    ("name", "weight", "most"),
    [
        ("paper-20x10-a", 0.5, 2_420),
        ("large-50x10", 0.5, 13_580),
        ("large-100x20", 0.5, 39_500),
        ("loose-200x15", 0.5, 7_240),
        ("loose-200x15", 1, 7_515),
    ],
)
def test_a_large_shop_is_planned_well(name, weight, most):
    """Each limit is within 2% of what this seed and budget reach, and below what the first plan does."""
    shop = read(Path(__file__).parents[2] / "data" / "shops" / f"{name}.json").shop
    first, last = (solve(shop, weight=weight, iterations=count, seed=1).plan for count in (1, 1_000_000))
    assert last.objective(weight) <= most < first.objective(weight)
