"""Every run of the file in one table."""

from typing import Any

from PySide6.QtCore import QItemSelectionModel, QSize, Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QDialog, QPushButton, QWidget

from ossp_engine import Run
from ossp_engine.model.clock import format_moment
from ossp_engine.model.run import number_of
from ossp_gui.charts.run_wording import issue_label, late_count, method_label, reason_label
from ossp_gui.document.document import Document
from ossp_gui.gantt.wording import duration
from ossp_gui.widgets.arrangement import SortValue
from ossp_gui.widgets.dialogs import close_button, fit_to_screen
from ossp_gui.widgets.layouts import hbox, vbox
from ossp_gui.widgets.list_table import ListModel, ListTable
from ossp_gui.widgets.tables import RIGHT, Index, Role

_TITLES = "Run", "Made", "Why", "Method", "Issued", "All done by", "Late jobs", "Total lateness", "Name"
_FIGURES = 0, 6, 7
_USUAL_SIZE = QSize(1060, 420)


class _RunRows(ListModel):
    def text(self, run: Run, column: int) -> str:
        if _TITLES[column] == "Late jobs":  # the one that takes time
            return f"{late_count(run.plan):,}"
        return {
            "Run": str(number_of(run)),
            "Made": f"{run.stamp.date:%Y-%m-%d %H:%M}" if run.stamp and run.stamp.date else "",
            "Why": reason_label(run),
            "Method": method_label(run),
            "Issued": issue_label(run, self.items),
            "All done by": format_moment(run.plan.makespan, run.shop.clock),
            "Total lateness": duration(run.plan.tardiness, run.shop),
            "Name": " ".join(run.name.split()),
        }[_TITLES[column]]

    def sort_value(self, run: Run, column: int) -> SortValue:
        return run.plan.tardiness if _TITLES[column] == "Total lateness" else super().sort_value(run, column)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        is_figure = role == Role.TextAlignmentRole and index.column() in _FIGURES
        return RIGHT if is_figure else super().data(index, role)


class RunsDialog(QDialog):
    """Its signals give places among the document's runs."""

    rename_wanted = Signal(int)
    delete_wanted = Signal(object)
    undone = Signal(str)  # a message

    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent)
        self.setWindowTitle("All runs")
        self._document, self._rows = document, _RunRows()
        self.table = ListTable(self._rows, "Runs", 8)
        self.table.setShowGrid(False)
        self.table.setAlternatingRowColors(True)
        self.table.horizontalHeader().setStretchLastSection(True)
        self.table.horizontalHeader().setHighlightSections(False)
        self.table.horizontalHeader().setResizeContentsPrecision(0)
        self.show_button = self._button("&Show", self._show)
        self.show_button.setDefault(True)
        self.rename_button = self._button("&Name…", lambda: self.rename_wanted.emit(self._selected()[0]), "F2")
        self.delete_button = self._button("&Delete", lambda: self.delete_wanted.emit(self._selected()), "Del")
        self.undo_button = self._button("&Undo", self._undo, "Ctrl+Z")
        buttons = hbox(self.show_button, self.rename_button, self.delete_button, self.undo_button)
        buttons.addStretch()
        buttons.addWidget(close_button(self))
        vbox((self.table, 1), self.table.bar, buttons, on=self)
        self._earlier_step = document.undo_stack.command(document.undo_stack.index() - 1)
        self.table.activated.connect(self._show)
        self.table.selectionModel().selectionChanged.connect(self._enable)
        document.runs_changed.connect(self._fill)
        document.undo_stack.indexChanged.connect(self._enable)
        fit_to_screen(self, _USUAL_SIZE)
        self._fill()

    def _button(self, text: str, slot: Any, key: str = "") -> QPushButton:
        button = QPushButton(text, autoDefault=False)
        button.clicked.connect(slot)
        if key:
            button.setToolTip(QKeySequence(key).toString(QKeySequence.SequenceFormat.NativeText))
            self.addAction("", QKeySequence(key), button.click)
        return button

    def _selected(self) -> list[int]:
        return sorted(self._rows.order[index.row()] for index in self.table.selectionModel().selectedRows())

    def _fill(self) -> None:
        before = self._selected()
        is_renaming = len(self._rows.items) == len(self._document.runs)
        self._rows.show_items(_TITLES, self._document.runs)
        self.table.resizeColumnsToContents()
        for column in range(len(_TITLES) - 1):
            self.table.setColumnWidth(column, self.table.columnWidth(column) + 10)
        if (wanted := before[0] if before and is_renaming else self._document.shown or 0) in self._rows.order:
            # Not selectRow, which heeds a Ctrl key that is still down from the shortcut.
            flags, at = QItemSelectionModel.SelectionFlag, self._rows.index(self._rows.order.index(wanted), 0)
            self.table.selectionModel().setCurrentIndex(at, flags.ClearAndSelect | flags.Rows)
        self.table.setFocus()
        self._enable()

    def _enable(self) -> None:
        """Undo here takes back only what was done here: an edit of the shop would be undone unseen."""
        count, stack = len(self._selected()), self._document.undo_stack
        for button in self.show_button, self.rename_button:
            button.setEnabled(count == 1)
        self.delete_button.setEnabled(count > 0)
        self.undo_button.setEnabled(stack.canUndo() and stack.command(stack.index() - 1) is not self._earlier_step)

    def _undo(self) -> None:
        label = self._document.undo_stack.undoText()
        self._document.undo_stack.undo()
        self.undone.emit(f"Undone: {label}.")

    def _show(self) -> None:
        if selected := self._selected():
            self._document.show_run(selected[0])
            self.accept()
