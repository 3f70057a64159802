"""Results go to standard output and all else to standard error, whatever those are connected to."""

import errno
import io
import os
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TextIO

from ossp_engine.model.problems import InputError

# A name from a file must not steer the terminal.
_NO_CONTROLS = {code: " " for code in (*range(32), *range(127, 160)) if chr(code) != "\n"}


def prepare() -> None:
    """Escape the characters that a console cannot show."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def show(text: str) -> None:
    error = _send(sys.stdout, text + "\n")
    # A reader that has seen enough is no fault. Windows reports its closed pipe as EINVAL.
    if error and error.errno not in (errno.EPIPE, errno.EINVAL):
        raise InputError(f"Standard output cannot be written: {error.strerror}.")


def tell(text: str) -> None:
    _send(sys.stderr, text + "\n")


def tell_notices(notices: Iterable[str]) -> None:
    for notice in notices:
        tell(f"Notice: {notice}")


def flush() -> None:
    for stream in (sys.stdout, sys.stderr):
        _send(stream, "")


def table(rows: Sequence[Sequence[str]]) -> list[str]:
    """Indented lines in columns: the first to the left, the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(["", row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip() for row in rows]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _send(stream: TextIO | None, text: str) -> OSError | None:
    if stream is None:  # a program started without a console
        return None
    try:
        stream.write(text.translate(_NO_CONTROLS))
        stream.flush()
    except OSError as error:
        # Python flushes once more on exit, which must find somewhere to write.
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        return error
    return None
