"""What tables share: their models, and the tab-separated text in which spreadsheets exchange cells."""

import csv
import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt
from PySide6.QtWidgets import QTableView

from ossp_engine import InputError

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_FORMULA_STARTS = tuple("=+-@")


class RowsModel(QAbstractTableModel):
    """Read-only rows under titles. A subclass gives their `data`."""

    def __init__(self, titles: Sequence[str], rows: Sequence[Any], parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.titles, self.rows = titles, rows

    def rowCount(self, parent: Index | None = None) -> int:
        return 0 if parent is not None and parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index | None = None) -> int:
        return 0 if parent is not None and parent.isValid() else len(self.titles)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        is_title = role == Role.DisplayRole and orientation == Qt.Orientation.Horizontal
        return self.titles[section] if is_title and section < len(self.titles) else None


@contextmanager
def moving_rows(
    model: QAbstractTableModel, before: Sequence[int], line_of: Callable[[int], int | None]
) -> Iterator[None]:
    """Around a new order of a model's items. Unlike a reset, it keeps the columns' widths and the selection.

    `before` has the item on each line, and `line_of` gives an item's line afterwards, if it has one.
    """
    model.layoutAboutToBeChanged.emit()
    yield
    held = model.persistentIndexList()
    lines = ((line_of(before[index.row()]), index.column()) for index in held)
    model.changePersistentIndexList(held, [model.index(-1 if line is None else line, at) for line, at in lines])
    model.layoutChanged.emit()


def set_up_table(view: QTableView, name: str, padding: int, *, has_row_titles: bool = False) -> None:
    """For a table that is only read: a line of text to a row, and Tab leaves it."""
    view.setAccessibleName(name)
    view.setTabKeyNavigation(False)
    view.setWordWrap(False)
    view.verticalHeader().setDefaultSectionSize(view.fontMetrics().height() + padding)
    if not has_row_titles:
        view.verticalHeader().hide()


def write_block(rows: Iterable[Iterable[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, "excel-tab", lineterminator="\n").writerows(rows)
    return text.getvalue()


def as_text(name: str) -> str:
    """Keeps a spreadsheet from running a name as a formula; `read_block` takes the mark off again."""
    return f"'{name}" if name.startswith(_FORMULA_STARTS) else name


def read_block(text: str) -> list[list[str]]:
    """Rows of equal length; none for an empty clipboard."""
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), "excel-tab", strict=True))
    except csv.Error:
        # Spreadsheets leave a quotation mark as it is unless its cell holds a line break.
        rows = [line.split("\t") for line in text.splitlines()]
    if any("\0" in cell for row in rows for cell in row):
        raise InputError("The clipboard holds no table.")
    width = max([1, *map(len, rows)])
    return [[_unmarked(cell) for cell in row] + [""] * (width - len(row)) for row in rows]


def _unmarked(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(_FORMULA_STARTS) else cell
