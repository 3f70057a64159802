"""How the machines' time is used, period by period. All times are in ticks."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from ossp_engine.model.changeovers import changeovers_in
from ossp_engine.model.plan import Plan, slots_by_job
from ossp_engine.model.tasks import tasks_of
from ossp_engine.model.working_time import Span, WorkingTime, merge_spans, working_times


class Load(NamedTuple):
    """The four parts add up to the period, times the number of machines."""

    work: int = 0
    changeover: int = 0
    idle: int = 0
    closed: int = 0

    @property
    def open(self) -> int:
        return self.work + self.changeover + self.idle

    @property
    def share(self) -> float:
        """Of the open time, that which work and changeovers take."""
        return (self.work + self.changeover) / self.open if self.open else 0


def total(loads: Iterable[Load]) -> Load:
    return Load(*map(sum, zip(*loads, strict=True)))


def machine_loads(plan: Plan, edges: Sequence[int]) -> list[list[Load]]:
    """For each machine, the load between each two of the rising `edges`, which begin at 0 or later.

    History may overlap itself and run in closed time. It counts once, and only while the machine is open.
    """
    shop, tasks = plan.shop, tasks_of(plan.shop)
    planned, history, changeovers = ([list[Span]() for _ in shop.machines] for _ in range(3))
    for route in slots_by_job(plan):
        for slot in route:
            (history if tasks[slot.task].actual else planned)[slot.machine].append((slot.start, slot.end))
    for changeover in changeovers_in(plan):
        changeovers[changeover.machine].append((changeover.start, changeover.end))
    loads = []
    for machine, calendar in enumerate(working_times(shop)):
        works = _worked(calendar, merge_spans(planned[machine] + history[machine]), edges)
        changing = _worked(calendar, changeovers[machine], edges)
        loads.append(list[Load]())
        for (begin, end), work, changeover_time in zip(pairwise(edges), works, changing, strict=True):
            working = calendar.worked(begin, end)
            loads[-1].append(Load(work, changeover_time, working - work - changeover_time, end - begin - working))
    return loads


def _worked(calendar: WorkingTime, spans: Iterable[Span], edges: Sequence[int]) -> list[int]:
    """The working time within the spans, by period."""
    times = [0] * (len(edges) - 1)
    for begin, end in spans:
        period = max(0, bisect_right(edges, begin) - 1)
        while period < len(times) and edges[period] < end:
            times[period] += calendar.worked(max(begin, edges[period]), min(end, edges[period + 1]))
            period += 1
    return times
