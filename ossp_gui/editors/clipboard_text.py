"""The tab-separated text in which spreadsheets exchange cells."""

import csv
import io
from collections.abc import Iterable

from ossp_engine import InputError

_FORMULA_STARTS = tuple("=+-@")


def write_block(rows: Iterable[Iterable[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, "excel-tab", lineterminator="\n").writerows(rows)
    return text.getvalue()


def as_text(name: str) -> str:
    """Keeps a spreadsheet from running a name as a formula; `read_block` takes the mark off again."""
    return f"'{name}" if name.startswith(_FORMULA_STARTS) else name


def read_block(text: str) -> list[list[str]]:
    """Rows of equal length; none for an empty clipboard."""
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), "excel-tab", strict=True))
    except csv.Error:
        # Spreadsheets leave a quotation mark as it is unless its cell holds a line break.
        rows = [line.split("\t") for line in text.splitlines()]
    if any("\0" in cell for row in rows for cell in row):
        raise InputError("The clipboard holds no table.")
    width = max([1, *map(len, rows)])
    return [[_unmarked(cell) for cell in row] + [""] * (width - len(row)) for row in rows]


def _unmarked(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(_FORMULA_STARTS) else cell
