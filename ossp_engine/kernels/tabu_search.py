"""Tabu search for the makespan. Each step takes the best move of an operation on one critical path.

The moves are those known as N7, within a run of the path on one machine or in one job, and the move to the best place
on another machine. Each is judged by the longest path through what it moves, from heads and tails.
"""

from typing import NamedTuple

import numpy as np

from ossp_engine.kernels import arrays
from ossp_engine.kernels.arrays import NEVER, Ints, RandomState, ShopArrays, zeros
from ossp_engine.kernels.graph import (
    BEFORE,
    END,
    IN_JOB,
    MACHINE,
    NEXT,
    ON_MACHINE,
    TAIL,
    WORK,
    Graph,
    Nodes,
    at,
    build,
    gap,
    head,
    may_pass,
    measure_ends,
    measure_tails,
    move,
    new_graph,
    ready,
    remaining,
)
from ossp_engine.kernels.jit import inlined, kernel
from ossp_engine.kernels.randomness import below

# Entries of `TabuState.counts`
STEPS, BEST, BEST_AT = range(3)
# Entries of a row of `TabuState.choices`: the best move that is allowed, and any that is not
_VALUE, _TIES, _SIDE, _NODE, _BEFORE, _MACHINE, _WORK = range(7)
_TABU_BITS = 14
_LEAST_TENURE, _TENURES = 7, 8  # for how many steps a move may not be taken back

Change = tuple[int, int, int, int, int]  # as the arguments of `move`


class TabuState(NamedTuple):
    graph: Graph
    counts: Ints
    start: Ints  # the best schedule so far
    machine: Ints
    tabu_until: Ints  # by a hash of two nodes: until which step the first may not come before the second
    # Scratch
    path: Ints
    sides: Ints  # of the arc that leaves each node of the path
    heads: Ints
    choices: arrays.IntTable


def new_tabu_state(shop: ShopArrays, start: Ints, machine: Ints) -> TabuState:
    """For a valid schedule."""
    size, counts, tabu_until = len(shop.free) + 1, np.array([0, NEVER, 0]), zeros(1 << _TABU_BITS)
    scratch = zeros(size), zeros(size), zeros(size), np.zeros((2, 7), np.int64)
    return TabuState(new_graph(shop, start, machine), counts, start.copy(), machine.copy(), tabu_until, *scratch)


@inlined
def _key(first: int, second: int) -> np.uint64:
    return np.uint64((first * 40503 + second) * 0x9E3779B1 >> 12 & ((1 << _TABU_BITS) - 1))


@inlined
def _critical_path(shop: ShopArrays, state: TabuState, random: RandomState) -> tuple[int, int]:
    """Writes one at random into the end of `path`. Returns where it begins there, and the makespan."""
    nodes, size = state.graph.nodes, len(shop.job)
    makespan, node, ties = -1, 0, 0
    for ring in range(size + shop.machine_count, len(nodes)):
        end = ready(nodes, ring, IN_JOB)
        if end >= makespan and at(nodes, ring, BEFORE + IN_JOB) < size:
            ties = 1 if end > makespan else ties + 1
            if ties == 1 or below(random, ties) == 0:
                makespan, node = end, at(nodes, ring, BEFORE + IN_JOB)
    first, side = len(state.path), -1
    while node < size:
        first -= 1
        state.path[np.uint64(first)], state.sides[np.uint64(first)] = node, side
        by_machine, by_job = ready(nodes, node, ON_MACHINE), ready(nodes, node, IN_JOB)
        side = below(random, 2) if by_machine == by_job else int(by_job > by_machine)
        node = at(nodes, node, BEFORE + side)
    return first, makespan


@inlined
def _consider(state: TabuState, random: RandomState, length: int, is_tabu: bool, change: Change) -> None:
    """A move that promises a new best is allowed even if it is tabu. Of equal moves, each has the same chance."""
    row = 1 if is_tabu and length >= state.counts[BEST] else 0
    choices, value = state.choices, 0 if row else length
    if value <= choices[row, _VALUE]:
        ties = 1 if value < choices[row, _VALUE] else choices[row, _TIES] + 1
        choices[row, _VALUE], choices[row, _TIES] = value, ties
        if ties == 1 or below(random, ties) == 0:
            (
                choices[row, _SIDE],
                choices[row, _NODE],
                choices[row, _BEFORE],
                choices[row, _MACHINE],
                choices[row, _WORK],
            ) = change


