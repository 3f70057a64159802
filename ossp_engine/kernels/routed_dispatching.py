"""The dispatcher for shops with steps, choices of machine and changeovers; `dispatching` describes the method.

An operation joins the queue of each machine that can do it once its earlier steps are scheduled.
"""

from math import log
from typing import NamedTuple

import numpy as np

from ossp_engine.kernels.arrays import (
    MACHINE,
    NO_STEP,
    NOT_PINNED,
    OPERATION,
    STEP,
    WAIT,
    WORK,
    Floats,
    Ints,
    RandomState,
    ShopArrays,
    zeros,
)
from ossp_engine.kernels.decoding import PartialSchedule, new_partial, score
from ossp_engine.kernels.jit import inlined, kernel, subroutine
from ossp_engine.kernels.objective import Candidates, Objective, PriorityRule, cost_of, keep
from ossp_engine.kernels.randomness import below, uniform
from ossp_engine.kernels.routed_decoding import append_routed, clear_routed, time_mode
from ossp_engine.kernels.sequences import copy_range, rearrange

_REACH = 8
_LOOK_AHEAD = 64
_PER_EXTRA_WORK = 1.0  # the handicap of a slower machine


class Dispatcher(NamedTuple):
    order: Ints  # the jobs by rank
    bias: Floats  # by mode
    start: Ints  # the schedule of the accepted priorities
    machine: Ints
    # Scratch
    partial: PartialSchedule
    trial: Ints
    rank: Ints
    job_left: Ints
    machine_left: Floats  # an operation counts on each of its machines, in equal parts
    next_stepped: Ints  # by job: how far through `by_step` its scheduled operations reach
    is_placed: Ints
    queue: Ints  # each machine's waiting modes by rank, from `head` up to `tail`
    first: Ints  # by machine: where its part of `queue` begins
    head: Ints
    tail: Ints
    choice: Ints  # by machine: its best mode, the value of that, and when its job was then free
    choice_value: Floats
    choice_job_free: Ints


def new_dispatcher(shop: ShopArrays, order: Ints) -> Dispatcher:
    jobs, machines, modes = len(order), shop.machine_count, shop.routing.modes
    lengths = np.bincount(modes[:, MACHINE], minlength=machines)
    return Dispatcher(
        order=order.copy(),
        bias=np.zeros(len(modes)),
        start=shop.pin.copy(),
        machine=shop.machine.copy(),
        partial=new_partial(shop),
        trial=zeros(jobs),
        rank=zeros(jobs),
        job_left=zeros(jobs),
        machine_left=np.zeros(machines),
        next_stepped=zeros(jobs),
        is_placed=zeros(len(shop.job)),
        queue=zeros(len(modes)),
        first=np.cumsum(lengths) - lengths,
        head=zeros(machines),
        tail=zeros(machines),
        choice=zeros(machines),
        choice_value=np.zeros(machines),
        choice_job_free=zeros(machines),
    )


@inlined
def _offer(shop: ShopArrays, dispatcher: Dispatcher, rule: PriorityRule, mode: int) -> bool:
    """Make the mode its machine's choice if it is better. True if it could start as soon as the machine is free."""
    partial, modes = dispatcher.partial, shop.routing.modes
    operation, machine = modes[mode, OPERATION], modes[mode, MACHINE]
    job, free = shop.job[operation], partial.machine_free[machine]
    handicap = (
        rule.per_rank * dispatcher.rank[job] + dispatcher.bias[mode] - rule.per_work_left * dispatcher.job_left[job]
    )
    handicap += _PER_EXTRA_WORK * (modes[mode, WORK] - shop.work[operation])
    ready = max(partial.job_free[job], shop.release[job])
    if max(free, ready) + handicap < dispatcher.choice_value[machine]:
        start, _, changeover = time_mode(shop, partial, mode)
        value = start + handicap + rule.per_changeover * changeover
        if value < dispatcher.choice_value[machine]:
            dispatcher.choice[machine], dispatcher.choice_value[machine] = mode, value
            dispatcher.choice_job_free[machine] = partial.job_free[job]
    return ready <= free


