"""How each kind of value is shown in a cell and read back from what was typed."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QLocale

from ossp_engine import InputError, Shop
from ossp_engine.files.numbers import parse_number
from ossp_engine.model.clock import SECONDS_PER_UNIT
from ossp_engine.model.limits import MAX_HORIZON, MAX_TIME


@dataclass(frozen=True)
class CellKind:
    """`parse(text, shop, decimal_mark)` gives None for an empty cell, and raises `InputError` with the cause."""

    show: Callable[[Any, Shop], str]
    parse: Callable[[str, Shop, str], Any]
    is_text: bool = False


def local_mark() -> str:
    return "," if QLocale().decimalPoint() == "," else "."


def local_number(value: float) -> str:
    """Without thousands separators, so that a spreadsheet on this PC reads it back."""
    text = f"{value:.15g}"
    return text.replace(".", local_mark()) if "." in text else text


def numbers_in(values: Iterable[Any]) -> list[float]:
    """Passes over empty cells, and the text that a half-finished shop's file may hold in place of a number."""
    return [value for value in values if value and not isinstance(value, str)]


def _parse_number(text: str, shop: Shop, mark: str) -> float | None:
    unit = shop.clock.unit if shop.clock and shop.clock.unit in SECONDS_PER_UNIT else "minute"
    value = parse_number(text, mark, unit)
    # A value that is merely too large is taken and marked, but one this large could not be saved and reopened.
    if value is not None and abs(value) > MAX_HORIZON:
        raise InputError(f"{value:g} is far beyond the limit of {MAX_TIME:,}")
    return value


NAME = CellKind(lambda value, shop: value, lambda text, shop, mark: " ".join(text.splitlines()).strip(), is_text=True)
NUMBER = CellKind(lambda value, shop: value if isinstance(value, str) else local_number(value), _parse_number)
