"""A sheet whose rows are a list of their own, such as shifts or stops, and not jobs or machines."""

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from ossp_engine import InputError, Shop
from ossp_engine.model.problems import Problem
from ossp_engine.model.validation import find_problems
from ossp_gui.editors.sheet import Cell, Sheet


class ListSheet(Sheet):
    """Values below the last row add rows, and emptying a whole row removes it."""

    row_axis = None
    noun: str
    field: str  # of the problems that belong here

    @abstractmethod
    def with_items(self, items: Sequence[Any]) -> Shop: ...

    @abstractmethod
    def item_from(self, old: Any, values: dict[str, Any]) -> Any:
        """The row `old`, or a new one for None, with these values by field."""

    @abstractmethod
    def suspects(self, machine: int | None) -> Iterator[tuple[Cell, Shop]]:
        """For each row that a problem of this machine may concern: its cell, and a shop with that row alone."""

    def with_values(self, values: Mapping[Cell, Any]) -> Shop:
        rows: defaultdict[int, dict[str, Any]] = defaultdict(dict)
        for (row, column), value in values.items():
            rows[row][str(self.columns[column].field)] = value
        needed = {column.field: index for index, column in enumerate(self.columns) if column.field}
        items = dict(enumerate(self.items))
        for row, new in sorted(rows.items()):
            old = items.get(row)
            given = new if old is not None else dict.fromkeys(needed) | new
            empty = [index for field, index in needed.items() if given.get(field, True) is None]
            if len(empty) == len(needed):
                items.pop(row, None)
            elif empty:
                raise InputError(f"{self.cell_name(row, empty[0])}: a {self.noun} needs this.")
            else:
                items[row] = self.item_from(old, new)
        return self.with_items(list(items.values()))

    def locate(self, problem: Problem) -> Cell | None:
        if problem.field != self.field:
            return None
        if problem.machine not in self._cells:
            self._cells[problem.machine] = {
                found.message: cell
                for cell, alone in self.suspects(problem.machine)
                for found in find_problems(replace(alone, jobs=(), transfer=None))
            }
        return self._cells[problem.machine].get(problem.message)

    def cell_name(self, row: int, column: int) -> str:
        return f"{self.noun.title()} {row + 1}, {self.columns[column].title}"

    @cached_property
    def _cells(self) -> dict[int | None, dict[str, Cell]]:
        return {}
