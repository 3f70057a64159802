"""The Pins tab, which stays out of sight until it is used or asked for."""

from collections.abc import Mapping

from PySide6.QtGui import QAction

from ossp_engine.model.edits import Axis
from ossp_gui.document import Document
from ossp_gui.editors import block_edits
from ossp_gui.editors.page import Page
from ossp_gui.editors.pins_sheet import PinsSheet
from ossp_gui.selection import Selection


class PinsPage(Page):
    title = "Pins"

    def __init__(self, document: Document, selection: Selection) -> None:
        super().__init__(document, selection, PinsSheet(document.shop))
        self.add_button("Next pin", "Go to the next pinned operation", self._go_to_next)
        self.add_button("Unpin", "Free the selected operations (Del)", lambda: block_edits.clear(self.grid, "unpin"))
        self.add_button("Unpin all", "Free every operation", self._unpin_all)

    def is_needed(self) -> bool:
        return any(job.pinned for job in self.document.shop.jobs)

    def describe(self) -> str:
        count = len(self._pins())
        pinned = f"{count:,} operation{' is' if count == 1 else 's are'} pinned."
        return f"{pinned} Type a start to fix an operation there; an empty cell leaves it to the solver."

    def add_commands(self, commands: Mapping[Axis, list[QAction]]) -> None:
        """Jobs and machines are added on their own tabs."""

    def _pins(self) -> list[tuple[int, int]]:
        assert isinstance(self.grid.sheet, PinsSheet)
        return self.grid.sheet.pinned_cells()

    def _go_to_next(self) -> None:
        if cells := self._pins():
            self.grid.select_block(next((cell for cell in cells if cell > self.grid.current), cells[0]))
            self.grid.setFocus()
            self.grid.moved.emit()

    def _unpin_all(self) -> None:
        self.grid.enter("unpin all", dict.fromkeys(self._pins(), ""))
