"""What a solver returns, what it reports on the way, and the project that keeps a shop with its runs."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from datetime import datetime
from enum import StrEnum
from operator import attrgetter
from typing import NamedTuple

from ossp_engine.model.freezing import frozen_items, require_kind, set_fields
from ossp_engine.model.plan import Plan
from ossp_engine.model.shop import Shop

EQUAL_WEIGHT = 0.5
# The `solver` of a run that no search made: the planner edited its plan, or that was fitted to a change of the shop.
BY_HAND, FITTED = "by hand", "fitted"


class Sample(NamedTuple):
    """The search at one moment: objectives at the run's weight, or at equal weights for a front.

    `mean` and `spread` (the standard deviation) describe the searching population.
    """

    seconds: float
    best: float
    mean: float | None
    spread: float | None
    bound: float | None


class Member(NamedTuple):
    """One plan of the searching population, and the makespan weight that it is searching for."""

    makespan: float
    tardiness: float
    weight: float


class Issue(NamedTuple):
    """A plan was given to the floor: its number, counted from 1 in each shop, and when."""

    number: int
    date: datetime


class Reason(StrEnum):
    """Why a run was made."""

    SOLVE = "solve"
    REPLAN = "replan"
    EDIT = "edit"
    PROGRESS = "progress"
    FIT = "fit"


class Stamp(NamedTuple):
    """A run's lasting number in its file, and when and why it was made, if that was recorded."""

    number: int
    date: datetime | None = None
    reason: str | None = None


@dataclass(frozen=True, kw_only=True)
class Run:
    """One solve. With a `weight` it holds one plan; without, a front by rising makespan.

    `status` is `optimal` only when proven, otherwise `feasible`; `bound` is a proven lower bound on the
    objective. `facts` are the solver's own figures by label, and `chosen` indexes the plan that was picked.
    While a solver works, snapshots of its run so far are reported; their `plans` may still be empty.
    If it `is_from_file`, status and bound are the file's word: its shop may have been edited there since.
    `extra` holds what the file has under the run's key `ossp`. With an `issue`, its chosen plan went to the floor.
    It gets a `stamp` when the window or a command adds it to a file.
    """

    solver: str
    weight: float | None
    plans: tuple[Plan, ...]
    seed: int | None = None
    status: str = "feasible"
    bound: float | None = None
    seconds: float = 0
    name: str = ""
    chosen: int | None = None
    settings: Mapping[str, float] = field(default_factory=dict)
    facts: Mapping[str, float | str] = field(default_factory=dict)
    trace: tuple[Sample, ...] = field(default=(), repr=False)
    population: tuple[Member, ...] = field(default=(), repr=False)
    notices: tuple[str, ...] = field(default=(), compare=False)
    is_from_file: bool = field(default=False, compare=False, repr=False)
    extra: Mapping[str, object] = field(default_factory=dict, compare=False, repr=False)
    issue: Issue | None = None
    stamp: Stamp | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        set_fields(self, plans=frozen_items("a run's plans", self.plans, Plan))

    @property
    def shop(self) -> Shop:
        """The shop that the run was made for."""
        return self.plans[0].shop

    @property
    def plan(self) -> Plan:
        """The chosen plan; until one is chosen, the best at equal weights."""
        return self.plans[balanced_index(self.plans) if self.chosen is None else self.chosen]


@dataclass(frozen=True)
class Progress:
    """A report from a running solver. `run` is None until the search begins; `fraction` runs from 0 to 1."""

    stage: str
    _: KW_ONLY
    run: Run | None = None
    fraction: float | None = None


@dataclass(frozen=True)
class Project:
    """The content of a shop file. `notices` say what was skipped, rounded or assumed in reading it.

    `last_run` is the highest number that a run has had, so that the number of a deleted run is not given out again.
    """

    shop: Shop
    runs: tuple[Run, ...] = ()
    _: KW_ONLY
    notices: tuple[str, ...] = field(default=(), compare=False)
    last_run: int = field(default=0, compare=False, repr=False)

    def __post_init__(self) -> None:
        require_kind("A project's shop", self.shop, Shop)
        set_fields(self, runs=frozen_items("a project's runs", self.runs, Run))


def balanced_index(plans: Sequence[Plan]) -> int:
    """The best plan at equal weights; of two that score alike, the less late."""
    return min(range(len(plans)), key=lambda at: (plans[at].objective(EQUAL_WEIGHT), plans[at].tardiness))


def number_of(run: Run) -> int:
    """0 for a run that is in no file yet."""
    return run.stamp.number if run.stamp else 0


def stamped(run: Run, number: int, reason: str | None) -> Run:
    """The run as made just now."""
    return replace(run, stamp=Stamp(number, datetime.now().replace(second=0, microsecond=0), reason))


def numbered(project: Project) -> Project:
    """With a number of its own for each run. Those without one, or with another run's, get the next ones in turn."""
    last, runs = max([project.last_run, *map(number_of, project.runs)]), dict[int, Run]()
    for run in project.runs:
        if not run.stamp or run.stamp.number in runs:
            last += 1
            run = replace(run, stamp=run.stamp._replace(number=last) if run.stamp else Stamp(last))
        runs[number_of(run)] = run
    return replace(project, runs=tuple(runs.values()), last_run=last)


def with_run(project: Project, run: Run, reason: Reason) -> Project:
    """The project with a new last run."""
    project = numbered(project)
    number = project.last_run + 1
    return replace(project, runs=(*project.runs, stamped(run, number, reason)), last_run=number)


def issue_title(issue: Issue) -> str:
    return f"Issue {issue.number} of {issue.date:%Y-%m-%d %H:%M}"


def issued_run(runs: Sequence[Run]) -> Run | None:
    """The run whose plan the floor holds: the one that was issued last."""
    return max((run for run in runs if run.issue), key=attrgetter("issue"), default=None)


def issued(runs: Sequence[Run], index: int, date: datetime) -> tuple[Run, ...]:
    """The runs with the plan of one of them issued, under the next number."""
    run, number = runs[index], 1 + max((each.issue.number for each in runs if each.issue), default=0)
    run = replace(run, issue=Issue(number, date.replace(second=0, microsecond=0)), chosen=run.plans.index(run.plan))
    return (*runs[:index], run, *runs[index + 1 :])


def best_of(plans: list[Plan], weight: float | None) -> tuple[Plan, ...]:
    """The best plan for a weight, or else the front. Of equal plans the first is kept."""
    if weight is not None:
        return (min(plans, key=lambda plan: plan.objective(weight)),)
    front: list[Plan] = []
    for plan in sorted(plans, key=attrgetter("makespan", "tardiness")):
        if not front or plan.tardiness < front[-1].tardiness:
            front.append(plan)
    return tuple(front)


def gap(run: Run) -> float | None:
    """The share of the objective that a better plan could at most save, where a bound is known."""
    if run.weight is None or run.bound is None or not run.plans:
        return None
    objective = run.plan.objective(run.weight)
    return max(0.0, 1 - run.bound / objective) if objective else 0.0
