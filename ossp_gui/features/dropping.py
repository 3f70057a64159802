"""Opens a file that is dropped on the window."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QDropEvent

if TYPE_CHECKING:
    from ossp_gui.main_window import MainWindow


class Dropping(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window = window
        window.setAcceptDrops(True)
        window.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QDropEvent):
            return False
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if not paths:
            return False
        # Never a move, after which the file manager would delete the file.
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        if event.type() == QEvent.Type.Drop:
            # The file manager waits for the drop to end, so questions come afterwards.
            QTimer.singleShot(0, self, partial(self._open, paths))
        return True

    def _open(self, paths: list[Path]) -> None:
        self._window.activateWindow()
        if len(paths) > 1:
            self._window.notices.show_notices(["A window holds one shop: drop one file at a time."])
        else:
            self._window.files.open(paths[0])
