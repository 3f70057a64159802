"""Runs one solve at a time for the document, and hands its snapshots to the window."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from ossp_engine import Progress, Run, solve
from ossp_engine.model.run import Reason
from ossp_gui.document.document import Document
from ossp_gui.system.worker import Worker

_POLL_MILLISECONDS = 100


class SolveControl(QObject):
    running_changed = Signal()
    progressed = Signal(object)  # the latest Progress
    succeeded = Signal(object)  # the Run, which has joined the document
    failed = Signal(object)  # the exception

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self._worker: Worker | None = None
        self._delivered: Progress | None = None
        self._reason = Reason.SOLVE
        self._draft: Run | None = None
        self._timer = QTimer(self, interval=_POLL_MILLISECONDS)
        self._timer.timeout.connect(self._deliver_latest)
        document.replaced.connect(self.abandon)

    @property
    def is_running(self) -> bool:
        return self._worker is not None

    @property
    def finished_run(self) -> Run | None:
        """The run on view. None during a search, whose plans are not yet among the document's runs."""
        return None if self.is_running else self._document.run

    def start(self, **options: Any) -> None:
        """Solve the document's shop as it is now; `options` are those of `solve`."""
        shop = self._document.shop
        self.search(lambda worker: solve(shop, on_progress=worker.report, stop=worker.stop, **options))

    def search(
        self, work: Callable[[Worker], Run], reason: Reason = Reason.SOLVE, in_place_of: Run | None = None
    ) -> None:
        """Any search that reports `Progress`. Its run replaces `in_place_of`, a draft that stood in meanwhile."""
        if self._worker:
            return
        self._delivered, self._reason, self._draft = None, reason, in_place_of
        self._worker = Worker(work, self)
        self._worker.finished.connect(self._collect)
        self._worker.finished.connect(self._worker.deleteLater)
        self._worker.start()
        self._timer.start()
        self.running_changed.emit()

    def stop(self) -> None:
        """Ask the search to end; its best plans join the document when it has."""
        if self._worker:
            self._worker.stop.set()

    def finish(self) -> None:
        """Stop, and return only when the run has joined the document."""
        if self._worker:
            self.stop()
            self._worker.wait()
            self._collect()

    def abandon(self) -> None:
        """Stop, and drop the result."""
        if self._worker:
            self.stop()
            self._release()

    def _deliver_latest(self) -> None:
        progress = self._worker.latest if self._worker else None
        if progress is not None and progress is not self._delivered:
            self._delivered = progress
            self.progressed.emit(progress)

    def _collect(self) -> None:
        worker = self._worker
        # An abandoned worker also ends here, perhaps while its successor is still searching.
        if worker is None or (worker.result is None and worker.error is None):
            return
        if run := worker.result:
            self._document.add_run(run, self._reason, self._draft)
        self._release()
        if run:
            self.succeeded.emit(run)
        else:
            self.failed.emit(worker.error)

    def _release(self) -> None:
        self._worker = None
        self._timer.stop()
        self.running_changed.emit()
