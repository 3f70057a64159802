"""How each kind of value is shown in a cell and read back from what was typed."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from functools import partial
from typing import Any

from ossp_engine import InputError, Shop
from ossp_engine.files.dates import is_date, may_be_serial, moment_of, parse_date
from ossp_engine.files.numbers import cell_number, parse_number
from ossp_engine.files.shift_text import weekday_of
from ossp_engine.files.tables.durations import SHORT_TIME, Amounts, amounts, has_colons
from ossp_engine.model.calendar_edits import counted_in
from ossp_engine.model.clock import SECONDS_PER_UNIT, Clock, day_ending_at
from ossp_engine.model.limits import MAX_HORIZON, MAX_TIME
from ossp_engine.model.shop import usable_clock
from ossp_gui.widgets.fields import local_number, nearest_date

_YES = ("yes", "y", "true", "1", "x", "✓")
_NO = ("no", "n", "false", "0", "-", "")
_TIME = r"\d\d?:\d\d(?::\d\d)?(?:\s*[ap]\.?m\.?)?|\d\d?\s*[ap]\.?m\.?"
_DAY_AND_TIME = re.compile(rf"(.*?)(?:[\s,]+({_TIME}))?", re.IGNORECASE | re.DOTALL)
_NUMBER = re.compile(r"[+-].*|[\d.,' ]*\d")
_DAY_DOT_MONTH = re.compile(r"\d\d?\.\d\d?")
_LONGEST = 60
NO_FAMILY = "(none)"


@dataclass(frozen=True)
class CellKind:
    """`parse(text, shop, decimal_mark)` gives None for an empty cell, and raises `InputError` with the cause."""

    show: Callable[[Any, Shop], str]
    parse: Callable[[str, Shop, str], Any]
    is_text: bool = False
    is_moment: bool = False


def numbers_in(values: Iterable[Any]) -> list[float]:
    """Passes over empty cells, and the text that a half-finished shop's file may hold in place of a number."""
    return [value for value in values if value and not isinstance(value, str)]


def unit_of(shop: Shop) -> str:
    """For headers; empty in a shop without a clock, whose unit is the planner's own."""
    clock = usable_clock(shop)
    return f"{clock.unit}s" if clock else ""


def states_unit(text: str) -> bool:
    """Whether it is a duration such as 1:30 or 1.5h, and not a bare number."""
    return has_colons(text.strip()) or bool(_amounts(text))


def _amounts(text: str) -> Amounts:
    """In a cell for a time, 5m is no length. A bare h:mm or h:mm:ss is left to `parse_number`."""
    text = text.strip().lower()
    if short := SHORT_TIME.fullmatch(text):
        return [(short[1], "minute")]
    return amounts(text) if any(map(str.isalpha, text)) else []


def _parse_number(text: str, shop: Shop, mark: str) -> float | None:
    unit = counted_in(shop)
    value: float | None
    if parts := _amounts(text):
        if any(own not in SECONDS_PER_UNIT for _, own in parts):
            raise InputError(f"“{text.strip()}” may mean working days or whole days: give it in hours")
        seconds = sum((parse_number(number, mark) or 0) * SECONDS_PER_UNIT[own] for number, own in parts)
        value = cell_number(seconds / SECONDS_PER_UNIT[unit])
    else:
        value = parse_number(text, mark, unit)
    # A value that is merely too large is taken and marked, but one this large could not be saved and reopened.
    if value is not None and abs(value) > MAX_HORIZON:
        raise InputError(f"{value:g} is far beyond the limit of {MAX_TIME:,}")
    return value


def _parse_factor(text: str, shop: Shop, mark: str) -> float | None:
    if ":" in text or states_unit(text):
        raise InputError(f"“{text.strip()}” is not a number")
    return _parse_number(text, shop, mark)


def _parse_yes_no(text: str, shop: Shop, mark: str) -> bool:
    word = text.strip().casefold()
    if word not in (*_YES, *_NO):
        raise InputError(f"“{text.strip()[:40]}” is neither yes nor no")
    return word in _YES


def _parse_family(text: str, shop: Shop, mark: str) -> str | None:
    """An empty cell says nothing, whereas "" is the family of work that has none."""
    name = NAME.parse(text, shop, mark)
    return "" if name == NO_FAMILY else name or None


