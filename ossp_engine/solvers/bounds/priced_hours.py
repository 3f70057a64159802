"""A time-indexed Lagrangian bound for jobs that follow steps.

Each machine's working time has a price that changes along its clock. Each job alone then picks the machines and times
that cost it least, tardiness included, and the machines' time up to the makespan is refunded. Any prices give a bound.

An operation is placed by its end plus its tail, which can only grow from step to step. One grid of those sums serves
all steps, so that a job loses one cell to rounding, not one for each step.
"""

from collections.abc import Callable
from math import inf

import numpy as np

from ossp_engine.kernels.arrays import FloatTable, Ints, IntTable
from ossp_engine.solvers.bounds.ascent import FLOAT_NOISE, Adam, Effort, TardinessByMakespan, falling
from ossp_engine.solvers.bounds.hours import LAST_MOMENT
from ossp_engine.solvers.bounds.pools import connected_machines
from ossp_engine.solvers.bounds.routes import Routes, by_rank

# Each stage has twice the cells and periods of the one before: its share of the effort, and its first and last step.
_STAGES = ((0.15, (0.7, 0.25)), (0.22, (0.25, 0.09)), (0.3, (0.09, 0.03)))
_LAST_ROUNDS = 40
_PROOF_SHARE = 0.25
# Rough measures, which only have to be the same in every run
_SECONDS_A_ROUND, _SECONDS_A_CELL, _SECONDS_A_PROVEN_CELL = 5e-4, 1.5e-8, 8e-8
_FEWEST_CELLS, _MOST_CELLS = 48, 1_024
_MOST_PROVEN, _PROVEN_AT_ONCE = 6_000_000, 50_000  # cells of all modes
_PARTS = 8  # of a period, to which an estimate rounds
_CELLS_A_PERIOD = 2
_OWN_SHARE = 0.4  # of a machine's gradient; the rest is the mean of those that it shares work with
_MODE_BLUR = 0.03  # as a share of the cost on the cheapest machine
_AVERAGING = 0.15  # the proof uses a running mean of the prices, which is smoother than the last


def can_price_hours(routes: Routes, effort: Effort) -> bool:
    return _affordable_cells(routes, effort) >= _FEWEST_CELLS


def _affordable_cells(routes: Routes, effort: Effort) -> int:
    cells = effort.seconds_a_round(_STAGES[-1][0], _LAST_ROUNDS) / _SECONDS_A_CELL
    return int(min(_MOST_CELLS, cells / len(routes.machine)))


