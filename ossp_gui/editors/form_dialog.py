"""A small form that says what OK will do before it is pressed."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLabel, QVBoxLayout, QWidget

_WIDTH = 440


class FormDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, lead: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.form = QFormLayout()
        self.outcome = _paragraph("")
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.setSizeConstraint(QVBoxLayout.SizeConstraint.SetFixedSize)
        layout.setSpacing(10)
        layout.addWidget(_paragraph(lead))
        layout.addLayout(self.form)
        layout.addWidget(self.outcome)
        layout.addWidget(self.buttons)

    def foretell(self, outcome: str, is_possible: bool = True) -> None:
        self.outcome.setText(outcome)
        self.outcome.setVisible(bool(outcome))
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(is_possible)

    def is_agreed(self) -> bool:
        """Show the form. Its fields can be read until control returns to the event loop."""
        answer = self.exec()
        self.deleteLater()
        return bool(answer)


def _paragraph(text: str) -> QLabel:
    label = QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
    label.setText(text)
    label.setFixedWidth(_WIDTH)
    return label
