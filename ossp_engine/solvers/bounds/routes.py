"""What a job's own route demands of its free operations: how early each can run, and how long the job goes on after."""

from itertools import chain

import numpy as np

from ossp_engine.kernels.arrays import (
    AFTER_PINS,
    CHANGEOVER_WIDTH,
    FAMILY,
    FIRST_CHANGEOVER,
    FREE,
    HAS_CHANGEOVERS,
    NEVER,
    NO_FAMILY,
    NO_STEP,
    NOT_LISTED,
    NOT_PINNED,
    PIN_END,
    SET_UP_FOR,
    STEP,
    USUAL_CHANGEOVER,
    WAIT,
    Ints,
    IntTable,
)
from ossp_engine.model.freezing import derived
from ossp_engine.model.rules import ROUTED_SHOP_RULES, undeclared
from ossp_engine.model.tasks import tasks_of
from ossp_engine.solvers.bounds.hours import Hours, pinned_spans
from ossp_engine.solvers.instance import Instance

_RULES = ROUTED_SHOP_RULES
_MOST_TRANSFERS = 3_000_000  # modes times machines; beyond this transfers count as nothing


@derived
def routes_of(instance: Instance) -> "Routes | None":
    """None turns off every bound that is built on them."""
    return Routes(instance) if len(instance.arrays.free) and not undeclared(instance.shop, _RULES) else None


def by_rank(group: Ints) -> list[Ints]:
    """The places of the first member of each group, then of the second, and so on. `group` is sorted."""
    return _places(_ranks(group))


def _ranks(group: Ints) -> Ints:
    return np.arange(len(group)) - np.searchsorted(group, group)


def _places(rank: Ints) -> list[Ints]:
    return np.split(np.argsort(rank, kind="stable"), np.cumsum(np.bincount(rank))[:-1])


