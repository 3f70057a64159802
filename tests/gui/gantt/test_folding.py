import random
from dataclasses import replace
from datetime import datetime, time, timedelta
from itertools import groupby, pairwise

import pytest
from PySide6.QtCore import QPoint, QRectF, Qt
from PySide6.QtGui import QFontMetrics
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from ossp_engine import Actual, Clock, Job, Machine, Plan, Run, Shift, Shop, check
from ossp_engine.model.clock import DAYS
from ossp_gui.charts.plan_card import PlanCard
from ossp_gui.comparing.dialog import CompareDialog
from ossp_gui.gantt.axis import axis_of
from ossp_gui.gantt.bar_labels import BarLabels
from ossp_gui.gantt.timeline import Timeline
from ossp_gui.gantt.viewport import Viewport
from ossp_gui.widgets import theme
from tests.gui.gantt.test_gantt import colour_at, tip_at, turn_wheel
from tests.gui.plan_chart import LEFT, SHIFT, PlanChart

DAY = 1440
THURSDAY = Clock(datetime(2027, 1, 7, 6))
EARLY = Shift(DAYS[:5], time(6), time(14))
FRIDAY, MONDAY, TUESDAY = DAY, 4 * DAY, 5 * DAY


def is_open(shop, machine, minute):
    date = shop.clock.start + timedelta(minutes=minute)
    today, yesterday, hour = DAYS[date.weekday()], DAYS[date.weekday() - 1], date.time()
    on_shift = any(
        today in shift.days and shift.begin <= hour < shift.end
        if shift.begin < shift.end
        else (today in shift.days and hour >= shift.begin) or (yesterday in shift.days and hour < shift.end)
        for shift in machine.shifts or shop.shifts
    )
    has_overtime = any(begin <= minute < end for begin, end in machine.overtime)
    return (on_shift or has_overtime) and not any(begin <= minute < end for begin, end in machine.stops)


def counted_axis(shop):
    """The position of every fifth minute, by walking through them with a calendar on the wall."""
    positions, at = {}, 0
    minutes = range(-7 * DAY, 28 * DAY, 5)
    for is_closed, run in groupby(minutes, lambda minute: not any(is_open(shop, m, minute) for m in shop.machines)):
        run = list(run)
        length = 5 * len(run)
        kept = length if not is_closed or length < 120 else 30 if length > DAY else 15
        positions |= {minute: at + kept * step / len(run) for step, minute in enumerate(run)}
        at += kept
    return {minute: position - positions[0] for minute, position in positions.items()}


def week_plan(**changes):
    """The saw has A on Thursday and B on Monday. The oven's C pauses from Friday 13:00 over the weekend."""
    jobs = [Job("A", (120, None)), Job("B", (120, None), due=2 * DAY + 600), Job("C", (None, 180))]
    jobs.append(Job("D", (None, 60)))
    shop = Shop([Machine("Saw"), Machine("Oven", resumable=True)], jobs, clock=THURSDAY, shifts=[EARLY])
    starts = [(120, None), (MONDAY + 240, None), (None, FRIDAY + 420), (None, TUESDAY + 420)]
    return Plan.from_starts(replace(shop, **changes), starts)


def run_of(plan):
    return Run(solver="auto", weight=0.5, plans=(plan,))


class FoldedChart(PlanChart):
    """Aims the mouse with the counted axis, on which Thursday 06:00 and Tuesday 14:00 give the scale."""

    def __init__(self, planner, plan):
        super().__init__(planner, run_of(plan))
        self.axis = counted_axis(plan.shop)

    def at(self, moment, row=0):
        view, last = self.gantt.view, TUESDAY + 480
        x = view.x(0) + (view.x(last) - view.x(0)) * self.axis[5 * round(moment / 5)] / self.axis[last]
        return QPoint(round(x), super().at(0, row).y())


@pytest.fixture
def chart(planner):
    return FoldedChart(planner, week_plan())


