import json
import sys
from dataclasses import replace
from datetime import datetime

import pytest
from pypdf import PdfReader
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QCheckBox, QFileDialog, QListWidget, QToolButton

from ossp_engine import Clock, Job, Machine, Plan, Project, Run, Shop, check, read, write
from ossp_engine.model.edits import blank_shop
from ossp_engine.model.operation import Actual, Operation, Pin
from ossp_engine.model.tasks import tasks_of
from tests.gui.lists import click_title, lines_of
from tests.strategies import random_routed_shop

ROUGH = Operation({"Lathes": 25}, name="Rough", step=10, actual=Actual(machine="Lathe 2", start=0, end=28))
FINISH = Operation({"Lathes": 30, "Lathe 2": 38}, name="Finish", step=20)
PAINT = Operation({"Booth": 10}, step=30, wait=25, pinned=Pin("Booth", 90))
SHOP = Shop(
    [Machine("Lathe 1", group="Lathes"), Machine("Lathe 2", group="Lathes"), Machine("Booth")],
    [
        Job("A", operations=(FINISH, ROUGH, PAINT), family="white", due=100),
        Job("B", (9, None, 4)),
        Job("C", operations=(Operation({"Booth": 5}, family="black"), Operation({"Booth": 7}))),
    ],
    now=28,
)


@pytest.fixture(autouse=True)
def usual_width(planner):
    planner.window.splitter.setSizes([566, 800])


@pytest.fixture
def routed(planner):
    planner.load(SHOP)
    planner.open_tab("Routings")
    return planner


def table(planner):
    return lines_of(planner.grid)


def page(planner):
    return planner.window.editors.current_page


def press_button(planner, text):
    (button,) = (button for button in page(planner).findChildren(QToolButton) if button.text() == text)
    assert button.isVisible()
    planner.click(button)


def choose(planner, letter, answer=None):
    """From Edit > Routings. `answer` works the dialog that follows."""
    planner.press("Alt+E")
    QTest.keyClick(QApplication.activePopupWidget(), "o")
    if answer:
        QTimer.singleShot(0, lambda: answer(QApplication.activeModalWidget()))
    QTest.keyClick(QApplication.activePopupWidget(), letter)


def naming(machine):
    def answer(dialog):
        QTest.keyClicks(dialog.name, machine)
        QTest.keyClick(dialog, Qt.Key.Key_Return)

    return answer


def click_problem(planner):
    problems = planner.window.editors.problems.list
    planner.click(problems.viewport(), problems.visualItemRect(problems.item(0)).center())


def test_a_row_shows_each_operation_and_copies_back_unchanged(routed):
    assert table(routed) == [
        ["A", "20", "Finish", "Lathes; Lathe 2", "30; 38", "", "white", "", "", ""],
        ["A", "10", "Rough", "Lathes", "25", "", "white", "", "", "Done on Lathe 2, 0 to 28"],
        ["A", "30", "", "Booth", "10", "25", "white", "90", "Booth", ""],
        ["C", "", "", "Booth", "5", "", "black", "", "", ""],
        ["C", "", "", "Booth", "7", "", "", "", "", ""],
        [""] * 10,
    ]
    routed.press("Ctrl+A", "Ctrl+C", "Ctrl+V")
    routed.answers.append("Replace their routings")
    routed.press("Ctrl+A", "Ctrl+Shift+C", "Ctrl+V")
    assert "Pasted" in routed.window.statusBar().currentMessage()
    assert (routed.shop, routed.answers) == (SHOP, [])


@pytest.mark.parametrize("names", [("Cut/Drill", "Saw, big"), ("A; B", "A", "B"), ('"3" mill', "A / B", "A", "B")])
def test_alternatives_survive_whatever_their_names_hold(planner, names):
    operations = [Operation({name: 1.5 + at for at, name in enumerate(names)}), *(Operation({n: 2}) for n in names)]
    operations.append(Operation(dict.fromkeys(names[1:], 3)))
    planner.load(shop := Shop([Machine(name) for name in names], [Job("J", operations=operations)]))
    planner.press("Ctrl+7", "Ctrl+A", "Ctrl+X")
    assert not planner.shop.jobs
    planner.press("Ctrl+V")
    assert planner.shop == shop


