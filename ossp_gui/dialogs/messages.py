"""Message boxes. Their text often holds the planner's own names, so it is never read as HTML."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

_Role = QMessageBox.ButtonRole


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
    box.exec()
    box.deleteLater()
    return button.objectName() if (button := box.clickedButton()) else ""