@pytest.mark.parametrize("seed", range(12))
def test_the_axis_agrees_with_counting_minutes(seed):
    rng = random.Random(seed)

    def shifts():
        begin = rng.randrange(24)
        hours = (begin, begin + 4), (begin + 5, begin + rng.randint(6, 12))
        days = rng.sample(DAYS, rng.randint(2, 6))
        return [Shift(days, time(opens % 24), time(closes % 24)) for opens, closes in hours]

    def span(longest):
        return (begin := 30 * rng.randrange(400)), begin + 30 * rng.randint(1, longest)

    holiday = span(100)
    machines = [
        Machine(name, shifts=shifts() if rng.random() < 0.4 else (), stops=[holiday, span(9)], overtime=[span(12)])
        for name in "XYZ"
    ]
    shop = Shop(machines, [Job("A", (5, None, None))], clock=THURSDAY, shifts=shifts())
    folding = Timeline(Plan.from_starts(shop, [(14 * DAY, None, None)])).folding
    axis, minutes = counted_axis(shop), range(0, 14 * DAY, 35)
    positions = [folding.position(minute) for minute in minutes]
    assert [at - positions[0] for at in positions] == pytest.approx([axis[minute] for minute in minutes])
    assert list(map(folding.time, positions)) == pytest.approx(list(minutes), abs=1e-6)


def test_nothing_is_folded_without_shifts_or_while_one_machine_never_closes(plan):
    stopped = [Machine(name, stops=[(600, 1400)]) for name in ("Saw", "Oven")]
    assert Timeline(week_plan()).folding
    assert not Timeline(plan).folding
    assert not Timeline(week_plan(shifts=(), machines=stopped)).folding
    assert not Timeline(week_plan(shifts=(), machines=[Machine("Saw", shifts=[EARLY]), Machine("Oven")])).folding


@pytest.mark.parametrize(
    ("may_pause", "ran", "folds"),
    [
        (False, (700, 800), [[480, 700], [800, DAY]]),
        (True, (400, 600), [[600, DAY]]),
        (False, (400, DAY + 60), [[480, DAY]]),
        (True, (400, DAY + 60), [[480, DAY]]),
    ],
)
def test_history_in_closed_time_stays_on_view(may_pause, ran, folds):
    job = Job("A", (60,), actual=(Actual(start=ran[0], end=ran[1]),))
    shop = Shop([Machine("M", resumable=may_pause)], [job], clock=THURSDAY, shifts=[EARLY], now=2 * DAY)
    assert Timeline(Plan.from_starts(shop, [ran[:1]])).folding.within(0, DAY).tolist() == folds


def test_bars_tooltips_and_clicks_follow_the_folds(chart):
    gantt = chart.gantt
    for job, row, moment in (0, 0, 130), (1, 0, MONDAY + 350), (2, 1, FRIDAY + 430), (2, 1, MONDAY + 110):
        point = QPoint(chart.at(moment).x(), round(gantt.view.bar_top(row)) + 2)
        assert colour_at(gantt, point) == theme.job_colour(job)
    assert tip_at(gantt, chart.at(MONDAY + 60, 1)).startswith("C on Oven\nStart: Fri 2027-01-08 13:00")
    weekend = "Closed for 2 d 16 h, folded away\nFrom: Fri 2027-01-08 14:00\nUntil: Mon 2027-01-11 06:00"
    assert tip_at(gantt, chart.at(3 * DAY)) == weekend
    assert tip_at(gantt, chart.at(2 * DAY + 600, -1)) == "Due\nB: Sat 2027-01-09 16:00 (late)"
    chart.select(MONDAY + 300)
    assert chart.window.selection.job == 1


@pytest.mark.parametrize(
    ("grabbed", "dropped", "start"),
    [
        (180, FRIDAY + 240, FRIDAY + 180),
        (180, MONDAY + 120, MONDAY + 60),
        (130, 3 * DAY, MONDAY),  # into the weekend's fold
        (180, 450, 360),  # it would run into the night
        (230, FRIDAY + 100, FRIDAY),  # the mouse is past the fold, and the bar's start is in it
    ],
)
def test_a_bar_is_dragged_across_folds(chart, grabbed, dropped, start):
    chart.drag(grabbed, dropped)
    plan = chart.document.run.plan
    assert plan.start[0][0] == start
    assert not check(plan)