NAME = CellKind(lambda value, shop: value, lambda text, shop, mark: " ".join(text.splitlines()).strip(), is_text=True)
FAMILY = CellKind(lambda value, shop: value or NO_FAMILY, _parse_family, is_text=True)
NUMBER = CellKind(lambda value, shop: value if isinstance(value, str) else local_number(value), _parse_number)
FACTOR = CellKind(NUMBER.show, _parse_factor)
YES_NO = CellKind(lambda value, shop: "yes" if value else "no", _parse_yes_no)


def clock_from_now(shop: Shop) -> Clock | None:
    """For dates that leave something out: in a shop that has run for weeks, Tue is not its first Tuesday."""
    clock = usable_clock(shop)
    return clock and replace(clock, start=nearest_date(clock, max(0, sum(numbers_in([shop.now])))))


def full_date(text: str, clock: Clock | None) -> str | None:
    """The text as a date that has a year, or None if it is no date.

    With a clock, Tue 14:00 is the first Tuesday from the start on, and 2 Mar gets the start's year.
    """
    text = text.strip()
    if is_date(text):
        return text
    if clock is None or len(text) > _LONGEST or _NUMBER.fullmatch(text) or not (parts := _DAY_AND_TIME.fullmatch(text)):
        return None
    day, hour = parts[1], parts[2] or ""
    if (weekday := weekday_of(day)) is not None:
        whole = f"{clock.start.date() + timedelta((weekday - clock.start.weekday()) % 7)} {hour}"
    else:
        whole = f"{day} {clock.start.year} {hour}"
    return whole.strip() if is_date(whole.strip()) else None


def read_date(text: str, clock: Clock, order: str | None = None) -> date | None:
    """None if the text is no date. A date without a year is the one nearest to the start."""
    whole = full_date(text, clock)
    if whole is None:
        return None
    day = parse_date(whole, order)
    if not is_date(text):
        years = round((clock.start - moment_of(day, is_end=False)).days / 365)
        with suppress(ValueError):  # 29 February
            day = day.replace(year=day.year + years)
    return day


def _show(value: Any, shop: Shop, is_exact: bool = False) -> str:
    """Year first, which a spreadsheet reads whatever the PC's language. A shop of hours shows whole minutes."""
    if (clock := usable_clock(shop)) and not isinstance(value, str):
        with suppress(OverflowError, ValueError):
            exact = clock.date_at(value)
            minute = (exact + timedelta(seconds=30)).replace(second=0, microsecond=0)
            if clock.time_at(minute) == value or (clock.unit == "hour" and not is_exact):
                return minute.isoformat(" ", "minutes")
            return (exact + timedelta(milliseconds=500)).isoformat(" ", "seconds")
    return NUMBER.show(value, shop)


def _show_due(value: Any, shop: Shop) -> str:
    day = None if isinstance(value, str) else day_ending_at(value, usable_clock(shop))
    return str(day) if day else _show(value, shop, is_exact=True)


def _parse(text: str, shop: Shop, mark: str, is_end: bool) -> float | None:
    clock, text = usable_clock(shop), text.strip()
    if clock is None:
        return NUMBER.parse(text, shop, mark)
    if day := read_date(text, clock_from_now(shop) or clock):
        return clock.time_at(moment_of(day, is_end=is_end))
    if re.fullmatch(_TIME, text, re.IGNORECASE):
        raise InputError(f"“{text}” needs a day, as in Tue {text}")
    if _amounts(text):
        raise InputError(f"“{text}” needs a day if it is a time of day; type +{text} for that long after the start")
    try:
        value: float | None = NUMBER.parse(text.removeprefix("+"), shop, mark)
    except InputError:
        example = datetime.combine(clock.start, time(14))
        raise InputError(f"“{text[:_LONGEST]}” is not a date such as {example:%Y-%m-%d %H:%M} or Tue 14:00") from None
    if value is not None and not text.startswith("+") and _may_be_date(text, value, clock):
        raise InputError(f"“{text}” may be a date or a number: give the full date, or +{text} for {clock.unit}s")
    return value


def _may_be_date(text: str, value: float, clock: Clock) -> bool:
    """2.3 may be 2 March, and a spreadsheet's unformatted dates are days since 1900."""
    if _DAY_DOT_MONTH.fullmatch(text):
        return is_date(f"{text}.{clock.start.year}")
    return may_be_serial(value, clock.start)


# A day without a time begins at 0:00, and as an end it lasts until 24:00.
BEGINNING = CellKind(_show, partial(_parse, is_end=False), is_moment=True)
ENDING = CellKind(_show, partial(_parse, is_end=True), is_moment=True)
DUE = replace(ENDING, show=_show_due)
