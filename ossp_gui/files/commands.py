"""New, Open, Examples and Save, the recent files, and dropping a file on the window."""

import os
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QStandardPaths, Qt, QTimer, Signal
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QFileDialog, QWidget

from ossp_engine import InputError
from ossp_engine.files.examples import example_names, read_example
from ossp_engine.files.source import SHOP_SUFFIXES, TABLE_SUFFIXES, Source
from ossp_gui.document.document import UNTITLED, Document, blank_project, changed_at
from ossp_gui.document.solve_control import SolveControl
from ossp_gui.files.sharing import Sharing
from ossp_gui.importing.preview import open_project
from ossp_gui.system.preferences import recall, remember
from ossp_gui.widgets.commands import TOOLBAR, Commands
from ossp_gui.widgets.dialogs import ask, ask_for_target, wait_for, warn
from ossp_gui.widgets.notice_bar import NoticeBar

_SHOP_FILTER = "Shop files (*.ossp *.json)"
_TABLE_PATTERNS = " ".join(f"*{suffix}" for suffix in (*TABLE_SUFFIXES, ".txt"))
_OPEN_FILTERS = f"Shops, tables and benchmarks (*.ossp *.json {_TABLE_PATTERNS});;All files (*)"
_IMPORT_FILTERS = f"Tables and benchmarks ({_TABLE_PATTERNS});;All files (*)"
_EXPORT_FILTERS = f"Tables ({_TABLE_PATTERNS});;All files (*)"
_MOST_FILES = 9
_FOLDER_WIDTH = 320


class Files(QObject):
    used = Signal(object)  # the path of a file that was opened or saved
    update_wanted = Signal(object)  # the path of an export for the open shop

    def __init__(
        self,
        parent: QWidget,
        commands: Commands,
        document: Document,
        solver: SolveControl,
        notices: NoticeBar,
        commit: Callable[[], bool],
    ) -> None:
        super().__init__(parent)
        self._parent, self._document, self._solver = parent, document, solver
        self._notices, self._commit = notices, commit
        self.sharing = Sharing(parent, document, notices)
        self.folder = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation))
        add, tip = commands.add, "Start an empty shop"
        add(("File", 1, 1), "&New", self.new, "Ctrl+N", button=(TOOLBAR, 1, 1), icon_name="new", tip=tip)
        tip = "Open a shop, or a table from Excel or CSV"
        action = add(("File", 1, 3), "&Open…", self._choose, "Ctrl+O", button_text="Open", icon_name="open", tip=tip)
        commands.put((TOOLBAR, 1, 2), action)
        choose_table = partial(self._choose, "Import a table", _IMPORT_FILTERS, always_preview=True)
        add(("File", 1, 4), "&Import a table…", choose_table, "Ctrl+Shift+O")
        self.examples = commands.add_menu(("File", 1, 6), "&Examples")
        for order, name in enumerate(example_names()):
            add(("Examples", 1, order), name.replace("&", "&&"), partial(self.open_example, name))
        tip = "Save the shop with its runs"
        add(("File", 2, 1), "&Save", self.save, "Ctrl+S", button=(TOOLBAR, 1, 3), icon_name="save", tip=tip)
        add(("File", 2, 2), "Save &as…", self.save_as, "Ctrl+Shift+S")

    def new(self) -> None:
        if self.may_discard():
            self._document.load(blank_project(), UNTITLED)

    def open(self, path: Path, *, always_preview: bool = False) -> None:
        """The open document stays as it is unless the file can be read and the planner agrees."""
        if self._is_next_export(path):
            updating = "Update this shop"
            question = (
                f"{path.name} has the headings of the table that this shop came from.\n\n"
                f"“{updating}” takes in its orders, and keeps machines, progress, pins and runs."
            )
            answer = ask(self._parent, "Open a table", question, updating, "Open as a new shop", default=updating)
            if answer == updating and self._commit():
                self.update_wanted.emit(path)
            if answer in (None, updating):
                return
        if _is_shop_file(path) and not self.sharing.may_use(path, "Open anyway"):
            return
        project = open_project(self._parent, path, self._document.shop, always_preview=always_preview)
        read_at = changed_at(path)
        if project is None or not self.may_discard():
            return
        if changed_at(path) != read_at and not self._document.is_modified:  # the changes were saved to this very file
            self.open(path, always_preview=always_preview)
            return
        path = path.absolute()
        self.folder = path.parent
        self._document.load(project, path.name, path if _is_shop_file(path) else None, file_time=read_at)
        self._notices.notify(project.notices)
        self.used.emit(path)

    def open_example(self, name: str) -> None:
        if self.may_discard():
            self._document.load(read_example(name), name)

    def open_first_example(self) -> None:
        self.open_example(example_names()[0])
        self._notices.say("This is an example. Press F5 to solve it, or choose File > New to enter your own shop.")

    def save(self) -> bool:
        if not (path := self._document.path):
            return self.save_as()
        if changed_at(path) not in (0, self._document.file_time):
            question = f"{path.name} was changed in another window or program. Replacing it loses those changes."
            answer = ask(self._parent, "Save", question, "Save as…", "Replace")
            if answer != "Replace":
                return answer is not None and self.save_as()
        return self._write(path)

    def save_as(self) -> bool:
        path = self.choose_target("Save as", self._document.path or f"{self.stem}.ossp", _SHOP_FILTER, SHOP_SUFFIXES)
        return path is not None and self.sharing.may_use(path, "Replace anyway") and self._write(path)

    @property
    def stem(self) -> str:
        """The document's title as the start of a file's name."""
        return Path(re.sub(r'[<>:"/\\|?*]', " ", self._document.title)).stem

    def choose_target(self, title: str, suggestion: Path | str, kinds: str, suffixes: tuple[str, ...]) -> Path | None:
        return ask_for_target(self._parent, title, self.folder / suggestion, kinds, suffixes)

    def choose_table(self, title: str) -> Path | None:
        name, _ = QFileDialog.getOpenFileName(self._parent, title, str(self.folder), _EXPORT_FILTERS)
        return Path(name) if name else None

    def may_discard(self) -> bool:
        """Whether the document may be closed, after offering to save its changes."""
        self._commit()
        if not self._document.is_modified:
            return True
        question = f"Save the changes to {self._document.title}?"
        answer = ask(self._parent, "Unsaved changes", question, "Save", "Don't save", default="Save")
        if answer != "Save":
            return answer is not None
        self._solver.finish()
        return self.save()

    def _choose(self, title: str = "Open", kinds: str = _OPEN_FILTERS, *, always_preview: bool = False) -> None:
        name, _ = QFileDialog.getOpenFileName(self._parent, title, str(self.folder), kinds)
        if name:
            self.open(Path(name), always_preview=always_preview)

    def _is_next_export(self, path: Path) -> bool:
        shop, source = self._document.shop, None
        if not shop.reading or _is_shop_file(path):
            return False
        with suppress(InputError):  # the headings are known even where a cell is at fault
            source = Source(path)
            wait_for(self._parent, f"Reading {path.name}…", partial(source.read_for, shop))
        return source is not None and source.is_read_like(shop.reading)

    def _write(self, path: Path) -> bool:
        try:
            self._document.save(path)
        except InputError as error:
            warn(self._parent, "The shop was not saved", f"{error}\n\nYour work is still open. Try File > Save as.")
            return False
        self.folder = path.parent
        self._notices.say(f"Saved {path}")
        self.used.emit(path)
        return True


