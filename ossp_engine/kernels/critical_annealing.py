"""Anneals a `Graph` for any objective, by moves on the critical paths of the jobs that add to its cost."""

from math import log
from typing import NamedTuple

import numpy as np

from ossp_engine.kernels import arrays
from ossp_engine.kernels.arrays import Ints, RandomState, ShopArrays, zeros
from ossp_engine.kernels.decoding import score
from ossp_engine.kernels.graph import (
    BEFORE,
    END,
    IN_JOB,
    MACHINE,
    MARK,
    NEXT,
    ON_MACHINE,
    WORK,
    Graph,
    Nodes,
    at,
    build,
    head,
    may_pass,
    measure_ends,
    move,
    new_graph,
    ready,
)
from ossp_engine.kernels.jit import inlined, kernel
from ossp_engine.kernels.objective import Candidates, MoveLimits, Objective, keep
from ossp_engine.kernels.randomness import below, uniform

_MACHINE_SHARE = 0.3


class GraphState(NamedTuple):
    graph: Graph
    is_built: Ints  # one number
    start: Ints  # of the accepted schedule, as of the end of the last call
    machine: Ints
    # Scratch
    critical: Ints  # the operations that can move, times two, plus the side on which each is held up
    accepted_end: Ints
    job_end: Ints


def new_graph_state(shop: ShopArrays, start: Ints, machine: Ints) -> GraphState:
    """For a valid schedule."""
    scratch = zeros(len(shop.job)), zeros(len(shop.job)), zeros(len(shop.due))
    return GraphState(new_graph(shop, start, machine), zeros(1), start.copy(), machine.copy(), *scratch)


@inlined
def _cost(shop: ShopArrays, state: GraphState, objective: Objective) -> tuple[int, float, float]:
    first, overshoot = len(shop.job) + shop.machine_count, 0
    for job in range(len(shop.due)):
        state.job_end[job] = ready(state.graph.nodes, first + job, IN_JOB)
        overshoot += max(0, state.job_end[job] - objective.target)
    makespan, tardiness = score(shop, state.job_end)
    cost = objective.makespan * makespan + objective.tardiness * tardiness + objective.overshoot * overshoot
    return makespan, tardiness, cost


@inlined
def _list_critical(shop: ShopArrays, state: GraphState, objective: Objective, makespan: int) -> int:
    """Returns how many there are. The paths of different jobs merge, so each is followed until it meets another."""
    nodes, size, first_mode = state.graph.nodes, len(shop.job), shop.routing.first_mode
    count, seen = 0, 0
    for job in range(len(shop.due)):
        end = state.job_end[job]
        is_late = (objective.tardiness > 0 and end > shop.due[job]) or (
            objective.overshoot > 0 and end > objective.target
        )
        node = (
            at(nodes, size + shop.machine_count + job, BEFORE + IN_JOB)
            if is_late or (objective.makespan > 0 and end == makespan)
            else size
        )
        while node < size and not at(nodes, node, MARK):
            nodes[np.uint64(node), MARK], state.graph.held[np.uint64(seen)] = 1, node
            seen += 1
            side = int(ready(nodes, node, IN_JOB) > ready(nodes, node, ON_MACHINE))
            before = at(nodes, node, BEFORE + side)
            state.critical[np.uint64(count)] = 2 * node + side
            count += (before < size and may_pass(shop, side, node, before)) or first_mode[node + 1] > first_mode[
                node
            ] + 1
            node = before
    for index in range(seen):
        nodes[np.uint64(state.graph.held[index]), MARK] = 0
    return count


@inlined
def _is_clear(nodes: Nodes, size: int, source: int, target: int) -> bool:
    """Whether the times rule out a path from one node to another."""
    return source >= size or target >= size or (source != target and at(nodes, source, END) > head(nodes, target))


@inlined
def _shift(shop: ShopArrays, graph: Graph, node: int, side: int, reach: int, random: RandomState) -> tuple[int, int]:
    """The operation passes some before it, or the one before it passes some. Returns which goes behind which, or -1."""
    nodes, size, other = graph.nodes, len(shop.job), 1 - side
    first, far = at(nodes, node, BEFORE + side), below(random, 1 + below(random, reach))
    if (
        first >= size
        or not may_pass(shop, side, node, first)
        or not _is_clear(nodes, size, at(nodes, first, NEXT + other), node)
    ):
        return -1, -1
    if below(random, 2):
        for _ in range(far):
            onward = at(nodes, node, NEXT + side)
            if (
                onward >= size
                or not may_pass(shop, side, first, onward)
                or not _is_clear(nodes, size, at(nodes, first, NEXT + other), onward)
            ):
                break
            node = onward
        return first, node
    for _ in range(far):
        onward = at(nodes, first, BEFORE + side)
        if (
            onward >= size
            or not may_pass(shop, side, node, onward)
            or not _is_clear(nodes, size, onward, at(nodes, node, BEFORE + other))
        ):
            break
        first = onward
    return node, at(nodes, first, BEFORE + side)


