"""Checks each number of a shop on its own: its kind, its range and its decimals."""

from collections.abc import Iterator
from numbers import Real
from typing import Any, NamedTuple

from ossp_engine.model.freezing import reused
from ossp_engine.model.limits import MAX_JOB_WEIGHT, MAX_TIME
from ossp_engine.model.operation import Actual
from ossp_engine.model.problems import Problem
from ossp_engine.model.shop import Job, Machine, Row, Shop
from ossp_engine.model.tasks import operation_name
from ossp_engine.model.units import format_number, round_number


class _Fault(NamedTuple):
    cause: str
    is_error: bool


_CellFaults = tuple[tuple[int, int, _Fault], ...]  # with row and column


def value_problems(shop: Shop) -> Iterator[Problem]:
    """An error for each unusable number, and a warning for each that will be rounded."""
    # With a clock, a date before the start is simply in the past.
    earliest = -MAX_TIME if shop.clock else 0
    if fault := _fault(shop.now):
        yield Problem(f"The time now {fault.cause}.", "now", is_error=fault.is_error)
    yield from _transfer_problems(shop, _grid_faults(shop.transfer or (), False), None)
    for index, machine in enumerate(shop.machines):
        yield from _machine_problems(index, machine, earliest)
    for index, job in enumerate(shop.jobs):
        yield from _job_problems(shop, index, job, earliest)


def rounding_problems(shop: Shop) -> Iterator[Problem]:
    return (problem for problem in value_problems(shop) if not problem.is_error)


def _machine_problems(index: int, machine: Machine, earliest: float) -> Iterator[Problem]:
    values = [
        ("available", "working time between maintenance stops", machine.available, 0),
        ("unavailable", "length of the maintenance stop", machine.unavailable, 0),
        *(("stops", "stop time", edge, earliest) for stop in machine.stops for edge in stop),
        *(("overtime", "overtime", edge, earliest) for span in machine.overtime for edge in span),
        ("changeover", "changeover", machine.changeover, 0),
        *(
            ("changeovers", f"changeover from “{before}” to “{after}”", time, 0)
            for before, row in machine.changeovers.items()
            for after, time in row.items()
            if not (type(time) is int and 0 <= time <= MAX_TIME)
        ),
    ]
    for field, label, value, low in values:
        if (value is not None or field not in ("available", "unavailable")) and (fault := _fault(value, low)):
            yield Problem(f"{machine.name}: the {label} {fault.cause}.", field, machine=index, is_error=fault.is_error)


def _job_problems(shop: Shop, index: int, job: Job, earliest: float) -> Iterator[Problem]:
    in_times, in_pins, in_transfers = _job_grid_faults(job)
    if job.operations is not None:
        yield from _routing_problems(job, index)
    else:
        for field, label, faults in ("processing", "processing time", in_times), ("pinned", "pin", in_pins):
            for _, machine, fault in faults:
                message = f"{job.name} on {_machine_name(shop, machine)}: the {label} {fault.cause}."
                yield Problem(message, field, index, machine, is_error=fault.is_error)
        for machine, actual in enumerate(job.actual or ()):
            for label, fault in _actual_faults(actual):
                message = f"{job.name} on {_machine_name(shop, machine)}: the {label} {fault.cause}."
                yield Problem(message, "actual", index, machine, is_error=fault.is_error)
    values = (
        ("due", "due date", None if job.due is None else _fault(job.due, -MAX_TIME)),  # it may be overdue
        ("release", "release", _fault(job.release, earliest)),
        ("weight", "weight", _fault(job.weight, 0, MAX_JOB_WEIGHT)),
    )
    for field, label, found in values:
        if found:
            yield Problem(f"{job.name}: the {label} {found.cause}.", field, index, is_error=found.is_error)
    yield from _transfer_problems(shop, in_transfers, index)


@reused
def _routing_problems(job: Job, index: int) -> tuple[Problem, ...]:
    problems = []
    for position, operation in enumerate(job.operations or ()):
        found = [("time", f"time on {name}", _fault(time)) for name, time in operation.on.items() if time is not None]
        found.append(("wait", "wait", _fault(operation.wait)))
        if operation.pinned:
            found.append(("pinned", "pin", _fault(operation.pinned.start)))
        found += [("actual", *pair) for pair in _actual_faults(operation.actual)]
        for field, label, fault in found:
            if fault:
                message = f"{operation_name(job, position)}: the {label} {fault.cause}."
                problems.append(Problem(message, field, index, is_error=fault.is_error, operation=position))
    return tuple(problems)


def _actual_faults(actual: Actual | None) -> list[tuple[str, _Fault]]:
    """Work may have been done before time 0, also in a shop without dates."""
    if actual is None:
        return []
    edges = ("actual start", actual.start), ("actual end", actual.end)
    faults = [(label, fault) for label, value in edges if (fault := _fault(value, -MAX_TIME))]
    if not any(fault.is_error for _, fault in faults) and actual.end < actual.start:
        faults.append(("actual end", _Fault("is before the actual start", True)))
    return faults


def _transfer_problems(shop: Shop, faults: _CellFaults, job: int | None) -> Iterator[Problem]:
    owner = "The shop" if job is None else shop.jobs[job].name
    for source, target, fault in faults:
        route = f"from {_machine_name(shop, source)} to {_machine_name(shop, target)}"
        yield Problem(
            f"{owner}: the transfer time {route} {fault.cause}.", "transfer", job, source, target, fault.is_error
        )


def _machine_name(shop: Shop, index: int) -> str:
    return shop.machines[index].name if index < len(shop.machines) else f"machine {index + 1}"


# An edit changes one job, so the findings for all the others are reused.
@reused
def _job_grid_faults(job: Job) -> tuple[_CellFaults, _CellFaults, _CellFaults]:
    """In its processing times, its pins and its transfers."""
    times, pins = (job.processing, job.pinned or ()) if job.operations is None else ((), ())
    return _grid_faults((times,), True), _grid_faults((pins,), True), _grid_faults(job.transfer or (), False)


def _grid_faults(rows: tuple[Row, ...], may_be_empty: bool) -> _CellFaults:
    return tuple(
        (row, column, fault)
        for row, values in enumerate(rows)
        for column, value in enumerate(values)
        if not (type(value) is int and 0 <= value <= MAX_TIME)
        and not (value is None and may_be_empty)
        and (fault := _fault(value))
    )


def _fault(value: Any, low: float = 0, high: float = MAX_TIME) -> _Fault | None:
    if type(value) not in (int, float) and (isinstance(value, bool) or not isinstance(value, Real)):
        return _Fault("is missing" if value is None else f"{value!r} is not a number", True)
    if value != value:
        return _Fault("is not a number (NaN)", True)
    if abs(value) > high:
        return _Fault(f"is beyond the limit of {high:,}", True)
    if value < low:
        return _Fault(f"{value:.10g} is negative", True)
    if (rounded := round_number(value)) != value:
        return _Fault(f"{value} has more than three decimals and is rounded to {format_number(rounded)}", False)
    return None
