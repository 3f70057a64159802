"""A run's chosen plan as tables: a summary, the operations, the jobs and a list for each machine."""

from ossp_engine.files.workbook.table import Table, Value, moment
from ossp_engine.model.plan import Operation, Plan, lateness
from ossp_engine.model.run import Run
from ossp_engine.model.shop import Shop


def plan_tables(run: Run, remark: str = "") -> list[Table]:
    plan = run.plan
    front = [_front(run)] if len(run.plans) > 1 else []
    return [_summary(run, remark), operations_table(plan), _jobs(plan), *front]


def operations_table(plan: Plan) -> Table:
    """By start. With a clock, the times as numbers follow the dates."""
    shop, clock = plan.shop, plan.shop.clock
    header = ["Job", "Machine", "Step", "Start", "End", "Processing time"]
    rows: list[list[Value]] = [[*header, *([f"Start ({clock.unit}s)", f"End ({clock.unit}s)"] if clock else [])]]
    for step, operation in _steps(plan):
        names = shop.jobs[operation.job].name, shop.machines[operation.machine].name
        numbers = (operation.start, operation.end) if clock else ()
        rows.append([*names, step + 1, *_times(shop, operation), *numbers])
    return Table("Operations", rows, is_list=True)


def machine_tables(plan: Plan) -> list[Table]:
    shop = plan.shop
    header: list[Value] = ["Job", "Start", "End", "Processing time", "Comes from", "Goes to", "Due"]
    lists = [[header] for _ in shop.machines]
    for step, operation in _steps(plan):
        job, route = shop.jobs[operation.job], plan.routes[operation.job]
        neighbours = [
            shop.machines[route[other].machine].name if 0 <= other < len(route) else None
            for other in (step - 1, step + 1)
        ]
        lists[operation.machine].append([job.name, *_times(shop, operation), *neighbours, moment(job.due, shop.clock)])
    return [Table(machine.name, rows, is_list=True) for machine, rows in zip(shop.machines, lists, strict=True)]


def _steps(plan: Plan) -> list[tuple[int, Operation]]:
    """Each operation with its place in its job's route, by start."""
    steps = (step for route in plan.routes for step in enumerate(route))
    return sorted(steps, key=lambda step: (step[1].start, step[1].machine))


def _times(shop: Shop, operation: Operation) -> list[Value]:
    work = shop.jobs[operation.job].processing[operation.machine]
    return [moment(operation.start, shop.clock), moment(operation.end, shop.clock), work]


def _jobs(plan: Plan) -> Table:
    shop = plan.shop
    rows: list[list[Value]] = [["Job", "Start", "End", "Due", "Late by", "Weight", "Route"]]
    for job, route in zip(shop.jobs, plan.routes, strict=True):
        span = (route[0].start, route[-1].end) if route else (None, None)
        path = " → ".join(shop.machines[operation.machine].name for operation in route)
        rows.append(
            [job.name, *(moment(at, shop.clock) for at in (*span, job.due)), lateness(job, route), job.weight, path]
        )
    return Table("Jobs", rows, is_list=True)


def _front(run: Run) -> Table:
    chosen = run.plan
    rows = [(plan.makespan, plan.tardiness, "yes" if plan is chosen else None) for plan in run.plans]
    return Table("Trade-off", [("Finish time (makespan)", "Tardiness", "In this workbook"), *rows], names=0)


def _summary(run: Run, remark: str) -> Table:
    plan, shop, clock = run.plan, run.shop, run.shop.clock
    proven = "no other plan is better in both goals" if run.weight is None else "no plan is better"
    rows: list[tuple[str, Value]] = [
        ("Note", remark),
        ("Shop", shop.name),
        ("Run", run.name),
        ("Time 0", moment(0, clock) if clock else None),
        ("Unit of time", clock.unit if clock else None),
        ("Finish date", moment(plan.makespan, clock) if clock else None),
        ("Finish time (makespan)", plan.makespan),
        ("Tardiness", plan.tardiness),
        ("Late jobs", sum(lateness(job, route) > 0 for job, route in zip(shop.jobs, plan.routes, strict=True))),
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
    return Table("Summary", [("Plan", "Value"), *(row for row in rows if row[1] not in (None, ""))])
