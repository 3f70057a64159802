"""The Edit menu, which is also the tables' right-click menu and the buttons above them."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QPoint, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

from ossp_engine.model.edits import NOUNS, Axis
from ossp_gui.editors import block_edits, structure_edits
from ossp_gui.editors.grid import Grid

if TYPE_CHECKING:
    from ossp_gui.main_window import MainWindow

_CELL_COMMANDS = (
    ("Cu&t", block_edits.cut, "Ctrl+X"),
    ("&Copy", block_edits.copy, "Ctrl+C"),
    ("Copy with &headers", partial(block_edits.copy, with_headers=True), "Ctrl+Shift+C"),
    ("&Paste", block_edits.paste, "Ctrl+V"),
    ("C&lear", block_edits.clear, "Del"),
    ("Fill &down", block_edits.fill_down, "Ctrl+D"),
)
# The text, the edit and its icon, then the keys for jobs and for machines.
_STRUCTURE_COMMANDS = (
    ("&Add {}", structure_edits.add, "add", "Ctrl+J", "Ctrl+M"),
    ("&Insert {} before", structure_edits.insert, "", "Ctrl+Shift+J", "Ctrl+Shift+M"),
    ("&Duplicate {}", structure_edits.duplicate, "duplicate", "", ""),
    ("Re&name {}…", structure_edits.rename, "", "", ""),
    ("Move {} &earlier", partial(structure_edits.move, step=-1), "earlier", "Alt+Up", "Alt+Shift+Up"),
    ("Move {} &later", partial(structure_edits.move, step=1), "later", "Alt+Down", "Alt+Shift+Down"),
    ("&Remove {}", structure_edits.remove, "remove", "", ""),
)


class Editing(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window, self._editors = window, window.editors
        self._menu = window.menus["Edit"]
        self._add_history()
        self._cell_actions = [self._command(self._menu, text, edit, key) for text, edit, key in _CELL_COMMANDS]
        for action, (_, edit, _) in zip(self._cell_actions, _CELL_COMMANDS, strict=True):
            # Outside the tables these keys belong to whatever has the focus, but a paste has nowhere else to go.
            if edit is not block_edits.paste:
                action.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        self._menu.addSeparator()
        self._axis_menus = {axis: self._add_structure(axis) for axis in NOUNS}
        for page in self._editors.pages:
            page.grid.addActions(self._cell_actions)
            page.grid.menu_requested.connect(self._show_menu)
            page.grid.rename_requested.connect(partial(structure_edits.rename, page.grid, "machines"))
            page.add_commands({axis: menu.actions() for axis, menu in self._axis_menus.items()})
        self._editors.tabs.currentChanged.connect(self._enable)
        self._enable()

    def _add_history(self) -> None:
        window, stack = self._window, self._window.document.undo_stack
        self.undo = window.command(self._menu, "&Undo", stack.undo, "Ctrl+Z", icon_name="undo")
        self.redo = window.command(self._menu, "&Redo", stack.redo, "Ctrl+Y", "Ctrl+Shift+Z", icon_name="redo")
        self._menu.addSeparator()
        window.toolbar.addActions([self.undo, self.redo])
        window.toolbar.addSeparator()
        self.undo.setIconText("Undo")
        self.redo.setIconText("Redo")
        stack.canUndoChanged.connect(self.undo.setEnabled)
        stack.canRedoChanged.connect(self.redo.setEnabled)
        self._menu.aboutToShow.connect(self._name_steps)
        self.undo.setEnabled(False)
        self.redo.setEnabled(False)

    def _name_steps(self) -> None:
        stack = self._window.document.undo_stack
        self.undo.setText(f"&Undo {stack.undoText()}")
        self.redo.setText(f"&Redo {stack.redoText()}")

    def _add_structure(self, axis: Axis) -> QMenu:
        menu = self._menu.addMenu(f"&{axis.title()}")
        for text, edit, icon_name, job_key, machine_key in _STRUCTURE_COMMANDS:
            key = job_key if axis == "jobs" else machine_key
            self._command(menu, text.format(NOUNS[axis]), partial(edit, axis=axis), key, icon_name)
        return menu

    def _command(self, menu: QMenu, text: str, edit: Callable[[Grid], None], key: str, icon_name: str = "") -> QAction:
        return self._window.command(menu, text, lambda: self._editors.grid.attempt(edit), key, icon_name=icon_name)

    def _enable(self) -> None:
        self._axis_menus["jobs"].setEnabled(has_jobs := self._editors.grid.sheet.row_axis == "jobs")
        for action in self._axis_menus["jobs"].actions():
            action.setEnabled(has_jobs)

    def _show_menu(self, position: QPoint) -> None:
        menu = QMenu(self._window)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions(self._cell_actions)
        for axis, commands in self._axis_menus.items():
            if self._editors.grid.selected_items(axis):
                menu.addSeparator()
                menu.addActions(commands.actions())
        menu.popup(position)
