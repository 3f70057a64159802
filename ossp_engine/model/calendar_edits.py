"""Edits of a shop's clock, shifts and one-off stops."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import time, timedelta
from fractions import Fraction
from functools import cache
from math import isfinite
from typing import Any

from ossp_engine.model import edits
from ossp_engine.model.clock import DAYS, SECONDS_PER_UNIT, Clock, Shift
from ossp_engine.model.shop import Shop
from ossp_engine.model.units import TICKS_PER_UNIT, from_ticks, to_ticks

Change = Callable[[Any], Any]

_EARLY, _LATE, _NIGHT = (Shift(DAYS[:5], time(hour), time((hour + 8) % 24)) for hour in (6, 14, 22))
SHIFT_PRESETS = {
    "One shift": (Shift(DAYS[:5], time(8), time(16)),),
    "Two shifts": (_EARLY, _LATE),
    "Three shifts": (_EARLY, _LATE, _NIGHT),
}
ROUND_THE_CLOCK = (Shift(DAYS, time(), time()),)


def usable_clock(shop: Shop) -> Clock | None:
    """None also for the faulty clock that a half-finished shop may have."""
    clock = shop.clock
    return clock if clock and clock.unit in SECONDS_PER_UNIT and not clock.start.tzinfo else None


def set_clock(shop: Shop, clock: Clock, *, keeps_dates: bool = True, converts: bool = True) -> tuple[Shop, bool]:
    """The shop on another clock, and whether a time had to be rounded. A first clock changes no number.

    With `converts`, durations last as long in the new unit; otherwise they keep their numbers. With `keeps_dates`,
    due dates, releases, stops, pins and now stay on their dates; otherwise they are treated as durations.
    """
    old = usable_clock(shop)
    if old is None or old == clock:
        return replace(shop, clock=clock), False
    ratio = Fraction(SECONDS_PER_UNIT[old.unit], SECONDS_PER_UNIT[clock.unit])
    lead = Fraction((old.start - clock.start) // timedelta(seconds=1) * TICKS_PER_UNIT, SECONDS_PER_UNIT[clock.unit])
    rounded = set()

    def in_ticks(value: float, factor: Fraction, offset: Fraction | int = 0) -> int:
        exact = to_ticks(value) * factor + offset
        if exact.denominator > 1:
            rounded.add(value)
        return round(exact)

    def length(value: float) -> float:
        if not converts or ratio == 1:
            return value
        # Work that was rounded to nothing would drop out of the plan.
        return from_ticks(in_ticks(value, ratio) or int(value > 0))

    def moment(value: float) -> float:
        return from_ticks(in_ticks(value, ratio, lead)) if keeps_dates else length(value)

    moved = _with_moments(shop, _of_numbers(moment))
    if converts and ratio != 1:
        moved = _with_lengths(moved, _of_numbers(length))
    return replace(moved, clock=clock), bool(rounded)


def remove_clock(shop: Shop) -> Shop:
    """Shifts go with the clock, and what lay before the start moves to time 0."""
    shop = _with_moments(shop, _of_numbers(lambda value: max(0, value)))
    machines = tuple(
        replace(machine, shifts=(), stops=tuple(stop for stop in machine.stops if stop != (0, 0)))
        for machine in shop.machines
    )
    return replace(shop, clock=None, shifts=(), machines=machines)


def set_shifts(shop: Shop, machine: int | None, shifts: Iterable[Shift]) -> Shop:
    """Give a machine, or the shop for None, these shifts. Without any, a machine returns to the shop's."""
    if machine is None:
        return replace(shop, shifts=tuple(shifts))
    return edits.change(shop, "machines", {machine: {"shifts": tuple(shifts)}})


def add_stop(shop: Shop, machines: Iterable[int], begin: float, end: float) -> Shop:
    """Machines that have this very stop already are left as they are."""
    stops = {index: shop.machines[index].stops for index in machines}
    changes = {index: {"stops": (*old, (begin, end))} for index, old in stops.items() if (begin, end) not in old}
    return edits.change(shop, "machines", changes)


def _of_numbers(change: Callable[[float], float]) -> Change:
    """Passes over empty cells, and whatever else a half-finished shop holds in place of a number."""
    return cache(lambda value: change(value) if isinstance(value, int | float) and isfinite(value) else value)


def _rows(rows: Iterable[Iterable[Any]] | None, change: Change) -> Any:
    return None if rows is None else tuple(tuple(map(change, row)) for row in rows)


def _with_moments(shop: Shop, change: Change) -> Shop:
    """A release or a now of 0 means that there is none, on any clock."""
    jobs = tuple(
        replace(
            job,
            due=change(job.due),
            release=job.release and change(job.release),
            pinned=job.pinned and tuple(map(change, job.pinned)),
        )
        for job in shop.jobs
    )
    machines = tuple(replace(machine, stops=_rows(machine.stops, change)) for machine in shop.machines)
    now = shop.now and change(shop.now)
    return replace(shop, jobs=jobs, machines=machines, now=max(0, now) if isinstance(now, int | float) else now)


def _with_lengths(shop: Shop, change: Change) -> Shop:
    jobs = tuple(
        replace(job, processing=tuple(map(change, job.processing)), transfer=_rows(job.transfer, change))
        for job in shop.jobs
    )
    machines = tuple(
        replace(machine, available=change(machine.available), unavailable=change(machine.unavailable))
        for machine in shop.machines
    )
    return replace(shop, jobs=jobs, machines=machines, transfer=_rows(shop.transfer, change))
