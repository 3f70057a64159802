"""A table of figures for A and B."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt
from PySide6.QtWidgets import QHeaderView, QTableView

from ossp_gui.charts.job_table import Index, Role
from ossp_gui.charts.wording import tooltip
from ossp_gui.comparing.comparison import SIDES, Difference
from ossp_gui.comparing.fronts import side_colour

_AIR = 16
_LABEL_LETTERS = 18
_SIDE_OF = Qt.AlignmentFlag.AlignLeft, *[Qt.AlignmentFlag.AlignRight] * 3, Qt.AlignmentFlag.AlignHCenter


def _texts(row: Difference) -> tuple[str, ...]:
    return row.label, row.first, row.second, row.change_text, row.better


class _Differences(QAbstractTableModel):
    def __init__(self, subject: str) -> None:
        super().__init__()
        self.titles = subject, *SIDES, "B − A", "Better"
        self.rows: Sequence[Difference] = ()

    def rowCount(self, parent: Index | None = None) -> int:
        return 0 if parent and parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(self.titles)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        alignment = _SIDE_OF[section] | Qt.AlignmentFlag.AlignVCenter
        return (
            self.titles[section] if role == Role.DisplayRole else alignment if role == Role.TextAlignmentRole else None
        )

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row, column = self.rows[index.row()], index.column()
        if role == Role.DisplayRole:
            return _texts(row)[column]
        if role == Role.ToolTipRole:
            return tooltip(row.label, f"A: {row.first}", f"B: {row.second}")
        if role == Role.TextAlignmentRole:
            return _SIDE_OF[column] | Qt.AlignmentFlag.AlignVCenter
        if role == Role.ForegroundRole and column == 4 and row.better in SIDES:
            return side_colour(SIDES.index(row.better))
        return None


class DifferenceTable(QTableView):
    def __init__(self, subject: str) -> None:
        super().__init__(wordWrap=False, showGrid=False)
        self.setAccessibleName(subject)
        self.setTabKeyNavigation(False)
        self.differences = _Differences(subject)
        self.setModel(self.differences)
        self.setAlternatingRowColors(True)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.horizontalHeader().setHighlightSections(False)

    def show_rows(self, rows: Sequence[Difference]) -> None:
        self.differences.beginResetModel()
        self.differences.rows = rows
        self.differences.endResetModel()
        for column in range(1, self.differences.columnCount()):
            texts = {self.differences.titles[column], *(_texts(row)[column] for row in rows)}
            needed = max(map(self.fontMetrics().horizontalAdvance, texts))
            self.setColumnWidth(column, needed + _AIR)
        figures = sum(map(self.columnWidth, range(1, self.differences.columnCount())))
        self.setMinimumWidth(figures + self.fontMetrics().horizontalAdvance("x" * _LABEL_LETTERS))

    def select_label(self, label: str | None) -> None:
        self.clearSelection()
        for index, row in enumerate(self.differences.rows):
            if row.label == label:
                self.selectRow(index)
