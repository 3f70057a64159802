"""The unfinished schedules of a beam search: what each could do next, and how it grows by an operation."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ossp_engine.kernels.arrays import (
    AT,
    FAMILY,
    FREE,
    MACHINE,
    NEVER,
    NO_STEP,
    OPERATION,
    SET_UP_FOR,
    STEP,
    WAIT,
    Floats,
    FloatTable,
    Ints,
    IntTable,
    ShopArrays,
    zeros,
)
from ossp_engine.kernels.jit import inlined, subroutine
from ossp_engine.kernels.relaxation import NOT_VISITED, RelaxedShop, worked
from ossp_engine.kernels.timing import place, place_routed

IntBlock = Annotated[NDArray[np.int64], "int64[:, :, ::1]"]
FloatBlock = Annotated[NDArray[np.float64], "float64[:, :, ::1]"]

# Rows of a member's `by_rank`; a row for each pool follows. A last rank stands for the makespan.
WEIGHT, READY, LENGTH, POOLS = range(4)
# Rows of `by_job` and `by_machine`, after FREE and AT or SET_UP_FOR. A machine begins nothing before its SOONEST.
_STEPPED, WAITING = 2, 3
SOONEST, _HEAD = 2, 3
# Rows of `estimates`
DUE, OWN, POWERS, END, PRICE = range(5)
# Columns of `offers` and `choices`
MODE, START, FINISH, BEGIN = range(4)
# Entries of `counts`. ZERO is the moment from which the members of a stage are rated.
PLACED, TURN, ZERO, OFFERS = range(4)

MOST_CHOICES = 6  # for each machine, besides one that can begin at once
_NOT_PLACED = -1
_STAGE = 1.5  # operations for each machine. Comparing members sooner picks those that suit the estimate's errors.
_SHORTEST_STAGE = 4
_SURVIVAL = 0.75  # the power of the width that gives the number of survivors
_LOOK_AHEAD = 32  # operations at hand


class Beam(NamedTuple):
    """A member is a schedule being built. Its slot is its row in the tables."""

    rank: Ints
    modes: IntTable  # the operation and the machine
    queue: Ints  # each machine's modes by rank, up to its `queue_end`
    queue_end: Ints
    given: Ints  # the modes with which every member begins
    counts: Ints
    stage: int  # the operations by which members grow before they are compared
    survivors: int
    noise: float  # on the cost of a choice, in mean operations of its pool's time
    # By slot
    by_rank: FloatBlock
    by_job: IntBlock
    by_machine: IntBlock
    placed: IntTable  # by operation: start * machines + machine
    settled: Floats  # the tardiness of the finished jobs
    value: Floats  # the estimate after the last stage
    # Scratch
    estimates: FloatTable
    position: Floats  # by pool
    offers: IntTable
    choices: IntTable
    by_value: Ints


def new_beam(
    shop: ShopArrays, relaxed: RelaxedShop, order: Ints, width: int, makespan_weight: float, noise: float
) -> Beam:
    routing, free, (jobs, pools), machines = shop.routing, shop.free, relaxed.load.shape, shop.machine_count
    modes = np.column_stack([free, shop.machine[free]]) if shop.is_open else routing.modes[:, [OPERATION, MACHINE]]
    rank, lengths = np.argsort(order), np.bincount(modes[:, MACHINE], minlength=machines)
    by_rank = np.empty((width, POOLS + pools, jobs + 1))
    by_rank[:, :POOLS, :jobs] = relaxed.weight[order], relaxed.release[order], relaxed.length[order]
    by_rank[:, :POOLS, jobs] = makespan_weight, 0, NOT_VISITED
    by_rank[:, POOLS:, :jobs] = (np.cumsum(relaxed.load[order], axis=0) + relaxed.tail[order]).T
    by_rank[:, POOLS:, jobs] = relaxed.load.sum(axis=0)
    by_job, by_machine = np.empty((width, 4, jobs), np.int64), np.empty((width, 4, machines), np.int64)
    job_free = shop.release * shop.is_plain if shop.is_open else routing.jobs[:, FREE]
    job_at = np.full(jobs, machines) if shop.is_open else routing.jobs[:, AT]
    by_job[:] = job_free, job_at, routing.first_stepped[:-1], np.bincount(shop.job[free], minlength=jobs)
    machine_free = routing.machines[:, FREE] * (not shop.is_open)
    by_machine[:] = machine_free, routing.machines[:, SET_UP_FOR], machine_free, np.cumsum(lengths) - lengths
    placed, estimates = np.empty((width, len(shop.job)), np.int64), np.zeros((5, jobs + 2))
    placed[:], placed[:, free] = shop.pin * machines + shop.machine, _NOT_PLACED
    estimates[DUE, :jobs] = relaxed.due[order]
    return Beam(
        rank=rank,
        modes=np.ascontiguousarray(modes),
        queue=np.lexsort((rank[shop.job[modes[:, OPERATION]]], modes[:, MACHINE])),
        queue_end=np.cumsum(lengths),
        given=zeros(0),
        counts=zeros(4),
        stage=max(_SHORTEST_STAGE, round(_STAGE * machines)),
        survivors=int(width**_SURVIVAL),
        noise=noise,
        by_rank=by_rank,
        by_job=by_job,
        by_machine=by_machine,
        placed=placed,
        settled=np.zeros(width),
        value=np.zeros(width),
        estimates=estimates,
        position=np.zeros(pools),
        offers=np.zeros((lengths.max(), 4), np.int64),
        choices=np.zeros((machines * (MOST_CHOICES + 1), 4), np.int64),
        by_value=zeros(width),
    )


def following(beam: Beam, start: Ints, machine: Ints, count: int) -> Beam:
    """A new beam that is to begin with so many of a schedule's operations."""
    used = np.flatnonzero(machine[beam.modes[:, OPERATION]] == beam.modes[:, MACHINE])
    return beam._replace(given=used[np.argsort(start[beam.modes[used, OPERATION]], kind="stable")[:count]])


