"""Lays a valid shop out as the arrays of the kernels."""

from collections.abc import Sequence
from itertools import accumulate, groupby, islice
from math import gcd

import numpy as np

from ossp_engine.kernels.arrays import (
    NEVER,
    NO_FAMILY,
    NO_STEP,
    NOT_LISTED,
    NOT_PINNED,
    Ints,
    IntTable,
    Routing,
    ShopArrays,
)
from ossp_engine.model.placement import Timetable
from ossp_engine.model.plan import Slot, job_end
from ossp_engine.model.shop import Matrix, Shop
from ossp_engine.model.tasks import Task, has_changeovers, task_ranges
from ossp_engine.model.units import TICKS_PER_UNIT, to_ticks
from ossp_engine.model.working_time import FOREVER

_MOST_HOURS = 50_000  # spans, for all machines together
_HOURS_INDEXED = 256


def shop_arrays(pinned: Timetable, grain: int, is_open: bool) -> tuple[ShopArrays, int]:
    """The arrays for a timetable of the shop's pins, and their grain, which divides the given one unless that is 0."""
    shop, tasks = pinned.shop, pinned.tasks
    jobs, size = shop.jobs, len(shop.machines)
    job, machine, work, pin = np.array([_operation_row(task) for task in tasks], np.int64).T.copy()
    first_operation = np.searchsorted(job, np.arange(len(jobs) + 1))
    has_free_work = np.bincount(job[pin == NOT_PINNED], minlength=len(jobs)) > 0
    release = np.array([to_ticks(max(item.release, shop.now)) for item in jobs]) * has_free_work
    weight = np.array([to_ticks(item.weight) for item in jobs])
    can_be_late = (np.diff(first_operation) > 0) & (weight > 0) & np.array([item.due is not None for item in jobs])
    fixed_end = np.array([job_end(tasks, [slot]) if (slot := pinned.last_of(j)) else 0 for j in range(len(jobs))])
    # The kernels end no job before time 0, so one that was finished before then is given that much longer.
    due = (
        np.array([to_ticks(item.due or 0) for item in jobs]) - np.minimum(0, fixed_end) * ~has_free_work
    ) * can_be_late
    transfer, table = _transfer_tables(shop)

    times = (work, pin[pin != NOT_PINNED], release, due, transfer, fixed_end)
    grain = gcd(grain, *(int(np.gcd.reduce(values)) for values in times), *(item.grain for item in pinned.calendars))
    if not is_open:
        grain = gcd(grain, _routing_grain(pinned))
    weight_step = int(np.gcd.reduce(weight[can_be_late])) or TICKS_PER_UNIT
    calendar, spans, is_irregular = _calendar_tables(pinned, grain)
    pins = [(slot.start, job_end(tasks, [slot]), slot.task * grain) for route in pinned.routes for slot in route]
    arrays = ShopArrays(
        job=job,
        machine=machine,
        work=work // grain,
        pin=pin // grain,
        transfer_to=(table[job] * size + machine) * (size + 1),
        first_operation=first_operation,
        first_pin=np.cumsum([0, *map(len, pinned.routes)]),
        release=release // grain,
        due=np.where(can_be_late, due // grain, NEVER),
        job_weight=(weight * can_be_late // weight_step).astype(np.float64),
        pinned_until=np.maximum(0, fixed_end) // grain,
        calendar=calendar,
        free=np.flatnonzero(pin == NOT_PINNED),
        transfer=transfer // grain,
        spans=spans,
        pins=_table(pins, 3) // grain,
        routing=_routing(pinned, table.tolist(), grain, is_open),
        machine_count=size,
        weight_unit=weight_step / TICKS_PER_UNIT,
        is_plain=not is_irregular,
        is_open=is_open,
    )
    return arrays, grain


def _operation_row(task: Task) -> tuple[int, int, int, int]:
    if task.actual:
        return task.job, task.actual.machine, 0, 0
    if task.pin:
        return task.job, task.pin.machine, task.modes[task.pin.machine], task.pin.start
    machine = min(task.modes, key=task.modes.__getitem__)
    return task.job, machine, task.modes[machine], NOT_PINNED


def _table(rows: Sequence[tuple[int, ...]], width: int) -> IntTable:
    return np.array(rows, np.int64).reshape(-1, width)


def _transfer_tables(shop: Shop) -> tuple[Ints, Ints]:
    """Each distinct matrix once, by target then source, and the number of each job's."""
    size = len(shop.machines)
    numbers: dict[Matrix | None, int] = {}
    table = np.array([numbers.setdefault(job.transfer or shop.transfer, len(numbers)) for job in shop.jobs])
    tables = np.zeros((len(numbers), size, size + 1), np.int64)
    for matrix, number in numbers.items():
        if matrix:
            tables[number, :, :size] = np.rint(np.array(matrix, np.float64) * TICKS_PER_UNIT).T
    tables[:, np.arange(size), np.arange(size)] = 0
    return tables.ravel(), table


def _calendar_tables(pinned: Timetable, grain: int) -> tuple[IntTable, IntTable, bool]:
    rows, is_irregular = [], False
    spans: list[tuple[int, ...]] = []
    for calendar, queue in zip(pinned.calendars, pinned.queues, strict=True):
        edges = [len(spans)]
        for group in calendar.overtime, calendar.shifts, calendar.stops, queue:
            spans += [span[:2] for span in group]
            edges.append(len(spans))
        irregular = edges[-1] > edges[0] or (calendar.resumable and calendar.period > 0)
        is_irregular |= irregular
        lengths = (length // grain for length in (calendar.available, calendar.period, calendar.week))
        rows.append([*lengths, calendar.resumable, irregular, *edges])
    return np.array(rows, np.int64), _table(spans, 2) // grain, is_irregular


def _routing_grain(pinned: Timetable) -> int:
    times = {time for task in pinned.tasks for time in (task.wait, *task.modes.values())}
    times.update(slot.end for slot in pinned.slots.values())
    for machine in pinned.shop.machines:
        listed = {time for row in machine.changeovers.values() for time in row.values()}
        times.update(map(to_ticks, (machine.changeover, *listed)))
    return gcd(pinned.now, *times)


def _routing(pinned: Timetable, transfer_table: list[int], grain: int, is_open: bool) -> Routing:
    shop, tasks, size = pinned.shop, pinned.tasks, len(pinned.queues)
    families = {task.family for task in tasks} | {machine.set_up_for or "" for machine in shop.machines}
    numbers: dict[str | None, int] = {family: number for number, family in enumerate(sorted(families))}
    numbers[None] = NO_FAMILY
    free = [number for number in range(len(tasks)) if number not in pinned.slots]
    modes = _table(
        [
            (number, machine, work // grain, (transfer_table[tasks[number].job] * size + machine) * (size + 1))
            for number in ([] if is_open else free)
            for machine, work in tasks[number].modes.items()
            if pinned.calendars[machine].can_ever_do(work)
        ],
        4,
    )
    stepped = sorted(
        (tasks[number].job, tasks[number].step, number) for number in free if tasks[number].step is not None
    )
    steps: dict[int, int] = {}
    for _, group in groupby(stepped, lambda entry: entry[:2]):
        steps |= dict.fromkeys((number for *_, number in group), len(steps))
    after_pins = _after_pins(pinned)
    operations = [
        (steps.get(number, NO_STEP), task.wait // grain, numbers[task.family], after_pins.get(number, 0))
        for number, task in enumerate(tasks)
    ]

    def last_before_now(line: list[Slot], history: Slot | None) -> Slot | None:
        return max((slot for slot in line if slot.start < pinned.now), default=history)

    hours = _listed_hours(pinned, free, grain)
    jobs, machines, listed, squares = [], [], np.zeros((size, len(families)), np.int64), [np.array([NOT_LISTED])]
    for job, route in enumerate(pinned.routes):
        slot = last_before_now(route, pinned.job_history.get(job))
        jobs.append((job_end(tasks, [slot]) // grain, slot.machine) if slot else (0, size))
    for index, (machine, queue) in enumerate(zip(shop.machines, pinned.queues, strict=True)):
        slot = last_before_now(queue, pinned.machine_history.get(index))
        own = sorted(set(machine.changeovers).union(*machine.changeovers.values()) & families)
        listed[index, [numbers[family] for family in own]] = range(1, len(own) + 1)
        square = np.full((len(own) + 1, len(own) + 1), NOT_LISTED)
        for row, before in enumerate(own, 1):
            times = machine.changeovers.get(before, {})
            square[row, 1:] = [to_ticks(times[after]) // grain if after in times else NOT_LISTED for after in own]
        state = max(0, slot.end) // grain if slot else 0, numbers[pinned.family_after(slot, index)]
        changeovers = (
            has_changeovers(machine),
            to_ticks(machine.changeover) // grain,
            sum(map(len, squares)),
            len(square),
        )
        machines.append((*state, *changeovers, hours[index][-1, 0]))
        squares.append(square.ravel())
    span_family = [
        family
        for calendar, queue in zip(pinned.calendars, pinned.queues, strict=True)
        for family in [0] * len(calendar.overtime + calendar.shifts + calendar.stops)
        + [numbers[tasks[slot.task].family] for slot in queue]
    ]
    now = pinned.now // grain
    last = max(int(spans[spans < NEVER].max(initial=now)) for spans in hours)
    shift = ((last - now) // _HOURS_INDEXED).bit_length()
    moments, firsts = now + (np.arange(_HOURS_INDEXED + 1) << shift), accumulate(map(len, hours), initial=0)
    first_hours = [
        first + np.searchsorted(spans[:, 1], moments, "right") for spans, first in zip(hours, firsts, strict=False)
    ]
    return Routing(
        modes=modes,
        first_mode=np.searchsorted(modes[:, 0], np.arange(len(tasks) + 1)),
        operations=np.array(operations, np.int64),
        by_step=np.array([number for *_, number in stepped], np.int64),
        first_stepped=np.searchsorted([job for job, *_ in stepped], np.arange(len(jobs) + 1)),
        jobs=np.array(jobs, np.int64),
        machines=np.array(machines, np.int64),
        listed=listed,
        changeovers=np.concatenate(squares),
        span_family=np.array(span_family, np.int64),
        hours=np.vstack(hours),
        first_hours=np.array(first_hours),
        hours_shift=shift,
        now=now,
    )


def _listed_hours(pinned: Timetable, free: list[int], grain: int) -> list[IntTable]:
    """Enough working spans for any reasonable plan. The kernels work out later ones from the calendar, more slowly."""
    loads, lengths = [0] * len(pinned.queues), [0] * len(pinned.routes)
    for task in map(pinned.tasks.__getitem__, free):
        for machine, work in task.modes.items():
            loads[machine] += work
            lengths[task.job] += work
    enough, last_release = 2 * (max(loads) + max(lengths)), max(to_ticks(job.release) for job in pinned.shop.jobs)
    tables = []
    for calendar, queue in zip(pinned.calendars, pinned.queues, strict=True):
        spans, worked = [], 0
        if free and calendar.longest_span and not (queue and queue[-1].start >= pinned.now):
            for opens, closes in islice(calendar.spans(pinned.now, FOREVER), _MOST_HOURS // len(pinned.calendars)):
                spans.append((opens // grain, closes // grain if closes < FOREVER else NEVER))
                worked += max(0, closes - max(opens, last_release))
                if worked > enough:
                    break
        tables.append(_table([*spans, (spans[-1][1] if spans else pinned.now // grain, 2 * NEVER)], 2))
    return tables


def _after_pins(pinned: Timetable) -> dict[int, int]:
    """For each task that must follow a pin of its job, the row after that pin's in the table of all pins."""
    tasks, firsts = pinned.tasks, accumulate(map(len, pinned.routes), initial=0)
    return {
        task: row
        for route, own, first in zip(pinned.routes, task_ranges(pinned.shop), firsts, strict=False)
        for row, pin in enumerate(route, first + 1)
        for task in (own if tasks[pin.task].step is not None else ())
        if tasks[pin.task].precedes(tasks[task])
    }
