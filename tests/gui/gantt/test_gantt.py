from dataclasses import replace
from datetime import datetime, time
from itertools import pairwise

import pytest
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QHelpEvent, QPalette, QTextDocument, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QToolTip

from ossp_engine import Actual, Clock, Job, Machine, Plan, Shift, Shop
from ossp_engine.model.plan import slots_by_job
from ossp_engine.model.tasks import pins_of, tasks_of
from ossp_engine.replanning.fitting import fit
from ossp_gui.gantt.bar_labels import BarLabels
from ossp_gui.gantt.timeline import Timeline
from ossp_gui.gantt.viewport import visible_stops
from ossp_gui.widgets import marks, theme
from ossp_gui.widgets.theme import ChartColours
from ossp_gui.widgets.time_axis import ticks
from tests.strategies import random_routed_shop

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def gantt(panel):
    return panel.plan.gantt


def at(gantt, moment, row, down=0.5):
    view = gantt.view
    return QPoint(round(view.x(moment)), round(view.bar_top(row) + down * view.bar_height))


def colour_at(gantt, point):
    return gantt.viewport().grab().toImage().pixelColor(point)


def tip_at(gantt, point):
    QApplication.sendEvent(gantt.viewport(), QHelpEvent(QEvent.Type.ToolTip, point, gantt.mapToGlobal(point)))
    document = QTextDocument()
    document.setHtml(QToolTip.text())
    return document.toPlainText()


def turn_wheel(gantt, point, notches):
    place, still = QPointF(point), (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier)
    event = QWheelEvent(place, place, QPoint(), QPoint(0, 120 * notches), *still, Qt.ScrollPhase.NoScrollPhase, False)
    QApplication.sendEvent(gantt.viewport(), event)


def test_bars_lie_where_the_plan_has_them(show, gantt, plan):
    show(plan)
    for operation in (operation for route in plan.routes for operation in route):
        for moment in operation.start + 0.5, operation.end - 0.5:
            assert colour_at(gantt, at(gantt, moment, operation.machine, 0.2)) == theme.job_colour(operation.job)
    assert colour_at(gantt, at(gantt, 17, 1)).saturation() == 0


def test_only_work_after_the_due_date_is_marked_late(show, gantt, plan):
    show(plan)
    above = QPoint(0, -2)
    assert colour_at(gantt, at(gantt, 65, 0, 0) + above) == theme.error_colour()
    assert colour_at(gantt, at(gantt, 55, 0, 0) + above) != theme.error_colour()


def test_a_paused_operation_is_drawn_in_pieces(show, gantt, dated_plan):
    show(dated_plan)
    assert gantt.rows.timeline.end.tolist() == [item.end for route in dated_plan.routes for item in route]
    is_filled = [colour_at(gantt, at(gantt, moment, 0, 0.2)) == theme.job_colour(0) for moment in (470, 900, 1600)]
    assert is_filled == [True, False, True]
    tip = tip_at(gantt, at(gantt, 900, 0))
    assert "Start: Mon 2027-01-04 13:00 (pinned)\nEnd: Tue 2027-01-05 09:00" in tip
    assert "Paused for closed time: 16 h" in tip


def test_tooltips_explain_bars_and_stops_and_keep_names_as_typed(show, gantt, plan):
    show(plan)
    assert tip_at(gantt, at(gantt, 25, 0)).startswith("=<b>x on Lathe\nStart: 20\nEnd: 32.5")
    assert "transfer of 3 to Lathe" in tip_at(gantt, at(gantt, 5, 1))
    assert "Due: 60 (late by 15)" in tip_at(gantt, at(gantt, 60, 0))
    assert tip_at(gantt, at(gantt, 45, 0)) == "Lathe is stopped\nFrom: 40\nUntil: 50"
    assert tip_at(gantt, QPoint(round(gantt.view.x(60)), 5)) == "Due\nJ2: 60 (late)"


def test_clicks_select_in_both_views(show, panel, gantt, plan, selection):
    show(plan)
    QTest.mouseClick(gantt.viewport(), LEFT, pos=at(gantt, 60, 0))
    assert (selection.job, selection.machine) == (1, 0)
    QTest.mouseClick(gantt.viewport(), LEFT, pos=at(gantt, 20, 1))
    assert (selection.job, selection.machine) == (None, None)
    QTest.mouseClick(panel.plan.by_job, LEFT)
    QTest.mouseClick(gantt.viewport(), LEFT, pos=at(gantt, 40, 0))
    assert (selection.job, selection.machine) == (0, 1)


