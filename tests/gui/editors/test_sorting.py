"""Sorting, filtering and finding change only the view, and edits reach the rows that are seen."""

from dataclasses import replace
from datetime import datetime
from random import Random

import pytest
from PySide6.QtWidgets import QApplication

from ossp_engine import Clock, Job, Machine, Operation, Plan, Project, Run, Shop
from ossp_engine.model.routing_edits import to_routings
from tests.gui.lists import click_title, keep_only, lines_of, open_filter, search

NAME, SAW, DUE, CUSTOMER = 0, 1, 3, 5
DAY = 1440
SHOP = Shop(
    [Machine("Saw"), Machine("Mill")],
    [
        Job("J10", (100, 1), due=3 * DAY, texts={"Customer": "Acme"}),
        Job("J2", (9, 2), due=2 * DAY + 600, texts={"Customer": "Bolt"}),
        Job("J1", (20, 3), texts={"Customer": "Acme"}),
        Job("J3", (None, 4), due=DAY, texts={"Customer": "Bolt"}),
        Job("J4", (5, 5), due=9 * DAY, texts={"Customer": "Acme"}),
    ],
    clock=Clock(datetime(2027, 1, 4)),
)


@pytest.fixture
def user(planner):
    plan = Plan.from_starts(SHOP, [(0, 100), (100, 109), (109, 129), (None, 1500), (129, 134)])
    planner.window.document.load(Project(SHOP, (Run(solver="auto", weight=0.5, plans=(plan,)),)), "Test")
    planner.window.splitter.setSizes([800, 560])
    QApplication.processEvents()
    return planner


@pytest.fixture
def acme(user):
    """On view are J1, J4 and J10, which are the shop's rows 2, 4 and 0."""
    keep_only(user.grid, CUSTOMER, "Acme")
    click_title(user.grid, NAME)
    return user


def name_list(view):
    return [line[0] for line in lines_of(view)]


def names(view):
    return " ".join(name_list(view))


def sawing(user):
    return {job.name: job.processing[0] for job in user.shop.jobs}


def test_names_dates_and_numbers_sort_by_value_and_the_shop_stays(user):
    grid, orders = user.grid, []
    for column in NAME, DUE, DUE, DUE:
        click_title(grid, column)
        orders.append(names(grid))
    assert orders == ["J1 J2 J3 J4 J10", "J3 J2 J10 J4 J1", "J4 J10 J2 J3 J1", "J10 J2 J1 J3 J4"]
    assert not grid.bar.isVisible()
    click_title(grid, SAW)
    assert names(grid) == orders[-1]
    open_filter(grid, SAW).rising.click()
    assert (names(grid), grid.bar.label.text()) == ("J4 J2 J1 J10 J3", "Sorted by Saw.")
    click_title(grid, CUSTOMER)
    assert names(grid) == "J4 J1 J10 J2 J3"
    assert user.shop is SHOP
    assert not (user.window.isWindowModified() or user.window.results.is_out_of_date)


def test_filters_add_up_take_limits_and_come_off(acme):
    grid = acme.grid
    assert grid.bar.label.text() == "3 of 5 rows, by Customer. Sorted by Job."
    search(grid, SAW, ">= 20")
    assert names(grid) == "J1 J10"
    acme.click(grid.bar.show_all)
    search(grid, DUE, "<= 2027-01-06")
    assert names(grid) == "J2 J3 J10"
    search(grid, DUE, "< 2027-01-06 12:00")
    acme.click(grid.bar.unsort)
    assert names(grid) == "J2 J3"
    acme.load(SHOP)
    assert (len(lines_of(grid)), grid.bar.isVisible()) == (5, False)


def test_an_edited_row_stays_until_the_filter_is_reapplied(acme):
    acme.click_cell(0, NAME)
    acme.type("Z\n")
    acme.click_cell(1, CUSTOMER)
    acme.type("Bolt\n")
    assert names(acme.grid) == "Z J4 J10"
    assert [(job.name, job.texts["Customer"]) for job in acme.shop.jobs[2::2]] == [("Z", "Acme"), ("J4", "Bolt")]
    acme.click(acme.grid.bar.again)
    assert names(acme.grid) == "J10 Z"


def test_filling_copying_pasting_and_clearing_pass_over_hidden_rows(acme):
    acme.click_cell(0, SAW)
    acme.press("Ctrl+Shift+Down", "Ctrl+C")
    assert QApplication.clipboard().text() == "20\n5\n100\n"
    acme.press("Ctrl+D")
    assert sawing(acme) == {"J10": 20, "J2": 9, "J1": 20, "J3": None, "J4": 20}
    acme.click_cell(1, SAW)
    acme.paste("6\n7\n8\n")
    assert list(sawing(acme).values()) == [7, 9, 20, None, 6, 8]
    assert [line[SAW] for line in lines_of(acme.grid)] == ["20", "6", "7", "8"]
    acme.click_cell(2, SAW)
    acme.press("Ctrl+D")
    assert sawing(acme)["J10"] == 6
    click_title(acme.grid, SAW)
    acme.press("Del")
    assert list(sawing(acme).values()) == [None, 9, None, None, None, None]


def test_a_paste_by_name_asks_before_it_changes_a_hidden_row(acme):
    acme.answers += ["Cancel", "Show all rows and paste"]
    acme.click_cell(0, NAME)
    acme.paste("Job\tDue\nJ2\t2027-02-01\n")
    assert acme.shop is SHOP
    acme.paste("Job\tDue\nJ2\t2027-02-01\n")
    assert lines_of(acme.grid)[1][::DUE] == ["J2", "2027-02-01"]


