"""The left side of the window: a tab for each table, above the list of problems."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QTabWidget, QVBoxLayout, QWidget

from ossp_engine.model.problems import Problem
from ossp_gui.document import Document
from ossp_gui.editors.calendar_page import CalendarPage
from ossp_gui.editors.grid import Grid
from ossp_gui.editors.page import JobsPage, MachinesPage, Page, PageWithOptions
from ossp_gui.editors.pins_page import PinsPage
from ossp_gui.editors.problems_list import ProblemsList
from ossp_gui.editors.stops_page import StopsPage
from ossp_gui.editors.transfers_page import TransfersPage
from ossp_gui.selection import Selection

PAGES = (JobsPage, TransfersPage, MachinesPage, CalendarPage, StopsPage, PinsPage)


class EditorPanel(QWidget):
    reported = Signal(str)

    def __init__(self, document: Document, selection: Selection) -> None:
        super().__init__()
        self._document, self._selection = document, selection
        self.pages: list[Page] = [page(document, selection) for page in PAGES]
        self.tabs = QTabWidget()
        for page in self.pages:
            self.tabs.addTab(page, page.title)
            page.grid.reported.connect(self.reported)
        self.column_menus = []
        for page in self.pages:
            if isinstance(page, PageWithOptions):
                self.column_menus.append(page.columns_menu)
                page.wanted.connect(partial(self.tabs.setCurrentWidget, page))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 4, 0, 0)
        layout.setSpacing(2)
        layout.addWidget(self.tabs, 1)
        self.problems = ProblemsList(document, self)
        layout.addWidget(self.problems)
        self.problems.chosen.connect(self.go_to)
        self.tabs.tabBar().setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.tabs.currentChanged.connect(lambda: self.grid.setFocus())
        document.replaced.connect(self._start_over)
        document.shop_changed.connect(self._drop_lost_selection)
        document.shop_changed.connect(self._show_needed_tabs)
        self.tabs.currentChanged.connect(self._show_needed_tabs)
        self._show_needed_tabs()

    @property
    def grid(self) -> Grid:
        return self.pages[self.tabs.currentIndex()].grid

    def commit(self) -> bool:
        """Take the cell that is being typed, or bring it into view if it cannot be read."""
        for page in self.pages:
            if not page.grid.commit():
                self.tabs.setCurrentWidget(page)
                page.grid.editor.setFocus()
                return False
        return True

    def go_to(self, problem: Problem) -> None:
        if not self.commit():
            return
        for page in self.pages:
            if target := page.go_to(problem):
                self.tabs.setCurrentWidget(page)
                target.setFocus()
                page.grid.scrollTo(page.grid.currentIndex())
                return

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