@inlined
def _choose(shop: ShopArrays, dispatcher: Dispatcher, rule: PriorityRule, machine: int, longest_job: int) -> None:
    queue, modes, head = dispatcher.queue, shop.routing.modes, dispatcher.head[machine]
    least_value = dispatcher.partial.machine_free[machine] - rule.per_work_left * longest_job
    dispatcher.choice_value[machine] = np.inf
    position, has_work_at_hand = head, False
    while position < dispatcher.tail[machine]:
        operation = modes[queue[position], OPERATION]
        if not dispatcher.is_placed[operation]:
            is_far = has_work_at_hand and position > head + _LOOK_AHEAD + 2 * shop.machine_count
            if (
                is_far
                or least_value + rule.per_rank * dispatcher.rank[shop.job[operation]]
                >= dispatcher.choice_value[machine]
            ):
                break
            has_work_at_hand |= _offer(shop, dispatcher, rule, queue[position])
        position += 1
    # Close up the part that was read, which drops the modes of operations that have been placed.
    kept = position
    for index in range(position - 1, head - 1, -1):
        mode = queue[index]
        queue[kept - 1] = mode
        kept -= 1 - dispatcher.is_placed[modes[mode, OPERATION]]
    dispatcher.head[machine] = kept


@inlined
def _enqueue(shop: ShopArrays, dispatcher: Dispatcher, mode: int) -> None:
    queue, modes = dispatcher.queue, shop.routing.modes
    machine, rank = modes[mode, MACHINE], dispatcher.rank[shop.job[modes[mode, OPERATION]]]
    position = dispatcher.tail[machine]
    dispatcher.tail[machine] += 1
    while (
        position > dispatcher.head[machine] and dispatcher.rank[shop.job[modes[queue[position - 1], OPERATION]]] > rank
    ):
        queue[position] = queue[position - 1]
        position -= 1
    queue[position] = mode


@inlined
def _count_left(shop: ShopArrays, dispatcher: Dispatcher, operation: int, sign: int) -> None:
    first, last, modes = shop.routing.first_mode[operation], shop.routing.first_mode[operation + 1], shop.routing.modes
    for mode in range(first, last):
        dispatcher.machine_left[modes[mode, MACHINE]] += sign * shop.work[operation] / (last - first)


@inlined
def _fill_queues(shop: ShopArrays, dispatcher: Dispatcher, rule: PriorityRule) -> int:
    """Returns the most work that any job has."""
    routing, longest_job = shop.routing, 0
    copy_range(dispatcher.first, dispatcher.head, 0, shop.machine_count)
    copy_range(dispatcher.first, dispatcher.tail, 0, shop.machine_count)
    for machine in range(shop.machine_count):
        dispatcher.machine_left[machine] = 0
    for rank in range(len(dispatcher.trial)):
        job, total = dispatcher.trial[rank], 0
        dispatcher.rank[job], dispatcher.next_stepped[job] = rank, routing.first_stepped[job]
        for operation in range(shop.first_operation[job], shop.first_operation[job + 1]):
            if shop.pin[operation] == NOT_PINNED:
                dispatcher.is_placed[operation] = 0
                if rule.per_work_left:
                    _count_left(shop, dispatcher, operation, 1)
                total += shop.work[operation] + routing.operations[operation, WAIT]
                if routing.operations[operation, STEP] <= routing.first_stepped[job]:
                    for mode in range(routing.first_mode[operation], routing.first_mode[operation + 1]):
                        _enqueue(shop, dispatcher, mode)
        dispatcher.job_left[job], longest_job = total, max(longest_job, total)
    return longest_job


