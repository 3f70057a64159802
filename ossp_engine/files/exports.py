"""A project as a workbook or as CSV, with notices of what the file does not hold."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from ossp_engine.files.csv_text import Cell, csv_bytes
from ossp_engine.files.shop_json import version_needed
from ossp_engine.files.tables.cells import require_extent
from ossp_engine.files.workbook import layout
from ossp_engine.files.workbook.layout import OutputTable, OutputValue
from ossp_engine.files.workbook.plan_tables import machine_tables, operations_table, plan_tables
from ossp_engine.files.workbook.routings import routing_rows
from ossp_engine.files.workbook.writing import JOB_COLUMNS, job_cells, matrix_rows, shop_tables
from ossp_engine.model.edits import blank_shop
from ossp_engine.model.operation import Operation
from ossp_engine.model.problems import InputError
from ossp_engine.model.routing_edits import operations_of
from ossp_engine.model.run import Project, issue_title
from ossp_engine.model.shop import Job, Shop
from ossp_engine.model.texts import job_headings, operation_headings, texts_of, with_texts_of

_OUT_OF_DATE = "The plan was made before the shop was last edited."

_NOT_READ_BACK = (
    "Opening this CSV file does not bring the routings back with their pins, history and machines. A workbook does."
)


class Export(NamedTuple):
    data: bytes
    notices: Sequence[str] = ()


def template() -> Export:
    """A blank workbook with every sheet."""
    return as_workbook(Project(blank_shop(jobs=0, machines=4)), max(layout.FORMAT_NAMES))


def as_workbook(project: Project, version: int | None = None) -> Export:
    """The last run's chosen plan, if there is one, then the shop, by default in the oldest version that holds it."""
    from ossp_engine.files.workbook.xlsx import legal_titles, xlsx_bytes  # its library would slow every start

    of_shop = shop_tables(project.shop, version or version_needed(project.shop))
    of_plan: list[OutputTable] = []
    if project.runs:
        run = with_texts_of(project.runs[-1], project.shop)
        of_plan = [*plan_tables(run, _OUT_OF_DATE * (run.shop != project.shop)), *machine_tables(run.plan)]
        if run.issue:
            of_plan = [replace(table, stamp=issue_title(run.issue)) for table in of_plan]
    shop_titles = [table.title for table in of_shop]
    titles = legal_titles((table.title for table in of_plan), shop_titles) + shop_titles
    tables = of_plan + of_shop
    notices = [*_plans_left_out(project), *_too_large(tables)]
    if _has_extra(project.shop):
        notices.append("The keys that other programs put in the shop file are left out.")
    return Export(xlsx_bytes(tables, titles), notices)


def as_csv(project: Project, decimal_mark: str) -> Export:
    """The operations of the last run's chosen plan; without a run, the shop's routings or else its matrix."""
    if project.runs:
        rows = operations_table(with_texts_of(project.runs[-1], project.shop).plan).rows
        if issue := project.runs[-1].issue:
            rows = [[*rows[0], "Issue"], *([*row, issue.number] for row in rows[1:])]
        notices = [*_plans_left_out(project), "The CSV file holds the plan's operations, and not the shop."]
    elif _has_routings(project.shop):
        rows, notices = _routing_list(project.shop), [*_rules_left_out(project.shop), _NOT_READ_BACK]
    else:
        columns = list(zip(*matrix_rows(project.shop), strict=True))
        rules = [column for column in columns[-3:] if any(value is not None for value in column[1:])]
        rules += [(name, *(job.texts.get(name) for job in project.shop.jobs)) for name in job_headings(project.shop)]
        rows, notices = list(zip(*columns[:-3], *rules, strict=True)), list(_rules_left_out(project.shop))
    return Export(csv_bytes(([_csv_cell(value) for value in row] for row in rows), decimal_mark), notices)


def _routing_list(shop: Shop) -> list[tuple[OutputValue, ...]]:
    """A row for each operation of every job, with the job's own values. Optional columns are there if used."""
    header, *rows = routing_rows([(job.name, _operations(shop, job)) for job in shop.jobs], clock=None)
    owners = ((job, item) for job in shop.jobs for item in [*_operations(shop, job)] or [Operation({})])
    headings = list(dict.fromkeys(job_headings(shop) + operation_headings(shop)))
    rows = [
        [*row, *job_cells(job), *map(texts_of(job, item).get, headings)]
        for row, (job, item) in zip(rows, owners, strict=True)
    ]
    columns = zip([*header, *JOB_COLUMNS, *headings], *rows, strict=True)
    always = layout.JOB, layout.STEP, layout.MACHINE, layout.TIME
    used = [cells for cells in columns if cells[0] in always or any(cell not in (None, "") for cell in cells[1:])]
    return list(zip(*used, strict=True))


def _operations(shop: Shop, job: Job) -> list[Operation]:
    """Each with the family that holds for it."""
    routing = operations_of(shop, job)
    return [replace(item, family=job.family or None) if item.family is None else item for item in routing]


def _has_routings(shop: Shop) -> bool:
    return any(job.operations is not None for job in shop.jobs)


def _csv_cell(value: OutputValue) -> Cell:
    if isinstance(value, datetime):
        return (value + timedelta(milliseconds=500)).isoformat(" ", "seconds")
    return value.isoformat() if isinstance(value, date | time) else value


def _has_extra(shop: Shop) -> bool:
    operations = (operation for job in shop.jobs for operation in job.operations or ())
    return any(owner.extra for owners in ([shop], shop.jobs, shop.machines, operations) for owner in owners)


def _plans_left_out(project: Project) -> Iterator[str]:
    if len(project.runs) > 1:
        yield f"Only the last of {len(project.runs):,} runs is written; a shop file (.ossp) keeps them all."
    for run in project.runs[-1:]:
        if len(run.plans) > 1:
            which = "best one at equal weights" if run.chosen is None else "chosen one"
            yield f"Of the run's {len(run.plans):,} plans, only the {which} is written with its operations."
        if run.shop != project.shop:
            yield _OUT_OF_DATE


def _rules_left_out(shop: Shop) -> Iterator[str]:
    jobs, machines = shop.jobs, shop.machines
    in_matrix = () if _has_routings(shop) else jobs  # a list of operations has columns for more
    uses = {
        "transfer times": any(map(any, shop.transfer or ())) or any(job.transfer for job in jobs),
        "maintenance": any(machine.available or machine.unavailable for machine in machines),
        "stops": any(machine.stops for machine in machines),
        "shifts": shop.shifts or any(machine.shifts for machine in machines),
        "resumable machines": any(machine.resumable for machine in machines),
        "pins": any(job.pinned for job in in_matrix),
        "actual times": any(job.actual for job in in_matrix),
        "families": any(job.family for job in in_matrix),
        "work centres": any(machine.group for machine in machines),
        "changeovers": any(item.changeover or item.changeovers or item.set_up_for is not None for item in machines),
        "overtime": any(machine.overtime for machine in machines),
        "the clock": shop.clock,
        "the time now": shop.now,
        "the shop's name": shop.name,
        "other programs' keys": _has_extra(shop),
    }
    if lost := [rule for rule, is_used in uses.items() if is_used]:
        yield f"CSV holds one table, so this is left out: {', '.join(lost)}. A workbook (.xlsx) holds every rule."


def _too_large(tables: Sequence[OutputTable]) -> Iterator[str]:
    heights = [len(table.rows) for table in tables]
    try:
        require_extent(max(heights), sum(len(table.rows) * len(table.rows[0]) for table in tables))
    except InputError:
        yield "The workbook is too large to be opened here again; keep a shop file (.ossp) as well."
