"""What the window does differently on Windows. On other systems, Windows' calls are replaced."""

import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from ossp_gui import app
from ossp_gui.system import display

_EXCEPTION_BESIDE_A_THREAD = """
import ctypes, faulthandler, sys, threading, time, types
from ossp_gui.system import error_log

def in_another_thread():
    started.set()
    time.sleep(60)

def in_the_file_dialog():
    if sys.platform != "win32":
        faulthandler._sigsegv()
    try:
        ctypes.windll.kernel32.RaiseException(0x8001010D, 0, 0, None)  # one that COM raises and handles
    except OSError:
        pass

error_log.sys = types.SimpleNamespace(platform="win32")
error_log.watch_for_crashes()
started = threading.Event()
threading.Thread(target=in_another_thread, daemon=True).start()
started.wait()
in_the_file_dialog()
"""


def test_an_exception_of_the_system_leaves_other_threads_alone(state_folder):
    subprocess.run([sys.executable, "-c", _EXCEPTION_BESIDE_A_THREAD], cwd=Path(__file__).parents[3], check=False)
    report = (state_folder / "crash.log").read_text(encoding="utf-8")
    assert "in_the_file_dialog" in report
    assert "in_another_thread" not in report


@pytest.mark.parametrize("has_console", [True, False])
def test_a_qt_that_does_not_load_names_the_windows_that_it_needs(monkeypatch, has_console):
    boxes = []
    user32 = SimpleNamespace(MessageBoxW=lambda _parent, text, *_: boxes.append(text))
    monkeypatch.setattr(display, "ctypes", SimpleNamespace(windll=SimpleNamespace(user32=user32)))
    monkeypatch.setattr(display, "sys", SimpleNamespace(platform="win32", stderr=sys.stderr if has_console else None))
    monkeypatch.setattr(app.error_log, "watch_for_crashes", lambda: False)
    monkeypatch.setattr(app.signal, "signal", lambda *_: None)
    with monkeypatch.context() as patch, pytest.raises(SystemExit) as caught:
        patch.setitem(sys.modules, "PySide6.QtCore", None)
        app.main([])
    assert len(boxes) == (not has_console)
    assert "Windows 10 version 1809 or later" in (caught.value.code if has_console else boxes[0])
