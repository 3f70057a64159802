"""Rows as a CSV file that a spreadsheet opens correctly, with text kept as text."""

import csv
import io
import re
from collections.abc import Iterable

Cell = str | float | None

_FORMULA_STARTS = ("=", "+", "-", "@")
_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2},\d{3}")


def csv_bytes(rows: Iterable[Iterable[Cell]], decimal_mark: str = ".") -> bytes:
    """UTF-8 with the mark that Excel needs. With a decimal comma, semicolons separate the cells."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";" if decimal_mark == "," else ",")
    writer.writerows([_spelled(cell, decimal_mark) for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig", "replace")


def _spelled(cell: Cell, decimal_mark: str) -> str:
    if cell is None:
        return ""
    if isinstance(cell, str):
        return f"'{cell}" if cell.lstrip().startswith(_FORMULA_STARTS) else cell
    text = f"{cell:.15g}".replace(".", decimal_mark)
    return text + "0" if _LIKE_THOUSANDS.fullmatch(text) else text  # 5,0010 cannot be taken for 5001
