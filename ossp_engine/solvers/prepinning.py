"""Places the work that has a deadline before the search, so that the kernels can take it as pinned.

The kernels turn any order of the free operations into a valid schedule. That needs a shop in which each pin can follow
the one before directly, no free operation has a pinned later step, and none depends on overtime. CP-SAT and the bounds
go on working with the true shop.
"""

from collections.abc import Iterator
from contextlib import suppress

from ossp_engine.kernels.arrays import ShopArrays
from ossp_engine.model.checker import check
from ossp_engine.model.clock import format_ticks
from ossp_engine.model.deadlines import Deadlines, deadlines_of
from ossp_engine.model.edits import with_pins, without_tasks
from ossp_engine.model.matching import assignments_for
from ossp_engine.model.placement import Cause, Timetable
from ossp_engine.model.problems import InputError, summarise
from ossp_engine.model.rules import Rule, rules_used
from ossp_engine.model.shop import Shop
from ossp_engine.model.tasks import Assignments, pins_of, task_name, tasks_of
from ossp_engine.model.validation.pins import gap_sentence, pair_name
from ossp_engine.solvers.budget import Budget, BudgetSpentError
from ossp_engine.solvers.cpsat.size import LARGEST_USEFUL_SIZE, BeyondModelError, estimated_size
from ossp_engine.solvers.first_plan import by_deadline
from ossp_engine.solvers.instance import Instance, Schedule
from ossp_engine.solvers.search import Search


def prepinned_arrays(search: Search, deadlines: Deadlines) -> ShopArrays | None:
    """The search's arrays with more pins; None if the search ended first. Raises `InputError` if there is no plan."""
    shop, grain = search.instance.shop, search.instance.grain
    try:
        valid = next(_from_earlier_plans(search), None) or by_deadline(shop, deadlines) or _by_cp_sat(search, deadlines)
    except BudgetSpentError:
        return None
    except BeyondModelError:
        raise _refusal(shop, deadlines, is_proven=False) from None
    pins = pins_of(shop)
    while deadlines:
        pins |= {task: valid.slots[task].assignment for task in _needed(valid, deadlines)}
        deadlines = deadlines_of(shop, pins)
    return Instance.of(with_pins(shop, pins), grain, as_routed=not search.arrays.is_open).arrays


def _needed(valid: Timetable, deadlines: Deadlines) -> Iterator[int]:
    yield from (*deadlines.before_pins, *deadlines.in_overtime)
    for cause, first, second in deadlines.gaps:
        line = valid.routes[valid.tasks[second.task].job] if cause == Cause.TRANSFER else valid.queues[second.machine]
        yield from (slot.task for slot in line if (first.end if first else 0) <= slot.start < second.start)


def _from_earlier_plans(search: Search) -> Iterator[Timetable]:
    """Those that are still valid, each operation moved onto the grid as early as its order allows."""
    shop, grain = search.instance.shop, search.instance.grain
    for plan in search.start_from:
        table = Timetable(shop, assignments_for(shop, plan))
        if len(table.slots) == len(table.tasks) and not check(table.plan()):
            # All times of the shop lie on the grid, so rounding every start down keeps the plan valid.
            slots = table.slots.items()
            yield Timetable(
                shop, {task: at.assignment._replace(start=at.start - at.start % grain) for task, at in slots}
            )


def _by_cp_sat(search: Search, deadlines: Deadlines) -> Timetable:
    shop = search.instance.shop
    jobs = _jobs_of(shop, deadlines)
    # Other jobs can wait until after the last pin, unless one of them is needed to shorten a changeover.
    has_changeovers = Rule.CHANGEOVERS in rules_used(shop)
    found = _valid_assignments(search, jobs)
    if found is None and has_changeovers:
        found = _valid_assignments(search, set(range(len(shop.jobs))))
    if found is not None:
        return Timetable(shop, found)
    raise _refusal(shop, deadlines if has_changeovers else _of_impossible_jobs(search, deadlines), is_proven=True)


def _jobs_of(shop: Shop, deadlines: Deadlines) -> set[int]:
    numbers = *(gap.second.task for gap in deadlines.gaps), *deadlines.before_pins, *deadlines.in_overtime
    return {tasks_of(shop)[number].job for number in numbers}


def _of_impossible_jobs(search: Search, deadlines: Deadlines) -> Deadlines:
    """The deadlines of jobs that fail even among the pins alone, or else all of them."""
    shop, tasks = search.instance.shop, tasks_of(search.instance.shop)
    with suppress(BudgetSpentError):
        failing = {job for job in _jobs_of(shop, deadlines) if _valid_assignments(search, {job}) is None}
        return (
            Deadlines(
                [gap for gap in deadlines.gaps if tasks[gap.second.task].job in failing],
                {task: pin for task, pin in deadlines.before_pins.items() if tasks[task].job in failing},
                [task for task in deadlines.in_overtime if tasks[task].job in failing],
            )
            or deadlines
        )
    return deadlines


def _valid_assignments(search: Search, jobs: set[int]) -> Assignments | None:
    """For these jobs, and for the pins and the history of the others."""
    from ossp_engine.solvers.cpsat.horizon import horizon_of_any_order
    from ossp_engine.solvers.cpsat.running import run_model
    from ossp_engine.solvers.cpsat.shop_model import ShopModel

    shop, tasks = search.instance.shop, tasks_of(search.instance.shop)
    kept = [number for number, task in enumerate(tasks) if task.pin or task.actual or task.job in jobs]
    instance = Instance.of(without_tasks(shop, set(range(len(tasks))).difference(kept)))
    if estimated_size(instance) > 5 * LARGEST_USEFUL_SIZE:
        raise BeyondModelError
    budget = Budget(search.is_over)
    model = ShopModel(instance, horizon_of_any_order(instance, budget), budget)
    found: list[Schedule] = []
    if not run_model(model, budget, workers=1, seed=search.seed, on_schedule=found.append):
        return None
    if not found:
        raise BudgetSpentError
    return dict(zip(kept, instance.assignments(found[0]).values(), strict=True))


def _refusal(shop: Shop, deadlines: Deadlines, *, is_proven: bool) -> InputError:
    table, messages = Timetable(shop, pins_of(shop)), []
    doubt = "the shop is too large to look for a way"
    for gap in deadlines.gaps:
        cause, first, second = gap
        where = "between them" if first else "first"
        between = f"no other operation{' of the job' * (cause == Cause.TRANSFER)} can go {where}"
        ending = between if is_proven else f"{doubt} round: pin what goes between"
        is_pair = cause == Cause.TRANSFER and first and table.tasks[first.task].pin
        fault = (
            f"{pair_name(shop, first, second)} are too close for the transfer"
            if first and is_pair
            else gap_sentence(table, gap)
        )
        messages.append(f"{fault}, and {ending}.")
    for pin in dict.fromkeys(deadlines.before_pins.values()):
        place = f"{task_name(shop, pin.task, pin.machine)} is pinned to {format_ticks(pin.start, shop.clock)}"
        ending = (
            "and its earlier steps must be done by then"
            if is_proven
            else f"and {doubt} to do its earlier steps by then"
        )
        messages.append(f"{place}, {ending}: move or remove the pin.")
    for task in deadlines.in_overtime:
        remedies = "add overtime, let the machine pause over stops, or split the work"
        messages.append(
            f"{task_name(shop, task)} is too long for any shift, and needs overtime that is free: {remedies}."
        )
    headline = ["No plan keeps all of these at once:"] * (
        is_proven and bool(deadlines.before_pins or deadlines.in_overtime)
    )
    return InputError("\n".join([*headline, *summarise(messages)]))
