"""Weekdays and times of day as the text of a cell."""

import re
from datetime import time
from itertools import groupby

from ossp_engine import InputError, Shop
from ossp_engine.files.dates import moment_of, parse_date
from ossp_engine.model.clock import DAYS
from ossp_gui.editors.cell_kinds import CellKind

_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_GROUPS = {"daily": DAYS, "all": DAYS, "every day": DAYS, "weekdays": DAYS[:5], "weekend": DAYS[5:]}


def weekday_of(word: str) -> int | None:
    """0 for Monday, which may be cut as short as Mo."""
    word = word.strip(" .").lower()
    return next((index for index, name in enumerate(_NAMES) if len(word) > 1 and name.startswith(word)), None)


def days_text(days: tuple[str, ...]) -> str:
    parts = []
    for is_worked, group in groupby(DAYS, days.__contains__):
        if is_worked:
            run = [day.title() for day in group]
            parts += [f"{run[0]}–{run[-1]}"] if len(run) > 2 else run
    return ", ".join([*parts, *(str(day) for day in days if day not in DAYS)])


def _parse_days(text: str, shop: Shop, mark: str) -> tuple[str, ...] | None:
    plain = re.sub(r"\s*(?:[-–—]|\bto\b)\s*", "-", text.strip().lower())
    if plain in _GROUPS:
        return _GROUPS[plain]
    days: set[int] = set()
    for part in re.findall(r"[^\s,;/+&]+", plain.replace(" and ", " ")):
        ends = [weekday_of(word) for word in part.split("-")]
        first, last = ends[0], ends[-1]
        if first is None or last is None or len(ends) > 2:
            raise InputError(f"“{text.strip()[:40]}” is not days such as Mon-Fri or Mon, Wed, Sat")
        days.update((first + step) % 7 for step in range((last - first) % 7 + 1))
    return tuple(DAYS[day] for day in sorted(days)) or None


def _parse_time(text: str, shop: Shop, mark: str) -> time | None:
    if not (plain := text.strip()):
        return None
    if digits := re.fullmatch(r"(\d\d?)(\d\d)?h?", plain):
        plain = f"{digits[1]}:{digits[2] or '00'}"
    try:
        return moment_of(parse_date(f"2000-01-01 {plain}"), is_end=False).time()
    except InputError:
        raise InputError(f"“{text.strip()[:40]}” is not a time of day such as 6:00 or 14:30") from None


WEEKDAYS = CellKind(lambda days, shop: days_text(days), _parse_days, is_text=True)
TIME_OF_DAY = CellKind(lambda at, shop: at.isoformat("seconds" if at.second else "minutes"), _parse_time)