def test_a_paused_bar_is_dragged_by_its_part_after_the_fold(chart):
    chart.drag(MONDAY + 60, MONDAY + 30, row=1)
    assert chart.document.run.plan.start[2][1] == FRIDAY + 390


def test_a_stop_that_is_drawn_into_a_fold_ends_at_its_edge(chart):
    chart.drag(300, FRIDAY + 1000, keys=SHIFT)
    assert chart.document.shop.machines[0].stops == ((300, FRIDAY + 480),)


def test_now_is_dragged_across_a_fold(chart):
    chart.hold(0, MONDAY + 180, row=-1)
    assert chart.gantt.preview.caption.startswith("Now Mon 2027-01-11 09:00")
    chart.planner.press("Esc")
    chart.drop()


def test_keys_move_a_bar_over_the_night(chart, planner):
    chart.select(180)
    planner.press("Ctrl+Right", "Ctrl+Right")
    assert chart.document.run.plan.start[0][0] == FRIDAY


def test_a_large_plan_makes_room_when_the_mouse_rests_or_drops(chart, monkeypatch, qtbot):
    monkeypatch.setattr("ossp_gui.replanning.dragging._MOST_BARS_FITTED_AT_ONCE", 0)
    chart.hold(180, FRIDAY + 240)
    assert (chart.gantt.preview.begin, chart.gantt.preview.moves) == (FRIDAY + 180, None)
    qtbot.waitUntil(lambda: chart.gantt.preview.moves is not None)
    QTest.mouseMove(chart.gantt.viewport(), chart.at(MONDAY + 120))
    chart.drop()
    assert chart.document.run.plan.start[0][0] == MONDAY + 60


def test_zooming_and_panning_keep_the_scale_across_folds(chart):
    gantt, point = chart.gantt, chart.at(FRIDAY + 300)
    turn_wheel(gantt, point, 4)
    before = gantt.view
    assert before.x(FRIDAY + 300) == pytest.approx(point.x(), abs=3)
    gantt.pan(400)
    assert gantt.view.end > MONDAY
    assert gantt.view.x(MONDAY + 60) == pytest.approx(before.x(MONDAY + 60) - 400)
    assert gantt.view.scale == pytest.approx(before.scale)


def test_the_switch_unfolds_and_is_remembered(chart, planner, qtbot):
    card, gantt = chart.window.results.plan, chart.gantt
    planner.click(card.time_buttons[card.fold])
    assert gantt.view.width(480, DAY) == pytest.approx(2 * gantt.view.width(0, 480))
    qtbot.addWidget(later := PlanCard())
    assert not later.fold.isChecked()
    assert not later.gantt.is_folded
    planner.press("Ctrl+Shift+H")
    assert gantt.view.width(480, DAY) == pytest.approx(gantt.view.width(0, 15))


@pytest.mark.parametrize(
    ("now", "today", "week"),
    [
        (FRIDAY + 60, (FRIDAY - 360, 2 * DAY - 360), (0, MONDAY - 360)),
        (FRIDAY + 900, (FRIDAY - 360, 2 * DAY - 360), (0, MONDAY - 360)),
        (2 * DAY, (MONDAY - 360, TUESDAY - 360), (MONDAY - 360, 1.02 * (TUESDAY + 480))),
        (14 * DAY, (14 * DAY - 360, 15 * DAY - 360), (11 * DAY - 360, 18 * DAY - 360)),
    ],
)
def test_today_this_week_and_all(show, panel, now, today, week):
    card, said = panel.plan, []
    card.reported.connect(said.append)
    show(week_plan(now=now))
    for action, span in (card.today, today), (card.week, week):
        QTest.mouseClick(card.time_buttons[action], LEFT)
        assert (card.gantt.view.begin, card.gantt.view.end) == pytest.approx(span)
    assert said[:1] == ["The shop is closed on Sat 9 Jan. The chart shows Mon 11 Jan."] * (now == 2 * DAY)
    QTest.mouseClick(card.zoom_buttons[-1], LEFT)
    assert not card.gantt.is_zoomed


