"""A dispatch list for each machine and a route card for each job."""

from collections.abc import Iterator, Mapping
from itertools import islice
from typing import NamedTuple

import numpy as np
from PySide6.QtGui import QPageSize

from ossp_engine.model.clock import SECONDS_PER_UNIT, day_ending_at, format_due
from ossp_engine.model.tasks import operation_of
from ossp_engine.model.texts import texts_of
from ossp_engine.model.units import from_ticks, to_ticks
from ossp_gui.gantt.timeline import Rows, Timeline
from ossp_gui.gantt.wording import (
    elapsed,
    family_change,
    job_lines,
    operation_texts,
    operation_title,
    paper_duration,
    paper_moment,
    pause_word,
    progress_of,
    text_lines,
)
from ossp_gui.printing.page import SMALL, Page, body_of, one_line, paper_size
from ossp_gui.printing.tables import Band, ListColumn, ListField, ListLayout, ListRow
from ossp_gui.printing.time_slices import tags_for

Span = tuple[float, float]

_STOPS_LISTED = 3
_WIDEST_CENTRE = 160
_NEAR_SECONDS = 3 * 24 * 3600


class ListChanges(NamedTuple):
    """How a machine's list differs from an earlier one: a mark by task, and a line for each that has left it."""

    marks: dict[int, str]
    taken_off: list[str]


def span_text(span: Span, timeline: Timeline) -> str:
    return " to ".join(paper_moment(time, timeline.shop) for time in span)


def dispatch_pages(
    timeline: Timeline,
    paper: QPageSize,
    span: Span,
    changed: Mapping[int, ListChanges] | None = None,
    heading: str = "Dispatch list",
) -> Iterator[Page]:
    """Each machine begins a page, so that its list can be handed out. One without work gets none.

    Given the machines that have `changed`, only those are listed.
    """
    size, rows, wording = paper_size(paper), Rows(timeline, by_job=False), _Wording(timeline)
    columns = [ListColumn("No.", 5.6), ListColumn("Job", 26), *wording.time_columns]
    table = ListLayout([*columns, ListColumn("Comes from", 20), ListColumn("Goes next", 20)], body_of(size))
    is_wanted = _within(timeline, span)
    changeovers = timeline.changeovers
    is_set_up = set(changeovers.bar[(changeovers.end > span[0]) & (changeovers.start < span[1])].tolist())
    for row, (machine, name) in enumerate(zip(rows.owners, rows.names, strict=True)):
        if changed is not None and machine not in changed:
            continue
        marks, taken_off = changed[machine] if changed else ({}, [])
        entries, work, changing = list[tuple[float, float, ListRow]](), list[float](), list[float]()
        for place, bar in enumerate(rows.in_row(row).tolist(), 1):
            if bar in is_set_up:
                changeover = timeline.changeover_before[bar]
                entries.append((from_ticks(changeover.start), from_ticks(changeover.end), wording.changeover_line(bar)))
                changing.append(from_ticks(changeover.work))
            if is_wanted[bar]:
                line = wording.dispatch_line(place, bar)._replace(mark=marks.get(int(timeline.task[bar]), ""))
                entries.append((timeline.start[bar], timeline.end[bar], line))
                work.append(timeline.work[bar])
        if not (entries or taken_off):
            continue
        lines = [ListRow((), mark=text) for text in taken_off]
        free = max(span[0], min([timeline.shop.now, *(start for start, _, _ in entries[:1])]))
        for start, end, line in entries:
            if stops := wording.stops(machine, max(0, free), start):
                lines.append(ListRow((), f"Machine {pause_word(timeline.shop, machine, max(0, free), start)} {stops}"))
            lines.append(line)
            free = max(free, end)
        totals = f"Operations: {len(work):,} · Work: {paper_duration(sum(work), timeline.shop)}"
        totals += f" · Changeovers: {paper_duration(sum(changing), timeline.shop)}" * bool(changing)
        subtitle = f"{heading} · {span_text(span, timeline)} · {totals}"
        centre = timeline.shop.machines[machine].group
        pages = list(table.flow([([table.header], [table.header], list(map(table.band, lines)))]))
        for number, bands in enumerate(pages, 1):
            sheet = (
                f"{SMALL.cut(one_line(centre), _WIDEST_CENTRE)} · " * bool(centre) + f"Sheet {number} of {len(pages)}"
            )
            yield Page(size, name, subtitle, sheet, table.painting(bands))


