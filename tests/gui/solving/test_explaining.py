from dataclasses import replace
from datetime import datetime

import pytest

from ossp_engine import Clock, Job, Machine, Plan, Project, Run, Shop, solve
from tests.strategies import busy_shop


@pytest.fixture
def why(planner):
    machines = [Machine("Lathe"), Machine("Mill", stops=[(35, 60)])]
    jobs = [Job("<b>A", (10, None), due=99), Job("B", (20, 30), due=49)]
    shop = Shop(machines, jobs, transfer=((0, 2), (0, 0)), clock=Clock(datetime(2027, 1, 4, 6)))
    plan = Plan.from_starts(shop, [[0, None], [10, 60]])
    planner.window.document.load(Project(shop, [Run(solver="auto", weight=0.5, plans=(plan,))]), "Test")
    planner.window.selection.select(None, None)
    return planner.window.results.details


def test_the_latest_job_is_explained_and_its_chain_can_be_followed(planner, why):
    gantt, links = planner.window.results.plan.gantt, why.job.links
    planner.press("F7")
    assert why.job.headline.text() == "B is late by 41 min"
    assert "even with the shop to itself" in why.job.details.text()
    assert [part.figure for part in why.job.bar.parts] == ["50 min", "2 min", "10 min", "28 min"]
    assert "waits 28 min for a stop" in links.item(0).text()
    assert links.item(1).text() == "2. B on Lathe starts at Mon 2027-01-04 06:10, once <b>A has left the machine."
    assert gantt.chain == [2, 1, 0]  # B on the mill, B on the lathe, A on the lathe
    planner.qtbot.waitUntil(lambda: links.visualItemRect(links.item(2)).isValid())
    planner.click(links.viewport(), links.visualItemRect(links.item(2)).center())
    assert (gantt.choice.job, gantt.choice.machine, planner.window.selection.job) == (0, 0, 1)
    planner.press("Return")
    assert why.job.headline.text() == "<b>A is on time"
    planner.click(why.tabBar(), why.tabBar().tabRect(0).center())
    assert not why.job.isVisible()
    assert not gantt.chain


def test_the_job_table_leads_to_the_explanation(planner, why):
    card = planner.window.results.plan
    planner.click(card.as_table)
    planner.click(card.table.viewport(), card.table.visualRect(card.table.results.index(0, 0)).center())
    planner.press("Return")
    assert why.job.isVisible()
    assert why.job.headline.text() == "<b>A is on time"


def test_keep_improving_goes_on_from_the_run_whatever_the_toolbar_says(planner):
    window = planner.window
    assert not window.solving.improve.isEnabled()
    first = solve(busy_shop(12, 5), weight=0.25, iterations=50_000)
    window.document.load(Project(first.shop, [first]), "Test")
    options = window.solving.options
    options.method_box.setCurrentIndex(options.method_box.findData("ga"))
    options.time_box.setValue(0.1)
    planner.press("Shift+F5")
    planner.wait_for_run()
    _, second = window.document.runs
    assert (second.solver, second.weight) == ("auto", 0.25)
    assert second.plan.objective(0.25) <= first.plan.objective(0.25)
    assert second.bound >= first.bound
    window.document.replace_run(1, replace(second, status="optimal"))
    assert not window.solving.improve.isEnabled()


def test_picking_a_method_prepares_it(planner, monkeypatch):
    prepared, options = [], planner.window.solving.options
    monkeypatch.setattr(
        "ossp_gui.solving.commands.prepare", lambda name, stop, shop=None: prepared.append((name, shop))
    )
    options.method_box.setFocus()
    planner.press("Down")
    planner.qtbot.waitUntil(lambda: prepared == [("exact", planner.shop), ("auto", None)])


def test_a_job_due_on_arrival_is_wanted_as_soon_as_possible_and_counted_from_then(planner, why):
    shop = Shop([Machine("M")], [Job("Rush", (90,), release=600, due=600)], clock=planner.window.document.shop.clock)
    run = Run(solver="auto", weight=0.5, plans=(Plan.from_starts(shop, [[600]]),))
    planner.window.document.load(Project(shop, [run]), "Test")
    planner.window.selection.select(None, None)
    planner.press("F7")
    assert why.job.headline.text() == "Rush is wanted as soon as possible"
    assert "From its release at Mon 2027-01-04 16:00" in why.job.details.text()
    assert [part.figure for part in why.job.bar.parts] == ["90 min"]
