"""Makes a shop of a table's records: a matrix has one for each job, and a list one for each operation."""

from typing import Any

from ossp_engine.files.tables.grid import Grid
from ossp_engine.files.tables.headings import split_unit
from ossp_engine.files.tables.records import Findings, Record
from ossp_engine.files.tables.roles import Column, having
from ossp_engine.files.tables.values import without_noise
from ossp_engine.model.limits import MAX_JOBS, MAX_MACHINES
from ossp_engine.model.problems import InputError
from ossp_engine.model.shop import Job, Machine, Shop

_FACTS = {"due": "due date", "release": "release", "weight": "weight"}


def matrix_shop(grid: Grid, columns: list[Column], records: list[Record], findings: Findings) -> Shop:
    times, names = having(columns, "time"), having(columns, "job")
    machines = [Machine(split_unit(column.heading)[0] or f"M{number}") for number, column in enumerate(times, 1)]
    jobs = []
    first_rows: dict[str, int] = {}
    for number, record in enumerate(records, 1):
        if names and not record.job:
            findings.fault(grid, record.row, names[0], "the job has no name")
        elif names and (first := first_rows.setdefault(record.job, record.row)) != record.row:
            findings.fault(grid, record.row, names[0], f"{record.job} is also in {grid.place(first, names[0].index)}")
        processing = tuple(_work(grid, record, [column], columns, findings) for column in times)
        jobs.append(Job(record.job if names else f"J{number}", processing, **_facts(grid, columns, [record], findings)))
    return Shop(tuple(machines), tuple(jobs))


def list_shop(grid: Grid, columns: list[Column], records: list[Record], findings: Findings) -> Shop:
    job_column, machine_column = having(columns, "job")[0], having(columns, "machine")[0]
    parts = having(columns, "time", "setup")
    by_job: dict[str, list[Record]] = {}
    spellings: dict[str, str] = {}
    job = ""
    for record in records:
        job = record.job or job  # a merged or blank cell repeats the one above
        if not job or not record.machine:
            findings.fault(grid, record.row, machine_column if job else job_column, "the name is missing")
        if (first := spellings.setdefault(record.machine.casefold(), record.machine)) != record.machine:
            findings.notices.append(
                f"Cell {grid.place(record.row, machine_column.index)}: {record.machine} is read as {first}."
            )
            record.machine = first
        by_job.setdefault(job, []).append(record)
    if len(by_job) > MAX_JOBS or len(spellings) > MAX_MACHINES:
        raise InputError(
            f"The table has {len(by_job):,} jobs and {len(spellings):,} machines; "
            f"the limits are {MAX_JOBS:,} and {MAX_MACHINES}."
        )
    jobs = []
    for name, operations in by_job.items():
        times: dict[str, Any] = dict.fromkeys(spellings.values())
        for record in operations:
            work, before = _work(grid, record, parts, columns, findings), times[record.machine]
            if work is None:
                findings.notices.append(f"{grid.row_name(record.row)} has no time for {name} on {record.machine}.")
            elif before is not None:
                findings.notices.append(
                    f"{grid.row_name(record.row)}: {name} is on {record.machine} again, so the times are added."
                )
            times[record.machine] = _sum([before, work])
        jobs.append(Job(name, tuple(times.values()), **_facts(grid, columns, operations, findings)))
    return Shop(tuple(map(Machine, spellings.values())), tuple(jobs))


def _work(grid: Grid, record: Record, parts: list[Column], columns: list[Column], findings: Findings) -> Any:
    """Setup plus time, and the time once for each piece where a column gives the quantity."""
    terms = []
    for part in parts:
        value = record.values[part.index]
        for column in having(columns, "quantity") if part.role == "time" and isinstance(value, int | float) else ():
            if (quantity := record.values[column.index]) is None:
                findings.fault(grid, record.row, column, "the quantity is missing")
            value = value * quantity if isinstance(quantity, int | float) else quantity or "?"
        terms.append(value)
    return _sum(terms)


def _sum(terms: list[Any]) -> Any:
    """A faulty term is kept in place of the sum, so that it still shows."""
    stated = [term for term in terms if term is not None]
    faulty = [term for term in stated if isinstance(term, str) or not 0 <= term < float("inf")]
    return faulty[0] if faulty else without_noise(sum(stated)) if stated else None


def _facts(grid: Grid, columns: list[Column], records: list[Record], findings: Findings) -> dict[str, Any]:
    facts = {}
    for column in having(columns, *_FACTS):
        role = column.role or ""
        stated = [record for record in records if record.values[column.index] is not None]
        if stated:
            facts[role] = stated[0].values[column.index]
        if other := next((record for record in stated[1:] if record.values[column.index] != facts[role]), None):
            first = grid.place(stated[0].row, column.index)
            findings.fault(
                grid, other.row, column, f"the job has another {_FACTS[role]} in {first}, and can have only one"
            )
    return facts
