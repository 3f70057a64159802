"""Times opening, editing, undoing, scrolling and pasting: `python -m ossp_gui.benchmarks.editing`."""

import argparse
import os
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from random import Random

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

from ossp_engine import Job, Machine, Shop, solve, write
from ossp_gui.editors import block_edits
from ossp_gui.main_window import MainWindow
from ossp_gui.preferences import FOLDER_VARIABLE

_JOBS, _MACHINES, _REPEATS = 500, 20, 9


def _large_shop() -> Shop:
    """Every job has its own transfers, as in the paper, which makes the shop as heavy as its size allows."""
    random, size = Random(1), range(_MACHINES)
    machines = [Machine(f"M{index + 1}", available=random.randint(100, 200), unavailable=20) for index in size]
    jobs = [
        Job(
            f"J{index + 1}",
            tuple(random.randint(1, 99) for _ in size),
            due=random.randint(1_000, 30_000),
            transfer=tuple(tuple(random.randint(1, 20) * (source != target) for target in size) for source in size),
        )
        for index in range(_JOBS)
    ]
    return Shop(tuple(machines), tuple(jobs))


def _settle() -> None:
    loop = QEventLoop()
    QTimer.singleShot(50, loop.quit)
    loop.exec()


def _measure(name: str, target: int, step: Callable[[int], object], prepare: Callable[[], object] = _settle) -> None:
    """Each time runs until the window has been painted again."""
    walls, cpus = [], []
    for repeat in range(_REPEATS):
        prepare()
        wall, cpu = time.perf_counter(), time.thread_time()
        step(repeat)
        QApplication.processEvents()
        QApplication.processEvents()
        walls.append(1000 * (time.perf_counter() - wall))
        cpus.append(1000 * (time.thread_time() - cpu))
    print(f"{name:<24}{statistics.median(walls):>8.0f}{max(walls):>8.0f}{statistics.median(cpus):>8.0f}{target:>8}")


def _measure_edits(window: MainWindow, suffix: str) -> None:
    grid = window.editors.grid
    grid.verticalScrollBar().setValue(0)
    _measure(f"Edit{suffix}", 50, lambda repeat: grid.enter("typing", {(3, 2): f"{repeat + 1}.5"}))
    _measure(f"Undo{suffix}", 50, lambda repeat: window.document.undo_stack.undo())
    _measure(f"Scroll{suffix}", 50, lambda repeat: grid.verticalScrollBar().setValue(40 * repeat + 40))


def _measure_all(folder: Path) -> None:
    app = QApplication([])
    app.setStyle("Fusion")
    window, shop = MainWindow(), _large_shop()
    window.resize(1366, 730)
    window.show()
    grid = window.editors.grid
    print(f"{f'{_JOBS} x {_MACHINES}, in ms':<24}{'median':>8}{'worst':>8}{'CPU':>8}{'target':>8}")
    write(path := folder / "large.ossp", shop)
    _measure("Open", 1000, lambda repeat: window.files.open(path))
    _measure_edits(window, "")
    grid.select_block((0, 1), (_JOBS - 1, _MACHINES))
    block_edits.copy(grid)
    _measure("Paste the matrix", 1000, lambda repeat: block_edits.paste(grid), lambda: block_edits.clear(grid))
    grid.select_block((0, 0))
    window.document.add_run(solve(shop, weight=0.5, time_limit=1))
    _measure_edits(window, ", plan on view")
    window.closed.emit()


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ[FOLDER_VARIABLE] = folder
        _measure_all(Path(folder))


if __name__ == "__main__":
    main()
