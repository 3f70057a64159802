"""What the random user does with finished runs: the charts and their tabs, the list of runs, paper and studies."""

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QAbstractItemView, QApplication

from ossp_gui.studies.dialog import StudyDialog
from tests.gui.random_answers import click_somewhere

VIEWING_WEIGHTS = {
    "use_tab": 5,
    "step_to_neighbour": 2,
    "change_view": 4,
    "list_runs": 3,
    "clear_old_runs": 0.5,
    "compare": 1.5,
    "print_plan": 1.5,
    "save_picture": 0.5,
    "change_settings": 1.5,
    "study": 1,
}
_MOST_THREADS = 4


class RandomViewing:
    """A part of `RandomUser`."""

    def use_tab(self):
        details, random = self.window.results.details, self.random
        if not details.isVisible():
            return
        bar = details.tabBar()
        self.planner.click(bar, bar.tabRect(random.randrange(bar.count())).center())
        page = details.currentWidget()
        self.trail.append(f"  {details.tabText(details.currentIndex())}")
        self.counts["tabs under the chart"] += 1
        self._click_one(page.findChildren(QAbstractButton))
        for view in page.findChildren(QAbstractItemView):
            if view.isVisible() and random.random() < 0.6:
                click_somewhere(random, view.viewport())
        page.repaint()

    def step_to_neighbour(self):
        neighbours, options = self.window.results.neighbours, self.window.solving.options
        if not neighbours.isVisible():
            options.method_box.setCurrentIndex(options.method_box.findData("auto"))
            options.goal_box.setCurrentIndex(0)
            self._start("F5")
        self.counts["steps to a neighbour"] += self._click_one([neighbours.sooner, neighbours.longer])

    def change_view(self):
        card = self.window.results.plan
        self._press("Ctrl+Shift+T", "Ctrl+Shift+W", "Ctrl+0", "Ctrl+Shift+H", "Ctrl+L", "Shift+F7", "Ctrl+F7")
        views = [card.by_machine] * 4 + [card.by_job, card.as_table, card.by_family]
        self._click_one([*views, *card.time_buttons.values(), *card.zoom_buttons])
        if card.gantt.isVisible():
            QTest.mouseMove(card.gantt.viewport(), self._bar() or QPoint(5, 5))
            card.repaint()

    def list_runs(self):
        self._press("Ctrl+Shift+K", "Ctrl+Shift+K", "Ctrl+Shift+N")

    def clear_old_runs(self):
        self.window.old_runs.action.trigger()

    def compare(self):
        self._press("Ctrl+K")

    def print_plan(self):
        self._press("Ctrl+P")

    def save_picture(self):
        if cards := [card for card in self.window.results.cards.values() if card.isVisible()]:
            self.random.choice(cards).save_as()

    def change_settings(self):
        options = self.window.solving.options
        options.method_box.setCurrentIndex(self.random.randrange(options.method_box.count()))
        options.method_box.activated.emit(options.method_box.currentIndex())
        options.edit_settings()
        values = options.settings_of(options.method.name)
        options.set_settings(options.method.name, values | {"threads": min(values.get("threads", 1), _MOST_THREADS)})

    def study(self):
        """Each in turn, with a tiny budget, and stopped if even that takes long."""
        random = self.random
        actions = [action for action in self.window.commands.menus["Studies"].actions() if action.text()]
        action = actions[self.counts["studies"] % len(actions)]
        self.counts["studies"] += 1
        self.trail.append(f"  {action.iconText()}")
        self._give_up_typing()
        action.trigger()
        (dialog,) = (dialog for dialog in self.window.findChildren(StudyDialog) if dialog.isVisible())
        form = dialog.form
        for field, text in (form.budget.seeds, "1"), (form.budget.seconds, "0.1"), (form.budget.generations, "5"):
            field.setText(text)
        if shops := getattr(form, "shops", None):
            shops.source.setCurrentIndex(random.randrange(2))
            for field, most in zip(shops.sizes, (5, 4, 2), strict=True):
                field.setText(str(random.randint(1, most)))
        dialog.start_button.click()
        self._wait_or_stop(lambda: dialog.is_running, dialog.stop_button.click)
        self.counts["studies with a result"] += bool(dialog.outcome.all_tables)
        dialog.view.chart_choice.setCurrentIndex(random.randrange(dialog.view.chart_choice.count() or 1))
        dialog.view.tables.setCurrentIndex(random.randrange(dialog.view.tables.count() or 1))
        dialog.repaint()
        self._click_one([dialog.apply_button, dialog.export_button, dialog.view.save_button])
        dialog.close()

    def _click_one(self, buttons):
        """Whether there was one to click."""
        if buttons := [button for button in buttons if button.isVisible() and button.isEnabled() and button.text()]:
            button = self.random.choice(buttons)
            self.trail.append(f"  {button.text()}")
            QTest.mouseClick(button, Qt.MouseButton.LeftButton)
            if popup := QApplication.activePopupWidget():
                popup.close()
        return bool(buttons)
