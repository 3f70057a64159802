"""Editing, explaining and comparing a plan with steps, work centres, waits and changeovers."""

from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from ossp_engine import Job, Machine, Operation, Pin, Plan, Run, Shop, check
from ossp_gui.comparing.dialog import CompareDialog
from tests.gui.plan_chart import SHIFT, PlanChart, type_into


def chart_of(planner, plan):
    return PlanChart(planner, Run(solver="auto", weight=0.5, plans=(plan,)))


def place_of(chart, job, operation):
    plan = chart.document.run.plan
    assert check(plan) == []
    return plan.shop.machines[plan.machine[job][operation]].name, plan.start[job][operation]


def reasons(chart):
    links = chart.window.results.details.job.links
    return [links.item(row).text() for row in range(links.count())]


@pytest.fixture
def chart(planner, routed_plan):
    return chart_of(planner, routed_plan)


def test_a_bar_dragged_straight_down_changes_machine(chart, planner):
    chart.hold(45, 45, to_row=1)
    assert (chart.gantt.preview.caption, chart.gantt.preview.open_rows) == ("Start 40 on Lathe 2 (14)", [0, 1])
    chart.drop()
    assert place_of(chart, 0, 2) == ("Lathe 2", 40)
    assert "1 operation moved (1 to another machine)" in chart.window.statusBar().currentMessage()
    assert (chart.gantt.moves.bars.tolist(), chart.gantt.choice) == ([2], (0, 2, 2))
    assert chart.figures.changeovers.text() == "12"
    chart.in_dialog(chart.window.replanning.moves.trigger, lambda dialog: dialog.copy.click())
    assert QApplication.clipboard().text().splitlines()[1] == "A\tStep 30: Finish\tLathe 2\tLathe 1\t40\t40\tsame time"
    planner.press("Ctrl+Z")
    assert (place_of(chart, 0, 2), chart.gantt.choice) == (("Lathe 1", 40), (0, 0, 2))


@pytest.mark.parametrize(
    ("drag", "rule"),
    [
        ((45, 45, 0, 2), "that machine cannot do this operation"),
        ((45, 28, 0, 0), "must follow its earlier step A (<b>Harden, step 20) on Oven, and so cannot start before 39"),
    ],
)
def test_a_drop_that_breaks_a_rule_is_red_and_names_it(chart, drag, rule):
    chart.hold(*drag[:3], to_row=drag[3])
    assert chart.gantt.preview.is_refused
    chart.drop()
    assert rule in chart.window.statusBar().currentMessage()
    assert chart.document.runs == (chart.solved,)


def test_a_drop_with_no_time_for_the_changeover_is_red(planner, routed_plan):
    lathe, *others = routed_plan.shop.machines
    shop = replace(routed_plan.shop, machines=[replace(lathe, changeover=20), *others])
    chart = chart_of(
        planner, Plan.from_starts(shop, [*routed_plan.start[:2], (80, None, None, None)], routed_plan.machine)
    )
    chart.hold(85, 60)
    assert chart.gantt.preview.is_refused
    assert "needs a changeover of 20 from “steel” to “brass”" in chart.gantt.preview.caption
    chart.drop()
    assert chart.document.runs == (chart.solved,)


def test_the_move_form_offers_the_machines_that_can_do_it(chart):
    def fill(form):
        assert [form.machine.itemText(at) for at in range(form.machine.count())] == ["Lathe 1 (10)", "Lathe 2 (14)"]
        QTest.keyClick(form.machine, Qt.Key.Key_Down)
        type_into(form.start.field, "44\r")

    chart.select(45)
    chart.form("Ctrl+T", fill)
    assert (place_of(chart, 0, 0), place_of(chart, 0, 2)) == (("Lathe 1", 0), ("Lathe 2", 44))


def test_a_pin_and_a_stop_go_to_what_was_clicked(chart, planner):
    chart.select(45)
    planner.press("F9")
    assert [bool(operation.pinned) for operation in planner.shop.jobs[0].operations] == [False, False, True]
    chart.drag(70, 80, row=1, keys=SHIFT)
    assert [machine.stops for machine in planner.shop.machines[:3]] == [(), (), ((70, 80),)]


