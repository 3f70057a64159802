"""Asks for a one-off stop or a holiday."""

from datetime import datetime, time, timedelta

from PySide6.QtWidgets import QComboBox, QWidget

from ossp_engine import Shop
from ossp_engine.model.clock import SECONDS_PER_UNIT, Clock, format_moment
from ossp_gui.editors.cell_kinds import numbers_in
from ossp_gui.editors.form_dialog import FormDialog
from ossp_gui.editors.moment_edit import MomentEdit, WallClockEdit, nearest_date
from ossp_gui.editors.stops_sheet import ALL_MACHINES, Stop

_LENGTH_WITHOUT_CLOCK = 10


class StopDialog(FormDialog):
    def __init__(self, parent: QWidget, shop: Shop, clock: Clock | None, machine: int | None) -> None:
        super().__init__(parent, "Add a stop", "A time in which a machine does not work, such as a repair.")
        now = sum(numbers_in([shop.now]))
        self._length = 3600 / SECONDS_PER_UNIT[clock.unit] if clock else _LENGTH_WITHOUT_CLOCK
        self.machine = QComboBox()
        self.machine.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.machine.addItems([ALL_MACHINES, *(item.name for item in shop.machines)])
        self.machine.setCurrentIndex(1 + (machine or 0))
        self.begin, self.end = MomentEdit(clock, now), MomentEdit(clock, now + self._length)
        self.form.addRow("&Machine:", self.machine)
        self.form.addRow("&From:", self.begin)
        self.form.addRow("&Until:", self.end)
        self.begin.changed.connect(lambda: self.end.set_value(round(self.begin.value() + self._length, 3)))
        self.end.changed.connect(self._check)
        self._check()

    def stop(self) -> Stop:
        index = self.machine.currentIndex()
        return Stop(index - 1 if index else None, self.begin.value(), self.end.value())

    def _check(self) -> None:
        length = self.end.value() - self.begin.value()
        self._length = length if length > 0 else self._length
        self.foretell("" if length > 0 else "The stop must end after it begins.", length > 0)


class HolidayDialog(FormDialog):
    def __init__(self, parent: QWidget, shop: Shop, clock: Clock) -> None:
        super().__init__(parent, "Add a holiday", "Whole days on which no machine works.")
        self._clock = clock
        today = datetime.combine(nearest_date(clock, sum(numbers_in([shop.now]))), time())
        self.first, self.last = (WallClockEdit(today + timedelta(1), "yyyy-MM-dd") for _ in range(2))
        self.form.addRow("&First day:", self.first)
        self.form.addRow("&Last day:", self.last)
        self._days = timedelta()
        self.first.dateTimeChanged.connect(lambda: self.last.set_moment(self.first.moment() + self._days))
        self.last.dateTimeChanged.connect(self._check)
        self._check()

    def stop(self) -> Stop:
        day = 24 * 3600 // SECONDS_PER_UNIT[self._clock.unit]
        first, last = self._clock.time_at(self.first.moment()), self._clock.time_at(self.last.moment())
        return Stop(None, first, round(last + day, 3))

    def _check(self) -> None:
        _, begin, end = self.stop()
        if end <= begin:
            self.foretell("The last day cannot be before the first.", False)
            return
        self._days = self.last.moment() - self.first.moment()
        span = " until ".join(format_moment(edge, self._clock) for edge in (begin, end))
        self.foretell(f"All machines stop from {span}.")
