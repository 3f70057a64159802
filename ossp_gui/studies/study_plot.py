"""Draws a study's chart."""

from itertools import cycle
from typing import Self

import pyqtgraph as pg
from pyqtgraph.graphicsItems.ScatterPlotItem import Symbols
from PySide6.QtCore import QPoint, QRectF
from PySide6.QtGui import QColor, QPainter, QTransform

from ossp_engine.studies.result import Chart, cell_text
from ossp_gui import theme
from ossp_gui.charts.inks import Inks
from ossp_gui.charts.legend import Entry
from ossp_gui.charts.marks import Symbol
from ossp_gui.charts.plot import Curve, Plot, padded
from ossp_gui.charts.wording import tooltip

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
        self._label_axes(Inks.on_screen(), chart.x_label, chart.y_label)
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
            entries.append(Entry(name, _legend_symbol(shape, colour), 10))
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

    def _show_in(self, twin: Self) -> None:
        assert self.chart
        twin.show_chart(self.chart)


def _legend_symbol(shape: str, colour: QColor) -> Symbol:
    def draw(painter: QPainter, box: QRectF) -> None:
        placing = QTransform().translate(box.center().x(), box.center().y()).scale(9, 9)
        painter.fillPath(placing.map(Symbols[shape]), colour)

    return draw
