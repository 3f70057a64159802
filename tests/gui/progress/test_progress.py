"""The Progress sheet and overtime, with real keys and clicks."""

from dataclasses import replace
from datetime import datetime, time

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog

from ossp_engine import Actual, Clock, Job, Machine, Operation, Plan, Project, Run, Shift, Shop, check, read, write
from ossp_engine.model.calendar_edits import add_stop
from ossp_engine.model.clock import DAYS
from ossp_engine.model.run import issued
from ossp_engine.model.tasks import tasks_of
from ossp_gui.comparing.dialog import CompareDialog
from ossp_gui.progress import dialog as progress_dialog
from ossp_gui.progress.sheet import END, EVERYTHING, JOB, LEFT, NOTE, PLANNED, RAN_ON, START, STATUS
from tests.gui.lists import click_title, keep_only, lines_of


def week():
    """From Monday 06:00. Saw: A 0-60, B 60-120, C 120-180. Lathe 1: A 60-150, B 150-240, C 240-330."""
    routing = [Operation({"Saw": 60}, step=10, name="Cut"), Operation({"Lathes": 90}, step=20, name="Turn")]
    shop = Shop(
        [Machine("Saw"), Machine("Lathe 1", group="Lathes"), Machine("Lathe 2", group="Lathes")],
        [Job(name, operations=routing, due=480) for name in "ABC"],
        clock=Clock(datetime(2027, 1, 4, 6)),
        shifts=[Shift(DAYS[:5], time(6), time(14))],
    )
    return Plan.from_starts(shop, [(0, 60), (60, 150), (120, 240)], [(0, 1)] * 3)


def load(planner, plan, shop=None):
    run = Run(solver="auto", weight=0.5, plans=(plan,))
    planner.window.document.load(Project(shop or plan.shop, (run,)), "Test")


def in_dialog(planner, key, fill):
    failures = []

    def act():
        dialog = QApplication.activeModalWidget()
        try:
            dialog.activateWindow()
            planner.qtbot.waitUntil(dialog.isActiveWindow)
            fill(dialog)
            assert not dialog.isVisible()
        except BaseException as failure:
            failures.append(failure)
            dialog.done(0)

    planner.activate()
    QTimer.singleShot(0, act)
    planner.press(key)
    if failures:
        raise failures[0]


def press(*keys):
    for key in keys:
        combination = QKeySequence(key)[0]
        QTest.keyClick(QApplication.focusWidget(), combination.key(), combination.keyboardModifiers())


def type_text(text):
    for char in text:
        press("Return") if char == "\n" else QTest.keyClicks(QApplication.focusWidget(), char)


def click_cell(sheet, row, column):
    grid = sheet.grid
    QTest.mouseClick(
        grid.viewport(), Qt.MouseButton.LeftButton, pos=grid.visualRect(grid.cells.index(row, column)).center()
    )


def column(sheet, at):
    return [sheet.grid.sheet.text(row, at) for row in range(len(sheet.grid.sheet.items))]


def progress(planner, now, fill=lambda sheet: None):
    def act(sheet):
        sheet.now.set_value(now)
        press("Return")
        fill(sheet)
        press("Ctrl+Return")

    in_dialog(planner, "Ctrl+G", act)
    if run := planner.window.document.run:
        assert (check(run), run.shop) == ([], planner.shop)
    return facts(planner.shop)


