"""Turns the texts of cells into the next shop."""

from collections.abc import Mapping
from typing import Any

from ossp_engine import InputError, Shop
from ossp_engine.model.units import round_number
from ossp_gui.editors.sheet import Cell, Sheet


def read_entries(sheet: Sheet, texts: Mapping[Cell, str], decimal_mark: str) -> tuple[Shop, str]:
    """The shop and a notice of what was rounded or left out. Cells that cannot be edited are passed over."""
    values: dict[Cell, Any] = {}
    rounded, unused = [], []
    for cell, text in texts.items():
        column = sheet.columns[cell[1]]
        if not sheet.is_editable(*cell):
            if column.kind.is_moment and text.strip():
                unused.append(cell)
            continue
        try:
            value = column.kind.parse(text, sheet.shop, decimal_mark)
        except InputError as error:
            raise InputError(f"{sheet.cell_name(*cell)}: {error}.") from None
        if isinstance(value, float) and round_number(value) != value:
            value = round_number(value)
            rounded.append(cell)
        values[cell] = column.blank if value is None else value
    notices = (
        _notice(sheet, "Rounded to three decimals", rounded),
        _notice(sheet, "Left out, as the job has no work there", unused),
    )
    return sheet.with_values(values), " ".join(filter(None, notices))


def _notice(sheet: Sheet, what: str, cells: list[Cell]) -> str:
    others = f" and {len(cells) - 1:,} more" if len(cells) > 1 else ""
    return f"{what}: {sheet.cell_name(*cells[0])}{others}." if cells else ""
