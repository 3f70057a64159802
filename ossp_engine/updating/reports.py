"""What an export says of work that is done, under way or cancelled."""

from dataclasses import replace
from typing import NamedTuple

from ossp_engine.files.reported import matching_tasks, reported_facts
from ossp_engine.files.tables.jobs.facts import Progress
from ossp_engine.files.tables.reading import TableReading
from ossp_engine.model.clock import format_ticks
from ossp_engine.model.matching import slots_for
from ossp_engine.model.operation import Operation
from ossp_engine.model.plan import Plan
from ossp_engine.model.problems import summarise
from ossp_engine.model.shop import Shop, usable_clock
from ossp_engine.model.tasks import Fact, operation_of, task_name, task_ranges, tasks_of
from ossp_engine.model.units import to_ticks
from ossp_engine.replanning.progress import with_progress, with_set_ups
from ossp_engine.updating.differences import Difference, title
from ossp_engine.updating.export import Export


class Recorded(NamedTuple):
    shop: Shop
    differences: dict[str, list[Difference]]  # by job
    notes: list[str]


def reports_in(export: Export) -> dict[str, dict[int, Progress]]:
    """By job, and by the operation's place in it."""
    table, rows = export.table, export.reading.progress
    found: dict[str, dict[int, Progress]] = {}
    for row, task in zip(rows, matching_tasks(table, rows), strict=True):
        if task is not None:
            job = tasks_of(table)[task].job
            found.setdefault(table.jobs[job].name, {})[task - task_ranges(table)[job].start] = row
    return found


def progress_headings(export: Export) -> set[str]:
    """These columns are also kept as texts, but what they say is listed as progress."""
    tables = export.reading.tables if export.reading.progress else ()
    return {
        column.heading
        for table in tables
        for role in ("status", "started", "finished")
        for column in table.having(role)
    }


def with_reported_progress(shop: Shop, reading: TableReading, plan: Plan | None) -> Recorded:
    """Work that the shop has as finished keeps its times. `plan` fills in those that the export lacks."""
    if not reading.progress:
        return Recorded(shop, {}, [])
    planned, tasks, now = slots_for(shop, plan) if plan else None, tasks_of(shop), to_ticks(shop.now)
    reported = reported_facts(shop, reading, planned)
    other = {task: fact for task, fact in reported.facts.items() if fact != tasks[task].actual}
    kept = [task for task in other if (fact := tasks[task].actual) and fact.end <= now]
    notes = []
    if kept:
        names = ", ".join(summarise([task_name(shop, task) for task in kept]))
        notes.append(f"The export reports otherwise, but what was recorded stays for {names}. Correct it in Progress.")
        rows = zip(reading.progress, matching_tasks(shop, reading.progress), strict=True)
        reported = reported_facts(shop, replace(reading, progress=[row for row, at in rows if at not in kept]), planned)
    facts = {task: fact for task, fact in reported.facts.items() if fact != tasks[task].actual and task not in kept}
    if not facts:
        return Recorded(shop, {}, notes)
    differences: dict[str, list[Difference]] = {}
    for task, fact in sorted(facts.items()):
        item = operation_of(shop, task) or Operation({shop.machines[tasks[task].position].name: None})
        difference = Difference(f"{title(item)}, progress", _worded(shop, tasks[task].actual), _worded(shop, fact))
        differences.setdefault(shop.jobs[tasks[task].job].name, []).append(difference)
    recorded = with_set_ups(None, shop, with_progress(shop, facts), shop.now)
    return Recorded(recorded, differences, [*notes, *reported.notices])


def _worded(shop: Shop, fact: Fact | None) -> str:
    if fact is None:
        return "not started"
    start, end = (format_ticks(at, usable_clock(shop)) for at in fact[:2])
    return f"{start} to {end} on {shop.machines[fact.machine].name}"