def test_the_routings_table_and_the_chart_show_the_same_visit(chart, planner):
    planner.open_tab("Routings")
    chart.select(45)
    assert planner.grid.current[0] == 2
    planner.click_cell(3, 1)
    assert chart.gantt.choice == (1, 2, 0)


def test_a_rush_job_takes_the_routing_of_the_selected_job(chart, planner):
    def fill(form):
        form.rush.setChecked(True)
        assert form.rush.like.currentText() == "B"
        QTest.keyClick(form.rush.like, Qt.Key.Key_Up)
        assert form.rush.routing.text().startswith("Rough, <b>Harden, Finish.")
        type_into(form.now.field, "11\r")

    chart.window.solving.options.time_box.setValue(0.2)
    chart.select(10, row=1)
    chart.form("Ctrl+R", fill)
    planner.wait_for_run()
    rush = planner.shop.jobs[-1]
    assert (rush.operations, rush.family, rush.release) == (chart.solved.shop.jobs[0].operations, "steel", 11)
    assert (place_of(chart, 1, 0), chart.document.run.solver) == (("Lathe 2", 0), "replan")


def test_history_cannot_be_moved_or_pinned(planner, history_plan):
    chart = chart_of(planner, history_plan)
    chart.drag(-10, 15)
    assert "What has happened cannot be moved" in chart.window.statusBar().currentMessage()
    chart.select(20)
    planner.press("F9", "Ctrl+Right", "F7")
    assert chart.document.runs == (chart.solved,)
    (reason,) = reasons(chart)
    assert "is under way since Mon 2027-01-04 06:05, and is expected to end at Mon 2027-01-04 06:25" in reason


def test_waits_steps_and_changeovers_are_given_as_reasons(planner, routed_plan):
    starts = [(0, 12, 39), (0, 22), (55, None, None, None)]
    chart = chart_of(planner, Plan.from_starts(routed_plan.shop, starts, routed_plan.machine))
    why = chart.window.results.details
    chart.select(60)
    planner.press("F7")
    changeover, step, *_ = reasons(chart)
    assert changeover.endswith("once A has left the machine and that is changed over from “steel” to “brass” (6).")
    assert "earlier step 20 (<b>Harden) is done on Oven, the wait after that has passed (15) and it is moved" in step
    chart.select(10, row=1)
    assert why.job.headline.text() == "B is late by 17"
    assert why.job.details.text().startswith("It finishes at 92, after a last wait of 60, and is due at 75.")
    assert ("Wait after an operation", "60") in [(part.label, part.figure) for part in why.job.bar.parts]


def test_a_comparison_follows_an_operation_to_its_other_machine(chart, planner):
    chart.drag(45, 45, to_row=1)
    planner.press("Ctrl+K")
    dialog = chart.window.findChild(CompareDialog)
    left, right = dialog.gantts.charts
    assert dialog.figures.differences.rows[-1][:3] == ("Changeover time", "6", "12")
    assert right.moves.bars.tolist() == [2]
    planner.click(left.viewport(), left.view.bar_rect(left.rows, 2).center().toPoint())
    assert (left.choice, right.choice) == ((0, 0, 2), (0, 2, 2))
    dialog.reject()


def test_solve_keeps_a_step_that_was_planned_before_a_pin(planner):
    steps = [Operation({"Saw": 10}, step=1), Operation({"Mill": 10}, step=2, pinned=Pin("Mill", 100))]
    shop = Shop([Machine("Saw"), Machine("Mill")], [Job("A", operations=steps)])
    chart = chart_of(planner, Plan.from_starts(shop, [(37, 100)], [(0, 1)]))
    planner.press("F5")
    planner.wait_for_run()
    assert (len(chart.document.runs), place_of(chart, 0, 0)) == (2, ("Saw", 37))
