"""A run to and from its JSON object."""

from typing import Any

from ossp_engine.files.json_records import Record, shown
from ossp_engine.files.shop_json import present
from ossp_engine.model.limits import MAX_HORIZON
from ossp_engine.model.plan import Plan
from ossp_engine.model.run import Member, Run, Sample
from ossp_engine.model.shop import Row, Shop

_RUN_KEYS = (
    *("solver", "weight", "seed", "status", "bound", "seconds", "plans", "shop"),
    *("name", "chosen", "settings", "facts", "trace", "population"),
)


def read_run(record: Record, shop: Shop) -> Run:
    """The run as written: whether its plans keep the rules is the checker's business."""
    record.other_keys(_RUN_KEYS)
    plans = tuple(
        _plan(record.child(item, f"{record.place}, plan {number}"), shop)
        for number, item in enumerate(record.require("plans", list), 1)
    )
    weight, status, chosen = record.number("weight"), record.get("status", str, "feasible"), record.get("chosen", int)
    if not plans:
        record.refuse('"plans" is empty')
    if weight is not None and not 0 <= weight <= 1:
        record.refuse(f'"weight" must be from 0 to 1, or null for a front, not {shown(weight)}')
    if status not in ("optimal", "feasible"):
        record.refuse(f'"status" must be "optimal" or "feasible", not {shown(status)}')
    if chosen is not None and not 0 <= chosen < len(plans):
        record.refuse(f'"chosen" must be from 0 to {len(plans) - 1}, not {shown(chosen)}')
    return Run(
        solver=record.get("solver", str, "unknown"),
        weight=weight,
        plans=plans,
        seed=record.get("seed", int),
        status=status,
        bound=record.number("bound"),
        seconds=record.number("seconds", 0),
        name=record.get("name", str, ""),
        chosen=chosen,
        settings=_labelled(record, "settings", allows_text=False),
        facts=_labelled(record, "facts", allows_text=True),
        trace=tuple(Sample(*row) for row in _rows(record, "trace", Sample._fields, required=2)),
        population=tuple(Member(*row) for row in _rows(record, "population", Member._fields, required=3)),
        is_from_file=True,
    )


def _plan(record: Record, shop: Shop) -> Plan:
    record.other_keys(("makespan", "tardiness", "start"))
    rows = record.require("start", list)
    if len(rows) != len(shop.jobs):
        record.refuse(f'"start" has {len(rows):,} rows for {len(shop.jobs):,} jobs')
    start = tuple(_starts(record, shop, job.name, row) for job, row in zip(shop.jobs, rows, strict=True))
    makespan, tardiness = record.number("makespan"), record.number("tardiness")
    if makespan is None or tardiness is None:
        actual = Plan.from_starts(shop, start)
        makespan = actual.makespan if makespan is None else makespan
        tardiness = actual.tardiness if tardiness is None else tardiness
    return Plan(shop, start, makespan, tardiness)


def _starts(record: Record, shop: Shop, job: str, values: Any) -> Row:
    if len(record.typed(values, list, f"the starts of {job}")) != len(shop.machines):
        record.refuse(f"{job} has {len(values):,} starts for {len(shop.machines)} machines")
    row = record.numbers(values, lambda machine: f"the start of {job} on {shop.machines[machine].name}")
    if max(map(abs, filter(None, row)), default=0) > 1000 * MAX_HORIZON:
        record.refuse(f"a start of {job} is far beyond the limit of {MAX_HORIZON:,}")
    return row


def _labelled(run: Record, key: str, allows_text: bool) -> dict[str, Any]:
    record = run.child(run.get(key, dict, {}), f'{run.place}, "{key}"')
    return {
        label: value if allows_text and isinstance(value, str) else record.number(label)
        for label, value in record.values.items()
        if value is not None
    }


def _rows(record: Record, key: str, columns: tuple[str, ...], required: int) -> list[tuple[Any, ...]]:
    """A table of numbers whose first `required` columns are never null."""
    rows = record.get(key, list, [])
    for row in rows:
        if not isinstance(row, list) or len(row) != len(columns) or None in row[:required]:
            record.refuse(f'each row of "{key}" must be [{", ".join(columns)}]')
    return [record.numbers(row, lambda column: f'"{columns[column]}" in "{key}"') for row in rows]


def run_object(run: Run) -> dict[str, Any]:
    return {
        "solver": run.solver,
        "weight": run.weight,
        "seed": run.seed,
        "status": run.status,
        "bound": run.bound,
        "seconds": run.seconds,
        **present(
            name=run.name or None,
            chosen=run.chosen,
            settings=dict(run.settings) or None,
            facts=dict(run.facts) or None,
            plans=[{"makespan": plan.makespan, "tardiness": plan.tardiness, "start": plan.start} for plan in run.plans],
            trace=run.trace or None,
            population=run.population or None,
        ),
    }
