import errno
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from ossp_engine import Plan, Run, read, write
from ossp_gui.document.autosave import RecoveryFile, left_behind
from ossp_gui.main_window import MainWindow

_WORKING_PLANNER = """
import sys
from pathlib import Path
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from ossp_engine import Plan, Run
from ossp_gui.main_window import MainWindow

app = QApplication([])
window = MainWindow()
window.files.open(Path(sys.argv[1]))
plan = Plan.from_starts(window.document.shop, [(0, 4), (3, None), (7, 10)])
window.document.add_run(Run(solver="auto", weight=0.5, plans=(plan,)))
window.editors.grid.enter("typing", {(0, 1): "77", (1, 1): "-4"})
QTimer.singleShot(100_000, app.quit)
app.exec()
"""


@pytest.fixture
def shop_file(tmp_path, small_shop):
    write(path := tmp_path / "week.ossp", small_shop)
    return path


def leave_copy(planner, path=None):
    """As after a power cut, which may leave the lock empty."""
    file = RecoveryFile()
    file.write(planner.window.document.project, "<b>week", path)
    with file.claimed():
        pass
    file.path.parent.with_suffix(".lock").touch()
    return file.path


def copies(state_folder):
    return list(state_folder.glob("recovery/*/shop.ossp"))


def listed(planner):
    planner.window.commands.menus["File"].aboutToShow.emit()
    return planner.window.recovery.menu.actions()


def test_the_start_after_a_kill_offers_the_edits_and_runs_back(planner, shop_file, small_shop, state_folder):
    root = Path(__file__).parents[3]
    with subprocess.Popen([sys.executable, "-c", _WORKING_PLANNER, str(shop_file)], cwd=root) as process:
        try:
            planner.qtbot.waitUntil(lambda: bool(copies(state_folder)), timeout=90_000)
            assert not left_behind()
        finally:
            process.kill()
    planner.answers.append("Recover")
    planner.window.recovery.offer()
    document = planner.window.document
    assert [job.processing[0] for job in planner.shop.jobs] == [77, -4, 2]
    assert document.run.shop == small_shop
    assert (document.path, planner.window.isWindowModified()) == (shop_file, True)
    assert not document.undo_stack.canUndo()
    assert len(copies(state_folder)) == 1
    assert not left_behind()
    planner.press("Ctrl+S")
    assert read(shop_file).shop == planner.shop
    planner.qtbot.waitUntil(lambda: not copies(state_folder))


def test_two_windows_keep_their_own_copies(planner, state_folder):
    planner.type("Mine\n")
    mine = planner.window.autosave.write_now()
    other = MainWindow()
    other.editors.grid.enter("typing", {(0, 0): "Theirs"})
    theirs = other.autosave.write_now()
    assert not listed(planner)
    assert [read(path).shop.jobs[0].name for path in (mine, theirs)] == ["Mine", "Theirs"]
    planner.answers.append("Don't save")
    assert other.close()
    other.deleteLater()
    assert copies(state_folder) == [mine]


def test_declined_work_is_not_offered_again_but_stays_in_the_menu(planner, small_shop):
    leave_copy(planner)
    planner.window.files.new()
    planner.answers.append("Don't recover")
    planner.window.recovery.offer()
    planner.window.recovery.offer()
    assert len(planner.messages) == 1
    listed(planner)[0].trigger()
    assert (planner.shop, planner.window.document.title) == (small_shop, "<b>week")


def test_only_declined_work_expires(planner, state_folder):
    kept, declined = leave_copy(planner), leave_copy(planner)
    RecoveryFile(declined.parent).decline()
    for path in state_folder.glob("recovery/*/*"):
        os.utime(path, (time.time() - 15 * 24 * 3600,) * 2)
    assert [file.path for file in left_behind()] == copies(state_folder) == [kept]


def test_a_damaged_copy_gets_a_message_and_is_kept(planner, small_shop):
    path = leave_copy(planner)
    path.write_bytes(path.read_bytes()[:60])
    path.with_name("origin.json").write_bytes(b"\0\0")
    planner.answers += ["Recover", "OK"]
    planner.window.recovery.offer()
    assert "is damaged" in planner.messages[1]
    assert str(path) in planner.messages[1]
    assert path.exists()
    assert planner.shop == small_shop


def test_a_file_saved_after_the_copy_is_pointed_out(planner, shop_file):
    leave_copy(planner, shop_file)
    os.utime(shop_file, (time.time() + 60,) * 2)
    planner.answers.append("Cancel")
    planner.window.recovery.offer()
    assert "week.ossp was changed after" in planner.messages[0]
    assert not left_behind()[0].is_declined


def test_the_copy_goes_when_nothing_is_unsaved_any_more(planner, state_folder, small_shop):
    assert planner.window.autosave.write_now() is None
    planner.type("X\n")
    assert planner.window.autosave.write_now()
    planner.press("Ctrl+Z")
    planner.qtbot.waitUntil(lambda: not copies(state_folder))
    plan = Plan.from_starts(small_shop, [(0, 4), (3, None), (7, 10)])
    planner.window.document.add_run(Run(solver="auto", weight=0.5, plans=(plan,)))
    assert read(planner.window.autosave.write_now()).runs[0].plan == plan


def test_a_folder_that_cannot_be_written_gives_a_notice(planner, state_folder):
    (state_folder / "recovery").touch()
    planner.type("X\n")
    assert planner.window.autosave.write_now() is None
    planner.qtbot.waitUntil(planner.window.notices.isVisible)
    assert "save often" in planner.window.notices.notices[0]


@pytest.mark.parametrize(
    ("step", "code", "cause"),
    [
        ("os.fsync", errno.ENOSPC, "disk is full"),
        ("ossp_engine.files.disk._replace", errno.EACCES, "another program has it open"),
    ],
)
def test_a_failed_save_says_why_and_loses_nothing(planner, shop_file, monkeypatch, step, code, cause):
    def fail(*_):
        error = OSError(code, os.strerror(code))
        error.winerror = 32 if code == errno.EACCES else None  # Windows' sharing violation
        raise error

    before = shop_file.read_bytes()
    planner.window.files.open(shop_file)
    planner.type("X\n")
    copy = planner.window.autosave.write_now()
    planner.answers.append("OK")
    with monkeypatch.context() as patch:
        patch.setattr(step, fail)
        planner.press("Ctrl+S")
    assert cause in planner.messages[0]
    assert shop_file.read_bytes() == before
    assert planner.window.isWindowModified()
    assert read(copy).shop == planner.shop
