"""Runs any method on a shop, from validation to the checked result."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from math import inf
from threading import Event

from ossp_engine.model.checker import check
from ossp_engine.model.freezing import require_kind
from ossp_engine.model.plan import Plan
from ossp_engine.model.problems import NoPlanError, summarise
from ossp_engine.model.rounding import round_shop
from ossp_engine.model.run import EQUAL_WEIGHT, Progress, Project, Run, best_of
from ossp_engine.model.shop import Shop
from ossp_engine.model.validation import require_valid
from ossp_engine.replanning.continuing import keep_proofs, no_worse_than, plans_to_start_from
from ossp_engine.solvers.compiling import compile_kernels, is_compiled, load_kernels
from ossp_engine.solvers.first_plan import first_plan
from ossp_engine.solvers.registry import find_solver
from ossp_engine.solvers.running import COMPILING, Listener, SearchOptions, load, new_search, supervise
from ossp_engine.solvers.settings import Setting

WEIGHT = Setting("Makespan weight", EQUAL_WEIGHT, 0, 1)
TIME_LIMIT = Setting("Time limit", 10.0, 0, 10_000_000, excludes_low=True)
SEED = Setting("Seed", 1, 0, 2**32 - 1)
THREADS = Setting("Threads", 1, 1, 256)
ITERATIONS = Setting("Iterations", 1, 1, 10**14)

_NOT_SEARCHED = "Stopped while the solver was being prepared, so no search has improved this plan."
_LEAST_MOVEMENT_SHARE = 0.1
_LEAST_MOVEMENT_SECONDS = 1.0


def solve(
    shop: Shop | Project,
    solver: str = "auto",
    *,
    weight: float | None = None,
    time_limit: float | None = None,
    seed: int = 1,
    threads: int | None = None,
    iterations: int | None = None,
    settings: Mapping[str, float | str] | None = None,
    start_from: Run | Plan | Iterable[Plan] | None = (),
    on_progress: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
) -> Run:
    """Plan a shop, or the shop of a project. Every plan returned has passed `check`.

    With a makespan `weight` from 0 to 1 the run holds one plan, and without one the front; a method that finds
    no front uses 0.5. `iterations` replaces the clock as the budget, so that a run repeats exactly.
    `start_from` are earlier plans to build on, of this shop or an edit of it: `auto` and `exact` return nothing
    worse, and among equal plans the one that moves least from the first. Given a run that `solve` returned, they
    also keep its bound where shop and weight are the same. `on_progress` is called on the caller's thread about
    ten times a second. Setting `stop` ends the search and keeps its best plans.

    Raises `InputError` for a shop or an option that cannot be used, and `NoPlanError` if no plan was found.
    """
    require_kind("What is solved", shop, Shop, Project)
    method = find_solver(solver)
    if weight is not None:
        weight = WEIGHT.checked("weight", weight)
    elif not method.finds_front:
        weight = EQUAL_WEIGHT
    if iterations is not None:
        iterations = ITERATIONS.checked("iterations", iterations)
    if time_limit is not None:
        time_limit = TIME_LIMIT.checked("time limit", time_limit)
    elif iterations is None:
        time_limit = method.time_limit
    seed = SEED.checked("seed", seed)
    threads = usable_cores() if threads is None else THREADS.checked("threads", threads)
    chosen_settings = method.settings.from_values(settings or {})
    earlier = plans_to_start_from(start_from) if method.builds_on_plans else ()
    shop, notices = round_shop(shop.shop if isinstance(shop, Project) else shop)
    notices += require_valid(shop)
    method.require_rules(shop)

    stop = stop or Event()
    if method.builds_on_plans and not is_compiled(kernels := method.kernels_for(shop)):
        stand_in = Run(solver=method.name, weight=weight, plans=(), seed=seed, notices=tuple(notices))
        stand_in = _while_compiling(kernels, stand_in, shop, earlier, stop, on_progress)
        if stand_in.plans and stop.is_set():
            return replace(stand_in, notices=(*notices, _NOT_SEARCHED))
    search_function = load(method, shop, stop, on_progress)
    reserve = min(_LEAST_MOVEMENT_SHARE * time_limit, _LEAST_MOVEMENT_SECONDS) if earlier and time_limit else 0
    options = SearchOptions(
        weight=weight,
        seed=seed,
        threads=threads,
        settings=chosen_settings,
        stop=stop,
        time_limit=time_limit and time_limit - reserve,
        iterations=iterations,
    )
    search = new_search(shop, options, earlier)
    search.notices += notices
    if earlier and isinstance(start_from, Run):
        keep_proofs(start_from, search)
    run = supervise(search, search_function, method.name, on_progress)
    if not run.plans:
        cause = "before it was stopped" if stop.is_set() else "in the time given"
        raise NoPlanError(f"{method.label} found no plan {cause}.")
    if earlier:
        from ossp_engine.replanning.least_movement import with_least_movement

        run = with_least_movement(no_worse_than(earlier, run), search, search.began + (time_limit or inf))
    if faults := check(run):
        raise RuntimeError("\n".join([f"{method.label} made a plan that breaks the rules:", *summarise(faults)]))
    return run


def prepare(solver: str, stop: Event, shop: Shop | None = None) -> None:
    """Compile and load a method ahead of its first use: for this shop first, and then for every other kind."""
    method = find_solver(solver)
    compile_kernels(method.kernels_for(shop) if shop else method.kernels, stop, is_urgent=False)
    if shop and not stop.is_set():
        load_kernels(method.kernels_for(shop))
        method.load()
    compile_kernels(method.kernels + method.routed_kernels + method.graph_kernels, stop, is_urgent=False)
    if not stop.is_set():
        method.load()


def _while_compiling(
    kernels: tuple[str, ...], run: Run, shop: Shop, earlier: tuple[Plan, ...], stop: Event, on_progress: Listener
) -> Run:
    """Reports the run with a plan that needs no kernel, compiles, and returns that run.

    The search does not start from this plan: its result must not depend on what was in the cache.
    """
    plans = [replace(plan, shop=shop) for plan in earlier if plan.shop == shop and not check(plan)]
    if plans := plans or list(filter(None, [first_plan(shop)])):
        run = replace(run, plans=best_of(plans, run.weight))
    if on_progress:
        on_progress(Progress(COMPILING, run=run if plans else None))
    compile_kernels(kernels, stop)
    return run


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
