"""Edits of a shop's clock, shifts, one-off stops and overtime."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime, time, timedelta
from fractions import Fraction

from ossp_engine.model import edits
from ossp_engine.model.clock import DAYS, SECONDS_PER_UNIT, Clock, Shift, format_moment
from ossp_engine.model.problems import InputError, summarise
from ossp_engine.model.rounding import with_lengths, with_moments
from ossp_engine.model.shop import Shop, usable_clock
from ossp_engine.model.units import TICKS_PER_UNIT, from_ticks, to_ticks
from ossp_engine.model.working_time import working_times

_EARLY, _LATE, _NIGHT = (Shift(DAYS[:5], time(hour), time((hour + 8) % 24)) for hour in (6, 14, 22))
SHIFT_PRESETS = {
    "One shift": (Shift(DAYS[:5], time(8), time(16)),),
    "Two shifts": (_EARLY, _LATE),
    "Three shifts": (_EARLY, _LATE, _NIGHT),
}
ROUND_THE_CLOCK = (Shift(DAYS, time(), time()),)


def counted_in(shop: Shop) -> str:
    """The unit of a shop's times. Without a clock it is that of the table that the shop came from, or else minutes."""
    unit = clock.unit if (clock := usable_clock(shop)) else shop.reading.get("unit")
    return unit if isinstance(unit, str) and unit in SECONDS_PER_UNIT else "minute"


def set_first_clock(shop: Shop, clock: Clock, unit_so_far: str) -> tuple[Shop, bool]:
    """As `set_clock`, for a shop without a clock whose times are in `unit_so_far`."""
    return set_clock(replace(_taken_as(shop, unit_so_far), clock=replace(clock, unit=unit_so_far)), clock)


def _taken_as(shop: Shop, unit: str) -> Shop:
    """The numbers now stand for another unit. So must those of the next table like the one that they came from."""
    is_from_table = shop.reading.get("unit") == counted_in(shop) != unit
    return replace(shop, reading={**shop.reading, "unit": unit}) if is_from_table else shop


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

    moved = with_moments(shop if converts else _taken_as(shop, clock.unit), moment)
    if isinstance(moved.now, int | float):
        moved = replace(moved, now=max(0, moved.now))
    if converts and ratio != 1:
        moved = with_lengths(moved, length)
    return replace(moved, clock=clock), bool(rounded)


def remove_clock(shop: Shop) -> Shop:
    """Shifts and overtime go with the clock, and what lay before the start moves to time 0."""
    shop = with_moments(shop, lambda value: max(0, value))
    machines = tuple(
        replace(machine, shifts=(), overtime=(), stops=tuple(stop for stop in machine.stops if stop != (0, 0)))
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


def add_overtime(shop: Shop, machines: Iterable[int], begin: float, end: float) -> tuple[Shop, list[str]]:
    """The shop with this overtime, and what the planner should know of it. It shortens a holiday, but no other stop.

    Raises `InputError` if it gives no machine more working time.
    """
    span, chosen, holidays = (to_ticks(begin), to_ticks(end)), list(machines), _holidays(shop)
    changes: dict[int, dict[str, object]] = {}
    shortened: dict[tuple[float, float], None] = {}
    stopped, unshifted = [], []
    for index in chosen:
        machine, stops = shop.machines[index], list[tuple[float, float]]()
        for stop in machine.stops:
            is_met = stop[0] < end and begin < stop[1]
            if is_met and stop in holidays:
                shortened[stop] = None
                stops += [part for part in ((stop[0], begin), (end, stop[1])) if part[0] < part[1]]
            else:
                stops.append(stop)
                stopped += [f"{machine.name} {_span_text(stop, shop)}"] * is_met
        changes[index] = {"stops": tuple(stops)}
        if not working_times(shop)[index].week:
            unshifted += [machine.name] * (tuple(stops) == machine.stops)
        elif (begin, end) not in machine.overtime:
            changes[index]["overtime"] = (*machine.overtime, (begin, end))
    old, new = working_times(shop), working_times(edits.change(shop, "machines", changes))
    gaining = [index for index in chosen if new[index].worked(*span) > old[index].worked(*span)]
    notes = [f"The holiday {_span_text(stop, shop)} is shortened." for stop in shortened]
    if stopped:
        notes.append(f"A stop that is no holiday still holds: {', '.join(summarise(stopped))}.")
    if unshifted:
        who = "The machines have" if len(unshifted) == len(shop.machines) > 1 else ", ".join(summarise(unshifted))
        verb = "" if who == "The machines have" else " have" if len(unshifted) > 1 else " has"
        notes.append(f"{who}{verb} no shifts, so no overtime is needed: work goes on round the clock.")
    if not gaining:
        reasons = notes[len(shortened) :] or ["It lies within the shifts or earlier overtime, or in maintenance."]
        raise InputError(" ".join(["This adds no working time.", *reasons]))
    return edits.change(shop, "machines", {index: changes[index] for index in gaining}), notes


def with_holidays_restored(before: Shop, shop: Shop) -> Shop:
    """`shop` has lost some of the overtime of `before`. A holiday that it had cut in two is joined again."""
    changes, holidays = {}, _holidays(shop)
    for index, (old, new) in enumerate(zip(before.machines, shop.machines, strict=True)):
        stops = list(new.stops)
        for begin, end in (span for span in old.overtime if span not in new.overtime):
            first = next((stop for stop in stops if stop[1] == begin), None)
            last = next((stop for stop in stops if stop[0] == end), None)
            if first and last and first != last and not holidays.isdisjoint((first, last)):
                stops[stops.index(first)] = first[0], last[1]
                stops.remove(last)
                changes[index] = {"stops": tuple(stops)}
    return edits.change(shop, "machines", changes)


def _holidays(shop: Shop) -> set[tuple[float, float]]:
    """The stops that all machines share, or that begin or end at midnight."""
    clock, day = usable_clock(shop), timedelta(days=1)

    def is_midnight(edge: object) -> bool:
        if clock is None or not isinstance(edge, int | float):
            return False
        midnight = clock.time_at(datetime.combine(clock.start, time()))
        return (to_ticks(edge) - to_ticks(midnight)) % to_ticks(clock.time_at(clock.start + day)) == 0

    own = {stop for machine in shop.machines for stop in machine.stops if any(map(is_midnight, stop))}
    return own | set(edits.shared_stops(shop))


def _span_text(span: tuple[float, float], shop: Shop) -> str:
    return f"from {format_moment(span[0], shop.clock)} until {format_moment(span[1], shop.clock)}"
