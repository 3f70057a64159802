"""Tells a table from benchmark text, whatever the file is called."""

import re
from contextlib import suppress

from ossp_engine.files.tables.delimited import likely_separator
from ossp_engine.files.tables.headings import meaning
from ossp_engine.files.tables.kinds import Kind, kind_of
from ossp_engine.files.text import decode
from ossp_engine.model.problems import InputError

_SAMPLE_BYTES = 20_000
_LINES = 100
_SPACED_NUMBERS = re.compile(r"[\d.,]+( +[\d.,]+){2,}")
_NOT_DATA = ("#", "//", "%")


def is_table(data: bytes, *, is_named_so: bool) -> bool:
    with suppress(InputError):
        text = decode(data[:_SAMPLE_BYTES], fallback="latin-1")
        return text.lstrip().startswith("<") or _is_table(text, is_named_so)
    return is_named_so


def _is_table(text: str, is_named_so: bool) -> bool:
    separator = likely_separator(text)
    lines = [line for line in text.split("\n") if line.strip() and not line.lstrip().startswith(_NOT_DATA)][:_LINES]
    lines = [re.split(r" #| //", line)[0] for line in lines]
    rows = [line.rstrip().split(separator) for line in lines if separator in line.strip()]
    if not rows or 2 * sum(bool(_SPACED_NUMBERS.fullmatch(line.strip())) for line in lines) > len(lines):
        return False
    if is_named_so or text.lower().startswith("sep="):
        return True
    has_heading = any(meaning(cell.strip(' "')) in ("job", "part", "machine") for cell in rows[0])
    if separator != "\t":
        return 2 * len(rows) > len(lines) or (has_heading and len(rows) > 1 and len(rows[0]) == len(rows[1]))
    # Benchmarks use tabs too, but have no names, no gaps, and no heading over each column of times.
    with_text = [row for row in rows if Kind.TEXT in map(kind_of, row)]
    widest = max(map(len, rows))
    is_headed = (
        rows[0] in with_text
        and (has_heading or len(rows[0]) == widest)
        and "jobs" not in rows[0][0].lower().split()[1:]
    )
    has_gaps = any("" in "\t".join(row).strip().split("\t") for row in rows)
    return is_headed or has_gaps or 2 * len(with_text) > len(rows)
