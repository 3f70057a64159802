"""Shows and changes the shop's clock and its time now."""

from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QLabel, QPushButton, QSizePolicy, QWidget

from ossp_engine.model.calendar_edits import remove_clock, usable_clock
from ossp_engine.model.clock import format_moment
from ossp_gui.dialogs.messages import ask
from ossp_gui.document import Document
from ossp_gui.editors.cell_kinds import numbers_in
from ossp_gui.editors.clock_dialog import ClockDialog
from ossp_gui.editors.form_dialog import FormDialog
from ossp_gui.editors.moment_edit import MomentEdit


class ClockBar(QWidget):
    requested = Signal(object)  # an edit to make once no cell is being typed

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.clock_label, self.now_label = (QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=True) for _ in range(2))
        self.clock_button, self.off_button = QPushButton(), QPushButton("Stop using dates…")
        self.now_button, self.reset_button = QPushButton("Set now…"), QPushButton("Back to the start")
        rows = (
            (self.clock_label, (self.clock_button, self._set_clock), (self.off_button, self._remove_clock)),
            (self.now_label, (self.now_button, self._set_now), (self.reset_button, self._reset_now)),
        )
        layout = QGridLayout(self)
        layout.setContentsMargins(2, 4, 0, 6)
        layout.setColumnStretch(0, 1)
        for row, (label, *buttons) in enumerate(rows):
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            layout.addWidget(label, row, 0)
            for column, (button, edit) in enumerate(buttons, 1):
                button.clicked.connect(lambda _=False, edit=edit: self.requested.emit(edit))
                layout.addWidget(button, row, column)
        document.shop_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        shop = self._document.shop
        if clock := usable_clock(shop):
            self.clock_label.setText(f"Start: {format_moment(0, clock)}\nTimes are in {clock.unit}s.")
        else:
            self.clock_label.setText("No dates: times count from 0, in any one unit.")
        now = format_moment(shop.now, clock) if self._now else shop.now or "the start"
        self.now_label.setText(f"Now: {now}")
        self.clock_button.setText("Start and unit…" if shop.clock else "Use dates…")
        self.off_button.setEnabled(shop.clock is not None)
        self.reset_button.setEnabled(shop.now != 0)

    @property
    def _now(self) -> float:
        """0 in place of a faulty value."""
        is_faulty = any(problem.field == "now" and problem.is_error for problem in self._document.problems)
        return 0 if is_faulty else sum(numbers_in([self._document.shop.now]))

    def _set_clock(self) -> None:
        dialog = ClockDialog(self, self._document.shop)
        if dialog.is_agreed():
            self._document.edit("change start and unit" if self._document.shop.clock else "use dates", dialog.shop)

    def _remove_clock(self) -> None:
        shop, clock = self._document.shop, usable_clock(self._document.shop)
        plain = remove_clock(shop)
        lines = [f"Dates become numbers: {clock.unit}s from {format_moment(0, clock)}."] if clock else []
        if shop.shifts or any(machine.shifts for machine in shop.machines):
            lines.append("Shifts need dates, so they are removed and the machines work round the clock.")
        if plain.jobs != shop.jobs or [m.stops for m in plain.machines] != [m.stops for m in shop.machines]:
            lines.append("Dates before the start become 0.")
        if not lines or ask(self, "Stop using dates", "\n\n".join(lines), "Stop using dates"):
            self._document.edit("stop using dates", plain)

    def _set_now(self) -> None:
        shop = self._document.shop
        dialog = FormDialog(self, "Set now", "Work that is not pinned starts at this time or later.")
        dialog.form.addRow("&Now:", field := MomentEdit(usable_clock(shop), self._now))
        field.changed.connect(
            lambda: dialog.foretell("This is before the start." * (field.value() < 0), field.value() >= 0)
        )
        dialog.foretell("")
        if dialog.is_agreed():
            self._document.edit("set now", replace(shop, now=field.value()))

    def _reset_now(self) -> None:
        self._document.edit("set now", replace(self._document.shop, now=0))
