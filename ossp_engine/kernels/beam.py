"""Builds several schedules side by side, and after each stage keeps those that the relaxed shop rates best.

The machine that can start soonest takes the cheapest of its most urgent operations. The estimates put a price on its
time, so a busy machine keeps to the ranks and avoids changeovers, and one with time to spare does whatever fits. Noise
on those prices makes the members differ.
"""

import numpy as np

from ossp_engine.kernels.arrays import FREE, MACHINE, OPERATION, WAIT, Ints, RandomState, ShopArrays
from ossp_engine.kernels.beam_members import (
    BEGIN,
    DUE,
    END,
    FINISH,
    LENGTH,
    MODE,
    MOST_CHOICES,
    OFFERS,
    OWN,
    PLACED,
    POOLS,
    POWERS,
    PRICE,
    READY,
    SOONEST,
    TURN,
    WAITING,
    WEIGHT,
    ZERO,
    Beam,
    copy_member,
    gather_offers,
    next_machine,
    place_offer,
    stays_in_pool,
    time_offer,
)
from ossp_engine.kernels.jit import inlined, kernel, subroutine
from ossp_engine.kernels.randomness import uniform
from ossp_engine.kernels.relaxation import Outlook, RelaxedShop, power, root, worked
from ossp_engine.kernels.sequences import copy_range

_LEAST_PRICE = 0.3
_OVERESTIMATE = 0.75  # of the end of a job that has nearly ended


@subroutine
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
def _gather_choices(shop: ShopArrays, relaxed: RelaxedShop, outlook: Outlook, beam: Beam, slot: int, first: int) -> int:
    """The most urgent offers that can begin soon, of the `first` machine and its pool. Returns how many."""
    soonest, shops, count = beam.by_machine[slot, SOONEST], shop.machine_count, 0
    now = soonest[first]
    latest = worked(relaxed, shops, now) + outlook.patience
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
            if is_soonest or (tried < MOST_CHOICES and worked(relaxed, shops, offer[BEGIN]) <= latest):
                copy_range(offer, beam.choices[count], 0, len(offer))
                count, tried, has_soonest = count + 1, tried + 1, has_soonest or is_soonest
    return count


@inlined
def _choose(
    shop: ShopArrays, relaxed: RelaxedShop, outlook: Outlook, beam: Beam, slot: int, random: RandomState
) -> int:
    """The row of `choices` with which the member goes on."""
    first = next_machine(shop, beam, slot)
    now = beam.by_machine[slot, SOONEST, first]
    count = _gather_choices(shop, relaxed, outlook, beam, slot, first)
    if count == 1:
        return 0
    _estimate(relaxed, outlook, beam, slot, relaxed.pool[first], now, now)
    origin, noise = worked(relaxed, shop.machine_count, now) - outlook.softness, beam.noise * beam.estimates[PRICE, 0]
    best, least = 0, np.inf
    for row in range(count):
        change = _change_in_cost(shop, relaxed, outlook, beam, slot, beam.choices[row], now, origin)
        change += noise * uniform(random)
        if change < least:
            best, least = row, change
    return best


@inlined
def _select(beam: Beam, survivors: int) -> None:
    """Copies of the best members replace the others."""
    value, by_value = beam.value, beam.by_value
    for slot in range(len(value)):
        place = 0
        for other in range(len(value)):
            place += value[other] <= value[slot] if other < slot else value[other] < value[slot]
        by_value[place] = slot
    for place in range(survivors, len(value)):
        copy_member(beam, by_value[place % survivors], by_value[place])


@kernel
def extend(
    shop: ShopArrays, relaxed: RelaxedShop, outlook: Outlook, beam: Beam, random: RandomState, turns: int
) -> bool:
    """In a turn one member grows by a stage. False once the schedules are complete."""
    counts, size = beam.counts, len(shop.free)
    for _ in range(turns):
        slot, is_given = counts[TURN], counts[PLACED] < len(beam.given)
        end = len(beam.given) if is_given else min(counts[PLACED] + beam.stage, size)
        for step in range(counts[PLACED], end):
            row = 0
            if is_given:
                time_offer(shop, beam, slot, beam.given[step], beam.choices[row])
            else:
                row = _choose(shop, relaxed, outlook, beam, slot, random)
            place_offer(shop, relaxed, beam, slot, beam.choices[row])
        if is_given:
            beam.value[slot] = -1
        elif end < size:
            now = beam.by_machine[slot, SOONEST, next_machine(shop, beam, slot)]
            counts[ZERO] = counts[ZERO] if slot else now
            beam.value[slot] = _estimate(relaxed, outlook, beam, slot, 0, now, counts[ZERO])
        counts[TURN] = 0 if is_given else (slot + 1) % len(beam.value)
        if not counts[TURN]:
            counts[PLACED] = end
            if end == size and not is_given:
                return False
            _select(beam, 1 if is_given else beam.survivors)
    return True
