"""Runs independent weighted searches on all cores, and gathers their plans (sections 3.9 and 3.10.2)."""

import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Sequence
from itertools import chain
from math import inf
from threading import Lock

import numpy as np

from ossp_engine.kernels.chromosomes import new_coding
from ossp_engine.kernels.goal import new_finds
from ossp_engine.kernels.randomness import random_state
from ossp_engine.solvers.archive import Archive
from ossp_engine.solvers.paper.settings import ParallelSettings
from ossp_engine.solvers.search import Point, Search

_TURN_SECONDS = 0.01
_FEWEST_TURNS = 40  # for each strand: the shares are then fair, and the shortest run still draws a curve
_NO_SCHEDULE = np.zeros(0, np.int64)


class Strand(ABC):
    """One subpopulation or chain. Its course depends on its seed alone, however its steps are cut into turns."""

    def __init__(self, search: Search, number: int, weight: float, steps: float) -> None:
        self.search = search
        self.coding = new_coding(search.arrays, weight)
        self.random = random_state(search.seed, number)
        self.finds = new_finds(search.arrays)
        self.steps, self.done = steps, 0
        self.points: list[Point] = []
        self._stride, self._steps_per_second = 1, 0.0
        # Judged against the shared archive, which of two equal plans is kept would depend on the threads.
        self._own_front = Archive()

    @abstractmethod
    def advance(self, steps: int) -> int:
        """Make about so many steps, and return how many."""

    @abstractmethod
    def members(self) -> list[tuple[float, float]]:
        """The makespan and tardiness of each plan in hand."""

    def take_turn(self, seconds: float) -> None:
        began = time.perf_counter()
        made = self.advance(int(min(self._stride, self.steps - self.done)))
        # The fastest turn tells the true pace: the others also waited for a core or for the interpreter.
        self._steps_per_second = max(self._steps_per_second, made / max(1e-6, time.perf_counter() - began))
        self._stride = max(1, int(min(4 * self._stride, seconds * self._steps_per_second, self.steps / _FEWEST_TURNS)))
        self.done += made
        self.points = [(*member, self.coding.weight) for member in self.members()]
        self._hand_in_finds()

    def _hand_in_finds(self) -> None:
        finds = self.finds
        slots = np.flatnonzero(finds.makespan)
        if not len(slots):
            return
        for slot in slots:
            score = int(finds.makespan[slot]), float(finds.tardiness[slot])
            self.search.offer(finds.start[slot], *score)
            self._own_front.offer(_NO_SCHEDULE, *score)
        finds.makespan[:] = 0
        front = self._own_front.schedules
        self.finds = finds._replace(
            rival_makespan=np.array([kept.makespan for kept in front], np.int64),
            rival_tardiness=np.array([kept.tardiness for kept in front]),
        )


def weights_to_search(search: Search) -> list[float]:
    if not isinstance(search.settings, ParallelSettings):
        return [search.chart_weight]
    weights = search.settings.weights
    if weights[-1] + search.settings.weight_step <= 1:
        search.notices.append(
            f"The makespan weights searched end at {weights[-1]:g}. "
            "More subpopulations or a larger weight step would take them up to 1."
        )
    return weights


def cells(search: Search) -> int:
    """The paper's m * n."""
    shop = search.instance.shop
    return len(shop.machines) * len(shop.jobs)


def run_strands(search: Search, strands: Sequence[Strand]) -> None:
    """The strands queue for the threads and take short turns, until they are done or the search is over."""
    seconds = min(_TURN_SECONDS, (search.time_limit or inf) / len(strands) / _FEWEST_TURNS)
    steps = sum(strand.steps for strand in strands)
    waiting, lock = deque(strands), Lock()

    def next_after(last: Strand | None) -> Strand | None:
        with lock:
            if last is not None:
                search.show(list(chain.from_iterable(strand.points for strand in strands)))
                if steps < inf:
                    search.fraction = sum(strand.done for strand in strands) / steps
                if last.done < last.steps:
                    waiting.append(last)
            # However short the limit, there is one turn, and so one plan.
            must_end = search.is_over() and search.archive.schedules
            return waiting.popleft() if waiting and not must_end else None

    def work(_: int) -> None:
        strand = None
        while strand := next_after(strand):
            strand.take_turn(seconds)

    search.in_parallel(work, range(min(search.threads, len(strands))))
