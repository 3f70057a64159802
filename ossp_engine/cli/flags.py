"""The arguments that commands share: the input and output files, numbers, and the methods' settings."""

from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from dataclasses import fields
from datetime import datetime
from typing import Any

from ossp_engine import InputError, Project, Run, read, write
from ossp_engine.cli import console
from ossp_engine.files.dates import moment_of, parse_date
from ossp_engine.files.options import DATE_ORDERS, DECIMAL_MARKS, ROLES, SEPARATORS, TIME_FORMATS, ReadOptions
from ossp_engine.model.clock import SECONDS_PER_UNIT
from ossp_engine.solvers.registry import SOLVERS
from ossp_engine.solvers.settings import Setting


def add_input(parser: ArgumentParser, name: str) -> None:
    parser.add_argument("input", metavar=name, help="a shop file, a table (CSV, xlsx, xls, ods) or benchmark text")
    add_reading_options(parser)


def add_reading_options(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("reading a table or benchmark text (default: told from the file)").add_argument
    add("--transpose", action=BooleanOptionalAction, help="rows are machines, not jobs")
    add("--instance", type=int, metavar="N", help="which of several shops in benchmark text, from 1")
    add("--keep-order", action="store_true", help="read benchmark text as a job shop, not as an open shop")
    add("--sheet", metavar="NAME", help="the workbook's sheet, by name or number")
    add("--encoding", metavar="NAME", help="such as utf-8 or cp1250")
    add("--separator", metavar="MARK", help=f"{', '.join(SEPARATORS)}, or any one character")
    add("--decimal", type=_mark_name, choices=list(DECIMAL_MARKS), help="the decimal mark")
    add("--header", type=int, metavar="ROW", help="the number of the row of headings; 0 for none")
    add(
        "--column",
        dest="columns",
        action="append",
        default=[],
        type=_column_role,
        metavar="NAME=ROLE",
        help=f"the role of a column, named by heading or letter: {', '.join(ROLES)}",
    )
    add("--routings", metavar="SHEET|FILE", help="where the routings of the orders' parts are")
    add(
        "--answer",
        dest="answers",
        action="append",
        default=[],
        type=_answer,
        metavar="KEY=ANSWER",
        help="the answer to a question, such as same-step=either, priority=lowest or Paint=wait",
    )
    add("--like", metavar="SHOP", help="read the table as this shop's was read, with its clock and machines")
    add("--date-order", choices=DATE_ORDERS, help="the order of day, month and year")
    add("--time-format", choices=TIME_FORMATS, help="how to read times that could be meant in several ways")
    add("--times-of-day", action=BooleanOptionalAction, help="a release or due date such as 8:30 is a time of day")
    add("--start", metavar="DATE", help='when the plan starts, such as "2027-01-04 06:00"')
    add("--unit", choices=list(SECONDS_PER_UNIT), help="the unit of the times")


def read_input(arguments: Namespace) -> Project:
    return read_project(arguments.input, **reading_options(arguments))


def reading_options(arguments: Namespace) -> dict[str, Any]:
    """As `read` takes them."""
    options = {option.name: getattr(arguments, option.name) for option in fields(ReadOptions)}
    options |= {"columns": dict(arguments.columns), "answers": dict(arguments.answers), "start": _start(arguments)}
    return options | {"like": read(arguments.like).shop if arguments.like else None}


def read_project(path: str, **options: Any) -> Project:
    project = read(path, **options)
    console.tell_notices(project.notices)
    return project


def _mark_name(text: str) -> str:
    return {mark: name for name, mark in DECIMAL_MARKS.items()}.get(text, text)


def _column_role(text: str) -> tuple[str, str]:
    name, _, role = text.rpartition("=")
    if not name or role.lower() not in ROLES:
        raise ArgumentTypeError(f"{text!r} must be NAME=ROLE, with a role out of {', '.join(ROLES)}")
    return name, role.lower()


def _answer(text: str) -> tuple[str, str]:
    key, _, answer = text.rpartition("=")
    if not key or not answer:
        raise ArgumentTypeError(f"{text!r} must be KEY=ANSWER")
    return key, answer.lower()


def _start(arguments: Namespace) -> datetime | None:
    if arguments.start is None:
        return None
    try:
        return moment_of(parse_date(arguments.start, arguments.date_order), is_end=False)
    except InputError as error:
        raise InputError(f"--start: {error}. Write it as 2027-01-04T06:00.") from None


def add_output_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--write-decimal-comma", action="store_true", help="write CSV with decimal commas and semicolons"
    )


def write_output(arguments: Namespace, content: Run | Project) -> None:
    decimal_mark = "," if arguments.write_decimal_comma else "."
    console.tell_notices(write(arguments.output, content, decimal_mark=decimal_mark))


def add_setting_flags(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("settings of single methods")
    for name, owners in _owners().items():
        methods: dict[str, list[str]] = {}
        for solver, setting in owners.items():
            meaning = f"{setting.label}, {setting.range}, default {setting.text(setting.default)}"
            methods.setdefault(meaning, []).append(solver)
        text = "; ".join(f"{', '.join(solvers)}: {meaning}" for meaning, solvers in methods.items())
        group.add_argument(_flag(name), metavar="X", help=text.replace("%", "%%"))


def chosen_settings(arguments: Namespace, *solvers: str) -> dict[str, float]:
    settings = {}
    for name, owners in _owners().items():
        if getattr(arguments, name) is None:
            continue
        if not (users := [solver for solver in solvers if solver in owners]):
            raise InputError(f"{_flag(name)} is a setting of {', '.join(owners)}, not of {', '.join(solvers)}.")
        settings[name] = flag_value(arguments, name, owners[users[0]])
    return settings


def flag_value(arguments: Namespace, name: str, setting: Setting) -> Any:
    """The number typed after a flag, or None without the flag. `InputError` names the flag and its range."""
    if (text := getattr(arguments, name)) is None:
        return None
    try:
        value: float | str = float(text)
    except ValueError:
        value = text
    return setting.checked(_flag(name), value)


def flag_values(arguments: Namespace, settings: dict[str, Setting]) -> list[Any]:
    """A flag that is not given has its setting's default."""
    values = ((flag_value(arguments, name, setting), setting) for name, setting in settings.items())
    return [setting.default if value is None else value for value, setting in values]


def _owners() -> dict[str, dict[str, Setting]]:
    owners: dict[str, dict[str, Setting]] = {}
    for solver in SOLVERS.values():
        for name, setting in solver.settings.declared().items():
            owners.setdefault(name, {})[solver.name] = setting
    return owners


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
