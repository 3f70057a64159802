"""The choice of the time to print."""

from PySide6.QtCore import QDateTime, QTimeZone, Signal
from PySide6.QtWidgets import QComboBox, QDateTimeEdit, QDoubleSpinBox, QFormLayout, QWidget

from ossp_engine import Clock
from ossp_engine.model.clock import SECONDS_PER_UNIT
from ossp_engine.model.limits import MAX_HORIZON
from ossp_engine.model.units import DECIMALS
from ossp_gui.printing.lists import Span

_CUSTOM = "Another time"


class _NumberField(QDoubleSpinBox):
    def __init__(self) -> None:
        super().__init__(decimals=DECIMALS, maximum=MAX_HORIZON)
        self.changed = self.valueChanged


class _DateField(QDateTimeEdit):
    """Set to UTC, which has no daylight saving, as the shop's clock has none."""

    def __init__(self, clock: Clock) -> None:
        super().__init__(calendarPopup=True)
        self._unit, start = 1000 * SECONDS_PER_UNIT[clock.unit], clock.start
        self._zero = QDateTime.fromString(start.isoformat(" ", "seconds") + "Z", "yyyy-MM-dd HH:mm:sst")
        self.setTimeZone(QTimeZone.utc())
        self.setDisplayFormat("yyyy-MM-dd HH:mm" + (":ss" if clock.unit == "second" else ""))
        self.changed = self.dateTimeChanged

    def value(self) -> float:
        return max(0, round(self._zero.msecsTo(self.dateTime()) / self._unit, DECIMALS))

    def setValue(self, time: float) -> None:
        self.setDateTime(self._zero.addMSecs(round(time * self._unit)))


class SpanFields(QWidget):
    changed = Signal()

    def __init__(self, spans: dict[str, Span], clock: Clock | None) -> None:
        super().__init__()
        self._spans = spans
        self.choice = QComboBox()
        self.choice.addItems([*spans, _CUSTOM])
        self.begin, self.end = (_DateField(clock) if clock else _NumberField() for _ in range(2))
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        for label, field in ("&Time", self.choice), ("Fro&m", self.begin), ("&Until", self.end):
            form.addRow(label, field)
        self._follow_choice()
        self.choice.currentIndexChanged.connect(self._follow_choice)
        for moment in self.begin, self.end:
            moment.setKeyboardTracking(False)
            moment.changed.connect(self._follow_fields)

    @property
    def span(self) -> Span:
        return self._spans.get(self.choice.currentText()) or (self.begin.value(), self.end.value())

    def _follow_choice(self) -> None:
        for field, time in zip((self.begin, self.end), self.span, strict=True):
            field.blockSignals(True)
            field.setValue(time)
            field.blockSignals(False)
        self.changed.emit()

    def _follow_fields(self) -> None:
        self.choice.setCurrentText(_CUSTOM)
        self.changed.emit()
