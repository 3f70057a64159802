"""What a grid shows, and the model that presents it to Qt's views."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence, Set
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QObject, QRect, Qt
from PySide6.QtGui import QColor, QPainter

from ossp_engine.model.problems import Problem
from ossp_gui.widgets.arrangement import Arrangement, Entry, KeptOrder, Listing, SortValue
from ossp_gui.widgets.labels import plain_tip
from ossp_gui.widgets.tables import Index, moving_rows

Cell = tuple[int, int]  # a row and a column
_FLAGS = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_DISPLAY, _TIP = Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole
_TEXT_ROLES = (_DISPLAY, Qt.ItemDataRole.AccessibleTextRole)


@dataclass(frozen=True)
class GridColumn:
    """`note` goes under the title. A column with `paint` draws its cells itself and takes up the spare width.

    `narrowest` is its least width in pixels, if that is not the usual one.
    """

    title: str
    _: KW_ONLY
    tip: str = ""
    note: str = ""
    is_marked: bool = False
    narrowest: int = 0
    paint: Callable[[QPainter, QRect, int], None] | None = None

    @property
    def is_text(self) -> bool:
        return False

    @property
    def is_plain(self) -> bool:
        """Whether it is one of many narrow columns of a matrix, whose title selects it rather than sorts."""
        return False


class GridContent(ABC):
    """A row for each of `items`, which have a `name` unless it `is_list`. If it `has_names`, they are column 0.

    It knows nothing of sorting and filtering, which the grid does if the content `can_arrange`.
    """

    is_list = False
    can_arrange = True

    @property
    @abstractmethod
    def items(self) -> Sequence[Any]: ...

    @property
    @abstractmethod
    def columns(self) -> Sequence[GridColumn]: ...

    @property
    @abstractmethod
    def has_names(self) -> bool: ...

    @abstractmethod
    def text(self, row: int, column: int) -> str: ...

    @abstractmethod
    def is_editable(self, row: int, column: int) -> bool: ...

    @abstractmethod
    def is_faint(self, row: int, column: int) -> bool: ...

    @abstractmethod
    def cell_name(self, row: int, column: int) -> str: ...

    @abstractmethod
    def row_colour(self, row: int) -> QColor | None: ...

    def why_locked(self, row: int, column: int) -> str:
        """Why a cell that is not editable takes no entry, where that is not plain to see."""
        return ""

    def offers(self, row: int, column: int, typed: str) -> list[str]:
        """The texts to choose from while a cell is being typed."""
        return []

    def sort_value(self, row: int, column: int) -> SortValue:
        return self.text(row, column)

    def row_keys(self) -> Sequence[Hashable]:
        """What each row is known by from one edit to the next. None marks a last, empty row to type in."""
        return list(self.items) if self.is_list else [item.name for item in self.items]

    def in_own_order(self) -> "GridContent":
        """For content whose rows stay where they were typed: the same, with the rows where they belong."""
        return self

    @cached_property
    def listing(self) -> Listing:
        """Names that have no column of their own can be sorted and filtered as one beyond the last."""
        titles = [column.title for column in self.columns]

        def entries(row: int, column: int) -> list[Entry]:
            if column == len(titles):
                return [Entry(self.items[row].name, self.items[row].name)]
            return [Entry(self.text(row, column), self.sort_value(row, column))]

        size = len(self.items) - (bool(self.items) and self.items[-1] is None)
        return Listing(titles + ["Name"] * (not (self.has_names or self.is_list)), size, entries)

    def shade(self, row: int, column: int) -> float:
        """The size of the cell's value, from 0 to 1."""
        return 0

    def underline(self, row: int, column: int) -> Qt.PenStyle:
        return Qt.PenStyle.NoPen

    def rows_unlike(self, earlier: "GridContent") -> list[int]:
        """The rows that may look different from those of earlier content of the same size."""
        return list(range(len(self.items)))


