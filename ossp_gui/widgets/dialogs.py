"""What all dialogs share, and the common ones. Messages often hold the planner's names, so none is read as HTML."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar, cast

from PySide6.QtCore import QEventLoop, QSize, Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QLabel,
    QMessageBox,
    QProgressBar,
    QPushButton,
    QWidget,
)

from ossp_engine import InputError
from ossp_gui.system.worker import Worker
from ossp_gui.widgets.layouts import for_font, vbox

_Role = QMessageBox.ButtonRole
_FRAME = QSize(16, 44)  # a title bar and borders, whose size is not known until the dialog is shown
_Result = TypeVar("_Result")
_UNNOTICED_MILLISECONDS = 300


def tell(parent: QWidget, title: str, text: str) -> None:
    _run(_box(parent, QMessageBox.Icon.Information, title, text))


def warn(parent: QWidget, title: str, text: str) -> None:
    _run(_box(parent, QMessageBox.Icon.Warning, title, text))


def ask(parent: QWidget, title: str, text: str, *answers: str, default: str | None = None) -> str | None:
    """The answer that was clicked, or None for Cancel, which is also the default unless another is named."""
    box = _box(parent, QMessageBox.Icon.Question, title, text)
    box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
    for index, answer in enumerate(answers):
        button = box.addButton(answer, _Role.DestructiveRole if index else _Role.AcceptRole)
        button.setObjectName(answer)
        if answer == default:
            box.setDefaultButton(button)
    clicked = _run(box)
    return clicked if clicked in answers else None


def _box(parent: QWidget, icon: QMessageBox.Icon, title: str, text: str) -> QMessageBox:
    box = QMessageBox(icon, title, "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    return box


def _run(box: QMessageBox) -> str:
    run_dialog(box)
    return button.objectName() if (button := box.clickedButton()) else ""


def fit_to_screen(dialog: QWidget, usual: QSize) -> None:
    wanted = QSize(for_font(usual.width()), for_font(usual.height()))
    dialog.resize(wanted.boundedTo(dialog.screen().availableSize() - _FRAME))


def button_box(dialog: QDialog, *names: str) -> QDialogButtonBox:
    """Qt's standard buttons of these names, which accept or reject the dialog."""
    buttons = QDialogButtonBox()
    for name in names:
        buttons.addButton(QDialogButtonBox.StandardButton[name])
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    return buttons


def run_dialog(dialog: QDialog) -> bool:
    """Whether it was accepted. Its fields can be read until control returns to the event loop."""
    answer = dialog.exec()
    dialog.deleteLater()
    return bool(answer)


def open_dialog(dialog: QDialog) -> None:
    """Show it without waiting for an answer."""
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.open()


def ask_for_target(parent: QWidget, title: str, suggestion: Path, kinds: str, suffixes: tuple[str, ...]) -> Path | None:
    """A name with none of the suffixes gets that of the chosen kind."""
    name, kind = QFileDialog.getSaveFileName(parent, title, str(suggestion), kinds)
    if not name:
        return None
    path = Path(name)
    if path.suffix.lower() not in suffixes:
        path = path.with_name(path.name + next((suffix for suffix in suffixes if suffix in kind), suffixes[0]))
        if path.exists() and not ask(parent, title, f"{path.name} already exists.", "Replace"):
            return None
    return path


def wait_for(parent: QWidget, doing: str, work: Callable[[], _Result]) -> _Result:
    """What `work` returns or raises. It runs on another thread, and keys and clicks wait until it ends."""
    worker, loop = Worker(lambda _: work(), parent, expected=(BaseException,)), QEventLoop()
    worker.finished.connect(loop.quit, Qt.ConnectionType.QueuedConnection)
    worker.start()
    if not worker.wait(_UNNOTICED_MILLISECONDS):
        dialog = _busy_dialog(parent, doing)
        dialog.show()
        loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        worker.wait()
        dialog.hide()
        dialog.deleteLater()
    worker.deleteLater()
    if worker.error:
        raise worker.error
    return cast(_Result, worker.result)


def _busy_dialog(parent: QWidget, doing: str) -> QDialog:
    dialog = QDialog(parent, Qt.WindowType.Dialog | Qt.WindowType.CustomizeWindowHint | Qt.WindowType.WindowTitleHint)
    dialog.setWindowTitle("Please wait")
    dialog.setModal(True)
    dialog.setMinimumWidth(320)
    vbox(QLabel(doing, textFormat=Qt.TextFormat.PlainText), QProgressBar(minimum=0, maximum=0), on=dialog)
    return dialog


def close_button(dialog: QDialog) -> QPushButton:
    button = QPushButton("Close", autoDefault=False)
    button.clicked.connect(dialog.reject)
    return button


@contextmanager
def warning_of_failure(parent: QWidget, title: str, path: Path | None = None) -> Iterator[None]:
    """An `InputError` ends the block, and is shown under this title."""
    try:
        yield
    except InputError as error:
        warn(parent, title, f"{path}: {error}" if path else str(error))
