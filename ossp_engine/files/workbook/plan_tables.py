"""A plan's tables: its summary, its operations, its jobs and a list for each machine."""

from collections.abc import Iterator
from typing import NamedTuple

from ossp_engine.files.workbook import layout
from ossp_engine.files.workbook.layout import OutputTable, OutputValue, moment_cell
from ossp_engine.model.changeovers import changeover_total, changeovers_in
from ossp_engine.model.plan import Plan, Slot, lateness, slots_by_job
from ossp_engine.model.run import Run
from ossp_engine.model.tasks import has_changeovers, operation_of, tasks_of
from ossp_engine.model.texts import job_headings, texts_of
from ossp_engine.model.units import from_ticks

_ORDER = "Order in job"
# These columns are there only in a plan that has something to put in them.
_DETAILS = (
    *(layout.OPERATION, layout.FAMILY, layout.WAIT),
    *(layout.CHANGEOVER, "Changeover from", "Changeover start"),
)


class _Line(NamedTuple):
    """An operation's machine, and its cells and texts by header."""

    machine: int
    cells: dict[str, OutputValue]
    texts: dict[str, str]


def plan_tables(run: Run, remark: str = "") -> list[OutputTable]:
    plan = run.plan
    front = [_front(run)] if len(run.plans) > 1 else []
    return [_summary(run, remark), operations_table(plan), _jobs(plan), *front]


def operations_table(plan: Plan) -> OutputTable:
    """By start. With a clock, the times as numbers follow the dates."""
    lines, clock = _lines(plan), plan.shop.clock
    header = ["Job", "Machine", layout.STEP, "Start", "End", "Processing time"]
    header += [f"Start ({clock.unit}s)", f"End ({clock.unit}s)"] if clock else []
    return _table(
        "Operations", header + _in_use(lines, _ORDER, layout.GROUP, *_DETAILS, "Changeover end", "Progress"), lines
    )


def machine_tables(plan: Plan) -> list[OutputTable]:
    lines, machines = _lines(plan), plan.shop.machines
    own: list[list[_Line]] = [[] for _ in machines]
    for line in lines:
        own[line.machine].append(line)
    header = ["Job", "Start", "End", "Processing time", "Comes from", "Goes to", "Due"]
    header += _in_use(lines, layout.STEP) if _in_use(lines, _ORDER) else []
    return [
        _table(machine.name, header + _in_use(work, *_DETAILS, "Progress"), work)
        for machine, work in zip(machines, own, strict=True)
    ]


def _table(title: str, header: list[str], lines: list[_Line]) -> OutputTable:
    headings = list(dict.fromkeys(heading for line in lines for heading in line.texts))
    rows = ([*map(line.cells.get, header), *map(line.texts.get, headings)] for line in lines)
    return OutputTable(title, [header + headings, *rows], is_list=True)


def _in_use(lines: list[_Line], *headers: str) -> list[str]:
    return [header for header in headers if any(line.cells.get(header) not in (None, "") for line in lines)]


def _lines(plan: Plan) -> list[_Line]:
    """By start. Where there are routings, Step is theirs; otherwise it counts a job's operations as they run."""
    shop, clock = plan.shop, plan.shop.clock
    has_routings = any(job.operations for job in shop.jobs)
    changeovers, found = dict(_changeover_cells(plan)), []
    for job, route in zip(shop.jobs, slots_by_job(plan), strict=True):
        stations = [None, *(shop.machines[slot.machine].name for slot in route), None]
        for order, slot in enumerate(route, 1):
            cells = _slot_cells(plan, slot) | changeovers.get(slot.task, {})
            cells |= {"Job": job.name, "Due": moment_cell(job.due, clock, is_end=True), "Machine": stations[order]}
            cells |= {"Comes from": stations[order - 1], "Goes to": stations[order + 1]}
            cells[_ORDER if has_routings else layout.STEP] = order
            found.append((slot.start, _Line(slot.machine, cells, texts_of(job, operation_of(shop, slot.task)))))
    return [line for _, line in sorted(found, key=lambda item: (item[0], item[1].machine))]


