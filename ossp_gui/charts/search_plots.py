"""The search over its run: its scores, and how spread out its population is."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction, QBrush, QColor, QResizeEvent
from PySide6.QtWidgets import QWidget

from ossp_engine.model.run import Run, Sample
from ossp_engine.model.units import format_number
from ossp_gui.charts.run_plots import RunPlot
from ossp_gui.charts.run_wording import plan_tip, score_formula
from ossp_gui.gantt.timeline import Floats
from ossp_gui.widgets import marks, theme
from ossp_gui.widgets.labels import tooltip
from ossp_gui.widgets.layouts import NO_MARGINS, hbox
from ossp_gui.widgets.marks import LegendEntry
from ossp_gui.widgets.plot import Curve, padded
from ossp_gui.widgets.theme import ChartColours

_SECONDS = "Search time (s)"
_OPENING_SHARE = 0.1
_MOST_STRETCH_FOR_THE_BOUND = 12
_NAMES = {"best": "Best", "mean": "Mean", "spread": "Spread (standard deviation)", "bound": "No plan can beat (bound)"}
_SHADES = 20
_WIDTH_FOR_BOTH = 340


def _series(run: Run, name: str) -> tuple[Floats, Floats]:
    pairs = [(sample.seconds, value) for sample in run.trace if (value := getattr(sample, name)) is not None]
    seconds, values = np.array(pairs, float).reshape(-1, 2).T
    return seconds, values


def _usual_top(seconds: Floats, values: Floats) -> float:
    """The highest value once the opening is over, stretched to take in opening values that are not far above."""
    settled = values[max(0, int(np.searchsorted(seconds, _OPENING_SHARE * seconds[-1], "right")) - 1) :]
    top, low = settled.max(), settled.min()
    reach = max(0.5 * (top - low), 0.1 * low)
    return float(min(values.max(), top + reach))


def score_range(run: Run) -> tuple[float, float]:
    """Leaves out first plans that are far worse, and a bound so far below that the rest would look flat."""
    best, mean, bound = (_series(run, name) for name in ("best", "mean", "bound"))
    low, top = float(best[1].min()), max(_usual_top(*series) for series in (best, mean) if len(series[0]))
    if len(bound[1]) and (top == low or low - bound[1][-1] <= _MOST_STRETCH_FOR_THE_BOUND * (top - low)):
        low = min(low, float(bound[1][-1]))
    return padded([low, top])


class _TracePlot(RunPlot):
    def tip_at(self, position: QPoint) -> str:
        if not (self.run and self.run.trace):
            return ""
        seconds, trace = self._data_at(position).x(), self.run.trace
        sample: Sample = next((item for item in reversed(trace) if item.seconds <= seconds), trace[0])
        values = ((label, getattr(sample, name)) for name, label in _NAMES.items())
        lines = (f"{label}: {format_number(value)}" for label, value in values if value is not None)
        return tooltip(f"After {format_number(sample.seconds)} s", *lines, score_formula(self.run))

    def _set_heights(self, run: Run, heights: tuple[float, float]) -> None:
        self._set_range((0, 1.03 * max(run.trace[-1].seconds, 0.001)), heights)


class FitnessPlot(_TracePlot):
    def __init__(self) -> None:
        super().__init__("Fitness over the run")
        self._bound, self._mean, self._best = (self._add(Curve()) for _ in range(3))
        self._latest = self._add(pg.ScatterPlotItem(size=6, pen=None))

    def _draw(self, run: Run, colours: ChartColours) -> None:
        if not run.trace:
            self._say("This run has no record of its search.")
            return
        self._label_axes(colours, _SECONDS, "Score")
        heights = score_range(run)
        self._set_heights(run, heights)
        seconds, best = _series(run, "best")
        self._best.set_steps(seconds, best, pg.mkPen(colours.accent, width=2))
        self._latest.setData(seconds[-1:], best[-1:], brush=colours.accent)
        entries = [LegendEntry("Best", marks.line_symbol(colours.accent))]
        mean, bound = _series(run, "mean"), _series(run, "bound")
        self._mean.setData(*mean, pen=theme.warning_colour())
        if len(mean[0]):
            entries.append(LegendEntry("Mean", marks.line_symbol(theme.warning_colour(), 1)))
        since = np.r_[0, bound[0].repeat(2)[1:]] if len(bound[0]) else bound[0]
        levels = np.r_[bound[1][:1], bound[1].repeat(2)[:-1]]
        self._bound.setData(since, levels, pen=pg.mkPen(colours.muted, style=Qt.PenStyle.DashLine))
        if len(levels):
            label = "None below" + " ↓" * bool(levels[-1] < heights[0])
            entries.append(LegendEntry(label, marks.line_symbol(colours.muted, 1, Qt.PenStyle.DashLine)))
        self.legend.show_entries(entries)


class SpreadPlot(_TracePlot):
    def __init__(self) -> None:
        super().__init__("Spread of the population over the run")
        self._curve = self._add(Curve())
        self._latest = self._add(pg.ScatterPlotItem(size=6, pen=None))

    def _draw(self, run: Run, colours: ChartColours) -> None:
        seconds, spread = _series(run, "spread")
        if not len(spread):
            self._say("No spread was recorded.")
            return
        colour = theme.job_colour(2)
        self._label_axes(colours, _SECONDS, "Spread")
        top = _usual_top(seconds, spread) or 1
        self._set_heights(run, (-top / 30, 1.08 * top))
        self._curve.setData(seconds, spread, pen=colour)
        self._latest.setData(seconds[-1:], spread[-1:], brush=colour)
        self.legend.show_entries([LegendEntry("How far scores differ", marks.line_symbol(colour))])


def _weight_colour(weight: float) -> QColor:
    """From blue through green to amber, all of which show on a light and a dark background."""
    blue, green, amber = QColor("#4468e0"), QColor("#1fa88c"), QColor("#f0b000")
    return theme.blend(blue, green, 2 * weight) if weight < 0.5 else theme.blend(green, amber, 2 * weight - 1)


class PopulationPlot(RunPlot):
    def __init__(self) -> None:
        super().__init__("The plans that the search is working on")
        self._points: list[tuple[float, float]] = []
        # pyqtgraph draws a symbol anew for each brush object, so the members share a few.
        self._brushes = [QBrush(_weight_colour(shade / _SHADES)) for shade in range(_SHADES + 1)]
        self._best = self._add(pg.ScatterPlotItem(size=11, brush=None))
        self._members = self._add(pg.ScatterPlotItem(pen=None))

    def tip_at(self, position: QPoint) -> str:
        index = self._nearest(self._points, position, 10)
        if index is None or self.run is None:
            return ""
        makespan, tardiness, weight = self.run.population[index]
        goal = f"Weight on being done early: {format_number(weight)}"
        return plan_tip("A plan that the search is working on", makespan, tardiness, self.run.shop, goal)

    def _draw(self, run: Run, colours: ChartColours) -> None:
        self._points = [(member.makespan, member.tardiness) for member in run.population]
        if not self._points:
            self._say("This run has no population of plans.")
            return
        x, y, weights = map(list, zip(*run.population, strict=True))
        self._label_goals(colours, run.shop)
        best_x, best_y = [plan.makespan for plan in run.plans], [plan.tardiness for plan in run.plans]
        self._set_range(padded(x + best_x), padded(y + best_y))
        self._best.setData(best_x, best_y, pen=colours.shade(0.5))
        brushes = [self._brushes[round(min(1, max(0, weight)) * _SHADES)] for weight in weights]
        self._members.setData(x, y, brush=brushes, size=7 if len(x) <= 100 else 4)
        ramp = marks.ramp_symbol([brush.color() for brush in self._brushes])
        best = LegendEntry("Best", marks.ring_symbol(colours.shade(0.5)), 9)
        self.legend.show_entries([LegendEntry("On time"), LegendEntry("Early", ramp, 18), best])


class Dispersion(QWidget):
    """Both plots side by side; where there is room for only one, `over_time` switches between them."""

    def __init__(self) -> None:
        super().__init__()
        self.population, self.spread = PopulationPlot(), SpreadPlot()
        self.over_time = QAction("Spread over the run", self, checkable=True, iconText="⇄")
        self.over_time.toggled.connect(self._arrange)
        self.setMinimumWidth(100)
        hbox((self.population, 1), (self.spread, 1), on=self, margins=NO_MARGINS, spacing=0)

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
