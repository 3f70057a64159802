"""When an operation can start and when it ends. Every kernel asks here."""

import numpy as np

from ossp_engine.kernels.arrays import (
    AFTER_PINS,
    AVAILABLE,
    CHANGEOVER_WIDTH,
    FAMILY,
    FIRST_CHANGEOVER,
    FIRST_OVERTIME,
    FIRST_PIN,
    FIRST_SHIFT,
    FIRST_STOP,
    FREE,
    HAS_CHANGEOVERS,
    IRREGULAR,
    LISTED_UNTIL,
    MACHINE,
    NEVER,
    NO_FAMILY,
    NOT_LISTED,
    OPERATION,
    PERIOD,
    PIN_END,
    PIN_OPERATION,
    PIN_START,
    RESUMABLE,
    SPANS_END,
    TRANSFER_TO,
    USUAL_CHANGEOVER,
    WAIT,
    WEEK,
    WORK,
    Ints,
    IntTable,
    ShopArrays,
    Unsigned,
)
from ossp_engine.kernels.jit import inlined, subroutine


@inlined
def place(shop: ShopArrays, operation: int, machine_free: int, job_free: int, job_at: int) -> tuple[int, int]:
    """The earliest (start, end) of a free operation of an open shop, whose job leaves machine `job_at` at `job_free`.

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
    ready = max(ready, shop.release[np.uint64(job)])
    start, end = _fit_listed(shop, machine, shop.routing.machines[np.uint64(machine), FREE], 0, ready, work)
    is_listed = end < shop.routing.machines[np.uint64(machine), LISTED_UNTIL]
    if is_listed and shop.pinned_until[np.uint64(job)] <= job_free:
        return start, end
    if not is_listed:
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
def place_in_turn(
    shop: ShopArrays, operation: int, machine_free: int, job_free: int, job_at: int, open_until: Ints
) -> tuple[int, int]:
    """`place` for an operation that stays there. Most then need no look at the calendar.

    `open_until` has for each machine the end of the working span of its last operation, or 0. It is kept up to date.
    """
    at = np.uint64(operation)
    machine, job = np.uint64(shop.machine[at]), np.uint64(shop.job[at])
    if not shop.is_plain:
        start = max(machine_free, job_free + shop.transfer[np.uint64(shop.transfer_to[at] + job_at)], shop.release[job])
        if (start + shop.work[at] <= open_until[machine]) & (shop.pinned_until[job] <= job_free):
            return start, start + shop.work[at]
    start, end = place(shop, operation, machine_free, job_free, job_at)
    if not shop.is_plain:
        closes = shop.routing.hours[_listed_span(shop, shop.machine[at], end - 1), 1]
        open_until[machine] = min(closes, shop.routing.machines[machine, LISTED_UNTIL])
    return start, end


@inlined
def place_routed(
    shop: ShopArrays, mode: int, machine_free: int, family: int, job_free: int, job_at: int
) -> tuple[int, int, int]:
    """The same in any shop, for a mode whose machine is set up for `family`. Also returns the changeover.

    `job_free` includes the job's last wait.
    """
    routing, row = shop.routing, np.uint64(mode)
    operation, machine = np.uint64(routing.modes[row, OPERATION]), routing.modes[row, MACHINE]
    job = np.uint64(shop.job[operation])
    changeover = changeover_time(shop, machine, family, routing.operations[operation, FAMILY])
    ready = max(shop.release[job], job_free + shop.transfer[np.uint64(routing.modes[row, TRANSFER_TO] + job_at)])
    start, end = _fit_listed(shop, machine, max(machine_free, routing.now), changeover, ready, routing.modes[row, WORK])
    if end >= routing.machines[np.uint64(machine), LISTED_UNTIL] or shop.pinned_until[job] > job_free:
        start, end = _place_among_pins(shop, mode, machine_free, family, job_free, job_at)
    return start, end, changeover


@inlined
def _fit_listed(shop: ShopArrays, machine: int, free: int, changeover: int, ready: int, work: int) -> tuple[int, int]:
    """By the machine's listed working spans, the last of which is endless. Pins are not looked at."""
    hours, row, one = shop.routing.hours, np.uint64(machine), np.uint64(1)
    at = free if changeover else max(free, ready)
    span = _listed_span(shop, machine, at)
    at = max(at, hours[span, 0]) + changeover
    while at > hours[span, 1]:
        at += hours[span + one, 0] - hours[span, 1]
        span += one
    start = max(at, ready)
    unbroken = 1 if shop.calendar[row, RESUMABLE] else work
    while start + unbroken > hours[span, 1]:
        span += one
        start = max(start, hours[span, 0])
    end = start + work
    while end > hours[span, 1]:
        end += hours[span + one, 0] - hours[span, 1]
        span += one
    return start, end


