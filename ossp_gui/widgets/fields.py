"""Fields for numbers, dates and points in time."""

from datetime import datetime, timedelta
from typing import Any

from PySide6.QtCore import QDate, QDateTime, QLocale, QSignalBlocker, Qt, QTime, QTimeZone, Signal
from PySide6.QtWidgets import QCheckBox, QDateTimeEdit, QDoubleSpinBox, QLineEdit, QWidget

from ossp_engine import InputError
from ossp_engine.files.dates import moment_of
from ossp_engine.files.numbers import parse_number
from ossp_engine.model.clock import SECONDS_PER_UNIT, Clock
from ossp_engine.model.limits import MAX_HORIZON
from ossp_engine.model.units import DECIMALS, round_number
from ossp_engine.solvers.settings import Setting
from ossp_gui.widgets.layouts import NO_MARGINS, hbox

_LAST_DATE = datetime(9999, 12, 30)


def local_mark() -> str:
    return "," if QLocale().decimalPoint() == "," else "."


def local_number(value: float) -> str:
    """Without thousands separators, so that a spreadsheet on this PC reads it back."""
    text = f"{value:.15g}"
    return text.replace(".", local_mark()) if "." in text else text


class NumberField(QLineEdit):
    """Takes any text, so that a number out of range is refused by name and never changed in silence."""

    def __init__(self, setting: Setting, value: float | None = None, *, if_empty: str = "") -> None:
        super().__init__(
            "" if if_empty and value is None else local_number(setting.default if value is None else value)
        )
        self.setting = setting
        self.setPlaceholderText(if_empty)
        self.setAccessibleName(setting.label)
        self.setToolTip(f"{setting.help}\nEnter {setting.range}.".strip())

    def value(self) -> Any:
        """None for an empty field that may be empty. Raises `InputError`."""
        value: float | str | None
        try:
            value = parse_number(self.text(), local_mark())
        except InputError:
            value = self.text()
        if value is None and self.placeholderText():
            return None
        return self.setting.checked(self.setting.label, self.text() if value is None else value)


class NumberBox(QDoubleSpinBox):
    """Shows 12, not 12.000."""

    def textFromValue(self, value: float) -> str:
        return f"{value:.15g}".replace(".", self.locale().decimalPoint())


def nearest_date(clock: Clock, value: float) -> datetime:
    """To the second, and within the calendar even if the time is far beyond it."""
    held = min(max(value, clock.time_at(datetime.min + timedelta(1))), clock.time_at(_LAST_DATE))
    return (clock.date_at(held) + timedelta(milliseconds=500)).replace(microsecond=0)


class WallClockEdit(QDateTimeEdit):
    """Works in UTC, where no hour is skipped or repeated, so that the PC's time zone has no say."""

    def __init__(self, moment: datetime, layout: str = "yyyy-MM-dd HH:mm") -> None:
        super().__init__()
        self.setTimeZone(QTimeZone.utc())
        self.setDisplayFormat(layout)
        self.setCalendarPopup(True)
        self.calendarWidget().setFirstDayOfWeek(Qt.DayOfWeek.Monday)
        self.set_moment(moment)

    def moment(self) -> datetime:
        day, time = self.date(), self.time()
        return datetime(day.year(), day.month(), day.day(), time.hour(), time.minute(), time.second())

    def set_moment(self, moment: datetime) -> None:
        day, time = QDate(moment.year, moment.month, moment.day), QTime(moment.hour, moment.minute, moment.second)
        self.setDateTime(QDateTime(day, time, QTimeZone.utc()))


class MomentEdit(QWidget):
    """A date where there is a clock, otherwise a number.

    `value()` is in the shop's unit, and is exactly the value given until the user changes it.
    """

    changed = Signal()

    def __init__(self, clock: Clock | None, value: float = 0, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._clock = clock
        self.field: WallClockEdit | QDoubleSpinBox
        if clock is None:
            self.field = NumberBox(decimals=DECIMALS, maximum=MAX_HORIZON)
            self.field.valueChanged.connect(self.changed)
        else:
            seconds = ":ss" * (SECONDS_PER_UNIT[clock.unit] == 1)
            self.field = WallClockEdit(clock.start, f"yyyy-MM-dd HH:mm{seconds}")
            self.field.dateTimeChanged.connect(self.changed)
        hbox(self.field, on=self, margins=NO_MARGINS)
        self.setFocusPolicy(self.field.focusPolicy())  # a label's Alt key skips a buddy that takes no focus
        self.setFocusProxy(self.field)
        self.set_value(value)

    def value(self) -> float:
        return self._given if self._shown() == self._shown_for_given else self._shown()

    def set_value(self, value: float) -> None:
        with QSignalBlocker(self.field):
            if isinstance(self.field, QDoubleSpinBox):
                self.field.setValue(value)
            elif self._clock:
                moment = nearest_date(self._clock, value)
                # Three decimals of an hour can fall a little short of the minute that was meant.
                minute = (moment + timedelta(seconds=30 if self._clock.unit == "hour" else 2)).replace(second=0)
                self.field.set_moment(moment if self._clock.unit == "second" else minute)
        self._given, self._shown_for_given = value, self._shown()
        self.changed.emit()

    def _shown(self) -> float:
        if isinstance(self.field, QDoubleSpinBox):
            value = round_number(self.field.value())
            return int(value) if value == int(value) else value
        assert self._clock
        return self._clock.time_at(self.field.moment())


class DueEdit(MomentEdit):
    """With `whole_day` ticked it shows a day alone, and means the midnight at which that day ends."""

    def __init__(self, clock: Clock | None, value: float = 0) -> None:
        self.whole_day = QCheckBox("End of da&y")
        super().__init__(clock, value)
        if isinstance(field := self.field, WallClockEdit) and (row := self.layout()):
            row.addWidget(self.whole_day)
            self._with_time, self._time = field.displayFormat(), field.time()
            self.whole_day.toggled.connect(self._show_day_or_time)

    def value(self) -> float:
        if self._clock and isinstance(self.field, WallClockEdit) and self.whole_day.isChecked():
            return self._clock.time_at(moment_of(self.field.moment().date(), is_end=True))
        return super().value()

    def _show_day_or_time(self, is_whole_day: bool) -> None:
        assert isinstance(self.field, WallClockEdit)
        if is_whole_day:
            self._time = self.field.time()
        self.field.setDisplayFormat("yyyy-MM-dd" if is_whole_day else self._with_time)
        if not is_whole_day:  # Qt drops the time of day while it is not shown
            self.field.setTime(self._time)
        self.changed.emit()
