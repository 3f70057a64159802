"""Splits benchmark text into its lines of numbers, setting comments and headings aside."""

import re
from typing import NamedTuple

from ossp_engine.model.limits import MAX_BENCHMARK_NUMBERS
from ossp_engine.model.problems import InputError

_COMMENT = re.compile(r"#|//|^\s*%")
_NUMBER = re.compile(r"\*?[-+]?(\d{1,30}(\.\d{0,30})?|\.\d{1,30})([eE][-+]?\d\d?)?", re.ASCII)


class Line(NamedTuple):
    """`heading` is the text between this line and the numbers before it."""

    number: int
    values: list[float]
    heading: str


def number_lines(text: str) -> tuple[list[Line], list[str]]:
    """The lines of numbers, and a notice for each skipped line that might have held data."""
    if len(text.split(maxsplit=MAX_BENCHMARK_NUMBERS)) > MAX_BENCHMARK_NUMBERS:
        raise InputError(f"The file holds more than the limit of {MAX_BENCHMARK_NUMBERS:,} numbers and words.")
    lines: list[Line] = []
    notices, heading = [], ""
    for number, content in enumerate(text.split("\n"), 1):
        words = _COMMENT.split(content, maxsplit=1)[0].split() if content else None
        if not words:
            continue
        others = [word for word in words if not _NUMBER.fullmatch(word)]
        if not others:
            lines.append(Line(number, list(map(_value, words)), heading))
            heading = ""
        elif others[0] != words[0] or words[0][0].isdigit() or 2 * len(others) <= len(words):
            raise InputError(f"Line {number}: {others[0][:30]!r} is not a number.")
        else:
            heading = " ".join(words)
            if len(others) < len(words):
                notices.append(f"Line {number} is taken for a title and skipped.")
    return lines, notices


def _value(word: str) -> float:
    """A star marks a proven bound."""
    value = float(word.removeprefix("*"))
    return int(value) if value.is_integer() else value
