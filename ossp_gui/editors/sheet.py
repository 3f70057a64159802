"""A sheet presents part of a shop as rows and columns, and turns changed cells into the next shop."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

from PySide6.QtCore import QRect
from PySide6.QtGui import QPainter

from ossp_engine import Shop
from ossp_engine.model import edits
from ossp_engine.model.edits import Axis
from ossp_engine.model.problems import Problem
from ossp_gui.editors.cell_kinds import NUMBER, CellKind

Cell = tuple[int, int]
TOTAL_WORDS = ("total", "totals", "sum", "grand total")


@dataclass(frozen=True)
class Column:
    """`field` is the attribute that the column edits; without one, the column is worked out.

    `blank` is the value of an emptied cell, and `aliases` are other headers that a paste may use.
    A column with `paint` draws its cells itself and takes up the spare width.
    """

    title: str
    field: str | None = None
    _: KW_ONLY
    tip: str = ""
    kind: CellKind = NUMBER
    blank: Any = None
    aliases: tuple[str, ...] = ()
    machine: int | None = None
    note: str = ""
    is_marked: bool = False
    paint: Callable[[QPainter, QRect, int], None] | None = None

    def answers_to(self, header: str) -> bool:
        return fold(header) in (fold(self.title), *self.aliases)


def fold(name: str) -> str:
    return " ".join(name.split()).casefold()


class Sheet(ABC):
    """A row for each job or machine. Sheets are immutable: every edit makes a new one."""

    row_axis: Axis
    can_grow = True

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.items = getattr(shop, self.row_axis)

    @abstractmethod
    def make_columns(self) -> list[Column]: ...

    @cached_property
    def columns(self) -> list[Column]:
        return self.make_columns()

    @cached_property
    def has_names(self) -> bool:
        """Whether the first column holds the rows' names."""
        return bool(self.columns) and self.columns[0].field == "name"

    def of(self, shop: Shop) -> "Sheet":
        return type(self)(shop)

    def value(self, row: int, column: int) -> Any:
        field = self.columns[column].field
        return getattr(self.items[row], field) if field else None

    def text(self, row: int, column: int) -> str:
        value = self.value(row, column)
        return "" if value is None else self.columns[column].kind.show(value, self.shop)

    def is_editable(self, row: int, column: int) -> bool:
        return self.columns[column].field is not None

    def is_faint(self, row: int, column: int) -> bool:
        return not self.is_editable(row, column)

    def shade(self, row: int, column: int) -> float:
        """The size of the cell's value, from 0 to 1."""
        return 0

    def rows_unlike(self, earlier: "Sheet") -> list[int]:
        """The rows that may look different from those of an earlier sheet of the same size."""
        return list(range(len(self.items)))

    def with_values(self, values: Mapping[Cell, Any]) -> Shop:
        changes: defaultdict[int, dict[str, Any]] = defaultdict(dict)
        for (row, column), value in values.items():
            changes[row][str(self.columns[column].field)] = value
        return edits.change(self.shop, self.row_axis, changes)

    def locate(self, problem: Problem) -> Cell | None:
        """The problem's cell; the row's name where its field has no column."""
        row = problem.job if self.row_axis == "jobs" else problem.machine if problem.job is None else None
        if row is None or problem.field == "transfer":
            return None
        fitting = (
            index
            for index, column in enumerate(self.columns)
            if column.field == problem.field and column.machine in (None, problem.machine)
        )
        return row, next(fitting, 0)

    def cell_name(self, row: int, column: int) -> str:
        return f"{self.items[row].name}, {self.columns[column].title}"
