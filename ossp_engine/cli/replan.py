"""`ossp replan`."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from math import isfinite

from ossp_engine import InputError, Shop, solving
from ossp_engine.cli import console
from ossp_engine.cli.flags import add_output_options, flag_value, flag_values, read_project, write_output
from ossp_engine.cli.summary import describe_run
from ossp_engine.files.dates import moment_of, parse_date
from ossp_engine.files.formats import naming, require_writable
from ossp_engine.model.clock import format_moment
from ossp_engine.model.limits import MAX_TIME
from ossp_engine.model.plan import lateness
from ossp_engine.model.problems import summarise
from ossp_engine.model.run import Reason, issued_run, with_run
from ossp_engine.model.units import format_number, round_number
from ossp_engine.replanning.calm import FREEZE, TOLERANCE, Replan, replan
from ossp_engine.replanning.catching_up import catch_up
from ossp_engine.replanning.progress import as_planned
from ossp_engine.solvers.running import SearchOptions

SUMMARY = "Go on from the issued plan, or else from the last run, and disturb the floor as little as can be."


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("input", metavar="SOLVED", help="a shop file with a run; its shop may have been edited since")
    add("--now", metavar="TIME", help="a number or a date; work that was to start before then is recorded as planned")
    add("--tolerance", metavar="PERCENT", help="how much of what is still open may be given up for calm (default: 5)")
    add("--freeze", metavar="LENGTH", help="keep what starts within this time from now as it is, in the shop's unit")
    add("--time-limit", metavar="SECONDS", help="the longest that the search may take (default: 10)")
    add("--iterations", metavar="N", help="a budget of search steps in place of the clock, so that a run repeats")
    add("--seed", metavar="N", help="seed of the random choices (default: 1)")
    add("--threads", metavar="N", help="how many threads search (default: one for each core)")
    add("--output", metavar="FILE", required=True, help="write the file with the new plan as its last run")
    add_output_options(parser)


def run(arguments: Namespace) -> int:
    tolerance, freeze, seed = flag_values(arguments, {"tolerance": TOLERANCE, "freeze": FREEZE, "seed": solving.SEED})
    iterations = flag_value(arguments, "iterations", solving.ITERATIONS)
    time_limit = flag_value(arguments, "time_limit", solving.TIME_LIMIT) or (
        None if iterations else solving.TIME_LIMIT.default
    )
    threads = flag_value(arguments, "threads", solving.THREADS) or solving.usable_cores()
    project = read_project(arguments.input)
    if not project.runs:
        raise InputError(f"{arguments.input} holds no run to go on from. Solve it first, with --output.")
    require_writable(arguments.output)
    basis, shop, since = issued_run(project.runs) or project.runs[-1], project.shop, project.shop.now
    if arguments.now is not None:
        shop = replace(shop, now=_now(arguments.now, shop))
        since = max(earlier.shop.now for earlier in project.runs if earlier.shop.clock == basis.shop.clock)
    with console.stop_on_interrupt() as stop:
        options = SearchOptions(
            weight=basis.weight, time_limit=time_limit, iterations=iterations, seed=seed, threads=threads, stop=stop
        )
        with naming(arguments.input), console.progress_bar() as draw:
            progress = {} if arguments.now is None else as_planned(basis.plan, shop, since)
            fitted, notes = catch_up(basis.plan, shop, progress, since=since)
            console.tell_notices(summarise(notes))
            frozen_until = shop.now + freeze if freeze else None
            result = replan(
                basis.plan, fitted, options, tolerance=tolerance, frozen_until=frozen_until, on_progress=draw
            )
        console.tell_notices(notice for notice in result.run.notices if notice not in project.notices)
        try:
            write_output(arguments, with_run(replace(project, shop=fitted.shop), result.run, Reason.REPLAN))
        finally:
            console.show("\n".join([describe_run(result.run), *_late_lines(result)]))
    return 0


def _now(text: str, shop: Shop) -> float:
    try:
        now = float(text)
    except ValueError:
        if shop.clock is None:
            raise InputError(f"--now must be a number, as the shop has no clock, not “{text}”.") from None
        try:
            now = shop.clock.time_at(moment_of(parse_date(text), is_end=False))
        except InputError as error:
            raise InputError(f"--now: {str(error).rstrip('.')}.") from None
    if not isfinite(now) or not 0 <= now <= MAX_TIME:
        raise InputError(
            f"--now must be from {format_moment(0, shop.clock)} on, and within the limit of times, not {text}."
        )
    if (now := round_number(now)) < shop.now:
        raise InputError(f"--now is before the file's now, which is {format_moment(shop.now, shop.clock)}.")
    return int(now) if now == int(now) else now


def _late_lines(result: Replan) -> list[str]:
    plan = result.run.plan
    jobs = ((plan.shop.jobs[index], plan.job_ends[index]) for index in result.newly_late)
    names = [f"{job.name} (by {format_number(lateness(job, end))})" for job, end in jobs]
    return ["", f"Newly late: {', '.join(names)}." if names else "No job has become late."]
