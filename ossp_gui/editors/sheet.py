"""A sheet presents part of a shop as rows and columns, and turns changed cells into the next shop."""

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from ossp_engine import InputError, Job, Machine, Shop
from ossp_engine.files.workbook.layout import fold
from ossp_engine.model import edits
from ossp_engine.model.edits import Axis
from ossp_engine.model.problems import Problem
from ossp_engine.model.tasks import Fact, Task, task_ranges, tasks_of
from ossp_engine.model.units import from_ticks
from ossp_engine.model.validation import find_problems
from ossp_gui.editors.cell_kinds import NAME, NUMBER, CellKind, numbers_in
from ossp_gui.widgets import theme
from ossp_gui.widgets.grid_model import Cell, GridColumn, GridContent

TOTAL_WORDS = ("total", "totals", "sum", "grand total")
_FIELDS_WITH_OWN_TAB = ("transfer", "pinned", "stops", "overtime", "shifts", "changeovers")


@dataclass(frozen=True)
class Column(GridColumn):
    """`field` is the attribute that the column edits; without one, the column is worked out.

    `blank` is the value of an emptied cell, and `aliases` are other headers that a paste may use.
    A column that `is_optional` is left out until a row has a value in it, or it is asked for.
    """

    field: str | None = None
    _: KW_ONLY
    kind: CellKind = NUMBER
    blank: Any = None
    aliases: tuple[str, ...] = ()
    machine: int | None = None
    is_optional: bool = False

    @property
    def is_text(self) -> bool:
        return self.kind.is_text

    @property
    def is_plain(self) -> bool:
        return self.machine is not None

    def answers_to(self, header: str) -> bool:
        return fold(header) in (fold(self.title), *self.aliases)


def text_columns(headings: Iterable[str], tip: str) -> list[Column]:
    return [Column(heading, "texts", kind=NAME, tip=tip, blank="", narrowest=56) for heading in headings]


def tasks_of_job(shop: Shop, job: int) -> Sequence[Task]:
    own = task_ranges(shop)[job]
    return tasks_of(shop)[own.start : own.stop]


def is_under_way(shop: Shop, fact: Fact) -> bool:
    return from_ticks(fact.end) > sum(numbers_in([shop.now]))


def progress_line(shop: Shop, facts: Iterable[Fact | None]) -> Qt.PenStyle:
    """As under the bars of the chart: solid for work that is done, and dotted while it is under way."""
    if not (started := list(filter(None, facts))):
        return Qt.PenStyle.NoPen
    return Qt.PenStyle.DotLine if any(is_under_way(shop, fact) for fact in started) else Qt.PenStyle.SolidLine


