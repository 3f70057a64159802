"""Turns a list of operations into a schedule: each goes after the last one of its job and of its machine."""

from typing import NamedTuple

import numpy as np

from ossp_engine.kernels.arrays import Ints, ShopArrays
from ossp_engine.kernels.jit import inlined, kernel
from ossp_engine.kernels.timing import first_free, place


class Floor(NamedTuple):
    """A schedule being built: its starts so far, and when each job and machine is next free."""

    start: Ints
    job_free: Ints
    job_at: Ints
    machine_free: Ints


def new_floor(shop: ShopArrays) -> Floor:
    jobs = len(shop.due)
    return Floor(
        shop.pin.copy(), np.zeros(jobs, np.int64), np.zeros(jobs, np.int64), np.zeros(shop.machine_count, np.int64)
    )


@inlined
def clear(shop: ShopArrays, floor: Floor) -> None:
    for job in range(len(shop.due)):
        floor.job_free[job] = first_free(shop, job)
        floor.job_at[job] = shop.machine_count
    for machine in range(shop.machine_count):
        floor.machine_free[machine] = 0


@inlined
def append(shop: ShopArrays, floor: Floor, operation: int) -> int:
    """Schedule a free operation next on its job and its machine, and return its end."""
    at = np.uint64(operation)
    job, machine = np.uint64(shop.job[at]), np.uint64(shop.machine[at])
    start, end = place(shop, operation, floor.machine_free[machine], floor.job_free[job], floor.job_at[job])
    floor.start[at] = start
    floor.job_free[job] = floor.machine_free[machine] = end
    floor.job_at[job] = shop.machine[at]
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
def decode_into(shop: ShopArrays, order: Ints, floor: Floor) -> tuple[int, float]:
    clear(shop, floor)
    for position in range(len(order)):
        append(shop, floor, order[position])
    return score(shop, floor.job_free)


@kernel
def decode(shop: ShopArrays, order: Ints, floor: Floor) -> tuple[int, float]:
    """Schedule `order`, a permutation of the free operations, into `floor.start`; return its score."""
    return decode_into(shop, order, floor)
