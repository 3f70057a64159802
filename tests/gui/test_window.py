import os
import random
import shutil
from dataclasses import replace

import pytest
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QFileDialog

from ossp_engine import Job, Machine, Plan, Run, Shop, check, read, write
from ossp_engine.files import disk
from ossp_engine.solvers.registry import SOLVERS
from ossp_gui.solving.options import MethodSettingsDialog


@pytest.fixture
def choose_file(monkeypatch):
    def choose(path):
        for dialog in ("getOpenFileName", "getSaveFileName"):
            monkeypatch.setattr(QFileDialog, dialog, lambda *_: (str(path), ""))
        return path

    return choose


@pytest.fixture
def searching(planner):
    """In the middle of a long run, with a plan on view."""
    draw = random.Random(1).randint
    jobs = [Job(f"J{index}", [draw(1, 99) for _ in range(6)], due=draw(100, 500)) for index in range(25)]
    planner.load(Shop([Machine(f"M{index}") for index in range(6)], jobs))
    planner.window.solving.options.time_box.setValue(600)
    planner.click_cell(0, 1)

    def has_plan(progress):
        return bool(progress.run and progress.run.plans)

    with planner.qtbot.waitSignal(planner.window.solver.progressed, check_params_cb=has_plan, timeout=180_000):
        planner.press("F5")
    return planner


def solve_briefly(planner):
    planner.window.solving.options.time_box.setValue(0.3)
    planner.press("F5")
    planner.wait_for_run()


def test_the_first_start_shows_an_example_ready_to_solve(planner):
    planner.window.start(None)
    solve_briefly(planner)
    assert len(planner.shop.jobs) == 12
    assert check(planner.window.document.run) == []


def test_edit_solve_pick_save_and_reopen(planner, tmp_path, choose_file):
    path = choose_file(tmp_path / "week.ossp")
    planner.press("Ctrl+N")
    planner.paste("Job\tSaw\tDue\nLong\t4\t99\nShort\t2\t99\n")
    planner.click_cell(0, 2)
    planner.type("4\n")
    planner.press("Ctrl+3")
    planner.type("\t6\t10\n")
    planner.press("Ctrl+1", "Ctrl+J")
    planner.type("Rush\t3\t")
    planner.click_cell(1, 1)
    planner.type("3\n")
    planner.window.solving.options.time_box.setValue(0.5)
    planner.click(planner.window.solving.button)
    planner.wait_for_run()
    # Long first is on time, but wastes the rest of a working span; Short and Rush first fill it.
    run, chart = planner.window.document.run, planner.window.results.trade_off
    assert [(plan.makespan, plan.tardiness) for plan in run.plans] == [(20, 16), (22, 0)]
    other = next(plan for plan in run.plans if plan is not run.plan)
    point = chart.box.mapViewToScene(QPointF(other.makespan, other.tardiness))
    planner.click(chart.canvas.viewport(), chart.canvas.mapFromScene(point))
    shop = planner.shop
    planner.press("Ctrl+S", "Ctrl+N")
    assert not planner.window.results.has_plan
    planner.press("Ctrl+O")
    assert (planner.shop, planner.window.document.run.plan) == (shop, other)
    assert planner.window.results.has_plan
    assert not planner.window.isWindowModified()
    assert check(read(path).runs[0]) == []


def test_a_cell_still_being_typed_is_taken_by_solve_and_by_save(planner, tmp_path):
    write(path := tmp_path / "shop.json", planner.shop)
    planner.window.start(path)
    planner.click_cell(0, 1)
    planner.type("11")
    solve_briefly(planner)
    planner.type("12")
    planner.press("Ctrl+S")
    saved = read(path)
    assert (saved.runs[0].shop.jobs[0].processing[0], saved.shop.jobs[0].processing[0]) == (11, 12)


def test_an_earlier_run_comes_back_with_its_shop(planner, small_shop):
    solve_briefly(planner)
    planner.type("Renamed\n")
    goal = planner.window.solving.options.goal_box
    goal.setCurrentText("Custom weight")
    planner.window.solving.options.weight_box.setValue(30)
    solve_briefly(planner)
    assert [run.weight for run in planner.window.document.runs] == [None, 0.3]
    planner.press("Alt+Left")
    planner.window.runs.restore.trigger()
    assert planner.shop == small_shop


def test_editing_during_a_run_leaves_the_run_with_its_own_shop(searching):
    before = searching.shop
    searching.type("5")
    searching.press("Esc")
    assert searching.window.solver.is_running
    searching.press("Ctrl+J", "Esc")
    searching.wait_for_run()
    assert searching.window.document.run.shop == before
    assert len(searching.shop.jobs) == 26


def test_a_run_of_a_closed_document_never_joins_the_new_one(searching, small_shop, tmp_path, choose_file):
    write(choose_file(tmp_path / "next.ossp"), small_shop)
    searching.press("Ctrl+O")
    solve_briefly(searching)
    assert [run.shop for run in searching.window.document.runs] == [small_shop]


def test_closing_during_a_run_can_be_cancelled_or_saves_the_run(searching, tmp_path, choose_file):
    choose_file(tmp_path / "week 1.2")
    searching.type("5")
    searching.answers += ["Cancel", "Save"]
    assert not searching.window.close()
    assert searching.window.solver.is_running
    assert searching.window.close()
    saved = read(tmp_path / "week 1.2.ossp")
    assert (saved.shop.jobs[0].processing[0], len(saved.runs)) == (5, 1)


def test_a_broken_file_leaves_the_document_untouched(planner, small_shop, tmp_path, choose_file):
    choose_file(tmp_path / "broken.ossp").write_text('{"format": ', encoding="utf-8")
    planner.answers.append("OK")
    planner.press("Ctrl+O")
    assert "broken.ossp" in planner.messages[0]
    assert planner.shop == small_shop


