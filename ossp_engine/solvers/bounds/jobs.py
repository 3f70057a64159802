"""When each job can end at the earliest, were it alone in an open shop. `routes` does the same for steps."""

from functools import cache

import numpy as np

from ossp_engine.kernels.arrays import NEVER, NOT_PINNED, Ints, IntTable
from ossp_engine.model.rules import OPEN_SHOP_RULES, ROUTED_SHOP_RULES, undeclared
from ossp_engine.solvers.instance import Instance

MOST_OPERATIONS_TO_ROUTE = 12
_RULES = OPEN_SHOP_RULES
_PIN_RULES = ROUTED_SHOP_RULES


def job_ends(instance: Instance) -> Ints:
    """The release, the work from then on, and the least transfer into (or out of) all operations but one."""
    arrays = instance.arrays
    if undeclared(instance.shop, _RULES):
        return arrays.pinned_until * (not undeclared(instance.shop, _PIN_RULES))
    size = arrays.machine_count
    counted = (arrays.pin == NOT_PINNED) | (arrays.pin >= arrays.release[arrays.job])
    job, machine, transfer_to = arrays.job[counted], arrays.machine[counted], arrays.transfer_to[counted]
    visits = np.zeros((size, len(arrays.due)), bool)
    visits[machine, job] = True
    least = np.full((2, len(job)), NEVER)
    for other in range(size if arrays.transfer.any() else 0):
        ways = arrays.transfer[[transfer_to + other, transfer_to + (other - machine) * (size + 1) + machine]]
        np.minimum(least, ways, out=least, where=visits[other, job] & (machine != other))
    least[least == NEVER] = 0
    table = np.zeros((3, len(arrays.due), size), np.int64)
    table[:, job, machine] = [arrays.work[counted], *least]
    travel = (table[1:].sum(axis=2) - table[1:].max(axis=2)).max(axis=0)
    return np.maximum(arrays.release + table[0].sum(axis=1) + travel, arrays.pinned_until)


def best_route_end(instance: Instance, job: int) -> int:
    """The end of the best route of a job without pins, maintenance counted: Held and Karp's recursion."""
    if undeclared(instance.shop, _RULES):
        return 0
    arrays, own = instance.arrays, instance.operations(job)
    work, transfers = arrays.work[own], instance.transfers(job)
    calendars = [instance.calendars[machine] for machine in arrays.machine[own]]
    release = int(arrays.release[job])
    first = np.array([c.earliest_start(release, w) for c, w in zip(calendars, work.tolist(), strict=True)])
    # A pause only lengthens the work, so a machine that pauses is taken to work without a stop.
    cycles = [(c.available, c.period) if c.period and not c.resumable else (NEVER, 1) for c in calendars]
    available, period = np.array(cycles).T
    each = np.arange(len(work))
    ends = np.full((1 << len(work), len(work)), NEVER)
    ends[1 << each, each] = first + work
    for visited, last in _routes_by_length(len(work)):
        ready = np.maximum((ends[visited ^ (1 << last)] + transfers.T[last]).min(axis=1), first[last])
        phase = ready % period[last]
        wait = np.where(phase + work[last] > available[last], period[last] - phase, 0)
        ends[visited, last] = ready + wait + work[last]
    return int(ends[-1].min())


@cache
def _routes_by_length(count: int) -> list[IntTable]:
    """For each length from 2, every set of operations (as bits) with each member as its last."""
    members = np.arange(1 << count)[:, None] >> np.arange(count) & 1
    lengths = members.sum(axis=1, keepdims=True)
    return [np.array(np.nonzero(members * (lengths == length))) for length in range(2, count + 1)]
