"""The shop file: a shop and its runs as one JSON document."""

import json
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import datetime
from math import isfinite
from typing import Any

from ossp_engine.files.acceptance import InvalidShopError, accept
from ossp_engine.files.json_objects import JsonObject, UnknownKeys, parse_json, require_moderate_size, shown
from ossp_engine.files.kept_keys import OWN, is_run_number, take_own, with_own, without_nulls
from ossp_engine.files.options import ReadOptions
from ossp_engine.files.shop_json import Routing, read_shop, shop_object, upgrade_from_version_1, version_needed
from ossp_engine.files.text import decode
from ossp_engine.model.checker import check
from ossp_engine.model.freezing import plain_number
from ossp_engine.model.limits import MAX_HORIZON
from ossp_engine.model.plan import Plan
from ossp_engine.model.problems import InputError, summarise
from ossp_engine.model.run import Issue, Member, Project, Run, Sample, Stamp, number_of
from ossp_engine.model.shop import Job, Row, Shop
from ossp_engine.model.tasks import operation_name
from ossp_engine.model.validation import find_problems

FORMAT = "ossp-shop"
VERSION = 2
# For each older version, the step that changes a shop's JSON object into that of the next version.
# The readers of shops and runs know only the newest.
UPGRADES: dict[int, Callable[[JsonObject], None]] = {1: upgrade_from_version_1}

# Opening must stay quick; `check` takes as long as it needs.
_CELLS_CHECKED_ON_OPENING = 20_000
_SPREAD_OBJECTS = ("runs", "shop")
_SPREAD_LISTS = ("machines", "jobs", "shifts", "transfer", "runs", "plans")
_LAST_RUN = "last_run"
_RUN_KEYS = (
    *("solver", "weight", "seed", "status", "bound", "seconds", "plans", "shop"),
    *("name", "chosen", "settings", "facts", "trace", "population"),
)


def read_shop_file(data: bytes, options: ReadOptions) -> Project:
    options.refuse_for("A shop file")
    entry, version = _document(parse_json(decode(data)))
    entry.is_draft = entry.get("draft", bool, False)
    last_run = _take_last_run(entry.values)
    shop = _upgraded_shop(entry, version)
    try:
        project, is_valid = accept(shop, is_draft=entry.is_draft)
    except InvalidShopError as error:
        error.project = _with_runs(replace(error.project, last_run=last_run), entry, version, is_valid=False)
        raise
    return _with_runs(replace(project, last_run=last_run), entry, version, is_valid)


def shop_file_bytes(project: Project) -> bytes:
    version = max(map(version_needed, (project.shop, *(run.shop for run in project.runs))))
    document: dict[str, Any] = {"format": FORMAT, "version": version}
    if any(problem.is_error for problem in find_problems(project.shop)):
        document["draft"] = True
    document |= shop_object(project.shop, version)
    if project.last_run > max(map(number_of, project.runs), default=0) and isinstance(document.get(OWN, {}), dict):
        document[OWN] = {_LAST_RUN: project.last_run} | document.get(OWN, {})
    if project.runs:
        document["runs"] = [
            _run_object(run) | ({} if run.shop == project.shop else {"shop": shop_object(run.shop, version)})
            for run in project.runs
        ]
    text = _lay_out(document) + "\n"
    require_moderate_size(text)  # what is saved must open again
    # Half of a surrogate pair has no UTF-8, and its backslash form is just what JSON expects.
    return text.encode("utf-8", "backslashreplace")


def _document(values: Any) -> tuple[JsonObject, int]:
    """The file's object and its version."""
    if not isinstance(values, dict) or values.get("format") != FORMAT:
        found = f", not {shown(values['format'])}" if isinstance(values, dict) and "format" in values else ""
        raise InputError(f'This is not a shop file: it must be an object whose "format" is "{FORMAT}"{found}.')
    entry = JsonObject(values, "The shop", UnknownKeys())
    version = entry.number("version")
    if version is not None and version > VERSION:
        raise InputError(
            f"The file is of version {shown(version)}, newer than this program reads ({VERSION}): update OSSP Planner."
        )
    if entry.require("version", int) not in (known := [*UPGRADES, VERSION]):
        entry.refuse(f'"version" must be {" or ".join(map(str, known))}, not {shown(version)}')
    return entry, int(version)


def _take_last_run(document: dict[str, Any]) -> int:
    """It belongs to the file, so it must not travel with the shop into later runs."""
    own = document.get(OWN)
    if not (isinstance(own, dict) and is_run_number(own.get(_LAST_RUN))):
        return 0
    if len(own) == 1:
        del document[OWN]
    return own.pop(_LAST_RUN)


def _upgraded_shop(entry: JsonObject, version: int) -> Shop:
    """The file's shop or a run's own, which has the file's version too."""
    for older in range(version, VERSION):
        UPGRADES[older](entry)
    return read_shop(entry)


