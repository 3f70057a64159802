"""Turns a list of operations into a schedule: each goes after the last one of its job and of its machine."""

from typing import NamedTuple

import numpy as np

from ossp_engine.kernels.arrays import (
    FloatTable,
    Ints,
    IntTable,
    ShopArrays,
    zeros,
)
from ossp_engine.kernels.jit import inlined, kernel
from ossp_engine.kernels.timing import first_free, place_in_turn


class PartialSchedule(NamedTuple):
    """A schedule being built: its starts and machines so far, and when each job and machine is next free."""

    start: Ints
    machine: Ints
    job_free: Ints
    job_at: Ints
    machine_free: Ints
    open_until: Ints
    # Only beyond open shops
    machine_family: Ints
    in_step: Ints  # scratch for putting a list into the order of the steps
    taken: Ints


def new_partial(shop: ShopArrays) -> PartialSchedule:
    jobs, machines, stepped = len(shop.due), shop.machine_count, len(shop.routing.by_step)
    by_owner = zeros(jobs), zeros(jobs), zeros(machines), zeros(machines), zeros(machines)
    scratch = zeros(stepped), zeros(stepped)
    return PartialSchedule(shop.pin.copy(), shop.machine.copy(), *by_owner, *scratch)


@inlined
def clear(shop: ShopArrays, partial: PartialSchedule) -> None:
    for job in range(len(shop.due)):
        partial.job_free[job] = first_free(shop, job)
        partial.job_at[job] = shop.machine_count
    for machine in range(shop.machine_count):
        partial.machine_free[machine] = partial.open_until[machine] = 0


@inlined
def append(shop: ShopArrays, partial: PartialSchedule, operation: int) -> int:
    """Schedule a free operation next on its job and its machine, and return its end."""
    at = np.uint64(operation)
    job, machine = np.uint64(shop.job[at]), np.uint64(shop.machine[at])
    machine_free, job_free, job_at = partial.machine_free[machine], partial.job_free[job], partial.job_at[job]
    start, end = place_in_turn(shop, operation, machine_free, job_free, job_at, partial.open_until)
    partial.start[at] = start
    partial.job_free[job] = partial.machine_free[machine] = end
    partial.job_at[job] = shop.machine[at]
    return end


@inlined
def score(shop: ShopArrays, job_end: Ints) -> tuple[int, float]:
    """(makespan, tardiness), given where the free work of each job ends."""
    makespan, tardiness = 0, 0.0
    for job in range(len(shop.due)):
        end = max(job_end[job], shop.pinned_until[job])
        makespan = max(makespan, end)
        tardiness += shop.job_weight[job] * max(0, end - shop.due[job])
    return makespan, tardiness * shop.weight_unit


@inlined
def decode_into(shop: ShopArrays, order: Ints, partial: PartialSchedule) -> None:
    clear(shop, partial)
    for position in range(len(order)):
        append(shop, partial, order[position])


@kernel
def decode(shop: ShopArrays, order: Ints, partial: PartialSchedule) -> tuple[int, float]:
    """Schedule `order`, a permutation of an open shop's free operations, into `partial.start`; return its score."""
    decode_into(shop, order, partial)
    return score(shop, partial.job_free)


@kernel
def decode_each(shop: ShopArrays, orders: IntTable, partial: PartialSchedule, scores: FloatTable) -> None:
    """Put each order's score into its row of `scores`, so that a benchmark leaves out the cost of a call."""
    for row in range(len(orders)):
        scores[row, 0], scores[row, 1] = decode(shop, orders[row], partial)
