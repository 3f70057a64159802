"""What the two Lagrangian bounds share: the budget of work, the steps of the prices, and the form of the result."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from ossp_engine.kernels.arrays import Floats, FloatTable, Ints

FLOAT_NOISE = 1e-9  # taken off a bound, as a share of the sums that make it up
LONGEST_ROUND = 0.02  # seconds; a stop is answered between rounds
_MOST_ROUNDS = 600


class TardinessByMakespan(NamedTuple):
    """Every plan has, for some entry, at least this makespan and this whole tardiness."""

    makespan: Ints
    tardiness: Floats


@dataclass(frozen=True)
class Effort:
    """`seconds` sizes the work. Unless it `is_timed`, the clock is never read, and the work repeats exactly."""

    seconds: float
    is_timed: bool
    is_over: Callable[[], bool]

    def seconds_a_round(self, share: float, rounds: int) -> float:
        """For a stage that should make so many rounds. Time beyond a second buys both more and finer ones."""
        return min(LONGEST_ROUND, share * min(self.seconds, sqrt(self.seconds)) / rounds)

    def rounds(self, share: float, seconds_each: float) -> Iterator[float]:
        """For each round of a stage that takes this share, how far the stage has come, from 0 to 1."""
        seconds, began = share * self.seconds, time.perf_counter()
        count = int(min(_MOST_ROUNDS, inf if self.is_timed else seconds / seconds_each))
        for done in range(count):
            progress = max(done / count, (time.perf_counter() - began) / seconds if self.is_timed else 0)
            if progress >= 1 or self.is_over():
                return
            yield progress


class Adam:
    """Kingma and Ba's steps: the running mean of a gradient over its running size."""

    def __init__(self, least_size: float) -> None:
        self._least_size, self._count = least_size, 0
        self._mean = self._square = np.zeros(1)

    def direction(self, gradient: FloatTable) -> FloatTable:
        self._count += 1
        self._mean = self._mean + 0.3 * (gradient - self._mean)
        self._square = self._square + max(0.07, 1 / self._count) * (gradient**2 - self._square)
        return self._mean / (np.sqrt(self._square) + self._least_size)


def falling(values: tuple[float, float], progress: float) -> float:
    """From the first value to the second, by equal factors."""
    return float(values[0] * (values[1] / values[0]) ** progress)
