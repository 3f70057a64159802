"""Other programs rely on what is listed here. The program may offer more, but never less or in another order."""

import inspect
import re
import runpy
import sys
import tomllib
from argparse import ArgumentParser, _SubParsersAction
from dataclasses import make_dataclass
from datetime import datetime, time
from importlib import import_module
from importlib.metadata import EntryPoint
from pathlib import Path

import pytest

import ossp_engine
from ossp_engine import Actual, Clock, Job, Machine, Operation, Pin, Plan, Progress, Project, Run, Shift, Shop
from ossp_engine.cli import build_parser, main
from ossp_engine.files.options import ROLES, SEPARATORS, ReadOptions
from ossp_engine.solvers.registry import SOLVERS
from ossp_engine.studies.benchmarks.peers import PEERS

ROOT = Path(__file__).parents[2]
DOCS = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))

# A default of ... stands for any default.
SIGNATURES = {
    "read": "path, **options",
    "write": "path, content, *, decimal_mark='.'",
    "check": "result",
    "solve": "shop, solver='auto', *, weight=None, time_limit=None, seed=1, threads=None, iterations=None, "
    "settings=None, start_from=(), on_progress=None, stop=None",
    "Shop": "machines, jobs, *, name='', transfer=None, clock=None, shifts=(), now=0, extra=...",
    "Machine": "name, *, available=None, unavailable=None, stops=(), shifts=(), resumable=False, extra=..., "
    "group='', overtime=(), changeover=0, changeovers=..., set_up_for=None",
    "Job": "name, processing=..., *, due=None, release=0, weight=1, transfer=None, pinned=None, extra=..., "
    "family='', operations=None, actual=None",
    "Operation": "on, *, name='', step=None, family=None, wait=0, pinned=None, actual=None, extra=...",
    "Pin": "machine, start",
    "Actual": "*, start, end, machine=''",
    "Clock": "start, unit='minute'",
    "Shift": "days, begin, end",
    "Plan": "shop, start, makespan, tardiness, *, machine=None",
    "Run": "*, solver, weight, plans, seed=None, status='feasible', bound=None, seconds=0, name='', chosen=None, "
    "settings=..., facts=..., trace=(), population=(), notices=(), is_from_file=False, extra=...",
    "Progress": "stage, *, run=None, fraction=None",
    "Project": "shop, runs=(), *, notices=()",
}
METHODS = {
    "Plan.from_starts": "shop, start, machine=None",
    "Plan.objective": "weight",
    "Clock.date_at": "value",
    "Clock.time_at": "date",
}
PROPERTIES = {"Plan": "routes job_ends", "Run": "plan shop"}
ERRORS = {"InputError": ValueError, "NoPlanError": RuntimeError}
READ_OPTIONS = (
    "*, instance=None, transpose=None, sheet=None, encoding=None, separator=None, decimal=None, header=None, "
    "columns=..., date_order=None, start=None, unit=None, keep_order=None"
)
GA, SA = (
    "crossover_rate mutation_rate population epsilon decoder survival mutation",
    "temperature final_temperature cooling phi decoder move_scale",
)
PARALLEL = "subpopulations weight_step"
SETTINGS = {
    **dict.fromkeys(("auto", "exact", "milp"), ""),
    "ga": GA,
    "sa": SA,
    "mopga": f"{GA} {PARALLEL}",
    "mopsa": f"{SA} {PARALLEL}",
}

