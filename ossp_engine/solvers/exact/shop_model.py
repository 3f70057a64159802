"""The scheduling rules as a CP-SAT model."""

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntervalVar, IntVar, LinearExpr, LinearExprT

from ossp_engine.kernels.arrays import NOT_PINNED, Ints
from ossp_engine.solvers.exact.budget import Budget
from ossp_engine.solvers.exact.calendars import MachineTime
from ossp_engine.solvers.exact.size import LARGEST_NUMBER, BeyondModelError
from ossp_engine.solvers.exact.transfers import Route
from ossp_engine.solvers.instance import Instance

_MOST_SPANS_IN_ALL_DOMAINS = 400_000
_MOST_SPANS_IN_ONE_DOMAIN = 20_000


class ShopModel:
    """Every valid schedule that ends by `horizon`, which must leave room for at least one."""

    def __init__(self, instance: Instance, horizon: int, budget: Budget) -> None:
        if horizon > LARGEST_NUMBER:
            raise BeyondModelError
        self.model = CpModel()
        self.starts: list[IntVar] = []
        self._instance, self._arrays, self._horizon, self._budget = instance, instance.arrays, horizon, budget
        self._ends: list[LinearExprT] = []
        self._intervals: list[IntervalVar] = []
        self._add_operations()
        self._one_at_a_time()
        self._add_transfers()

    def new_makespan(self, least: int) -> IntVar:
        makespan = self.model.new_int_var(least, self._horizon, "")
        for end in self._ends:
            self.model.add(makespan >= end)
        return makespan

    def new_tardiness(self, least: int, most: int) -> IntVar:
        """The weighted tardiness, in whole steps of the instance's `weight_unit`."""
        arrays = self._arrays
        lates, weights = [], []
        for job in np.flatnonzero(arrays.due < self._horizon).tolist():
            due, weight = int(arrays.due[job]), int(arrays.job_weight[job])
            late = self.model.new_int_var(0, min(self._horizon - due, most // weight), "")
            for end in self._ends[self._instance.operations(job)]:
                self.model.add(late >= end - due)
            lates.append(late)
            weights.append(weight)
        tardiness = self.model.new_int_var(least, most, "")
        self.model.add(tardiness == LinearExpr.weighted_sum(lates, weights))
        return tardiness

    def break_time_reversal(self, makespan: IntVar, known: Ints) -> Ints:
        """Where a schedule run backwards is as short, keep the longest operation in the first half.

        Only for a model whose one goal is the makespan. Returns `known`, reversed if that rule needs it.
        """
        instance, arrays = self._instance, self._arrays
        has_calendar = not arrays.is_plain or any(calendar.period for calendar in instance.calendars)
        transfers = map(instance.transfers, range(len(arrays.due)))
        if has_calendar or arrays.release.any() or any((table != table.T).any() for table in transfers):
            return known
        longest = int(arrays.work.argmax())
        self.model.add(self.starts[longest] + self._ends[longest] <= makespan)
        backwards = (known + arrays.work).max() - known - arrays.work
        return known if known[longest] <= backwards[longest] else backwards

    def hint(self, known: Ints) -> None:
        for operation in self._arrays.free.tolist():
            self.model.add_hint(self.starts[operation], int(known[operation]))

    def _add_operations(self) -> None:
        """Rules 4 to 6: working time, pauses, releases and pins."""
        arrays = self._arrays
        begin = int(arrays.release[arrays.job[arrays.free]].min(initial=self._horizon))
        most_spans = min(_MOST_SPANS_IN_ONE_DOMAIN, _MOST_SPANS_IN_ALL_DOMAINS // max(1, len(arrays.free)))
        times: dict[int, MachineTime] = {}
        rows = np.column_stack([arrays.machine, arrays.release[arrays.job], arrays.work, arrays.pin]).tolist()
        for operation, (machine, release, work, pin) in enumerate(rows):
            self._budget.check()
            if pin == NOT_PINNED:
                if machine not in times:
                    calendar = self._instance.calendars[machine]
                    times[machine] = MachineTime(self.model, calendar, begin, self._horizon, most_spans)
                start, length, end = times[machine].new_operation(release, work)
            else:
                end = self._instance.end(operation, pin)
                start, length = self.model.new_int_var(pin, pin, ""), end - pin
            self.starts.append(start)
            self._ends.append(end)
            self._intervals.append(self.model.new_interval_var(start, length, end, ""))

    def _one_at_a_time(self) -> None:
        """Rule 2, for machines and for jobs."""
        for owner in (self._arrays.machine, self._arrays.job):
            groups: dict[int, list[IntervalVar]] = {}
            for index, interval in zip(owner.tolist(), self._intervals, strict=True):
                groups.setdefault(index, []).append(interval)
            for group in groups.values():
                self.model.add_no_overlap(group)

    def _add_transfers(self) -> None:
        """Rule 3. Validation has seen to the jobs that are pinned throughout."""
        arrays = self._arrays
        for job in np.unique(arrays.job[arrays.free]).tolist():
            own, direct = self._instance.operations(job), self._instance.transfers(job)
            if direct.any():
                Route(
                    self.model, self.starts[own], self._ends[own], arrays.work[own], direct, self._budget
                ).add_transfers()
