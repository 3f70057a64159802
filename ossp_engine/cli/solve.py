"""`ossp solve`."""

import tempfile
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from pathlib import Path
from typing import Any

from ossp_engine import InputError, Run, solve, solving, write
from ossp_engine.cli import console
from ossp_engine.cli.flags import (
    add_input,
    add_output_options,
    add_setting_flags,
    chosen_settings,
    flag_value,
    read_input,
    write_output,
)
from ossp_engine.cli.summary import describe_run
from ossp_engine.files.formats import WRITERS, naming, require_writable
from ossp_engine.model.run import Reason, stamped
from ossp_engine.solvers.registry import SOLVERS

SUMMARY = "Plan a shop. Ctrl+C stops the search and keeps the best plans found."

_NUMBERS = {
    "weight": (solving.WEIGHT, "W", "makespan's share of the objective, 0 to 1 (default: the front, or else 0.5)"),
    "time_limit": (solving.TIME_LIMIT, "SECONDS", "the longest that the search may take (default: the method's own)"),
    "iterations": (solving.ITERATIONS, "N", "a budget of search steps in place of the clock, so that a run repeats"),
    "seed": (solving.SEED, "N", "seed of the random choices (default: 1)"),
    "threads": (solving.THREADS, "N", "how many threads search (default: one for each core)"),
}


def add_arguments(parser: ArgumentParser) -> None:
    add_input(parser, "SHOP")
    parser.add_argument("--solver", choices=list(SOLVERS), default="auto", help="the method (default: auto)")
    for name, (_, placeholder, text) in _NUMBERS.items():
        parser.add_argument("--" + name.replace("_", "-"), metavar=placeholder, help=text)
    parser.add_argument(
        "--keep-improving",
        action="store_true",
        help="go on from the last run of a solved file, with its weight unless another is given",
    )
    parser.add_argument("--output", metavar="FILE", help=f"write the shop with this one run ({', '.join(WRITERS)})")
    add_output_options(parser)
    add_setting_flags(parser)


def run(arguments: Namespace) -> int:
    options: dict[str, Any] = {
        name: value
        for name, (setting, _, _) in _NUMBERS.items()
        if (value := flag_value(arguments, name, setting)) is not None
    }
    settings = chosen_settings(arguments, arguments.solver)
    project = read_input(arguments)
    if arguments.keep_improving:
        last = _run_to_improve(arguments, project.runs)
        options = {"weight": last.weight, "start_from": last} | options
    if arguments.output is not None:
        require_writable(arguments.output)
    # Ctrl+C stays harmless until the result is safe.
    with console.stop_on_interrupt() as stop:
        with naming(arguments.input), console.progress_bar() as draw:
            solved = solve(project.shop, arguments.solver, settings=settings, on_progress=draw, stop=stop, **options)
        console.tell_notices(notice for notice in solved.notices if notice not in project.notices)
        try:
            if arguments.output is not None:
                _save(arguments, stamped(solved, 1, Reason.SOLVE))
        finally:
            console.show(describe_run(solved))
    return 0


def _run_to_improve(arguments: Namespace, runs: tuple[Run, ...]) -> Run:
    if not SOLVERS[arguments.solver].builds_on_plans:
        able = " or ".join(name for name, method in SOLVERS.items() if method.builds_on_plans)
        raise InputError(f"--keep-improving needs the method {able}: {arguments.solver} always starts afresh.")
    if not runs:
        raise InputError(f"{arguments.input} holds no run to improve. Solve it first, with --output.")
    return runs[-1]


def _save(arguments: Namespace, solved: Run) -> None:
    try:
        write_output(arguments, solved)
    except InputError as error:  # the place was writable before the search, so try not to lose the search
        with suppress(OSError, InputError):
            rescue = Path(tempfile.mkdtemp(prefix="ossp-")) / "result.ossp"
            write(rescue, solved)
            error.args = (f"{error} The result is in {rescue} instead.",)
        raise
