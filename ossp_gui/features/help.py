"""The Help menu."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from ossp_engine import __version__
from ossp_gui.dialogs.messages import tell, warn
from ossp_gui.manual.browser import ManualBrowser
from ossp_gui.manual.pages import read_pages

if TYPE_CHECKING:
    from ossp_gui.main_window import MainWindow

_ABOUT = f"""\
OSSP Planner {__version__} plans open shops: each job visits its machines in any order, with transfer times, machine \
stops and due dates. It works offline.

The problem is that of Shams Lahroudi, Mahalleh and Mirkamali (2022)."""


class Help(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window = window
        self.browser: ManualBrowser | None = None
        menu = window.menus["Help"]
        menu.addAction("&User guide", "F1", partial(self._open, "user-guide.md"))
        menu.addAction("&Walk-through", partial(self._open, "walk-through.md"))
        menu.addAction("&Keys", partial(self._open, "keys.md"))
        menu.addSeparator()
        window.command(menu, "&About", lambda: tell(window, "About", _ABOUT))

    def _open(self, name: str) -> None:
        if self.browser is None and (pages := read_pages()):
            self.browser = ManualBrowser(self._window, pages)
        if self.browser:
            self.browser.open_page(name)
        else:
            warn(self._window, "Help", "The manual is missing from this installation. Install the program again.")
