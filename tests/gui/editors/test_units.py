"""A duration keeps its meaning in whatever order it is entered and the unit is chosen."""

from dataclasses import replace
from datetime import datetime

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from ossp_engine import Clock, InputError, Job, Machine, Shop, read
from ossp_engine.files.source import Source
from ossp_engine.model.calendar_edits import set_first_clock
from ossp_engine.model.edits import blank_shop
from ossp_engine.replanning.catching_up import catch_up
from ossp_gui.editors.cell_kinds import BEGINNING, FACTOR, NUMBER
from ossp_gui.editors.clock import ClockDialog, NowDialog
from ossp_gui.editors.stop_dialogs import HolidayDialog, OvertimeDialog, StopDialog
from ossp_gui.replanning.job_fields import JobFields
from tests.gui.lists import lines_of

HOURS = Clock(datetime(2027, 1, 4, 6), "hour")
OF_HOURS = Shop([Machine("Saw")], [Job("A", (2,), pinned=(0.334,))], clock=HOURS)


def choosing_hours(form):
    QTest.keyClicks(form.unit, "h")
    QTest.keyClick(form, Qt.Key.Key_Return)


def use_dates(planner, act):
    planner.in_dialog(planner.open_tab("Calendar").clock_bar.clock_button.click, act)


@pytest.mark.parametrize("text", ["1:30", "1:30:00", "1.5h", "1,5 H", "90 min", "90m", "1h30", "1 h 30 min", "5400s"])
def test_a_time_with_its_unit_is_read_in_the_shops(text):
    shops = [replace(OF_HOURS, clock=clock) for clock in (None, HOURS, replace(HOURS, unit="second"))]
    assert [NUMBER.parse(text, shop, ".") for shop in shops] == [90, 1.5, 5400]


@pytest.mark.parametrize(("kind", "text"), [(NUMBER, "2d"), (NUMBER, "2 kg"), (FACTOR, "2h"), (BEGINNING, "14h")])
def test_a_time_in_doubt_is_refused(kind, text):
    with pytest.raises(InputError, match=text):
        kind.parse(text, OF_HOURS, ".")


@pytest.mark.parametrize("text", ["1:30", "1.5h"])
def test_a_time_typed_before_choosing_hours_is_converted(planner, text):
    planner.click_cell(0, 1)
    planner.type(f"{text}\n")
    assert planner.window.statusBar().currentMessage().startswith(f"{text} is 90 minutes.")
    use_dates(planner, choosing_hours)
    assert (planner.shop.jobs[0].processing[0], planner.shop.jobs[0].due, planner.shop.clock.unit) == (
        1.5,
        0.15,
        "hour",
    )


@pytest.mark.parametrize(("answer", "time"), [("h", 3), ("m", 0.05)])
def test_bare_numbers_are_not_given_a_unit_unasked(planner, answer, time):
    def act(form):
        choosing_hours(form)
        assert form.isVisible()
        assert "Choose the unit" in form.outcome.text()
        QTest.keyClicks(form.unit_so_far, answer)
        QTest.keyClick(form, Qt.Key.Key_Return)

    use_dates(planner, act)
    assert planner.shop.jobs[0].processing[0] == time


def test_a_date_that_brings_hours_converts_the_rest_of_its_row(planner):
    planner.click_cell(0, 1)
    planner.type("1:30\n")
    planner.click_cell(0, 2)
    planner.in_dialog(lambda: planner.paste("0:30\t2027-01-08\n"), choosing_hours)
    assert lines_of(planner.grid)[0][:4] == ["A", "1.5", "0.5", "2027-01-08"]


def test_a_pasted_table_of_hours_joins_typed_minutes(planner):
    planner.click_cell(0, 1)
    planner.type("1:30\n")
    planner.answers += ["Add to the shop"]
    planner.paste("Job\tMachine\tTime (h)\nX\tLathe\t1.5\nY\tLathe\t2\n")
    assert [job.processing[0] for job in planner.shop.jobs] == [90, 4, 2, 90, 120]


