"""The Transfers tab: the shop's transfer times, and any job's own."""

from collections.abc import Iterable, Mapping

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QInputDialog, QWidget

from ossp_engine.model import edits
from ossp_engine.model.edits import Axis
from ossp_engine.model.problems import Problem
from ossp_engine.model.shop import Matrix
from ossp_gui.dialogs.job_picker import pick_jobs
from ossp_gui.document import Document
from ossp_gui.editors.cell_kinds import unit_of
from ossp_gui.editors.owner_box import OwnerBox
from ossp_gui.editors.page import Page
from ossp_gui.editors.transfers_sheet import TransfersSheet
from ossp_gui.selection import Selection


class TransfersPage(Page):
    title = "Transfers"

    def __init__(self, document: Document, selection: Selection) -> None:
        super().__init__(document, selection, TransfersSheet(document.shop))
        self.owner_box = OwnerBox("Shop default", "transfer times", "jobs")
        self.buttons.addWidget(self.owner_box)
        self.add_button("Fill…", "Give every transfer the same time", self._fill)
        self.add_button("Mirror", "Make each way back as long as the way there, above the diagonal", self._mirror)
        self.add_button("Copy to…", "Give other jobs these times", self._copy_to_jobs)
        self._reset = self.add_button("Use default", "Return this job to the shop's times", self._use_default)
        self.owner_box.chosen.connect(self._show_owner)
        document.replaced.connect(lambda: self._show_owner(None))
        document.shop_changed.connect(self._list_owners)
        self._list_owners()

    @property
    def _sheet(self) -> TransfersSheet:
        sheet = self.grid.sheet
        assert isinstance(sheet, TransfersSheet)
        return sheet

    def describe(self) -> str:
        sheet = self._sheet
        jobs = sheet.shop.jobs
        if sheet.owner is None:
            own = sum(job.transfer is not None for job in jobs)
            whose = f"These hold for {len(jobs) - own:,} of {len(jobs):,} jobs"
            whose += "; those with a dot in the list have their own." if own else "."
        elif sheet.is_inherited:
            whose = f"{jobs[sheet.owner].name} uses the shop's times; change one to give it its own."
        else:
            whose = f"{jobs[sheet.owner].name} has its own times."
        time = unit_of(sheet.shop).title() or "Time"
        return f"{time} to move a job from the machine on the left to the one above. {whose}"

    def add_commands(self, commands: Mapping[Axis, list[QAction]]) -> None:
        """The row of buttons is taken up by the page's own."""

    def follow_selection(self) -> None:
        """The matrix on view changes only on request, lest times be typed for the wrong job."""

    def go_to(self, problem: Problem) -> QWidget | None:
        if problem.target is not None:
            self._show_owner(problem.job)
        return super().go_to(problem)

    def _show_owner(self, owner: int | None) -> None:
        self.show_sheet(TransfersSheet(self.document.shop, owner))
        self._list_owners()

    def _list_owners(self) -> None:
        sheet = self._sheet
        self.owner_box.list_owners(((job.name, job.transfer is not None) for job in sheet.shop.jobs), sheet.owner)
        self._reset.setEnabled(sheet.owner is not None and not sheet.is_inherited)

    def _give(self, label: str, owners: Iterable[int | None], matrix: Matrix | None) -> None:
        self.document.edit(label, edits.set_transfers(self.document.shop, owners, matrix))

    def _fill(self) -> None:
        text, is_accepted = QInputDialog.getText(self, "Fill transfers", "Time between any two machines:")
        if is_accepted:
            size = range(len(self._sheet.items))
            self.grid.enter("fill transfers", {(row, column): text for row in size for column in size if row != column})

    def _mirror(self) -> None:
        if (matrix := edits.mirrored(self._sheet.matrix)) != self._sheet.matrix:
            self._give("mirror transfers", [self._sheet.owner], matrix)

    def _copy_to_jobs(self) -> None:
        jobs = pick_jobs(self, "Copy transfers", "Which jobs get these times as their own?", self.document.shop)
        self._give("copy transfers", jobs, self._sheet.matrix)

    def _use_default(self) -> None:
        self._give("use default transfers", [self._sheet.owner], None)
