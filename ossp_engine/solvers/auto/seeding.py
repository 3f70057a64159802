"""First schedules, for any method that wants a valid plan at once."""

from ossp_engine.kernels.decoding import decode, new_floor
from ossp_engine.kernels.dispatching import new_dispatcher
from ossp_engine.solvers.auto.for_makespan import makespan_aim, work_left_rule
from ossp_engine.solvers.auto.for_tardiness import rank_rule
from ossp_engine.solvers.auto.lane import Crew, Lane
from ossp_engine.solvers.auto.pacing import Pace
from ossp_engine.solvers.auto.relaxing import first_order, relaxed_shop
from ossp_engine.solvers.search import Search


def offer_first_schedules(search: Search) -> None:
    """Offer the plans that the search starts from, repaired for this shop, and one dispatched for each goal."""
    arrays = search.arrays
    floor = new_floor(arrays)
    for plan in search.start_from:
        order = search.instance.order(plan)
        search.offer(floor.start, *decode(arrays, order[arrays.pin[order] < 0], floor))
    if not len(arrays.free):
        search.offer(floor.start, *decode(arrays, arrays.free, floor))
        return
    lane = Lane(Crew(search, Pace(search)), 0)
    dispatcher = new_dispatcher(arrays, first_order(relaxed_shop(search, 0)))
    for rule in (rank_rule(lane, 0.01), work_left_rule(lane, 0.05, 2)):
        lane.try_rule(dispatcher, rule, makespan_aim(lane, search.chart_weight, 0))
    search.population = []
