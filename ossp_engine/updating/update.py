"""What an export would change in a shop, and the shop with those changes that the planner accepts."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Literal, NamedTuple

from ossp_engine.files.tables.jobs.facts import Progress
from ossp_engine.files.tables.jobs.given import given_for
from ossp_engine.files.workbook.layout import fold
from ossp_engine.model.edits import change
from ossp_engine.model.plan import Plan
from ossp_engine.model.problems import InputError, Problem, summarise
from ossp_engine.model.routing_edits import operations_of
from ossp_engine.model.run import Project, issued_run
from ossp_engine.model.shop import Job, Shop, count_operations
from ossp_engine.model.units import counted
from ossp_engine.model.validation import find_problems, shape_problems
from ossp_engine.replanning.progress import cleared_names, with_cleared_names
from ossp_engine.updating.differences import NOTHING, Difference, differences, moment, outline, title
from ossp_engine.updating.export import Export
from ossp_engine.updating.machines import followed_names, with_machines_of
from ossp_engine.updating.merging import Listed, Merged, Merger
from ossp_engine.updating.reports import progress_headings, reports_in, with_reported_progress

Kind = Literal["new", "changed", "gone"]
KINDS: tuple[Kind, ...] = ("new", "changed", "gone")
_REPLACED = "replaced"  # in the shop's reading: the checksums of jobs as they were before an update
_MOST_REPLACED = 1000


class JobChange(NamedTuple):
    kind: Kind
    name: str
    differences: list[Difference]


class ShopUpdate(NamedTuple):
    """Each list but `changes` holds sentences. `doubts` are reasons to ask before going on.

    `dropped` names what the planner entered and loses, and `errors` what would keep the new shop from being planned.
    """

    shop: Shop
    changes: list[JobChange]
    doubts: list[str]
    dropped: list[str]
    errors: list[str]
    notes: list[str]

    @property
    def summary(self) -> str:
        counts = [(sum(item.kind == kind for item in self.changes), kind) for kind in KINDS]
        if not self.changes:
            return "No job is new, changed or gone."
        return f"Jobs: {', '.join(f'{count:,} {kind}' for count, kind in counts)}."


def update_shop(project: Project, export: Export, declined: Collection[str] = ()) -> ShopUpdate:
    """The changes whose names are `declined` are left out. Raises `InputError` past the limits of a shop's size."""
    run = issued_run(project.runs) or (project.runs[-1] if project.runs else None)
    plan = run.plan if run and run.shop.clock == project.shop.clock else None
    return _Updater(project.shop, export, declined).result(plan)