def test_typing_adds_operations_and_jobs_and_each_row_stays_in_its_place(routed):
    routed.click_cell(5, 0)
    routed.type("a\t40\tPack\tbooth\t2\nNew\t\t\tLathe 1 / Booth\t3; 4\t1:00\tred\nB\t\t\tLathes\t6\n")
    a, b, _, new = routed.shop.jobs
    assert a.operations == (FINISH, ROUGH, PAINT, Operation({"Booth": 2}, name="Pack", step=40))
    assert new == Job("New", operations=[Operation({"Lathe 1": 3, "Booth": 4}, wait=60, family="red")])
    assert [item.on for item in b.operations] == [{"Lathe 1": 9}, {"Booth": 4}, {"Lathes": 6}]
    while routed.window.document.undo_stack.canUndo():
        routed.press("Ctrl+Z")
    assert routed.shop == SHOP


def test_edits_keep_pins_actuals_and_the_times_of_other_machines(routed):
    routed.click_cell(0, 3)
    routed.type("Booth; Lathe 2\n")
    routed.type("\t26\n\t11\n")
    assert routed.shop.jobs[0].operations == (
        replace(FINISH, on={"Booth": 30, "Lathe 2": 38}),
        replace(ROUGH, on={"Lathes": 26}),
        replace(PAINT, on={"Booth": 11}),
    )
    routed.type("\t1;2\n")
    assert "Row 4 (C): give one time" in page(routed).caption.text()


def test_a_new_name_in_all_its_rows_renames_a_job(routed):
    routed.click_cell(0, 0)
    routed.press("Shift+Down", "Shift+Down")
    routed.paste("Z")
    assert routed.shop.jobs == (replace(SHOP.jobs[0], name="Z"), *SHOP.jobs[1:])


def test_names_are_offered_while_typing(routed):
    routed.click_cell(3, 3)
    routed.type("la")
    editor = routed.grid.editor
    assert editor.offers.stringList() == ["Lathes", "Lathe 1", "Lathe 2"]
    for _ in range(2):
        QTest.keyClick(editor.offer_list, Qt.Key.Key_Down)
    QTest.keyClicks(editor.offer_list, "; b")
    QTest.keyClick(editor.offer_list, Qt.Key.Key_Tab)
    assert routed.shop.jobs[2].operations[0].on == {"Lathe 1": 5, "Booth": 5}
    assert (routed.grid.current, editor.offer_list.isVisible()) == ((3, 4), False)


def test_sorting_changes_only_the_view_and_edits_reach_the_right_operation(routed):
    click_title(routed.grid, 4)
    assert [row[4] for row in table(routed)] == ["5", "7", "10", "25", "30; 38", ""]
    assert routed.shop is SHOP
    routed.click_cell(2, 4)
    routed.type("1\n")
    assert routed.shop.jobs[0].operations == (FINISH, ROUGH, replace(PAINT, on={"Booth": 1}))
    click_title(routed.grid, 4)
    assert [row[4] for row in table(routed)] == ["30; 38", "25", "7", "5", "1", ""]
    click_title(routed.grid, 4)
    assert [row[4] for row in table(routed)] == ["30; 38", "25", "1", "5", "7", ""]


def test_stops_sort_too(planner):
    planner.load(Shop([Machine("M10", stops=[(1, 2)]), Machine("M9", stops=[(3, 4)])], [Job("A", (1, 1))]))
    planner.open_tab("Stops")
    click_title(planner.grid, 0)
    assert [row[0] for row in table(planner)] == ["M9", "M10"]


def test_rows_are_added_duplicated_and_removed(routed):
    routed.click_cell(1, 0)
    press_button(routed, "Add operation")
    routed.type("Deburr\tBooth\t3\n")
    routed.click_cell(3, 0)
    press_button(routed, "Duplicate operation")
    deburr = Operation({"Booth": 3}, name="Deburr", step=15)
    assert routed.shop.jobs[0].operations == (FINISH, ROUGH, deburr, PAINT, replace(PAINT, pinned=None))
    routed.press("Ctrl+A")
    press_button(routed, "Remove operation")
    assert routed.shop.jobs == (Job("A", (None,) * 3, family="white", due=100), SHOP.jobs[1])


