"""Anneals a list of operations, kept in order of start.

A cursor sweeps through the list and every move begins at it, so nothing before it is decoded again. Most moves
are bad, and show it soon: decoding ends at the first operation that is pushed past its latest start.
"""

from math import log
from typing import NamedTuple

import numpy as np

from ossp_engine.kernels.arrays import NEVER, Ints, RandomState, ShopArrays
from ossp_engine.kernels.decoding import PartialSchedule, append, clear, new_partial, score
from ossp_engine.kernels.jit import inlined, kernel
from ossp_engine.kernels.objective import Candidates, MoveLimits, Objective, cost_of, delayed, keep
from ossp_engine.kernels.randomness import below, uniform
from ossp_engine.kernels.sequences import PULL_FORWARD, PUSH_BACK, SWAP, copy_range, rearrange
from ossp_engine.kernels.timing import latest_start

_MOVES_PER_POSITION = 4
_JOB_SWAP_SHARE = 0.25
_SWAP_SHARE = 0.5


class ListState(NamedTuple):
    order: Ints
    cursor: Ints  # one number
    # Scratch
    partial: PartialSchedule
    before_cursor: PartialSchedule
    trial: Ints
    latest: Ints  # by operation
    job_limit: Ints
    job_next: Ints
    machine_limit: Ints


def new_list_state(shop: ShopArrays, order: Ints, _machine: Ints) -> ListState:
    sizes = (len(order), len(shop.job), len(shop.due), len(shop.due), shop.machine_count)
    scratch = (np.zeros(size, np.int64) for size in sizes)
    return ListState(order.copy(), np.zeros(1, np.int64), new_partial(shop), new_partial(shop), *scratch)


