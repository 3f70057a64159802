"""The plans of two runs on one trade-off chart, and two Gantt charts that show the same time and selection."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QObject, QPoint, Qt, Signal
from PySide6.QtGui import QColor

from ossp_engine import Run, Shop
from ossp_gui.charts.run_plots import RunPlot, plan_tip
from ossp_gui.comparing.comparison import SIDES, Comparison, Scale
from ossp_gui.gantt.choice import Choice, choice_in
from ossp_gui.gantt.folding import Folding
from ossp_gui.gantt.timeline import Rows
from ossp_gui.gantt.view import GanttView
from ossp_gui.widgets import marks, theme
from ossp_gui.widgets.marks import LegendEntry
from ossp_gui.widgets.plot import Curve, padded
from ossp_gui.widgets.theme import ChartColours

_REACH = 20


def side_colour(side: int) -> QColor:
    return theme.warning_colour() if side else theme.accent_colour()


class FrontsPlot(RunPlot):
    """A has dots and B rings, so both show where they coincide. `picked` gives a side and one of its plans."""

    picked = Signal(int, int)

    def __init__(self) -> None:
        super().__init__("The plans of both runs")
        self._runs: Sequence[Run] = ()
        self.points: dict[tuple[int, int], tuple[float, float]] = {}
        self._items = [(self._add(Curve()), self._add(pg.ScatterPlotItem())) for _ in SIDES]
        self.canvas.scene().sigMouseClicked.connect(self._pick)

    def show_runs(self, runs: Sequence[Run], scales: Sequence[Scale]) -> None:
        self._runs = runs
        self.points = {
            (side, index): (scale.moment(plan.makespan), scale.factor * plan.tardiness)
            for side, (run, scale) in enumerate(zip(runs, scales, strict=True))
            for index, plan in enumerate(run.plans)
        }
        self.show_run(runs[0])

    def tip_at(self, position: QPoint) -> str:
        if (found := self._plan_at(position)) is None:
            return ""
        side, index = found
        plans = self._runs[side].plans
        plan = plans[index]
        return plan_tip(f"{SIDES[side]}: plan {index + 1} of {len(plans)}", plan.makespan, plan.tardiness, plan.shop)

    def _plan_at(self, position: QPoint) -> tuple[int, int] | None:
        nearest = self._nearest(list(self.points.values()), position, _REACH)
        return None if nearest is None else list(self.points)[nearest]

    def _pick(self, event: "pg.GraphicsScene.mouseEvents.MouseClickEvent") -> None:
        found = self._plan_at(self.canvas.mapFromScene(event.scenePos()))
        if found and event.button() == Qt.MouseButton.LeftButton:
            self.picked.emit(*found)

    def _draw(self, run: Run, colours: ChartColours) -> None:
        self._label_goals(colours, run.shop)
        self._set_range(*map(padded, zip(*self.points.values(), strict=True)))
        for side, ((steps, dots), own) in enumerate(zip(self._items, self._runs, strict=True)):
            x, y = zip(*(self.points[side, index] for index in range(len(own.plans))), strict=True)
            colour, compared = side_colour(side), own.plan
            steps.set_steps(x, y, theme.blend(colours.paper, colour, 0.4))
            sizes = [(12 if plan is compared else 6) + 3 * side for plan in own.plans]
            dots.setData(x, y, size=sizes, pen=pg.mkPen(colour, width=1.5), brush=None if side else colour)
        entries = (
            LegendEntry("A", marks.dot_symbol(side_colour(0), 4), 8),
            LegendEntry("B", marks.ring_symbol(side_colour(1)), 8),
        )
        self.legend.show_entries([*entries, LegendEntry("Large: compared. Click to pick.")])


class LinkedGantts(QObject):
    """The selection is held with the shop that it was made in, since the two shops may order their jobs differently."""

    job_picked = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.charts = GanttView(), GanttView()
        self._comparison: Comparison | None = None
        self._selected: tuple[Choice, Shop] | None = None
        for side, chart in enumerate(self.charts):
            chart.moved.connect(partial(self._lead, side))
            chart.picked.connect(partial(self._pick, side))
            chart.verticalScrollBar().valueChanged.connect(partial(self._scroll, side))

    def show_comparison(self, comparison: Comparison, by_job: bool) -> None:
        self._comparison = None
        sides = list(zip(comparison.timelines, comparison.scales, self.charts, strict=True))
        edges = [scale.moment(edge) for timeline, scale, _ in sides for edge in timeline.extent]
        for timeline, scale, _ in sides:
            timeline.extent = scale.back(min(edges)), scale.back(max(edges))
        # Only what is closed in both is folded, so that a moment lies at the same place in both charts.
        open_time = np.concatenate([scale.moment(timeline.open_time()) for timeline, scale, _ in sides])
        colours: dict[str, int] = {}
        for timeline, scale, chart in sides:
            timeline.folding = Folding.between(scale.back(open_time), timeline.shop.clock)
            rows = Rows(timeline, by_job)
            # A name keeps its colour in both charts, wherever it stands in its shop.
            places = np.array([colours.setdefault(name, len(colours)) for name in rows.kind_names], np.intp)
            rows.kind, rows.kind_names = places[rows.kind], list(colours)
            chart.show_rows(rows)
        self.charts[1].moves = comparison.machine_changes
        self._comparison = comparison
        self._lead(0)
        self._show_selection()

    def select(self, job: str) -> None:
        assert self._comparison
        for shop in (timeline.shop for timeline in self._comparison.timelines):
            if job in (names := [item.name for item in shop.jobs]):
                self._selected = Choice(names.index(job)), shop
        self._show_selection()

    def _show_selection(self) -> None:
        for chart in self.charts if self._selected else ():
            assert chart.rows and self._selected
            timeline, choice = chart.rows.timeline, self._selected[0]
            chart.show_selection(timeline.settled(choice_in(timeline.shop, *self._selected)))
            if choice.machine is None:
                chart.reveal_selection()

    def _pick(self, side: int, choice: Choice) -> None:
        assert self._comparison
        shop = self._comparison.timelines[side].shop
        self._selected = choice, shop
        self._show_selection()
        self.job_picked.emit(None if choice.job is None else shop.jobs[choice.job].name)

    def _lead(self, side: int) -> None:
        if self._comparison:
            view, own, other = self.charts[side].view, self._comparison.scales[side], self._comparison.scales[1 - side]
            self.charts[1 - side].follow(other.back(own.moment(view.begin)), other.back(own.moment(view.end)))

    def _scroll(self, side: int, value: int) -> None:
        """A chart that has been scrolled to its end does not hold back a longer one."""
        own, other = self.charts[side].verticalScrollBar(), self.charts[1 - side].verticalScrollBar()
        if value < own.maximum() or other.value() < value:
            other.setValue(value)
