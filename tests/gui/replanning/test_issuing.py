"""The issued plan, the calm replan, the list of changes, and promising a date."""

from dataclasses import replace
from datetime import datetime
from threading import Event
from zipfile import ZipFile

import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog
from python_calamine import CalamineWorkbook

from ossp_engine import Clock, Job, Machine, Plan, Run, Shop, check, read, write
from ossp_engine.replanning import calm
from ossp_gui.document.document import weight_of
from ossp_gui.gantt.wording import elapsed
from ossp_gui.printing.changes import changed_lists, moved_deliveries
from tests.gui.plan_chart import PlanChart, type_into


def lathe_plan(clock=None):
    """A, B and C follow each other on the lathe, and C is just on time. D has the mill to itself."""
    jobs = [Job("A", (10, None)), Job("B", (10, None)), Job("C", (10, None), due=30), Job("D", (None, 100))]
    shop = Shop([Machine("Lathe"), Machine("Mill")], jobs, clock=clock)
    return Plan.from_starts(shop, [(0, None), (10, None), (20, None), (None, 0)])


class Floor(PlanChart):
    def __init__(self, planner, *plans, weight=0.5):
        super().__init__(planner, Run(solver="auto", weight=weight, plans=plans or (lathe_plan(),)))
        self.window.solving.options.set_settings("auto", {"iterations": 3000, "threads": 1})
        self.bar = self.window.replan_result

    @property
    def lathe(self):
        assert check(self.document.run) == []
        return [row[0] for row in self.document.run.plan.start[:3]]

    @property
    def numbers(self):
        return [run.issue and run.issue.number for run in self.document.runs]

    def issue(self, answer="Issue"):
        self.planner.answers.append(answer)
        self.planner.press("Ctrl+I")

    def replan(self, fill=lambda form: None):
        def fill_and_accept(form):
            fill(form)
            type_into(form.now.field, form.now.field.text() + "\r")
            assert not form.isVisible(), form.forecast.toPlainText()

        self.form("Ctrl+R", fill_and_accept)
        self.planner.wait_for_run()

    def printed(self, key, path, monkeypatch):
        """The text of each page."""
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
        self.planner.press(key)
        dialog = QApplication.activeModalWidget()
        self.planner.qtbot.waitUntil(dialog.pdf_button.isEnabled)
        dialog.pdf_button.click()
        return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


@pytest.fixture
def floor(planner):
    return Floor(planner)


def break_lathe(form, tolerance):
    """From 0 to 2: in the same order C is 2 late, which costs 1 of the best objective of 50."""
    form.breakdown.setChecked(True)
    type_into(form.stop.end.field, "2")
    type_into(form.tolerance, tolerance)


def test_an_issue_is_numbered_saved_marked_and_exported(floor, planner, tmp_path):
    floor.document.save(tmp_path / "week.ossp")
    floor.window.files.open(tmp_path / "week.ossp")
    floor.issue("Cancel")
    assert floor.numbers == [None]
    before = datetime.now().replace(second=0, microsecond=0)
    floor.issue()
    (saved,) = read(tmp_path / "week.ossp").runs
    assert saved.issue.number == 1 and before <= saved.issue.date <= datetime.now()
    assert "★ Issue 1" in floor.window.runs.box.currentText()
    assert floor.figures.status.text().startswith("Issue 1 of 20")
    assert not floor.window.issuing.action.isEnabled()
    write(tmp_path / "plan.xlsx", saved)
    summary = {
        row[0]: row[1]
        for row in CalamineWorkbook.from_path(tmp_path / "plan.xlsx").get_sheet_by_name("Summary").to_python()
    }
    assert summary["Issue"] == 1 and str(saved.issue.date).startswith(str(summary["Issued on"]))
    with ZipFile(tmp_path / "plan.xlsx") as book:
        assert b"&amp;RIssue 1 of 20" in book.read("xl/worksheets/sheet4.xml")
    write(tmp_path / "plan.csv", saved)
    lines = (tmp_path / "plan.csv").read_text(encoding="utf-8-sig").splitlines()
    assert [line.split(",")[-1] for line in lines] == ["Issue", "1", "1", "1", "1"]


