"""Sorts, filters and reads any list with the mouse and the keys."""

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from ossp_gui.widgets.column_titles import ColumnTitles

LEFT = Qt.MouseButton.LeftButton


def lines_of(view):
    model = view.model()
    return [[model.index(row, at).data() for at in range(model.columnCount())] for row in range(model.rowCount())]


def click_title(view, column):
    titles = view.findChild(ColumnTitles)
    x = min(titles.sectionViewportPosition(column) + 20, titles.width() - 2)
    QTest.mouseClick(titles.viewport(), LEFT, pos=QPoint(x, 10))


def open_filter(view, column):
    titles = view.findChild(ColumnTitles)
    QTest.mouseClick(titles.viewport(), LEFT, pos=titles.button_rect(column).center())
    return QApplication.activePopupWidget()


def keep_only(view, column, *texts):
    box = open_filter(view, column)
    QTest.keyClick(box.all, Qt.Key.Key_Space)
    for text in texts:
        box.values.setCurrentItem(box.values.findItems(text, Qt.MatchFlag.MatchExactly)[0])
        QTest.keyClick(box.values, Qt.Key.Key_Space)
    QTest.keyClick(box.values, Qt.Key.Key_Return)


def search(view, column, text):
    box = open_filter(view, column)
    box.search.clear()
    QTest.keyClicks(box.search, text)
    QTest.keyClick(box.search, Qt.Key.Key_Return)
