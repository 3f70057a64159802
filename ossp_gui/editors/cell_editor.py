"""The field in which one cell is typed."""

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from ossp_gui import theme
from ossp_gui.editors.grid_model import plain_tip
from ossp_gui.editors.sheet import Cell

_Key = Qt.Key
_LEAVING_KEYS = (_Key.Key_Return, _Key.Key_Enter, _Key.Key_Tab, _Key.Key_Backtab, _Key.Key_Up, _Key.Key_Down)


class CellEditor(QLineEdit):
    """`cell` is None while nothing is being edited."""

    left = Signal(object)  # the key that leaves the cell, or None when the focus went elsewhere
    cancelled = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.cell: Cell | None = None
        self.reason = ""
        self._arrows_leave = False
        self.textChanged.connect(self._widen)
        self.hide()

    def open(self, cell: Cell, text: str, is_overtyping: bool) -> None:
        """As in a spreadsheet, Left and Right leave a cell that is being overtyped, and move the caret otherwise."""
        self.cell, self._arrows_leave = cell, is_overtyping
        self.setText(text)
        self._widen()
        self.mark("")
        self.show()
        self.setFocus()

    def mark(self, reason: str) -> None:
        self.reason = reason
        colour = theme.error_colour() if reason else theme.accent_colour()
        self.setStyleSheet(f"QLineEdit {{ border: 2px solid {colour.name()}; background: palette(base) }}")
        self.setToolTip(plain_tip(reason) or "")
        if reason:
            self._arrows_leave = False
            self.selectAll()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() != QEvent.Type.KeyRelease:
            key = event.key()
            is_arrow = self._arrows_leave and key in (_Key.Key_Left, _Key.Key_Right)
            if key == _Key.Key_Escape or key in _LEAVING_KEYS or is_arrow:
                # Accepting the shortcut override too keeps Esc from stopping a run.
                event.accept()
                if event.type() == QEvent.Type.KeyPress and key == _Key.Key_Escape:
                    self.cancelled.emit()
                elif event.type() == QEvent.Type.KeyPress:
                    self.left.emit(event)
                return True
        return super().event(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() not in (Qt.FocusReason.PopupFocusReason, Qt.FocusReason.ActiveWindowFocusReason):
            self.left.emit(None)

    def _widen(self) -> None:
        wanted = self.fontMetrics().horizontalAdvance(self.text()) + 16
        room = table.width() - self.x() if (table := self.parentWidget()) else 0
        self.resize(max(self.width(), min(wanted, room)), self.height())
