"""Runs slow work off the window's thread."""

from collections.abc import Callable
from threading import Event
from typing import Any

from PySide6.QtCore import QObject, QThread


class Worker(QThread):
    """Calls `work(self)`, which reports through `report` and ends soon after `stop` is set.

    Only the `latest` report is kept, for the window to poll: signals would queue up behind a slow repaint.
    When the thread has finished, it holds either a `result` or an `error`.
    """

    def __init__(self, work: Callable[["Worker"], Any], parent: QObject) -> None:
        super().__init__(parent)
        self.stop = Event()
        self.latest: Any = None
        self.result: Any = None
        self.error: Exception | None = None
        self._work = work

    def report(self, progress: Any) -> None:
        self.latest = progress

    def run(self) -> None:
        try:
            self.result = self._work(self)
        except Exception as error:
            self.error = error


def end_workers(owner: QObject) -> None:
    """Stop every worker below `owner` and wait for it: destroying a running thread would crash."""
    workers = owner.findChildren(Worker)
    for worker in workers:
        worker.stop.set()
    for worker in workers:
        worker.wait()
