"""The one mapping between the shop's time and positions along a chart's axis, on which closed time is folded away."""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from math import ceil, floor
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ossp_engine.model.clock import SECONDS_PER_UNIT, Clock
from ossp_engine.model.limits import MAX_MACHINES
from ossp_engine.model.units import DECIMALS, TICKS_PER_UNIT
from ossp_engine.model.working_time import WorkingTime

Spans = NDArray[np.float64]  # a row of begin and end for each

# In hours. A break between two shifts is too short to be worth a fold.
_SHORTEST_FOLD, _DAY = 2, 24
_KEPT_OF_A_NIGHT, _KEPT_OF_DAYS = 0.25, 0.5


class Folding:
    """Each of `folds` keeps a little of the axis, so that every moment has a position of its own.

    Positions are in the shop's unit, and between two folds they run as time does. Without folds they are the times.
    """

    def __init__(self, folds: Spans | None = None, hour: float = 1) -> None:
        self.folds: Spans = np.empty((0, 2)) if folds is None else folds
        lengths = self.folds[:, 1] - self.folds[:, 0]
        saved = lengths - hour * np.where(lengths > _DAY * hour, _KEPT_OF_DAYS, _KEPT_OF_A_NIGHT)
        self._times = self.folds.ravel()
        self._saved = np.repeat(np.r_[0, np.cumsum(saved)], 2)[1:-1]  # up to each of the times
        self._positions = self._times - self._saved

    @classmethod
    def between(cls, open_spans: Spans, clock: Clock | None) -> Self:
        """Folds the long gaps between these spans, which may overlap and come in any order."""
        if clock is None:
            return cls()
        gaps, hour = gaps_between(np.round(open_spans, DECIMALS)), hour_of(clock)
        return cls(gaps[np.round(gaps[:, 1] - gaps[:, 0], DECIMALS) >= _SHORTEST_FOLD * hour], hour)

    def __bool__(self) -> bool:
        return bool(len(self.folds))

    def position(self, time: Any) -> Any:
        return time - np.interp(time, self._times, self._saved) if self else time

    def time(self, position: Any) -> Any:
        return position + np.interp(position, self._positions, self._saved) if self else position

    def within(self, begin: float, end: float) -> Spans:
        """The folds that lie between two moments, wholly or in part."""
        return self.folds[(self.folds[:, 1] > begin) & (self.folds[:, 0] < end)]

    def fold_at(self, time: float) -> tuple[float, float] | None:
        passed = int(np.searchsorted(self._times, time, "right"))
        return (float(self._times[passed - 1]), float(self._times[passed])) if passed % 2 else None

    def next_open(self, time: float) -> float:
        """The end of the fold that a moment lies in, or else the moment itself."""
        return fold[1] if (fold := self.fold_at(time)) else time

    def nearest_open(self, time: float) -> float:
        return min(self.fold_at(time) or (time,), key=lambda edge: abs(edge - time))


UNFOLDED = Folding()


def hour_of(clock: Clock) -> float:
    return 3600 / SECONDS_PER_UNIT[clock.unit]


def gaps_between(spans: Spans) -> Spans:
    spans = spans[np.argsort(spans[:, 0])]
    gaps = np.column_stack([np.maximum.accumulate(spans[:-1, 1]), spans[1:, 0]])
    return gaps[gaps[:, 0] < gaps[:, 1]]


def opening_hours(calendars: Iterable[WorkingTime], begin: float, end: float) -> Spans:
    """When these machines are open, over whole weeks round two moments. A cycle's stops do not close a machine."""
    distinct = {replace(calendar, available=0, period=0, resumable=False) for calendar in calendars}
    week = max(calendar.week for calendar in distinct)
    first, last = floor(begin * TICKS_PER_UNIT / week) * week, ceil(end * TICKS_PER_UNIT / week) * week
    return np.concatenate([_open_spans(calendar, first, last) for calendar in distinct])


# Every plan of a search asks again.
@lru_cache(maxsize=MAX_MACHINES)
def _open_spans(calendar: WorkingTime, begin: int, end: int) -> Spans:
    return np.array(list(calendar.spans(begin, end)), float).reshape(-1, 2) / TICKS_PER_UNIT
