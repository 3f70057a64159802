"""OSSP_USER_SEED sets the seed. With OSSP_USER_MINUTES the run is as long as that, and reports every minute."""

import ctypes
import faulthandler
import gc
import os
import sys
import time
from pathlib import Path
from threading import Event

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

from ossp_engine.solvers.registry import SOLVERS
from ossp_engine.solving import prepare
from tests.gui.random_user import RandomUser

SEED = int(os.environ.get("OSSP_USER_SEED", "1"))
MINUTES = float(os.environ.get("OSSP_USER_MINUTES", "0"))
SHORT_RUN = 120
HANG_SECONDS = 600 if MINUTES else 120  # a long run is often left to a busy PC


def in_event_loop(step):
    """Once any dialog is answered. Outside an event loop, Qt would delete objects at other moments than in use."""
    loop, failures = QEventLoop(), []

    def run():
        if QApplication.activeModalWidget():
            QTimer.singleShot(5, run)
            return
        try:
            step()
        except BaseException as failure:
            failures.append(failure)
        QTimer.singleShot(1, lambda: loop.quit())  # PySide never frees the name of a Qt slot

    QTimer.singleShot(0, run)
    loop.exec()
    if failures:
        raise failures[0]


class MallocInfo(ctypes.Structure):
    NAMES = "arena", "ordblks", "smblks", "hblks", "hblkhd", "usmblks", "fsmblks", "uordblks", "fordblks", "keepcost"
    _fields_ = tuple((name, ctypes.c_size_t) for name in NAMES)


def heap():
    """glibc's own figures tell a leak from memory that is free, and only not handed back to the system."""
    if not (mallinfo := getattr(ctypes.CDLL(None), "mallinfo2", None)):
        return "heap unknown"
    mallinfo.restype = MallocInfo
    info = mallinfo()
    return f"heap {(info.uordblks + info.hblkhd) / 1e6:.0f} MB used and {info.fordblks / 1e6:.0f} MB free"


def memory():
    gc.collect()
    objects = f"{sys.getallocatedblocks():,} Python blocks, {len(QApplication.allWidgets()):,} widgets"
    if sys.platform != "linux":
        return objects
    pages = Path("/proc/self/statm").read_text(encoding="ascii").split()[1:3]
    resident, mapped = (int(count) * os.sysconf("SC_PAGE_SIZE") / 1e6 for count in pages)
    return f"{resident:.0f} MB resident, {mapped:.0f} MB of it mapped files, {heap()}, {objects}"


def test_a_random_user_meets_no_error_hang_broken_plan_or_altered_file(planner, qtbot, tmp_path, monkeypatch):
    for name in SOLVERS:
        prepare(name, Event())
    planner.watch.stop()
    user = RandomUser(planner, tmp_path, SEED, monkeypatch)
    began, reports = time.monotonic(), 0
    try:
        with qtbot.captureExceptions() as errors:
            while reports < MINUTES if MINUTES else user.counts["actions"] < SHORT_RUN:
                faulthandler.dump_traceback_later(HANG_SECONDS, exit=True, file=sys.__stderr__)
                for step in user.act, user.close_dialogs, user.check:
                    in_event_loop(step)
                    if errors:
                        raise errors[0][1]
                if time.monotonic() - began > 60 * min(reports + 1, MINUTES) > 0:
                    reports += 1
                    print(f"Minute {reports}: {user.counts['actions']:,} actions, {memory()}", flush=True)
    except BaseException:
        print(f"Seed {SEED}, after {time.monotonic() - began:.0f} s. The last steps:", *user.trail, sep="\n")
        raise
    finally:
        faulthandler.cancel_dump_traceback_later()
        user.answers.watch.stop()
        planner.watch.start()
        print(dict(user.counts))
    planner.window.document.save(tmp_path / "last.ossp")
    user.check()
    assert user.counts["plans checked"] and user.counts["files compared"]
