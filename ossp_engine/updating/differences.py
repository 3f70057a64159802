"""Words for what an update does to a job."""

from collections.abc import Collection, Iterator
from itertools import groupby
from typing import NamedTuple

from ossp_engine.model.clock import format_due, format_moment
from ossp_engine.model.operation import Operation
from ossp_engine.model.routing_edits import operations_of
from ossp_engine.model.shop import Job, Shop, usable_clock
from ossp_engine.model.units import counted, format_number
from ossp_engine.updating.merging import Merged

NOTHING = "none"


class Difference(NamedTuple):
    what: str
    old: str
    new: str


def outline(shop: Shop, job: Job) -> str:
    due = "" if job.due is None else f", due {moment(shop, job.due, is_due=True)}"
    return counted(len(operations_of(shop, job)), "operation") + due


def differences(shop: Shop, old: Job, merged: Merged, unlisted: Collection[str]) -> Iterator[Difference]:
    """Texts under the `unlisted` headings are passed over."""
    before, after = (_of_job(shop, job) | _texts(job, unlisted) for job in (old, merged.job))
    yield from _compared("", before, after)
    for was, item in merged.pairs:
        if was and item:
            before, after = (_of_operation(each) | _texts(each, unlisted) for each in (was, item))
            yield from _compared(f"{title(was)}, ", before, after)
        elif either := was or item:
            yield Difference(title(either), _times(was) if was else NOTHING, _times(item) if item else NOTHING)


def title(item: Operation) -> str:
    name = item.name or " or ".join(item.on)
    return name if item.step is None else f"{name} (step {item.step})"


def moment(shop: Shop, value: float, *, is_due: bool = False) -> str:
    show = format_due if is_due else format_moment
    return show(value, usable_clock(shop)) if isinstance(value, int | float) else str(value)


def _compared(prefix: str, before: dict[str, str], after: dict[str, str]) -> Iterator[Difference]:
    for what in before | after:
        if (old := before.get(what) or NOTHING) != (new := after.get(what) or NOTHING):
            yield Difference(prefix + what.strip(), old, new)


def _of_job(shop: Shop, job: Job) -> dict[str, str]:
    return {
        "Due": "" if job.due is None else moment(shop, job.due, is_due=True),
        "Release": moment(shop, job.release) if job.release else "",
        "Weight": _number(job.weight),
        "Family": job.family,
    }


def _of_operation(item: Operation) -> dict[str, str]:
    return {
        "name": item.name,
        "step": "" if item.step is None else str(item.step),
        "time": _times(item),
        "wait": _number(item.wait) if item.wait else "",
        "family": item.family or "",
    }


def _texts(owner: Job | Operation, unlisted: Collection[str]) -> dict[str, str]:
    """The blank keeps a text that is headed Weight apart from the field."""
    return {f"{heading} ": text for heading, text in owner.texts.items() if heading not in unlisted}


def _times(item: Operation) -> str:
    runs = groupby(item.on, key=item.on.__getitem__)
    return ", or ".join(f"{_number(time)} on {' or '.join(names)}" for time, names in runs)


def _number(value: float | None) -> str:
    return format_number(value) if isinstance(value, int | float) else str(value or NOTHING)