def test_a_pasted_table_fills_a_new_shop(planner):
    planner.load(blank_shop(5, 3))
    planner.press("Ctrl+7")
    planner.paste("Order\tMachine\tStep\tDuration\n007\tSaw\t10\t5\n\tOven\t20\t2,5\n008\tsaw\t10\t1\n")
    assert planner.shop == Shop(
        [Machine("Saw"), Machine("Oven")],
        [
            Job("007", operations=[Operation({"Saw": 5}, step=10), Operation({"Oven": 2.5}, step=20)]),
            Job("008", operations=[Operation({"Saw": 1}, step=10)]),
        ],
    )


def test_a_pasted_routing_replaces_the_old_one_but_keeps_pins_and_history(routed):
    routed.answers.append("Replace their routings")
    routed.paste("Job\tStep\tMachine\tTime\nA\t30\tBooth\t12\nA\t40\tLathe 1\t1\n")
    new = Operation({"Lathe 1": 1}, step=40)
    assert routed.shop.jobs[0].operations == (ROUGH, replace(PAINT, on={"Booth": 12}), new)
    assert routed.shop.jobs[1:] == SHOP.jobs[1:]


def test_an_unknown_machine_is_marked_found_and_added(routed):
    routed.click_cell(0, 3)
    routed.type("Mill\n")
    click_title(routed.grid, 1)
    routed.open_tab("Jobs")
    click_problem(routed)
    assert (page(routed).title, routed.grid.current_on_view) == ("Routings", (1, 3))
    assert "A (Finish, step 20): there is no machine or work centre “Mill”" in routed.grid.cells.problems[0, 3].message
    routed.click(routed.window.editors.problems.remedy_button)
    assert (routed.shop.machines[-1].name, routed.window.document.problems) == ("Mill", [])


def test_solve_offers_to_let_the_machine_pause(planner):
    planner.load(Shop([Machine("Saw"), Machine("Oven", available=5, unavailable=1)], [Job("A", (1, 9))]))
    planner.press("F5")
    button = planner.window.editors.problems.remedy_button
    assert (button.isVisible(), button.text()) == (True, "Let Oven pause over stops")
    planner.click(button)
    assert [machine.resumable for machine in planner.shop.machines] == [False, True]
    assert not button.isVisible()


@pytest.mark.parametrize(
    ("machine", "operation", "words", "tab"),
    [
        ({}, {"on": {"Oven": 1}}, "A (Finish, step 20): there is no machine or work centre “Oven”", "Routings"),
        ({"group": "Lathe 2"}, {}, "name of a machine, so an operation on Lathe 2 could mean either", "Machines"),
        ({"changeovers": {"white": {"black": -5}}}, {}, "from “white” to “black” -5 is negative", "Changeovers"),
        ({}, {"pinned": Pin("Lathe 1", 200)}, "earlier step A (Finish, step 20)", "Routings"),
    ],
)
def test_a_faulty_file_is_explained_and_opens_only_if_asked(
    planner, small_shop, tmp_path, machine, operation, words, tab
):
    job = replace(SHOP.jobs[0], operations=(replace(FINISH, **operation), ROUGH, PAINT))
    shop = replace(SHOP, machines=(*SHOP.machines[:2], Machine("Booth", **machine)), jobs=(job, *SHOP.jobs[1:]))
    write(path := tmp_path / "faulty.ossp", shop)
    # Without the mark of an unfinished shop, as another program would write it.
    content = json.loads(path.read_text("utf-8"))
    del content["draft"]
    path.write_text(json.dumps(content), "utf-8")
    planner.answers[:] = ["Cancel", "Open anyway to fix it"]
    planner.window.files.open(path)
    assert words in planner.messages[0]
    assert planner.shop == small_shop
    planner.window.files.open(path)
    click_problem(planner)
    assert page(planner).title == tab
    assert words in planner.grid.cells.problems[planner.grid.current].message


