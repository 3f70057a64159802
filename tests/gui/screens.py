"""Walks through every tab and dialog of the window, and lists the texts that are clipped or not explained.

The screen's size and scale are fixed when Qt starts, so each walk is a process of its own:

    python -m tests.gui.screens solved.ossp --screen 1920x1080 --scale 1.5 --dark --pictures folder
"""

import argparse
import csv
import json
import os
import re
import shutil
import sys
import tempfile
import time
import traceback
from contextlib import chdir
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QLocale, QSize, QTimer, qInstallMessageHandler
from PySide6.QtGui import QColor, QFontMetricsF, QPalette
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QDialog,
    QFileDialog,
    QGroupBox,
    QMessageBox,
    QProgressBar,
    QRadioButton,
    QTabBar,
    QToolButton,
)

from ossp_engine.model.routing_edits import operations_of
from ossp_gui.main_window import MainWindow
from tests.gui.clipping import TITLE_BAR, Clipping, shown_in
from tests.gui.jargon import unexplained

_TASK_BAR = 44
# In DejaVu Sans at 9 points, which is wider than the fonts of Windows and macOS, the sample has this width.
_SAMPLE, _SAMPLE_WIDTH = "The quick brown fox jumps over the lazy dog at 12:30", 326
# These would end the walk, put another shop in its place, or search for long.
_LEFT_OUT = re.compile(r"Quit|New$|Solve|Keep improving|Examples|Open recent|Undo|Redo")
_SEARCH_STEPS = 200