# Positional arguments come in their order, and * marks any number of them. After = come the choices, if there
# are any; a flag without = takes no value. A flag after ! has always been required.
READING = (
    "--transpose --no-transpose --instance= --sheet= --encoding= --separator= --decimal=point,comma --header= "
    "--column= --date-order=dmy,mdy,ymd --start= --unit=second,minute,hour --keep-order "
    "--routings= --answer= --like= --time-format=h:mm,m:ss,number --times-of-day --no-times-of-day"
)
SETTING_FLAGS = " ".join(f"--{name.replace('_', '-')}=" for name in f"{GA} {SA} {PARALLEL}".split())
STUDY = f"{SETTING_FLAGS} --time-limit= --generations= --seeds= --output= --estimate"
COMMANDS = {
    "": "--version --help",
    "solve": f"input {READING} {SETTING_FLAGS} --solver={','.join(SETTINGS)} --weight= --time-limit= --iterations= "
    "--seed= --threads= --keep-improving --output= --write-decimal-comma",
    "convert": f"input output {READING} --shop-only --write-decimal-comma",
    "check": "input",
    "update": f"input table {READING} --yes !--output= --write-decimal-comma",
    "replan": "input --now= --tolerance= --freeze= --time-limit= --iterations= --seed= --threads= !--output= "
    "--write-decimal-comma",
    "template": "output",
    "model": f"input output {READING} --weight=",
    "generate": "output --jobs= --machines= --seed= --whole --taillard=",
    "study": "",
    "study taguchi": f"method=mopga,mopsa {STUDY} --levels= --shop= --jobs= --machines= --shops=",
    "study compare": f"{STUDY} --solvers= --weight= --shop= --jobs= --machines= --shops=",
    "study table16": f"{STUDY} --shops=",
    "study table17": f"{STUDY} --shops=",
    "study table18": f"{STUDY} --shops=",
    "benchmark": "shops* --solvers= --weight= --time-limit= --seeds= --rival-seeds= --best-known= --output= "
    "--keep-order",
}
MODULES = ["ossp_engine", "ossp_engine.studies.benchmarks.scale", "ossp_engine.studies.benchmarks.decoder"]

SHOP = Shop([Machine("Saw"), Machine("Mill")], [Job("A", [2, 3])])
PLAN = Plan.from_starts(SHOP, [[4, 1]])
VALUES = [
    *(SHOP, SHOP.machines[0], SHOP.jobs[0], Clock(datetime(2027, 1, 4)), Shift(["mon"], time(6), time(14))),
    *(PLAN, Run(solver="auto", weight=1, plans=[PLAN]), Progress("Searching"), Project(SHOP)),
    *(Operation({"Saw": 2}), Pin("Saw", 0), Actual(start=0, end=2)),
]


def parameters_of(signature):
    return inspect.signature(eval(f"lambda {signature}: None")).parameters


def are_in_order(released, present):
    """Whether all that was released is present, in the same order, whatever stands in between."""
    return [name for name in present if name in released] == list(released)


def signature_breaks(released, function):
    """The ways in which a call that fitted the released signature may now fail or mean something else."""
    old, new = parameters_of(released), inspect.signature(function).parameters
    if not are_in_order(old, new):
        return ["removed, renamed or reordered"]
    breaks = []
    for place, (name, was) in enumerate(old.items()):
        now = new[name]
        if now.kind != was.kind and (was.kind, now.kind) != (was.KEYWORD_ONLY, was.POSITIONAL_OR_KEYWORD):
            breaks.append(f"{name} is passed in another way")
        elif was.kind == was.POSITIONAL_OR_KEYWORD and list(new).index(name) != place:
            breaks.append(f"{name} has moved")
        if was.default is not was.empty and now.default is now.empty:
            breaks.append(f"{name} is required")
        elif was.default not in (was.empty, ..., now.default):
            breaks.append(f"{name} has another default")
    for name, now in new.items():
        if name not in old and now.default is now.empty and now.kind not in (now.VAR_POSITIONAL, now.VAR_KEYWORD):
            breaks.append(f"{name} is required")
    return breaks


