"""Sets a plan beside one for an earlier state of its shop."""

from collections.abc import Sequence
from typing import NamedTuple

from ossp_engine.model.plan import Plan
from ossp_engine.model.shop import Job, Machine, Row, Shop


class Change(NamedTuple):
    """An operation that starts at another time. `before` is None for a new one."""

    job: int
    machine: int
    before: float | None
    after: float


def starts_for(shop: Shop, plan: Plan) -> list[Row]:
    """The plan's starts, laid out for an edit of its shop."""
    machines = _counterparts(shop.machines, plan.shop.machines)
    return [
        tuple(
            plan.start[old][place] if work and old is not None and place is not None else None
            for work, place in zip(job.processing, machines, strict=True)
        )
        for job, old in zip(shop.jobs, _counterparts(shop.jobs, plan.shop.jobs), strict=True)
    ]


def changes(before: Plan, after: Plan) -> list[Change]:
    return [
        Change(job, machine, old, new)
        for job, rows in enumerate(zip(starts_for(after.shop, before), after.start, strict=True))
        for machine, (old, new) in enumerate(zip(*rows, strict=True))
        if new is not None and new != old
    ]


def _counterparts(items: Sequence[Job | Machine], earlier: Sequence[Job | Machine]) -> list[int | None]:
    """By name. A new name in the place of a lost one is a renaming, unless it is a job with other work."""
    places = {item.name: index for index, item in enumerate(earlier)}
    names = {item.name for item in items}
    lost = {index: item for index, item in enumerate(earlier) if item.name not in names}

    def is_renamed(index: int, item: Job | Machine) -> bool:
        return index in lost and getattr(item, "processing", None) == getattr(lost[index], "processing", None)

    return [places.get(item.name, index if is_renamed(index, item) else None) for index, item in enumerate(items)]