class Walk:
    """`clipped` and `jargon` map each fault to the first screen that has it. `dialogs` names the classes seen."""

    def __init__(self, folder, pictures):
        self.clipped, self.jargon, self.dialogs, self.screens = {}, {}, set(), []
        self._names, self._stem = set(), ""
        self._folder, self._pictures, self._open, self._is_replanning = folder, pictures, [], False
        self.window = window = MainWindow()
        self.document = window.document
        window.resize(window.screen().availableSize() - QSize(0, TITLE_BAR))
        window.show()
        QFileDialog.getOpenFileName = lambda *_: (str(folder / "orders.csv"), "")
        QFileDialog.getSaveFileName = lambda *_: ("", "")
        self._watch = QTimer(interval=1)
        self._watch.timeout.connect(self._notice_dialog)
        self._watch.start()

    def through(self, path, *, only_window=False):
        """`path` is a shop file with a run."""
        window, document, self._stem = self.window, self.document, path.stem
        if not self.screens:
            self.look("empty")
            window.files.open_first_example()
            self.look("start")
        window.files.open(Path(shutil.copy(path, self._folder)))
        self._names = _names_in(document.shop) | {path.name, str(self._folder)}
        _write_orders(document.shop, self._folder / "orders.csv")
        self.look("plan")
        self._results()
        for page in window.editors.pages:
            window.editors.show_page(page)
            self.look(f"tab {page.title}")
            for button in () if only_window else page.findChildren(QAbstractButton):
                action = button.defaultAction() if isinstance(button, QToolButton) else None
                if button.isVisible() and (action or button).text().endswith("…"):
                    self._try(button.text(), button.click)
        window.editors.show_page(window.editors.pages[0])
        window.results.show_run(document.run, live=True)
        self.look("searching")
        window.results.show_run(document.run)
        if not only_window:
            window.solving.options.set_settings("auto", {"threads": 1, "iterations": _SEARCH_STEPS})
            self._replan()
            self._commands()
            window.solving.options.set_settings("auto", {})
        document.edit("edit", replace(document.shop, jobs=document.shop.jobs[:-1]))
        self.look("out of date")
        document.edit("edit", replace(document.shop, jobs=(*document.shop.jobs, document.shop.jobs[0])))
        window.notices.show_notices([problem.message for problem in document.problems])
        self.look("with an error")
        document.undo_stack.setIndex(0)
        document.save(self._folder / path.name)

    def look(self, name, window=None):
        window = window or self.window
        for _ in range(3):  # a layout may ask for another
            QApplication.processEvents()
        found = Clipping(window, self._names)
        self.screens.append(name := f"{self._stem} {name}")
        for fault in found.faults:
            self.clipped.setdefault(fault, name)
        for fault in unexplained(window):
            self.jargon.setdefault(fault, name)
        if self._pictures:
            found.picture.save(str(self._pictures / f"{re.sub(r'[^a-z0-9]+', '-', name.lower()).strip('-')}.png"))

    def _results(self):
        """Each view that a button or a tab of the results leads to."""
        results, seen = self.window.results, set()
        for reveal in lambda: None, results.explain_job:
            reveal()
            while buttons := [
                part
                for part in shown_in(self.window)
                if isinstance(part, QToolButton) and results.isAncestorOf(part) and part.isCheckable()
                if part not in seen and not part.isChecked() and part.isEnabled() and len(part.text()) > 1
            ]:
                seen.add(button := buttons[0])
                checked = [other for other in results.findChildren(QToolButton) if other.isChecked()]
                button.click()
                self.look(f"results {button.text()}")
                self._tabs("results", results, seen)
                next((other for other in checked if not other.isChecked()), button).click()
            self._tabs("results", results, seen)
        results.splitter.reset()

    def _tabs(self, name, holder, seen):
        for bar in holder.findChildren(QTabBar):
            if bar.isVisible() and bar not in seen:
                seen.add(bar)
                first = bar.currentIndex()
                for at in range(bar.count()):
                    bar.setCurrentIndex(at)
                    self.look(f"{name} {bar.tabText(at)}", holder.window())
                bar.setCurrentIndex(first)

    def _replan(self):
        """With a breakdown, so that there are two runs to compare and moves to list."""
        self._is_replanning = True
        self.window.replanning.replan.trigger()
        self._is_replanning = False
        _wait_while(lambda: self.window.solver.is_running)
        self.look("replanned")

    def _commands(self):
        window, options = self.window, self.window.solving.options
        for menu in window.menuBar().actions():
            for action in self._actions_under(menu):
                window.editors.show_page(window.editors.pages[0])
                timeline = window.results.plan.gantt.rows.timeline
                window.selection.select(int(timeline.job[-1]), int(timeline.machine[-1]))
                self._try(action.iconText(), action.trigger)
                if action.isCheckable():
                    action.trigger()
        window.replan_result.dismiss.click()
        for at in reversed(range(options.method_box.count())):
            options.method_box.setCurrentIndex(at)
            options.edit_settings()
        options.goal_box.setCurrentIndex(options.goal_box.count() - 1)
        self.look("custom weight")
        options.goal_box.setCurrentIndex(0)

    def _actions_under(self, entry):
        menu = next((menu for menu in self.window.commands.menus.values() if menu.menuAction() is entry), None)
        if _LEFT_OUT.match(entry.iconText()) or entry.isSeparator():
            return []
        return [action for inner in menu.actions() for action in self._actions_under(inner)] if menu else [entry]

    def _try(self, name, command):
        """Whatever it changes is taken back."""
        document, notices = self.document, self.window.notices
        edits, shown, baseline = document.undo_stack.index(), document.shown, document.baseline
        self.window.statusBar().clearMessage()
        command()
        for dialog in self.window.findChildren(QDialog):
            if dialog.isVisible():
                self._visit(dialog)
        if self.window.statusBar().currentMessage() or notices.isVisible():
            self.look(f"after {name}")
            notices.clear()
        if (document.undo_stack.index(), document.shown) != (edits, shown):
            document.undo_stack.setIndex(edits)
            document.show_run(shown)
            document.set_baseline(baseline)
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def _notice_dialog(self):
        dialog = QApplication.activeModalWidget()
        if dialog and dialog not in self._open and not dialog.findChild(QProgressBar):
            self._open.append(dialog)
            # A timer does not fire again while its own slot runs, and a dialog may open another.
            QTimer.singleShot(0, partial(self._visit, dialog))

    def _visit(self, dialog):
        self._open.append(dialog)
        try:
            name = f"dialog {dialog.windowTitle()}"
            self.dialogs.update(kind.__name__ for kind in type(dialog).__mro__)
            if self._is_replanning or f"{self._stem} {name}" not in self.screens:
                self._work(dialog, name)
            if self._is_replanning:
                dialog.accept()
            elif dialog.windowTitle().startswith("Read "):
                dialog.import_button.click()  # which leads on to the preview of the update
        finally:
            if dialog.isVisible():
                QDialog.reject(dialog)

    def _work(self, dialog, name):
        if hasattr(dialog, "check"):
            dialog.check()
        self.look(name, dialog)
        if isinstance(dialog, QMessageBox):
            return
        self._tabs(name, dialog, set())
        for part in shown_in(dialog):
            if isinstance(part, QRadioButton | QGroupBox) and part.isCheckable() and not part.isChecked():
                part.setChecked(True)
                self.look(f"{name} {part.title() if isinstance(part, QGroupBox) else part.text()}", dialog)
        if hasattr(dialog, "rush"):
            dialog.rush.like.setCurrentIndex(0)
            self.look(f"{name} with typed times", dialog)
            dialog.rush.setChecked(False)
        elif hasattr(dialog, "find_button"):
            dialog.fields.like.setCurrentIndex(1)
            dialog.find_button.click()
            _wait_while(lambda: dialog.is_searching)
            self.look(f"{name} answered", dialog)
        elif dialog.windowTitle() == "Progress":
            dialog.now.set_value(self.document.run.plan.makespan // 2)
            dialog.now.field.editingFinished.emit()
            self.look(f"{name} halfway", dialog)
        elif dialog.windowTitle() == "Compare methods":
            self._study(dialog, name)

    def _study(self, dialog, name):
        form = dialog.form
        for method, tick in form.methods.items():
            tick.setChecked(method in ("ga", "mopga"))
        form.shops.findChild(QComboBox).setCurrentIndex(1)
        for field in *form.shops.sizes, form.budget.seeds, form.budget.generations:
            field.setText("2")
        dialog.start_button.click()
        _wait_while(lambda: dialog.is_running)
        self._tabs(name, dialog, set())


def _wait_while(condition):
    while condition():
        QApplication.processEvents()
        time.sleep(0.005)


def _names_in(shop):
    names = {text for machine in shop.machines for text in (machine.name, machine.group)}
    for job in shop.jobs:
        names |= {job.name, job.family, *(text for item in job.operations or () for text in (item.name, item.family))}
    return names - {None}


def _write_orders(shop, path):
    """An export in which the first job is gone and the second has a new name. Steps are numbered anew."""
    rows = [["Job", "Step", "Operation", "Machine", "Time"]]
    for index, job in enumerate(shop.jobs[1:]):
        for step, item in enumerate(operations_of(shop, job), 1):
            rows.append([job.name if index else "New", 10 * step, item.name, *next(iter(item.on.items()))])
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)


