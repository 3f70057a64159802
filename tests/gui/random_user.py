"""Someone who uses the window at random, and what must hold whatever they do."""

import csv
from collections import Counter, deque
from random import Random
from time import monotonic

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog, QMenu

from ossp_engine import check, read, write
from ossp_engine.files.examples import example_names, read_example
from ossp_engine.model.routing_edits import operations_of
from ossp_engine.solvers.registry import SOLVERS
from ossp_engine.studies.generator import random_shop
from ossp_gui.widgets.column_titles import FilterBox
from tests.gui.random_answers import RandomAnswers, random_text
from tests.gui.random_viewing import VIEWING_WEIGHTS, RandomViewing

_LEFT, _SHIFT, _PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.NoModifier
# Taillard's shops are slow to solve. Quitting and the settings are actions of their own.
_LEFT_OUT = ("Taillard", "Quit", "settings")
_PATIENCE_SECONDS = 1.5
_WEIGHTS = {
    "type_in_cell": 8,
    "paste": 3,
    "press_table_key": 4,
    "press_page_button": 7,
    "edit_routing": 6,
    "paste_routings": 1,
    "route_jobs": 3,
    "sort": 3,
    "filter": 3,
    "find": 2,
    "take_remedy": 1,
    "undo": 6,
    "redo": 3,
    "mend": 4,
    "solve": 8,
    "improve": 2,
    "stop": 2,
    "wait": 9,
    "pick_plan": 3,
    "drag": 12,
    "press_plan_key": 8,
    "replan": 4,
    "issue": 3,
    "promise": 1,
    "update": 4,
    "record_progress": 4,
    "add_overtime": 1,
    "choose_from_menu": 14,
    "save": 3,
    "open": 2,
    "close": 0.5,
    **VIEWING_WEIGHTS,
}


