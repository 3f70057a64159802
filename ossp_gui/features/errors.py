"""Meets an unexpected error on any thread: logs it, copies the unsaved work, and says so once."""

import sys
import threading
import time
import traceback
from contextlib import suppress
from math import inf
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, Signal

from ossp_gui import error_log
from ossp_gui.dialogs.error_report import WHERE_TO_LOOK, ErrorLogDialog, tell_of_error

if TYPE_CHECKING:
    from ossp_gui.main_window import MainWindow

_QUIET_SECONDS = 60


class Errors(QObject):
    """An error that comes again from the same line, or soon after a message, gets only a line in the status bar."""

    _caught = Signal(bool)  # whether it is the first of its kind

    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window = window
        self._kinds: set[object] = set()
        self._quiet_until = 0.0
        menu = window.menus["Help"]
        self.action = window.command(menu, "Error &log", self._show_log)
        menu.insertAction(menu.actions()[-2], self.action)
        # Queued even on the window's own thread, where the error may have come in the middle of painting.
        self._caught.connect(self._respond, Qt.ConnectionType.QueuedConnection)

    def catch_all(self, has_crashed: bool) -> None:
        """Take over the hooks of the process, which is for the application to ask."""
        sys.excepthook = lambda _kind, error, _trace: self._catch(error)
        threading.excepthook = lambda failure: self._catch(failure.exc_value)
        sys.unraisablehook = lambda failure: self._log(failure.exc_value)
        if has_crashed:
            self._window.started.connect(self._tell_of_crash)

    def _log(self, error: BaseException | None) -> bool:
        """Whether the error is the first of its kind: a repeat would only push the others out of the log."""
        if error is None:
            return False
        lines = [(frame.f_code, line) for frame, line in traceback.walk_tb(error.__traceback__)]
        if (kind := (type(error), *lines[-1:])) in self._kinds:
            return False
        self._kinds.add(kind)
        error_log.record(error)
        return True

    def _catch(self, error: BaseException | None) -> None:
        is_new = self._log(error)
        with suppress(RuntimeError):  # the window is already destroyed
            self._caught.emit(is_new)

    def _respond(self, is_new: bool) -> None:
        window = self._window
        if not is_new or time.monotonic() < self._quiet_until:
            window.say(f"Something went wrong again. {WHERE_TO_LOOK}")
        elif window.isVisible():
            self._quiet_until = inf
            try:
                has_copy = window.autosave.write_now() is not None
                tell_of_error(window, is_modified=window.document.is_modified, has_copy=has_copy)
            finally:
                self._quiet_until = time.monotonic() + _QUIET_SECONDS

    def _tell_of_crash(self) -> None:
        notices = self._window.notices
        notices.show_notices([*notices.notices, f"OSSP Planner stopped unexpectedly last time. {WHERE_TO_LOOK}"])

    def _show_log(self) -> None:
        dialog = ErrorLogDialog(self._window)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.open()
