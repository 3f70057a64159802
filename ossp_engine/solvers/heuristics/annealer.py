"""An annealer runs one kernel after another, each for a stretch of time, and offers their schedules to the search."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from threading import Lock
from typing import NamedTuple, Protocol

import numpy as np

from ossp_engine.kernels.arrays import Ints
from ossp_engine.kernels.job_ranking import anneal_ranking
from ossp_engine.kernels.objective import Candidates, MoveLimits, Objective, PriorityRule, new_candidates
from ossp_engine.kernels.randomness import random_state
from ossp_engine.kernels.relaxation import Outlook, RelaxedShop
from ossp_engine.solvers.heuristics.clock import Round, SearchClock, Slices
from ossp_engine.solvers.heuristics.population import Population
from ossp_engine.solvers.heuristics.relaxing import new_ranking, relaxed_shop, stretched
from ossp_engine.solvers.instance import Schedule
from ossp_engine.solvers.search import Point, Search, against

_RECENT_STATES = 40
_GRAPH_REACH = 2
_RANKING_TEMPERATURES = (0.6, 0.03)


class Tuning(NamedTuple):
    """What differs between open shops and the rest. A move costs `a + operations / b` iterations."""

    list_cost: tuple[float, float]
    dispatch_cost: tuple[float, float]
    list_temperatures: tuple[float, float]
    dispatch_temperatures: tuple[float, float]
    least_cooling: float  # the share of the list's temperatures that even the shortest round keeps
    heats: tuple[float, float]  # the shares of the list's temperatures that two annealers use on a ranked schedule
    reach: int
    allowance: float  # in typical delays
    beam_noise: float  # for a beam of e members; it grows with the logarithm of their number


_OPEN = Tuning((0.75, 800), (1, 3), (0.5, 0.1), (1.0, 0.1), 0.15, (0.35, 0.6), 10, 0.5, 0.01)
_ROUTED = Tuning((2, 2000), (1, 1.5), (2.0, 0.2), (4.0, 0.4), 0.6, (0.45, 0.9), 3, 2, 0.02)


def sinking(ends: tuple[float, float], share: float, scale: float = 1.0) -> float:
    """The value that falls geometrically from the first to the last, once `share` of a round has gone."""
    first, last = ends
    return scale * first * (last / first) ** share


class Dispatcher(Protocol):
    """The ranks of the jobs, and the schedule that they last gave."""

    order: Ints
    start: Ints
    machine: Ints


@dataclass(frozen=True)
class Scalarisation:
    """How an annealer folds makespan and tardiness into one objective, which may shift as the search improves.

    `scale` is the cost of a typical delay, so that temperatures suit a shop in any unit. `weight` only labels
    the annealer's states on the charts.
    """

    objective: Callable[[], Objective]
    scale: float
    weight: float

    def temperature(self, temperatures: tuple[float, float], share: float) -> float:
        return sinking(temperatures, share, self.scale)


class BeamPass(NamedTuple):
    """A beam search's best schedule, and what it was built with."""

    schedule: Schedule
    order: Ints
    outlook: Outlook


class SharedState:
    """What the annealers have in common besides the archive."""

    def __init__(self, search: Search) -> None:
        self._search, self._lock = search, Lock()
        self._states: dict[float, deque[Point]] = {}
        self._populations: dict[str, Population] = {}
        self.best_passes: dict[float, BeamPass] = {}  # by weight

    @cached_property
    def relaxed(self) -> RelaxedShop:
        return relaxed_shop(self._search)

    def population(self, name: str, size: float, weight: float) -> Population:
        """The first annealer to ask for it sets its size."""
        return self._populations.setdefault(name, Population(self._search, size, weight))

    def record(self, makespan: int, tardiness: float, weight: float) -> None:
        with self._lock:
            recent = _RECENT_STATES if self._search.weight is not None else _RECENT_STATES // 4
            self._states.setdefault(round(weight, 1), deque(maxlen=recent)).append((makespan, tardiness, weight))
            self._search.population = [state for states in self._states.values() for state in states]


