"""Whether a job could keep its due date with the shop to itself."""

from ossp_engine.model.shop import Shop, transfer_time
from ossp_engine.model.units import to_ticks
from ossp_engine.model.working_time import working_times

_MOST_STEPS = 20_000


def is_late_even_alone(shop: Shop, index: int) -> bool:
    """True only when proven, by trying the job's routes. With very many machines the proof may be given up."""
    job, calendars = shop.jobs[index], working_times(shop)
    works = {machine: to_ticks(work) for machine, work in enumerate(job.processing) if work}
    if job.due is None or not works or not all(calendars[m].can_ever_do(work) for m, work in works.items()):
        return False
    due, release, now = to_ticks(job.due), to_ticks(job.release), to_ticks(shop.now)
    pins = {machine: to_ticks(pin) for machine, pin in enumerate(job.pinned or ()) if pin is not None}
    transfers = {(a, b): to_ticks(transfer_time(shop, job, a, b)) for a in works for b in works if a != b}
    least = {b: work + min((transfers[a, b] for a in works if a != b), default=0) for b, work in works.items()}

    def end_on(machine: int, ready: int) -> int | None:
        calendar, work = calendars[machine], works[machine]
        start = pins[machine] if machine in pins else calendar.earliest_start(max(ready, now), work)
        return calendar.finish(start, work) if start >= ready else None

    if any((end_on(machine, release) or 0) > due for machine in works):
        return True
    waiting, steps = [(release, -1, frozenset(works))], 0
    soonest: dict[tuple[int, frozenset[int]], int] = {}
    while waiting:
        free, source, left = waiting.pop()
        steps += len(left)
        if not left or steps > _MOST_STEPS:
            return False
        needed, onward = sum(least[machine] for machine in left), []
        for machine in left:
            end, rest = end_on(machine, free + transfers.get((source, machine), 0)), left - {machine}
            if end is not None and end + needed - least[machine] <= due and end < soonest.get((machine, rest), due + 1):
                soonest[machine, rest] = end
                onward.append((end, machine, rest))
        waiting += sorted(onward, key=lambda state: works[state[1]] - state[0])  # the least wait is tried first
    return True
