"""The search over its run: its scores, and how spread out its population is."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPoint, Qt

from ossp_engine.model.run import Run, Sample
from ossp_engine.model.units import format_number
from ossp_gui import theme
from ossp_gui.charts import marks
from ossp_gui.charts.inks import Inks
from ossp_gui.charts.legend import Entry
from ossp_gui.charts.plot import Curve, Plot, padded
from ossp_gui.charts.timeline import Floats
from ossp_gui.charts.wording import score_formula, tooltip

_SECONDS = "Search time (s)"
_OPENING_SHARE = 0.1
_MOST_STRETCH_FOR_THE_BOUND = 12
_NAMES = {"best": "Best", "mean": "Mean", "spread": "Spread (standard deviation)", "bound": "No plan can beat"}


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


class _TracePlot(Plot):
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

    def _draw(self, run: Run, inks: Inks) -> None:
        if not run.trace:
            self._say("This run has no record of its search.")
            return
        self._label_axes(inks, _SECONDS, "Score")
        heights = score_range(run)
        self._set_heights(run, heights)
        seconds, best = _series(run, "best")
        self._best.set_steps(seconds, best, pg.mkPen(inks.accent, width=2))
        self._latest.setData(seconds[-1:], best[-1:], brush=inks.accent)
        entries = [Entry("Best", marks.line_symbol(inks.accent))]
        mean, bound = _series(run, "mean"), _series(run, "bound")
        self._mean.setData(*mean, pen=theme.warning_colour())
        if len(mean[0]):
            entries.append(Entry("Mean", marks.line_symbol(theme.warning_colour(), 1)))
        since = np.r_[0, bound[0].repeat(2)[1:]] if len(bound[0]) else bound[0]
        levels = np.r_[bound[1][:1], bound[1].repeat(2)[:-1]]
        self._bound.setData(since, levels, pen=pg.mkPen(inks.muted, style=Qt.PenStyle.DashLine))
        if len(levels):
            label = "Bound ↓" if levels[-1] < heights[0] else "Bound"
            entries.append(Entry(label, marks.line_symbol(inks.muted, 1, Qt.PenStyle.DashLine)))
        self.legend.show_entries(entries)


class SpreadPlot(_TracePlot):
    def __init__(self) -> None:
        super().__init__("Spread of the population over the run")
        self._curve = self._add(Curve())
        self._latest = self._add(pg.ScatterPlotItem(size=6, pen=None))

    def _draw(self, run: Run, inks: Inks) -> None:
        seconds, spread = _series(run, "spread")
        if not len(spread):
            self._say("No spread was recorded.")
            return
        colour = theme.job_colour(2)
        self._label_axes(inks, _SECONDS, "Spread")
        top = _usual_top(seconds, spread) or 1
        self._set_heights(run, (-top / 30, 1.08 * top))
        self._curve.setData(seconds, spread, pen=colour)
        self._latest.setData(seconds[-1:], spread[-1:], brush=colour)
        self.legend.show_entries([Entry("Deviation of the scores", marks.line_symbol(colour))])
