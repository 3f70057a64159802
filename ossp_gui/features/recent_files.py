"""File > Open recent."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QMenu

from ossp_gui.preferences import recall, remember

if TYPE_CHECKING:
    from ossp_gui.main_window import MainWindow

_MOST_FILES = 9
_FOLDER_WIDTH = 320


class RecentFiles(QObject):
    """Files are not looked for until they are chosen: a network drive that is away would stall the menu."""

    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window = window
        file_menu = window.menus["File"]
        self.menu = QMenu("Open &recent", file_menu)
        file_menu.insertMenu(window.files.examples.menuAction(), self.menu)
        file_menu.aboutToShow.connect(self._list)
        window.files.used.connect(self._add)
        if paths := _recent():
            window.files.folder = paths[0].parent

    def _add(self, path: Path) -> None:
        paths = list(dict.fromkeys([path.absolute(), *_recent()]))
        remember(recent=[str(path) for path in paths[:_MOST_FILES]])

    def _list(self) -> None:
        self.menu.clear()
        for number, path in enumerate(_recent(), 1):
            folder = self.menu.fontMetrics().elidedText(str(path.parent), Qt.TextElideMode.ElideMiddle, _FOLDER_WIDTH)
            text = f"{path.name}  ({folder})".replace("&", "&&")
            self._window.command(self.menu, f"&{number}  {text}", partial(self._window.files.open, path))
        self.menu.setEnabled(not self.menu.isEmpty())
        self.menu.addSeparator()
        self._window.command(self.menu, "&Clear this list", partial(remember, recent=[]))


def _recent() -> list[Path]:
    names = recall("recent", list[object]())
    return [Path(name) for name in names if isinstance(name, str) and name and "\0" not in name][:_MOST_FILES]
