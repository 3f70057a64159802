"""A Lagrangian bound for jobs whose operations run in any order.

A job is on one machine at a time, so its end fixes how much of its work on a group of machines is done by each
earlier moment. That work must fit what the group can have done by then, and no more jobs can have ended than their
turns allow. These limits get prices, and each job picks its cheapest end alone. Any prices give a bound: gradient
ascent finds good ones on coarse grids of moments, and the proof is on a fine grid, which loses less to rounding.
"""

from collections.abc import Callable
from functools import cached_property
from math import ceil, inf, isqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ossp_engine.kernels.arrays import FloatTable, Ints, IntTable
from ossp_engine.solvers.bounds.ascent import FLOAT_NOISE, LONGEST_ROUND, Adam, Effort, TardinessByMakespan, falling
from ossp_engine.solvers.bounds.completions import Completions
from ossp_engine.solvers.bounds.routes import Routes


class _Stage(NamedTuple):
    """`step` and `blur` fall from their first value to their second. The grid is as fine as `rounds` allow."""

    share: float
    rounds: int
    step: tuple[float, float]
    blur: tuple[float, float]


_STAGES = (
    _Stage(0.15, 200, (0.4, 0.05), (0.005, 0.001)),
    _Stage(0.25, 60, (0.1, 0.03), (0.001, 0.0005)),
    _Stage(0.3, 20, (0.03, 0.01), (0.0005, 0.0003)),
)
_PROOF_SHARE = 0.25
_LEAST_EXCESS = 1e-4  # well above the noise of single precision
_FIRST_MOMENTS = 32
_MOST_MOMENTS, _MOST_CHOICES, _PROVEN_AT_ONCE = 4_096, 2_000_000, 128
_ONE_THREAD_PRODUCTS = 1 << 18


