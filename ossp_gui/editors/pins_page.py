"""The Pins tab: fixed starts, a row a job and a column a machine. It is hidden until it is used or asked for."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ossp_engine import InputError, Shop
from ossp_engine.model import edits
from ossp_engine.model.operation import Pin
from ossp_engine.model.problems import Problem
from ossp_engine.model.tasks import machine_names, operation_name
from ossp_gui.document.document import Document, Selection
from ossp_gui.editors.cell_kinds import BEGINNING
from ossp_gui.editors.page import EditorPage
from ossp_gui.editors.sheet import Column, Sheet, tasks_of_job
from ossp_gui.widgets.grid_model import Cell


class PinsSheet(Sheet):
    row_axis = "jobs"
    can_grow = False

    def make_columns(self) -> list[Column]:
        return [
            Column(item.name, "pinned", kind=BEGINNING, tip=f"When the job must start on {item.name}.", machine=index)
            for index, item in enumerate(self.shop.machines)
        ]

    def pinned_cells(self) -> list[Cell]:
        """A cell for each pin, and so twice where a job has two on one machine."""
        machines, cells = machine_names(self.shop).machines, []
        for row, job in enumerate(self.items):
            if job.operations is None:
                cells += [(row, column) for column, at in enumerate(job.pinned or ()) if at is not None]
            elif job.pinned is not None:
                pins = (item.pinned.machine for item in job.operations if item.pinned)
                cells += sorted((row, machines[name]) for name in pins if name in machines)
        return cells

    def value(self, row: int, column: int) -> Any:
        job = self.items[row]
        if job.operations is None:
            return job.pinned[column] if job.pinned else None
        starts = [job.operations[position].pinned.start for position in self._pinned_here(row, column)]
        return f"{len(starts)} pins" if len(starts) > 1 else next(iter(starts), None)

    def is_editable(self, row: int, column: int) -> bool:
        if self.items[row].operations is not None:
            return len(self._meant(row, column)) == 1
        # A pin that a file put where there is no work must be removable.
        return bool(self.items[row].processing[column]) or self.value(row, column) is not None

    def why_locked(self, row: int, column: int) -> str:
        if self.items[row].operations and self._meant(row, column):
            return "the job has several operations there, which are pinned under Routings"
        return "the job has no work there"

    def shade(self, row: int, column: int) -> float:
        return 0 if self.value(row, column) is None else 0.6

    def with_values(self, values: Mapping[Cell, Any]) -> Shop:
        changes: dict[int, dict[str, Any]] = {}
        for row in {row for row, _ in values}:
            columns, job = range(len(self.columns)), self.items[row]
            if job.operations is None:
                changes[row] = {"pinned": tuple(values.get((row, at), self.value(row, at)) for at in columns)}
                continue
            pins: dict[int, Pin] = {}
            freed = set()
            for column in (column for column in columns if (row, column) in values):
                (position,), start = self._meant(row, column), values[row, column]
                if start is None:
                    freed.update(self._pinned_here(row, column))
                elif position in pins:
                    raise InputError(f"{operation_name(job, position)} can be pinned on only one machine.")
                else:
                    pins[position] = Pin(self.shop.machines[column].name, start)
            operations = [
                replace(item, pinned=pins.get(at)) if at in pins or at in freed else item
                for at, item in enumerate(job.operations)
            ]
            changes[row] = {"operations": operations}
        return edits.change(self.shop, "jobs", changes)

    def _pinned_here(self, row: int, column: int) -> list[int]:
        name = self.shop.machines[column].name
        return [at for at, item in enumerate(self.items[row].operations) if item.pinned and item.pinned.machine == name]

    def _meant(self, row: int, column: int) -> list[int]:
        """The operations of a routed job that a cell may stand for."""
        able = (task.position for task in tasks_of_job(self.shop, row) if column in task.modes)
        return self._pinned_here(row, column) or list(able)

    def locate(self, problem: Problem) -> Cell | None:
        if problem.field != "pinned" or problem.job is None:
            return None
        return problem.job, problem.machine or 0


class PinsPage(EditorPage):
    title, key = "Pins", "Ctrl+6"

    def __init__(self, document: Document, selection: Selection) -> None:
        super().__init__(document, selection, PinsSheet(document.shop))
        self.add_button("Next pin", "Go to the next pinned operation", self._go_to_next)
        self.add_button("Unpin", "Free the selected operations (Del)", self._unpin)
        self.add_button("Unpin all", "Free every operation, also in rows that a filter hides", self._unpin_all)
        self.add_button("Filter jobs…", "Sort or filter the rows by the job's name", self._filter_jobs)

    def is_needed(self) -> bool:
        return any(job.pinned is not None for job in self.document.shop.jobs)

    def describe(self) -> str:
        count = len(self._pins())
        pinned = f"{count:,} operation{' is' if count == 1 else 's are'} pinned."
        return f"{pinned} Type a start to fix an operation there; an empty cell leaves it to the solver."

    def _pins(self) -> list[tuple[int, int]]:
        assert isinstance(self.grid.sheet, PinsSheet)
        return self.grid.sheet.pinned_cells()

    def _go_to_next(self) -> None:
        lines = ((self.grid.cells.line_of(row), column) for row, column in self._pins())
        if cells := sorted((line, column) for line, column in lines if line is not None):
            self.grid.select_on_view(next((cell for cell in cells if cell > self.grid.current_on_view), cells[0]))
            self.grid.setFocus()
            self.grid.moved.emit()

    def _filter_jobs(self) -> None:
        self.grid.titles.open_box(len(self.grid.sheet.columns))

    def _unpin(self) -> None:
        self.grid.enter("unpin", dict.fromkeys(self.grid.selected_cells(), ""))

    def _unpin_all(self) -> None:
        shop = self.document.shop
        changes: dict[int, dict[str, Any]] = {
            index: {"pinned": None, "operations": job.operations and [replace(o, pinned=None) for o in job.operations]}
            for index, job in enumerate(shop.jobs)
            if job.pinned is not None
        }
        self.document.edit("unpin all", edits.change(shop, "jobs", changes))
