"""Keeps the window alive, and says what it is doing, while a file is read or written."""

from collections.abc import Callable
from typing import TypeVar, cast

from PySide6.QtCore import QEventLoop, Qt
from PySide6.QtWidgets import QDialog, QLabel, QProgressBar, QVBoxLayout, QWidget

from ossp_gui.worker import Worker

_Result = TypeVar("_Result")
_UNNOTICED_MILLISECONDS = 300


def wait_for(parent: QWidget, doing: str, work: Callable[[], _Result]) -> _Result:
    """What `work` returns or raises. It runs on another thread, and keys and clicks wait until it ends."""
    worker, loop = Worker(lambda _: work(), parent, expected=(BaseException,)), QEventLoop()
    worker.finished.connect(loop.quit, Qt.ConnectionType.QueuedConnection)
    worker.start()
    if not worker.wait(_UNNOTICED_MILLISECONDS):
        sign = _sign(parent, doing)
        sign.show()
        loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        worker.wait()
        sign.hide()
        sign.deleteLater()
    worker.deleteLater()
    if worker.error:
        raise worker.error
    return cast(_Result, worker.result)


def _sign(parent: QWidget, doing: str) -> QDialog:
    sign = QDialog(parent, Qt.WindowType.Dialog | Qt.WindowType.CustomizeWindowHint | Qt.WindowType.WindowTitleHint)
    sign.setWindowTitle("Please wait")
    sign.setModal(True)
    sign.setMinimumWidth(320)
    layout = QVBoxLayout(sign)
    layout.addWidget(QLabel(doing, textFormat=Qt.TextFormat.PlainText))
    layout.addWidget(QProgressBar(minimum=0, maximum=0))
    return sign
