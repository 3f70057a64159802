"""Shows the document to Qt's views, one sheet at a time."""

from html import escape
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt

from ossp_engine.model.problems import Problem
from ossp_gui.document import Document
from ossp_gui.editors.sheet import Cell, Sheet

Index = QModelIndex | QPersistentModelIndex

_ROOT = QModelIndex()
_FLAGS = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_DISPLAY, _TIP = Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.ToolTipRole
_TEXT_ROLES = (_DISPLAY, Qt.ItemDataRole.AccessibleTextRole)


def plain_tip(text: str) -> str | None:
    """A tooltip in which names stay text."""
    return "<qt>{}</qt>".format(escape(text).replace("\n", "<br>")) if text else None


class GridModel(QAbstractTableModel):
    def __init__(self, document: Document, sheet: Sheet, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self.sheet = sheet
        self.problems: dict[Cell, Problem] = {}
        document.shop_changed.connect(self._follow_shop)
        self._follow_shop()

    def show_sheet(self, sheet: Sheet) -> None:
        rows, columns = len(sheet.items), len(sheet.columns)
        is_resized = (rows, columns) != (self.rowCount(), self.columnCount())
        if is_resized:
            self.beginResetModel()
        earlier, marked, self.sheet = self.sheet, self.problems, sheet
        # Errors come first in the list, and must win their cell.
        self.problems = {cell: item for item in reversed(self._document.problems) if (cell := sheet.locate(item))}
        if is_resized:
            self.endResetModel()
        elif rows and columns:
            # Painting is most of the cost of an edit, so only the rows that changed are painted again.
            changed = [*sheet.rows_unlike(earlier), *(row for (row, _), _ in marked.items() ^ self.problems.items())]
            self.dataChanged.emit(
                self.index(min(changed, default=0), 0), self.index(max(changed, default=0), columns - 1)
            )

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self.sheet.items)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.sheet.columns)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _FLAGS

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        cell = index.row(), index.column()
        if role in _TEXT_ROLES:
            return self.sheet.text(*cell)
        if role == _TIP:
            return plain_tip(self.problems[cell].message if cell in self.problems else self.sheet.text(*cell))
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if role not in (_DISPLAY, _TIP):
            return None
        if orientation == Qt.Orientation.Vertical:
            title = tip = self.sheet.items[section].name if self.sheet.row_axis and section < self.rowCount() else ""
        elif section < self.columnCount():
            title, tip = self.sheet.columns[section].title, self.sheet.columns[section].tip
        else:
            return None
        return title if role == _DISPLAY else plain_tip(tip)

    def _follow_shop(self) -> None:
        self.show_sheet(self.sheet.of(self._document.shop))