def _start_qt(options, folder):
    width, height = map(int, options.screen.split("x"))
    screen = {"name": "", "x": 0, "y": 0, "width": width, "height": height - round(_TASK_BAR * options.scale)}
    (folder / "screen.json").write_text(json.dumps({"screens": [screen]}), encoding="utf-8")
    os.environ.update(QT_SCALE_FACTOR=str(options.scale), OSSP_STATE_DIR=str(folder))
    if sys.platform == "win32":  # where Qt looks for no fonts when it has no screen
        os.environ.setdefault("QT_QPA_FONTDIR", str(Path(os.environ["WINDIR"], "Fonts")))
    qInstallMessageHandler(lambda *_: None)  # or Qt says of each dialog that it has no real screen
    with chdir(folder):  # the colon of a drive would end the option
        app = QApplication(["screens", "-platform", "offscreen:configfile=screen.json", "-style", "Fusion"])
    QLocale.setDefault(QLocale("en_GB"))
    font = app.font()
    font.setFamilies(["DejaVu Sans", "Segoe UI", font.family()])
    font.setPointSizeF(9)
    narrowing = min(1, _SAMPLE_WIDTH / QFontMetricsF(font).horizontalAdvance(_SAMPLE))
    font.setPointSizeF(9 * options.font * narrowing)
    app.setFont(font)
    if options.dark:
        palette = QPalette(QColor("#3a3a3a"), QColor("#2d2d2d"))
        for role, colour in ("Base", "#1e1e1e"), ("AlternateBase", "#292929"), ("PlaceholderText", "#9a9a9a"):
            palette.setColor(QPalette.ColorRole[role], QColor(colour))
        app.setPalette(palette)
    return app


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("shops", nargs="+", type=Path, help="files with a run; dialogs are opened for the first")
    parser.add_argument("--screen", default="1366x768", help="in pixels")
    parser.add_argument("--scale", default=1.0, type=float)
    parser.add_argument("--font", default=1.0, type=float, help="1.5 is half as large again as usual")
    parser.add_argument("--dark", action="store_true")
    parser.add_argument("--pictures", type=Path, help="a folder for a picture of each screen")
    options, errors = parser.parse_args(), []
    sys.excepthook = lambda _, error, __: errors.append("".join(traceback.format_exception(error)))
    if options.pictures:
        options.pictures.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        _app = _start_qt(options, Path(folder))
        walk = Walk(Path(folder), options.pictures)
        try:
            for path in options.shops:
                walk.through(path, only_window=path is not options.shops[0])
            walk.window.close()
        except Exception:
            errors.append(traceback.format_exc())
    found = {"clipped": walk.clipped, "jargon": walk.jargon, "dialogs": sorted(walk.dialogs), "errors": errors}
    print(json.dumps({"screens": walk.screens, **found}, indent=1))


if __name__ == "__main__":
    main()
