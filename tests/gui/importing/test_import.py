from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

from ossp_engine import solve, write
from ossp_engine.model.edits import blank_shop
from ossp_gui.charts.job_table import JobResults
from ossp_gui.editing.finding import FindBar
from ossp_gui.gantt.wording import bar_tip
from ossp_gui.importing.tables import ShopTable
from tests.gui.lists import click_title, keep_only


@pytest.fixture
def preview(planner, tmp_path):
    """Opens a file, lets `act` work the preview, and then presses `key`."""

    def preview(text, act, key=Qt.Key.Key_Return, name="orders.csv"):
        def work(dialog):
            try:
                seen.append(act(dialog))
                QTest.keyClick(dialog, key)
            finally:
                if dialog.isVisible():
                    dialog.reject()

        seen = []
        (tmp_path / name).write_text(text, "utf-8")
        planner.in_dialog(lambda: planner.window.files.open(tmp_path / name), work)
        assert seen
        return [(job.name, job.processing, job.due) for job in planner.shop.jobs]

    return preview


def test_enter_imports_and_save_never_overwrites_the_table(planner, preview):
    assert preview("Job;Saw;Due\n<b>x;1,5;9\n", lambda _: None) == [("<b>x", (1.5,), 9)]
    assert planner.window.document.path is None


def test_nothing_is_replaced_until_accepted(planner, preview, small_shop):
    preview("Job,Saw\nX,1\n", lambda _: None, Qt.Key.Key_Escape)
    assert planner.shop == small_shop


def test_a_role_box_changes_the_shop_at_once(preview):
    def act(dialog):
        assert "2 machines" in dialog.verdict.text()
        QTest.keyClicks(dialog.raw.boxes[2], "d")
        assert "1 machine," in dialog.verdict.text()

    assert preview("Job,Saw,Wanted\nX,1,40\n", act) == [("X", (1,), 40)]


def test_questions_must_be_answered(planner, preview):
    def act(dialog):
        for cell, option, key in (("B2", "decimal", "c"), ("C2", "date_order", "d")):
            assert cell in dialog.verdict.text()
            assert "--" not in dialog.verdict.text()
            assert not dialog.import_button.isEnabled()
            QTest.keyClicks(dialog.options.fields[option], key)
        assert dialog.options.fields["start"].isVisible()
        QTest.keyClicks(dialog.options.fields["unit"], "h")

    ((_, processing, due),) = preview("Job;Saw;Due\nX;1,234;03/04/2027 12:00\n", act)
    clock = planner.shop.clock
    assert (processing, clock.unit, str(clock.date_at(due))) == ((1.234,), "hour", "2027-04-03 12:00:00")


def test_minutes_and_seconds_and_a_date_without_a_year_are_settled(planner, preview):
    def act(dialog):
        for word, option, key in (("25.03", "date_order", "d"), ("B2", "time_format", "m")):
            assert word in dialog.verdict.text()
            assert dialog.options.fields[option].isVisible()
            QTest.keyClicks(dialog.options.fields[option], key)

    ((_, processing, due),) = preview("Job;Saw (min);Due\nX;2:30;25.03\n", act)
    assert (processing, f"{planner.shop.clock.date_at(due):%d.%m %H:%M}") == ((2.5,), "26.03 00:00")


def test_a_table_with_errors_opens_to_be_mended(planner, preview):
    def act(dialog):
        assert "Cell B3" in dialog.verdict.text()

    preview("Job,Saw\nX,1\nY,1O\n", act)
    assert [(problem.job, problem.machine) for problem in planner.window.document.problems] == [(1, 0)]


def test_one_of_several_benchmarks_is_picked_and_turned(preview):
    def act(dialog):
        QTest.keyClick(dialog.options.fields["instance"], Qt.Key.Key_Down)
        QTest.keyClick(dialog.options.fields["transpose"], Qt.Key.Key_End)

    jobs = preview("2 2\n1 2\n3 4\n2 2\n5 6\n7 8\n", act, name="two.txt")
    assert [processing for _, processing, _ in jobs] == [(5, 7), (6, 8)]


