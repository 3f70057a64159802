import time as system_time
from dataclasses import replace
from datetime import datetime, time

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QToolButton

from ossp_engine import Job, Machine, Shop
from ossp_engine.files.examples import example_names, read_example
from ossp_engine.model.clock import DAYS, Clock, Shift
from ossp_gui.widgets.fields import MomentEdit
from ossp_gui.widgets.form_dialog import FormDialog

MONDAY = Clock(datetime(2027, 3, 1, 6))
DAY, DUE = 1440, 3
EARLY = Shift(DAYS[:5], time(6), time(14))


@pytest.fixture
def dated(planner, small_shop):
    planner.load(replace(small_shop, clock=MONDAY))
    return planner


def steps(planner):
    return planner.window.document.undo_stack.count()


def titles(planner):
    return [column.title for column in planner.grid.sheet.columns]


def rows(planner):
    sheet = planner.grid.sheet
    return [[sheet.text(row, column) for column in range(len(sheet.columns))] for row in range(len(sheet.items))]


def caption(planner):
    return planner.window.editors.tabs.currentWidget().caption.text()


def button(page, text):
    return next(found for found in page.buttons.findChildren(QToolButton) if found.text() == text)


def push(planner, page, text):
    planner.click(button(page, text))


def choose(page, text, entry):
    menu = button(page, text).menu()
    menu.popup(page.mapToGlobal(page.rect().center()))
    action = next(action for action in menu.actions() if action.text().startswith(entry))
    QTest.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(action).center())


def in_next_form(fill=lambda form: None, key=Qt.Key.Key_Return):
    """Returns a list that gets what the form foretold."""
    said = []

    def answer():
        form = QApplication.activeModalWidget()
        if not isinstance(form, FormDialog):
            QTimer.singleShot(5, answer)
            return
        try:
            fill(form)
            said.append(form.outcome.text())
            QTest.keyClick(form, key)
        finally:
            if form.isVisible():
                form.reject()

    QTimer.singleShot(0, answer)
    return said


def type_date(field, digits):
    field.setSelectedSection(field.Section.YearSection)
    QTest.keyClicks(field, digits)


def test_a_plain_shop_shows_no_further_columns_until_asked(planner):
    assert titles(planner) == ["Job", "Lathe", "Mill", "Due", "Total"]
    assert not planner.window.editors.tabs.isTabVisible(7)
    choose(planner.open_tab("Jobs"), "More columns", "Weight")
    planner.type("5\n")
    assert planner.shop.jobs[0].weight == 5
    planner.press("Up", "Del")
    assert planner.shop.jobs[0].weight == 1
    assert "Weight" in titles(planner)
    choose(planner.open_tab("Machines"), "More columns", "Work can pause")
    planner.type("y\n")
    assert [machine.resumable for machine in planner.shop.machines] == [True, False]
    planner.load(replace(planner.shop, machines=[Machine("Lathe"), Machine("Mill")]))
    assert "Weight" not in titles(planner)


@pytest.mark.parametrize(
    ("text", "minutes"),
    [
        ("2027-03-02 14:00", DAY + 480),
        ("25.3.2027 6:00", 24 * DAY),
        ("Mar 2, 2027 2:00 PM", DAY + 480),
        ("2 Mar 14:00", DAY + 480),
        ("Tue 14:00", DAY + 480),
        ("28 Dec 6:00", -63 * DAY),
        ("2027-03-02", 2 * DAY - 360),
        ("480", 480),
        ("+2.5", 2.5),
    ],
)
def test_a_due_date_is_typed_in_its_usual_spellings(dated, text, minutes):
    dated.click_cell(0, DUE)
    dated.type(f"{text}\n")
    assert dated.shop.jobs[0].due == minutes


@pytest.mark.parametrize("text", ["14:00", "2.3", "46448", "31.2.2027", "soon"])
def test_a_doubtful_date_is_refused(dated, text):
    dated.click_cell(0, DUE)
    dated.type(f"{text}\n")
    assert f"A, Due: “{text}”" in caption(dated)
    dated.press("Esc")
    assert steps(dated) == 0


def test_the_order_of_day_and_month_is_asked_once_for_a_shop(dated):
    dated.answers[:] = ["3 April"]
    dated.click_cell(0, DUE)
    dated.paste("03/04/2027 06:00\n04/03/2027 06:00")
    dated.click_cell(2, DUE)
    dated.type("5/3 6:00\n")
    assert [job.due for job in dated.shop.jobs] == [33 * DAY, 3 * DAY, 4 * DAY]
    assert len(dated.messages) == 1
    dated.load(dated.shop)
    dated.answers[:] = ["Cancel"]
    dated.click_cell(0, DUE)
    dated.paste("03/05/2027")
    assert (len(dated.messages), steps(dated)) == (2, 0)


def test_a_telling_date_settles_the_others_and_mixed_orders_are_refused(dated):
    dated.click_cell(0, DUE)
    dated.paste("03/04/2027 06:00\n03/25/2027 06:00")
    assert [job.due for job in dated.shop.jobs[:2]] == [3 * DAY, 24 * DAY]
    dated.paste("25/03/2027\n03/26/2027")
    assert "B, Due" in caption(dated)
    assert (dated.messages, steps(dated)) == ([], 1)


