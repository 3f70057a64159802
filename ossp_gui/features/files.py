"""New, Open, Examples and Save."""

import re
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QStandardPaths, Signal
from PySide6.QtWidgets import QFileDialog

from ossp_engine import InputError, read
from ossp_engine.files.acceptance import InvalidShopError
from ossp_engine.files.examples import example_names, read_example
from ossp_gui.dialogs.messages import ask, warn
from ossp_gui.document import UNTITLED, blank_project

if TYPE_CHECKING:
    from ossp_gui.main_window import MainWindow

_SHOP_SUFFIXES = (".ossp", ".json")
_SHOP_FILTER = "Shop files (*.ossp *.json)"
_OPEN_FILTERS = "Shops and benchmarks (*.ossp *.json *.txt);;All files (*)"


class Files(QObject):
    """Other features put their entries of the File menu before `end_of_opening` or `end_of_saving`."""

    used = Signal(object)  # the path of a file that was opened or saved

    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window, self._document = window, window.document
        self.folder = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation))
        menu = window.menus["File"]
        new = window.command(menu, "&New", self.new, "Ctrl+N", icon_name="new", tip="Start an empty shop")
        open_ = window.command(menu, "&Open…", self._choose_and_open, "Ctrl+O", icon_name="open", tip="Open a shop")
        open_.setIconText("Open")
        self.examples = menu.addMenu("&Examples")
        for name in example_names():
            window.command(self.examples, name.replace("&", "&&"), partial(self.open_example, name))
        self.end_of_opening = menu.addSeparator()
        save = window.command(menu, "&Save", self.save, "Ctrl+S", icon_name="save", tip="Save the shop with its runs")
        window.command(menu, "Save &as…", self.save_as, "Ctrl+Shift+S")
        self.end_of_saving = menu.addSeparator()
        menu.addAction("&Quit", "Ctrl+Q", window.close)
        window.toolbar.addActions([new, open_, save])
        window.toolbar.addSeparator()

    def new(self) -> None:
        if self.may_discard():
            self._document.load(blank_project(), UNTITLED)

    def open(self, path: Path) -> None:
        """The open document stays as it is unless the file can be read and the planner agrees."""
        if not self.may_discard():
            return
        try:
            project = read(path)
        except InvalidShopError as error:
            if not ask(self._window, "The shop has errors", str(error), "Open anyway to fix it"):
                return
            project = error.project
        except InputError as error:
            warn(self._window, "The file cannot be opened", str(error))
            return
        path = path.absolute()
        self.folder = path.parent
        self._document.load(project, path.name, path if _is_shop_file(path) else None)
        self._window.notify(project.notices)
        self.used.emit(path)

    def open_example(self, name: str) -> None:
        if self.may_discard():
            self._document.load(read_example(name), name)

    def open_first_example(self) -> None:
        self.open_example(example_names()[0])
        self._window.say("This is an example. Press F5 to solve it, or choose File > New to enter your own shop.")

    def save(self) -> bool:
        return self._write(self._document.path) if self._document.path else self.save_as()

    def save_as(self) -> bool:
        path = self.choose_target("Save as", self._document.path or f"{self.stem}.ossp", _SHOP_FILTER, _SHOP_SUFFIXES)
        return path is not None and self._write(path)

    @property
    def stem(self) -> str:
        """The document's title as the start of a file's name."""
        return Path(re.sub(r'[<>:"/\\|?*]', " ", self._document.title)).stem

    def choose_target(self, title: str, suggestion: Path | str, kinds: str, suffixes: tuple[str, ...]) -> Path | None:
        """Ask where to write. A name with none of the suffixes gets the first."""
        name, _ = QFileDialog.getSaveFileName(self._window, title, str(self.folder / suggestion), kinds)
        if not name:
            return None
        path = Path(name)
        if path.suffix.lower() not in suffixes:
            path = path.with_name(path.name + suffixes[0])
            if path.exists() and not ask(self._window, title, f"{path.name} already exists.", "Replace"):
                return None
        return path

    def may_discard(self) -> bool:
        """Whether the document may be closed, after offering to save its changes."""
        self._window.editors.commit()
        if not self._document.is_modified:
            return True
        question = f"Save the changes to {self._document.title}?"
        answer = ask(self._window, "Unsaved changes", question, "Save", "Don't save", default="Save")
        if answer != "Save":
            return answer is not None
        self._window.solver.finish()
        return self.save()

    def _choose_and_open(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self._window, "Open", str(self.folder), _OPEN_FILTERS)
        if name:
            self.open(Path(name))

    def _write(self, path: Path) -> bool:
        try:
            self._document.save(path)
        except InputError as error:
            warn(self._window, "The shop was not saved", f"{error}\n\nYour work is still open. Try File > Save as.")
            return False
        self.folder = path.parent
        self._window.say(f"Saved {path}")
        self.used.emit(path)
        return True


def _is_shop_file(path: Path) -> bool:
    """Save must never put JSON in the place of a benchmark or a table."""
    return path.suffix.lower() in _SHOP_SUFFIXES
