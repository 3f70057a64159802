"""Shows any study's result: its tables, its charts and its notes."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any, Self

import pyqtgraph as pg
from pyqtgraph.graphicsItems.ScatterPlotItem import Symbols
from PySide6.QtCore import QPoint, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QTransform
from PySide6.QtWidgets import QComboBox, QPlainTextEdit, QPushButton, QSplitter, QTableView, QTabWidget, QWidget

from ossp_engine.studies.result import Chart, StudyResult, cell_text
from ossp_gui.widgets import theme
from ossp_gui.widgets.arrangement import SortValue
from ossp_gui.widgets.card import ask_and_save, plots_picture
from ossp_gui.widgets.column_titles import with_bar
from ossp_gui.widgets.labels import narrow, tooltip
from ossp_gui.widgets.layouts import NO_MARGINS, hbox, vbox
from ossp_gui.widgets.list_table import ListModel, ListTable
from ossp_gui.widgets.marks import LegendEntry, Symbol
from ossp_gui.widgets.plot import Curve, Plot, padded
from ossp_gui.widgets.tables import RIGHT, Index, Role
from ossp_gui.widgets.theme import ChartColours

_REACH = 20
_STYLES = ((5, "o"), (1, "s"), (2, "t1"), (3, "d"), (7, "t"), (0, "star"), (9, "+"))  # job colour and shape


class StudyPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Chart of the study")
        self.chart: Chart | None = None

    def show_chart(self, chart: Chart) -> None:
        self.chart, self.is_zoomed = chart, False
        self.canvas.plotItem.clear()
        points = [point for series in chart.series.values() for point in series]
        if not points:
            self._say("There is nothing to draw yet.")
            return
        self._pages.setCurrentWidget(self.canvas)
        self._label_axes(ChartColours.on_screen(), chart.x_label, chart.y_label)
        self._axes["bottom"].setTicks([list(chart.x_ticks)] if chart.x_ticks else None)
        self._axes["left"].is_signed = any(y < 0 for _, y in points)
        self._axes["bottom"].least_step = int(all(x == round(x) for x, _ in points))
        entries = []
        for (name, series), (index, shape) in zip(chart.series.items(), cycle(_STYLES)):
            colour, x, y = theme.job_colour(index), [x for x, _ in series], [y for _, y in series]
            if chart.line == "steps":
                self._add(Curve()).set_steps(x, y, colour)
            elif chart.line == "straight":
                self._add(Curve(x, y, pen=pg.mkPen(colour, width=2)))
            self._add(pg.ScatterPlotItem(x, y, symbol=shape, size=9, brush=colour, pen=None))
            entries.append(LegendEntry(name, _legend_symbol(shape, colour), 10))
        self.legend.show_entries(entries)
        self._set_range(padded([x for x, _ in points]), padded([y for _, y in points]))

    def fit(self) -> None:
        if self.chart:
            self.show_chart(self.chart)

    def tip_at(self, position: QPoint) -> str:
        if (chart := self.chart) is None:
            return ""
        named = [(name, point) for name, series in chart.series.items() for point in series]
        if (index := self._nearest([point for _, point in named], position, _REACH)) is None:
            return ""
        name, (x, y) = named[index]
        place = dict(chart.x_ticks).get(x) or cell_text(x)
        return tooltip(name, f"{chart.x_label}: {place}", f"{chart.y_label}: {cell_text(y)}")

    def _show_in(self, copy: Self) -> None:
        assert self.chart
        copy.show_chart(self.chart)


def _legend_symbol(shape: str, colour: QColor) -> Symbol:
    def draw(painter: QPainter, box: QRectF) -> None:
        placing = QTransform().translate(box.center().x(), box.center().y()).scale(9, 9)
        painter.fillPath(placing.map(Symbols[shape]), colour)

    return draw


class _TableModel(ListModel):
    def text(self, item: Sequence[Any], column: int) -> str:
        return cell_text(item[column])

    def sort_value(self, item: Sequence[Any], column: int) -> SortValue:
        return item[column]

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.TextAlignmentRole and not isinstance(self.rows[index.row()][index.column()], str):
            return RIGHT
        return super().data(index, role)


class ResultView(QSplitter):
    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._charts: list[Chart] = []
        self.tables = QTabWidget()
        self.chart_choice = narrow(QComboBox(minimumContentsLength=12))
        self.chart_choice.setAccessibleName("Chart")
        self.chart_choice.currentIndexChanged.connect(self._show_chart)
        self.plot = StudyPlot()
        self.save_button = QPushButton("Save as &picture…", autoDefault=False)
        self.save_button.clicked.connect(lambda: ask_and_save(self, "Study chart", plots_picture(self.plot)))
        self.notes = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.notes.setAccessibleName("Notes")
        self._chart_part, lower = QWidget(), QSplitter(childrenCollapsible=False)
        vbox(hbox((self.chart_choice, 1), self.save_button), (self.plot, 1), on=self._chart_part, margins=NO_MARGINS)
        lower.addWidget(self._chart_part)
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
            view = ListTable(model := _TableModel(), table.title, 6)
            model.show_items(table.columns, table.rows)
            view.setAlternatingRowColors(True)
            view.setSelectionBehavior(QTableView.SelectionBehavior.SelectItems)
            view.resizeColumnsToContents()
            self.tables.addTab(with_bar(view, view.bar), table.title)
        self.tables.setVisible(bool(result.all_tables))
        self._charts = list(result.charts)
        self.chart_choice.clear()
        self.chart_choice.addItems([chart.title for chart in self._charts])
        self._chart_part.setVisible(bool(self._charts))
        self.notes.setPlainText("\n\n".join(result.notes))

    def _show_chart(self, index: int) -> None:
        if index >= 0:
            self.plot.show_chart(self._charts[index])
