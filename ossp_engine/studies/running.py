"""A study is a list of runs and a way to sum them up. This makes the runs, one after another."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from threading import Event
from typing import TypeVar

from ossp_engine.model.problems import InputError, NoPlanError
from ossp_engine.model.run import EQUAL_WEIGHT, Progress
from ossp_engine.model.shop import Shop
from ossp_engine.solvers.registry import find_solver
from ossp_engine.solvers.running import COMPILING
from ossp_engine.solvers.settings import Setting
from ossp_engine.solving import solve
from ossp_engine.studies.result import Point, StudyResult
from ossp_engine.studies.run_limits import RunLimits

Key = TypeVar("Key")

SEEDS = Setting("Runs of each (seeds)", 5, 1, 100)


@dataclass(frozen=True)
class Task:
    """One run. `case` numbers the study's shops, and `trial` the rows of an orthogonal array."""

    case: int
    shop: Shop
    method: str
    seed: int
    settings: Mapping[str, float] = field(default_factory=dict)
    trial: int = 0

    @property
    def shop_name(self) -> str:
        return self.shop.name or f"Shop {self.case + 1}"


@dataclass(frozen=True)
class Outcome:
    """`z` is the best objective among the run's plans. A run without plans says why in `failure`."""

    task: Task
    z: float = 0
    front: tuple[Point, ...] = ()
    seconds: float = 0
    is_proven: bool = False
    failure: str = ""


@dataclass(frozen=True)
class Study:
    """Without a `weight`, methods that can find a front do so, and Z is taken at equal weights."""

    title: str
    tasks: Sequence[Task]
    budget: RunLimits
    weight: float | None
    summarise: Callable[[Sequence[Outcome]], StudyResult]
    notes: Sequence[str] = ()

    @property
    def methods(self) -> list[str]:
        return list(dict.fromkeys(task.method for task in self.tasks))

    def with_settings(self, values: Mapping[str, float]) -> "Study":
        """Each method gets those that it has. The result names them."""
        own: dict[str, dict[str, float]] = {}
        named: dict[str, str] = {}
        if varied := [name for name in values if name in self.tasks[0].settings]:
            raise InputError(f"{varied[0]} is a factor of this study, so it takes levels and not one value.")
        for method in self.methods:
            declared = (kind := find_solver(method).settings).declared()
            own[method] = {name: value for name, value in values.items() if name in declared}
            kind.from_values(own[method])  # some settings limit each other
            named |= {name: declared[name].text(value) for name, value in own[method].items()}
        tasks = [replace(task, settings={**task.settings, **own[task.method]}) for task in self.tasks]
        listed = ", ".join(f"{name} {text}" for name, text in named.items())
        return replace(self, tasks=tasks, notes=[f"Settings, for the methods that have them: {listed}."] * bool(named))

    def expected_seconds(self) -> list[float]:
        return [self.budget.expected_seconds(task.shop, task.method, task.settings) for task in self.tasks]

    def estimate(self) -> str:
        seconds = max(1, sum(self.expected_seconds()))
        amount, unit = (seconds, "s") if seconds < 120 else (seconds / 60, "min")
        duration = f"{amount:.0f} {unit}" if seconds < 7200 else f"{seconds / 3600:,.1f} h"
        runs = f"{len(self.tasks):,} run{'s' * (len(self.tasks) > 1)}"
        may_end_early = any(find_solver(task.method).time_limit for task in self.tasks)
        return f"{runs}, about {duration}{'; less where a run proves its plan best' * may_end_early}."


def seeds_up_to(seeds: int) -> range:
    return range(1, SEEDS.checked("seeds", seeds) + 1)


def grouped(outcomes: Iterable[Outcome], key: Callable[[Task], Key]) -> dict[Key, list[Outcome]]:
    groups: dict[Key, list[Outcome]] = {}
    for outcome in outcomes:
        groups.setdefault(key(outcome.task), []).append(outcome)
    return groups


def run_study(
    study: Study, stop: Event | None = None, on_progress: Callable[[Progress], None] | None = None
) -> StudyResult:
    """Setting `stop` keeps the finished runs, and drops the one that was cut short: it had less than its budget."""
    stop, costs = stop or Event(), study.expected_seconds()
    total, spent = sum(costs), 0.0
    outcomes: list[Outcome] = []

    def report(within: Progress) -> None:
        done = len(outcomes)
        stage = f"Run {done + 1} of {len(costs)}: {study.tasks[done].method} on {study.tasks[done].shop_name}"
        if on_progress:
            fraction = (spent + costs[done] * (within.fraction or 0)) / total
            on_progress(Progress(COMPILING if within.stage == COMPILING else stage, fraction=fraction))

    for task, cost in zip(study.tasks, costs, strict=True):
        report(Progress(""))
        outcome = _attempt(study, task, stop, report)
        if stop.is_set():
            break
        outcomes.append(outcome)
        spent += cost
    result = study.summarise(outcomes) if outcomes else StudyResult()
    stopped = [f"Stopped after {len(outcomes)} of {len(costs)} runs."] if len(outcomes) < len(costs) else []
    failures = dict.fromkeys(f"No plan from {each.task.method}: {each.failure}" for each in outcomes if each.failure)
    budget = study.budget.describe(study.methods)
    return replace(result, title=study.title, notes=[*stopped, *failures, *result.notes, *study.notes, budget])


def _attempt(study: Study, task: Task, stop: Event, report: Callable[[Progress], None]) -> Outcome:
    try:
        run = solve(
            task.shop,
            task.method,
            weight=study.weight,
            seed=task.seed,
            settings=task.settings,
            stop=stop,
            on_progress=report,
            **study.budget.limits(task.method, task.settings),
        )
    except InputError as error:
        return Outcome(task, failure=f"refused. {error}")
    except NoPlanError as error:
        return Outcome(task, failure=f"out of time. {error}")
    z = min(plan.objective(EQUAL_WEIGHT if study.weight is None else study.weight) for plan in run.plans)
    front = tuple((plan.makespan, plan.tardiness) for plan in run.plans)
    return Outcome(task, z, front, run.seconds, run.status == "optimal")
