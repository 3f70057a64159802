"""The plans of two runs on one trade-off chart."""

from collections.abc import Sequence

import pyqtgraph as pg
from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QColor

from ossp_engine import Run
from ossp_engine.model.clock import format_moment
from ossp_gui import theme
from ossp_gui.charts import marks
from ossp_gui.charts.inks import Inks
from ossp_gui.charts.legend import Entry
from ossp_gui.charts.plot import Curve, Plot, padded
from ossp_gui.charts.wording import duration, tooltip
from ossp_gui.comparing.comparison import SIDES, Scale

_REACH = 20


def side_colour(side: int) -> QColor:
    return theme.warning_colour() if side else theme.accent_colour()


class FrontsPlot(Plot):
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
        finish, tardiness = format_moment(plan.makespan, plan.shop.clock), duration(plan.tardiness, plan.shop)
        return tooltip(
            f"{SIDES[side]}: plan {index + 1} of {len(plans)}", f"Finish time: {finish}", f"Tardiness: {tardiness}"
        )

    def _plan_at(self, position: QPoint) -> tuple[int, int] | None:
        nearest = self._nearest(list(self.points.values()), position, _REACH)
        return None if nearest is None else list(self.points)[nearest]

    def _pick(self, event: "pg.GraphicsScene.mouseEvents.MouseClickEvent") -> None:
        found = self._plan_at(self.canvas.mapFromScene(event.scenePos()))
        if found and event.button() == Qt.MouseButton.LeftButton:
            self.picked.emit(*found)

    def _draw(self, run: Run, inks: Inks) -> None:
        self._label_goals(inks, run.shop)
        self._set_range(*map(padded, zip(*self.points.values(), strict=True)))
        for side, ((steps, dots), own) in enumerate(zip(self._items, self._runs, strict=True)):
            x, y = zip(*(self.points[side, index] for index in range(len(own.plans))), strict=True)
            colour, compared = side_colour(side), own.plan
            steps.set_steps(x, y, theme.blend(inks.paper, colour, 0.4))
            sizes = [(12 if plan is compared else 6) + 3 * side for plan in own.plans]
            dots.setData(x, y, size=sizes, pen=pg.mkPen(colour, width=1.5), brush=None if side else colour)
        entries = Entry("A", marks.dot_symbol(side_colour(0), 4), 8), Entry("B", marks.ring_symbol(side_colour(1)), 8)
        self.legend.show_entries([*entries, Entry("Large: compared. Click to pick.")])