def test_an_issued_edit_outlasts_edits_undo_and_delete(floor, planner):
    floor.drag(25, 45)
    floor.issue()
    issued = floor.document.run
    floor.drag(15, 65)
    floor.drag(5, 85)
    assert (floor.numbers, floor.document.baseline, len(floor.gantt.moves.bars)) == ([None, 1, None], issued.plan, 2)
    planner.press("Ctrl+Z", "Ctrl+Z", "Ctrl+Z")
    assert floor.document.runs == (floor.solved, issued)
    planner.press("Alt+Right")
    planner.answers.append("OK")
    floor.window.runs.delete.trigger()
    assert floor.document.runs == (floor.solved, issued)
    assert "the issued plan" in planner.messages[-1]


def test_numbers_never_repeat(floor, planner):
    floor.issue()
    floor.drag(25, 45)
    floor.issue()
    planner.press("Alt+Left")
    floor.issue()
    assert (floor.numbers, floor.lathe) == ([1, 2, 3], [0, 10, 20])
    for _ in range(2):
        floor.document.show_run(0)
        planner.answers.append("Delete")
        floor.window.runs.delete.trigger()
    floor.drag(25, 55)
    floor.issue()
    assert floor.numbers == [3, 4]


def test_another_plan_of_an_issued_front_is_shown_as_a_copy(planner, front):
    floor = Floor(planner, *front.plans, weight=None)
    floor.issue()
    issued = floor.document.run
    for _ in range(2):
        floor.document.show_run(0)
        floor.window.results.trade_off.canvas.setFocus()
        planner.press("Right")
    assert (floor.numbers, floor.document.runs[0], floor.document.run.plan) == ([1, None], issued, front.plans[3])
    assert issued.plan is front.plans[2]


@pytest.mark.parametrize("chosen", [0, 2, 3, 4])
def test_a_front_is_replanned_at_a_weight_that_favours_its_chosen_plan(front, chosen):
    weight = weight_of(replace(front, chosen=chosen))
    assert front.plans[chosen].objective(weight) <= min(plan.objective(weight) for plan in front.plans) * 1.05
    assert (weight == 0.5) == (chosen == 2)


def test_issuing_a_plan_that_is_out_of_date_is_questioned(floor, planner):
    planner.click_cell(0, 1)
    planner.type("12\n")
    floor.issue("Cancel")
    assert planner.messages[-1].startswith("This plan is out of date") and floor.numbers == [None]
    floor.issue("Issue anyway")
    assert floor.numbers == [1]


def test_within_the_tolerance_the_order_stays_and_the_free_replan_is_offered(floor, planner):
    floor.issue()
    floor.replan(lambda form: break_lathe(form, "3"))
    assert (floor.lathe, floor.numbers) == ([2, 12, 22], [1, None])
    assert floor.bar.summary.text().startswith(
        "Replanned against issue 1: the existing work keeps its machines and its order; 3 operations start at"
    )
    assert "this plan scores 2% worse" in floor.bar.summary.text()
    assert "Now late: C (by 2; on time in the free replan)." in floor.bar.late.text()
    for _ in range(2):
        planner.click(floor.bar.switch)
        assert floor.document.run.plan.tardiness == 0 and "No job has become late" in floor.bar.late.text()
        planner.click(floor.bar.switch)
        assert (floor.lathe, len(floor.document.runs)) == ([2, 12, 22], 3)
    floor.form("Ctrl+R", lambda form: planner.messages.append(form.tolerance.text()))
    assert planner.messages[-1] == "3"
    floor.issue()
    assert not floor.bar.isVisible()


def test_beyond_the_tolerance_one_operation_changes_turn_unless_it_is_frozen(planner):
    floor = Floor(planner, lathe_plan(Clock(datetime(2027, 1, 4, 6))))

    def fill(form, hours):
        form.breakdown.setChecked(True)
        form.stop.end.set_value(2)
        type_into(form.tolerance, "-1\r")
        assert "Tolerance (%) must be" in form.forecast.toPlainText()
        type_into(form.tolerance, "1")
        type_into(form.freeze, hours)
        form.accept()

    floor.issue()
    floor.form("Ctrl+R", lambda form: fill(form, "0"))
    planner.wait_for_run()
    assert "1 of 4 open operations changed machine or turn" in floor.bar.summary.text()
    assert floor.document.run.plan.tardiness == 0
    planner.press("Ctrl+Z")
    floor.form("Ctrl+R", lambda form: fill(form, "0.25"))
    planner.wait_for_run()
    assert (floor.lathe, planner.shop.jobs[0].pinned) == ([2, 12, 22], None)


def test_progress_is_taken_from_the_issued_plan_whatever_is_on_view(floor, planner):
    floor.issue()
    floor.drag(5, 55)
    floor.replan(lambda form: type_into(form.now.field, "5"))
    assert (floor.lathe, planner.shop.jobs[0].actual[0].start) == ([0, 10, 20], 0)


