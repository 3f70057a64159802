"""The Studies menu."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from ossp_engine.studies.paper_tables import PAPER_TABLES
from ossp_engine.studies.taguchi import DESIGNS
from ossp_gui.studies.dialog import StudyDialog
from ossp_gui.studies.forms import ComparisonForm, PaperTableForm, StudyForm, TaguchiForm

if TYPE_CHECKING:
    from ossp_gui.main_window import MainWindow


class Studies(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window, self._menu = window, window.menus["Studies"]
        self.dialogs: dict[str, StudyDialog] = {}
        self._add("&Compare methods", partial(ComparisonForm, window.document))
        for method, design in DESIGNS.items():
            self._add(f"Tune {method.upper()} (Taguchi)", partial(TaguchiForm, design, window.document))
        self._menu.addSeparator()
        for table in PAPER_TABLES.values():
            self._add(table.title, partial(PaperTableForm, table))

    def _add(self, text: str, make_form: Callable[[], StudyForm]) -> None:
        def show() -> None:
            if text not in self.dialogs:
                self.dialogs[text] = StudyDialog(make_form(), self._window)
            self.dialogs[text].show()
            self.dialogs[text].activateWindow()

        self._window.command(self._menu, f"{text}…", show)
