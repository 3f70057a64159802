"""Runs the annealers of a search: side by side against the clock, or in turn when the run must repeat exactly."""

import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from math import inf

from ossp_engine.solvers.instance import Schedule
from ossp_engine.solvers.search import Search

# An annealer's work is a generator that yields after each slice of it.
Slices = Iterator[None]
Round = Generator[None, None, Schedule]  # work that ends in a schedule

_ITERATIONS_PER_SECOND = 4_000_000  # what a budget of iterations is worth, about two cores' rate
_SLICE_SECONDS = 0.02
_FIRST_SLICE = 2_000  # iterations; small, so that the first improvements come at once
_REPEATABLE_SLICE = 20_000


class SearchClock:
    """The search's clock. With a budget of iterations it counts work instead of time.

    An iteration is one move of the list search; other moves count in proportion to their cost.
    """

    def __init__(self, search: Search) -> None:
        self._search = search
        self._iterations = 0.0
        self.is_repeatable = search.iterations is not None
        self.horizon = search.iterations / _ITERATIONS_PER_SECOND if search.iterations else search.time_limit or inf
        # A repeatable run must not depend on the number of threads.
        self.annealer_count = 2 if self.is_repeatable else max(2, search.threads)
        self._iterations_per_second = _ITERATIONS_PER_SECOND * (1 if self.is_repeatable else search.threads / 2)

    @property
    def now(self) -> float:
        return self._iterations / _ITERATIONS_PER_SECOND if self.is_repeatable else self._search.seconds

    def iterations_until(self, moment: float) -> float:
        """About how many all annealers together make by then."""
        return max(0.0, moment - self.now) * self._iterations_per_second

    def spend(self, seconds: float) -> None:
        """Charge a repeatable run for work that is not counted in moves."""
        self._iterations += seconds * _ITERATIONS_PER_SECOND

    def repeat(self, step: Callable[[float, int], object], move_cost: float, until: float) -> Slices:
        """Call `step(share of the span that has gone, moves)`, at least once and then up to `until`.

        A step that returns False has nothing more to do.
        """
        began = self.now
        span = max(until - began, 1e-9)
        iterations: float = _FIRST_SLICE
        while True:
            moves, started = max(1, int(iterations / move_cost)), time.perf_counter()
            outcome = step(min(1.0, (self.now - began) / span), moves)
            self._iterations += moves * move_cost
            self._search.facts["Iterations"] = round(self._iterations)
            if self.is_repeatable:
                iterations = min(2 * iterations, _REPEATABLE_SLICE)
            else:
                wanted = min(_SLICE_SECONDS, span / 10) / max(1e-6, time.perf_counter() - started)
                iterations = min(moves * move_cost * min(2.0, wanted), _ITERATIONS_PER_SECOND)
            yield
            if self.now >= until or outcome is False:
                return

    def run(self, annealers: Sequence[Slices]) -> None:
        if self.is_repeatable or self._search.threads == 1:
            self._interleave(annealers)
        else:
            self._search.in_parallel(self._interleave, [[annealer] for annealer in annealers])

    def _interleave(self, annealers: Sequence[Slices]) -> None:
        waiting = deque(annealers)
        while waiting and not self._search.is_over() and self.now < self.horizon:
            annealer = waiting.popleft()
            if next(annealer, False) is None:
                waiting.append(annealer)
            if self.is_repeatable:
                self._search.fraction = self.now / self.horizon
