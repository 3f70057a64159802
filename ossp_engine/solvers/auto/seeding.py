"""First schedules, for any method that wants a valid plan at once."""

import numpy as np

from ossp_engine.kernels.decoding import decode, new_floor
from ossp_engine.solvers.search import Search


def offer_first_schedules(search: Search) -> None:
    """Offer the plans that the search starts from, repaired for this shop, and a constructed one."""
    arrays = search.arrays
    floor = new_floor(arrays)
    by_due_date = arrays.free[np.argsort(arrays.due[arrays.job[arrays.free]], kind="stable")]
    for order in (*map(search.instance.order, search.start_from), by_due_date):
        makespan, tardiness = decode(arrays, order, floor)
        search.offer(floor.start, makespan, tardiness)
