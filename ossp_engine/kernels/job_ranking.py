"""Ranks jobs on a relaxed shop in which a job may be on all its machines at once.

There a job ends when the busiest of its machines has done it and all jobs before it. That is hundreds of
times quicker to work out than a schedule, and it yields an order that loads the machines evenly.
"""

from math import log
from typing import NamedTuple

from ossp_engine.kernels.arrays import Floats, FloatTable, Ints, RandomState
from ossp_engine.kernels.jit import inlined, kernel
from ossp_engine.kernels.randomness import below, uniform
from ossp_engine.kernels.sequences import copy_range, rearrange

_REACH = 60


class RelaxedShop(NamedTuple):
    load: FloatTable  # jobs by machines, stretched by each machine's stops
    lag: Floats  # how long a job lingers beyond its busiest machine
    earliest_end: Floats
    due: Floats
    weight: Floats


class Ranking(NamedTuple):
    order: Ints
    trial: Ints
    load_before: FloatTable  # by rank and machine, with a closing row
    cost: Floats  # by rank
    trial_load: FloatTable
    trial_cost: Floats


@inlined
def _evaluate(
    shop: RelaxedShop, order: Ints, known: FloatTable, load: FloatTable, cost: Floats, first: int, last: int
) -> float:
    """Fill in `load` and `cost` for a stretch of ranks, going on from `known`; return its cost."""
    for machine in range(shop.load.shape[1]):
        load[first, machine] = known[first, machine]
    total = 0.0
    for rank in range(first, last + 1):
        job, busiest = order[rank], 0.0
        for machine in range(shop.load.shape[1]):
            own = shop.load[job, machine]
            load[rank + 1, machine] = load[rank, machine] + own
            busiest = max(busiest, load[rank + 1, machine] if own > 0 else 0.0)
        end = max(busiest + shop.lag[job], shop.earliest_end[job])
        cost[rank] = shop.weight[job] * max(0.0, end - shop.due[job])
        total += cost[rank]
    return total


@kernel
def anneal_ranking(shop: RelaxedShop, ranking: Ranking, random: RandomState, temperature: float, moves: int) -> None:
    order, trial, jobs = ranking.order, ranking.trial, len(ranking.order)
    copy_range(order, trial, 0, jobs)
    _evaluate(shop, order, ranking.load_before, ranking.load_before, ranking.cost, 0, jobs - 1)
    for _ in range(moves if jobs > 1 else 0):
        first = below(random, jobs - 1)
        last = min(jobs - 1, first + 1 + below(random, 1 + below(random, min(jobs, _REACH))))
        rearrange(order, trial, below(random, 3), first, last)
        change = _evaluate(shop, trial, ranking.load_before, ranking.trial_load, ranking.trial_cost, first, last)
        for rank in range(first, last + 1):
            change -= ranking.cost[rank]
        if change <= -temperature * log(uniform(random)):
            copy_range(trial, order, first, last + 1)
            _evaluate(shop, order, ranking.load_before, ranking.load_before, ranking.cost, first, last)
        else:
            copy_range(order, trial, first, last + 1)
