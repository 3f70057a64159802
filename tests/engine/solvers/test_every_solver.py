"""What every registered method must do, present and future."""

import os
import subprocess
import sys
from dataclasses import fields
from datetime import datetime, time
from pathlib import Path
from threading import Event

import pytest

from ossp_engine import Actual, Clock, InputError, Job, Machine, Operation, Shift, Shop, check, solve
from ossp_engine.model import rules
from ossp_engine.model.rules import Rule, rules_used
from ossp_engine.solvers.bounds import tighten_bound
from ossp_engine.solvers.cpsat.proving import prove
from ossp_engine.solvers.registry import SOLVERS
from tests.engine.solvers.test_bounds import new_search
from tests.strategies import busy_shop, random_routed_shop, random_shop, unstopped_shop

every_solver = pytest.mark.parametrize("solver", SOLVERS)

# Too hard to prove in a test's time, yet small enough for every method to find a plan.
HARD_SHOP = busy_shop(12, 4)


def solve_small_shops_with_every_method():
    shops = [random_shop(seed, size) for seed, size in enumerate([(1, 1), (1, 4), (5, 1), (4, 3), (7, 4), (30, 5)])]
    shops += [
        random_routed_shop(seed, size, has_deadlines=False)
        for seed, size in enumerate([(1, 1), (6, 3), (9, 4), (40, 5)])
    ]
    for seed, weight in enumerate([1, 1, 0, 0.5, None]):
        assert check(solve(unstopped_shop(seed, (20, 4)), weight=weight, iterations=3_000)) == []
    for shop in shops[5], shops[-1]:  # long enough for beams
        assert check(solve(shop, weight=0.5, iterations=300_000)) == []
    for name, solver in SOLVERS.items():
        for index, shop in enumerate([*shops, HARD_SHOP]):
            options = {"weight": (None, 0.5, 1)[index % 3], "iterations": 3_000, "time_limit": 0.5}
            if rules_used(shop).keys() <= solver.rules:
                assert check(solve(shop, name, **options)) == []
            else:
                with pytest.raises(InputError, match="lacks these rules"):
                    solve(shop, name, **options)


def small_shop(*, saw=None, job=None, **details):
    machines = [Machine("Saw", **saw or {}), Machine("Mill")]
    return Shop(machines, [Job("A", [3, 4], **{"due": 5} | (job or {})), Job("B", [2, 6])], **details)


def routed_shop(*operations):
    return Shop([Machine("Saw"), Machine("Mill")], [Job("A", operations=operations, due=5), Job("B", [2, 6])])


MONDAY_MORNING = {"clock": Clock(datetime(2027, 1, 4)), "shifts": [Shift(["mon"], time(6), time(14))]}
ONE_RULE = {
    Rule.TRANSFERS: small_shop(transfer=[[0, 1], [2, 0]]),
    Rule.CYCLES: small_shop(saw={"available": 4, "unavailable": 1}),
    Rule.SHIFTS: small_shop(**MONDAY_MORNING),
    Rule.STOPS: small_shop(saw={"stops": [(1, 2)]}),
    Rule.PAUSES: small_shop(saw={"available": 2, "unavailable": 1, "resumable": True}),
    Rule.RELEASES: small_shop(job={"release": 1}),
    Rule.JOB_WEIGHTS: small_shop(job={"weight": 2}),
    Rule.PINS: small_shop(job={"pinned": [1, None]}),
    Rule.NOW: small_shop(now=1),
    Rule.OVERTIME: small_shop(saw={"overtime": [(0, 60)]}, **MONDAY_MORNING),
    Rule.STEPS: routed_shop(Operation({"Saw": 3}, step=2), Operation({"Mill": 4}, step=1)),
    Rule.MACHINE_CHOICE: routed_shop(Operation({"Saw": 3, "Mill": 4})),
    Rule.SECOND_VISITS: routed_shop(Operation({"Saw": 3}), Operation({"Saw": 4})),
    Rule.WAITS: routed_shop(Operation({"Saw": 3}, wait=2)),
    Rule.CHANGEOVERS: small_shop(saw={"changeover": 2}, job={"family": "red"}),
    Rule.HISTORY: small_shop(job={"actual": [Actual(start=0, end=4), None]}),
}


@every_solver
@pytest.mark.parametrize("rule", Rule)
def test_a_method_refuses_exactly_the_rules_that_it_does_not_declare(solver, rule):
    shop = ONE_RULE[rule]
    assert rule in rules_used(shop)
    if rule in SOLVERS[solver].rules:
        assert check(solve(shop, solver, weight=0.5, iterations=5)) == []
    else:
        with pytest.raises(InputError, match=f"lacks these rules: .*{rule.value}"):
            solve(shop, solver)


def test_each_field_of_a_shop_has_been_judged_for_the_rules():
    """A new field fails here until `rules_used` reports it, or it is known to leave the plans alone."""
    reported = {"transfer", "available", "unavailable", "shifts", "stops", "resumable", "release", "weight"}
    reported |= {"pinned", "now", "overtime", "step", "on", "wait", "changeover", "changeovers", "actual"}
    in_every_model = {"machines", "jobs", "processing", "operations", "due"}
    by_way_of_others = {"group", "family", "set_up_for"}
    harmless = {"name", "clock", "extra", "texts", "imported", "reading"}
    found = {field.name for kind in (Shop, Machine, Job, Operation) for field in fields(kind)}
    assert found == reported | in_every_model | by_way_of_others | harmless
    assert rules_used(small_shop()) == {}


def test_a_rule_that_nothing_declares_turns_everything_off(monkeypatch):
    shop, future = small_shop(), type("FutureRule", (), {"value": "setup crews"})()
    search = new_search(shop, 1)
    tighten_bound(search)
    assert search.goal_bounds == (10, 2)
    monkeypatch.setattr(rules, "rules_used", lambda _: {future: "Saw"})
    for solver in SOLVERS:
        with pytest.raises(InputError, match=r"lacks these rules: setup crews \(Saw\)\.$"):
            solve(shop, solver)
    search = new_search(shop, 1)
    tighten_bound(search)
    assert search.goal_bounds == (0, 0)
    search.offer(search.decoded([0, 1, 2, 3]))
    assert not prove(search, workers=1)
    assert not search.is_proven


@every_solver
def test_stop_keeps_the_best_plan(solver):
    stop, seen = Event(), []

    def stop_at_the_first_plan(progress):
        if progress.run and progress.run.plans:
            seen.append(progress.run.plan.objective(0.5))
            stop.set()

    run = solve(HARD_SHOP, solver, weight=0.5, iterations=10**12, stop=stop, on_progress=stop_at_the_first_plan)
    assert check(run) == []
    # A method may end by its own rule before its first report.
    assert run.plan.objective(0.5) <= min([*seen, run.trace[0].best])
    assert run.status == "feasible"


@every_solver
def test_time_limit_keeps_the_best_plans(solver):
    run = solve(HARD_SHOP, solver, iterations=10**12, time_limit=0.5)
    assert check(run) == []
    assert min(plan.objective(0.5) for plan in run.plans) == pytest.approx(min(sample.best for sample in run.trace))
    assert run.status == "feasible"


def test_kernels_stay_within_their_arrays():
    script = f"from tests.engine.solvers.{Path(__file__).stem} import *; solve_small_shops_with_every_method()"
    result = subprocess.run(
        [sys.executable, "-c", script],
        cwd=Path(__file__).parents[3],
        env=os.environ | {"NUMBA_BOUNDSCHECK": "1"},
        capture_output=True,
        text=True,
    )
    assert (result.returncode, result.stderr) == (0, "")
