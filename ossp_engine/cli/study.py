"""`ossp study`."""

from argparse import ArgumentParser, Namespace
from contextlib import suppress
from typing import Any

from ossp_engine import InputError, Shop
from ossp_engine.cli import console
from ossp_engine.cli.flags import add_setting_flags, chosen_settings, flag_value, flag_values, read_project
from ossp_engine.cli.summary import describe_study
from ossp_engine.files.formats import require_writable
from ossp_engine.solvers.registry import SOLVERS
from ossp_engine.solving import TIME_LIMIT, WEIGHT
from ossp_engine.studies.comparison import USUAL_METHODS, comparison_study
from ossp_engine.studies.generator import JOBS, MACHINES, SHOPS, random_shops
from ossp_engine.studies.paper_tables import PAPER_TABLES
from ossp_engine.studies.result import write_csv
from ossp_engine.studies.run_limits import GENERATIONS, RunLimits
from ossp_engine.studies.running import SEEDS, Study, run_study
from ossp_engine.studies.taguchi import DESIGNS, taguchi_study

SUMMARY = "Run one of the paper's experiments. Ctrl+C stops it and keeps the finished runs."

_RANDOM_SHOPS = {"jobs": JOBS, "machines": MACHINES, "shops": SHOPS}


def add_arguments(parser: ArgumentParser) -> None:
    studies = parser.add_subparsers(dest="study", required=True, title="studies", metavar="STUDY")

    def add(name: str, summary: str, seeds: int) -> ArgumentParser:
        study = studies.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        study.add_argument("--time-limit", metavar="SECONDS", help="for each run (default: the method's own rule)")
        study.add_argument("--generations", metavar="N", help="for each run of ga and mopga, in place of the clock")
        study.add_argument("--seeds", metavar="N", default=str(seeds), help=f"runs on each shop (default: {seeds})")
        study.add_argument("--output", metavar="FILE", help="write all tables, with every single run, as CSV")
        study.add_argument("--estimate", action="store_true", help="only say how long the study would take")
        add_setting_flags(study)
        return study

    taguchi = add("taguchi", "Tune MOPGA on an L9 array, or MOPSA on an L4", 1)
    taguchi.add_argument("method", choices=list(DESIGNS))
    taguchi.add_argument(
        "--levels", action="append", default=[], metavar="FACTOR=A,B,C", help="such as population=10,30,90; repeatable"
    )
    compare = add("compare", "Compare methods on the same shops", int(SEEDS.default))
    usual = ",".join(USUAL_METHODS)
    compare.add_argument("--solvers", default=usual, metavar="A,B", help=f"of {', '.join(SOLVERS)} (default: {usual})")
    compare.add_argument("--weight", metavar="W", help="makespan's share of Z (default: fronts, with Z at 0.5)")
    for study in (taguchi, compare):
        study.add_argument("--shop", metavar="FILE", help="a shop to use in place of random ones")
        for name, setting in _RANDOM_SHOPS.items():
            study.add_argument(f"--{name}", metavar="N", help=f"of the random set (default: {setting.default})")
    for name, table in PAPER_TABLES.items():
        add(name, table.title, table.seeds).add_argument("--shops", metavar="N", help="only the first N shops")


def run(arguments: Namespace) -> int:
    study = _study(arguments)
    study = study.with_settings(chosen_settings(arguments, *study.methods))
    if arguments.output is not None:
        require_writable(arguments.output, [".csv"])
    if arguments.estimate:
        console.show(study.estimate())
        return 0
    console.tell(study.estimate())
    with console.stop_on_interrupt() as stop:
        with console.progress_bar() as draw:
            result = run_study(study, stop, draw)
        try:
            if arguments.output is not None:
                write_csv(arguments.output, result)
        finally:
            console.show(describe_study(result))
    return 0


def _study(arguments: Namespace) -> Study:
    budget = RunLimits(
        flag_value(arguments, "time_limit", TIME_LIMIT), flag_value(arguments, "generations", GENERATIONS)
    )
    seeds = flag_value(arguments, "seeds", SEEDS)
    if arguments.study == "taguchi":
        return taguchi_study(arguments.method, _shops(arguments), budget, seeds, dict(map(_levels, arguments.levels)))
    if arguments.study == "compare":
        methods = arguments.solvers.replace(",", " ").split()
        return comparison_study(_shops(arguments), methods, budget, seeds, flag_value(arguments, "weight", WEIGHT))
    return PAPER_TABLES[arguments.study].study(budget, seeds, flag_value(arguments, "shops", SHOPS))


def _shops(arguments: Namespace) -> list[Shop]:
    if arguments.shop is None:
        return random_shops(*flag_values(arguments, _RANDOM_SHOPS))
    for name in _RANDOM_SHOPS:
        if getattr(arguments, name) is not None:
            raise InputError(f"--{name} is for random shops, and cannot go with --shop.")
    return [read_project(arguments.shop).shop]


def _levels(text: str) -> tuple[str, list[Any]]:
    """What is no number stays text, for the study to refuse with the factor's range."""
    name, _, listed = text.partition("=")
    values: list[Any] = listed.split(",") if listed else []
    for index, value in enumerate(values):
        with suppress(ValueError):
            values[index] = float(value)
    return name.strip().replace("-", "_"), values
