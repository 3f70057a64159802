"""Two Gantt charts that show the same time and the same selection."""

from functools import partial

import numpy as np
from PySide6.QtCore import QObject, Signal

from ossp_gui.charts.gantt_view import GanttView
from ossp_gui.charts.timeline import Rows
from ossp_gui.comparing.comparison import Comparison


class LinkedGantts(QObject):
    """The selection is held by name, since the two shops may order their jobs differently."""

    job_picked = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.charts = GanttView(), GanttView()
        self._comparison: Comparison | None = None
        self._selected: tuple[str | None, str | None] = None, None
        for side, chart in enumerate(self.charts):
            chart.moved.connect(partial(self._lead, side))
            chart.picked.connect(partial(self._pick, side))
            chart.verticalScrollBar().valueChanged.connect(partial(self._scroll, side))

    def show_comparison(self, comparison: Comparison, by_job: bool) -> None:
        self._comparison = None
        sides = list(zip(comparison.timelines, comparison.scales, self.charts, strict=True))
        edges = [scale.moment(edge) for timeline, scale, _ in sides for edge in timeline.extent]
        colours: dict[str, int] = {}
        for timeline, scale, chart in sides:
            timeline.extent = scale.back(min(edges)), scale.back(max(edges))
            rows = Rows(timeline, by_job)
            # A name keeps its colour in both charts, wherever it stands in its shop.
            places = np.array([colours.setdefault(name, len(colours)) for name in rows.kind_names], np.intp)
            rows.kind, rows.kind_names = places[rows.kind], list(colours)
            chart.show_rows(rows)
        self._comparison = comparison
        self._lead(0)
        self.select(*self._selected)

    def select(self, job: str | None, machine: str | None = None) -> None:
        self._selected = job, machine
        for chart in self.charts:
            assert chart.rows
            shop = chart.rows.timeline.shop
            chart.show_selection(
                next((index for index, item in enumerate(shop.jobs) if item.name == job), None),
                next((index for index, item in enumerate(shop.machines) if item.name == machine), None),
            )
            if machine is None:
                chart.reveal_selection()

    def _pick(self, side: int, job: int | None, machine: int | None) -> None:
        assert self._comparison
        shop = self._comparison.timelines[side].shop
        self.select(
            None if job is None else shop.jobs[job].name, None if machine is None else shop.machines[machine].name
        )
        self.job_picked.emit(self._selected[0])

    def _lead(self, side: int) -> None:
        if self._comparison:
            view, own, other = self.charts[side].view, self._comparison.scales[side], self._comparison.scales[1 - side]
            self.charts[1 - side].follow(other.back(own.moment(view.begin)), other.back(own.moment(view.end)))

    def _scroll(self, side: int, value: int) -> None:
        """A chart that has been scrolled to its end does not hold back a longer one."""
        own, other = self.charts[side].verticalScrollBar(), self.charts[1 - side].verticalScrollBar()
        if value < own.maximum() or other.value() < value:
            other.setValue(value)
