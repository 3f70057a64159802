"""The time in which each machine can do free work, for whole arrays of machines and moments at once."""

from dataclasses import replace
from itertools import islice

import numpy as np

from ossp_engine.kernels.arrays import FIRST_PIN, FREE, SPANS_END, Ints
from ossp_engine.model.working_time import Span, merge_spans
from ossp_engine.solvers.instance import Instance

LAST_MOMENT = 1 << 52  # over four times as late as any plan ends
_ROOM = 2 * LAST_MOMENT
_MOST_SPANS = 300  # after these a machine is taken never to stop


def pinned_spans(instance: Instance, machine: int) -> list[Span]:
    arrays = instance.arrays
    rows = arrays.spans[arrays.calendar[machine, FIRST_PIN] : arrays.calendar[machine, SPANS_END]]
    return list(map(tuple, rows.tolist()))


class Hours:
    """A machine's *clock* is its working time since now and its history, less its pinned work. It never runs slow.

    All machines lie on one axis, `_ROOM` apart, so that one search serves them all.
    """

    def __init__(self, instance: Instance) -> None:
        routing, tables = instance.arrays.routing, []
        for machine, calendar in enumerate(instance.calendars):
            begin = max(routing.now, int(routing.machines[machine, FREE]))
            unpinned = replace(calendar, stops=merge_spans([*calendar.stops, *pinned_spans(instance, machine)]))
            spans = list(islice(unpinned.spans(begin, LAST_MOMENT), _MOST_SPANS)) if calendar.longest_span else []
            opens, closes = np.array([(-1, -1), *spans[:-1], (spans[-1][0] if spans else begin, _ROOM - 2)]).T
            tables.append(np.array([opens, closes, np.cumsum(closes - opens) - (closes - opens)]) + machine * _ROOM)
        self._opens, self._closes, self._clocks = np.hstack(tables)
        self._lengths = self._closes - self._opens

    def clock(self, machine: Ints | int, moment: Ints | int) -> Ints:
        return self.last_end(machine, moment, 0)

    def moment(self, machine: Ints | int, clock: Ints) -> Ints:
        """When the clock first shows a positive time."""
        key = clock + machine * _ROOM
        span = np.searchsorted(self._clocks, key) - 1
        return self._opens[span] + (key - self._clocks[span]) - machine * _ROOM

    def first_end(self, machine: Ints | int, moment: Ints, unbroken: Ints) -> Ints:
        """The least clock at the end of work that ends at `moment` or later, and whose last part is `unbroken`."""
        key = np.maximum(moment, 0) + machine * _ROOM
        span = np.searchsorted(self._closes, key)
        into, length = np.maximum(key - self._opens[span], unbroken), self._lengths[span]
        return self._clocks[span] - machine * _ROOM + np.where(into > length, length + unbroken, into)

    def last_end(self, machine: Ints | int, moment: Ints | int, unbroken: Ints | int) -> Ints:
        """The greatest clock at the end of such work that ends by `moment`."""
        key = np.maximum(moment - unbroken, -1) + machine * _ROOM
        span = np.searchsorted(self._opens, key, "right") - 1
        into = np.minimum(key + unbroken - self._opens[span], self._lengths[span])
        return self._clocks[span] - machine * _ROOM + into
