"""One tab of the editors: a row of buttons, a grid, and a line that explains it."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QLabel, QMenu, QSizePolicy, QToolBar, QToolButton, QVBoxLayout, QWidget

from ossp_engine.model.edits import Axis
from ossp_engine.model.problems import Problem
from ossp_gui import theme
from ossp_gui.document import Document
from ossp_gui.editors.cell_kinds import unit_of
from ossp_gui.editors.due_strip import DueStrip
from ossp_gui.editors.grid import Grid
from ossp_gui.editors.jobs_sheet import JobsSheet
from ossp_gui.editors.machines_sheet import MachinesSheet
from ossp_gui.editors.sheet import Sheet
from ossp_gui.selection import Selection


class Page(QWidget):
    title: str

    def __init__(self, document: Document, selection: Selection, sheet: Sheet) -> None:
        super().__init__()
        self.document, self.selection = document, selection
        self.grid = Grid(document, sheet)
        self.grid.setAccessibleName(self.title)
        self.buttons = QToolBar()
        self.buttons.setIconSize(QSize(16, 16))
        self.caption = QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self.caption.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 2, 4, 4)
        layout.setSpacing(3)
        layout.addWidget(self.buttons)
        self.table_row = QHBoxLayout()
        self.table_row.setSpacing(0)
        self.table_row.addWidget(self.grid)
        layout.addLayout(self.table_row, 1)
        layout.addWidget(self.caption)
        self.grid.refused.connect(self.explain)
        self.grid.moved.connect(self._share_selection)
        self.grid.dismissed.connect(lambda: selection.select(None, None))
        selection.changed.connect(self.follow_selection)
        self.explain()

    def is_needed(self) -> bool:
        """Whether the tab shows without being asked for."""
        return True

    def describe(self) -> str:
        return ""

    def attempt(self, edit: Callable[[], None]) -> None:
        self.grid.attempt(lambda grid: edit())

    def add_button(self, text: str, tip: str, edit: Callable[[], None]) -> QAction:
        action = self._add_action(text, tip)
        action.triggered.connect(lambda: self.attempt(edit))
        return action

    def add_menu(self, text: str, tip: str, menu: QMenu) -> None:
        """An action and not a widget, so that a row too narrow for it still lists it under its arrow."""
        action = self._add_action(text, tip)
        action.triggered.connect(lambda: menu.popup(self.buttons.mapToGlobal(self.buttons.rect().bottomRight())))
        if isinstance(button := self.buttons.widgetForAction(action), QToolButton):
            button.setMenu(menu)
            button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)

    def _add_action(self, text: str, tip: str) -> QAction:
        action = self.buttons.addAction(text)
        action.setToolTip(tip)
        if button := self.buttons.widgetForAction(action):
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        return action

    def show_sheet(self, sheet: Sheet) -> None:
        """Unless a cell that is being typed cannot be read."""
        if self.grid.commit():
            self.grid.cells.show_sheet(sheet.of(self.document.shop))
        self.explain(self.grid.editor.reason if self.grid.editor.cell else "")

    def explain(self, refusal: str = "") -> None:
        self.caption.setText(refusal or self.describe())
        style = f"color: {theme.error_colour().name()}; font-weight: bold" if refusal else ""
        if style != self.caption.styleSheet():
            self.caption.setStyleSheet(style)

    def add_commands(self, commands: Mapping[Axis, list[QAction]]) -> None:
        """Buttons for the commands on this page's rows that have an icon. The first of each axis is Add."""
        axis = self.grid.sheet.row_axis
        assert axis
        for action in [commands[axis][0], *([commands["machines"][0]] if axis == "jobs" else [])]:
            self.buttons.addAction(action)
            if isinstance(button := self.buttons.widgetForAction(action), QToolButton):
                button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.buttons.addSeparator()
        self.buttons.addActions([action for action in commands[axis][1:] if not action.icon().isNull()])

    def go_to(self, problem: Problem) -> QWidget | None:
        """Select the problem's cell, if this page has it, and return what should take the focus."""
        if cell := self.grid.sheet.locate(problem):
            self.grid.select_block(cell)
        return self.grid if cell else None

    def follow_selection(self) -> None:
        grid, (job, machine) = self.grid, (self.selection.job, self.selection.machine)
        row = job if grid.sheet.row_axis == "jobs" else machine
        if row is None or self.window().focusWidget() is grid or grid.editor.cell is not None:
            return
        columns = (
            i for i, column in enumerate(grid.sheet.columns) if machine is not None and column.machine == machine
        )
        grid.select_block((row, next(columns, 0)))

    def _share_selection(self) -> None:
        sheet, (row, column) = self.grid.sheet, self.grid.current
        self.explain()
        if not self.grid.currentIndex().isValid():
            return
        if sheet.row_axis == "jobs":
            self.selection.select(row, sheet.columns[column].machine)
        elif sheet.row_axis:
            self.selection.select(self.selection.job, row)


