"""Chooses the searches for a shop and a goal, and runs them on all cores. They share one archive."""

import numpy as np

from ossp_engine.solvers.auto.for_front import search_front
from ossp_engine.solvers.auto.for_makespan import shorten_in_rounds
from ossp_engine.solvers.auto.for_tardiness import dispatch_by_rank, walk_in_rounds
from ossp_engine.solvers.auto.lane import Crew, Lane
from ossp_engine.solvers.auto.pacing import Pace, Work
from ossp_engine.solvers.auto.seeding import offer_first_schedules
from ossp_engine.solvers.bounds import raise_first_bound, tighten_bound
from ossp_engine.solvers.exact.proving import prove
from ossp_engine.solvers.search import Search

# The most free operations on which CP-SAT is likely to finish a proof.
_PROVABLE = 36
_PROVABLE_FOR_MAKESPAN = 120
_SECONDS_BEFORE_PROOF_PER_PAIR = 5e-5
_SECONDS_BEFORE_BOUND = 0.15
_BOUND_SHARE = 0.04
_PROOF_SHARE = 0.8


def search_portfolio(search: Search) -> None:
    offer_first_schedules(search)
    raise_first_bound(search)
    if not len(search.arrays.free):
        prove(search, workers=1)
        return
    pace = Pace(search)
    crew = Crew(search, pace)
    lanes = [Lane(crew, number) for number in range(pace.lanes)]
    work = [_improve(lane) for lane in lanes]
    work[-1] = _with_proofs(lanes[-1], work[-1])
    pace.run(work)


def _only_makespan_counts(search: Search) -> bool:
    return search.weight == 1 or not search.arrays.job_weight.any()


def _improve(lane: Lane) -> Work:
    search, until = lane.search, lane.pace.horizon
    if _only_makespan_counts(search):
        yield from shorten_in_rounds(lane, 1.0, until)
    elif search.weight is None:
        yield from search_front(lane, until)
    else:
        yield from dispatch_by_rank(lane, search.weight, until)
        if lane.number % 2 and _makespan_leads(search, search.weight):
            yield from shorten_in_rounds(lane, search.weight, (lane.pace.now + until) / 2)
        yield from walk_in_rounds(lane, search.weight, until)


def _makespan_leads(search: Search, weight: float) -> bool:
    """Whether ending sooner is worth at least half as much as hastening all the late jobs."""
    arrays, best = search.arrays, search.archive.best(weight)
    is_late = np.zeros(len(arrays.due), bool)
    if best is not None:
        is_late[arrays.job[best.start + arrays.work > arrays.due[arrays.job]]] = True
    return weight > 0 and 2 * weight >= (1 - weight) * arrays.weight_unit * arrays.job_weight[is_late].sum()


def _with_proofs(lane: Lane, work: Work) -> Work:
    """Interrupt a lane's work, once there is a good plan, for a tighter bound and for CP-SAT."""
    search, pace = lane.search, lane.pace
    is_provable = lane.size <= (_PROVABLE_FOR_MAKESPAN if _only_makespan_counts(search) else _PROVABLE)
    pause_at = _SECONDS_BEFORE_PROOF_PER_PAIR * lane.size**2 if is_provable else _SECONDS_BEFORE_BOUND
    for _ in work:
        yield
        if pace.now >= min(pause_at, pace.horizon / 10):
            break
    tighten_bound(search, None if pace.is_repeatable else _BOUND_SHARE * pace.horizon)
    if is_provable:
        seconds = _PROOF_SHARE * (pace.horizon - pace.now)
        if pace.is_repeatable:
            prove(search, workers=1, effort=seconds / 2)
            pace.spend(seconds / 2)
        else:
            prove(search, workers=max(1, search.threads // 2), seconds=seconds)
    yield from work
