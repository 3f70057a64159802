"""The open shop with its runs, the steps of Undo, and the selection: the one place where the window keeps state."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from ossp_engine import InputError, Plan, Project, Run, Shop, write
from ossp_engine.model.edits import blank_shop
from ossp_engine.model.matching import counts_time_alike
from ossp_engine.model.run import BY_HAND, EQUAL_WEIGHT, issued, issued_run
from ossp_engine.model.texts import is_same_in_full
from ossp_engine.model.validation import find_problems, shape_problems

UNTITLED = "Untitled"
_UNDO_STEPS = 500


class ShopEdit(QUndoCommand):
    """Shops are immutable and share what they have in common, so a step just keeps both."""

    def __init__(self, label: str, before: Shop, after: Shop, apply: Callable[[Shop], None]) -> None:
        super().__init__(label)
        self._before, self._after, self._apply = before, after, apply

    def redo(self) -> None:
        self._apply(self._after)

    def undo(self) -> None:
        self._apply(self._before)


class PlanState(NamedTuple):
    """A shop, the run on view, and the plan that its moves are measured from."""

    shop: Shop
    run: Run
    baseline: Plan | None


class PlanEdit(QUndoCommand):
    """`apply` gets the state to show and the run that gives way to it, if one does."""

    def __init__(
        self,
        label: str,
        before: PlanState,
        after: PlanState,
        keeps_run: bool,
        apply: Callable[[PlanState, Run | None], None],
    ) -> None:
        super().__init__(label)
        self._before, self._after, self._keeps_run, self._apply = before, after, keeps_run, apply

    def redo(self) -> None:
        self._apply(self._after, None if self._keeps_run else self._before.run)

    def undo(self) -> None:
        self._apply(self._before, self._after.run)


def blank_project() -> Project:
    return Project(blank_shop(jobs=5, machines=3))


def weight_of(run: Run) -> float:
    """Its own, or for a front the most even weight at which the chosen plan is the best, or closest to it."""
    if run.weight is not None:
        return run.weight
    chosen, figures = run.plan, [(plan.makespan, plan.tardiness) for plan in run.plans]

    def regret(weight: float) -> tuple[float, float]:
        own = weight * chosen.makespan + (1 - weight) * chosen.tardiness
        best = min(weight * makespan + (1 - weight) * tardiness for makespan, tardiness in figures)
        return round(1 - best / own, 9) if own else 0, abs(weight - EQUAL_WEIGHT)

    return min((percent / 100 for percent in range(1, 100)), key=regret)


def edited_run(run: Run, plan: Plan) -> Run:
    """A run for a plan edited by hand. It keeps the goal of `run`, but none of its claims."""
    return Run(solver=BY_HAND, weight=weight_of(run), plans=(plan,))


def _unissued(run: Run) -> Run:
    """With a tuple of plans of its own, since Undo knows a run by that."""
    return replace(run, issue=None, plans=(*run.plans,))


class Document(QObject):
    """`path` is where Save writes: None until the document has a shop file of its own."""

    replaced = Signal()  # another document was opened; the three signals below follow
    shop_changed = Signal()
    runs_changed = Signal()  # the runs, or which of them is shown
    state_changed = Signal()  # `title`, `path`, or anything that Save would write

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.undo_stack = QUndoStack(self)
        self.undo_stack.setUndoLimit(_UNDO_STEPS)
        self.load(blank_project(), UNTITLED)

    @property
    def project(self) -> Project:
        return Project(self.shop, self.runs)

    @property
    def run(self) -> Run | None:
        return None if self.shown is None else self.runs[self.shown]

    @property
    def issued(self) -> Run | None:
        """The run that the floor works to, unless the shop has since been given another clock."""
        run = issued_run(self.runs)
        return run if run and counts_time_alike(self.shop, run.shop) else None

    @property
    def baseline(self) -> Plan | None:
        """What moves are measured from: the issued plan, or else the one before the last edit by hand or replan."""
        return run.plan if (run := self.issued) else self._baseline

    @property
    def is_modified(self) -> bool:
        """Runs change outside the history, so the undo stack cannot tell."""
        return self._saved is None or self.project != self._saved or not is_same_in_full(self.shop, self._saved.shop)

    def load(self, project: Project, title: str, path: Path | None = None, *, is_modified: bool = False) -> None:
        """`is_modified` is for work that is in no file yet, such as a recovered document."""
        self.title, self.path = title, path
        self.shop, self.runs = project.shop, project.runs
        self.problems = find_problems(self.shop)
        self.shown = len(self.runs) - 1 if self.runs else None
        self._baseline: Plan | None = None
        self._saved = None if is_modified else project
        self.undo_stack.clear()
        for signal in (self.replaced, self.shop_changed, self.runs_changed, self.state_changed):
            signal.emit()

    def save(self, path: Path) -> None:
        write(path, self.project)
        self.title, self.path, self._saved = path.name, path, self.project
        self.state_changed.emit()

    def edit(self, label: str, shop: Shop) -> None:
        """One undo step. Raises `InputError` for a shop past the size limits, which could not be saved."""
        if faults := shape_problems(shop):
            raise InputError(faults[0].message)
        if not is_same_in_full(shop, self.shop):
            self.undo_stack.push(ShopEdit(label, self.shop, shop, self._set_shop))

    def edit_plan(self, label: str, plan: Plan, baseline: Plan, *, keeps_run: bool = False) -> None:
        """One undo step that changes the plan on view, and the shop to the plan's.

        The result is a run of its own. It replaces the run on view only if that is an edit, not named or issued.
        """
        run = self.run
        assert run
        if plan != run.plan or plan.shop != self.shop:
            before, after = (
                PlanState(self.shop, run, self._baseline),
                PlanState(plan.shop, edited_run(run, plan), baseline),
            )
            self.undo_stack.push(PlanEdit(label, before, after, keeps_run, self._set_plan))
        self.set_baseline(baseline)

    def set_baseline(self, plan: Plan | None) -> None:
        if plan is not self._baseline:
            self._baseline = plan
            self.runs_changed.emit()

    def add_run(self, run: Run, in_place_of: Run | None = None) -> None:
        runs = [other for other in self.runs if other is not in_place_of]
        self._set_runs((*runs, run), len(runs))

    def issue(self, date: datetime) -> None:
        """Issue the plan on view. An earlier issue stays on record, and its plan goes out again as a copy."""
        runs, index = self.runs, self.shown
        assert index is not None
        if runs[index].issue:
            runs, index = (*runs, _unissued(runs[index])), len(runs)
        self._set_runs(issued(runs, index, date), index)

    def choose_plan(self, chosen: int) -> None:
        """Show another plan of the front on view. An issued run keeps its plan, so the choice goes to a copy."""
        run, index = self.run, self.shown
        assert run and index is not None
        if run.issue and run.plans[chosen] is not run.plan:
            copies = (other for other in self.runs if not other.issue and other.plans == run.plans)
            self.add_run(replace(_unissued(run), chosen=chosen), in_place_of=next(copies, None))
        else:
            self.replace_run(index, replace(run, chosen=chosen))

    def replace_run(self, index: int, run: Run) -> None:
        if run != self.runs[index]:
            self._set_runs((*self.runs[:index], run, *self.runs[index + 1 :]), self.shown)

    def remove_run(self, index: int) -> None:
        assert self.runs[index] is not issued_run(self.runs), "its number would be given out again"
        runs, self._baseline = self.runs[:index] + self.runs[index + 1 :], None
        self._set_runs(runs, min(index, len(runs) - 1) if runs else None)

    def show_run(self, index: int) -> None:
        self.shown, self._baseline = index, None
        self.runs_changed.emit()

    def _set_shop(self, shop: Shop) -> None:
        self.shop, self.problems = shop, find_problems(shop)
        self.shop_changed.emit()
        self.state_changed.emit()

    def _set_plan(self, state: PlanState, leaving: Run | None) -> None:
        """Runs come, go and get names outside the history, so they are known by their plans and not their places."""
        runs = [
            run
            for run in self.runs
            if not (leaving and run.plans is leaving.plans and run.solver == BY_HAND and not (run.name or run.issue))
        ]
        shown = next((index for index, run in enumerate(runs) if run.plans is state.run.plans), None)
        if shown is None and state.run.solver == BY_HAND:
            runs.append(state.run)
            shown = len(runs) - 1
        if leaving is None:  # redoing a replan brings back what the search made of it
            shown = next(index for index, run in enumerate(runs) if run.shop is state.shop)
        self.runs, self._baseline = tuple(runs), None if shown is None else state.baseline
        self.shown = len(runs) - 1 if shown is None and runs else shown
        if state.shop is not self.shop:
            self._set_shop(state.shop)
        self.runs_changed.emit()
        self.state_changed.emit()

    def _set_runs(self, runs: tuple[Run, ...], shown: int | None) -> None:
        self.runs, self.shown = runs, shown
        self.runs_changed.emit()
        self.state_changed.emit()


class Selection(QObject):
    """`job` and `machine` index the document's current shop, and `operation` that job's `operations`. Any may be None.

    A job may visit a machine twice, and an operation may change machines, so an `operation` counts before the machine.
    """

    changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.job: int | None = None
        self.machine: int | None = None
        self.operation: int | None = None

    def select(self, job: int | None, machine: int | None, operation: int | None = None) -> None:
        if (job, machine, operation) != (self.job, self.machine, self.operation):
            self.job, self.machine, self.operation = job, machine, operation
            self.changed.emit()