def _is_shop_file(path: Path) -> bool:
    """Save must never put JSON in the place of a benchmark or a table."""
    return path.suffix.lower() in SHOP_SUFFIXES


@dataclass(eq=False)
class RecentFiles:
    """Files are not looked for until they are chosen: a network drive that is away would stall the menu."""

    parent: QWidget
    commands: Commands
    document: Document
    notices: NoticeBar
    files: Files

    def __post_init__(self) -> None:
        self.menu = self.commands.add_menu(("File", 1, 5), "Open &recent")
        self.commands.before_showing("File", self._list)
        self.files.used.connect(self._add)
        if paths := _recent():
            self.files.folder = paths[0].parent

    def open_last(self) -> None:
        """The shop file that was opened or saved last, or else an example."""
        path = next(filter(_is_shop_file, _recent()), None)
        is_there = path and wait_for(self.parent, f"Looking for {path.name}…", partial(os.path.isfile, path))
        if path and is_there:
            self.files.open(path)
        if self.document.path is None:
            self.files.open_first_example()
        if path and not is_there:
            self.notices.show_notices([f"The last file, {path}, was not found. This is an example."])

    def _add(self, path: Path) -> None:
        paths = list(dict.fromkeys([path.absolute(), *_recent()]))
        remember(recent=[str(path) for path in paths[:_MOST_FILES]])

    def _list(self) -> None:
        self.menu.clear()
        for number, path in enumerate(_recent(), 1):
            folder = self.menu.fontMetrics().elidedText(str(path.parent), Qt.TextElideMode.ElideMiddle, _FOLDER_WIDTH)
            text = f"{path.name}  ({folder})".replace("&", "&&")
            self.commands.add_temporary(self.menu, f"&{number}  {text}", partial(self.files.open, path))
        self.menu.setEnabled(not self.menu.isEmpty())
        self.menu.addSeparator()
        self.commands.add_temporary(self.menu, "&Clear this list", partial(remember, recent=[]))


def _recent() -> list[Path]:
    names = recall("recent", list[object]())
    return [Path(name) for name in names if isinstance(name, str) and name and "\0" not in name][:_MOST_FILES]


class Dropping(QObject):
    """Opens a file that is dropped on `target`."""

    def __init__(self, target: QWidget, notices: NoticeBar, files: Files) -> None:
        super().__init__(target)
        self._target, self._notices, self._files = target, notices, files
        target.setAcceptDrops(True)
        target.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QDropEvent):
            return False
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        if not paths:
            return False
        # Never a move, after which the file manager would delete the file.
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        if event.type() == QEvent.Type.Drop:
            # The file manager waits for the drop to end, so questions come afterwards.
            QTimer.singleShot(0, self, partial(self._open, paths))
        return True

    def _open(self, paths: list[Path]) -> None:
        self._target.activateWindow()
        if len(paths) > 1:
            self._notices.show_notices(["A window holds one shop: drop one file at a time."])
        else:
            self._files.open(paths[0])
