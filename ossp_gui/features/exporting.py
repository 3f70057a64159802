"""File > Export: the plan or the shop as a workbook or CSV, and the blank template."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QMenu

from ossp_engine import InputError, Run, Shop, write
from ossp_engine.files.exports import template
from ossp_gui.dialogs.messages import ask, warn
from ossp_gui.dialogs.waiting import wait_for
from ossp_gui.editors.cell_kinds import local_mark

if TYPE_CHECKING:
    from ossp_gui.main_window import MainWindow

_FILTERS = {".xlsx": "Excel workbook (*.xlsx)", ".csv": "CSV table (*.csv)"}


class Exporting(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window, self._document = window, window.document
        file_menu = window.menus["File"]
        self.menu = QMenu("E&xport", file_menu)
        file_menu.insertMenu(window.files.end_of_saving, self.menu)
        self._plan_actions = [
            window.command(self.menu, "&Plan as an Excel workbook…", partial(self._export_plan, ".xlsx"), "Ctrl+E"),
            window.command(self.menu, "Plan as &CSV…", partial(self._export_plan, ".csv")),
        ]
        self.menu.addSeparator()
        window.command(self.menu, "&Shop as an Excel workbook…", partial(self._export_shop, ".xlsx"))
        window.command(self.menu, "Shop's &times as CSV…", partial(self._export_shop, ".csv"))
        self.menu.addSeparator()
        window.command(self.menu, "&Blank workbook to fill in…", lambda: self._export(template(), "New shop", ".xlsx"))
        self._document.runs_changed.connect(self._enable)
        window.solver.running_changed.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        """During a search the plan on view is not yet one of the document's runs."""
        for action in self._plan_actions:
            action.setEnabled(self._document.run is not None and not self._window.solver.is_running)

    def _export_plan(self, suffix: str) -> None:
        if run := self._document.run:
            question = "The shop was edited after this plan was made. The export shows both as they were then."
            if run.shop == self._document.shop or ask(self._window, "Plan out of date", question, "Export"):
                self._export(run, f"{self._window.files.stem} plan", suffix)

    def _export_shop(self, suffix: str) -> None:
        self._export(self._document.shop, self._window.files.stem, suffix)

    def _export(self, content: Shop | Run, stem: str, suffix: str) -> None:
        window = self._window
        if not (path := window.files.choose_target("Export", stem + suffix, _FILTERS[suffix], (suffix,))):
            return
        try:
            notices = wait_for(
                window, f"Writing {path.name}…", partial(write, path, content, decimal_mark=local_mark())
            )
        except InputError as error:
            warn(window, "Nothing was exported", str(error))
            return
        window.notices.show_notices(notices)
        window.say(f"Exported {path}")