def test_what_moved_and_the_comparison_are_against_the_issue(floor, planner):
    def read_list(dialog):
        dialog.copy.click()
        assert dialog.windowTitle() == "What moved since issue 1"

    floor.issue()
    floor.drag(25, 28)
    floor.document.replace_run(1, replace(floor.document.run, name="Kept"))
    floor.drag(5, 45)
    floor.in_dialog(floor.window.replanning.moves.trigger, read_list)
    assert QApplication.clipboard().text().splitlines()[1:] == [
        "C\tLathe\t20\t23\t3 later",
        "A\tLathe\t0\t40\t40 later, changed turn",
    ]
    planner.press("Ctrl+K")
    dialog = QApplication.activeModalWidget()
    assert [box.currentIndex() for box in dialog.boxes] == [0, 2]
    dialog.reject()


def test_the_form_leads_to_the_progress_sheet_and_keeps_what_was_typed(floor, planner):
    def mark_second_not_started(sheet):
        assert sheet.now.value() == 14
        QTest.keyClick(sheet.grid, Qt.Key.Key_Down)
        QTest.keyClicks(sheet.grid, "n")
        sheet.accept()

    def fill(form):
        form.rush.setChecked(True)
        type_into(form.rush.times[1], "3")
        type_into(form.now.field, "14")
        QTimer.singleShot(0, lambda: mark_second_not_started(QApplication.activeModalWidget()))
        QTest.mouseClick(form.exceptions, Qt.MouseButton.LeftButton)

    floor.issue()
    floor.replan(fill)
    a, b, _, _, rush = planner.shop.jobs
    assert (a.actual[0].end, b.actual, rush.processing, rush.release) == (10, None, (None, 3), 14)
    assert sorted(floor.lathe) == [0, 14, 24]


def test_a_rush_job_that_will_miss_its_date_says_so_before_and_after(floor, planner):
    def fill(form):
        form.rush.setChecked(True)
        type_into(form.rush.times[0], "8")
        for due, words in (
            ("50", "Rush 1 can be on time. In the gaps of the plan it ends at 38."),
            ("20", "misses its date unless other work makes way"),
            ("5", "is likely to miss its date. Even fitted in ahead of all other work, it ends at 8, late by 3."),
        ):
            type_into(form.rush.due.field, due)
            planner.qtbot.waitUntil(lambda words=words: words in form.forecast.toPlainText())
        type_into(form.tolerance, "0")

    floor.replan(fill)
    assert "Rush 1 misses its date (by 3): it ends at 8." in floor.bar.late.text()


def test_every_page_says_whether_it_is_issued_and_changes_print_against_the_issue_before(floor, tmp_path, monkeypatch):
    def says(words, key="Ctrl+P"):
        pages = floor.printed(key, tmp_path / "plan.pdf", monkeypatch)
        assert pages and all(words in page for page in pages)
        return pages

    says("Not issued")
    floor.issue()
    says("Issue 1 of 20")
    assert not floor.window.printing.changes.isEnabled()
    floor.drag(5, 45)
    says("NOT ISSUED: work to issue 1", "Ctrl+Shift+P")
    floor.issue()
    overview, lathe = says("Issue 2 of 20", "Ctrl+Shift+P")
    assert "since issue 1" in overview and "A 10 50 40 later" in overview and "Mill" not in overview
    assert lathe.count("CHANGED TURN: was 0") == 1
    floor.planner.press("Alt+Left")
    says("REPLACED by issue 2")


def test_the_list_of_changes_has_what_came_went_and_changed_machine(routed_plan):
    """B goes to Lathe 1, C is cancelled, E is new on the saw, and the oven's work only slides."""
    a, b, _ = routed_plan.shop.jobs
    shop = replace(routed_plan.shop, jobs=(a, b, Job("E", (None, None, None, 5))))
    after = Plan.from_starts(shop, [(0, 13, 42), (16, 38), (None, None, None, 0)], [(0, 1, 0), (0, 1), None])
    assert check(after) == []
    assert changed_lists(routed_plan, after) == {
        0: ({3: "MOVED HERE from Lathe 2"}, ["TAKEN OFF: C (was 60). No longer in the plan."]),
        2: ({}, ["TAKEN OFF: B, Step 1 (was 0). Now on Lathe 1."]),
        3: ({5: "NEW"}, []),
    }
    assert list(changed_lists(routed_plan, after, (55, 80))) == [0]
    rows = [(row.fields[0].text, row.fields[3].text) for row in moved_deliveries(routed_plan, after)]
    assert rows == [("B", "13 later"), ("A", "2 later"), ("E", "New"), ("C", "Taken off")]
    assert (changed_lists(after, after), moved_deliveries(after, after)) == ({}, [])


