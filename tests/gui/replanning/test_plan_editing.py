from dataclasses import replace
from datetime import datetime

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from ossp_engine import Clock, Job, Machine, Plan, Run, Shop, check, read
from ossp_engine.files.examples import example_names
from tests.gui.plan_chart import SHIFT, PlanChart, type_into


class Chart(PlanChart):
    """A, B and C follow each other on the lathe, which stops from 45 to 50; the run claims to be optimal."""

    def __init__(self, planner, clock=None):
        jobs = [Job("A", (10, 5)), Job("B", (10, None)), Job("C", (10, None), due=30), Job("D", (None, 40))]
        shop = Shop([Machine("Lathe", stops=[(45, 50)]), Machine("Mill")], jobs, clock=clock)
        plan = Plan.from_starts(shop, [(0, 10), (10, None), (20, None), (None, 20)])
        super().__init__(planner, Run(solver="auto", weight=0.5, plans=(plan,), status="optimal", bound=30))

    @property
    def lathe(self):
        assert check(self.document.run) == []
        return [row[0] for row in self.document.run.plan.start[:3]]


@pytest.fixture
def chart(planner):
    return Chart(planner)


def test_a_drag_previews_and_then_makes_a_run_of_its_own(chart, planner):
    chart.hold(15, 18)
    assert (chart.figures.tardiness.text(), chart.gantt.preview.caption) == ("3", "Start 13 · 1 other moves")
    assert chart.document.runs == (chart.solved,)
    chart.drop()
    assert chart.lathe == [0, 13, 23]
    assert chart.figures.quality.text() == "Edited"
    assert len(chart.gantt.moves.bars) == 2
    chart.drag(28, 18)
    assert chart.lathe == [0, 23, 13]
    solved, edited = chart.document.runs
    assert (solved, edited.status, edited.bound) == (chart.solved, "feasible", None)
    planner.press("Ctrl+Z", "Ctrl+Z")
    assert (chart.document.runs, chart.document.is_modified, chart.gantt.moves) == ((chart.solved,), False, None)
    planner.press("Ctrl+Y", "Ctrl+Y")
    assert chart.lathe == [0, 23, 13]


def test_escape_cancels_a_drag(chart, planner):
    chart.hold(15, 18)
    planner.press("Esc")
    chart.drop()
    assert (chart.document.runs, chart.figures.tardiness.text(), chart.gantt.preview) == ((chart.solved,), "0", None)


def test_pins_keep_the_plan_up_to_date_and_refuse_moves(chart, planner):
    chart.select(5)
    planner.press("F9")
    assert planner.shop.jobs[0].pinned == (0, None)
    assert not chart.window.results.is_out_of_date
    chart.drag(25, 7)
    assert "A on Lathe, which is pinned" in chart.window.statusBar().currentMessage()
    planner.press("Ctrl+F9")
    assert [job.pinned for job in planner.shop.jobs] == [(0, None), (10, None), (20, None), None]
    planner.press("Ctrl+F9")
    assert (planner.shop, chart.lathe) == (chart.solved.shop, [0, 10, 20])


def test_keys_move_an_operation(chart, planner):
    chart.select(25)
    planner.press("Ctrl+Left")
    assert chart.lathe == [0, 20, 10]

    def fill(form):
        type_into(form.start.field, "40\r")
        assert "runs into the stop at 45" in form.forecast.toPlainText()
        type_into(form.start.field, "33\r")

    chart.form("Ctrl+T", fill)
    assert chart.lathe == [0, 20, 33]


def test_a_drag_on_a_row_adds_a_stop_until_the_chart_is_zoomed_and_then_pans(chart, planner):
    chart.drag(22, 25, keys=SHIFT)
    chart.drag(40, 36)
    assert (planner.shop.machines[0].stops, chart.lathe) == (((45, 50), (22, 25), (36, 40)), [0, 10, 25])
    chart.gantt.zoom(2, 40)
    begin = chart.gantt.view.begin
    chart.drag(43, 41)
    assert chart.gantt.view.begin > begin
    planner.press("Ctrl+Z", "Ctrl+Z")
    assert (planner.shop, chart.lathe) == (chart.solved.shop, [0, 10, 20])
    assert chart.gantt.is_zoomed


def test_an_out_of_date_plan_is_fitted_first_and_shares_the_tables_history(chart, planner):
    planner.click_cell(0, 1)
    planner.type("12\n")
    chart.drag(25, 35)
    assert chart.document.runs == (chart.solved,)
    assert "The shop has changed" in chart.window.statusBar().currentMessage()
    editing = chart.window.plan_editing
    planner.click(editing.strip.buttons[editing.fit])
    assert chart.lathe == [0, 12, 22]
    planner.press("Ctrl+Z", "Ctrl+Z")
    assert (planner.shop, chart.document.runs) == (chart.solved.shop, (chart.solved,))


def test_a_named_edit_is_kept_by_the_next_edit(chart, planner):
    chart.drag(25, 35)
    chart.document.rename_run(1, "Monday")
    chart.drag(15, 20)
    assert [run.name for run in chart.document.runs] == ["", "Monday", ""]
    planner.press("Ctrl+Z")
    assert [run.name for run in chart.document.runs] == ["", "Monday"]


