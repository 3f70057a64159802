"""The left side of the window: a tab for each table, above the list of problems."""

from functools import partial
from typing import TypeVar

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QPaintEvent
from PySide6.QtWidgets import QStyle, QStyleOptionTab, QStylePainter, QTabBar, QTabWidget, QWidget

from ossp_engine.model.problems import Problem
from ossp_gui.document.document import Document, Selection
from ossp_gui.editors.calendar_page import CalendarPage
from ossp_gui.editors.changeovers_page import ChangeoversPage
from ossp_gui.editors.jobs_page import JobsPage
from ossp_gui.editors.machines_page import MachinesPage
from ossp_gui.editors.page import EditorPage, PageWithOptions
from ossp_gui.editors.pins_page import PinsPage
from ossp_gui.editors.problems_list import ProblemsList, Remedy
from ossp_gui.editors.routings_page import RoutingsPage
from ossp_gui.editors.shop_grid import ShopGrid
from ossp_gui.editors.stops_page import StopsPage
from ossp_gui.editors.transfers_page import TransfersPage
from ossp_gui.widgets.layouts import vbox

_ROOMY_TABS = 6
_SPARE_PADDING = 14
_Page = TypeVar("_Page", bound=EditorPage)
PAGES = (JobsPage, RoutingsPage, TransfersPage, MachinesPage, ChangeoversPage, CalendarPage, StopsPage, PinsPage)


class _TabBar(QTabBar):
    """Many tabs move closer together, so that all stay in view."""

    def _shown(self) -> list[int]:
        return list(filter(self.isTabVisible, range(self.count())))

    def tabSizeHint(self, index: int) -> QSize:
        return super().tabSizeHint(index) - QSize(_SPARE_PADDING * (len(self._shown()) > _ROOMY_TABS), 0)

    def paintEvent(self, event: QPaintEvent) -> None:
        """The style would keep its usual padding, and cut the titles."""
        with (painter := QStylePainter(self)):
            for index in sorted(self._shown(), key=lambda index: index == self.currentIndex()):
                self.initStyleOption(option := QStyleOptionTab(), index)
                painter.drawControl(QStyle.ControlElement.CE_TabBarTabShape, option)
                option.rect = self.tabRect(index).adjusted(-_SPARE_PADDING, 0, _SPARE_PADDING, 0)
                painter.drawControl(QStyle.ControlElement.CE_TabBarTabLabel, option)


class EditorPanel(QWidget):
    reported = Signal(str)

    def __init__(self, document: Document, selection: Selection) -> None:
        super().__init__()
        self._document, self._selection = document, selection
        self.pages: list[EditorPage] = [page(document, selection) for page in PAGES]
        self.tabs = QTabWidget()
        self.tabs.setTabBar(_TabBar())
        for page in self.pages:
            self.tabs.addTab(page, page.title)
            page.grid.reported.connect(self.reported)
        self.column_menus = []
        for page in self.pages:
            if isinstance(page, PageWithOptions):
                self.column_menus.append(page.columns_menu)
                page.wanted.connect(partial(self.tabs.setCurrentWidget, page))
        self.page(CalendarPage).holiday_wanted.connect(self._add_holiday)
        layout = vbox((self.tabs, 1), on=self, margins=(4, 4, 0, 0), spacing=2)
        self.problems = ProblemsList(document, self)
        layout.addWidget(self.problems)
        self.problems.chosen.connect(self.go_to)
        self.problems.remedy_chosen.connect(self._mend)
        self.tabs.tabBar().setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.tabs.currentChanged.connect(lambda: self.grid.setFocus())
        document.replaced.connect(self._start_over)
        document.shop_changed.connect(self._drop_lost_selection)
        document.shop_changed.connect(self._show_needed_tabs)
        self.tabs.currentChanged.connect(self._show_needed_tabs)
        self._show_needed_tabs()

    @property
    def current_page(self) -> EditorPage:
        return self.pages[self.tabs.currentIndex()]

    @property
    def grid(self) -> ShopGrid:
        return self.current_page.grid

    def page(self, kind: type[_Page]) -> _Page:
        return next(page for page in self.pages if isinstance(page, kind))

    def show_page(self, page: EditorPage) -> None:
        self.tabs.setCurrentWidget(page)
        page.grid.setFocus()

    def commit(self) -> bool:
        """Take the cell that is being typed, or bring it into view if it cannot be read."""
        for page in self.pages:
            if not page.commit():
                self.tabs.setCurrentWidget(page)
                if page.grid.editor.cell is not None:
                    page.grid.editor.setFocus()
                return False
        return True

    def go_to(self, problem: Problem) -> None:
        if not self.commit():
            return
        self.problems.point_at(problem)
        for page in self.pages:
            if target := page.go_to(problem):
                self.tabs.setCurrentWidget(page)
                target.setFocus()
                page.grid.scrollTo(page.grid.currentIndex())
                return

    def _add_holiday(self) -> None:
        before, stops = self._document.shop, self.page(StopsPage)
        self.current_page.attempt(stops.add_holiday)
        if self._document.shop is not before:
            self.show_page(stops)

    def _mend(self, remedy: Remedy) -> None:
        def apply(grid: ShopGrid) -> None:
            self._document.edit(remedy.label, remedy.edit(self._document.shop))
            self.reported.emit(remedy.outcome)
            grid.setFocus()

        self.grid.attempt(apply)

    def _show_needed_tabs(self) -> None:
        for index, page in enumerate(self.pages):
            is_shown = page.is_needed() or index == self.tabs.currentIndex()
            if is_shown != self.tabs.isTabVisible(index):
                self.tabs.setTabVisible(index, is_shown)

    def _start_over(self) -> None:
        self._selection.select(None, None)
        self.tabs.setCurrentIndex(0)
        for page in self.pages:
            page.grid.select_block((0, 0))
        self.grid.setFocus()

    def _drop_lost_selection(self) -> None:
        shop, job, machine = self._document.shop, self._selection.job, self._selection.machine
        if (job or 0) >= len(shop.jobs) or (machine or 0) >= len(shop.machines):
            self._selection.select(None, None)
