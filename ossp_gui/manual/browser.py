"""The Help window: the list of pages, a search, and the page on view."""

from PySide6.QtCore import QSize, Qt, QUrl
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QGridLayout,
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QPushButton,
    QWidget,
)

from ossp_gui.charts.line import Line
from ossp_gui.dialogs.sizing import fit_to_screen
from ossp_gui.manual.page_view import PageView
from ossp_gui.manual.pages import Page, anchor, search

_USUAL_SIZE = QSize(1120, 800)
_LIST_WIDTH_IN_LETTERS = 32


class ManualBrowser(QDialog):
    def __init__(self, parent: QWidget, pages: list[Page]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Help")
        self.setWindowFlag(Qt.WindowType.WindowMaximizeButtonHint)
        self._pages = pages
        self._listed: list[tuple[Page, str]] = []
        self._visited: list[tuple[Page, int]] = []  # each with how far it was scrolled
        self.query = QLineEdit(placeholderText="Search (Ctrl+F)", clearButtonEnabled=True)
        self.query.setAccessibleName("Search")
        self.contents = QListWidget()
        self.contents.setWordWrap(True)
        self.contents.setSpacing(2)
        self.contents.setAccessibleName("Pages")
        self.view, self.status = PageView(), Line()
        self.back = QPushButton("&Back", autoDefault=False)
        self.back.setEnabled(False)
        self._lay_out()
        self.query.textChanged.connect(self._list)
        self.query.returnPressed.connect(self.contents.setFocus)
        self.contents.currentRowChanged.connect(self._open_listed)
        self.view.anchorClicked.connect(self._follow)
        self.back.clicked.connect(self._go_back)
        QShortcut(QKeySequence.StandardKey.Find, self, self.query.setFocus)
        QShortcut(QKeySequence.StandardKey.Back, self, self.back.click)

    def open_page(self, name: str) -> None:
        self.show()
        self.activateWindow()
        self.query.clear()
        self._list()
        self._follow(QUrl(name))
        self.view.setFocus()

    def _lay_out(self) -> None:
        for widget in self.query, self.contents:
            widget.setFixedWidth(_LIST_WIDTH_IN_LETTERS * self.fontMetrics().horizontalAdvance("x"))
        self.contents.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        close = QPushButton("Close", autoDefault=False)
        close.clicked.connect(self.reject)
        foot = QHBoxLayout()
        for part in self.status, self.back, close:
            foot.addWidget(part, int(part is self.status))
        layout = QGridLayout(self)
        layout.addWidget(self.query, 0, 0)
        layout.addWidget(self.contents, 1, 0)
        layout.addWidget(self.view, 0, 1, 2, 1)
        layout.addLayout(foot, 2, 0, 1, 2)
        fit_to_screen(self, _USUAL_SIZE)

    def _list(self) -> None:
        """The pages, or during a search the sections found, of which the first is opened."""
        words = self.query.text().split()
        found = search(self._pages, words) if words else []
        places = [(page, section.heading) for page, section in found] if words else [(p, p.title) for p in self._pages]
        self._listed = [(page, anchor(heading)) for page, heading in places]
        self.contents.clear()
        self.contents.addItems([head if head == page.title else f"{head} – {page.title}" for page, head in places])
        if found:
            self.contents.setCurrentRow(0)
        self.status.say("Nothing was found." if words and not found else "")
        self._mark_page()

    def _open_listed(self, row: int) -> None:
        if 0 <= row < len(self._listed):
            self._open(*self._listed[row])

    def _follow(self, link: QUrl) -> None:
        named = (page for page in self._pages if page.path.name == link.path())
        page = next(named, None) if link.path() else self.view.page
        if page and link.isRelative():
            self._open(page, link.fragment())
            return
        folder = self._pages[0].path.parent
        address = str((folder / link.path()).resolve()) if link.isRelative() else link.toString()
        QApplication.clipboard().setText(address)
        self.status.say(f"This is outside the manual. Its address has been copied: {address}")

    def _open(self, page: Page, place: str) -> None:
        if self.view.page:
            self._visited.append((self.view.page, self.view.verticalScrollBar().value()))
        self._show(page, place)

    def _go_back(self) -> None:
        page, scrolled = self._visited.pop()
        self._show(page, "")
        self.view.verticalScrollBar().setValue(scrolled)

    def _show(self, page: Page, place: str) -> None:
        self.view.show_page(page, place, self.query.text().split())
        self.back.setEnabled(bool(self._visited))
        self.status.say("")
        self._mark_page()

    def _mark_page(self) -> None:
        if self.view.page and not self.query.text().split():
            self.contents.blockSignals(True)
            self.contents.setCurrentRow(self._pages.index(self.view.page))
            self.contents.blockSignals(False)
