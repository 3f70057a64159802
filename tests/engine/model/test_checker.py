from dataclasses import replace
from datetime import datetime, time

import pytest

from ossp_engine import Clock, Job, Machine, Plan, Run, Shift, Shop, check

SHOP = Shop(
    [Machine("Saw", available=10, unavailable=2), Machine("Oven", stops=[(8, 11)], resumable=True)],
    [Job("A", [3, 4], due=10, weight=2, pinned=[0, None]), Job("B", [2, None], release=2), Job("C", [0, 1])],
    transfer=[[0, 2], [5, 0]],
    now=1,
)
PLAN = Plan.from_starts(SHOP, [[0, 5], [8, None], [None, 1]])


def test_a_valid_plan_and_its_figures():
    assert check(PLAN) == []
    assert (PLAN.makespan, PLAN.tardiness, PLAN.objective(0.25)) == (12, 4, 6)


@pytest.mark.parametrize(
    ("job", "row", "fault"),
    [
        (0, [0, None], "A on Oven has no start"),
        (1, [8, 20], "B on Oven has a start but no work"),
        (0, [0, 2], "A is on Saw and Oven at once"),
        (0, [0, 4.999], "A needs 2 to get from Saw to Oven, but has only 1.999"),
        (0, [3, 11], "A on Saw starts at 3, but is pinned to 0"),
        (0, [0, 8], "A on Oven starts at 8, while the machine is stopped"),
        (1, [2, None], "A and B overlap on Saw at 2"),
        (1, [8.001, None], "runs into the stop at 10"),
        (1, [11, None], "while the machine is stopped"),
        (1, [4.0001, None], "more than three decimals"),
        (2, [None, 0.5], "before now, which is 1"),
        (2, [None, 11], "A and C overlap on Oven at 11"),
    ],
)
def test_each_broken_rule_is_found_alone(job, row, fault):
    start = list(PLAN.start)
    start[job] = row
    (found,) = check(Plan.from_starts(SHOP, start))
    assert fault in found


def test_release_own_transfer_and_shifts():
    job = Job("A", [1, 1], release=5, transfer=[[0, 0], [9, 0]])
    night = Shift(["sun"], time(22), time(6))
    shop = Shop(SHOP.machines, [job], transfer=SHOP.transfer)
    assert check(Plan.from_starts(shop, [[5, 6]])) == []
    assert "before its release at 5" in check(Plan.from_starts(shop, [[4, 6]]))[0]
    shop = replace(shop, clock=Clock(datetime(2027, 1, 4), "hour"), shifts=[night])
    assert check(Plan.from_starts(shop, [[5, 6]])) == [
        "A on Oven starts at Mon 2027-01-04 06:00, while the machine is stopped."
    ]


def test_every_operation_under_a_long_one_is_named():
    shop = Shop([Machine("M")], [Job("long", [9]), Job("A", [1]), Job("B", [1])])
    assert check(Plan.from_starts(shop, [[0], [2], [5]])) == [
        "long and A overlap on M at 2.",
        "long and B overlap on M at 5.",
    ]


def test_decimals_are_exact():
    shop = Shop([Machine("M", available=0.3, unavailable=1)], [Job("A", [0.1]), Job("B", [0.2])])
    plan = Plan.from_starts(shop, [[0], [0.1]])
    assert (check(plan), plan.makespan) == ([], 0.3)


@pytest.mark.parametrize(
    ("details", "fault"),
    [
        ({"plans": ()}, "holds no plan"),
        ({"plans": (replace(PLAN, makespan=11),)}, "The makespan is 12, but the plan says 11"),
        ({"plans": (replace(PLAN, tardiness=2),)}, "The tardiness is 4, but the plan says 2"),
        ({"plans": (replace(PLAN, start=[[0]]),)}, "not 3 jobs by 2 machines"),
        ({"plans": (PLAN, PLAN)}, "holds one plan"),
        ({"plans": (PLAN, PLAN), "weight": None}, "no trade-off"),
        ({"bound": 8.5}, "above the objective"),
        ({"bound": 7, "status": "optimal"}, "called optimal"),
    ],
)
def test_false_claims_of_a_run(details, fault):
    run = Run(solver="auto", weight=0.5, plans=(PLAN,))
    assert check(run) == []
    (found,) = check(replace(run, **details))
    assert fault in found