@inlined
def _try_shift(shop: ShopArrays, state: TabuState, random: RandomState, first: int, last: int, is_later: bool) -> None:
    """Of the run between these places of the path, the first goes behind the last, or the last before the first."""
    graph, nodes, path, side = state.graph, state.graph.nodes, state.path, state.sides[np.uint64(first)]
    other, opening, closing = 1 - side, path[np.uint64(first)], path[np.uint64(last)]
    # A cycle needs a path round the other side. Heads and tails rule one out.
    source = at(nodes, opening, NEXT + other) if is_later else opening
    target = closing if is_later else at(nodes, closing, BEFORE + other)
    if source == target or _may_lead_to(nodes, len(shop.job), source, target):
        return
    mover, is_tabu = opening if is_later else closing, False
    before = previous = at(nodes, opening, BEFORE + side)
    time, shift = at(nodes, before, END), 1 if is_later else -1
    for place in range(first, last + 1):
        is_mover = place == (last if is_later else first)
        node = mover if is_mover else path[np.uint64(place + shift)]
        if not is_mover:
            if not may_pass(shop, side, node, mover):
                return
            key = _key(node, mover) if is_later else _key(mover, node)
            is_tabu |= state.tabu_until[key] > state.counts[STEPS]
        time = max(time + gap(shop, graph, side, previous, node), ready(nodes, node, other))
        state.heads[np.uint64(place)] = time
        time, previous = time + at(nodes, node, WORK), node
    onward = at(nodes, closing, NEXT + side)
    rest, length = at(nodes, onward, TAIL), 0
    for place in range(last, first - 1, -1):
        node = mover if place == (last if is_later else first) else path[np.uint64(place + shift)]
        rest = max(rest + gap(shop, graph, side, node, onward), remaining(nodes, node, other)) + at(nodes, node, WORK)
        length, onward = max(length, state.heads[np.uint64(place)] + rest), node
    change = side, mover, closing if is_later else before, at(nodes, mover, MACHINE), at(nodes, mover, WORK)
    _consider(state, random, length, is_tabu, change)


@inlined
def _may_lead_to(nodes: Nodes, size: int, source: int, target: int) -> bool:
    """False only if there is certainly no path from one node to another."""
    if source >= size or target >= size:
        return False
    return at(nodes, source, END) <= head(nodes, target) and at(nodes, source, TAIL) - at(nodes, source, WORK) >= at(
        nodes, target, TAIL
    )


@inlined
def _try_shifts(
    shop: ShopArrays, state: TabuState, random: RandomState, first: int, last: int, path_begin: int
) -> None:
    """The moves between the inside of a run and either of its ends.

    Without gaps, another operation at the very beginning or end of the path cannot shorten it.
    """
    skips_front = not state.graph.has_gaps and first == path_begin
    skips_back = not state.graph.has_gaps and last == len(state.path) - 1
    for index in range(4 * (last - first)):
        inner, is_at_back, is_later = first + (index >> 2), index & 2 == 0, index & 1 == 0
        begin, end = (inner, last) if is_at_back else (first, inner + 1)
        is_whole = begin == first and end == last
        is_repeat = (is_whole and not is_at_back) or (end == begin + 1 and not is_later)
        is_useless = not is_whole and (skips_back if is_at_back else skips_front)
        if not (is_repeat or is_useless):
            _try_shift(shop, state, random, begin, end, is_later)


