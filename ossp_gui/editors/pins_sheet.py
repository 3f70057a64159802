"""Fixed starts, a row a job and a column a machine."""

from collections.abc import Mapping
from typing import Any

from ossp_engine import Shop
from ossp_engine.model import edits
from ossp_engine.model.problems import Problem
from ossp_gui.editors.moment_text import BEGINNING
from ossp_gui.editors.sheet import Cell, Column, Sheet


class PinsSheet(Sheet):
    row_axis = "jobs"
    can_grow = False

    def make_columns(self) -> list[Column]:
        return [
            Column(item.name, "pinned", kind=BEGINNING, tip=f"When the job must start on {item.name}.", machine=index)
            for index, item in enumerate(self.shop.machines)
        ]

    def pinned_cells(self) -> list[Cell]:
        return [
            (row, column)
            for row, job in enumerate(self.items)
            for column, at in enumerate(job.pinned or ())
            if at is not None
        ]

    def value(self, row: int, column: int) -> Any:
        pins = self.items[row].pinned
        return pins[column] if pins else None

    def is_editable(self, row: int, column: int) -> bool:
        # A pin that a file put where there is no work must be removable.
        return bool(self.items[row].processing[column]) or self.value(row, column) is not None

    def shade(self, row: int, column: int) -> float:
        return 0 if self.value(row, column) is None else 0.6

    def with_values(self, values: Mapping[Cell, Any]) -> Shop:
        columns = range(len(self.columns))
        changes = {
            row: {"pinned": tuple(values.get((row, column), self.value(row, column)) for column in columns)}
            for row in {row for row, _ in values}
        }
        return edits.change(self.shop, "jobs", changes)

    def locate(self, problem: Problem) -> Cell | None:
        if problem.field != "pinned" or problem.job is None:
            return None
        return problem.job, problem.machine or 0