def route_pages(timeline: Timeline, paper: QPageSize, span: Span) -> Iterator[Page]:
    """The whole route of each job that has work in the span."""
    size, wording = paper_size(paper), _Wording(timeline)
    columns = [ListColumn("No.", 5), ListColumn("Machine", 26), *wording.time_columns, ListColumn("Then", 36)]
    if timeline.figures.has_routings:
        shares = {"No.": 6, "Step": 7, "Operation": 17, "Machine": 16, "Start": 17, "End": 17, "Work": 11, "Then": 32}
        shares["Work"] = max(shares["Work"], wording.work_share)
        columns = [ListColumn(*column) for column in shares.items()]
    table = ListLayout(columns, body_of(size))

    def card(job: int) -> tuple[list[Band], list[Band], list[Band]]:
        name, family = timeline.shop.jobs[job].name, timeline.shop.jobs[job].family
        facts = " · ".join(
            [
                *wording.chart_number(job),
                *[f"Family: {family}"] * bool(family),
                *job_lines(timeline, job, on_paper=True),
            ]
        )
        lines = [table.band(wording.route_line(step, bar)) for step, bar in enumerate(timeline.route(job), 1)]
        first, later = (table.card_head(title, facts) for title in (name, f"{name} (continued)"))
        return [first, table.header], [later, table.header], lines

    jobs = np.unique(timeline.job[_within(timeline, span)]).tolist()
    subtitle = f"Jobs with work from {span_text(span, timeline)}"
    for number, bands in enumerate(table.flow(map(card, jobs)), 1):
        yield Page(size, "Route cards", subtitle, f"Sheet {number}", table.painting(bands))


def _within(timeline: Timeline, span: Span) -> np.ndarray:
    return (timeline.end > span[0]) & (timeline.start < span[1])


