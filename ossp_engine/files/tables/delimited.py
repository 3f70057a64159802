"""Splits CSV and its kin into cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

from ossp_engine.files.options import SEPARATORS
from ossp_engine.files.tables.cells import Cell, Sheet, require_extent
from ossp_engine.model.problems import InputError

_DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
# How programs keep a spreadsheet from calculating a cell: '=Rush and ="00417".
_GUARDED = re.compile(r"""'(?='*\s*[=+\-@]|'*[\t\n])(.*)|="([^"]*)\"""", re.DOTALL)
_SAMPLE = 50_000


def split_text(text: str, separator: str | None) -> tuple[Sheet, str]:
    """The sheet and the separator. A `sep=` line is no row, just as in Excel."""
    if declared := _DECLARED.match(text):
        text, separator = text[declared.end() :], separator or declared[1]
    separator = SEPARATORS.get(separator or "", separator) or likely_separator(text)
    if len(separator) != 1 or separator in '"\r\n':
        raise InputError(f"The separator must be one character, or one of {', '.join(SEPARATORS)}.")
    lines = text.count("\n")
    require_extent(lines, lines + text.count(separator))
    is_guarded = "'" in text or "=" in text
    sheet = Sheet("", [[*map(_unguarded, row)] if is_guarded else [*row] for row in _rows(text, separator)])
    sheet.lengths = [len(row) for row in sheet.rows]
    sheet.put({})
    return sheet, separator


def likely_separator(text: str) -> str:
    """The one that splits most lines, and most evenly. The comma loses a tie, as it is also a decimal mark."""

    def evenness(separator: str) -> int:
        widths: Counter[int] = Counter()
        with suppress(csv.Error):
            widths.update(len(row) for row in _reader(text[:_SAMPLE], separator, strict=False) if len(row) > 1)
        return widths.total() + max(widths.values(), default=0)

    return max(SEPARATORS.values(), key=evenness)


def _reader(text: str, separator: str, *, strict: bool) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=separator != " ", strict=strict)


def _rows(text: str, separator: str) -> list[list[str]]:
    rows: list[list[str]] = []
    try:
        rows.extend(_reader(text, separator, strict=True))
    except csv.Error:
        # Text after a closing quote does no harm, unless the quotes have swallowed rows.
        with suppress(csv.Error):
            loose = list(_reader(text + "\n", separator, strict=False))
            if not any("\n" in cell for row in loose[len(rows) :] for cell in row):
                return loose
        raise InputError(f"Row {len(rows) + 1} has a quote that is never closed, or an overlong cell.") from None
    return rows


def _unguarded(cell: str) -> Cell:
    guarded = cell[:1] in "'=" and _GUARDED.fullmatch(cell)
    return guarded[1] or guarded[2] if guarded else cell
