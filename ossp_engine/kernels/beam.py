"""Builds several schedules side by side, and after each operation keeps those that the relaxed shop rates best.

The machine that can start soonest tries its most urgent operations. The estimates put a price on its time, so a busy
machine keeps to the ranks and avoids changeovers, and one with time to spare does whatever fits.
"""

import numpy as np

from ossp_engine.kernels.arrays import (
    FREE,
    MACHINE,
    NEVER,
    OPERATION,
    WAIT,
    Ints,
    ShopArrays,
)
from ossp_engine.kernels.beam_members import (
    BEGIN,
    CHILDREN,
    DUE,
    END,
    FINISH,
    LENGTH,
    MEMBERS,
    MODE,
    OFFERS,
    OWN,
    PARENT,
    PLACED,
    POOLS,
    POWERS,
    PRICE,
    READY,
    SOONEST,
    WAITING,
    WEIGHT,
    Beam,
    copy_member,
    gather_offers,
    next_machine,
    place_child,
    stays_in_pool,
    time_offer,
)
from ossp_engine.kernels.jit import inlined, kernel
from ossp_engine.kernels.relaxation import Outlook, RelaxedShop, power, root, worked

_CHOICES = 6  # for each machine
_LEAST_PRICE = 0.3
_OVERESTIMATE = 0.75  # of the end of a job that has nearly ended


@inlined
def _estimate(relaxed: RelaxedShop, outlook: Outlook, beam: Beam, slot: int, pool: int, now: int, zero: int) -> float:
    """The member's expected cost, with the norms counted from before the moment `zero`.

    For each rank, PRICE is what a unit of the pool's time costs the jobs from that rank on.
    """
    by_rank, estimates, position, shops = beam.by_rank[slot], beam.estimates, beam.position, len(relaxed.pool)
    origin, present = worked(relaxed, shops, zero) - outlook.softness, worked(relaxed, shops, now)
    for other in range(len(position)):
        position[other] = outlook.softness + outlook.pool_lag
    for machine in range(shops):
        free = max(now, beam.by_machine[slot, FREE, machine])
        ahead = worked(relaxed, machine, free) - worked(relaxed, machine, zero)
        position[relaxed.pool[machine]] += ahead * relaxed.share[machine]
    weight, ready, length = by_rank[WEIGHT], by_rank[READY], by_rank[LENGTH]
    due, own, powers, end, price = (
        estimates[DUE],
        estimates[OWN],
        estimates[POWERS],
        estimates[END],
        estimates[PRICE],
    )
    first = 0
    while first < len(weight) and not weight[first]:
        first += 1
    low, high = np.uint64(first), np.uint64(len(weight))
    for rank in range(low, high):
        own[rank] = power((ready[rank] if ready[rank] > present else present) + length[rank] + outlook.job_lag - origin)
        powers[rank] = own[rank] + power(due[rank] + outlook.due_lag - origin) + 1
    for other in range(len(position)):
        backlog, begins = by_rank[POOLS + other], position[other]
        for rank in range(low, high):
            powers[rank] += power(backlog[rank] + begins)
    backlog, begins = by_rank[POOLS + pool], position[pool]
    for rank in range(low, high):
        time, norm = backlog[rank] + begins, root(powers[rank])
        end[rank] = norm + origin - _OVERESTIMATE
        price[rank] = weight[rank] * norm * power(time) / (powers[rank] * (time if time > 1 else 1.0))
    cost, total = beam.settled[slot], _LEAST_PRICE
    price[high] = total
    for index in range(len(weight) - 1, -1, -1):
        if index >= first:
            cost, total = cost + weight[index] * (end[index] - due[index]), total + price[index]
        price[index] = total
    return cost


@inlined
def _change_in_cost(
    shop: ShopArrays,
    relaxed: RelaxedShop,
    outlook: Outlook,
    beam: Beam,
    slot: int,
    offer: Ints,
    now: int,
    origin: float,
) -> float:
    """The other jobs pay for the machine's time at the pool's prices. The job's own end is estimated again."""
    operation, machine = beam.modes[offer[MODE], OPERATION], beam.modes[offer[MODE], MACHINE]
    job, pool, by_rank, estimates = shop.job[operation], relaxed.pool[machine], beam.by_rank[slot], beam.estimates
    rank, price, load = beam.rank[job], estimates[PRICE], relaxed.own_load[operation]
    free = max(now, beam.by_machine[slot, FREE, machine])
    used = (worked(relaxed, machine, offer[FINISH]) - worked(relaxed, machine, free)) * relaxed.share[machine]
    change = used * (price[0] - price[rank] + price[rank + 1]) - load * price[rank + 1]
    if not by_rank[WEIGHT, rank]:
        return change
    end = worked(relaxed, len(relaxed.pool), offer[FINISH] + shop.routing.operations[operation, WAIT])
    if beam.by_job[slot, WAITING, job] == 1:
        end = max(end, estimates[DUE, rank])
    else:
        time = by_rank[POOLS + pool, rank] + beam.position[pool]
        powers = max(1.0, estimates[POWERS, rank] - estimates[OWN, rank] - power(time))
        powers += power(end + by_rank[LENGTH, rank] - relaxed.own_length[operation] + outlook.job_lag - origin)
        if stays_in_pool(shop, relaxed, beam.placed[slot], operation):
            powers += power(time + used - load)
        end = root(powers) + origin - _OVERESTIMATE
    return change + by_rank[WEIGHT, rank] * (end - estimates[END, rank])


