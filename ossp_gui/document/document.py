"""The open shop with its runs, the steps of Undo, and the selection: the one place where the window keeps state."""

from collections.abc import Callable, Collection
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from ossp_engine import InputError, Plan, Project, Run, Shop, write
from ossp_engine.model.edits import blank_shop
from ossp_engine.model.matching import counts_time_alike
from ossp_engine.model.run import (
    BY_HAND,
    EQUAL_WEIGHT,
    FITTED,
    Reason,
    issued,
    issued_run,
    number_of,
    numbered,
    stamped,
)
from ossp_engine.model.texts import is_same_in_full
from ossp_engine.model.units import counted
from ossp_engine.model.validation import find_problems, shape_problems

UNTITLED = "Untitled"
_UNDO_STEPS = 500


class Step(QUndoCommand):
    """Shops and runs are immutable and share what they have in common, so each direction holds what it restores."""

    def __init__(self, label: str, redo: Callable[[], None], undo: Callable[[], None]) -> None:
        super().__init__(label)
        self._redo, self._undo = redo, undo

    def redo(self) -> None:
        self._redo()

    def undo(self) -> None:
        self._undo()


class PlanState(NamedTuple):
    """A shop, the run on view, and the plan that its moves are measured from."""

    shop: Shop
    run: Run
    baseline: Plan | None


def changed_at(path: Path) -> float:
    """0 for a file that is not there."""
    try:
        return path.stat().st_mtime
    except (OSError, ValueError):
        return 0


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


def edited_run(run: Run, plan: Plan, reason: Reason = Reason.EDIT) -> Run:
    """A run for a plan that was edited or fitted. It keeps the goal of `run`, but none of its claims."""
    return Run(solver=BY_HAND if reason == Reason.EDIT else FITTED, weight=weight_of(run), plans=(plan,))


def is_searched(run: Run) -> bool:
    return run.solver not in (BY_HAND, FITTED)


def _is_draft(run: Run) -> bool:
    """Whether the next edit takes its place."""
    return not (is_searched(run) or run.name or run.issue)


