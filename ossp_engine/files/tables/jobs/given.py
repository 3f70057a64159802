"""What a table gave for a job, kept in `Job.imported`. The next export tells by it what was entered by hand."""

import json
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import NamedTuple

from ossp_engine.model.clock import Clock, format_moment
from ossp_engine.model.operation import Operation
from ossp_engine.model.shop import Job

_MARK = "gave "
_UNKNOWN: Mapping[str, object] = MappingProxyType({})  # earlier releases did not record the values


class GivenOperation(NamedTuple):
    """`fields` are those of wait, family and `texts.HEADING` that the table filled in.

    `step` and `name` are as in the shop after the last update, and `values` as in the table.
    """

    step: int | None
    name: str
    on: Mapping[str, float | None]
    fields: tuple[str, ...] = ()
    values: Mapping[str, object] = _UNKNOWN


class Given(NamedTuple):
    """`name` is the job's in the table, and `fields` are those whose cells were filled in, with these `values`.

    `checksum` is of all that the table said of the job.
    """

    name: str
    fields: tuple[str, ...]
    operations: tuple[GivenOperation, ...]
    values: Mapping[str, object] = _UNKNOWN
    checksum: str = ""


def given_job(job: Job, filled: Iterable[str], work: Iterable[Operation], clock: Clock | None) -> Given:
    """Moments are kept as dates, which mean the same after the shop's clock has been changed."""
    values = _values(job, filled)
    for field in "due", "release":
        if isinstance(moment := values.get(field), int | float):
            values[field] = format_moment(moment, clock)
    operations = tuple(map(given_operation, work))
    whole = json.dumps([job.name, values, [(dict(item.on), item.values) for item in operations]], sort_keys=True)
    return Given(job.name, tuple(values), operations, values, f"{zlib.crc32(whole.encode()):08x}")


def given_operation(item: Operation) -> GivenOperation:
    values = _values(item, (name for name in ("wait", "family") if getattr(item, name)))
    return GivenOperation(item.step, item.name, item.on, tuple(values), values | {"step": item.step, "name": item.name})


def _values(owner: Job | Operation, filled: Iterable[str]) -> dict[str, object]:
    texts = {f"texts.{heading}": text for heading, text in owner.texts.items() if text}
    return {field: getattr(owner, field) for field in filled} | texts


def columns_of(job: Job) -> tuple[str, ...]:
    """The fields that the job's table had a column for."""
    return tuple(entry for entry in job.imported if not entry.startswith(_MARK))


def with_given(job: Job, columns: Iterable[str], given: Given) -> Job:
    rows: list[list[object]] = [[given.name, given.fields, dict(given.values), given.checksum]]
    rows += ([step, name, dict(on), own, dict(values)] for step, name, on, own, values in given.operations)
    return replace(job, imported=(*columns, *(_MARK + json.dumps(row, ensure_ascii=False) for row in rows)))


def given_for(job: Job) -> Given | None:
    """None for a job entered by hand, and where a file holds something else in this place."""
    try:
        (name, fields, *more), *rows = (
            json.loads(entry[len(_MARK) :]) for entry in job.imported if entry.startswith(_MARK)
        )
        operations = (
            GivenOperation(
                None if step is None else int(step), str(title), dict(on.items()), tuple(map(str, own)), dict(*rest[:1])
            )
            for step, title, on, own, *rest in rows
        )
        values, checksum = more or ({}, "")
        return Given(str(name), tuple(map(str, fields)), tuple(operations), dict(values), str(checksum))
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError):
        return None
