"""One running search: what a method is given, and where it reports. Safe on any thread."""

import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from threading import Event, Lock
from typing import Any, TypeVar

from ossp_engine.kernels.arrays import Ints, ShopArrays
from ossp_engine.model.plan import Plan
from ossp_engine.model.run import EQUAL_WEIGHT
from ossp_engine.solvers.archive import Archive, Schedule
from ossp_engine.solvers.instance import Instance

Item = TypeVar("Item")
Result = TypeVar("Result")

_ROUNDING_NOISE = 1e-15


@dataclass(eq=False, kw_only=True)
class Search:
    """Figures are in the instance's grains. `weight` is None when the whole front is wanted.

    A method polls `is_over` every few milliseconds, and may set `stage`, `facts`, `notices`, `population`
    (rows of makespan, tardiness and weight) and, where it ends by its own rule, `fraction`.
    """

    instance: Instance
    arrays: ShopArrays  # for the kernels: the instance's, with the pins that `bridging` may add
    weight: float | None
    seed: int
    threads: int
    time_limit: float | None
    iterations: int | None
    settings: Any
    start_from: tuple[Plan, ...] = ()
    began: float = field(default_factory=time.perf_counter)
    stop: Event = field(default_factory=Event)

    stage: str = "Searching"
    fraction: float | None = None
    facts: dict[str, float | str] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    population: list[tuple[float, float, float]] = field(default_factory=list)

    archive: Archive = field(default_factory=Archive, init=False)
    bound: float | None = field(default=None, init=False)
    is_proven: bool = field(default=False, init=False)
    improvements: list[tuple[float, float]] = field(default_factory=list, init=False)  # (seconds, cost)
    _ended: Event = field(default_factory=Event, init=False)
    _lock: Lock = field(default_factory=Lock, init=False)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.began

    @property
    def chart_weight(self) -> float:
        return EQUAL_WEIGHT if self.weight is None else self.weight

    def best(self) -> Schedule | None:
        return self.archive.best(self.chart_weight)

    def is_over(self) -> bool:
        out_of_time = self.time_limit is not None and self.seconds >= self.time_limit
        return out_of_time or self._ended.is_set() or self.stop.is_set()

    def end(self) -> None:
        self._ended.set()

    def offer(self, start: Ints, makespan: int, tardiness: float) -> bool:
        """Hand in a valid schedule, which is copied if it is kept. True if its score is new to the front."""
        if not self.archive.offer(start, makespan, tardiness):
            return False
        cost = Schedule(start, makespan, tardiness).cost(self.chart_weight)
        with self._lock:
            if not self.improvements or cost < self.improvements[-1][1]:
                self.improvements.append((self.seconds, cost))
        self._end_at_bound()
        return True

    def raise_bound(self, bound: float) -> None:
        """Report a proven lower bound on the cost at `chart_weight`. A weighted search ends on meeting it."""
        with self._lock:
            self.bound = bound if self.bound is None else max(self.bound, bound)
        self._end_at_bound()

    def prove(self) -> None:
        """Declare the best schedule optimal, or the front complete, and end the search."""
        self.is_proven = True
        self.end()

    def in_parallel(self, task: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        """Run a task for each item on the search's threads. A failure ends the others and is raised."""

        def guarded(item: Item) -> Result:
            try:
                return task(item)
            except BaseException:
                self.end()
                raise

        with ThreadPoolExecutor(self.threads, "ossp-search") as pool:
            return list(pool.map(guarded, items))

    def _end_at_bound(self) -> None:
        if self.weight is None or self.bound is None or (best := self.best()) is None:
            return
        if best.cost(self.weight) <= self.bound * (1 + _ROUNDING_NOISE):
            self.prove()
