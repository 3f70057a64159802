"""New, Open, Examples and Save."""

import re
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QStandardPaths, Signal
from PySide6.QtWidgets import QFileDialog

from ossp_engine import InputError
from ossp_engine.files.examples import example_names, read_example
from ossp_engine.files.source import SHOP_SUFFIXES, TABLE_SUFFIXES
from ossp_gui.dialogs.messages import ask, warn
from ossp_gui.dialogs.targets import ask_for_target
from ossp_gui.document import UNTITLED, blank_project
from ossp_gui.features.opening import open_project
from ossp_gui.recovery_file import changed_at

if TYPE_CHECKING:
    from ossp_gui.main_window import MainWindow

_SHOP_FILTER = "Shop files (*.ossp *.json)"
_TABLE_PATTERNS = " ".join(f"*{suffix}" for suffix in (*TABLE_SUFFIXES, ".txt"))
_OPEN_FILTERS = f"Shops, tables and benchmarks (*.ossp *.json {_TABLE_PATTERNS});;All files (*)"
_IMPORT_FILTERS = f"Tables and benchmarks ({_TABLE_PATTERNS});;All files (*)"


class Files(QObject):
    """Other features put their entries of the File menu before `end_of_opening` or `end_of_saving`."""

    used = Signal(object)  # the path of a file that was opened or saved

    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window, self._document = window, window.document
        self.folder = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation))
        self._file_time = 0.0  # when the document's file was last changed, as far as this window knows
        self._document.replaced.connect(self._note_file_time)
        menu = window.menus["File"]
        new = window.command(menu, "&New", self.new, "Ctrl+N", icon_name="new", tip="Start an empty shop")
        open_ = window.command(
            menu,
            "&Open…",
            self._choose_and_open,
            "Ctrl+O",
            icon_name="open",
            tip="Open a shop, or a table from Excel or CSV",
        )
        open_.setIconText("Open")
        window.command(menu, "&Import a table…", self._choose_and_import, "Ctrl+Shift+O")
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

    def open(self, path: Path, *, always_preview: bool = False) -> None:
        """The open document stays as it is unless the file can be read and the planner agrees."""
        project = open_project(self._window, path, always_preview=always_preview)
        read_at = changed_at(path)
        if project is None or not self.may_discard():
            return
        if changed_at(path) != read_at and not self._document.is_modified:  # the changes were saved to this very file
            self.open(path, always_preview=always_preview)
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
        if not (path := self._document.path):
            return self.save_as()
        if changed_at(path) not in (0, self._file_time):
            question = f"{path.name} was changed in another window or program. Replacing it loses those changes."
            answer = ask(self._window, "Save", question, "Save as…", "Replace")
            if answer != "Replace":
                return answer is not None and self.save_as()
        return self._write(path)

    def save_as(self) -> bool:
        path = self.choose_target("Save as", self._document.path or f"{self.stem}.ossp", _SHOP_FILTER, SHOP_SUFFIXES)
        return path is not None and self._write(path)

    @property
    def stem(self) -> str:
        """The document's title as the start of a file's name."""
        return Path(re.sub(r'[<>:"/\\|?*]', " ", self._document.title)).stem

    def choose_target(self, title: str, suggestion: Path | str, kinds: str, suffixes: tuple[str, ...]) -> Path | None:
        return ask_for_target(self._window, title, self.folder / suggestion, kinds, suffixes)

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

    def _choose_and_import(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self._window, "Import a table", str(self.folder), _IMPORT_FILTERS)
        if name:
            self.open(Path(name), always_preview=True)

    def _note_file_time(self) -> None:
        self._file_time = changed_at(self._document.path) if self._document.path else 0

    def _write(self, path: Path) -> bool:
        try:
            self._document.save(path)
        except InputError as error:
            warn(self._window, "The shop was not saved", f"{error}\n\nYour work is still open. Try File > Save as.")
            return False
        self._note_file_time()
        self.folder = path.parent
        self._window.say(f"Saved {path}")
        self.used.emit(path)
        return True


def _is_shop_file(path: Path) -> bool:
    """Save must never put JSON in the place of a benchmark or a table."""
    return path.suffix.lower() in SHOP_SUFFIXES
