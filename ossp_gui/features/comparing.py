"""The Plan menu's entry that sets two runs side by side."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt

from ossp_gui.dialogs.messages import tell

if TYPE_CHECKING:
    from ossp_gui.main_window import MainWindow


class Comparing(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window = window
        self.action = window.command(window.menus["Plan"], "&Compare two runs…", self._open, "Ctrl+K")
        self.action.setIconText("Compare…")
        window.runs.add_button(self.action)

    def _open(self) -> None:
        """The run on view is set against the one before it."""
        from ossp_gui.comparing.dialog import CompareDialog

        document = self._window.document
        if len(document.runs) < 2:
            tell(
                self._window,
                "Compare runs",
                "Comparing takes two runs. Solve again, with another goal or after an edit.",
            )
            return
        second = document.shown or 1
        dialog = CompareDialog(self._window, document.runs, self._window.runs.labels(), (second - 1, second))
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.open()