def test_removed_rows_come_back_to_their_places(acme):
    acme.click_cell(0, NAME)
    acme.press("Shift+Down")
    acme.window.commands.actions_in("Jobs")[-1].trigger()
    assert (list(sawing(acme)), names(acme.grid)) == (["J10", "J2", "J3"], "J10")
    acme.press("Ctrl+Z")
    assert names(acme.grid) == "J1 J4 J10"
    acme.press("Alt+Down")
    assert acme.shop is SHOP
    assert "Unsort" in acme.window.editors.current_page.caption.text()
    acme.press("Ctrl+J")
    acme.type("New\n")
    assert names(acme.grid) == "J1 J4 J10 New"


def test_the_selection_is_shared_by_job_and_a_problem_brings_out_its_row(user):
    user.click_cell(1, SAW)
    user.type("-1\n")
    keep_only(user.grid, CUSTOMER, "Acme")
    user.click_cell(1, NAME)
    assert user.window.selection.job == 2
    user.press("F8")
    user.type("3\n")
    assert (sawing(user)["J2"], names(user.grid)) == (3, "J10 J2 J1 J4")


def test_with_no_row_on_view_nothing_is_changed(acme):
    search(acme.grid, NAME, "J4")
    acme.window.commands.actions_in("Jobs")[-1].trigger()
    before = acme.shop
    assert lines_of(acme.grid) == []
    acme.grid.setFocus()
    acme.type("5\n")
    acme.press("Del", "Ctrl+D")
    acme.paste("1\t2\n")
    assert acme.shop is before


def test_operations_are_typed_and_added_under_a_filter(planner):
    planner.load(to_routings(SHOP, range(5)))
    page = planner.open_tab("Routings")
    keep_only(planner.grid, 0, "J2", "J3")
    click_title(planner.grid, 4)
    assert [line[4] for line in lines_of(planner.grid)] == ["2", "4", "9", ""]
    planner.click_cell(3, 0)
    planner.type("J1\t\t\tSaw\t7\n")
    assert planner.shop.jobs[2].operations[-1] == Operation({"Saw": 7})
    planner.click_cell(0, 4)
    page.row_actions[1].trigger()
    planner.type("6\n")
    assert [line[4] for line in lines_of(planner.grid)] == ["2", "6", "4", "9", "7", ""]
    planner.click_cell(2, 0)
    planner.press("Shift+Down")
    page.row_actions[2].trigger()
    assert [len(job.operations or ()) for job in planner.shop.jobs] == [2, 2, 3, 0, 2]


@pytest.mark.parametrize("seed", range(3))
def test_random_edits_change_the_job_that_is_seen_and_no_hidden_one(planner, seed):
    random = Random(seed)
    jobs = [Job(f"K{at}", (random.randint(1, 9), 1), texts={"Customer": "ab"[at % 2]}) for at in range(14)]
    planner.load(replace(SHOP, jobs=jobs))
    keep_only(planner.grid, CUSTOMER, "a")
    open_filter(planner.grid, SAW).falling.click()
    planner.grid.setFocus()
    for step in range(25):
        seen = name_list(planner.grid)
        line = random.randrange(len(seen))
        planner.click_cell(line, SAW)
        if (act := random.choice(["type", "type", "Ctrl+Z", "Ctrl+Y", "Ctrl+J", 2, -1])) == "type":
            planner.type(f"{step + 10}\n")
            assert (sawing(planner)[seen[line]], name_list(planner.grid)) == (step + 10, seen)
        elif isinstance(act, str):
            planner.press(act)
        elif len(seen) > 1:
            planner.window.commands.actions_in("Jobs")[act].trigger()
        assert [job for job in planner.shop.jobs if job.name not in name_list(planner.grid)] == jobs[1::2]


def test_the_job_table_filters_and_picks_the_job_that_is_seen(user):
    user.click((card := user.window.results.plan).as_table)
    table = card.table
    table.setFocus()
    table.setCurrentIndex(table.model().index(0, 3))
    user.press("Ctrl+Shift+L")
    QApplication.activePopupWidget().search.setText("> 0")
    QApplication.activePopupWidget().accept()
    assert [line[:3] for line in lines_of(table)] == [["J3", "Tue 2027-01-05 01:04", "Mon 2027-01-04"]]
    user.click(table.viewport(), table.visualRect(table.model().index(0, 0)).center())
    assert (user.window.selection.job, table.bar.label.text()[:11]) == (3, "1 of 5 rows")
    user.press("Ctrl+F")
    user.type("j2")
    assert names(table) == "J2 J3"


def test_find_goes_through_a_customers_jobs_in_the_table_and_on_the_chart(acme):
    window, bar = acme.window, acme.window.find_bar
    acme.press("Ctrl+3", "Ctrl+F")
    acme.type("bol")
    assert (bar.count.text(), window.results.plan.gantt.found) == ("1 of 2 jobs: J2 (Customer: Bolt)", {1, 3})
    assert (names(acme.grid), acme.grid.current) == ("J1 J2 J4 J10", (1, NAME))
    visited = []
    for key in "Return", "F3", "Shift+Return":
        acme.press(key)
        visited.append(window.selection.job)
    assert (visited, names(acme.grid)) == ([3, 1, 3], "J1 J3 J4 J10")
    acme.type("x")
    assert (bar.count.text(), window.results.plan.gantt.found) == ("No job has this text.", None)
    acme.press("Backspace", "Esc")
    assert (bar.isVisible(), window.results.plan.gantt.found, acme.grid.cells.found) == (False, None, set())
    assert acme.grid.hasFocus()
    assert acme.shop is SHOP
