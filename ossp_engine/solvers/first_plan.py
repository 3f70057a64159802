"""A valid plan in plain Python, for the time in which the kernels are still being compiled."""

from collections import deque
from itertools import groupby
from math import inf

from ossp_engine.model.checker import check
from ossp_engine.model.deadlines import Deadlines, deadlines_of
from ossp_engine.model.placement import Timetable
from ossp_engine.model.plan import Plan
from ossp_engine.model.shop import Shop
from ossp_engine.model.tasks import pins_of, task_ranges
from ossp_engine.model.working_time import FOREVER

_LEAD_FACTORS = (1, FOREVER)  # how many times its own length a job begins before its deadline, at the least
# A task looks for a gap among so many of its machine's last tasks. All of them would take too long in a large shop.
_MOST_LOOK_BACK, _LOOKS_IN_ALL = 50, 30_000


def first_plan(shop: Shop) -> Plan | None:
    """Jobs in order of due date, each task where it ends soonest. None if pins leave no such simple plan."""
    table = by_deadline(shop, deadlines) if (deadlines := deadlines_of(shop)) else Timetable(shop, pins_of(shop))
    if table is None:
        return None
    tasks, ranges = table.tasks, task_ranges(shop)
    look_back = max(2, min(_MOST_LOOK_BACK, _LOOKS_IN_ALL // max(1, len(tasks))))
    recent = [deque([0], look_back) for _ in shop.machines]
    for job in sorted(range(len(shop.jobs)), key=lambda job: inf if (due := shop.jobs[job].due) is None else due):
        left, ready = [task for task in ranges[job] if task not in table.slots], 0
        while left:
            step = min((tasks[task].step or 0 for task in left if tasks[task].step is not None), default=None)
            _, task = min(
                (recent[machine][0], task)
                for task in left
                if tasks[task].step in (None, step)
                for machine in tasks[task].modes
            )
            left.remove(task)
            slots = (table.first_fit(task, max(ready, recent[machine][0]), machine) for machine in tasks[task].modes)
            if (slot := min(filter(None, slots), key=lambda slot: slot.end, default=None)) is None:
                return None
            table.put(slot)
            recent[slot.machine].append(slot.end)
            ready = slot.end
    return None if check(plan := table.plan()) else plan


def by_deadline(shop: Shop, deadlines: Deadlines) -> Timetable | None:
    """The pins, and the work that has a deadline. None if no simple way to place it is found."""
    return next(filter(None, (_by_deadline(shop, deadlines, factor) for factor in _LEAD_FACTORS)), None)


def _by_deadline(shop: Shop, deadlines: Deadlines, lead_factor: int) -> Timetable | None:
    """The most urgent first, and none much sooner than it must be, as other work may be waiting. None if that fails."""
    table = Timetable(shop, pins_of(shop))
    tasks, latest = table.tasks, {task: pin.start for task, pin in deadlines.before_pins.items()}
    for task in deadlines.in_overtime:
        ends = max(
            calendar.overtime[-1][1] for machine in tasks[task].modes if (calendar := table.calendars[machine]).overtime
        )
        for other, item in enumerate(tasks):
            if other == task or (
                item.job == tasks[task].job and item.precedes(tasks[task]) and other not in table.slots
            ):
                latest[other] = min(ends, latest.get(other, FOREVER))
    ordered = sorted(latest, key=lambda task: (latest[task], tasks[task].job, tasks[task].step or 0))
    for (deadline, _), group in groupby(ordered, lambda task: (latest[task], tasks[task].job)):
        own = list(group)
        lead = sum(min(tasks[task].modes.values()) + tasks[task].wait for task in own) * lead_factor
        while not _place_all(table, own, max(0, deadline - lead)):
            if lead >= deadline:
                return None
            lead *= 2
    return None if any(table.gaps()) else table


def _place_all(table: Timetable, tasks: list[int], ready: int) -> bool:
    """Each where it ends soonest, or else none."""
    for done, task in enumerate(tasks):
        if not (slot := table.best_fit(task, ready)):
            for placed in tasks[:done]:
                table.remove(placed)
            return False
        table.put(slot)
    return True
