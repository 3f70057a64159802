"""`auto`: chooses the searches for a shop and a weight, and runs them on all cores. They share one archive."""

import numpy as np

from ossp_engine.kernels.arrays import Ints
from ossp_engine.solvers.bounds import raise_first_bound, tighten_bound
from ossp_engine.solvers.cpsat.proving import prove
from ossp_engine.solvers.heuristics.annealer import Annealer, SharedState
from ossp_engine.solvers.heuristics.clock import SearchClock, Slices
from ossp_engine.solvers.heuristics.for_front import search_front
from ossp_engine.solvers.heuristics.for_makespan import shorten, shorten_in_rounds
from ossp_engine.solvers.heuristics.for_tardiness import build_by_rank, search_list_in_rounds
from ossp_engine.solvers.heuristics.graph_shops import has_free_orders, is_graph
from ossp_engine.solvers.heuristics.seeding import offer_first_schedules
from ossp_engine.solvers.search import Search

# The most free operations on which CP-SAT is likely to finish a proof.
_PROVABLE = 36
_PROVABLE_FOR_MAKESPAN = 120
_WORTH_POLISHING = 400
_SECONDS_BEFORE_PROOF_PER_PAIR = 3e-5
_FEW_LATE_JOBS = 3
_MAKESPAN_SHARES = (0.4, 0.8)  # by annealer, where the makespan leads a weighted sum
_BOUND_SHARE = 0.04
_PROOF_SHARE = 0.8
_POLISH_SHARE = 0.6
_SHARE_BESIDE_TABU = 0.3


def search_portfolio(search: Search) -> None:
    offer_first_schedules(search)
    raise_first_bound(search)
    if not len(search.arrays.free):
        prove(search, workers=1)
        return
    clock, shared = SearchClock(search), SharedState(search)
    annealers = [Annealer(search, clock, shared, number) for number in range(clock.annealer_count)]
    work = [_improve(annealer) for annealer in annealers]
    work[-1] = _with_proofs(annealers[-1], work[-1])
    clock.run(work)


def _only_makespan_counts(search: Search) -> bool:
    return search.weight == 1 or not search.arrays.job_weight.any()


def _improve(annealer: Annealer) -> Slices:
    search, until = annealer.search, annealer.clock.horizon
    if _only_makespan_counts(search):
        yield from shorten(annealer, until)
    elif search.weight is None:
        yield from search_front(annealer, until)
    else:
        yield from build_by_rank(annealer, search.weight, until)
        if _makespan_leads(search, search.weight):
            share = _MAKESPAN_SHARES[annealer.number % 2]
            yield from shorten_in_rounds(
                annealer, search.weight, annealer.clock.now + share * (until - annealer.clock.now)
            )
        yield from search_list_in_rounds(annealer, search.weight, until)


def _makespan_leads(search: Search, weight: float) -> bool:
    """Whether ending sooner is worth at least half as much as hastening all the late jobs."""
    arrays = search.arrays
    return weight > 0 and 2 * weight >= (1 - weight) * arrays.weight_unit * arrays.job_weight[_late_jobs(search)].sum()


def _late_jobs(search: Search) -> Ints:
    arrays, best = search.arrays, search.best()
    assert best is not None
    return np.unique(arrays.job[best.start + arrays.work > arrays.due[arrays.job]])


def _proof_share(annealer: Annealer) -> float:
    """CP-SAT is strong on the makespan and weak on a sum over many late jobs."""
    search = annealer.search
    if annealer.size <= _PROVABLE * max(1, annealer.clock.horizon / 10) ** 0.15:
        return _PROOF_SHARE
    if _only_makespan_counts(search) and is_graph(search.instance):
        # With free orders one long job often sets the makespan, which suits CP-SAT.
        most = _WORTH_POLISHING if has_free_orders(search.arrays) else _PROVABLE_FOR_MAKESPAN
        return _SHARE_BESIDE_TABU * (annealer.size <= most)
    if _only_makespan_counts(search) and annealer.size <= _PROVABLE_FOR_MAKESPAN:
        return 1
    is_mostly_makespan = _only_makespan_counts(search) or len(_late_jobs(search)) <= _FEW_LATE_JOBS
    return _POLISH_SHARE if is_mostly_makespan and annealer.size <= _WORTH_POLISHING else 0


def _with_proofs(annealer: Annealer, work: Slices) -> Slices:
    """Interrupt an annealer's work, once there is a good plan, for a tighter bound and for CP-SAT."""
    search, clock = annealer.search, annealer.clock
    pause_at = min(_SECONDS_BEFORE_PROOF_PER_PAIR * min(annealer.size, _PROVABLE_FOR_MAKESPAN) ** 2, clock.horizon / 10)
    for _ in work:
        yield
        if clock.now >= pause_at:
            break
    tighten_bound(search, None if clock.is_repeatable else _BOUND_SHARE * clock.horizon)
    if (seconds := _proof_share(annealer) * (clock.horizon - clock.now)) > 0:
        if clock.is_repeatable:
            prove(search, workers=1, effort=seconds / 2)
            clock.spend(seconds / 2)
        else:
            prove(search, workers=max(1, search.threads // 2), seconds=seconds)
    yield from work