def test_a_date_in_a_shop_without_a_clock_offers_one(planner, small_shop):
    planner.click_cell(0, DUE)
    in_next_form(key=Qt.Key.Key_Escape)
    planner.type("2027-03-02 06:00\n")
    assert planner.shop == small_shop
    in_next_form(lambda form: type_date(form.start, "202703010600"))
    planner.press("Return")
    assert (planner.shop.clock, planner.shop.jobs[0].due, steps(planner)) == (MONDAY, DAY, 1)
    planner.activate()
    planner.type("Wed 6:00\n")
    assert planner.shop.jobs[1].due == 2 * DAY


def test_pasted_headers_bring_out_their_columns_and_copy_back(dated):
    dated.paste("Job\tRelease\tWeight\tMill\nB\t2027-03-02\t3\t1:30\nA\t\t\t5")
    job = dated.shop.jobs[1]
    assert (job.release, job.weight, job.processing, len(dated.shop.machines)) == (DAY - 360, 3, (4, 90), 2)
    before = dated.shop
    dated.press("Ctrl+A", "Ctrl+Shift+C")
    copied = QApplication.clipboard().text()
    assert copied.splitlines()[2] == "B\t4\t90\t2027-03-01 06:04\t2027-03-02 00:00\t3\t94"
    dated.press("Ctrl+Z")
    dated.paste(copied)
    assert dated.shop == before


def test_changing_start_and_unit_keeps_dates_and_says_so(dated):
    def fill(form):
        type_date(form.start, "202702280600")
        QTest.keyClicks(form.unit, "s")

    said = in_next_form(fill)
    dated.click(dated.open_tab("Calendar").clock_bar.clock_button)
    assert "3 minutes becomes 180 seconds" in said[0]
    assert "A stays due 2027-03-01 06:09" in said[0]
    assert (dated.shop.jobs[0].due, dated.shop.transfer, steps(dated)) == (60 * (DAY + 9), ((0, 60), (120, 0)), 1)


def test_presets_and_a_machines_own_shifts(planner, small_shop):
    page = planner.open_tab("Calendar")
    in_next_form(lambda form: type_date(form.start, "202703010600"))
    choose(page, "Presets", "Two shifts")
    assert planner.shop.shifts == (EARLY, Shift(DAYS[:5], time(14), time(22)))
    assert steps(planner) == 1
    QTest.keyClicks(page.owner_box, "Mi")
    planner.click_cell(1, 0)
    planner.type("fri-mon, wed\t2pm\t2330\n")
    own = Shift(("mon", "wed", "fri", "sat", "sun"), time(14), time(23, 30))
    assert planner.shop.machines[1].shifts == (EARLY, own)
    push(planner, page, "Add shift")
    assert rows(planner)[2] == ["Mon, Wed, Fri–Sun", "23:30", "07:30", "40"]
    push(planner, page, "Remove")
    assert planner.shop.machines[1].shifts == (EARLY, own)
    push(planner, page, "Use default")
    assert planner.shop.machines[1].shifts == ()
    planner.answers[:] = ["Stop using dates"]
    planner.click(page.clock_bar.off_button)
    assert "Shifts need dates" in planner.messages[0]
    assert planner.shop == small_shop


def test_stops_are_added_typed_pasted_and_removed(dated):
    page = dated.open_tab("Stops")
    in_next_form(lambda form: type_date(form.stop.begin.field, "202703030800"))
    push(dated, page, "Add stop")
    assert rows(dated) == [["Lathe", "2027-03-03 08:00", "2027-03-03 09:00", "60"]]
    dated.paste("From\tUntil\tMachine\n2027-03-02\t2027-03-02\tall")
    dated.click_cell(0, 0)
    dated.type("mi\tThu 10:00\n")
    assert rows(dated) == [
        ["Mill", "2027-03-04 10:00", "2027-03-04 11:00", "60"],
        ["All machines", "2027-03-02 00:00", "2027-03-03 00:00", "1440"],
    ]
    dated.click_cell(0, 1)
    dated.press("Del")
    assert "Stop 1, From" in caption(dated)
    push(dated, page, "Remove")
    dated.press("Ctrl+M")
    assert [machine.stops for machine in dated.shop.machines] == [((DAY - 360, 2 * DAY - 360),)] * 3


def test_pins_and_now(dated):
    dated.press("Ctrl+6")
    dated.click_cell(2, 1)
    dated.type("Tue 6:00\n")
    assert dated.shop.jobs[2].pinned == (None, DAY)
    dated.click_cell(0, 0)
    dated.paste("Mon 6:00\t\nMon 7:00\t")
    assert [job.pinned for job in dated.shop.jobs] == [(0, None), (60, None), (None, DAY)]
    in_next_form(lambda form: type_date(form.findChild(MomentEdit).field, "202703010900"))
    dated.click(dated.open_tab("Calendar").clock_bar.now_button)
    assert dated.shop.now == 180
    page = dated.open_tab("Pins")
    push(dated, page, "Next pin")
    push(dated, page, "Unpin")
    assert [job.pinned for job in dated.shop.jobs] == [(0, None), None, (None, DAY)]
    push(dated, page, "Unpin all")
    assert not any(job.pinned for job in dated.shop.jobs)


