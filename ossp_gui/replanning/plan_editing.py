"""Editing the plan by hand: moving and pinning operations, and adding stops."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QToolButton, QWidget

from ossp_engine import InputError, Plan, Shop
from ossp_engine.model.calendar_edits import add_stop
from ossp_engine.model.edits import with_pins
from ossp_engine.model.run import Reason
from ossp_engine.model.units import counted
from ossp_engine.model.validation import require_valid
from ossp_engine.replanning.catching_up import Update, catch_up
from ossp_engine.replanning.changes import changes
from ossp_engine.replanning.fitting import pin, unpin
from ossp_engine.replanning.moving import Mover
from ossp_gui.charts.results_panel import ResultsPanel
from ossp_gui.document.document import Document, Selection, edited_run
from ossp_gui.document.solve_control import SolveControl
from ossp_gui.editors.stop_dialogs import StopDialog
from ossp_gui.gantt.choice import Choice, choice_in
from ossp_gui.gantt.timeline import Timeline
from ossp_gui.replanning.dragging import GanttGestures
from ossp_gui.replanning.forms import MoveForm, longest_work, stop_forecast
from ossp_gui.replanning.moves import moves_summary
from ossp_gui.widgets import theme
from ossp_gui.widgets.commands import Commands, tool_button
from ossp_gui.widgets.dialogs import run_dialog
from ossp_gui.widgets.labels import ElidedLabel, tooltip
from ossp_gui.widgets.layouts import hbox
from ossp_gui.widgets.notice_bar import NoticeBar
from ossp_gui.widgets.theme import ChartColours, scaled_font

_MENU = "Edit the plan"
_MOVE = "move"
_HINT = "Drag a bar or the Now flag. Shift+drag adds a stop."
_ROUTED_HINT = "Drag a bar along, or to another machine. Shift+drag adds a stop."
_GESTURES = (
    "Drag a bar to move it; Esc cancels. Right-click it for more.",
    "Drag the Now flag to record all before it as planned. Exceptions go under Progress (Ctrl+G).",
    "Shift+drag along a machine's row to add a stop.",
    "Drag the time axis, or with the middle button, to move along.",
)
_SOLVING = "The plan cannot be edited while the search runs. Esc stops it."
_OUT_OF_DATE = "The shop has changed: fit the plan to it, or replan."
_PIN_KEYS = {"operation": "F9", "job": "Shift+F9", "machine": "Ctrl+F9"}


class EditStrip(QWidget):
    """Under the Gantt chart: a hint on dragging, and buttons for editing the plan."""

    def __init__(self) -> None:
        super().__init__()
        self.hint = ElidedLabel()
        self.hint.setFont(scaled_font(self.font()))
        self.buttons: dict[QAction, QToolButton] = {}
        self._layout = hbox((self.hint, 1), on=self, margins=(6, 1, 1, 1), spacing=3)

    def add_button(self, action: QAction, text: str) -> QToolButton:
        action.setIconText(text)
        button = self.buttons[action] = tool_button(action)
        button.setFixedHeight(self.fontMetrics().height() + 7)
        self._layout.addWidget(button)
        return button


@dataclass(eq=False)
class PlanEditing:
    parent: QWidget
    commands: Commands
    document: Document
    solver: SolveControl
    notices: NoticeBar
    results: ResultsPanel
    selection: Selection

    def __post_init__(self) -> None:
        self.gantt = self.results.plan.gantt
        self._last_update: Plan | None = None
        self._add_commands()
        self.strip = EditStrip()
        self.strip.add_button(self.fit, "Fit plan to shop")
        self.strip.add_button(self.pins["operation"], "Pin")
        self.strip.add_button(self.add_stop, "Add stop…")
        self.results.plan.chart_layout.addWidget(self.strip)
        self.gestures: GanttGestures = GanttGestures(self.gantt, self.lock_reason)
        self.gestures.previewed.connect(self._preview)
        self.gestures.moved.connect(lambda plan: self.apply(_MOVE, Update(plan, []), Reason.EDIT))
        self.gestures.stop_drawn.connect(self._draw_stop)
        self.gestures.refused.connect(self._refuse)
        changed = self.document.shop_changed, self.document.runs_changed, self.solver.running_changed
        for signal in *changed, self.selection.changed:
            signal.connect(self.show_state)
        self.show_state()

    @property
    def plan(self) -> Plan | None:
        """The plan on view, unless a search is replacing it."""
        run = self.solver.finished_run
        return run.plan if run else None

    @property
    def machine(self) -> int | None:
        """The selected machine of the document's shop; for an operation, the one that it has in the plan."""
        if self.plan is None or self.selection.operation is None:
            return self.selection.machine
        return choice_in(self.document.shop, Choice(machine=self.results.choice.machine), self.plan.shop).machine

    def lock_reason(self) -> str:
        if self.solver.is_running:
            return _SOLVING
        has_error = any(problem.is_error for problem in self.document.problems)
        return _OUT_OF_DATE if has_error or self.results.is_out_of_date else ""

    def apply(self, label: str, update: Update, reason: Reason = Reason.FIT, *, keeps_run: bool = False) -> None:
        """Now, stops and pins that follow each other are one event: their moves count from the plan before it."""
        before = self.plan
        assert before
        goes_on = label != _MOVE and before is self._last_update
        baseline = (self.document.baseline if goes_on else None) or before
        self.document.edit_plan(label, update.plan, baseline, reason, keeps_run=keeps_run)
        self._last_update = None if label == _MOVE else self.plan
        self.notices.show_notices(update.notes)
        self.notices.say(moves_summary(before, update.plan, changes(before, update.plan)))

    def attempt(self, label: str, edit: Callable[[Plan], Update], reason: Reason = Reason.FIT) -> bool:
        if self.plan is None:
            return False
        try:
            update = edit(self.plan)
        except InputError as error:
            self._refuse(str(error))
            return False
        self.apply(label, update, reason)
        return True

    def is_ready_for_update(self) -> bool:
        """Pins that no longer hold are dropped on the way. Any other error in the shop has to be mended first."""
        try:
            require_valid(with_pins(self.document.shop, {}))
        except InputError as error:
            self._refuse(str(error).partition("\n")[0])
            return False
        return True

    def _add_commands(self) -> None:
        self.commands.add_menu(("Plan", 4, 1), "&Edit the plan")
        add = partial(self.commands.add, enabled=partial(self._has_choice, "operation"))
        add((_MENU, 1, 1), "Move operation &to…", self._move_to, "Ctrl+T")
        for order, word, direction, key in (2, "earlier", -1, "Ctrl+Left"), (3, "later", 1, "Ctrl+Right"):
            step = add((_MENU, 1, order), f"Move operation &{word}", partial(self._nudge, direction), key)
            step.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)  # the tables use these keys too
            self.gantt.addAction(step)
        self.pins: dict[str, QAction] = {}
        for order, (scope, key) in enumerate(_PIN_KEYS.items()):
            tip, enabled = f"Fix or free the selected {scope}'s start", partial(self._has_choice, scope)
            self.pins[scope] = add(
                (_MENU, 2, order), f"Pin &{scope}", partial(self._pin, scope), key, enabled=enabled, tip=tip
            )
        enabled = partial(self._has_choice, "all")
        add((_MENU, 2, len(self.pins)), "&Unpin all that has not started", partial(self._pin, "all"), enabled=enabled)
        tip = "Stop a machine for a while; the plan makes room"
        self.add_stop = add((_MENU, 3, 1), "Add a &stop…", self._add_stop, "Ctrl+B", enabled=lambda: self.plan, tip=tip)
        tip = "Keep this plan, and move only what the changes force"
        self.fit = add((_MENU, 3, 2), "&Fit the plan to the shop", self._fit, enabled=self._needs_fitting, tip=tip)
        chart_menu = self.results.plan.menu
        chart_menu.insertActions(first := chart_menu.actions()[0], self.commands.actions_in(_MENU))
        chart_menu.insertSeparator(first)

    def _has_choice(self, scope: str) -> bool:
        return bool(self._pin_choice(scope)[0])

    def _needs_fitting(self) -> bool:
        return self.plan is not None and bool(self.lock_reason())

    def _pin_choice(self, scope: str) -> tuple[list[int], bool]:
        """The operations that a pin command is about, and whether it frees them. Only one by one is the past freed."""
        rows, choice = self.gantt.rows, self.results.choice
        if rows is None or self.plan is None or self.lock_reason():
            return [], scope == "all"
        timeline = rows.timeline
        to_come, bar = timeline.start >= timeline.shop.now, timeline.bar_of(choice)
        chosen = (
            ~timeline.is_actual
            & {
                "operation": np.arange(len(to_come)) == (-1 if bar is None else bar),
                "job": (timeline.job == choice.job) & to_come,
                "machine": (timeline.machine == choice.machine) & to_come,
                "all": timeline.is_pinned & to_come,
            }[scope]
        )
        operations = timeline.task[chosen].tolist()
        return operations, bool(operations and timeline.is_pinned[chosen].all())

    def show_state(self) -> None:
        for scope, action in self.pins.items():
            verb = "Unpin" if self._pin_choice(scope)[1] else "Pin"
            action.setText(f"{verb} &{scope}")
            action.setIconText(verb)
        self.strip.buttons[self.fit].setVisible(self._needs_fitting())
        self.strip.buttons[self.pins["operation"]].setVisible(not self._needs_fitting())
        has_choice = self.gantt.rows is not None and self.gantt.rows.timeline.figures.has_alternatives
        self.strip.hint.say(
            self.lock_reason() or (_ROUTED_HINT if has_choice else _HINT), ChartColours.on_screen().muted
        )
        self.strip.hint.setToolTip(tooltip(self.lock_reason() or "Editing the plan", *_GESTURES))

    def _refuse(self, reason: str) -> None:
        self.strip.hint.say(reason, theme.error_colour())
        self.notices.say(reason)

    def _preview(self, timeline: Timeline) -> None:
        if run := self.document.run:
            shown = run if timeline.plan is run.plan else edited_run(run, timeline.plan)
            place = next(index for index, plan in enumerate(shown.plans) if plan is shown.plan)
            self.results.figures.show_run(replace(shown, chosen=place), timeline)

    def _mover(self, plan: Plan) -> Mover:
        (operation,), _ = self._pin_choice("operation")
        return Mover(plan, operation)

    def _move_to(self) -> None:
        if self.plan and run_dialog(form := MoveForm(self._mover(self.plan), self.parent)):
            self.apply(_MOVE, form.proposal, Reason.EDIT)
            self.gantt.reveal_selection()

    def _nudge(self, direction: int) -> None:
        if self.attempt(_MOVE, lambda plan: Update(self._mover(plan).nudge(direction), []), Reason.EDIT):
            self.gantt.reveal_selection()

    def _pin(self, scope: str) -> None:
        operations, frees = self._pin_choice(scope)
        label, edit = ("unpin", unpin) if frees else ("pin", pin)
        before = self.plan
        if before and self.attempt(f"{label} {scope}", lambda plan: Update(edit(plan, operations), []), Reason.EDIT):
            has_moved = self.plan and self.plan.start != before.start
            sequel = " It counts as not started, and has moved to after now." if has_moved else ""
            self.notices.say(f"{label.title()}ned {counted(len(operations), 'operation')}.{sequel}")

    def _catch_up(self, label: str, shop: Shop) -> None:
        self.attempt(label, lambda plan: catch_up(plan, shop))

    def _draw_stop(self, machine: int, begin: float, end: float) -> None:
        self._catch_up("add stop", add_stop(self.document.shop, [machine], begin, end))

    def _add_stop(self) -> None:
        if (plan := self.plan) and self.is_ready_for_update():
            shop, machine = self.document.shop, self.machine
            dialog = StopDialog(self.parent, shop, machine, longest_work(shop), partial(stop_forecast, plan))
            dialog.stop.machine.setFocus()
            if run_dialog(dialog):
                self._catch_up("add stop", dialog.stop.added_to(shop))

    def _fit(self) -> None:
        self._catch_up("fit plan", self.document.shop)
