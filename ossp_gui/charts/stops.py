"""A machine's stops in a stretch of time, no finer than can be seen."""

from dataclasses import replace
from math import ceil, floor
from typing import NamedTuple

import numpy as np

from ossp_engine.model.units import TICKS_PER_UNIT
from ossp_engine.model.working_time import WorkingTime
from ossp_gui.charts.timeline import Floats, Viewport

_FEWEST_PIXELS_A_REPEAT = 6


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
