"""Runs independent weighted searches on all cores, and gathers their plans (sections 3.9 and 3.10.2)."""

import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from math import inf
from threading import Lock

import numpy as np

from ossp_engine.kernels.objective import new_candidates
from ossp_engine.kernels.paper.chromosomes import IN_ORDER, new_coding
from ossp_engine.kernels.randomness import random_state
from ossp_engine.model.problems import InputError
from ossp_engine.solvers.archive import Archive
from ossp_engine.solvers.paper.settings import DECODER, ParallelSettings
from ossp_engine.solvers.search import Point, Search, against

_SLICE_SECONDS = 0.01
_FEWEST_SLICES = 40  # for each search: the shares are then fair, and the shortest run still draws a curve
_MOST_FOR_SLOW_DECODERS = 10_000  # operations; one plan of more would hold up a stop
_NOTHING = np.zeros(0, np.int64)


class WeightedSearch(ABC):
    """One subpopulation or chain. Its course depends on its seed alone, however its steps are cut into slices."""

    def __init__(self, search: Search, number: int, weight: float, steps: float) -> None:
        self.search = search
        self.coding = new_coding(search.arrays, weight, _decoder(search))
        self.random = random_state(search.seed, number)
        self.candidates = new_candidates(search.arrays)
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

    def run_slice(self, seconds: float) -> None:
        began = time.perf_counter()
        made = self.advance(int(min(self._stride, self.steps - self.done)))
        # The fastest slice tells the true speed: the others also waited for a core or for the interpreter.
        self._steps_per_second = max(self._steps_per_second, made / max(1e-6, time.perf_counter() - began))
        self._stride = max(1, int(min(4 * self._stride, seconds * self._steps_per_second, self.steps / _FEWEST_SLICES)))
        self.done += made
        self.points = [(*member, self.coding.weight) for member in self.members()]
        self._offer_candidates()

    def _offer_candidates(self) -> None:
        if found := self.search.offer_candidates(self.candidates):
            for schedule in found:
                self._own_front.offer(replace(schedule, start=_NOTHING, machine=_NOTHING))
            self.candidates = against(self.candidates, self._own_front.schedules)


def _decoder(search: Search) -> int:
    decoder: int = search.settings.decoder
    if decoder != IN_ORDER and not (search.arrays.is_open and len(search.arrays.free) <= _MOST_FOR_SLOW_DECODERS):
        raise InputError(
            f"The decoder {DECODER.text(decoder)} takes only an open shop of up to {_MOST_FOR_SLOW_DECODERS:,} "
            "operations, without steps, choices of machine, second visits, waits, changeovers or progress. "
            f"Use {DECODER.text(IN_ORDER)}."
        )
    return decoder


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


def matrix_size(search: Search) -> int:
    """The paper's m * n."""
    shop = search.instance.shop
    return len(shop.machines) * len(shop.jobs)


def run_searches(search: Search, searches: Sequence[WeightedSearch]) -> None:
    """The searches queue for the threads and take short slices, until they are done or the search is over."""
    seconds = min(_SLICE_SECONDS, (search.time_limit or inf) / len(searches) / _FEWEST_SLICES)
    steps = sum(weighted.steps for weighted in searches)
    waiting, lock = deque(searches), Lock()

    def next_after(last: WeightedSearch | None) -> WeightedSearch | None:
        with lock:
            if last is not None:
                search.show(list(chain.from_iterable(weighted.points for weighted in searches)))
                if steps < inf:
                    search.fraction = sum(weighted.done for weighted in searches) / steps
                if last.done < last.steps:
                    waiting.append(last)
            # However short the limit, there is one slice, and so one plan.
            must_end = search.is_over() and search.archive.schedules
            return waiting.popleft() if waiting and not must_end else None

    def work(_: int) -> None:
        weighted = None
        while weighted := next_after(weighted):
            weighted.run_slice(seconds)

    search.in_parallel(work, range(min(search.threads, len(searches))))
