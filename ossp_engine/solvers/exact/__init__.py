"""The method that proves its result, on CP-SAT."""

from ossp_engine.solvers import auto
from ossp_engine.solvers.interface import SearchFunction, Solver


def _load() -> SearchFunction:
    from ossp_engine.solvers.exact.method import search_exactly

    return search_exactly


SOLVER = Solver(
    name="exact",
    label="Exact (CP-SAT)",
    summary="Proves that no better plan exists. Meant for small shops; on larger ones Automatic finds better plans.",
    load=_load,
    kernels=auto.SOLVER.kernels,
    builds_on_plans=True,
    time_limit=60,
)
