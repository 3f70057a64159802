"""One tab of the editors: a row of buttons, a grid, and a line that explains it."""

from collections.abc import Callable, Container, Mapping, Sequence
from functools import partial
from typing import cast

from PySide6.QtCore import QEvent, QSize, Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QMenu, QSizePolicy, QToolBar, QToolButton, QWidget

from ossp_engine import InputError, Shop
from ossp_engine.model.edits import Axis
from ossp_engine.model.problems import Problem
from ossp_gui.document.document import Document, Selection
from ossp_gui.editors.sheet import ListSheet, OwnedSheet, Sheet
from ossp_gui.editors.shop_grid import ShopGrid
from ossp_gui.widgets import theme
from ossp_gui.widgets.icons import icon
from ossp_gui.widgets.labels import ElidedLabel, paragraph
from ossp_gui.widgets.layouts import hbox, vbox


class EditorPage(QWidget):
    title: str
    key: str
    row_actions: Sequence[QAction] = ()  # for the right-click menu

    def __init__(self, document: Document, selection: Selection, sheet: Sheet) -> None:
        super().__init__()
        self.document, self.selection = document, selection
        self.grid = ShopGrid(document, sheet)
        self.grid.setAccessibleName(self.title)
        self._icons: dict[QAction, str] = {}
        self.buttons = QToolBar()
        self.buttons.setIconSize(QSize(16, 16))
        self.caption = paragraph()
        self.caption.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.table_row = hbox(self.grid, spacing=0)
        self.page_layout = vbox(
            self.buttons, (self.table_row, 1), self.grid.bar, self.caption, on=self, margins=(4, 2, 4, 4), spacing=3
        )
        self.grid.refused.connect(self.explain)
        self.grid.moved.connect(self._share_selection)
        self.grid.dismissed.connect(lambda: selection.select(None, None))
        selection.changed.connect(self.follow_selection)
        self.explain()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            for action, name in self._icons.items():
                action.setIcon(icon(name))
        super().changeEvent(event)

    def is_needed(self) -> bool:
        """Whether the tab shows without being asked for."""
        return True

    def describe(self) -> str:
        return ""

    def commit(self) -> bool:
        """Take what is being typed, and say whether it could be read."""
        return self.grid.commit()

    def selected_jobs(self) -> list[int]:
        return self.grid.selected_items("jobs")

    def attempt(self, edit: Callable[[], None]) -> None:
        self.grid.attempt(lambda grid: edit())

    def add_button(self, text: str, tip: str, edit: Callable[[], None], icon_name: str = "") -> QAction:
        action = self._add_action(text, tip)
        if icon_name:
            self._icons[action] = icon_name
            action.setIcon(icon(icon_name))
        action.triggered.connect(lambda: self.attempt(edit))
        return action

    def add_menu(self, text: str, tip: str, menu: QMenu) -> None:
        """An action and not a widget, so that a row too narrow for it still lists it under its arrow."""
        action = self._add_action(text, tip)
        action.triggered.connect(lambda: menu.popup(self.buttons.mapToGlobal(self.buttons.rect().bottomRight())))
        if isinstance(button := self.buttons.widgetForAction(action), QToolButton):
            button.setMenu(menu)
            button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)

    def add_owner_box(self, values: str, tip: str) -> QComboBox:
        box = QComboBox(maxVisibleItems=20, minimumContentsLength=9)
        box.setAccessibleName(f"Whose {values}")
        box.setToolTip(f"Whose {values} to show. {tip}")
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        box.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.buttons.addWidget(box)
        return box

    def _add_action(self, text: str, tip: str) -> QAction:
        action = self.buttons.addAction(text)
        action.setToolTip(tip)
        if button := self.buttons.widgetForAction(action):
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        return action

    def show_sheet(self, sheet: Sheet) -> None:
        """Unless a cell that is being typed cannot be read."""
        if self.grid.commit():
            self.grid.show_sheet(sheet.of(self.document.shop))
        self.explain(self.grid.editor.reason if self.grid.editor.cell else "")

    def explain(self, refusal: str = "") -> None:
        self.caption.setText(refusal or self.describe())
        style = f"color: {theme.error_colour().name()}; font-weight: bold" if refusal else ""
        if style != self.caption.styleSheet():
            self.caption.setStyleSheet(style)

    def add_commands(self, commands: Mapping[Axis, list[QAction]]) -> None:
        """Offers the commands on jobs and machines, for a page that wants buttons for them."""

    def go_to(self, problem: Problem) -> QWidget | None:
        """Select the problem's cell, if this page has it, and return what should take the focus."""
        if cell := self.grid.sheet.locate(problem):
            self.grid.go_to(cell)
        return self.grid if cell else None

    def rows_of_jobs(self, jobs: Container[int]) -> list[int]:
        sheet = self.grid.sheet
        return [row for row in range(len(sheet.items)) if (job := sheet.job_at(row)) is not None and job in jobs]

    def reveal_job(self, job: int) -> None:
        """Bring its rows out from under a filter."""
        self.grid.cells.reveal(*self.rows_of_jobs([job]))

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


