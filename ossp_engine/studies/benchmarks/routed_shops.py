"""Random shops with routings: the kinds that the literature tests on, and a working week with most rules at once.

The same arguments give the same shop.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import time
from random import Random

from ossp_engine.model.clock import DAYS, MINUTES_PER_DAY, Shift
from ossp_engine.model.operation import Operation
from ossp_engine.model.problems import InputError
from ossp_engine.model.shop import Job, Machine, Shop
from ossp_engine.model.validation import shape_problems
from ossp_engine.studies.benchmarks.shops import MONDAY_MORNING
from ossp_engine.studies.generator import JOBS, MACHINES, require_operations

_TWO_SHIFTS = (Shift(DAYS[:5], time(6), time(14)), Shift(DAYS[:5], time(14), time(22)))
_WORKING_DAY = 960
_SLOWER = 1.3


class _Draws:
    """Built on the one method of `Random` whose sequence Python keeps from version to version."""

    def __init__(self, seed: int) -> None:
        self.share = Random(seed).random

    def between(self, low: int, high: int) -> int:
        return low + int(self.share() * (high - low + 1))

    def shuffled(self, items: Sequence[int]) -> list[int]:
        return sorted(items, key=lambda _: self.share())


def job_shop(jobs: int, machines: int, seed: int = 1) -> Shop:
    """Each job visits every machine once, in a random order, for a time from 1 to 99."""
    require_operations(JOBS.checked("jobs", jobs), MACHINES.checked("machines", machines))
    draw = _Draws(seed)

    def routing() -> tuple[Operation, ...]:
        visits = enumerate(draw.shuffled(range(machines)), 1)
        return tuple(Operation({f"M{machine + 1}": draw.between(1, 99)}, step=step) for step, machine in visits)

    return Shop(
        tuple(Machine(f"M{index + 1}") for index in range(machines)),
        tuple(Job(f"J{index + 1}", operations=routing()) for index in range(jobs)),
        name=f"Job shop {jobs}x{machines}-{seed}",
    )


def flexible_shop(jobs: int, machines: int, seed: int = 1) -> Shop:
    """A job shop in which up to three more machines can do an operation, each in 70% to 150% of its time."""
    shop, draw = job_shop(jobs, machines, seed), _Draws(seed + 2**32)

    def with_choices(operation: Operation) -> Operation:
        usual = _work(operation)
        others = [shop.machines[draw.between(0, machines - 1)].name for _ in range(draw.between(0, 3))]
        times = {name: round(usual * (0.7 + 0.8 * draw.share())) for name in others}
        return replace(operation, on={**times, **operation.on})

    changed = (replace(job, operations=tuple(map(with_choices, job.operations or ()))) for job in shop.jobs)
    return replace(shop, jobs=tuple(changed), name=f"Flexible {jobs}x{machines}-{seed}")


def group_shop(jobs: int, machines: int, seed: int = 1) -> Shop:
    """A job shop in which each run of three operations shares a step."""
    shop = job_shop(jobs, machines, seed)

    def grouped(job: Job) -> Job:
        operations = (replace(item, step=1 + index // 3) for index, item in enumerate(job.operations or ()))
        return replace(job, operations=tuple(operations))

    return replace(shop, jobs=tuple(map(grouped, shop.jobs)), name=f"Group shop {jobs}x{machines}-{seed}")


def tardiness_shop(jobs: int, machines: int, seed: int = 1) -> Shop:
    """A job shop in which 20%, 60% and 20% of the jobs weigh 4, 2 and 1, and each is due at 1.3 times its work."""
    shop = job_shop(jobs, machines, seed)

    def dated(index: int, job: Job) -> Job:
        weight = 4 if 5 * index < jobs else 2 if 5 * index < 4 * jobs else 1
        return replace(job, due=sum(map(_work, job.operations or ())) * 13 // 10, weight=weight)

    changed = (dated(index, job) for index, job in enumerate(shop.jobs))
    return replace(shop, jobs=tuple(changed), name=f"Tardiness {jobs}x{machines}-{seed}")


def week_shop(jobs: int, centres: int, seed: int = 1) -> Shop:
    """Each job goes from the first work centre to the last, through some of the others in any order.

    Releases, due dates and stops are spread over the time that the busiest centre needs, so more jobs take more weeks.
    """
    JOBS.checked("jobs", jobs)
    if not 3 <= centres <= MACHINES.high // 3:
        raise InputError(f"A week needs from 3 to {MACHINES.high // 3:g} work centres.")
    draw = _Draws(seed)
    sizes = [draw.between(1, 3) for _ in range(centres)]
    has_slower_twin = [size > 1 and draw.share() < 0.5 for size in sizes]
    families = [f"F{index + 1}" for index in range(min(20, 2 + round(jobs**0.5 * 0.7)))]
    loads = [0.0] * centres

    def operation(centre: int, step: int) -> Operation:
        work = draw.between(8, 45 if step != 20 else 70) * sizes[centre]
        loads[centre] += work / sizes[centre]
        twin = {f"C{centre + 1}-2": round(work * _SLOWER)} if has_slower_twin[centre] else {}
        wait = 30 * draw.between(1, 8) if step == 20 and draw.share() < 0.1 else 0
        return Operation({f"C{centre + 1}": work, **twin}, step=step, wait=wait)

    def routing() -> tuple[Operation, ...]:
        middle = draw.shuffled(range(1, centres - 1))
        middle = middle[: draw.between((len(middle) + 2) // 3, (3 * len(middle) + 3) // 4)]
        return operation(0, 10), *(operation(centre, 20) for centre in middle), operation(centres - 1, 30)

    routings = [routing() for _ in range(jobs)]
    load = max(loads)

    def job(index: int, operations: tuple[Operation, ...]) -> Job:
        release = load / 4 * draw.share() if draw.share() < 0.3 else 0
        due = release + 1.2 * sum(map(_work, operations)) + load * draw.share()
        family, weight = families[draw.between(0, len(families) - 1)], max(1, draw.between(-1, 3))
        return Job(
            f"J{index + 1}",
            operations=operations,
            family=family,
            weight=weight,
            release=_elapsed(release),
            due=_elapsed(due),
        )

    machines = [item for centre, size in enumerate(sizes) for item in _work_centre(centre, size, families, load, draw)]
    places = [(draw.between(0, 4), draw.between(0, 4)) for _ in machines]
    transfer = tuple(
        tuple(0 if source == target else 2 + abs(x - u) + abs(y - v) for target, (u, v) in enumerate(places))
        for source, (x, y) in enumerate(places)
    )
    shop = Shop(
        tuple(machines),
        tuple(job(index, operations) for index, operations in enumerate(routings)),
        name=f"Week {jobs}x{centres}-{seed}",
        transfer=transfer,
        clock=MONDAY_MORNING,
        shifts=_TWO_SHIFTS,
    )
    if problems := shape_problems(shop):
        raise InputError(problems[0].message)
    return shop


def _work_centre(index: int, size: int, families: list[str], load: float, draw: _Draws) -> list[Machine]:
    """Every third centre has changeovers, and about one machine in five a stop of two hours."""
    changes_over = index % 3 == 1
    times = {a: {b: 5 * draw.between(3, 9) for b in families if b != a} for a in families if changes_over}

    def machine(number: int) -> Machine:
        stop = _elapsed(load * draw.share())
        return Machine(
            f"C{index + 1}-{number}",
            group=f"C{index + 1}",
            stops=((stop, stop + 120),) if draw.share() < 0.2 else (),
            changeovers=times,
            set_up_for=families[draw.between(0, len(families) - 1)] if changes_over else None,
        )

    return [machine(number) for number in range(1, size + 1)]


def _work(operation: Operation) -> int:
    return int(min(filter(None, operation.on.values())))


def _elapsed(worked: float) -> int:
    """The minute by which the two shifts have worked for so many."""
    days, rest = divmod(int(worked), _WORKING_DAY)
    return (days // 5 * 7 + days % 5) * MINUTES_PER_DAY + rest