class Routes:
    """The free operations of a shop that has some, numbered anew by job and step.

    The operations of a job that have no step count as one last step, which takes no time and waits for no other.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance, self.hours = instance, Hours(instance)
        arrays = instance.arrays
        given = arrays.routing.operations[arrays.free, STEP]
        place = np.where(given == NO_STEP, len(given), given)
        keys = arrays.job[arrays.free] * (len(given) + 1) + place
        order = np.argsort(keys, kind="stable")

        # By operation
        self.tasks = arrays.free[order]
        _, self._first_of_step, self.step = np.unique(keys[order], return_index=True, return_inverse=True)
        self.job, self.has_step = arrays.job[self.tasks], given[order] != NO_STEP
        self.wait, self.family = arrays.routing.operations[self.tasks][:, [WAIT, FAMILY]].T
        # By step
        self.step_job = self.job[self._first_of_step]
        self._follows = np.append(False, np.diff(self.step_job) == 0) & self.has_step[self._first_of_step]
        # By mode
        self.operation, self.machine, self.work = self._modes()
        self.first_mode = np.searchsorted(self.operation, np.arange(len(order)))
        may_pause = np.array([calendar.resumable for calendar in instance.calendars])
        self.unbroken = np.where(may_pause[self.machine], 1, self.work)
        self.changeover, self.first_changeover = self._least_changeovers()
        transfer = self._least_transfers()

        # By operation again. A tail runs from the operation's end to its job's, and a head is its earliest start.
        self.least_work, self.least_transfer = self.least(self.work), self.least(transfer)
        lengths = np.add.reduceat((self.least(self.work + transfer) + self.wait) * self.has_step, self._first_of_step)
        so_far = np.cumsum(lengths)
        later = so_far[np.searchsorted(self.step_job, self.step_job, "right") - 1] - so_far
        self.tail = self.wait + later[self.step]
        self.earliest_end, self.head, self.job_ends = self._earliest(transfer, lengths)

    def least(self, by_mode: Ints) -> Ints:
        return np.minimum.reduceat(by_mode, self.first_mode)

    def share_of_longest_steps(self) -> float:
        """How much of all work lies in the longest step of its job."""
        longest = np.zeros(len(self.job_ends))
        np.maximum.at(longest, self.step_job, np.bincount(self.step, self.least_work))
        return float(longest.sum() / self.least_work.sum())

    def _modes(self) -> IntTable:
        """Unlike the kernels' modes, these include what fits only in overtime."""
        instance, arrays = self.instance, self.instance.arrays
        if arrays.is_open:
            return np.array([np.arange(len(self.tasks)), arrays.machine[self.tasks], arrays.work[self.tasks]])
        tasks = tasks_of(instance.shop)
        modes = [tasks[task].modes for task in self.tasks.tolist()]
        operation = np.repeat(np.arange(len(modes)), list(map(len, modes)))
        machine = np.fromiter(chain.from_iterable(modes), np.int64)
        work = np.fromiter(chain.from_iterable(times.values() for times in modes), np.int64) // instance.grain
        room = [NEVER if c.overtime or c.resumable else c.longest_span for c in instance.calendars]
        return np.array([operation, machine, work])[:, work <= np.array(room)[machine]]

    def _least_changeovers(self) -> IntTable:
        """For each mode the least changeover to its family from another, and how much of it must come after now."""
        arrays, routing = self.instance.arrays, self.instance.arrays.routing
        least = np.zeros((2, len(self.machine)), np.int64)
        for machine in np.flatnonzero(routing.machines[:, HAS_CHANGEOVERS]).tolist():
            row, modes = routing.machines[machine], np.flatnonzero(self.machine == machine)
            families, set_up = self.family[self.operation[modes]], row[SET_UP_FOR]
            fixed = routing.operations[(arrays.pin != NOT_PINNED) & (arrays.machine == machine), FAMILY]
            width = row[CHANGEOVER_WIDTH]
            square = routing.changeovers[row[FIRST_CHANGEOVER] :][: width**2].reshape(width, width)
            square = np.where(square == NOT_LISTED, row[USUAL_CHANGEOVER], square)
            # Row and column 0 stand for all unlisted families, so only there may two families share a place.
            np.fill_diagonal(square[1:, 1:], NEVER)
            sources = routing.listed[machine, np.concatenate([families, fixed, [max(set_up, 0)]])]
            sources = np.unique(sources[: -1 if set_up == NO_FAMILY else None])
            times = square[sources].min(axis=0, initial=NEVER)[routing.listed[machine, families]]
            least[0, modes] = np.where(times == NEVER, 0, times)
            # The changeover to a pinned operation may have been done before now.
            if set_up != NO_FAMILY and not pinned_spans(self.instance, machine):
                least[1, modes] = least[0, modes] * (families != set_up)
        return least

    def _least_transfers(self) -> Ints:
        """For each mode, from any machine on which the job's planned operation just before it may run."""
        arrays, size = self.instance.arrays, self.instance.arrays.machine_count
        least = np.zeros(len(self.machine), np.int64)
        if not arrays.transfer.any() or len(least) * size > _MOST_TRANSFERS:
            return least
        task = self.tasks[self.operation]
        transfer_to = arrays.transfer_to[task] + (self.machine - arrays.machine[task]) * (size + 1)
        least += NEVER
        for source in range(size):
            is_here = np.bincount(self.operation[self.machine == source], minlength=len(self.job))
            in_step = np.add.reduceat(is_here * self.has_step, self._first_of_step)
            near = in_step + np.roll(in_step, 1) * self._follows
            in_job = np.bincount(self.job, is_here, len(arrays.due))
            anywhere = np.bincount(self.job, is_here * ~self.has_step, len(arrays.due))
            others = np.where(self.has_step, near[self.step] + anywhere[self.job], in_job[self.job]) - is_here
            pinned = np.isin(self.job, arrays.job[(arrays.pin != NOT_PINNED) & (arrays.machine == source)])
            may_precede = ((others > 0) | pinned)[self.operation]
            np.minimum(least, arrays.transfer[transfer_to + source], out=least, where=may_precede)
        return np.where(least == NEVER, 0, least)

    def _earliest(self, transfer: Ints, lengths: Ints) -> tuple[Ints, Ints, Ints]:
        """The end of each mode, the start of each operation and the end of each job, step by step."""
        arrays, hours = self.instance.arrays, self.hours
        after_pins = np.append(0, arrays.pins[:, PIN_END])[arrays.routing.operations[self.tasks, AFTER_PINS]]
        released = np.maximum(np.maximum(arrays.release, arrays.routing.jobs[:, FREE])[self.job], after_pins)
        start, end = np.zeros((2, len(transfer)), np.int64)
        step_end, step_of_mode = np.zeros(len(lengths), np.int64), self.step[self.operation]
        busy = self.least_work + self.wait + self.least_transfer

        def in_a_row(first: Ints) -> Ints:
            """The time for runs of operations, of which only one can do without its transfer."""
            return np.add.reduceat(busy, first) - np.maximum.reduceat(self.least_transfer, first)

        step_lengths = in_a_row(self._first_of_step)
        for steps, modes in zip(by_rank(self.step_job), _places(_ranks(self.step_job)[step_of_mode]), strict=True):
            machine, work, step = self.machine[modes], self.work[modes], step_of_mode[modes]
            arrival = (step_end[step - 1] + transfer[modes]) * self._follows[step]
            ready = hours.clock(machine, np.maximum(released[self.operation[modes]], arrival))
            clock = np.maximum(ready, self.first_changeover[modes]) + work
            for _ in range(3):  # each turn passes one span that is too short
                clock = hours.first_end(machine, hours.moment(machine, clock), self.unbroken[modes])
            start[modes], end[modes] = hours.moment(machine, clock - work + 1) - 1, hours.moment(machine, clock)
            operations, first = np.unique(self.operation[modes], return_index=True)
            ends = np.minimum.reduceat(end[modes], first) + self.wait[operations]
            begins = np.minimum.reduceat(start[modes], np.searchsorted(step, steps))
            after_last = (step_end[steps - 1] + lengths[steps]) * self._follows[steps]
            step_end[steps] = np.maximum(begins + step_lengths[steps], after_last)
            np.maximum.at(step_end, self.step[operations], ends)
        head, job_ends = self.least(start), arrays.pinned_until.copy()
        jobs, first = np.unique(self.job, return_index=True)
        np.maximum.at(job_ends, jobs, np.minimum.reduceat(head, first) + in_a_row(first))
        np.maximum.at(job_ends, self.step_job, step_end)
        return end, head, job_ends
