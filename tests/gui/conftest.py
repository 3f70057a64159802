import os

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from PySide6.QtCore import QEvent, QLocale, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMessageBox

from ossp_engine import Job, Machine, Project, Shop


class Planner:
    """A person at the window, with keyboard and mouse. Message boxes get the answers queued in `answers`."""

    def __init__(self, window, qtbot):
        self.window, self.qtbot = window, qtbot
        self.answers, self.messages, self.surprises = [], [], []
        self.watch = QTimer(interval=10)
        self.watch.timeout.connect(self._answer)
        self.watch.start()

    @property
    def shop(self):
        return self.window.document.shop

    @property
    def grid(self):
        return self.window.editors.grid

    def load(self, shop):
        self.window.document.load(Project(shop), "Test")

    def activate(self):
        self.window.activateWindow()
        self.qtbot.waitUntil(self.window.isActiveWindow)

    def press(self, *keys):
        for key in keys:
            self.activate()
            combination = QKeySequence(key)[0]
            QTest.keyClick(
                QApplication.focusWidget() or self.window, combination.key(), combination.keyboardModifiers()
            )

    def type(self, text):
        """Tabs and line breaks stand for the Tab and Enter keys."""
        for char in text:
            if char in "\t\n":
                self.press("Tab" if char == "\t" else "Return")
            else:
                QTest.keyClicks(QApplication.focusWidget(), char)

    def click(self, widget, position=None):
        self.activate()
        QTest.mouseClick(widget, Qt.MouseButton.LeftButton, pos=position or widget.rect().center())

    def click_cell(self, row, column):
        self.click(self.grid.viewport(), self.grid.visualRect(self.grid.model().index(row, column)).center())

    def open_tab(self, title):
        bar = self.window.editors.tabs.tabBar()
        self.click(bar, bar.tabRect([bar.tabText(i) for i in range(bar.count())].index(title)).center())
        return self.window.editors.tabs.currentWidget()

    def paste(self, text):
        QApplication.clipboard().setText(text)
        self.press("Ctrl+V")

    def wait_for_run(self):
        self.qtbot.waitUntil(lambda: not self.window.solver.is_running, timeout=180_000)

    def _answer(self):
        box = QApplication.activeModalWidget()
        if isinstance(box, QMessageBox):
            self.messages.append(box.text())
            buttons = {button.text().replace("&", ""): button for button in box.buttons()}
            if self.answers and self.answers[0] in buttons:
                buttons[self.answers.pop(0)].click()
            else:
                self.surprises.append(box.text())
                box.reject()


@pytest.fixture
def small_shop():
    jobs = [Job("A", (3, 5), due=9), Job("B", (4, None), due=4), Job("C", (2, 6.5))]
    return Shop([Machine("Lathe"), Machine("Mill")], jobs, transfer=((0, 1), (2, 0)))


@pytest.fixture
def planner(qtbot, small_shop):
    from ossp_gui.main_window import MainWindow

    QLocale.setDefault(QLocale("en_GB"))
    window = MainWindow()
    window.resize(1366, 730)
    window.show()
    person = Planner(window, qtbot)
    person.load(small_shop)
    person.click_cell(0, 0)
    yield person
    person.answers[:] = ["Don't save"]
    assert window.close()
    person.watch.stop()
    window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert not person.surprises