class GridModel(QAbstractTableModel):
    """`order` has the content's row for each line on view, from the top down. Qt's indexes count lines."""

    def __init__(self, content: GridContent, parent: QObject) -> None:
        super().__init__(parent)
        self.content = content
        self.problems: dict[Cell, Problem] = {}
        self.found: frozenset[int] = frozenset()  # the rows to highlight
        self.arrangement = Arrangement(lambda: self.content.listing, self)
        self.order: Sequence[int] = range(len(content.items))
        self._lines: dict[int, int] | None = None
        self._kept: KeptOrder | None = None
        self._width = len(content.columns)

    @property
    def hidden(self) -> Set[int]:
        return self._kept.hidden if self._kept else frozenset()

    def line_of(self, row: int) -> int | None:
        """None for a row that a filter hides."""
        return row if self._lines is None else self._lines.get(row)

    def cell_at(self, index: Index) -> Cell:
        return self.order[index.row()], index.column()

    def all_rows(self) -> Sequence[int]:
        """From the top down, hidden ones too."""
        return self._kept.rows() if self._kept else range(len(self.content.items))

    def show_content(self, content: GridContent, problems: dict[Cell, Problem]) -> None:
        earlier, marked = self.content, self.problems
        self.content, self.problems = content, problems
        if self._kept and self.arrangement.drop_lost_columns():
            self._arrange()
        elif self._kept:
            self._kept.follow(content.row_keys())
        order, width = self._shown_rows(), len(content.columns)
        if (order, width, len(content.items)) != (self.order, self._width, len(earlier.items)):
            self.beginResetModel()
            self._take(order)
            self.endResetModel()
        elif order and width:
            # Painting is most of the cost of an edit, so only the rows that changed are painted again.
            changed = [*content.rows_unlike(earlier), *(row for (row, _), _ in marked.items() ^ problems.items())]
            lines = [line for line in map(self.line_of, changed) if line is not None] or [0]
            self.dataChanged.emit(self.index(min(lines), 0), self.index(max(lines), width - 1))
        self._count()

    def rearrange(self) -> None:
        """Sort and filter the rows as they now are."""
        self._arrange()
        self._move_rows()

    def reveal(self, *rows: int) -> None:
        """Show rows in spite of the filters. Those that were brought out before them are hidden again."""
        if (kept := self._kept) and not kept.hidden.isdisjoint(rows):
            left_out = kept.hidden | kept.revealed
            kept.hidden, kept.revealed = left_out - set(rows), left_out & set(rows)
            self._move_rows()

    def _arrange(self) -> None:
        self._kept = KeptOrder(self.arrangement, self.content.row_keys()) if self.arrangement.is_active else None

    def _shown_rows(self) -> Sequence[int]:
        return [row for row in self.all_rows() if row not in self._kept.hidden] if self._kept else self.all_rows()

    def _take(self, order: Sequence[int]) -> None:
        self.order, self._width = order, len(self.content.columns)
        self._lines = {row: line for line, row in enumerate(order)} if self._kept else None

    def _move_rows(self) -> None:
        with moving_rows(self, self.order, self.line_of):
            self._take(self._shown_rows())
        self._count()

    def _count(self) -> None:
        total = self.content.listing.size
        self.arrangement.count(total - len(self.hidden), total)

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.order)

    def columnCount(self, parent: Index | None = None) -> int:
        return self._width

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _FLAGS

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        cell = self.cell_at(index)
        if role in _TEXT_ROLES:
            return self.content.text(*cell)
        if role == _TIP:
            return plain_tip(self.problems[cell].message if cell in self.problems else self.content.text(*cell))
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if role not in (_DISPLAY, _TIP):
            return None
        if orientation == Qt.Orientation.Vertical:
            is_named = not self.content.is_list and section < self.rowCount()
            title = tip = self.content.items[self.order[section]].name if is_named else ""
        elif section < self.columnCount():
            title, tip = self.content.columns[section].title, self.content.columns[section].tip
        else:
            return None
        return title if role == _DISPLAY else plain_tip(tip)
