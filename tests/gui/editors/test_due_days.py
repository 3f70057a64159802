"""A due date at midnight reads as the day that ends then."""

from datetime import datetime

import pytest
from PySide6.QtCore import Qt

from ossp_engine import Job, Machine, Shop
from ossp_engine.model.clock import Clock, format_due, format_moment
from ossp_engine.updating.differences import outline
from ossp_gui.editors.cell_kinds import DUE
from ossp_gui.widgets.fields import DueEdit

MONDAY, SATURDAY = datetime(2027, 1, 4, 6, 10), datetime(2027, 1, 9)


@pytest.mark.parametrize("unit", ["second", "minute", "hour"])
def test_a_due_day_is_shown_as_that_day_and_read_back(unit):
    clock = Clock(MONDAY, unit)
    due, noon = clock.time_at(SATURDAY), clock.time_at(SATURDAY.replace(hour=12))
    shop = Shop(machines=(Machine("Saw"),), jobs=(Job("A", (1,), due=due),), clock=clock)
    assert (format_due(due, clock), format_moment(due, clock)) == ("Fri 2027-01-08", "Sat 2027-01-09 00:00")
    assert format_due(noon, clock) == "Sat 2027-01-09 12:00"
    assert outline(shop, shop.jobs[0]) == "1 operation, due Fri 2027-01-08"
    assert DUE.show(due, shop) == "2027-01-08"
    for value in due, noon:
        assert DUE.parse(DUE.show(value, shop), shop, ".") == DUE.parse(format_due(value, clock), shop, ".") == value


def test_a_form_takes_a_due_day(qtbot):
    clock = Clock(MONDAY)
    qtbot.addWidget(due := DueEdit(clock))
    due.show()
    due.field.set_moment(datetime(2027, 1, 8, 9))
    qtbot.keyClick(due.whole_day, Qt.Key.Key_Space)
    assert (due.field.text(), due.value()) == ("2027-01-08", clock.time_at(SATURDAY))
    qtbot.keyClick(due.whole_day, Qt.Key.Key_Space)
    assert due.field.text() == "2027-01-08 09:00"
    due.field.set_moment(datetime(2027, 1, 7, 15))
    assert due.value() == clock.time_at(datetime(2027, 1, 7, 15))
