"""Shows one page of the manual."""

from collections.abc import Iterator, Sequence

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QColor, QImage, QTextBlock, QTextCursor, QTextDocument, QTextLength, QTextTable
from PySide6.QtWidgets import QTextBrowser, QTextEdit

from ossp_gui import theme
from ossp_gui.charts.inks import Inks
from ossp_gui.manual.pages import Page, anchor

_MARGIN = 14


class PageView(QTextBrowser):
    """It follows no link by itself, and reads only pictures that lie beside the page."""

    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.setAccessibleName("Page of the manual")
        self.page: Page | None = None

    def show_page(self, page: Page, place: str = "", words: Sequence[str] = ()) -> None:
        """Scrolls to the heading whose anchor is `place`, and marks the `words`."""
        self.page = page
        self.document().clear()
        self.setMarkdown(page.text)
        self._dress()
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

    def _dress(self) -> None:
        """Qt's Markdown has no air round headings and tables, and does not wrap code."""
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
                frame.setBorderBrush(Inks.on_screen().shade(0.25))
                frame.setTopMargin(_MARGIN / 2)
                frame.setBottomMargin(_MARGIN / 2)
                table.setFormat(frame)
        QTextCursor(document).endEditBlock()

    def _marks(self, word: str) -> Iterator[QTextEdit.ExtraSelection]:
        cursor = QTextCursor()
        while not (cursor := self.document().find(word, cursor, QTextDocument.FindFlag(0))).isNull():
            mark = QTextEdit.ExtraSelection()
            mark.cursor = cursor
            mark.format.setBackground(theme.blend(Inks.on_screen().paper, QColor("#f0c000"), 0.4))
            yield mark
