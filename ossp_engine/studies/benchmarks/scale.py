"""How the default method scales with a shop's size and with threads. Linux only, for its measure of memory."""

import multiprocessing
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median
from threading import Event, Timer

from ossp_engine.files.formats import read, write
from ossp_engine.solving import prepare, solve
from ossp_engine.studies.generator import random_shop

_SIZES = ((100, 20), (500, 20), (1000, 20), (2000, 10), (5000, 10), (250, 200))
_SECONDS = 3.0


def measure(file: Path) -> str:
    """Runs in a new process, so that the peak memory is this shop's alone."""
    prepare("auto", Event())
    began = time.perf_counter()
    shop = read(file).shop
    opened = time.perf_counter()
    stop = Event()
    Timer(_SECONDS, stop.set).start()
    run = solve(shop, time_limit=2 * _SECONDS, stop=stop)
    answered = time.perf_counter() - opened - _SECONDS
    return f"{opened - began:8.2f} {run.trace[0].seconds:13.3f} {answered:8.2f} {_peak_megabytes():>9}"


def _peak_megabytes() -> str:
    if sys.platform == "win32":
        return "-"
    import resource

    return f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f}"


def two_threads_against_one() -> float:
    """The median of several pairs of runs, since a machine's speed drifts."""
    shop = random_shop(20, 10, whole=True)

    def iterations(seed: int, threads: int) -> float:
        return float(solve(shop, weight=0.5, time_limit=_SECONDS, seed=seed, threads=threads).facts["Iterations"])

    return median(iterations(seed, 2) / iterations(seed, 1) for seed in range(5))


def main() -> None:
    print("Jobs x machines   Read s  First plan s   Stop s   Peak MB")
    context = multiprocessing.get_context("spawn")
    with tempfile.TemporaryDirectory() as folder:
        for jobs, machines in _SIZES:
            file = Path(folder) / "shop.ossp"
            with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
                pool.submit(_write_shop, file, jobs, machines).result()
                print(f"{jobs:>7} x {machines:<5} {pool.submit(measure, file).result()}", flush=True)
    print(f"Two threads make {two_threads_against_one():.2f} times the iterations of one")


def _write_shop(file: Path, jobs: int, machines: int) -> None:
    write(file, random_shop(jobs, machines, whole=True))


if __name__ == "__main__":
    main()
