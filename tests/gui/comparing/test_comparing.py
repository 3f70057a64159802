from dataclasses import replace
from datetime import datetime

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from ossp_engine import Actual, Clock, Job, Machine, Plan, Project, Run, Shop, read
from ossp_gui.comparing.comparison import Comparison
from ossp_gui.gantt.choice import Choice
from tests.gui.lists import click_title, keep_only


def run_of(shop, *starts):
    return Run(solver="auto", weight=None, plans=tuple(Plan.from_starts(shop, start) for start in starts))


def cells(table):
    model = table.model()
    return [[model.index(row, column).data() for column in range(5)] for row in range(model.rowCount())]


@pytest.fixture
def dialog(planner, small_shop):
    """In the second run a rush job has taken the place of job B, and the jobs are in another order."""
    a, _, c = small_shop.jobs
    edited = replace(small_shop, jobs=[c, Job("<b>Rush", (1, None)), a])
    first = run_of(small_shop, [(4, 8), (0, None), (9, 0)], [(4, 8), (0, None), (18, 0)])
    second = run_of(edited, [(4, 12), (3, None), (0, 4)])
    planner.window.document.load(Project(edited, [first, second]), "Test")
    planner.press("Ctrl+K")
    yield (dialog := QApplication.activeModalWidget())
    dialog.reject()


def test_a_name_is_shown_as_text_and_saved(planner, small_shop, tmp_path):
    document = planner.window.document
    document.load(Project(small_shop, [run_of(small_shop, [(4, 8), (0, None), (9, 0)])]), "Test")

    def answer():
        QApplication.activeModalWidget().setTextValue(" <b>x  週 ")
        QApplication.activeModalWidget().accept()

    planner.activate()
    QTimer.singleShot(0, answer)
    planner.window.runs.rename.trigger()
    assert planner.window.runs.box.currentText() == "1. <b>x 週: 1 late, lateness 4, all done by 13"
    assert document.is_modified
    document.save(tmp_path / "shop.ossp")
    assert read(tmp_path / "shop.ossp").runs[0].name == "<b>x 週"


def test_fewer_than_two_runs_are_explained(planner):
    planner.answers.append("OK")
    planner.press("Ctrl+K")
    assert "takes two runs" in planner.messages[0]


def test_figures_and_jobs_of_different_edits(dialog):
    assert cells(dialog.figures)[:3] == [
        ["All done by (makespan)", "13", "18.5", "+5.5", "A"],
        ["Total lateness (tardiness)", "4", "0", "−4", "B"],
        ["Late jobs", "1 of 3", "0 of 3", "−1", "B"],
    ]
    assert cells(dialog.jobs) == [
        ["B", "4", "not in this run", "", ""],
        ["<b>Rush", "not in this run", "4", "", ""],
        ["C", "11", "18.5", "+7.5", "A"],
        ["A", "13 (late)", "9", "−4", "B"],
    ]
    assert dialog.verdict.text() == "A trade-off: A finishes sooner, B has less total lateness."
    assert "1 job added, 1 job removed" in dialog.changes.text()


def test_charts_share_time_and_selection(dialog, planner):
    left, right = dialog.gantts.charts
    assert (left.view.begin, left.view.end) == (right.view.begin, right.view.end)
    assert left.view.end >= 18.5
    planner.click(
        left.viewport(), left.view.bar_rect(left.rows, left.rows.timeline.bar_of(Choice(0, 1))).center().toPoint()
    )
    assert right.choice == Choice(2, 1)
    assert dialog.jobs.selectionModel().selectedRows()[0].data() == "A"
    assert (
        left.rows.kind[left.rows.timeline.bar_of(Choice(0, 1))]
        == right.rows.kind[right.rows.timeline.bar_of(Choice(2, 1))]
    )
    right.zoom(3)
    assert (left.view.begin, left.view.end) == (right.view.begin, right.view.end)
    assert left.view.end - left.view.begin < 7
    left.fit()
    assert right.view.end >= 18.5


def test_a_click_on_a_front_compares_that_plan(dialog, planner):
    planner.click(dialog.fronts.canvas.viewport(), dialog.fronts.position_of(20, 4))
    assert dialog.verdict.text() == "B is better: it finishes sooner and has less total lateness."
    assert not planner.window.document.is_modified


def test_other_clocks_are_compared_by_date():
    minutes = Shop([Machine("M")], [Job("A", (120,), due=60)], clock=Clock(datetime(2027, 1, 4, 6)))
    hours = Shop([Machine("M")], [Job("A", (2,), due=0.5)], clock=Clock(datetime(2027, 1, 4, 7), "hour"))
    finish, tardiness, *_ = Comparison(Plan.from_starts(minutes, [(0,)]), Plan.from_starts(hours, [(0,)])).figures()
    assert (finish.change_text, tardiness.change_text) == ("+1 h", "+30 min")


def test_the_ends_of_jobs_sort_by_value_and_filter(dialog):
    click_title(dialog.jobs, 1)
    assert [line[1] for line in cells(dialog.jobs)] == ["4", "11", "13 (late)", "not in this run"]
    keep_only(dialog.jobs, 0, "C", "B")
    assert [line[0] for line in cells(dialog.jobs)] == ["B", "C"]


def test_recorded_progress_is_not_called_a_change_of_the_job():
    shop = Shop([Machine("M")], [Job("A", (2,)), Job("B", (2,))], now=2)
    later = replace(shop, jobs=[Job("A", (2,), actual=(Actual(start=0, end=2),)), Job("B", (3,))])
    plans = Plan.from_starts(shop, [(2,), (4,)]), Plan.from_starts(later, [(0,), (2,)])
    assert Comparison(*plans).shop_changes().endswith(": 1 job changed, other progress on 1 job.")