@inlined
def _admit(beam: Beam, parent: int, offer: Ints, value: float) -> None:
    """Keep the child if it is among the best so far."""
    heap, count = beam.heap, beam.counts[CHILDREN]
    if count < len(heap):
        row, at = count, count
        beam.counts[CHILDREN] += 1
        while at and beam.value[heap[(at - 1) // 2]] < value:
            heap[at] = heap[(at - 1) // 2]
            at = (at - 1) // 2
    elif value < beam.value[heap[0]]:
        row, at = heap[0], 0
        while 2 * at + 1 < count:
            below = 2 * at + 1
            below += below + 1 < count and beam.value[heap[below + 1]] > beam.value[heap[below]]
            if beam.value[heap[below]] <= value:
                break
            heap[at], at = heap[below], below
    else:
        return
    heap[at], beam.value[row], beam.children[row, PARENT] = row, value, parent
    for column in range(len(offer)):
        beam.children[row, column] = offer[column]


@inlined
def _branch(shop: ShopArrays, relaxed: RelaxedShop, outlook: Outlook, beam: Beam, slot: int, zero: int) -> int:
    """Rate the children of a member. The first member of a step sets `zero`, which is returned."""
    first, soonest, shops = next_machine(shop, beam, slot), beam.by_machine[slot, SOONEST], shop.machine_count
    now = soonest[first]
    zero = now if zero == NEVER else zero
    cost = _estimate(relaxed, outlook, beam, slot, relaxed.pool[first], now, zero)
    origin, latest = worked(relaxed, shops, zero) - outlook.softness, worked(relaxed, shops, now) + outlook.patience
    for turn in range(shops):
        machine = (first + turn) % shops
        if turn:
            if relaxed.pool[machine] != relaxed.pool[first] or worked(relaxed, shops, soonest[machine]) > latest:
                continue
            soonest[machine] = gather_offers(shop, beam, slot, machine)
        tried, has_soonest = 0, False
        for index in range(beam.counts[OFFERS]):
            offer = beam.offers[index]
            is_soonest = offer[BEGIN] <= now and not has_soonest
            if is_soonest or (tried < _CHOICES and worked(relaxed, shops, offer[BEGIN]) <= latest):
                tried, has_soonest = tried + 1, has_soonest or is_soonest
                change = _change_in_cost(shop, relaxed, outlook, beam, slot, offer, now, origin)
                _admit(beam, slot, offer, cost + change)
    return zero


@kernel
def extend(shop: ShopArrays, relaxed: RelaxedShop, outlook: Outlook, beam: Beam, steps: int) -> bool:
    """Add the given operations, and so many more, to every member. False once the schedules are complete."""
    counts, slots, is_taken = beam.counts, beam.slots, beam.is_taken
    for step in range(counts[PLACED], min(max(counts[PLACED], len(beam.given)) + steps, len(shop.free))):
        if step < len(beam.given):
            counts[CHILDREN] = 1
            time_offer(shop, beam, 0, beam.given[step], beam.children[0])
        else:
            counts[CHILDREN], zero = 0, NEVER
            for member in range(counts[MEMBERS]):
                zero = _branch(shop, relaxed, outlook, beam, slots[member], zero)
        counts[MEMBERS], spare = counts[CHILDREN], 0
        for member in range(counts[MEMBERS]):
            parent = beam.children[member, PARENT]
            slots[member], is_taken[parent] = -1 if is_taken[parent] else parent, 1
        for member in range(counts[MEMBERS]):
            if slots[member] < 0:
                while is_taken[spare]:
                    spare += 1
                slots[member], is_taken[spare] = spare, 1
                copy_member(beam, beam.children[member, PARENT], spare)
        for member in range(counts[MEMBERS]):
            place_child(shop, relaxed, beam, slots[member], beam.children[member])
            is_taken[slots[member]] = 0
        counts[PLACED] += 1
    return bool(counts[PLACED] < len(shop.free))
