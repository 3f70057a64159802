"""Cuts a plan's time into stretches that each fill a page, with room for the short names that tell bars apart."""

from collections import Counter
from collections.abc import Iterator, Sequence
from math import ceil, floor, inf, log10
from typing import Any

import numpy as np

from ossp_engine.model.units import DECIMALS, from_ticks, to_ticks
from ossp_gui.gantt.folding import Folding, hour_of
from ossp_gui.gantt.timeline import Flags, Floats, Rows
from ossp_gui.printing.page import SMALL, one_line

TAG_GAP = 6
_WIDEST = 84
_PAGE_HOURS = (0.25, 0.5, 1, 2, 4, 8, 12, 16, 24, 48, 72, 120, 168)
_TAG_SHARE = 0.6  # fuller than this, tags drift too far from their bars
_TAG_SHARE_OF_A_DAY = 0.85  # some drift is better than cutting a working day in two
_MOST_SQUEEZING = 1.5
_OVERRUN, _UNDERRUN = 1.25, 0.6
_TYPICAL_BAR = 36, 100  # in dots, for the shortest names and the longest


def tags_for(names: Sequence[str]) -> list[str]:
    """A number in the name that no other has; else a short name as it is; else its place in the shop and a part."""
    counts = Counter(word for name in names for word in set(name.split()))

    def numbered(index: int) -> str:
        return f"#{index + 1} {SMALL.cut(one_line(names[index]), _WIDEST - 20)}"

    def tag(index: int) -> str:
        own = [word for word in names[index].split() if counts[word] == 1 and any(map(str.isdigit, word))]
        return next((text for text in (*own[-1:], one_line(names[index])) if SMALL.width(text) <= _WIDEST), "")

    tags = [tag(index) or numbered(index) for index in range(len(names))]
    uses = Counter(tags)
    return [text if uses[text] == 1 else numbered(index) for index, text in enumerate(tags)]


def spread(centres: Sequence[float], widths: Sequence[float], left: float, right: float) -> list[float]:
    """Left edges for tags that keep their order, do not touch, and stay near their rising `centres`."""
    edges = []
    for centre, width in zip(centres, widths, strict=True):
        edges.append(max(left, centre - width / 2))
        left = edges[-1] + width + TAG_GAP
    for index in reversed(range(len(edges))):
        edges[index] = min(edges[index], right - widths[index])
        right = edges[index] - TAG_GAP
    return edges