def test_a_shop_from_a_table_of_hours_counts_in_hours_before_it_has_dates(planner):
    planner.load(blank_shop(5, 3))
    planner.paste("Job\tMachine\tTime (h)\nX\tLathe\t1.5\nY\tLathe\t2\n")
    planner.click_cell(1, 1)
    planner.type("0:30\n")
    use_dates(planner, lambda form: QTest.keyClick(form, Qt.Key.Key_Return))
    assert ([job.processing[0] for job in planner.shop.jobs], planner.shop.clock.unit) == ([1.5, 0.5], "hour")


@pytest.mark.parametrize(("so_far", "time"), [("hour", 90), ("minute", 1.5)])
def test_the_next_export_is_read_in_the_unit_that_the_first_was_given(tmp_path, so_far, time):
    (path := tmp_path / "orders.csv").write_text("Job,Machine,Time\nA,Saw,90\nB,Saw,30\n", encoding="utf-8")
    shop, _ = set_first_clock(read(path).shop, HOURS, so_far)
    assert shop.jobs[0].processing == Source(path).read_for(shop).shop.jobs[0].processing == (time,)


def test_a_plan_in_minutes_is_not_fitted_to_a_shop_that_was_converted_to_hours(plan):
    kept, converted = (set_first_clock(plan.shop, HOURS, so_far)[0] for so_far in ("hour", "minute"))
    assert catch_up(plan, kept, {}).plan.start == plan.start
    with pytest.raises(InputError, match="clock has changed"):
        catch_up(plan, converted, {})


def test_a_shop_of_hours_shows_whole_minutes_and_pasting_them_back_moves_nothing(planner):
    planner.load(OF_HOURS)
    planner.open_tab("Pins")
    planner.click_cell(0, 0)
    planner.press("Ctrl+C", "Ctrl+V")
    assert (QApplication.clipboard().text(), planner.shop) == ("2027-01-04 06:20\n", OF_HOURS)
    planner.open_tab("Jobs")
    planner.click_cell(0, 1)
    planner.type("0:10\n")
    assert planner.window.statusBar().currentMessage().startswith("0:10 is 0.167 hours. A shop of minutes would")


def test_a_rush_job_is_typed_in_the_shops_unit(qtbot):
    qtbot.addWidget(fields := JobFields("Rush", "Rush", OF_HOURS, None, lambda: None))
    QTest.keyClicks(fields.times[0], "1:30")
    assert fields.job(0).processing == (1.5,)


def test_each_form_opens_on_its_first_field(planner):
    window, shop = planner.window, OF_HOURS
    firsts = (
        (form := HolidayDialog(window, shop, HOURS), form.first),
        (form := ClockDialog(window, window.document, shop), form.start),
        (form := NowDialog(window, HOURS, 0), form.now.field),
        (form := StopDialog(window, shop, None), form.stop.machine),
        (form := OvertimeDialog(window, shop, None), form.span.machine),
    )
    for form, field in firsts:
        form.show()
        assert form.focusWidget() is field
        form.reject()


def test_a_pasted_table_unlike_the_export_is_in_the_unit_on_screen(planner):
    shop = Shop([Machine("Lathe")], [Job("A", (1.5,))], clock=Clock(datetime(2027, 1, 4, 6), "hour"))
    planner.load(replace(shop, reading={"headings": ["Order", "Customer", "Centre", "Run"], "unit": "minute"}))
    planner.click_cell(0, 0)
    planner.answers.append("Add to the shop")
    planner.paste("Job\tStep\tMachine\tTime\nB\t1\tLathe\t2\nB\t2\tLathe\t3\n")
    assert [item.on for item in planner.shop.jobs[-1].operations] == [{"Lathe": 2}, {"Lathe": 3}]
