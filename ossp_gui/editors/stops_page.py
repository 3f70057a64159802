"""The Stops tab: repairs, breakdowns and holidays."""

from ossp_engine import InputError, Shop
from ossp_engine.model.calendar_edits import add_stop, usable_clock
from ossp_gui.document import Document
from ossp_gui.editors.clock_dialog import with_clock
from ossp_gui.editors.list_page import ListPage
from ossp_gui.editors.stop_dialogs import HolidayDialog, StopDialog
from ossp_gui.editors.stops_sheet import Stop, StopsSheet
from ossp_gui.selection import Selection


class StopsPage(ListPage):
    title = "Stops"

    def __init__(self, document: Document, selection: Selection) -> None:
        super().__init__(document, selection, StopsSheet(document.shop))
        self.add_button("Add stop…", "Stop a machine once, as for a repair", self._add_stop)
        self.add_button("Add holiday…", "Stop all machines for whole days", self._add_holiday)
        self.add_button("Remove", "Remove the selected stops", self.remove_rows)
        document.replaced.connect(lambda: self.grid.cells.show_sheet(StopsSheet(document.shop)))

    def describe(self) -> str:
        if self.grid.sheet.items:
            return "Stops that happen once. Maintenance that repeats is under Machines."
        return "No one-off stops. Add one, or paste rows of machine, from and until (Ctrl+V)."

    def _add_stop(self) -> None:
        shop = self._shop_with_machines()
        dialog = StopDialog(self, shop, usable_clock(shop), self.selection.machine)
        if dialog.is_agreed():
            self._add("add stop", shop, dialog.stop())

    def _add_holiday(self) -> None:
        shop = with_clock(self, self._shop_with_machines(), "A holiday needs dates.")
        assert shop.clock
        dialog = HolidayDialog(self, shop, shop.clock)
        if dialog.is_agreed():
            self._add("add holiday", shop, dialog.stop())

    def _shop_with_machines(self) -> Shop:
        if not self.document.shop.machines:
            raise InputError("First add a machine.")
        return self.document.shop

    def _add(self, label: str, shop: Shop, stop: Stop) -> None:
        machines = range(len(shop.machines)) if stop.machine is None else [stop.machine]
        self.add_rows(label, add_stop(shop, machines, stop.begin, stop.end))
