"""The rows and columns of the Progress sheet, and what an entry in them means."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import timedelta
from functools import cached_property

from PySide6.QtGui import QColor

from ossp_engine import InputError
from ossp_engine.files.reported import completed, end_after, put_in_gaps, read_moment
from ossp_engine.files.workbook.layout import fold
from ossp_engine.model.clock import DAYS
from ossp_engine.model.problems import Problem
from ossp_engine.model.tasks import Fact, machine_names, operation_of, task_name, tasks_of
from ossp_engine.model.units import from_ticks, to_ticks
from ossp_engine.model.working_time import working_times
from ossp_gui.editors.alternatives import offered
from ossp_gui.editors.cell_kinds import BEGINNING, NAME, NUMBER, unit_of
from ossp_gui.editors.sheet import Column
from ossp_gui.gantt.timeline import machines_by_centre
from ossp_gui.progress.report import Mark, Report
from ossp_gui.widgets import theme
from ossp_gui.widgets.arrangement import SortValue
from ossp_gui.widgets.fields import local_mark
from ossp_gui.widgets.grid_model import Cell, GridContent

AS_PLANNED, NOT_STARTED, UNDER_WAY, DONE = STATES = "As planned", "Not started", "Under way", "Done"
DUE, HISTORY, EVERYTHING = VIEWS = "What should have started", "That, and all history", "All operations"
MACHINE, JOB, OPERATION, PLANNED, STATUS, LEFT, START, END, RAN_ON, NOTE = range(10)

_STATE_OF = {fold(state): state for state in STATES} | {
    word: state
    for state, words in (
        (AS_PLANNED, "a,ok,yes,planned"),
        (NOT_STARTED, "n,no,open,waiting"),
        (UNDER_WAY, "u,underway,started,running,in progress,wip"),
        (DONE, "d,finished,complete,completed"),
    )
    for word in words.split(",")
}
_EXPECTED = " (expected)"
_TIMES = "Type 14:30 or Tue 14:30 where the shop has dates."


def _text(title: str, field: str | None, tip: str, narrowest: int, *aliases: str) -> Column:
    return Column(title, field, kind=NAME, tip=tip, narrowest=narrowest, aliases=aliases)


def progress_columns(unit: str) -> list[Column]:
    return [
        _text("Machine", None, "Where it was planned.", 70, "work centre", "work center", "resource"),
        _text("Job", None, "", 70, "order", "job name", "order no", "work order"),
        _text("Operation", None, "Its step and name.", 70, "step", "name", "op"),
        _text("Planned", None, "Its start and end in the plan.", 90),
        _text("Status", "status", "A: as planned. N: not started. U: under way. D: done.", 96, "state"),
        Column("Left", "left", tip="The working time that it still needs.", note=unit, narrowest=56),
        Column("Actual start", "start", tip=f"When it began. {_TIMES}", aliases=("started",), narrowest=70),
        Column("Actual end", "end", tip=f"When it ended, or should. {_TIMES}", aliases=("finished",), narrowest=70),
        _text("Ran on", "machine", "The machine that really did it.", 70, "actual machine"),
        _text("Note", None, "What needs checking.", 120),
    ]


class ProgressSheet(GridContent):
    """A row for each of `items`, which are tasks. Sheets are immutable, as their report is."""

    is_list = True

    def __init__(self, report: Report, tasks: Sequence[int]) -> None:
        self.report, self.shop, self._tasks = report, report.shop, tasks

    @property
    def items(self) -> Sequence[int]:
        return self._tasks

    @cached_property
    def columns(self) -> list[Column]:
        return progress_columns(unit_of(self.shop))

    @property
    def has_names(self) -> bool:
        return False

    def text(self, row: int, column: int) -> str:
        return self.text_of(self.items[row], column)

    def text_of(self, task: int, column: int) -> str:
        shop, fact = self.shop, self.report.fact(task)
        if column == MACHINE:
            return shop.machines[machine_of(self.report, task)].name
        if column == JOB:
            return shop.jobs[tasks_of(shop)[task].job].name
        if column == OPERATION:
            item = operation_of(shop, task)
            return f"{'' if item.step is None else item.step} {item.name}".strip() if item else ""
        if column == PLANNED:
            return self._planned(task)
        if column == STATUS:
            return self.status(task)
        if column == NOTE:
            return self.doubt(task) or self._remark(task)
        if fact is None:
            return ""
        if column == LEFT:
            return "" if (left := self._time_left(fact)) is None else NUMBER.show(left, shop)
        if column == RAN_ON:
            return shop.machines[fact.machine].name
        moment = BEGINNING.show(from_ticks(fact.start if column == START else fact.end), shop)
        return moment + _EXPECTED * (column == END and fact.end > self.report.now)

    def sort_value(self, row: int, column: int) -> SortValue:
        task = self.items[row]
        if column == PLANNED:
            return slot.start if (slot := self.report.slots.get(task)) else None
        if column in (LEFT, START, END) and (fact := self.report.fact(task)):
            return {LEFT: self._time_left(fact), START: from_ticks(fact.start), END: from_ticks(fact.end)}[column]
        return self.text(row, column)

    def _time_left(self, fact: Fact) -> float | None:
        left = working_times(self.shop)[fact.machine].worked(max(self.report.now, fact.start), fact.end)
        return from_ticks(left) if fact.end > self.report.now else None

    def status(self, task: int) -> str:
        fact = self.report.fact(task)
        if fact is None:
            return NOT_STARTED
        if fact == self.report.planned(task) and not tasks_of(self.shop)[task].actual:
            return AS_PLANNED
        return UNDER_WAY if fact.end > self.report.now else DONE

    def doubt(self, task: int) -> str:
        """Why the planner should look at the row, if there is a reason."""
        report = self.report
        if remark := report.contradictions.get(task):
            return f"It {remark}."
        if (expected := report.expected.get(task)) and expected.cause:
            return f"Assumed: {expected.cause}."
        return ""

    def is_editable(self, row: int, column: int) -> bool:
        return self.columns[column].field is not None

    def is_faint(self, row: int, column: int) -> bool:
        """Times that nobody has entered."""
        return LEFT <= column <= RAN_ON and not self.shade(row, column)

    def shade(self, row: int, column: int) -> float:
        task = self.items[row]
        return 0.7 * (task in self.report.marks and (column == STATUS or self.status(task) != AS_PLANNED))

    def cell_name(self, row: int, column: int) -> str:
        return f"Row {row + 1} ({self.text(row, JOB)}), {self.columns[column].title}"

    def row_colour(self, row: int) -> QColor | None:
        return theme.job_colour(tasks_of(self.shop)[self.items[row]].job)

    def offers(self, row: int, column: int, typed: str) -> list[str]:
        if column == STATUS:
            return offered(STATES, typed)
        return offered(machine_names(self.shop).machines, typed) if column == RAN_ON else []

    def problems(self) -> dict[Cell, Problem]:
        doubts = ((row, self.doubt(task)) for row, task in enumerate(self.items))
        return {
            (row, column): Problem(doubt, "actual", is_error=False)
            for row, doubt in doubts
            if doubt
            for column in (STATUS, NOTE)
        }

    def with_texts(self, texts: Mapping[Cell, str]) -> Report:
        """Cells that cannot be edited are passed over."""
        by_task: defaultdict[int, dict[int, str]] = defaultdict(dict)
        for (row, column), text in texts.items():
            if self.is_editable(row, column):
                by_task[self.items[row]][column] = text
        return self.with_entries(by_task)

    def with_entries(self, entries: Mapping[int, Mapping[int, str]]) -> Report:
        """Texts by task and column. Where all of a task's are empty, its mark is taken back."""
        marks = {}
        for task, texts in entries.items():
            try:
                marks[task] = self._mark(task, {column: text.strip() for column, text in texts.items() if text.strip()})
            except InputError as error:
                raise InputError(f"{task_name(self.shop, task, machine_of(self.report, task))}: {error}.") from None
        untimed = [
            task
            for task, texts in entries.items()
            if (mark := marks[task]) and mark.fact and mark.fact.end <= self.report.now
            if not (self.report.fact(task) or self.report.planned(task) or texts.get(START) or texts.get(END))
        ]
        if untimed:
            facts = {task: fact for task, fact in self.report.with_marks(marks).progress.items() if fact}
            put_in_gaps(self.shop, facts, untimed)
            marks |= {task: Mark(facts[task], is_assumed=True) for task in untimed}
        return self.report.with_marks(marks)

    def _mark(self, task: int, texts: dict[int, str]) -> Mark | None:
        if not texts:
            return None
        report, shop, now = self.report, self.shop, self.report.now
        state = _state(texts[STATUS]) if STATUS in texts else None
        texts = {at: text.removesuffix(_EXPECTED) for at, text in texts.items()}
        # What a pasted row merely repeats is no entry.
        news = {
            at: text
            for at, text in texts.items()
            if at != STATUS and text != self.text_of(task, at).removesuffix(_EXPECTED)
        }
        if state == self.status(task) and news.keys() - {RAN_ON}:
            state = None
        if state == NOT_STARTED:
            return Mark(None)
        known = report.fact(task) or report.planned(task)
        if state == AS_PLANNED and not (known := report.planned(task)):
            raise InputError("the plan does not start it before now, so mark it as done or under way")
        start = read_moment(news.get(START, ""), shop, known.start if known else now, latest=now)
        after = known.start if start is None and known else start
        end = read_moment(news.get(END, ""), shop, known.end if known else now, after=after)
        machine = self._machine(news[RAN_ON]) if RAN_ON in news else None
        is_done = {DONE: True, UNDER_WAY: False}.get(state or "")
        left = self._left(news[LEFT]) if LEFT in news and end is None else None
        if left is not None:
            is_done = not left
        if known is None and machine is None:
            machine = machine_of(report, task)
        if known and (state, end, left) == (None,) * 3 and known.end > (after or 0) and self._has_own_end(task, known):
            end, left = known.end, report.marks.get(task, Mark(None)).left
        fact = completed(shop, task, is_done, known, start, end, machine)
        if left and end is None:
            fact = completed(shop, task, False, None, fact.start, end_after(shop, fact.machine, left), fact.machine)
        return Mark(fact, left or None)

    def _has_own_end(self, task: int, fact: Fact) -> bool:
        """An end that was entered or has passed stays when the start or the machine is corrected; any other follows."""
        if fact == tasks_of(self.shop)[task].actual and fact.end <= to_ticks(self.report.since):
            return True
        mark = self.report.marks.get(task)
        is_entered = not mark.is_assumed if mark else fact == tasks_of(self.shop)[task].actual
        return is_entered and fact != completed(self.shop, task, None, None, fact.start, None, fact.machine)

    def _left(self, text: str) -> int:
        left = NUMBER.parse(text, self.shop, local_mark()) or 0
        if left < 0:
            raise InputError("the time left cannot be negative")
        return to_ticks(left)

    def _machine(self, text: str) -> int:
        names = machine_names(self.shop).machines
        found = names.get(text, {fold(name): index for name, index in names.items()}.get(fold(text)))
        if found is None:
            raise InputError(f"the shop has no machine “{text[:40]}”")
        return found

    def _planned(self, task: int) -> str:
        if (slot := self.report.slots.get(task)) is None:
            return ""
        start, end = (BEGINNING.show(from_ticks(at), self.shop) for at in slot[:2])
        if clock := self.shop.clock:
            first, last = (clock.date_at(from_ticks(at)) + timedelta(seconds=30) for at in slot[:2])
            start, end = (f"{DAYS[at.weekday()].title()} {at:%H:%M}" for at in (first, last))
            end = end[4:] if first.date() == last.date() else end
        return f"{start} – {end}"

    def _remark(self, task: int) -> str:
        report, actual, mark = self.report, tasks_of(self.shop)[task].actual, self.report.marks.get(task)
        if mark and mark.is_assumed:
            return "A time was not given, so it is assumed."
        if actual and mark:
            return "" if mark.fact == actual else "Corrected." if mark.fact else "Its actual times are taken back."
        if actual:
            return "Was under way last time: check its end." if actual.end > to_ticks(report.since) else ""
        if mark or report.plan is None:
            return ""
        if task not in report.slots:
            return "Not in this plan."
        return "Had not started last time." if task in report.expected and not report.fact(task) else ""


