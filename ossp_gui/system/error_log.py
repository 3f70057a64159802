"""The log of unexpected errors, which all windows share. Nothing here raises, and no console is needed."""

import faulthandler
import os
import platform
import re
import sys
import traceback
from collections import deque
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from threading import RLock

from ossp_engine import __version__
from ossp_engine.files.disk import state_folder

MOST_BYTES = 400_000

_LONGEST_ENTRY = 20_000
_HEADING = "\n== "
# On Windows faulthandler also notes exceptions that are then handled, as those of the file dialog are.
_CRASH = re.compile(r"Fatal Python error|Windows fatal exception: (?!code 0x[0-8e])")

_unwritten: deque[str] = deque(maxlen=MOST_BYTES // _LONGEST_ENTRY)
_writing = RLock()


def log_file() -> Path:
    return state_folder() / "errors.log"


def record(error: BaseException) -> None:
    _add("".join(traceback.format_exception(error)), datetime.now())


def is_complete() -> bool:
    """Whether the file has every entry. Those that it could not take last as long as the process."""
    return not _unwritten


def read() -> str:
    return (_text_of(log_file()) + "".join(_unwritten)).strip()


def watch_for_crashes() -> bool:
    """Whether a process has crashed since the last start. Its report then moves into the log.

    A crashing process can only write to a file that is already open, which would keep the log from being cut short.
    """
    path = state_folder() / "crash.log"
    report = _text_of(path)
    has_crashed = bool(_CRASH.search(report))
    with suppress(OSError):
        if has_crashed:
            _add(report, datetime.fromtimestamp(path.stat().st_mtime))
        path.parent.mkdir(parents=True, exist_ok=True)
        file = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_APPEND | os.O_TRUNC, 0o600)
        # After a handled exception the other threads run on, and reading their stacks could itself crash.
        faulthandler.enable(file, all_threads=sys.platform != "win32")
    return has_crashed


def _add(report: str, when: datetime) -> None:
    if len(report) > _LONGEST_ENTRY:
        report = f"{report[: _LONGEST_ENTRY // 2]}\n…\n{report[-_LONGEST_ENTRY // 2 :]}"
    versions = f"OSSP Planner {__version__}, Python {platform.python_version()}, {sys.platform}"
    entry = f"{_HEADING}{when:%Y-%m-%d %H:%M:%S}, {versions}\n{report}".encode("utf-8", "backslashreplace")
    with _writing:
        try:
            _append(log_file(), entry)
        except OSError:
            _unwritten.append(entry.decode("utf-8"))
    if sys.stderr:
        with suppress(OSError, ValueError):
            sys.stderr.write(report)


def _append(path: Path, entry: bytes) -> None:
    """A full log loses its older half in place: Windows renames no file that another program is reading."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a+b") as file:
        if (size := file.seek(0, os.SEEK_END)) + len(entry) > MOST_BYTES:
            file.seek(max(0, size - MOST_BYTES // 2))
            _, heading, newer = file.read().partition(_HEADING.encode())
            file.truncate(0)
            file.write(heading + newer)
        file.write(entry)


def _text_of(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return file.read(MOST_BYTES).decode("utf-8", "replace")
    except OSError:
        return ""
