"""The placement routine and the checker, against each other at every start and against exhaustive search."""

from itertools import permutations, product
from random import Random

import pytest

from ossp_engine import Actual, InputError, Job, Machine, Operation, Pin, Plan, Shop, check
from ossp_engine.model.changeovers import changeovers_in
from ossp_engine.model.edits import with_pins, without_tasks
from ossp_engine.model.placement import FOREVER, Timetable
from ossp_engine.model.tasks import pins_of, tasks_of
from ossp_engine.model.validation import require_valid
from ossp_engine.replanning.fitting import fit
from tests import oracle
from tests.strategies import random_routed_shop


@pytest.mark.parametrize("seed", range(60))
def test_the_first_fit_is_the_first_start_that_the_checker_accepts(seed):
    shop, random = random_routed_shop(seed, (3, 3), has_deadlines=False), Random(seed)
    table, step = fit(shop, pins_of(shop), {}, range(len(tasks_of(shop)))), oracle._time_step(shop)
    free = [number for number, task in enumerate(table.tasks) if not (task.pin or task.actual)]
    for task in random.sample(free, min(2, len(free))):
        origin, machine = table.remove(task), random.choice(list(table.tasks[task].modes))
        ready = step * random.randint(0, 20)
        starts = range(ready, ready + 60 * step, step)

        def is_valid(start, task=task, machine=machine):
            return not check(Timetable(shop, table.assignments() | {task: (start, machine)}).plan())

        if not any(table.gaps()):  # or the task was what made a transfer or a changeover short enough
            slot = table.first_fit(task, ready, machine, starts[-1])
            assert (slot and slot.start) == next(filter(is_valid, starts), None)
        table.put(origin)


@pytest.mark.parametrize("seed", range(60))
def test_appending_in_every_order_gives_the_front_and_no_earlier_start_is_valid(seed):
    shop = random_routed_shop(seed, has_deadlines=False)
    shop = with_pins(without_tasks(shop, range(4, len(tasks_of(shop)))), {})
    tasks, step, scores = tasks_of(shop), oracle._time_step(shop), set()
    free = [number for number, task in enumerate(tasks) if not task.actual]
    for order, machines in product(permutations(free), product(*(tasks[task].modes for task in free))):
        table = Timetable(shop)
        for task in order:
            machine = machines[free.index(task)]
            ends = [line[-1].end for line in (table.queues[machine], table.routes[tasks[task].job]) if line]
            if slot := table.first_fit(task, max(ends, default=0), machine):
                table.put(slot)
        if len(table.slots) == len(tasks):
            plan = table.plan()
            assert check(plan) == []
            scores.update(oracle.scores([plan]))
            for task in free[:1]:
                start, machine = table.slots[task].assignment
                assert check(Timetable(shop, table.assignments() | {task: (start - step, machine)}).plan())
    assert set(oracle.front(shop)) <= scores
    assert all(any(best[0] <= score[0] and best[1] <= score[1] for best in oracle.front(shop)) for score in scores)


MACHINES = [
    Machine("Lathe 1", group="Lathes"),
    Machine("Lathe 2", group="Lathes"),
    Machine("Booth", changeover=15, changeovers={"black": {"white": 40}}, set_up_for="black", stops=[(30, 35)]),
]
ROUTING = [
    Operation({"Lathes": 25}, name="Rough", step=10, actual=Actual(machine="Lathe 2", start=0, end=28)),
    Operation({"Lathes": 30, "Lathe 2": 38}, name="Finish", step=20, wait=2),
    Operation({"Booth": 10}, step=30, wait=25),
]
SHOP = Shop(MACHINES, [Job("A", operations=ROUTING, family="white", due=90), Job("B", [None, 5, None])], now=20)


def plan(starts=(0, 28, 65), machines=(1, 0, 2), other=28):
    return Plan.from_starts(SHOP, [starts, [None, other, None]], [machines, None])


def test_a_plan_with_every_rule_and_its_figures():
    assert check(plan()) == []
    assert (plan().makespan, plan().tardiness, plan().job_ends) == (100, 10, (100, 33))
    assert changeovers_in(plan()) == [(2, 2, 20_000, 65_000, 40_000, "black", "white")]


