"""The operations of the routed jobs, a row each, and an empty row below them in which to type another."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from math import inf
from typing import Any, NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from ossp_engine import InputError, Job, Shop
from ossp_engine.model import edits, limits
from ossp_engine.model.operation import Operation, Pin
from ossp_engine.model.problems import Problem
from ossp_engine.model.routing_edits import operations_of, with_operations
from ossp_engine.model.tasks import Fact, machine_names
from ossp_engine.model.texts import job_headings, operation_headings, texts_of
from ossp_engine.model.units import from_ticks
from ossp_gui.editors.alternatives import MACHINES, TIMES, changed_times, offered, offered_machines
from ossp_gui.editors.cell_kinds import BEGINNING, FACTOR, FAMILY, NAME, CellKind, numbers_in, unit_of
from ossp_gui.editors.sheet import (
    Column,
    Sheet,
    fold,
    is_under_way,
    progress_line,
    tasks_of_job,
    text_columns,
)
from ossp_gui.widgets import theme
from ossp_gui.widgets.grid_model import Cell, GridContent

Place = tuple[int, int]  # a job, and the position of one of its operations


class Entry(NamedTuple):
    """An operation on its way into the next shop. Within its job, operations are ordered by `rank`."""

    job: int
    rank: float
    operation: Operation


def _parse_step(text: str, shop: Shop, mark: str) -> int | None:
    if text.strip().isdecimal() and len(text.strip()) <= len(str(limits.MAX_STEP)):
        return int(text)
    step = FACTOR.parse(text, shop, mark)
    if step is not None and step != int(step):
        raise InputError(f"“{text.strip()}” is not a whole number")
    return None if step is None else int(step)


_STEP = CellKind(lambda step, shop: str(step), _parse_step)
_COLUMNS = (
    Column("Job", "job", kind=NAME, tip="A new name makes a new job.", aliases=("order", "job name"), narrowest=64),
    Column(
        "Step",
        "step",
        kind=_STEP,
        tip="Lower steps come first, and equal steps run in any order. Without a step, an operation runs anywhere.",
        aliases=("seq", "sequence"),
        narrowest=44,
    ),
    Column("Name", "name", kind=NAME, tip="What is done.", aliases=("operation", "description"), narrowest=76),
    Column(
        "Machine or work centre",
        "on",
        kind=MACHINES,
        tip="Where it can be done. Put semicolons between alternatives: Lathes; Mill",
        aliases=("machine", "machines", "work centre", "work center", "on", "resource"),
        narrowest=110,
    ),
    Column(
        "Time",
        "time",
        kind=TIMES,
        tip="How long it takes: one time, or one for each alternative, as in 30; 38",
        aliases=("duration", "processing time"),
        narrowest=56,
    ),
    Column(
        "Wait",
        "wait",
        tip="How long the job must then wait, as for drying. The machine is free meanwhile.",
        blank=0,
        narrowest=44,
    ),
    Column("Family", "family", kind=FAMILY, tip="For changeovers. In grey if it is the job's.", narrowest=56),
    Column(
        "Pinned to",
        "pinned",
        kind=BEGINNING,
        tip="When it must start.",
        aliases=("pin", "pinned start"),
        is_optional=True,
        narrowest=56,
    ),
    Column(
        "Pinned on",
        "pinned_on",
        kind=NAME,
        tip="The machine of its pin.",
        aliases=("pinned machine",),
        is_optional=True,
        narrowest=56,
    ),
)
_PROGRESS = Column("So far", kind=NAME, tip="What has happened. Change it under Plan > Progress (Ctrl+G).")
_JOB, _STEP_AT, _NAME_AT, _ON = range(4)
_PIN_FIELDS = frozenset[str | None](("pinned", "pinned_on"))


class RoutingsSheet(Sheet):
    """`rows` stay where they were typed, and so need not be in the shop's order."""

    row_axis, is_list = None, True
    optional = tuple(column for column in _COLUMNS if column.is_optional)

    def __init__(self, shop: Shop, asked: Iterable[str | None] = (), rows: Sequence[Place] | None = None) -> None:
        super().__init__(shop, asked)
        self._sizes = [len(job.operations or ()) for job in shop.jobs]
        self.rows = rows or [(job, at) for job, size in enumerate(self._sizes) for at in range(size)]
        self._room = 0
        # The last shop made here, and where its rows stood. Shared by the sheets that follow from this one.
        self._made: list[tuple[Shop, Sequence[Place]]] = []

    @cached_property
    def items(self) -> Sequence[Place | None]:
        return [*self.rows, *[None] * max(1, self._room - len(self.rows))]

    @cached_property
    def used(self) -> frozenset[str | None]:
        return _PIN_FIELDS if any(job.operations and job.pinned is not None for job in self.shop.jobs) else frozenset()

    def make_columns(self) -> list[Column]:
        unit = {"minutes": "min", "seconds": "sec"}.get(unit_of(self.shop), unit_of(self.shop))
        columns = [replace(column, note=unit) if column.field in ("time", "wait") else column for column in _COLUMNS]
        headings = dict.fromkeys(operation_headings(self.shop) + job_headings(self.shop))
        columns += [_PROGRESS] * any(job.operations and job.actual is not None for job in self.shop.jobs)
        return columns + text_columns(headings, "A text with no effect on the plan. In grey if it is the job's.")

    def of(self, shop: Shop) -> "RoutingsSheet":
        """Rows keep their places through an edit, so that typing goes on in the same one."""
        rows = next((rows for made, rows in self._made if made is shop), None)
        if rows is None and self._sizes == [len(job.operations or ()) for job in shop.jobs]:
            rows = self.rows
        return self._like(shop, self.shown, rows)

    def showing(self, fields: Iterable[str | None]) -> "RoutingsSheet":
        return self._like(self.shop, fields, self.rows)

    def with_room(self, rows: int) -> "RoutingsSheet":
        """For a paste: at least so many rows, all of which take entries."""
        sheet = self.showing(self.shown)
        sheet._room = rows
        return sheet

    def in_own_order(self) -> "RoutingsSheet":
        return self._like(self.shop, self.shown, None)

    def row_keys(self) -> list[Hashable]:
        jobs, keys = self.shop.jobs, list[Hashable]()
        for job, position in self.rows:
            item = (jobs[job].operations or ())[position]
            keys.append((jobs[job].name, item.step, item.name, *item.on.items()))
        return [*keys, None]

    def job_at(self, row: int) -> int | None:
        return self.rows[row][0] if row < len(self.rows) else None

    def _like(self, shop: Shop, asked: Iterable[str | None], rows: Sequence[Place] | None) -> "RoutingsSheet":
        sheet = RoutingsSheet(shop, asked, rows)
        sheet._made = self._made
        return sheet

    def operation(self, row: int) -> Operation:
        job, position = self.rows[row]
        return (self.shop.jobs[job].operations or ())[position]

    def value(self, row: int, column: int) -> Any:
        if row >= len(self.rows):
            return None
        job, item = self.shop.jobs[self.rows[row][0]], self.operation(row)
        match self.columns[column].field:
            case None:
                return self._progress(row)
            case "job":
                return job.name
            case "time":
                return tuple(item.on.values())
            case "texts":
                return texts_of(job, item).get(self.columns[column].title, "")
            case "wait":
                return item.wait or None
            case "family":
                return job.family or None if item.family is None else item.family
            case "pinned":
                return item.pinned and item.pinned.start
            case "pinned_on":
                return item.pinned and item.pinned.machine
        return getattr(item, str(self.columns[column].field))

    def _fact(self, row: int) -> Fact | None:
        return tasks_of_job(self.shop, self.rows[row][0])[self.rows[row][1]].actual if row < len(self.rows) else None

    def _progress(self, row: int) -> str | None:
        if (fact := self._fact(row)) is None:
            return None
        start, end = (BEGINNING.show(from_ticks(at), self.shop) for at in fact[:2])
        state = "Under way" if is_under_way(self.shop, fact) else "Done"
        return f"{state} on {self.shop.machines[fact.machine].name}, {start} to {end}"

    def underline(self, row: int, column: int) -> Qt.PenStyle:
        return progress_line(self.shop, [self._fact(row)] * (self.columns[column].field in ("job", "time")))

    def sort_value(self, row: int, column: int) -> float | str | None:
        if self.columns[column].field == "time":
            return min(numbers_in(self.value(row, column) or ()), default=None)
        return super().sort_value(row, column)

    def is_editable(self, row: int, column: int) -> bool:
        return super().is_editable(row, column) and (row < max(len(self.rows), self._room) or column == _JOB)

    def why_locked(self, row: int, column: int) -> str:
        if self.columns[column] is _PROGRESS:
            return "what has happened is entered under Plan > Progress"
        return "a new operation needs its job first"

    def is_faint(self, row: int, column: int) -> bool:
        if self.columns[column].field == "texts":
            return self.columns[column].title not in self.operation(row).texts
        return self.columns[column].field == "family" and self.operation(row).family is None

    def row_colour(self, row: int) -> QColor | None:
        return theme.job_colour(self.rows[row][0]) if row < len(self.rows) else None

    def cell_name(self, row: int, column: int) -> str:
        job = f" ({self.text(row, _JOB)})" if row < len(self.rows) else ""
        return f"Row {row + 1}{job}, {self.columns[column].title}"

    def offers(self, row: int, column: int, typed: str) -> list[str]:
        if self.columns[column].field == "pinned_on":
            return offered(machine_names(self.shop).machines, typed)
        return offered_machines(self.shop, typed) if column == _ON else []

    def rows_unlike(self, earlier: GridContent) -> list[int]:
        if not isinstance(earlier, RoutingsSheet) or (earlier.rows, earlier.shown) != (self.rows, self.shown):
            return super().rows_unlike(earlier)
        if (earlier.shop.clock, earlier.shop.now) != (self.shop.clock, self.shop.now):
            return super().rows_unlike(earlier)
        new, old = self.shop.jobs, earlier.shop.jobs
        return [row for row, (job, _) in enumerate(self.rows) if new[job] is not old[job]]

    def locate(self, problem: Problem) -> Cell | None:
        if problem.job is None or problem.operation is None:
            return None
        fitting = (index for index, column in enumerate(self.columns) if column.field == problem.field)
        return self.row_of[problem.job, problem.operation], next(fitting, _JOB)

    @cached_property
    def row_of(self) -> dict[Place, int]:
        return {place: row for row, place in enumerate(self.rows)}

    def machines_in(self, line: Mapping[int, str]) -> tuple[str, ...]:
        """The names in a pasted row's texts by column."""
        return tuple(MACHINES.parse(line.get(_ON, ""), self.shop, ""))

    def replacing(self, jobs: Iterable[int], lines: Sequence[dict[int, str]]) -> dict[int, dict[int, str]]:
        """Pasted rows in place of these jobs' own. An operation that is recognised keeps its row, and so its pin.

        The others are emptied, unless they have happened.
        """
        chosen = set(jobs)
        old = [row for row, (job, _) in enumerate(self.rows) if job in chosen]
        found: dict[int, dict[int, str]] = {}
        for columns in (_STEP_AT, _NAME_AT, _ON), (_STEP_AT, _NAME_AT), (_NAME_AT,), (_ON,):
            waiting = defaultdict(list)
            for row in old:
                if row not in found:
                    waiting[tuple(fold(self.text(row, column)) for column in (_JOB, *columns))].append(row)
            rest = []
            for line in lines:
                key = tuple(fold(line.get(column, "")) for column in (_JOB, *columns))
                if any(key[1:]) and waiting[key]:
                    found[waiting[key].pop(0)] = line
                else:
                    rest.append(line)
            lines = rest
        emptied = {row: {_JOB: "", _ON: ""} for row in old if row not in found and not self.operation(row).actual}
        return found | emptied | dict(enumerate(lines, len(self.rows)))

    def entries(self) -> list[Entry]:
        routings: list[Any] = [job.operations for job in self.shop.jobs]
        return [Entry(job, at, routings[job][at]) for job, at in self.rows]

    def with_entries(self, entries: Sequence[Entry], shop: Shop | None = None) -> Shop:
        """The shop whose routings are these. A job that loses them all goes, unless it has settings of its own."""
        shop, entries = shop or self.shop, list(entries)
        for job in sorted({entry.job for entry in entries}):
            if shop.jobs[job].operations is None:
                entries += [Entry(job, -1, item) for item in operations_of(shop, shop.jobs[job])]
        by_job: dict[int, list[tuple[float, int]]] = {job: [] for job, size in enumerate(self._sizes) if size}
        for row, (job, rank, _) in enumerate(entries):
            by_job.setdefault(job, []).append((rank, row))
        routings: dict[int, Sequence[Operation]] = {}
        positions = [0] * len(entries)
        for job, ranked in by_job.items():
            ranked.sort()
            for position, (_, row) in enumerate(ranked):
                positions[row] = position
            own, old = tuple([entries[row].operation for _, row in ranked]), shop.jobs[job].operations
            if own != old or any(new.texts != was.texts for new, was in zip(own, old or (), strict=True)):
                routings[job] = own
        shop, jobs = with_operations(shop, routings), [entry.job for entry in entries]
        if gone := [job for job, own in routings.items() if not own and _is_bare(shop.jobs[job])]:
            kept = {old: new for new, old in enumerate(sorted(set(range(len(shop.jobs))) - set(gone)))}
            shop, jobs = edits.remove(shop, "jobs", gone), [kept[job] for job in jobs]
        self._made[:] = [(shop, list(zip(jobs, positions, strict=True)))]
        return shop

    def with_values(self, values: Mapping[Cell, Any]) -> Shop:
        """A row goes when both its job and its machine are emptied."""
        changes: defaultdict[int, dict[str, Any]] = defaultdict(dict)
        for (row, column), value in sorted(values.items()):
            spec = self.columns[column]
            if spec.field == "texts":
                value = changes[row].get("texts", {}) | {spec.title: value or ""}
            changes[row][str(spec.field)] = value
        if all(row < len(self.rows) and "job" not in new for row, new in changes.items()):
            return self._changed_in_place(changes)
        shop, owners = self._with_jobs({row: new["job"] for row, new in changes.items() if new.get("job")})
        entries: list[Entry | None] = [*self.entries(), *[None] * (len(self.items) - len(self.rows))]
        for row, new in changes.items():
            old = entries[row]
            job = owners.get(row) if "job" in new or old is None else old.job
            if job is not None:
                operation = self._changed(row, old.operation if old else Operation({}), new, shop.jobs[job])
                entries[row] = Entry(job, old.rank if old and old.job == job else inf, operation)
            elif new.get("on") or (old and "on" not in new):
                raise InputError(f"{self.cell_name(row, _JOB)}: an operation needs a job.")
            elif old is None and any(new.get(field) not in (None, "", 0, (), (None,)) for field in new):
                raise InputError(f"{self.cell_name(row, _JOB)}: a new operation needs a job.")
            else:
                entries[row] = None
        return self.with_entries(list(filter(None, entries)), shop)

    def remark_on(self, values: Mapping[Cell, Any]) -> str:
        names = {row: name for (row, column), name in values.items() if column == _JOB and name}
        shop, owners = self._with_jobs(names)
        moved = [row for row, job in owners.items() if self.job_at(row) not in (None, job)]
        if not moved:
            return ""
        row, job = moved[0], owners[moved[0]]
        target = f"{'the new job ' * (job >= len(self.shop.jobs))}“{shop.jobs[job].name}”"
        others = f", and {len(moved) - 1:,} more changed jobs" * (len(moved) > 1)
        what = self.operation(row).name or "an operation"
        return f"Moved {what} from {self.text(row, _JOB)} to {target}{others}. Ctrl+Z undoes it."

    def _changed_in_place(self, changes: Mapping[int, Mapping[str, Any]]) -> Shop:
        """The usual edit, which need not touch the other jobs."""
        routings: dict[int, Any] = {}
        for row, new in changes.items():
            job, position = self.rows[row]
            own = routings.setdefault(job, list(self.shop.jobs[job].operations or ()))
            own[position] = self._changed(row, own[position], new, self.shop.jobs[job])
        return with_operations(self.shop, routings)

    def _with_jobs(self, names: Mapping[int, str]) -> tuple[Shop, dict[int, int]]:
        """The shop with a job of each name, and the job of each row. A new name in all rows of a job renames it."""
        jobs = list(self.shop.jobs)
        known = {fold(job.name): at for at, job in enumerate(jobs)} if names else {}
        exact, wanted = {job.name: at for at, job in enumerate(jobs)}, set(map(fold, names.values()))
        moves = Counter((self.rows[row][0], fold(name)) for row, name in names.items() if row < len(self.rows))
        owners = {}
        for row, name in names.items():
            old, key = self.rows[row][0] if row < len(self.rows) else None, fold(name)
            if key not in known:
                if old is not None and moves[old, key] == self._sizes[old] and fold(jobs[old].name) not in wanted:
                    known[key], jobs[old] = old, replace(jobs[old], name=name)
                else:
                    known[key] = len(jobs)
                    jobs.append(Job(name, operations=()))
            owners[row] = old if old is not None and jobs[old].name == name else exact.get(name, known[key])
        return replace(self.shop, jobs=tuple(jobs)) if names else self.shop, owners

    def _changed(self, row: int, item: Operation, new: Mapping[str, Any], job: Job) -> Operation:
        fields = {field: new[field] for field in ("step", "name", "wait", "family") if field in new}
        if "texts" in new:
            own = {key: text for key, text in new["texts"].items() if key in item.texts or text != job.texts.get(key)}
            fields["texts"] = {**item.texts, **own}
        if item.family is None and fields.get("family") == job.family:
            del fields["family"]
        try:
            if "on" in new or "time" in new:
                fields["on"] = changed_times(item.on, new.get("on"), new.get("time"))
            if not _PIN_FIELDS.isdisjoint(new):
                fields["pinned"] = self._pin(replace(item, **fields), new)
        except InputError as error:
            raise InputError(f"Row {row + 1} ({job.name}): {error}.") from None
        return replace(item, **fields)

    def _pin(self, item: Operation, new: Mapping[str, Any]) -> Pin | None:
        """Where no machine is named, the pin is on the first that can do the work."""
        start = new.get("pinned", item.pinned.start if item.pinned else None)
        machine = new.get("pinned_on", item.pinned.machine if item.pinned else "")
        if start is None:
            if new.get("pinned_on"):
                raise InputError("first give the pin its start, under Pinned to")
            return None
        machines, groups = machine_names(self.shop)
        able = (self.shop.machines[groups[name][0]].name if name in groups else name for name in item.on)
        spelt = machine if machine in machines else {fold(name): name for name in machines}.get(fold(machine), machine)
        return Pin(spelt or next(able, ""), start)


def _is_bare(job: Job) -> bool:
    return job == Job(job.name, job.processing) and not job.extra and not job.texts
