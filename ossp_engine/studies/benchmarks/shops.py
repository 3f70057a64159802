"""Random shops that use every rule."""

from dataclasses import replace
from datetime import datetime, time
from random import Random

from ossp_engine.model.clock import DAYS, Clock, Shift
from ossp_engine.model.shop import Job, Machine, Shop
from ossp_engine.studies.generator import random_shop

MONDAY_MORNING = Clock(datetime(2027, 1, 4, 6), "minute")
_TWO_SHIFTS = (Shift(DAYS[:5], time(6), time(14)), Shift(DAYS[:5], time(14, 30), time(22)))
_ELAPSED_PER_WORKED = 168 / 77.5
_FIRST_SHIFT = 480


def shop_with_calendar(jobs: int, machines: int, seed: int = 1) -> Shop:
    """The paper's times in minutes on two shifts, with stops, pauses, releases, weights and a pin a machine."""
    plain, uniform = random_shop(jobs, machines, seed, whole=True), Random(seed).random
    loads = [sum(job.processing[machine] or 0 for job in plain.jobs) for machine in range(machines)]
    span = max(loads) * _ELAPSED_PER_WORKED

    def new_machine(index: int) -> Machine:
        stop = _FIRST_SHIFT + int(uniform() * span)
        return Machine(plain.machines[index].name, stops=((stop, stop + 120),), resumable=index % 3 == 0)

    def new_job(index: int, job: Job) -> Job:
        pins = tuple(int(uniform() * 300) if machine == index else None for machine in range(machines))
        release = int(uniform() * span / 2) if index >= machines and uniform() < 0.3 else 0
        due = release + int(sum(filter(None, job.processing)) + uniform() * span * 0.7)
        return replace(job, pinned=pins, release=release, due=due, weight=1 + int(uniform() ** 3 * 4))

    return Shop(
        tuple(map(new_machine, range(machines))),
        tuple(new_job(index, job) for index, job in enumerate(plain.jobs)),
        name=f"Calendar {jobs}x{machines}-{seed}",
        clock=MONDAY_MORNING,
        shifts=_TWO_SHIFTS,
    )
