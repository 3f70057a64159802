"""A tab whose rows are added and removed by its own buttons."""

from collections.abc import Mapping

from PySide6.QtGui import QAction

from ossp_engine import InputError, Shop
from ossp_engine.model.edits import Axis
from ossp_gui.editors.list_sheet import ListSheet
from ossp_gui.editors.page import Page


class ListPage(Page):
    def add_commands(self, commands: Mapping[Axis, list[QAction]]) -> None:
        """The row of buttons is taken up by the page's own."""

    def follow_selection(self) -> None:
        """No row stands for a job or a machine."""

    def add_rows(self, label: str, shop: Shop) -> None:
        """Make an edit that adds a row at the end, and go there."""
        self.document.edit(label, shop)
        self.grid.select_block((len(self.grid.sheet.items), 0))
        self.grid.setFocus()

    def remove_rows(self) -> None:
        sheet, rows = self.grid.sheet, {row for row, _ in self.grid.selected_cells()}
        assert isinstance(sheet, ListSheet)
        if not rows:
            raise InputError(f"First select a {sheet.noun}.")
        kept = [item for row, item in enumerate(sheet.items) if row not in rows]
        self.document.edit(f"remove {sheet.noun}", sheet.with_items(kept))
