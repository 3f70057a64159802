"""The shop as users of other free tools would model it. Each model is solved with CP-SAT's defaults."""

from itertools import permutations
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python.cp_model import CpModel, Domain

from ossp_engine.kernels.arrays import NEVER
from ossp_engine.solvers.instance import Instance


class PeerModel(NamedTuple):
    model: CpModel
    starts: list[Any]


def plain_cp_sat(instance: Instance, weight: float) -> PeerModel:
    """Intervals that do not overlap, stops in the starts' domains, and a circuit for each job's transfers."""
    arrays, model, horizon = instance.arrays, CpModel(), _horizon(instance)
    work, spans = arrays.work.tolist(), [list(calendar.spans(0, horizon)) for calendar in instance.calendars]
    starts = []
    for job, machine, length in zip(arrays.job.tolist(), arrays.machine.tolist(), work, strict=True):
        windows = ([max(begin, int(arrays.release[job])), end - length] for begin, end in spans[machine])
        domain = Domain.from_intervals([window for window in windows if window[0] <= window[1]])
        starts.append(model.new_int_var_from_domain(domain, ""))
    intervals = [model.new_fixed_size_interval_var(start, work[index], "") for index, start in enumerate(starts)]
    for machine in range(arrays.machine_count):
        model.add_no_overlap([intervals[operation] for operation in np.flatnonzero(arrays.machine == machine)])
    per_makespan, per_tardiness = _whole_prices(instance, weight)
    makespan = model.new_int_var(0, horizon, "")
    objective = per_makespan * makespan
    for job, due in enumerate(arrays.due.tolist()):
        own = instance.operations(job)
        ends = [start + length for start, length in zip(starts[own], work[own], strict=True)]
        model.add_no_overlap(intervals[own])
        if (transfer := instance.transfers(job)).any():
            outside = len(ends)
            arcs = [(a, b, model.new_bool_var("")) for a, b in permutations(range(outside + 1), 2)]
            model.add_circuit(arcs)
            for source, target, is_next in arcs:
                if outside not in (source, target):
                    gap = int(transfer[source, target])
                    model.add(starts[own][target] >= ends[source] + gap).only_enforce_if(is_next)
        for end in ends:
            model.add(makespan >= end)
        if per_tardiness and due != NEVER:
            late = model.new_int_var(0, horizon - min(0, due), "")
            for end in ends:
                model.add(late >= end - due)
            objective += per_tardiness * int(arrays.job_weight[job]) * late
    model.minimize(objective)
    return PeerModel(model, starts)


def pyjobshop(instance: Instance, weight: float) -> PeerModel:
    """Each job is one more machine, whose setup times are its transfers."""
    from pyjobshop import Model
    from pyjobshop.solvers.ortools import CPModel

    arrays, model, horizon = instance.arrays, Model(), _horizon(instance)
    machines = [model.add_machine(breaks=list(calendar.breaks(0, horizon))) for calendar in instance.calendars]
    for index in np.unique(arrays.job).tolist():
        own, due = instance.operations(index), int(np.clip(arrays.due[index], 0, horizon))
        job = model.add_job(int(arrays.job_weight[index]), int(arrays.release[index]), due_date=due)
        carrier, tasks = model.add_machine(), []
        for machine, work in zip(arrays.machine[own].tolist(), arrays.work[own].tolist(), strict=True):
            tasks.append(model.add_task(job, latest_end=horizon))
            model.add_mode(tasks[-1], [machines[machine], carrier], work)
        for (source, target), transfer in np.ndenumerate(instance.transfers(index)):
            if transfer:
                model.add_setup_time(carrier, tasks[source], tasks[target], int(transfer))
    per_makespan, per_tardiness = _whole_prices(instance, weight)
    model.set_objective(weight_makespan=per_makespan, weight_total_tardiness=per_tardiness)
    built = CPModel(model.data())
    return PeerModel(built.model, [task.start for task in built.variables.task_vars])


def _horizon(instance: Instance) -> int:
    """Half as long again as a simple rotating plan. A loose horizon would burden a peer with needless stops."""
    arrays = instance.arrays
    job_free, machine_free = arrays.release.tolist(), [0] * arrays.machine_count
    previous: dict[int, int] = {}
    for operation in np.argsort((arrays.machine - arrays.job) % arrays.machine_count, kind="stable").tolist():
        job, machine, work = (int(column[operation]) for column in (arrays.job, arrays.machine, arrays.work))
        ready = job_free[job] + (instance.transfer(previous[job], operation) if job in previous else 0)
        start = instance.calendars[machine].earliest_start(max(ready, machine_free[machine]), work)
        job_free[job] = machine_free[machine] = start + work
        previous[job] = operation
    return max(machine_free) * 3 // 2


def _whole_prices(instance: Instance, weight: float) -> tuple[int, int]:
    per_makespan, per_tardiness = instance.prices(weight)
    share = (per_makespan / (per_makespan + per_tardiness)).limit_denominator(10**6)
    return share.numerator, share.denominator - share.numerator