def test_keys_walk_the_bars_and_zoom(show, gantt, plan, selection):
    show(plan)
    visited = []
    for key in Qt.Key.Key_Right, Qt.Key.Key_Right, Qt.Key.Key_Down, Qt.Key.Key_Left, Qt.Key.Key_Down:
        QTest.keyClick(gantt, key)
        visited.append((selection.job, selection.machine))
    assert visited == [(0, 0), (2, 0), (0, 1), (1, 1), (1, 1)]
    whole = gantt.view.end
    QTest.keyClick(gantt, Qt.Key.Key_Plus)
    assert gantt.view.end < whole
    QTest.keyClick(gantt, Qt.Key.Key_0)
    assert gantt.view.end == whole


def test_the_wheel_zooms_about_the_pointer_and_a_drag_pans(show, panel, gantt, plan, selection):
    show(plan)
    whole, point = gantt.view.end, at(gantt, 30, 0)
    turn_wheel(gantt, point, 3)
    zoomed = gantt.view
    assert zoomed.end - zoomed.begin < whole / 2
    assert zoomed.time_at(point.x()) == pytest.approx(30, abs=0.2)
    QTest.mousePress(gantt.viewport(), LEFT, pos=point)
    QTest.mouseMove(gantt.viewport(), point - QPoint(100, 0))
    QTest.mouseRelease(gantt.viewport(), LEFT, pos=point - QPoint(100, 0))
    assert gantt.view.begin == pytest.approx(zoomed.begin + 100 / zoomed.scale)
    assert selection.job is None
    QTest.mouseClick(panel.plan.zoom_buttons[-1], LEFT)
    assert (gantt.view.begin, gantt.view.end) == (0, whole)


def test_found_jobs_stay_bright_and_come_into_view(show, gantt, plan):
    show(plan)
    turn_wheel(gantt, at(gantt, 70, 0), 6)
    assert gantt.view.begin > 33
    gantt.show_found([2])
    assert gantt.view.begin < 20 < gantt.view.end
    gantt.fit()
    assert colour_at(gantt, at(gantt, 25, 0, 0.2)) == theme.job_colour(2)
    assert colour_at(gantt, at(gantt, 60, 0, 0.2)) != theme.job_colour(1)
    gantt.show_found(None)
    assert colour_at(gantt, at(gantt, 60, 0, 0.2)) == theme.job_colour(1)


def test_hundreds_of_rows_stay_legible_and_follow_the_selection(show, panel, gantt, selection):
    shop = Shop([Machine("M")], [Job(f"J{index}", (1,)) for index in range(400)])
    show(Plan.from_starts(shop, [(index,) for index in range(400)]))
    QTest.mouseClick(panel.plan.by_job, LEFT)
    assert gantt.view.row_height >= 12
    turn_wheel(gantt, QPoint(5, 50), -2)
    assert gantt.view.visible_rows(400).start == 6
    selection.select(333, 0)
    assert 333 in gantt.view.visible_rows(400)


def test_a_short_cycle_over_a_long_horizon_is_listed_only_when_zoomed_in(show, gantt):
    shop = Shop(
        [Machine("M", available=1, unavailable=1, resumable=True, stops=[(1e6, 2e6)])],
        [Job("A", (1e4,)), Job("B", (1,))],
        clock=Clock(datetime(2027, 1, 4)),
        shifts=[Shift(("mon", "wed"), time(6), time(14))],
    )
    show(Plan.from_starts(shop, [(360,), (10_080 * 40_000 + 360,)]))
    calendar = gantt.rows.timeline.figures.calendars[0]
    spans, has_finer = visible_stops(calendar, gantt.view)
    assert (spans.tolist(), has_finer) == ([[1e6, 2e6]], True)
    spans, has_finer = visible_stops(calendar, replace(gantt.view, begin=360, end=364))
    assert (spans.tolist(), has_finer) == ([[361, 362], [363, 364]], False)


@pytest.mark.parametrize("span", [0.005, 0.7, 90, 4_000, 100_000, 3e7])
@pytest.mark.parametrize("clock", [None, Clock(datetime(2027, 3, 27, 6, 7))])
def test_tick_labels_never_touch(span, clock):
    found = ticks(1234, 1234 + span, 700 / span, clock, lambda text: 7 * len(text))
    assert len(found) >= (0 if clock and span < 0.1 else 2)
    assert all(1233.999 <= tick.time <= 1234.001 + span for tick in found)
    for one, other in pairwise(found):
        assert (other.time - one.time) * 700 / span > 7 * len(other.label)


