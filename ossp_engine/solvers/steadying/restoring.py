"""Quick ways to keep operations on their old starts."""

from contextlib import suppress

import numpy as np

from ossp_engine.kernels.arrays import NOT_PINNED, Ints
from ossp_engine.solvers.exact.budget import Budget, BudgetSpentError
from ossp_engine.solvers.instance import Instance
from ossp_engine.solvers.steadying.aim import NEW, Aim
from ossp_engine.solvers.steadying.board import Board


def repaired(instance: Instance, old: Ints, order: Ints, budget: Budget, *, pushes: bool) -> Ints | None:
    """The old schedule made valid. What no longer fits either `pushes` later work on, or waits for a gap."""
    budget.check()
    pins, olds = instance.arrays.pin, old.tolist()
    board = Board(instance, pins, np.flatnonzero(pins != NOT_PINNED))
    waiting = order.tolist()
    for must_stay in (False,) if pushes else (True, False):
        left = []
        for operation in waiting:
            budget.check()
            at = olds[operation]
            gap = board.first_gap(operation, at, at) if must_stay else board.first_gap(operation, at)
            if gap is None:
                left.append(operation)
            else:
                board.put(operation, gap)
        waiting = left
    return board.starts() if board.has_time_for_transfers(set(board.job)) else None


def restored(aim: Aim, start: Ints, budget: Budget) -> Ints:
    """A schedule no worse than `start`, with operations put back wherever that costs nothing."""
    if budget.is_spent():
        return start
    board = Board(aim.instance, start, np.arange(len(start)))
    deadlines, old = aim.deadlines(np.array(board.end)), aim.old.tolist()
    pins: list[int] = aim.instance.arrays.pin.tolist()
    last = max(*board.end, *old)

    def is_away(operation: int) -> bool:
        return board.start[operation] != old[operation] and pins[operation] == NOT_PINNED

    def sweep(*, backwards: bool, towards: int | None = None) -> None:
        # Nothing is pushed aside in settling, which thus never adds to the shift.
        gives_way = (lambda _: False) if towards is None else is_away
        for operation in sorted(filter(is_away, range(len(old))), key=board.start.__getitem__, reverse=backwards):
            budget.check()
            home, deadline = old[operation], deadlines[board.job[operation]]
            if home == NEW or not board.jump(operation, home, deadlines, gives_way):
                board.slide(operation, home if towards is None else towards, deadline)

    def settled() -> Ints:
        with suppress(BudgetSpentError):
            sweep(backwards=True)
            sweep(backwards=False)
        return board.starts()

    best = settled()
    with suppress(BudgetSpentError):
        while True:
            # What has moved anyway steps aside, to later and then to earlier, so that others can go home.
            sweep(backwards=True, towards=last)
            sweep(backwards=False, towards=0)
            before, best = best, min(best, settled(), key=aim.movement)
            if aim.movement(best)[0] == aim.movement(before)[0]:
                break
    return best
