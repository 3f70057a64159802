"""When could this be done? Two dates for a trial job, and taking the job in with the plan of either."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QDialog, QGroupBox, QHeaderView, QPushButton, QTableView, QWidget

from ossp_engine import InputError, Plan
from ossp_engine.model.clock import format_moment
from ossp_engine.model.plan import lateness
from ossp_engine.model.units import counted
from ossp_engine.replanning.catching_up import Update, catch_up
from ossp_engine.replanning.promising import Promise, promises
from ossp_engine.solvers.compiling import is_compiled
from ossp_engine.solvers.registry import SOLVERS
from ossp_engine.solvers.running import COMPILING, SearchOptions
from ossp_gui.document.document import Document
from ossp_gui.gantt.wording import elapsed
from ossp_gui.replanning.job_fields import JobFields
from ossp_gui.replanning.plan_editing import PlanEditing
from ossp_gui.replanning.replan_form import plan_followed
from ossp_gui.solving.options import SolveOptions
from ossp_gui.system.worker import Worker
from ossp_gui.widgets import theme
from ossp_gui.widgets.arrangement import SortValue
from ossp_gui.widgets.commands import Commands
from ossp_gui.widgets.dialogs import close_button, fit_to_screen, run_dialog, warning_of_failure
from ossp_gui.widgets.labels import ElidedLabel, paragraph
from ossp_gui.widgets.layouts import hbox, vbox
from ossp_gui.widgets.list_table import ListModel, ListTable
from ossp_gui.widgets.tables import Index, Role
from ossp_gui.widgets.theme import scaled_font

_SECONDS = 1.5
_HINT = (
    "If Due is left at now, the date found becomes the due date. The shop does not change until you take the job in."
)
_FOUND = "These are the earliest dates found in a short search. Earlier ones may exist."


class _Delay(NamedTuple):
    texts: tuple[str, str, str]
    later_by: float
    late_by: float


class _Delays(ListModel):
    def text(self, item: _Delay, column: int) -> str:
        return item.texts[column]

    def sort_value(self, item: _Delay, column: int) -> SortValue:
        return (item.texts[0], item.later_by, item.late_by)[column]

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        is_late = role == Role.ForegroundRole and self.rows[index.row()].late_by
        return theme.error_colour() if is_late else super().data(index, role)


class Answer(QGroupBox):
    """One of the two dates, with the jobs that would end later for it."""

    def __init__(self, title: str, verb: str) -> None:
        super().__init__(title)
        self.promise: Promise | None = None
        self.date, self.cost, self.delays = ElidedLabel(), paragraph(), _Delays()
        self.date.setFont(scaled_font(self.font(), 1.5, bold=True))
        self.delays.show_items(("Job", "Later by", "Against its due date"), ())
        self.table = ListTable(self.delays, "Jobs that would end later", 6)
        self.table.setShowGrid(False)
        self.table.setSelectionMode(QTableView.SelectionMode.NoSelection)
        self.table.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.table.setStyleSheet("QTableView::item { padding-right: 12px }")
        self.take = QPushButton(verb, autoDefault=False)
        vbox(self.date, self.cost, (self.table, 1), self.table.bar, None, self.take, on=self)

    def show_promise(self, promise: Promise | None, remark: str = "") -> None:
        self.promise = promise
        self.date.say(format_moment(promise.end, promise.plan.shop.clock) if promise else "–")
        rows = _delay_rows(promise) if promise else []
        self.cost.setText(f"{_verdict(promise)}{remark or _cost(promise)}" if promise else "")
        self.delays.show_items(self.delays.titles, rows)
        self.table.setVisible(bool(rows))
        self.take.setEnabled(promise is not None)


def _verdict(promise: Promise) -> str:
    shop, job = promise.plan.shop, promise.plan.shop.jobs[-1]
    if job.due == shop.now:
        return ""
    late_by = lateness(job, promise.end)
    return f"⚠ It misses its date by {elapsed(late_by, shop)}. " if late_by else "It is on time. "


def _cost(promise: Promise) -> str:
    if not promise.delays:
        return "No other job ends later."
    count, late = len(promise.delays), sum(delay.late_by > 0 for delay in promise.delays)
    return f"{counted(count, 'other job')} would end later; {f'{late:,}' if late else 'none'} would be late."


def _delay_rows(promise: Promise) -> list[_Delay]:
    shop, rows = promise.plan.shop, []
    for job, later_by, late_by in sorted(promise.delays, key=lambda delay: (not delay.late_by, -delay.later_by)):
        if not late_by:
            verdict = "no due date" if shop.jobs[job].due is None else "still on time"
        else:
            verdict = f"{'was late, now' if late_by > later_by else 'becomes late'} by {elapsed(late_by, shop)}"
        rows.append(_Delay((shop.jobs[job].name, elapsed(later_by, shop), verdict), later_by, late_by))
    return rows


class PromiseDialog(QDialog):
    """Once it is accepted, `taken` is the plan with the job in it."""

    def __init__(self, plan: Plan, selected_job: int | None, options: SearchOptions, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("When could this be done?")
        self._plan, self._options, self.taken = plan, options, plan
        self._worker: Worker | None = None
        self.fields = JobFields("The job", "Trial", plan.shop, selected_job, self._forget)
        self.fields.due.setToolTip("Left at now, the job is taken in with the date found as its due date.")
        self.find_button = QPushButton("&Find the dates", default=True)
        self.status = paragraph()
        self.harmless = Answer("Earliest found that makes nobody later", "Take it in, making nobody &later")
        self.soonest = Answer("Earliest found at all", "Take it in at the &earliest")
        self._answers = self.harmless, self.soonest
        answers = hbox((self.harmless, 1), (self.soonest, 2))
        asking = hbox(self.find_button, (self.status, 1), spacing=10)
        vbox(self.fields, asking, (answers, 1), hbox(None, close_button(self)), on=self)
        self.find_button.clicked.connect(self._find)
        for answer in self._answers:
            answer.take.clicked.connect(self._take)
        self._forget()
        fit_to_screen(self, QSize(940, 600))
        self.fields.name.setFocus()
        self.fields.name.selectAll()

    @property
    def is_searching(self) -> bool:
        return self._worker is not None

    def done(self, result: int) -> None:
        self._stop()
        super().done(result)

    def _stop(self) -> None:
        if self._worker:
            self._worker.stop.set()
        self._worker = None

    def _say(self, text: str, *, is_refusal: bool = False) -> None:
        self.status.setStyleSheet(f"color: {theme.error_colour().name()}" if is_refusal else "")
        self.status.setText(text)

    def _forget(self) -> None:
        """An answer holds only for the job as it was asked."""
        self._stop()
        self._say(_HINT)
        for answer in self._answers:
            answer.show_promise(None)

    def _find(self) -> None:
        self._forget()
        plan, options = self._plan, self._options
        try:
            job = self.fields.job(plan.shop.now)
        except InputError as error:
            self._say(str(error), is_refusal=True)
            return
        self._say("Searching…" if is_compiled(SOLVERS["auto"].kernels_for(plan.shop)) else f"{COMPILING}…")
        # The worker belongs to the window, which waits for it, since this dialog may be closed first.
        self._worker = Worker(lambda own: promises(plan, job, replace(options, stop=own.stop)), self.parent() or self)
        self._worker.finished.connect(self._show_answers)
        self._worker.finished.connect(self._worker.deleteLater)
        self._worker.start()

    def _show_answers(self) -> None:
        worker = self._worker
        # A search that was given up also ends here, perhaps while the next is under way.
        if worker is None or (worker.result is None and worker.error is None):
            return
        self._worker = None
        if worker.error:
            self._say(str(worker.error), is_refusal=True)
            return
        harmless, soonest = worker.result
        self._say(_FOUND)
        self.harmless.show_promise(harmless)
        self.soonest.show_promise(soonest, "Making others wait brought no earlier date." * (soonest is harmless))

    def _take(self) -> None:
        promise = next(answer.promise for answer in self._answers if answer.take is self.sender())
        assert promise
        plan, shop = promise.plan, promise.plan.shop
        job = shop.jobs[-1]
        jobs = (*shop.jobs[:-1], replace(job, due=promise.end) if job.due == shop.now else job)
        self.taken = Plan.from_starts(replace(shop, jobs=jobs), plan.start, plan.machine)
        self.accept()


@dataclass(eq=False)
class Promising:
    parent: QWidget
    commands: Commands
    document: Document
    editing: PlanEditing
    options: SolveOptions

    def __post_init__(self) -> None:
        self.action = self.commands.add(
            ("Plan", 5, 6),
            "When could this &be done?",
            self._ask,
            "Ctrl+Shift+R",
            enabled=lambda: self.editing.plan,
            tip="The earliest date for a trial job, and who would have to wait for it",
        )

    def _ask(self) -> None:
        """A plan that is out of date is first fitted to the shop, as for a replan."""
        document, plan = self.document, self.editing.plan
        if not (plan and self.editing.is_ready_for_update()):
            return
        with warning_of_failure(self.parent, "No date can be given"):
            if plan.shop == document.shop:
                plan, notes = replace(plan, shop=document.shop), list[str]()
            else:
                plan, notes = catch_up(plan_followed(document), document.shop)
            options = self.options.search_options(None)
            options = replace(options, time_limit=None if options.iterations else _SECONDS)
            dialog = PromiseDialog(plan, self.editing.selection.job, options, self.parent)
            if run_dialog(dialog):
                self.editing.apply("take in job", Update(dialog.taken, notes))
