"""Random shops that pass validation, for property tests.

Hypothesis draws only a seed: left to draw each number, it mostly makes shops in which no two rules meet.
"""

from dataclasses import replace
from datetime import datetime, time
from random import Random

from hypothesis import strategies as st

from ossp_engine import Actual, Clock, Job, Machine, Operation, Pin, Shift, Shop
from ossp_engine.model.clock import DAYS
from ossp_engine.model.deadlines import deadlines_of
from ossp_engine.model.rounding import with_lengths, with_moments
from ossp_engine.model.shop import count_operations
from ossp_engine.model.tasks import tasks_of
from ossp_engine.model.validation import find_problems

_seeds = st.integers(0, 2**32)
_TINY_SIZES = ((1, 4), (2, 2), (2, 3), (2, 3), (3, 2), (3, 2), (4, 2), (3, 3), (2, 4), (5, 1))
_MOST_TINY_OPERATIONS = 7

weights = st.sampled_from([0.5, 0, 1, 0.25, 0.9, 0.3333, 1 / 3, 1e-7, 1e-30, 1 - 1e-16])


def paper_shops():
    """Small enough for exhaustive search, with only the paper's rules."""
    return _seeds.map(lambda seed: random_shop(seed, all_rules=False))


def mixed_shops():
    """Small enough for exhaustive search, mixing all rules of an open shop."""
    return _seeds.map(random_shop)


def tiny_shops():
    return paper_shops() | mixed_shops()


def larger_shops():
    """Up to 8 jobs by 5 machines, mixing all rules of an open shop."""
    return st.builds(random_shop, _seeds, st.tuples(st.integers(3, 8), st.integers(2, 5)))


def routed_shops():
    """Small enough for exhaustive search, mixing all ten rules. Pins and overtime may leave them without a plan."""
    return _seeds.map(random_routed_shop)


def deadline_shops():
    """The same, with work that must be done before a pin or within overtime."""
    return _seeds.map(random_deadline_shop)


def larger_routed_shops():
    """Up to 8 jobs of up to 5 operations, mixing all ten rules. Each has a plan, whatever the order of its work."""
    sizes = st.tuples(st.integers(3, 8), st.integers(2, 5))
    return st.builds(lambda seed, size: random_routed_shop(seed, size, has_deadlines=False), _seeds, sizes)


def detour_shops():
    """Tiny shops whose first job has two pins that only a detour joins. Other pins may leave them without a plan."""
    return _seeds.map(lambda seed: _first_valid(_detour_shop, Random(seed)))


def random_shop(seed, size=None, *, all_rules=True):
    """A shop of `size` (jobs, machines), or else a tiny one."""
    random = Random(seed)
    shop = _first_valid(lambda random: _unpinned_shop(random, size, all_rules), random)
    if all_rules and random.random() < 0.5:
        for _ in range(2 * len(shop.jobs)):
            job, machine = random.randrange(len(shop.jobs)), random.randrange(len(shop.machines))
            pinned = _with_pin(shop, job, machine, random.randint(0, 6 * len(shop.jobs)))
            shop = pinned if _is_valid(pinned) and not deadlines_of(pinned) else shop
    return _scaled(shop, random.choice([1, 1, 0.1, 0.007, 2.5]))


def random_routed_shop(seed, size=None, *, has_deadlines=True):
    """Changeovers need not obey the triangle inequality, and the machines of a group differ in all else."""
    random = Random(seed)

    def is_wanted(shop):
        return _is_valid(shop) and (has_deadlines or not deadlines_of(shop))

    while not is_wanted(shop := _unpinned_routed_shop(random, size)):
        pass
    for _ in range(random.choice([0, 0, 1, 3]) * len(shop.jobs)):
        j = random.randrange(len(shop.jobs))
        at, m = random.randint(0, 8 * len(shop.jobs)), random.randrange(len(shop.machines))
        if operations := list(shop.jobs[j].operations or ()):
            index = random.randrange(len(operations))
            operations[index] = replace(operations[index], pinned=Pin(shop.machines[m].name, at))
            pinned = replace(
                shop, jobs=[*shop.jobs[:j], replace(shop.jobs[j], operations=operations), *shop.jobs[j + 1 :]]
            )
        else:
            pinned = _with_pin(shop, j, m, at)
        shop = pinned if is_wanted(pinned) else shop
    return _scaled(shop, random.choice([1, 1, 0.1, 2.5]))


