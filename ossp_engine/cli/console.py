"""The terminal: results on standard output; notices and a progress bar on standard error; Ctrl+C."""

import errno
import io
import os
import signal
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from threading import Event, Thread, current_thread, main_thread
from typing import TextIO

from ossp_engine.model.problems import InputError
from ossp_engine.model.run import Progress
from ossp_engine.model.units import format_number

# A name from a file must not steer the terminal.
_NO_CONTROLS = {code: " " for code in (*range(32), *range(127, 160)) if chr(code) != "\n"}


def prepare() -> None:
    """A file or a pipe gets UTF-8, unless PYTHONIOENCODING says otherwise. What a console cannot show is escaped."""
    is_chosen = os.environ.get("PYTHONIOENCODING") and not sys.flags.ignore_environment
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if is_chosen or stream.isatty() else "utf-8", errors="backslashreplace")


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


@contextmanager
def stop_on_interrupt() -> Iterator[Event]:
    """An event that Ctrl+C sets in place of ending the program."""
    stop = Event()

    def request_stop(*_: object) -> None:
        # The interrupted thread may be holding the event's lock.
        Thread(target=stop.set).start()

    signals = (signal.SIGINT, signal.SIGTERM) if current_thread() is main_thread() else ()
    handlers = {number: signal.signal(number, request_stop) for number in signals}
    try:
        yield stop
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)


@contextmanager
def progress_bar() -> Iterator[Callable[[Progress], None] | None]:
    """A callback that draws the bar, or None where standard error is no terminal."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    from tqdm import tqdm

    layout = "{percentage:3.0f}%|{bar:20}| {elapsed} {desc}"
    with tqdm(total=1, bar_format=layout, leave=False, dynamic_ncols=True) as bar:

        def draw(progress: Progress) -> None:
            bar.n = progress.fraction or 0
            bar.set_description_str(_caption(progress))

        yield draw


def _caption(progress: Progress) -> str:
    run = progress.run
    if run is None or not run.plans:
        return progress.stage
    figures = f"makespan {format_number(run.plan.makespan)}, tardiness {format_number(run.plan.tardiness)}"
    plans = f" ({len(run.plans)} plans)" if len(run.plans) > 1 else ""
    return f"{figures}{plans} - {progress.stage}"
