"""The Help menu and its window: the list of pages, a search, and the page on view."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QSignalBlocker, QSize, Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QImage,
    QKeySequence,
    QShortcut,
    QTextBlock,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextLength,
    QTextTable,
)
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QGridLayout,
    QLineEdit,
    QListWidget,
    QPushButton,
    QTextBrowser,
    QTextEdit,
    QWidget,
)

from ossp_engine import __version__
from ossp_engine.files.disk import real_path
from ossp_gui.manual.pages import ManualPage, anchor, read_pages, search
from ossp_gui.widgets import theme
from ossp_gui.widgets.commands import Commands
from ossp_gui.widgets.dialogs import close_button, fit_to_screen, tell, warn
from ossp_gui.widgets.labels import ElidedLabel
from ossp_gui.widgets.layouts import hbox
from ossp_gui.widgets.theme import ChartColours

_MARGIN = 14
_USUAL_SIZE = QSize(1120, 800)
_LIST_WIDTH_IN_LETTERS = 32
_ENTRIES = ("&User guide", "user-guide.md", "F1"), ("&Walk-through", "walk-through.md"), ("&Keys", "keys.md")
_ABOUT = f"""\
OSSP Planner {__version__} plans which job runs on which machine and when, with routings, shifts, changeovers, \
stops and due dates. It works offline.

It builds on the open shop problem of Shams Lahroudi, Mahalleh and Mirkamali (2022)."""


class PageView(QTextBrowser):
    """It follows no link by itself, and reads only pictures that lie beside the page."""

    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.setAccessibleName("Page of the manual")
        self.page: ManualPage | None = None

    def show_page(self, page: ManualPage, place: str = "", words: Sequence[str] = ()) -> None:
        """Scrolls to the heading whose anchor is `place`, and marks the `words`."""
        self.page = page
        self.document().clear()
        self.setMarkdown(page.text)
        self._colour_links()
        self._adjust_spacing()
        self.setExtraSelections([mark for word in words for mark in self._marks(word)])
        headings = (block for block in self._blocks() if block.blockFormat().headingLevel() > 1)
        if heading := next((block for block in headings if anchor(block.text()) == place), None):
            layout = self.document().documentLayout()
            layout.documentSize()  # lays out the whole page, so that the scroll bar has its range
            self.setTextCursor(QTextCursor(heading))
            self.verticalScrollBar().setValue(round(layout.blockBoundingRect(heading).top()))

    def loadResource(self, kind: int, name: QUrl | str) -> QImage:
        """Scaled here, since the page itself would do it coarsely."""
        url, ratio = QUrl(name), self.devicePixelRatioF()
        image = QImage(str(self.page.path.parent / url.path())) if self.page and url.isRelative() else QImage()
        room = round(ratio * (self.width() - self.verticalScrollBar().sizeHint().width() - 3 * _MARGIN))
        if image.width() > room:
            image = image.scaledToWidth(room, Qt.TransformationMode.SmoothTransformation)
        image.setDevicePixelRatio(ratio)
        return image

    def _blocks(self) -> Iterator[QTextBlock]:
        return map(self.document().findBlockByNumber, range(self.document().blockCount()))

    def _colour_links(self) -> None:
        """Some dark desktops leave them dark blue."""
        colour = QTextCharFormat()
        colour.setForeground(theme.accent_colour())
        cursor = QTextCursor(self.document())
        cursor.beginEditBlock()
        for block in self._blocks():
            for part in block.textFormats():
                if part.format.isAnchor():
                    cursor.setPosition(block.position() + part.start)
                    cursor.setPosition(cursor.position() + part.length, QTextCursor.MoveMode.KeepAnchor)
                    cursor.mergeCharFormat(colour)
        cursor.endEditBlock()

    def _adjust_spacing(self) -> None:
        """Qt's Markdown has no space round headings and tables, and does not wrap code."""
        document = self.document()
        QTextCursor(document).beginEditBlock()
        document.setDocumentMargin(_MARGIN)
        for block in self._blocks():
            shape = block.blockFormat()
            shape.setNonBreakableLines(False)
            if shape.headingLevel():
                shape.setTopMargin(_MARGIN)
                shape.setBottomMargin(_MARGIN / 2)
            QTextCursor(block).setBlockFormat(shape)
        for table in document.rootFrame().childFrames():
            if isinstance(table, QTextTable):
                frame = table.format()
                frame.setWidth(QTextLength(QTextLength.Type.PercentageLength, 100))
                frame.setCellPadding(4)
                frame.setBorderBrush(ChartColours.on_screen().shade(0.25))
                frame.setTopMargin(_MARGIN / 2)
                frame.setBottomMargin(_MARGIN / 2)
                table.setFormat(frame)
        QTextCursor(document).endEditBlock()

    def _marks(self, word: str) -> Iterator[QTextEdit.ExtraSelection]:
        cursor = QTextCursor()
        while not (cursor := self.document().find(word, cursor, QTextDocument.FindFlag(0))).isNull():
            mark = QTextEdit.ExtraSelection()
            mark.cursor = cursor
            mark.format.setBackground(theme.blend(ChartColours.on_screen().paper, QColor("#f0c000"), 0.4))
            yield mark


