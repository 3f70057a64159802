"""Finds the columns in which an ERP export gives each row's unit of time."""

import re

from ossp_engine.files.tables.headings import unit_named
from ossp_engine.files.tables.roles import Column, having

_HEADING = re.compile(r"\b(?:uom|u/?m|jm|me|un|unit[eéà]?|unidade?|jednostka|eenheid)\b|einh", re.IGNORECASE)


def unit_in(text: str) -> str | None:
    """In a column of units, H is no name."""
    return unit_named(text.lower())


def unit_columns(columns: list[Column]) -> dict[int, Column]:
    """For each column of times, by index, the next column of units to its right, else the last one to its left."""
    found = [column for column in having(columns, "ignore") if column.reason and _holds_units(column)]
    return {
        times.index: next((column for column in found if column.index > times.index), found[-1])
        for times in having(columns, "time", "setup")
        if found
    }


def _holds_units(column: Column) -> bool:
    """Letters alone, such as H and S, may be any code, so they need a heading that says so."""
    units = [text for text in column.sample if unit_in(text)]
    if _HEADING.search(column.heading):
        return bool(units)
    return 2 * len(units) > len(column.sample) and any(len(text) > 1 for text in units)
