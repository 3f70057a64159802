"""Turns the texts of cells into the next shop."""

from collections.abc import Mapping
from typing import Any

from ossp_engine import InputError, Shop
from ossp_engine.model.units import round_number
from ossp_gui.editors.sheet import Cell, Sheet


def read_entries(sheet: Sheet, texts: Mapping[Cell, str], decimal_mark: str) -> tuple[Shop, str]:
    """The shop and a notice of any rounding. Cells that cannot be edited are passed over."""
    values: dict[Cell, Any] = {}
    rounded = []
    for cell, text in texts.items():
        if not sheet.is_editable(*cell):
            continue
        column = sheet.columns[cell[1]]
        try:
            value = column.kind.parse(text, sheet.shop, decimal_mark)
        except InputError as error:
            raise InputError(f"{sheet.cell_name(*cell)}: {error}.") from None
        if isinstance(value, float) and round_number(value) != value:
            value = round_number(value)
            rounded.append(cell)
        values[cell] = column.blank if value is None else value
    notice = ""
    if rounded:
        others = f" and {len(rounded) - 1:,} more" if len(rounded) > 1 else ""
        notice = f"Rounded to three decimals: {sheet.cell_name(*rounded[0])}{others}."
    return sheet.with_values(values), notice