@inlined
def _place_on(shop: ShopArrays, graph: Graph, node: int, machine: int, random: RandomState) -> int:
    """The node to go behind on another machine. Ordered by start, it cannot close a cycle."""
    nodes, size = graph.nodes, len(shop.job)
    earlier = at(nodes, node, BEFORE + IN_JOB)
    low = head(nodes, earlier) if earlier < size else -1
    moment = low + int(uniform(random) * (head(nodes, node) - low))
    before, after = size + machine, at(nodes, size + machine, NEXT)
    while after < size and head(nodes, after) <= moment:
        before, after = after, at(nodes, after, NEXT)
    return before


@inlined
def _store(state: GraphState) -> None:
    for node in state.graph.order:
        state.start[node], state.machine[node] = head(state.graph.nodes, node), at(state.graph.nodes, node, MACHINE)


@kernel
def anneal_graph(
    shop: ShopArrays,
    state: GraphState,
    limits: MoveLimits,
    objective: Objective,
    candidates: Candidates,
    random: RandomState,
    moves: int,
) -> tuple[int, float, float]:
    """Try `moves` changes. Returns the accepted makespan, tardiness and cost."""
    graph, nodes, routing = state.graph, state.graph.nodes, shop.routing
    if not state.is_built[0]:
        build(shop, graph)
        state.is_built[0] = 1
    measure_ends(graph, 0)
    makespan, tardiness, cost = _cost(shop, state, objective)
    count, lowest = _list_critical(shop, state, objective, makespan), cost
    for node in graph.order:
        state.accepted_end[node] = at(nodes, node, END)
    for _ in range(moves if count else 0):
        entry = state.critical[below(random, count)]
        node, side = entry >> 1, entry & 1
        first_mode, modes = routing.first_mode[node], routing.first_mode[node + 1] - routing.first_mode[node]
        mover, before = _shift(shop, graph, node, side, limits.reach, random)
        if modes > 1 and (mover < 0 or uniform(random) < _MACHINE_SHARE):
            mode = first_mode + below(random, modes - 1)
            mode = first_mode + modes - 1 if routing.modes[mode, arrays.MACHINE] == at(nodes, node, MACHINE) else mode
            mover, side, machine, work = (
                node,
                ON_MACHINE,
                routing.modes[mode, arrays.MACHINE],
                routing.modes[mode, arrays.WORK],
            )
            before = _place_on(shop, graph, node, machine, random)
        elif mover < 0:
            continue
        else:
            machine, work = at(nodes, mover, MACHINE), at(nodes, mover, WORK)
        old_before, old_machine, old_work = (
            at(nodes, mover, BEFORE + side),
            at(nodes, mover, MACHINE),
            at(nodes, mover, WORK),
        )
        changed_from, _ = move(shop, graph, side, mover, before, machine, work)
        measure_ends(graph, changed_from)
        new_makespan, new_tardiness, new_cost = _cost(shop, state, objective)
        if new_cost <= cost - limits.temperature * log(uniform(random)):
            makespan, tardiness, cost = new_makespan, new_tardiness, new_cost
            for position in range(np.uint64(changed_from), np.uint64(len(graph.order))):
                node = graph.order[position]
                state.accepted_end[np.uint64(node)] = at(nodes, node, END)
            if cost < lowest:
                lowest = cost
                _store(state)
                keep(candidates, objective, state.start, state.machine, makespan, tardiness)
            count = _list_critical(shop, state, objective, makespan)
            if not count:
                break
        else:
            for position in range(np.uint64(changed_from), np.uint64(len(graph.order))):
                node = graph.order[position]
                nodes[np.uint64(node), END] = state.accepted_end[np.uint64(node)]
            move(shop, graph, side, mover, old_before, old_machine, old_work)
    _store(state)
    return makespan, tardiness, cost