def test_escape_keeps_the_plan_on_view(floor, planner, monkeypatch):
    """The search for the best plan is stopped when it has one that leaves the plan on view beyond the tolerance."""

    def until_stopped(search, function, *arguments):
        run = supervise(search, function, *arguments)
        has_searched.set()
        assert search.stop.wait(60)
        return run

    has_searched, supervise = Event(), calm.supervise
    monkeypatch.setattr(calm, "supervise", until_stopped)
    floor.form("Ctrl+R", lambda form: (break_lathe(form, "0"), form.accept()))
    planner.qtbot.waitUntil(has_searched.is_set, timeout=180_000)
    on_view = floor.gantt.rows.timeline.plan
    planner.press("Esc")
    planner.wait_for_run()
    assert (floor.document.run.plan, floor.lathe) == (on_view, [2, 12, 22])
    assert "this plan scores 2% worse" in floor.bar.summary.text()


@pytest.mark.parametrize(("which", "end", "tardiness"), [("harmless", 35, 0), ("soonest", 5, 5)])
def test_a_trial_job_gets_two_dates_and_is_taken_in_with_either(floor, planner, which, end, tardiness):
    def fill(dialog):
        QTest.keyClicks(dialog.fields.name, "Gear\r")
        assert "at least one machine" in dialog.status.text()
        QTest.keyClick(dialog.fields.like, Qt.Key.Key_Down)
        type_into(dialog.fields.factor, "0.5\r")
        planner.qtbot.waitUntil(lambda: not dialog.is_searching, timeout=180_000)
        assert (dialog.harmless.date.text(), dialog.soonest.date.text()) == ("35", "5")
        assert dialog.harmless.cost.text() == "No other job ends later."
        assert (planner.shop, floor.document.runs) == (floor.solved.shop, (floor.solved,))
        answer = getattr(dialog, which)
        promised.append((answer.promise.plan, [texts[:2] for texts, *_ in answer.delays.rows]))
        QTest.mouseClick(answer.take, Qt.MouseButton.LeftButton)

    promised = []
    floor.form("Ctrl+Shift+R", fill)
    ((plan, listed),), gear = promised, planner.shop.jobs[-1]
    assert (gear.name, gear.processing, gear.due) == ("Gear", (5, None), end)
    assert (floor.document.run.plan.start, check(floor.document.run)) == (plan.start, [])
    ends = zip("ABCD", floor.solved.plan.job_ends, plan.job_ends, strict=False)
    assert sorted(listed) == [(name, f"{new - old:g}") for name, old, new in ends if new > old]
    assert bool(listed) == (which == "soonest") and floor.document.run.plan.tardiness <= tardiness
    planner.press("Ctrl+Z")
    assert (planner.shop, floor.document.runs) == (floor.solved.shop, (floor.solved,))


def test_a_trial_job_that_is_changed_loses_its_dates_and_closing_changes_nothing(floor, planner):
    def fill(dialog):
        type_into(dialog.fields.due.field, "20")
        type_into(dialog.fields.times[0], "5\r")
        planner.qtbot.waitUntil(lambda: not dialog.is_searching, timeout=180_000)
        assert "misses its date by 15" in dialog.harmless.cost.text() and "on time" in dialog.soonest.cost.text()
        type_into(dialog.fields.times[0], "6")
        assert not dialog.harmless.take.isEnabled()
        type_into(dialog.fields.name, "A\r")
        planner.qtbot.waitUntil(lambda: not dialog.is_searching)
        assert "names must differ" in dialog.status.text()
        assert not dialog.soonest.take.isEnabled()
        type_into(dialog.fields.name, "E\r")

    floor.form("Ctrl+Shift+R", fill)
    assert not floor.document.is_modified


@pytest.mark.parametrize(("hours", "text"), [(0.5, "0.5 h"), (1.25, "1 h 15 min"), (48, "2 d"), (24.999, "1 d 1 h")])
def test_delays_are_given_in_days_hours_and_minutes(hours, text):
    assert elapsed(hours, lathe_plan(Clock(datetime(2027, 1, 4), "hour")).shop) == text