class Document(QObject):
    """`path` is where Save writes: None until the document has a shop file of its own.

    `file_time` dates the version of that file which this document was read from or saved as.
    """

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
        return Project(self.shop, self.runs, last_run=self._last_run)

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

    def load(
        self, project: Project, title: str, path: Path | None = None, *, is_modified: bool = False, file_time: float = 0
    ) -> None:
        """`is_modified` is for work that is in no file yet, such as a recovered document."""
        self.title, self.path = title, path
        self.file_time = file_time or (changed_at(path) if path else 0)
        project = numbered(project)
        self.shop, self.runs, self._last_run = project.shop, project.runs, project.last_run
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
        self.file_time = changed_at(path)
        self.state_changed.emit()

    def edit(self, label: str, shop: Shop) -> None:
        """One undo step. Raises `InputError` for a shop past the size limits, which could not be saved."""
        if faults := shape_problems(shop):
            raise InputError(faults[0].message)
        if not is_same_in_full(shop, self.shop):
            self.undo_stack.push(Step(label, partial(self._set_shop, shop), partial(self._set_shop, self.shop)))

    def edit_plan(
        self, label: str, plan: Plan, baseline: Plan, reason: Reason = Reason.FIT, *, keeps_run: bool = False
    ) -> None:
        """One undo step that changes the plan on view, and the shop to the plan's.

        The result is a run of its own. It replaces the run on view only if that is an edit, not named or issued.
        """
        run = self.run
        assert run
        if plan != run.plan or plan.shop != self.shop:
            leaving = None if keeps_run else run
            edited = self._stamped(edited_run(run, plan, reason), reason, leaving if _is_draft(run) else None)
            before, after = PlanState(self.shop, run, self._baseline), PlanState(plan.shop, edited, baseline)
            self.undo_stack.push(
                Step(label, partial(self._set_plan, after, leaving), partial(self._set_plan, before, edited))
            )
        self.set_baseline(baseline)

    def set_baseline(self, plan: Plan | None) -> None:
        if plan is not self._baseline:
            self._baseline = plan
            self.runs_changed.emit()

    def add_run(self, run: Run, reason: str | None = Reason.SOLVE, in_place_of: Run | None = None) -> None:
        runs = [other for other in self.runs if other is not in_place_of]
        leaving = in_place_of if len(runs) < len(self.runs) else None
        self._set_runs((*runs, self._stamped(run, reason, leaving)), len(runs))

    def issue(self, date: datetime) -> None:
        """Issue the plan on view. An earlier issue stays on record, and its plan goes out again as a copy."""
        runs, index = self.runs, self.shown
        assert index is not None
        if runs[index].issue:
            self._add_copy(runs[index])
            runs, index = self.runs, len(runs)
        self._set_runs(issued(runs, index, date), index)

    def choose_plan(self, chosen: int) -> None:
        """Show another plan of the front on view. An issued run keeps its plan, so the choice goes to a copy."""
        run, index = self.run, self.shown
        assert run and index is not None
        if run.issue and run.plans[chosen] is not run.plan:
            copies = (other for other in self.runs if not other.issue and other.plans == run.plans)
            self._add_copy(replace(run, chosen=chosen), next(copies, None))
        else:
            self.replace_run(index, replace(run, chosen=chosen))

    def replace_run(self, index: int, run: Run) -> None:
        if run != self.runs[index]:
            self._set_runs((*self.runs[:index], run, *self.runs[index + 1 :]), self.shown)

    def rename_run(self, index: int, name: str) -> None:
        """One undo step."""
        run = self.runs[index]
        if name != run.name:
            rename = partial(self._set_name, number_of(run))
            self.undo_stack.push(Step(f"name run {number_of(run)}", partial(rename, name), partial(rename, run.name)))

    def remove_runs(self, indexes: Collection[int]) -> None:
        """One undo step. The issued run stays, or its issue number would be given out again."""
        if numbers := {number_of(self.runs[at]) for at in indexes if self.runs[at] is not issued_run(self.runs)}:
            removed: list[Run] = []
            label = f"delete run {min(numbers)}" if len(numbers) == 1 else f"delete {counted(len(numbers), 'run')}"
            remove, restore = partial(self._remove, numbers, removed), partial(self._restore, removed, self.run)
            self.undo_stack.push(Step(label, remove, restore))

    def show_run(self, index: int) -> None:
        self.shown, self._baseline = index, None
        self.runs_changed.emit()

    def _set_shop(self, shop: Shop) -> None:
        self.shop, self.problems = shop, find_problems(shop)
        self.shop_changed.emit()
        self.state_changed.emit()

    def _stamped(self, run: Run, reason: str | None, in_place_of: Run | None = None) -> Run:
        """A run that replaces the newest keeps its number, so that a series of drags counts as one."""
        if not (in_place_of and number_of(in_place_of) == self._last_run):
            self._last_run += 1
        return stamped(run, self._last_run, reason)

    def _add_copy(self, run: Run, in_place_of: Run | None = None) -> None:
        """Not issued, and with a tuple of plans of its own, since Undo knows a run by that."""
        copy = replace(run, issue=None, plans=(*run.plans,))
        self.add_run(copy, run.stamp.reason if run.stamp else None, in_place_of)

    def _set_name(self, number: int, name: str) -> None:
        runs = tuple(replace(run, name=name) if number_of(run) == number else run for run in self.runs)
        self._set_runs(runs, self.shown)

    def _remove(self, numbers: set[int], removed: list[Run]) -> None:
        """`removed` takes the runs as they are now: between Undo and Redo one may have been issued."""
        current, shown = issued_run(self.runs), self.shown or 0
        goes = [number_of(run) in numbers and run is not current for run in self.runs]
        removed[:] = [run for run, is_gone in zip(self.runs, goes, strict=True) if is_gone]
        runs = tuple(run for run, is_gone in zip(self.runs, goes, strict=True) if not is_gone)
        if goes and goes[shown]:
            self._baseline = None
        self._set_runs(runs, min(shown - sum(goes[:shown]), len(runs) - 1) if runs else None)

    def _restore(self, removed: list[Run], shown: Run | None) -> None:
        """The run on view stays so, unless it had only taken the place of `shown`, which was deleted."""
        runs, wanted = list(self.runs), shown if shown and any(run is shown for run in removed) else self.run
        for run in removed:
            self._put_back(runs, run)
        if wanted is not self.run:
            self._baseline = None
        places = (at for at, run in enumerate(runs) if wanted and run.plans is wanted.plans)
        self._set_runs(tuple(runs), next(places, len(runs) - 1 if runs else None))

    def _put_back(self, runs: list[Run], run: Run) -> int:
        """Inserts a run by its number, or under a new one if another run has that by now. Returns its place."""
        if number_of(run) in map(number_of, runs):
            run = self._stamped(run, run.stamp.reason if run.stamp else None)
        place = sum(number_of(other) < number_of(run) for other in runs)
        runs.insert(place, run)
        return place

    def _set_plan(self, state: PlanState, leaving: Run | None) -> None:
        """Runs come and go outside the history, so they are known by their plans and not their places."""
        runs = [run for run in self.runs if not (leaving and run.plans is leaving.plans and _is_draft(run))]
        shown = next((index for index, run in enumerate(runs) if run.plans is state.run.plans), None)
        if shown is None and not is_searched(state.run):
            shown = self._put_back(runs, state.run)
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
