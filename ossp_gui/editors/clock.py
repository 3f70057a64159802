"""Shows and changes the shop's clock (the date of time 0 and the unit of all times) and its time now."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date, datetime, time, timedelta

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QPushButton, QSizePolicy, QWidget

from ossp_engine import InputError, Job, Shop
from ossp_engine.model.calendar_edits import counted_in, remove_clock, set_clock, set_first_clock
from ossp_engine.model.clock import SECONDS_PER_UNIT, Clock, format_moment
from ossp_engine.model.rounding import with_lengths, with_moments
from ossp_engine.model.shop import usable_clock
from ossp_engine.model.validation import find_problems
from ossp_gui.document.document import Document
from ossp_gui.editors.cell_kinds import DUE, numbers_in, states_unit
from ossp_gui.widgets.dialogs import ask, run_dialog
from ossp_gui.widgets.fields import MomentEdit, WallClockEdit, local_number
from ossp_gui.widgets.form_dialog import FormDialog
from ossp_gui.widgets.labels import paragraph

_USUAL_START = time(6)


class TypedDurations(QObject):
    """Whether a time such as 1:30 was entered while a document's shop had no dates, which settles the shop's unit."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.exist = False
        document.replaced.connect(self.forget)

    @classmethod
    def of(cls, document: Document) -> "TypedDurations":
        return document.findChild(cls) or cls(document)

    def note(self, shop: Shop, texts: Iterable[str]) -> None:
        self.exist = self.exist or (not usable_clock(shop) and any(map(states_unit, texts)))

    def forget(self) -> None:
        self.exist = False


class ClockDialog(FormDialog):
    """`shop` is what OK would make of the shop."""

    def __init__(
        self, parent: QWidget, document: Document, shop: Shop, reason: str = "", earliest: date = date.max
    ) -> None:
        """A first start is today, or the Monday before `earliest` if that has passed."""
        super().__init__(parent, "Start and unit", f"{reason} When does the plan start, and in what unit?".strip())
        self.shop = self._before = shop
        self._old = usable_clock(shop)
        self._known = {(p.field, p.job, p.machine) for p in find_problems(shop) if p.is_error}
        day = date.today() if earliest >= date.today() else earliest - timedelta(earliest.weekday())
        self._presumed = counted_in(shop)
        self._is_unit_known = self._presumed != "minute" or TypedDurations.of(document).exist
        clock = self._old or Clock(
            shop.clock.start if shop.clock else datetime.combine(day, _USUAL_START), self._presumed
        )
        self.start = WallClockEdit(clock.start.replace(second=0))
        self.unit, self.unit_so_far = _unit_box(clock.unit), _unit_box(clock.unit)
        self.converts = QCheckBox("&Convert the times, so that work takes as long as before")
        self.keeps_dates = QCheckBox("&Keep due dates, releases, stops and pins on their dates")
        self.form.addRow("&Start:", self.start)
        self.form.addRow("&Times are in:", self.unit)
        self.form.addRow("Convert those entered so far &from:", self.unit_so_far)
        self._has_numbers = self._old is None and with_lengths(with_moments(shop, _doubled), _doubled) != shop
        self.form.setRowVisible(self.unit_so_far, self._has_numbers)
        self.unit_so_far.activated.connect(self._take_unit_so_far)
        for box in (self.converts, self.keeps_dates):
            box.setChecked(True)
            self.form.addRow(box)
            self.form.setRowVisible(box, self._old is not None)
            box.toggled.connect(self.check)
        self.start.dateTimeChanged.connect(self.check)
        self.unit.currentIndexChanged.connect(self._change_unit)
        self.check()

    def _change_unit(self) -> None:
        """Bare numbers may have been meant in either unit, so neither is taken for granted."""
        if self._has_numbers and not self._is_unit_known:
            self.unit_so_far.setCurrentIndex(
                self.unit.currentIndex() if self.unit.currentData() == self._presumed else -1
            )
        self.check()

    def _take_unit_so_far(self) -> None:
        self._is_unit_known = True
        self.check()

    def describe(self) -> str:
        clock, old = Clock(self.start.moment(), self.unit.currentData()), self._old
        self.converts.setEnabled(old is not None and old.unit != clock.unit)
        self.keeps_dates.setEnabled(old != clock)
        if old or not self._has_numbers:
            self.shop, is_rounded = set_clock(
                self._before, clock, keeps_dates=self.keeps_dates.isChecked(), converts=self.converts.isChecked()
            )
        elif so_far := self.unit_so_far.currentData():
            self.shop, is_rounded = set_first_clock(self._before, clock, so_far)
        else:
            raise InputError(
                f"Choose the unit of the times entered so far. If they are {clock.unit}s already, they keep their "
                "numbers. A time that was entered as 1:30 stands as 90, in minutes."
            )
        lines = [f"The plan starts on a {clock.start:%A}.", *self._examples(clock)]
        if old and old.start != clock.start and any(machine.available for machine in self.shop.machines):
            lines.append("Maintenance cycles count from the new start.")
        if is_rounded:
            lines.append(f"Some times are rounded to three decimals of one {clock.unit}.")
        errors = [p for p in find_problems(self.shop) if p.is_error and (p.field, p.job, p.machine) not in self._known]
        if errors:
            lines.append(f"You will have {len(errors):,} more to mend under Problems. {errors[0].message}")
        return "\n".join(lines)

    def _examples(self, clock: Clock) -> list[str]:
        """What becomes of the first processing time and the first due date."""
        pairs = list(zip(self._before.jobs, self.shop.jobs, strict=True))
        lines = []
        for before, after in pairs:
            if times := _times_of(before):
                was = f"{local_number(times[0])} {self._old.unit if self._old else self.unit_so_far.currentData()}s"
                now = f"{local_number(_times_of(after)[0])} {clock.unit}s"
                lines += [f"A time of {was} becomes {now}." if was != now else f"A time of {was} is kept."] * (
                    was != now or not self._old
                )
                break
        for before, after in pairs:
            if before.due is not None:
                was, now = DUE.show(before.due, self._before), DUE.show(after.due, self.shop)
                lines.append(f"{before.name} " + (f"stays due {now}." if was == now else f"is due {now} (was {was})."))
                break
        return lines


