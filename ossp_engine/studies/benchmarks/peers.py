"""Runs another tool in a process of its own, which can be ended even while it is still building its model."""

import multiprocessing
import time
from collections.abc import Callable
from importlib.util import find_spec
from multiprocessing.connection import Connection
from threading import Event
from typing import Any

from ossp_engine.model.checker import check
from ossp_engine.model.placement import Timetable
from ossp_engine.model.plan import Plan
from ossp_engine.model.problems import InputError, NoPlanError
from ossp_engine.model.rounding import round_shop
from ossp_engine.model.rules import Rule, undeclared
from ossp_engine.model.run import Run, Sample
from ossp_engine.model.shop import Shop
from ossp_engine.model.tasks import Assignment
from ossp_engine.model.validation import require_valid
from ossp_engine.solving import usable_cores
from ossp_engine.studies.benchmarks import peer_pyjobshop
from ossp_engine.studies.benchmarks.peer_shop import PeerShop

PEERS = ("cpsat", "pyjobshop")

Solution = list[tuple[int, int]]  # each task's start in ticks, and its machine

_RULES = frozenset(
    {Rule.TRANSFERS, Rule.CYCLES, Rule.SHIFTS, Rule.STOPS, Rule.PAUSES, Rule.OVERTIME}
    | {Rule.RELEASES, Rule.JOB_WEIGHTS, Rule.NOW}
    | {Rule.STEPS, Rule.MACHINE_CHOICE, Rule.SECOND_VISITS, Rule.WAITS, Rule.CHANGEOVERS}
)
_POLL_SECONDS = 0.05


def run_peer(shop: Shop, peer: str, weight: float | None, time_limit: float, seed: int, stop: Event) -> Run:
    """As `solve`: the clock runs from the start of model building, and the plan is checked."""
    if weight is None:
        raise InputError("It finds no front.")
    shop, _ = round_shop(shop)
    require_valid(shop)
    if lacking := lacking_rules(shop, peer):
        raise InputError(f"Its model here lacks these rules: {', '.join(lacking)}.")
    if peer == "pyjobshop" and find_spec("pyjobshop") is None:
        raise InputError('It is not installed: pip install ".[benchmark]".')
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_search_and_send, args=(shop, peer, weight, seed, sender), daemon=True)
    child.start()
    sender.close()
    try:
        solutions, ending, seconds = _listen(receiver, time_limit, stop)
    finally:
        child.kill()
        child.join()
        receiver.close()
    if not solutions:
        raise ending if isinstance(ending, NoPlanError) else NoPlanError("It found no plan in the time given.")
    trace: list[Sample] = []
    for moment, solution in solutions:
        plan = plan_from(shop, solution)
        if not trace or plan.objective(weight) < trace[-1].best:
            best = plan
            trace.append(Sample(moment, plan.objective(weight), None, None, None))
    if faults := check(best):
        raise RuntimeError(f"{peer} made a plan that breaks the rules: {faults[0]}")
    status = "optimal" if ending is True else "feasible"
    return Run(solver=peer, weight=weight, plans=(best,), seed=seed, status=status, seconds=seconds, trace=tuple(trace))


def lacking_rules(shop: Shop, peer: str) -> list[str]:
    return undeclared(shop, _RULES) or (peer_pyjobshop.lacking(PeerShop(shop, 1)) if peer == "pyjobshop" else [])


def plan_from(shop: Shop, solution: Solution) -> Plan:
    return Timetable(shop, {task: Assignment(*pair) for task, pair in enumerate(solution)}).plan()


def search(shop: Shop, peer: str, weight: float, seed: int, report: Callable[[Solution], None]) -> bool:
    """Runs CP-SAT with its defaults to the end, and says whether the best solution is proven optimal.

    It reports an empty solution when the clock is to start: loading and choosing a horizon are not held against a peer.
    """
    from ortools.sat.python import cp_model

    from ossp_engine.studies.benchmarks import peer_cpsat

    if peer == "pyjobshop":
        import pyjobshop  # noqa: F401
    build, whole = peer_pyjobshop.build if peer == "pyjobshop" else peer_cpsat.build, PeerShop(shop, weight)
    horizon = whole.first_horizon()
    report([])

    def solution_in(values: Any) -> Solution:
        pairs = zip(built.starts, built.machines, strict=True)
        return [(values.value(start) * whole.grain, values.value(machine)) for start, machine in pairs]

    class Listener(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            report(solution_in(self))

    while True:
        built, solver = build(whole, horizon), cp_model.CpSolver()
        solver.parameters.num_workers, solver.parameters.random_seed = usable_cores(), seed
        if (status := solver.solve(built.model, Listener())) != cp_model.OPTIMAL:
            raise NoPlanError(f"CP-SAT ended with the status {solver.status_name(status)}.")
        # A proof holds only within the horizon. If a better plan could end later, search again with room for it.
        if (sound := whole.sound_horizon(plan_from(shop, solution_in(solver)))) <= horizon:
            return whole.has_exact_prices
        horizon = sound


def _search_and_send(shop: Shop, peer: str, weight: float, seed: int, sender: Connection) -> None:
    try:
        sender.send(search(shop, peer, weight, seed, sender.send))
    except NoPlanError as error:
        sender.send(error)
    except MemoryError:  # PyJobShop keeps a setup time for every pair of operations on every machine
        sender.send(NoPlanError("It ran out of memory."))


def _listen(
    receiver: Connection, time_limit: float, stop: Event
) -> tuple[list[tuple[float, Solution]], bool | NoPlanError | None, float]:
    """The solutions with their times, what `search` returned or raised if it ended, and the seconds that it ran."""
    solutions: list[tuple[float, Solution]] = []
    began, ending, seconds = None, None, 0.0
    while ending is None and not stop.is_set() and seconds < time_limit:
        try:
            message = receiver.recv() if receiver.poll(min(_POLL_SECONDS, time_limit - seconds)) else None
        except EOFError:
            message = NoPlanError("Its process ended without an answer.")
        seconds = 0.0 if began is None else time.perf_counter() - began
        if not isinstance(message, list):
            ending = message
        elif message:
            solutions.append((seconds, message))
        else:
            began = time.perf_counter()
    return solutions, ending, seconds