def _with_runs(project: Project, document: JsonObject, version: int, is_valid: bool) -> Project:
    runs, notices = [], []
    for number, item in enumerate(document.get("runs", list, []), 1):
        entry = JsonObject(item, f"Run {number}", document.unknown)
        if entry.values.get("shop") is not None:
            runs.append(_read_run(entry, _own_shop(entry, version), version))
        elif is_valid:
            runs.append(_read_run(entry, project.shop, version))
        else:
            notices.append(f"Run {number} is left out: it cannot have been made for a shop with errors.")
    notices += _broken_rules(runs)
    return replace(
        project, runs=tuple(runs), notices=(*document.unknown.notices(), *project.notices, *summarise(notices))
    )


def _own_shop(run: JsonObject, version: int) -> Shop:
    try:
        return accept(_upgraded_shop(run.child(run.values["shop"], "The shop"), version))[0].shop
    except InputError as error:
        raise InputError(f"{run.place}, in the shop that it was made for: {error}") from None


def _broken_rules(runs: list[Run]) -> Iterator[str]:
    remaining = _CELLS_CHECKED_ON_OPENING
    for number, run in enumerate(runs, 1):
        cells = sum(map(len, run.plan.start))
        if cells > remaining:
            continue
        is_whole = cells * len(run.plans) <= remaining
        remaining -= cells * len(run.plans) if is_whole else cells
        if faults := check(run if is_whole else run.plan):
            yield f"Run {number} breaks the rules. {faults[0]}"


def _read_run(entry: JsonObject, shop: Shop, version: int) -> Run:
    """The run as written: whether its plans keep the rules is the checker's business."""
    kept = (OWN,) if isinstance(entry.values.get(OWN), dict) else ()
    others = entry.other_keys(_RUN_KEYS, unreported=kept)
    own = take_own({key: others[key] for key in kept}, "issued", "made")
    plans = tuple(
        _plan(entry.child(item, f"{entry.place}, plan {number}"), shop, version)
        for number, item in enumerate(entry.require("plans", list), 1)
    )
    weight, status, chosen = entry.number("weight"), entry.get("status", str, "feasible"), entry.get("chosen", int)
    if not plans:
        entry.refuse('"plans" is empty')
    if weight is not None and not 0 <= weight <= 1:
        entry.refuse(f'"weight" must be from 0 to 1, or null for a front, not {shown(weight)}')
    if status not in ("optimal", "feasible"):
        entry.refuse(f'"status" must be "optimal" or "feasible", not {shown(status)}')
    if chosen is not None and not 0 <= chosen < len(plans):
        entry.refuse(f'"chosen" must be from 0 to {len(plans) - 1}, not {shown(chosen)}')
    return Run(
        solver=entry.get("solver", str, "unknown"),
        weight=weight,
        plans=plans,
        seed=entry.get("seed", int),
        status=status,
        bound=entry.number("bound"),
        seconds=entry.number("seconds", 0),
        name=entry.get("name", str, ""),
        chosen=chosen,
        settings=_labelled(entry, "settings", allows_text=False),
        facts=_labelled(entry, "facts", allows_text=True),
        trace=tuple(Sample(*row) for row in _rows(entry, "trace", Sample._fields, required=2)),
        population=tuple(Member(*row) for row in _rows(entry, "population", Member._fields, required=3)),
        is_from_file=True,
        extra=own["extra"],
        issue=Issue(issue["number"], datetime.fromisoformat(issue["date"])) if (issue := own.get("issued")) else None,
        stamp=_stamp(own["made"]) if "made" in own else None,
    )


def _stamp(made: dict[str, Any]) -> Stamp:
    return Stamp(made["number"], datetime.fromisoformat(made["date"]) if "date" in made else None, made.get("reason"))


def _plan(entry: JsonObject, shop: Shop, version: int) -> Plan:
    entry.other_keys(("makespan", "tardiness", "start", *["machine"] * (version > 1)), later=("machine",))
    start = tuple(_starts(entry, shop, job, row) for job, row in _by_job(entry, "start", shop))
    machine = None
    if any(job.operations for job in shop.jobs) or (version > 1 and entry.values.get("machine") is not None):
        machine = tuple(_machines(entry, shop, job, row) for job, row in _by_job(entry, "machine", shop))
    makespan, tardiness = entry.number("makespan"), entry.number("tardiness")
    if makespan is None or tardiness is None:
        actual = Plan.from_starts(shop, start, machine)
        makespan = actual.makespan if makespan is None else makespan
        tardiness = actual.tardiness if tardiness is None else tardiness
    return Plan(shop, start, makespan, tardiness, machine=machine)


def _by_job(plan: JsonObject, key: str, shop: Shop) -> Iterator[tuple[Job, Any]]:
    rows = plan.require(key, list)
    if len(rows) != len(shop.jobs):
        plan.refuse(f'"{key}" has {len(rows):,} rows for {len(shop.jobs):,} jobs')
    return zip(shop.jobs, rows, strict=True)


