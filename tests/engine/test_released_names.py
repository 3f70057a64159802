"""Other programs rely on what is listed here. An entry may be added, with its documentation, but never changed."""

import inspect
import re
from argparse import _SubParsersAction
from pathlib import Path

import pytest

import ossp_engine
from ossp_engine.cli import build_parser
from ossp_engine.files.options import ReadOptions
from ossp_engine.solvers.registry import SOLVERS

DOCS = "".join(page.read_text(encoding="utf-8") for page in (Path(__file__).parents[2] / "docs").glob("*.md"))

SIGNATURES = {
    "read": "(path, **options)",
    "write": "(path, content, *, decimal_mark='.')",
    "check": "(result)",
    "solve": "(shop, solver='auto', *, weight=None, time_limit=None, seed=1, threads=None, iterations=None, "
    "settings=None, start_from=(), on_progress=None, stop=None)",
    "Shop": "(machines, jobs, *, name='', transfer=None, clock=None, shifts=(), now=0, extra=<factory>)",
    "Machine": "(name, *, available=None, unavailable=None, stops=(), shifts=(), resumable=False, extra=<factory>)",
    "Job": "(name, processing, *, due=None, release=0, weight=1, transfer=None, pinned=None, extra=<factory>)",
    "Clock": "(start, unit='minute')",
    "Shift": "(days, begin, end)",
    "Plan": "(shop, start, makespan, tardiness)",
    "Run": "(*, solver, weight, plans, seed=None, status='feasible', bound=None, seconds=0, name='', chosen=None, "
    "settings=<factory>, facts=<factory>, trace=(), population=(), notices=(), is_from_file=False)",
    "Progress": "(stage, *, run=None, fraction=None)",
    "Project": "(shop, runs=(), *, notices=())",
}
MEMBERS = {"Plan": "from_starts objective routes", "Run": "plan shop", "Clock": "date_at time_at"}
ERRORS = {"InputError": ValueError, "NoPlanError": RuntimeError}
READ_OPTIONS = "instance transpose sheet encoding separator decimal header columns date_order start unit"

READING = (
    "--transpose --no-transpose --instance --sheet --encoding --separator --decimal --header --column --date-order "
    "--start --unit"
)
SETTINGS = (
    "--crossover-rate --mutation-rate --population --epsilon --temperature --final-temperature --cooling --phi "
    "--subpopulations --weight-step"
)
STUDY = "--time-limit --generations --seeds --output --estimate"
FLAGS = {
    "": "--version",
    "solve": f"{READING} {SETTINGS} --solver --weight --time-limit --iterations --seed --threads --keep-improving "
    "--output --write-decimal-comma",
    "convert": f"{READING} --shop-only --write-decimal-comma",
    "check": "",
    "template": "",
    "model": f"{READING} --weight",
    "generate": "--jobs --machines --seed --whole --taillard",
    "study": "",
    "study taguchi": f"{STUDY} --levels --shop --jobs --machines --shops",
    "study compare": f"{STUDY} --solvers --weight --shop --jobs --machines --shops",
    "study table16": STUDY,
    "study table17": STUDY,
    "study table18": STUDY,
    "benchmark": "--solvers --weight --time-limit --seeds --rival-seeds --best-known --output",
}


def bare_signature(value):
    parameters = inspect.signature(value).parameters.values()
    return str(inspect.Signature([each.replace(annotation=each.empty) for each in parameters]))


def flags_by_command(parser, command=""):
    found = {command: {flag for action in parser._actions for flag in action.option_strings} - {"-h", "--help"}}
    for action in parser._actions:
        for name, child in action.choices.items() if isinstance(action, _SubParsersAction) else ():
            found |= flags_by_command(child, f"{command} {name}".strip())
    return found


def test_the_python_api():
    assert sorted(ossp_engine.__all__) == sorted(SIGNATURES | ERRORS)
    assert {name: bare_signature(getattr(ossp_engine, name)) for name in SIGNATURES} == SIGNATURES
    assert all(hasattr(getattr(ossp_engine, name), each) for name in MEMBERS for each in MEMBERS[name].split())
    assert all(issubclass(getattr(ossp_engine, name), base) for name, base in ERRORS.items())
    assert list(inspect.signature(ReadOptions).parameters) == READ_OPTIONS.split()


def test_the_commands_and_their_flags():
    assert flags_by_command(build_parser()) == {command: set(flags.split()) for command, flags in FLAGS.items()}
    assert list(SOLVERS) == ["auto", "exact", "milp", "ga", "sa", "mopga", "mopsa"]


@pytest.mark.parametrize(
    "names",
    [
        {f"ossp {command}" for command in FLAGS if command},
        set(" ".join(FLAGS.values()).split()),
        {f"`{name}" for name in [*SIGNATURES, *ERRORS, *SOLVERS, *" ".join([READ_OPTIONS, *MEMBERS.values()]).split()]},
    ],
    ids=["commands", "flags", "names"],
)
def test_everything_released_is_documented(names):
    assert {name for name in names if not re.search(rf"{name}(?![\w-])", DOCS)} == set()
