"""A plan: when each operation of a shop starts."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import chain
from math import isfinite
from typing import NamedTuple

from ossp_engine.model.freezing import frozen_rows, plain_number, set_fields
from ossp_engine.model.problems import InputError
from ossp_engine.model.shop import Job, Row, Shop
from ossp_engine.model.units import TICKS_PER_UNIT, from_ticks, to_ticks
from ossp_engine.model.working_time import working_times

Visit = tuple[int, int, int]  # start and end in ticks, then the machine


class Operation(NamedTuple):
    """One job's visit to one machine; `job` and `machine` index the shop's lists."""

    job: int
    machine: int
    start: float
    end: float


@dataclass(frozen=True)
class Plan:
    """`start` is jobs by machines, None where there is no operation. `check` says if it keeps the rules."""

    shop: Shop = field(repr=False)
    start: tuple[Row, ...] = field(repr=False)
    makespan: float
    tardiness: float

    def __post_init__(self) -> None:
        makespan, tardiness = plain_number(self.makespan), plain_number(self.tardiness)
        set_fields(self, start=frozen_rows(self.start), makespan=makespan, tardiness=tardiness)

    @classmethod
    def from_starts(cls, shop: Shop, start: Iterable[Iterable[float | None]]) -> "Plan":
        """The plan with these starts, its figures worked out."""
        rows = frozen_rows(start)
        if fault := misfit(shop, rows):
            raise InputError(fault)
        return cls(shop, rows, *figures(shop, list(routes_in_ticks(shop, rows))))

    @cached_property
    def routes(self) -> tuple[tuple[Operation, ...], ...]:
        """Each job's operations, in the order in which they run."""
        return tuple(
            tuple(Operation(job, machine, from_ticks(start), from_ticks(end)) for start, end, machine in route)
            for job, route in enumerate(routes_in_ticks(self.shop, self.start))
        )

    def objective(self, weight: float) -> float:
        """`weight * makespan + (1 - weight) * tardiness`, free of rounding noise."""
        share, makespan, tardiness = (Fraction(str(value)) for value in (weight, self.makespan, self.tardiness))
        return float(share * makespan + (1 - share) * tardiness)


def misfit(shop: Shop, start: tuple[Row, ...]) -> str | None:
    """Why these cannot be the starts of a plan for the shop at all."""
    if list(map(len, start)) != [len(shop.machines)] * len(shop.jobs):
        return f"The starts are not {len(shop.jobs)} jobs by {len(shop.machines)} machines."
    if not all(map(isfinite, filter(None, chain.from_iterable(start)))):
        return "A start is not a number. Where there is no operation, it must be None."
    return None


def routes_in_ticks(shop: Shop, start: tuple[Row, ...]) -> Iterator[list[Visit]]:
    calendars = working_times(shop)
    for job, row in zip(shop.jobs, start, strict=True):
        route = []
        for machine, (work, at) in enumerate(zip(job.processing, row, strict=True)):
            if work and at is not None:
                begin = to_ticks(at)
                route.append((begin, calendars[machine].finish(begin, to_ticks(work)), machine))
        yield sorted(route)


def figures(shop: Shop, routes: list[list[Visit]]) -> tuple[float, float]:
    """Makespan and weighted tardiness."""
    ends = [(job, max(end for _, end, _ in route)) for job, route in zip(shop.jobs, routes, strict=True) if route]
    tardiness = sum(to_ticks(job.weight) * max(0, end - to_ticks(job.due)) for job, end in ends if job.due is not None)
    whole, rest = divmod(tardiness, TICKS_PER_UNIT**2)
    return from_ticks(max((end for _, end in ends), default=0)), tardiness / TICKS_PER_UNIT**2 if rest else whole


def lateness(job: Job, route: tuple[Operation, ...]) -> float:
    """How long after its due date the job ends, unweighted; 0 if it is on time."""
    if job.due is None or not route:
        return 0
    return from_ticks(max(0, to_ticks(route[-1].end) - to_ticks(job.due)))
