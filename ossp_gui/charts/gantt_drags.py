"""The three things that can be dragged on a Gantt chart. Each turns the time under the mouse into a sketch."""

from dataclasses import dataclass, field
from math import ceil, log10

import numpy as np

from ossp_engine.model.clock import format_moment
from ossp_engine.model.problems import InputError
from ossp_engine.model.units import round_number
from ossp_engine.replanning.moving import Mover
from ossp_gui.charts.gantt_overlay import Moves, Sketch
from ossp_gui.charts.timeline import Rows, Timeline
from ossp_gui.charts.wording import duration

_SNAP_PIXELS = 5
_CLOCK_STEPS = {
    "second": (1, 5, 15, 60, 300, 900, 3600),
    "minute": (1, 5, 15, 30, 60, 360),
    "hour": (0.05, 0.25, 0.5, 1, 6),
}


def round_time(timeline: Timeline, time: float, pixel: float) -> float:
    """A round time within a few pixels, so that a drag does not leave odd decimals. `pixel` is the time of one."""
    if clock := timeline.shop.clock:
        steps = _CLOCK_STEPS[clock.unit]
        step = next((step for step in steps if step >= pixel), steps[-1])
    else:
        is_whole = np.array_equal(timeline.work, np.rint(timeline.work))
        step = max(10.0 ** ceil(log10(pixel / 2)), 1 if is_whole else 0.001)
    rounded = round_number(round(time / step) * step)
    return int(rounded) if rounded == int(rounded) else rounded


class BarDrag:
    def __init__(self, rows: Rows, bar: int, grabbed: float) -> None:
        timeline = rows.timeline
        self._rows, self._bar, self._offset = rows, bar, grabbed - float(timeline.start[bar])
        self._mover = Mover(timeline.plan, int(timeline.job[bar]), int(timeline.machine[bar]))
        self._last: Sketch | None = None

    def sketch(self, time: float, pixel: float) -> Sketch:
        start = self._mover.snap(round_time(self._rows.timeline, time - self._offset, pixel), _SNAP_PIXELS * pixel)
        if self._last is None or self._last.begin != start:
            self._last = self._sketch_at(start)
        return self._last

    def _sketch_at(self, start: float) -> Sketch:
        before, row = self._rows.timeline, int(self._rows.row[self._bar])
        try:
            timeline = Timeline(self._mover.move(start), before)
        except InputError as refusal:
            return Sketch(self._rows, None, row, start, start + before.work[self._bar], str(refusal), is_refused=True)
        moves = Moves.between(before.plan, timeline)
        others = len(moves.bars) - 1 if moves else 0
        caption = f"Start {format_moment(start, timeline.shop.clock)}"
        if others:
            caption += f" · {others:,} other{'s move' if others > 1 else ' moves'}"
        end = timeline.end[timeline.bar_of(*self._mover.cell)]
        return Sketch(Rows(timeline, self._rows.by_job), moves, row, start, float(end), caption)


@dataclass
class StopDrag:
    rows: Rows
    machine: int
    grabbed: float
    _anchor: float | None = field(default=None, init=False)

    def sketch(self, time: float, pixel: float) -> Sketch:
        shop = self.rows.timeline.shop
        if self._anchor is None:
            self._anchor = self._edge(self.grabbed, pixel)
        begin, end = sorted((self._anchor, self._edge(time, pixel)))
        span = f"{format_moment(begin, shop.clock)} to {format_moment(end, shop.clock)} ({duration(end - begin, shop)})"
        caption = f"Stop {shop.machines[self.machine].name}: {span}" if end > begin else "A stop needs a length."
        return Sketch(self.rows, None, self.machine, begin, end, caption, is_refused=end <= begin)

    def _edge(self, time: float, pixel: float) -> float:
        now = self.rows.timeline.shop.now
        return now if abs(time - now) <= _SNAP_PIXELS * pixel else max(0, round_time(self.rows.timeline, time, pixel))


@dataclass
class NowDrag:
    rows: Rows

    def sketch(self, time: float, pixel: float) -> Sketch:
        timeline = self.rows.timeline
        now = max(0, round_time(timeline, time, pixel))
        started = f"{np.count_nonzero(timeline.start < now):,} of {len(timeline.start):,} operations started"
        return Sketch(self.rows, None, None, now, now, f"Now {format_moment(now, timeline.shop.clock)} · {started}")
