"""Fields for numbers, dates and points in time."""

import re
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

from PySide6.QtCore import QDate, QDateTime, QEvent, QLocale, QSignalBlocker, Qt, QTime, QTimer, QTimeZone, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QKeySequence, QMouseEvent, QValidator
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QComboBox,
    QDateTimeEdit,
    QDoubleSpinBox,
    QLineEdit,
    QToolTip,
    QWidget,
)

from ossp_engine import InputError
from ossp_engine.files.dates import moment_of, parse_date
from ossp_engine.files.numbers import parse_number
from ossp_engine.model.clock import SECONDS_PER_UNIT, Clock
from ossp_engine.model.limits import MAX_HORIZON
from ossp_engine.model.units import DECIMALS, round_number
from ossp_engine.solvers.settings import Setting
from ossp_gui.widgets.labels import tooltip
from ossp_gui.widgets.layouts import NO_MARGINS, hbox

_LAST_DATE = datetime(9999, 12, 30)
_DIGITS_ALONE = re.compile(r"(\d{4})(\d\d)?(\d\d)?(?: ?(\d\d)(\d\d)?(\d\d)?)?", re.ASCII)
_BEGINS_A_DATE = re.compile(r"\d{4}[-/.]|20\d{6}|\d\d?[./]\d\d?[./]", re.ASCII)
_ENDS_COMPLETE = re.compile(r"\d{4}\D?\d\d\D?\d\d(\D?\d\d:?\d\d(:?\d\d)?)?", re.ASCII)
_CONFIRMING_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Tab, Qt.Key.Key_Backtab)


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


class ChoiceField(QComboBox):
    """For a setting with `choices`. Like an empty `NumberField`, it has no value while it shows the default."""

    def __init__(self, setting: Setting, value: float | None = None) -> None:
        super().__init__()
        self.setting = setting
        self.addItems(setting.choices)
        self.setCurrentIndex(int(value or 0))
        self.setAccessibleName(setting.label)
        self.setToolTip(setting.help)

    def value(self) -> int | None:
        return self.currentIndex() or None


def optional_field(setting: Setting, value: float | None = None, if_empty: str = "") -> NumberField | ChoiceField:
    """Left alone, it stands for the setting's default."""
    if setting.choices:
        return ChoiceField(setting, value)
    return NumberField(setting, value, if_empty=if_empty or local_number(setting.default))


class NumberBox(QDoubleSpinBox):
    """Shows 12, not 12.000."""

    def textFromValue(self, value: float) -> str:
        return f"{value:.15g}".replace(".", self.locale().decimalPoint())


def nearest_date(clock: Clock, value: float) -> datetime:
    """To the second, and within the calendar even if the time is far beyond it."""
    held = min(max(value, clock.time_at(datetime.min + timedelta(1))), clock.time_at(_LAST_DATE))
    return (clock.date_at(held) + timedelta(milliseconds=500)).replace(microsecond=0)


def _typed_moment(text: str, before: datetime) -> datetime:
    """What the text leaves out, such as the time of day, is as `before`. Raises `InputError`."""
    if digits := _DIGITS_ALONE.fullmatch(text.strip()):
        parts = (int(part or old) for part, old in zip(digits.groups(), before.timetuple(), strict=False))
        with suppress(InputError):
            return moment_of(parse_date("{:04}-{}-{} {}:{:02}:{:02}".format(*parts)), is_end=False)
    day = parse_date(text)
    return day if isinstance(day, datetime) else datetime.combine(day, before.time())


