"""The left side of the window: a tab for each table, above the list of problems."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QTabWidget, QVBoxLayout, QWidget

from ossp_engine.model.problems import Problem
from ossp_gui.document import Document
from ossp_gui.editors.grid import Grid
from ossp_gui.editors.page import JobsPage, MachinesPage, Page
from ossp_gui.editors.problems_list import ProblemsList
from ossp_gui.editors.transfers_page import TransfersPage
from ossp_gui.selection import Selection

PAGES = (JobsPage, TransfersPage, MachinesPage)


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
        if self.commit() and (page := next((page for page in self.pages if page.go_to(problem)), None)):
            self.tabs.setCurrentWidget(page)
            page.grid.setFocus()
            page.grid.scrollTo(page.grid.currentIndex())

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
