"""What the planner sees of an unexpected error: a plain message, and the log."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontDatabase, QTextCursor
from PySide6.QtWidgets import QApplication, QDialog, QDialogButtonBox, QLabel, QPlainTextEdit, QVBoxLayout, QWidget

from ossp_gui import error_log
from ossp_gui.dialogs.messages import warn

WHERE_TO_LOOK = "Help > Error log has the details."

_TITLE = "Something went wrong"


def tell_of_error(parent: QWidget, *, is_modified: bool, has_copy: bool) -> None:
    if not is_modified:
        work = "You have no unsaved work."
    elif has_copy:
        work = "A recovery copy of your unsaved work has been made. To be safe, use File > Save as with a new name."
    else:
        work = "No recovery copy of your unsaved work could be made. Use File > Save as now, with a new name."
    lead = "OSSP Planner met an unexpected error, so the last step may not have been carried out."
    warn(parent, _TITLE, f"{lead}\n\n{work} If the window misbehaves, start it again.\n\n{WHERE_TO_LOOK}")


def tell_of_failed_start(error: Exception) -> None:
    details = f"\n\nThe details are in {error_log.log_file()}" if error_log.is_complete() else ""
    cause = f"{type(error).__name__}: {error}"[:300]
    warn(QWidget(), _TITLE, f"OSSP Planner cannot start. Your files are unchanged.\n\n{cause}{details}")


class ErrorLogDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Error log")
        self.resize(self.screen().availableSize() * 0.7)
        self.text = QPlainTextEdit(readOnly=True, tabChangesFocus=True, placeholderText="No error has been logged.")
        self.text.setAccessibleName("Error log")
        self.text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.text.setPlainText(error_log.read())
        self.text.moveCursor(QTextCursor.MoveOperation.End)
        path = error_log.log_file()
        if error_log.is_complete():
            place = f"The newest error comes last. The log stays on this PC, in {path}"
        else:
            place = f"{path} cannot be written, so copy the log before you close the planner."
        self.place = QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self.place.setText(place)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        self.copy = buttons.addButton("&Copy the log", QDialogButtonBox.ButtonRole.ActionRole)
        self.copy.setEnabled(not self.text.document().isEmpty())
        self.copy.clicked.connect(self._copy)
        layout = QVBoxLayout(self)
        for widget in self.place, self.text, buttons:
            layout.addWidget(widget)

    def _copy(self) -> None:
        QApplication.clipboard().setText(self.text.toPlainText())
