"""Merges a job of an export into the shop's job.

What the export states holds, unless the last export stated the same: then a change by hand stays.
What it used to state and no longer does is cleared. All else was entered by hand, or has happened, and stays.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple, TypeVar

from ossp_engine.files.tables.jobs.given import (
    Given,
    GivenOperation,
    columns_of,
    given_for,
    given_operation,
    with_given,
)
from ossp_engine.model.operation import Operation
from ossp_engine.model.routing_edits import operations_of, to_matrix
from ossp_engine.model.shop import NO_ROW, Job, Shop
from ossp_engine.model.tasks import machine_names
from ossp_engine.updating.pairing import key_of, machines_named, pair

_Owner = TypeVar("_Owner", Job, Operation)
_Record = TypeVar("_Record", Given, GivenOperation)
Listed = Mapping[int, Operation]  # the operations of an exported job by their places, less the cancelled ones
_Times = Mapping[str, float | None]


class Merged(NamedTuple):
    """`pairs` has each operation before and after, with None for one that is new or gone.

    `listed` has what became of each operation of the export, by its place there.
    """

    job: Job
    pairs: list[tuple[Operation | None, Operation | None]]
    listed: dict[int, Operation]


class _Entry(NamedTuple):
    before: Operation | None
    after: Operation
    given: GivenOperation | None
    place: int | None = None  # in the export


@dataclass
class Merger:
    """`shop` has the export's machines already. `renamed` leads from names in the export to those in the shop.

    New work on a machine in `widened` goes to the work centre that the planner has made of it.
    """

    shop: Shop
    renamed: Mapping[str, str]
    widened: Mapping[str, str]

    def has_begun(self, item: Operation) -> bool:
        """Earlier releases recorded started work as a pin before now."""
        start = item.pinned and item.pinned.start
        return bool(item.actual) or (isinstance(start, int | float) and start < self.shop.now)

    def added(self, new: Job, listed: Listed, done: Collection[int]) -> Merged:
        blank = replace(new, operations=None, processing=(None,) * len(self.shop.machines), imported=())
        merged = self.merged(blank, new, listed, done)
        if new.operations is None or not merged.listed:
            return merged
        return merged._replace(job=self._routed(merged.job, [item for _, item in merged.pairs if item]))

    def history_of(self, old: Job) -> Merged:
        operations = operations_of(self.shop, old)
        job = self._with_work(old, list(filter(self.has_begun, operations)))
        return Merged(job, [(item, item if self.has_begun(item) else None) for item in operations], {})

    def merged(self, old: Job, new: Job, listed: Listed, done: Collection[int]) -> Merged:
        """Work that the export calls `done` is kept if the job has it, and is not added otherwise."""
        was, now = given_for(old), given_for(new)
        assert now
        # A column that the export has lost says nothing, so its values stay.
        lost = [column for column in columns_of(old) if column not in columns_of(new)]
        job, record = _with_fields(old, new, was, now, lost)
        olds = operations_of(self.shop, old)
        entries = self._entries(olds, was, listed, done, "operations.step" in columns_of(new), lost)
        job = self._with_work(job, [entry.after for entry in entries])
        if job.operations is None:
            entries.sort(key=lambda entry: min(map(machine_names(self.shop).machines.__getitem__, entry.after.on)))
        records = tuple(given._replace(step=item.step, name=item.name) for _, item, given, _ in entries if given)
        job = with_given(job, [*columns_of(new), *lost], record._replace(operations=records))
        kept = {id(entry.before) for entry in entries}
        pairs = [*(entry[:2] for entry in entries), *((item, None) for item in olds if id(item) not in kept)]
        return Merged(job, pairs, {entry.place: entry.after for entry in entries if entry.place is not None})

    def _entries(
        self,
        olds: Sequence[Operation],
        was: Given | None,
        listed: Listed,
        done: Collection[int],
        has_steps: bool,
        lost: list[str],
    ) -> list[_Entry]:
        names, records = machine_names(self.shop), was.operations if was else ()
        keys = [key_of(names, item) for item in olds]
        known = pair(keys, [key_of(names, item._replace(on=self._own(item.on))) for item in records])
        given = {old: records[record] for record, old in known.items()}
        begun = {at for at, item in enumerate(olds) if self.has_begun(item)}
        news = [replace(item, on=self._own(item.on)) for item in listed.values()]
        # Steps that only count the rows shift when the export leaves out finished work.
        wanted = [key_of(names, item)._replace(step=item.step if has_steps else None) for item in news]
        places = pair(keys, wanted, begun=begun, by_hand=set(range(len(olds))) - set(given) if was else ())
        rows = list(listed)
        turns = [turn for turn, row in enumerate(rows) if turn in places or row not in done]
        places = {at: places[turn] for at, turn in enumerate(turns) if turn in places}
        news, rows = [news[turn] for turn in turns], [rows[turn] for turn in turns]
        unlisted = [at for at in range(len(olds)) if at not in places.values() and (at in begun or at not in given)]
        if not has_steps:
            news = _renumbered(news, places, olds, [olds[at] for at in unlisted if at in begun])
        entries: dict[tuple[int, int], _Entry] = {(at, 0): _Entry(olds[at], olds[at], given.get(at)) for at in unlisted}
        previous = min(places.values(), default=len(olds)) - 1
        for turn, (item, row) in enumerate(zip(news, rows, strict=True)):
            record = given_operation(listed[row])
            if turn in places:
                previous = places[turn]
                after, record = self._operation(olds[previous], item, given.get(previous), record, lost, has_steps)
                entries[previous, 0] = _Entry(olds[previous], after, record, row)
            else:
                on = {self.widened.get(name, name) if len(item.on) == 1 else name: t for name, t in item.on.items()}
                entries[previous, turn + 1] = _Entry(None, replace(item, on=on), record, row)
        ordered = [entries[place] for place in sorted(entries)]
        is_reordered = any(not before or before.step != after.step for before, after, *_ in ordered)
        if is_reordered and all(type(entry.after.step) is int for entry in ordered):
            ordered.sort(key=lambda entry: entry.after.step or 0)
        return ordered

    def _operation(
        self,
        old: Operation,
        new: Operation,
        was: GivenOperation | None,
        now: GivenOperation,
        lost: list[str],
        has_steps: bool,
    ) -> tuple[Operation, GivenOperation]:
        lost = [column.removeprefix("operations.") for column in lost]
        item, record = _with_fields(old, new, was, now, lost)
        on = self._times(old.on, new.on, was and self._own(was.on))
        if self.has_begun(old):
            # It stays on its machine, and a pin has no end of its own, so another time would move that.
            on = {name: on.get(name, time) if old.actual else time for name, time in old.on.items()}
        same = _restated(was, now)
        step = old.step if new.step is None or (has_steps and "step" in same) else new.step
        return replace(item, on=on, name=old.name if "name" in same else new.name or old.name, step=step), record

    def _times(self, old: _Times, new: _Times, was: _Times | None) -> dict[str, float | None]:
        """A work centre that was made of the export's machine, and a twin with the same time, follow its time."""
        names = machine_names(self.shop)

        def overlap(name: str, others: _Times) -> list[str]:
            return [other for other in others if machines_named(names, [name]) & machines_named(names, [other])]

        def centre(name: str) -> str:
            return self.shop.machines[names.machines[name]].group if name in names.machines else ""

        if old and was == new:
            return dict(old)
        same = {name for name in new if was and was.get(name) == new[name]}
        if was is None:  # other machines are alternatives only if the export's own is among them
            was = {} if any(overlap(name, new) for name in old) else old
        times: dict[str, float | None] = {}
        for name, time in old.items():
            if name in new:
                times[name] = time if name in same else new[name]
            elif members := [other for other in overlap(name, new) if other not in old and name not in was]:
                times[name] = time if members[0] in same else new[members[0]]
            elif name not in was and not (name in names.groups and overlap(name, was) and not overlap(name, new)):
                twins = (other for other in new if centre(other) == centre(name) != "" and old.get(other) == time)
                times[name] = new.get(next((twin for twin in twins if twin not in same), ""), time)
        covered = [name for name in new if any(times[other] == new[name] for other in overlap(name, times))]
        stated = (name for name in new if name not in covered or name in names.groups)
        return times | {name: new[name] for name in stated if not (times and name in same)}

    def _own(self, on: _Times) -> dict[str, float | None]:
        return {self.renamed.get(name, name): time for name, time in on.items()}

    def _with_work(self, job: Job, operations: Sequence[Operation]) -> Job:
        """A job of the matrix stays there if it can."""
        if tuple(operations) == (own := operations_of(self.shop, job)) and all(
            a.texts == b.texts for a, b in zip(operations, own, strict=True)
        ):
            return job
        routed = self._routed(job, operations)
        if job.operations is not None and operations:
            return routed
        return to_matrix(replace(self.shop, jobs=(routed,)), [0]).jobs[0]

    @staticmethod
    def _routed(job: Job, operations: Sequence[Operation]) -> Job:
        return replace(job, operations=tuple(operations), processing=NO_ROW, pinned=None, actual=None)


