"""The default method."""

from ossp_engine.solvers.interface import SearchFunction, Solver


def _load() -> SearchFunction:
    from ossp_engine.solvers.auto.portfolio import search_portfolio

    return search_portfolio


SOLVER = Solver(
    name="auto",
    label="Automatic",
    summary="The best choice for any shop: a first plan at once, improved for as long as you allow.",
    load=_load,
    kernels=("dispatching", "list_search", "job_ranking", "decoding"),
    builds_on_plans=True,
    time_limit=10,
)
