"""A few good schedules that differ from each other, and blends of two of them for a search to start from."""

from collections.abc import Callable
from threading import Lock

import numpy as np

from ossp_engine.solvers.heuristics.clock import Round, SearchClock, Slices
from ossp_engine.solvers.instance import Schedule
from ossp_engine.solvers.search import Search

_LEAST_DISTANCE = 0.4  # at first, as a share of the distance between the founders
_BLEND_SPREAD = 0.5
_SMALLEST, _LARGEST = 2, 60


class Population:
    """Members must be a certain distance apart, which shrinks to nothing as the time runs out. Safe on any thread.

    That keeps the search broad at first and narrow at the end, whatever its length.
    """

    def __init__(self, search: Search, size: float, weight: float) -> None:
        self._search, self._weight, self._lock = search, weight, Lock()
        self.size = int(np.clip(size, _SMALLEST, _LARGEST))
        self.members: list[Schedule] = []
        self._first_distance: float | None = None
        # A plan to build on is a founder. So is the best so far where time is too short to begin anew.
        self._heirs = list(filter(None, [search.best()])) if search.start_from or self.size == _SMALLEST else []

    def take_heir(self) -> Schedule | None:
        """The schedule that the next founder should come from, if it is not to be a new one."""
        with self._lock:
            return self._heirs.pop() if self._heirs else None

    def breed(
        self,
        clock: SearchClock,
        random: np.random.Generator,
        found: Callable[[], Round],
        improve: Callable[[Schedule], Round],
        until: float,
    ) -> Slices:
        """Take in what `found` makes until there are enough members, and then their blends, improved."""
        began = clock.now
        while clock.now < until:
            schedule = yield from found() if self._first_distance is None else improve(self._blend(random))
            self._admit(schedule, (clock.now - began) / (until - began))

    def _admit(self, schedule: Schedule, share: float) -> None:
        """`share` is that of the time that has gone."""
        with self._lock:
            members, cost = self.members, schedule.cost(self._weight)
            if self._first_distance is None:
                members = [*members, schedule]
                if len(members) == self.size:
                    self._first_distance = float(np.mean([_distance(schedule, other) for other in members[:-1]]))
            else:
                least = _LEAST_DISTANCE * self._first_distance * max(0, 1 - share)
                near = [other for other in members if _distance(schedule, other) <= least]
                if any(other.cost(self._weight) < cost for other in near):
                    return
                members = [schedule, *(other for other in members if other not in near)]
            self.members = sorted(members, key=lambda member: member.cost(self._weight))[: self.size]

    def _blend(self, random: np.random.Generator) -> Schedule:
        """Each job takes its times from between two members, so it keeps every order on which they agree."""
        members, arrays = self.members, self._search.arrays
        first, second = (members[at] for at in random.choice(len(members), 2, replace=len(members) < 2))
        share = np.clip(random.normal(0.5, _BLEND_SPREAD, len(arrays.due)), 0, 1)[arrays.job]
        machine = np.where(random.random(len(share)) < share, first.machine, second.machine)
        return self._search.decoded(share * first.start + (1 - share) * second.start, machine)


def _distance(first: Schedule, second: Schedule) -> float:
    return float(np.abs(first.start - second.start).mean())
