"""The Edit menu, which is also the tables' right-click menu and the buttons above them, and the View menu."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QWidget

from ossp_engine.model.edits import NOUNS, Axis
from ossp_gui.charts.results_panel import ResultsPanel
from ossp_gui.document.document import Document
from ossp_gui.editing import block_edits, structure_edits
from ossp_gui.editors.editor_panel import EditorPanel
from ossp_gui.editors.shop_grid import ShopGrid
from ossp_gui.widgets.column_titles import FILTER_KEY
from ossp_gui.widgets.commands import TOOLBAR, Commands

_CELL_COMMANDS: tuple[tuple[str, Callable[..., None], str], ...] = (
    ("Cu&t", block_edits.cut, "Ctrl+X"),
    ("&Copy", block_edits.copy, "Ctrl+C"),
    ("Copy with &headers", partial(block_edits.copy, with_headers=True), "Ctrl+Shift+C"),
    ("&Paste", block_edits.paste, "Ctrl+V"),
    ("C&lear", block_edits.clear, "Del"),
    ("Fill &down", block_edits.fill_down, "Ctrl+D"),
)
# The text, the edit and its icon, then the keys for jobs and for machines.
_STRUCTURE_COMMANDS: tuple[tuple[str, Callable[..., None], str, str, str], ...] = (
    ("&Add {}", structure_edits.add, "add", "Ctrl+J", "Ctrl+M"),
    ("&Insert {} before", structure_edits.insert, "", "Ctrl+Shift+J", "Ctrl+Shift+M"),
    ("&Duplicate {}", structure_edits.duplicate, "duplicate", "", ""),
    ("Re&name {}…", structure_edits.rename, "", "", ""),
    ("Move {} &earlier", partial(structure_edits.move, step=-1), "earlier", "Alt+Up", "Alt+Shift+Up"),
    ("Move {} &later", partial(structure_edits.move, step=1), "later", "Alt+Down", "Alt+Shift+Down"),
    ("&Remove {}", structure_edits.remove, "remove", "", ""),
)


def _sort(grid: ShopGrid, is_descending: bool) -> None:
    if grid.titles.can_arrange(column := grid.current[1]):
        grid.arrangement.sort(grid.arrangement.key_of(column), is_descending)


@dataclass(eq=False)
class Editing:
    commands: Commands
    document: Document
    editors: EditorPanel

    def __post_init__(self) -> None:
        add, stack = self.commands.add, self.document.undo_stack
        undo = partial(add, enabled=stack.canUndo, button=(TOOLBAR, 2, 1), button_text="Undo", icon_name="undo")
        redo = partial(add, enabled=stack.canRedo, button=(TOOLBAR, 2, 2), button_text="Redo", icon_name="redo")
        self.undo = undo(("Edit", 1, 1), "&Undo", partial(self._step, stack.undoText, stack.undo, "Undone"), "Ctrl+Z")
        self.redo = redo(
            ("Edit", 1, 2), "&Redo", partial(self._step, stack.redoText, stack.redo, "Redone"), "Ctrl+Y", "Ctrl+Shift+Z"
        )
        self.commands.before_showing("Edit", self._name_steps)
        self._cell_actions = []
        for order, (text, edit, key) in enumerate(_CELL_COMMANDS):
            self._cell_actions.append(action := add(("Edit", 2, order), text, partial(self._attempt, edit), key))
            # Outside the tables these keys belong to whatever has the focus, but a paste has nowhere else to go.
            if edit is not block_edits.paste:
                action.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        self._axis_actions = {axis: self._add_structure(axis, order) for order, axis in enumerate(NOUNS)}
        self._sort_menu = self._add_sorting()
        for page in self.editors.pages:
            page.grid.addActions(self._cell_actions)
            page.grid.menu_requested.connect(self._show_menu)
            page.grid.rename_requested.connect(partial(structure_edits.rename, page.grid, "machines"))
            page.add_commands(self._axis_actions)

    def _step(self, label_of: Callable[[], str], step: Callable[[], None], word: str) -> None:
        """It replaces what the status bar said about the step, which is no longer true."""
        label = label_of()
        step()
        self.editors.reported.emit(f"{word}: {label}.")

    def _name_steps(self) -> None:
        self.undo.setText(f"&Undo {self.document.undo_stack.undoText()}")
        self.redo.setText(f"&Redo {self.document.undo_stack.redoText()}")

    def _add_structure(self, axis: Axis, menu_order: int) -> list[QAction]:
        enabled = (lambda: self.editors.grid.sheet.row_axis == "jobs") if axis == "jobs" else None
        self.commands.add_menu(("Edit", 3, menu_order), f"&{axis.title()}", enabled)
        for order, (text, edit, icon_name, job_key, machine_key) in enumerate(_STRUCTURE_COMMANDS):
            place, key = (axis.title(), 1, order), job_key if axis == "jobs" else machine_key
            slot = partial(self._attempt, partial(edit, axis=axis))
            self.commands.add(place, text.format(NOUNS[axis]), slot, key, enabled=enabled, icon_name=icon_name)
        return self.commands.actions_in(axis.title())

    def _add_sorting(self) -> QMenu:
        menu = self.commands.add_menu(("Edit", 2, len(_CELL_COMMANDS)), "&Sort and filter", self._can_arrange)
        entries: tuple[tuple[int, str, Callable[[ShopGrid], None], str], ...] = (
            (1, "&Rising by this column", partial(_sort, is_descending=False), ""),
            (1, "&Falling", partial(_sort, is_descending=True), ""),
            (1, "&Unsort", lambda grid: grid.arrangement.unsort(), ""),
            (2, "F&ilter by this column…", ShopGrid.open_filter, FILTER_KEY),
            (2, "Show &all rows", lambda grid: grid.arrangement.show_all(), ""),
            (3, "Rea&pply", lambda grid: grid.arrangement.reapply(), ""),
        )
        for order, (group, text, act, key) in enumerate(entries):
            self.commands.add(("Sort and filter", group, order), text, partial(self._attempt, act), key)
        return menu

    def _can_arrange(self) -> bool:
        return self.editors.grid.sheet.can_arrange

    def _attempt(self, edit: Callable[[ShopGrid], None]) -> None:
        self.editors.grid.attempt(edit)

    def _show_menu(self, position: QPoint) -> None:
        menu = QMenu(self.editors)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addActions(self._cell_actions)
        if self._can_arrange():
            menu.addAction(self._sort_menu.menuAction())
        menu.addSeparator()
        menu.addActions(self.editors.current_page.row_actions)
        for axis, actions in self._axis_actions.items():
            if self.editors.grid.selected_items(axis):
                menu.addSeparator()
                menu.addActions(actions)
        menu.popup(position)


@dataclass(eq=False)
class Navigation:
    """The View menu: keys to get about, since Tab stays within a table."""

    commands: Commands
    editors: EditorPanel
    results: ResultsPanel
    toolbar_field: QWidget

    def __post_init__(self) -> None:
        for index, page in enumerate(self.editors.pages):
            # Calendar has the C.
            text = "Change&overs" if page.title == "Changeovers" else f"&{page.title}"
            self.commands.add(("View", 1, index), text, partial(self.editors.show_page, page), page.key)
        for order, columns in enumerate(self.editors.column_menus, len(self.editors.pages)):
            self.commands.put(("View", 1, order), columns.menuAction())
        self.commands.add(("View", 2, 1), "&Next problem", self.editors.problems.choose_next, "F8")
        self.commands.add(("View", 2, 2), "&Leave or enter the table", self._switch_focus, "F6")
        results, details = self.results, self.results.details
        add = partial(self.commands.add, enabled=lambda: results.has_plan)
        add(("Plan", 2, 1), "Wh&y is it late?", results.explain_job, "F7")
        add(
            ("View", 8, 2), "Machin&e load", partial(results.show_details, details.load, details.load.table), "Shift+F7"
        )
        add(("View", 8, 1), "Late jo&bs", partial(results.show_details, details.late, details.late_jobs), "Ctrl+L")
        show_search = partial(results.show_details, details.search, results.trade_off)
        add(("View", 8, 3), "Charts of the searc&h", show_search, "Ctrl+F7")
        add(("View", 8, 4), "Usual la&yout of the results", results.splitter.reset)

    def _switch_focus(self) -> None:
        if not self.editors.grid.hasFocus():
            self.editors.grid.setFocus()
        elif self.results.has_plan:
            self.results.plan.gantt.setFocus()
        else:
            self.toolbar_field.setFocus()