def command_breaks(command, released, parser):
    """The ways in which a command line that fitted the released arguments may now fail or mean something else."""
    for word in command.split():
        groups = [action.choices for action in parser._actions if isinstance(action, _SubParsersAction)]
        if not groups or word not in groups[0]:
            return [f"{word} is gone"]
        parser = groups[0][word]
    actions = [action for action in parser._actions if not isinstance(action, _SubParsersAction)]
    flags = {flag: action for action in actions for flag in action.option_strings}
    positionals = iter(action for action in actions if not action.option_strings)
    breaks, may_be_required = [], []
    for word in released.split():
        name, takes_value, choices = word.lstrip("!").partition("=")
        if name.startswith("--"):
            action = flags.get(name)
            may_be_required += [action] * word.startswith("!")
            fits = action and action.nargs in ((None, "?") if takes_value else (0,))
        else:
            action = next(positionals, None)
            fits = action and action.dest == name.rstrip("*") and (action.nargs == "*" or not name.endswith("*"))
            may_be_required.append(action)
        if not fits:
            breaks.append(f"{name} is gone or changed")
        elif action.choices and not (choices and set(choices.split(",")) <= set(action.choices)):
            breaks.append(f"{name} takes less")
    return breaks + [f"{each.dest} is required" for each in actions if each.required and each not in may_be_required]


def test_the_public_names():
    assert {*SIGNATURES, *ERRORS} <= set(ossp_engine.__all__)
    assert all(issubclass(getattr(ossp_engine, name), base) for name, base in ERRORS.items())


@pytest.mark.parametrize("name", SIGNATURES)
def test_functions_and_classes_take_what_they_took(name):
    assert signature_breaks(SIGNATURES[name], getattr(ossp_engine, name)) == []


@pytest.mark.parametrize("value", VALUES, ids=lambda value: type(value).__name__)
def test_values_keep_their_fields_and_methods(value):
    kind = type(value).__name__
    names = [*parameters_of(SIGNATURES[kind]), *PROPERTIES.get(kind, "").split()]
    assert [name for name in names if not hasattr(value, name)] == []
    for method, released in METHODS.items():
        if method.startswith(f"{kind}."):
            assert signature_breaks(released, getattr(value, method.partition(".")[2])) == []


def test_the_entries_of_a_route_unpack_as_job_machine_start_and_end():
    (route,) = PLAN.routes
    assert [(job, machine, start, end) for job, machine, start, end in route] == [(0, 1, 1, 4), (0, 0, 4, 6)]
    assert [(each.job, each.machine, each.start, each.end) for each in route] == [(0, 1, 1, 4), (0, 0, 4, 6)]
    assert [each.operation for each in route] == [1, 0]


def test_the_reading_options():
    assert signature_breaks(READ_OPTIONS, ReadOptions) == []
    assert {"job", "machine", "time", "setup", "quantity", "due", "release", "weight", "ignore"} <= set(ROLES)
    assert {"tab", "semicolon", "bar", "comma"} <= set(SEPARATORS)


def test_the_methods_and_their_settings():
    assert are_in_order(SETTINGS, SOLVERS)
    assert [name for name in SETTINGS if set(SETTINGS[name].split()) - set(SOLVERS[name].settings.declared())] == []
    assert {"cpsat", "pyjobshop"} <= set(PEERS)


@pytest.mark.parametrize("command", COMMANDS)
def test_commands_take_what_they_took(command):
    assert command_breaks(command, COMMANDS[command], build_parser()) == []


def test_the_installed_command():
    scripts = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["scripts"]
    assert EntryPoint("ossp", scripts["ossp"], "console_scripts").load() is main


@pytest.mark.parametrize("module", MODULES)
def test_python_dash_m_reaches_the_modules_main_function(module, monkeypatch):
    class Started(BaseException):
        pass

    def stop_at_main(frame, event, _):  # the benchmarks would run for minutes
        if event == "call" and frame.f_code.co_name == "main" and frame.f_back.f_globals["__name__"] == "__main__":
            raise Started

    if not hasattr(import_module(module), "__path__"):  # importing is slow once every call is watched
        monkeypatch.delitem(sys.modules, module)  # runpy warns of a module that is loaded already
    with pytest.raises(Started):
        sys.setprofile(stop_at_main)
        try:
            runpy.run_module(module, run_name="__main__")
        finally:
            sys.setprofile(None)