def test_the_matrix_shows_routed_jobs_and_leaves_them_alone(routed):
    routed.open_tab("Jobs")
    assert table(routed) == [
        ["A", "(30) + (25)", "(38) + (25)", "10", "100", "white", "65"],
        ["B", "9", "", "4", "", "", "13"],
        ["C", "", "", "5 + 7", "", "", "12"],
    ]
    assert [column.note for column in routed.grid.sheet.columns[1:4]] == ["▲ 36.5", "Σ 31.5", "Σ 26"]
    routed.click_cell(0, 1)
    routed.type("5")
    assert "under Routings" in page(routed).caption.text()
    routed.paste("1\t2\t3\t50\tred\n4\t5\t6\t60\tblue\n")
    assert "Left out, as the job's times are under Routings" in routed.window.statusBar().currentMessage()
    assert routed.shop.jobs[:2] == (
        replace(SHOP.jobs[0], due=50, family="red"),
        Job("B", (4, 5, 6), due=60, family="blue"),
    )
    routed.click_cell(0, 3)
    viewport = routed.grid.viewport()
    QTest.mouseDClick(
        viewport, Qt.MouseButton.LeftButton, pos=routed.grid.visualRect(routed.grid.currentIndex()).center()
    )
    assert (page(routed).title, routed.grid.current[0]) == ("Routings", 2)


def test_pins_of_routed_jobs_are_edited_in_both_tables(routed):
    routed.click_cell(0, 7)
    routed.type("30\tlathe 2\n")
    routed.open_tab("Pins")
    assert table(routed)[0] == ["", "30", "90"]
    routed.click_cell(0, 2)
    routed.type("95\n")
    assert [item.pinned for item in routed.shop.jobs[0].operations] == [Pin("Lathe 2", 30), None, Pin("Booth", 95)]
    routed.click_cell(2, 2)
    routed.type("1")
    assert "several operations" in page(routed).caption.text()
    press_button(routed, "Unpin all")
    assert routed.shop.jobs[0].operations == (FINISH, ROUGH, replace(PAINT, pinned=None))


def test_the_clock_converts_routed_times(routed):
    routed.load(replace(SHOP, clock=Clock(datetime(2027, 1, 4))))
    bar = routed.open_tab("Calendar").clock_bar

    def answer():
        dialog = QApplication.activeModalWidget()
        QTest.keyClicks(dialog.unit, "s")
        said.append(dialog.outcome.text())
        QTest.keyClick(dialog, Qt.Key.Key_Return)

    said = []
    QTimer.singleShot(0, answer)
    routed.click(bar.clock_button)
    assert "30 minutes becomes 1800 seconds" in said[0]
    assert routed.shop.jobs[0].operations[2].wait == 1500


def test_the_way_to_routings_and_back_keeps_the_plan_on_view(planner, plan):
    document = planner.window.document
    document.load(Project(plan.shop, [Run(solver="auto", weight=0.5, plans=(plan,))]), "Test")
    assert not planner.window.editors.tabs.isTabVisible(1)
    choose(planner, "a")
    assert page(planner).title == "Routings"
    assert all(job.operations for job in planner.shop.jobs)
    assert (document.run.plan.routes, check(document.run)) == (plan.routes, [])
    assert not planner.window.results.is_out_of_date
    choose(planner, "j")
    assert document.run.plan == Plan.from_starts(planner.shop, plan.start) == plan
    planner.press("Ctrl+Z", "Ctrl+Z")
    assert document.run.plan is plan


def test_the_way_back_says_what_would_be_lost(routed):
    choose(routed, "r")
    assert "A (Finish, step 20) has a choice of machines" in page(routed).caption.text()
    assert routed.shop is SHOP


def test_a_routing_is_copied_and_a_machine_put_first(planner):
    def pick(dialog):
        jobs = dialog.findChild(QListWidget)
        QTest.mouseClick(jobs.viewport(), Qt.MouseButton.LeftButton, pos=jobs.visualItemRect(jobs.item(1)).center())
        QTest.keyClick(dialog, Qt.Key.Key_Return)

    choose(planner, "f", naming("Mill"))
    assert table(planner)[:2] == [["A", "20", "", "Lathe", "3", "", ""], ["A", "10", "", "Mill", "5", "", ""]]
    choose(planner, "c", pick)
    assert planner.shop.jobs[1] == replace(planner.shop.jobs[0], name="B", due=4)


