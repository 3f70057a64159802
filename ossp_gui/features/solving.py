"""Solve and Stop, and the solver's preparation in the background."""

import gc
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QLabel, QProgressBar, QPushButton, QWidget

from ossp_engine import InputError, NoPlanError, Plan, Progress, Run
from ossp_engine.model.run import balanced_index
from ossp_engine.solvers import auto
from ossp_engine.solvers.compiling import is_compiled
from ossp_engine.solvers.solving import COMPILING, prepare
from ossp_gui import theme
from ossp_gui.dialogs.messages import warn
from ossp_gui.icons import icon
from ossp_gui.solve_options import SolveOptions
from ossp_gui.worker import Worker

if TYPE_CHECKING:
    from ossp_gui.main_window import MainWindow

_STEPS = 1000


class Solving(QObject):
    solved = Signal(object)  # the Run, once it is on view and reported

    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window, self._solver = window, window.solver
        menu, toolbar = window.menus["Plan"], window.toolbar
        self.solve_action = window.command(menu, "&Solve", self.solve, "F5", icon_name="solve")
        self.stop_action = menu.addAction("S&top", "Esc", self._solver.stop)
        settings = window.command(menu, "&Method settings…", lambda: self.options.edit_settings(), icon_name="settings")
        self.options: SolveOptions = SolveOptions(toolbar, settings)
        settings.setPriority(settings.Priority.LowPriority)  # which shows its icon alone
        self.button = QPushButton()
        self.button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.button.clicked.connect(self._toggle)
        gap = QWidget()
        gap.setFixedWidth(8)
        toolbar.addWidget(gap)
        toolbar.addWidget(self.button)
        self._preparations = 0
        self._to_match: Plan | None = None
        self.preparing = QLabel(f"{COMPILING}…")
        self._progress = QProgressBar(textVisible=False)
        self._progress.setFixedSize(140, 12)
        for widget in (self.preparing, self._progress):
            window.statusBar().addPermanentWidget(widget)
            widget.hide()

        window.recoloured.connect(self._show_state)
        window.started.connect(self._prepare)
        self.options.method_box.activated.connect(self._prepare)
        self._solver.running_changed.connect(self._show_state)
        self._solver.progressed.connect(self._show_progress)
        self._solver.succeeded.connect(self._report_run)
        self._solver.failed.connect(self._report_failure)
        self._show_state()

    def solve(self, **more_arguments: Any) -> None:
        window = self._window
        if error := next((problem for problem in window.document.problems if problem.is_error), None):
            window.editors.go_to(error)
            window.say(f"The shop cannot be solved yet. {error.message}")
            return
        window.notices.clear()
        window.statusBar().clearMessage()
        self._to_match = None
        self._solver.start(**self.options.arguments() | more_arguments)

    def solve_on_from(self, plan: Plan, **more_arguments: Any) -> None:
        """Automatic stands in for a method that starts afresh. Of a front, a plan no worse than `plan` is shown."""
        if not self.options.method.builds_on_plans:
            more_arguments |= {"solver": auto.SOLVER.name, "settings": {}, "iterations": None}
        self.solve(**more_arguments)
        self._to_match = plan

    def _toggle(self) -> None:
        (self.stop_action if self._solver.is_running else self.solve_action).trigger()

    def _prepare(self) -> None:
        method = self.options.method
        if not is_compiled(method.kernels):
            self.preparing.show()
        self._preparations += 1
        worker = Worker(lambda worker: prepare(method.name, worker.stop), self)
        worker.finished.connect(self._end_preparation)
        worker.finished.connect(worker.deleteLater)
        worker.start()

    def _end_preparation(self) -> None:
        self._preparations -= 1
        if not self._preparations:
            self.preparing.hide()
            # The libraries' objects live for ever, and each full collection of them would stall the window.
            gc.collect()
            gc.freeze()

    def _show_state(self) -> None:
        is_running = self._solver.is_running
        self.solve_action.setEnabled(not is_running)
        self.stop_action.setEnabled(is_running)
        self._progress.setRange(0, 0)
        self._progress.setVisible(is_running)
        colour = theme.error_colour() if is_running else theme.accent_colour()
        ink = QColor("black" if theme.is_dark() else "white")
        self.button.setText("Stop  (Esc)" if is_running else "Solve  (F5)")
        self.button.setToolTip("End the search and keep its best plans" if is_running else "Plan the shop")
        self.button.setIcon(icon("stop" if is_running else "solve", ink))
        self.button.setStyleSheet(
            f"QPushButton {{ background: {colour.name()}; color: {ink.name()}; font-weight: bold; border: none;"
            " border-radius: 4px; padding: 6px 10px; min-width: 96px }"
            f"QPushButton:hover, QPushButton:focus {{ background: {colour.darker(118).name()} }}"
        )

    def _show_progress(self, progress: Progress) -> None:
        self._progress.setMaximum(0 if progress.fraction is None else _STEPS)
        self._progress.setValue(round(_STEPS * (progress.fraction or 0)))

    def _report_run(self, run: Run) -> None:
        document, rows = self._window.document, self._window.results.plan.gantt.rows
        is_picked_by_planner = rows is not None and rows.timeline.plan is not run.plan
        if self._to_match and not is_picked_by_planner:
            run = _matching(run, self._to_match)
            document.replace_run(len(document.runs) - 1, run)
        took = f"{run.seconds:.1f} s" if run.seconds >= 0.1 else "under 0.1 s"
        found = "a plan" if len(run.plans) == 1 else f"{len(run.plans)} plans"
        advice = " Click a point of the trade-off chart to see another." if len(run.plans) > 1 else ""
        self._window.say(f"Found {found} in {took}.{advice}")
        self._window.notify(run.notices)
        self.solved.emit(run)

    def _report_failure(self, error: BaseException) -> None:
        if isinstance(error, NoPlanError):
            self._window.notices.show_notices([str(error)])
        elif isinstance(error, InputError):
            warn(self._window, "The shop cannot be solved", str(error))


def _matching(run: Run, earlier: Plan) -> Run:
    """The run with the most balanced of those plans chosen that give up nothing of `earlier`."""
    places = [
        index
        for index, plan in enumerate(run.plans)
        if plan.makespan <= earlier.makespan and plan.tardiness <= earlier.tardiness
    ]
    if len(run.plans) == 1 or not places or earlier.shop != run.shop:
        return run
    return replace(run, chosen=places[balanced_index([run.plans[index] for index in places])])
