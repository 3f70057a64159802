"""A schedule as a graph, where machines never stop: each operation follows one of its machine and one of its job.

An operation's head is its earliest start. Its tail is the longest path from its start to the end of the schedule.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ossp_engine.kernels import arrays
from ossp_engine.kernels.arrays import (
    AT,
    FAMILY,
    FREE,
    HAS_CHANGEOVERS,
    NO_STEP,
    SET_UP_FOR,
    STEP,
    WAIT,
    Ints,
    ShopArrays,
    zeros,
)
from ossp_engine.kernels.jit import inlined, subroutine
from ossp_engine.kernels.timing import changeover_time

# Half as wide as other tables, so that a graph of some hundred operations fits the processor's first cache.
Nodes = Annotated[NDArray[np.int32], "int32[:, ::1]"]
LONGEST_PATH = 1 << 30

ON_MACHINE, IN_JOB = range(2)  # the two sides of a node
# Columns of `Graph.nodes`. The first four are each followed by the same for the job's side.
# A gap is the time that must pass on the arc from the node before, or to the next.
BEFORE, NEXT, GAP_BEFORE, GAP_NEXT = range(0, 8, 2)
WORK, END, TAIL, POSITION, MACHINE, MARK = range(8, 14)
_WIDTH = 16


class Graph(NamedTuple):
    """Each sequence is a ring through an extra node, whose end and tail are 0."""

    nodes: Nodes  # the operations, then a node for each machine, then one for each job
    order: Ints  # the free operations, each after all that it must follow
    held: Ints  # scratch
    has_gaps: bool


def new_graph(shop: ShopArrays, start: Ints, machine: Ints) -> Graph:
    """For a valid schedule. It is yet to be built."""
    routing, modes, size = shop.routing, shop.routing.modes, len(shop.job)
    nodes = np.zeros((size + shop.machine_count + len(shop.due), _WIDTH), np.int32)
    nodes[:size, MACHINE], nodes[:size, WORK] = machine, shop.work
    chosen = modes[modes[:, arrays.MACHINE] == machine[modes[:, arrays.OPERATION]]]
    nodes[chosen[:, arrays.OPERATION], WORK] = chosen[:, arrays.WORK]
    by_machine = routing.machines[:, [FREE, HAS_CHANGEOVERS]]
    gaps = shop.transfer, shop.release, routing.operations[:, WAIT], routing.jobs[:, FREE], by_machine
    order = shop.free[np.argsort(start[shop.free], kind="stable")]
    return Graph(nodes, order, zeros(len(order)), any(times.any() for times in gaps))


@inlined
def at(nodes: Nodes, node: int, column: int) -> int:
    return np.int64(nodes[np.uint64(node), np.uint64(column)])  # type: ignore[return-value]


@inlined
def gap(shop: ShopArrays, graph: Graph, side: int, first: int, second: int) -> int:
    """The time between two nodes that are neighbours on this side. After an extra node, it is the earliest start."""
    return _gap(shop, graph.nodes, side, first, second) if graph.has_gaps else 0


@subroutine
def _gap(shop: ShopArrays, nodes: Nodes, side: int, first: int, second: int) -> int:
    routing, size = shop.routing, len(shop.job)
    if second >= size:
        return routing.operations[first, WAIT] if side == IN_JOB and first < size else 0
    machine = at(nodes, second, MACHINE)
    if side == ON_MACHINE:
        family = routing.operations[first, FAMILY] if first < size else routing.machines[machine, SET_UP_FOR]
        free = 0 if first < size else max(routing.now, routing.machines[machine, FREE])
        return free + changeover_time(shop, machine, family, routing.operations[second, FAMILY])
    job = shop.job[second]
    to_machine = shop.transfer_to[second] + (machine - shop.machine[second]) * (shop.machine_count + 1)
    if first < size:
        return routing.operations[first, WAIT] + shop.transfer[to_machine + at(nodes, first, MACHINE)]
    return max(shop.release[job], routing.jobs[job, FREE] + shop.transfer[to_machine + routing.jobs[job, AT]])


@inlined
def join(shop: ShopArrays, graph: Graph, side: int, first: int, second: int) -> None:
    nodes, time = graph.nodes, gap(shop, graph, side, first, second)
    source, target, column = np.uint64(first), np.uint64(second), np.uint64(side)
    nodes[source, np.uint64(NEXT) + column], nodes[source, np.uint64(GAP_NEXT) + column] = second, time
    nodes[target, np.uint64(BEFORE) + column], nodes[target, np.uint64(GAP_BEFORE) + column] = first, time


@inlined
def ready(nodes: Nodes, node: int, side: int) -> int:
    """When the node before, on this side, lets an operation start."""
    return at(nodes, at(nodes, node, BEFORE + side), END) + at(nodes, node, GAP_BEFORE + side)


@inlined
def remaining(nodes: Nodes, node: int, side: int) -> int:
    """The longest path from an operation's end that goes on along this side."""
    return at(nodes, at(nodes, node, NEXT + side), TAIL) + at(nodes, node, GAP_NEXT + side)


