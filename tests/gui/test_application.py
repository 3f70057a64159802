"""The application as it is really started, in a process of its own, since it takes over the process's hooks."""

import json
import subprocess
import sys
from pathlib import Path
from textwrap import dedent, indent

import pytest
from PySide6.QtWidgets import QApplication

from ossp_engine import read
from ossp_gui.system import error_log

_APPLICATION = """
import json, os, sys, threading
from pathlib import Path
{before}
from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox, QWidget
from ossp_gui import app, main_window

seen = {{"messages": []}}

def answer():
    if isinstance(box := QApplication.activeModalWidget(), QMessageBox):
        seen["messages"].append(box.text())
        box.buttons()[0].click() if "Save the changes" in box.text() else box.reject()

def wait(until=lambda: True):
    loop = QEventLoop()
    while not (QTimer.singleShot(50, loop.quit), loop.exec(), until())[-1]:
        pass

def shown_log(window):
    window.errors.action.trigger()
    dialog = QApplication.activeModalWidget()
    seen["log"], seen["place"] = dialog.text.toPlainText(), dialog.place.text()
    dialog.close()

def end():
    Path(sys.argv[1]).write_text(json.dumps(seen), encoding="utf-8")
    os.kill(os.getpid(), 9)  # on Windows, os._exit unloads Qt under the open window, which crashes

def session(window):
{session}

class Window(main_window.MainWindow):
    def __init__(self):
        seen_by = QTimer(QApplication.instance(), interval=10, timeout=answer)
        seen_by.start()
        super().__init__()

    def start(self, file):
        super().start(file)
        try:
            session(self)
        except BaseException as error:
            seen["failure"] = repr(error)
        end()

main_window.MainWindow = Window
seen["status"] = app.main([])
end()
"""


@pytest.fixture
def application(tmp_path):
    """Runs `session` in the started window, and returns what it has `seen`; None if the process died."""

    def run(session, before=""):
        script = _APPLICATION.format(before=dedent(before), session=indent(dedent(session), "    "))
        (report := tmp_path / "seen.json").unlink(missing_ok=True)
        subprocess.run([sys.executable, "-c", script, report], cwd=Path(__file__).parents[2], timeout=280, check=False)
        seen = json.loads(report.read_text(encoding="utf-8")) if report.exists() else None
        assert not seen or "failure" not in seen
        return seen

    return run


def test_a_storm_of_errors_on_all_threads_gives_one_message_a_log_and_a_copy(application, state_folder):
    seen = application(
        """
        from ossp_gui.document import solve_control

        def fail(place):
            raise type(place, (Exception,), {})("<b>\\udcff")

        class Broken(QWidget):
            def paintEvent(self, event):
                self.update()
                raise OverflowError("in painting")

        window.editors.grid.enter("typing", {(0, 0): "Unsaved"})
        QTimer.singleShot(0, lambda: fail("InSlot"))
        Broken(window).show()
        threading.Thread(target=fail, args=["InThread"]).start()
        solve_control.solve = lambda *_, **__: fail("InSolver")
        window.solving.solve()
        wait(lambda: seen["messages"] and not window.solver.is_running)
        wait()
        shown_log(window)
        seen["status"] = window.statusBar().currentMessage()
        """,
        before="sys.stdout = sys.stderr = sys.__stdout__ = sys.__stderr__ = None",
    )
    (message,) = seen["messages"]
    assert "A recovery copy of your unsaved work has been made" in message
    assert "went wrong again" in seen["status"]
    assert [seen["log"].count(f"{kind}: ") for kind in ("InSlot", "InThread", "InSolver", "OverflowError")] == [1] * 4
    assert seen["log"] == (state_folder / "errors.log").read_text(encoding="utf-8").strip()
    (copy,) = state_folder.glob("recovery/*/shop.ossp")
    assert read(copy).shop.jobs[0].name == "Unsaved"