def facts(shop):
    """In minutes, by job and step: A1, A2, B1..."""
    return {
        f"{shop.jobs[task.job].name}{task.position + 1}": (fact.start // 1000, fact.end // 1000, fact.machine)
        for task in tasks_of(shop)
        if (fact := task.actual)
    }


def test_all_as_planned_is_one_step_to_undo(planner):
    load(planner, plan := week())

    def look(sheet):
        assert (column(sheet, JOB), set(column(sheet, STATUS))) == (list("ABCA"), {"As planned"})
        assert column(sheet, LEFT) == ["", "", "50", "20"]

    found = progress(planner, 130, look)
    assert found == {"A1": (0, 60, 0), "A2": (60, 150, 1), "B1": (60, 120, 0), "C1": (120, 180, 0)}
    legend = [entry.text for entry in planner.window.results.plan.legend.entries]
    assert {"Done", "Under way"} <= set(legend) and "Pinned" not in legend
    jobs, routings = (page.grid.sheet for page in planner.window.editors.pages[:2])
    lines = Qt.PenStyle
    assert [jobs.underline(0, at) for at in range(4)] == [lines.DotLine, lines.SolidLine, lines.DotLine, lines.NoPen]
    assert routings.text(0, len(routings.columns) - 1) == "Done on Saw, 2027-01-04 06:00 to 2027-01-04 07:00"
    planner.press("Ctrl+Z")
    assert (planner.shop, planner.window.document.run.plan) == (plan.shop, plan)


def test_work_done_before_time_0_in_a_shop_without_dates_is_saved_with_its_run(planner, plan, tmp_path):
    load(planner, plan)

    def finish_early(sheet):
        sheet.view.setCurrentText(EVERYTHING)
        click_cell(sheet, column(sheet, PLANNED).index("25 – 55"), STATUS)
        type_text("d")

    assert min(start for start, _, _ in progress(planner, 6, finish_early).values()) < 0
    document = planner.window.document
    assert not any(problem.is_error for problem in document.problems)
    document.save(path := tmp_path / "early.ossp")
    assert read(path) == document.project
    write(path := tmp_path / "early.xlsx", document.shop)
    assert read(path).shop == document.shop


def test_what_follows_work_that_has_not_started_is_pointed_out_and_one_key_confirms_it(planner):
    load(planner, week())

    def fill(sheet):
        type_text("n")
        assert set(column(sheet, STATUS)) == {"Not started"}
        assert column(sheet, NOTE)[1] == "Assumed: A on Saw comes first and has not started."
        assert "4 to check" in sheet.summary.text()
        type_text("a")
        assert column(sheet, STATUS) == ["Not started", "As planned", "As planned", "Not started", "As planned"]
        assert column(sheet, NOTE)[4] == "Assumed: the machine went on without A."

    assert progress(planner, 200, fill) == {"B1": (60, 120, 0), "B2": (150, 240, 1), "C1": (120, 180, 0)}


def test_an_overrun_delays_what_follows_and_its_estimate_is_corrected_next_time(planner):
    load(planner, week())

    def overrun(sheet):
        click_cell(sheet, 0, END)
        type_text("7:20\n")
        assert column(sheet, START)[1:] == ["2027-01-04 07:20", "2027-01-04 07:20"]
        type_text("u45\n")

    assert progress(planner, 110, overrun) == {"A1": (0, 80, 0), "A2": (80, 170, 1), "B1": (80, 155, 0)}

    def correct(sheet):
        assert (column(sheet, JOB), column(sheet, NOTE)[0]) == (["B", "A"], "Was under way last time: check its end.")
        type_text("30\n")
        click_cell(sheet, 1, RAN_ON)
        type_text("lathe 2\n")

    assert progress(planner, 140, correct) == {"A1": (0, 80, 0), "A2": (80, 170, 2), "B1": (80, 170, 0)}


def test_work_that_a_new_stop_prevented_is_not_left_as_planned(planner):
    load(planner, plan := week(), add_stop(plan.shop, [0], 70, 100))

    def look(sheet):
        assert column(sheet, NOTE)[1] == "Assumed: the machine stopped at Mon 2027-01-04 07:10."

    assert progress(planner, 130, look) == {"A1": (0, 60, 0), "A2": (60, 150, 1), "B1": (100, 160, 0)}


def test_history_can_be_taken_back_and_stays_so_against_the_issued_plan(planner):
    load(planner, plan := week())
    document = planner.window.document
    document.load(Project(plan.shop, issued(document.runs, 0, datetime(2027, 1, 4))), "Test")
    progress(planner, 185)

    def take_back(sheet):
        assert (sheet.basis.currentText(), column(sheet, JOB)) == ("Issue 1", ["B"])
        sheet.view.setCurrentIndex(1)
        click_cell(sheet, 2, JOB)
        type_text("n")

    assert "C1" not in progress(planner, 185, take_back)
    assert progress(planner, 250).keys() == {"A1", "A2", "B1", "B2"}
    planner.window.solving.options.time_box.setValue(0.1)
    in_dialog(planner, "Ctrl+R", lambda form: form.accept())
    planner.wait_for_run()
    assert facts(planner.shop).keys() == {"A1", "A2", "B1", "B2"}


def test_contradictions_are_kept_and_a_bad_entry_is_refused_by_name(planner):
    load(planner, week())

    def fill(sheet):
        click_cell(sheet, 1, START)
        type_text("7\n")
        assert "B (Cut, step 10) on Saw: “7” is not a time" in sheet.caption.text()
        type_text("6:30\n")
        assert column(sheet, NOTE)[1] == "It is recorded as starting before A (Cut, step 10) on Saw had ended."

    assert progress(planner, 100, fill)["B1"] == (30, 90, 0)
    assert "The times are kept" in planner.window.document.problems[0].message


def test_the_sheet_goes_to_a_spreadsheet_and_back_in_any_order(planner):
    load(planner, week())

    def fill(sheet):
        QTest.mouseClick(sheet.copy_button, Qt.MouseButton.LeftButton)
        titles, *rows = [line.split("\t") for line in QApplication.clipboard().text().splitlines()]
        rows[2][STATUS], rows[3][LEFT] = "not started", "5"
        QApplication.clipboard().setText("\n".join(map("\t".join, [titles, *reversed(rows)])))
        press("Ctrl+V")
        assert "changes 2 of the 4" in sheet.caption.text()
        press("Ctrl+Z")
        assert set(column(sheet, STATUS)) == {"As planned"}
        press("Ctrl+Y")

    assert progress(planner, 130, fill) == {"A1": (0, 60, 0), "A2": (60, 135, 1), "B1": (60, 120, 0)}


@pytest.mark.parametrize("has_plan", [True, False])
@pytest.mark.parametrize("has_times", [True, False])
def test_an_export_fills_the_sheet_with_or_without_a_plan(planner, tmp_path, monkeypatch, has_plan, has_times):
    load(planner, week()) if has_plan else planner.load(week().shop)
    rows = [
        "Order,Step,Machine,Status,Actual start,Actual end,Time",
        "A,10,Saw,done,2027-01-04 06:05,2027-01-04 07:10,60",
        "A,20,Lathes,open,,,90",
        "B,10,Saw,in progress,2027-01-04 07:15,,60",
    ]
    (tmp_path / "mes.csv").write_text("\n".join(row if has_times else row.rpartition(",")[0] for row in rows))
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(tmp_path / "mes.csv"), ""))
    found = progress(planner, 100, lambda sheet: QTest.mouseClick(sheet.export_button, Qt.MouseButton.LeftButton))
    assert found == {"A1": (5, 70, 0), "B1": (75, 135, 0)}


