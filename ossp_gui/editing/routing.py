"""The commands for routings and work centres, in the Edit menu and above the tables that they concern."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtWidgets import QComboBox, QWidget

from ossp_engine import InputError, Shop
from ossp_engine.model import routing_edits
from ossp_engine.model.matching import assignments_for
from ossp_engine.model.plan import plan_of
from ossp_engine.model.shop import operations_in
from ossp_engine.model.tasks import machine_names
from ossp_engine.model.units import counted, from_ticks
from ossp_engine.model.validation import shape_problems
from ossp_gui.document.document import Document
from ossp_gui.document.solve_control import SolveControl
from ossp_gui.editors.changeovers_page import ChangeoversPage
from ossp_gui.editors.editor_panel import EditorPanel
from ossp_gui.editors.jobs_page import JobsPage
from ossp_gui.editors.machines_page import MachinesPage
from ossp_gui.editors.routings_page import RoutingsPage
from ossp_gui.editors.transfers_page import pick_jobs
from ossp_gui.widgets.commands import Commands
from ossp_gui.widgets.dialogs import run_dialog
from ossp_gui.widgets.form_dialog import FormDialog
from ossp_gui.widgets.notice_bar import NoticeBar


def _moved_out(before: Shop, after: Shop) -> str:
    pairs = zip(before.jobs, after.jobs, strict=True)
    count = sum(old.operations is None and new.operations is not None for old, new in pairs)
    return f" The times of {counted(count, 'job')} move from the Jobs table to Routings." * bool(count)


class EndDialog(FormDialog):
    """Asks which machine comes first, or last. `shop` is what OK would make of the shop."""

    def __init__(self, parent: QWidget, shop: Shop, machine: int | None, is_first: bool) -> None:
        self._word, self._is_first = "first" if is_first else "last", is_first
        super().__init__(parent, f"One machine {self._word}", f"Every job that goes there does that work {self._word}.")
        self.shop = self._before = shop
        self.name = QComboBox()
        self.name.addItems([*machine_names(shop).groups, *machine_names(shop).machines])
        if machine is not None:
            self.name.setCurrentText(shop.machines[machine].group or shop.machines[machine].name)
        self.form.addRow("&Machine or work centre:", self.name)
        self.name.currentIndexChanged.connect(self.check)
        self.check()

    def describe(self) -> str:
        before, name = self._before, self.name.currentText()
        self.shop = routing_edits.put_at_end(before, name, is_first=self._is_first)
        changed = [old for old, new in zip(before.jobs, self.shop.jobs, strict=True) if old is not new]
        if not changed:
            raise InputError(f"Nothing would change: {name} is already {self._word} in every job that goes there.")
        text = f"This sets the steps of {counted(len(changed), 'job')}.{_moved_out(before, self.shop)}"
        if any(len({item.step is None for item in job.operations or ()}) > 1 for job in changed):
            text += " Operations without a step get one, and can then no longer run anywhere."
        return text


@dataclass(eq=False)
class Routing:
    commands: Commands
    document: Document
    solver: SolveControl
    notices: NoticeBar
    editors: EditorPanel

    def __post_init__(self) -> None:
        menu = self.commands.add_menu(("Edit", 3, 2), "R&outings")
        edits: tuple[tuple[int, str, Callable[[], None]], ...] = (
            (1, "Turn the &selected jobs into routings", lambda: self._to_routings(self._selected_jobs())),
            (1, "Turn &all jobs into routings", lambda: self._to_routings(self._all_jobs())),
            (1, "&Return the selected jobs to the Jobs table", lambda: self._to_matrix(self._selected_jobs())),
            (1, "Return all &jobs to the Jobs table", lambda: self._to_matrix(self._all_jobs())),
            (2, "&Copy this job's routing to…", self._copy),
            (2, "One machine &first in all jobs…", partial(self._put_at_end, True)),
            (2, "One machine &last in all jobs…", partial(self._put_at_end, False)),
        )
        for order, (group, text, edit) in enumerate(edits):
            self.commands.add(("Routings", group, order), text, partial(self._attempt, edit))
        self._routings, jobs, machines = (
            self.editors.page(RoutingsPage),
            self.editors.page(JobsPage),
            self.editors.page(MachinesPage),
        )
        self.commands.add(
            ("Routings", 3, 1), "&Type or paste routings", partial(self.editors.show_page, self._routings)
        )
        for page in jobs, self._routings:
            page.add_menu("Routings", "Steps in a fixed order, choices of machine, and waits", menu)
            page.row_actions = [*page.row_actions, menu.menuAction()]
        jobs.grid.doubleClicked.connect(self._open_routing)
        tip = "Add another machine like this one, in one work centre with it"
        twin = partial(self._attempt, self._add_twin)
        machines.row_actions = [self.commands.add(("Machines", 2, 1), "Add another like &this one", twin)]
        machines.add_button("Add one like it", tip, self._add_twin)
        machines.add_button("Changeovers", "The time to change from one family to another", self._open_changeovers)

    def _attempt(self, edit: Callable[[], None]) -> None:
        self.editors.current_page.attempt(edit)

    def _all_jobs(self) -> range:
        return range(len(self.document.shop.jobs))

    def _selected_jobs(self) -> list[int]:
        if jobs := self.editors.current_page.selected_jobs():
            return jobs
        raise InputError("First select a cell of the job.")

    def _open_routing(self) -> None:
        grid = self.editors.page(JobsPage).grid
        if grid.sheet.why_locked(*grid.current):
            self._show_routing(grid.current[0], grid.sheet.columns[grid.current[1]].machine)

    def _show_routing(self, job: int, machine: int | None = None) -> None:
        self.editors.current_page.explain()
        self._routings.reveal_job(job)
        self.editors.show_page(self._routings)
        self._routings.go_to_job(job, machine, field=None if machine is None else "time")

    def _to_routings(self, jobs: Sequence[int]) -> None:
        self._respell("turn into routings", routing_edits.to_routings(self.document.shop, jobs))
        self._show_routing(jobs[0] if jobs else 0)

    def _to_matrix(self, jobs: Sequence[int]) -> None:
        shop = self.document.shop
        routed = [job for job in jobs if shop.jobs[job].operations is not None]
        causes = list(filter(None, (routing_edits.beyond_matrix(shop, shop.jobs[job]) for job in routed)))
        if not routed:
            raise InputError("None of these jobs has a routing.")
        if len(causes) == len(routed):
            raise InputError(f"{causes[0]}, which the Jobs table cannot hold.")
        self._respell("return to the Jobs table", routing_edits.to_matrix(shop, routed))
        self.editors.show_page(self.editors.page(JobsPage))
        if causes:
            self.notices.show_notices(
                [f"Left under Routings: {counted(len(causes), 'job')}. {causes[0]}.", *causes[1:]]
            )

    def _respell(self, label: str, shop: Shop) -> None:
        """The same work, entered another way. The plan on view is carried over, and so is not out of date."""
        run = self.solver.finished_run
        if run and shop != run.shop == self.document.shop and not shape_problems(shop):
            starts = ((task, from_ticks(at.start), at.machine) for task, at in assignments_for(shop, run.plan).items())
            plan = plan_of(shop, starts, run.plan.makespan, run.plan.tardiness)
            self.document.edit_plan(label, plan, run.plan, keeps_run=True)
            self.document.set_baseline(None)
        else:
            self.document.edit(label, shop)

    def _copy(self) -> None:
        shop, source = self.document.shop, self._selected_jobs()[0]
        name = shop.jobs[source].name
        if not operations_in(shop.jobs[source]):
            raise InputError(f"{name} has no operations to copy.")
        question = f"Which jobs get the operations and times of {name}, in place of their own?"
        if targets := set(pick_jobs(self.editors, "Copy a routing", question, shop)) - {source}:
            self.document.edit("copy routing", routing_edits.copy_routing(shop, source, targets))
            self.notices.say(f"Copied the routing of {name} to {counted(len(targets), 'job')}.")

    def _put_at_end(self, is_first: bool) -> None:
        shop, selected = self.document.shop, self.editors.grid.selected_items("machines")
        if not shop.machines:
            raise InputError("First add a machine.")
        dialog = EndDialog(self.editors, shop, selected[0] if selected else None, is_first)
        if run_dialog(dialog):
            self.document.edit(dialog.windowTitle().lower(), dialog.shop)
            self.editors.show_page(self._routings)

    def _add_twin(self) -> None:
        before, selected = self.document.shop, self.editors.grid.selected_items("machines")
        if not selected:
            raise InputError("First select a cell of the machine.")
        self.document.edit("add machine", shop := routing_edits.add_twin(before, selected[0]))
        original, twin = shop.machines[selected[0] : selected[0] + 2]
        self.notices.show_notices(
            [
                f"{twin.name} has the hours, stops, transfers and changeovers of {original.name}. Both are in the work "
                f"centre “{twin.group}”, and work for {original.name} can go on either.{_moved_out(before, shop)}"
            ]
        )

    def _open_changeovers(self) -> None:
        """Those of the whole work centre, if the selected machine has one and its machines are alike in this."""
        shop, page = self.document.shop, self.editors.page(ChangeoversPage)
        chosen: Sequence[int] = self.editors.grid.selected_items("machines")
        if chosen:
            members = machine_names(shop).groups.get(shop.machines[chosen[0]].group, ())
            if len({(shop.machines[at].changeover, shop.machines[at].changeovers) for at in members}) == 1:
                chosen = members
        page.show_machines(chosen)
        self.editors.show_page(page)
