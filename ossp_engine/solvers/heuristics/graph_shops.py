"""Which shops the searches on critical paths can take."""

import numpy as np

from ossp_engine.kernels.arrays import FREE, NO_STEP, STEP, USUAL_CHANGEOVER, WAIT, WORK, ShopArrays
from ossp_engine.kernels.graph import LONGEST_PATH
from ossp_engine.model.freezing import derived
from ossp_engine.model.rules import GRAPH_RULES, is_open_shop, undeclared
from ossp_engine.solvers.instance import Instance


@derived
def is_graph(instance: Instance) -> bool:
    """Whether a routed shop can be a `Graph`: no machine stops, nothing is pinned, and no path can be too long."""
    if is_open_shop(instance.shop) or undeclared(instance.shop, GRAPH_RULES):
        return False
    arrays, routing = instance.arrays, instance.arrays.routing
    gaps = arrays.transfer, routing.operations[:, WAIT], routing.changeovers, routing.machines[:, USUAL_CHANGEOVER]
    longest_step = sum(int(times.max(initial=0)) for times in (routing.modes[:, WORK], *gaps))
    begin = max(routing.now, *(int(times.max()) for times in (arrays.release, routing.jobs, routing.machines[:, FREE])))
    return begin + (len(arrays.free) + 1) * longest_step < LONGEST_PATH


def has_free_orders(arrays: ShopArrays) -> bool:
    """Whether some job's steps leave an order open."""
    steps = arrays.routing.operations[arrays.free, STEP]
    return NO_STEP in steps or len(np.unique(steps)) < len(steps)