def _restated(was: _Record | None, now: _Record) -> set[str]:
    """The fields in which the two exports agree."""
    return {field for field, value in was.values.items() if now.values.get(field) == value} if was else set()


def _with_fields(
    old: _Owner, new: _Owner, was: _Record | None, now: _Record, lost: Sequence[str]
) -> tuple[_Owner, _Record]:
    """`was` and `now` are what the two exports gave. Also returns what counts as given from now on."""
    earlier: Sequence[str] = was.fields if was else ()
    same = _restated(was, now)
    values: dict[str, Any] = {}
    texts = dict(old.texts)
    for field in (*now.fields, *(field for field in earlier if field not in lost)):
        if field in same:
            continue
        if (heading := field.removeprefix("texts.")) != field:
            texts[heading] = new.texts.get(heading, "")
        elif field in ("due", "release", "weight", "family", "wait") and hasattr(new, field):
            values[field] = getattr(new, field)
    texts = {heading: text for heading, text in texts.items() if text or old.texts.get(heading) == ""}
    carried: list[str] = [field for field in earlier if field in lost and field not in now.fields]
    known = {field: was.values[field] for field in carried if was and field in was.values}
    record = now._replace(fields=(*now.fields, *carried), values={**now.values, **known})
    return replace(old, texts=texts, **values), record


def _renumbered(
    news: list[Operation], places: Mapping[int, int], olds: Sequence[Operation], finished: Sequence[Operation]
) -> list[Operation]:
    """For an export that gives an order but no numbers: the job keeps its own if they say the same."""
    if any(item.step is None for item in news):
        return news
    turns = [(item.step or 0, olds[places[at]].step if at in places else None) for at, item in enumerate(news)]
    steps = [(turn, step) for turn, step in turns if type(step) is int]
    if len(steps) == len(news) and all((a < b, a > b) == (c < d, c > d) for (a, c), (b, d) in pairwise(steps)):
        return [replace(item, step=step) for item, (_, step) in zip(news, steps, strict=True)]
    done = max((item.step for item in finished if type(item.step) is int), default=0)
    return [replace(item, step=done + (item.step or 0)) for item in news]
