"""Anneals the ranks of the jobs in the relaxed shop, which is hundreds of times quicker to work out than a schedule."""

from math import log
from typing import NamedTuple

from ossp_engine.kernels.arrays import Floats, FloatTable, Ints, RandomState
from ossp_engine.kernels.jit import inlined, kernel
from ossp_engine.kernels.randomness import below, uniform
from ossp_engine.kernels.relaxation import Outlook, RelaxedShop, power, root
from ossp_engine.kernels.sequences import copy_range, rearrange

_REACH = 60


class Ranking(NamedTuple):
    origin: Floats  # by rank: from when its norm counts
    order: Ints
    trial: Ints
    load_before: FloatTable  # by rank and pool, with a closing row
    cost: Floats  # by rank
    trial_load: FloatTable
    trial_cost: Floats


@inlined
def _evaluate(
    shop: RelaxedShop,
    outlook: Outlook,
    origin: Floats,
    order: Ints,
    known: Floats,
    load: FloatTable,
    cost: Floats,
    first: int,
    last: int,
) -> float:
    """Fill in `load` and `cost` for a stretch of ranks, going on from the `known` load; return its cost."""
    for pool in range(len(known)):
        load[first, pool] = known[pool]
    total = 0.0
    for rank in range(first, last + 1):
        job, shift = order[rank], outlook.softness - origin[rank]
        powers = power(shop.due[job] + shift + outlook.due_lag)
        powers += power(shop.release[job] + shop.length[job] + shift + outlook.job_lag)
        before, after, own, tail = load[rank], load[rank + 1], shop.load[job], shop.tail[job]
        for pool in range(len(known)):
            after[pool] = before[pool] + own[pool]
            powers += power(after[pool] + tail[pool] + shift + outlook.pool_lag)
        cost[rank] = shop.weight[job] * (root(powers) - shift)
        total += cost[rank]
    return total


@kernel
def anneal_ranking(
    shop: RelaxedShop, outlook: Outlook, ranking: Ranking, random: RandomState, temperature: float, moves: int
) -> None:
    before = ranking.load_before
    order, trial, jobs = ranking.order, ranking.trial, len(ranking.order)
    copy_range(order, trial, 0, jobs)
    _evaluate(shop, outlook, ranking.origin, order, before[0], before, ranking.cost, 0, jobs - 1)
    for _ in range(moves if jobs > 1 else 0):
        first = below(random, jobs - 1)
        last = min(jobs - 1, first + 1 + below(random, 1 + below(random, min(jobs, _REACH))))
        rearrange(order, trial, below(random, 3), first, last)
        change = _evaluate(
            shop, outlook, ranking.origin, trial, before[first], ranking.trial_load, ranking.trial_cost, first, last
        )
        for rank in range(first, last + 1):
            change -= ranking.cost[rank]
        if change <= -temperature * log(uniform(random)):
            copy_range(trial, order, first, last + 1)
            _evaluate(shop, outlook, ranking.origin, order, before[first], before, ranking.cost, first, last)
        else:
            copy_range(order, trial, first, last + 1)
