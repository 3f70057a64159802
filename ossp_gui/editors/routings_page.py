"""The Routings tab. It is hidden until a job has a routing, or it is asked for."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import cast

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QToolButton

from ossp_engine import InputError
from ossp_engine.model import edits
from ossp_engine.model.edits import Axis
from ossp_engine.model.operation import Operation
from ossp_engine.model.routing_edits import STEP_GAP
from ossp_gui.document.document import Document, Selection
from ossp_gui.editors.page import JobRowsPage
from ossp_gui.editors.routings_sheet import Entry, RoutingsSheet
from ossp_gui.editors.sheet import tasks_of_job


class RoutingsPage(JobRowsPage):
    title, key = "Routings", "Ctrl+7"

    def __init__(self, document: Document, selection: Selection) -> None:
        super().__init__(document, selection, RoutingsSheet(document.shop))

    @property
    def _sheet(self) -> RoutingsSheet:
        return cast(RoutingsSheet, self.grid.sheet)

    def add_commands(self, commands: Mapping[Axis, list[QAction]]) -> None:
        add = self.add_button("Add operation", "Add an operation after the selected one", self._add, "add")
        if isinstance(button := self.buttons.widgetForAction(add), QToolButton):
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.buttons.addSeparator()
        self.row_actions = [
            add,
            self.add_button("Duplicate operation", "Duplicate the selected operations", self._duplicate, "duplicate"),
            self.add_button("Remove operation", "Remove the selected operations", self._remove, "remove"),
        ]
        self.buttons.addSeparator()
        self.add_menu("More columns", "Show columns for pins", self.columns_menu)

    def is_needed(self) -> bool:
        return any(job.operations is not None for job in self.document.shop.jobs)

    def describe(self) -> str:
        if not self._sheet.rows:
            return "Type a job's name to begin its routing, or paste rows of job, step, name, machine and time."
        jobs = self._sheet.shop.jobs
        in_matrix = sum(job.operations is None and any(job.processing) for job in jobs)
        others = f" {in_matrix:,} more {'job is' if in_matrix == 1 else 'jobs are'} in the table under Jobs."
        return (
            "Lower steps come first. For a choice of machines, type Lathe; Mill and 30; 38.\n"
            f"Type in the last row to add one.{others * bool(in_matrix)}"
        )

    def selected_jobs(self) -> list[int]:
        return sorted({self._sheet.rows[row][0] for row in self._selected()})

    def go_to_job(
        self, job: int, machine: int | None = None, operation: int | None = None, field: str | None = None
    ) -> None:
        """To that operation, or else to the job's first on the machine, or else to its first.

        The cursor stays in its column unless a `field` is named.
        """
        sheet = self._sheet
        if job < len(sheet.shop.jobs) and sheet.shop.jobs[job].operations:
            position = next((task.position for task in tasks_of_job(sheet.shop, job) if machine in task.modes), 0)
            row = sheet.row_of.get((job, position if operation is None else operation), sheet.row_of[job, position])
            named = (index for index, column in enumerate(sheet.columns) if field and column.field == field)
            self.grid.select_block((row, next(named, self.grid.current[1])))
            if field:  # at the edge, it would slip out of view as the tab is laid out
                self.grid.scrollTo(self.grid.currentIndex(), self.grid.ScrollHint.PositionAtCenter)
                self.grid.horizontalScrollBar().setValue(0)  # the job's name too, if there is room
                self.grid.scrollTo(self.grid.currentIndex())

    def follow_selection(self) -> None:
        is_in_use = self.window().focusWidget() is self.grid or self.grid.editor.cell is not None
        if self.selection.job is not None and not is_in_use:
            self.go_to_job(self.selection.job, self.selection.machine, self.selection.operation)

    def _share_selection(self) -> None:
        self.explain()
        if self.grid.currentIndex().isValid() and (place := self._sheet.items[self.grid.current[0]]):
            modes = tasks_of_job(self._sheet.shop, place[0])[place[1]].modes
            self.selection.select(place[0], next(iter(modes)) if len(modes) == 1 else None, place[1])

    def _selected(self) -> list[int]:
        return [row for row in self.grid.selected_rows() if row < len(self._sheet.rows)]

    def _chosen(self) -> list[int]:
        if rows := self._selected():
            return rows
        raise InputError("First select an operation.")

    def _add(self) -> None:
        """Its step follows that of the row above, and stays below the job's next one."""
        entries, shop = self._sheet.entries(), self.document.shop
        if not entries:
            shop = shop if shop.jobs else edits.insert(shop, "jobs", 0)
            job = self.selection.job or 0
            self.document.edit("add operation", self._sheet.with_entries([Entry(job, 0, Operation({}))], shop))
            self._select(0, 1, 1)
            return
        row = max(self._selected(), default=len(entries) - 1)
        job, rank, above = entries[row]
        step = above.step if type(above.step) is int else None
        if step is not None:
            steps = (item.step for item in shop.jobs[job].operations or () if type(item.step) is int)
            following = min((other for other in steps if other > step), default=step + 2 * STEP_GAP)
            step += min(STEP_GAP, (following - step) // 2)
        entries.insert(row + 1, Entry(job, rank + 0.5, Operation({}, step=step)))
        self.document.edit("add operation", self._sheet.with_entries(entries))
        self._select(row + 1, 1, 2)

    def _duplicate(self) -> None:
        """The copies have no pins or history, which would clash with the originals'."""
        entries, rows = self._sheet.entries(), self._chosen()
        last = {entries[row].job: entries[row].rank for row in sorted(rows, key=lambda row: entries[row].rank)}
        fresh = partial(replace, pinned=None, actual=None)
        copies = [Entry(job, last[job] + 0.5, fresh(item)) for job, _, item in map(entries.__getitem__, rows)]
        entries[rows[-1] + 1 : rows[-1] + 1] = copies
        self.document.edit("duplicate operation", self._sheet.with_entries(entries))
        self._select(rows[-1] + 1, len(rows), self.grid.current[1])

    def _remove(self) -> None:
        rows, place = set(self._chosen()), (self.grid.selected_on_view()[0][0], self.grid.current[1])
        kept = [entry for row, entry in enumerate(self._sheet.entries()) if row not in rows]
        self.document.edit("remove operation", self._sheet.with_entries(kept))
        self.grid.select_on_view(place)
        self.grid.setFocus()
        self.grid.moved.emit()

    def _select(self, first: int, number: int, column: int) -> None:
        self.grid.select_block((first, column), (first + number - 1, column))
        self.grid.setFocus()
        self.grid.moved.emit()