def machine_of(report: Report, task: int) -> int:
    """The machine under which a task is listed. No entry changes it, so that rows stay in their places."""
    own = tasks_of(report.shop)[task]
    place = own.actual or report.slots.get(task) or own.pin
    return place.machine if place else min(own.modes, default=0)


def listed(report: Report, view: str, wanted: str = "") -> list[int]:
    """The tasks of a view, by machine and start, with the `wanted` text in their machine's name or their job."""
    shop, tasks, since = report.shop, tasks_of(report.shop), min(to_ticks(report.since), report.now)
    rank = {machine: place for place, machine in enumerate(machines_by_centre(shop))}

    def is_shown(task: int) -> bool:
        if view == EVERYTHING or task in report.progress:
            return True
        if actual := tasks[task].actual:
            return view == HISTORY or actual.end > since or task in report.contradictions
        return task not in report.slots

    def has_text(task: int) -> bool:
        job = shop.jobs[tasks[task].job]
        names = job.name, shop.machines[machine_of(report, task)].name, *job.texts.values()
        return any(fold(wanted) in fold(name) for name in names)

    def place(task: int) -> tuple[int, bool, int]:
        when = tasks[task].actual or report.slots.get(task)
        return rank[machine_of(report, task)], when is None, when.start if when else 0

    return sorted((task for task in range(len(tasks)) if is_shown(task) and has_text(task)), key=place)


def _state(text: str) -> str:
    if fold(text) not in _STATE_OF:
        raise InputError(f"“{text[:40]}” is none of {', '.join(STATES)}")
    return _STATE_OF[fold(text)]