@pytest.mark.parametrize(("moment", "now"), [(datetime(2027, 1, 4, 8), 120), (datetime(2027, 3, 1), 0)])
def test_the_time_of_the_pc_is_offered_within_the_plan(planner, monkeypatch, moment, now):
    load(planner, week())
    monkeypatch.setattr(progress_dialog, "pc_time", lambda: moment)
    in_dialog(planner, "Ctrl+G", lambda sheet: press("Ctrl+Return"))
    assert planner.shop.now == now


def test_started_work_that_a_release_pinned_becomes_history(planner):
    shop = Shop([Machine("M")], [Job("A", [10], pinned=[0]), Job("B", [10])], now=4)
    load(planner, Plan.from_starts(shop, [[0], [10]]))
    assert progress(planner, 6) == {"A1": (0, 10, 0)}
    assert planner.shop.jobs[0] == Job("A", [10], actual=[Actual(start=0, end=10)])


def test_finished_jobs_are_cleared_after_a_question(planner):
    load(planner, week())
    progress(planner, 200)
    before = planner.shop
    planner.answers.append("Clear")
    planner.window.progress.clear.trigger()
    run = planner.window.document.run
    assert "Remove 1 finished job" in planner.messages[-1]
    assert (run.shop, run.plan.start, check(run)) == (planner.shop, ((60, 150), (120, 240)), [])
    planner.press("Ctrl+Z")
    assert planner.shop == before


def overtime(planner, machine, begin, end, finish=lambda form: press("Return")):
    def fill(form):
        form.span.machine.setCurrentIndex(machine)
        form.span.begin.set_value(begin)
        form.span.end.set_value(end)
        finish(form)

    in_dialog(planner, "Ctrl+Shift+B", fill)


def test_overtime_shortens_a_holiday_but_no_breakdown_and_removing_it_restores_the_holiday(planner):
    planner.load(before := add_stop(add_stop(week().shop, range(3), 1080, 2520), [1], 470, 500))
    overtime(planner, 1, 1440, 1560)
    saw = planner.shop.machines[0]
    assert (saw.stops, saw.overtime) == (((1080, 1440), (1560, 2520)), ((1440, 1560),))
    assert planner.shop.machines[1:] == before.machines[1:]
    page = planner.open_tab("Stops")
    planner.click_cell([stop.field for stop in page.grid.sheet.items].index("overtime"), 0)
    page.remove_rows()
    assert planner.shop == before
    overtime(planner, 0, 480, 600)
    assert "still holds: Lathe 1 from Mon 2027-01-04 13:50" in planner.window.notices.notices[0]
    assert [machine.stops for machine in planner.shop.machines] == [machine.stops for machine in before.machines]
    assert [page.grid.sheet.text(len(page.grid.sheet.items) - 1, at) for at in (0, 4)] == ["All machines", "Overtime"]


