"""Asks for the date of time 0 and the unit of all times."""

from datetime import date, datetime, time, timedelta

from PySide6.QtWidgets import QCheckBox, QComboBox, QWidget

from ossp_engine import InputError, Shop
from ossp_engine.model.calendar_edits import set_clock, usable_clock
from ossp_engine.model.clock import SECONDS_PER_UNIT, Clock
from ossp_engine.model.validation import find_problems
from ossp_gui.editors.cell_kinds import local_number, numbers_in
from ossp_gui.editors.form_dialog import FormDialog
from ossp_gui.editors.moment_edit import WallClockEdit
from ossp_gui.editors.moment_text import ENDING

_USUAL_START = time(6)


class ClockDialog(FormDialog):
    """`shop` is what OK would make of the shop."""

    def __init__(self, parent: QWidget, shop: Shop, reason: str = "", earliest: date = date.max) -> None:
        """A first start is today, or the Monday before `earliest` if that has passed."""
        super().__init__(parent, "Start and unit", f"{reason} When does the plan start, and in what unit?".strip())
        self.shop = self._before = shop
        self._old = usable_clock(shop)
        self._known = {(p.field, p.job, p.machine) for p in find_problems(shop) if p.is_error}
        day = date.today() if earliest >= date.today() else earliest - timedelta(earliest.weekday())
        clock = self._old or Clock(shop.clock.start if shop.clock else datetime.combine(day, _USUAL_START))
        self.start = WallClockEdit(clock.start.replace(second=0))
        self.unit = QComboBox()
        for unit in SECONDS_PER_UNIT:
            self.unit.addItem(f"{unit}s", unit)
        self.unit.setCurrentIndex(self.unit.findData(clock.unit))
        self.converts = QCheckBox("&Convert the times, so that work takes as long as before")
        self.keeps_dates = QCheckBox("&Keep due dates, releases, stops and pins on their dates")
        self.form.addRow("&Start:", self.start)
        self.form.addRow("&Times are in:", self.unit)
        for box in (self.converts, self.keeps_dates):
            box.setChecked(True)
            self.form.addRow(box)
            self.form.setRowVisible(box, self._old is not None)
            box.toggled.connect(self._preview)
        self.start.dateTimeChanged.connect(self._preview)
        self.unit.currentIndexChanged.connect(self._preview)
        self._preview()

    def _preview(self) -> None:
        clock, old = Clock(self.start.moment(), self.unit.currentData()), self._old
        self.converts.setEnabled(old is not None and old.unit != clock.unit)
        self.keeps_dates.setEnabled(old != clock)
        self.shop, is_rounded = set_clock(
            self._before, clock, keeps_dates=self.keeps_dates.isChecked(), converts=self.converts.isChecked()
        )
        lines = [f"The plan starts on a {clock.start:%A}.", *self._examples(clock)]
        if old and old.start != clock.start and any(machine.available for machine in self.shop.machines):
            lines.append("Maintenance cycles count from the new start.")
        if is_rounded:
            lines.append(f"Some times are rounded to three decimals of one {clock.unit}.")
        errors = [p for p in find_problems(self.shop) if p.is_error and (p.field, p.job, p.machine) not in self._known]
        if errors:
            lines.append(f"You will have {len(errors):,} more to mend under Problems. {errors[0].message}")
        self.foretell("\n".join(lines))

    def _examples(self, clock: Clock) -> list[str]:
        """What becomes of the first processing time and the first due date."""
        pairs = list(zip(self._before.jobs, self.shop.jobs, strict=True))
        lines = []
        for before, after in pairs:
            if times := numbers_in(before.processing):
                was = local_number(times[0]) + (f" {self._old.unit}s" if self._old else "")
                now = f"{local_number(numbers_in(after.processing)[0])} {clock.unit}s"
                lines += [f"A time of {was} becomes {now}."] * (was != now)
                break
        for before, after in pairs:
            if before.due is not None:
                was, now = ENDING.show(before.due, self._before), ENDING.show(after.due, self.shop)
                lines.append(f"{before.name} " + (f"stays due {now}." if was == now else f"is due {now} (was {was})."))
                break
        return lines


def with_clock(parent: QWidget, shop: Shop, reason: str, earliest: date = date.max) -> Shop:
    """The shop with a clock, which is asked for if it has none. Raises `InputError` if that is declined."""
    if usable_clock(shop):
        return shop
    dialog = ClockDialog(parent, shop, reason, earliest)
    if not dialog.is_agreed():
        raise InputError(reason)
    return dialog.shop
