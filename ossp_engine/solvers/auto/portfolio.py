"""Chooses the searches for a shop and a goal, and runs them on all cores. They share one archive."""

import numpy as np

from ossp_engine.kernels.arrays import Ints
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
_WORTH_POLISHING = 400
_SECONDS_BEFORE_PROOF_PER_PAIR = 3e-5
_FEW_LATE_JOBS = 3
_MAKESPAN_SHARES = (0.4, 0.8)  # by lane, where the makespan leads a weighted sum
_BOUND_SHARE = 0.04
_PROOF_SHARE = 0.8
_POLISH_SHARE = 0.6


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
        if _makespan_leads(search, search.weight):
            share = _MAKESPAN_SHARES[lane.number % 2]
            yield from shorten_in_rounds(lane, search.weight, lane.pace.now + share * (until - lane.pace.now))
        yield from walk_in_rounds(lane, search.weight, until)


def _makespan_leads(search: Search, weight: float) -> bool:
    """Whether ending sooner is worth at least half as much as hastening all the late jobs."""
    arrays = search.arrays
    return weight > 0 and 2 * weight >= (1 - weight) * arrays.weight_unit * arrays.job_weight[_late_jobs(search)].sum()


def _late_jobs(search: Search) -> Ints:
    arrays, best = search.arrays, search.best()
    assert best is not None
    return np.unique(arrays.job[best.start + arrays.work > arrays.due[arrays.job]])


def _proof_share(lane: Lane) -> float:
    """CP-SAT is strong on the makespan and weak on a sum over many late jobs."""
    search = lane.search
    if lane.size <= _PROVABLE * max(1, lane.pace.horizon / 10) ** 0.15:
        return _PROOF_SHARE
    if _only_makespan_counts(search) and lane.size <= _PROVABLE_FOR_MAKESPAN:
        return 1
    is_mostly_makespan = _only_makespan_counts(search) or len(_late_jobs(search)) <= _FEW_LATE_JOBS
    return _POLISH_SHARE if is_mostly_makespan and lane.size <= _WORTH_POLISHING else 0


def _with_proofs(lane: Lane, work: Work) -> Work:
    """Interrupt a lane's work, once there is a good plan, for a tighter bound and for CP-SAT."""
    search, pace = lane.search, lane.pace
    pause_at = min(_SECONDS_BEFORE_PROOF_PER_PAIR * min(lane.size, _PROVABLE_FOR_MAKESPAN) ** 2, pace.horizon / 10)
    for _ in work:
        yield
        if pace.now >= pause_at:
            break
    tighten_bound(search, None if pace.is_repeatable else _BOUND_SHARE * pace.horizon)
    if (seconds := _proof_share(lane) * (pace.horizon - pace.now)) > 0:
        if pace.is_repeatable:
            prove(search, workers=1, effort=seconds / 2)
            pace.spend(seconds / 2)
        else:
            prove(search, workers=max(1, search.threads // 2), seconds=seconds)
    yield from work
