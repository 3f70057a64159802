from dataclasses import replace
from datetime import datetime, time

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from ossp_engine import Clock, Job, Machine, Plan, Run, Shift, Shop

LEFT = Qt.MouseButton.LeftButton


def click_tab(panel, page):
    bar = panel.details.tabBar()
    QTest.mouseClick(bar, LEFT, pos=bar.tabRect(panel.details.indexOf(page)).center())


def cells(table):
    model = table.model()
    columns = [column for column in range(model.columnCount()) if not table.isColumnHidden(column)]
    titles = [model.headerData(column, Qt.Orientation.Horizontal) for column in columns]
    return [titles, *([model.index(row, column).data() for column in columns] for row in range(model.rowCount()))]


def test_the_charts_of_the_search_give_way_to_the_plan_when_it_ends(panel, front, qapp):
    panel.show_run(front, live=True)
    qapp.processEvents()
    assert all(card.isVisible() for card in panel.cards.values())
    height = panel.plan.height()
    panel.show_run(front)
    qapp.processEvents()
    assert [title for title, card in panel.cards.items() if card.isVisible()] == ["Gantt chart", "Trade-off"]
    assert (panel.details.late_jobs.isVisible(), panel.plan.height() > height) == (True, True)
    click_tab(panel, panel.details.search)
    assert panel.fitness.isVisible() and panel.dispersion.isVisible()


def test_a_tab_and_a_height_that_the_planner_chose_outlast_a_search(show, panel, front, qapp):
    show(front)
    click_tab(panel, panel.details.load)
    handle = panel.splitter.handle(1)
    QTest.mousePress(handle, LEFT, pos=QPoint(20, 2))
    QTest.mouseMove(handle, QPoint(20, -58))
    QTest.mouseRelease(handle, LEFT, pos=QPoint(20, 2))
    height = panel.details.height()
    panel.show_run(front, live=True)
    qapp.processEvents()
    assert panel.fitness.isVisible() and panel.details.height() < height - 30
    show(front)
    assert panel.details.load.isVisible() and panel.details.height() == pytest.approx(height, abs=6)
    panel.splitter.reset()
    assert panel.details.late_jobs.isVisible()


def test_the_late_jobs_are_listed_latest_first(show, panel):
    shop = Shop([Machine("M")], [Job(name, (10,), due=due) for name, due in (("A", 5), ("B", 99), ("C", 10))])
    show(Plan.from_starts(shop, [(0,), (10,), (20,)]))
    assert panel.details.tabText(0) == "Late jobs (2)"
    assert [row[:2] for row in cells(panel.details.late_jobs)] == [["Job", "Late by"], ["C", "20"], ["A", "5"]]
    show(Plan.from_starts(shop, [(10,), (20,), (0,)]))
    assert [row[0] for row in cells(panel.details.late_jobs)[1:]] == ["A"]
    show(Plan.from_starts(replace(shop, jobs=shop.jobs[1:]), [(10,), (0,)]))
    assert panel.details.none_late.isVisible()


def test_the_late_jobs_of_an_earlier_plan_cannot_be_selected(show, panel, qtbot):
    shop = Shop([Machine("M")], [Job(name, (10,), due=25) for name in "ABC"])
    show(Plan.from_starts(shop, [(0,), (10,), (20,)]))
    show(Plan.from_starts(replace(shop, jobs=shop.jobs[:1]), [(0,)]))
    with qtbot.waitActive(panel):
        panel.activateWindow()
    panel.show_details(panel.details.late, panel.details.late_jobs)
    assert panel.plan.gantt.choice.job is None


def test_the_neighbours_of_a_plan_say_what_they_trade(show, panel):
    jobs = [Job("A", (10,), due=0), Job("B", (10,), due=50), Job("C", (10,), due=20, weight=5)]
    shop = Shop([Machine("M")], jobs, clock=Clock(datetime(2027, 1, 4, 6)))
    starts = (0, 10, 20), (0, 30, 10), (0, 40, 10)
    plans = [Plan.from_starts(shop, [(start,) for start in row]) for row in starts]
    plans[2] = replace(plans[2], tardiness=4)
    show(Run(solver="auto", weight=None, plans=plans))
    sooner, longer = panel.neighbours.sooner, panel.neighbours.longer
    assert sooner.text() == "◀ 10 min sooner, 1 more job late"
    assert longer.text() == "10 min longer, 6 min less lateness ▶"
    QTest.mouseClick(sooner, LEFT)
    assert (sooner.isVisible(), longer.text()) == (False, "10 min longer, 1 fewer job late ▶")


def test_load_is_by_work_centre_and_open_day(show, panel):
    """From Friday noon. Lathe 1 is 60 short of changing over when the day ends, and does the rest on Monday."""
    machines = [
        Machine("Lathe 1", group="Turning", changeover=90),
        Machine("<b>Saw"),
        Machine("Lathe 2", group="Turning"),
    ]
    jobs = [Job("A", (180, None, None), family="steel"), Job("B", (120, 240, None), family="brass")]
    shifts = [Shift(("mon", "fri"), time(8), time(16))]
    shop = Shop(machines, jobs, clock=Clock(datetime(2027, 1, 8, 12)), shifts=shifts)
    show(Plan.from_starts(shop, [(0, None, None), (4110, 0, None)]))
    click_tab(panel, panel.details.load)
    chart = panel.details.load
    assert cells(chart.table) == [
        [
            "Work centre",
            "Whole plan",
            "Fri 8 Jan",
            "Mon 11 Jan",
            "Work (min)",
            "Changeover (min)",
            "Idle (min)",
            "Open (min)",
        ],
        ["Turning", "27%", "50%", "16%", "300", "90", "1,050", "1,440"],
        ["<b>Saw  ▲", "33%", "100%", "0%", "240", "0", "480", "720"],
    ]
    assert "Changeover: 60 min" in chart.table.model().index(0, 2).data(Qt.ItemDataRole.ToolTipRole)
    chart.by_machine.click()
    assert [row[:2] for row in cells(chart.table)[1:]] == [["Lathe 1  ▲", "54%"], ["Lathe 2", "0%"], ["<b>Saw", "33%"]]


def test_load_without_dates_goes_by_round_periods(show, panel, plan):
    show(plan)
    click_tab(panel, panel.details.load)
    titles, lathe, _ = cells(panel.details.load.table)
    assert titles[2:] == ["0 to 20", "20 to 40", "40 to 60", "60 to 75", "Work", "Idle", "Open"]
    assert lathe[2:] == ["100%", "62%", "100%", "100%", "57.5", "7.5", "65"]


def test_a_hidden_explanation_keeps_no_link_into_an_earlier_plan(show, panel, plan, selection):
    show(plan)
    panel.explain_job()
    assert panel.details.job.links.count()
    click_tab(panel, panel.details.late)
    selection.select(None, None)
    show(Plan.from_starts(Shop([Machine("M")], [Job("A", (1,))]), [(0,)]))
    panel.details.job.links.setCurrentRow(0)
    assert panel.plan.gantt.choice.job is None