@inlined
def _open_next_step(shop: ShopArrays, dispatcher: Dispatcher, rule: PriorityRule, job: int) -> None:
    """Called as each operation with a step is placed. Those of a step share the place where it begins in `by_step`."""
    routing = shop.routing
    dispatcher.next_stepped[job] += 1
    step = dispatcher.next_stepped[job]
    for position in range(step, routing.first_stepped[job + 1]):
        operation = routing.by_step[position]
        if routing.operations[operation, STEP] != step:
            return
        for mode in range(routing.first_mode[operation], routing.first_mode[operation + 1]):
            _enqueue(shop, dispatcher, mode)
            _offer(shop, dispatcher, rule, mode)


@subroutine
def _dispatch(shop: ShopArrays, dispatcher: Dispatcher, rule: PriorityRule) -> None:
    partial, routing, values = dispatcher.partial, shop.routing, dispatcher.choice_value
    clear_routed(shop, partial)
    longest_job, waiting, unchosen = _fill_queues(shop, dispatcher, rule), len(shop.free), shop.machine_count
    while waiting:
        if unchosen:
            unchosen -= 1
            machine = unchosen
        else:
            machine, least = 0, np.inf
            for other in range(len(values)):
                value = values[other] - rule.per_work_left * dispatcher.machine_left[other]
                machine, least = other if value < least else machine, min(value, least)
            mode = dispatcher.choice[machine]
            operation = routing.modes[mode, OPERATION]
            job = shop.job[operation]
            # A choice only gets worse when its job goes elsewhere, so it is renewed no sooner than it comes up.
            if partial.job_free[job] == dispatcher.choice_job_free[machine]:
                append_routed(shop, partial, mode)
                dispatcher.is_placed[operation] = 1
                dispatcher.job_left[job] -= shop.work[operation] + routing.operations[operation, WAIT]
                waiting -= 1
                if rule.per_work_left:
                    _count_left(shop, dispatcher, operation, -1)
                if routing.operations[operation, STEP] != NO_STEP:
                    _open_next_step(shop, dispatcher, rule, job)
        _choose(shop, dispatcher, rule, machine, longest_job)


@kernel
def anneal_priorities(
    shop: ShopArrays,
    dispatcher: Dispatcher,
    rule: PriorityRule,
    objective: Objective,
    candidates: Candidates,
    random: RandomState,
    temperature: float,
    moves: int,
) -> tuple[int, float, float]:
    """Dispatch once, then try `moves` changes. Returns the accepted makespan, tardiness and cost."""
    order, trial, bias, partial = dispatcher.order, dispatcher.trial, dispatcher.bias, dispatcher.partial
    makespan, tardiness, cost, jobs = 0, 0.0, np.inf, len(order)
    for move in range(moves + 1):
        copy_range(order, trial, 0, jobs)
        mode = below(random, len(bias))
        old_bias = bias[mode]
        if move and rule.per_rank and jobs > 1 and below(random, 3):
            first = below(random, jobs - 1)
            reach = 1 + below(random, _REACH + jobs // 8)
            rearrange(order, trial, below(random, 3), first, min(jobs - 1, first + reach))
        elif move:
            bias[mode] = rule.most_bias * uniform(random)
        _dispatch(shop, dispatcher, rule)
        new_makespan, new_tardiness = score(shop, partial.job_free)
        keep(candidates, objective, partial.start, partial.machine, new_makespan, new_tardiness)
        new_cost = cost_of(objective, partial, new_makespan, new_tardiness)
        if new_cost <= cost - temperature * log(uniform(random)):
            makespan, tardiness, cost = new_makespan, new_tardiness, new_cost
            copy_range(trial, order, 0, jobs)
            copy_range(partial.start, dispatcher.start, 0, len(shop.job))
            copy_range(partial.machine, dispatcher.machine, 0, len(shop.job))
        else:
            bias[mode] = old_bias
    return makespan, tardiness, cost
