import errno
import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path
from threading import Event

import pytest
from PySide6.QtWidgets import QFileDialog

from ossp_engine import read, write
from ossp_gui.document import presence
from ossp_gui.document.autosave import RecoveryFile

_OTHER_WINDOW = """
import sys
from pathlib import Path
from PySide6.QtCore import QCoreApplication
from ossp_engine import read
from ossp_gui.document.document import Document
from ossp_gui.document.presence import Presence

app, document, path = QCoreApplication([]), Document(), Path(sys.argv[1])
presence = Presence(document, app)
document.load(read(path), path.name, path)
sys.stdin.read()
"""


@pytest.fixture
def shop_file(tmp_path, small_shop):
    (folder := tmp_path / "shared").mkdir()
    write(path := folder / "week [2].ossp", small_shop)
    return path


def mark_for_anna(path, age=0, **changes):
    marker = path.with_name(f".{path.name}.0123456789ab.open")
    values = {"user": "<b>anna", "pc": "OFFICE-2", "since": "2027-03-01T07:45:00", **changes}
    marker.write_text(json.dumps(values), encoding="ascii")
    os.utime(marker, (time.time() - age,) * 2)
    return marker


def marked(planner, folder):
    """The names of the files that have a marker, once for each."""
    planner.window.files.sharing.presence.settle()
    return sorted(marker.name[1:].rsplit(".", 2)[0] for marker in folder.glob(".*.open"))


def renew(planner):
    own = planner.window.files.sharing.presence
    own.settle()
    assert own.renewal.isActive()
    own.renewal.timeout.emit()
    own.settle()


def test_the_second_planner_learns_who_has_the_file_and_may_cancel_or_go_on(planner, shop_file):
    mark_for_anna(shop_file, age=130)
    planner.answers[:] = ["Cancel", "Open anyway"]
    planner.window.files.open(shop_file)
    assert planner.messages[0].splitlines()[0] == (
        "<b>anna opened week [2].ossp in another window on OFFICE-2 at 2027-03-01 07:45, "
        "and still had it open 2 minutes ago."
    )
    assert (planner.window.document.title, marked(planner, shop_file.parent)) == ("Test", [shop_file.name])
    planner.window.files.open(shop_file)
    assert (planner.window.document.path, marked(planner, shop_file.parent)) == (shop_file, [shop_file.name] * 2)
    planner.qtbot.wait(1)
    assert not planner.window.notices.notices


def test_the_first_planner_is_told_once_of_a_second(planner, shop_file):
    notices = planner.window.notices
    planner.window.files.open(shop_file)
    renew(planner)
    mark_for_anna(shop_file)
    renew(planner)
    planner.qtbot.waitUntil(notices.isVisible)
    renew(planner)
    planner.qtbot.wait(1)
    assert [notice.partition(" in ")[0] for notice in notices.notices] == ["<b>anna opened week [2].ossp"]


@pytest.mark.parametrize("age", [6 * 60, -3600])
def test_a_marker_that_another_pc_left_behind_is_removed(planner, shop_file, age):
    marker = mark_for_anna(shop_file, age)
    planner.window.files.open(shop_file)
    assert (planner.messages, marker.exists()) == ([], False)


def test_the_folders_clock_counts_and_not_that_of_this_pc(planner, shop_file, monkeypatch):
    mark_for_anna(shop_file)
    monkeypatch.setattr(presence, "time", type("Clock", (), {"time": lambda: time.time() + 3600}))
    assert [holder.pc for holder in planner.window.files.sharing.presence.holders_of(shop_file)] == ["OFFICE-2"]


@pytest.mark.parametrize("since", [None, "Monday", 7])
def test_a_damaged_marker_or_that_of_another_file_names_nobody(planner, shop_file, since):
    mark_for_anna(shop_file, since=since)
    mark_for_anna(shop_file.with_name(f"{shop_file.name}.json"))
    planner.window.files.open(shop_file)
    assert (planner.messages, planner.window.document.path) == ([], shop_file)


def test_a_window_on_this_pc_counts_until_it_is_killed(planner, shop_file):
    command = [sys.executable, "-c", _OTHER_WINDOW, str(shop_file)]
    with subprocess.Popen(command, cwd=Path(__file__).parents[3], stdin=subprocess.PIPE) as process:
        try:
            planner.qtbot.waitUntil(lambda: bool(marked(planner, shop_file.parent)), timeout=120_000)
            (marker,) = shop_file.parent.glob(".*.open")
            planner.qtbot.waitUntil(lambda: marker.stat().st_size > 0)  # it is there a moment before its text
            planner.answers[:] = ["Cancel"]
            planner.window.files.open(shop_file)
        finally:
            process.kill()
    planner.window.files.open(shop_file)
    assert (len(planner.messages), marked(planner, shop_file.parent)) == (1, [shop_file.name])


