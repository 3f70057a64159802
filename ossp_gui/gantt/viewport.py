"""The mapping between time, rows and pixels, on screen and on paper."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil, floor
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from ossp_engine.model.units import TICKS_PER_UNIT
from ossp_engine.model.working_time import WorkingTime
from ossp_gui.gantt.folding import UNFOLDED, Folding
from ossp_gui.gantt.timeline import Floats, Rows

_BAR_SHARE = 0.72
_TALLEST_BAR = 64
_FEWEST_PIXELS_A_REPEAT = 6


@dataclass(frozen=True)
class Viewport:
    """Shows the time from `begin` to `end` in `plot`, with the rows moved up by `scroll` pixels."""

    plot: QRectF
    begin: float
    end: float
    row_height: float
    scroll: float = 0
    folding: Folding = UNFOLDED

    @cached_property
    def offset(self) -> float:
        """The position on the axis of the plot's left edge."""
        return float(self.folding.position(self.begin))

    @cached_property
    def length(self) -> float:
        """How much of the axis is on view."""
        return float(self.folding.position(self.end)) - self.offset

    @cached_property
    def scale(self) -> float:
        """Pixels for one unit of time that is not folded."""
        return max(1.0, self.plot.width()) / self.length

    @property
    def bar_height(self) -> int:
        return min(_TALLEST_BAR, round(self.row_height * _BAR_SHARE))

    def x(self, time: Any) -> Any:
        """Far-off times are held just outside the plot, since painters overflow on huge coordinates."""
        left = self.plot.left()
        x = left + (self.folding.position(time) - self.offset) * self.scale
        return np.clip(x, left - 10_000, self.plot.right() + 10_000)

    def width(self, begin: Any, end: Any) -> Any:
        """The pixels between two moments, on view or not."""
        return (self.folding.position(end) - self.folding.position(begin)) * self.scale

    def pixels(self, begin: Floats, end: Floats) -> tuple[Floats, Floats]:
        """Left edges and widths, in whole pixels and cut to the plot."""
        left, right = (np.rint(self.x(np.clip(time, self.begin, self.end))) for time in (begin, end))
        return left, np.maximum(1, right - left)

    def row_top(self, row: Any) -> Any:
        return self.plot.top() + row * self.row_height - self.scroll

    def bar_top(self, row: Any) -> Any:
        return np.floor(self.row_top(row) + (self.row_height - self.bar_height) / 2)

    def time_at(self, x: float) -> float:
        return float(self.folding.time(self.offset + (x - self.plot.left()) / self.scale))

    def row_at(self, y: float) -> int:
        return floor((y - self.plot.top() + self.scroll) / self.row_height)

    def shows_whole(self, top: Any, height: float) -> Any:
        """Whether a line of text at this level would be clear of the plot's upper and lower edge."""
        return (top >= self.plot.top() - 1) & (top + height <= self.plot.bottom() + 1)

    def visible_rows(self, count: int) -> range:
        last = ceil((self.scroll + self.plot.height()) / self.row_height)
        return range(max(0, self.row_at(self.plot.top())), min(count, last))

    def bar_rect(self, rows: Rows, bar: int) -> QRectF:
        left, right = round(self.x(rows.timeline.start[bar])), round(self.x(rows.timeline.end[bar]))
        return QRectF(left, self.bar_top(rows.row[bar]), max(1, right - left), self.bar_height)

    def bar_at(self, rows: Rows, point: QPointF) -> int | None:
        """The bar under a point; a thin one is hit from two pixels away."""
        if not self.plot.contains(point):
            return None
        found = rows.nearest(self.row_at(point.y()), self.time_at(point.x()), self.folding)
        return found[0] if found and found[1] * self.scale <= 2 else None


class VisibleStops(NamedTuple):
    """`spans` has a row of begin and end for each stop. `has_finer` is set if some repeat too often to list."""

    spans: Floats
    has_finer: bool


def visible_stops(calendar: WorkingTime, view: Viewport) -> VisibleStops:
    shortest = _FEWEST_PIXELS_A_REPEAT / view.scale * TICKS_PER_UNIT
    coarse = calendar
    if 0 < calendar.period < shortest:
        coarse = replace(coarse, available=0, period=0)
    if calendar.week and 2 * calendar.week / len(calendar.shifts) < shortest:
        coarse = replace(coarse, week=0, shifts=())
    breaks = coarse.breaks(max(0, floor(view.begin * TICKS_PER_UNIT)), ceil(view.end * TICKS_PER_UNIT))
    return VisibleStops(np.array(list(breaks), float).reshape(-1, 2) / TICKS_PER_UNIT, coarse is not calendar)


def working_pieces(start: float, end: float, stops: Floats) -> list[tuple[float, float]]:
    """What is left of an operation's span between the stops."""
    inside = stops[np.searchsorted(stops[:, 1], start, "right") : np.searchsorted(stops[:, 0], end)]
    edges = [start, *inside.ravel().tolist(), end]
    return [(begin, until) for begin, until in zip(edges[::2], edges[1::2], strict=True) if begin < until]
