"""A table that is typed into like a spreadsheet."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QPoint, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QInputMethodEvent, QKeyEvent, QMouseEvent

from ossp_engine import InputError, Shop
from ossp_engine.model.edits import Axis
from ossp_gui.document import Document
from ossp_gui.editors.cell_editor import CellEditor
from ossp_gui.editors.cell_kinds import local_mark
from ossp_gui.editors.date_questions import DateQuestions
from ossp_gui.editors.entries import read_entries
from ossp_gui.editors.grid_view import GridView
from ossp_gui.editors.sheet import Cell, Sheet

_Key, _Modifier, _Select = Qt.Key, Qt.KeyboardModifier, QItemSelectionModel.SelectionFlag
_CONTROL_OR_SHIFT = _Modifier.ControlModifier | _Modifier.ShiftModifier
_MODIFIER_KEYS = (_Key.Key_Shift, _Key.Key_Control, _Key.Key_Alt, _Key.Key_AltGr, _Key.Key_Meta, _Key.Key_CapsLock)
_ARROWS: dict[int, Cell] = {_Key.Key_Up: (-1, 0), _Key.Key_Down: (1, 0), _Key.Key_Left: (0, -1), _Key.Key_Right: (0, 1)}


class Grid(GridView):
    reported = Signal(str)  # what an edit did
    refused = Signal(str)  # why an edit was not made; empty once that no longer matters
    moved = Signal()  # the planner went to another cell
    dismissed = Signal()  # Esc, with nothing to cancel
    menu_requested = Signal(object)  # where, on the screen
    rename_requested = Signal()

    def __init__(self, document: Document, sheet: Sheet) -> None:
        super().__init__(document, sheet)
        self.document = document
        self.editor = CellEditor(self.viewport())
        self._dates = DateQuestions.of(document)
        self._is_committing = False
        self._place: Cell = (0, 0)
        self._scrolled = (0, 0)
        self._tabbed_from: int | None = None
        self.setAttribute(Qt.WidgetAttribute.WA_InputMethodEnabled)
        self.editor.left.connect(self._leave_editor)
        self.editor.cancelled.connect(self._close_editor)
        self.doubleClicked.connect(lambda: self._open_editor(False))
        self.cells.modelAboutToBeReset.connect(self._remember_place)
        self.cells.modelReset.connect(self._return_to_place)
        self.horizontalHeader().sectionDoubleClicked.connect(self._rename_column)
        for header in (self.horizontalHeader(), self.verticalHeader()):
            header.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.horizontalHeader().customContextMenuRequested.connect(self._column_menu)
        self.verticalHeader().customContextMenuRequested.connect(self._row_menu)
        document.replaced.connect(self._close_editor)
        document.shop_changed.connect(self._close_editor)
        self.select_block((0, 0))

    @property
    def current(self) -> Cell:
        return max(0, self.currentIndex().row()), max(0, self.currentIndex().column())

    def selected_cells(self) -> list[Cell]:
        blocks = self.selectionModel().selection()
        return sorted(
            {
                (row, column)
                for block in map(blocks.at, range(blocks.count()))
                for row in range(block.top(), block.bottom() + 1)
                for column in range(block.left(), block.right() + 1)
            }
        )

    def selected_items(self, axis: Axis) -> list[int]:
        """The jobs or machines that the selection touches."""
        cells, sheet = self.selected_cells(), self.sheet
        if axis == sheet.row_axis:
            return sorted({row for row, _ in cells})
        machines = {sheet.columns[column].machine for _, column in cells} if axis == "machines" else set()
        return sorted(machine for machine in machines if machine is not None)

    def select_block(self, first: Cell, last: Cell | None = None) -> None:
        rows, columns = len(self.sheet.items) - 1, len(self.sheet.columns) - 1
        begin, end = (self.cells.index(min(row, rows), min(column, columns)) for row, column in (first, last or first))
        self.selectionModel().setCurrentIndex(begin, _Select.NoUpdate)
        self.selectionModel().select(QItemSelection(begin, end), _Select.ClearAndSelect)

    def read(self, sheet: Sheet, texts: Mapping[Cell, str], decimal_mark: str) -> tuple[Shop, str]:
        """As `read_entries`, after asking whatever its dates leave open."""
        return read_entries(*self._dates.settle(self, sheet, texts), decimal_mark)

    def enter(self, label: str, texts: Mapping[Cell, str]) -> None:
        """Put texts in cells as one undo step, or raise `InputError` and change nothing."""
        shop, notice = self.read(self.sheet, texts, local_mark())
        self.document.edit(label, shop)
        if notice:
            self.reported.emit(notice)

    def attempt(self, edit: Callable[["Grid"], None]) -> None:
        self.refused.emit("")
        try:
            if self.commit():
                edit(self)
        except InputError as error:
            self.refused.emit(f"{error} Nothing was changed.")

    def commit(self) -> bool:
        """Take what is being typed. If it cannot be read, the editor stays open and says why."""
        cell, text = self.editor.cell, self.editor.text()
        if cell is None:
            return True
        if self._is_committing:  # a question about the text took the focus
            return False
        self._is_committing = True
        try:
            if text != self.sheet.text(*cell):
                self.enter("typing", {cell: text})
        except InputError as error:
            self.editor.mark(str(error))
            self.refused.emit(f"{error} Correct it, or press Esc.")
            return False
        finally:
            self._is_committing = False
        self._close_editor()
        return True

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, text, modifiers = event.key(), event.text(), event.modifiers()
        # Windows reports AltGr as Ctrl with Alt.
        is_command = bool(modifiers & _Modifier.ControlModifier) != bool(modifiers & _Modifier.AltModifier)
        if self.editor.cell is not None:
            event.ignore()
        elif key == _Key.Key_F2:
            self._open_editor(False)
        elif key == _Key.Key_Backspace:
            self._open_editor(True)
        elif text and text.isprintable() and not is_command:
            if self._open_editor(True):
                self.editor.insert(text)
        elif key == _Key.Key_Escape:
            self.dismissed.emit()
        elif key not in _MODIFIER_KEYS:
            self._navigate(event)
            self.moved.emit()

    def inputMethodEvent(self, event: QInputMethodEvent) -> None:
        if (event.commitString() or event.preeditString()) and self.editor.cell is None and self._open_editor(True):
            self.editor.inputMethodEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._tabbed_from = None
        if self.commit():
            super().mousePressEvent(event)
            self.moved.emit()
        else:
            self.editor.setFocus()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.menu_requested.emit(event.globalPos())

    def _navigate(self, event: QKeyEvent) -> None:
        key, (row, column) = event.key(), self.current
        began, self._tabbed_from = self._tabbed_from, None
        if key in (_Key.Key_Return, _Key.Key_Enter):
            # After a run of Tabs, Enter goes to the start of the next row.
            step = -1 if event.modifiers() & _Modifier.ShiftModifier else 1
            self.select_block((max(0, row + step), column if began is None else began))
            return
        if key in _ARROWS and event.modifiers() & _CONTROL_OR_SHIFT and self.currentIndex().isValid():
            self._move(_ARROWS[key], event.modifiers())
            return
        if key in (_Key.Key_Home, _Key.Key_End) and event.modifiers() == _Modifier.ControlModifier:
            self.select_block((0, 0) if key == _Key.Key_Home else (len(self.sheet.items), len(self.sheet.columns)))
            return
        if key == _Key.Key_Tab:
            self._tabbed_from = column if began is None else began
        super().keyPressEvent(event)

    def _move(self, step: Cell, modifiers: Qt.KeyboardModifier) -> None:
        """Ctrl goes to the table's edge. Shift keeps the corner of the selection opposite the current cell."""
        (row, column), block = self.current, self.selected_cells() or [self.current]
        (top, left), (bottom, right) = block[0], block[-1]
        far = len(self.sheet.items) + len(self.sheet.columns) if modifiers & _Modifier.ControlModifier else 1
        target = max(0, row + far * step[0]), max(0, column + far * step[1])
        anchor = bottom if row == top else top, right if column == left else left
        self.select_block(target, anchor if modifiers & _Modifier.ShiftModifier else None)

    def _open_editor(self, is_overtyping: bool) -> bool:
        cell = self.current
        if not self.currentIndex().isValid():
            return False
        if not self.sheet.is_editable(*cell):
            self.refused.emit(f"{self.sheet.cell_name(*cell)}: this cell takes no entry.")
            return False
        self.scrollTo(self.currentIndex())
        self.editor.setGeometry(self.visualRect(self.currentIndex()))
        self.editor.open(cell, "" if is_overtyping else self.sheet.text(*cell), is_overtyping)
        return True

    def _leave_editor(self, key: QKeyEvent | None) -> None:
        if self.commit() and key is not None:
            self.keyPressEvent(key)

    def _close_editor(self) -> None:
        self.editor.cell = None
        # Just after a question the window is not yet active again, so `hasFocus` would say no.
        if self.window().focusWidget() is self.editor:
            self.setFocus()
        self.editor.hide()
        self.refused.emit("")

    def _remember_place(self) -> None:
        self._place = self.current
        self._scrolled = self.horizontalScrollBar().value(), self.verticalScrollBar().value()

    def _return_to_place(self) -> None:
        self.horizontalScrollBar().setValue(self._scrolled[0])
        self.verticalScrollBar().setValue(self._scrolled[1])
        self.select_block(self._place)

    def _rename_column(self, column: int) -> None:
        if self.sheet.columns[column].machine is not None and self.commit():
            self.select_block((column if self.sheet.row_axis == "machines" else self.current[0], column))
            self.rename_requested.emit()

    def _column_menu(self, position: QPoint) -> None:
        column = self.columnAt(position.x())
        if not self.selectionModel().isColumnSelected(column):
            self.selectColumn(column)
        self.menu_requested.emit(self.horizontalHeader().mapToGlobal(position))

    def _row_menu(self, position: QPoint) -> None:
        row = self.rowAt(position.y())
        if not self.selectionModel().isRowSelected(row):
            self.selectRow(row)
        self.menu_requested.emit(self.verticalHeader().mapToGlobal(position))
