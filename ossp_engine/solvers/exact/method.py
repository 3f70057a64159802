"""A first plan, then the proof; a shop that is beyond the model goes to the default method."""

from ossp_engine.solvers.auto.portfolio import search_portfolio
from ossp_engine.solvers.auto.seeding import offer_first_schedules
from ossp_engine.solvers.bounds import raise_first_bound, tighten_bound
from ossp_engine.solvers.exact.proving import prove
from ossp_engine.solvers.search import Search

_ITERATIONS_PER_EFFORT = 1_000_000
_SHARE_FOR_THE_BOUND = 0.1


def search_exactly(search: Search) -> None:
    offer_first_schedules(search)
    raise_first_bound(search)
    effort = None if search.iterations is None else search.iterations / _ITERATIONS_PER_EFFORT
    tighten_bound(search, None if effort or not search.time_limit else search.time_limit * _SHARE_FOR_THE_BOUND)
    search.stage = "Searching for a proof"
    if not prove(search, workers=search.threads, effort=effort):
        search.notices.append("This shop is too large for the exact model, so the automatic method planned it.")
        search.stage = "Searching"
        search_portfolio(search)