class WallClockEdit(QDateTimeEdit):
    """Works in UTC, where no hour is skipped or repeated, so that the PC's time zone has no say.

    A whole date is typed as plain text. Qt would fit each key into the old date, and so make another of it.
    """

    _is_plain_text = False
    _keys = ""  # typed in a row into single parts of the date
    _has_moved_on = False  # the last key filled its part, and Qt went to the next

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

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        if self._is_plain_text:
            return QValidator.State.Intermediate, text, position
        return super().validate(text, position)

    def event(self, event: QEvent) -> bool:
        is_confirmed = isinstance(event, QKeyEvent) and event.key() in _CONFIRMING_KEYS
        if self._is_plain_text and is_confirmed and event.type() == QEvent.Type.KeyPress:
            if not self._take_text():
                return True
            self._show_parts()
            if isinstance(event, QKeyEvent) and event.key() in (Qt.Key.Key_Tab, Qt.Key.Key_Backtab):
                return QWidget.focusNextPrevChild(self, event.key() == Qt.Key.Key_Tab)
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        line, shown, text = self.lineEdit(), self.text(), event.text()
        is_typed = bool(text) and text.isprintable() and not event.modifiers() & Qt.KeyboardModifier.ControlModifier
        is_at_start = line.selectedText() == line.text() or self.currentSectionIndex() == 0
        if not self._keys and not self._is_plain_text:
            self._before = self.moment()
        if event.matches(QKeySequence.StandardKey.Paste):
            self._begin_text(QApplication.clipboard().text().strip())
            self._take_text()
        elif self._is_plain_text and event.key() not in (Qt.Key.Key_Escape, Qt.Key.Key_Up, Qt.Key.Key_Down):
            line.event(event)
        elif is_typed and (is_at_start or _BEGINS_A_DATE.fullmatch(self._keys + text)):
            self._begin_text(text if is_at_start else self._keys + text)
        else:
            if event.key() != Qt.Key.Key_Shift:
                self._type_into_part(event, text * is_typed)
            return
        if line.text() != shown and _ENDS_COMPLETE.fullmatch(line.text()):  # so that the form can answer at once
            self._take_text(is_quiet=True)

    def stepBy(self, steps: int) -> None:
        self._leave_text()
        super().stepBy(steps)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._leave_text()
        super().mousePressEvent(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        if not self._leave_text() and event.reason() == Qt.FocusReason.MouseFocusReason:
            QTimer.singleShot(0, self, self.setFocus)  # which cancels a click on OK, as that would take the old date
        super().focusOutEvent(event)

    def _type_into_part(self, event: QKeyEvent, text: str) -> None:
        part = self.currentSectionIndex()
        if not (self._has_moved_on and text and not text.isdigit()):  # the separator would skip a part
            super().keyPressEvent(event)
        self._keys = text and self._keys + text
        self._has_moved_on = text.isdigit() and part != self.currentSectionIndex()

    def _begin_text(self, text: str) -> None:
        self.set_moment(self._before)
        self._is_plain_text, self._keys = True, ""
        self.lineEdit().blockSignals(True)  # Qt would put the old date back as the caret moves
        self.lineEdit().setText(text)

    def _take_text(self, *, is_quiet: bool = False) -> bool:
        line = self.lineEdit()
        text, position = line.text(), line.cursorPosition()
        try:
            moment = _typed_moment(text, self._before)
            if not self.minimumDate().year() <= moment.year <= self.maximumDate().year():
                raise InputError(f"“{text}” is too far from today")
        except InputError as error:
            if not is_quiet:
                QToolTip.showText(self.mapToGlobal(self.rect().bottomLeft()), tooltip(f"{error}."))
                line.selectAll()
            return False
        with QSignalBlocker(self):
            old = self.dateTime()
            self.set_moment(moment)
        line.setText(text)
        line.setCursorPosition(position)
        if self.dateTime() != old:
            self.dateTimeChanged.emit(self.dateTime())
        return True

    def _leave_text(self) -> bool:
        """False if the text could not be read, and the old date is back."""
        self._keys, self._has_moved_on = "", False
        if not self._is_plain_text:
            return True
        is_read = self._take_text()
        self._show_parts()
        if not is_read:
            self.set_moment(self._before)
        return is_read

    def _show_parts(self) -> None:
        self._is_plain_text = False
        self.lineEdit().setText(self.textFromDateTime(self.dateTime()))
        self.lineEdit().blockSignals(False)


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
