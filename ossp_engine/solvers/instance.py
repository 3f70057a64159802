"""A valid shop in the solvers' terms: numbered operations and whole-number times."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import gcd

import numpy as np
from numpy.typing import NDArray

from ossp_engine.kernels.arrays import NEVER, NOT_PINNED, Ints, IntTable, ShopArrays
from ossp_engine.model.pin_checks import Pin, pins_by_job
from ossp_engine.model.plan import Plan
from ossp_engine.model.shop import Matrix, Row, Shop
from ossp_engine.model.units import TICKS_PER_UNIT, from_ticks, to_ticks
from ossp_engine.model.working_time import Span, WorkingTime, working_times

MOST_EXACT_STEPS = 1 << 50  # a float holds a tardiness of more steps only roughly


@dataclass(frozen=True, eq=False)
class Instance:
    """Times are counted in grains of `grain` ticks, the largest step that divides every time of the shop.

    Some best plan always lies on that grid, and a shop in seconds is searched just like the same in hours.
    """

    shop: Shop
    arrays: ShopArrays
    calendars: tuple[WorkingTime, ...]
    grain: int

    @classmethod
    def of(cls, shop: Shop, grain: int = 0) -> "Instance":
        """A given `grain` keeps the instance on the grid of a related one."""
        jobs, size = shop.jobs, len(shop.machines)
        processing = _ticks(job.processing for job in jobs)
        job, machine = map(np.ascontiguousarray, np.nonzero(processing > 0))
        first_operation = np.searchsorted(job, np.arange(len(jobs) + 1))
        has_work = np.diff(first_operation) > 0
        pin = _ticks(item.pinned or (None,) * size for item in jobs)[job, machine]
        has_free_work = np.bincount(job[pin == NOT_PINNED], minlength=len(jobs)) > 0
        release = np.array([to_ticks(max(item.release, shop.now)) for item in jobs]) * has_free_work
        weight = np.array([to_ticks(item.weight) for item in jobs])
        can_be_late = has_work & (weight > 0) & np.array([item.due is not None for item in jobs])
        due = np.array([to_ticks(item.due or 0) for item in jobs]) * can_be_late
        transfer, table = _transfer_tables(shop)
        calendars = working_times(shop)
        pins = [item for route in pins_by_job(shop, calendars) for item in route]

        times = (processing[job, machine], pin[pin != NOT_PINNED], release, due, transfer)
        grain = gcd(grain, *(int(np.gcd.reduce(values)) for values in times), *(item.grain for item in calendars))
        weight_step = int(np.gcd.reduce(weight[can_be_late])) or TICKS_PER_UNIT
        calendars = tuple(calendar.in_grains(grain) for calendar in calendars)
        pins = [item._replace(start=item.start // grain, end=item.end // grain) for item in pins]
        calendar, spans, is_irregular = _calendar_tables(calendars, pins)
        numbers = np.cumsum(processing > 0).reshape(processing.shape) - 1
        pinned_until = np.zeros(len(jobs), np.int64)
        for item in pins:
            pinned_until[item.job] = item.end

        arrays = ShopArrays(
            job=job,
            machine=machine,
            work=processing[job, machine] // grain,
            pin=pin // grain,
            transfer_to=(table[job] * size + machine) * (size + 1),
            first_operation=first_operation,
            first_pin=np.searchsorted([item.job for item in pins], np.arange(len(jobs) + 1)),
            release=release // grain,
            due=np.where(can_be_late, due // grain, NEVER),
            job_weight=(weight * can_be_late // weight_step).astype(np.float64),
            pinned_until=pinned_until,
            calendar=calendar,
            free=np.flatnonzero(pin == NOT_PINNED),
            transfer=transfer // grain,
            spans=spans,
            pins=np.array([(p.start, p.end, numbers[p.job, p.machine]) for p in pins], np.int64).reshape(-1, 3),
            machine_count=size,
            weight_unit=weight_step / TICKS_PER_UNIT,
            is_plain=not is_irregular,
        )
        return cls(shop, arrays, calendars, grain)

    @cached_property
    def unit(self) -> float:
        """One grain in the shop's unit."""
        return self.grain / TICKS_PER_UNIT

    def transfer(self, source: int, target: int) -> int:
        """The transfer time between two operations of one job."""
        return int(self.arrays.transfer[self.arrays.transfer_to[target] + self.arrays.machine[source]])

    def operations(self, job: int) -> slice:
        return slice(*self.arrays.first_operation[job : job + 2].tolist())

    def transfers(self, job: int) -> IntTable:
        """The transfer times between the operations of a job, by source then target."""
        own = self.operations(job)
        return self.arrays.transfer[self.arrays.machine[own, None] + self.arrays.transfer_to[own]]

    def tardiness_steps(self, tardiness: float) -> int:
        """A tardiness as the whole number of `weight_unit`s that it stands for."""
        return round(tardiness / self.arrays.weight_unit)

    def prices(self, weight: float) -> tuple[Fraction, Fraction]:
        """What a grain of makespan and a step of tardiness cost, free of rounding noise."""
        share = Fraction(str(weight))
        return share, (1 - share) * Fraction(to_ticks(self.arrays.weight_unit), TICKS_PER_UNIT)

    def end(self, operation: int, start: int) -> int:
        return self.calendars[self.arrays.machine[operation]].finish(start, int(self.arrays.work[operation]))

    def score(self, start: Ints) -> tuple[int, float]:
        """(makespan, tardiness) of a schedule, as the kernels count them."""
        arrays = self.arrays
        ends = start + arrays.work
        for machine, calendar in enumerate(self.calendars):
            for operation in np.flatnonzero(arrays.machine == machine).tolist() if calendar.resumable else ():
                ends[operation] = self.end(operation, int(start[operation]))
        job_end = np.zeros(len(arrays.due), np.int64)
        np.maximum.at(job_end, arrays.job, ends)
        return int(job_end.max()), float(arrays.job_weight @ np.maximum(0, job_end - arrays.due)) * arrays.weight_unit

    def plan(self, start: Ints, makespan: int, tardiness: float) -> Plan:
        """The plan of a schedule. Its figures are the solver's claim, which the checker then tests."""
        ticks = start * self.grain
        rows = np.full((len(self.shop.jobs), len(self.shop.machines)), None, object)
        is_whole = self.grain % TICKS_PER_UNIT == 0
        rows[self.arrays.job, self.arrays.machine] = ticks // TICKS_PER_UNIT if is_whole else ticks / TICKS_PER_UNIT
        if (steps := self.tardiness_steps(tardiness)) > MOST_EXACT_STEPS:
            return Plan.from_starts(self.shop, rows.tolist())
        late = steps * to_ticks(self.arrays.weight_unit) * self.grain / TICKS_PER_UNIT**2
        table, finish = tuple(map(tuple, rows.tolist())), from_ticks(makespan * self.grain)
        return Plan(self.shop, table, finish, int(late) if late.is_integer() else late)

    def order(self, plan: Plan) -> Ints:
        """The free operations in the order of an earlier plan, matched by name; new ones come last."""
        free = self.arrays.free
        return free[np.argsort(self.starts_in(plan)[free], kind="stable")]

    def starts_in(self, plan: Plan) -> NDArray[np.float64]:
        """Each operation's start in an earlier plan, in the shop's unit and matched by name; NaN for a new one."""
        jobs = {job.name: index for index, job in enumerate(plan.shop.jobs)}
        machines = {machine.name: index for index, machine in enumerate(plan.shop.machines)}
        known = np.full((len(jobs) + 1, len(machines) + 1), np.nan)
        known[:-1, :-1] = np.array(plan.start, np.float64)
        rows = np.array([jobs.get(job.name, -1) for job in self.shop.jobs])
        columns = np.array([machines.get(machine.name, -1) for machine in self.shop.machines])
        return np.asarray(known[rows[self.arrays.job], columns[self.arrays.machine]])