class TimeSlicer:
    """Pages start from one scale, at which a typical bar holds its name. A crowded page takes less time, one amid
    very long operations takes more, and time in which nothing is worked on is left out between pages.

    The public methods take and give times. The others work with positions on the axis.
    """

    def __init__(self, rows: Rows, tag_widths: Floats, width: float, folding: Folding) -> None:
        self._rows, self._timeline, self._width, self._folding = rows, rows.timeline, width, folding
        self._bars = self._position(rows.timeline.start), self._position(rows.timeline.end)
        self._closings = self._position(folding.folds[:, 0])
        self._needs = tag_widths[rows.kind] + TAG_GAP
        timeline, changeovers = rows.timeline, rows.timeline.changeovers
        # In a machine's row, a changeover is work too.
        own = slice(0 if rows.by_job else None)
        self._bar = np.r_[np.arange(len(timeline.start)), changeovers.bar[own]]
        self._start, self._end = (
            np.r_[timeline.start, changeovers.start[own]],
            np.r_[timeline.end, changeovers.end[own]],
        )
        self._is_paused = np.r_[timeline.is_paused, changeovers.is_paused[own]]
        self._edges = np.unique(np.r_[self._position(self._start), self._position(self._end), inf])

    def slices(self, begin: float, end: float) -> Iterator[tuple[float, float]]:
        at, first, last = self.next_work(begin), float(self._position(begin)), float(self._position(end))
        if at >= end:
            return
        usual = self._usual_length(max(last - float(self._position(at)), from_ticks(1)))
        if last - first <= _MOST_SQUEEZING * usual and not self._is_crowded(first, last):
            yield begin, end
            return
        length = 0.0
        while at < end:
            until = self._time(self._page_end(float(self._position(at)), usual, last))
            if (fold := self._folding.fold_at(until)) and fold[0] > at:
                until = fold[0]
            here = float(self._position(at))
            closings = self._folding.folds[(self._closings > here) & (self._closings <= here + length), 0]
            if len(closings) and self.next_work(until) == inf:  # the last day keeps the scale of the page before
                until = max(until, float(closings[-1]))
            yield at, until
            length = float(self._position(until)) - here
            at = self.next_work(until)

    def next_work(self, after: float, among: Flags | None = None) -> float:
        """The first moment from `after` on at which one of the bars is being worked on, or set up for."""
        timeline = self._timeline
        is_ahead = (self._end > after) & (True if among is None else among[self._bar])
        is_held = is_ahead & self._is_paused & (self._start < after)
        calendars = (timeline.figures.calendars[machine] for machine in timeline.machine[self._bar[is_held]].tolist())
        resumptions = [from_ticks(calendar.earliest_start(to_ticks(after), 1)) for calendar in calendars]
        return max(after, min([float(self._start[is_ahead & ~is_held].min(initial=inf)), *resumptions]))

    def _position(self, time: Any) -> Any:
        return np.round(self._folding.position(time), DECIMALS)

    def _time(self, position: float) -> float:
        return from_ticks(to_ticks(self._folding.time(position)))

    def _next_work(self, after: float) -> float:
        return max(after, float(self._position(self.next_work(self._time(after)))))

    def _usual_length(self, whole: float) -> float:
        wanted = np.clip([SMALL.width(name) + TAG_GAP for name in self._rows.kind_names], *_TYPICAL_BAR)
        times_a_dot = self._timeline.work / wanted[self._rows.kind]
        # Where most bars are slivers, the long ones set the scale and the slivers get tags.
        length = self._width * float(max(np.median(times_a_dot), times_a_dot.mean() / 2)) or whole
        if clock := self._timeline.shop.clock:
            lengths = np.array(_PAGE_HOURS) * hour_of(clock)
            if lengths[0] <= length <= lengths[-1]:
                return float(lengths[np.abs(np.log(lengths / length)).argmin()])
        if length >= whole:
            return length
        length = whole / ceil(whole / length)
        digit = 10.0 ** (floor(log10(length)) - 1)
        return ceil(length / digit) * digit

    def _page_end(self, begin: float, length: float, end: float) -> float:
        next_edge = float(self._edges[np.searchsorted(self._edges, begin, "right")])
        until = next_edge + length / 4 if next_edge > begin + 2 * length else begin + length
        # The tail of a shift, or of the plan, does not get a page to itself.
        further = begin + _OVERRUN * (until - begin)
        if self._next_work(until) < further and (further >= end or self._next_work(further) > further + length / 4):
            until = further
        until = min(until, end)
        if until < end:
            until = self._closing_near(begin, until, min(end, begin + _OVERRUN * (until - begin)))
        while self._is_crowded(begin, until, is_whole_day=self._ends_day(until, end)):
            shorter = self._on_the_hour(begin, begin + 0.75 * (until - begin))
            until = self._closing_near(begin, shorter, shorter)
        # A night at the end of a page gives its room to the work.
        cuts = [begin + (until - begin) * twelfths / 12 for twelfths in range(4, 11)]
        cuts = [*self._closings[(self._closings >= cuts[0]) & (self._closings < until)].tolist(), *cuts]
        until = next((cut for cut in cuts if self._next_work(cut) >= until), until)
        return from_ticks(max(to_ticks(until), to_ticks(begin) + 1))

    def _ends_day(self, until: float, end: float) -> bool:
        return bool(len(self._closings)) and (until >= end or until in self._closings)

    def _on_the_hour(self, begin: float, until: float) -> float:
        """The last full hour up to `until`, on a page of several hours."""
        clock = self._timeline.shop.clock
        if clock is None or until - begin < 4 * (hour := hour_of(clock)):
            return until
        past = (clock.start.minute / 60 + clock.start.second / 3600) * hour
        return float(self._position((self._time(until) + past) // hour * hour - past))

    def _closing_near(self, begin: float, until: float, latest: float) -> float:
        """A page ends with a working day where it can."""
        closings = self._closings[(self._closings >= begin + _UNDERRUN * (until - begin)) & (self._closings <= latest)]
        return min(closings.tolist(), key=lambda closing: abs(closing - until), default=until)

    def _is_crowded(self, begin: float, end: float, *, is_whole_day: bool = False) -> bool:
        timeline, (starts, ends) = self._timeline, self._bars
        bars = np.flatnonzero((ends > begin) & (starts < end))
        seen = (np.minimum(ends[bars], end) - np.maximum(starts[bars], begin)) / (end - begin)
        outside = bars[(seen * self._width < self._needs[bars]) | timeline.is_paused[bars]]
        share = _TAG_SHARE_OF_A_DAY if is_whole_day else _TAG_SHARE
        return bool(np.bincount(self._rows.row[outside], self._needs[outside]).max(initial=0) > share * self._width)