def unstopped_shop(seed, size=None):
    """A routed shop with open work and no pins, whose machines never stop."""
    random = Random(seed)
    while True:
        shop = _unpinned_routed_shop(random, size)
        always = {"available": None, "unavailable": None, "shifts": (), "stops": (), "overtime": ()}
        shop = replace(shop, shifts=(), machines=[replace(machine, **always) for machine in shop.machines])
        if _is_valid(shop) and not all(task.actual for task in tasks_of(shop)):
            return shop


def random_deadline_shop(seed):
    random = Random(seed)
    while not deadlines_of(shop := random_routed_shop(random.random())):
        pass
    return shop


def _unpinned_routed_shop(random, size):
    base = _unpinned_shop(
        random, size or random.choice([(1, 3), (2, 2), (2, 3), (3, 2), (3, 3), (4, 1)]), all_rules=True
    )
    families, rates = ["", "a", "b", "c"], {rule: random.choice([0, 0.3, 0.7]) for rule in "scgwho"}

    def sometimes(rule, value, otherwise=None):
        return value if random.random() < rates[rule] else otherwise

    def machine(item):
        listed = {a: {b: random.choice([0, 1, 2, 9]) for b in random.sample(families, 2)} for a in families}
        at = random.randint(0, 20)
        return replace(
            item,
            group=sometimes("g", "G", ""),
            overtime=sometimes("o", [(at, at + random.randint(1, 12))], ()) if item.shifts or base.shifts else (),
            changeover=sometimes("c", random.randint(1, 4), 0),
            changeovers=sometimes("c", listed, {}),
            set_up_for=sometimes("c", random.choice(families)),
        )

    machines = list(map(machine, base.machines))
    names = [item.name for item in machines]
    places = names + ["G"] * 2 * any(item.group for item in machines)

    def actual(name):
        start = random.randint(-8 if base.clock else 0, 6)
        fact = Actual(start=start, end=start + random.randint(0, 5), machine=name)
        return sometimes("h", fact) if random.random() < 0.4 else None

    def operation():
        return Operation(
            {name: random.randint(1, 7) for name in random.sample(places, min(len(places), sometimes("g", 2, 1)))},
            step=sometimes("s", random.randint(1, 3)) or sometimes("s", 2),
            family=random.choice([None, None, *families]),
            wait=sometimes("w", random.randint(1, 6), 0),
            actual=actual(random.choice(names)),
        )

    def job(item):
        item = replace(item, family=random.choice(families))
        if random.random() < 0.25:
            return replace(item, actual=[actual("") if time else None for time in item.processing])
        count = random.randint(1, 5) if size else random.randint(1, 6 // len(base.jobs))
        return replace(item, processing=None, operations=[operation() for _ in range(count)])

    shop = replace(base, machines=machines, jobs=list(map(job, base.jobs)))
    return shop if size or count_operations(shop) <= 6 else replace(shop, jobs=shop.jobs[:-1])


def busy_shop(jobs, machines, seed=0):
    """The paper's kind of shop, with due dates so tight that from about 10 by 4 no test has time for a proof."""
    random = Random(seed)
    rows = [[random.randint(1, 99) for _ in range(machines)] for _ in range(jobs)]
    return Shop(
        [Machine(f"M{m + 1}", available=random.randint(100, 200), unavailable=20) for m in range(machines)],
        [Job(f"J{j + 1}", row, due=sum(row)) for j, row in enumerate(rows)],
        transfer=[[random.randint(1, 20) * (i != h) for h in range(machines)] for i in range(machines)],
    )


def _is_valid(shop):
    return not any(problem.is_error for problem in find_problems(shop))


def _first_valid(make, random):
    while not _is_valid(shop := make(random)):
        pass
    return shop


def _unpinned_shop(random, size, all_rules):
    jobs, machines = size or random.choice(_TINY_SIZES)
    cells = [(j, m) for j in range(jobs) for m in range(machines) if random.random() < 0.9]
    visits = set(cells if size else random.sample(cells, min(len(cells), _MOST_TINY_OPERATIONS)))
    longest, has_cycles = random.choice([3, 6, 9]), random.random() < 0.7
    has_clock = all_rules and random.random() < 0.3

    def sometimes(chance, value, otherwise=None):
        return value if random.random() < chance else otherwise

    def rarely(value, otherwise):
        return sometimes(0.35 * all_rules, value, otherwise)

    def matrix():
        times = random.choice([(0, 1, 2, 3), (0, 1, 2, 3), (0, 0, 1, 15)])
        return [[random.choice(times) * (i != h) for h in range(machines)] for i in range(machines)]

    def shifts():
        days = [random.sample(DAYS, random.randint(3, 7)) for _ in range(random.randint(0, 2) * has_clock)]
        return [Shift(some, time(random.randrange(24)), time(random.randrange(24))) for some in days]

    def machine(name):
        resumable = rarely(True, False)
        cycle = {"available": random.randint(1 if resumable else longest, 13), "unavailable": random.randint(1, 5)}
        stops = [(at, at + random.randint(1, 6)) for at in random.sample(range(25), random.randint(1, 3))]
        rules = sometimes(0.7 * has_cycles, cycle, {})
        return Machine(name, **rules, stops=rarely(stops, ()), shifts=rarely(shifts(), ()), resumable=resumable)

    def job(j):
        return Job(
            f"J{j + 1}",
            [random.randint(1, longest) if (j, m) in visits else random.choice([0, None]) for m in range(machines)],
            due=sometimes(0.85, random.randint(0, longest * (jobs + machines) // 2)),
            release=rarely(random.randint(1, 12), 0),
            weight=rarely(random.choice([0, 0.5, 2, 3, 1.001]), 1),
            transfer=sometimes(0.3, matrix()),
        )

    return Shop(
        [machine(f"M{m + 1}") for m in range(machines)],
        [job(j) for j in range(jobs)],
        transfer=sometimes(0.6, matrix()),
        clock=Clock(datetime(2027, 3, random.randint(22, 28), random.randrange(24)), "hour") if has_clock else None,
        shifts=shifts(),
        now=rarely(random.randint(1, 8), 0),
    )


def _detour_shop(random):
    shop = _unpinned_shop(random, (2, random.randint(3, 4)), all_rules=True)
    first, second = shop.jobs
    size = len(shop.machines)
    slow = [[40 if (i, h) == (0, 1) else random.randint(0, 1) * (i != h) for h in range(size)] for i in range(size)]
    second = replace(second, processing=(None, *second.processing[1:]))
    shop, at = replace(shop, jobs=(replace(first, transfer=slow), second)), random.randint(0, 6)
    shop = _with_pin(_with_pin(shop, 0, 0, at), 0, 1, at + random.randint(3, 14))
    return _with_pin(shop, 1, 2, at + random.randint(1, 6))


def _with_pin(shop, job, machine, at):
    pins = list(shop.jobs[job].pinned or [None] * len(shop.machines))
    pins[machine] = at
    return replace(shop, jobs=[replace(item, pinned=pins) if j == job else item for j, item in enumerate(shop.jobs)])


def _scaled(shop, factor):
    """The same shop in another unit. Shifts tie a shop to its own."""

    def scale(time):
        return round(time * factor, 3)

    return shop if shop.clock else with_lengths(with_moments(shop, scale), scale)
