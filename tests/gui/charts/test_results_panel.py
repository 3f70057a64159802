from dataclasses import replace
from xml.etree import ElementTree

import pytest
from PySide6.QtCore import QLocale, QPoint, Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QMenu

from ossp_engine import InputError, Job, Machine, Plan, Run, Shop
from ossp_gui.charts.results_panel import RedrawThrottle
from ossp_gui.charts.search_plots import score_range

LEFT = Qt.MouseButton.LeftButton


def figures(panel):
    return [value.text() for value in panel.figures.values if value.isVisible()]


def click_point(panel, makespan, tardiness):
    panel.grab()
    QTest.mouseClick(panel.trade_off.canvas.viewport(), LEFT, pos=panel.trade_off.position_of(makespan, tardiness))


@pytest.fixture
def chosen(panel):
    indices = []
    panel.plan_chosen.connect(indices.append)
    return indices


@pytest.mark.parametrize(
    ("known", "verdict"),
    [({}, "Best found"), ({"bound": 44}, "At most 2.3%"), ({"bound": 45, "status": "optimal"}, "Proven best")],
)
def test_key_figures_never_claim_more_than_is_known(show, panel, plan, known, verdict):
    show(Run(solver="auto", weight=0.5, plans=(plan,), **known))
    assert figures(panel) == ["75", "1 of 3", "15", verdict]


def test_a_shop_with_a_clock_has_dates(show, panel, dated_plan):
    show(dated_plan)
    assert figures(panel)[:3:2] == ["Tue 2027-01-05 09:00", "1,020 min"]


def test_the_stage_shows_until_there_is_a_plan(panel, front):
    panel.set_stage("Preparing")
    panel.show_run(replace(front, plans=()), live=True)
    assert panel.empty.isVisible()
    assert panel.empty.text.text() == "Preparing"
    panel.show_run(front, live=True)
    assert panel.plan.isVisible()
    panel.show_run(None)
    assert panel.empty.heading.text() == "No plan yet"


def test_clicks_and_keys_pick_a_plan(show, panel, front, chosen):
    show(front)
    assert figures(panel)[::3] == ["85", "Plan 3 of 5"]
    click_point(panel, 110, 10)
    assert figures(panel)[0] == "110"
    for key in Qt.Key.Key_Right, Qt.Key.Key_Right, Qt.Key.Key_Home:
        QTest.keyClick(panel.trade_off, key)
    assert chosen == [3, 4, 0]
    assert "best at equal weights" in panel.trade_off.tip_at(panel.trade_off.position_of(85, 20))


def test_zoom_and_pick_outlast_snapshots_and_the_pick_is_announced_at_the_end(panel, front, chosen, qtbot):
    panel.show_run(front, live=True)
    click_point(panel, 110, 10)
    QTest.keyClick(panel.plan.gantt, Qt.Key.Key_Plus)
    zoomed = panel.plan.gantt.view
    better = replace(front, plans=(front.plans[0], front.plans[2], replace(front.plans[3], makespan=105)))
    panel.show_run(better, live=True)
    qtbot.waitUntil(lambda: figures(panel)[0] == "105")
    assert chosen == []
    panel.show_run(better)
    qtbot.waitUntil(lambda: chosen == [2])
    assert (panel.plan.gantt.view.begin, panel.plan.gantt.view.end) == (zoomed.begin, zoomed.end)


def test_a_pick_does_not_pass_to_another_run(panel, front, chosen, qapp):
    panel.show_run(front, live=True)
    click_point(panel, 110, 10)
    panel.show_run(replace(front, trace=front.trace[1:]))
    qapp.processEvents()
    assert (figures(panel)[0], chosen) == ("85", [])


def test_drawing_waits_in_step_with_its_cost(monkeypatch):
    clocks = {"monotonic": 0.0, "thread_time": 0.0}
    for name in clocks:
        monkeypatch.setattr(f"time.{name}", lambda name=name: clocks[name])
    pacer = RedrawThrottle()
    clocks.update(monotonic=0.3, thread_time=0.04)
    assert not pacer.is_due()
    clocks.update(monotonic=0.55)
    assert pacer.is_due()
    clocks.update(monotonic=0.7, thread_time=0.3)
    assert pacer.is_due()
    clocks.update(monotonic=5)
    pacer.mark_drawing()
    clocks.update(monotonic=7, thread_time=0.6)
    assert not pacer.is_due()


def test_an_old_plan_stays_on_view_and_is_selected_by_name(show, panel, plan, selection):
    show(plan)
    panel.set_shop(replace(plan.shop, jobs=plan.shop.jobs[1:]))
    assert panel.figures.status.text().startswith("Out of date")
    selection.select(0, 1)
    assert (panel.plan.gantt.choice.job, panel.plan.gantt.choice.machine) == (1, 1)
    QTest.keyClick(panel.plan.gantt, Qt.Key.Key_Right)
    assert (panel.plan.gantt.choice.job, selection.job) == (0, None)
    panel.set_shop(replace(plan.shop))
    assert not panel.is_out_of_date


