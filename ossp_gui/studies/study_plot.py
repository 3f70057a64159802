"""Draws a study's chart."""

from itertools import cycle
from math import ceil, floor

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
from ossp_gui.charts.time_axis import round_step
from ossp_gui.charts.wording import tooltip

_REACH = 20
_STYLES = ((5, "o"), (1, "s"), (2, "t1"), (3, "d"), (7, "t"), (0, "star"), (9, "+"))  # job colour and shape


class StudyPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Chart of the study")
        self.chart: Chart | None = None
        self.box.sigYRangeChanged.connect(self._tick_values)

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
        entries = []
        for (name, series), (index, shape) in zip(chart.series.items(), cycle(_STYLES)):
            colour, x, y = theme.job_colour(index), [x for x, _ in series], [y for _, y in series]
            if chart.line == "steps":
                self._add(Curve([at for at in x for _ in "ab"][1:], [at for at in y for _ in "ab"][:-1], pen=colour))
            elif chart.line == "straight":
                self._add(Curve(x, y, pen=pg.mkPen(colour, width=2)))
            self._add(pg.ScatterPlotItem(x, y, symbol=shape, size=9, brush=colour, pen=None))
            entries.append(Entry(name, _legend_symbol(shape, colour), 10))
        self.legend.show_entries(entries)
        self._set_range(padded([x for x, _ in points]), _around([y for _, y in points]))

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

    def _tick_values(self) -> None:
        """The usual axis has no ticks below 0, where S/N mostly lies."""
        low, high = self.box.viewRange()[1]
        step = round_step((high - low) / 6)
        ticks = [(n * step, f"{n * step:g}") for n in range(ceil(low / step), floor(high / step) + 1)]
        is_signed = self.chart and any(y < 0 for series in self.chart.series.values() for _, y in series)
        self._axes["left"].setTicks([ticks] if is_signed else None)


def _around(values: list[float]) -> tuple[float, float]:
    return (values[0] - 1, values[0] + 1) if min(values) == max(values) < 0 else padded(values)


def _legend_symbol(shape: str, colour: QColor) -> Symbol:
    def draw(painter: QPainter, box: QRectF) -> None:
        placing = QTransform().translate(box.center().x(), box.center().y()).scale(9, 9)
        painter.fillPath(placing.map(Symbols[shape]), colour)

    return draw