class _Updater:
    def __init__(self, shop: Shop, export: Export, declined: Collection[str]) -> None:
        self._before, self._export, self._declined = shop, export, declined
        table = export.table
        self._reports, self._progress_headings = reports_in(export), progress_headings(export)
        self._cleared = set(map(fold, cleared_names(shop)))
        renamed, widened = followed_names(shop)
        self._places = _places(shop, table)
        grown = with_machines_of(shop, table, renamed, self._machines_of_declined())
        grown = replace(grown, clock=shop.clock or table.clock, reading=table.reading)
        self._shop = with_cleared_names(grown, cleared_names(shop))
        self._merger = Merger(self._shop, renamed, widened)
        self._changes: list[JobChange] = []
        self._dropped: list[str] = []
        self._adopted: list[str] = []
        self._skipped: list[str] = []
        self._progress: list[Progress] = []  # in the shop's names

    def result(self, plan: Plan | None) -> ShopUpdate:
        jobs: dict[int, Job | None] = dict(enumerate(self._shop.jobs))
        listed = set()
        for new in self._export.table.jobs:
            place, work = self._places.get(new.name), self._work(new)
            if place is None:
                jobs[len(jobs)] = self._new(new, work)
            elif work or not operations_of(self._export.table, new):
                listed.add(place)
                jobs[place] = self._changed(self._shop.jobs[place], new, work)
        for place, old in enumerate(self._shop.jobs):
            if place not in listed and (old.imported or place in self._places.values()):
                jobs[place] = self._gone(old)
        shop = replace(self._shop, jobs=tuple(job for job in jobs.values() if job))
        if faults := shape_problems(shop):
            raise InputError(f"With this export: {faults[0].message}")
        recorded = with_reported_progress(shop, replace(self._export.reading, progress=self._progress), plan)
        self._list_progress(recorded.differences)
        shop, errors = self._without_broken_pins(recorded.shop)
        shop = self._with_replaced(shop)
        changes = sorted(self._changes, key=lambda item: KINDS.index(item.kind))
        return ShopUpdate(
            shop, changes, list(self._doubts(listed)), self._dropped, errors, [*self._notes(shop), *recorded.notes]
        )

    def _with_replaced(self, shop: Shop) -> Shop:
        gone = {item.name for item in self._changes if item.kind == "gone"}
        current = {_checksum(job) for job in shop.jobs if job.name not in gone}
        replaced = [mark for mark in map(_checksum, self._before.jobs) if mark and mark not in current]
        marks = list(dict.fromkeys([*_replaced_in(self._before), *replaced]))[-_MOST_REPLACED:]
        return replace(shop, reading={**shop.reading, _REPLACED: marks}) if marks else shop

    def _put_back(self) -> list[str]:
        """The jobs that return to what an update replaced, provided that the export has nothing new in it."""
        replaced, current = set(_replaced_in(self._before)), set(map(_checksum, self._before.jobs))
        changed = {item.name for item in self._changes if item.kind != "gone"}
        names = []
        for job in self._export.table.jobs:
            name = self._before.jobs[self._places[job.name]].name if job.name in self._places else job.name
            if name in changed and _checksum(job) in replaced:
                names.append(name)
            elif name in changed and _checksum(job) not in current:
                return []
        return names

    def _work(self, new: Job) -> Listed:
        own, cancelled = operations_of(self._export.table, new), self._marked(new, "cancelled")
        return {at: item for at, item in enumerate(own) if at not in cancelled}

    def _marked(self, new: Job, state: str) -> set[int]:
        return {at for at, row in self._reports.get(new.name, {}).items() if row.state == state}

    def _note_progress(self, new: Job, merged: Merged) -> None:
        for at, row in self._reports.get(new.name, {}).items():
            if item := merged.listed.get(at):
                machines = tuple(self._merger.renamed.get(name, name) for name in row.machines)
                self._progress.append(
                    row._replace(job=merged.job.name, step=item.step, name=item.name, machines=machines)
                )

    def _list_progress(self, found: dict[str, list[Difference]]) -> None:
        listed = {item.name: item for item in self._changes}
        for name, own in found.items():
            if name in listed:
                listed[name].differences.extend(own)
            else:
                self._changes.append(JobChange("changed", name, own))

    def _new(self, new: Job, work: Listed) -> Job | None:
        done = self._marked(new, "done")
        if new.name in self._declined or (new.name in self._reports and done.issuperset(work)):
            return None
        if fold(new.name) in self._cleared:
            self._skipped.append(new.name)
            return None
        merged = self._merger.added(new, work, done)
        self._note_progress(new, merged)
        job = merged.job
        self._changes.append(JobChange("new", new.name, [Difference("Order", NOTHING, outline(self._shop, job))]))
        return job

    def _changed(self, old: Job, new: Job, work: Listed) -> Job:
        if old.name in self._declined:
            return old
        merged = self._merger.merged(old, new, work, self._marked(new, "done"))
        self._note_progress(new, merged)
        self._adopted += [old.name] * (not old.imported)
        if found := list(differences(self._shop, old, merged, self._progress_headings)):
            self._changes.append(JobChange("changed", old.name, found))
            self._name_lost_pins(old, merged, "the export no longer has that operation")
        is_same = merged.job == old and merged.job.imported == old.imported
        return old if is_same and not any(differences(self._shop, old, merged, ())) else merged.job

    def _gone(self, old: Job) -> Job | None:
        merged = self._merger.history_of(old)
        kept = sum(after is not None for _, after in merged.pairs)
        if old.name in self._declined or (kept and kept == len(merged.pairs)):
            return old
        left = f"{counted(kept, 'operation')} kept as history" if kept else NOTHING
        self._changes.append(JobChange("gone", old.name, [Difference("Order", outline(self._shop, old), left)]))
        self._name_lost_pins(old, merged, "the job is gone")
        return merged.job if kept else None

    def _name_lost_pins(self, job: Job, merged: Merged, cause: str) -> None:
        for before, after in merged.pairs:
            if before and before.pinned and not after:
                when = moment(self._shop, before.pinned.start)
                self._dropped.append(f"The pin of {job.name}, {title(before)}, at {when} is dropped: {cause}.")

    def _without_broken_pins(self, shop: Shop) -> tuple[Shop, list[str]]:
        """Also the errors that are left. Those that the shop had before are not the update's to mend or to report."""
        known = {problem.message for problem in find_problems(self._before)}
        while True:
            errors = [item for item in find_problems(shop) if item.is_error and item.message not in known]
            pins = (item for item in errors if item.field == "pinned" and item.job is not None)
            if not (found := next(((item, freed) for item in pins if (freed := _unpinned(shop, item)) != shop), None)):
                return shop, summarise([item.message for item in errors])
            problem, shop = found
            name = shop.jobs[problem.job or 0].name
            self._dropped.append(f"A pin of {name} is dropped, as it can no longer hold. {problem.message}")

    def _machines_of_declined(self) -> set[str]:
        """Those that only declined jobs use."""
        table, used = self._export.table, {False: set[str](), True: set[str]()}
        for job in table.jobs:
            name = self._before.jobs[self._places[job.name]].name if job.name in self._places else job.name
            used[name in self._declined].update(machine for item in operations_of(table, job) for machine in item.on)
        unwanted = used[True] - used[False]
        return {item.name for item in table.machines if {item.name, item.group} & unwanted} - used[False]

    def _doubts(self, listed: set[int]) -> Iterator[str]:
        shop, table = self._before, self._export.table
        new = [machine.name for machine in self._shop.machines[len(shop.machines) :]]
        is_strange = len(new) == len(table.machines) or (2 * len(new) > len(table.machines) and not self._places)
        if new and is_strange and count_operations(shop):
            yield f"This may be the export of another shop: this one has no {', '.join(summarise(new))}."
        gone = {item.name for item in self._changes if item.kind == "gone"}
        imported = [job.name for at, job in enumerate(shop.jobs) if job.imported and (at in listed or job.name in gone)]
        if 2 * (going := len(gone.intersection(imported))) > len(imported):
            yield f"{going:,} of the {counted(len(imported), 'imported job')} would go. Is the export complete?"
        if back := self._put_back():
            yield (
                "This export looks older than the last one: it has no new orders or values, "
                f"and undoes what an update did to {', '.join(summarise(back))}."
            )
        touched = {fold(item.name) for item in self._changes}
        if twice := [name for name in self._export.repeated if fold(name) in touched]:
            yield f"The export seems to list {', '.join(summarise(twice))} twice, which may double the work."

    def _notes(self, shop: Shop) -> Iterator[str]:
        before, merger = self._before, self._merger
        if new := [machine.name for machine in shop.machines[len(before.machines) :]]:
            has_transfers = before.transfer or any(job.transfer for job in before.jobs)
            check = "working hours and transfer times" if has_transfers else "working hours"
            yield f"New {'machines' if len(new) > 1 else 'machine'}: {', '.join(new)}. Check the {check}."
        for old, machine in zip(before.machines, shop.machines, strict=False):
            if old.group != machine.group:
                yield f"{machine.name} joins the work centre {machine.group}."
        if shop.clock and not before.clock:
            yield f"The shop gets the export's clock, which starts on {moment(shop, 0)} and counts {shop.clock.unit}s."
        if self._changes:
            yield from (f"The export's {old} is read as {name}." for old, name in merger.renamed.items())
            yield from (f"New work on {old} can go on any of {name}." for old, name in merger.widened.items())
        if self._skipped:
            yield f"Cleared away as finished, and so not brought back: {', '.join(summarise(self._skipped))}."
        if self._adopted:
            names = ", ".join(summarise(self._adopted))
            yield f"Matched by name, and following the export from now on: {names}. Work that it lacks stays."
        if own := [job.name for job in shop.jobs if not job.imported and job.name not in self._declined]:
            yield f"Not from an export, and left as they are: {', '.join(summarise(own))}."


