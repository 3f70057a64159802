"""The Calendar tab: the clock, and the weekly shifts of the shop and of any machine."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import time
from functools import cached_property, partial
from itertools import groupby
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QWidget

from ossp_engine import Shop
from ossp_engine.files.shift_text import parse_days, parse_time_of_day
from ossp_engine.model.calendar_edits import ROUND_THE_CLOCK, SHIFT_PRESETS, set_shifts
from ossp_engine.model.clock import DAYS, MINUTES_PER_DAY, Shift
from ossp_engine.model.problems import Problem
from ossp_gui.document.document import Document, Selection
from ossp_gui.editors.cell_kinds import CellKind
from ossp_gui.editors.clock import ClockBar, with_clock
from ossp_gui.editors.page import ListPage, OwnerPage
from ossp_gui.editors.sheet import Column, ListSheet, OwnedSheet
from ossp_gui.widgets.grid_model import Cell


def days_text(days: tuple[str, ...]) -> str:
    parts = []
    for is_worked, group in groupby(DAYS, days.__contains__):
        if is_worked:
            run = [day.title() for day in group]
            parts += [f"{run[0]}–{run[-1]}"] if len(run) > 2 else run
    return ", ".join([*parts, *(str(day) for day in days if day not in DAYS)])


def _parse_days(text: str, shop: Shop, mark: str) -> tuple[str, ...] | None:
    days = parse_days(text)
    return days and tuple(day for day in DAYS if day in days)


def _parse_time(text: str, shop: Shop, mark: str) -> time | None:
    return parse_time_of_day(text) if text.strip() else None


WEEKDAYS = CellKind(lambda days, shop: days_text(days), _parse_days, is_text=True)
TIME_OF_DAY = CellKind(lambda at, shop: at.isoformat("seconds" if at.second else "minutes"), _parse_time)


_COLUMNS = (
    Column("Days", "days", kind=WEEKDAYS, tip="The days on which the shift begins, such as Mon-Fri or Mon, Wed."),
    Column("From", "begin", kind=TIME_OF_DAY, tip="When the shift begins.", aliases=("begin", "start")),
    Column(
        "To", "end", kind=TIME_OF_DAY, tip="When it ends; the next day if not after From.", aliases=("end", "until")
    ),
    Column("Hours a week", tip="The shift's length times its days."),
)


class ShiftsSheet(OwnedSheet, ListSheet):
    noun, field = "shift", "shifts"
    owner_axis, unset = "machines", ()

    @cached_property
    def items(self) -> Sequence[Shift]:
        return self.shop.shifts if self.owner is None else self.shop.machines[self.owner].shifts or self.shop.shifts

    def make_columns(self) -> list[Column]:
        return list(_COLUMNS)

    def value(self, row: int, column: int) -> Any:
        if self.columns[column].field:
            return super().value(row, column)
        shift = self.items[row]
        minutes = 60 * (shift.end.hour - shift.begin.hour) + shift.end.minute - shift.begin.minute
        return round(len(set(shift.days)) * (minutes % MINUTES_PER_DAY or MINUTES_PER_DAY) / 60, 2)

    def is_faint(self, row: int, column: int) -> bool:
        return self.is_inherited or super().is_faint(row, column)

    def item_from(self, old: Shift | None, values: dict[str, Any]) -> Shift:
        return Shift(**values) if old is None else replace(old, **values)

    def with_items(self, items: Sequence[Shift]) -> Shop:
        return self.shop if tuple(items) == self.items else set_shifts(self.shop, self.owner, items)

    def isolated_rows(self, machine: int | None) -> Iterator[tuple[Cell, Shop]]:
        if machine != (None if self.is_inherited else self.owner):
            return
        shop = self.shop
        bare = replace(shop, shifts=(), machines=() if machine is None else (shop.machines[machine],))
        for row, shift in enumerate(self.items):
            # Three decimals of an hour hold every third minute.
            is_begin_held = shop.clock and not (shift.begin.minute - shop.clock.start.minute) % 3
            has_days = shift.days and set(shift.days) <= set(DAYS)
            column = 0 if not has_days else 2 if is_begin_held and not shift.begin.second else 1
            yield (row, column), set_shifts(bare, None if machine is None else 0, [shift])


class CalendarPage(OwnerPage, ListPage):
    title, key = "Calendar", "Ctrl+4"
    holiday_wanted = Signal()

    def __init__(self, document: Document, selection: Selection) -> None:
        super().__init__(document, selection, ShiftsSheet(document.shop), "Shifts of the shop", "shifts")
        self.clock_bar = ClockBar(document)
        self.clock_bar.requested.connect(self.attempt)
        self.page_layout.insertWidget(0, self.clock_bar)
        self.setTabOrder(self.clock_bar.reset_button, self.owner_box)
        self.presets = self._preset_menu()
        self.add_menu("Presets", "Replace these shifts by a usual pattern", self.presets)
        self.add_button("Add shift", "Add a row for another shift", self._add_shift)
        self.add_button("Remove", "Remove the selected shifts", self.remove_rows)
        self.add_reset_button("Return this machine to the shop's shifts", self._use_default)
        self.add_button(
            "Add holiday…", "Stop all machines for whole days; listed under Stops", self.holiday_wanted.emit
        )

    def describe(self) -> str:
        sheet = self._sheet
        if not sheet.items:
            return "No shifts: work goes on round the clock. Choose a preset, or add a shift."
        if sheet.owner is None:
            own = any(machine.shifts for machine in sheet.shop.machines)
            return "Machines work only in these shifts" + (
                "; those with a dot in the list have their own." if own else "."
            )
        name = sheet.shop.machines[sheet.owner].name
        if sheet.is_inherited:
            return f"{name} uses the shop's shifts; change one to give it its own."
        return f"{name} has its own shifts, in place of the shop's."

    def go_to(self, problem: Problem) -> QWidget | None:
        if problem.field in ("clock", "now"):
            return self.clock_bar.clock_button if problem.field == "clock" else self.clock_bar.now_button
        if problem.field == "shifts":
            self._show_owner(problem.machine)
        return super().go_to(problem)

    def _preset_menu(self) -> QMenu:
        menu = QMenu(self)
        for name, shifts in SHIFT_PRESETS.items():
            hours = f"{days_text(shifts[0].days)}, {shifts[0].begin:%H:%M} to {shifts[-1].end:%H:%M}"
            menu.addAction(f"{name} ({hours})", partial(self.attempt, partial(self._use_preset, shifts)))
        menu.addAction("Round the clock", partial(self.attempt, self._work_always))
        return menu

    def _use_preset(self, shifts: tuple[Shift, ...]) -> None:
        shop = with_clock(self, self.document, self.document.shop, "Shifts need dates.")
        self.document.edit("choose shifts", set_shifts(shop, self._sheet.owner, shifts))

    def _work_always(self) -> None:
        """A machine without shifts would fall back on the shop's."""
        shop, owner = self.document.shop, self._sheet.owner
        shifts = ROUND_THE_CLOCK if owner is not None and shop.clock else ()
        self.document.edit("choose shifts", set_shifts(shop, owner, shifts))

    def _add_shift(self) -> None:
        """The new one follows the last, for eight hours."""
        shop, shifts = with_clock(self, self.document, self.document.shop, "Shifts need dates."), self._sheet.items
        new = SHIFT_PRESETS["One shift"][0]
        if shifts:
            begin = shifts[-1].end
            new = Shift(shifts[-1].days or DAYS[:5], begin, begin.replace(hour=(begin.hour + 8) % 24))
        self.add_rows("add shift", set_shifts(shop, self._sheet.owner, [*shifts, new]))

    def _use_default(self) -> None:
        self.document.edit("use default shifts", set_shifts(self.document.shop, self._sheet.owner, ()))