def _unit_box(unit: str) -> QComboBox:
    box = QComboBox(placeholderText="Choose…")
    for name in SECONDS_PER_UNIT:
        box.addItem(f"{name}s", name)
    box.setCurrentIndex(box.findData(unit))
    return box


def _doubled(value: float) -> float:
    return 2 * value


def _times_of(job: Job) -> list[float]:
    if job.operations is None:
        return numbers_in(job.processing)
    return numbers_in(time for operation in job.operations for time in operation.on.values())


def with_clock(parent: QWidget, document: Document, shop: Shop, reason: str, earliest: date = date.max) -> Shop:
    """The shop with a clock, which is asked for if it has none. Raises `InputError` if that is declined."""
    if usable_clock(shop):
        return shop
    dialog = ClockDialog(parent, document, shop, reason, earliest)
    if not run_dialog(dialog):
        raise InputError(reason)
    return dialog.shop


_NOW_LEAD = (
    "Open work starts at this time or later, unless it is pinned. To record what has happened, use Plan > Progress."
)


class NowDialog(FormDialog):
    def __init__(self, parent: QWidget, clock: Clock | None, now: float) -> None:
        super().__init__(parent, "Set now", _NOW_LEAD)
        self.now = MomentEdit(clock, now)
        self.form.addRow("&Now:", self.now)
        self.now.changed.connect(self.check)
        self.check()

    def describe(self) -> str:
        if self.now.value() < 0:
            raise InputError("This is before the start.")
        return ""


class ClockBar(QWidget):
    requested = Signal(object)  # an edit to make once no cell is being typed

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.clock_label, self.now_label = (paragraph() for _ in range(2))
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
        dialog = ClockDialog(self, self._document, self._document.shop)
        if run_dialog(dialog):
            self._document.edit("change start and unit" if self._document.shop.clock else "use dates", dialog.shop)

    def _remove_clock(self) -> None:
        shop, clock = self._document.shop, usable_clock(self._document.shop)
        plain = remove_clock(shop)
        lines = [f"Dates become numbers: {clock.unit}s from {format_moment(0, clock)}."] if clock else []
        if clock and clock.unit != counted_in(plain):
            lines.append(
                f"Times stay in {clock.unit}s, but one typed as 1:30 will be turned into {counted_in(plain)}s."
            )
        if shop.shifts or any(machine.shifts for machine in shop.machines):
            lines.append("Shifts need dates, so they are removed and the machines work round the clock.")
        if any(machine.overtime for machine in shop.machines):
            lines.append("Overtime is removed too.")
        if plain.jobs != shop.jobs or [m.stops for m in plain.machines] != [m.stops for m in shop.machines]:
            lines.append("Dates before the start become 0.")
        if not lines or ask(self, "Stop using dates", "\n\n".join(lines), "Stop using dates"):
            TypedDurations.of(self._document).forget()
            self._document.edit("stop using dates", plain)

    def _set_now(self) -> None:
        shop = self._document.shop
        dialog = NowDialog(self, usable_clock(shop), self._now)
        if run_dialog(dialog):
            self._document.edit("set now", replace(shop, now=dialog.now.value()))

    def _reset_now(self) -> None:
        self._document.edit("set now", replace(self._document.shop, now=0))