def _starts(plan: JsonObject, shop: Shop, job: Job, values: Any) -> Row:
    def label(at: int) -> str:
        return f"the start of {operation_name(job, at)}" + (f" on {shop.machines[at].name}" if is_matrix else "")

    is_matrix = job.operations is None
    size, noun = (len(shop.machines), "machines") if job.operations is None else (len(job.operations), "operations")
    if len(plan.typed(values, list, f"the starts of {job.name}")) != size:
        plan.refuse(f"{job.name} has {len(values):,} starts for {size} {noun}")
    row = plan.numbers(values, label)
    if max(map(abs, filter(None, row)), default=0) > 1000 * MAX_HORIZON:
        plan.refuse(f"a start of {job.name} is far beyond the limit of {MAX_HORIZON:,}")
    return row


def _machines(plan: JsonObject, shop: Shop, job: Job, values: Any) -> tuple[int, ...] | None:
    if job.operations is None:
        if values is not None:
            plan.refuse(f'the row of {job.name} in "machine" must be null, as the job has no "operations"')
        return None
    if values is None and not job.operations:
        return None
    if len(plan.typed(values, list, f"the machines of {job.name}")) != len(job.operations):
        plan.refuse(f"{job.name} has {len(values):,} machines for {len(job.operations)} operations")
    indexes = range(len(shop.machines))
    for at, value in enumerate(values):
        if type(value) not in (int, float) or value not in indexes:
            cause = f"must be an index from 0 to {indexes[-1]}, not {shown(value)}"
            plan.refuse(f"the machine of {operation_name(job, at)} {cause}")
    return tuple(map(int, values))


def _labelled(run: JsonObject, key: str, allows_text: bool) -> dict[str, Any]:
    entry = run.child(run.get(key, dict, {}), f'{run.place}, "{key}"')
    return {
        label: value if allows_text and isinstance(value, str) else entry.number(label)
        for label, value in entry.values.items()
        if value is not None
    }


def _rows(entry: JsonObject, key: str, columns: tuple[str, ...], required: int) -> list[tuple[Any, ...]]:
    """A table of numbers whose first `required` columns are never null."""
    rows = entry.get(key, list, [])
    for row in rows:
        if not isinstance(row, list) or len(row) != len(columns) or None in row[:required]:
            entry.refuse(f'each row of "{key}" must be [{", ".join(columns)}]')
    return [entry.numbers(row, lambda column: f'"{columns[column]}" in "{key}"') for row in rows]


def _run_object(run: Run) -> dict[str, Any]:
    issue = run.issue and {"number": run.issue.number, "date": run.issue.date.isoformat(timespec="minutes")}
    number, date, reason = run.stamp or (None, None, None)
    made = without_nulls(number=number, date=date and date.isoformat(timespec="minutes"), reason=reason)
    return {
        "solver": run.solver,
        "weight": run.weight,
        "seed": run.seed,
        "status": run.status,
        "bound": run.bound,
        "seconds": run.seconds,
        **without_nulls(
            name=run.name or None,
            chosen=run.chosen,
            settings=dict(run.settings) or None,
            facts=dict(run.facts) or None,
            plans=list(map(_plan_object, run.plans)),
            trace=run.trace or None,
            population=run.population or None,
            ossp=with_own(run.extra, issued=issue, made=made).get(OWN),
        ),
    }


def _plan_object(plan: Plan) -> dict[str, Any]:
    values = {"makespan": plan.makespan, "tardiness": plan.tardiness, "start": plan.start}
    jobs = plan.shop.jobs
    if plan.machine and any(job.operations is not None for job in jobs):
        rows = zip(jobs, plan.machine, strict=False)
        values["machine"] = [None if job.operations is None else row for job, row in rows]
    return values


def _lay_out(document: dict[str, Any], indent: str = "") -> str:
    """JSON for people and for diffs: a job, an operation, a machine or a plan on each line."""
    inner = indent + "  "
    lines = [f"{inner}{_inline(str(key))}: {_member(key, value, inner)}" for key, value in document.items()]
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def _member(key: str, value: Any, indent: str) -> str:
    if key in _SPREAD_OBJECTS and isinstance(value, dict):
        return _lay_out(value, indent)
    if key in _SPREAD_LISTS and isinstance(value, list | tuple) and value:
        inner = indent + "  "
        lines = [
            inner + (_member(key, item, inner) if key in _SPREAD_OBJECTS else _item(item, inner)) for item in value
        ]
        return "[\n" + ",\n".join(lines) + f"\n{indent}]"
    return _inline(value)


def _item(value: Any, indent: str) -> str:
    routing = value.get("operations") if isinstance(value, dict) else None
    if not (isinstance(routing, Routing) and routing):
        return _inline(value)
    head = _inline({key: member for key, member in value.items() if member is not routing}).removesuffix("}")
    lines = ",\n".join(f"{indent}  {_inline(operation)}" for operation in routing)
    return f'{head}, "operations": [\n{lines}\n{indent}]}}'


def _inline(value: Any) -> str:
    try:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)
    except (TypeError, ValueError):
        return json.dumps(_plain(value), ensure_ascii=False)


def _plain(value: Any) -> Any:
    """NumPy's numbers become Python's. What JSON cannot hold, such as a draft's NaN, becomes text."""
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    value = plain_number(value)
    return value if isinstance(value, int | None) or (isinstance(value, float) and isfinite(value)) else str(value)