class PageWithOptions(EditorPage):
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
        document.replaced.connect(lambda: self.grid.show_sheet(type(sheet)(document.shop)))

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
        self.buttons.addSeparator()
        self.add_menu("More columns", "Show columns for further rules", self.columns_menu)

    def _tick_shown(self) -> None:
        for field, action in self._options.items():
            action.setChecked(field in self.grid.sheet.shown)
            action.setEnabled(field not in self.grid.sheet.used)

    def _toggle(self, field: str | None, _: bool = False) -> None:
        sheet = self.grid.sheet
        self.show_sheet(sheet.showing(sheet.shown ^ {field}))
        self.wanted.emit()
        for index, column in enumerate(self.grid.sheet.columns):
            if column.field == field:
                self.grid.select_on_view((self.grid.current_on_view[0], index))
        self.grid.setFocus()


class JobRowsPage(PageWithOptions):
    """Repeats the current job's texts under the table, as their columns lie far to the right."""

    def __init__(self, document: Document, selection: Selection, sheet: Sheet) -> None:
        super().__init__(document, selection, sheet)
        self.job_texts = ElidedLabel()
        self.page_layout.insertWidget(self.page_layout.indexOf(self.caption), self.job_texts)
        for signal in self.grid.selectionModel().currentChanged, document.shop_changed, document.replaced:
            signal.connect(self._show_texts)
        self._show_texts()

    def _show_texts(self) -> None:
        sheet, text = self.grid.sheet, ""
        at = sheet.job_at(self.grid.current[0]) if self.grid.currentIndex().isValid() else None
        if at is not None and at < len(sheet.shop.jobs):
            job = sheet.shop.jobs[at]
            text = "  ·  ".join([job.name, *(f"{heading}: {own}" for heading, own in job.texts.items() if own)])
        self.job_texts.say(text)
        self.job_texts.setVisible(any(job.texts for job in sheet.shop.jobs))


class ListPage(EditorPage):
    """A tab whose rows are added and removed by its own buttons."""

    def follow_selection(self) -> None:
        """No row stands for a job or a machine."""

    def add_rows(self, label: str, shop: Shop) -> None:
        """Make an edit that adds a row at the end, and go there."""
        self.document.edit(label, shop)
        self.grid.select_block((len(self.grid.sheet.items), 0))
        self.grid.setFocus()

    def remove_rows(self) -> None:
        sheet, rows = self.grid.sheet, set(self.grid.selected_rows())
        assert isinstance(sheet, ListSheet)
        if not rows:
            raise InputError(f"First select a {sheet.noun}.")
        kept = [item for row, item in enumerate(sheet.items) if row not in rows]
        self.document.edit(f"remove {sheet.noun}", sheet.with_items(kept))


class OwnerPage(EditorPage):
    """Shows the shop's `values`, or those of the job or machine that is chosen in `owner_box`."""

    def __init__(self, document: Document, selection: Selection, sheet: OwnedSheet, default: str, values: str) -> None:
        super().__init__(document, selection, sheet)
        self._default, self._own = default, f"own {values.split()[-1]}"
        self._labels: list[str] = []
        self.owner_box = self.add_owner_box(values, f"A dot marks the {sheet.owner_axis} that have their own.")
        self.owner_box.activated.connect(lambda index: self._show_owner(index - 1 if index else None))
        document.replaced.connect(lambda: self._show_owner(None))
        document.shop_changed.connect(self._list_owners)

    @property
    def _sheet(self) -> OwnedSheet:
        return cast(OwnedSheet, self.grid.sheet)

    def add_reset_button(self, tip: str, edit: Callable[[], None]) -> None:
        """Every such page adds it, after its other buttons."""
        self._reset = self.add_button("Use default", tip, edit)
        self._list_owners()

    def _show_owner(self, owner: int | None) -> None:
        self.show_sheet(type(self._sheet)(self.document.shop, owner))
        self._list_owners()

    def _list_owners(self) -> None:
        sheet = self._sheet
        names = (f"● {item.name} ({self._own})" if sheet.has_own(item) else item.name for item in sheet.owners)
        if (labels := [self._default, *names]) != self._labels:
            self._labels = labels
            self.owner_box.clear()
            self.owner_box.addItems(labels)
        self.owner_box.setCurrentIndex(0 if sheet.owner is None else sheet.owner + 1)
        self._reset.setEnabled(sheet.owner is not None and not sheet.is_inherited)
