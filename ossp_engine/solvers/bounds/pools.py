"""Bounds on the makespan from the operations that cannot leave a set of machines, with their heads and tails."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from ossp_engine.kernels.arrays import Floats, Ints
from ossp_engine.solvers.bounds.ascent import Adam, falling
from ossp_engine.solvers.bounds.hours import LAST_MOMENT
from ossp_engine.solvers.bounds.routes import Routes

_MOST_CELLS = 200_000  # of the table of heads by tails, for one pool
_TRIALS = 16  # makespans tried at once
_ROUNDS, _MOST_MODES_IN_ALL_ROUNDS = 200, 1_000_000
_STEP, _BLUR = (0.1, 0.002), (0.05, 0.002)
_NEARLY = 1 - 1e-10  # allows for the rounding of sums of floats


def pooled_makespan(routes: Routes, known: int, rates: Floats, most_pools: int, is_over: Callable[[], bool]) -> int:
    """A bound of at least `known`, which must count the end of each job. Any positive `rates` give one.

    A machine's time counts at its rate, and an operation needs the least that it would use up on any machine.
    """
    work = np.minimum.reduceat(routes.work * rates[routes.machine], routes.first_mode)
    for machines, operations in _pools(routes, most_pools):
        if is_over():
            break
        known = _first_that_fits(_Pool(routes, machines, rates[machines], operations, work).fits, known)
    return known


def balancing_rates(routes: Routes, makespan: int, is_over: Callable[[], bool]) -> Floats:
    """Rates at which machines that share work are about equally full, when each operation takes its cheapest."""
    pool, adam = connected_machines(routes), Adam(1e-6)
    rates, room = np.ones(len(pool)), np.maximum(1, routes.hours.clock(np.arange(len(pool)), makespan))
    for progress in np.linspace(0, 1, min(_ROUNDS, _MOST_MODES_IN_ALL_ROUNDS // len(routes.work))):
        if is_over():
            break
        costs = routes.work * rates[routes.machine]
        least = np.minimum.reduceat(costs, routes.first_mode)[routes.operation]
        odds = np.exp(np.maximum((1 - costs / least) / falling(_BLUR, progress), -40))
        shares = odds / np.add.reduceat(odds, routes.first_mode)[routes.operation]
        loads = np.bincount(routes.machine, shares * routes.work, len(pool))
        usual = np.bincount(pool, rates * loads)[pool] / np.bincount(pool, rates * room)[pool]
        rates *= np.exp(falling(_STEP, progress) * adam.direction(loads / room - usual))
    return rates


def connected_machines(routes: Routes) -> Ints:
    """For each machine, the lowest of those that it shares work with, directly or by way of others."""
    lowest = np.arange(routes.instance.arrays.machine_count)
    while (lowest[routes.machine] != (reached := routes.least(lowest[routes.machine])[routes.operation])).any():
        np.minimum.at(lowest, routes.machine, reached)
        lowest = lowest[lowest]
    return lowest


def _pools(routes: Routes, most: int) -> Iterator[tuple[Ints, Ints]]:
    """The connected sets of machines and the sets that operations can use, the busiest first, with their operations."""
    size = routes.instance.arrays.machine_count
    can_use = np.zeros((len(routes.job), size), bool)
    can_use[routes.operation, routes.machine] = True
    lowest = connected_machines(routes)
    packed = np.packbits(np.vstack([can_use, lowest[:, None] == lowest]), axis=1)
    _, first, which = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_index=True, return_inverse=True)
    sets, used, connected = packed[first], which[:-size], which[-size:]
    loads = np.bincount(used, routes.least_work, len(sets))
    np.maximum.at(loads, connected, np.bincount(lowest[routes.least(routes.machine)], routes.least_work, size)[lowest])
    for pool in np.argsort(-loads / np.bitwise_count(sets).sum(axis=1), kind="stable")[:most]:
        if loads[pool]:
            is_within = ~(sets & ~sets[pool]).any(axis=1)
            yield np.flatnonzero(np.unpackbits(sets[pool])), np.flatnonzero(is_within[used])


class _Pool:
    """Work may be split among the machines and interrupted freely."""

    def __init__(self, routes: Routes, machines: Ints, rates: Floats, operations: Ints, work: Floats) -> None:
        self._hours, self._machines, self._rates = routes.hours, machines[:, None, None], rates[:, None, None]
        operations = operations[np.argsort(-routes.head[operations], kind="stable")]
        head, tail, work = routes.head[operations], routes.tail[operations], work[operations]

        def before(heads: Ints) -> Floats:
            return rates[:, None] * self._hours.clock(machines[:, None], heads)

        # Operations with at least some head and some tail must fit between the two.
        tails = np.unique(tail)
        count = max(2, min(_MOST_CELLS // len(work), _MOST_CELLS // _TRIALS // len(machines)))
        self._tails = tails if len(tails) <= count else tails[np.geomspace(1, len(tails), count).astype(int) - 1]
        tried = slice(None, None, -1 - len(work) * len(machines) // _MOST_CELLS)
        counted = np.cumsum(work * (tail >= self._tails[:, None]), axis=1)[:, tried]
        self._needs = np.where(counted > 0, counted + before(head[tried]).sum(axis=0), 0).max(axis=1)

        # Each machine has a first and a last operation of its own, and so loses a head and a tail of its own. An idle
        # one loses no less, if the operations are so many that one has both the longest of those heads and tails.
        count = min(len(machines), (len(work) + 1) // 2)
        self._last_tails = np.sort(tail)[:count]
        between, from_now = _changeovers(routes, machines, operations)
        lost = max(before(head[-count:]).min(axis=0).sum() + between * rates.min(), from_now * rates.min())
        self._whole_need = work.sum() + lost

    def fits(self, makespans: Ints) -> NDArray[np.bool_]:
        def worked(tails: Ints | int) -> Floats:
            return self._rates * self._hours.clock(self._machines, makespans[:, None] - tails)

        is_between = (worked(self._tails).sum(axis=0) >= self._needs * _NEARLY).all(axis=1)
        whole = worked(0)
        lost = (whole - worked(self._last_tails)).min(axis=0).sum(axis=1)
        return is_between & (whole.sum(axis=0)[:, 0] >= (self._whole_need + lost) * _NEARLY)


def _changeovers(routes: Routes, machines: Ints, operations: Ints) -> tuple[int, int]:
    """Some machine must get to each family. The least time for that after each one's first operation, and in all."""
    families, family = np.unique(routes.family[operations], return_inverse=True)
    least = np.full((2, len(families)), LAST_MOMENT)
    for row, times in zip(least, (routes.changeover, routes.first_changeover), strict=True):
        np.minimum.at(row, family, routes.least(times)[operations])
    return int(np.sort(least[0])[: -len(machines)].sum()), int(least[1].sum())


def _first_that_fits(fits: Callable[[Ints], NDArray[np.bool_]], low: int) -> int:
    """The least makespan from `low` on that fits. One that does not fit rules out all shorter ones too."""
    if fits(np.array([low]))[0]:
        return low
    high = LAST_MOMENT
    while high - low > 1:
        trials = low + np.unique(np.geomspace(1, high - low - 1, _TRIALS).astype(np.int64).clip(1, high - low - 1))
        low = int(trials[~fits(trials)].max(initial=low))
        high = int(trials[trials > low].min(initial=high))
    return high