def test_the_table_sorts_selects_and_copies(show, panel, plan, selection):
    show(plan)
    QTest.mouseClick(panel.plan.as_table, LEFT)
    table, header = panel.plan.table, panel.plan.table.horizontalHeader()
    orders = []
    for column in 1, 0:
        QTest.mouseClick(header.viewport(), LEFT, pos=QPoint(header.sectionViewportPosition(column) + 15, 5))
        orders.append([table.model().index(row, 0).data() for row in range(3)])
    assert orders == [["=<b>x", "J10", "J2"], ["=<b>x", "J2", "J10"]]
    QTest.mouseClick(table.viewport(), LEFT, pos=table.visualRect(table.model().index(1, 2)).center())
    assert selection.job == 1
    usual = QLocale()
    QLocale.setDefault(QLocale("de_DE"))
    for key in Qt.Key.Key_A, Qt.Key.Key_C:
        QTest.keyClick(table, key, Qt.KeyboardModifier.ControlModifier)
    QLocale.setDefault(usual)
    assert [line.split("\t") for line in QApplication.clipboard().text().splitlines()] == [
        ["Job", "Finish", "Due", "Late by", "Start", "Work", "Transfer", "Waiting", "Route"],
        ["'=<b>x", "32,5", "", "", "20", "12,5", "0", "20", "Lathe"],
        ["J2", "75", "60", "15", "0", "40", "3", "32", "Mill → Lathe"],
        ["J10", "55", "70", "", "0", "50", "5", "0", "Lathe → Mill"],
    ]


def test_the_score_axis_leaves_out_the_first_plans_but_not_the_bound(front):
    low, high = score_range(front)
    assert low < 45
    assert 80 < high < 150


def test_all_charts_fit_a_small_window_and_any_can_be_enlarged(show, panel, front, qapp):
    show(front)
    panel.details.choose(panel.details.search)
    panel.resize(520, 400)
    for card in panel.cards.values():
        qapp.processEvents()
        assert panel.size().toTuple() == (520, 400)
        assert all(other.isVisible() for other in panel.cards.values())
        QTest.mouseClick(card.enlarge_button, LEFT)
        qapp.processEvents()
        assert [other for other in panel.cards.values() if other.isVisible()] == [card]
        assert card.width() > 500
        QTest.mouseClick(card.enlarge_button, LEFT)


def test_a_plan_without_operations_is_shown(show, panel):
    show(Plan.from_starts(Shop([Machine("M")], [Job("A", (0,), due=3)]), [(None,)]))
    for view in panel.plan.by_job, panel.plan.as_table:
        QTest.mouseClick(view, LEFT)
        panel.grab()
    assert figures(panel)[:3] == ["0", "0 of 1", "0"]


@pytest.mark.parametrize(
    ("title", "text"),
    [("Gantt chart", "=<b>x"), ("Trade-off", "Lateness"), ("Fitness", "None below"), ("Dispersion", "Spread")],
)
def test_every_chart_is_saved_as_a_picture(show, panel, front, tmp_path, title, text):
    show(front)
    for name in "chart.png", "chart.svg":
        panel.save_chart(title, tmp_path / name)
    assert text in "".join(ElementTree.parse(tmp_path / "chart.svg").getroot().itertext())
    image = QImage(str(tmp_path / "chart.png")).scaledToWidth(200)
    assert len({image.pixel(x, y) for x in range(200) for y in range(image.height())}) > 3


@pytest.mark.parametrize(("name", "cause"), [("chart.gif", r"\.png or \.svg"), ("no/chart.png", "Cannot be written")])
def test_a_picture_that_cannot_be_saved_says_why(show, panel, front, tmp_path, name, cause):
    show(front)
    with pytest.raises(InputError, match=cause):
        panel.save_chart("Fitness", tmp_path / name)


def test_the_file_menu_saves_a_chart_once_there_is_a_plan(planner, front, tmp_path, monkeypatch):
    file_menu = planner.window.commands.menus["File"]
    menu = next(item for item in planner.window.findChildren(QMenu) if "chart" in item.title())
    assert menu.menuAction() in file_menu.actions()
    file_menu.aboutToShow.emit()
    assert not menu.isEnabled()
    planner.window.results.show_run(front)
    file_menu.aboutToShow.emit()
    assert menu.isEnabled()

    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "week"), "PNG picture (*.png)"))
    menu.actions()[0].trigger()
    assert not QImage(str(tmp_path / "week.png")).isNull()
