"""Progress, and clearing finished jobs away."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtWidgets import QWidget

from ossp_engine import InputError, Plan, Shop
from ossp_engine.model.clock import format_moment
from ossp_engine.model.matching import counts_time_alike
from ossp_engine.model.problems import summarise
from ossp_engine.model.run import Reason
from ossp_engine.model.units import counted
from ossp_engine.replanning.catching_up import Update, catch_up
from ossp_engine.replanning.progress import clear_finished, finished_jobs
from ossp_gui.document.document import Document
from ossp_gui.document.solve_control import SolveControl
from ossp_gui.progress import dialog
from ossp_gui.progress.report import Report
from ossp_gui.replanning.plan_editing import PlanEditing
from ossp_gui.widgets.commands import Commands
from ossp_gui.widgets.dialogs import ask, run_dialog, tell
from ossp_gui.widgets.notice_bar import NoticeBar

_CLEARING = "Clear finished jobs"


@dataclass(eq=False)
class ProgressRecording:
    """`folder` gives the folder in which to look for an export."""

    parent: QWidget
    commands: Commands
    document: Document
    solver: SolveControl
    notices: NoticeBar
    editing: PlanEditing
    folder: Callable[[], Path]

    def __post_init__(self) -> None:
        def is_possible() -> bool:
            return not self.solver.is_running and bool(self.document.shop.jobs)

        add, tip = self.commands.add, "Say what has happened by now: mark what did not go as planned"
        self.action = add(("Plan", 5, 1), "Pro&gress…", self.open, "Ctrl+G", enabled=is_possible, tip=tip)
        tip = "Remove the jobs whose every operation is done, so that the file stays quick"
        self.clear = add(("Plan", 6, 9), "Clear &finished jobs…", self._clear, enabled=is_possible, tip=tip)

    def open(self, asked_now: float = 0) -> None:
        if not self.editing.is_ready_for_update():
            return
        shop, plans = self.document.shop, self._plans()
        basis = next(iter(plans.values()), None)
        # Now may have been set by hand since, which records nothing.
        since = min(shop.now, max((run.shop.now for run in self.document.runs if plans), default=shop.now))
        report = Report(shop, basis, since)
        if asked_now > shop.now:
            report = report.at(asked_now)
        elif shop.clock and basis and shop.now < (now := shop.clock.time_at(dialog.pc_time())) <= basis.makespan:
            report = report.at(now)
        if run_dialog(sheet := dialog.ProgressDialog(self.parent, report, plans, self.folder())):
            self._record(sheet.report)

    def _plans(self) -> dict[str, Plan]:
        """The floor works to the issued plan. One that counts time in another way says nothing about this shop."""
        plans, issued, shown = {}, self.document.issued, self.editing.plan
        if issued and issued.issue:
            plans[f"Issue {issued.issue.number}"] = issued.plan
        if shown and not (issued and shown is issued.plan):
            plans["The plan on view"] = shown
        shop = self.document.shop
        return {title: plan for title, plan in plans.items() if not shop.clock or counts_time_alike(shop, plan.shop)}

    def _record(self, report: Report) -> None:
        def fitted(plan: Plan) -> Update:
            return catch_up(report.plan or plan, report.shop, report.progress, since=report.since)

        self._apply("record progress", fitted if report.plan else None, report.recorded)
        now = format_moment(report.shop.now, report.shop.clock)
        sequel = "Add any stop or job, then replan (Ctrl+R)." if report.plan else "Solve to plan the rest (F5)."
        self.notices.say(f"Progress is recorded up to {now}. {sequel}")

    def _clear(self) -> None:
        if not self.editing.is_ready_for_update():
            return
        shop = self.document.shop
        names = [shop.jobs[job].name for job in finished_jobs(shop)]
        if not names:
            tell(self.parent, _CLEARING, "No job is finished yet. Record what is done under Plan > Progress.")
            return
        jobs = counted(len(names), "finished job")
        question = (
            f"Remove {jobs} and the actual times recorded for {'them' if len(names) > 1 else 'it'}?\n\n"
            f"{', '.join(summarise(names))}\n\nThe machines stay set up as they are. Undo brings the jobs back."
        )
        if ask(self.parent, _CLEARING, question, "Clear"):
            cleared = clear_finished(shop)
            has_plan = cleared.jobs and self.editing.plan
            self._apply(
                "clear finished jobs",
                (lambda plan: catch_up(plan, cleared, {}, since=shop.now)) if has_plan else None,
                lambda: cleared,
            )
            self.notices.say(f"Cleared {jobs}.")

    def _apply(self, label: str, fitted: Callable[[Plan], Update] | None, unfitted: Callable[[], Shop]) -> None:
        """What has happened is recorded even if no plan can be fitted to it."""
        notes = []
        if fitted and (plan := self.editing.plan):
            try:
                self.editing.apply(label, fitted(plan), Reason.PROGRESS)
            except InputError as error:
                notes.append(f"The plan could not be fitted to the shop. {error}")
            else:
                return
        self.document.edit(label, unfitted())
        self.notices.show_notices(notes)
