"""The shop as the kernels see it. Times are whole grains: see `solvers.instance`."""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

# The second entry of each alias is its numba type; `jit.kernel` builds signatures from it.
Ints = Annotated[NDArray[np.int64], "int64[::1]"]
IntTable = Annotated[NDArray[np.int64], "int64[:, ::1]"]
Floats = Annotated[NDArray[np.float64], "float64[::1]"]
FloatTable = Annotated[NDArray[np.float64], "float64[:, ::1]"]
Unsigned = np.uint64  # an index that spares numba's test for negative ones
RandomState = Annotated[NDArray[np.uint64], "uint64[::1]"]

NEVER = 1 << 61
NOT_PINNED = NO_STEP = NO_FAMILY = NOT_LISTED = ANY_MACHINE = -1

# Columns of `ShopArrays.calendar`. PERIOD and WEEK are 0 where there is no cycle or no shift. The machine's rows of
# `spans` are its overtime, its shifts, its stops and its pinned work; each range ends where the next begins.
AVAILABLE, PERIOD, WEEK, RESUMABLE, IRREGULAR = range(5)
FIRST_OVERTIME, FIRST_SHIFT, FIRST_STOP, FIRST_PIN, SPANS_END = range(5, 10)

# Columns of `ShopArrays.pins`. The end includes the operation's wait.
PIN_START, PIN_END, PIN_OPERATION = range(3)

# Columns of `Routing.modes`. transfer[TRANSFER_TO + i] is the time from machine i to the mode's.
OPERATION, MACHINE, WORK, TRANSFER_TO = range(4)
# Columns of `Routing.operations`. STEP is where the operation's step begins in `by_step`. AFTER_PINS is the row of
# `pins` up to which the job's pins have lower steps.
STEP, WAIT, FAMILY, AFTER_PINS = range(4)
# Columns of `Routing.jobs` and `Routing.machines`: when each is free after its history, and where or set up for what.
FREE, AT = range(2)
SET_UP_FOR, HAS_CHANGEOVERS, USUAL_CHANGEOVER, FIRST_CHANGEOVER, CHANGEOVER_WIDTH, LISTED_UNTIL = range(1, 7)


class Routing(NamedTuple):
    """What a shop has beyond an open shop's rules. A mode is one machine for one free operation."""

    modes: IntTable
    first_mode: Ints  # by operation; has a closing entry
    operations: IntTable
    by_step: Ints  # the free operations that have a step, by job and then by step
    first_stepped: Ints  # by job: its first place in `by_step`; has a closing entry
    jobs: IntTable
    machines: IntTable
    listed: IntTable  # by machine and family: its row and column in the machine's square of `changeovers`
    changeovers: Ints
    span_family: Ints  # for the rows of `spans` that are pinned work
    # Each machine's working spans from now to LISTED_UNTIL, or to its next pin, and one endless span after those
    hours: IntTable
    first_hours: IntTable  # by machine and `(time - now) >> hours_shift`: the first of its spans that may end later
    hours_shift: int
    now: int


class ShopArrays(NamedTuple):
    """Operations are numbered job by job, pinned ones included. Their numbers are those of the shop's tasks."""

    # By operation
    job: Ints
    machine: Ints  # where there is a choice, the quickest
    work: Ints
    pin: Ints  # 0 for history
    transfer_to: Ints  # transfer[transfer_to[o] + i] is the time from machine i to operation o
    # By job
    first_operation: Ints  # has a closing entry
    first_pin: Ints  # rows of `pins`; has a closing entry
    release: Ints  # no free operation starts earlier; `now` is included
    due: Ints  # NEVER for a job that cannot be late
    job_weight: Floats  # whole numbers, so that sums of tardiness compare exactly
    pinned_until: Ints  # the end of the job's last pin or of its history, or 0
    # By machine
    calendar: IntTable
    # Shared tables
    free: Ints  # the operations that are not pinned
    transfer: Ints  # the source `machine_count` stands for a job that has not begun, and costs nothing
    spans: IntTable
    pins: IntTable
    routing: Routing
    machine_count: int
    weight_unit: float  # what a `job_weight` of 1 stands for
    is_plain: bool  # only the paper's calendar: no shift, one-off stop, pause or pin
    is_open: bool  # an open shop, whose kernels need only the hours of `routing`


def zeros(size: int) -> Ints:
    return np.zeros(size, np.int64)
