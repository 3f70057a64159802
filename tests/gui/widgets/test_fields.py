"""The small entry fields that forms share."""

from datetime import datetime

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFormLayout, QLineEdit, QPushButton, QToolTip, QWidget

from ossp_gui.widgets.fields import MomentEdit, WallClockEdit


def test_a_moment_is_reached_by_its_alt_key_and_passed_with_one_tab(qtbot):
    form, first, moment, last = QWidget(), QLineEdit(), MomentEdit(None), QLineEdit()
    layout = QFormLayout(form)
    for label, field in ("&Name", first), ("&From", moment), ("&Reason", last):
        layout.addRow(label, field)
    qtbot.addWidget(form)
    with qtbot.waitActive(form):
        form.show()
        form.activateWindow()
    QTest.keyClick(first, Qt.Key.Key_F, Qt.KeyboardModifier.AltModifier)
    assert moment.field.hasFocus()
    visited = []
    for key in Qt.Key.Key_Tab, Qt.Key.Key_Backtab, Qt.Key.Key_Backtab, Qt.Key.Key_Tab, Qt.Key.Key_Tab:
        QTest.keyClick(form.focusWidget(), key)
        visited.append(form.focusWidget())
    assert visited == [last, moment.field, first, moment.field, last]


@pytest.fixture
def date_field(qtbot):
    form, field = QWidget(), WallClockEdit(datetime(2026, 12, 31, 6))
    layout = QFormLayout(form)
    layout.addRow("From", field)
    layout.addRow("Reason", QLineEdit())
    qtbot.addWidget(form)
    with qtbot.waitActive(form):
        form.show()
        form.activateWindow()
    yield field


@pytest.mark.parametrize("begin", ["year", "all", "day", "paste"])
@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("2027-01-11 07:30", (2027, 1, 11, 7, 30)),
        ("202702280730", (2027, 2, 28, 7, 30)),
        ("2027-01-14", (2027, 1, 14, 6)),
        ("2027-1-4 7:05", (2027, 1, 4, 7, 5)),
        ("14.01.2027", (2027, 1, 14, 6)),
    ],
)
def test_a_whole_date_is_taken_as_typed(date_field, begin, text, meant):
    if begin == "all":
        QTest.keyClick(date_field, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
    for _ in range(2 * (begin == "day")):
        QTest.keyClick(date_field, Qt.Key.Key_Tab)
    if begin == "paste":
        QApplication.clipboard().setText(text + "\n")
        QTest.keyClick(date_field, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    else:
        QTest.keyClicks(date_field, text)
    QTest.keyClick(date_field, Qt.Key.Key_Tab)
    assert date_field.moment() == datetime(*meant) and not date_field.hasFocus()
    assert date_field.text() == f"{datetime(*meant):%Y-%m-%d %H:%M}"


def test_the_end_of_a_date_is_typed_with_its_separators(date_field):
    QTest.keyClick(date_field, Qt.Key.Key_Tab)
    QTest.keyClicks(date_field, "10-14 08:45")
    assert date_field.moment() == datetime(2026, 10, 14, 8, 45)


@pytest.mark.parametrize("text", ["2027-02-30", "03/04/2027", "20271301"])
def test_what_is_no_certain_date_is_refused_by_name(date_field, text):
    QTest.keyClicks(date_field, text + "\t")
    assert date_field.hasFocus() and date_field.text() == text and text in QToolTip.text()
    assert date_field.moment() == datetime(2026, 12, 31, 6)


@pytest.mark.parametrize(("text", "clicks"), [("2027-02-30", []), ("2027-2-3", [3])])
def test_a_click_on_ok_takes_the_typed_date_or_does_nothing(date_field, text, clicks):
    date_field.window().layout().addRow(ok := QPushButton("OK"))
    taken = []
    ok.clicked.connect(lambda: taken.append(date_field.moment().day))
    QApplication.processEvents()
    QTest.keyClicks(date_field, text)
    QTest.mousePress(ok, Qt.MouseButton.LeftButton)
    QApplication.processEvents()
    QTest.mouseRelease(ok, Qt.MouseButton.LeftButton)
    assert taken == clicks