@pytest.mark.parametrize(
    ("faulty", "fault"),
    [
        (plan(starts=(1, 28, 65)), "A (Rough, step 10) on Lathe 2 differs from what happened"),
        (
            plan(starts=(0, 27, 65)),
            "A (Finish, step 20) on Lathe 1 starts before A (Rough, step 10) on Lathe 2 has ended",
        ),
        (plan(other=27), "A and B overlap on Lathe 2 at 27"),
        (plan(starts=(0, 34, 65)), "A needs 2 for its wait after Lathe 1 and to get to Booth, but has only 1"),
        (plan(starts=(0, 28, 64)), "needs 40 to change over from “black” to “white”, but has only 39"),
        (plan(starts=(0, 100, 65)), "A (operation 3, step 30) on Booth comes before its earlier step A (Finish"),
        (plan(machines=(1, 0, 0)), "on Lathe 1 is on a machine that cannot do it"),
    ],
)
def test_the_checker_names_each_broken_rule(faulty, fault):
    (found,) = check(faulty)
    assert fault in found


def routed(*operations, machines=MACHINES):
    return Shop(machines, [Job("A", operations=operations)])


@pytest.mark.parametrize(
    ("shop", "message"),
    [
        (
            routed(Operation({"Lathe": 3}, name="Turn")),
            "A (Turn): there is no machine or work centre “Lathe” (there is",
        ),
        (routed(Operation({}, step=5)), "A (operation 1, step 5): it needs a machine or a work centre"),
        (routed(Operation({"Lathes": 0})), "A (operation 1): it needs a time on Lathes"),
        (routed(Operation({"Booth": 1}, wait=-1)), "A (operation 1): the wait -1 is negative"),
        (routed(Operation({"Booth": 1}, step=1.5)), "the step must be a whole number"),
        (routed(Operation({"Lathes": 1}, pinned=Pin("Lathes", 0))), "name one machine and not the work centre Lathes"),
        (routed(Operation({"Lathes": 1}, pinned=Pin("Booth", 50))), "pinned to 50, but that machine cannot do it"),
        (routed(Operation({"Booth": 1}, pinned=Pin("Booth", 5))), "too soon for the changeover of 15 from “black”"),
        (routed(Operation({"Booth": 1}, actual=Actual(machine="Booth", start=5, end=4))), "is before the actual start"),
        (
            routed(Operation({"X": 1}), machines=[Machine("X"), Machine("Y", group="X")]),
            "Y: its work centre X has the name of a machine, so an operation on X could mean either, as in A (",
        ),
        (
            routed(Operation({"X": 1}), machines=[Machine("X", changeovers={"a": {"b": -2}})]),
            "X: the changeover from “a” to “b” -2 is negative",
        ),
        (
            routed(*(Operation({"Lathes": 1}, step=step, pinned=Pin("Lathe 1", 9 - step)) for step in (1, 2))),
            "A (operation 2, step 2) on Lathe 1 is pinned to 7, before the pin of its earlier step A (operation 1",
        ),
        (
            routed(Operation({"X": 9}), machines=[Machine("X", available=8, unavailable=1)]),
            "(at most 8). Let the machine pause over stops, lengthen the time between its maintenance stops, or split",
        ),
        (routed(*[Operation({"Booth": 1})] * 501), "A has 501 operations; the limit is 500"),
    ],
)
def test_a_fault_in_a_routing_is_named_with_its_place(shop, message):
    with pytest.raises(InputError) as refusal:
        require_valid(shop)
    (line,) = str(refusal.value).splitlines()
    assert message in line


def test_a_task_that_cannot_precede_its_next_step_has_no_fit_even_without_a_deadline():
    steps = [Operation({"Saw": 5}, step=1), Operation({"Saw": 5}, step=2)]
    table = Timetable(Shop([Machine("Saw")], [Job("A", operations=steps)]))
    table.put(table.slot(1, 0, 0))
    assert table.first_fit(0, 0, 0, FOREVER) is None
