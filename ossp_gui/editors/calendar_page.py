"""The Calendar tab: the clock, and the weekly shifts of the shop and of any machine."""

from functools import partial

from PySide6.QtWidgets import QMenu, QVBoxLayout, QWidget

from ossp_engine.model.calendar_edits import ROUND_THE_CLOCK, SHIFT_PRESETS, set_shifts
from ossp_engine.model.clock import DAYS, Shift
from ossp_engine.model.problems import Problem
from ossp_gui.document import Document
from ossp_gui.editors.clock_bar import ClockBar
from ossp_gui.editors.clock_dialog import with_clock
from ossp_gui.editors.list_page import ListPage
from ossp_gui.editors.owner_box import OwnerBox
from ossp_gui.editors.shifts_sheet import ShiftsSheet
from ossp_gui.editors.week_text import days_text
from ossp_gui.selection import Selection


class CalendarPage(ListPage):
    title = "Calendar"

    def __init__(self, document: Document, selection: Selection) -> None:
        super().__init__(document, selection, ShiftsSheet(document.shop))
        self.clock_bar = ClockBar(document)
        self.clock_bar.requested.connect(self.attempt)
        layout = self.layout()
        assert isinstance(layout, QVBoxLayout)
        layout.insertWidget(0, self.clock_bar)
        self.owner_box = OwnerBox("Shifts of the shop", "shifts", "machines")
        self.buttons.addWidget(self.owner_box)
        self.presets = self._preset_menu()
        self.add_menu("Presets", "Replace these shifts by a usual pattern", self.presets)
        self.add_button("Add shift", "Add a row for another shift", self._add_shift)
        self.add_button("Remove", "Remove the selected shifts", self.remove_rows)
        self._reset = self.add_button("Use default", "Return this machine to the shop's shifts", self._use_default)
        self.owner_box.chosen.connect(self._show_owner)
        document.replaced.connect(lambda: self._show_owner(None))
        document.shop_changed.connect(self._list_owners)
        self._list_owners()

    @property
    def _sheet(self) -> ShiftsSheet:
        assert isinstance(self.grid.sheet, ShiftsSheet)
        return self.grid.sheet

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
        shop = with_clock(self, self.document.shop, "Shifts need dates.")
        self.document.edit("choose shifts", set_shifts(shop, self._sheet.owner, shifts))

    def _work_always(self) -> None:
        """A machine without shifts would fall back on the shop's."""
        shop, owner = self.document.shop, self._sheet.owner
        shifts = ROUND_THE_CLOCK if owner is not None and shop.clock else ()
        self.document.edit("choose shifts", set_shifts(shop, owner, shifts))

    def _add_shift(self) -> None:
        """The new one follows the last, for eight hours."""
        shop, shifts = with_clock(self, self.document.shop, "Shifts need dates."), self._sheet.items
        new = SHIFT_PRESETS["One shift"][0]
        if shifts:
            begin = shifts[-1].end
            new = Shift(shifts[-1].days or DAYS[:5], begin, begin.replace(hour=(begin.hour + 8) % 24))
        self.add_rows("add shift", set_shifts(shop, self._sheet.owner, [*shifts, new]))

    def _use_default(self) -> None:
        self.document.edit("use default shifts", set_shifts(self.document.shop, self._sheet.owner, ()))

    def _show_owner(self, owner: int | None) -> None:
        self.show_sheet(ShiftsSheet(self.document.shop, owner))
        self._list_owners()

    def _list_owners(self) -> None:
        sheet = self._sheet
        self.owner_box.list_owners(((item.name, bool(item.shifts)) for item in sheet.shop.machines), sheet.owner)
        self._reset.setEnabled(sheet.owner is not None and not sheet.is_inherited)
