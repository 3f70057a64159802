"""One thread's searches: each drives a kernel for a stretch of time and hands in what it finds."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from threading import Lock

import numpy as np

from ossp_engine.kernels.arrays import Ints
from ossp_engine.kernels.dispatching import Dispatcher, Rule, anneal_priorities
from ossp_engine.kernels.goal import Finds, Goal, new_finds
from ossp_engine.kernels.job_ranking import anneal_ranking
from ossp_engine.kernels.list_search import Step, anneal_list, new_walker
from ossp_engine.kernels.randomness import random_state
from ossp_engine.solvers.archive import Schedule
from ossp_engine.solvers.auto.pacing import Pace, Work
from ossp_engine.solvers.auto.relaxing import first_order, new_ranking, relaxed_shop
from ossp_engine.solvers.search import Search

_RECENT_STATES = 40
_REACH = 10
_RANKING_HEAT = (0.6, 0.03)


@dataclass(frozen=True)
class Aim:
    """A goal, which may shift as the search improves, and the temperatures at which to pursue it.

    `scale` is the cost of a typical delay, so that temperatures suit a shop in any unit. `weight` only labels
    the lane's states on the charts.
    """

    goal: Callable[[], Goal]
    scale: float
    weight: float

    def temperature(self, heat: tuple[float, float], share: float) -> float:
        first, last = heat
        return self.scale * first * (last / first) ** share


@dataclass
class Crew:
    """What the lanes of one search share."""

    search: Search
    pace: Pace
    _states: dict[float, deque[tuple[float, float, float]]] = field(default_factory=dict)
    _lock: Lock = field(default_factory=Lock)

    def record(self, makespan: int, tardiness: float, weight: float) -> None:
        """The population on the charts is the lanes' latest states for each weight."""
        with self._lock:
            recent = _RECENT_STATES if self.search.weight is not None else _RECENT_STATES // 4
            self._states.setdefault(round(weight, 1), deque(maxlen=recent)).append((makespan, tardiness, weight))
            self.search.population = [state for states in self._states.values() for state in states]


class Lane:
    def __init__(self, crew: Crew, number: int) -> None:
        self.search, self.pace, self.number = crew.search, crew.pace, number
        self.arrays = crew.search.arrays
        self.size = len(self.arrays.free)
        self.mean_work = float(self.arrays.work[self.arrays.free].mean())
        self.chance = np.random.default_rng([crew.search.seed, number])
        self._crew = crew
        self._random = random_state(crew.search.seed, number)
        self._finds = new_finds(self.arrays)
        self._rivals: tuple[Schedule, ...] = ()

    def rank_jobs(self, order: Ints, lag: float, until: float) -> Work:
        """Put a ranking of the jobs into `order`."""
        relaxed = relaxed_shop(self.search, lag)
        ranking = new_ranking(relaxed, first_order(relaxed))
        aim = Aim(lambda: Goal(0, 1, 0, 0), self.mean_work * float(relaxed.weight.max(initial=1e-9)), 0)

        def step(share: float, moves: int) -> None:
            anneal_ranking(relaxed, ranking, self._random, aim.temperature(_RANKING_HEAT, share), moves)

        yield from self.pace.repeat(step, self.arrays.machine_count / 20, until)
        order[:] = ranking.order

    def try_rule(self, dispatcher: Dispatcher, rule: Rule, aim: Aim) -> float:
        """Dispatch once and return the cost."""
        return self._dispatch(dispatcher, rule, aim, 0.0, 0)

    def dispatch(self, dispatcher: Dispatcher, rule: Rule, aim: Aim, heat: tuple[float, float], until: float) -> Work:
        def step(share: float, moves: int) -> None:
            self._dispatch(dispatcher, rule, aim, aim.temperature(heat, share), moves)

        return self.pace.repeat(step, 1 + self.size / 3, until)

    def walk(self, start: Ints, aim: Aim, heat: tuple[float, float], until: float) -> Work:
        """Anneal the list of operations of a schedule."""
        free = self.arrays.free
        walker = new_walker(self.arrays, free[np.argsort(start[free], kind="stable")])

        def step(share: float, moves: int) -> None:
            temperature = aim.temperature(heat, share)
            limits = Step(temperature, 1.5 * temperature + 0.5 * aim.scale, _REACH)
            self._report(
                anneal_list(self.arrays, walker, limits, aim.goal(), self._fresh_finds(), self._random, moves), aim
            )

        return self.pace.repeat(step, list_move_cost(self.size), until)

    def _dispatch(self, dispatcher: Dispatcher, rule: Rule, aim: Aim, temperature: float, moves: int) -> float:
        finds = self._fresh_finds()
        state = anneal_priorities(self.arrays, dispatcher, rule, aim.goal(), finds, self._random, temperature, moves)
        self._report(state, aim)
        return state[2]

    def _fresh_finds(self) -> Finds:
        if (rivals := self.search.archive.schedules) is not self._rivals:
            self._rivals = rivals
            self._finds = self._finds._replace(
                rival_makespan=np.array([rival.makespan for rival in rivals], np.int64),
                rival_tardiness=np.array([rival.tardiness for rival in rivals], np.float64),
            )
        self._finds.makespan[:] = 0
        return self._finds

    def _report(self, state: tuple[int, float, float], aim: Aim) -> None:
        finds = self._finds
        for slot in np.flatnonzero(finds.makespan):
            self.search.offer(finds.start[slot], int(finds.makespan[slot]), float(finds.tardiness[slot]))
        self._crew.record(state[0], state[1], aim.weight)


def list_move_cost(size: int) -> float:
    """In iterations: an accepted move decodes the rest of the list."""
    return 0.75 + size / 800
