"""Editing the plan by hand: moving and pinning operations, and adding stops."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction

from ossp_engine import InputError, Plan, Shop
from ossp_engine.model.calendar_edits import add_stop
from ossp_engine.model.validation import require_valid
from ossp_engine.replanning.catching_up import Update, catch_up
from ossp_engine.replanning.changes import changes
from ossp_engine.replanning.moving import Mover
from ossp_engine.replanning.pinning import pin, unpin, with_pins
from ossp_engine.replanning.settling import Cell
from ossp_gui import theme
from ossp_gui.charts.edit_strip import EditStrip
from ossp_gui.charts.gantt_gestures import GanttGestures
from ossp_gui.charts.inks import Inks
from ossp_gui.charts.timeline import Timeline
from ossp_gui.charts.wording import tooltip
from ossp_gui.dialogs.moves import summary
from ossp_gui.dialogs.plan_forms import MoveForm, PlanForm, ReplanForm, StopForm
from ossp_gui.document import edited_run

if TYPE_CHECKING:
    from ossp_gui.main_window import MainWindow

_MOVE = "move"
_HINT = "Drag a bar or the Now flag. Shift+drag adds a stop."
_GESTURES = (
    "Drag a bar to move it; Esc cancels. Right-click it for more.",
    "Drag the Now flag to pin what has started.",
    "Shift+drag along a machine's row to add a stop.",
    "Drag the time axis, or with the middle button, to move along.",
)
_SOLVING = "The plan cannot be edited while the search runs. Esc stops it."
_OUT_OF_DATE = "The shop has changed: fit the plan to it, or replan."
_PIN_KEYS = {"operation": "F9", "job": "Shift+F9", "machine": "Ctrl+F9"}


class PlanEditing(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window, self._document, self._gantt = window, window.document, window.results.plan.gantt
        self._last_news: Plan | None = None
        self._add_commands()
        self.strip = EditStrip()
        self.strip.add_button(self.fit, "Fit plan to shop")
        self.strip.add_button(self.pins["operation"], "Pin")
        self.strip.add_button(self.add_stop, "Add stop…")
        window.results.plan.chart_layout.addWidget(self.strip)
        self.gestures: GanttGestures = GanttGestures(self._gantt, self.obstacle)
        self.gestures.previewed.connect(self._preview)
        self.gestures.moved.connect(lambda plan: self.apply(_MOVE, Update(plan, [])))
        self.gestures.stop_drawn.connect(self._draw_stop)
        self.gestures.refused.connect(self._refuse)
        changed = self._document.shop_changed, self._document.runs_changed, window.solver.running_changed
        for signal in *changed, window.selection.changed, window.recoloured:
            signal.connect(self._enable)
        self._enable()

    @property
    def plan(self) -> Plan | None:
        """The plan on view, unless a search is replacing it."""
        run = None if self._window.solver.is_running else self._document.run
        return run.plan if run else None

    def obstacle(self) -> str:
        if self._window.solver.is_running:
            return _SOLVING
        has_error = any(problem.is_error for problem in self._document.problems)
        return _OUT_OF_DATE if has_error or self._window.results.is_out_of_date else ""

    def apply(self, label: str, update: Update, *, keeps_run: bool = False) -> None:
        """Now, stops and pins that follow each other are one event: their moves count from the plan before it."""
        before = self.plan
        assert before
        goes_on = label != _MOVE and before is self._last_news
        baseline = (self._document.baseline if goes_on else None) or before
        self._document.edit_plan(label, update.plan, baseline, keeps_run=keeps_run)
        self._last_news = None if label == _MOVE else self.plan
        self._window.notices.show_notices(update.notes)
        self._window.say(summary(before, update.plan, changes(before, update.plan)))

    def attempt(self, label: str, edit: Callable[[Plan], Update]) -> bool:
        if self.plan is None:
            return False
        try:
            update = edit(self.plan)
        except InputError as error:
            self._refuse(str(error))
            return False
        self.apply(label, update)
        return True

    def ask_for_news(self, form: type[StopForm | ReplanForm]) -> Update | None:
        """Pins that no longer hold are dropped on the way. Any other error in the shop has to be mended first."""
        window, shop = self._window, self._document.shop
        try:
            require_valid(with_pins(shop, {}))
        except InputError as error:
            self._refuse(str(error).partition("\n")[0])
            return None
        return _outcome(form(self.plan, shop, window.selection.machine, window)) if self.plan else None

    def _add_commands(self) -> None:
        window = self._window
        window.menus["Plan"].addSeparator()
        menu = window.menus["Plan"].addMenu("&Edit the plan")
        self.move_to = window.command(menu, "Move operation &to…", self._move_to, "Ctrl+T")
        self.steps = [
            window.command(menu, f"Move operation &{word}", partial(self._step, direction), key)
            for word, direction, key in (("earlier", -1, "Ctrl+Left"), ("later", 1, "Ctrl+Right"))
        ]
        for action in self.steps:  # the tables have their own use for these keys
            action.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        self._gantt.addActions(self.steps)
        menu.addSeparator()
        self.pins: dict[str, QAction] = {
            scope: window.command(
                menu, f"Pin &{scope}", partial(self._pin, scope), key, tip=f"Fix or free the selected {scope}'s start"
            )
            for scope, key in _PIN_KEYS.items()
        }
        self.unpin_all = window.command(menu, "&Unpin all that has not started", partial(self._pin, "all"))
        menu.addSeparator()
        self.add_stop = window.command(
            menu, "Add a &stop…", self._add_stop, "Ctrl+B", tip="Stop a machine for a while; the plan makes room"
        )
        self.fit = window.command(
            menu, "&Fit the plan to the shop", self._fit, tip="Keep this plan, and move only what the changes force"
        )
        chart_menu = window.results.plan.menu
        chart_menu.insertActions(first := chart_menu.actions()[0], menu.actions())
        chart_menu.insertSeparator(first)

    def _pin_choice(self, scope: str) -> tuple[list[Cell], bool]:
        """The operations that a pin command is about, and whether it frees them. Only one by one is the past freed."""
        rows, (job, machine) = self._gantt.rows, (self._window.selection.job, self._window.selection.machine)
        if rows is None or self.plan is None or self.obstacle():
            return [], scope == "all"
        timeline = rows.timeline
        of_job, of_machine, to_come = (
            timeline.job == job,
            timeline.machine == machine,
            timeline.start >= timeline.shop.now,
        )
        chosen = {
            "operation": of_job & of_machine,
            "job": of_job & to_come,
            "machine": of_machine & to_come,
            "all": timeline.is_pinned & to_come,
        }[scope]
        cells = list(zip(timeline.job[chosen].tolist(), timeline.machine[chosen].tolist(), strict=True))
        return cells, bool(cells and timeline.is_pinned[chosen].all())

    def _enable(self) -> None:
        has_plan, obstacle = self.plan is not None, self.obstacle()
        for scope, action in self.pins.items():
            cells, frees = self._pin_choice(scope)
            action.setEnabled(bool(cells))
            action.setText(f"{'Unpin' if frees else 'Pin'} &{scope}")
            action.setIconText("Unpin" if frees else "Pin")
        self.unpin_all.setEnabled(bool(self._pin_choice("all")[0]))
        for action in self.move_to, *self.steps:
            action.setEnabled(self.pins["operation"].isEnabled())
        self.add_stop.setEnabled(has_plan)
        self.fit.setEnabled(has_plan and bool(obstacle))
        self.strip.buttons[self.fit].setVisible(self.fit.isEnabled())
        self.strip.buttons[self.pins["operation"]].setVisible(not self.fit.isEnabled())
        self.strip.hint.say(obstacle or _HINT, Inks.on_screen().muted)
        self.strip.hint.setToolTip(tooltip(obstacle or "Editing the plan", *_GESTURES))

    def _refuse(self, reason: str) -> None:
        self.strip.hint.say(reason, theme.error_colour())
        self._window.say(reason)

    def _preview(self, timeline: Timeline) -> None:
        if run := self._document.run:
            shown = run if timeline.plan is run.plan else edited_run(run, timeline.plan)
            place = next(index for index, plan in enumerate(shown.plans) if plan is shown.plan)
            self._window.results.figures.show_run(replace(shown, chosen=place), timeline)

    def _mover(self, plan: Plan) -> Mover:
        (cell,), _ = self._pin_choice("operation")
        return Mover(plan, *cell)

    def _move_to(self) -> None:
        if self.plan and (update := _outcome(MoveForm(self._mover(self.plan), self._window))):
            self.apply(_MOVE, update)
            self._gantt.reveal_selection()

    def _step(self, direction: int) -> None:
        if self.attempt(_MOVE, lambda plan: Update(self._mover(plan).step(direction), [])):
            self._gantt.reveal_selection()

    def _pin(self, scope: str) -> None:
        cells, frees = self._pin_choice(scope)
        label, edit = ("unpin", unpin) if frees else ("pin", pin)
        before = self.plan
        if before and self.attempt(f"{label} {scope}", lambda plan: Update(edit(plan, cells), [])):
            has_moved = self.plan and self.plan.start != before.start
            sequel = " It counts as not started, and has moved to after now." if has_moved else ""
            self._window.say(f"{label.title()}ned {len(cells):,} operation{'s' * (len(cells) > 1)}.{sequel}")

    def _catch_up(self, label: str, shop: Shop) -> None:
        self.attempt(label, lambda plan: catch_up(plan, shop))

    def _draw_stop(self, machine: int, begin: float, end: float) -> None:
        self._catch_up("add stop", add_stop(self._document.shop, [machine], begin, end))

    def _add_stop(self) -> None:
        if update := self.ask_for_news(StopForm):
            self.apply("add stop", update)

    def _fit(self) -> None:
        self._catch_up("fit plan", self._document.shop)


def _outcome(form: PlanForm) -> Update | None:
    outcome = form.outcome if form.exec() else None
    form.deleteLater()
    return outcome
