"""What differs between two plans, in a sentence and as a list."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QApplication, QDialog, QDialogButtonBox, QLabel, QTableView, QWidget

from ossp_engine import Plan, Shop
from ossp_engine.model.clock import format_ticks
from ossp_engine.model.tasks import tasks_of
from ossp_engine.model.units import counted, from_ticks
from ossp_engine.replanning.changes import Change, changes, disturbance
from ossp_gui.gantt.choice import Choice, choice_of
from ossp_gui.gantt.wording import duration, operation_title
from ossp_gui.widgets.dialogs import button_box, fit_to_screen
from ossp_gui.widgets.labels import plain_tip
from ossp_gui.widgets.layouts import for_font, vbox
from ossp_gui.widgets.tables import Index, Role, RowsModel, as_text, set_up_table, write_block

_WIDEST_COLUMN = 240
_HEADINGS = ("Job", "Machine", "Was", "Now starts", "Change")
_ROUTED_HEADINGS = ("Job", "Operation", "Machine", "Was on", "Was", "Now starts", "Change")


def moves_summary(before: Plan, after: Plan, found: Sequence[Change]) -> str:
    new = sum(change.before is None for change in found)
    moved = len(found) - new
    count = f"{counted(moved, 'operation')} moved" if moved else "Nothing moved"
    if elsewhere := sum(old is not None and old.machine != at.machine for _, old, at in found):
        count += f" ({elsewhere:,} to another machine)"
    return f"{count}{f', {new:,} new' if new else ''}. {figures_summary(before, after)}"


def figures_summary(before: Plan, after: Plan) -> str:
    finish = _difference(after.makespan - before.makespan, after.shop, "later", "earlier", "at the same time")
    tardiness = _difference(after.tardiness - before.tardiness, after.shop, "more", "less")
    return f"All done {finish}. Total lateness: {tardiness}."


def _difference(value: float, shop: Shop, up: str, down: str, same: str = "the same") -> str:
    return f"{duration(abs(value), shop)} {up if value > 0 else down}" if round(value, 3) else same


class _MovesModel(RowsModel):
    def __init__(self, shop: Shop, found: Sequence[Change], disturbed: set[int], parent: QWidget) -> None:
        self.has_routings = any(job.operations is not None for job in shop.jobs)
        super().__init__(_ROUTED_HEADINGS if self.has_routings else _HEADINGS, found, parent)
        self._shop, self._disturbed = shop, disturbed

    def texts(self, row: int) -> tuple[str, ...]:
        shop, (task, before, after) = self._shop, self.rows[row]
        job, machine = shop.jobs[tasks_of(shop)[task].job].name, shop.machines[after.machine].name
        was = format_ticks(before.start, shop.clock) if before else ""
        change = _difference(from_ticks(after.start - before.start), shop, "later", "earlier") if before else "new"
        if before and before.start == after.start:
            change = "same time"
        if before and before.machine == after.machine and task in self._disturbed:
            change += ", changed turn"
        times = was, format_ticks(after.start, shop.clock), change
        if not self.has_routings:
            return job, machine, *times
        was_on = shop.machines[before.machine].name if before and before.machine != after.machine else ""
        return job, operation_title(shop, task), machine, was_on, *times

    def choice(self, row: int) -> Choice:
        return choice_of(self._shop, self.rows[row].task, self.rows[row].after.machine)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role not in (Role.DisplayRole, Role.ToolTipRole):
            return None
        text = self.texts(index.row())[index.column()]
        return text if role == Role.DisplayRole else plain_tip(text)


class MovesDialog(QDialog):
    """Lists the operations by machine and then by start, as the shop floor needs to hear of them."""

    picked = Signal(object)  # a Choice in the later plan

    def __init__(self, before: Plan, after: Plan, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("What moved")
        found = sorted(changes(before, after), key=lambda change: (change.after.machine, change.after.start))
        self._model = _MovesModel(after.shop, found, set(disturbance(before, after).tasks), self)
        fit_to_screen(self, QSize((880 if after.shop.clock else 640) + 300 * self._model.has_routings, 400))
        self.table = QTableView(showGrid=False)
        set_up_table(self.table, "What moved", 7)
        self.table.setAlternatingRowColors(True)
        self.table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.table.setModel(self._model)
        self.table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.table.resizeColumnsToContents()
        for column in range(self._model.columnCount()):
            self.table.setColumnWidth(column, min(self.table.columnWidth(column) + 12, for_font(_WIDEST_COLUMN)))
        self.table.horizontalHeader().setStretchLastSection(True)
        self.table.selectionModel().currentRowChanged.connect(
            lambda index: self.picked.emit(self._model.choice(index.row()))
        )
        buttons = button_box(self, "Close")
        self.copy = buttons.addButton("&Copy the list", QDialogButtonBox.ButtonRole.ActionRole)
        self.copy.clicked.connect(self._copy)
        vbox(QLabel(moves_summary(before, after, found), wordWrap=True), self.table, buttons, on=self)

    def _copy(self) -> None:
        rows = [self._model.titles, *map(self._model.texts, range(self._model.rowCount()))]
        QApplication.clipboard().setText(write_block(map(as_text, row) for row in rows))
