"""How spread out the searching population is: among the two goals now, and over the run."""

import pyqtgraph as pg
from PySide6.QtCore import QPoint
from PySide6.QtGui import QAction, QBrush, QColor, QResizeEvent
from PySide6.QtWidgets import QHBoxLayout, QWidget

from ossp_engine.model.clock import format_moment
from ossp_engine.model.run import Run
from ossp_engine.model.units import format_number
from ossp_gui import theme
from ossp_gui.charts import marks
from ossp_gui.charts.inks import Inks
from ossp_gui.charts.legend import Entry
from ossp_gui.charts.plot import Plot, padded
from ossp_gui.charts.progress_plots import SpreadPlot
from ossp_gui.charts.wording import duration, tooltip

_SHADES = 20
_WIDTH_FOR_BOTH = 340


def _weight_colour(weight: float) -> QColor:
    """From blue through green to amber, all of which show on a light and a dark background."""
    blue, green, amber = QColor("#4468e0"), QColor("#1fa88c"), QColor("#f0b000")
    return theme.blend(blue, green, 2 * weight) if weight < 0.5 else theme.blend(green, amber, 2 * weight - 1)


class PopulationPlot(Plot):
    def __init__(self) -> None:
        super().__init__("The population by finish time and tardiness")
        self._points: list[tuple[float, float]] = []
        # pyqtgraph draws a symbol anew for each brush object, so the members share a few.
        self._brushes = [QBrush(_weight_colour(shade / _SHADES)) for shade in range(_SHADES + 1)]
        self._best = self._add(pg.ScatterPlotItem(size=11, brush=None))
        self._members = self._add(pg.ScatterPlotItem(pen=None))

    def tip_at(self, position: QPoint) -> str:
        index = self._nearest(self._points, position, 10)
        if index is None or self.run is None:
            return ""
        member, shop = self.run.population[index], self.run.shop
        return tooltip(
            "A plan that the search is working on",
            f"Finish time: {format_moment(member.makespan, shop.clock)}",
            f"Tardiness: {duration(member.tardiness, shop)}",
            f"Weight on finish time: {format_number(member.weight)}",
        )

    def _draw(self, run: Run, inks: Inks) -> None:
        self._points = [(member.makespan, member.tardiness) for member in run.population]
        if not self._points:
            self._say("This run has no population of plans.")
            return
        x, y, weights = map(list, zip(*run.population, strict=True))
        self._label_goals(inks, run.shop)
        best_x, best_y = [plan.makespan for plan in run.plans], [plan.tardiness for plan in run.plans]
        self._set_range(padded(x + best_x), padded(y + best_y))
        self._best.setData(best_x, best_y, pen=inks.shade(0.5))
        brushes = [self._brushes[round(min(1, max(0, weight)) * _SHADES)] for weight in weights]
        self._members.setData(x, y, brush=brushes, size=7 if len(x) <= 100 else 4)
        ramp = marks.ramp_symbol([brush.color() for brush in self._brushes])
        best = Entry("Best", marks.ring_symbol(inks.shade(0.5)), 9)
        self.legend.show_entries([Entry("Aim: due"), Entry("finish", ramp, 18), best])


class Dispersion(QWidget):
    """Both plots side by side; where there is room for only one, `over_time` switches between them."""

    def __init__(self) -> None:
        super().__init__()
        self.population, self.spread = PopulationPlot(), SpreadPlot()
        self.over_time = QAction("Spread over the run", self, checkable=True, iconText="⇄")
        self.over_time.toggled.connect(self._arrange)
        self.setMinimumWidth(100)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.population, 1)
        layout.addWidget(self.spread, 1)

    def show_run(self, run: Run) -> None:
        self.population.show_run(run)
        self.spread.show_run(run)

    def fit(self) -> None:
        self.population.fit()
        self.spread.fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def _arrange(self) -> None:
        has_room = self.width() >= _WIDTH_FOR_BOTH
        self.over_time.setVisible(not has_room)
        self.population.setVisible(has_room or not self.over_time.isChecked())
        self.spread.setVisible(has_room or self.over_time.isChecked())
