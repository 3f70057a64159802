from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

from ossp_engine import Actual, read
from ossp_engine.model import edits
from ossp_engine.model.texts import is_same_in_full
from tests.gui.lists import click_title, keep_only

MONDAY = "Job,Lathe,Mill,Due\nA,3,5,20\nB,4,,30\nC,2,6,\n"
TUESDAY = "Job,Lathe,Mill,Due\nA,3,7,20\nB,4,,30\n<b>D,1,1,\n"


@pytest.fixture
def export(planner, tmp_path, monkeypatch):
    """The shop came from Monday's export, and has a pin in C. Sets the file that will be chosen."""
    path = tmp_path / "orders.csv"
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))

    def export(text):
        path.write_text(text, encoding="utf-8")
        return path

    planner.load(edits.change(read(export(MONDAY)).shop, "jobs", {2: {"pinned": (9, None)}}))
    return export


def enter(dialog):
    QTest.keyClick(dialog, Qt.Key.Key_Return)


def escape(dialog):
    QTest.keyClick(dialog, Qt.Key.Key_Escape)


def times(planner):
    return {job.name: job.processing for job in planner.shop.jobs}


def test_the_preview_shows_both_values_and_an_unticked_job_keeps_its_pin(planner, export):
    def act(dialog):
        assert [dialog.items["A"].text(column) for column in range(4)] == ["A", "Mill, time", "5 on Mill", "7 on Mill"]
        assert "pin of C" in dialog.warning.text()
        QTest.keyClick(dialog.tree, Qt.Key.Key_End)
        QTest.keyClick(dialog.tree, Qt.Key.Key_Space)
        planner.qtbot.waitUntil(dialog.warning.isHidden)
        enter(dialog)

    before = planner.shop
    export(TUESDAY)
    planner.in_dialog("Ctrl+U", act)
    assert times(planner) == {"A": (3, 7), "B": (4, None), "C": (2, 6), "<b>D": (1, 1)}
    assert planner.shop.jobs[2].pinned == (9, None)
    planner.press("Ctrl+Z")
    assert is_same_in_full(planner.shop, before)


def test_a_cancelled_update_and_the_same_export_add_no_step(planner, export):
    planner.in_dialog("Ctrl+U", enter)
    export(TUESDAY)
    planner.in_dialog("Ctrl+U", escape)
    assert not planner.window.document.undo_stack.canUndo()


def test_an_export_that_has_lost_most_orders_is_questioned(planner, export):
    def act(dialog):
        planner.answers += ["Cancel", "Update anyway"]
        enter(dialog)
        assert dialog.isVisible() and "2 of the 3" in planner.messages[0]
        enter(dialog)

    export("Job,Lathe,Mill,Due\nA,3,5,20\n")
    planner.in_dialog("Ctrl+U", act)
    assert list(times(planner)) == ["A"]


def test_opening_a_table_with_the_known_headings_offers_the_update(planner, export):
    export(TUESDAY)
    planner.answers.append("Update this shop")
    planner.in_dialog("Ctrl+O", enter)
    assert planner.window.document.title == "Test" and list(times(planner)) == ["A", "B", "<b>D"]
    planner.answers += ["Open as a new shop", "Don't save"]
    planner.in_dialog("Ctrl+O", enter)
    assert planner.window.document.title == "orders.csv"


def test_new_headings_bring_up_the_reader_and_so_does_its_button(planner, export):
    def reread(dialog):
        QTest.mouseClick(dialog.reading_button, Qt.MouseButton.LeftButton)

    export("Order,Machine,Time\nA,Lathe,8\nA,Mill,5\nB,Lathe,4\nC,Lathe,2\nC,Mill,6\n")
    planner.in_dialog("Ctrl+U", enter, reread, escape, enter)
    assert (planner.shop.jobs[0].processing, planner.shop.jobs[0].due) == ((8, 5), 20)


def test_a_faulty_cell_stops_the_update(planner, export):
    def act(dialog):
        assert "mended in the table" in dialog.verdict.text() and not dialog.import_button.isEnabled()
        escape(dialog)

    export(TUESDAY.replace("3,7", "3,-7"))
    planner.in_dialog("Ctrl+U", act)
    assert not planner.window.document.undo_stack.canUndo()


def test_pasting_with_replace_names_the_pins_and_facts_that_would_go(planner, export):
    shop = edits.change(replace(planner.shop, now=4), "jobs", {1: {"actual": (Actual(start=0, end=4), None)}})
    planner.load(shop)
    planner.click_cell(0, 0)
    planner.answers += ["Replace the jobs", "Cancel", "Replace the jobs", "Paste anyway"]
    planner.paste("Job\tLathe\tMill\nX\t1\t2\n")
    assert "B on Lathe: actual times\nC on Lathe: pin" in planner.messages[1] and planner.shop == shop
    planner.paste("Job\tLathe\tMill\nX\t1\t2\n")
    assert list(times(planner)) == ["X"]


def test_a_heading_unticks_only_the_jobs_that_the_filter_shows(planner, export):
    def act(dialog):
        group = dialog.tree.topLevelItem(0)
        click_title(dialog.tree, 3)
        assert [group.child(at).text(0) for at in range(3)] == ["B", "C", "A"]
        keep_only(dialog.tree, 1, "Due")
        assert dialog.bar.label.text().startswith("1 of 3 rows")
        dialog.tree.setCurrentItem(group)
        QTest.keyClick(dialog.tree, Qt.Key.Key_Space)
        enter(dialog)

    export("Job,Lathe,Mill,Due\nA,30,5,20\nB,9,,40\nC,1,6,\n")
    planner.in_dialog("Ctrl+U", act)
    assert times(planner) == {"A": (30, 5), "B": (4, None), "C": (1, 6)}


def test_a_typed_time_outlives_an_update_and_the_older_export_is_questioned(planner, export):
    def act(dialog):
        assert "looks older" in dialog.warning.text()
        escape(dialog)

    planner.click_cell(0, 1)
    planner.type("9\n")
    export(TUESDAY)
    planner.in_dialog("Ctrl+U", enter)
    assert times(planner)["A"] == (9, 7)
    export(MONDAY)
    planner.in_dialog("Ctrl+U", act)
