"""Opens a window with settings of its own, and times steps in it."""

import argparse
import os
import statistics
import tempfile
import time
from collections.abc import Callable

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

from ossp_engine.files.disk import STATE_VARIABLE
from ossp_gui.main_window import MainWindow


def run_in_window(description: str | None, measure_all: Callable[[MainWindow], None]) -> None:
    argparse.ArgumentParser(description=description).parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ[STATE_VARIABLE] = folder
        app = QApplication([])
        app.setStyle("Fusion")
        window = MainWindow()
        window.resize(1366, 730)
        window.show()
        measure_all(window)
        window.autosave.finish()


def pause(milliseconds: int = 50) -> None:
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def print_heading(jobs: int, machines: int) -> None:
    print(f"{f'{jobs} x {machines}, in ms':<24}{'median':>8}{'worst':>8}{'CPU':>8}{'target':>8}")


def measure(
    name: str, target: int, step: Callable[[int], object], prepare: Callable[[], object] = pause, repeats: int = 9
) -> None:
    """Each time runs until the window has been painted again."""
    walls, cpus = [], []
    for repeat in range(repeats):
        prepare()
        wall, cpu = time.perf_counter(), time.thread_time()
        step(repeat)
        QApplication.processEvents()
        QApplication.processEvents()
        walls.append(1000 * (time.perf_counter() - wall))
        cpus.append(1000 * (time.thread_time() - cpu))
    print(f"{name:<24}{statistics.median(walls):>8.0f}{max(walls):>8.0f}{statistics.median(cpus):>8.0f}{target:>8}")