def test_a_shop_with_errors_opens_only_on_request(planner, small_shop, tmp_path, choose_file):
    choose_file(tmp_path / "bad.ossp").write_text(
        '{"format": "ossp-shop", "version": 1, "machines": [{"name": "Saw"}],'
        ' "jobs": [{"name": "<b>x", "processing": [-4]}]}',
        encoding="utf-8",
    )
    planner.answers += ["Cancel", "Open anyway to fix it"]
    planner.press("Ctrl+O")
    assert "<b>x on Saw: the processing time -4 is negative" in planner.messages[0]
    assert planner.shop == small_shop
    planner.press("Ctrl+O", "F5")
    assert not planner.window.solver.is_running
    assert planner.grid.current == (0, 1)


def test_a_failed_save_says_why_and_keeps_the_changes(planner, tmp_path):
    (folder := tmp_path / "stick").mkdir()
    write(folder / "shop.ossp", planner.shop)
    planner.window.start(folder / "shop.ossp")
    shutil.rmtree(folder)
    planner.answers.append("OK")
    planner.type("New name")
    planner.press("Ctrl+S")
    assert "shop.ossp" in planner.messages[0]
    assert planner.window.isWindowModified()


def test_a_folder_that_goes_away_during_a_save_loses_nothing(planner, tmp_path, state_folder, monkeypatch):
    (folder := tmp_path / "share").mkdir()
    write(folder / "shop.ossp", before := planner.shop)
    planner.window.start(folder / "shop.ossp")
    planner.type("New name")
    planner.answers.append("OK")
    replace_file = disk._replace

    def go_away_first(temporary, target):
        if target.parent == folder and folder.exists():
            folder.rename(tmp_path / "away")
        replace_file(temporary, target)

    monkeypatch.setattr(disk, "_replace", go_away_first)
    planner.press("Ctrl+S")
    (copy,) = state_folder.glob("rescued/*")
    assert "can no longer be reached" in planner.messages[0]
    assert str(copy) in planner.messages[0]
    assert read(tmp_path / "away" / "shop.ossp").shop == before != planner.shop == read(copy).shop
    assert planner.window.isWindowModified()


def test_whatever_can_be_typed_can_be_saved_and_reopened(planner, tmp_path, choose_file):
    choose_file(tmp_path / "draft.ossp")
    planner.press("Del")
    planner.type("\t-3\t99999999999\t1e300\n")
    planner.press("Esc")
    draft = planner.shop
    assert (draft.jobs[0].processing, draft.jobs[0].due) == ((-3, 99999999999), 9)
    planner.press("Ctrl+S", "Ctrl+N", "Ctrl+O")
    assert planner.shop == draft


def test_a_draft_with_text_and_gaps_for_numbers_can_be_mended(planner, tmp_path):
    machines = [Machine("Saw", available="often", unavailable=1), Machine("Mill")]
    draft = Shop(machines, [Job("A", ("ask", 2), due="soon")], transfer=((0, None), ("far", 0)))
    write(tmp_path / "draft.ossp", draft)
    planner.window.start(tmp_path / "draft.ossp")
    assert planner.grid.sheet.text(0, 1) == "ask"
    for _ in range(5):
        planner.press("F8")
        planner.window.editors.grab()
        planner.type("8\n")
    assert planner.window.document.problems == []


def test_benchmark_text_is_never_overwritten(planner, tmp_path, choose_file):
    (source := tmp_path / "tiny.txt").write_text("2 2\n1 2\n3 4\n", encoding="utf-8")
    planner.window.start(source)
    choose_file(source)
    planner.press("Ctrl+S")
    assert source.read_text(encoding="utf-8") == "2 2\n1 2\n3 4\n"
    assert read(tmp_path / "tiny.txt.ossp").shop == planner.shop


def test_a_setting_out_of_range_is_refused_with_its_range(planner):
    dialog = MethodSettingsDialog(SOLVERS["auto"], {}, planner.window)
    dialog.fields["threads"].setText("0")
    dialog.accept()
    assert dialog.reason.text() == "Threads must be a whole number from 1 to 256, not 0."
    dialog.fields["threads"].setText("2")
    dialog.accept()
    assert dialog.values == {"threads": 2}


def test_opening_the_open_file_and_saving_first_keeps_the_changes(planner, tmp_path):
    write(path := tmp_path / "week.ossp", planner.shop)
    planner.window.files.open(path)
    planner.type("Mine\n")
    planner.answers.append("Save")
    planner.window.files.open(path)
    assert planner.shop.jobs[0].name == read(path).shop.jobs[0].name == "Mine"


def test_save_asks_before_replacing_what_another_window_has_saved(planner, tmp_path, choose_file):
    write(path := tmp_path / "week.ossp", planner.shop)
    planner.window.files.open(path)
    write(path, theirs := replace(planner.shop, name="Theirs"))
    os.utime(path, (1e9, 1e9))
    planner.type("Mine\n")
    copy = choose_file(tmp_path / "mine.ossp")
    planner.answers += ["Cancel", "Save as…"]
    planner.press("Ctrl+S", "Ctrl+S", "Ctrl+S")
    assert (read(path).shop, read(copy).shop, len(planner.messages)) == (theirs, planner.shop, 2)


def test_a_quick_run_is_not_said_to_take_no_time(planner, small_shop):
    run = Run(solver="auto", weight=0.5, plans=(Plan.from_starts(small_shop, [(0, 4), (3, None), (7, 10)]),))
    planner.window.solver.succeeded.emit(run)
    assert planner.window.statusBar().currentMessage() == "Found a plan in under 0.1 s."