def _shop(machine=None, pins=(None, None), work=30, **rules):
    jobs = [Job(name, (10, work), pinned=(None, pin)) for name, pin in zip("AB", pins, strict=True)]
    return Shop([Machine("Lathe"), Machine("Mill", **machine or {})], jobs, **{"clock": MONDAY} | rules)


ODD = (EARLY, Shift(("sat",), time(6), time(12, 20)))
HOURS = replace(MONDAY, unit="hour")


@pytest.mark.parametrize(
    ("shop", "tab", "cell"),
    [
        (_shop(pins=(0, 10)), "Pins", (1, 1)),
        (_shop({"stops": [(0, 60)]}, pins=(10, None)), "Pins", (0, 1)),
        (_shop(shifts=[EARLY], work=481), "Jobs", (0, 2)),
        (_shop(shifts=ODD, clock=HOURS), "Calendar", (1, 2)),
        (_shop({"shifts": ODD}, clock=HOURS), "Calendar", (1, 2)),
        (_shop({"stops": [(0, 5), (50, 40)]}), "Stops", (1, 2)),
        (_shop({"stops": [(-5, 9)]}, clock=None), "Stops", (0, 1)),
        (_shop({"stops": [("x", 9)]}), "Stops", (0, 1)),
    ],
)
def test_a_click_on_a_problem_goes_to_its_cell(planner, shop, tab, cell):
    planner.load(shop)
    planner.open_tab("Transfers")
    problems = planner.window.editors.problems.list
    planner.click(problems.viewport(), problems.visualItemRect(problems.item(0)).center())
    assert (planner.window.editors.tabs.currentWidget().title, planner.grid.current) == (tab, cell)
    assert planner.grid.cells.problems[cell].message == problems.item(0).text()


@pytest.mark.skipif(not hasattr(system_time, "tzset"), reason="The zone cannot be changed within a process.")
@pytest.mark.parametrize(("zone", "saturday"), [("Europe/Berlin", 27), ("America/New_York", 13)])
def test_the_hour_that_daylight_saving_skips_is_an_hour_like_any_other(planner, small_shop, zone, saturday):
    try:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("TZ", zone)
            system_time.tzset()
            planner.load(replace(small_shop, clock=Clock(datetime(2027, 3, saturday))))
            planner.click_cell(0, DUE)
            planner.type("Sun 2:30\n")
            page = planner.open_tab("Stops")
            in_next_form(lambda form: type_date(form.stop.begin.field, f"202703{saturday + 1}0230"))
            push(planner, page, "Add stop")
            in_next_form(lambda form: type_date(form.last, f"202703{saturday + 2}"))
            push(planner, page, "Add holiday")
    finally:
        system_time.tzset()
    assert planner.shop.jobs[0].due == DAY + 150
    assert [machine.stops for machine in planner.shop.machines] == [
        ((DAY + 150, DAY + 210), (DAY, 3 * DAY)),
        ((DAY, 3 * DAY),),
    ]


def test_every_tab_of_the_example_week_fits_the_panel(planner):
    planner.load(read_example(next(name for name in example_names() if "shifts" in name)).shop)
    editors = planner.window.editors
    for page in editors.pages:
        planner.press(page.key)
        assert editors.tabs.currentWidget() is page
        assert page.buttons.sizeHint().width() <= 550
    assert editors.minimumSizeHint().width() <= 566


def test_a_holiday_is_added_from_the_calendar_and_one_before_the_start_is_pointed_out(planner, dated_plan):
    def act(form):
        planner.qtbot.keyClicks(form.first, "2026-01-14")
        assert "before the plan's start" in form.outcome.text()
        QTest.keyClick(form.first, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
        planner.qtbot.keyClicks(form.first, "2027-01-14")
        assert "before" not in form.outcome.text()
        QTest.keyClick(form.first, Qt.Key.Key_Return)

    planner.load(dated_plan.shop)
    page = planner.open_tab("Calendar")
    planner.in_dialog(lambda: push(planner, page, "Add holiday"), act)
    assert planner.shop.machines[1].stops == ((10 * DAY - 360, 11 * DAY - 360),)
    assert planner.window.editors.current_page.title == "Stops"


def test_a_stop_before_the_start_is_pointed_out(planner, dated_plan):
    def act(form):
        type_date(form.stop.begin.field, "2026-01-14 08:00")
        assert "before the plan's start" in form.outcome.text()
        QTest.keyClick(form.stop.begin.field, Qt.Key.Key_Escape)

    planner.load(dated_plan.shop)
    page = planner.open_tab("Stops")
    planner.in_dialog(lambda: push(planner, page, "Add stop"), act)
