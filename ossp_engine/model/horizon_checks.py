"""Refuses a shop in which doing one operation at a time could outrun the arithmetic or the calendar."""

from collections.abc import Iterator

from ossp_engine.model import limits
from ossp_engine.model.clock import SECONDS_PER_UNIT
from ossp_engine.model.problems import Problem
from ossp_engine.model.recurrence import waits_for_room, working_share
from ossp_engine.model.shop import Shop
from ossp_engine.model.units import TICKS_PER_UNIT, to_ticks
from ossp_engine.model.working_time import WorkingTime

_SECONDS_PER_YEAR = 365 * 24 * 3600


def horizon_problems(shop: Shop, calendars: tuple[WorkingTime, ...]) -> Iterator[Problem]:
    limit, what = limits.MAX_HORIZON, f"{limits.MAX_HORIZON:,} time units"
    if shop.clock:
        limit = min(limit, limits.MAX_HORIZON_YEARS * _SECONDS_PER_YEAR // SECONDS_PER_UNIT[shop.clock.unit])
        what = f"{limits.MAX_HORIZON_YEARS:,} years"
    horizon = 0.0
    for index, column in enumerate(zip(*(job.processing for job in shop.jobs), strict=True)):
        calendar, name, works = calendars[index], shop.machines[index].name, list(filter(None, column))
        if not works or not calendar.longest_span:
            continue
        # An operation that just misses a shift can waste as much of it as it needs.
        horizon += sum(works) / working_share(calendar) * (2 if calendar.week else 1)
        if horizon > limit:
            message = f"With the work and the stops of {name}, a plan could last over {what}."
            yield Problem(message, "name", machine=index)
            return
        horizon += _waiting(calendar, works)
        if horizon > limit:
            message = f"{name}: maintenance and shifts leave room for work so seldom that a plan may last over {what}."
            yield Problem(message, "available", machine=index)
            return


def _waiting(calendar: WorkingTime, works: list[float]) -> float:
    """The longest wait for cycle and shifts to meet, and the mean wait of each operation that takes weeks."""
    if not (calendar.period and calendar.week):
        return 0
    longest = total = 0.0
    for work in filter(calendar.can_ever_do, sorted(map(to_ticks, works), reverse=True)):
        waits = waits_for_room(calendar, work)
        longest = max(longest, waits.longest)
        if waits.mean <= calendar.week:
            break
        total += waits.mean
    return (longest + total) / TICKS_PER_UNIT
