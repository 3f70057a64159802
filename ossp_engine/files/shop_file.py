"""The shop file: a shop and its runs as one JSON document."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ossp_engine.files.acceptance import InvalidShopError, accept
from ossp_engine.files.json_layout import lay_out
from ossp_engine.files.json_records import Record, UnknownKeys, parse_json, require_moderate_size, shown
from ossp_engine.files.options import ReadOptions
from ossp_engine.files.run_json import read_run, run_object
from ossp_engine.files.shop_json import read_shop, shop_object
from ossp_engine.files.text import decode
from ossp_engine.model.checker import check
from ossp_engine.model.problems import InputError, summarise
from ossp_engine.model.run import Project, Run
from ossp_engine.model.shop import Shop
from ossp_engine.model.validation import find_problems

FORMAT = "ossp-shop"
VERSION = 1

_FILE_KEYS = ("format", "version", "draft", "runs")
# Opening must stay quick; `check` takes as long as it needs.
_CELLS_CHECKED_ON_OPENING = 20_000


def read_shop_file(data: bytes, options: ReadOptions) -> Project:
    options.refuse_for("A shop file")
    record = _document(parse_json(decode(data)))
    record.is_draft = record.get("draft", bool, False)
    shop = read_shop(record, _FILE_KEYS)
    try:
        project, is_valid = accept(shop, is_draft=record.is_draft)
    except InvalidShopError as error:
        error.project = _with_runs(error.project, record, is_valid=False)
        raise
    return _with_runs(project, record, is_valid)


def shop_file_bytes(project: Project) -> bytes:
    document: dict[str, Any] = {"format": FORMAT, "version": VERSION}
    if any(problem.is_error for problem in find_problems(project.shop)):
        document["draft"] = True
    document |= {key: value for key, value in shop_object(project.shop).items() if key not in _FILE_KEYS}
    if project.runs:
        document["runs"] = [
            run_object(run) | ({} if run.shop == project.shop else {"shop": shop_object(run.shop)})
            for run in project.runs
        ]
    text = lay_out(document) + "\n"
    require_moderate_size(text)  # what is saved must open again
    # Half of a surrogate pair has no UTF-8, and its backslash form is just what JSON expects.
    return text.encode("utf-8", "backslashreplace")


def _document(values: Any) -> Record:
    if not isinstance(values, dict) or values.get("format") != FORMAT:
        found = f", not {shown(values['format'])}" if isinstance(values, dict) and "format" in values else ""
        raise InputError(f'This is not a shop file: it must be an object whose "format" is "{FORMAT}"{found}.')
    record = Record(values, "The shop", UnknownKeys())
    version = record.number("version")
    if version is not None and version > VERSION:
        raise InputError(
            f"The file is of version {shown(version)}, newer than this program reads ({VERSION}): update OSSP Planner."
        )
    if record.require("version", int) != VERSION:
        record.refuse(f'"version" must be {VERSION}, not {shown(version)}')
    return record


def _with_runs(project: Project, document: Record, is_valid: bool) -> Project:
    runs, notices = [], []
    for number, item in enumerate(document.get("runs", list, []), 1):
        record = Record(item, f"Run {number}", document.unknown)
        if record.values.get("shop") is not None:
            runs.append(read_run(record, _own_shop(record)))
        elif is_valid:
            runs.append(read_run(record, project.shop))
        else:
            notices.append(f"Run {number} is left out: it cannot have been made for a shop with errors.")
    notices += _broken_rules(runs)
    return replace(
        project, runs=tuple(runs), notices=(*document.unknown.notices(), *project.notices, *summarise(notices))
    )


def _own_shop(run: Record) -> Shop:
    try:
        return accept(read_shop(run.child(run.values["shop"], "The shop"), _FILE_KEYS))[0].shop
    except InputError as error:
        raise InputError(f"{run.place}, in the shop that it was made for: {error}") from None


def _broken_rules(runs: list[Run]) -> Iterator[str]:
    budget = _CELLS_CHECKED_ON_OPENING
    for number, run in enumerate(runs, 1):
        cells = len(run.shop.jobs) * len(run.shop.machines)
        if cells > budget:
            continue
        is_whole = cells * len(run.plans) <= budget
        budget -= cells * len(run.plans) if is_whole else cells
        if faults := check(run if is_whole else run.plan):
            yield f"Run {number} breaks the rules. {faults[0]}"
