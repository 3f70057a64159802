"""How two plans differ. They may be for different edits of a shop, so jobs are matched by name and times by date."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from math import isnan
from typing import Any, NamedTuple

import numpy as np

from ossp_engine import Job, Machine, Plan, Shop
from ossp_engine.model.clock import SECONDS_PER_UNIT, format_moment
from ossp_engine.model.units import DECIMALS, counted, format_number
from ossp_gui.gantt.overlay import Moves
from ossp_gui.gantt.timeline import Timeline
from ossp_gui.gantt.wording import duration, elapsed

SIDES = "A", "B"
_Length = Callable[[float, Shop], str]


class Scale(NamedTuple):
    """Turns one shop's times into another's."""

    factor: float = 1
    offset: float = 0

    @classmethod
    def between(cls, source: Shop, target: Shop) -> "Scale":
        if not (source.clock and target.clock):
            return cls()
        unit = SECONDS_PER_UNIT[target.clock.unit]
        lead = (source.clock.start - target.clock.start).total_seconds()
        return cls(SECONDS_PER_UNIT[source.clock.unit] / unit, lead / unit)

    def moment(self, time: Any) -> Any:
        return self.factor * time + self.offset

    def back(self, time: Any) -> Any:
        return (time - self.offset) / self.factor


class Difference(NamedTuple):
    """`change` is B less A, of a figure that is better when lower; None where one side lacks the figure."""

    label: str
    first: str
    second: str
    change: float | None
    change_text: str

    @property
    def better(self) -> str:
        if self.change is None:
            return ""
        return SIDES[self.change < 0] if self.change else "Same"


class Comparison:
    """`scales` turn each side's times into A's."""

    def __init__(self, first: Plan, second: Plan) -> None:
        self.timelines = Timeline(first), Timeline(second)
        self.scales = Scale(), Scale.between(second.shop, first.shop)
        self._shops = first.shop, second.shop

    def figures(self) -> list[Difference]:
        plans = [timeline.plan for timeline in self.timelines]
        late = [timeline.late_count for timeline in self.timelines]
        counts = [f"{count:,} of {len(shop.jobs):,}" for count, shop in zip(late, self._shops, strict=True)]
        figures = [
            self._moments("All done by (makespan)", *(plan.makespan for plan in plans)),
            self._durations("Total lateness (tardiness)", *(plan.tardiness for plan in plans)),
            Difference("Late jobs", counts[0], counts[1], late[1] - late[0], _signed(late[1] - late[0], None)),
            self._durations(
                "Longest delay", *(float(line.late_by.max(initial=0)) for line in self.timelines), length=elapsed
            ),
        ]
        if any(timeline.figures.has_changeovers for timeline in self.timelines):
            times = (float(timeline.changeovers.work.sum()) for timeline in self.timelines)
            figures.append(self._durations("Changeover time", *times))
        return figures

    @cached_property
    def machine_changes(self) -> Moves | None:
        """The bars of B that A has on another machine, with A's starts in B's time."""
        first, second = self.timelines
        if not (first.figures.has_routings or second.figures.has_routings):
            return None
        starts, machines = second.assigned_in(first.plan)
        bars = np.flatnonzero(~np.isnan(starts) & (machines != second.machine))
        earlier = np.array([self.scales[1].back(start) for start in starts[bars]])
        return Moves(bars, earlier, machines[bars]) if len(bars) else None

    def job_ends(self) -> list[Difference]:
        first, second = ({job.name: index for index, job in enumerate(shop.jobs)} for shop in self._shops)
        return [self._job_end(name, first.get(name), second.get(name)) for name in first | second]

    def verdict(self) -> str:
        finish, lateness = (figure.better for figure in self.figures()[:2])
        if finish == lateness == "Same":
            return "A and B are all done at the same time, with the same total lateness."
        if {finish, lateness} == set(SIDES):
            return f"A trade-off: {finish} finishes sooner, {lateness} has less total lateness."
        gains = [
            gain
            for gain, side in (("finishes sooner", finish), ("has less total lateness", lateness))
            if side != "Same"
        ]
        return f"{lateness if finish == 'Same' else finish} is better: it {' and '.join(gains)}."

    def shop_changes(self) -> str:
        """Empty if both plans are for the same shop."""
        first, second = self._shops
        if first == second:
            return ""
        changes = []
        for kind, before, after in ("job", first.jobs, second.jobs), ("machine", first.machines, second.machines):
            old, new = ({item.name: item for item in items} for items in (before, after))
            differing = [name for name in old if name in new and old[name] != new[name]]
            changed = [name for name in differing if _as_defined(old[name]) != _as_defined(new[name])]
            for names, what in (new.keys() - old, "added"), (old.keys() - new, "removed"), (changed, "changed"):
                if names:
                    changes.append(f"{counted(len(names), kind)} {what}")
            if others := len(differing) - len(changed):
                changes.append(f"other {'progress' if kind == 'job' else 'overtime'} on {counted(others, kind)}")
        settings = {"transfer": "transfers", "clock": "clock", "shifts": "shifts", "now": "“now”"}
        changes += [f"{word} changed" for key, word in settings.items() if getattr(first, key) != getattr(second, key)]
        return "B was made for another edit of the shop" + (f": {', '.join(changes)}." if changes else ".")

    def _job_end(self, name: str, *jobs: int | None) -> Difference:
        ends, texts = [], []
        for job, timeline in zip(jobs, self.timelines, strict=True):
            ends.append(np.nan if job is None else float(timeline.finish[job]))
            if job is None or isnan(ends[-1]):
                texts.append("not in this run" if job is None else "no work")
            else:
                texts.append(format_moment(ends[-1], timeline.shop.clock) + " (late)" * bool(timeline.late_by[job]))
        change = self.scales[1].moment(ends[1]) - ends[0]
        return Difference(name, texts[0], texts[1], None, "") if isnan(change) else self._of(name, texts, change)

    def _moments(self, label: str, *times: float) -> Difference:
        texts = [format_moment(time, shop.clock) for time, shop in zip(times, self._shops, strict=True)]
        return self._of(label, texts, self.scales[1].moment(times[1]) - times[0])

    def _durations(self, label: str, *times: float, length: _Length = duration) -> Difference:
        texts = [length(time, shop) for time, shop in zip(times, self._shops, strict=True)]
        return self._of(label, texts, self.scales[1].factor * times[1] - times[0], length)

    def _of(self, label: str, texts: list[str], change: float, length: _Length = elapsed) -> Difference:
        change = round(change, DECIMALS)
        return Difference(label, texts[0], texts[1], change, _signed(change, self._shops[0], length))


def _as_defined(item: Job | Machine) -> Job | Machine:
    """A job without its progress, or a machine without its overtime."""
    if isinstance(item, Machine):
        return replace(item, overtime=())
    if item.operations is None:
        return replace(item, actual=None)
    return replace(item, operations=tuple(replace(operation, actual=None) for operation in item.operations))


def _signed(change: float, shop: Shop | None, length: _Length = duration) -> str:
    size = length(abs(change), shop) if shop else format_number(abs(change))
    return ("+" if change > 0 else "−") + size if change else "0"