def test_the_keys_for_days_work_from_the_tables_and_need_dates(chart, planner, plan):
    card, ends = chart.window.results.plan, []
    for key in "Ctrl+Shift+T", "Ctrl+Shift+W", "Ctrl+0":
        planner.press(key)
        ends.append(chart.gantt.view.end)
    assert ends == pytest.approx([DAY - 360, MONDAY - 360, 1.02 * (TUESDAY + 480)])
    PlanChart(planner, run_of(plan))
    planner.press("Ctrl+Shift+T")
    assert not chart.gantt.is_zoomed
    assert not any(button.isVisible() for button in card.time_buttons.values())


@pytest.mark.parametrize("shift", [EARLY, Shift(DAYS[:5], time(22), time(6))])
@pytest.mark.parametrize("days", [0.01, 0.4, 2, 9, 25, 60, 700])
def test_axis_labels_are_true_and_never_touch(qapp, shift, days):
    shop = Shop([Machine("M")], [Job("A", (5,))], clock=THURSDAY, shifts=[shift])
    timeline, metrics = Timeline(Plan.from_starts(shop, [(days * DAY,)])), QFontMetrics(qapp.font())
    opens = 60 * (shift.begin.hour - 6)
    view = Viewport(QRectF(60, 0, 900, 300), opens, opens + days * DAY, 20, 0, timeline.folding)
    labels = axis_of(view, THURSDAY, metrics, QRectF(0, 0, 967, 340)).labels
    assert len(labels) > 1
    for line in 0, 1:
        spans = sorted((at, at + metrics.horizontalAdvance(text)) for text, at, own in labels if own == line)
        assert all(one[1] <= other[0] for one, other in pairwise(spans))
    for text, left, line in labels:
        if line and text[:3].lower() in DAYS:
            date = THURSDAY.date_at(view.time_at(left + metrics.horizontalAdvance(text) / 2))
            assert text.split()[:2] in ([f"{date:%a}"], [f"{date:%a}", str(date.day)])


def test_compared_charts_fold_only_what_is_closed_in_both(qtbot):
    first = week_plan()
    machines = [Machine("Saw", overtime=[(48 + 6, 48 + 12)]), Machine("Oven")]
    in_hours = Shop(machines, [Job("A", (2, None))], clock=Clock(datetime(2027, 1, 7), "hour"), shifts=[EARLY])
    runs = run_of(first), run_of(Plan.from_starts(in_hours, [(48 + 6, None)]))
    qtbot.addWidget(dialog := CompareDialog(None, runs, ["1", "2"], (0, 1)))
    dialog.show()
    QApplication.processEvents()
    left, right = dialog.gantts.charts
    left.zoom(1.3)
    for minute in 300, FRIDAY + 700, 2 * DAY + 100, MONDAY + 30:
        shares = [
            (view.x(at) - view.plot.left()) / view.plot.width()
            for view, at in ((left.view, minute), (right.view, 6 + minute / 60))
        ]
        assert shares[0] == pytest.approx(shares[1])
    assert left.view.width(2 * DAY, 2 * DAY + 360) == pytest.approx(left.view.width(0, 360))
    assert left.view.width(480, DAY) == pytest.approx(left.view.width(0, 15))


def test_a_narrow_bar_shows_the_number_that_only_its_name_has(qapp):
    metrics = QFontMetrics(qapp.font())
    labels, room = BarLabels(["WO-12", "A-13", "B-13"], metrics, 0), metrics.horizontalAdvance("00")
    assert [labels.fitting_or_number(index, room) for index in range(3)] == ["12", "", ""]


def test_scrolling_rows_are_whole_and_as_high_as_their_labels(show, panel):
    machines = [Machine(f"M{index}") for index in range(80)]
    show(Plan.from_starts(Shop(machines, [Job("A", (1,) * 80)]), [range(80)]))
    gantt = panel.plan.gantt
    assert gantt.view.bar_height >= QFontMetrics(theme.scaled_font(gantt.font())).height() - 1
    assert (rows := gantt.view.plot.height() / gantt.view.row_height) == pytest.approx(round(rows))
    QTest.keyClick(gantt, Qt.Key.Key_PageDown)
    assert gantt.view.row_top(round(rows)) == pytest.approx(gantt.view.plot.top())
