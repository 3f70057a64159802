"""The list of runs, and the commands that explain, name, restore or delete the one on view."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QInputDialog, QLabel, QWidget

from ossp_engine import Run
from ossp_engine.model.clock import format_moment
from ossp_engine.model.run import issued_run
from ossp_gui.charts.key_figures import method_label
from ossp_gui.charts.results_panel import ResultsPanel
from ossp_gui.document.document import Document
from ossp_gui.document.solve_control import SolveControl
from ossp_gui.gantt.wording import duration
from ossp_gui.widgets.commands import STATUS_BAR, Commands
from ossp_gui.widgets.dialogs import ask, tell
from ossp_gui.widgets.layouts import for_font


def run_title(run: Run) -> str:
    """Its name, or else its method."""
    return " ".join(run.name.split()) or method_label(run)


def run_labels(runs: Sequence[Run]) -> list[str]:
    current = issued_run(runs)

    def mark(run: Run) -> str:
        return f"{'★ Issue' if run is current else 'Old issue'} {run.issue.number} · " if run.issue else ""

    return [
        f"{number}. {mark(run)}{run_title(run)}: finish {format_moment(run.plan.makespan, run.shop.clock)}, "
        f"lateness {duration(run.plan.tardiness, run.shop)}"
        for number, run in enumerate(runs, 1)
    ]


@dataclass(eq=False)
class Runs:
    parent: QWidget
    commands: Commands
    document: Document
    solver: SolveControl
    results: ResultsPanel

    def __post_init__(self) -> None:
        self.box = QComboBox()
        self.box.setAccessibleName("Run")
        self.box.setToolTip("Every run is kept and saved with the shop. Choose the one to show.")
        self.box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.box.setMinimumWidth(min(for_font(480), self.parent.screen().availableSize().width() // 3))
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
        add = partial(self.commands.add, enabled=lambda: self.results.has_plan)
        add(("Plan", 2, 1), "Wh&y is it late?", self.results.explain_job, "F7")
        add(("Plan", 2, 2), "Machine &use", self.results.explain_machines, "Shift+F7")
        add = partial(self.commands.add, enabled=lambda: self.solver.finished_run)
        for order, word, step, key in (1, "previous", -1, "Alt+Left"), (2, "next", 1, "Alt+Right"):
            may_step = partial(self._may_step, step)
            add(("Plan", 3, order), f"Show the &{word} run", partial(self._step, step), key, enabled=may_step)
        self.rename = add(
            ("Plan", 3, 3), "N&ame this run…", self._rename, "Ctrl+Shift+N", button_text="Name…", tip="Name this run"
        )
        self.commands.put((STATUS_BAR, 2, 3), self.rename)
        self.restore = add(("Plan", 3, 4), "&Restore the shop of this run", self._restore, enabled=self._may_restore)
        self.delete = add(("Plan", 3, 5), "&Delete this run…", self._delete)

    def _may_step(self, step: int) -> bool:
        return not self.solver.is_running and 0 <= (self.document.shown or 0) + step < len(self.document.runs)

    def _may_restore(self) -> bool:
        return (run := self.solver.finished_run) is not None and run.shop != self.document.shop

    def _show_runs(self) -> None:
        document = self.document
        self.box.clear()
        self.box.addItems(run_labels(document.runs))
        self.box.setCurrentIndex(-1 if document.shown is None else document.shown)
        self.box.setEnabled(self.solver.finished_run is not None)

    def _step(self, step: int) -> None:
        self.document.show_run(self.box.currentIndex() + step)

    def _rename(self) -> None:
        index = self.box.currentIndex()
        run = self.document.runs[index]
        name, is_given = QInputDialog.getText(self.parent, "Name this run", f"Name of run {index + 1}:", text=run.name)
        if is_given:
            self.document.replace_run(index, replace(run, name=" ".join(name.split())))

    def _restore(self) -> None:
        if run := self.document.run:
            self.document.edit("restore shop", run.shop)

    def _delete(self) -> None:
        run = self.document.runs[self.box.currentIndex()]
        if run is issued_run(self.document.runs):
            tell(self.parent, "Delete run", "This is the issued plan. It can be deleted once another has been issued.")
            return
        loss = "It was issued, and no list of changes can then be printed against it. " * bool(run.issue)
        question = f"Delete run {self.box.currentText()}?\n{loss}This cannot be undone."
        if ask(self.parent, "Delete run", question, "Delete"):
            self.document.remove_run(self.box.currentIndex())
