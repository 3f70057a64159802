"""How each kind of value is shown in a cell and read back from what was typed."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QLocale

from ossp_engine import InputError, Shop
from ossp_engine.files.numbers import parse_number
from ossp_engine.model.calendar_edits import usable_clock
from ossp_engine.model.limits import MAX_HORIZON, MAX_TIME

_YES = ("yes", "y", "true", "1", "x", "✓")
_NO = ("no", "n", "false", "0", "-", "")


@dataclass(frozen=True)
class CellKind:
    """`parse(text, shop, decimal_mark)` gives None for an empty cell, and raises `InputError` with the cause."""

    show: Callable[[Any, Shop], str]
    parse: Callable[[str, Shop, str], Any]
    is_text: bool = False
    is_moment: bool = False


def local_mark() -> str:
    return "," if QLocale().decimalPoint() == "," else "."


def local_number(value: float) -> str:
    """Without thousands separators, so that a spreadsheet on this PC reads it back."""
    text = f"{value:.15g}"
    return text.replace(".", local_mark()) if "." in text else text


def numbers_in(values: Iterable[Any]) -> list[float]:
    """Passes over empty cells, and the text that a half-finished shop's file may hold in place of a number."""
    return [value for value in values if value and not isinstance(value, str)]


def unit_of(shop: Shop) -> str:
    """For headers; empty in a shop without a clock, whose unit is the planner's own."""
    clock = usable_clock(shop)
    return f"{clock.unit}s" if clock else ""


def _parse_number(text: str, shop: Shop, mark: str) -> float | None:
    clock = usable_clock(shop)
    value = parse_number(text, mark, clock.unit if clock else "minute")
    # A value that is merely too large is taken and marked, but one this large could not be saved and reopened.
    if value is not None and abs(value) > MAX_HORIZON:
        raise InputError(f"{value:g} is far beyond the limit of {MAX_TIME:,}")
    return value


def _parse_factor(text: str, shop: Shop, mark: str) -> float | None:
    if ":" in text:
        raise InputError(f"“{text.strip()}” is not a number")
    return _parse_number(text, shop, mark)


def _parse_yes_no(text: str, shop: Shop, mark: str) -> bool:
    word = text.strip().casefold()
    if word not in (*_YES, *_NO):
        raise InputError(f"“{text.strip()[:40]}” is neither yes nor no")
    return word in _YES


NAME = CellKind(lambda value, shop: value, lambda text, shop, mark: " ".join(text.splitlines()).strip(), is_text=True)
NUMBER = CellKind(lambda value, shop: value if isinstance(value, str) else local_number(value), _parse_number)
FACTOR = CellKind(NUMBER.show, _parse_factor)
YES_NO = CellKind(lambda value, shop: "yes" if value else "no", _parse_yes_no)
