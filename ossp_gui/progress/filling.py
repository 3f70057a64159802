"""Fills the Progress sheet from a table: the sheet's own columns, or an export with status or actual times."""

from collections.abc import Sequence
from typing import NamedTuple

from ossp_engine import InputError
from ossp_engine.files.reported import machines_named, matching_tasks, reported_facts
from ossp_engine.files.tables.jobs.facts import Progress
from ossp_engine.files.tables.reading import TableReading
from ossp_engine.files.workbook.layout import fold
from ossp_engine.model.problems import summarise
from ossp_engine.model.tasks import tasks_of
from ossp_engine.model.units import counted
from ossp_gui.progress.report import Mark, Report
from ossp_gui.progress.sheet import (
    END,
    JOB,
    MACHINE,
    OPERATION,
    RAN_ON,
    START,
    ProgressSheet,
    machine_of,
    progress_columns,
)

# Among other headings these may as well be planned times.
_SHORT_HEADINGS = {"start": START, "end": END}


class Filled(NamedTuple):
    report: Report
    notices: list[str]


def own_columns(headings: Sequence[str], *, allows_others: bool = False) -> list[int | None] | None:
    """The sheet's column for each heading, if they name the job and something to enter."""
    columns = progress_columns("")
    found = [next((at for at, item in enumerate(columns) if item.answers_to(text)), None) for text in headings]
    if not allows_others:
        found = [_SHORT_HEADINGS.get(fold(text), at) for text, at in zip(headings, found, strict=True)]
        if any(at is None and text.strip() for text, at in zip(headings, found, strict=True)):
            return None
    return found if JOB in found and any(at is not None and columns[at].field for at in found) else None


def from_rows(sheet: ProgressSheet, columns: Sequence[int | None], rows: Sequence[Sequence[str]]) -> Filled:
    """Rows are matched by job, operation and machine, in any order. One that says nothing new leaves no mark."""
    lines: list[dict[int, str]] = []
    for row in filter(any, rows):
        lines.append({})
        for column, text in zip(columns, row, strict=False):
            if column is not None and text.strip():  # a step and a name may come in two columns
                lines[-1][column] = f"{lines[-1].get(column, '')} {text.strip()}".strip()
    entries, unknown = {}, []
    for line, task in zip(lines, matching_tasks(sheet.shop, list(map(_identity, lines))), strict=True):
        texts = {column: text for column, text in line.items() if sheet.columns[column].field}
        named = machines_named(sheet.shop, [line.get(MACHINE, "")])
        if task is not None and texts and len(named) == 1 and named != {machine_of(sheet.report, task)}:
            texts.setdefault(RAN_ON, sheet.shop.machines[min(named)].name)
        if task is None:
            unknown.append(" ".join(line[column] for column in (JOB, OPERATION, MACHINE) if column in line))
        elif any(text != sheet.text_of(task, column) for column, text in texts.items()):
            entries[task] = texts
    notices = [f"The table changes {len(entries):,} of the {len(lines) - len(unknown):,} operations that it names."]
    if unknown:
        notices.append(f"Left out, as the shop has no such operation: {', '.join(summarise(unknown))}.")
    return Filled(sheet.with_entries(entries), notices)


def from_export(report: Report, reading: TableReading) -> Filled:
    """Now moves on to the last time that the export reports."""
    found, notices = reported_facts(report.shop, reading, report.slots), []
    if not found.facts:
        raise InputError(" ".join(["The table reports no work of this shop as done or started.", *found.notices]))
    if found.latest is not None and found.latest > report.shop.now:
        report = report.at(found.latest)
        found = reported_facts(report.shop, reading, report.slots)
        notices.append("Now has moved on to the table's last time.")
    marks = {task: Mark(fact, is_assumed=task in found.assumed) for task, fact in found.facts.items()}
    # What the table lists without calling it started has not started, whatever the plan says.
    for task in found.waiting:
        if task in report.expected and not tasks_of(report.shop)[task].actual:
            marks[task] = Mark(None)
    read = f"The table gives the progress of {counted(len(marks), 'operation')}."
    return Filled(report.with_marks(marks), [read, *notices, *found.notices])


def _identity(line: dict[int, str]) -> Progress:
    first, _, rest = line.get(OPERATION, "").partition(" ")
    step, name = (int(first), rest) if first.isdecimal() and len(first) < 10 else (None, line.get(OPERATION, ""))
    return Progress(line.get(JOB, ""), step, name, tuple(filter(None, [line.get(MACHINE)])), "", "", "")