def _ticks(rows: Iterable[Row]) -> IntTable:
    """Empty cells become NOT_PINNED, which is below every time."""
    values = np.array(list(rows), np.float64)
    return np.where(np.isnan(values), NOT_PINNED, np.rint(values * TICKS_PER_UNIT)).astype(np.int64)


def _transfer_tables(shop: Shop) -> tuple[Ints, Ints]:
    """Each distinct matrix once, by target then source, and the number of each job's."""
    size = len(shop.machines)
    numbers: dict[Matrix | None, int] = {}
    table = np.array([numbers.setdefault(job.transfer or shop.transfer, len(numbers)) for job in shop.jobs])
    tables = np.zeros((len(numbers), size, size + 1), np.int64)
    for matrix, number in numbers.items():
        if matrix:
            tables[number, :, :size] = _ticks(matrix).T
    tables[:, np.arange(size), np.arange(size)] = 0
    return tables.ravel(), table


def _calendar_tables(calendars: tuple[WorkingTime, ...], pins: list[Pin]) -> tuple[IntTable, IntTable, bool]:
    pinned: list[list[Span]] = [[] for _ in calendars]
    for pin in sorted(pins):
        pinned[pin.machine].append((pin.start, pin.end))
    rows, is_irregular = [], False
    spans: list[Span] = []
    for calendar, busy in zip(calendars, pinned, strict=True):
        edges = [len(spans)]
        for group in (calendar.shifts, calendar.stops, busy):
            spans += group
            edges.append(len(spans))
        irregular = edges[-1] > edges[0] or (calendar.resumable and calendar.period > 0)
        is_irregular |= irregular
        rows.append([calendar.available, calendar.period, calendar.week, calendar.resumable, irregular, *edges])
    return np.array(rows, np.int64), np.array(spans, np.int64).reshape(-1, 2), is_irregular
