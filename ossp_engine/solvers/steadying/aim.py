"""What counts as "as good", and as "moves less"."""

from dataclasses import dataclass

import numpy as np

from ossp_engine.kernels.arrays import NEVER, Ints
from ossp_engine.solvers.instance import Instance

NEW = -1  # in place of the old start of an operation that the earlier plan lacks


@dataclass(frozen=True, eq=False)
class Aim:
    """`old` has each operation's earlier start. `makespan` and `steps` of tardiness are the score to match."""

    instance: Instance
    old: Ints
    weight: float | None
    makespan: int
    steps: int

    def admits(self, start: Ints) -> bool:
        makespan, tardiness = self.instance.score(start)
        longer, later = makespan - self.makespan, self.instance.tardiness_steps(tardiness) - self.steps
        if self.weight is None:
            return longer <= 0 and later <= 0
        first, second = self.instance.prices(self.weight)
        return first * longer + second * later <= 0

    def movement(self, start: Ints) -> tuple[int, int]:
        """How many operations have left their old start, and by how much in all."""
        shifts = np.abs(start - self.old)[self.old != NEW]
        return int(np.count_nonzero(shifts)), int(shifts.sum())

    def deadlines(self, ends: Ints) -> list[int]:
        """For each job, an end that leaves a schedule with these ends of operations no worse."""
        arrays = self.instance.arrays
        latest = np.full(len(arrays.due), NEVER) if self.weight == 1 else arrays.due.copy()
        np.maximum.at(latest, arrays.job, ends)
        if self.weight != 0:
            latest = np.minimum(latest, self.makespan if self.weight in (None, 1) else ends.max())
        return list(latest.tolist())
