"""`ossp benchmark`."""

import re
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from pathlib import Path

from ossp_engine import InputError, Progress, write
from ossp_engine.cli import console
from ossp_engine.cli.flags import flag_value
from ossp_engine.cli.summary import describe_study
from ossp_engine.files import disk
from ossp_engine.files.formats import naming
from ossp_engine.model.problems import summarise
from ossp_engine.model.units import counted
from ossp_engine.solvers.registry import SOLVERS
from ossp_engine.solving import TIME_LIMIT, WEIGHT
from ossp_engine.studies.benchmarks.contest import Contest, Entry
from ossp_engine.studies.benchmarks.inputs import GENERATORS, gather_shops, own_weights, read_known
from ossp_engine.studies.benchmarks.peers import PEERS
from ossp_engine.studies.benchmarks.plotting import chart_svg
from ossp_engine.studies.benchmarks.standings import Standings
from ossp_engine.studies.result import write_csv
from ossp_engine.studies.running import SEEDS

SUMMARY = "Run the default method beside other free tools. Ctrl+C stops it and keeps the finished runs."

_USUAL_SHOPS = ["random:10x5", "random:20x10", "random:50x10"]


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "shops",
        nargs="*",
        default=_USUAL_SHOPS,
        metavar="SHOPS",
        help=f"files, folders, taillard, or KIND:JOBSxMACHINES[-SEED] with a kind out of {', '.join(GENERATORS)}"
        " (default: three random shops)",
    )
    parser.add_argument(
        "--solvers",
        metavar="A,B",
        help=f"of {', '.join([*SOLVERS, *PEERS])}; the first is on trial (default: auto, the peers and mopga)",
    )
    weights = parser.add_mutually_exclusive_group()
    weights.add_argument("--weight", metavar="W", help="makespan's share of Z (default: fronts, with Z at 0.5)")
    weights.add_argument(
        "--own-weights",
        action="store_true",
        help="solve each shop at the weight of its best known value (the default for sub-folders with --best-known)",
    )
    parser.add_argument("--time-limit", metavar="SECONDS", default="10", help="for each run (default: 10)")
    parser.add_argument("--seeds", metavar="N", default="3", help="runs of the first method on each shop (default: 3)")
    parser.add_argument("--rival-seeds", metavar="N", default="1", help="runs of each other method (default: 1)")
    parser.add_argument("--keep-order", action="store_true", help="read benchmark text as job shops, not open shops")
    parser.add_argument("--best-known", metavar="FILE", help="a CSV file with the columns name, weight and best")
    parser.add_argument("--output", metavar="FILE", help="write the tables to FILE.csv and the plot to FILE.svg")
    parser.add_argument("--plans", metavar="FOLDER", help="write each run to FOLDER/SHOP-METHOD-SEED.json")


def run(arguments: Namespace) -> int:
    weight = flag_value(arguments, "weight", WEIGHT)
    found = gather_shops(arguments.shops, arguments.keep_order)
    known = {**found.known, **(read_known(arguments.best_known) if arguments.best_known else {})}
    if arguments.own_weights or (weight is None and arguments.best_known and found.nested):
        weight = own_weights(found.shops, known)
    contest = Contest(
        found.shops,
        _methods(arguments.solvers, weight),
        weight,
        flag_value(arguments, "time_limit", TIME_LIMIT),
        flag_value(arguments, "seeds", SEEDS),
        flag_value(arguments, "rival_seeds", SEEDS),
    )
    stem = arguments.output and arguments.output.removesuffix(".csv").removesuffix(".svg")
    outputs = [Path(stem + suffix) for suffix in (".csv", ".svg")] if stem else []
    for output in outputs:
        with naming(output) as file:
            disk.try_writing(file)
    if arguments.plans:
        _prepare_folder(arguments.plans)
    console.tell(f"{counted(contest.size, 'run')} of up to {contest.time_limit:g} s each.")
    entries: list[Entry] = []
    status = 0
    with console.stop_on_interrupt() as stop, console.progress_bar() as draw:
        for entry in contest.entries(stop):
            entries.append(entry)
            if arguments.plans and entry.run:
                try:
                    write(Path(arguments.plans, _file_name(entry)), entry.run)
                except InputError as error:  # the finished runs are still summed up
                    console.tell(str(error))
                    status = 2
            if draw:
                draw(Progress(f"{entry.method} on {entry.shop}", fraction=len(entries) / contest.size))
    if not any(entry.run for entry in entries):
        failures = dict.fromkeys(f"{entry.method} on {entry.shop}: {entry.failure}" for entry in entries)
        console.tell("\n".join(["No run found a plan.", *summarise(list(failures))]))
        return 1
    result = Standings(contest, entries, known, found.families).result()
    console.show(describe_study(result))
    if outputs:
        write_csv(outputs[0], result)
        with naming(outputs[1]) as file:
            disk.write_bytes(file, chart_svg(result.charts[0]))
    return status


def _prepare_folder(path: str) -> None:
    with naming(path) as folder:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"The folder cannot be made: {(error.strerror or str(error)).lower()}.") from error
        disk.try_writing(folder / "plan.json")


def _file_name(entry: Entry) -> str:
    return re.sub(r'[<>:"/\\|?*]', "_", f"{entry.shop}-{entry.method}-{entry.seed}.json")


def _methods(listed: str | None, weight: float | Mapping[str, float] | None) -> list[str]:
    methods = (listed or "").replace(",", " ").split() or ["auto", *(() if weight is None else PEERS), "mopga"]
    for method in methods:
        if method not in (*SOLVERS, *PEERS):
            raise InputError(f"There is no method {method!r}: choose from {', '.join([*SOLVERS, *PEERS])}.")
    return list(dict.fromkeys(methods))