class _Wording:
    """What the lists say of an operation."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline, self._shop = timeline, timeline.shop
        share = 16 if self._shop.clock else 11
        self.work_share = 15 if self._shop.clock and self._shop.clock.unit == "hour" else 10  # for "2 h 20 min"
        self.time_columns = [ListColumn("Start", share), ListColumn("End", share), ListColumn("Work", self.work_share)]
        self._tags = tags_for([job.name for job in self._shop.jobs])

    def chart_number(self, job: int) -> list[str]:
        """Only a job whose name the Gantt chart cuts short has a number there."""
        return [f"#{job + 1} on the chart"] if self._tags[job].startswith(f"#{job + 1} ") else []

    def dispatch_line(self, place: int, bar: int) -> ListRow:
        timeline = self._timeline
        index = int(timeline.job[bar])
        job, route = self._shop.jobs[index], timeline.route(index)
        start, end = timeline.start[bar], timeline.end[bar]
        if bar - 1 in route:
            arrival = timeline.end[bar - 1] + timeline.wait[bar - 1] + timeline.transfer[bar - 1]
            source = ListField(
                self._machine(bar - 1), "" if timeline.is_actual[bar] else f"here by {self._near(arrival, start)}"
            )
        else:
            source = ListField("First operation", f"released {self._near(job.release, start)}" if job.release else "")
        if bar + 1 in route:
            target = ListField(self._machine(bar + 1), f"starts {self._near(timeline.start[bar + 1], end)}")
        else:
            done = "Wait, then finished" if timeline.wait[bar] else "Job finished"
            target = ListField(done, "" if job.due is None else f"due {self._due(job.due, end)}")
        late_by = timeline.late_by[index]
        late = [f"late by {elapsed(late_by, self._shop, on_paper=True)}"] if late_by else []
        name = ListField(job.name, " · ".join([*self.chart_number(index), *late]), is_strong=True)
        task = int(timeline.task[bar])
        family = timeline.figures.tasks[task].family
        facts = [operation_title(self._shop, task), family and f"Family: {family}", self._wait(bar)]
        facts += text_lines(texts_of(job, operation_of(self._shop, task)))
        note = " ".join(filter(None, [*(f"{fact}." for fact in facts if fact), self._note(bar)]))
        return ListRow([ListField(str(place)), name, *self._bar_times(bar), source, target], note)

    def changeover_line(self, bar: int) -> ListRow:
        changeover = self._timeline.changeover_before[bar]
        start, end, work = map(from_ticks, (changeover.start, changeover.end, changeover.work))
        pauses = self.stops(changeover.machine, start, end)
        fields = [ListField(""), ListField("Changeover", family_change(changeover)), *self._times(start, end, work)]
        return ListRow([*fields, ListField(""), ListField("")], pauses and f"Pauses {pauses}.")

    def route_line(self, place: int, bar: int) -> ListRow:
        timeline, wait = self._timeline, self._wait(bar)
        then = ListField("Wait, then finished" if wait else "Job finished")
        if bar + 1 in timeline.route(timeline.job[bar]):
            end, transfer = timeline.end[bar], timeline.transfer[bar]
            arrival = self._near(end + timeline.wait[bar] + transfer, end)
            move = f"transfer {paper_duration(transfer, self._shop)}, there by {arrival}"
            way = "Again on" if timeline.machine[bar] == timeline.machine[bar + 1] else "To"
            way = f"Wait, then {way.lower()}" if wait else way
            then = ListField(f"{way} {self._machine(bar + 1)}", move if transfer else "")
        centre = self._shop.machines[timeline.machine[bar]].group
        fields = [ListField(str(place)), *self._operation(bar), ListField(self._machine(bar), centre, True)]
        facts = [wait, *operation_texts(self._shop, int(timeline.task[bar]))]
        note = " ".join(filter(None, [*(f"{fact}." for fact in facts if fact), self._note(bar)]))
        return ListRow([*fields, *self._bar_times(bar), then], note)

    def stops(self, machine: int, begin: float, end: float) -> str:
        """The machine's first few stops between two moments."""
        breaks = self._timeline.figures.calendars[machine].breaks(to_ticks(begin), to_ticks(end))
        spans = [(from_ticks(first), from_ticks(last)) for first, last in islice(breaks, _STOPS_LISTED + 1)]
        texts = [f"{paper_moment(first, self._shop)} to {self._near(last, first)}" for first, last in spans]
        return "; ".join(texts[:_STOPS_LISTED]) + ("; and more" if len(texts) > _STOPS_LISTED else "")

    def _machine(self, bar: int) -> str:
        return self._shop.machines[self._timeline.machine[bar]].name

    def _operation(self, bar: int) -> list[ListField]:
        """The step and the name, in a shop with routings. A family is named where it is not the job's."""
        timeline = self._timeline
        if not timeline.figures.has_routings:
            return []
        if (operation := operation_of(self._shop, int(timeline.task[bar]))) is None:
            return [ListField(""), ListField("")]
        is_own = operation.family not in (None, self._shop.jobs[timeline.job[bar]].family)
        family = f"Family: {operation.family or 'none'}" * is_own
        return [ListField("" if operation.step is None else str(operation.step)), ListField(operation.name, family)]

    def _wait(self, bar: int) -> str:
        end, wait = self._timeline.end[bar], self._timeline.wait[bar]
        return f"Then a wait of {paper_duration(wait, self._shop)}, until {self._near(end + wait, end)}" if wait else ""

    def _bar_times(self, bar: int) -> list[ListField]:
        return self._times(self._timeline.start[bar], self._timeline.end[bar], self._timeline.work[bar])

    def _times(self, start: float, end: float, work: float) -> list[ListField]:
        moments = map(self._day_and_time, (start, end))
        return [*(ListField(time, day, True) for day, time in moments), ListField(paper_duration(work, self._shop))]

    def _note(self, bar: int) -> str:
        timeline = self._timeline
        notes = ["Pinned start."] if timeline.is_pinned[bar] else []
        if timeline.is_actual[bar]:
            notes.append(f"Actual times. {progress_of(timeline, bar)}.")
        if timeline.is_paused[bar]:
            notes.append(f"Pauses {self.stops(timeline.machine[bar], timeline.start[bar], timeline.end[bar])}.")
        return " ".join(notes)

    def _day_and_time(self, moment: float) -> tuple[str, str]:
        day, _, time = paper_moment(moment, self._shop).rpartition(" ")
        return day, time

    def _due(self, due: float, known: float) -> str:
        clock = self._shop.clock
        return format_due(due, clock) if day_ending_at(due, clock) else self._near(due, known)

    def _near(self, moment: float, known: float) -> str:
        """A moment in short: no day if that is the day of the `known` one, and no date within a few days of it."""
        day, time = self._day_and_time(moment)
        clock = self._shop.clock
        if clock is None or day == self._day_and_time(known)[0]:
            return time
        return f"{day[:3] if abs(moment - known) * SECONDS_PER_UNIT[clock.unit] < _NEAR_SECONDS else day} {time}"
