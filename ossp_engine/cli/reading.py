"""The input file of a command, with the options that say how to read it."""

from argparse import ArgumentParser, ArgumentTypeError, BooleanOptionalAction, Namespace
from dataclasses import fields
from datetime import datetime

from ossp_engine import InputError, Project, read
from ossp_engine.cli import console
from ossp_engine.files.dates import moment_of, parse_date
from ossp_engine.files.options import DATE_ORDERS, DECIMAL_MARKS, ROLES, SEPARATORS, ReadOptions
from ossp_engine.model.clock import SECONDS_PER_UNIT


def add_input(parser: ArgumentParser, name: str) -> None:
    parser.add_argument("input", metavar=name, help="a shop file, a table (CSV, xlsx, xls, ods) or benchmark text")
    add = parser.add_argument_group("reading a table or benchmark text (default: told from the file)").add_argument
    add("--transpose", action=BooleanOptionalAction, help="rows are machines, not jobs")
    add("--instance", type=int, metavar="N", help="which of several shops in benchmark text, from 1")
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
    add("--date-order", choices=DATE_ORDERS, help="the order of day, month and year")
    add("--start", metavar="DATE", help='when the plan starts, such as "2027-01-04 06:00"')
    add("--unit", choices=list(SECONDS_PER_UNIT), help="the unit of the times")


def read_input(arguments: Namespace) -> Project:
    options = {option.name: getattr(arguments, option.name) for option in fields(ReadOptions)}
    project = read(arguments.input, **options | {"columns": dict(arguments.columns), "start": _start(arguments)})
    console.tell_notices(project.notices)
    return project


def _mark_name(text: str) -> str:
    return {mark: name for name, mark in DECIMAL_MARKS.items()}.get(text, text)


def _column_role(text: str) -> tuple[str, str]:
    name, _, role = text.rpartition("=")
    if not name or role.lower() not in ROLES:
        raise ArgumentTypeError(f"{text!r} must be NAME=ROLE, with a role out of {', '.join(ROLES)}")
    return name, role.lower()


def _start(arguments: Namespace) -> datetime | None:
    if arguments.start is None:
        return None
    try:
        return moment_of(parse_date(arguments.start, arguments.date_order), is_end=False)
    except InputError as error:
        raise InputError(f"--start: {error}. Write it as 2027-01-04T06:00.") from None
