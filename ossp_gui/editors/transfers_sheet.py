"""Transfer times from each machine (row) to each machine (column)."""

from collections.abc import Mapping
from itertools import chain
from typing import Any

from ossp_engine import Shop
from ossp_engine.model import edits
from ossp_engine.model.problems import Problem
from ossp_gui.editors.cell_kinds import numbers_in
from ossp_gui.editors.sheet import Cell, Column, Sheet, followed


class TransfersSheet(Sheet):
    """The times of the job `owner`, or the shop's for None. Editing a job's inherited times gives it its own."""

    row_axis = "machines"
    can_grow = False

    def __init__(self, shop: Shop, owner: int | None = None) -> None:
        super().__init__(shop)
        self.owner = owner
        self.matrix = edits.transfers_of(shop, owner)
        self.is_inherited = owner is not None and shop.jobs[owner].transfer is None
        self._longest = max(numbers_in(chain(*self.matrix)), default=1)

    def make_columns(self) -> list[Column]:
        return [
            Column(machine.name, "transfer", tip=f"Time to move a job to {machine.name}.", blank=0, machine=index)
            for index, machine in enumerate(self.items)
        ]

    def of(self, shop: Shop) -> "TransfersSheet":
        return TransfersSheet(shop, followed(self.owner, self.shop.jobs, shop.jobs))

    def value(self, row: int, column: int) -> Any:
        return self.matrix[row][column] if self.is_editable(row, column) else None

    def is_editable(self, row: int, column: int) -> bool:
        # The diagonal is never used, but a faulty value that a file put there must be mendable.
        return row != column or self.matrix[row][column] != 0

    def is_faint(self, row: int, column: int) -> bool:
        return self.is_inherited or not self.matrix[row][column]

    def shade(self, row: int, column: int) -> float:
        return sum(numbers_in([self.matrix[row][column]])) / self._longest

    def with_values(self, values: Mapping[Cell, Any]) -> Shop:
        matrix = tuple(
            tuple(values.get((row, column), time) for column, time in enumerate(times))
            for row, times in enumerate(self.matrix)
        )
        return self.shop if matrix == self.matrix else edits.set_transfers(self.shop, [self.owner], matrix)

    def locate(self, problem: Problem) -> Cell | None:
        if problem.machine is None or problem.target is None:
            return None
        return (problem.machine, problem.target) if problem.job == (None if self.is_inherited else self.owner) else None
