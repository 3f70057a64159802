"""Solves the programme with SCIP, through OR-Tools."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from math import inf
from typing import Any, NamedTuple

from ortools.linear_solver import pywraplp

from ossp_engine.solvers.paper.milp.equations import Key, Programme, is_binary
from ossp_engine.solvers.search import Search

_POLL_SECONDS = 0.01
_GRACE_SECONDS = 0.15
_FIRST_PAUSE_SECONDS = 0.25
_PAUSE_SPACING = 1.3
_PARAMETERS = {
    "misc/catchctrlc": "FALSE",
    # Cuts and restarts do little for big-M rows and take most of the time.
    "separating/maxrounds": 0,
    "separating/maxroundsroot": 0,
    "presolving/maxrestarts": 0,
    # This propagator fails when a paused search resumes.
    "propagating/genvbounds/freq": -1,
}


class Incumbent(NamedTuple):
    starts: list[float]
    cost: float
    bound: float
    nodes: int
    is_optimal: bool


class Scip:
    def __init__(self, search: Search, programme: Programme) -> None:
        self._search, self._programme = search, programme
        self._solver = pywraplp.Solver("MOMILP", pywraplp.Solver.SCIP_MIXED_INTEGER_PROGRAMMING)
        self.variables: dict[Key, Any] = {}

    def build(self) -> bool:
        """False if the search ended first."""
        for row in self._programme.rows():
            if self._search.is_over():
                return False
            self._fill(self._solver.RowConstraint(row.low, row.high, ""), row.terms)
        self._fill(self._solver.Objective(), self._programme.objective(self._search.chart_weight))
        return True

    def incumbents(self) -> Iterator[Incumbent]:
        """OR-Tools has no callback for SCIP, so the search is paused ever more rarely to look at it.

        A budget of iterations counts nodes, and is spent without a pause so that it repeats.
        """
        search, solver = self._search, self._solver
        parameters = _PARAMETERS | {"randomization/randomseedshift": search.seed % 2**31}
        pause = 0.0
        while not search.is_over():
            pause = max(pause + _FIRST_PAUSE_SECONDS, pause * _PAUSE_SPACING)
            limit = {"limits/totalnodes": search.iterations} if search.iterations else {"limits/time": pause}
            solver.SetSolverSpecificParametersAsString("".join(f"{k} = {v}\n" for k, v in (parameters | limit).items()))
            status = self._solve_unless_stopped()
            if status in (solver.OPTIMAL, solver.FEASIBLE):
                starts = [self.variables[start].solution_value() for start in self._programme.starts]
                goal = solver.Objective()
                yield Incumbent(
                    starts, goal.Value(), max(0, goal.BestBound()), solver.nodes(), status == solver.OPTIMAL
                )
            if status == solver.OPTIMAL or search.iterations:
                return
            if status not in (solver.FEASIBLE, solver.NOT_SOLVED) and not search.is_over():
                search.notices.append("SCIP gave up on this model before the time was over.")
                return

    def _solve_unless_stopped(self) -> int:
        """On a large model SCIP is slow to heed an interruption. After a stop it is left to wind down alone."""
        pool = ThreadPoolExecutor(1, "ossp-scip-watch")
        outcome = pool.submit(self._solve)
        pool.shutdown(wait=False)
        while not wait([outcome], _POLL_SECONDS).done:
            if self._search.stop.is_set() and not wait([outcome], _GRACE_SECONDS).done:
                return int(self._solver.NOT_SOLVED)
        return outcome.result()

    def _solve(self) -> int:
        to_the_end = pywraplp.MPSolverParameters()
        to_the_end.SetDoubleParam(to_the_end.RELATIVE_MIP_GAP, 0)
        with ThreadPoolExecutor(1, "ossp-scip") as pool:
            outcome = pool.submit(self._solver.Solve, to_the_end)
            while not wait([outcome], _POLL_SECONDS).done:
                # An interruption that comes before SCIP has begun is lost, so it is repeated.
                if self._search.is_over():
                    self._solver.InterruptSolve()
        return int(outcome.result())

    def _fill(self, expression: Any, terms: dict[Key, float]) -> None:
        for key, coefficient in terms.items():
            if key not in self.variables:
                self.variables[key] = self._solver.Var(0, 1 if is_binary(key) else inf, is_binary(key), "")
            expression.SetCoefficient(self.variables[key], coefficient)