def test_with_no_folder_to_write_to_an_error_in_saving_keeps_the_window_open(application, state_folder, monkeypatch):
    (state_folder / "file").touch()
    monkeypatch.setenv("OSSP_STATE_DIR", str(state_folder / "file" / "state"))
    seen = application(
        """
        window.editors.grid.enter("typing", {(0, 0): "Unsaved"})
        window.files.save = lambda: 1 / 0
        QTimer.singleShot(0, window.windowHandle().close)
        wait(lambda: len(seen["messages"]) > 1 or not window.isVisible())
        seen["is_open"] = window.isVisible()
        shown_log(window)
        """,
        before="sys.stdout = sys.stderr = None",
    )
    assert seen["is_open"]
    assert "No recovery copy of your unsaved work could be made" in seen["messages"][1]
    assert "ZeroDivisionError" in seen["log"]
    assert "cannot be written" in seen["place"]


def test_a_crash_is_told_once_at_the_next_start_with_the_work(application):
    crashing = """
        window.editors.grid.enter("typing", {(0, 0): "Unsaved"})
        window.autosave.write_now()
        import faulthandler
        faulthandler._sigsegv()
        """
    assert application(crashing, before="sys.stderr = None") is None
    seen = application("seen['notices'] = window.notices.notices; shown_log(window)")
    assert "Recover the unsaved work" in seen["messages"][0]
    assert "stopped unexpectedly" in seen["notices"][-1]
    assert "Segmentation fault" in seen["log"]
    assert "in session" in seen["log"]
    assert not application("seen['notices'] = window.notices.notices")["notices"]


def test_a_start_that_fails_says_so(application, state_folder):
    seen = application("pass", before="from ossp_gui.document.document import Document; del Document.load")
    assert seen["status"] == 1
    assert "cannot start" in seen["messages"][0]
    assert "AttributeError" in (state_folder / "errors.log").read_text(encoding="utf-8")


def test_a_whole_session_opens_no_socket(application):
    seen = application(
        """
        folder = Path(sys.argv[1]).parent
        QFileDialog.getSaveFileName = lambda *_: (str(folder / "out"), "")
        window.files.open_example(next(a.text() for a in window.files.examples.actions() if "aper" in a.text()))
        options = window.solving.options
        for index in range(options.method_box.count()):
            options.method_box.setCurrentIndex(index)
            options.time_box.setValue(0.2)
            window.solving.solve()
            wait(lambda: not window.solver.is_running)
        window.files.save()
        window.exporting.menu.actions()[0].trigger()
        window.printing.action.trigger()
        wait((button := QApplication.activeModalWidget().pdf_button).isEnabled)
        button.click()
        window.files.open(folder / "out.ossp")
        shown_log(window)
        seen["runs"], seen["files"] = len(window.document.runs), sorted(p.suffix for p in folder.glob("out.*"))
        seen["used"], seen["new"] = list(used), sorted(open_sockets() - inherited)
        seen["has_qt_network"] = "PySide6.QtNetwork" in sys.modules
        import socket
        with socket.socket():  # never connected: it shows that both ways of looking see a socket
            seen["control"] = bool(used) and (sys.platform != "linux" or bool(open_sockets() - inherited))
        """,
        before="""
        def open_sockets():
            \"""On Linux, those of native code too.\"""
            descriptors = Path("/proc/self/fd").glob("*") if sys.platform == "linux" else []
            return {link for fd in descriptors if "socket:" in (link := fd.resolve().name)}

        used, inherited = [], open_sockets()

        def note(event, _):
            # On Windows, the platform module asks for the PC's own name this way.
            if event.startswith(("socket.", "webbrowser.")) and event != "socket.gethostname":
                used.append(event)

        sys.addaudithook(note)
        """,
    )
    assert seen["runs"] > 1
    assert seen["files"] == [".ossp", ".pdf", ".xlsx"]
    assert (seen["used"], seen["new"], seen["has_qt_network"], seen["log"]) == ([], [], False, "")
    assert seen["control"]


def test_the_log_keeps_to_its_size_and_to_its_newest_entries(planner):
    for number in range(100):
        error_log.record(ValueError(f"number {number} " + "é" * 50_000))
        assert error_log.log_file().stat().st_size <= error_log.MOST_BYTES
    planner.window.errors.action.trigger()
    dialog = QApplication.activeModalWidget()
    dialog.copy.click()
    dialog.close()
    text = QApplication.clipboard().text()
    assert text.startswith("== ")
    assert ("number 0 " in text, "number 98 " in text, "number 99 " in text) == (False, True, True)
