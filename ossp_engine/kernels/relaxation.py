"""Estimates when jobs will end, in a relaxed shop where a job may be in all its pools at once.

A pool is a set of machines that share work. Each pool does the jobs in order of rank, and a job ends when the last
of its pools has done it, or its own work allows. A maximum would see only the worst of these times, so the estimate is
their 16-norm: the nearer a pool comes to holding a job up, the more its time is worth.
"""

from math import sqrt
from typing import NamedTuple

from ossp_engine.kernels.arrays import Floats, FloatTable, Ints
from ossp_engine.kernels.jit import inlined

NOT_VISITED = -1e15


class RelaxedShop(NamedTuple):
    """Times are in mean operations, on a clock that stands still while all machines do."""

    # By job and pool
    load: FloatTable  # how long the whole pool needs
    tail: FloatTable  # how long the job goes on afterwards, or NOT_VISITED
    # By job
    length: Floats  # with an allowance for transfers and waiting
    release: Floats
    due: Floats
    weight: Floats
    # By operation: its parts of `load` and `length`
    own_load: Floats
    own_length: Floats
    # By machine
    pool: Ints
    share: Floats  # how far its pool gets while this machine works for a unit of time
    clocks: FloatTable  # its working time at `begin` and every `spacing` grains from there. The last row is the shop's.
    begin: int
    spacing: int
    unit: float  # in grains


class Outlook(NamedTuple):
    """How the estimates are made. What suits a shop is found by trial."""

    softness: float  # the norm counts from so long before the present
    pool_lag: float  # these three are added to the pools' times, the job's own, and its due date
    job_lag: float
    due_lag: float
    patience: float  # how long a machine may wait for an operation although it has another
    stretch: float  # of all loads; the kernels take a relaxed shop to which it has been applied


@inlined
def worked(relaxed: RelaxedShop, row: int, moment: int) -> float:
    clock, cells = relaxed.clocks[row], relaxed.clocks.shape[1] - 1
    place = max(0, moment - relaxed.begin) / relaxed.spacing
    if place >= cells:
        return clock[cells] * place / cells
    cell = int(place)
    return clock[cell] + (place - cell) * (clock[cell + 1] - clock[cell])


@inlined
def power(time: float) -> float:
    raised = time if time > 0 else 0.0
    raised *= raised
    raised *= raised
    raised *= raised
    return raised * raised


@inlined
def root(total: float) -> float:
    return sqrt(sqrt(sqrt(sqrt(total))))