class Annealer:
    def __init__(self, search: Search, clock: SearchClock, shared: SharedState, number: int) -> None:
        self.search, self.clock, self.number, self.arrays = search, clock, number, search.arrays
        self.size = len(self.arrays.free)
        self.mean_work = float(self.arrays.work[self.arrays.free].mean())
        self.random = np.random.default_rng([search.seed, number])
        self.shared = shared
        self.kernel_random = random_state(search.seed, number)
        self._candidates = new_candidates(self.arrays)
        self._front: tuple[Schedule, ...] = ()
        self._dispatching, self._list_search = search.kernel("dispatching"), search.kernel("list_search")
        self.tuning = tuning = _OPEN if self.arrays.is_open else _ROUTED
        self.list_move_cost, self._dispatch_cost = (
            a + self.size / b for a, b in (tuning.list_cost, tuning.dispatch_cost)
        )

        self.tabu_step_cost, self.graph_move_cost = 2 + self.size / 50, 0.6 + self.size / 170

    def new_dispatcher(self, order: Ints) -> Dispatcher:
        return self._dispatching.new_dispatcher(self.arrays, order)

    def rank_jobs(self, order: Ints, outlook: Outlook, until: float) -> Slices:
        """Anneal the ranking of the jobs in `order`."""
        relaxed = stretched(self.shared.relaxed, outlook)
        ranking = new_ranking(relaxed, order)

        def step(share: float, moves: int) -> None:
            temperature = sinking(_RANKING_TEMPERATURES, share)
            anneal_ranking(relaxed, outlook, ranking, self.kernel_random, temperature, moves)

        return self.clock.repeat(step, 0.3 + relaxed.load.shape[1] / 15, until)

    def try_rule(self, dispatcher: Dispatcher, rule: PriorityRule, scalarisation: Scalarisation) -> float:
        """Dispatch once and return the cost."""
        return self._dispatch(dispatcher, rule, scalarisation, 0.0, 0)

    def dispatch(
        self,
        dispatcher: Dispatcher,
        rule: PriorityRule,
        scalarisation: Scalarisation,
        temperatures: tuple[float, float],
        until: float,
    ) -> Slices:
        def step(share: float, moves: int) -> None:
            self._dispatch(dispatcher, rule, scalarisation, scalarisation.temperature(temperatures, share), moves)

        return self.clock.repeat(step, self._dispatch_cost, until)

    def search_list(
        self, schedule: Schedule, scalarisation: Scalarisation, temperatures: tuple[float, float], until: float
    ) -> Slices:
        """Anneal the list of operations of a schedule."""
        if not self.arrays.is_open:  # CP-SAT may have used a machine that has room only in overtime
            schedule = self.search.decoded(schedule.start, schedule.machine)
        order = self.arrays.free[np.argsort(schedule.start[self.arrays.free], kind="stable")]
        state = self._list_search.new_list_state(self.arrays, order, schedule.machine)
        anneal = partial(self._list_search.anneal_list, self.arrays, state)
        return self._anneal(anneal, self.list_move_cost, self.tuning.reach, scalarisation, temperatures, until)

    def search_graph(
        self, schedule: Schedule, scalarisation: Scalarisation, temperatures: tuple[float, float], until: float
    ) -> Round:
        """The same by moves on critical paths, where the shop `is_graph`. Returns the schedule at which it ends."""
        from ossp_engine.kernels.critical_annealing import anneal_graph, new_graph_state

        state = new_graph_state(self.arrays, schedule.start, schedule.machine)
        anneal = partial(anneal_graph, self.arrays, state)
        yield from self._anneal(anneal, self.graph_move_cost, _GRAPH_REACH, scalarisation, temperatures, until)
        return self.search.instance.schedule(state.start, state.machine)

    def search_tabu(self, schedule: Schedule, patience: int, until: float) -> Round:
        """Shorten a schedule until `patience` steps have gained nothing. Returns the shortest that was met."""
        from ossp_engine.kernels.tabu_search import BEST, new_tabu_state, search_tabu

        state = new_tabu_state(self.arrays, schedule.start, schedule.machine)

        def step(_share: float, steps: int) -> bool:
            goes_on = search_tabu(self.arrays, state, self.kernel_random, steps, patience)
            if state.counts[BEST] < self.search.archive.schedules[0].makespan:
                self.search.offer(self.search.decoded(state.start, state.machine))
            return goes_on

        yield from self.clock.repeat(step, self.tabu_step_cost, until)
        self.search.offer(shortest := self.search.decoded(state.start, state.machine))
        self.shared.record(shortest.makespan, shortest.tardiness, 1.0)
        return shortest

    def _anneal(
        self,
        kernel: Callable[..., tuple[int, float, float]],
        move_cost: float,
        reach: int,
        scalarisation: Scalarisation,
        temperatures: tuple[float, float],
        until: float,
    ) -> Slices:
        def step(share: float, moves: int) -> None:
            temperature = scalarisation.temperature(temperatures, share)
            limits = MoveLimits(temperature, 1.5 * temperature + self.tuning.allowance * scalarisation.scale, reach)
            objective, candidates = scalarisation.objective(), self._fresh_candidates()
            self._report(kernel(limits, objective, candidates, self.kernel_random, moves), scalarisation)

        return self.clock.repeat(step, move_cost, until)

    def _dispatch(
        self, dispatcher: Dispatcher, rule: PriorityRule, scalarisation: Scalarisation, temperature: float, moves: int
    ) -> float:
        candidates = self._fresh_candidates()
        state = self._dispatching.anneal_priorities(
            self.arrays,
            dispatcher,
            rule,
            scalarisation.objective(),
            candidates,
            self.kernel_random,
            temperature,
            moves,
        )
        self._report(state, scalarisation)
        return state[2]

    def _fresh_candidates(self) -> Candidates:
        if (front := self.search.archive.schedules) is not self._front:
            self._front, self._candidates = front, against(self._candidates, front)
        return self._candidates

    def _report(self, state: tuple[int, float, float], scalarisation: Scalarisation) -> None:
        self.search.offer_candidates(self._candidates)
        self.shared.record(state[0], state[1], scalarisation.weight)
