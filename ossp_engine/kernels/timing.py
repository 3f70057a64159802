"""When an operation can start and when it ends. Every kernel asks here."""

import numpy as np

from ossp_engine.kernels.arrays import (
    AVAILABLE,
    FIRST_PIN,
    FIRST_SHIFT,
    FIRST_STOP,
    IRREGULAR,
    NEVER,
    PERIOD,
    PIN_END,
    PIN_OPERATION,
    PIN_START,
    RESUMABLE,
    SPANS_END,
    WEEK,
    IntTable,
    ShopArrays,
)
from ossp_engine.kernels.jit import inlined, subroutine


@inlined
def place(shop: ShopArrays, operation: int, machine_free: int, job_free: int, job_at: int) -> tuple[int, int]:
    """The earliest (start, end) of a free operation whose job leaves machine `job_at` at `job_free`.

    The operation goes before the job's next pin only if the job can then travel straight there.
    """
    # Unsigned indices spare numba's test for negative ones.
    at = np.uint64(operation)
    machine, work, transfer_to = shop.machine[at], shop.work[at], shop.transfer_to[at]
    ready = max(machine_free, job_free + shop.transfer[np.uint64(transfer_to + job_at)])
    if shop.is_plain:
        start = _fit_cycle(shop.calendar, machine, ready, work)
        return start, start + work
    job = shop.job[at]
    ready = max(ready, shop.release[job])
    start, end = fit(shop, machine, ready, work)
    for pin in range(shop.first_pin[job], shop.first_pin[job + 1]):
        if shop.pins[pin, PIN_END] <= job_free:
            continue
        pinned = shop.pins[pin, PIN_OPERATION]
        if end + shop.transfer[shop.transfer_to[pinned] + machine] <= shop.pins[pin, PIN_START]:
            break
        ready = shop.pins[pin, PIN_END] + shop.transfer[transfer_to + shop.machine[pinned]]
        start, end = fit(shop, machine, max(ready, machine_free, shop.release[job]), work)
    return start, end


@inlined
def first_free(shop: ShopArrays, job: int) -> int:
    """The `job_free` to give `place` for a job that has not begun. Its pins may lie before `now`."""
    return shop.release[job] if shop.is_plain else 0


@inlined
def fit(shop: ShopArrays, machine: int, ready: int, work: int) -> tuple[int, int]:
    """The earliest (start, end) from `ready` on that the machine's calendar and pinned work allow."""
    if shop.calendar[machine, IRREGULAR]:
        return _fit_irregular(shop.calendar, shop.spans, machine, ready, work)
    start = _fit_cycle(shop.calendar, machine, ready, work)
    return start, start + work


@inlined
def latest_start(shop: ShopArrays, machine: int, end: int, work: int) -> int:
    """No start after this one ends by `end`. Only a plain cycle is counted, so it may be too hopeful."""
    row, start = np.uint64(machine), end - work
    period = shop.calendar[row, PERIOD]
    if period == 0 or shop.calendar[row, RESUMABLE]:
        return start
    return start - max(0, np.int64(np.uint64(start) % np.uint64(period)) + work - shop.calendar[row, AVAILABLE])


@inlined
def _fit_cycle(calendar: IntTable, machine: int, ready: int, work: int) -> int:
    row = np.uint64(machine)
    period = calendar[row, PERIOD]
    if period == 0:
        return ready
    phase = np.int64(np.uint64(ready) % np.uint64(period))
    return ready + (period - phase if phase + work > calendar[row, AVAILABLE] else 0)


@subroutine
def _fit_irregular(calendar: IntTable, spans: IntTable, machine: int, ready: int, work: int) -> tuple[int, int]:
    resumable = calendar[machine, RESUMABLE]
    unbroken = 1 if resumable else work
    while True:
        start, closes = _open_span(calendar, spans, machine, ready)
        start = _fit_cycle(calendar, machine, start, unbroken)
        if start + unbroken > closes:
            ready = max(start, closes)
            continue
        end = _after_working(calendar, spans, machine, start, closes, work) if resumable else start + work
        pin = _first_ending_after(spans, calendar[machine, FIRST_PIN], calendar[machine, SPANS_END], start)
        if pin == calendar[machine, SPANS_END] or spans[pin, 0] >= end:
            return start, end
        ready = spans[pin, 1]


@inlined
def _after_working(calendar: IntTable, spans: IntTable, machine: int, opens: int, closes: int, work: int) -> int:
    available, period = calendar[machine, AVAILABLE], calendar[machine, PERIOD]
    while True:
        if period == 0:
            if opens + work <= closes:
                return opens + work
            work -= closes - opens
        else:
            target = opens // period * available + min(opens % period, available) + work
            end = (target - 1) // available * period + (target - 1) % available + 1
            if end <= closes:
                return end
            work = target - closes // period * available - min(closes % period, available)
        opens, closes = _open_span(calendar, spans, machine, closes)


@inlined
def _open_span(calendar: IntTable, spans: IntTable, machine: int, at: int) -> tuple[int, int]:
    """The first span from `at` on that is on shift and clear of one-off stops, whatever the cycle."""
    week, first_stop, stops_end = (calendar[machine, WEEK], calendar[machine, FIRST_STOP], calendar[machine, FIRST_PIN])
    while True:
        closes = NEVER
        if week:
            zero = at - at % week
            shift = _first_ending_after(spans, calendar[machine, FIRST_SHIFT], first_stop, at - zero)
            at, closes = max(at, zero + spans[shift, 0]), zero + spans[shift, 1]
        stop = _first_ending_after(spans, first_stop, stops_end, at)
        if stop == stops_end:
            return at, closes
        if spans[stop, 0] > at:
            return at, min(closes, spans[stop, 0])
        at = spans[stop, 1]


@inlined
def _first_ending_after(spans: IntTable, low: int, high: int, at: int) -> int:
    while low < high:
        middle = (low + high) >> 1
        if spans[middle, 1] <= at:
            low = middle + 1
        else:
            high = middle
    return low
