"""Where a time axis has its ticks, and what they say."""

from collections.abc import Callable
from datetime import datetime, timedelta
from math import ceil, floor, log10
from typing import NamedTuple

from PySide6.QtCore import QLocale

from ossp_engine.model.clock import DAYS, SECONDS_PER_UNIT, Clock
from ossp_engine.model.units import TICKS_PER_UNIT, format_number

_MINUTE, _HOUR, _DAY, _WEEK = 60, 3600, 86_400, 604_800
_CLOCK_STEPS = (
    *(count * unit for unit in (1, _MINUTE) for count in (1, 2, 5, 10, 15, 30)),
    *(count * _HOUR for count in (1, 2, 3, 6, 12, 24, 48)),
)


class Tick(NamedTuple):
    """`context` is a second line, the date or the year, given where it changes."""

    time: float
    label: str
    context: str = ""


def ticks(begin: float, end: float, scale: float, clock: Clock | None, width_of: Callable[[str], float]) -> list[Tick]:
    """Round moments whose labels do not touch, at `scale` pixels for a unit of time."""
    if clock:
        try:
            return date_ticks(begin, end, width_of("Wed 28 Mar ") / scale, clock)
        except OverflowError:  # past the year 9999
            pass
    step = 1 / TICKS_PER_UNIT
    while step * scale < width_of(f"{end:,.{max(0, -floor(log10(step)))}f}0000"):
        step = round_step(1.5 * step)
    return [Tick(n * step, format_number(n * step)) for n in range(ceil(begin / step), floor(end / step) + 1)]


def one_line_ticks(begin: float, end: float, least_step: float, clock: Clock) -> dict[float, str]:
    """For an axis with no room for a second line, where an hour needs its weekday."""
    return {
        time: f"{DAYS[clock.date_at(time).weekday()].title()} {label}" if ":" in label else label
        for time, label, _ in date_ticks(begin, end, least_step, clock)
    }


def round_step(least: float) -> float:
    power = 10.0 ** floor(log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least)


def day_name(date: datetime) -> str:
    return f"{DAYS[date.weekday()].title()} {date.day} {QLocale.c().monthName(date.month)[:3]}"


def date_ticks(begin: float, end: float, least_step: float, clock: Clock) -> list[Tick]:
    least = least_step * SECONDS_PER_UNIT[clock.unit]
    seconds = next((step for step in _CLOCK_STEPS if step >= least), 0) or _WEEK * round_step(max(1, least / _WEEK))
    step, last = timedelta(seconds=seconds), clock.date_at(end)
    # The first day of the calendar is a Monday, so steps of weeks fall on Mondays.
    date = datetime.min - (datetime.min - clock.date_at(begin)) // step * step
    found, shown = [], ""
    while date <= last:
        day = day_name(date)
        hour = date.time().isoformat("seconds" if seconds < _MINUTE else "minutes")
        label, context = (hour, day) if seconds < _DAY else (day, str(date.year))
        found.append(Tick(clock.time_at(date), label, "" if context == shown else context))
        date, shown = date + step, context
    return found