def finished_members(shop: ShopArrays, beam: Beam) -> tuple[IntTable, IntTable, IntTable]:
    """For each member: when the free work of each job ends, and each operation's start and machine."""
    start, machine = np.divmod(beam.placed, shop.machine_count)
    return beam.by_job[:, FREE], start, machine


@inlined
def time_offer(shop: ShopArrays, beam: Beam, slot: int, mode: int, offer: Ints) -> None:
    operation, machine = beam.modes[mode, OPERATION], beam.modes[mode, MACHINE]
    free, family = beam.by_machine[slot, FREE, machine], beam.by_machine[slot, SET_UP_FOR, machine]
    job_free, job_at = beam.by_job[slot, FREE, shop.job[operation]], beam.by_job[slot, AT, shop.job[operation]]
    if shop.is_open:
        (start, end), changeover = place(shop, operation, free, job_free, job_at), 0
    else:
        start, end, changeover = place_routed(shop, mode, free, family, job_free, job_at)
    offer[MODE], offer[START], offer[FINISH], offer[BEGIN] = mode, start, end, start - changeover


@subroutine
def gather_offers(shop: ShopArrays, beam: Beam, slot: int, machine: int) -> int:
    """Time the operations that the machine could do next. Returns when it could first begin one, or its changeover."""
    by_job, state, placed = beam.by_job[slot], beam.by_machine[slot], beam.placed[slot]
    soonest, count, at_hand = NEVER, 0, 0
    for position in range(state[_HEAD, machine], beam.queue_end[machine]):
        mode = beam.queue[position]
        operation = beam.modes[mode, OPERATION]
        if placed[operation] != _NOT_PLACED:
            state[_HEAD, machine] += position == state[_HEAD, machine]
            continue
        job = shop.job[operation]
        if shop.routing.operations[operation, STEP] > by_job[_STEPPED, job]:
            continue
        time_offer(shop, beam, slot, mode, beam.offers[count])
        soonest, count = min(soonest, beam.offers[count, BEGIN]), count + 1
        at_hand += max(by_job[FREE, job], shop.release[job]) <= soonest
        if at_hand == _LOOK_AHEAD:
            break
    beam.counts[OFFERS] = count
    return soonest