def price_ends(
    completions: Completions, routes: Routes, makespan: int, per_makespan: float, effort: Effort
) -> TardinessByMakespan | None:
    """Prices are sought for `per_makespan` times the makespan, which is at least `makespan`, plus the tardiness."""
    if len(completions.dated) < 2 or not completions.work[completions.dated].any():
        return None
    relaxation = _Relaxation(completions, routes, makespan)
    stride = 1 << (ceil(relaxation.span / _FIRST_MOMENTS) - 1).bit_length()
    if relaxation.seconds_a_round(stride) > LONGEST_ROUND:
        return None
    weights = completions.instance.arrays.job_weight[completions.dated]
    job_scale = float(weights.mean()) * relaxation.span
    prices = np.ones((len(relaxation.profiles) + 1, ceil(relaxation.span / stride)))
    prices *= job_scale * len(weights) / prices.size / 2

    def refine(seconds: float) -> _Grid:
        """The finest grid on which a round takes no longer."""
        nonlocal prices, stride
        most = min(_MOST_MOMENTS, _MOST_CHOICES // len(weights))
        while stride > 1 and 2 * prices.shape[1] <= most and relaxation.seconds_a_round(stride // 2) <= seconds:
            prices, stride = np.repeat(prices / 2, 2, axis=1), stride // 2
        return _Grid(relaxation, stride, prices.shape[1])

    for stage in _STAGES:
        if effort.is_over():
            return None
        grid, adam = refine(effort.seconds_a_round(stage.share, stage.rounds)), Adam(_LEAST_EXCESS)
        for progress in effort.rounds(stage.share, relaxation.seconds_a_round(stride)):
            excess = grid.excess(prices, falling(stage.blur, progress) * job_scale, per_makespan)
            prices *= np.exp(falling(stage.step, progress) * adam.direction(excess))
            prices.clip(1e-7 * job_scale, 1e2 * job_scale * len(weights), out=prices)
    return None if effort.is_over() else refine(_PROOF_SHARE * effort.seconds).bound(prices, effort.is_over)


class _Profile:
    """The most work that each job can do on a group of machines within a time before its end.

    That is with its longest operations last, and its shortest transfers between them.
    """

    def __init__(self, job: Ints, work: Ints, transfer: Ints, jobs: Ints) -> None:
        work, gap = work[np.lexsort((-work, job))], transfer[np.lexsort((transfer, job))]
        # All jobs lie one after another on one axis.
        self._times = np.append(0, np.cumsum(np.column_stack([work, gap])))
        self._done = np.append(0, np.repeat(np.cumsum(work), 2))
        first, after = (2 * np.searchsorted(job, jobs, side) for side in ("left", "right"))
        self._begins, self._lengths = self._times[first], self._times[np.maximum(first, after - 1)] - self._times[first]
        self.longest = int(self._lengths.max())

    def by_lag(self, stride: int) -> FloatTable:
        """For each job, the work in its last stride, in the one before, and so on."""
        lags = np.minimum(np.arange(0, self.longest + stride, stride), self._lengths[:, None])
        return np.diff(np.interp(self._begins[:, None] + lags, self._times, self._done))


class _Relaxation:
    """`groups` has rows of 0 and 1: each pool of machines alone, then ever more of the busiest together."""

    def __init__(self, completions: Completions, routes: Routes, makespan: int) -> None:
        self.completions, self.makespan, self.in_turn = completions, makespan, completions.in_turn()
        dated, work = completions.dated, completions.work[completions.dated]
        loads = np.maximum(1, work.sum(axis=0))
        ends = [capacity.time_for(load) for capacity, load in zip(completions.capacities, loads, strict=True)]
        rank = np.argsort(np.argsort(ends)[::-1])
        sizes = np.unique(np.geomspace(1, len(loads), 10).round())[1:]
        self.groups: IntTable = np.vstack([np.eye(len(loads), dtype=np.int64), rank < sizes[:, None]])
        pool, is_dated = completions.pool[routes.tasks], np.isin(routes.job, dated)
        members = (np.flatnonzero(is_dated & group[pool]) for group in self.groups.astype(bool))
        self.profiles = [
            _Profile(routes.job[own], routes.least_work[own], routes.least_transfer[own], dated) for own in members
        ]
        self.begin = int(completions.instance.arrays.release[dated].min())
        self.span = max(1, int(self.in_turn[-1] + work.sum(axis=1).max() // 2) - self.begin)

    def seconds_a_round(self, stride: int) -> float:
        """A rough measure, which only has to be the same in every run."""
        jobs, needs = len(self.in_turn), sum(ceil(profile.longest / stride) for profile in self.profiles)
        return 1.5e-4 + self.span / stride * (8e-9 * (jobs + needs + 3 * len(self.profiles)) + 1e-10 * jobs * needs)


class _Grid:
    """The relaxation on one grid. Choice c is to end by moment c and after the one before; the last is after all."""

    def __init__(self, relaxation: _Relaxation, stride: int, count: int) -> None:
        completions, moments = relaxation.completions, relaxation.begin + stride * np.arange(1, count + 1)
        arrays, dated = completions.instance.arrays, completions.dated
        earliest, due = completions.job_ends[dated, None], arrays.due[dated, None]
        soonest = np.append(0, moments + 1)
        self._costs = arrays.job_weight[dated, None] * np.maximum(0, np.maximum(soonest, earliest) - due)
        self._costs[:, :-1][moments < earliest] = inf
        self._first_last = int(np.searchsorted(moments, relaxation.makespan))  # the first choice for the makespan
        self._makespans = np.maximum(soonest[self._first_last :], relaxation.makespan)

        # A need is a job's share of all the work on one resource that falls `lag` strides before the job's end.
        # The count of ended jobs is one more resource, of which each job needs 1.
        needs = [*(profile.by_lag(stride) for profile in relaxation.profiles), np.ones((len(dated), 1))]
        worked = np.array([capacity.worked_by(moments) for capacity in completions.capacities])
        limits = np.vstack([relaxation.groups @ worked, np.searchsorted(relaxation.in_turn, moments, "right")])
        totals, lags = np.array([max(1, table.sum()) for table in needs]), [table.shape[1] for table in needs]
        self._limits = np.minimum(limits / totals[:, None], 1 + _LEAST_EXCESS)
        resource = np.repeat(np.arange(len(lags)), lags)
        self._needs = np.hstack(needs) / totals[resource]
        self._rows, self._lags = count * resource[:, None], np.concatenate(list(map(np.arange, lags)))[:, None]
        self._choices = np.arange(count)

    def bound(self, prices: FloatTable, is_over: Callable[[], bool]) -> TardinessByMakespan | None:
        priced, from_then_on = self._costs.copy(), _from_then_on(prices)
        for first in range(0, len(self._choices), _PROVEN_AT_ONCE):
            if is_over():
                return None
            some = slice(first, first + _PROVEN_AT_ONCE)
            priced[:, :-1][:, some] += _product(self._needs, from_then_on.take(self._entries(some)))
        paid = np.fmin.accumulate(priced, axis=1)[:, self._first_last :].sum(axis=0)
        refund = (prices * self._limits).sum()
        return TardinessByMakespan(self._makespans, paid * (1 - FLOAT_NOISE) - refund * (1 + FLOAT_NOISE))

    def excess(self, prices: FloatTable, blur: float, per_makespan: float) -> FloatTable:
        """By how much the jobs exceed each limit, when choices within about `blur` of the cheapest share in a job."""
        needs, priced = self._needs.astype(np.float32), self._costs.astype(np.float32)
        priced[:, :-1] += _product(needs, _from_then_on(prices).astype(np.float32).take(self._all_entries))
        odds = np.exp(np.maximum((priced.min(axis=1, keepdims=True) - priced) / np.float32(blur), -40))
        # The makespan is chosen likewise, and then holds every job.
        totals = np.cumsum(odds[:, self._first_last :], axis=1) + odds[:, : self._first_last].sum(axis=1, keepdims=True)
        scores = np.log(totals).sum(axis=0) - per_makespan * (self._makespans - self._makespans[0]) / blur
        last = np.exp(np.maximum(scores - scores.max(), -40))
        allowed = np.cumsum(((last / last.sum()).astype(np.float32) / totals)[:, ::-1], axis=1)[:, ::-1]
        odds[:, self._first_last :] *= allowed
        odds[:, : self._first_last] *= allowed[:, :1]
        used = _product(needs.T, np.maximum(odds[:, :-1], 1e-15))
        by_entry = np.bincount(self._all_entries.ravel(), used.ravel(), prices.size)
        return np.cumsum(by_entry.reshape(prices.shape), axis=1) - self._limits

    def _entries(self, choices: slice) -> IntTable:
        """For each need and choice, the first of all prices that it pays."""
        return self._rows + np.maximum(0, self._choices[choices] - self._lags)

    @cached_property
    def _all_entries(self) -> IntTable:
        return self._entries(slice(None))


def _from_then_on(prices: FloatTable) -> FloatTable:
    return np.cumsum(prices[:, ::-1], axis=1)[:, ::-1].copy()


def _product(left: NDArray[np.floating], right: NDArray[np.floating]) -> NDArray[np.floating]:
    """A matrix product in tiles so small that OpenBLAS keeps to this thread, and off the search's other cores."""
    (rows, depth), columns = left.shape, right.shape[1]
    height = min(rows, max(1, isqrt(_ONE_THREAD_PRODUCTS // depth)))
    width = min(columns, max(1, _ONE_THREAD_PRODUCTS // depth // height))
    product = np.empty((rows, columns), left.dtype)
    whole = columns - columns % width
    tiles = right[:, :whole].reshape(depth, -1, width).transpose(1, 0, 2)
    for row in range(0, rows, height):
        band, into = left[row : row + height], product[row : row + height]
        np.matmul(band, tiles, out=into[:, :whole].reshape(len(band), -1, width).transpose(1, 0, 2))
        np.matmul(band, right[:, whole:], out=into[:, whole:])
    return product