@inlined
def latest_listed(shop: ShopArrays, machine: int, end: int, work: int) -> int:
    """No start after this one ends by `end`. Beyond the listed spans no stop is counted, so it may be too hopeful."""
    routing, hours = shop.routing, shop.routing.hours
    if not routing.now < end <= routing.machines[machine, LISTED_UNTIL]:
        return end - work
    span, first = np.int64(_listed_span(shop, machine, end - 1)), routing.first_hours[machine, 0]
    while span > first and min(end, hours[span, 1]) - hours[span, 0] < work:
        if shop.calendar[machine, RESUMABLE]:
            work -= max(0, min(end, hours[span, 1]) - hours[span, 0])
        span -= 1
    return min(end, hours[span, 1]) - work


@inlined
def _listed_span(shop: ShopArrays, machine: int, at: int) -> Unsigned:
    """The row of the machine's first listed span that ends after `at`."""
    routing = shop.routing
    column = min((at - routing.now) >> routing.hours_shift, routing.first_hours.shape[1] - 1)
    span = np.uint64(routing.first_hours[np.uint64(machine), np.uint64(column)])
    while routing.hours[span, 1] <= at:
        span += np.uint64(1)
    return span


@inlined
def changeover_time(shop: ShopArrays, machine: int, before: int, after: int) -> int:
    routing, row = shop.routing, np.uint64(machine)
    if not routing.machines[row, HAS_CHANGEOVERS] or before == NO_FAMILY:
        return 0
    pair = (
        routing.listed[row, np.uint64(before)] * routing.machines[row, CHANGEOVER_WIDTH]
        + routing.listed[row, np.uint64(after)]
    )
    time = routing.changeovers[np.uint64(routing.machines[row, FIRST_CHANGEOVER] + pair)]
    return time if time != NOT_LISTED else 0 if before == after else routing.machines[row, USUAL_CHANGEOVER]


@subroutine
def _place_among_pins(
    shop: ShopArrays, mode: int, machine_free: int, family: int, job_free: int, job_at: int
) -> tuple[int, int]:
    """The operation goes before a pin only if its job can travel, and its machine change over, straight to that."""
    routing, calendar, spans, pins = shop.routing, shop.calendar, shop.spans, shop.pins
    operation, machine, work = routing.modes[mode, OPERATION], routing.modes[mode, MACHINE], routing.modes[mode, WORK]
    job, own_family, wait = (
        shop.job[operation],
        routing.operations[operation, FAMILY],
        routing.operations[operation, WAIT],
    )
    machine_pin = _first_ending_after(spans, calendar[machine, FIRST_PIN], calendar[machine, SPANS_END], machine_free)
    job_pin = _first_ending_after(pins, shop.first_pin[job], shop.first_pin[job + 1], job_free)
    while True:
        changeover = changeover_time(shop, machine, family, own_family)
        set_up = _worked_until(calendar, spans, machine, max(machine_free, routing.now), changeover)
        arrival = job_free + shop.transfer[routing.modes[mode, TRANSFER_TO] + job_at]
        start, end = fit(shop, machine, max(set_up, arrival, shop.release[job]), work)
        if job_pin < shop.first_pin[job + 1]:
            pinned = pins[job_pin, PIN_OPERATION]
            is_too_late = end + wait + shop.transfer[shop.transfer_to[pinned] + machine] > pins[job_pin, PIN_START]
            if is_too_late or job_pin < routing.operations[operation, AFTER_PINS]:
                job_free, job_at, job_pin = pins[job_pin, PIN_END], shop.machine[pinned], job_pin + 1
                continue
        if machine_pin == calendar[machine, SPANS_END]:
            return start, end
        changeover = changeover_time(shop, machine, own_family, routing.span_family[machine_pin])
        if _worked_until(calendar, spans, machine, end, changeover) <= spans[machine_pin, 0]:
            return start, end
        machine_free, family, machine_pin = spans[machine_pin, 1], routing.span_family[machine_pin], machine_pin + 1


@subroutine
def _worked_until(calendar: IntTable, spans: IntTable, machine: int, begin: int, work: int) -> int:
    if work == 0:
        return begin
    opens, closes = _open_span(calendar, spans, machine, begin)
    return _after_working(calendar, spans, machine, opens, closes, work)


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
    """No start after this one ends by `end`. Not every stop is counted, so it may be too hopeful."""
    row, start = np.uint64(machine), end - work
    if not shop.is_plain and end <= shop.routing.machines[row, LISTED_UNTIL]:
        return latest_listed(shop, machine, end, work)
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
    """The first span from `at` on that is on shift or overtime and clear of one-off stops, whatever the cycle."""
    week, first_stop, stops_end = (calendar[machine, WEEK], calendar[machine, FIRST_STOP], calendar[machine, FIRST_PIN])
    while True:
        closes = NEVER
        if week:
            zero = at - at % week
            shift = _first_ending_after(spans, calendar[machine, FIRST_SHIFT], first_stop, at - zero)
            opens, closes = max(at, zero + spans[shift, 0]), zero + spans[shift, 1]
            extra = _first_ending_after(spans, calendar[machine, FIRST_OVERTIME], calendar[machine, FIRST_SHIFT], at)
            if extra < calendar[machine, FIRST_SHIFT] and spans[extra, 0] <= opens:
                opens, closes = max(at, spans[extra, 0]), spans[extra, 1]
            at = opens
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
