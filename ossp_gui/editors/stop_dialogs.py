"""Asks for a one-off stop, a holiday or overtime."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QComboBox, QDialogButtonBox, QFormLayout, QWidget

from ossp_engine import InputError, Shop
from ossp_engine.model.calendar_edits import add_overtime, add_stop
from ossp_engine.model.clock import SECONDS_PER_UNIT, Clock, format_moment
from ossp_engine.model.shop import usable_clock
from ossp_engine.model.units import from_ticks, round_number, to_ticks
from ossp_engine.model.working_time import working_times
from ossp_gui.editors.cell_kinds import numbers_in
from ossp_gui.widgets.fields import MomentEdit, WallClockEdit, nearest_date
from ossp_gui.widgets.form_dialog import FormDialog

ALL_MACHINES = "All machines"
_LENGTH_WITHOUT_CLOCK = 10


def _remark_on_past(shop: Shop, end: float) -> str:
    """A slip in the year or the month shows in no other way."""
    if end <= 0:
        return f"It lies before the plan's start, {format_moment(0, usable_clock(shop))}, and so has no effect."
    return "It lies before now, so it holds up no open work." * (end <= sum(numbers_in([shop.now])))


class StopFields(QObject):
    """The rows of a form that give a stop. `length` is the first one offered in a shop without dates."""

    changed = Signal()

    def __init__(self, form: QFormLayout, shop: Shop, machine: int | None, length: float, colon: str = "") -> None:
        super().__init__(form)
        clock, now = usable_clock(shop), sum(numbers_in([shop.now]))
        self._length = self._usual_length = 3600 // SECONDS_PER_UNIT[clock.unit] if clock else length
        self.machine = QComboBox()
        self.machine.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.machine.addItems([ALL_MACHINES, *(item.name for item in shop.machines)])
        self.machine.setCurrentIndex(1 + (machine or 0))
        self.begin, self.end = MomentEdit(clock, now), MomentEdit(clock, round_number(now + self._length))
        for label, field in ("&Machine", self.machine), ("&From", self.begin), ("&Until", self.end):
            form.addRow(label + colon, field)
        self.machine.currentIndexChanged.connect(self.changed)
        self.begin.changed.connect(lambda: self.end.set_value(round_number(self.begin.value() + self._length)))
        self.end.changed.connect(self._note_length)

    def is_as_offered(self, begin: float) -> bool:
        return (self.begin.value(), self.end.value()) == (begin, round_number(begin + self._usual_length))

    def added_to(self, shop: Shop) -> Shop:
        return add_stop(shop, *self.entered("stop"))

    def entered(self, noun: str) -> tuple[Sequence[int], float, float]:
        """The machines, the beginning and the end."""
        if self.end.value() <= self.begin.value():
            raise InputError(f"The {noun} must end after it begins.")
        index = self.machine.currentIndex()
        return [index - 1] if index else range(self.machine.count() - 1), self.begin.value(), self.end.value()

    def _note_length(self) -> None:
        if (length := self.end.value() - self.begin.value()) > 0:
            self._length = length
        self.changed.emit()


class StopDialog(FormDialog):
    """`forecast` says what a shop with the stop would do to a plan, or raises `InputError`."""

    def __init__(
        self,
        parent: QWidget,
        shop: Shop,
        machine: int | None,
        length: float = _LENGTH_WITHOUT_CLOCK,
        forecast: Callable[[Shop], str] | None = None,
    ) -> None:
        super().__init__(parent, "Add a stop", "A time in which a machine does not work, such as a repair.")
        self._shop, self._forecast = shop, forecast
        self.stop = StopFields(self.form, shop, machine, length, ":")
        self.stop.changed.connect(self.check_soon if forecast else self.check)
        self.check()

    def describe(self) -> str:
        shop = self.stop.added_to(self._shop)
        past = _remark_on_past(shop, self.stop.end.value())
        return f"{past} {self._forecast(shop) if self._forecast else ''}".strip()


class OvertimeDialog(FormDialog):
    """Once it is accepted, `shop` has the overtime and `compares` says which button it was."""

    def __init__(self, parent: QWidget, shop: Shop, machine: int | None) -> None:
        super().__init__(parent, "Add overtime", "Extra working time outside the shifts, or on a holiday.")
        self._before, self.shop, self.notes, self.compares = shop, shop, list[str](), False
        self.span = StopFields(self.form, shop, machine, _LENGTH_WITHOUT_CLOCK, ":")
        self.span.machine.setCurrentIndex(0 if machine is None else machine + 1)
        calendar, now = working_times(shop)[machine or 0], to_ticks(shop.now)
        if calendar.week:  # the next end of a shift
            shifts = replace(calendar, available=0, period=0, stops=())
            self.span.begin.set_value(from_ticks(next(shifts.breaks(now, now + calendar.week), (now, now))[0]))
        self.compare_button = self.buttons.addButton(
            "&Compare with and without", QDialogButtonBox.ButtonRole.ActionRole
        )
        self.compare_button.setToolTip("Add it, plan the shop both ways, and show the two plans side by side")
        self.compare_button.setAutoDefault(False)
        self.compare_button.clicked.connect(self._compare)
        self.span.changed.connect(self.check)
        self.check()

    def describe(self) -> str:
        self.compare_button.setEnabled(False)
        machines, begin, end = self.span.entered("overtime")
        self.shop, self.notes = add_overtime(self._before, machines, begin, end)
        self.compare_button.setEnabled(True)
        span, clock = (to_ticks(begin), to_ticks(end)), self.shop.clock
        calendars = zip(working_times(self._before), working_times(self.shop), strict=True)
        gains = [gain for old, new in calendars if (gain := from_ticks(new.worked(*span) - old.worked(*span)))]
        amount = f"{sum(gains) * SECONDS_PER_UNIT[clock.unit] / 3600:.4g} h" if clock else f"{sum(gains):g}"
        where = f", on {len(gains)} machines together" * (len(gains) > 1)
        past = ["It lies before now, so no plan can use it."] * (end <= self.shop.now)
        return " ".join(
            [f"From {format_moment(begin, clock)}, this adds {amount} of working time{where}.", *self.notes, *past]
        )

    def _compare(self) -> None:
        self.compares = True
        self.accept()


class HolidayDialog(FormDialog):
    def __init__(self, parent: QWidget, shop: Shop, clock: Clock) -> None:
        super().__init__(parent, "Add a holiday", "Whole days on which no machine works.")
        self._shop, self._clock = shop, clock
        today = datetime.combine(nearest_date(clock, sum(numbers_in([shop.now]))), time())
        self.first, self.last = (WallClockEdit(today + timedelta(1), "yyyy-MM-dd") for _ in range(2))
        self.form.addRow("&First day:", self.first)
        self.form.addRow("&Last day:", self.last)
        self._days = timedelta()
        self.first.dateTimeChanged.connect(lambda: self.last.set_moment(self.first.moment() + self._days))
        self.last.dateTimeChanged.connect(self.check)
        self.check()

    def span(self) -> tuple[float, float]:
        day = 24 * 3600 // SECONDS_PER_UNIT[self._clock.unit]
        first, last = self._clock.time_at(self.first.moment()), self._clock.time_at(self.last.moment())
        return first, round(last + day, 3)

    def describe(self) -> str:
        begin, end = self.span()
        if end <= begin:
            raise InputError("The last day cannot be before the first.")
        self._days = self.last.moment() - self.first.moment()
        span = " until ".join(format_moment(edge, self._clock) for edge in (begin, end))
        return f"All machines stop from {span}. {_remark_on_past(self._shop, end)}".strip()