@inlined
def _change_list(
    shop: ShopArrays, order: Ints, trial: Ints, first: int, reach: int, positions: Ints, random: RandomState
) -> int:
    """Change `trial`, a copy of `order`, from `first` on; return the last position changed, or `first` if none.

    The other end of the change is one of the next `reach` operations of the same job or machine: passing an
    unrelated operation would leave the schedule as it is.
    """
    draw = uniform(random)
    if draw < _JOB_SWAP_SHARE:
        other = _related(shop.machine, order, first, 1 + below(random, (reach + 1) // 2))
        most = 2 * shop.machine_count if below(random, 2) else 4 + below(random, 4)
        return first if other == first else _swap_jobs(shop, order, trial, first, other, most, positions)
    steps = 1 + below(random, 1 + below(random, reach))
    last = _related(shop.job, order, first, steps) if below(random, 2) else _related(shop.machine, order, first, steps)
    kind = SWAP if draw < _JOB_SWAP_SHARE + _SWAP_SHARE else PUSH_BACK if below(random, 2) else PULL_FORWARD
    rearrange(order, trial, kind, first, last)
    return last


@inlined
def _related(owner: Ints, order: Ints, first: int, steps: int) -> int:
    """The position `steps` operations on in the same job or machine, or the last that there is."""
    own, found = owner[order[first]], first
    for position in range(np.uint64(first + 1), np.uint64(len(order))):
        is_related = owner[np.uint64(order[position])] == own
        found = int(np.int64(position)) if is_related else found
        steps -= is_related
        if steps == 0:
            break
    return found


@inlined
def _swap_jobs(shop: ShopArrays, order: Ints, trial: Ints, first: int, other: int, most: int, positions: Ints) -> int:
    """Two jobs change places wherever both visit a machine within their next `most` operations."""
    job, other_job, last = shop.job[order[first]], shop.job[order[other]], first
    for machine in range(shop.machine_count):
        positions[machine] = -1
    for position in range(first, len(order)):
        operation = np.uint64(order[np.uint64(position)])
        if shop.job[operation] == job or shop.job[operation] == other_job:
            earlier = positions[shop.machine[operation]]
            positions[shop.machine[operation]] = position
            if earlier >= 0:
                trial[earlier], trial[position], last = order[position], order[earlier], position
            most -= 1
            if most == 0:
                break
    return last


@inlined
def _decode_trial(shop: ShopArrays, state: ListState, cursor: int, last: int) -> bool:
    partial, before = state.partial, state.before_cursor
    copy_range(before.job_free, partial.job_free, 0, len(partial.job_free))
    copy_range(before.job_at, partial.job_at, 0, len(partial.job_at))
    copy_range(before.machine_free, partial.machine_free, 0, len(partial.machine_free))
    copy_range(before.open_until, partial.open_until, 0, 0 if shop.is_plain else len(partial.open_until))
    for position in range(np.uint64(cursor), np.uint64(len(state.trial))):
        operation = state.trial[position]
        append(shop, partial, operation)
        if position > np.uint64(last) and partial.start[np.uint64(operation)] > state.latest[np.uint64(operation)]:
            return False
    return True


@inlined
def _adopt_trial(state: ListState, cursor: int) -> None:
    """An insertion sort by start: the list is nearly in order, and sorting leaves its schedule as it is."""
    order, start = state.order, state.partial.start
    for position in range(cursor, len(order)):
        operation, slot = state.trial[np.uint64(position)], position
        while slot > cursor and start[np.uint64(order[np.uint64(slot - 1)])] > start[np.uint64(operation)]:
            order[np.uint64(slot)] = order[np.uint64(slot - 1)]
            slot -= 1
        order[np.uint64(slot)] = operation


@inlined
def _set_latest_starts(
    shop: ShopArrays, state: ListState, objective: Objective, allowance: float, makespan: int, cursor: int
) -> None:
    """How late each operation can start before some job's delay costs more than `allowance`."""
    last_end = delayed(makespan, allowance, objective.makespan)
    for job in range(len(shop.due)):
        end, per_delay = state.partial.job_free[job], objective.tardiness * shop.job_weight[job] * shop.weight_unit
        by_due = delayed(max(end, shop.due[job]), allowance, per_delay)
        state.job_limit[job] = min(
            last_end, by_due, delayed(max(end, objective.target), allowance, objective.overshoot)
        )
        state.job_next[job] = -1
    for machine in range(shop.machine_count):
        state.machine_limit[machine] = NEVER
    for position in range(len(state.order) - 1, cursor - 1, -1):
        operation = np.uint64(state.order[np.uint64(position)])
        own_job, own_machine = np.uint64(shop.job[operation]), np.uint64(shop.machine[operation])
        limit, onward = state.job_limit[own_job], state.job_next[own_job]
        if onward >= 0:
            limit -= shop.transfer[np.uint64(onward) + own_machine]
        start = latest_start(
            shop, shop.machine[operation], min(limit, state.machine_limit[own_machine]), shop.work[operation]
        )
        state.latest[operation] = state.job_limit[own_job] = state.machine_limit[own_machine] = start
        state.job_next[own_job] = shop.transfer_to[operation]


@kernel
def anneal_list(
    shop: ShopArrays,
    state: ListState,
    limits: MoveLimits,
    objective: Objective,
    candidates: Candidates,
    random: RandomState,
    moves: int,
) -> tuple[int, float, float]:
    """Try `moves` changes. Returns the accepted makespan, tardiness and cost."""
    order, trial, partial, size = state.order, state.trial, state.partial, len(state.order)
    copy_range(order, trial, 0, size)
    clear(shop, state.before_cursor)
    makespan, tardiness, cost = 0, 0.0, np.inf
    cursor = 0
    # The first move changes nothing and is always accepted, which sets up the state.
    for move in range(moves + 1):
        last = _change_list(shop, order, trial, cursor, limits.reach, state.machine_limit, random) if move else size - 1
        if (last > cursor or not move) and _decode_trial(shop, state, cursor, last):
            new_makespan, new_tardiness = score(shop, partial.job_free)
            new_cost = cost_of(objective, partial, new_makespan, new_tardiness)
            if new_cost <= cost or new_cost <= cost - limits.temperature * log(uniform(random)):
                if new_makespan != makespan or new_tardiness != tardiness:
                    keep(candidates, objective, partial.start, shop.machine, new_makespan, new_tardiness)
                makespan, tardiness, cost = new_makespan, new_tardiness, new_cost
                _adopt_trial(state, cursor)
                _set_latest_starts(shop, state, objective, limits.allowance, makespan, cursor)
                last = size - 1
        copy_range(order, trial, cursor, last + 1)
        if move % _MOVES_PER_POSITION == 0:
            stop = cursor + 1 if move else state.cursor[0]
            while cursor < stop:
                append(shop, state.before_cursor, order[cursor])
                partial.start[order[cursor]] = state.before_cursor.start[order[cursor]]
                cursor += 1
            if cursor >= size - 1:
                cursor = 0
                clear(shop, state.before_cursor)
                _decode_trial(shop, state, 0, size - 1)
                _adopt_trial(state, 0)
                copy_range(order, trial, 0, size)
                _set_latest_starts(shop, state, objective, limits.allowance, makespan, 0)
    state.cursor[0] = cursor
    return makespan, tardiness, cost
