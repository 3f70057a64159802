"""Times the live charts, and the Gantt chart of 10,000 bars: `python -m ossp_gui.benchmarks.charts`."""

import time
from itertools import pairwise
from statistics import median

from PySide6.QtCore import Qt, QTimer

from ossp_engine import Project, Shop, solve
from ossp_engine.studies.benchmarks.shops import shop_with_calendar
from ossp_engine.studies.generator import random_shop
from ossp_gui.benchmarks.timing import measure, pause, print_heading, run_in_window
from ossp_gui.main_window import MainWindow

_SECONDS, _SEEDS, _FRAMES = 5, (1, 2, 3), 30


def _solve_on_view(window: MainWindow, shop: Shop, weight: float | None, seed: int) -> tuple[float, float]:
    """The search's iterations, and the longest time in which the window did not answer."""
    window.document.load(Project(shop), "Benchmark")
    pause()
    beats = [time.perf_counter()]
    timer = QTimer(interval=10, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: beats.append(time.perf_counter()))
    timer.start()
    window.solver.start(weight=weight, time_limit=_SECONDS, seed=seed)
    while window.solver.is_running:
        pause(200)
    timer.stop()
    return float(window.document.runs[-1].facts["Iterations"]), max(after - before for before, after in pairwise(beats))


def _measure_all(window: MainWindow) -> None:
    window.solving.prepare()
    pause(3000)
    shop = random_shop(100, 20, whole=True)
    unseen = median(
        float(solve(shop, weight=0.5, time_limit=_SECONDS, seed=seed).facts["Iterations"]) for seed in _SEEDS
    )
    moves, stalls = zip(*(_solve_on_view(window, shop, 0.5, seed) for seed in _SEEDS), strict=True)
    stall = max(*stalls, _solve_on_view(window, shop, None, 1)[1])
    print(f"Solving 100 x 20: longest stall {1000 * stall:.0f} ms; live charts cost {1 - median(moves) / unseen:.1%}")

    print_heading(500, 20)
    _measure_gantt(window, random_shop(500, 20, whole=True), "")
    _measure_gantt(window, shop_with_calendar(500, 20), ", shifts folded")


def _measure_gantt(window: MainWindow, shop: Shop, kind: str) -> None:
    window.document.load(Project(shop, (solve(shop, weight=0.5, time_limit=1),)), "Benchmark")
    gantt = window.results.plan.gantt
    gantt.fit()
    measure(f"Zoom{kind}", 33, lambda frame: gantt.zoom(1.15), repeats=_FRAMES)
    gantt.fit()
    gantt.zoom(2)
    measure(f"Pan{kind}", 33, lambda frame: gantt.pan(10 if frame % 2 else -10), repeats=_FRAMES)


if __name__ == "__main__":
    run_in_window(__doc__, _measure_all)