def test_date_ticks_fall_on_round_hours_and_name_each_day_once():
    found = ticks(0, 1500, 0.3, Clock(datetime(2027, 3, 27, 6, 7)), lambda text: 7 * len(text))
    assert [tuple(tick) for tick in found] == [
        (353, "12:00", "Sat 27 Mar"),
        (713, "18:00", ""),
        (1073, "00:00", "Sun 28 Mar"),
        (1433, "06:00", ""),
    ]


def test_charts_follow_the_palette(show, panel, gantt, front, qapp, qtbot):
    show(front)
    light, dark = qapp.palette(), QPalette(QColor("#353535"), QColor("#2d2d2d"))
    qapp.setPalette(dark)
    try:
        qtbot.waitUntil(lambda: panel.fitness.canvas.backgroundBrush().color() == dark.base().color())
        assert theme.is_dark()
        assert colour_at(gantt, QPoint(1, 1)) == dark.base().color()
    finally:
        qapp.setPalette(light)


def test_a_label_shrinks_to_what_tells_its_name_from_the_others(qapp):
    metrics = QFontMetrics(qapp.font())
    labels = BarLabels(["Housing 4410", "Cover 7", "Bracket 7"], metrics, 3 * metrics.height())
    rooms = map(metrics.horizontalAdvance, ("Housing 4410", "Housing", "4410", "44"))
    assert [labels.fitting(0, room) for room in rooms] == ["Housing 4410", "Housing\n4410", "4410", ""]
    assert labels.fitting(1, metrics.horizontalAdvance("77")) == ""


@pytest.mark.parametrize("seed", range(40))
def test_the_bars_of_any_shop_are_the_engines_slots(seed):
    shop = random_routed_shop(seed, has_deadlines=False)
    plan = fit(shop, pins_of(shop), {}, range(len(tasks_of(shop)))).plan()
    timeline = Timeline(plan)
    bars = zip(timeline.start, timeline.end, timeline.task, timeline.machine, strict=True)
    ticks = [(round(1000 * start), round(1000 * end), task, machine) for start, end, task, machine in bars]
    assert ticks == [slot for route in slots_by_job(plan) for slot in route]
    assert [end if timeline.route(job) else None for job, end in enumerate(timeline.finish)] == list(plan.job_ends)


def test_a_work_centres_machines_stand_together(show, gantt, routed_plan, selection):
    show(routed_plan)
    assert (gantt.rows.names, gantt.rows.centres) == (["Lathe 1", "Lathe 2", "Oven", "Saw"], {"Turning": range(2)})
    assert colour_at(gantt, at(gantt, 15, 1, 0.1)) == theme.job_colour(1)
    name = QPoint(round(gantt.view.plot.left()) - 12, at(gantt, 0, 1).y())
    assert tip_at(gantt, name).startswith("Lathe 2\nWork centre: Turning")
    QTest.mouseClick(gantt.viewport(), LEFT, pos=name)
    assert (selection.job, selection.machine) == (None, 2)


def test_changeovers_and_waits_are_drawn_and_explained(show, panel, gantt, routed_plan):
    show(routed_plan)
    assert {"Changeover", "Wait"} <= {entry.text for entry in panel.plan.legend.entries}
    assert [colour_at(gantt, at(gantt, moment, 0)).lightness() < 100 for moment in (52, 57)] == [False, True]
    assert "For C, from “steel” to “brass”\nStart: 54\nEnd: 60" in tip_at(gantt, at(gantt, 57, 0))
    assert "Changeover before it: 6, from “steel” to “brass”" in tip_at(gantt, at(gantt, 65, 0))
    tip = tip_at(gantt, at(gantt, 17, 2))
    assert tip.startswith("A on Oven\nStep 20: <b>Harden\nFamily: steel")
    assert "Then a wait of 15, until 37\nThen a transfer of 2 to Lathe 1" in tip
    assert "Job finishes: 95\nDue: 75 (late by 20)" in tip_at(gantt, at(gantt, 30, 2))
    assert tip_at(gantt, at(gantt, 50, 2, 1) + QPoint(0, 2)) == "Wait after Oven\nB: 60, until 95"

    def colours_under(moment):
        return [colour_at(gantt, at(gantt, moment, 2, 1) + QPoint(step, 2)) for step in range(8)]

    assert ChartColours.on_screen().muted in colours_under(60)
    assert [theme.error_colour() in colours_under(moment) for moment in (60, 85)] == [False, True]
    assert (panel.figures.changeovers.text(), panel.figures.changeovers.isVisible()) == ("6", True)


