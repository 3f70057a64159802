"""What every registered method must do, present and future."""

import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from threading import Event

import pytest

from ossp_engine import InputError, check, solve
from ossp_engine.solvers.registry import SOLVERS
from tests.strategies import busy_shop, random_shop

every_solver = pytest.mark.parametrize("solver", SOLVERS)

# Too hard to prove in a test's time, yet small enough for every method to find a plan.
HARD_SHOP = busy_shop(12, 4)


def solve_small_shops_with_every_method():
    shops = [random_shop(seed, size) for seed, size in enumerate([(1, 1), (1, 4), (5, 1), (4, 3), (7, 4), (30, 5)])]
    for name, solver in SOLVERS.items():
        for index, shop in enumerate([*shops, HARD_SHOP] if solver.kernels else []):
            # A method may refuse a rule that it lacks.
            with suppress(InputError):
                solve(shop, name, weight=(None, 0.5, 1)[index % 3], iterations=3_000, time_limit=0.5)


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