def test_a_twin_shares_the_work_and_the_changeovers(planner, tmp_path):
    planner.open_tab("Machines")
    press_button(planner, "Add one like it")
    assert "The times of 3 jobs move" in planner.window.notices.notices[0]
    assert planner.shop.transfer == ((0, 0, 1), (0, 0, 1), (2, 2, 0))
    assert planner.shop.jobs[1].operations == (Operation({"Lathe group": 4}),)
    press_button(planner, "Changeovers")
    planner.paste("\tred\tblue\nred\t\t40\nblue\t5\t\n")
    planner.click(page(planner).fields["changeover"])
    planner.press("Ctrl+A")
    planner.type("15\tred\n")
    wanted = 15, {"red": {"blue": 40}, "blue": {"red": 5}}, "red"
    assert [(m.changeover, m.changeovers, m.set_up_for) for m in planner.shop.machines] == [
        wanted,
        wanted,
        (0, {}, None),
    ]
    assert table(planner) == [["", "5", "15"], ["40", "", "15"], ["15", "15", ""]]
    QTest.keyClick(page(planner).owner_box, Qt.Key.Key_Down)
    planner.click_cell(1, 0)
    planner.press("Del")
    QTest.keyClick(page(planner).owner_box, Qt.Key.Key_Up)
    assert table(planner)[1][0] == "varies"
    assert [machine.changeovers.get("red") for machine in planner.shop.machines] == [None, {"blue": 40}, None]
    before = table(planner)
    planner.click_cell(0, 0)
    planner.press("Ctrl+A", "Ctrl+Shift+C", "Ctrl+V")
    assert table(planner) == before
    assert planner.shop.machines[1].changeovers["red"] == {"blue": 40, "": 15}
    planner.window.document.save(tmp_path / "shop.ossp")
    assert read(tmp_path / "shop.ossp").shop == planner.shop


def test_a_figure_that_cannot_be_read_holds_up_solving_until_it_is_given_up(planner, small_shop):
    planner.press("Ctrl+8")
    planner.click(field := page(planner).fields["changeover"])
    planner.type("x")
    planner.press("F5")
    assert "is not a number" in page(planner).caption.text()
    assert not planner.window.solver.is_running
    planner.press("Esc")
    assert (field.text(), planner.shop) == ("0", small_shop)


@pytest.mark.skipif(sys.platform != "linux", reason="The widths of letters differ.")
def test_all_tabs_fit_at_once(routed):
    routed.press("Ctrl+8")
    bar = routed.window.editors.tabs.tabBar()
    assert all(map(bar.isTabVisible, range(bar.count())))
    assert bar.sizeHint().width() <= routed.window.editors.tabs.width()


def test_the_alternatives_of_a_workbook_are_pasted(routed):
    routed.paste(
        "Job\tMachine\tTime\tMachine 2\tTime 2\nN\tLathes\t1,5\tBooth\t2,250\nN\tLathes\t3\tBooth\t\nN\tBooth\t4\t\t\n"
    )
    assert [item.on for item in routed.shop.jobs[3].operations] == [
        {"Lathes": 1.5, "Booth": 2.25},
        {"Lathes": 3, "Booth": 3},
        {"Booth": 4},
    ]


