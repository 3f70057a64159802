"""Forms that edit the plan. Each tries the edit as it is typed, and says what it would do or why it cannot."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QGroupBox,
    QHBoxLayout,
    QPlainTextEdit,
    QVBoxLayout,
    QWidget,
)

from ossp_engine import InputError, Plan, Shop
from ossp_engine.model.calendar_edits import add_stop
from ossp_engine.model.clock import SECONDS_PER_UNIT
from ossp_engine.model.units import round_number
from ossp_engine.replanning.catching_up import Update, catch_up
from ossp_engine.replanning.changes import changes
from ossp_engine.replanning.moving import Mover
from ossp_engine.replanning.settling import operation_name, starts_in
from ossp_gui import theme
from ossp_gui.charts.line import Line
from ossp_gui.dialogs.moves import summary
from ossp_gui.dialogs.rush_job import RushJobFields
from ossp_gui.editors.moment_edit import MomentEdit

_TRIAL_MILLISECONDS = 150


class PlanForm(QDialog):
    """`outcome` holds the result once the form has been accepted."""

    def __init__(self, title: str, verb: str, plan: Plan, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(480)
        self.plan, self.outcome = plan, Update(plan, [])
        self.form, self.forecast = QFormLayout(), QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        writing = self.forecast.document().defaultTextOption()
        writing.setTextDirection(Qt.LayoutDirection.LeftToRight)  # even if a line begins with an Arabic name
        self.forecast.document().setDefaultTextOption(writing)
        self.forecast.setAccessibleName("What will happen")
        self.forecast.setFixedHeight(5 * self.fontMetrics().height() + 12)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addLayout(self.form)
        layout.addWidget(self.forecast)
        layout.addWidget(buttons)
        buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole).setDefault(True)
        self._trial = QTimer(self, singleShot=True, interval=_TRIAL_MILLISECONDS)
        self._trial.timeout.connect(self._try)
        self._trial.start()

    def attempt(self) -> Update:
        raise NotImplementedError

    def headline(self, plan: Plan) -> str:
        return summary(self.plan, plan, changes(self.plan, plan))

    def try_soon(self) -> None:
        self._trial.start()

    def accept(self) -> None:
        if self._try():
            super().accept()

    def _try(self) -> bool:
        try:
            self.outcome = self.attempt()
        except InputError as error:
            self.forecast.setStyleSheet(f"QPlainTextEdit {{ color: {theme.error_colour().name()} }}")
            self.forecast.setPlainText(str(error))
            return False
        self.forecast.setStyleSheet("")
        self.forecast.setPlainText("\n".join([self.headline(self.outcome.plan), *self.outcome.notes]))
        return True


class MoveForm(PlanForm):
    def __init__(self, mover: Mover, parent: QWidget) -> None:
        super().__init__("Move operation", "Move", mover.plan, parent)
        self._mover, (job, machine) = mover, mover.cell
        self.start = MomentEdit(self.plan.shop.clock, self.plan.start[job][machine] or 0)
        self.start.changed.connect(self.try_soon)
        self.form.addRow(Line(operation_name(self.plan.shop, mover.cell)))
        self.form.addRow("&Start", self.start)
        self.start.setFocus()

    def attempt(self) -> Update:
        return Update(self._mover.move(self.start.value()), [])


class StopFields(QGroupBox):
    def __init__(self, title: str, shop: Shop, machine: int | None, changed: Callable[[], None]) -> None:
        super().__init__(title)
        self._length = 3600 // SECONDS_PER_UNIT[shop.clock.unit] if shop.clock else _longest_work(shop)
        self.machine, self.begin, self.end = QComboBox(), MomentEdit(shop.clock), MomentEdit(shop.clock)
        self.machine.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.machine.addItems([item.name for item in shop.machines])
        self.machine.setCurrentIndex(machine or 0)
        self.begin_at(shop.now)
        form = QFormLayout(self)
        for label, field in ("&Machine", self.machine), ("&From", self.begin), ("&Until", self.end):
            form.addRow(label, field)
        for signal in self.machine.currentIndexChanged, self.begin.changed, self.end.changed, self.toggled:
            signal.connect(changed)

    def begin_at(self, time: float) -> None:
        self.begin.set_value(time)
        self.end.set_value(round_number(time + self._length))

    def begins_as_set(self, time: float) -> bool:
        return (self.begin.value(), self.end.value()) == (time, round_number(time + self._length))

    def added_to(self, shop: Shop) -> Shop:
        return add_stop(shop, [self.machine.currentIndex()], self.begin.value(), self.end.value())


class StopForm(PlanForm):
    def __init__(self, plan: Plan, shop: Shop, machine: int | None, parent: QWidget) -> None:
        super().__init__("Add a stop", "Add stop", plan, parent)
        self._shop, self.stop = shop, StopFields("", shop, machine, self.try_soon)
        self.form.addRow(self.stop)
        self.stop.machine.setFocus()

    def attempt(self) -> Update:
        return catch_up(self.plan, self.stop.added_to(self._shop))


class ReplanForm(PlanForm):
    def __init__(self, plan: Plan, shop: Shop, machine: int | None, parent: QWidget) -> None:
        super().__init__("Replan from now", "Replan", plan, parent)
        self.setMinimumWidth(820)
        self._shop, self.now = shop, MomentEdit(shop.clock, shop.now)
        self.breakdown = StopFields("A machine has &broken down", shop, machine, self.try_soon)
        self.rush = RushJobFields(shop, self.try_soon)
        self.form.addRow("&Now", self.now)
        self.form.addRow(news := QHBoxLayout())
        for group, share in (self.breakdown, 1), (self.rush, 2):
            group.setCheckable(True)
            group.setChecked(False)
            news.addWidget(group, share)
        self._last_now = shop.now
        self.now.changed.connect(self._follow_now)
        self.now.setFocus()

    def attempt(self) -> Update:
        shop = replace(self._shop, now=self.now.value())
        for group in self.breakdown, self.rush:
            shop = group.added_to(shop) if group.isChecked() else shop
        return catch_up(self.plan, shop)

    def headline(self, plan: Plan) -> str:
        started = sum(at is not None and at < plan.shop.now for row in plan.start for at in row)
        return f"Started, and kept in place: {started:,} of {len(starts_in(plan.start)):,} operations."

    def _follow_now(self) -> None:
        """The breakdown and the due date go along with now, until they are given times of their own."""
        before, self._last_now = self._last_now, self.now.value()
        if self.breakdown.begins_as_set(before):
            self.breakdown.begin_at(self._last_now)
        if self.rush.due.value() == before:
            self.rush.due.set_value(self._last_now)
        self.try_soon()


def _longest_work(shop: Shop) -> float:
    return max((work or 0 for job in shop.jobs for work in job.processing), default=1)
