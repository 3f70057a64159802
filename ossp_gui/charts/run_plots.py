"""The base of a run's plots, and the trade-off chart, where a click or the arrow keys pick a plan."""

from collections.abc import Sequence
from typing import Self

import pyqtgraph as pg
from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QKeyEvent, QShowEvent

from ossp_engine import Shop
from ossp_engine.model.plan import Plan
from ossp_engine.model.run import Run, balanced_index
from ossp_gui.charts.run_wording import plan_tip
from ossp_gui.gantt.wording import with_unit
from ossp_gui.widgets import marks, theme
from ossp_gui.widgets.marks import LegendEntry
from ossp_gui.widgets.plot import Curve, Plot, padded
from ossp_gui.widgets.theme import ChartColours

_REACH = 30


class RunPlot(Plot):
    """A plot of a run. A subclass draws in `_draw`."""

    run: Run | None = None
    _is_drawn = False

    def show_run(self, run: Run) -> None:
        """The run has plans, and one of them is chosen."""
        self.run, self._is_drawn = run, True
        self._pages.setCurrentWidget(self.canvas)
        self._draw(run, ChartColours.on_screen())

    def show_run_when_seen(self, run: Run) -> None:
        self.run, self._is_drawn = run, False
        if self.isVisible():
            self.show_run(run)

    def showEvent(self, event: QShowEvent) -> None:
        if self.run and not self._is_drawn:
            self.show_run(self.run)

    def fit(self) -> None:
        self.is_zoomed = False
        if self.run:
            self.show_run(self.run)

    def _draw(self, run: Run, colours: ChartColours) -> None:
        raise NotImplementedError

    def _show_in(self, copy: Self) -> None:
        assert self.run
        copy.show_run(self.run)

    def _label_goals(self, colours: ChartColours, shop: Shop) -> None:
        """Finish time along, as dates where the shop has them, and tardiness up."""
        if (axis := self._axes["bottom"]).clock != shop.clock:
            axis.clock, axis.picture = shop.clock, None
            axis.update()
        self._label_axes(colours, "All done by", with_unit("Lateness", shop))


def nearest_index(plans: Sequence[Plan], picked: Plan) -> int:
    """A plan that is as good in both goals comes before one that is merely near."""
    width = plans[-1].makespan - plans[0].makespan or 1
    height = plans[0].tardiness - plans[-1].tardiness or 1

    def distance(index: int) -> tuple[bool, float]:
        x, y = (plans[index].makespan - picked.makespan) / width, (plans[index].tardiness - picked.tardiness) / height
        return max(x, y) > 0, x * x + y * y

    return min(range(len(plans)), key=distance)


class TradeOffPlot(RunPlot):
    picked = Signal(int)

    def __init__(self) -> None:
        super().__init__("Trade-off between being done early and being on time")
        self._points: list[tuple[float, float]] = []
        self._drawn: object = None
        self._steps = self._add(Curve())
        self._plans = self._add(pg.ScatterPlotItem(size=7, pen=None))
        self._chosen = self._add(pg.ScatterPlotItem(size=12))
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.canvas.scene().sigMouseClicked.connect(self._click)

    def tip_at(self, position: QPoint) -> str:
        index = self._nearest(self._points, position, _REACH)
        if index is None or self.run is None:
            return ""
        plans, shop = self.run.plans, self.run.shop
        is_balanced = len(plans) > 1 and index == balanced_index(plans)
        title = f"Plan {index + 1} of {len(plans)}" + (" (the best at equal weights)" if is_balanced else "")
        advice = "This plan is on view." if index == self.run.chosen else "Click to see this plan."
        return plan_tip(title, plans[index].makespan, plans[index].tardiness, shop, advice)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        last, keys = len(self._points) - 1, Qt.Key
        now = (self.run and self.run.chosen) or 0
        targets = {keys.Key_Left: now - 1, keys.Key_Up: now - 1, keys.Key_Right: now + 1, keys.Key_Down: now + 1}
        target = {**targets, keys.Key_Home: 0, keys.Key_End: last}.get(event.key())  # type: ignore[call-overload]
        if target is None:
            super().keyPressEvent(event)
        elif 0 <= target <= last:
            self.picked.emit(target)

    def _click(self, event: "pg.GraphicsScene.mouseEvents.MouseClickEvent") -> None:
        index = self._nearest(self._points, self.canvas.mapFromScene(event.scenePos()), _REACH)
        self.setFocus()
        if index is not None and event.button() == Qt.MouseButton.LeftButton:
            self.picked.emit(index)

    def _draw(self, run: Run, colours: ChartColours) -> None:
        self._points = [(plan.makespan, plan.tardiness) for plan in run.plans]
        x, y = map(list, zip(*self._points, strict=True))
        self._label_goals(colours, run.shop)
        self._set_range(padded(x), padded(y))
        if self._drawn == (drawn := (self._points, run.chosen, colours)):
            return
        self._drawn, chosen = drawn, theme.job_colour(1)
        self._steps.set_steps(x, y, theme.blend(colours.paper, colours.accent, 0.4))
        self._plans.setData(x, y, brush=colours.accent)
        self._chosen.setData([run.plan.makespan], [run.plan.tardiness], brush=chosen, pen=colours.text)
        others = [LegendEntry("Click to pick", marks.dot_symbol(colours.accent, 3.5), 8)] if len(x) > 1 else []
        self.legend.show_entries([LegendEntry("On view", marks.dot_symbol(chosen, 5), 10), *others])
