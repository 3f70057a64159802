"""Bounds from when the first, second, ... last job can end."""

from collections.abc import Callable

import numpy as np

from ossp_engine.kernels.arrays import NEVER, Ints, IntTable
from ossp_engine.model.rules import undeclared
from ossp_engine.solvers.bounds.jobs import MOST_OPERATIONS_TO_ROUTE, best_route_end, job_ends
from ossp_engine.solvers.bounds.machines import MACHINE_RULES, capacity_of, machine_pools
from ossp_engine.solvers.bounds.routes import Routes
from ossp_engine.solvers.instance import Instance

_MOST_ROUTES = 2_000_000
_MOMENTS = 2_048


class Completions:
    """`work` is the free work, jobs by the pools of `capacities`; `job_ends` are the earliest of each job."""

    def __init__(self, instance: Instance, routes: Routes | None) -> None:
        self.instance, self.routes = instance, routes
        arrays = instance.arrays
        pools = [] if undeclared(instance.shop, MACHINE_RULES) else machine_pools(instance, routes)
        self.work: IntTable = np.zeros((len(arrays.due), len(pools)), np.int64)
        self.pool = np.zeros(len(arrays.job), np.int64)  # by free operation
        for column, (_, operations) in enumerate(pools):
            self.pool[operations] = column
            np.add.at(self.work[:, column], arrays.job[operations], arrays.work[operations])
        self.capacities = [capacity_of(instance, *pool) for pool in pools]
        self.job_ends = np.maximum(job_ends(instance), routes.job_ends if routes else 0)
        self.dated = np.flatnonzero(arrays.due != NEVER)

    def lengthen_jobs(self, is_over: Callable[[], bool]) -> None:
        """Work out the best route of each job with few operations, those that end last first."""
        arrays, routes = self.instance.arrays, 0
        counts = np.diff(arrays.first_operation)
        for job in np.argsort(-self.job_ends, kind="stable").tolist():
            if routes > _MOST_ROUTES or is_over():
                return
            if 0 < counts[job] <= MOST_OPERATIONS_TO_ROUTE and not arrays.pinned_until[job]:
                self.job_ends[job] = max(self.job_ends[job], best_route_end(self.instance, job))
                routes += max(1_000, counts[job] << counts[job])

    def makespan(self) -> int:
        release = self.instance.arrays.release
        latest_first = np.argsort(-release, kind="stable")
        bound = int(self.job_ends.max())
        for capacity, work in zip(self.capacities, self.work.T, strict=True):
            jobs = latest_first[work[latest_first] > 0]
            # Whatever is released at some time or later must fit after that time.
            after_releases = capacity.time_for(capacity.worked_by(release[jobs]) + np.cumsum(work[jobs]))
            bound = max(bound, int(after_releases.max()), int(capacity.ends_in_turn(np.sort(work[jobs]))[-1]))
        return bound

    def in_turn(self) -> Ints:
        """For each k, when k of the jobs with a due date can have ended at the earliest."""
        ends, work = np.sort(self.job_ends[self.dated]), self.work[self.dated]
        for capacity, column in zip(self.capacities, np.sort(work, axis=0).T, strict=True):
            if count := np.count_nonzero(column):
                ends[-count:] = np.maximum(ends[-count:], capacity.ends_in_turn(column[-count:]))
        if work.any():
            # All machines together must have done the work of the k smallest jobs.
            moments = np.linspace(ends[0], ends[-1], _MOMENTS).astype(np.int64)
            worked = sum(capacity.worked_by(moments) for capacity in self.capacities)
            too_soon = np.searchsorted(worked, np.cumsum(np.sort(work.sum(axis=1))))
            ends = np.maximum(ends, np.append(0, moments + 1)[too_soon])
        return np.maximum.accumulate(ends)

    def whole_tardiness(self) -> int:
        """Each job is as late as its own length makes it; what waiting in turn adds falls on the lightest."""
        if not len(self.dated):
            return 0
        arrays = self.instance.arrays
        due, ends = arrays.due[self.dated], self.job_ends[self.dated]
        weights = arrays.job_weight[self.dated].astype(np.int64).tolist()
        own = sum(weight * late for weight, late in zip(weights, np.maximum(0, ends - due).tolist(), strict=True))
        # With its own lateness counted, a job is due when it can end; ends and due dates then match best in order.
        waiting = np.maximum(0, self.in_turn() - np.sort(np.maximum(due, ends)))
        return own + min(weights) * sum(waiting.tolist())