def test_from_an_empty_shop_to_a_printed_plan(planner, qtbot, tmp_path, monkeypatch):
    planner.press("Ctrl+N")
    planner.open_tab("Machines")
    planner.type("Saw\nLathe\nBooth\n")
    planner.open_tab("Jobs")
    planner.click_cell(0, 0)
    planner.type("Shaft\t5\t30\t10\nHub\t5\t30\t10\n")
    planner.press("Shift+Down", "Shift+Down")
    press_button(planner, "Remove job")
    choose(planner, "f", naming("Saw"))
    choose(planner, "l", naming("Booth"))
    planner.click_cell(2, 2)
    planner.type("Paint\t\t\t\tblack\n")
    planner.click_cell(5, 2)
    planner.type("Paint\t\t\t\twhite\n")
    planner.open_tab("Machines")
    planner.click_cell(1, 0)
    press_button(planner, "Add one like it")
    planner.click_cell(3, 0)
    press_button(planner, "Changeovers")
    planner.click_cell(0, 1)
    planner.type("47\n")
    planner.click_cell(1, 0)
    planner.type("13\n")
    planner.window.solving.options.time_box.setValue(0.5)
    planner.press("F5")
    planner.wait_for_run()
    # Sawn by 5, turned by 35, then white, the shorter changeover, and black.
    assert planner.window.document.run.plan.makespan == 35 + 10 + 13 + 10

    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "plan.pdf"), ""))
    planner.press("Ctrl+P")
    dialog = QApplication.activeModalWidget()
    for box in dialog.findChildren(QCheckBox):
        if "card" in box.text() and not box.isChecked():
            QTest.keyClick(box, Qt.Key.Key_Space)
    qtbot.waitUntil(dialog.pdf_button.isEnabled)
    QTest.mouseClick(dialog.pdf_button, Qt.MouseButton.LeftButton)
    text = " ".join(word for sheet in PdfReader(tmp_path / "plan.pdf").pages for word in sheet.extract_text().split())
    for words in "Lathe group", "Lathe 2", "Step 10", "Step 30: Paint", "Changeover from “white” to “black” 45 58 13":
        assert words in text
    assert "OUT OF DATE" not in text


def test_any_table_of_any_shop_is_pasted_back_without_changing_its_work(planner):
    for seed in range(25):
        planner.load(shop := random_routed_shop(seed))
        for key in "1236":
            planner.press(f"Ctrl+{key}", "Ctrl+A", "Ctrl+C", "Ctrl+V")
        planner.press("Ctrl+7")
        click_title(planner.grid, seed % 7)
        planner.press("Ctrl+A", "Ctrl+C", "Ctrl+V")
        assert ("Nothing was changed" in page(planner).caption.text()) == (not planner.grid.sheet.rows)
        assert (tasks_of(planner.shop), planner.shop.machines) == (tasks_of(shop), shop.machines)


def test_a_double_click_on_a_time_leads_to_that_time_in_view_and_a_typed_job_is_reported(planner):
    work = (Operation({"Saw": 5}, name="Cut", step=1), Operation({"Mill": 7}, name="Slot", step=2))
    planner.load(Shop([Machine("Saw"), Machine("Mill")], [Job(f"J{n}", operations=work) for n in range(40)]))
    planner.click_cell(14, 2)
    spot = planner.grid.visualRect(planner.grid.currentIndex()).center()
    QTest.mouseDClick(planner.grid.viewport(), Qt.MouseButton.LeftButton, pos=spot)
    QApplication.processEvents()
    assert planner.grid.viewport().rect().contains(planner.grid.visualRect(planner.grid.currentIndex()))
    assert planner.grid.columnAt(0) == 0
    planner.type("9\n")
    assert len(planner.shop.jobs) == 40 and planner.shop.jobs[14].operations[1].on == {"Mill": 9}
    said = []
    planner.window.editors.reported.connect(said.append)
    planner.press("Home")
    planner.type("X\nJ2\n")
    assert said == [
        "Moved Cut from J15 to the new job “X”. Ctrl+Z undoes it.",
        "Moved Slot from J15 to “J2”. Ctrl+Z undoes it.",
    ]


@pytest.mark.parametrize("tab", ["Jobs", "Routings"])
def test_the_customer_of_the_current_job_is_named_under_the_table(planner, tab):
    assert not page(planner).job_texts.isVisible()
    jobs = [Job(name, operations=(Operation({"Saw": 5}),), texts={"Customer": f"{name} & Sons"}) for name in "AB"]
    planner.load(Shop([Machine("Saw")], jobs))
    line = planner.open_tab(tab).job_texts
    planner.click_cell(1, 0)
    assert line.isVisible() and line.text() == "B  ·  Customer: B & Sons"
