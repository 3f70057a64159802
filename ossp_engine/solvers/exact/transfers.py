"""Rule 3: the transfer between two consecutive operations of a job."""

from collections.abc import Sequence
from itertools import combinations, permutations

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExprT

from ossp_engine.kernels.arrays import Ints, IntTable
from ossp_engine.solvers.exact.budget import Budget


class Route:
    """One job's operations. `direct[a, b]` is the transfer from a to b, which a detour through others may beat."""

    def __init__(
        self,
        model: CpModel,
        starts: Sequence[LinearExprT],
        ends: Sequence[LinearExprT],
        work: Ints,
        direct: IntTable,
        budget: Budget,
    ) -> None:
        self._model, self._starts, self._ends, self._work, self._direct = model, starts, ends, work, direct
        self._budget = budget
        self._before: dict[tuple[int, int], IntVar] = {}
        self._shortest = direct
        for via in range(len(work)):
            self._shortest = np.minimum(self._shortest, self._through(via))

    def add_transfers(self) -> None:
        self._order_pairs()
        each = np.arange(len(self._work))
        shortcuts = np.array([self._through(via) < self._direct for via in each.tolist()])
        shortcuts[each, each, :] = shortcuts[each, :, each] = False
        if shortcuts.sum() > self._direct.size:
            self._chain_in_a_circuit()
        else:
            for source, target in np.argwhere(shortcuts.any(axis=0)).tolist():
                self._go_direct_or_via(source, target, np.flatnonzero(shortcuts[:, source, target]).tolist())

    def _through(self, via: int) -> IntTable:
        return self._shortest[:, via, None] + self._work[via] + self._shortest[via]

    def _keep_apart(self, source: int, target: int, gaps: IntTable, when: IntVar) -> None:
        self._budget.check()
        self._model.add(self._starts[target] >= self._ends[source] + int(gaps[source, target])).only_enforce_if(when)

    def _order_pairs(self) -> None:
        """The quickest way between two operations must pass, whether they are consecutive or not."""
        for first, second in combinations(range(len(self._work)), 2):
            before = self._model.new_bool_var("")
            self._before[first, second], self._before[second, first] = before, ~before
            self._keep_apart(first, second, self._shortest, before)
            self._keep_apart(second, first, self._shortest, ~before)

    def _go_direct_or_via(self, source: int, target: int, shortcuts: list[int]) -> None:
        direct, *detours = ways = [self._model.new_bool_var("") for _ in range(len(shortcuts) + 1)]
        self._model.add_bool_or(self._before[target, source], *ways)
        self._keep_apart(source, target, self._direct, direct)
        for via, taken in zip(shortcuts, detours, strict=True):
            self._model.add_bool_and(self._before[source, via], self._before[via, target]).only_enforce_if(taken)

    def _chain_in_a_circuit(self) -> None:
        """Smaller than listing the detours when there are many. The extra node opens and closes the route."""
        outside = len(self._work)
        arcs = [(a, b, self._model.new_bool_var("")) for a, b in permutations(range(outside + 1), 2)]
        self._model.add_circuit(arcs)
        for source, target, is_next in arcs:
            if outside not in (source, target):
                self._model.add_implication(is_next, self._before[source, target])
                self._keep_apart(source, target, self._direct, is_next)