@pytest.mark.parametrize("clock", [None, Clock(datetime(2027, 3, 28, 1, 50))])
def test_replanning_after_a_breakdown_and_a_rush_job(planner, clock, tmp_path):
    chart = Chart(planner, clock)
    chart.window.solving.options.time_box.setValue(0.3)
    chart.drag(0, 14, row=-1)
    starts = [job.actual and tuple(item and item.start for item in job.actual) for job in planner.shop.jobs]
    assert (planner.shop.now, starts) == (14, [(0, 10), (10, None), None, None])

    def fill(form):
        form.breakdown.setChecked(True)
        form.stop.end.set_value(17)
        form.rush.setChecked(True)
        type_into(form.rush.times[1], "x\r")
        assert "The work on Mill" in form.forecast.toPlainText()
        type_into(form.rush.times[1], "3\r")

    chart.form("Ctrl+R", fill)
    assert not chart.window.plan_editing.add_stop.isEnabled()
    planner.wait_for_run()
    a, b, c = chart.lathe
    assert a == 0 and 17 <= c <= 20 < b  # merely making room would leave C late
    assert chart.document.run.plan.start[4] == (None, 15)
    assert "B on Lathe restarts" in chart.window.notices.notices[0]
    assert not chart.window.results.is_out_of_date
    chart.in_dialog(chart.window.replanning.moves.trigger, lambda dialog: dialog.copy.click())
    assert {"B", "Rush 1"} <= {line.split("\t")[0] for line in QApplication.clipboard().text().splitlines()}
    chart.document.save(tmp_path / "week.ossp")
    assert [run.plan for run in read(tmp_path / "week.ossp").runs] == [run.plan for run in chart.document.runs]
    planner.press("Ctrl+Z")
    assert (len(planner.shop.jobs), chart.lathe) == (4, [0, 10, 20])
    planner.press("Ctrl+Y")
    assert (chart.document.run.solver, chart.lathe) == ("replan", [a, b, c])


def test_moves_count_from_the_plan_before_the_breakdown(chart, planner):
    chart.window.solving.options.time_box.setValue(0.3)
    chart.drag(0, 14, row=-1)
    chart.drag(14, 17, keys=SHIFT)
    assert "B on Lathe restarts" in chart.window.notices.notices[0]
    chart.form("Ctrl+R", lambda form: form.accept())
    planner.wait_for_run()
    assert chart.document.baseline is chart.solved.plan
    planner.press("F5")
    planner.wait_for_run()
    assert chart.gantt.moves is None


def test_a_typed_now_takes_the_breakdown_along(chart, planner):
    def fill(form):
        form.breakdown.setChecked(True)
        type_into(form.now.field, "5\r")

    chart.form("Ctrl+R", fill)
    assert (planner.shop.now, planner.shop.machines[0].stops[-1][0]) == (5, 5)
    assert "search runs" in chart.window.plan_editing.strip.hint.text()
    chart.window.solver.finish()
    assert check(chart.document.run) == []


def test_no_two_commands_share_a_key(planner):
    actions = planner.window.findChildren(QAction)
    keys = [key.toString() for action in actions for key in action.shortcuts() if not key.isEmpty()]
    assert sorted(keys) == sorted(set(keys))


@pytest.mark.parametrize(("goal", "end"), [("Show trade-offs", 0), ("Show trade-offs", -1), ("Balance both", 0)])
def test_a_replan_with_nothing_changed_moves_nothing(planner, goal, end):
    planner.window.files.open_example(next(name for name in example_names() if "aper" in name))
    options, document = planner.window.solving.options, planner.window.document
    options.goal_box.setCurrentText(goal)
    options.method_box.setCurrentIndex(options.method_box.findData("exact"))
    planner.press("F5")
    planner.wait_for_run()
    planner.window.results.trade_off.picked.emit(end % len(document.run.plans))
    before = document.run.plan
    options.method_box.setCurrentIndex(options.method_box.findData("mopga"))
    options.time_box.setValue(0.3)
    QTimer.singleShot(0, lambda: QApplication.activeModalWidget().accept())
    planner.window.replanning.replan.trigger()
    planner.wait_for_run()
    assert (document.run.solver, document.run.plan) == ("replan", before)
    assert "Replanned. Nothing moved" in planner.window.statusBar().currentMessage()


@pytest.mark.parametrize("key", ["F9", "Ctrl+T"])
def test_a_cell_still_being_typed_is_neither_lost_to_a_plan_edit_nor_breaks_it(chart, planner, key):
    planner.click_cell(0, 1)
    planner.type("12")
    planner.press(key)
    assert (planner.shop.jobs[0].processing[0], chart.document.runs) == (12, (chart.solved,))


@pytest.mark.parametrize("key", ["Ctrl+R", "Ctrl+B"])
def test_a_shop_with_errors_gets_a_reason_in_place_of_a_form(chart, planner, key):
    chart.document.edit("import", replace(planner.shop, jobs=[Job("A", ("ask", 5))]))
    planner.press(key)
    assert "A on Lathe" in chart.window.statusBar().currentMessage()


def test_a_deleted_edit_that_undo_brings_back_counts_as_unsaved(chart, planner, tmp_path):
    chart.drag(25, 35)
    chart.document.remove_runs([1])
    chart.document.save(tmp_path / "week.ossp")
    planner.press("Ctrl+Z")
    assert (len(chart.document.runs), chart.window.isWindowModified()) == (2, True)


def test_a_stop_from_the_plan_menu_takes_all_machines_and_keeps_its_length(chart, planner):
    def fill(form):
        QTest.keyClick(form.stop.machine, Qt.Key.Key_Home)
        type_into(form.stop.end.field, "0\r")
        assert form.outcome.text() == "The stop must end after it begins."
        type_into(form.stop.end.field, "4")
        type_into(form.stop.begin.field, "100")
        planner.qtbot.waitUntil(lambda: form.outcome.text().startswith("Nothing moved"))
        QTest.keyClick(form.stop.end.field, Qt.Key.Key_Return)

    chart.form("Ctrl+B", fill)
    assert [machine.stops[-1:] for machine in planner.shop.machines] == [((100, 104),)] * 2
    assert chart.document.run.shop == planner.shop
