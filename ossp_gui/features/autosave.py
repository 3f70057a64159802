"""Keeps a recovery file of unsaved work up to date, on a thread of its own."""

import sys
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal

from ossp_engine import InputError, Project
from ossp_gui.recovery_file import RecoveryFile

if TYPE_CHECKING:
    from ossp_gui.main_window import MainWindow

_PAUSE_MILLISECONDS = 1_500
_LONGEST_MILLISECONDS = 15_000


class Autosave(QObject):
    """Writes when the planner pauses, and now and then if there is no pause."""

    _failed = Signal(str)

    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window, self._document = window, window.document
        self._file = RecoveryFile()
        # One thread keeps writing and removing in order.
        self._thread = ThreadPoolExecutor(1, "autosave")
        self._last_write: Future[bool] | None = None
        self._has_warned = False
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MILLISECONDS)
        self._longest = QTimer(self, singleShot=True, interval=_LONGEST_MILLISECONDS)
        for timer in (self._pause, self._longest):
            timer.timeout.connect(self._start_writing)
        self._failed.connect(self._warn)
        self._document.replaced.connect(self._forget)
        self._document.state_changed.connect(self._follow_state)
        window.closed.connect(self._finish)

    def write_now(self) -> Path | None:
        """Write the recovery file and wait for it. None if nothing is unsaved, or if it cannot be written."""
        writing = self._start_writing()
        return self._file.path if writing and writing.result() else None

    def _schedule(self) -> None:
        self._pause.start()
        if not self._longest.isActive():
            self._longest.start()

    def _follow_state(self) -> None:
        if self._document.is_modified:
            self._schedule()
        else:
            self._forget()

    def _stop_waiting(self) -> None:
        self._pause.stop()
        self._longest.stop()
        if self._last_write:
            self._last_write.cancel()

    def _start_writing(self) -> Future[bool] | None:
        self._stop_waiting()
        document = self._document
        if not document.is_modified:
            return None
        self._last_write = self._thread.submit(self._write, document.project, document.title, document.path)
        return self._last_write

    def _write(self, project: Project, title: str, path: Path | None) -> bool:
        try:
            self._file.write(project, title, path)
        except (InputError, OSError) as error:
            self._failed.emit(str(error))
            return False
        except Exception as error:  # the future would keep it to itself
            sys.excepthook(type(error), error, error.__traceback__)
            return False
        return True

    def _forget(self) -> None:
        self._stop_waiting()
        if self._last_write:
            self._last_write = None
            self._thread.submit(self._file.remove)

    def _finish(self) -> None:
        self._forget()
        self._thread.submit(self._file.remove).result()

    def _warn(self, cause: str) -> None:
        if not self._has_warned:
            self._has_warned = True
            self._window.notices.show_notices([f"No recovery copy can be kept, so save often. {cause}"])