class Sheet(GridContent):
    """A row for each job or machine, unless `row_axis` is None. Sheets are immutable: every edit makes a new one."""

    row_axis: Axis | None
    can_grow = True
    optional: tuple[Column, ...] = ()

    def __init__(self, shop: Shop, asked: Iterable[str | None] = ()) -> None:
        """`asked` are the fields of optional columns to show even if they are unused."""
        self.shop = shop
        self._asked = frozenset(asked)

    @abstractmethod
    def make_columns(self) -> list[Column]: ...

    @cached_property
    def items(self) -> Sequence[Any]:
        return self.shop.jobs if self.row_axis == "jobs" else self.shop.machines

    @cached_property
    def used(self) -> frozenset[str | None]:
        """The fields of the optional columns that hold a value."""
        return frozenset(
            column.field
            for column in self.optional
            if any(getattr(item, str(column.field)) != column.blank for item in self.items)
        )

    @property
    def shown(self) -> frozenset[str | None]:
        return self._asked | self.used

    @cached_property
    def columns(self) -> list[Column]:
        return [column for column in self.make_columns() if not column.is_optional or column.field in self.shown]

    @cached_property
    def has_names(self) -> bool:
        return bool(self.columns) and self.columns[0].field == "name"

    def row_colour(self, row: int) -> QColor | None:
        return theme.job_colour(row) if self.row_axis == "jobs" else None

    def of(self, shop: Shop) -> "Sheet":
        """The sheet after an edit. A column does not vanish under the planner's hands when it is emptied."""
        return type(self)(shop, self.shown)

    def showing(self, fields: Iterable[str | None]) -> "Sheet":
        """The same rows, with these optional columns."""
        return type(self)(self.shop, fields)

    def on(self, shop: Shop) -> "Sheet":
        """The same rows and columns, for a shop that has been given a clock, and may have had its times converted."""
        sheet = copy(self)
        sheet.shop = shop
        for name in "items", "listing":
            vars(sheet).pop(name, None)
        return sheet

    def value(self, row: int, column: int) -> Any:
        field = self.columns[column].field
        if field == "texts":
            return self.items[row].texts.get(self.columns[column].title, "")
        return getattr(self.items[row], field) if field else None

    def text(self, row: int, column: int) -> str:
        value = self.value(row, column)
        spec = self.columns[column]
        is_unset = value is None or (spec.kind.is_moment and value == spec.blank)
        return "" if is_unset else spec.kind.show(value, self.shop)

    def sort_value(self, row: int, column: int) -> float | str | None:
        value = None if self.columns[column].is_text else self.value(row, column)
        return value if isinstance(value, int | float) else self.text(row, column)

    def is_editable(self, row: int, column: int) -> bool:
        return self.columns[column].field is not None

    def is_faint(self, row: int, column: int) -> bool:
        spec = self.columns[column]
        return not self.is_editable(row, column) or (spec.is_optional and self.value(row, column) == spec.blank)

    def with_values(self, values: Mapping[Cell, Any]) -> Shop:
        assert self.row_axis
        changes: defaultdict[int, dict[str, Any]] = defaultdict(dict)
        for (row, column), value in values.items():
            spec = self.columns[column]
            if spec.field == "texts":
                value = {**changes[row].get("texts", self.items[row].texts), spec.title: value or ""}
            changes[row][str(spec.field)] = value
        return edits.change(self.shop, self.row_axis, changes)

    def remark_on(self, values: Mapping[Cell, Any]) -> str:
        """What these values do that the cells alone do not show."""
        return ""

    def locate(self, problem: Problem) -> Cell | None:
        """The problem's cell; the row's name where its field has no column."""
        row = problem.job if self.row_axis == "jobs" else problem.machine if problem.job is None else None
        if row is None or problem.operation is not None or problem.field in _FIELDS_WITH_OWN_TAB:
            return None
        fitting = (
            index
            for index, column in enumerate(self.columns)
            if column.field == problem.field and column.machine in (None, problem.machine)
        )
        return row, next(fitting, 0)

    def job_at(self, row: int) -> int | None:
        return row if self.row_axis == "jobs" else None

    def cell_name(self, row: int, column: int) -> str:
        return f"{self.items[row].name}, {self.columns[column].title}"


class ListSheet(Sheet):
    """Rows such as shifts or stops. Values below the last row add rows, and emptying a whole row removes it."""

    row_axis, is_list = None, True
    noun: str
    field: str  # of the problems that belong here

    @abstractmethod
    def with_items(self, items: Sequence[Any]) -> Shop: ...

    @abstractmethod
    def item_from(self, old: Any, values: dict[str, Any]) -> Any:
        """The row `old`, or a new one for None, with these values by field."""

    @abstractmethod
    def isolated_rows(self, machine: int | None) -> Iterator[tuple[Cell, Shop]]:
        """For each row that a problem of this machine may concern: its cell, and a shop with that row alone."""

    def with_values(self, values: Mapping[Cell, Any]) -> Shop:
        rows: defaultdict[int, dict[str, Any]] = defaultdict(dict)
        for (row, column), value in values.items():
            rows[row][str(self.columns[column].field)] = value
        needed = {
            column.field: index for index, column in enumerate(self.columns) if column.field and not column.is_optional
        }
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
                for cell, alone in self.isolated_rows(problem.machine)
                for found in find_problems(replace(alone, jobs=(), transfer=None))
            }
        return self._cells[problem.machine].get(problem.message)

    def cell_name(self, row: int, column: int) -> str:
        return f"{self.noun.title()} {row + 1}, {self.columns[column].title}"

    @cached_property
    def _cells(self) -> dict[int | None, dict[str, Cell]]:
        return {}


class OwnedSheet(Sheet):
    """The values of the job or machine `owner`, or the shop's for None. Editing inherited values gives it its own."""

    can_arrange = False
    owner_axis: Axis
    field: str  # where an owner keeps its values
    unset: object  # what stands there while it has none

    def __init__(self, shop: Shop, owner: int | None = None) -> None:
        super().__init__(shop)
        self.owner, self.owners = owner, getattr(shop, self.owner_axis)
        self.is_inherited = owner is not None and not self.has_own(self.owners[owner])

    def has_own(self, item: Job | Machine) -> bool:
        return bool(getattr(item, self.field) != self.unset)

    def of(self, shop: Shop) -> "OwnedSheet":
        """The owner is followed when others are moved, renamed, added or removed."""
        index, names = self.owner, [item.name for item in getattr(shop, self.owner_axis)]
        if index is not None and names[index : index + 1] != [name := self.owners[index].name]:
            index = names.index(name) if name in names else index if len(names) == len(self.owners) else None
        return type(self)(shop, index)
