"""Forms that edit the plan. Each tries the edit as it is typed, and says what it would do or why it cannot."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QComboBox,
    QDialogButtonBox,
    QPlainTextEdit,
    QVBoxLayout,
    QWidget,
)

from ossp_engine import Plan, Shop
from ossp_engine.model.tasks import task_name, tasks_of
from ossp_engine.model.units import from_ticks
from ossp_engine.replanning.catching_up import Update, catch_up
from ossp_engine.replanning.changes import changes
from ossp_engine.replanning.moving import Mover
from ossp_gui.gantt.wording import duration
from ossp_gui.replanning.moves import moves_summary
from ossp_gui.widgets import theme
from ossp_gui.widgets.dialogs import button_box
from ossp_gui.widgets.fields import MomentEdit
from ossp_gui.widgets.form_dialog import FormDialog
from ossp_gui.widgets.labels import ElidedLabel, narrow
from ossp_gui.widgets.layouts import for_font

_MOST_NOTES = 4


class PlanForm(FormDialog):
    """Its forecast may be long, so it scrolls. `proposal` holds the result once the form has been accepted."""

    def __init__(self, title: str, verb: str, plan: Plan, parent: QWidget) -> None:
        super().__init__(parent, title)
        self.setMinimumWidth(for_font(480))
        self.plan, self.proposal = plan, Update(plan, [])
        self._ok = self.buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole)
        self._ok.setDefault(True)
        self.check_soon()

    def attempt(self) -> Update:
        raise NotImplementedError

    def headline(self, plan: Plan) -> str:
        return moves_summary(self.plan, plan, changes(self.plan, plan))

    def describe(self) -> str:
        self.proposal = self.attempt()
        return "\n".join([self.headline(self.proposal.plan), *self.proposal.notes])

    def _lay_out(self, layout: QVBoxLayout, lead: str) -> None:
        self.forecast, self.buttons = QPlainTextEdit(readOnly=True, tabChangesFocus=True), button_box(self, "Cancel")
        writing = self.forecast.document().defaultTextOption()
        writing.setTextDirection(Qt.LayoutDirection.LeftToRight)  # even if a line begins with an Arabic name
        self.forecast.document().setDefaultTextOption(writing)
        self.forecast.setAccessibleName("What will happen")
        self.forecast.setFixedHeight(5 * self.fontMetrics().height() + 12)
        layout.addLayout(self.form)
        layout.addWidget(self.forecast)
        layout.addWidget(self.buttons)

    def _show_outcome(self, text: str, is_possible: bool) -> None:
        self.forecast.setStyleSheet("" if is_possible else f"QPlainTextEdit {{ color: {theme.error_colour().name()} }}")
        self.forecast.setPlainText(text)


class MoveForm(PlanForm):
    def __init__(self, mover: Mover, parent: QWidget) -> None:
        super().__init__("Move operation", "Move", mover.plan, parent)
        self._mover = mover
        self.start = MomentEdit(self.plan.shop.clock, from_ticks(mover.origin))
        self.start.changed.connect(self.check_soon)
        shop, self.machine = self.plan.shop, QComboBox(self)
        modes = tasks_of(shop)[mover.task].modes
        for machine, work in modes.items():
            self.machine.addItem(f"{shop.machines[machine].name} ({duration(from_ticks(work), shop)})", machine)
        self.machine.setCurrentIndex(self.machine.findData(mover.machine))
        self.machine.currentIndexChanged.connect(self.check_soon)
        self.form.addRow(ElidedLabel(task_name(shop, mover.task, mover.machine)))
        self.form.addRow("&Start", self.start)
        if len(modes) > 1:
            self.form.addRow("M&achine", narrow(self.machine))
            self.setTabOrder(self.start, self.machine)
        else:
            self.machine.hide()
        self.start.setFocus()

    def attempt(self) -> Update:
        if (machine := self.machine.currentData()) != self._mover.machine:
            self._mover = Mover(self.plan, self._mover.task, machine)
        return Update(self._mover.move(self.start.value()), [])


def stop_forecast(plan: Plan, shop: Shop) -> str:
    after, notes = catch_up(plan, shop)
    more = [f"And {len(notes) - _MOST_NOTES:,} more."] * (len(notes) > _MOST_NOTES)
    return "\n".join([moves_summary(plan, after, changes(plan, after)), *notes[:_MOST_NOTES], *more])


def longest_work(shop: Shop) -> float:
    return from_ticks(max((work for task in tasks_of(shop) for work in task.modes.values()), default=0)) or 1