def test_colours_go_by_family_only_where_there_are_families(show, panel, gantt, routed_plan, plan):
    show(routed_plan)
    QTest.mouseClick(panel.plan.by_family, LEFT)
    a, b, c = (colour_at(gantt, at(gantt, *place, 0.1)) for place in ((5, 0), (5, 1), (65, 0)))
    assert a != b == c
    assert [entry.text for entry in panel.plan.families.entries] == ["Families:", "brass", "steel"]
    show(plan)
    assert not any(item.isVisible() for item in (panel.plan.by_family, panel.plan.families, panel.figures.changeovers))
    assert colour_at(gantt, at(gantt, 60, 0, 0.2)) == theme.job_colour(1)


def test_two_visits_to_a_machine_are_told_apart_even_after_an_edit(show, panel, gantt, routed_plan, selection):
    show(routed_plan)
    QTest.mouseClick(gantt.viewport(), LEFT, pos=at(gantt, 5, 0))
    assert (selection.job, selection.machine, selection.operation) == (0, 0, 0)
    QTest.keyClick(gantt, Qt.Key.Key_Right)
    assert (selection.job, selection.machine, selection.operation) == (0, 0, 2)
    shaft, *others = routed_plan.shop.jobs
    panel.set_shop(replace(routed_plan.shop, jobs=[*others, replace(shaft, operations=shaft.operations[1:])]))
    QTest.mouseClick(gantt.viewport(), LEFT, pos=at(gantt, 45, 0))
    assert ((selection.job, selection.operation), panel.choice) == ((2, 1), (0, 0, 2))


def done_colour_of(job):
    return marks.done_colour(theme.job_colour(job), ChartColours.on_screen())


def test_history_is_drawn_as_it_happened(show, gantt, history_plan):
    show(history_plan)
    colours = [colour_at(gantt, at(gantt, moment, 0, 0.1)) for moment in (-19, 3, 24)]
    assert colours == [done_colour_of(0), done_colour_of(0), theme.job_colour(1)]
    assert "05:40\nEnd: Mon 2027-01-04 06:08\nActual times. Done." in tip_at(gantt, at(gantt, -10, 0))
    assert "Under way" in tip_at(gantt, at(gantt, 20, 0))
    turn_wheel(gantt, at(gantt, -15, 0), 2)
    assert gantt.view.begin < -15 < gantt.view.end < 10


def test_history_inside_other_history_can_be_seen_and_picked(show, gantt, selection):
    spans = (4, 6), (0, 20)
    jobs = [Job(f"J{start}", (1,), actual=(Actual(start=start, end=end),)) for start, end in spans]
    show(Plan.from_starts(Shop([Machine("M")], jobs, now=20), [(4,), (0,)]))
    assert colour_at(gantt, at(gantt, 5, 0, 0.1)) == done_colour_of(0)
    QTest.mouseClick(gantt.viewport(), LEFT, pos=at(gantt, 5, 0))
    assert selection.job == 0


@pytest.mark.parametrize("by_job", [False, True])
def test_overtime_is_working_time(show, panel, gantt, dated_plan, by_job):
    oven, saw = dated_plan.shop.machines
    show(replace(dated_plan, shop=replace(dated_plan.shop, machines=[oven, replace(saw, overtime=[(480, 800)])])))
    QTest.mouseClick(panel.plan.by_job if by_job else panel.plan.by_machine, LEFT)
    paper = ChartColours.on_screen().paper
    assert [colour_at(gantt, at(gantt, moment, 1)) == paper for moment in (650, 950)] == [True, False]


def test_a_plan_that_is_mostly_past_opens_on_what_is_to_come(show, gantt, history_plan):
    shop = Shop([Machine("M")], [Job("A", (300,))], clock=history_plan.shop.clock, now=3000)
    done = Job("B", (60,), actual=(Actual(start=0, end=60),))
    show(Plan.from_starts(replace(shop, jobs=[*shop.jobs, done]), [(3000,), (0,)]))
    assert 2800 < gantt.view.begin < 3000 < 3300 <= gantt.view.end
    gantt.fit()
    gantt.show_rows(gantt.rows)
    assert gantt.view.begin == 0
