"""Replan from now, its result, and showing what has moved."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtWidgets import QWidget

from ossp_engine import Plan, Run
from ossp_engine.model.run import Reason
from ossp_engine.replanning.calm import REPLAN, TOLERANCE, Replan, replan
from ossp_engine.replanning.catching_up import Update, catch_up
from ossp_engine.replanning.changes import changes, newly_late
from ossp_gui.document.document import Document, weight_of
from ossp_gui.document.solve_control import SolveControl
from ossp_gui.replanning.moves import MovesDialog, figures_summary
from ossp_gui.replanning.plan_editing import PlanEditing
from ossp_gui.replanning.replan_form import ReplanForm
from ossp_gui.replanning.result import ResultBar
from ossp_gui.solving.commands import Solving
from ossp_gui.system.worker import Worker
from ossp_gui.widgets.commands import Commands
from ossp_gui.widgets.dialogs import run_dialog
from ossp_gui.widgets.notice_bar import NoticeBar


@dataclass(eq=False)
class _Request:
    """A replan that was asked for: the plan to stay close to and its name, and in the end the result."""

    before: Plan
    against: str
    notes: list[str]
    rush: int | None
    result: Replan | None = None


@dataclass(eq=False)
class Replanning:
    parent: QWidget
    commands: Commands
    document: Document
    solver: SolveControl
    notices: NoticeBar
    editing: PlanEditing
    solving: Solving
    bar: ResultBar
    record_progress: Callable[[float], None]

    def __post_init__(self) -> None:
        self._request: _Request | None = None
        self._is_starting = False
        add, editing = self.commands.add, self.editing
        tip = "Keep what has started, add a breakdown or a rush job, and change as little as can be"
        self.replan = add(
            ("Plan", 5, 3), "Rep&lan from now…", self._replan, "Ctrl+R", enabled=lambda: editing.plan, tip=tip
        )
        tip = "List the operations that have moved"
        self.moves = add(("Plan", 4, 3), "&What moved…", self._list_moves, enabled=self._has_moves, tip=tip)
        self.moves.enabledChanged.connect(editing.strip.add_button(self.moves, "What moved…").setVisible)
        editing.strip.add_button(self.replan, "Replan from now…")
        editing.gestures.now_moved.connect(self._move_now)
        self.solver.running_changed.connect(self._follow_solver)
        self.solving.solved.connect(self._report)
        for signal in self.document.runs_changed, self.document.shop_changed:
            signal.connect(self._show_result)
        for signal in self.document.replaced, self.bar.dismissed:
            signal.connect(self._forget)
        self.bar.switched.connect(self._switch)

    def replan_from(
        self, update: Update, tolerance: float = TOLERANCE.default, frozen_until: float = 0, rush: int | None = None
    ) -> None:
        """The plan that merely makes room is one step of Undo, and is on view until the search has a calmer one."""
        document, issued, known = self.document, self.document.issued, self.document.runs
        assert document.run
        options = self.solving.options.search_options(weight_of(issued or document.run))
        self.editing.apply("replan", update, keeps_run=True)
        assert document.baseline
        against = f"issue {issued.issue.number}" if issued and issued.issue else "the plan before"
        request = self._request = _Request(document.baseline, against, update.notes, rush)

        def work(worker: Worker) -> Run:
            request.result = replan(
                request.before,
                update.plan,
                replace(options, stop=worker.stop),
                tolerance=tolerance,
                frozen_until=frozen_until or None,
                on_progress=worker.report,
            )
            return request.result.run

        self._is_starting = True
        self.solver.search(work, Reason.REPLAN, None if any(run is document.run for run in known) else document.run)
        self._is_starting = False
        self.notices.clear()
        self.notices.show_notices(update.notes)

    def _replan(self) -> None:
        if self.editing.plan and self.editing.is_ready_for_update():
            form = ReplanForm(self.document, self.editing.selection.job, self.editing.machine, self.parent)
            form.exceptions.clicked.connect(partial(self._mark_exceptions, form))
            if run_dialog(form):
                rush = len(form.proposal.plan.shop.jobs) - 1 if form.rush.isChecked() else None
                self.replan_from(form.proposal, form.tolerance_percent, form.frozen_until, rush)

    def _mark_exceptions(self, form: ReplanForm) -> None:
        """The form stays open under the Progress sheet, and keeps what has been typed."""
        before = self.document.shop
        self.record_progress(form.now.value())
        if self.document.shop is not before:
            form.follow(self.document)

    def _move_now(self, now: float) -> None:
        if self.editing.attempt("move now", lambda plan: catch_up(plan, replace(plan.shop, now=now)), Reason.PROGRESS):
            self.notices.say("What was to start by then is recorded as planned. Replan from now (Ctrl+R) goes on.")

    def _follow_solver(self) -> None:
        if self.solver.is_running and not self._is_starting:
            self._request = None
            self.document.set_baseline(None)
        self._show_result()

    def _report(self, run: Run) -> None:
        if request := self._request:
            figures = f"Compared with {request.against}. {figures_summary(request.before, run.plan)}"
            self.notices.say(f"Replanned. {figures if changes(request.before, run.plan) else 'Nothing moved.'}")
            self.notices.notify([*request.notes, *run.notices])

    def _forget(self) -> None:
        self._request = None
        self.bar.hide()

    def _show_result(self) -> None:
        """For as long as the calm plan or the free one is on view, up to date and not yet issued."""
        request, run = self._request, self.solver.finished_run
        result = request.result if request else None
        if not (request and result and run) or run.issue or run.shop != self.document.shop:
            self.bar.hide()
        elif run.plans is result.run.plans:
            self.bar.show_result(result, request.before, request.against, request.rush, is_free=False)
        elif run.solver == REPLAN and run.plan is result.best:
            late = newly_late(request.before, run.plan)
            free = result._replace(run=run, disturbance=result.best_disturbance, newly_late=late)
            self.bar.show_result(free, request.before, request.against, request.rush, is_free=True)
        else:
            self.bar.hide()

    def _switch(self) -> None:
        """The free replan joins the runs when it is first asked for."""
        request, document = self._request, self.document
        assert request and request.result and document.run
        calm, best = request.result.run, request.result.best
        wanted = calm if document.run.plan is best else replace(calm, plans=(best,), name="Free replan", facts={})
        places = (at for at, run in enumerate(document.runs) if run.solver == REPLAN and run.plan is wanted.plan)
        if (index := next(places, None)) is None:
            document.add_run(wanted, Reason.REPLAN)
        else:
            document.show_run(index)
        document.set_baseline(request.before)

    def _has_moves(self) -> bool:
        return self.editing.plan is not None and self.editing.gantt.moves is not None

    def _list_moves(self) -> None:
        if self.document.baseline and self.editing.plan:
            dialog = MovesDialog(self.document.baseline, self.editing.plan, self.parent)
            if (issued := self.document.issued) and issued.issue:
                dialog.setWindowTitle(f"What moved since issue {issued.issue.number}")
            dialog.picked.connect(self.editing.gantt.picked)
            run_dialog(dialog)
