"""Every solving method, by name, in the order in which they are offered."""

from ossp_engine.model.problems import InputError
from ossp_engine.solvers import auto, exact, paper
from ossp_engine.solvers.interface import Solver

SOLVERS: dict[str, Solver] = {solver.name: solver for solver in (auto.SOLVER, exact.SOLVER, *paper.SOLVERS)}


def find_solver(name: str) -> Solver:
    if name not in SOLVERS:
        raise InputError(f"There is no method {name!r}: choose from {', '.join(SOLVERS)}.")
    return SOLVERS[name]
