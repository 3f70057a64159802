"""A shop's operations as tasks: numbered through the shop, with machines as indexes and times in ticks.

Everything that schedules, checks or draws works on tasks, and need not know how a job was entered.
"""

from collections.abc import Iterator, Mapping
from itertools import accumulate, chain
from typing import Any, NamedTuple

from ossp_engine.model.freezing import FrozenMap, derived, reused
from ossp_engine.model.limits import MAX_TIME
from ossp_engine.model.operation import Actual, Operation
from ossp_engine.model.shop import Job, Machine, Shop
from ossp_engine.model.units import to_ticks


class Assignment(NamedTuple):
    """When and where a task runs."""

    start: int
    machine: int


Assignments = dict[int, Assignment]  # by task


class Fact(NamedTuple):
    """When and where a task really ran."""

    start: int
    end: int
    machine: int


class Task(NamedTuple):
    """`position` is its place in the job's row of a plan. `modes` has its time on each machine that can do it.

    A task with an `actual` is history, and has no `pin`.
    """

    job: int
    position: int
    modes: Mapping[int, int]
    pin: Assignment | None
    actual: Fact | None
    family: str
    step: int | None = None
    wait: int = 0

    def precedes(self, other: "Task") -> bool:
        """Whether the steps of two tasks of one job put this one first."""
        return self.step is not None and other.step is not None and self.step < other.step


class MachineNames(NamedTuple):
    """What the names in an operation stand for."""

    machines: Mapping[str, int]
    groups: Mapping[str, tuple[int, ...]]


@derived
def tasks_of(shop: Shop) -> tuple[Task, ...]:
    """Job by job. What a half-finished shop holds in place of a time or a machine is passed over."""
    return tuple(chain.from_iterable(_tasks_by_job(shop)))


@derived
def task_ranges(shop: Shop) -> tuple[range, ...]:
    """The numbers of each job's tasks."""
    ends = list(accumulate(map(len, _tasks_by_job(shop))))
    return tuple(map(range, [0, *ends], ends))


@derived
def machine_names(shop: Shop) -> MachineNames:
    groups: dict[str, tuple[int, ...]] = {}
    for index, machine in enumerate(shop.machines):
        if machine.group:
            groups[machine.group] = (*groups.get(machine.group, ()), index)
    machines = FrozenMap({machine.name: index for index, machine in enumerate(shop.machines)})
    return MachineNames(machines, FrozenMap(groups))


def pins_of(shop: Shop) -> Assignments:
    return {number: task.pin for number, task in enumerate(tasks_of(shop)) if task.pin}


def operation_of(shop: Shop, task: int) -> Operation | None:
    """What a task was made from; None in a job of the matrix."""
    job, position = tasks_of(shop)[task][:2]
    operations = shop.jobs[job].operations
    return None if operations is None else operations[position]


def operation_name(job: Job, position: int) -> str:
    """For messages: "A-100 (Finish, step 20)". An operation of the matrix goes by its job's name."""
    if job.operations is None:
        return job.name
    operation = job.operations[position]
    parts = [operation.name or f"operation {position + 1}", *[f"step {operation.step}"] * (operation.step is not None)]
    return f"{job.name} ({', '.join(parts)})"


def task_name(shop: Shop, task: int, machine: int | None = None) -> str:
    job, position, modes, *_ = tasks_of(shop)[task]
    if machine is None and len(modes) == 1:
        (machine,) = modes
    name = operation_name(shop.jobs[job], position)
    return name if machine is None else f"{name} on {shop.machines[machine].name}"


def changeover_time(machine: Machine, before: str | None, after: str) -> int:
    """The working time in ticks from one family to another. `before` is None on a machine that is set up for none."""
    if before is None:
        return 0
    listed = machine.changeovers.get(before)
    return to_ticks(listed[after] if listed and after in listed else 0 if before == after else machine.changeover)


def has_changeovers(machine: Machine) -> bool:
    return bool(machine.changeover) or any(any(row.values()) for row in machine.changeovers.values())


@derived
def _tasks_by_job(shop: Shop) -> list[tuple[Task, ...]]:
    names = machine_names(shop)
    return [_job_tasks(job, index, None if job.operations is None else names) for index, job in enumerate(shop.jobs)]


# An edit changes one job, so the tasks of all the others are reused.
@reused
def _job_tasks(job: Job, index: int, names: MachineNames | None) -> tuple[Task, ...]:
    return tuple(_matrix_tasks(index, job) if names is None else _routed_tasks(index, job, names))


def _matrix_tasks(index: int, job: Job) -> Iterator[Task]:
    pins = {machine: _assignment(pin, machine) for machine, pin in enumerate(job.pinned or ())}
    facts = {machine: _fact(actual, machine) for machine, actual in enumerate(job.actual or ())}
    for machine, time in enumerate(job.processing):
        if time and (work := _ticks(time)):
            fact = facts.get(machine)
            yield Task(index, machine, {machine: work}, None if fact else pins.get(machine), fact, job.family)


def _routed_tasks(index: int, job: Job, names: MachineNames) -> Iterator[Task]:
    for position, operation in enumerate(job.operations or ()):
        on, pinned, actual = operation.on, operation.pinned, operation.actual
        times = {machine: time for name, time in on.items() for machine in names.groups.get(name, ())}
        times |= {names.machines[name]: time for name, time in on.items() if name in names.machines}
        modes = {machine: work for machine in sorted(times) if (work := _ticks(times[machine]))}
        fact = _fact(actual, names.machines.get(actual.machine)) if actual else None
        pin = _assignment(pinned.start, names.machines.get(pinned.machine)) if pinned and not fact else None
        family = job.family if operation.family is None else operation.family
        step = operation.step if type(operation.step) is int else None
        yield Task(index, position, modes, pin, fact, family, step, _ticks(operation.wait) or 0)


def _assignment(start: Any, machine: int | None) -> Assignment | None:
    return None if machine is None or (at := _ticks(start)) is None else Assignment(at, machine)


def _fact(actual: Actual | None, machine: int | None) -> Fact | None:
    if actual is None or machine is None:
        return None
    start, end = _ticks(actual.start, -MAX_TIME), _ticks(actual.end, -MAX_TIME)
    return None if start is None or end is None else Fact(start, end, machine)


def _ticks(value: Any, low: float = 0) -> int | None:
    return to_ticks(value) if isinstance(value, int | float) and low <= value <= MAX_TIME else None
