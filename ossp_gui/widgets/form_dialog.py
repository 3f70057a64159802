"""A small form that says what OK will do before it is pressed."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLabel, QVBoxLayout, QWidget

from ossp_engine import InputError
from ossp_gui.widgets.dialogs import button_box
from ossp_gui.widgets.labels import paragraph
from ossp_gui.widgets.layouts import for_font

_WIDTH = 440
_PAUSE_MILLISECONDS = 150


class FormDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, lead: str = "") -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.form = QFormLayout()
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MILLISECONDS)
        self._pause.timeout.connect(self.check)
        self._lay_out(QVBoxLayout(self), lead)

    def describe(self) -> str:
        """What OK will do. Raises `InputError` if it cannot be done."""
        raise NotImplementedError

    def check(self) -> bool:
        self._pause.stop()
        try:
            text, is_possible = self.describe(), True
        except InputError as error:
            text, is_possible = str(error), False
        self._show_outcome(text, is_possible)
        return is_possible

    def check_soon(self) -> None:
        """For a `describe` that is too slow to call at every key. Until then OK may be tried."""
        self._ok.setEnabled(True)
        self._pause.start()

    def showEvent(self, event: QShowEvent) -> None:
        """The buttons are made before the fields, so Qt would give them the first focus."""
        super().showEvent(event)
        first = self.form.itemAt(0, QFormLayout.ItemRole.FieldRole)
        if self.focusWidget() is None and first and (field := first.widget()):
            field.setFocus(Qt.FocusReason.TabFocusReason)

    def accept(self) -> None:
        if self.check():
            super().accept()

    def _lay_out(self, layout: QVBoxLayout, lead: str) -> None:
        self.outcome, self.buttons = _fixed_paragraph(""), button_box(self, "Ok", "Cancel")
        self._ok = self.buttons.button(QDialogButtonBox.StandardButton.Ok)
        layout.setSizeConstraint(QVBoxLayout.SizeConstraint.SetFixedSize)
        layout.setSpacing(10)
        layout.addWidget(_fixed_paragraph(lead))
        layout.addLayout(self.form)
        layout.addWidget(self.outcome)
        layout.addWidget(self.buttons)

    def _show_outcome(self, text: str, is_possible: bool) -> None:
        self.outcome.setText(text)
        self.outcome.setVisible(bool(text))
        self._ok.setEnabled(is_possible)


def _fixed_paragraph(text: str) -> QLabel:
    label = paragraph(text)
    label.setFixedWidth(for_font(_WIDTH))
    return label
