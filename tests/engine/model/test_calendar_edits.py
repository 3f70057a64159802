from dataclasses import replace
from datetime import datetime

from ossp_engine import Job, Machine, Shop
from ossp_engine.model.calendar_edits import SHIFT_PRESETS, add_stop, remove_clock, set_clock
from ossp_engine.model.clock import Clock

SIX, EIGHT = datetime(2027, 3, 1, 6), datetime(2027, 3, 1, 8)
SHOP = Shop(
    [Machine("M", available=240, unavailable=30, stops=[(60, 180)]), Machine("N")],
    [Job("A", (90, None), due=600, release=30, weight=3, pinned=(300, None)), Job("B", (15, 45))],
    transfer=((0, 6), (12, 0)),
    clock=Clock(SIX),
    now=60,
)


def test_a_new_start_and_unit_keep_dates_and_lengths():
    shop, is_rounded = set_clock(SHOP, Clock(EIGHT, "hour"))
    assert not is_rounded
    assert shop == Shop(
        [Machine("M", available=4, unavailable=0.5, stops=[(-1, 1)]), Machine("N")],
        [Job("A", (1.5, None), due=8, release=-1.5, weight=3, pinned=(3, None)), Job("B", (0.25, 0.75))],
        transfer=((0, 0.1), (0.2, 0)),
        clock=Clock(EIGHT, "hour"),
    )


def test_numbers_can_be_kept_instead():
    clock = Clock(EIGHT, "hour")
    assert set_clock(SHOP, clock, keeps_dates=False, converts=False) == (replace(SHOP, clock=clock), False)
    job = set_clock(SHOP, clock, converts=False)[0].jobs[0]
    assert (job.processing, job.due) == ((90, None), 8)


def test_rounding_is_told_and_loses_no_work():
    shop, is_rounded = set_clock(Shop([Machine("M")], [Job("A", (1,))], clock=Clock(SIX, "second")), Clock(SIX, "hour"))
    assert (shop.jobs[0].processing, is_rounded) == ((0.001,), True)


def test_without_a_clock_nothing_lies_before_time_0():
    late = set_clock(add_stop(replace(SHOP, shifts=SHIFT_PRESETS["Two shifts"]), [1], 0, 30), Clock(EIGHT))[0]
    shop = remove_clock(late)
    assert (shop.clock, shop.shifts, shop.jobs[0].release) == (None, (), 0)
    assert [machine.stops for machine in shop.machines] == [((0, 60),), ()]
