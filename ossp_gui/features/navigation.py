"""The View menu: keys to get about, since Tab stays within a table."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

if TYPE_CHECKING:
    from ossp_gui.main_window import MainWindow


class Navigation(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window, self._editors = window, window.editors
        menu = window.menus["View"]
        for index, page in enumerate(self._editors.pages):
            window.command(menu, f"&{page.title}", partial(self._show_page, index), f"Ctrl+{index + 1}")
        for columns in self._editors.column_menus:
            menu.addMenu(columns)
        menu.addSeparator()
        window.command(menu, "&Next problem", self._editors.problems.choose_next, "F8")
        window.command(menu, "&Leave or enter the table", self._switch_focus, "F6")

    def _show_page(self, index: int) -> None:
        self._editors.tabs.setCurrentIndex(index)
        self._editors.grid.setFocus()

    def _switch_focus(self) -> None:
        if not self._editors.grid.hasFocus():
            self._editors.grid.setFocus()
        elif self._window.results.has_plan:
            self._window.results.plan.gantt.setFocus()
        else:
            self._window.solving.options.method_box.setFocus()