def shown_rows(view):
    model = view.model()
    return [[model.index(row, at).data() for at in range(model.columnCount())] for row in range(model.rowCount())]


def test_a_job_shop_keeps_its_order_on_request(preview):
    def act(dialog):
        assert "routing is ignored" in dialog.notes.toPlainText()
        assert shown_rows(dialog.routing) == [["M1", "5"], ["M2", "9"]]
        QTest.keyClick(dialog.options.fields["keep_order"], Qt.Key.Key_Down)
        assert dialog.notes.toPlainText() == ""
        assert shown_rows(dialog.routing) == [["1", "M2", "9"], ["2", "M1", "5"]]
        assert [list(operation.on) for operation in dialog.project.shop.jobs[0].operations] == [["M2"], ["M1"]]

    preview("1 2\n1 9 0 5\n", act, Qt.Key.Key_Escape, name="pairs.txt")


def test_a_flexible_job_shop_has_no_order_to_choose(preview):
    def act(dialog):
        assert not any(dialog.options.fields[name].isVisible() for name in ("keep_order", "transpose"))
        assert shown_rows(dialog.routing) == [["1", "M1 or M2", "5 or 4.5"]]

    preview("1 3\n1 2 1 5 2 4.5\n", act, Qt.Key.Key_Escape, name="flexible.fjs")


def test_a_question_is_answered_and_a_machine_marked_as_a_wait(planner, preview):
    def act(dialog):
        assert not dialog.import_button.isEnabled()
        QTest.keyClick(dialog.questions.boxes["same-step"], Qt.Key.Key_End)
        assert "“1” is most urgent" in dialog.questions.boxes["priority"].currentText()
        dialog.waits.setCurrentRow(2)
        QTest.keyClick(dialog.waits, Qt.Key.Key_Space)
        assert shown_rows(dialog.routing) == [["10", "L 1 or L 2", "3 or 4", "60"]]
        QTest.keyClick(dialog.understood, Qt.Key.Key_Down)
        assert (dialog.routing_title.text(), shown_rows(dialog.routing)) == ("Routing of B", [["10", "L 1", "5"]])

    table = "Job,Op,Machine,Time,Prio\nA,10,L 1,3,1\nA,10,L 2,4,1\nA,20,Rack,60,1\nB,10,L 1,5,3\n"
    preview(table, act)
    first = planner.shop
    assert ([job.weight for job in first.jobs], [machine.name for machine in first.machines]) == (
        [3, 1],
        ["L 1", "L 2"],
    )
    planner.answers.append("Open as a new shop")
    preview(table.replace("B,", "C,"), lambda _: None)
    assert [job.name for job in planner.shop.jobs] == ["A", "C"]
    assert planner.shop.jobs[0] == first.jobs[0]


def test_the_routings_come_from_another_file(planner, preview, tmp_path, monkeypatch):
    (tmp_path / "parts.csv").write_text("Part,Machine,Min/pc,Prep\nCap,Press,2,7\n", "utf-8")
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(tmp_path / "parts.csv"), ""))

    def act(dialog):
        QTest.keyClick(dialog.options.fields["routings"], Qt.Key.Key_End)
        QTest.mouseClick(dialog.sheets, Qt.MouseButton.LeftButton, pos=dialog.sheets.tabRect(1).center())
        QTest.keyClicks(dialog.raw.boxes[3], "se")

    assert preview("Order,Part,Qty\nW,Cap,5\n", act) == [("W", (17,), None)]


