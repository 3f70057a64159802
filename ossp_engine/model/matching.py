"""Follows jobs, machines and tasks from one edit of a shop to another."""

from collections import deque
from collections.abc import Callable, Hashable, Sequence
from statistics import median

from ossp_engine.model.plan import Plan, Slot, assignments_of, slots_by_job
from ossp_engine.model.shop import Job, Machine, Shop
from ossp_engine.model.tasks import Assignment, Assignments, operation_of, task_ranges, tasks_of

_CONVERTED = 30  # times as much work, or as little, is taken for a change of unit
_KEYS = 5  # as many as `_keys` gives


def counts_time_alike(shop: Shop, earlier: Shop) -> bool:
    """Whether a time of the earlier shop means the same in this one.

    A first clock leaves no record of a conversion to another unit, but that changes all work sixtyfold or more.
    """
    if earlier.clock or not shop.clock:
        return earlier.clock == shop.clock
    new, old = ([work for task in tasks_of(of) for work in task.modes.values()] for of in (shop, earlier))
    return not (new and old) or (median(new) <= _CONVERTED * median(old) and median(old) <= _CONVERTED * median(new))


def assignments_for(shop: Shop, plan: Plan) -> Assignments:
    """Where and when the plan has each task of `shop`, an edit of its own.

    Left out are new tasks, and those whose machine in the plan can no longer do them.
    """
    assigned = assignments_of(plan)
    if shop is plan.shop:
        return assigned
    machines = {old: new for new, old in enumerate(machine_counterparts(shop, plan.shop))}
    tasks, found = tasks_of(shop), {}
    for task, old in task_counterparts(shop, plan.shop).items():
        machine, fact = machines.get(assigned[old].machine) if old in assigned else None, tasks[task].actual
        if machine is not None and (machine in tasks[task].modes or (fact and fact.machine == machine)):
            found[task] = Assignment(assigned[old].start, machine)
    return dict(sorted(found.items()))


def slots_for(shop: Shop, plan: Plan) -> dict[int, Slot]:
    """The plan's slot for each task of `shop` that it has, whatever has changed. A machine that is gone is -1."""
    machines = {old: new for new, old in enumerate(machine_counterparts(shop, plan.shop))}
    slots = {slot.task: slot for route in slots_by_job(plan) for slot in route}
    return {
        task: Slot(slot.start, slot.end, task, machines.get(slot.machine, -1))
        for task, old in task_counterparts(shop, plan.shop).items()
        if (slot := slots.get(old))
    }


def machine_counterparts(shop: Shop, earlier: Shop) -> list[int | None]:
    return _counterparts(shop.machines, earlier.machines, lambda _: True)


def job_counterparts(shop: Shop, earlier: Shop) -> list[int | None]:
    """A job with other work, or from another row of a table, is no renaming of the one in whose place it stands."""

    def work(of: Shop, job: int) -> list[object]:
        return [tasks_of(of)[task].modes for task in task_ranges(of)[job]]

    def is_same(job: int) -> bool:
        return shop.jobs[job].imported == earlier.jobs[job].imported and work(shop, job) == work(earlier, job)

    return _counterparts(shop.jobs, earlier.jobs, is_same)


def task_counterparts(shop: Shop, earlier: Shop) -> dict[int, int]:
    """The earlier number of each task that has one: by step and name within its job, else by machines in turn."""
    olds = machine_counterparts(shop, earlier)
    has_same_machines = olds == list(range(len(earlier.machines)))
    found: dict[int, int] = {}
    for job, old_job in enumerate(job_counterparts(shop, earlier)):
        if old_job is None:
            continue
        own, old = task_ranges(shop)[job], task_ranges(earlier)[old_job]
        if has_same_machines and len(own) == len(old) and shop.jobs[job] == earlier.jobs[old_job]:
            found.update(zip(own, old, strict=True))
            continue
        new_keys = {task: _keys(shop, task, [olds[m] for m in tasks_of(shop)[task].modes]) for task in own}
        old_keys = {task: _keys(earlier, task, list(tasks_of(earlier)[task].modes)) for task in old}
        for turn in range(_KEYS):
            waiting: dict[Hashable, deque[int]] = {}
            for task, keys in old_keys.items():
                waiting.setdefault(keys[turn], deque()).append(task)
            for task, keys in list(new_keys.items()):
                if keys[turn] is not None and waiting.get(keys[turn]):
                    found[task] = waiting[keys[turn]].popleft()
                    del new_keys[task], old_keys[found[task]]
    return found


def _keys(shop: Shop, task: int, machines: list[int | None]) -> tuple[Hashable, ...]:
    """Ever looser descriptions of a task, in the earlier shop's machines; None where one does not apply."""
    operation, where = operation_of(shop, task), frozenset(machines)
    step, name = (operation.step, operation.name) if operation else (None, "")
    return (step, name, where), (step, name) if name else None, name or None, where, step


def _counterparts(
    items: Sequence[Job | Machine], earlier: Sequence[Job | Machine], may_be_renamed: Callable[[int], bool]
) -> list[int | None]:
    """For each item its earlier index, by name. A new name in the place of a lost one counts as a renaming."""
    places = {item.name: index for index, item in enumerate(earlier)}
    lost = {places[name] for name in places.keys() - {item.name for item in items}}
    return [
        places.get(item.name, index if index in lost and may_be_renamed(index) else None)
        for index, item in enumerate(items)
    ]
