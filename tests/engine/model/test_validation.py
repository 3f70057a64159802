from dataclasses import replace
from datetime import datetime, time

import pytest

from ossp_engine import Clock, InputError, Job, Machine, Shift, Shop
from ossp_engine.model.limits import MAX_JOBS
from ossp_engine.model.rounding import round_shop
from ossp_engine.model.validation import find_problems, require_valid

SAW, OVEN = Machine("Saw", available=10, unavailable=2), Machine("Oven")
A, B = Job("A", [3, 4]), Job("B", [2, None])
MONDAY = datetime(2027, 1, 4)
WEEK = 7 * 24 * 60
MONDAY_MORNINGS = {"clock": Clock(MONDAY), "shifts": [Shift(["mon"], time(6), time(14))]}


def shop(*, saw=None, a=None, b=None, **details):
    jobs = [replace(A, **a or {}), replace(B, **b or {})]
    return replace(Shop([replace(SAW, **saw or {}), OVEN], jobs), **details)


@pytest.mark.parametrize(
    ("faulty", "message"),
    [
        (shop(a={"processing": [3, -4]}), "A on Oven: the processing time -4 is negative"),
        (shop(a={"processing": [3, "x"]}), "A on Oven: the processing time 'x' is not a number"),
        (shop(a={"processing": [3, 1e10]}), "beyond the limit of 1,000,000,000"),
        (shop(a={"processing": [11, 4]}), "A on Saw: 11 is longer than any working span of Saw (at most 10)"),
        (shop(a={"processing": [3]}), "A has 1 processing times for 2 machines"),
        (shop(a={"due": float("nan")}), "A: the due date is not a number"),
        (shop(a={"weight": -1}), "A: the weight -1 is negative"),
        (shop(a={"transfer": [[0, -1], [0, 0]]}), "A: the transfer time from Saw to Oven -1 is negative"),
        (shop(transfer=[[0]]), "must be 2 by 2"),
        (shop(b={"name": "A "}), "Jobs 1 and 2 are both named A"),
        (shop(saw={"name": ""}), "Machine 1 has no name"),
        (shop(saw={"available": None}), "Saw: maintenance has a length, but no working time"),
        (shop(saw={"stops": [(5, 5)]}), "must end after it begins"),
        (shop(jobs=[]), "no jobs"),
        (shop(jobs=[B] * (MAX_JOBS + 1)), "5,001 jobs; the limit is 5,000"),
        (shop(shifts=[Shift(["mon"], time(6), time(14))]), "needs a clock"),
        (shop(clock=Clock(MONDAY), shifts=[Shift(["mo"], time(6), time(14))]), "needs days out of"),
        (shop(clock=Clock(MONDAY, "hour"), shifts=[Shift(["mon"], time(6, 20), time(14))]), "plan in minutes"),
        (shop(clock=Clock(MONDAY, "day")), "must be second, minute or hour"),
        (shop(a={"pinned": [0, None]}, b={"pinned": [2, None]}), "The pins of A and B overlap on Saw at 2"),
        (shop(a={"pinned": [8, None]}), "A on Saw is pinned to 8, and runs into the stop at 10"),
        (shop(a={"pinned": [0, None], "release": 1}), "before its release"),
        (shop(a={"pinned": [0, 4]}, transfer=[[0, 2], [0, 0]]), "are 1 apart, but the transfer takes 2"),
        (shop(b={"pinned": [None, 0]}), "the job has no work there"),
        (shop(saw={"available": 0.001, "unavailable": 10**9, "resumable": True}), "a plan could last over"),
        # The cycle creeps through the week, and takes millions of weeks to reach the shift.
        (shop(saw={"available": 300, "unavailable": WEEK - 299.999}, **MONDAY_MORNINGS), "Saw: maintenance and shifts"),
        # They share 0.001 minutes a week.
        (
            shop(
                saw={"available": 360.001, "unavailable": 9719.999, "resumable": True},
                a={"processing": [60, 4]},
                **MONDAY_MORNINGS,
            ),
            "a plan could last over 1,000 years",
        ),
    ],
)
def test_each_fault_gets_one_message(faulty, message):
    with pytest.raises(InputError) as refusal:
        require_valid(faulty)
    (line,) = str(refusal.value).splitlines()
    assert message in line


def test_a_problem_locates_its_cell():
    (problem,) = find_problems(shop(b={"transfer": [[0, 0], [-1, 0]]}))
    assert (problem.field, problem.job, problem.machine, problem.target) == ("transfer", 1, 1, 0)


def test_what_is_merely_odd_is_allowed():
    assert require_valid(shop(a={"processing": [11, 4]}, saw={"resumable": True})) == []
    assert "B has no work" in require_valid(shop(b={"processing": [0, None]}))[0]


@pytest.mark.parametrize(("available", "unavailable"), [(7199, 2880), (480, 17), (WEEK, 30), (1440, 6 * 1440)])
def test_maintenance_may_drift_against_the_shifts(available, unavailable):
    machines = [Machine(f"M{index}", available=available, unavailable=unavailable) for index in range(10)]
    jobs = [Job("long", [470] * 10), *(Job(f"J{index}", [30] * 10) for index in range(500))]
    assert require_valid(Shop(machines, jobs, **MONDAY_MORNINGS)) == []


def test_pins_may_rely_on_a_detour():
    job = Job("A", [1, 1, 1], pinned=[0, None, 2], transfer=[[0, 0, 9], [0, 0, 0], [0, 0, 0]])
    assert require_valid(Shop([SAW, OVEN, Machine("Press")], [job])) == []


def test_halves_round_up_with_a_notice():
    rounded, (notice,) = round_shop(shop(a={"processing": [1.0005, 4]}))
    assert rounded == shop(a={"processing": [1.001, 4]})
    assert notice.startswith("A on Saw")
