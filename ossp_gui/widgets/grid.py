"""A table that is typed into like a spreadsheet."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import (
    QEvent,
    QItemSelection,
    QItemSelectionModel,
    QPoint,
    QSignalBlocker,
    QStringListModel,
    Qt,
    Signal,
)
from PySide6.QtGui import QContextMenuEvent, QFocusEvent, QInputMethodEvent, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QAbstractItemView, QCompleter, QLineEdit, QWidget

from ossp_engine import InputError
from ossp_gui.widgets import theme
from ossp_gui.widgets.column_titles import ArrangementBar
from ossp_gui.widgets.grid_model import Cell, GridContent
from ossp_gui.widgets.grid_view import GridView
from ossp_gui.widgets.labels import plain_tip

_Key, _Modifier, _Select = Qt.Key, Qt.KeyboardModifier, QItemSelectionModel.SelectionFlag
_CONTROL_OR_SHIFT = _Modifier.ControlModifier | _Modifier.ShiftModifier
_MODIFIER_KEYS = (_Key.Key_Shift, _Key.Key_Control, _Key.Key_Alt, _Key.Key_AltGr, _Key.Key_Meta, _Key.Key_CapsLock)
_LEAVING_KEYS = (_Key.Key_Return, _Key.Key_Enter, _Key.Key_Tab, _Key.Key_Backtab, _Key.Key_Up, _Key.Key_Down)
_ARROWS: dict[int, Cell] = {_Key.Key_Up: (-1, 0), _Key.Key_Down: (1, 0), _Key.Key_Left: (0, -1), _Key.Key_Right: (0, 1)}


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
        self.offers = QStringListModel(self)
        self._completer = QCompleter(self.offers, self)
        self._completer.setCompletionMode(QCompleter.CompletionMode.UnfilteredPopupCompletion)
        self._completer.setWidget(self)
        self._completer.highlighted.connect(self.setText)
        self._completer.activated.connect(self.setText)
        self._only_offer = ""
        self.hide()

    @property
    def offer_list(self) -> QAbstractItemView:
        popup = self._completer.popup()
        assert popup
        return popup

    def offer(self, texts: Sequence[str]) -> None:
        """List them under the cell. Leaving the cell completes an only one, unless M1 might thus become M10."""
        typed = self.text().replace(" ", "").casefold()
        is_begun = len(texts) == 1 and typed and texts[0].replace(" ", "").casefold().startswith(typed)
        self._only_offer = texts[0] if is_begun and not typed[-1].isdigit() else ""
        if not texts and not self.offers.rowCount():
            return
        self.offers.setStringList(list(texts))
        if texts:
            area = self.rect()
            area.setWidth(max(self.width(), *(self.fontMetrics().horizontalAdvance(text) + 32 for text in texts)))
            with QSignalBlocker(self._completer):
                self._completer.complete(area)
                self.offer_list.setCurrentIndex(self.offer_list.model().index(0 if self._only_offer else -1, 0))
        else:
            self.offer_list.hide()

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
                    if self._only_offer and self.offer_list.isVisible():
                        self.setText(self._only_offer)
                    self.offer(())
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


class Grid(GridView):
    """Cells are given by the content's rows, however those are sorted and filtered. Those "on view" count lines."""

    reported = Signal(str)  # what an edit did
    refused = Signal(str)  # why an edit was not made; empty once that no longer matters
    moved = Signal()  # the planner went to another cell
    dismissed = Signal()  # Esc, with nothing to cancel
    menu_requested = Signal(object)  # where, on the screen

    def __init__(self, content: GridContent) -> None:
        super().__init__(content)
        self.editor = CellEditor(self.viewport())
        self._is_committing = False
        self._place: Cell = (0, 0)
        self._scrolled = (0, 0)
        self._tabbed_from: int | None = None
        self.setAttribute(Qt.WidgetAttribute.WA_InputMethodEnabled)
        self.editor.left.connect(self._leave_editor)
        self.editor.cancelled.connect(self.cancel)
        self.editor.textEdited.connect(self._offer)
        self.bar = ArrangementBar(self.arrangement, is_edited=True)
        self.arrangement.may_change = self.commit
        self.arrangement.changed.connect(self._rearrange)
        self.doubleClicked.connect(lambda: self._open_editor(False))
        self.cells.modelAboutToBeReset.connect(self._remember_place)
        self.cells.modelReset.connect(self._return_to_place)
        for header in (self.horizontalHeader(), self.verticalHeader()):
            header.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.horizontalHeader().customContextMenuRequested.connect(self._column_menu)
        self.verticalHeader().customContextMenuRequested.connect(self._row_menu)
        self.select_block((0, 0))

    @property
    def current(self) -> Cell:
        return self.cells.cell_at(self.currentIndex()) if self.currentIndex().isValid() else (0, 0)

    @property
    def current_on_view(self) -> Cell:
        return max(0, self.currentIndex().row()), max(0, self.currentIndex().column())

    def selected_on_view(self) -> list[Cell]:
        blocks = self.selectionModel().selection()
        return sorted(
            {
                (line, column)
                for block in map(blocks.at, range(blocks.count()))
                for line in range(block.top(), block.bottom() + 1)
                for column in range(block.left(), block.right() + 1)
            }
        )

    def selected_cells(self) -> list[Cell]:
        """From the top of the view down."""
        return [(self.cells.order[line], column) for line, column in self.selected_on_view()]

    def select_on_view(self, first: Cell, last: Cell | None = None) -> None:
        lines, columns = self.cells.rowCount() - 1, self.cells.columnCount() - 1
        begin, end = (self.cells.index(min(at, lines), min(column, columns)) for at, column in (first, last or first))
        self.selectionModel().setCurrentIndex(begin, _Select.NoUpdate)
        self.selectionModel().select(QItemSelection(begin, end), _Select.ClearAndSelect)

    def select_block(self, first: Cell, last: Cell | None = None) -> None:
        """What lies between two cells on view. If a filter hides either, nothing is selected."""
        last = last or first
        top, bottom = (self.cells.line_of(min(row, len(self.content.items) - 1)) for row, _ in (first, last))
        if top is None or bottom is None:
            self.selectionModel().clear()
        else:
            self.select_on_view((top, first[1]), (bottom, last[1]))

    def go_to(self, cell: Cell) -> None:
        """Select it, even if its row has to be brought out from under a filter."""
        self.cells.reveal(cell[0])
        self.select_block(cell)

    def open_filter(self) -> None:
        if self.titles.can_arrange(column := self.current[1]):
            self.titles.open_box(column)

    def enter(self, label: str, texts: Mapping[Cell, str]) -> None:
        """Put texts in cells as one undo step, or raise `InputError` and change nothing."""
        raise NotImplementedError

    def _rearrange(self) -> None:
        """The cursor stays with its row if a filter comes off, and otherwise goes to the top."""
        (row, column), hidden = self.current, set(self.cells.hidden)
        across = self.horizontalScrollBar().value()
        self.clearSelection()
        self.cells.rearrange()
        if self.cells.hidden < hidden:
            self.select_block((row, column))
        else:
            self.select_on_view((0, column))
        self.horizontalScrollBar().setValue(across)
        self.moved.emit()

    def commit(self) -> bool:
        """Take what is being typed. If it cannot be read, the editor stays open and says why."""
        cell, text = self.editor.cell, self.editor.text()
        if cell is None:
            return True
        if self._is_committing:  # a question about the text took the focus
            return False
        self._is_committing = True
        try:
            if text != self.content.text(*cell):
                self.enter("typing", {cell: text})
        except InputError as error:
            self.editor.mark(str(error))
            self.refused.emit(f"{error} Correct it, or press Esc.")
            return False
        finally:
            self._is_committing = False
        self.cancel()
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

    def _offer(self) -> None:
        if self.editor.cell is not None:
            self.editor.offer(self.content.offers(*self.editor.cell, self.editor.text()))

    def _navigate(self, event: QKeyEvent) -> None:
        key, (row, column) = event.key(), self.current_on_view
        began, self._tabbed_from = self._tabbed_from, None
        if key in (_Key.Key_Return, _Key.Key_Enter):
            # After a run of Tabs, Enter goes to the start of the next row.
            step = -1 if event.modifiers() & _Modifier.ShiftModifier else 1
            self.select_on_view((max(0, row + step), column if began is None else began))
            return
        if key in _ARROWS and event.modifiers() & _CONTROL_OR_SHIFT and self.currentIndex().isValid():
            self._move(_ARROWS[key], event.modifiers())
            return
        if key in (_Key.Key_Home, _Key.Key_End) and event.modifiers() == _Modifier.ControlModifier:
            self.select_on_view(
                (0, 0) if key == _Key.Key_Home else (len(self.content.items), len(self.content.columns))
            )
            return
        if key == _Key.Key_Tab:
            self._tabbed_from = column if began is None else began
        super().keyPressEvent(event)

    def _move(self, step: Cell, modifiers: Qt.KeyboardModifier) -> None:
        """Ctrl goes to the table's edge. Shift keeps the corner of the selection opposite the current cell."""
        (row, column), block = self.current_on_view, self.selected_on_view() or [self.current_on_view]
        (top, left), (bottom, right) = block[0], block[-1]
        far = len(self.content.items) + len(self.content.columns) if modifiers & _Modifier.ControlModifier else 1
        target = max(0, row + far * step[0]), max(0, column + far * step[1])
        anchor = bottom if row == top else top, right if column == left else left
        self.select_on_view(target, anchor if modifiers & _Modifier.ShiftModifier else None)

    def _open_editor(self, is_overtyping: bool) -> bool:
        cell = self.current
        if not self.currentIndex().isValid():
            return False
        if not self.content.is_editable(*cell):
            reason = self.content.why_locked(*cell) or "this cell takes no entry"
            self.refused.emit(f"{self.content.cell_name(*cell)}: {reason}.")
            return False
        self.scrollTo(self.currentIndex())
        self.editor.setGeometry(self.visualRect(self.currentIndex()))
        self.editor.open(cell, "" if is_overtyping else self.content.text(*cell), is_overtyping)
        if not is_overtyping and not self.editor.text():
            self._offer()
        return True

    def _leave_editor(self, key: QKeyEvent | None) -> None:
        if self.commit() and key is not None:
            self.keyPressEvent(key)

    def cancel(self) -> None:
        self.editor.cell = None
        self.editor.offer(())
        # Just after a question the window is not yet active again, so `hasFocus` would say no.
        if self.window().focusWidget() is self.editor:
            self.setFocus()
        self.editor.hide()
        self.refused.emit("")

    def _remember_place(self) -> None:
        self._place = self.current_on_view
        self._scrolled = self.horizontalScrollBar().value(), self.verticalScrollBar().value()

    def _return_to_place(self) -> None:
        self.horizontalScrollBar().setValue(self._scrolled[0])
        self.verticalScrollBar().setValue(self._scrolled[1])
        self.select_on_view(self._place)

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