def test_a_pasted_table_is_read_like_a_file_and_its_texts_show_everywhere(planner):
    planner.load(blank_shop(2, 2))
    planner.paste("Auftrag\tVorgang\tArbeitsplatz\tDauer\tKunde\nA\t20\tOfen\t7\t<b>Ames\nA\t10\tSaw\t5\t\n")
    assert [dict(item.on) for item in planner.shop.jobs[0].operations] == [{"Saw": 5}, {"Ofen": 7}]
    document, results = planner.window.document, planner.window.results
    document.add_run(solve(planner.shop, weight=0.5, time_limit=5))
    planner.grid.select_block((0, [column.title for column in planner.grid.sheet.columns].index("Kunde")))
    planner.type("<i>Bo\n")
    assert planner.shop.jobs[0].texts == {"Kunde": "<i>Bo"}
    assert not results.is_out_of_date
    timeline = results.plan.gantt.rows.timeline
    assert "Kunde: &lt;i&gt;Bo" in bar_tip(timeline, 0)
    (table := JobResults()).show_timeline(timeline)
    assert table.as_text([0]).endswith("\t<i>Bo\n")
    planner.press("Ctrl+Z", "Ctrl+7")
    assert planner.grid.sheet.text(1, len(planner.grid.sheet.columns) - 1) == "<b>Ames"


def test_a_text_column_named_part_is_pasted_back_as_text(planner):
    planner.paste("Job\tPart\tLathe\nA\tShaft\t3\n")
    planner.press("Ctrl+A", "Ctrl+Shift+C", "Ctrl+V")
    assert [(job.name, job.texts) for job in planner.shop.jobs] == [("A", {"Part": "Shaft"}), ("B", {}), ("C", {})]


def test_the_planners_own_workbook_needs_no_preview(planner, tmp_path, small_shop):
    write(tmp_path / "shop.xlsx", small_shop)
    planner.window.files.new()
    planner.window.files.open(tmp_path / "shop.xlsx")
    assert planner.shop == small_shop


@pytest.mark.parametrize(
    ("table", "unit", "last_role"),
    [
        ("Job,Saw\nX,1\n", "Minutes (assumed)", "Work time"),
        ("Job,Machine,Duration,UoM\nX,Saw,1,H\nY,Saw,2,H\n", "Hours (found)", "Time unit"),
    ],
)
def test_the_preview_says_where_the_unit_comes_from(preview, table, unit, last_role):
    def act(dialog):
        box = dialog.raw.boxes[max(dialog.raw.boxes)]
        said.extend([dialog.options.fields["unit"].currentText(), box.currentText() or box.placeholderText()])

    said = []
    preview(table, act)
    assert said == [unit, last_role]


def test_the_shop_as_understood_can_shrink_to_nothing(qtbot, small_shop):
    qtbot.addWidget(table := ShopTable())
    table.show()
    for shop in small_shop, replace(small_shop, jobs=small_shop.jobs[:1]), None:
        table.show_shop(shop)
        table.grab()
    assert [table.model().headerData(1, side) for side in Qt.Orientation] == [None, None]


def test_a_sorted_or_filtered_preview_shows_the_routing_of_the_selected_job_and_imports_all(planner, preview):
    def act(dialog):
        click_title(dialog.understood, 1)
        assert shown_rows(dialog.understood) == [["B", "9"], ["C", "80"], ["A", "1 000"]]
        assert shown_rows(dialog.routing) == [["Saw", "2"]]
        keep_only(dialog.understood, 0, "C")
        assert shown_rows(dialog.routing) == [["Saw", "3"]]

    preview("Job,Machine,Time,Due\nA,Saw,1,1000\nB,Saw,2,9\nC,Saw,3,80\n", act)


def test_a_list_with_dates_takes_a_typed_start_and_points_to_shifts_and_find_names_the_customer(planner, preview):
    def act(dialog):
        assert dialog.options.fields["transpose"].currentText() == "One or more rows (found)"
        (start := dialog.options.fields["start"]).setFocus()
        QTest.keyClick(start, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
        QTest.keyClicks(start, "2031-01-11 07:00\t")

    rows = "".join(f"A,Hale & Sons,{step},{name},5,2031-01-14\n" for step, name in ((1, "Saw"), (2, "Mill")))
    preview("Order,Customer,Step,Machine,Time (min),Due\n" + rows, act)
    assert str(planner.shop.clock.start) == "2031-01-11 07:00:00"
    assert "round the clock" in planner.window.notices.notices[0]
    planner.press("Ctrl+F")
    planner.type("hale")
    assert planner.window.findChild(FindBar).count.text() == "1 of 1 job: A (Customer: Hale & Sons)"
