"""Two decoders for an open shop that leave less idle time than taking the operations strictly in order."""

from typing import NamedTuple

import numpy as np

from ossp_engine.kernels.arrays import NEVER, Ints, ShopArrays, zeros
from ossp_engine.kernels.decoding import PartialSchedule, append, clear
from ossp_engine.kernels.jit import inlined, subroutine
from ossp_engine.kernels.timing import first_free, place

_NONE = -1


class GapScratch(NamedTuple):
    # By operation, and then by job or machine for the first of each: the next in time
    next_of_job: Ints
    next_on_machine: Ints
    end: Ints
    # By rank
    earliest: Ints
    rank: Ints  # by operation; NEVER for one that is pinned or placed
    on_machine: Ints  # the free operations, machine by machine
    first_on_machine: Ints  # has a closing entry


def new_gap_scratch(shop: ShopArrays) -> GapScratch:
    size, on_machine = len(shop.job), shop.free[np.argsort(shop.machine[shop.free], kind="stable")]
    links = zeros(size + len(shop.due)), zeros(size + shop.machine_count)
    firsts = np.searchsorted(shop.machine[on_machine], np.arange(shop.machine_count + 1))
    return GapScratch(*links, zeros(size), zeros(len(shop.free)), np.full(size, NEVER), on_machine, firsts)


@subroutine
def decode_into_gaps(shop: ShopArrays, order: Ints, partial: PartialSchedule, scratch: GapScratch) -> None:
    """Each operation starts as early as it can without moving any other, even before some that are placed."""
    size, start, next_of_job, next_on_machine = (
        len(shop.job),
        partial.start,
        scratch.next_of_job,
        scratch.next_on_machine,
    )
    clear(shop, partial)
    for index in range(size, len(next_of_job)):
        next_of_job[index] = _NONE
    for index in range(size, len(next_on_machine)):
        next_on_machine[index] = _NONE
    for position in range(len(order)):
        operation = order[position]
        job, machine = shop.job[operation], shop.machine[operation]
        in_job, job_free, job_at = size + job, first_free(shop, job), shop.machine_count
        passed, passed_until = size + machine, 0  # the machine's last operation that ends by `job_free`
        while True:
            begins, ends, on_machine = _first_gap(
                shop, partial, scratch, operation, passed, passed_until, job_free, job_at
            )
            onward = next_of_job[in_job]
            if onward == _NONE or ends + shop.transfer[shop.transfer_to[onward] + machine] <= start[onward]:
                break
            in_job, job_free, job_at = onward, scratch.end[onward], shop.machine[onward]
            while next_on_machine[passed] != _NONE and scratch.end[next_on_machine[passed]] <= job_free:
                passed = next_on_machine[passed]
                passed_until = scratch.end[passed]
        start[operation], scratch.end[operation] = begins, ends
        next_of_job[operation], next_of_job[in_job] = next_of_job[in_job], operation
        next_on_machine[operation], next_on_machine[on_machine] = next_on_machine[on_machine], operation
        partial.job_free[job] = max(partial.job_free[job], ends)


@inlined
def _first_gap(
    shop: ShopArrays,
    partial: PartialSchedule,
    scratch: GapScratch,
    operation: int,
    before: int,
    machine_free: int,
    job_free: int,
    job_at: int,
) -> tuple[int, int, int]:
    """The start and end in the machine's first gap from `before` on that has room, and what precedes that gap."""
    while True:
        onward = scratch.next_on_machine[before]
        if onward == _NONE or max(machine_free, job_free) + shop.work[operation] <= partial.start[onward]:
            start, end = place(shop, operation, machine_free, job_free, job_at)
            if onward == _NONE or end <= partial.start[onward]:
                return start, end, before
        before, machine_free = onward, scratch.end[onward]


@inlined
def _time_again(shop: ShopArrays, partial: PartialSchedule, scratch: GapScratch, operation: int) -> None:
    at = np.uint64(operation)
    if scratch.rank[at] != NEVER:
        job, machine_free = np.uint64(shop.job[at]), partial.machine_free[np.uint64(shop.machine[at])]
        start, _ = place(shop, operation, machine_free, partial.job_free[job], partial.job_at[job])
        scratch.earliest[np.uint64(scratch.rank[at])] = start


@subroutine
def decode_without_delay(shop: ShopArrays, order: Ints, partial: PartialSchedule, scratch: GapScratch) -> None:
    """The next operation is the first in `order` of those that can start soonest."""
    earliest = scratch.earliest
    clear(shop, partial)
    for rank in range(len(order)):
        scratch.rank[order[rank]] = rank
        _time_again(shop, partial, scratch, order[rank])
    for _ in range(len(order)):
        soonest, chosen = NEVER, np.uint64(0)
        for rank in range(np.uint64(len(earliest))):
            soonest = min(soonest, earliest[rank])
        while earliest[chosen] != soonest:
            chosen += np.uint64(1)
        operation = order[chosen]
        append(shop, partial, operation)
        earliest[chosen] = scratch.rank[operation] = NEVER
        job, machine = shop.job[operation], shop.machine[operation]
        for other in range(shop.first_operation[job], shop.first_operation[job + 1]):
            _time_again(shop, partial, scratch, other)
        for index in range(scratch.first_on_machine[machine], scratch.first_on_machine[machine + 1]):
            _time_again(shop, partial, scratch, scratch.on_machine[index])