@inlined
def head(nodes: Nodes, node: int) -> int:
    return at(nodes, node, END) - at(nodes, node, WORK)


@inlined
def may_pass(shop: ShopArrays, side: int, node: int, other: int) -> bool:
    """Whether the steps let two operations change their order on this side."""
    steps = shop.routing.operations
    return (
        side == ON_MACHINE
        or steps[node, STEP] == steps[other, STEP]
        or min(steps[node, STEP], steps[other, STEP]) == NO_STEP
    )


@inlined
def measure_ends(graph: Graph, first: int) -> None:
    """From one position of the order on."""
    nodes, order = graph.nodes, graph.order
    for position in range(np.uint64(first), np.uint64(len(order))):
        node = order[position]
        start = max(ready(nodes, node, ON_MACHINE), ready(nodes, node, IN_JOB))
        nodes[np.uint64(node), END] = start + at(nodes, node, WORK)


@inlined
def measure_tails(graph: Graph, last: int) -> None:
    """Up to one position of the order."""
    nodes, order = graph.nodes, graph.order
    for position in range(last, -1, -1):
        node = order[np.uint64(position)]
        rest = max(remaining(nodes, node, ON_MACHINE), remaining(nodes, node, IN_JOB))
        nodes[np.uint64(node), TAIL] = rest + at(nodes, node, WORK)


@subroutine
def build(shop: ShopArrays, graph: Graph) -> None:
    """Links the nodes by `order` and their machines. Ends and tails are then to be measured."""
    nodes, size, machines = graph.nodes, len(shop.job), shop.machine_count
    for node in range(size, len(nodes)):
        join(shop, graph, IN_JOB if node >= size + machines else ON_MACHINE, node, node)
    for position in range(len(graph.order)):
        node = graph.order[position]
        nodes[node, POSITION] = position
        for side in range(2):
            ring = size + (machines + shop.job[node] if side == IN_JOB else at(nodes, node, MACHINE))
            join(shop, graph, side, at(nodes, ring, BEFORE + side), node)
            join(shop, graph, side, node, ring)


@inlined
def move(shop: ShopArrays, graph: Graph, side: int, node: int, before: int, machine: int, work: int) -> tuple[int, int]:
    """Puts an operation behind another node on one side, and on this machine. That must not close a cycle.

    Returns the positions from which ends, and up to which tails, are to be measured again.
    """
    nodes, size, old = graph.nodes, len(shop.job), at(graph.nodes, node, POSITION)
    nodes[node, MACHINE], nodes[node, WORK] = machine, work
    join(shop, graph, side, at(nodes, node, BEFORE + side), at(nodes, node, NEXT + side))
    after = at(nodes, before, NEXT + side)
    join(shop, graph, side, before, node)
    join(shop, graph, side, node, after)
    if graph.has_gaps:  # the transfers depend on the machine
        join(shop, graph, IN_JOB, at(nodes, node, BEFORE + IN_JOB), node)
        join(shop, graph, IN_JOB, node, at(nodes, node, NEXT + IN_JOB))
    other = old
    if before < size and at(nodes, before, POSITION) > old:
        other = at(nodes, before, POSITION)
    elif after < size and at(nodes, after, POSITION) < old:
        other = at(nodes, after, POSITION)
    _reorder(graph, old, other)
    return min(old, other), max(old, other)


@inlined
def _reorder(graph: Graph, old: int, other: int) -> None:
    """The operation at one position passes that at another, and takes along all in between that depend on it."""
    nodes, order, held = graph.nodes, graph.order, graph.held
    step, column = (1, BEFORE) if other > old else (-1, NEXT)
    count, free = 0, old
    for position in range(old, other + step, step):
        node = order[np.uint64(position)]
        if position == old or at(nodes, at(nodes, node, column), MARK) | at(nodes, at(nodes, node, column + 1), MARK):
            nodes[np.uint64(node), MARK], held[np.uint64(count)] = 1, node
            count += 1
        else:
            order[np.uint64(free)], nodes[np.uint64(node), POSITION] = node, free
            free += step
    for index in range(count):
        node = held[index]
        order[np.uint64(free)], nodes[np.uint64(node), POSITION], nodes[np.uint64(node), MARK] = node, free, 0
        free += step
