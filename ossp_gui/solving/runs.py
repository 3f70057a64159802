"""The list of runs, and the commands that name, restore or delete them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QInputDialog, QLabel, QListView, QWidget

from ossp_engine import Run
from ossp_engine.model.run import issued_run, number_of
from ossp_engine.model.units import counted
from ossp_gui.charts.run_wording import run_label
from ossp_gui.document.document import Document
from ossp_gui.document.solve_control import SolveControl
from ossp_gui.solving.runs_dialog import RunsDialog
from ossp_gui.widgets.commands import STATUS_BAR, Commands
from ossp_gui.widgets.dialogs import ask, run_dialog, tell
from ossp_gui.widgets.labels import plain_tip
from ossp_gui.widgets.layouts import for_font
from ossp_gui.widgets.notice_bar import NoticeBar
from ossp_gui.widgets.tables import Index, Role, RowsModel


class _Labels(RowsModel):
    """Worded only when shown, since counting the late jobs of every run would take long in a large file."""

    def show_runs(self, runs: Sequence[Run]) -> None:
        self.beginResetModel()
        self.rows = runs
        self.endResetModel()

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role not in (Role.DisplayRole, Role.ToolTipRole) or not 0 <= index.row() < len(self.rows):
            return None
        label = run_label(self.rows[index.row()], self.rows)
        return label if role == Role.DisplayRole else plain_tip(label)


@dataclass(eq=False)
class Runs:
    parent: QWidget
    commands: Commands
    document: Document
    solver: SolveControl
    notices: NoticeBar

    def __post_init__(self) -> None:
        self.box = QComboBox()
        self._labels = _Labels(("Run",), (), self.box)
        self.box.setModel(self._labels)
        self.box.setView(QListView(uniformItemSizes=True))
        self.box.setAccessibleName("Run")
        self.box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.box.setMinimumWidth(min(for_font(600), self.parent.screen().availableSize().width() * 4 // 9))
        self.commands.put((STATUS_BAR, 2, 1), QLabel("Run", indent=12))
        self.commands.put((STATUS_BAR, 2, 2), self.box)
        self._add_commands()
        self.box.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.box.addActions([self.rename, self.restore, self.delete])
        self.box.activated.connect(self.document.show_run)
        self.document.runs_changed.connect(self._show_runs)
        self.solver.running_changed.connect(self._show_runs)
        self._show_runs()

    def _add_commands(self) -> None:
        add = partial(self.commands.add, enabled=lambda: self.solver.finished_run)
        tip = "List every run, to show, name or delete them"
        self.all = add(("Plan", 3, 0), "All r&uns…", self._list, "Ctrl+Shift+K", button_text="All runs…", tip=tip)
        self.commands.put((STATUS_BAR, 2, 3), self.all)
        for order, word, step, key in (1, "previous", -1, "Alt+Left"), (2, "next", 1, "Alt+Right"):
            may_step = partial(self._may_step, step)
            add(("Plan", 3, order), f"Show the &{word} run", partial(self._step, step), key, enabled=may_step)
        self.rename = add(("Plan", 3, 3), "N&ame this run…", lambda: self._rename(self._shown), "Ctrl+Shift+N")
        self.restore = add(("Plan", 3, 4), "&Restore the shop of this run", self._restore, enabled=self._may_restore)
        self.delete = add(("Plan", 3, 5), "&Delete this run", lambda: self._delete([self._shown]))

    @property
    def _shown(self) -> int:
        return self.document.shown or 0

    def _may_step(self, step: int) -> bool:
        return not self.solver.is_running and 0 <= self._shown + step < len(self.document.runs)

    def _may_restore(self) -> bool:
        return (run := self.solver.finished_run) is not None and run.shop != self.document.shop

    def _show_runs(self) -> None:
        document = self.document
        self._labels.show_runs(document.runs)
        self.box.setCurrentIndex(-1 if document.shown is None else document.shown)
        self.box.setEnabled(self.solver.finished_run is not None)
        advice = "Runs are saved with the shop until you delete them. Choose the one to show."
        self.box.setToolTip(plain_tip(f"{self.box.currentText()}\n{advice}".strip()) or "")

    def _step(self, step: int) -> None:
        self.document.show_run(self._shown + step)

    def _list(self) -> None:
        dialog = RunsDialog(self.parent, self.document)
        dialog.rename_wanted.connect(partial(self._rename, parent=dialog))
        dialog.delete_wanted.connect(partial(self._delete, parent=dialog))
        dialog.undone.connect(self.notices.say)
        run_dialog(dialog)

    def _rename(self, index: int, parent: QWidget | None = None) -> None:
        run = self.document.runs[index]
        prompt = f"Name of run {number_of(run)}:"
        name, is_given = QInputDialog.getText(parent or self.parent, "Name this run", prompt, text=run.name)
        if is_given:
            self.document.rename_run(index, " ".join(name.split()))

    def _restore(self) -> None:
        if run := self.document.run:
            self.document.edit("restore shop", run.shop)

    def _delete(self, indexes: Sequence[int], parent: QWidget | None = None) -> None:
        runs, parent = self.document.runs, parent or self.parent
        doomed = [runs[index] for index in indexes if runs[index] is not issued_run(runs)]
        if not doomed:
            tell(parent, "Delete run", "This is the issued plan. It can be deleted once another has been issued.")
            return
        what = f"run {number_of(doomed[0])}" if len(doomed) == 1 else counted(len(doomed), "run")
        if issues := ", ".join(f"issue {run.issue.number}" for run in doomed if run.issue):
            question = f"Delete {what}?\nNo list of changes can then be printed against {issues}."
            if not ask(parent, "Delete run", question, "Delete"):
                return
        self.document.remove_runs(indexes)
        kept = " The issued plan stays." * (len(doomed) < len(indexes))
        self.notices.say(f"Deleted {what}.{kept} Ctrl+Z takes that back.")