def test_the_marker_follows_save_as_new_the_last_file_and_closing(planner, shop_file, monkeypatch):
    window, folder = planner.window, shop_file.parent
    window.files.open(shop_file)
    window.files.open(shop_file)
    assert marked(planner, folder) == [shop_file.name]
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(folder / "copy.ossp"), ""))
    planner.press("Ctrl+Shift+S")
    assert marked(planner, folder) == ["copy.ossp"]
    planner.press("Ctrl+N")
    assert marked(planner, folder) == []
    window.recent_files.open_last()
    assert marked(planner, folder) == ["copy.ossp"]
    assert window.close()
    assert sorted(file.name for file in folder.iterdir()) == ["copy.ossp", shop_file.name]


def test_save_as_asks_before_it_replaces_a_file_in_use(planner, shop_file, small_shop, monkeypatch):
    mark_for_anna(shop_file)
    planner.press("Ctrl+N")
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(shop_file), ""))
    planner.answers[:] = ["Cancel"]
    planner.press("Ctrl+S")
    assert (read(shop_file).shop, len(planner.messages)) == (small_shop, 1)


def test_recovered_work_marks_its_file_and_tells_who_has_opened_it_meanwhile(planner, shop_file):
    (copy := RecoveryFile()).write(planner.window.document.project, shop_file.name, shop_file)
    with copy.claimed():
        pass
    mark_for_anna(shop_file)
    planner.answers[:] = ["Recover"]
    planner.window.recovery.offer()
    assert marked(planner, shop_file.parent) == [shop_file.name] * 2
    planner.qtbot.waitUntil(lambda: any("OFFICE-2" in notice for notice in planner.window.notices.notices))


def test_saving_recovered_work_asks_if_another_planner_saved_before_the_crash(planner, shop_file, plan):
    window = planner.window
    window.files.open(shop_file)
    write(shop_file, plan.shop)
    os.utime(shop_file, (time.time() - 60,) * 2)
    planner.grid.enter("typing", {(0, 1): "77"})
    folder = window.autosave.write_now().parent
    shutil.copytree(folder, folder.with_name("crashed"))
    planner.answers[:] = ["Recover", "Cancel"]
    window.recovery.offer()
    assert not window.files.save()
    assert ("was changed in another window" in planner.messages[1], read(shop_file).shop) == (True, plan.shop)


def test_a_read_only_folder_still_tells_who_has_the_file(planner, shop_file, monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.EROFS, "Read-only file system")

    mark_for_anna(shop_file)
    with monkeypatch.context() as patch:
        for owner, name in (Path, "unlink"), (presence, "_write_over"):
            patch.setattr(owner, name, refuse)
        planner.answers[:] = ["Open anyway"]
        planner.window.files.open(shop_file)
        assert marked(planner, shop_file.parent) == [shop_file.name]
    assert (len(planner.messages), planner.window.document.path) == (1, shop_file)


def test_a_marker_that_may_not_be_deleted_names_nobody_after_closing(planner, shop_file, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError

    mark_for_anna(shop_file, age=3600)
    with monkeypatch.context() as patch:
        patch.setattr(Path, "unlink", refuse)
        planner.window.files.open(shop_file)
        renew(planner)
        assert len(presence._holders(shop_file, "f" * 12)) == 1
        planner.press("Ctrl+N")
        assert len(marked(planner, shop_file.parent)) == len(list(shop_file.parent.iterdir())) - 1 == 3
    assert presence._holders(shop_file, "f" * 12) == []


def test_a_folder_that_goes_away_is_no_error_and_is_marked_again_when_it_is_back(planner, shop_file):
    planner.window.files.open(shop_file)
    renew(planner)
    shutil.rmtree(folder := shop_file.parent)
    renew(planner)
    assert (folder.exists(), planner.messages) == (False, [])
    folder.mkdir()
    renew(planner)
    assert marked(planner, folder) == [shop_file.name]


def test_a_folder_that_stalls_does_not_keep_the_window_from_closing(planner, shop_file, monkeypatch):
    is_back, gave_up = Event(), []
    monkeypatch.setattr(presence, "_write_over", lambda *_: gave_up.append(not is_back.wait(60)))
    monkeypatch.setattr(presence, "_CLOSING_SECONDS", 0.01)
    planner.window.files.open(shop_file)
    assert planner.window.close()
    is_back.set()
    planner.qtbot.waitUntil(lambda: bool(gave_up))
    assert gave_up == [False]
