import os
from datetime import datetime, time

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from PySide6.QtCore import QEvent, QLocale, Qt, QTimer
from PySide6.QtGui import QFontDatabase, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMessageBox, QProgressBar

from ossp_engine import Actual, Clock, Job, Machine, Operation, Plan, Project, Run, Shift, Shop
from ossp_engine.model.run import Member, Sample
from ossp_gui.charts.results_panel import ResultsPanel
from ossp_gui.document.document import Selection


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
        self.qtbot.waitUntil(self.window.isActiveWindow, timeout=60_000)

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

    def in_dialog(self, opening, *acts):
        """`opening` is a key or a function. Each act works one dialog that comes up, and must close it."""
        waiting, failures = list(acts), []

        def work():
            dialog = QApplication.activeModalWidget()
            if dialog and not isinstance(dialog, QMessageBox) and not dialog.findChild(QProgressBar):
                timer.stop()
                try:
                    dialog.activateWindow()
                    self.qtbot.waitUntil(dialog.isActiveWindow)
                    waiting.pop(0)(dialog)
                    assert not dialog.isVisible(), dialog.windowTitle()
                except BaseException as failure:
                    failures.append(failure)
                    dialog.reject()
                timer.start()

        timer = QTimer(interval=5)
        timer.timeout.connect(work)
        timer.start()
        try:
            opening() if callable(opening) else self.press(opening)
        finally:
            timer.stop()
        if failures:
            raise failures[0]
        assert not waiting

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


@pytest.fixture(scope="session", autouse=True)
def known_font(qapp):
    """With no screen Qt may take any font. For one with no bold face, it writes bold text into a PDF twice."""
    font = qapp.font()
    installed = [name for name in ("DejaVu Sans", "Liberation Sans", "Arial") if QFontDatabase.hasFamily(name)]
    font.setFamilies([*installed, font.family()])
    qapp.setFont(font)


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


@pytest.fixture
def selection():
    return Selection()


@pytest.fixture
def panel(qtbot, selection):
    panel = ResultsPanel(selection)
    qtbot.addWidget(panel)
    panel.resize(830, 640)
    with qtbot.waitExposed(panel):
        panel.show()
    return panel


@pytest.fixture
def show(panel, qapp):
    """Puts a run, or a single plan, on view as the document would."""

    def show(content):
        run = content if isinstance(content, Run) else Run(solver="auto", weight=0.5, plans=(content,))
        panel.set_shop(run.shop)
        panel.show_run(run)
        qapp.processEvents()
        panel.grab()
        return run

    return show


@pytest.fixture
def plan():
    """Lathe stops from 40 to 50. J2 ends at 75, which is 15 late."""
    machines = [Machine("Lathe", available=40, unavailable=10), Machine("Mill")]
    jobs = [Job("J10", (20, 30), due=70), Job("J2", (25, 15), due=60), Job("=<b>x", (12.5, None))]
    shop = Shop(machines, jobs, transfer=((0, 5), (3, 0)))
    return Plan.from_starts(shop, [(0, 25), (50, 0), (20, None)])


@pytest.fixture
def dated_plan():
    """The oven's pinned operation starts at 13:00 on a Monday, and pauses over the night."""
    shop = Shop(
        [Machine("Oven", resumable=True), Machine("Saw")],
        [Job("A", (240, 60), due=600, pinned=(420, None)), Job("B", (None, 90), release=120)],
        clock=Clock(datetime(2027, 1, 4, 6)),
        shifts=[Shift(("mon", "tue"), time(6), time(14))],
        now=30,
    )
    return Plan.from_starts(shop, [(420, 30), (None, 120)])


@pytest.fixture
def routed_plan():
    """The rows are Lathe 1, Lathe 2, Oven, Saw. A is turned twice, and B is late only for its last wait.

    Lathe 1: A 0-10, A 40-50, a changeover 54-60, C 60-70.  Lathe 2: B 0-20.  Oven: A 12-22, B 25-35.
    """
    machines = [
        Machine("Lathe 1", group="Turning", changeover=6),
        Machine("Oven"),
        Machine("Lathe 2", group="Turning", changeover=6),
        Machine("Saw", stops=[(80, 90)]),
    ]
    shaft = [
        Operation({"Turning": 10}, name="Rough", step=10),
        Operation({"Oven": 10}, name="<b>Harden", step=20, wait=15),
        Operation({"Turning": 10, "Lathe 2": 14}, name="Finish", step=30),
    ]
    bush = [Operation({"Turning": 20}, step=1), Operation({"Oven": 10}, step=2, wait=60)]
    jobs = [
        Job("A", operations=shaft, family="steel"),
        Job("B", operations=bush, family="brass", due=75),
        Job("C", (10, None, None, None), family="brass"),
    ]
    shop = Shop(machines, jobs, transfer=[[2 * (source != target) for target in range(4)] for source in range(4)])
    return Plan.from_starts(shop, [(0, 12, 40), (0, 25), (60, None, None, None)], [(0, 1, 0), (2, 1), None])


@pytest.fixture
def history_plan():
    """A ran before time 0, on a machine that cannot do it and through its stop. B overlaps it, and is under way."""
    machines = [Machine("Mill", stops=[(2, 6)], resumable=True), Machine("Saw")]
    done = Operation({"Saw": 5}, step=2, actual=Actual(machine="Mill", start=-20, end=8))
    jobs = [
        Job("A", operations=[Operation({"Saw": 10}, step=1), done]),
        Job("B", (4, None), actual=(Actual(start=5, end=25), None), due=20),
    ]
    shop = Shop(machines, jobs, now=10, clock=Clock(datetime(2027, 1, 4, 6)))
    return Plan.from_starts(shop, [(10, -20), (5, None)], [(1, 0), None])


@pytest.fixture
def front(plan):
    """Only the plans' figures matter here; the third is the balanced one."""
    figures = (75, 90), (80, 60), (85, 20), (110, 10), (130, 0)
    return Run(
        solver="auto",
        weight=None,
        plans=tuple(Plan(plan.shop, plan.start, *pair) for pair in figures),
        trace=(Sample(0.01, 900, None, None, None), Sample(0.1, 60, 80, 9, 40), Sample(2, 52.5, 58, 4, 45)),
        population=(Member(80, 70, 1), Member(90, 30, 0.5), Member(120, 15, 0)),
    )
