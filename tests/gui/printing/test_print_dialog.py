from dataclasses import replace

import pytest
from pypdf import PdfReader
from PySide6.QtCore import QDate, QTimer
from PySide6.QtPrintSupport import QPrinter
from PySide6.QtWidgets import QApplication, QFileDialog, QProgressDialog

from ossp_engine import Project, Run
from ossp_gui.printing import dialog as print_dialog
from ossp_gui.printing import output
from ossp_gui.system import probes


@pytest.fixture
def target(tmp_path, monkeypatch):
    path = tmp_path / "plan.pdf"
    path.write_bytes(b"old")
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
    return path


@pytest.fixture
def dialog(planner, weekend_plan, qtbot):
    """The shop has been edited since the run."""
    run = Run(solver="auto", weight=0.5, plans=(weekend_plan,), name="<i>Monday")
    planner.window.document.load(Project(replace(weekend_plan.shop, now=5), [run]), "Test")
    planner.press("Ctrl+P")
    dialog = QApplication.activeModalWidget()
    qtbot.waitUntil(dialog.pdf_button.isEnabled)
    yield dialog
    if left_open := QApplication.activeModalWidget():
        left_open.reject()


def test_nothing_is_printed_without_a_plan(planner):
    assert not planner.window.printing.action.isEnabled()


def test_closed_time_can_be_unfolded_and_stays_so(dialog, planner, qtbot):
    def charts():
        qtbot.waitUntil(dialog.pdf_button.isEnabled)
        return sum(page.title.startswith("Gantt") for page in dialog.printout.pages)

    folded = charts()
    dialog.fold.click()
    assert charts() > folded
    dialog.reject()
    planner.press("Ctrl+P")
    assert not QApplication.activeModalWidget().fold.isChecked()


def test_pdf_has_the_pages_announced_each_flagged(dialog, planner, target, qtbot):
    dialog.paper.setCurrentText("A3")
    qtbot.waitUntil(dialog.pdf_button.isEnabled)
    announced = dialog.total.text()
    planner.click(dialog.pdf_button)
    pages = PdfReader(target).pages
    assert announced == f"{len(pages)} pages in all"
    assert [(page.mediabox.width, page.mediabox.height) for page in (pages[0], pages[-1])] == [(1191, 842), (842, 1191)]
    for page in pages:
        text = " ".join(page.extract_text().split())
        assert "OUT OF DATE" in text
        assert "Run 1: <i>Monday" in text


def test_a_time_without_work_is_explained(dialog):
    assert dialog.time.begin.field.text() == "2027-01-08 06:00"
    dialog.time.begin.field.setDate(QDate(2027, 1, 20))
    assert dialog.total.text() == "“Until” must be after “From”."
    dialog.time.end.field.setDate(QDate(2027, 1, 21))
    assert dialog.time.span[0] == 12 * 24 * 60
    assert dialog.total.text() == "No work is planned in this time."
    assert not dialog.pdf_button.isEnabled()


def test_a_failed_write_says_why_and_keeps_the_file(dialog, planner, target):
    target.chmod(0o444)
    planner.answers.append("OK")
    planner.click(dialog.pdf_button)
    assert "read-only" in planner.messages[0]
    assert target.read_bytes() == b"old"


def test_cancelling_keeps_the_file(dialog, target):
    QTimer.singleShot(0, lambda: dialog.findChild(QProgressDialog).cancel())
    dialog.pdf_button.click()
    assert target.read_bytes() == b"old"
    assert dialog.isVisible()


def test_a_cancelled_print_says_how_many_pages_come_out(dialog, planner, tmp_path, monkeypatch, qtbot):
    printer = QPrinter()
    printer.setOutputFileName(str(tmp_path / "tray.pdf"))

    def choose_then_cancel(*_):
        QTimer.singleShot(0, lambda: dialog.findChild(QProgressDialog).cancel())
        return printer, [0, 1, 0]

    monkeypatch.setattr(output, "printer_trouble", lambda: "")
    monkeypatch.setattr(print_dialog, "choose_printer", choose_then_cancel)
    planner.answers.append("OK")
    planner.click(dialog.print_button)
    qtbot.waitUntil(lambda: bool(planner.messages))
    assert len(PdfReader(tmp_path / "tray.pdf").pages) == 1
    assert "stopped after 1 of 3 pages. What was sent still prints" in planner.messages[0]


@pytest.mark.parametrize(
    ("search", "words"), [("raise SystemExit(3)", "No printer"), ("import time; time.sleep(60)", "does not answer")]
)
def test_missing_printers_point_to_pdf(dialog, planner, monkeypatch, qtbot, search, words):
    monkeypatch.setitem(probes.SCRIPTS, "printer", search)
    monkeypatch.setattr(output, "_PATIENCE_SECONDS", 0.2 if "sleep" in search else 60)
    planner.answers.append("OK")
    planner.click(dialog.print_button)
    qtbot.waitUntil(lambda: bool(planner.messages), timeout=60_000)
    assert words in planner.messages[0]
    assert "Save as PDF" in planner.messages[0]
