"""A schedule in which single operations are placed and moved, under all the rules."""

from bisect import bisect_left, insort
from itertools import pairwise

import numpy as np

from ossp_engine.kernels.arrays import NEVER, Ints
from ossp_engine.solvers.instance import Instance


class Board:
    """Begins with the `placed` operations at their `start`."""

    def __init__(self, instance: Instance, start: Ints, placed: Ints) -> None:
        arrays = instance.arrays
        self._transfer = instance.transfer
        self.job: list[int] = arrays.job.tolist()
        self._machine: list[int] = arrays.machine.tolist()
        self._work: list[int] = arrays.work.tolist()
        self._release: list[int] = arrays.release[arrays.job].tolist()
        self._calendar = [instance.calendars[machine] for machine in self._machine]
        self.start: list[int] = start.tolist()
        self.end: list[int] = (start + arrays.work).tolist()
        self._queues: list[list[int]] = [[] for _ in instance.calendars]
        self._routes: list[list[int]] = [[] for _ in arrays.due]
        for operation in placed[np.argsort(start[placed])].tolist():
            self.end[operation] = self._finish(operation, self.start[operation])
            for line in self._lines(operation):
                line.append(operation)

    def starts(self) -> Ints:
        return np.array(self.start, np.int64)

    def has_time_for_transfers(self) -> bool:
        return all(self._joins(*pair) for route in self._routes for pair in pairwise(route))

    def put(self, operation: int, at: int) -> None:
        self.start[operation], self.end[operation] = at, self._finish(operation, at)
        for line in self._lines(operation):
            insort(line, operation, key=self.start.__getitem__)

    def first_gap(self, operation: int, at: int, latest: int = NEVER) -> int | None:
        """The first start from `at` to `latest` at which an operation that is off the board fits."""
        at = max(at, self._release[operation])
        while (at := self._calendar[operation].earliest_start(at, self._work[operation])) <= latest:
            ready, limit, blocker = self._room(operation, at, 0)
            if ready > at:
                at = ready
            elif self._finish(operation, at) > limit:
                at = self.end[blocker]
            else:
                return at
        return None

    def jump(self, operation: int, to: int, deadline: int) -> bool:
        """Move an operation to any place that is free, past others if need be."""
        origin = self.start[operation]
        if self._finish(operation, to) > deadline:
            return False
        queue, route = self._lines(operation)
        del queue[bisect_left(queue, origin, key=self.start.__getitem__)]
        place = route.index(operation)
        del route[place]
        left_behind = route[place - 1 : place + 1] if place else []
        # A detour may be quicker than the direct transfer, so taking one out can break the route.
        is_whole = len(left_behind) < 2 or self._joins(*left_behind)
        stays_between = not is_whole and self.start[left_behind[0]] < to < self.start[left_behind[1]]
        fits = (is_whole or stays_between) and self.first_gap(operation, to, to) is not None
        self.put(operation, to if fits else origin)
        return fits

    def slide(self, operation: int, towards: int, deadline: int) -> None:
        """Move an operation as far towards a time as its neighbours let it."""
        origin, work, calendar = self.start[operation], self._work[operation], self._calendar[operation]
        ready, limit, _ = self._room(operation, origin, 1)
        limit = min(limit, deadline)

        def overruns(at: int) -> bool:
            start = calendar.earliest_start(at, work)
            return start > towards or calendar.finish(start, work) > limit

        if towards < origin:
            at = calendar.earliest_start(max(ready, towards, self._release[operation]), work)
        elif overruns(at := min(towards, limit - work)):
            at = origin + bisect_left(range(origin + 1, at), True, key=overruns)
        self.start[operation], self.end[operation] = at, self._finish(operation, at)

    def _room(self, operation: int, at: int, own: int) -> tuple[int, int, int]:
        """The earliest start and latest end between the neighbours at `at`, and the one that sets that end.

        `own` is 1 if the operation itself lies there.
        """
        ready, limit, blocker = 0, NEVER, operation
        for is_route, line in enumerate(self._lines(operation)):
            place = bisect_left(line, at, key=self.start.__getitem__)
            if place:
                before = line[place - 1]
                ready = max(ready, self.end[before] + (is_route and self._transfer(before, operation)))
            if place + own < len(line):
                after = line[place + own]
                end = self.start[after] - (is_route and self._transfer(operation, after))
                if end < limit:
                    limit, blocker = end, after
        return ready, limit, blocker

    def _lines(self, operation: int) -> tuple[list[int], list[int]]:
        return self._queues[self._machine[operation]], self._routes[self.job[operation]]

    def _finish(self, operation: int, at: int) -> int:
        return self._calendar[operation].finish(at, self._work[operation])

    def _joins(self, source: int, target: int) -> bool:
        return self.end[source] + self._transfer(source, target) <= self.start[target]