def price_hours(
    routes: Routes, job_ends: Ints, makespan: int, per_makespan: float, effort: Effort
) -> TardinessByMakespan | None:
    """Prices are sought for `per_makespan` times the makespan, which is at least `makespan`, plus the tardiness."""
    relaxation = _Relaxation(routes, job_ends, makespan)
    cells = max(_FEWEST_CELLS, min(_affordable_cells(routes, effort), relaxation.horizon - relaxation.begin))
    cells, size = cells >> len(_STAGES) - 1, len(relaxation.machines)
    scale = (routes.instance.arrays.job_weight.sum() + per_makespan) / size
    prices = np.tile(scale * np.linspace(1, 0.01, cells // _CELLS_A_PERIOD), (size, 1))
    pool = connected_machines(routes)
    for number, (share, steps) in enumerate(_STAGES):
        if effort.is_over():
            return None
        mean = prices = np.repeat(prices, 2 if number else 1, axis=1)
        estimate, adam = _Estimate(relaxation, cells << number, prices.shape[1]), Adam(0.01)
        for progress in effort.rounds(share, _SECONDS_A_ROUND + _SECONDS_A_CELL * estimate.size):
            gradients = _nearby_means(estimate.excess(prices, per_makespan), prices, pool)
            factors = np.exp(falling(steps, progress) * adam.direction(gradients).mean(axis=1))
            prices = np.clip(prices * factors, 1e-6 * scale, 1e6 * scale)
            mean = mean + _AVERAGING * (prices - mean)
    proven = min(_MOST_PROVEN, _PROOF_SHARE * effort.seconds / _SECONDS_A_PROVEN_CELL)
    return relaxation.bound(mean, int(proven / len(routes.work)) + 1, effort.is_over)


def _nearby_means(excess: FloatTable, prices: FloatTable, pool: Ints) -> FloatTable:
    """By machine, width and period: the mean excess nearby, weighted by price. Wide means move whole queues."""
    periods = np.arange(prices.shape[1])
    widths = np.array([width for width in (0, 1, 3, 9, 27, 81) if width < len(periods)])[:, None]
    low, high = np.maximum(periods - widths, 0), np.minimum(periods + widths + 1, len(periods))
    weighted, weights = _running_total(excess * prices), _running_total(prices)
    means = (weighted[:, high] - weighted[:, low]) / np.maximum(weights[:, high] - weights[:, low], prices[:, None])
    of_pool = np.zeros_like(means)
    for machine, lowest in enumerate(pool.tolist()):
        of_pool[lowest] += means[machine]
    return _OWN_SHARE * means + (1 - _OWN_SHARE) * of_pool[pool] / np.bincount(pool)[pool, None, None]


def _running_total(table: FloatTable) -> FloatTable:
    total = np.zeros((len(table), table.shape[1] + 1))
    np.cumsum(table, axis=1, out=total[:, 1:])
    return total


class _Relaxation:
    def __init__(self, routes: Routes, job_ends: Ints, makespan: int) -> None:
        self.routes, self._job_ends, self._makespan = routes, job_ends, makespan
        self.machines = np.arange(routes.instance.arrays.machine_count)[:, None]
        self.begin = int((routes.least(routes.earliest_end) + routes.tail).min())
        longest_job = int(np.bincount(routes.job, routes.least_work + routes.wait).max())
        # Prices reach somewhat past the least makespan, in working time, so that a night does not cut them short.
        used = np.unique(routes.machine)
        beyond = routes.hours.moment(used, routes.hours.clock(used, makespan) + longest_job * 3 // 4 + 1)
        self.horizon = max(self.begin + 1, int(np.sort(beyond)[len(used) // 2]))
        self.span = max(1, int(routes.hours.clock(used, self.horizon).max()))

        # An operation that is alone in its step follows the step before. The others are only held to end in time.
        is_alone = (np.bincount(routes.step)[routes.step] == 1) & routes.has_step
        self._alone, self._others = np.flatnonzero(is_alone), np.flatnonzero(~is_alone)
        self._ranks_of_others, self._layers = by_rank(routes.step[self._others]), by_rank(routes.step_job)

    def edges(self, cells: int) -> Ints:
        """A cell runs from its edge to just before the next. The last has no end."""
        stride = max(1, -((self.begin - self.horizon) // cells))
        return np.append(np.arange(self.begin, self.horizon + stride, stride), LAST_MOMENT)

    def end_clocks(self, modes: Ints, edges: Ints) -> tuple[IntTable, IntTable]:
        """The least and the greatest clock at which each mode can end in each cell; the wrong way round if it cannot.

        The first cell reaches back to time 0.
        """
        routes = self.routes
        hours, machine, unbroken = routes.hours, routes.machine[modes, None], routes.unbroken[modes, None]
        ends = np.append(0, edges[1:]) - routes.tail[routes.operation[modes], None]
        first = hours.first_end(machine, np.maximum(ends[:, :-1], routes.earliest_end[modes, None]), unbroken)
        return first, hours.last_end(machine, ends[:, 1:] - 1, unbroken)

    def tardiness(self, edges: Ints, ends: Ints) -> FloatTable:
        """Of each job in each cell, where it is taken to end at `ends`."""
        arrays, earliest = self.routes.instance.arrays, self._job_ends[:, None]
        late = arrays.job_weight[:, None] * np.maximum(0, np.maximum(ends, earliest) - arrays.due[:, None])
        return np.where(edges[1:] > earliest, late, inf)

    def makespans(self, edges: Ints, ends: Ints) -> tuple[Ints, Ints]:
        """The cells in which the last job can end, and the makespan in each."""
        cells = np.flatnonzero(edges[1:] > self._makespan)
        return cells, np.maximum(ends[cells], self._makespan)

    def cheapest(self, costs: FloatTable, tardiness: FloatTable) -> tuple[FloatTable, FloatTable, FloatTable]:
        """The least cost by each cell: of each job, of its steps up to each one, and of each operation not alone."""
        routes = self.routes
        steps = np.zeros((len(routes.step_job), costs.shape[1]), costs.dtype)
        steps[routes.step[self._alone]] = costs[self._alone]
        others = np.fmin.accumulate(costs[self._others], axis=1)
        for rows in self._ranks_of_others:
            steps[routes.step[self._others[rows]]] += others[rows]
        jobs = np.zeros_like(tardiness)
        for layer in self._layers:
            own = routes.step_job[layer]
            jobs[own] = steps[layer] = np.fmin.accumulate(jobs[own] + steps[layer], axis=1)
        return np.fmin.accumulate(jobs + tardiness, axis=1), steps, others

    def choices(self, last: int, jobs: FloatTable, steps: FloatTable, others: FloatTable) -> Ints:
        """The cell of each operation when all jobs end by cell `last`, traced back through `cheapest`."""

        def first_as_cheap(table: FloatTable, cells: Ints | int) -> Ints:
            return (table <= table[np.arange(len(table)), cells, None]).argmax(axis=1)

        routes = self.routes
        of_job, of_step = first_as_cheap(jobs, last), np.zeros(len(steps), np.int64)
        for layer in reversed(self._layers):
            own = routes.step_job[layer]
            of_job[own] = of_step[layer] = first_as_cheap(steps[layer], of_job[own])
        cells = of_step[routes.step]
        cells[self._others] = first_as_cheap(others, cells[self._others])
        return cells

    def bound(self, prices: FloatTable, cells: int, is_over: Callable[[], bool]) -> TardinessByMakespan | None:
        """What these prices prove. They are for equal periods of each machine's clock, and 0 after `span`."""
        routes = self.routes
        edges, knots = self.edges(min(cells, _PROVEN_AT_ONCE)), np.linspace(0, self.span, prices.shape[1] + 1)
        # A price is the difference of two that only fall. Within a cell, the first is least at the latest end, and
        # the second is greatest at the earliest.
        rises = np.cumsum(np.maximum(0, np.diff(prices, axis=1, append=0))[:, ::-1], axis=1)[:, ::-1]
        first, second = (_running_total(part * knots[1]) for part in (prices + rises, rises))
        costs, refund = np.full((len(routes.step), len(edges) - 1), inf), np.zeros(len(edges) - 1)
        for machine in np.unique(routes.machine).tolist():
            own, plus, minus = np.flatnonzero(routes.machine == machine), first[machine], second[machine]
            refund += np.interp(routes.hours.clock(machine, edges[1:] - 1), knots, plus - minus)
            for modes in np.array_split(own, len(own) * len(edges) // _PROVEN_AT_ONCE + 1):
                if is_over():
                    return None
                low, high = self.end_clocks(modes, edges)
                work, operations = routes.work[modes, None], routes.operation[modes]
                cost = np.interp(high, knots, plus) - np.interp(high - work, knots, plus)
                cost -= np.interp(low, knots, minus) - np.interp(low - work, knots, minus)
                costs[operations] = np.minimum(costs[operations], np.where(low > high, inf, np.maximum(cost, 0)))
        soonest = np.append(0, edges[1:-1])
        paid = self.cheapest(costs, self.tardiness(edges, soonest))[0].sum(axis=0)
        last, makespans = self.makespans(edges, soonest)
        least = paid * (1 - FLOAT_NOISE) - refund - FLOAT_NOISE * first[:, -1].sum()
        return TardinessByMakespan(makespans, least[last])


class _Estimate:
    """The relaxation with each end in the middle of its cell. It guides the prices quickly, but proves nothing."""

    def __init__(self, relaxation: _Relaxation, cells: int, periods: int) -> None:
        self._relaxation, edges, parts = relaxation, relaxation.edges(cells), periods * _PARTS
        routes = relaxation.routes
        self._part = part = relaxation.span / parts
        ranks = by_rank(routes.operation)
        modes, self._rank_ends = np.concatenate(ranks), np.cumsum(list(map(len, ranks))).tolist()
        self._operation, work = routes.operation[modes], routes.work[modes, None]
        low, high = relaxation.end_clocks(modes, edges)
        length = np.maximum(1, np.rint(work / part)).astype(np.int64)
        end = np.maximum(np.rint((low + high) / (2 * part)).clip(0, LAST_MOMENT).astype(np.int64), length)
        # Places in the table of running prices. It ends with an infinite one, for the cells that a mode cannot use.
        row = routes.machine[modes, None] * (parts + 1)
        self._to = np.where(low > high, -1, row + np.minimum(end, parts))
        self._from = row + np.minimum(end - length, parts)
        self._work_a_part, self.size = (work / length).astype(np.float32), low.size

        middles = edges[:-1] + np.append(np.diff(edges[:-1]) - 1, 0) // 2
        self._tardiness: FloatTable = relaxation.tardiness(edges, middles).astype(np.float32)
        self._last, self._makespans = relaxation.makespans(edges, middles)
        clocks = routes.hours.clock(relaxation.machines, np.append(self._makespans[:-1], LAST_MOMENT))
        self._refunded = np.minimum(np.rint(clocks / part), parts).astype(np.int64)

    def excess(self, prices: FloatTable, per_makespan: float) -> FloatTable:
        """The load of each period less its capacity, as a share of its length."""
        relaxation, running = self._relaxation, _running_total(np.repeat(prices, _PARTS, axis=1))
        table: FloatTable = np.append(running, inf).astype(np.float32)
        by_mode = table.take(self._to, mode="wrap")
        by_mode -= table.take(self._from, mode="wrap")
        by_mode *= self._work_a_part
        costs = by_mode[: self._rank_ends[0]].copy()
        for rows in map(slice, self._rank_ends, self._rank_ends[1:]):
            costs[self._operation[rows]] = np.minimum(costs[self._operation[rows]], by_mode[rows])
        tables = relaxation.cheapest(costs, self._tardiness)
        refunds = self._part * running[relaxation.machines, self._refunded].sum(axis=0)
        last = (tables[0][:, self._last].sum(axis=0, dtype=float) + per_makespan * self._makespans - refunds).argmin()
        cells = relaxation.choices(self._last[last], *tables)[self._operation]

        # Machines that cost nearly the same share an operation, or all work would swing from one to the other.
        chosen, least = (np.arange(len(cells)), cells), costs[self._operation, cells].astype(float)
        odds = np.exp((least - by_mode[chosen]) / (_MODE_BLUR * least + 1e-30))
        load = odds / np.bincount(self._operation, odds)[self._operation] * self._work_a_part[:, 0] / self._part
        changes = np.bincount(self._from[chosen], load, running.size)
        changes -= np.bincount(self._to[chosen].clip(0), load, running.size)
        excess = np.cumsum(changes.reshape(running.shape), axis=1)[:, :-1]
        excess -= np.arange(excess.shape[1]) < self._refunded[:, last, None]
        return excess.reshape(*prices.shape, _PARTS).mean(axis=2)