def test_a_machine_without_shifts_needs_no_overtime(planner):
    def look(form):
        assert "Lathe has no shifts, so no overtime is needed" in form.outcome.text()
        assert not form.compare_button.isEnabled()
        press("Escape")

    overtime(planner, 1, 5, 10, look)
    assert not planner.window.document.undo_stack.canUndo()


@pytest.mark.parametrize("keeps", [True, False])
def test_one_click_compares_with_and_without_overtime(planner, qtbot, keeps):
    shop = replace(week().shop, machines=[Machine("Saw")], jobs=[Job(name, [300], due=600) for name in "AB"])
    load(planner, Plan.from_starts(shop, [[0], [1440]]))
    planner.window.solving.options.time_box.setValue(0.3)
    overtime(planner, 0, 480, 600, lambda form: QTest.mouseClick(form.compare_button, Qt.MouseButton.LeftButton))
    qtbot.waitUntil(lambda: bool(planner.window.findChild(CompareDialog)), timeout=180_000)
    compared = planner.window.findChild(CompareDialog)
    runs = [planner.window.document.runs[box.currentIndex()] for box in compared.boxes]
    assert [(run.name, run.plan.makespan) for run in runs] == [("Without overtime", 1740), ("With overtime", 600)]
    assert "uses 120 min of the 120 min" in compared.question.text()
    QTest.mouseClick(compared.yes if keeps else compared.no, Qt.MouseButton.LeftButton)
    document = planner.window.document
    assert ("Overtime" in [entry.text for entry in planner.window.results.plan.legend.entries]) == keeps
    assert (document.shop != shop, document.run.shop) == (keeps, document.shop)


def test_work_marked_done_without_a_plan_overlaps_nothing_and_keeps_its_end_when_corrected(planner):
    planner.load(week().shop)

    def mark(sheet):
        press("Shift+Down", "Shift+Down")
        type_text("d")

    found = progress(planner, 200, mark)
    assert (sorted(found.values()), planner.window.document.problems) == (
        [(20, 80, 0), (80, 140, 0), (140, 200, 0)],
        [],
    )

    def correct(sheet):
        click_cell(sheet, 0, START)
        type_text("6:05\n")

    assert min(progress(planner, 200, correct).values()) == (5, 80, 0)


def test_a_pasted_list_names_the_machine_that_did_the_work(planner):
    load(planner, week())

    def paste(sheet):
        rows = "Order\tStep\tMachine\tStatus", "A\t20\tLathe 2\tdone", "B\t20\tLathe 2\topen", "Z\t10\tSaw\tdone"
        QApplication.clipboard().setText("\n".join(rows))
        press("Ctrl+V")
        assert "no such operation: Z 10 Saw" in sheet.caption.text()

    found = progress(planner, 160, paste)
    assert (found["A2"], "B2" in found) == ((60, 150, 2), False)


def test_a_typed_weekday_counts_from_now(planner):
    planner.load(add_stop(replace(week().shop, now=14 * 1440), [0], 0, 10))
    planner.open_tab("Stops")
    planner.click_cell(0, 1)
    planner.type("Tue 6:00\n")
    assert planner.shop.machines[0].stops == ((15 * 1440, 15 * 1440 + 10),)


def test_marks_and_pastes_follow_the_sorted_and_filtered_rows(planner):
    def fill(dialog):
        grid = dialog.grid
        dialog.now.set_value(400)
        planner.qtbot.waitUntil(lambda: grid.model().rowCount() == 6)
        keep_only(grid, JOB, "A", "C")
        click_title(grid, PLANNED)
        click_title(grid, PLANNED)
        assert [line[:2] for line in lines_of(grid)] == [["Lathe 1", "C"], ["Saw", "C"], ["Lathe 1", "A"], ["Saw", "A"]]
        assert grid.bar.label.text() == "4 of 6 rows, by Job. Sorted by Planned, falling."
        grid.setFocus()
        QTest.keyClicks(grid, "nn")
        assert {task: mark.fact for task, mark in dialog.report.marks.items()} == {5: None, 4: None}
        QApplication.clipboard().setText("Done\nDone\n")
        QTest.keyClick(grid, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
        assert set(dialog.report.marks) == {0, 1, 4, 5}
        dialog.done(0)

    load(planner, week())
    in_dialog(planner, "Ctrl+G", fill)


def test_an_end_after_now_is_marked_as_expected_and_can_be_typed_over(planner):
    load(planner, week())

    def look(sheet):
        assert [end.endswith("(expected)") for end in column(sheet, END)] == [False, True, True]
        click_cell(sheet, 1, END)
        type_text("8:30 (expected)\n")

    assert progress(planner, 100, look)["B1"] == (60, 150, 0)
