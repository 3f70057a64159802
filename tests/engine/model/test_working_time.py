"""WorkingTime against a list that says, hour by hour, whether the machine works."""

import random
from datetime import datetime, time, timedelta
from itertools import groupby

import pytest

from ossp_engine import Clock, Machine, Shift, Shop
from ossp_engine.model.clock import DAYS
from ossp_engine.model.units import TICKS_PER_UNIT
from ossp_engine.model.working_time import WorkingTime

# Many times the longest span after which a cycle of up to 13 hours and the week repeat together.
HOURS = 168 * 13 * 3


def random_shop(rng):
    shifts = [
        Shift(rng.sample(DAYS, rng.randint(1, 7)), time(rng.randrange(24)), time(rng.randrange(24)))
        for _ in range(rng.randrange(3))
    ]
    machine = Machine(
        "M",
        available=rng.randint(1, 9),
        unavailable=rng.randrange(5),
        stops=[(at, at + rng.randint(1, 30)) for at in rng.sample(range(-10, 200), rng.randrange(4))],
        resumable=rng.random() < 0.5,
    )
    return Shop(
        [machine], [], shifts=shifts, clock=Clock(datetime(2027, 3, rng.randint(1, 28), rng.randrange(24)), "hour")
    )


def on_shift(shift, date):
    today, yesterday = DAYS[date.weekday()] in shift.days, DAYS[date.weekday() - 1] in shift.days
    if shift.begin < shift.end:
        return today and shift.begin <= date.time() < shift.end
    return (today and date.time() >= shift.begin) or (yesterday and date.time() < shift.end)


def works(shop, hour):
    machine, date = shop.machines[0], shop.clock.start + timedelta(hours=hour)
    return (
        hour % (machine.available + machine.unavailable) < machine.available
        and not any(begin <= hour < end for begin, end in machine.stops)
        and (not shop.shifts or any(on_shift(shift, date) for shift in shop.shifts))
    )


@pytest.mark.parametrize("seed", range(60))
def test_agrees_with_brute_force(seed):
    rng = random.Random(seed)
    shop = random_shop(rng)
    calendar = WorkingTime.of(shop, shop.machines[0]).in_grains(TICKS_PER_UNIT)
    working = [works(shop, hour) for hour in range(HOURS)]
    longest = max((len(list(span)) for is_open, span in groupby(working[300:]) if is_open), default=0)
    assert min(calendar.longest_span, 200) == min(longest, 200)
    for _ in range(20):
        ready, work, until = rng.randrange(400), rng.randint(1, 12), rng.randrange(400, 600)
        hours = range(ready, until)
        assert [at for span in calendar.spans(ready, until) for at in range(*span)] == [h for h in hours if working[h]]
        stopped = [at for span in calendar.breaks(ready, until) for at in range(*span)]
        assert stopped == [hour for hour in hours if not working[hour]]
        assert calendar.worked(ready, until) == sum(working[ready:until])
        unbroken = 1 if calendar.resumable else work
        assert calendar.allows(ready, work) == all(working[ready : ready + unbroken])
        assert calendar.can_ever_do(work) == (unbroken <= longest)
        if unbroken <= longest:
            start = next(at for at in range(ready, HOURS) if all(working[at : at + unbroken]))
            assert calendar.earliest_start(ready, work) == start
            end = calendar.finish(start, work)
            assert working[end - 1]
            assert sum(working[start:end]) == work
