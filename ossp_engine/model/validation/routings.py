"""Checks the names and the sizes in a shop's routings, work centres and changeovers."""

from collections.abc import Iterator
from difflib import get_close_matches

from ossp_engine.model import limits
from ossp_engine.model.clock import format_moment
from ossp_engine.model.freezing import reused
from ossp_engine.model.operation import Operation
from ossp_engine.model.problems import Problem
from ossp_engine.model.shop import Job, Shop, usable_clock
from ossp_engine.model.tasks import MachineNames, machine_names, operation_name


def routing_size_problems(shop: Shop) -> Iterator[Problem]:
    names, choices, families = machine_names(shop), 0, {job.family for job in shop.jobs}
    for index, job in enumerate(shop.jobs):
        operations = job.operations or ()
        if len(operations) > (limit := limits.MAX_OPERATIONS_IN_A_JOB):
            yield Problem(
                f"{job.name} has {len(operations):,} operations; the limit is {limit:,}.", "operations", index
            )
        if operations:
            own_families, own_choices = _families_and_choices(job, names)
            families |= own_families
            choices += own_choices
    counts = [("The shop has", "families", len(families - {""}), limits.MAX_FAMILIES)]
    counts.append(("The shop's operations have", "choices of machine", choices, limits.MAX_MODES))
    for machine in shop.machines:
        listed = len(set(machine.changeovers).union(*machine.changeovers.values()))
        counts.append((f"{machine.name} lists changeovers for", "families", listed, limits.MAX_LISTED_FAMILIES))
    for subject, noun, count, limit in counts:
        if count > limit:
            yield Problem(f"{subject} {count:,} {noun}; the limit is {limit:,}.", "jobs")


@reused
def _families_and_choices(job: Job, names: MachineNames) -> tuple[frozenset[str], int]:
    operations = job.operations or ()
    choices = sum(len(names.groups.get(name, "1")) for operation in operations for name in operation.on)
    return frozenset(operation.family or "" for operation in operations), choices


def routing_problems(shop: Shop) -> Iterator[Problem]:
    names = machine_names(shop)
    for group, (first, *_) in names.groups.items():
        if group in names.machines:
            cause = f"its work centre {group} has the name of a machine, so an operation on {group} could mean either"
            yield Problem(f"{shop.machines[first].name}: {cause}{_first_use(shop, group)}.", "group", machine=first)
    for index, job in enumerate(shop.jobs):
        if job.operations is None:
            yield from _matrix_problems(shop, index, job)
        else:
            yield from _job_problems(job, index, names)


def _first_use(shop: Shop, name: str) -> str:
    uses = (
        operation_name(job, position)
        for job in shop.jobs
        for position, operation in enumerate(job.operations or ())
        if name in operation.on
    )
    return f", as in {use}" if (use := next(uses, None)) else ""


def _matrix_problems(shop: Shop, index: int, job: Job) -> Iterator[Problem]:
    for machine, at in enumerate(job.pinned or ()):
        if isinstance(at, int | float) and 0 <= at <= limits.MAX_TIME and not job.processing[machine]:
            place = f"{job.name} on {shop.machines[machine].name} is pinned to {format_moment(at, usable_clock(shop))}"
            yield Problem(f"{place}, but the job has no work there.", "pinned", index, machine)
    for machine, actual in enumerate(job.actual or ()):
        name = shop.machines[machine].name
        if actual and not job.processing[machine]:
            yield Problem(f"{job.name} on {name} has actual times, but no work there.", "actual", index, machine)
        elif actual and actual.machine not in ("", name):
            cause = f"it ran on {actual.machine}, which only a job with a routing can record"
            yield Problem(f"{job.name} on {name}: {cause}.", "actual", index, machine)


# An edit changes one job, so the findings for all the others are reused.
@reused
def _job_problems(job: Job, index: int, names: MachineNames) -> tuple[Problem, ...]:
    return tuple(
        Problem(f"{operation_name(job, position)}: {cause}.", field, index, operation=position)
        for position, operation in enumerate(job.operations or ())
        for field, cause in _operation_faults(operation, names)
    )


def _operation_faults(operation: Operation, names: MachineNames) -> Iterator[tuple[str, str]]:
    known = [*names.machines, *names.groups]
    unknown = [name for name in operation.on if name not in names.machines and name not in names.groups]
    times = {machine: time for name, time in operation.on.items() for machine in names.groups.get(name, ())}
    times |= {names.machines[name]: time for name, time in operation.on.items() if name in names.machines}
    if not any(name.strip() for name in operation.on):
        yield "on", "it needs a machine or a work centre"
    elif unknown:
        yield "on", _unknown("machine or work centre", unknown[0], known)
    elif not any(times.values()) and not operation.actual:
        yield "time", f"it needs a time on {' or '.join(operation.on)}"
    for field, record in ("pinned", operation.pinned), ("actual", operation.actual):
        if record and record.machine not in names.machines:
            role = "for its pin" if field == "pinned" else "for its actual times"
            if record.machine in names.groups:
                yield field, f"{role}, name one machine and not the work centre {record.machine}"
            else:
                yield field, f"{role}, {_unknown('machine', record.machine, list(names.machines))}"
    if operation.step is not None and (type(operation.step) is not int or abs(operation.step) > limits.MAX_STEP):
        yield "step", f"the step must be a whole number of at most 18 digits, not {operation.step!r}"


def _unknown(kind: str, name: str, known: list[str]) -> str:
    folded = {item.casefold(): item for item in known}
    guesses = get_close_matches(name[:100].casefold(), folded, 1, 0.7)
    return f"there is no {kind} “{name}”" + (f" (there is “{folded[guesses[0]]}”)" if guesses else "")
