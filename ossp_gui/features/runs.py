"""Keeps the results in step with the document, and lets the planner name runs and go back to one."""

from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QInputDialog, QLabel, QToolButton

from ossp_engine import Progress, Run
from ossp_engine.model.clock import format_moment
from ossp_engine.solvers.registry import SOLVERS
from ossp_gui.charts.wording import duration
from ossp_gui.dialogs.messages import ask

if TYPE_CHECKING:
    from ossp_gui.main_window import MainWindow


def run_title(run: Run) -> str:
    """Its name, or else its method."""
    return " ".join(run.name.split()) or (SOLVERS[run.solver].label if run.solver in SOLVERS else run.solver)


def describe(run: Run) -> str:
    finish, tardiness = format_moment(run.plan.makespan, run.shop.clock), duration(run.plan.tardiness, run.shop)
    return f"{run_title(run)}: finish {finish}, tardiness {tardiness}"


class Runs(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window, self._document = window, window.document
        self.box = QComboBox()
        self.box.setAccessibleName("Run")
        self.box.setToolTip("Every run is kept and saved with the shop. Choose the one to show.")
        self.box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.box.setMinimumWidth(min(480, window.screen().availableSize().width() // 3))
        window.statusBar().addPermanentWidget(QLabel("Run", indent=12))
        window.statusBar().addPermanentWidget(self.box)
        menu = window.menus["Plan"]
        menu.addSeparator()
        self.previous = window.command(menu, "Show the &previous run", lambda: self._step(-1), "Alt+Left")
        self.next = window.command(menu, "Show the &next run", lambda: self._step(1), "Alt+Right")
        self.rename = window.command(menu, "N&ame this run…", self._rename, "Ctrl+Shift+N", tip="Name this run")
        self.rename.setIconText("Name…")
        self.restore = window.command(menu, "&Restore the shop of this run", self._restore)
        self.delete = window.command(menu, "&Delete this run…", self._delete)
        self.box.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.box.addActions([self.rename, self.restore, self.delete])
        self.add_button(self.rename)

        self.box.activated.connect(self._document.show_run)
        self._document.replaced.connect(lambda: window.results.show_run(None))
        self._document.shop_changed.connect(self._show_shop)
        self._document.runs_changed.connect(self._show_runs)
        window.solver.running_changed.connect(self._show_runs)
        window.solver.progressed.connect(self._show_progress)
        window.results.plan_chosen.connect(self._choose_plan)
        self._show_shop()
        self._show_runs()

    def add_button(self, action: QAction) -> None:
        """Beside the list of runs."""
        button = QToolButton(autoRaise=True)
        button.setDefaultAction(action)
        self._window.statusBar().addPermanentWidget(button)

    def labels(self) -> list[str]:
        return [f"{number}. {describe(run)}" for number, run in enumerate(self._document.runs, 1)]

    def _show_shop(self) -> None:
        self._window.results.set_shop(self._document.shop)
        self._enable()

    def _show_runs(self) -> None:
        document = self._document
        self.box.clear()
        self.box.addItems(self.labels())
        self.box.setCurrentIndex(-1 if document.shown is None else document.shown)
        if not self._window.solver.is_running:
            self._window.results.show_run(document.run)
        self._enable()

    def _show_progress(self, progress: Progress) -> None:
        self._window.results.set_stage(progress.stage)
        if progress.run and progress.run.plans:
            self._window.results.show_run(progress.run, live=True)

    def _enable(self) -> None:
        document = self._document
        run = None if self._window.solver.is_running else document.run
        self.box.setEnabled(run is not None)
        self.previous.setEnabled(run is not None and document.shown != 0)
        self.next.setEnabled(run is not None and document.shown != len(document.runs) - 1)
        self.restore.setEnabled(run is not None and run.shop != document.shop)
        self.rename.setEnabled(run is not None)
        self.delete.setEnabled(run is not None)

    def _choose_plan(self, index: int) -> None:
        """Until a search shows its first plan, the charts hold a run that Undo may have put out of view."""
        if not self._window.solver.is_running and (run := self._document.run):
            self._document.replace_run(self.box.currentIndex(), replace(run, chosen=index))

    def _step(self, step: int) -> None:
        self._document.show_run(self.box.currentIndex() + step)

    def _rename(self) -> None:
        index = self.box.currentIndex()
        run = self._document.runs[index]
        name, is_given = QInputDialog.getText(self._window, "Name this run", f"Name of run {index + 1}:", text=run.name)
        if is_given:
            self._document.replace_run(index, replace(run, name=" ".join(name.split())))

    def _restore(self) -> None:
        if run := self._document.run:
            self._document.edit("restore shop", run.shop)

    def _delete(self) -> None:
        question = f"Delete run {self.box.currentText()}?\nThis cannot be undone."
        if ask(self._window, "Delete run", question, "Delete"):
            self._document.remove_run(self.box.currentIndex())
