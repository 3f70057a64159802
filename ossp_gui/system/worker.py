"""Runs slow work off the window's thread."""

import ctypes
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from threading import Event
from typing import Any

from PySide6.QtCore import QObject, QThread

from ossp_engine import InputError, NoPlanError

_NICENESS = 10
_SWITCH_SECONDS = 0.0005
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # from malloc.h
_SPARE_BYTES = 2**21
_C_LIBRARY: Any = ctypes.CDLL(None) if sys.platform == "linux" else None


class Worker(QThread):
    """Calls `work(self)`, which reports through `report` and ends soon after `stop` is set.

    Only the `latest` report is kept, for the window to poll: signals would queue up behind a slow repaint.
    When the thread has finished, it holds either a `result` or an `error`. The owner deals with the errors that it
    has `expected`; any other has already gone to `sys.excepthook`, like one on the window's thread.
    """

    def __init__(
        self,
        work: Callable[["Worker"], Any],
        parent: QObject,
        expected: tuple[type[BaseException], ...] = (InputError, NoPlanError),
    ) -> None:
        super().__init__(parent)
        self.stop = Event()
        self.latest: Any = None
        self.result: Any = None
        self.error: BaseException | None = None
        self._work, self.expected = work, expected

    def report(self, progress: Any) -> None:
        self.latest = progress

    def run(self) -> None:
        _give_way_to_the_window()
        try:
            self.result = self._work(self)
        except BaseException as error:  # a panic in a library written in Rust is no Exception
            self.error = error
            if not isinstance(error, self.expected):
                sys.excepthook(type(error), error, error.__traceback__)
        _hand_back_memory()


def _give_way_to_the_window() -> None:
    """A search fills every core, and painting lets go of Python's lock hundreds of times: it must get both back soon.

    On Linux a thread has its own niceness, which those that it starts inherit. Windows favours the window by itself.
    """
    sys.setswitchinterval(_SWITCH_SECONDS)
    if sys.platform == "linux":
        with suppress(OSError):
            os.nice(_NICENESS)


def _hand_back_memory() -> None:
    """glibc has a heap for each thread, and keeps what is freed in them: over days, the most that each ever held."""
    if trim := getattr(_C_LIBRARY, "malloc_trim", None):
        # Left to itself, it raises these two until each heap may end in 64 MB that no trimming reaches.
        for option in _M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD:
            _C_LIBRARY.mallopt(option, _SPARE_BYTES)
        trim(ctypes.c_size_t(0))


def end_workers(owner: QObject) -> None:
    """Stop every worker below `owner` and wait for it: destroying a running thread would crash."""
    workers = owner.findChildren(Worker)
    for worker in workers:
        worker.stop.set()
    for worker in workers:
        worker.wait()