@pytest.mark.parametrize(
    "names",
    [
        {f"ossp {command}" for command in COMMANDS if command},
        set(re.findall(r"--[\w-]+", " ".join(COMMANDS.values()))),
        {f"`{name}" for name in [*SIGNATURES, *ERRORS, *SETTINGS, *parameters_of(READ_OPTIONS)]},
        {f"`{name.rpartition('.')[2]}" for name in [*METHODS, *" ".join(PROPERTIES.values()).split()]},
        {f"python -m {module}" for module in MODULES},
    ],
    ids=["commands", "flags", "names", "members", "modules"],
)
def test_everything_released_is_documented(names):
    assert {name for name in names if not re.search(rf"{name}(?![\w-])", DOCS)} == set()


@pytest.mark.parametrize(
    ("signature", "is_kept"),
    [
        ("a, b=1, *, c=2, d=3", True),
        ("a, b=1, new=0, *, c=2, d=3", True),
        ("a, b=1, *, c=2, new=0, d=3, **more", True),
        ("a=0, b=1, c=2, *, d=3", True),
        ("a, b=1, *, c=2", False),
        ("a, b=1, *, c=2, renamed=3", False),
        ("b=1, a=0, *, c=2, d=3", False),
        ("a, b=1, *, d=3, c=2", False),
        ("a, new=0, b=1, *, c=2, d=3", False),
        ("a, b, *, c=2, d=3", False),
        ("a, *, b=1, c=2, d=3", False),
        ("a, /, b=1, *, c=2, d=3", False),
        ("a, b=1, *, c=2, d=3, new", False),
        ("a, b=5, *, c=2, d=3", False),
    ],
)
def test_a_signature_may_only_grow(signature, is_kept):
    assert (signature_breaks("a, b=1, *, c=2, d=...", eval(f"lambda {signature}: None")) == []) == is_kept


@pytest.mark.parametrize(
    ("fields", "is_kept"),
    [(["a", "b", ("new", int, 0)], True), (["a", "b", "new"], False), (["b", "a"], False), (["a"], False)],
)
def test_a_class_may_only_gain_optional_fields(fields, is_kept):
    assert (signature_breaks("a, b", make_dataclass("StandIn", fields)) == []) == is_kept


RELEASED_COPY = {"source": {}, "target": {}, "--size": {}, "--mode": {"choices": "ab"}, "--all": {"action": "count"}}


@pytest.mark.parametrize(
    ("command", "changes", "is_kept"),
    [
        ("copy", {}, True),
        ("copy", {"--new": {}, "more": {"nargs": "?"}, "--mode": {"choices": "abc"}}, True),
        ("duplicate", {}, False),
        ("copy", {"--size": None}, False),
        ("copy", {"--size": None, "--length": {}}, False),
        ("copy", {"--size": {"required": True}}, False),
        ("copy", {"--size": {"action": "store_true"}}, False),
        ("copy", {"--size": {"choices": "12"}}, False),
        ("copy", {"--all": {}}, False),
        ("copy", {"--mode": {"choices": "a"}}, False),
        ("copy", {"target": None}, False),
        ("copy", {"more": {}}, False),
        ("copy", {"source": None, "source ": {}}, False),  # now after the target
    ],
)
def test_a_command_may_only_grow(command, changes, is_kept):
    parser = ArgumentParser()
    commands = parser.add_subparsers()
    commands.add_parser("another")
    stand_in = commands.add_parser(command)
    for name, options in (RELEASED_COPY | changes).items():
        if options is not None:
            stand_in.add_argument(name.strip(), **options)
    assert (command_breaks("copy", "source target --size= --mode=a,b --all", parser) == []) == is_kept