class RandomUser(RandomViewing):
    """The seed fixes the choices. What they meet also depends on how far a search has got."""

    def __init__(self, planner, folder, seed, monkeypatch):
        self.planner, self.window, self.document = planner, planner.window, planner.window.document
        self.random, self.folder = Random(seed), folder
        self.trail, self.counts = deque(maxlen=40), Counter()
        self.answers = RandomAnswers(Random(seed), folder, self.trail, self.counts, monkeypatch)
        self._checked, self._compared = [], None
        self._issues = {}
        self.document.replaced.connect(lambda: self._issues.clear())
        self.window.files.folder = folder
        self.window.solver.succeeded.connect(lambda run: self.counts.update([f"runs of {run.solver}"]))
        for name in SOLVERS:
            self.window.solving.options.set_settings(name, {"threads": 1})
        shops = [read_example(name).shop for name in example_names()] + [random_shop(4, 3, seed, whole=True)]
        for number, shop in enumerate(shops):
            for suffix in ".ossp", ".xlsx", ".csv":
                write(folder / f"shop {number}{suffix}", shop)
        (folder / "benchmark.txt").write_text("3 2\n4 2\n1 5\n3 3\n", encoding="utf-8")
        (folder / "broken.ossp").write_text('{"format": ', encoding="utf-8")

    def act(self):
        (name,) = self.random.choices(list(_WEIGHTS), list(_WEIGHTS.values()))
        self.trail.append(name)
        self.counts["actions"] += 1
        getattr(self, name)()
        self._answer_filter()

    def close_dialogs(self):
        """Some dialogs outlast the action that opened them."""
        for dialog in self.window.findChildren(QDialog):
            dialog.close()

    def check(self):
        document = self.document
        plans = [run.plans for run in document.runs]
        for run in document.runs:
            if not any(run.plans is known for known in self._checked):
                assert check(run) == []
                self.counts["plans checked"] += len(run.plans)
        self._checked = plans
        issues = {run.issue: run.plan for run in document.runs if run.issue}
        assert len({issue.number for issue in issues}) == sum(bool(run.issue) for run in document.runs)
        if self._issues:
            assert max(issues) >= max(self._issues)
            assert all(plan is self._issues.get(issue, plan) for issue, plan in issues.items())
        self._issues = issues
        for page in self.window.editors.pages:
            cells = page.grid.cells
            assert sorted([*cells.order, *cells.hidden]) == list(range(len(page.grid.sheet.items)))
            assert cells.arrangement.filters or not cells.hidden
        assert self.window.isWindowModified() == document.is_modified
        if not self.window.solver.is_running:
            assert self.window.results.has_plan == (document.run is not None)
            assert self.window.results.is_out_of_date == bool(document.run and document.run.shop != document.shop)
        if document.path and not document.is_modified and self._compared != (document.path, document.project):
            assert read(document.path) == document.project
            self._compared = document.path, document.project
            self.counts["files compared"] += 1

    def type_in_cell(self):
        self._go_to_cell()
        QTest.keyClicks(self.planner.grid, (text := random_text(self.random))[:1])
        if self.planner.grid.editor.isVisible():
            self.planner.grid.editor.insert(text[1:])
        if self.random.random() < 0.8:  # otherwise the next action finds the cell still open
            self._press("Return")
            self._give_up_typing()

    def paste(self):
        self._go_to_cell()
        draw = self.random.randint
        rows = [[str(draw(1, 40)) for _ in range(2)] for _ in range(draw(1, 4))]
        if self.random.random() < 0.4:
            machine = self.document.shop.machines[0].name if self.document.shop.machines else "Saw"
            rows = [["Job", machine, "Due"], *([f"P{draw(1, 30)}", *row] for row in rows)]
        rows[-1][-1] = random_text(self.random)
        self.planner.activate()
        self.planner.paste("".join("\t".join(row) + "\n" for row in rows))

    def press_table_key(self):
        self._go_to_cell()
        self._press("Shift+Down", "Shift+Right")
        self._press("Del", "Ctrl+D", "Ctrl+X", "Ctrl+C", "Ctrl+V", "Ctrl+J", "Ctrl+M", "Alt+Up", "Alt+Shift+Down")

    def press_page_button(self):
        """Dates, shifts and stops are set with these."""
        self._go_to_cell(self.random.choice("1233444556778"))
        buttons = self.window.editors.tabs.currentWidget().findChildren(QAbstractButton)
        if buttons := [button for button in buttons if button.isVisible() and button.isEnabled() and button.text()]:
            button = self.random.choice(buttons)
            self.trail.append(f"  {button.text()}")
            if menu := button.menu():
                self._trigger(menu)
            else:
                button.click()

    def edit_routing(self):
        """A row is typed from left to right, over an operation or as a new one."""
        self._go_to_cell("7")
        grid = self.planner.grid
        grid.select_block((self.random.choice([grid.current[0], len(grid.sheet.items)]), 0))
        for text in self._operation():
            self.planner.type(f"{text}\t")
            self._give_up_typing()

    def paste_routings(self):
        rows = [self._operation() for _ in range(self.random.randint(1, 4))]
        if self.random.random() < 0.3:
            self._go_to_cell("8")
            rows = [
                ["From", "red", "blue"],
                ["red", "", random_text(self.random)],
                ["blue", random_text(self.random), ""],
            ]
        else:
            self._go_to_cell("7")
            self.planner.grid.select_block((self.planner.grid.current[0], 0))
            rows[:0] = [["Job", "Step", "Name", "Machine", "Time", "Wait", "Family"]] * (self.random.random() < 0.5)
        self.planner.paste("".join("\t".join(row) + "\n" for row in rows))

    def route_jobs(self):
        self._go_to_cell(self.random.choice("17"))
        self._trigger(self.window.commands.menus["Routings"])

    def sort(self):
        self._go_to_cell(self.random.choice("1135677"))
        titles, before = self.planner.grid.horizontalHeader(), self.document.shop
        self.planner.click(titles.viewport(), QPoint(self.random.randrange(titles.length() or 1), 5))
        self._answer_filter()
        assert self.document.shop is before

    def filter(self):
        self._go_to_cell(self.random.choice("1135677"))
        before, table = self.document.shop, self.window.results.plan.table
        if table.isVisible() and self.random.random() < 0.5:
            table.setFocus()
        if self.random.random() < 0.3:
            self.planner.grid.bar.show_all.click()
        else:
            self._press("Ctrl+Shift+L")
        self._answer_filter()
        assert self.document.shop is before

    def find(self):
        self._give_up_typing()
        before = self.document.shop
        self._press("Ctrl+F")
        self.planner.type(self.random.choice(["1", "J", "a", "-", "zz"]))
        for _ in range(self.random.randrange(3)):
            self._press("Return", "F3", "Shift+F3", "Esc")
        assert self.document.shop is before
        self.planner.grid.setFocus()

    def _answer_filter(self):
        if isinstance(box := QApplication.activePopupWidget(), FilterBox):
            self.counts["filters"] += 1
            QTest.keyClicks(box.search, self.random.choice(["", "", "1", "> 5", "a"]))
            for row in range(min(9, box.values.count())):
                if self.random.random() < 0.4:
                    box.values.item(row).setCheckState(Qt.CheckState.Unchecked)
            QTest.keyClick(box.search, Qt.Key.Key_Return)
            if box.isVisible():
                box.reject()

    def take_remedy(self):
        if (button := self.window.editors.problems.remedy_button).isVisible():
            self.planner.click(button)

    def undo(self):
        self._press("Ctrl+Z")

    def redo(self):
        self._press("Ctrl+Y")

    def mend(self):
        """Without this, most of the time would be spent on shops that cannot be solved."""
        self._give_up_typing()
        while self._has_errors() and self.document.undo_stack.canUndo():
            self.window.editing.undo.trigger()
        if self._has_errors():
            self.window.files.open_example(self.random.choice(example_names()))
        self.window.plan_editing.fit.trigger()

    def solve(self):
        if self._has_errors() and self.random.random() < 0.7:
            self.mend()
        options = self.window.solving.options
        method = self.random.choice([*SOLVERS, "auto", "auto"])
        self.trail.append(f"  {method}")
        options.method_box.setCurrentIndex(options.method_box.findData(method))
        options.goal_box.setCurrentIndex(self.random.randrange(not options.method.finds_front, 5))
        self._start("F5")

    def improve(self):
        self._start("Shift+F5")

    def replan(self):
        self._start("Ctrl+R")

    def issue(self):
        self._press("Ctrl+I", "Ctrl+I", "Ctrl+Shift+P")
        if self.window.replan_result.switch.isVisible():
            self.planner.click(self.window.replan_result.switch)

    def promise(self):
        self._press("Ctrl+Shift+R")

    def update(self):
        """From an export of the shop's own jobs, in which some are missing, longer or new."""
        random, shop = self.random, self.document.shop
        if self._has_errors() or not shop.machines:
            return
        rows = [["Job", "Step", "Operation", "Machine", "Time", "Status"]]
        for job in shop.jobs:
            name = random.choices([job.name, f"U{random.randint(1, 999)}", ""], [8, 1, 1])[0]
            for item in operations_of(shop, job) if name else ():
                machine, time = next(iter(item.on.items()))
                time, status = random.choice([time, time, time, 7]), random.choice(["done", "started", *["open"] * 18])
                rows.append([name, item.step, item.name, machine, time, status])
        with (path := self.folder / "export.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
        self._give_up_typing()
        self.answers.next_file = path
        self._press("Ctrl+U")
        self.answers.next_file = None
        self.counts["updates"] += self.document.shop is not shop

    def record_progress(self):
        self._press("Ctrl+G")

    def add_overtime(self):
        self._press("Ctrl+Shift+B")

    def stop(self):
        self.window.solving.stop_action.trigger()

    def wait(self):
        self._wait_or_stop(lambda: self.window.solver.is_running, self.stop)

    def pick_plan(self):
        self.window.results.trade_off.canvas.setFocus()
        self._press("Left", "Right")

    def drag(self):
        """A bar, the Now flag, or with Shift a stop."""
        gantt, random = self.window.results.plan.gantt, self.random
        if not (source := self._bar()):
            return
        keys, kind = _PLAIN, random.random()
        if kind < 0.15:
            source = QPoint(round(gantt.view.x(gantt.rows.timeline.shop.now)), 5)
        elif kind < 0.3:
            keys = _SHIFT
        self.planner.activate()
        QTest.mousePress(gantt.viewport(), _LEFT, keys, source)
        for _ in range(2):
            QTest.mouseMove(gantt.viewport(), target := source + QPoint(random.randint(-150, 150), 0))
            gantt.viewport().repaint()
        if random.random() < 0.1:
            self._press("Esc")
        before = self.document.run
        QTest.mouseRelease(gantt.viewport(), _LEFT, pos=target)
        self.counts["drags that changed the plan"] += self.document.run is not before

    def press_plan_key(self):
        if (bar := self._bar()) and self.random.random() < 0.8:
            self.planner.click(self.window.results.plan.gantt.viewport(), bar)
        self._press("F9", "F9", "Shift+F9", "Ctrl+F9", "Ctrl+Left", "Ctrl+Right", "Ctrl+T", "Ctrl+B", "F7", "Alt+Left")

    def choose_from_menu(self):
        self._trigger(
            self.window.commands.menus[self.random.choice(["File", "Edit", "View", "Plan", "Plan", "Plan", "Help"])]
        )

    def save(self):
        self._press("Ctrl+S", "Ctrl+S", "Ctrl+Shift+S")

    def open(self):
        self._press("Ctrl+O", "Ctrl+O", "Ctrl+Shift+O")

    def close(self):
        """The same window then serves again, so that whatever it fails to let go of adds up."""
        if self.window.close():
            self.document.load(read_example(name := self.random.choice(example_names())), name)
            self.window.show()

    def _operation(self):
        random, shop = self.random, self.document.shop
        job = random.choice([*(job.name for job in shop.jobs if job.name.isascii()), "R1", "R2"])
        names = {name for machine in shop.machines for name in (machine.name, machine.group) if name.isascii()}
        names = sorted(names - {""}) or ["Saw"]
        on = "; ".join(random.sample(names, min(len(names), random.choice([1, 1, 2]))))
        step, wait = random.choice(["", "10", "20", "30"]), random.choice(["", "", "5"])
        family = random.choice(["", "red", "blue"])
        return [job, step, random.choice(["", "Cut", "<b>x"]), on, str(random.randint(1, 40)), wait, family]

    def _has_errors(self):
        return any(problem.is_error for problem in self.document.problems)

    def _press(self, *choices):
        self.trail.append(f"  {(key := self.random.choice(choices))}")
        self.planner.press(key)

    def _start(self, key):
        self.window.solving.options.time_box.setValue(self.random.choice([0.1, 0.1, 0.2, 0.5]))
        self._press(key)
        if self.random.random() < 0.6:
            self.wait()

    def _wait_or_stop(self, is_running, stop):
        """Random settings can ask for hours of search."""
        deadline, wait_until = monotonic() + _PATIENCE_SECONDS, self.planner.qtbot.waitUntil
        wait_until(lambda: not is_running() or monotonic() > deadline, timeout=180_000)
        stop()
        wait_until(lambda: not is_running(), timeout=180_000)

    def _give_up_typing(self):
        if self.planner.grid.editor.isVisible():
            QTest.keyClick(self.planner.grid.editor, Qt.Key.Key_Escape)

    def _go_to_cell(self, tab=""):
        self._give_up_typing()
        self._press(f"Ctrl+{tab or self.random.choice('1111123456778')}")
        sheet = self.planner.grid.sheet
        cell = self.random.randrange(len(sheet.items) or 1), self.random.randrange(len(sheet.columns) or 1)
        self.trail.append(f"  {cell}")
        self.planner.grid.select_block(cell)

    def _bar(self):
        gantt = self.window.results.plan.gantt
        if not (gantt.isVisible() and gantt.rows and len(gantt.rows.row)):
            return None
        return gantt.view.bar_rect(gantt.rows, self.random.randrange(len(gantt.rows.row))).center().toPoint()

    def _trigger(self, menu):
        menu.aboutToShow.emit()
        actions = [action for action in menu.actions() if action.text() and action.isEnabled()]
        if actions := [action for action in actions if not any(word in action.iconText() for word in _LEFT_OUT)]:
            action = self.random.choice(actions)
            self.trail.append(f"  {action.iconText()}")
            if inner := next(
                (inner for inner in self.window.findChildren(QMenu) if inner.menuAction() is action), None
            ):
                self._trigger(inner)
            else:
                action.trigger()
