"""What a search minimises, and where it leaves the schedules worth keeping."""

from typing import NamedTuple

import numpy as np

from ossp_engine.kernels.arrays import Floats, Ints, IntTable, ShopArrays
from ossp_engine.kernels.decoding import Floor
from ossp_engine.kernels.jit import inlined, subroutine

_MOST_FINDS = 8


class Goal(NamedTuple):
    """A weighted sum of makespan, tardiness and overshoot.

    Overshoot adds up how far every job and every machine runs past `target`. The makespan alone is flat: it
    ignores all but the last operation, so most useful moves would not change it.
    """

    makespan: float
    tardiness: float
    overshoot: float
    target: int


class Finds(NamedTuple):
    """New schedules that none of the `rivals` dominates. Slots are reused once all are taken."""

    rival_makespan: Ints
    rival_tardiness: Floats
    makespan: Ints  # 0 marks an empty slot
    tardiness: Floats
    start: IntTable


def new_finds(shop: ShopArrays) -> Finds:
    return Finds(
        np.zeros(0, np.int64),
        np.zeros(0),
        np.zeros(_MOST_FINDS, np.int64),
        np.zeros(_MOST_FINDS),
        np.zeros((_MOST_FINDS, len(shop.job)), np.int64),
    )


@inlined
def cost_of(goal: Goal, floor: Floor, makespan: int, tardiness: float) -> float:
    cost = goal.makespan * makespan + goal.tardiness * tardiness
    if goal.overshoot:
        cost += goal.overshoot * (_overshoot(floor.job_free, goal.target) + _overshoot(floor.machine_free, goal.target))
    return cost


@inlined
def _overshoot(ends: Ints, target: int) -> int:
    total = 0
    for index in range(len(ends)):
        total += max(0, ends[index] - target)
    return total


@subroutine
def keep(finds: Finds, goal: Goal, start: Ints, makespan: int, tardiness: float) -> None:
    """Store the schedule unless it is dominated: in a slot that it dominates, else in the worst for `goal`."""
    for rival in range(len(finds.rival_makespan)):
        if finds.rival_makespan[rival] <= makespan and finds.rival_tardiness[rival] <= tardiness:
            return
    slot, worst = 0, -1.0
    for other in range(len(finds.makespan)):
        if 0 < finds.makespan[other] <= makespan and finds.tardiness[other] <= tardiness:
            return
        cost = (goal.makespan + goal.overshoot) * finds.makespan[other] + goal.tardiness * finds.tardiness[other]
        if finds.makespan[other] >= makespan and finds.tardiness[other] >= tardiness:
            finds.makespan[other] = 0
        if finds.makespan[other] == 0:
            cost = np.inf
        if cost > worst:
            slot, worst = other, cost
    finds.makespan[slot], finds.tardiness[slot] = makespan, tardiness
    for operation in range(len(start)):
        finds.start[slot, operation] = start[operation]
