"""Joins pins that only a detour can join.

The kernels take it that a job can travel straight from each pin to its next. Where that transfer is too slow, free
operations must go between; they are found before the search, and the kernels see them as pinned.
"""

from dataclasses import replace
from itertools import pairwise

from ossp_engine.model.pin_checks import Pin, needs_detour, pins_by_job
from ossp_engine.model.shop import Shop
from ossp_engine.model.working_time import working_times

Gap = tuple[Pin, Pin]


def gaps_to_bridge(shop: Shop) -> list[Gap]:
    if not any(job.pinned for job in shop.jobs):
        return []
    routes = pins_by_job(shop, working_times(shop))
    return [gap for route in routes for gap in pairwise(route) if needs_detour(shop, *gap)]


def shop_around(shop: Shop, gaps: list[Gap]) -> Shop:
    """The jobs with these gaps and the pinned work of the others. All else can wait until after the last pin."""
    whole = {first.job for first, _ in gaps}
    jobs = []
    for index, job in enumerate(shop.jobs):
        pins = job.pinned or (None,) * len(shop.machines)
        pinned_work = tuple(None if pin is None else work for work, pin in zip(job.processing, pins, strict=True))
        jobs.append(job if index in whole else replace(job, processing=pinned_work))
    return replace(shop, jobs=tuple(jobs))
