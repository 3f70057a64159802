"""Anneals a list of operations, kept in order of start.

A cursor sweeps through the list and every move begins at it, so nothing before it is decoded again. Most moves
are bad, and show it soon: decoding ends at the first operation that is pushed past its latest start.
"""

from math import log
from typing import NamedTuple

import numpy as np

from ossp_engine.kernels.arrays import NEVER, Ints, RandomState, ShopArrays
from ossp_engine.kernels.decoding import Floor, append, clear, new_floor, score
from ossp_engine.kernels.goal import Finds, Goal, cost_of, keep
from ossp_engine.kernels.jit import inlined, kernel
from ossp_engine.kernels.list_moves import change_list
from ossp_engine.kernels.randomness import uniform
from ossp_engine.kernels.sequences import copy_range
from ossp_engine.kernels.timing import latest_start

_MOVES_PER_POSITION = 4


class Step(NamedTuple):
    temperature: float
    allowance: float  # the most that delaying any one job may cost before a move is given up
    reach: int


class Walker(NamedTuple):
    order: Ints
    cursor: Ints  # one number
    # Scratch
    floor: Floor
    before_cursor: Floor
    trial: Ints
    latest: Ints  # by operation
    job_limit: Ints
    job_next: Ints
    machine_limit: Ints


def new_walker(shop: ShopArrays, order: Ints) -> Walker:
    sizes = (len(order), len(shop.job), len(shop.due), len(shop.due), shop.machine_count)
    scratch = (np.zeros(size, np.int64) for size in sizes)
    return Walker(order.copy(), np.zeros(1, np.int64), new_floor(shop), new_floor(shop), *scratch)


@inlined
def _decode_trial(shop: ShopArrays, walker: Walker, cursor: int, last: int) -> bool:
    floor, before = walker.floor, walker.before_cursor
    copy_range(before.job_free, floor.job_free, 0, len(floor.job_free))
    copy_range(before.job_at, floor.job_at, 0, len(floor.job_at))
    copy_range(before.machine_free, floor.machine_free, 0, len(floor.machine_free))
    for position in range(np.uint64(cursor), np.uint64(len(walker.trial))):
        operation = walker.trial[position]
        append(shop, floor, operation)
        if position > np.uint64(last) and floor.start[np.uint64(operation)] > walker.latest[np.uint64(operation)]:
            return False
    return True


@inlined
def _adopt_trial(walker: Walker, cursor: int) -> None:
    """An insertion sort by start: the list is nearly in order, and sorting leaves its schedule as it is."""
    order, start = walker.order, walker.floor.start
    for position in range(cursor, len(order)):
        operation, slot = walker.trial[np.uint64(position)], position
        while slot > cursor and start[np.uint64(order[np.uint64(slot - 1)])] > start[np.uint64(operation)]:
            order[np.uint64(slot)] = order[np.uint64(slot - 1)]
            slot -= 1
        order[np.uint64(slot)] = operation


@inlined
def _set_latest_starts(
    shop: ShopArrays, walker: Walker, goal: Goal, allowance: float, makespan: int, cursor: int
) -> None:
    """How late each operation can start before some job's delay costs more than `allowance`."""
    last_end = _delayed(makespan, allowance, goal.makespan)
    for job in range(len(shop.due)):
        end, per_delay = walker.floor.job_free[job], goal.tardiness * shop.job_weight[job] * shop.weight_unit
        by_due = _delayed(max(end, shop.due[job]), allowance, per_delay)
        walker.job_limit[job] = min(last_end, by_due, _delayed(max(end, goal.target), allowance, goal.overshoot))
        walker.job_next[job] = -1
    for machine in range(shop.machine_count):
        walker.machine_limit[machine] = NEVER
    for position in range(len(walker.order) - 1, cursor - 1, -1):
        operation = np.uint64(walker.order[np.uint64(position)])
        own_job, own_machine = np.uint64(shop.job[operation]), np.uint64(shop.machine[operation])
        limit, onward = walker.job_limit[own_job], walker.job_next[own_job]
        if onward >= 0:
            limit -= shop.transfer[np.uint64(onward) + own_machine]
        start = latest_start(
            shop, shop.machine[operation], min(limit, walker.machine_limit[own_machine]), shop.work[operation]
        )
        walker.latest[operation] = walker.job_limit[own_job] = walker.machine_limit[own_machine] = start
        walker.job_next[own_job] = shop.transfer_to[operation]


@inlined
def _delayed(time: int, allowance: float, cost_per_delay: float) -> int:
    return time + int(min(allowance / cost_per_delay, NEVER)) if cost_per_delay > 0 else NEVER


@kernel
def anneal_list(
    shop: ShopArrays, walker: Walker, step: Step, goal: Goal, finds: Finds, random: RandomState, moves: int
) -> tuple[int, float, float]:
    """Try `moves` changes. Returns the accepted makespan, tardiness and cost."""
    order, trial, floor, size = walker.order, walker.trial, walker.floor, len(walker.order)
    copy_range(order, trial, 0, size)
    clear(shop, walker.before_cursor)
    makespan, tardiness, cost = 0, 0.0, np.inf
    cursor = 0
    # The first move changes nothing and is always accepted, which sets up the walker.
    for move in range(moves + 1):
        last = change_list(shop, order, trial, cursor, step.reach, walker.machine_limit, random) if move else size - 1
        if (last > cursor or not move) and _decode_trial(shop, walker, cursor, last):
            new_makespan, new_tardiness = score(shop, floor.job_free)
            new_cost = cost_of(goal, floor, new_makespan, new_tardiness)
            if new_cost <= cost or new_cost <= cost - step.temperature * log(uniform(random)):
                if new_makespan != makespan or new_tardiness != tardiness:
                    keep(finds, goal, floor.start, new_makespan, new_tardiness)
                makespan, tardiness, cost = new_makespan, new_tardiness, new_cost
                _adopt_trial(walker, cursor)
                _set_latest_starts(shop, walker, goal, step.allowance, makespan, cursor)
                last = size - 1
        copy_range(order, trial, cursor, last + 1)
        if move % _MOVES_PER_POSITION == 0:
            stop = cursor + 1 if move else walker.cursor[0]
            while cursor < stop:
                append(shop, walker.before_cursor, order[cursor])
                floor.start[order[cursor]] = walker.before_cursor.start[order[cursor]]
                cursor += 1
            if cursor >= size - 1:
                cursor = 0
                clear(shop, walker.before_cursor)
                _decode_trial(shop, walker, 0, size - 1)
                _adopt_trial(walker, 0)
                copy_range(order, trial, 0, size)
                _set_latest_starts(shop, walker, goal, step.allowance, makespan, 0)
    walker.cursor[0] = cursor
    return makespan, tardiness, cost
