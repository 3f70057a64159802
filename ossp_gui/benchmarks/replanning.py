"""Times dragging and replanning: `python -m ossp_gui.benchmarks.replanning`."""

from dataclasses import replace
from random import Random

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from ossp_engine import Progress, Project, solve
from ossp_engine.model.calendar_edits import add_stop
from ossp_engine.replanning.catching_up import catch_up
from ossp_engine.studies.benchmarks.shops import shop_with_calendar
from ossp_gui.benchmarks.timing import measure, pause, print_heading, run_in_window
from ossp_gui.main_window import MainWindow

_JOBS, _MACHINES, _DRAGS = 100, 20, 40
_LEFT = Qt.MouseButton.LeftButton


def _measure_drags(window: MainWindow) -> None:
    """Random bars go to random valid places; a refusal would be quicker."""
    gantt, random = window.results.plan.gantt, Random(1)
    surface, target = gantt.viewport(), QPoint()

    def move_and_fit() -> None:
        QTest.mouseMove(surface, target)
        window.plan_editing.gestures.fit_preview()

    def start_drag() -> None:
        window.plan_editing.gestures.cancel()
        while gantt.rows and not (gantt.preview and gantt.preview.moves):
            source = gantt.view.bar_rect(gantt.rows, random.randrange(len(gantt.rows.row))).center().toPoint()
            target.setX(round(gantt.view.x(random.random() * gantt.view.end)))
            target.setY(source.y())
            QTest.mouseRelease(surface, _LEFT, pos=source)
            QTest.mousePress(surface, _LEFT, pos=source)
            move_and_fit()
        pause()

    def drag_elsewhere() -> None:
        start_drag()
        QTest.mouseMove(surface, QPoint(0, target.y()))
        window.plan_editing.gestures.fit_preview()
        pause()

    measure("Move the mouse", 100, lambda repeat: QTest.mouseMove(surface, target), drag_elsewhere, _DRAGS)
    measure("Move, and fit the plan", 100, lambda repeat: move_and_fit(), drag_elsewhere, _DRAGS)
    measure("Drop", 100, lambda repeat: QTest.mouseRelease(surface, _LEFT, pos=target), start_drag, _DRAGS)
    measure("Undo", 100, lambda repeat: window.document.undo_stack.undo())


def _measure_replans(window: MainWindow, project: Project) -> None:
    """From the click on Replan until the search's first plan is on view."""
    plan, reports = project.runs[0].plan, list[Progress]()
    window.solver.progressed.connect(reports.append)

    def reset() -> None:
        window.solver.finish()
        window.document.load(project, "Benchmark")
        pause()
        reports.clear()

    def replan(repeat: int) -> None:
        now = round(plan.makespan * (repeat + 1) / 20)
        window.replanning.replan_from(catch_up(plan, add_stop(replace(plan.shop, now=now), [repeat], now, now + 240)))
        while window.solver.is_running and not any(report.run and report.run.plans for report in reports):
            pause(5)

    measure("First replan", 1000, replan, reset)
    window.solver.finish()


def _measure_all(window: MainWindow) -> None:
    shop = shop_with_calendar(_JOBS, _MACHINES)
    project = Project(shop, (solve(shop, weight=0.5, time_limit=1),))
    window.document.load(project, "Benchmark")
    QApplication.processEvents()
    print_heading(_JOBS, _MACHINES)
    _measure_drags(window)
    _measure_replans(window, project)


if __name__ == "__main__":
    run_in_window(__doc__, _measure_all)