@inlined
def next_machine(shop: ShopArrays, beam: Beam, slot: int) -> int:
    """The one that can begin soonest. Its offers are gathered."""
    soonest = beam.by_machine[slot, SOONEST]
    while True:
        machine = 0
        for other in range(1, len(soonest)):
            machine = other if soonest[other] < soonest[machine] else machine
        hoped, soonest[machine] = soonest[machine], gather_offers(shop, beam, slot, machine)
        if soonest[machine] <= hoped:
            return machine


@inlined
def stays_in_pool(shop: ShopArrays, relaxed: RelaxedShop, placed: Ints, operation: int) -> bool:
    """Whether the job has more to do there."""
    job, pool = shop.job[operation], relaxed.pool[shop.machine[operation]]
    for other in range(shop.first_operation[job], shop.first_operation[job + 1]):
        if placed[other] == _NOT_PLACED and other != operation and relaxed.pool[shop.machine[other]] == pool:
            return True
    return False


@inlined
def copy_member(beam: Beam, source: int, target: int) -> None:
    for row in range(beam.by_rank.shape[1]):
        for rank in range(beam.by_rank.shape[2]):
            beam.by_rank[target, row, rank] = beam.by_rank[source, row, rank]
    for block in beam.by_job, beam.by_machine:
        for row in range(block.shape[1]):
            for index in range(block.shape[2]):
                block[target, row, index] = block[source, row, index]
    for operation in range(beam.placed.shape[1]):
        beam.placed[target, operation] = beam.placed[source, operation]
    beam.settled[target] = beam.settled[source]


@inlined
def place_offer(shop: ShopArrays, relaxed: RelaxedShop, beam: Beam, slot: int, offer: Ints) -> None:
    routing, by_rank, by_job, state = shop.routing, beam.by_rank[slot], beam.by_job[slot], beam.by_machine[slot]
    operation, machine = beam.modes[offer[MODE], OPERATION], beam.modes[offer[MODE], MACHINE]
    job, backlog, load = shop.job[operation], by_rank[POOLS + relaxed.pool[machine]], relaxed.own_load[operation]
    rank = beam.rank[job]
    for later in range(np.uint64(rank), np.uint64(len(backlog))):
        backlog[later] -= load
    if not stays_in_pool(shop, relaxed, beam.placed[slot], operation):
        backlog[rank] = NOT_VISITED
    beam.placed[slot, operation] = offer[START] * shop.machine_count + machine
    state[FREE, machine] = state[SOONEST, machine] = offer[FINISH]
    state[SET_UP_FOR, machine] = routing.operations[operation, FAMILY]
    by_job[FREE, job], by_job[AT, job] = offer[FINISH] + routing.operations[operation, WAIT], machine
    by_rank[READY, rank] = worked(relaxed, shop.machine_count, by_job[FREE, job])
    by_rank[LENGTH, rank] -= relaxed.own_length[operation]
    by_job[WAITING, job] -= 1
    if not by_job[WAITING, job]:
        beam.settled[slot] += by_rank[WEIGHT, rank] * max(0.0, by_rank[READY, rank] - relaxed.due[job])
        by_rank[WEIGHT, rank] = 0
    if routing.operations[operation, STEP] != NO_STEP:
        by_job[_STEPPED, job] += 1
        for position in range(by_job[_STEPPED, job], routing.first_stepped[job + 1]):
            opened = routing.by_step[position]
            if routing.operations[opened, STEP] != by_job[_STEPPED, job]:
                break
            for mode in range(routing.first_mode[opened], routing.first_mode[opened + 1]):
                state[SOONEST, routing.modes[mode, MACHINE]] = state[FREE, routing.modes[mode, MACHINE]]
