"""Answers whatever dialog comes up, at random."""

from functools import partial

from PySide6.QtCore import QEvent, QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractSpinBox,
    QApplication,
    QCheckBox,
    QComboBox,
    QDialogButtonBox,
    QFileDialog,
    QGroupBox,
    QLineEdit,
    QListWidget,
    QMessageBox,
    QProgressBar,
    QTreeWidget,
    QWidget,
)
from shiboken6 import isValid

from ossp_gui.comparing.dialog import CompareDialog
from ossp_gui.importing.preview import ImportPreview
from ossp_gui.printing.dialog import PrintDialog
from ossp_gui.progress.dialog import ProgressDialog
from ossp_gui.replanning.promising import PromiseDialog
from ossp_gui.solving.runs_dialog import RunsDialog
from ossp_gui.studies.commands import RandomShopDialog

_ODD_TEXTS = ("0", "-3", "2,5", "0.0004", "1:30", "-", "x", "<b>x", "=1+1", "99999", "2027-03-02 14:00", "03/04/2027")


def random_text(random):
    return random.choice(_ODD_TEXTS) if random.random() < 0.25 else str(random.randint(1, 60))


def click_somewhere(random, widget):
    place = QPoint(random.randrange(widget.width() or 1), random.randrange(widget.height() or 1))
    random.choice([QTest.mouseClick, QTest.mouseClick, QTest.mouseDClick])(widget, Qt.MouseButton.LeftButton, pos=place)


class RandomAnswers:
    def __init__(self, random, folder, trail, counts, monkeypatch):
        self._random, self._folder, self._trail, self._busy = random, folder, trail, []
        self._counts = counts
        self.next_file = None
        monkeypatch.setattr(QFileDialog, "getOpenFileName", self._file_to_open)
        monkeypatch.setattr(QFileDialog, "getSaveFileName", self._file_to_write)
        self.watch = QTimer(interval=5)
        self.watch.timeout.connect(self._look)
        self.watch.start()

    def _file_to_open(self, *_):
        path = self.next_file or self._random.choice(sorted(self._folder.glob("[!.]*")))
        self._trail.append(f"  opens {path.name}")
        return str(path), ""

    def _file_to_write(self, *_):
        return self._random.choice(["", *(str(self._folder / name) for name in ("a", "b", "c", "no/folder"))]), ""

    def _look(self):
        dialog = QApplication.activeModalWidget()
        # A "please wait" box that has ended may still be a child of the dialog.
        is_waiting = dialog and any(bar.window() is dialog for bar in dialog.findChildren(QProgressBar))
        if dialog and dialog not in self._busy and not is_waiting:
            self._busy.append(dialog)
            # An answer may open another dialog, and a timer does not fire again while its own slot runs.
            QTimer.singleShot(0, partial(self._answer, dialog))

    def _answer(self, dialog):
        try:
            if isValid(dialog) and dialog.isVisible():
                self._trail.append(f"  [{dialog.windowTitle()}]")
                self._counts[type(dialog).__name__] += 1
                self._work(dialog)
        finally:
            self._busy.remove(dialog)
            if isValid(dialog) and dialog.isVisible():
                dialog.reject()

    def _work(self, dialog):
        random = self._random
        if isinstance(dialog, QMessageBox):
            button = random.choice(dialog.buttons())
            self._trail.append(f"  {button.text()}")
            button.click()
            return
        if isinstance(dialog, RandomShopDialog):
            for field in dialog.fields:
                field.setText(str(random.randint(1, 8)))
        elif not (self.next_file and isinstance(dialog, ImportPreview)):  # or hardly any export would get through
            for field in dialog.findChildren(QWidget):
                if isValid(field) and field.isVisible() and field.isEnabled() and random.random() < 0.4:
                    self._change(field)
                    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)  # a change may remove fields
        if isinstance(dialog, ProgressDialog):
            self._mark_progress(dialog.grid)
        dialog.repaint()
        if isinstance(dialog, PrintDialog):
            while dialog.total.text().startswith("Counting"):
                QTest.qWait(5)
            dialog.pdf_button.click()
            self._counts["PDFs"] += not dialog.isVisible() if isValid(dialog) else 1
        elif isinstance(dialog, RunsDialog):
            self._work_on_runs(dialog)
        elif isinstance(dialog, CompareDialog):
            for widget in *(chart.viewport() for chart in dialog.gantts.charts), dialog.jobs.viewport():
                click_somewhere(random, widget)
        elif isinstance(dialog, PromiseDialog):
            dialog.find_button.click()
            while dialog.is_searching and random.random() < 0.99:
                QTest.qWait(20)
            random.choice([dialog.harmless, dialog.soonest]).take.click()
        elif (box := dialog.findChild(QDialogButtonBox)) and random.random() < 0.9:
            for button in box.buttons():
                if box.buttonRole(button) == QDialogButtonBox.ButtonRole.AcceptRole:
                    button.click()

    def _work_on_runs(self, dialog):
        random, table = self._random, dialog.table
        for _ in range(random.randint(1, 4)):
            if count := table.model().rowCount():
                table.selectRow(random.randrange(count))
            if random.random() < 0.2:
                table.selectAll()
            button = random.choice([dialog.rename_button, dialog.delete_button, dialog.undo_button])
            self._trail.append(f"  {button.text()}")
            button.click()
        dialog.show_button.click()

    def _mark_progress(self, grid):
        random = self._random
        for _ in range(random.randint(0, 5) if grid.sheet.items else 0):
            grid.select_block((random.randrange(len(grid.sheet.items)), random.randrange(len(grid.sheet.columns))))
            QTest.keyClicks(grid, random.choice("nnuda1"))
            if grid.editor.cell is not None:
                grid.editor.setText(random_text(random))
                QTest.keyClick(grid.editor, Qt.Key.Key_Return)
                grid.cancel()

    def _change(self, field):
        random = self._random
        if isinstance(field, QCheckBox | QGroupBox):
            field.setChecked(not field.isChecked())
        elif isinstance(field, QComboBox) and field.count():
            field.setCurrentIndex(random.randrange(field.count()))
            field.activated.emit(field.currentIndex())
        elif isinstance(field, QListWidget) and field.count():
            field.setCurrentRow(random.randrange(field.count()))
        elif isinstance(field, QTreeWidget) and field.topLevelItemCount():
            item = field.topLevelItem(random.randrange(field.topLevelItemCount()))
            (item.child(0) or item).setCheckState(0, Qt.CheckState.Unchecked)
        elif isinstance(field, QAbstractSpinBox):
            if hasattr(field, "setDateTime"):
                field.setDateTime(field.dateTime().addSecs(900 * random.randint(-8, 60)))
            else:
                field.stepBy(random.randint(-10, 60))
        elif isinstance(field, QLineEdit) and not isinstance(field.parent(), QAbstractSpinBox):
            field.setText(random_text(random))
