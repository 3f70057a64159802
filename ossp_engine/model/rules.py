"""The rules that a shop may use, beyond one operation at a time on each machine and in each job.

Every solver, bound and symmetry argument lists the rules that it is valid for. The lists are spelt out, never taken
from `Rule` as a whole, so that a new rule turns them all off until someone has thought about each.
"""

from collections.abc import Sequence, Set
from enum import Enum

from ossp_engine.model.freezing import derived
from ossp_engine.model.shop import Shop
from ossp_engine.model.tasks import Task, has_changeovers, task_ranges, tasks_of


class Rule(Enum):
    """The values are what a refusal calls them."""

    TRANSFERS = "transfers"
    CYCLES = "maintenance cycles"
    SHIFTS = "shifts"
    STOPS = "one-off stops"
    PAUSES = "resumable machines"
    RELEASES = "releases"
    JOB_WEIGHTS = "job weights"
    PINS = "pins"
    NOW = "a now later than 0"
    OVERTIME = "overtime"
    STEPS = "steps"
    MACHINE_CHOICE = "a choice of machines"
    SECOND_VISITS = "second visits"
    WAITS = "waits"
    CHANGEOVERS = "changeovers"
    HISTORY = "actual times"


PAPER_RULES = frozenset({Rule.TRANSFERS, Rule.CYCLES})
OPEN_SHOP_RULES = PAPER_RULES | {
    *(Rule.SHIFTS, Rule.STOPS, Rule.PAUSES, Rule.OVERTIME),
    *(Rule.RELEASES, Rule.JOB_WEIGHTS, Rule.PINS, Rule.NOW),
}
ROUTED_SHOP_RULES = OPEN_SHOP_RULES | {
    *(Rule.STEPS, Rule.MACHINE_CHOICE, Rule.SECOND_VISITS),
    *(Rule.WAITS, Rule.CHANGEOVERS, Rule.HISTORY),
}
# Where no machine stops and nothing is pinned, a schedule is a graph whose longest paths give its times.
GRAPH_RULES = frozenset(
    {
        *(Rule.TRANSFERS, Rule.RELEASES, Rule.JOB_WEIGHTS, Rule.NOW, Rule.STEPS, Rule.MACHINE_CHOICE),
        *(Rule.SECOND_VISITS, Rule.WAITS, Rule.CHANGEOVERS, Rule.HISTORY),
    }
)


@derived
def rules_used(shop: Shop) -> dict[Rule, str]:
    """Each rule that can affect a plan, with the name of the first job or machine that uses it, if any."""
    tasks = tasks_of(shop)
    jobs = [job for job, own in zip(shop.jobs, task_ranges(shop), strict=True) if own]
    machines = [shop.machines[index] for index in sorted({machine for task in tasks for machine in task.modes})]
    routings = [
        (job.name, tasks[own.start : own.stop])
        for job, own in zip(shop.jobs, task_ranges(shop), strict=True)
        if job.operations is not None
    ]
    users = {
        Rule.TRANSFERS: (job.name for job in jobs if job.transfer or shop.transfer),
        Rule.CYCLES: (item.name for item in machines if item.unavailable),
        Rule.SHIFTS: (item.name for item in machines if item.shifts or shop.shifts),
        Rule.STOPS: (item.name for item in machines if item.stops),
        Rule.PAUSES: (
            item.name
            for item in machines
            if item.resumable and (item.unavailable or item.stops or item.shifts or shop.shifts)
        ),
        Rule.RELEASES: (job.name for job in jobs if job.release),
        Rule.JOB_WEIGHTS: (job.name for job in jobs if job.weight != 1 and job.due is not None),
        Rule.PINS: (shop.jobs[task.job].name for task in tasks if task.pin),
        Rule.NOW: iter([""] * bool(shop.now)),
        Rule.OVERTIME: (item.name for item in machines if item.overtime and (item.shifts or shop.shifts)),
        Rule.STEPS: (name for name, own in routings if len({task.step for task in own} - {None}) > 1),
        Rule.MACHINE_CHOICE: (name for name, own in routings if any(len(task.modes) > 1 for task in own)),
        Rule.SECOND_VISITS: (name for name, own in routings if _may_return(own)),
        Rule.WAITS: (name for name, own in routings if any(task.wait for task in own)),
        Rule.CHANGEOVERS: (item.name for item in machines if has_changeovers(item)),
        Rule.HISTORY: (shop.jobs[task.job].name for task in tasks if task.actual),
    }
    return {rule: name for rule in Rule if (name := next(users[rule], None)) is not None}


def undeclared(shop: Shop, declared: Set[Rule]) -> list[str]:
    """The shop's rules that are not among those declared, in words."""
    used = rules_used(shop)
    return [rule.value + (f" ({name})" if name else "") for rule, name in used.items() if rule not in declared]


def is_open_shop(shop: Shop) -> bool:
    """Whether each job visits each of its machines once, in any order, with nothing between but transfers."""
    return rules_used(shop).keys() <= OPEN_SHOP_RULES


def _may_return(tasks: Sequence[Task]) -> bool:
    machines = [machine for task in tasks for machine in task.modes]
    return len(set(machines)) < len(machines)
