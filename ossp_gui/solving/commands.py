"""Solve, Keep improving and Stop, and the solver's preparation in the background."""

import gc
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QLabel, QProgressBar, QPushButton, QWidget

from ossp_engine import InputError, NoPlanError, Plan, Progress, Run
from ossp_engine.model.deadlines import deadlines_of
from ossp_engine.model.problems import Problem
from ossp_engine.model.run import balanced_index
from ossp_engine.solvers.compiling import is_compiled
from ossp_engine.solvers.running import COMPILING
from ossp_engine.solving import prepare
from ossp_gui.charts.results_panel import ResultsPanel
from ossp_gui.document.document import Document
from ossp_gui.document.solve_control import SolveControl
from ossp_gui.solving.options import SolveOptions
from ossp_gui.system.worker import Worker
from ossp_gui.widgets import theme
from ossp_gui.widgets.commands import STATUS_BAR, TOOLBAR, Commands
from ossp_gui.widgets.dialogs import warn
from ossp_gui.widgets.icons import icon
from ossp_gui.widgets.notice_bar import NoticeBar

_STEPS = 1000


class Solving(QObject):
    solved = Signal(object)  # the Run, once it is on view and reported

    def __init__(
        self,
        parent: QWidget,
        commands: Commands,
        document: Document,
        solver: SolveControl,
        notices: NoticeBar,
        results: ResultsPanel,
        go_to: Callable[[Problem], None],
    ) -> None:
        super().__init__(parent)
        self._parent, self._document, self._solver = parent, document, solver
        self._notices, self._results, self._go_to = notices, results, go_to
        add = commands.add
        self.solve_action = add(
            ("Plan", 1, 1), "&Solve", self.solve, "F5", enabled=lambda: not solver.is_running, icon_name="solve"
        )
        tip = "Search on from this run, towards the same goal. The result is never worse."
        self.improve = add(
            ("Plan", 1, 2), "&Keep improving", self._improve, "Shift+F5", enabled=self._may_improve, tip=tip
        )
        self.improve_button = results.figures.offer(self.improve)
        self.stop_action = add(
            ("Plan", 1, 3), "S&top", solver.stop, "Esc", enabled=lambda: solver.is_running, commits=False
        )
        self.options = SolveOptions(parent, commands)
        self.button = QPushButton()
        self.button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.button.clicked.connect(self._toggle)
        gap = QWidget()
        gap.setFixedWidth(8)
        commands.put((TOOLBAR, 3, 8), gap)
        commands.put((TOOLBAR, 3, 9), self.button)
        self._preparations = 0
        self._has_frozen = False
        self._to_match: Plan | None = None
        self.preparing = QLabel(f"{COMPILING}…")
        self._progress = QProgressBar(textVisible=False)
        self._progress.setFixedSize(140, 12)
        for order, widget in enumerate((self.preparing, self._progress)):
            commands.put((STATUS_BAR, 1, order), widget)
            widget.hide()

        self.options.method_box.activated.connect(self.prepare)
        self._solver.running_changed.connect(self.show_state)
        self._solver.progressed.connect(self._show_progress)
        self._solver.succeeded.connect(self._report_run)
        self._solver.failed.connect(self._report_failure)
        self.show_state()

    def solve(self, **more_arguments: Any) -> None:
        if error := next((problem for problem in self._document.problems if problem.is_error), None):
            self._go_to(error)
            self._notices.say(f"The shop cannot be solved yet. {error.message}")
            return
        self._notices.clear()
        self._to_match = None
        run = self._document.run
        # Placed afresh, the steps before a pin would get in the way of the work that they were planned around.
        earlier = {"start_from": run.plan} if run and deadlines_of(self._document.shop).before_pins else {}
        self._solver.start(**self.options.arguments() | earlier | more_arguments)

    def _may_improve(self) -> bool:
        run = self._solver.finished_run
        return run is not None and (run.status != "optimal" or run.shop != self._document.shop)

    def _improve(self) -> None:
        """Automatic stands in for a method that starts afresh. Of a front, a plan no worse than this one is shown."""
        if run := self._document.run:
            seed = ((run.seed or 0) + 1) % 2**32  # the same seed would repeat the same search
            stand_in: dict[str, Any] = {"solver": "auto", "settings": {}, "iterations": None}
            method = {} if self.options.method.builds_on_plans else stand_in
            self.solve(start_from=run, weight=run.weight, seed=seed, **method)
            self._to_match = run.plan

    def _toggle(self) -> None:
        (self.stop_action if self._solver.is_running else self.solve_action).trigger()

    def prepare(self) -> None:
        method, shop = self.options.method, self._document.shop
        known = None if any(problem.is_error for problem in self._document.problems) else shop
        if not is_compiled(method.kernels_for(known) if known else method.kernels):
            self.preparing.show()
        self._preparations += 1

        def work(worker: Worker) -> None:
            prepare(method.name, worker.stop, known)
            prepare("auto", worker.stop)  # which a replan uses, whatever the method

        worker = Worker(work, self)
        worker.finished.connect(self._end_preparation)
        worker.finished.connect(worker.deleteLater)
        worker.start()

    def _end_preparation(self) -> None:
        self._preparations -= 1
        if self._preparations:
            return
        self.preparing.hide()
        if not self._has_frozen:
            # The libraries' objects live for ever, and each full collection of them would stall the window.
            # Only once: whatever else is alive now, and in a reference cycle, is never freed either.
            self._has_frozen = True
            gc.collect()
            gc.freeze()

    def show_state(self) -> None:
        is_running = self._solver.is_running
        self._progress.setRange(0, 0)
        self._progress.setVisible(is_running)
        colour = theme.error_colour() if is_running else theme.accent_colour()
        text_colour = QColor("black" if theme.is_dark() else "white")
        self.button.setText("Stop  (Esc)" if is_running else "Solve  (F5)")
        self.button.setToolTip("End the search and keep its best plans" if is_running else "Plan the shop")
        self.button.setIcon(icon("stop" if is_running else "solve", text_colour))
        self.button.setStyleSheet(
            f"QPushButton {{ background: {colour.name()}; color: {text_colour.name()}; font-weight: bold; border: none;"
            " border-radius: 4px; padding: 6px 10px; min-width: 96px }"
            f"QPushButton:hover, QPushButton:focus {{ background: {colour.darker(118).name()} }}"
        )

    def _show_progress(self, progress: Progress) -> None:
        self._progress.setMaximum(0 if progress.fraction is None else _STEPS)
        self._progress.setValue(round(_STEPS * (progress.fraction or 0)))

    def _report_run(self, run: Run) -> None:
        document, rows = self._document, self._results.plan.gantt.rows
        is_picked_by_planner = rows is not None and rows.timeline.plan is not run.plan
        if self._to_match and not is_picked_by_planner:
            run = _matching(run, self._to_match)
            document.replace_run(len(document.runs) - 1, run)
        took = f"{run.seconds:.1f} s" if run.seconds >= 0.1 else "under 0.1 s"
        found = "a plan" if len(run.plans) == 1 else f"{len(run.plans)} plans"
        advice = " The buttons above the chart lead to the others." if len(run.plans) > 1 else ""
        self._notices.say(f"Found {found} in {took}.{advice}")
        self._notices.notify(run.notices)
        self.solved.emit(run)

    def _report_failure(self, error: BaseException) -> None:
        if isinstance(error, NoPlanError):
            self._notices.show_notices([str(error)])
        elif isinstance(error, InputError):
            warn(self._parent, "The shop cannot be solved", str(error))


def _matching(run: Run, earlier: Plan) -> Run:
    """The run with the best at equal weights chosen, of the plans that give up nothing of `earlier`."""
    places = [
        index
        for index, plan in enumerate(run.plans)
        if plan.makespan <= earlier.makespan and plan.tardiness <= earlier.tardiness
    ]
    if len(run.plans) == 1 or not places or earlier.shop != run.shop:
        return run
    return replace(run, chosen=places[balanced_index([run.plans[index] for index in places])])
