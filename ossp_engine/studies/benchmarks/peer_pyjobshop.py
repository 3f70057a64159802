"""The shop as a user of PyJobShop would model it."""

from itertools import permutations
from typing import Any

from ossp_engine.studies.benchmarks.peer_shop import PeerJob, PeerModel, PeerShop


def lacking(shop: PeerShop) -> list[str]:
    """Its setup times run on during stops and are the same for all modes, and so is a task's leave to pause."""
    machines = range(len(shop.calendars))
    found = {
        "changeovers on a machine with stops or shifts": any(
            shop.has_stops(machine) and shop.has_changeovers(machine) for machine in machines
        ),
        "transfers that depend on the choice of machine": any(
            len(set(shop.transfers(*pair).values())) > 1
            for job in filter(shop.has_transfers, shop.jobs)
            for pair in job.neighbours
        ),
        "a choice between a resumable machine and one that is not": any(
            len({shop.pauses(machine) for machine in task.modes if shop.has_stops(machine)}) > 1 for task in shop.tasks
        ),
    }
    return [rule for rule, is_used in found.items() if is_used]


def build(shop: PeerShop, horizon: int) -> PeerModel:
    from pyjobshop import Model
    from pyjobshop.solvers.ortools import CPModel

    model = Model()
    machines = [model.add_machine(breaks=list(calendar.breaks(0, horizon))) for calendar in shop.calendars]
    jobs = [model.add_job(job.price, job.release, due_date=max(0, job.due)) for job in shop.jobs]
    tasks = [
        model.add_task(added, latest_end=horizon, allow_breaks=any(map(shop.pauses, shop.tasks[task].modes)))
        for job, added in zip(shop.jobs, jobs, strict=True)
        for task in job.tasks
    ]
    for job in shop.jobs:
        _add_routing(model, shop, job, tasks, machines)
    for job, added in zip(shop.jobs, jobs, strict=True):
        if any(shop.tasks[task].wait for task in job.last_tasks):
            model.add_mode(end := model.add_task(added), [], 0)  # a job ends with its last task, not with a wait
            for task in job.last_tasks:
                model.add_end_before_start(tasks[task], end, shop.tasks[task].wait)
    for machine in filter(shop.has_changeovers, range(len(machines))):
        _add_changeovers(model, shop, machine, tasks, machines[machine])
    has_tardiness = any(job.price for job in shop.jobs)
    model.set_objective(weight_makespan=shop.makespan_price, weight_total_tardiness=int(has_tardiness))
    built = CPModel(model.data())
    modes = iter(built.variables.mode_vars)  # those of the shop's tasks were added first, and in order
    chosen = [sum(machine * next(modes) for machine in task.modes) for task in shop.tasks]
    return PeerModel(built.model, [task.start for task in built.variables.task_vars[: len(tasks)]], chosen)


def _add_routing(model: Any, shop: PeerShop, job: PeerJob, tasks: list[Any], machines: list[Any]) -> None:
    """A job that may take several orders is one more machine, whose setup times are its waits and transfers."""
    itself, has_transfers = [] if job.is_chain else [model.add_machine()], shop.has_transfers(job)

    def gap(before: int, after: int) -> int:
        return shop.tasks[before].wait + (max(shop.transfers(before, after).values()) if has_transfers else 0)

    for task in job.tasks:
        for machine, work in shop.tasks[task].modes.items():
            model.add_mode(tasks[task], [machines[machine], *itself], work)
    for before, after in job.precedences:
        delay = gap(before, after) if job.is_chain else shop.tasks[before].wait
        model.add_end_before_start(tasks[before], tasks[after], delay)
    for before, after in job.neighbours if itself else ():
        if time := gap(before, after):
            model.add_setup_time(*itself, tasks[before], tasks[after], time)


def _add_changeovers(model: Any, shop: PeerShop, machine: int, tasks: list[Any], resource: Any) -> None:
    """What the machine is set up for is a task of no length, at now."""
    own = shop.tasks_on[machine]
    for before, after in permutations(own, 2):
        if time := shop.changeover(machine, before, after):
            model.add_setup_time(resource, tasks[before], tasks[after], time)
    if first := {task: time for task in own if (time := shop.changeover(machine, None, task))}:
        model.add_mode(set_up := model.add_task(earliest_start=shop.now, latest_end=shop.now), resource, 0)
        for task, time in first.items():
            model.add_setup_time(resource, set_up, tasks[task], time)
