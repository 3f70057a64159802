"""Shows any study's result: its tables, its charts and its notes."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QPlainTextEdit,
    QPushButton,
    QSplitter,
    QTableView,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from ossp_engine.studies.result import Chart, StudyResult, Table, cell_text
from ossp_gui.charts.pictures import ask_and_save, plots_picture
from ossp_gui.studies.study_plot import StudyPlot

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()


class _TableModel(QAbstractTableModel):
    def __init__(self, table: Table, parent: QWidget) -> None:
        super().__init__(parent)
        self._table = table

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return len(self._table.rows)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return len(self._table.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        is_title = role == Qt.ItemDataRole.DisplayRole and orientation == Qt.Orientation.Horizontal
        return self._table.columns[section] if is_title else None

    def data(self, index: _Index, role: int = 0) -> Any:
        cell = self._table.rows[index.row()][index.column()]
        if role == Qt.ItemDataRole.TextAlignmentRole and not isinstance(cell, str):
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        return cell_text(cell) if role == Qt.ItemDataRole.DisplayRole else None


class ResultView(QSplitter):
    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._charts: list[Chart] = []
        self.tables = QTabWidget()
        self.chart_choice = QComboBox(minimumContentsLength=12)
        self.chart_choice.setAccessibleName("Chart")
        self.chart_choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.chart_choice.currentIndexChanged.connect(self._show_chart)
        self.plot = StudyPlot()
        self.save_button = QPushButton("Save as &picture…", autoDefault=False)
        self.save_button.clicked.connect(lambda: ask_and_save(self, "Study chart", plots_picture(self.plot)))
        self.notes = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.notes.setAccessibleName("Notes")
        layout = QVBoxLayout(chart_part := QWidget())
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(head := QHBoxLayout())
        head.addWidget(self.chart_choice, 1)
        head.addWidget(self.save_button)
        layout.addWidget(self.plot, 1)
        self._chart_part, lower = chart_part, QSplitter(childrenCollapsible=False)
        lower.addWidget(chart_part)
        lower.addWidget(self.notes)
        lower.setSizes([640, 220])
        self.addWidget(self.tables)
        self.addWidget(lower)
        self.setSizes([290, 300])

    def show_result(self, result: StudyResult) -> None:
        while page := self.tables.widget(0):
            self.tables.removeTab(0)
            page.deleteLater()
        for table in result.all_tables:
            view = QTableView(wordWrap=False)
            view.setAlternatingRowColors(True)
            view.setTabKeyNavigation(False)
            view.setAccessibleName(table.title)
            view.setModel(_TableModel(table, view))
            view.verticalHeader().hide()
            view.verticalHeader().setDefaultSectionSize(view.fontMetrics().height() + 6)
            view.resizeColumnsToContents()
            self.tables.addTab(view, table.title)
        self.tables.setVisible(bool(result.all_tables))
        self._charts = list(result.charts)
        self.chart_choice.clear()
        self.chart_choice.addItems([chart.title for chart in self._charts])
        self._chart_part.setVisible(bool(self._charts))
        self.notes.setPlainText("\n\n".join(result.notes))

    def _show_chart(self, index: int) -> None:
        if index >= 0:
            self.plot.show_chart(self._charts[index])
