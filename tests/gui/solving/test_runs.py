from dataclasses import replace
from datetime import datetime

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QInputDialog

from ossp_engine import Project, Run, read
from ossp_engine.model.run import Stamp, number_of
from tests.gui.plan_chart import PlanChart


@pytest.fixture
def document(planner, plan):
    runs = [Run(solver=solver, weight=0.5, plans=[plan]) for solver in ("auto", "ga", "by hand")]
    planner.window.document.load(Project(plan.shop, runs), "Test")
    return planner.window.document


def numbers(document):
    return [number_of(run) for run in document.runs]


def labels(planner):
    box = planner.window.runs.box
    return [box.itemText(row) for row in range(box.count())]


def solve(planner):
    planner.window.solving.options.time_box.setValue(0.1)
    planner.press("F5")
    planner.wait_for_run()


def test_runs_of_an_older_file_are_numbered_without_a_claim_about_who_made_them(planner, document):
    assert [label.partition(":")[0] for label in labels(planner)][::2] == ["1. Solved", "3. Adjusted"]
    assert labels(planner)[0].endswith("1 late, lateness 15, all done by 75")
    assert not document.is_modified


def test_a_number_lasts_through_deleting_saving_and_opening(planner, document, tmp_path):
    planner.window.runs.delete.trigger()
    planner.press("Alt+Left")
    planner.window.runs.delete.trigger()
    document.save(path := tmp_path / "week.ossp")
    planner.window.files.open(path)
    before = datetime.now().replace(second=0, microsecond=0)
    solve(planner)
    assert numbers(document) == [2, 4]
    document.save(path)
    stamp = read(path).runs[1].stamp
    assert (stamp.reason, before <= stamp.date <= datetime.now()) == ("solve", True)
    assert f"{stamp.date:%H:%M} · Solved" in labels(planner)[1]


def test_naming_and_deleting_are_undone_around_a_later_solve(planner, document, monkeypatch):
    monkeypatch.setattr(QInputDialog, "getText", lambda *_, **__: ("Monday", True))
    planner.press("Alt+Left", "Ctrl+Shift+N")
    planner.window.runs.delete.trigger()
    solve(planner)
    planner.press("Ctrl+Z")
    assert (numbers(document), document.run.name) == ([1, 2, 3, 4], "Monday")
    planner.press("Ctrl+Z")
    assert document.run.name == ""
    planner.press("Ctrl+Y", "Ctrl+Y")
    assert numbers(document) == [1, 3, 4]


def test_redo_does_not_delete_a_run_that_was_issued_meanwhile(planner, document):
    planner.window.runs.delete.trigger()
    planner.press("Ctrl+Z")
    document.issue(datetime(2027, 1, 4))
    planner.press("Ctrl+Y", "Ctrl+Z")
    assert numbers(document) == [1, 2, 3]


def test_only_a_drag_is_by_hand_and_a_series_of_drags_is_one_run(planner, plan):
    chart = PlanChart(planner, Run(solver="auto", weight=0.5, plans=(plan,)))
    chart.drag(25, 90)
    chart.drag(90, 100)
    assert numbers(chart.document) == [1, 2]
    assert "Edited by hand" in labels(planner)[1]
    chart.document.show_run(0)
    chart.window.plan_editing.gestures.now_moved.emit(10)
    assert "Progress recorded" in labels(planner)[2]
    chart.window.plan_editing.gestures.stop_drawn.emit(1, 200, 210)
    assert "Fitted to a change" in labels(planner)[2]
    assert "hand" not in chart.window.results.figures.status.text()


def test_the_table_of_runs_deletes_several_and_shows_one(planner, document):
    document.replace_run(0, replace(document.runs[0], name="<b>First", stamp=Stamp(1, datetime(2020, 1, 6, 7))))
    document.edit("rename", replace(document.shop, name="Edited"))

    def work(dialog):
        model = dialog.table.model()
        assert [model.index(0, at).data() for at in (0, 1, 2, 6, 8)] == [
            "1",
            "2020-01-06 07:00",
            "Solved",
            "1",
            "<b>First",
        ]
        QTest.keyClick(dialog.table, Qt.Key.Key_Up, Qt.KeyboardModifier.ShiftModifier)
        QTest.keyClick(dialog.table, Qt.Key.Key_Delete)
        assert numbers(document) == [1]
        for _ in range(2):
            QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
        assert (numbers(document), document.shop.name) == ([1, 2, 3], "Edited")
        dialog.table.selectRow(1)
        QTest.keyClick(dialog.table, Qt.Key.Key_Return)

    planner.in_dialog("Ctrl+Shift+K", work)
    assert document.run.solver == "ga"


def test_taking_back_the_deletion_of_another_run_keeps_the_plan_on_view(planner, document):
    document.remove_runs([0])
    planner.press("Ctrl+Z")
    assert (numbers(document), document.shown) == ([1, 2, 3], 2)
    assert planner.window.statusBar().currentMessage() == "Undone: delete run 1."