class PageWithOptions(Page):
    """A page whose sheet has optional columns, which a menu shows and hides."""

    wanted = Signal()  # the page should come to the front

    def __init__(self, document: Document, selection: Selection, sheet: Sheet) -> None:
        super().__init__(document, selection, sheet)
        self.columns_menu = QMenu(f"More columns for {self.title}", self, toolTipsVisible=True)
        self._options = {column.field: self.columns_menu.addAction(column.title) for column in sheet.optional}
        for column in sheet.optional:
            self._options[column.field].setCheckable(True)
            self._options[column.field].setToolTip(column.tip)
            self._options[column.field].triggered.connect(partial(self._toggle, column.field))
        self.columns_menu.aboutToShow.connect(self._tick_shown)
        document.replaced.connect(lambda: self.grid.cells.show_sheet(type(sheet)(document.shop)))

    def add_commands(self, commands: Mapping[Axis, list[QAction]]) -> None:
        super().add_commands(commands)
        self.buttons.addSeparator()
        self.add_menu("More columns", "Show columns for further rules", self.columns_menu)

    def _tick_shown(self) -> None:
        for field, action in self._options.items():
            action.setChecked(field in self.grid.sheet.shown)
            action.setEnabled(field not in self.grid.sheet.used)

    def _toggle(self, field: str | None, _: bool = False) -> None:
        sheet = self.grid.sheet
        self.show_sheet(type(sheet)(sheet.shop, sheet.shown ^ {field}))
        self.wanted.emit()
        for index, column in enumerate(self.grid.sheet.columns):
            if column.field == field:
                self.grid.select_block((self.grid.current[0], index))
        self.grid.setFocus()


class JobsPage(PageWithOptions):
    title = "Jobs"

    def __init__(self, document: Document, selection: Selection) -> None:
        super().__init__(document, selection, JobsSheet(document.shop))
        self.due_strip = DueStrip(self.grid)
        self.table_row.addWidget(self.due_strip)

    def describe(self) -> str:
        sheet = self.grid.sheet
        busiest = [column.title for column in sheet.columns if column.is_marked]
        if not busiest:
            return "Type how long each job takes on each machine, or paste a table from a spreadsheet (Ctrl+V)."
        names = ", ".join(busiest[:2]) + (" and others" if len(busiest) > 2 else "")
        return f"Processing times, {len(sheet.items):,} × {len(sheet.shop.machines)}.   ▲ Bottleneck: {names}"


class MachinesPage(PageWithOptions):
    title = "Machines"

    def __init__(self, document: Document, selection: Selection) -> None:
        super().__init__(document, selection, MachinesSheet(document.shop))

    def describe(self) -> str:
        start = "the start" if unit_of(self.document.shop) else "time 0"
        return f"Maintenance every 240 for 15 means: work for 240, stop for 15, and so on from {start}."
