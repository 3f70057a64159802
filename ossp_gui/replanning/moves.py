"""What differs between two plans, in a sentence and as a list."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QApplication, QDialog, QDialogButtonBox, QLabel, QTableView, QWidget

from ossp_engine import Plan, Shop
from ossp_engine.model.clock import format_ticks
from ossp_engine.model.tasks import tasks_of
from ossp_engine.model.units import counted, from_ticks
from ossp_engine.replanning.changes import Change, changes, disturbance
from ossp_gui.gantt.choice import Choice, choice_of
from ossp_gui.gantt.wording import duration, elapsed, operation_title
from ossp_gui.widgets.arrangement import SortValue
from ossp_gui.widgets.dialogs import button_box, fit_to_screen
from ossp_gui.widgets.layouts import for_font, vbox
from ossp_gui.widgets.list_table import ListModel, ListTable
from ossp_gui.widgets.tables import Index, as_text, write_block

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
    tardiness = _difference(after.tardiness - before.tardiness, after.shop, "more", "less", length=duration)
    return f"All done {finish}. Total lateness: {tardiness}."


def _difference(
    value: float, shop: Shop, up: str, down: str, same: str = "the same", length: Callable[[float, Shop], str] = elapsed
) -> str:
    return f"{length(abs(value), shop)} {up if value > 0 else down}" if round(value, 3) else same


class _MovesModel(ListModel):
    def __init__(self, shop: Shop, found: Sequence[Change], disturbed: set[int]) -> None:
        super().__init__()
        self.has_routings = any(job.operations is not None for job in shop.jobs)
        self._shop, self._disturbed = shop, disturbed
        self.show_items(_ROUTED_HEADINGS if self.has_routings else _HEADINGS, found)

    def text(self, item: Change, column: int) -> str:
        return self.texts(item)[column]

    def sort_value(self, item: Change, column: int) -> SortValue:
        if self.titles[column] != "Change":
            return super().sort_value(item, column)
        return from_ticks(item.after.start - item.before.start) if item.before else None

    def texts(self, item: Change) -> tuple[str, ...]:
        shop, (task, before, after) = self._shop, item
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


class MovesDialog(QDialog):
    """Lists the operations by machine and then by start, as the shop floor needs to hear of them."""

    picked = Signal(object)  # a Choice in the later plan

    def __init__(self, before: Plan, after: Plan, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("What moved")
        found = sorted(changes(before, after), key=lambda change: (change.after.machine, change.after.start))
        self._model = _MovesModel(after.shop, found, set(disturbance(before, after).tasks))
        fit_to_screen(self, QSize((880 if after.shop.clock else 640) + 300 * self._model.has_routings, 400))
        self.table = ListTable(self._model, "What moved", 7)
        self.table.setShowGrid(False)
        self.table.setAlternatingRowColors(True)
        self.table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.table.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.table.resizeColumnsToContents()
        for column in range(self._model.columnCount()):
            self.table.setColumnWidth(column, min(self.table.columnWidth(column) + 12, for_font(_WIDEST_COLUMN)))
        self.table.horizontalHeader().setStretchLastSection(True)
        self.table.selectionModel().currentRowChanged.connect(self._pick)
        buttons = button_box(self, "Close")
        self.copy = buttons.addButton("&Copy the list", QDialogButtonBox.ButtonRole.ActionRole)
        self.copy.clicked.connect(self._copy)
        vbox(QLabel(moves_summary(before, after, found), wordWrap=True), self.table, self.table.bar, buttons, on=self)

    def _pick(self, index: Index) -> None:
        if index.isValid():
            self.picked.emit(self._model.choice(index.row()))

    def _copy(self) -> None:
        rows = [self._model.titles, *map(self._model.texts, self._model.rows)]
        QApplication.clipboard().setText(write_block(map(as_text, row) for row in rows))