def _checksum(job: Job) -> str:
    return given.checksum if (given := given_for(job)) else ""


def _replaced_in(shop: Shop) -> list[str]:
    marks = shop.reading.get(_REPLACED)
    return [mark for mark in marks if isinstance(mark, str)] if isinstance(marks, list) else []


def _places(shop: Shop, table: Shop) -> dict[str, int]:
    """Where each job of the export is in the shop: under its name, or under the one that the planner has given it."""
    wanted = {fold(job.name): job.name for job in table.jobs}
    places: dict[str, int] = {}
    for at, job in sorted(enumerate(shop.jobs), key=lambda entry: entry[1].name != wanted.get(fold(entry[1].name))):
        if name := wanted.get(fold(job.name)):
            places.setdefault(name, at)
    taken = set(places.values())
    for at, job in enumerate(shop.jobs):
        if at not in taken and (given := given_for(job)) and (name := wanted.get(fold(given.name))):
            places.setdefault(name, at)
    return places


def _unpinned(shop: Shop, problem: Problem) -> Shop:
    assert problem.job is not None
    job = shop.jobs[problem.job]
    if job.operations is None:
        pins = [None if machine == problem.machine else pin for machine, pin in enumerate(job.pinned or ())]
        return change(shop, "jobs", {problem.job: {"pinned": pins}})
    own = [replace(item, pinned=None) if at == problem.operation else item for at, item in enumerate(job.operations)]
    return change(shop, "jobs", {problem.job: {"operations": own}})
