"""The choice of the time to print."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QWidget

from ossp_engine import Clock
from ossp_gui.editors.moment_edit import MomentEdit
from ossp_gui.printing.lists import Span

_CUSTOM = "Another time"


class SpanFields(QWidget):
    changed = Signal()

    def __init__(self, spans: dict[str, Span], clock: Clock | None) -> None:
        super().__init__()
        self._spans = spans
        self.choice = QComboBox()
        self.choice.addItems([*spans, _CUSTOM])
        self.begin, self.end = MomentEdit(clock), MomentEdit(clock)
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        for label, field in ("&Time", self.choice), ("Fro&m", self.begin), ("&Until", self.end):
            form.addRow(label, field)
        self._follow_choice()
        self.choice.currentIndexChanged.connect(self._follow_choice)
        for moment in self.begin, self.end:
            moment.field.setKeyboardTracking(False)
            moment.changed.connect(self._follow_fields)

    @property
    def span(self) -> Span:
        return self._spans.get(self.choice.currentText()) or (max(0, self.begin.value()), self.end.value())

    def _follow_choice(self) -> None:
        for field, time in zip((self.begin, self.end), self.span, strict=True):
            field.blockSignals(True)
            field.set_value(time)
            field.blockSignals(False)
        self.changed.emit()

    def _follow_fields(self) -> None:
        self.choice.setCurrentText(_CUSTOM)
        self.changed.emit()
