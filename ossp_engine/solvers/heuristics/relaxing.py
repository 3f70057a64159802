"""Sets up the relaxed shop, on which jobs are ranked and unfinished schedules are rated."""

import numpy as np

from ossp_engine.kernels.arrays import (
    CHANGEOVER_WIDTH,
    FIRST_CHANGEOVER,
    FREE,
    NEVER,
    USUAL_CHANGEOVER,
    WAIT,
    Floats,
    FloatTable,
    Ints,
    ShopArrays,
)
from ossp_engine.kernels.job_ranking import Ranking
from ossp_engine.kernels.relaxation import NOT_VISITED, Outlook, RelaxedShop
from ossp_engine.solvers.bounds.hours import LAST_MOMENT, Hours
from ossp_engine.solvers.bounds.pools import connected_machines
from ossp_engine.solvers.bounds.routes import routes_of
from ossp_engine.solvers.search import Search

_LENGTH = 1.08, 0.28  # an operation takes its job so much for each unit of its work, and so many mean operations
_UNFORESEEN = 5
_CHANGEOVER_SHARE = 0.4  # of the operations, on a machine that has changeovers
_TAIL_SHARE = 0.6
_CELLS = 2048
_LEAST_CAPACITY = 1e-3


def relaxed_shop(search: Search) -> RelaxedShop:
    arrays, free, routes = search.arrays, search.arrays.free, routes_of(search.instance)
    assert routes
    job, machine, jobs, unit = arrays.job[free], arrays.machine[free], len(arrays.due), float(arrays.work[free].mean())
    pool = np.unique(connected_machines(routes), return_inverse=True)[1]
    begin = int(arrays.release[job].min())
    spacing = _spacing(arrays, routes.hours, pool, begin)
    moments = begin + spacing * np.arange(_CELLS + 1)
    clocks = _clocks(routes.hours, arrays.machine_count, moments) / unit
    share = 1 / np.maximum(_LEAST_CAPACITY, np.bincount(pool, clocks[:-1, -1]) / clocks[-1, -1])[pool]

    work, own_tail = arrays.work / unit, np.zeros(len(arrays.job))
    changeover = _CHANGEOVER_SHARE * _mean_changeovers(arrays)[arrays.machine] / unit
    own_load = (work + changeover) * share[arrays.machine]
    own_length = _LENGTH[0] * work + _LENGTH[1] + arrays.routing.operations[:, WAIT] / unit
    own_tail[routes.tasks] = _TAIL_SHARE * routes.tail / unit
    load, tail = np.zeros((jobs, pool.max() + 1)), np.full((jobs, pool.max() + 1), np.inf)
    np.add.at(load, (job, pool[machine]), own_load[free])
    np.minimum.at(tail, (job, pool[machine]), own_tail[free])
    weight = arrays.job_weight * (np.bincount(job, minlength=jobs) > 0)

    def on_clock(times: Ints) -> Floats:
        beyond = np.maximum(0, times - moments[-1]) * clocks[-1, -1] / (spacing * _CELLS)
        return np.asarray(np.interp(times, moments, clocks[-1]) + beyond)

    return RelaxedShop(
        load=load,
        tail=np.where(load > 0, tail, NOT_VISITED),
        length=np.bincount(job, own_length[free], jobs).astype(np.float64),
        release=on_clock(np.maximum(arrays.release, arrays.routing.jobs[:, FREE])),
        due=on_clock(arrays.due * (weight > 0)),
        weight=weight / typical_weight(arrays),
        own_load=own_load,
        own_length=own_length,
        pool=pool,
        share=share,
        clocks=clocks,
        begin=begin,
        spacing=spacing,
        unit=unit,
    )


def stretched(relaxed: RelaxedShop, outlook: Outlook) -> RelaxedShop:
    return relaxed._replace(load=outlook.stretch * relaxed.load, own_load=outlook.stretch * relaxed.own_load)


def typical_weight(arrays: ShopArrays) -> float:
    return float(np.median(weights)) if len(weights := arrays.job_weight[arrays.job_weight > 0]) else 1.0


def first_order(arrays: ShopArrays) -> Ints:
    """By due date plus length for weight: urgent, short and important jobs first."""
    weight = np.where(arrays.due < NEVER, arrays.job_weight / arrays.job_weight.max(initial=1e-9), 1)
    length = np.bincount(arrays.job[arrays.free], arrays.work[arrays.free], len(weight))
    return np.argsort(arrays.due + length / weight, kind="stable")


def new_ranking(shop: RelaxedShop, order: Ints) -> Ranking:
    jobs, pools = shop.load.shape
    load, cost = np.zeros((jobs + 1, pools)), np.zeros(jobs)
    # What is unforeseen adds up like the root of the time, so a long plan must not be estimated more softly than that.
    usual_end = np.arange(1, jobs + 1) / jobs * shop.load.sum(axis=0).max()
    origin = np.maximum(0, usual_end - _UNFORESEEN * np.sqrt(usual_end))
    return Ranking(origin, order, order.copy(), load, cost, load.copy(), cost.copy())


def _spacing(arrays: ShopArrays, hours: Hours, pool: Ints, begin: int) -> int:
    """The clocks reach about as far as a plan."""
    free, machines = arrays.free, np.arange(len(pool))
    loads = np.bincount(pool[arrays.machine[free]], arrays.work[free], len(pool))[pool] / np.bincount(pool)[pool]
    needed = (1.5 * loads + np.bincount(arrays.job[free], arrays.work[free]).max()).astype(np.int64)
    ends = hours.moment(machines, np.minimum(hours.clock(machines, int(arrays.release.max())) + needed, LAST_MOMENT))
    return int(min(ends[loads > 0].max(), LAST_MOMENT) - begin) // _CELLS + 1


def _clocks(hours: Hours, machines: int, moments: Ints) -> FloatTable:
    gains = np.diff([hours.clock(machine, moments) for machine in range(machines)], axis=1)
    # Even a machine that has stopped for good must not stop the shop's clock.
    gains = np.vstack([gains, np.maximum(gains.max(axis=0), 1e-3)])
    return np.hstack([np.zeros((machines + 1, 1)), np.cumsum(gains, axis=1)])


def _mean_changeovers(arrays: ShopArrays) -> Floats:
    """By machine: that of its listed times, else its usual one."""
    machines, means = arrays.routing.machines, []
    for first, width, usual in machines[:, [FIRST_CHANGEOVER, CHANGEOVER_WIDTH, USUAL_CHANGEOVER]].tolist():
        square = arrays.routing.changeovers[first : first + width * width]
        means.append(listed.mean() if len(listed := square[square > 0]) else usual)
    return np.array(means, np.float64)
