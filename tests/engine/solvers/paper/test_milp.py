from dataclasses import replace
from datetime import datetime, time
from pathlib import Path
from threading import Event

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ortools.linear_solver.python import model_builder

from ossp_engine import Clock, InputError, Job, Machine, Shift, Shop, read, solve, write
from ossp_engine.cli import main
from ossp_engine.solvers.instance import Instance
from ossp_engine.solvers.paper.milp.dimensions import count_constraints
from tests.oracle import best_objective
from tests.strategies import paper_shops

EXAMPLE = str(Path(__file__).parents[3] / "data" / "cases" / "paper-example.json")


def test_the_worked_example_is_proven_at_90_5():
    run = solve(read(EXAMPLE).shop, "milp")
    assert (run.plan.objective(0.5), run.status, run.bound) == (90.5, "optimal", 90.5)
    assert (run.facts["Model bound"], run.facts["Model gap"]) == (pytest.approx(90.5), "0.00%")


@pytest.mark.parametrize(("m", "n", "b", "printed"), [(2, 4, 4, 393), (3, 5, 5, 1261), (10, 40, 40, 12_854_801)])
def test_constraints_are_counted_as_in_table_3(m, n, b, printed):
    shop = Shop([Machine(f"M{i}") for i in range(m)], [Job(f"J{j}", [1] * m, due=1) for j in range(n)])
    # The table counts the objective, and leaves out equations 14 and 15.
    assert count_constraints(Instance.of(shop), [b] * m) + 1 - 2 * n == printed


@settings(max_examples=40)
@given(paper_shops(), st.sampled_from([0.5, 0, 1, 0.25, 1 / 3]))
def test_it_agrees_with_exact_unless_there_is_a_detour(shop, weight):
    run, optimum = solve(shop, "milp", weight=weight), float(best_objective(shop, weight))
    if any("by way of another" in notice for notice in run.notices):
        assert (run.status, run.bound) == ("feasible", None)
        assert run.facts["Model objective"] >= optimum - 1e-4
    else:
        assert run.status == "optimal"
        assert run.bound == pytest.approx(optimum) == solve(shop, "exact", weight=weight).bound


def test_a_detour_leaves_the_optimum_a_fact_of_the_model_alone():
    slow = [[0, 0, 50], [50, 0, 0], [50, 50, 0]]
    run = solve(Shop([Machine(name) for name in "ABC"], [Job("J", (1, 1, 1))], transfer=slow), "milp", weight=1)
    assert (run.facts["Model status"], run.facts["Model bound"]) == ("optimal", 52)
    assert (run.status, run.bound) == ("feasible", None)
    assert "Job J" in run.notices[0]


def test_more_than_2n_packets_are_used_when_the_optimum_needs_them():
    machines = [Machine("A", available=100, unavailable=1), Machine("B", available=1, unavailable=1)]
    run = solve(Shop(machines, [Job("J", (1, 1))], transfer=[[0, 20], [150, 0]]), "milp", weight=1)
    assert (run.plan.makespan, run.status) == (23, "optimal")


@pytest.mark.parametrize(
    ("rule", "shop", "machine", "job"),
    [
        ("shifts", {"clock": Clock(datetime(2027, 1, 4), "hour")}, {"shifts": [Shift(["mon"], time(6), time(14))]}, {}),
        ("one-off stops", {}, {"stops": [(1, 2)]}, {}),
        ("resumable", {}, {"resumable": True, "available": 2, "unavailable": 1}, {}),
        ("releases", {}, {}, {"release": 1}),
        ("job weights", {}, {}, {"weight": 2}),
        ("pins", {}, {}, {"pinned": [0]}),
        ("now", {"now": 1}, {}, {}),
    ],
)
def test_a_rule_that_the_model_lacks_is_named(rule, shop, machine, job):
    with pytest.raises(InputError, match=f"lacks.*{rule}.*exact"):
        solve(Shop([Machine("M", **machine)], [Job("J", [3], due=1, **job)], **shop), "milp")


@pytest.mark.parametrize(("jobs", "work"), [(2000, 1), (3, 10**6)])
def test_too_many_jobs_or_packets_are_refused(jobs, work):
    machines = [Machine("A"), Machine("B", available=1, unavailable=1)]
    with pytest.raises(InputError, match=r"too large.*exact"):
        solve(Shop(machines, [Job(f"J{j}", (work, 1)) for j in range(jobs)]), "milp")


def test_a_stop_before_scip_begins_still_gives_a_plan_and_says_whose():
    stop, shop = Event(), read(EXAMPLE).shop
    solve(shop, "milp", iterations=1)
    stop.set()
    run = solve(shop, "milp", stop=stop)
    assert run.status == "feasible"
    assert "simple one" in run.notices[0]


def test_the_mps_file_reads_back_with_every_digit(tmp_path):
    shop = read(EXAMPLE).shop
    write(tmp_path / "shop.ossp", shop := replace(shop, jobs=[*shop.jobs[:2], Job("Fine", (1.001, 2), due=1234.567)]))
    assert main(["model", str(tmp_path / "shop.ossp"), str(tmp_path / "model.mps"), "--weight", "0.25"]) == 0
    text = (tmp_path / "model.mps").read_text()
    model, solver = model_builder.Model(), model_builder.Solver("scip")
    assert model.import_from_mps_string(text)
    assert solver.solve(model) == model_builder.SolveStatus.OPTIMAL
    run = solve(shop, "milp", weight=0.25)
    assert solver.objective_value == pytest.approx(solve(shop, "exact", weight=0.25).bound) == run.bound
    assert (model.num_variables, model.num_constraints) == (run.facts["Variables"], run.facts["Constraints"])
    assert "eq15_3 1234.567" in text


def test_the_lp_file_names_the_papers_equations(tmp_path, capsys):
    assert main(["model", EXAMPLE, str(tmp_path / "model.lp")]) == 0
    lines = (tmp_path / "model.lp").read_text().splitlines()
    assert lines[1].startswith(" Z: +0.5 Cmax +0.5 Tard_1")
    assert {" eq2_2_1: +1 C_2_1 -1 st_2_1 = 11", " eq15_1: +1 C_1 -1 Tard_1 <= 19", " X_1_1_2"} <= set(lines)
    assert main(["model", EXAMPLE, str(tmp_path / "model.txt")]) == 2
    assert ".lp or .mps" in capsys.readouterr().err
