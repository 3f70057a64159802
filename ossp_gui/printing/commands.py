"""Prints the plan on view or its list of changes, or saves them as PDF."""

from dataclasses import dataclass
from datetime import datetime
from functools import partial

from PySide6.QtWidgets import QWidget

from ossp_engine import Run
from ossp_engine.model.matching import counts_time_alike
from ossp_engine.model.run import issue_title, issued_run, number_of
from ossp_engine.model.texts import with_texts_of
from ossp_gui.charts.run_wording import run_title
from ossp_gui.document.document import Document
from ossp_gui.document.solve_control import SolveControl
from ossp_gui.files.commands import Files
from ossp_gui.gantt.timeline import Timeline
from ossp_gui.gantt.view import GanttView
from ossp_gui.widgets.commands import Commands
from ossp_gui.widgets.dialogs import open_dialog
from ossp_gui.widgets.notice_bar import NoticeBar


@dataclass(eq=False)
class Printing:
    parent: QWidget
    commands: Commands
    document: Document
    solver: SolveControl
    notices: NoticeBar
    gantt: GanttView
    files: Files

    def __post_init__(self) -> None:
        add = partial(self.commands.add, enabled=lambda: self.solver.finished_run)
        self.action = add(("File", 2, 6), "Prin&t or save as PDF…", self.open, "Ctrl+P")
        self.changes = self.commands.add(
            ("Plan", 5, 5),
            "List of c&hanges…",
            partial(self.open, only_changes=True),
            "Ctrl+Shift+P",
            enabled=lambda: self.solver.finished_run and self.earlier_issue,
            tip="Print the machines whose lists differ from the issue before, and the jobs whose delivery moved",
        )

    @property
    def earlier_issue(self) -> Run | None:
        """What the plan on view is listed against: the issued plan, or for an issue the one before it."""
        if (run := self.document.run) is None:
            return None
        runs = [other for other in self.document.runs if other.issue and (not run.issue or other.issue < run.issue)]
        earlier = issued_run(runs)
        return earlier if earlier and counts_time_alike(run.shop, earlier.shop) else None

    def open(self, *, only_changes: bool = False) -> None:
        from ossp_gui.printing.dialog import PrintDialog
        from ossp_gui.printing.page import Printout

        document, run = self.document, self.document.run
        assert run
        timeline, title = Timeline(with_texts_of(run, document.shop).plan), self.files.stem
        source = f"{run.shop.name or title} · Run {number_of(run)}: {run_title(run)}"
        current, printed = issued_run(document.runs), f"{datetime.now():%Y-%m-%d %H:%M}"
        is_rival = current is not None and current is not run
        printout = Printout([], source, printed, run.shop != document.shop, _standing(run, current), is_rival)
        name = title + (f" issue {run.issue.number}" if run.issue else "") + " changes" * only_changes
        path = self.files.folder / f"{name}.pdf"
        dialog = PrintDialog(self.parent, timeline, printout, self._spans(timeline), path, self.earlier_issue)
        if only_changes:
            dialog.tick_only_changes()
        dialog.by_family.setChecked(bool(self.gantt.rows and self.gantt.rows.by_family))
        dialog.reported.connect(self.notices.say)
        open_dialog(dialog)

    def _spans(self, timeline: Timeline) -> dict[str, tuple[float, float]]:
        end, view = timeline.plan.makespan or 1, self.gantt.view
        spans = {"The whole plan": (timeline.begin if timeline.extent[0] else 0, end)}
        if 0 < timeline.shop.now < end:
            spans["From now on"] = timeline.shop.now, end
        if (view.begin, view.end) != timeline.extent:
            spans["As zoomed in the chart"] = round(view.begin, 3), round(view.end, 3)
        return spans


def _standing(run: Run, current: Run | None) -> str:
    if not (current and current.issue):
        return "Not issued"
    if run is current:
        return issue_title(current.issue)
    if run.issue:
        return f"{issue_title(run.issue)}, REPLACED by issue {current.issue.number}"
    return f"NOT ISSUED: work to issue {current.issue.number}"
