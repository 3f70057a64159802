"""Exhaustive search over tiny shops. It reads a shop's fields and shares no code with the engine.

Every order of all operations is tried, pinned ones included, each starting as early as the order allows. Working
time is found by looking at one small step of time after another.
"""

from datetime import datetime, timedelta
from fractions import Fraction
from functools import cache
from itertools import count
from math import gcd

_DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


def exact(value):
    return Fraction(str(value))


def scores(plans):
    return [(exact(plan.makespan), exact(plan.tardiness)) for plan in plans]


def best_objective(shop, weight):
    return min(exact(weight) * makespan + (1 - exact(weight)) * tardiness for makespan, tardiness in front(shop))


@cache
def front(shop):
    """The (makespan, tardiness) that no plan beats, as fractions by rising makespan; empty if there is no plan."""
    points = []
    for makespan, tardiness in sorted({_score(shop, ends) for ends in _all_job_ends(shop)}):
        if not points or tardiness < points[-1][1]:
            points.append((makespan, tardiness))
    return points


def _milli(value):
    return int(exact(value or 0) * 1000)


def _score(shop, ends):
    dated = [(job, end) for job, end in zip(shop.jobs, ends, strict=True) if job.due is not None and end]
    tardiness = sum(exact(job.weight) * max(0, end - _milli(job.due)) for job, end in dated)
    return Fraction(max(ends), 1000), Fraction(tardiness) / 1000


def _all_job_ends(shop):
    run = _timer(shop)
    operations = frozenset((j, m) for j, job in enumerate(shop.jobs) for m, work in enumerate(job.processing) if work)
    # What is left to do, each job's (end, machine) so far, and each machine's end so far
    states = {(operations, ((0, None),) * len(shop.jobs), (0,) * len(shop.machines))}
    for _ in operations:
        states = {
            (left - {(j, m)}, (*jobs[:j], (end, m), *jobs[j + 1 :]), (*machines[:m], end, *machines[m + 1 :]))
            for left, jobs, machines in states
            for j, m in left
            if (end := run(j, m, *jobs[j], machines[m])) is not None
        }
    return {tuple(end for end, _ in jobs) for _, jobs, _ in states}


def _timer(shop):
    """A function for the end of an operation that goes next, or None if that would miss its pin."""
    step = _time_step(shop)

    @cache
    def works(m, at):
        return _is_working(shop, shop.machines[m], at)

    @cache
    def end_from(m, start, work):
        at = start
        while work:
            if works(m, at):
                work -= step
            elif at == start or not shop.machines[m].resumable:
                return None
            at += step
        return at

    @cache
    def run(j, m, job_free, source, machine_free):
        job = shop.jobs[j]
        matrix, work = job.transfer or shop.transfer, _milli(job.processing[m])
        transfer = _milli(matrix[source][m]) if matrix and source is not None else 0
        ready = max(job_free + transfer, machine_free, _milli(job.release))
        if job.pinned and job.pinned[m] is not None:
            return end_from(m, _milli(job.pinned[m]), work) if ready <= _milli(job.pinned[m]) else None
        return next(filter(None, (end_from(m, start, work) for start in count(max(ready, _milli(shop.now)), step))))

    return run


def _time_step(shop):
    times = [shop.now, *(time for row in shop.transfer or () for time in row)]
    for job in shop.jobs:
        times += [job.release, *job.processing, *(job.pinned or ()), *(t for row in job.transfer or () for t in row)]
    for machine in shop.machines:
        times += [machine.available, machine.unavailable, *(edge for stop in machine.stops for edge in stop)]
    thousandths = list(map(_milli, times))
    for shift in (*shop.shifts, *(shift for machine in shop.machines for shift in machine.shifts)):
        edges = (datetime.combine(shop.clock.start, edge) - shop.clock.start for edge in (shift.begin, shift.end))
        thousandths += [span // _thousandth(shop) for span in (timedelta(days=1), *edges)]
    return gcd(*thousandths)


def _thousandth(shop):
    return timedelta(**{f"{shop.clock.unit}s": 1}) / 1000


def _is_working(shop, machine, at):
    available, unavailable = _milli(machine.available), _milli(machine.unavailable)
    if available and at % (available + unavailable) >= available:
        return False
    if any(_milli(begin) <= at < _milli(end) for begin, end in machine.stops):
        return False
    shifts = machine.shifts or shop.shifts
    return not shifts or any(_is_on_shift(shift, shop.clock.start + at * _thousandth(shop)) for shift in shifts)


def _is_on_shift(shift, date):
    today, yesterday = _DAYS[date.weekday()] in shift.days, _DAYS[date.weekday() - 1] in shift.days
    if shift.begin < shift.end:
        return today and shift.begin <= date.time() < shift.end
    return (today and date.time() >= shift.begin) or (yesterday and date.time() < shift.end)
