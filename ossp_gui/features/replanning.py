"""Replan from now, and showing what has moved."""

from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from ossp_engine import Run
from ossp_engine.replanning.catching_up import Update, catch_up
from ossp_engine.replanning.changes import changes
from ossp_gui.dialogs.moves import MovesDialog, summary
from ossp_gui.dialogs.plan_forms import ReplanForm

if TYPE_CHECKING:
    from ossp_gui.main_window import MainWindow


class Replanning(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window, self._document, self._editing = window, window.document, window.plan_editing
        self._notes: list[str] | None = None  # set while the search is a replanning
        self._is_starting = False
        menu = window.menus["Plan"]
        tip = "Keep what has started, add a breakdown or a rush job, and solve again from this plan"
        self.replan = window.command(menu, "Rep&lan from now…", self._replan, "Ctrl+R", tip=tip)
        self.moves = window.command(menu, "&What moved…", self._list_moves, tip="List the operations that have moved")
        self._editing.strip.add_button(self.moves, "What moved…")
        self._editing.strip.add_button(self.replan, "Replan from now…")
        self._editing.gestures.now_moved.connect(self._move_now)
        self._document.runs_changed.connect(self._show_moves)
        window.solver.running_changed.connect(self._follow_solver)
        window.solving.solved.connect(self._report)
        self._show_moves()

    def solve_from(self, update: Update) -> None:
        """The plan that merely makes room stays as a run, so a search that is stopped at once loses nothing."""
        self._editing.apply("replan", update, keeps_run=True)
        self._notes, self._is_starting = update.notes, True
        self._window.solving.solve_on_from(update.plan, start_from=[self._document.baseline, update.plan])
        self._is_starting = False
        self._window.notices.show_notices(update.notes)

    def _replan(self) -> None:
        if update := self._editing.ask_for_news(ReplanForm):
            self.solve_from(update)

    def _move_now(self, now: float) -> None:
        if self._editing.attempt("move now", lambda plan: catch_up(plan, replace(plan.shop, now=now))):
            self._window.say("What has started is pinned. Add any stop or job, then choose Replan from now (Ctrl+R).")

    def _follow_solver(self) -> None:
        if self._window.solver.is_running and not self._is_starting:
            self._notes = None
            self._document.set_baseline(None)
        self._show_moves()

    def _report(self, run: Run) -> None:
        if self._notes is not None and (before := self._document.baseline):
            self._window.say(f"Replanned. {summary(before, run.plan, changes(before, run.plan))}")
            self._window.notify([*self._notes, *run.notices])

    def _show_moves(self) -> None:
        card, has_plan = self._window.results.plan, self._editing.plan is not None
        card.gantt.show_baseline(self._document.baseline)
        card.show_legend()
        self.replan.setEnabled(has_plan)
        self.moves.setEnabled(has_plan and card.gantt.moves is not None)
        self._editing.strip.buttons[self.moves].setVisible(self.moves.isEnabled())

    def _list_moves(self) -> None:
        if self._document.baseline and self._editing.plan:
            dialog = MovesDialog(self._document.baseline, self._editing.plan, self._window)
            dialog.picked.connect(self._window.results.plan.gantt.picked)
            dialog.exec()
            dialog.deleteLater()
