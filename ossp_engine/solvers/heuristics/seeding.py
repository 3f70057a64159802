"""First schedules, for any method that wants a valid plan at once."""

from ossp_engine.solvers.heuristics.annealer import Annealer, SharedState
from ossp_engine.solvers.heuristics.clock import SearchClock
from ossp_engine.solvers.heuristics.for_makespan import by_overshoot, work_left_rule
from ossp_engine.solvers.heuristics.for_tardiness import rank_rule
from ossp_engine.solvers.heuristics.relaxing import first_order
from ossp_engine.solvers.search import Search


def offer_first_schedules(search: Search) -> None:
    """Offer the plans that the search starts from, repaired for this shop, and one dispatched for each goal."""
    arrays = search.arrays
    for plan in search.start_from:
        search.offer(search.decoded(*search.instance.assigned_in(plan)))
    if not len(arrays.free):
        search.offer(search.decoded(arrays.pin))
        return
    annealer = Annealer(search, SearchClock(search), SharedState(search), 0)
    dispatcher = annealer.new_dispatcher(first_order(arrays))
    for rule in (rank_rule(annealer, 0.01), work_left_rule(annealer, 0.05, 2)):
        annealer.try_rule(dispatcher, rule, by_overshoot(annealer, search.chart_weight, 0))
    search.population = []
