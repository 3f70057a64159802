"""A schedule in which single operations are placed and moved, under all the rules."""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Callable, Iterable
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

    def has_time_for_transfers(self, jobs: Iterable[int]) -> bool:
        return all(self._joins(*pair) for job in jobs for pair in pairwise(self._routes[job]))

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

    def jump(self, operation: int, to: int, deadlines: list[int], gives_way: Callable[[int], bool]) -> bool:
        """Move an operation to any place, if those that are there give way and find a gap by their job's deadline."""
        end = self._finish(operation, to)
        if to < self._release[operation] or end > deadlines[self.job[operation]]:
            return False
        others = self._in_the_way(operation, to, end)
        if not all(map(gives_way, others)):
            return False
        origins = {each: self.start[each] for each in (operation, *others)}
        for each in origins:
            self._lift(each)
        placed, soonest = [], min(origins.values())
        for each in origins:
            deadline = deadlines[self.job[each]]
            gap = self.first_gap(each, *((to, to) if each == operation else (soonest, deadline)))
            if gap is None or self._finish(each, gap) > deadline:
                break
            self.put(each, gap)
            placed.append(each)
        # A detour may be quicker than the direct transfer, so taking one out can break a route.
        if len(placed) == len(origins) and self.has_time_for_transfers(self.job[each] for each in placed):
            return True
        for each in placed:
            self._lift(each)
        for each, origin in origins.items():
            self.put(each, origin)
        return False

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

    def _lift(self, operation: int) -> None:
        for line in self._lines(operation):
            del line[bisect_left(line, self.start[operation], key=self.start.__getitem__)]

    def _in_the_way(self, operation: int, begin: int, end: int) -> list[int]:
        found = []
        for line in self._lines(operation):
            first = bisect_right(line, begin, key=self.end.__getitem__)
            found += line[first : bisect_left(line, end, key=self.start.__getitem__)]
        return [other for other in found if other != operation]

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
