from collections import Counter
from dataclasses import replace
from datetime import datetime, time
from random import Random

import pytest

from ossp_engine import Clock, Job, Machine, Plan, Shift, Shop, check, solve
from ossp_engine.model.clock import DAYS
from ossp_engine.model.placement import Cause, Timetable
from ossp_engine.model.tasks import tasks_of
from ossp_engine.replanning.delays import Delays, is_late_even_alone
from tests.oracle import _is_working, _milli, _time_step, front
from tests.strategies import random_routed_shop, random_shop


def loosened(plan, random):
    """The plan with some operations put off, so that it has slack."""
    step = _time_step(plan.shop) / 1000
    for _ in range(30):
        start = [list(row) for row in plan.start]
        job, machine, at, _ = random.choice([operation for route in plan.routes for operation in route])
        start[job][machine] = round(at + random.randint(1, 9) * step, 3)
        if not check(later := Plan.from_starts(plan.shop, start)):
            plan = later
    return plan


def split_tick_by_tick(plan, index):
    shop, job, step, parts = plan.shop, plan.shop.jobs[index], _time_step(plan.shop), Counter()
    matrix, source, left = job.transfer or shop.transfer, None, 0
    for _, m, start, end in plan.routes[index]:
        machine, work = shop.machines[m], _milli(job.processing[m])
        arrives = left + (_milli(matrix[source][m]) if matrix and source is not None else 0)
        is_pinned = bool(job.pinned) and job.pinned[m] is not None
        others = [operation for route in plan.routes for operation in route if operation.machine == m]
        taken = {at for o in others if o.job != index for at in range(_milli(o.start), _milli(o.end), step)}
        for at in range(left, _milli(end), step):
            # The steps that it would hold if it began within this one
            held, done = [], 0
            while done <= work:
                held.append(at + len(held) * step)
                done += step * (not machine.resumable or _is_working(shop, machine, held[-1]))
            is_stopped = not _is_working(shop, machine, at)
            is_cut = not machine.resumable and not all(_is_working(shop, machine, moment) for moment in held)
            reasons = [
                (at >= _milli(start), Cause.STOP if is_stopped else Cause.PROCESSING),
                (at < arrives, Cause.TRANSFER),
                (at < _milli(job.release), Cause.RELEASE),
                (at < _milli(shop.now) and not is_pinned, Cause.NOW),
                (is_stopped or (is_cut and at not in taken), Cause.STOP),
                (taken.intersection(held), Cause.BUSY),
                (True, Cause.PIN if is_pinned else Cause.SLACK),
            ]
            parts[next(cause for applies, cause in reasons if applies)] += step
        source, left = m, _milli(end)
    return parts


@pytest.mark.parametrize("seed", range(40))
def test_splits_and_chains_agree_with_a_count_of_every_tick(seed):
    shop = random_shop(seed, (4, 3))
    plan = loosened(solve(shop, weight=0.5, iterations=1).plan, Random(seed))
    delays, step = Delays(plan), _time_step(shop)
    for job, route in enumerate(plan.routes):
        split, expected = Counter(delays.split(job)), split_tick_by_tick(plan, job)
        assert all(time > 0 for time in split.values())
        split[Cause.STOP] += split.pop(Cause.CLOSED, 0)
        del expected[Cause.RELEASE]
        assert split == expected
        assert split.total() == (_milli(route[-1].end) - _milli(shop.jobs[job].release) if route else 0)
        for link in delays.chain(job):
            start = [list(row) for row in plan.start]
            task = tasks_of(shop)[link.slot.task]
            start[task.job][task.position] = (
                link.ready if link.cause == Cause.SLACK else link.slot.start - step
            ) / 1000
            assert bool(check(Plan.from_starts(shop, start))) == (link.cause != Cause.SLACK)


@pytest.mark.parametrize("seed", range(40))
def test_late_even_alone_agrees_with_exhaustive_search(seed):
    shop = random_shop(seed, (1, 4))
    [(soonest, _)] = front(shop)
    for due, is_late in (float(soonest), False), (round(float(soonest) - 0.001, 3), True):
        assert is_late_even_alone(replace(shop, jobs=[replace(shop.jobs[0], due=due)]), 0) == is_late


def test_a_short_cycle_over_a_long_wait_is_counted_without_listing_it():
    shop = Shop([Machine("M", available=2, unavailable=1)], [Job("J", [1])])
    third = 10**9 * 1000
    split = Delays(Plan.from_starts(shop, [[3 * 10**9]])).split(0)
    assert split == {Cause.PROCESSING: 1000, Cause.STOP: 2 * third, Cause.SLACK: third}


def test_a_changeover_that_counts_from_now_is_not_blamed_on_earlier_work():
    jobs = [Job("A", (2,), family="red", pinned=(0,)), Job("B", (2,), family="blue")]
    plan = Plan.from_starts(Shop([Machine("Booth", changeover=3)], jobs, now=10), [(0,), (13,)])
    assert [(link.cause, link.after) for link in Delays(plan).chain(1)] == [(Cause.CHANGEOVER, None)]


@pytest.mark.parametrize("seed", range(40))
def test_with_routings_the_parts_add_up_and_each_link_is_binding(seed):
    shop = random_routed_shop(seed, (4, 3), has_deadlines=False)
    plan = solve(shop, weight=0.5, iterations=1).plan
    delays, assigned, step = Delays(plan), Timetable.of(plan).assignments(), _time_step(shop)
    for job, end in enumerate(plan.job_ends):
        assert sum(delays.split(job).values()) == max(0, _milli(end) - delays.begin(job))
        assert all(time > 0 for time in delays.split(job).values())
        for slot, cause, ready, _ in delays.chain(job):
            sooner = ready if cause == Cause.SLACK else slot.start - step
            moved = Timetable(shop, assigned | {slot.task: (sooner, slot.machine)}).plan()
            assert cause == Cause.HISTORY or bool(check(moved)) == (cause != Cause.SLACK)


@pytest.mark.parametrize("seed", range(40))
def test_late_even_alone_is_never_claimed_of_a_routing_that_can_be_on_time(seed):
    shop = random_routed_shop(seed, (1, 3), has_deadlines=False)
    [(soonest, _)] = front(replace(shop, jobs=[replace(shop.jobs[0], due=None)]))
    assert not is_late_even_alone(replace(shop, jobs=[replace(shop.jobs[0], due=float(soonest))]), 0)


def test_a_night_and_a_holiday_are_closed_time_and_a_breakdown_is_a_stop():
    holiday, breakdown = (1440, 2880), (2880, 2910)
    machines = [Machine("Saw", stops=[holiday, breakdown]), Machine("Drill", stops=[holiday])]
    shifts, clock = [Shift(DAYS[:5], time(6), time(14))], Clock(datetime(2027, 1, 4, 6))
    shop = Shop(machines, [Job("A", (60, None), release=450)], clock=clock, shifts=shifts)
    split = Delays(Plan.from_starts(shop, [(2910, None)])).split(0)
    assert split == {Cause.PROCESSING: 60_000, Cause.CLOSED: (2880 - 450) * 1000, Cause.STOP: 30_000}