@inlined
def _try_machines(shop: ShopArrays, state: TabuState, random: RandomState, node: int) -> None:
    graph, nodes, routing, size = state.graph, state.graph.nodes, shop.routing, len(shop.job)
    own, earlier, later = at(nodes, node, MACHINE), at(nodes, node, BEFORE + IN_JOB), at(nodes, node, NEXT + IN_JOB)
    for mode in range(routing.first_mode[node], routing.first_mode[node + 1]):
        machine, work = routing.modes[mode, arrays.MACHINE], routing.modes[mode, arrays.WORK]
        if machine == own:
            continue
        nodes[node, MACHINE] = machine
        arrival = at(nodes, earlier, END) + gap(shop, graph, IN_JOB, earlier, node)
        rest = at(nodes, later, TAIL) + gap(shop, graph, IN_JOB, node, later)
        is_tabu = state.tabu_until[_key(node, size + machine)] > state.counts[STEPS]
        before, shortest, place = size + machine, NEVER, -1
        while True:
            after = at(nodes, before, NEXT)
            # Past an operation that ends before the job arrives, a place is as good or better.
            if after >= size or graph.has_gaps or at(nodes, after, END) > arrival:
                if before == later or _may_lead_to(nodes, size, later, before):
                    break
                if after != earlier and not _may_lead_to(nodes, size, after, earlier):
                    start = max(arrival, at(nodes, before, END) + gap(shop, graph, ON_MACHINE, before, node))
                    onward = at(nodes, after, TAIL) + gap(shop, graph, ON_MACHINE, node, after)
                    if start + work + max(rest, onward) < shortest:
                        shortest, place = start + work + max(rest, onward), before
                    if onward <= rest:
                        break
            if after >= size:
                break
            before = after
        nodes[node, MACHINE] = own
        if place >= 0:
            _consider(state, random, shortest, is_tabu, (ON_MACHINE, node, place, machine, work))


@inlined
def _forbid_return(shop: ShopArrays, state: TabuState, random: RandomState, row: int) -> None:
    nodes, choice = state.graph.nodes, state.choices
    side, node, before = choice[row, _SIDE], choice[row, _NODE], choice[row, _BEFORE]
    until = state.counts[STEPS] + _LEAST_TENURE + below(random, _TENURES)
    if choice[row, _MACHINE] != at(nodes, node, MACHINE):
        state.tabu_until[_key(node, len(shop.job) + at(nodes, node, MACHINE))] = until
    elif before < len(shop.job) and at(nodes, before, END) > at(nodes, node, END):
        other = node
        while other != before:
            other = at(nodes, other, NEXT + side)
            state.tabu_until[_key(node, other)] = until
    else:
        other = at(nodes, before, NEXT + side)
        while other != node:
            state.tabu_until[_key(other, node)] = until
            other = at(nodes, other, NEXT + side)


@kernel
def search_tabu(shop: ShopArrays, state: TabuState, random: RandomState, steps: int, patience: int) -> bool:
    """Takes up to so many steps. False once `patience` steps have brought nothing better, or no move is left."""
    graph, counts, choices, size = state.graph, state.counts, state.choices, len(state.path)
    if counts[STEPS] == 0:
        build(shop, graph)
    ends_from, tails_to = 0, len(graph.order) - 1
    for _ in range(steps):
        measure_ends(graph, ends_from)
        measure_tails(graph, tails_to)
        counts[STEPS] += 1
        first, makespan = _critical_path(shop, state, random)
        if makespan < counts[BEST]:
            counts[BEST], counts[BEST_AT] = makespan, counts[STEPS]
            for node in graph.order:
                state.start[node], state.machine[node] = head(graph.nodes, node), at(graph.nodes, node, MACHINE)
        choices[0, _VALUE] = choices[1, _VALUE] = NEVER
        begin = first
        for place in range(first, size):
            node = state.path[place]
            if shop.routing.first_mode[node + 1] > shop.routing.first_mode[node] + 1:
                _try_machines(shop, state, random, node)
            if place > begin and state.sides[place] != state.sides[begin]:
                _try_shifts(shop, state, random, begin, place, first)
                begin = place
        row = 0 if choices[0, _VALUE] < NEVER else 1
        if choices[row, _VALUE] == NEVER or counts[STEPS] > counts[BEST_AT] + patience:
            return False
        _forbid_return(shop, state, random, row)
        side, node, before = choices[row, _SIDE], choices[row, _NODE], choices[row, _BEFORE]
        ends_from, tails_to = move(shop, graph, side, node, before, choices[row, _MACHINE], choices[row, _WORK])
    return True