class ManualBrowser(QDialog):
    def __init__(self, parent: QWidget, pages: list[ManualPage]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Help")
        self.setWindowFlag(Qt.WindowType.WindowMaximizeButtonHint)
        self._pages = pages
        self._listed: list[tuple[ManualPage, str]] = []
        self._visited: list[tuple[ManualPage, int]] = []  # each with how far it was scrolled
        self.query = QLineEdit(placeholderText="Search (Ctrl+F)", clearButtonEnabled=True)
        self.query.setAccessibleName("Search")
        self.contents = QListWidget()
        self.contents.setWordWrap(True)
        self.contents.setSpacing(2)
        self.contents.setAccessibleName("Pages")
        self.view, self.status = PageView(), ElidedLabel()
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
        foot = hbox((self.status, 1), self.back, close_button(self))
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
        address = str(real_path(folder / link.path())) if link.isRelative() else link.toString()
        QApplication.clipboard().setText(address)
        self.status.say(f"This is outside the manual. Its address has been copied: {address}")

    def _open(self, page: ManualPage, place: str) -> None:
        if self.view.page:
            self._visited.append((self.view.page, self.view.verticalScrollBar().value()))
        self._show(page, place)

    def _go_back(self) -> None:
        page, scrolled = self._visited.pop()
        self._show(page, "")
        self.view.verticalScrollBar().setValue(scrolled)

    def _show(self, page: ManualPage, place: str) -> None:
        self.view.show_page(page, place, self.query.text().split())
        self.back.setEnabled(bool(self._visited))
        self.status.say("")
        self._mark_page()

    def _mark_page(self) -> None:
        if self.view.page and not self.query.text().split():
            with QSignalBlocker(self.contents):
                self.contents.setCurrentRow(self._pages.index(self.view.page))


@dataclass(eq=False)
class Help:
    parent: QWidget
    commands: Commands

    def __post_init__(self) -> None:
        self.browser: ManualBrowser | None = None
        for order, (text, name, *keys) in enumerate(_ENTRIES):
            self.commands.add(("Help", 1, order), text, partial(self._open, name), *keys, commits=False)
        self.commands.add(("Help", 2, 2), "&About", lambda: tell(self.parent, "About", _ABOUT))

    def _open(self, name: str) -> None:
        if self.browser is None and (pages := read_pages()):
            self.browser = ManualBrowser(self.parent, pages)
        if self.browser:
            self.browser.open_page(name)
        else:
            warn(self.parent, "Help", "The manual is missing from this installation. Install the program again.")