def _slot_cells(plan: Plan, slot: Slot) -> dict[str, OutputValue]:
    shop, clock = plan.shop, plan.shop.clock
    task, operation = tasks_of(shop)[slot.task], operation_of(shop, slot.task)
    start, end, work = from_ticks(slot.start), from_ticks(slot.end), task.modes.get(slot.machine)
    cells: dict[str, OutputValue] = {
        "Start": moment_cell(start, clock),
        "End": moment_cell(end, clock),
        "Processing time": work and from_ticks(work),
        layout.GROUP: shop.machines[slot.machine].group,
        layout.STEP: layout.step_cell(task.step),
        layout.OPERATION: operation.name if operation else None,
        layout.FAMILY: task.family,
        layout.WAIT: from_ticks(task.wait) or None,
        "Progress": ("under way" if end > shop.now else "done") if task.actual else None,
    }
    return cells | ({f"Start ({clock.unit}s)": start, f"End ({clock.unit}s)": end} if clock else {})


def _changeover_cells(plan: Plan) -> Iterator[tuple[int, dict[str, OutputValue]]]:
    """By the task that each comes before."""
    for item in changeovers_in(plan):
        cells: dict[str, OutputValue] = {
            layout.CHANGEOVER: from_ticks(item.work),
            "Changeover from": layout.family_cell(item.before),
            "Changeover start": moment_cell(from_ticks(item.start), plan.shop.clock),
            "Changeover end": moment_cell(from_ticks(item.end), plan.shop.clock),
        }
        yield item.task, cells


def _jobs(plan: Plan) -> OutputTable:
    shop = plan.shop
    rows: list[list[OutputValue]] = [["Job", "Start", "End", "Due", "Late by", "Weight", "Route", *job_headings(shop)]]
    for job, route, end in zip(shop.jobs, plan.routes, plan.job_ends, strict=True):
        span = (route[0].start, end) if route else (None, None)
        path = " → ".join(shop.machines[operation.machine].name for operation in route)
        rows.append(
            [
                job.name,
                *(moment_cell(at, shop.clock) for at in span),
                moment_cell(job.due, shop.clock, is_end=True),
                lateness(job, end),
                job.weight,
                path,
                *map(job.texts.get, job_headings(shop)),
            ]
        )
    return OutputTable("Jobs", rows, is_list=True)


def _front(run: Run) -> OutputTable:
    chosen = run.plan
    rows = [(plan.makespan, plan.tardiness, "yes" if plan is chosen else None) for plan in run.plans]
    return OutputTable("Trade-off", [("Finish time (makespan)", "Tardiness", "In this workbook"), *rows], names=0)


def _summary(run: Run, remark: str) -> OutputTable:
    plan, shop, clock = run.plan, run.shop, run.shop.clock
    proven = "no other plan is better in both goals" if run.weight is None else "no plan is better"
    rows: list[tuple[str, OutputValue]] = [
        ("Note", remark),
        ("Shop", shop.name),
        ("Run", run.name),
        ("Issue", run.issue.number if run.issue else None),
        ("Issued on", run.issue.date if run.issue else None),
        ("Time 0", moment_cell(0, clock) if clock else None),
        ("Unit of time", clock.unit if clock else None),
        ("Finish date", moment_cell(plan.makespan, clock) if clock else None),
        ("Finish time (makespan)", plan.makespan),
        ("Tardiness", plan.tardiness),
        ("Late jobs", sum(map(bool, map(lateness, shop.jobs, plan.job_ends)))),
        ("Changeover time", changeover_total(plan) if any(map(has_changeovers, shop.machines)) else None),
        ("Jobs", len(shop.jobs)),
        ("Machines", len(shop.machines)),
        ("Operations", sum(map(len, plan.routes))),
        ("Method", run.solver),
        ("Weight of finish time", run.weight),
        ("Objective", None if run.weight is None else plan.objective(run.weight)),
        ("Lower bound", run.bound),
        ("Status", f"optimal: {proven}" if run.status == "optimal" else f"{run.status}: a better plan may exist"),
        ("Seed", run.seed),
        ("Seconds of search", round(run.seconds, 3)),
    ]
    return OutputTable("Summary", [("Plan", "Value"), *(row for row in rows if row[1] not in (None, ""))])
