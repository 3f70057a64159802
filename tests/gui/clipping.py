"""Finds the texts of a window that cannot be read whole."""

import re
from unittest.mock import patch

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, QPoint, QRect, QSize, Qt
from PySide6.QtGui import QFontMetrics, QHelpEvent, QTextDocumentFragment
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractScrollArea,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QGroupBox,
    QHeaderView,
    QLabel,
    QLineEdit,
    QPushButton,
    QStatusBar,
    QStyle,
    QStyleOptionComboBox,
    QTabBar,
    QTableView,
    QToolBar,
    QToolButton,
    QToolTip,
    QWidget,
)

TITLE_BAR = 30
_SLACK = 2  # pixels of padding that a text may take up
_Role = Qt.ItemDataRole


def plain(text):
    return QTextDocumentFragment.fromHtml(text).toPlainText() if text and text.startswith("<") else text or ""


def shown_in(window):
    return [part for part in window.findChildren(QWidget) if part.isVisible() and part.window() is window]


def visible_cells(view):
    model, rect = view.model(), view.viewport().rect()
    rows = range(max(0, view.rowAt(0)), view.rowAt(rect.bottom()) + 1 or model.rowCount())
    columns = range(max(0, view.columnAt(0)), view.columnAt(rect.right()) + 1 or model.columnCount())
    return [model.index(row, column) for row in rows for column in columns if not view.isColumnHidden(column)]


def headings(header):
    """The section, text and tooltip of each."""
    model, across = header.model(), Qt.Orientation.Horizontal
    return [
        (at, str(model.headerData(at, across) or ""), model.headerData(at, across, _Role.ToolTipRole))
        for at in range(header.count() if header.orientation() == across else 0)
        if not header.isSectionHidden(at)
    ]


def _tip_of(part):
    QApplication.sendEvent(part, event := QHelpEvent(QEvent.Type.ToolTip, QPoint(), part.mapToGlobal(QPoint())))
    tip = QToolTip.text() if event.isAccepted() else ""
    QToolTip.hideText()
    return tip


def _is_drawn_by_qt(thing, method):
    return not any(method in vars(kind) for kind in type(thing).__mro__ if not kind.__module__.startswith("PySide6"))


class Clipping(QObject):
    """`names` are the user's own texts. They may be cut if the words round them would fit and a tooltip has them."""

    def __init__(self, window, names=()):
        super().__init__()
        self.faults, self._painted = [], window
        self._names = sorted(filter(None, names), key=len, reverse=True)
        self.picture = self._paint(window)
        room = window.screen().availableSize() - QSize(0, TITLE_BAR)
        if window.width() > room.width() or window.height() > room.height():
            self.faults.append(f"larger than the screen: {window.width()}x{window.height()}")
        checks = (
            (QLabel, self._label),
            (QAbstractButton, self._button),
            (QGroupBox, self._group),
            (QTabBar, self._tabs),
            (QToolBar, self._toolbar),
            (QComboBox, self._combo),
            (QLineEdit, self._field),
            (QHeaderView, self._header),
            (QTableView, self._table),
            (QStatusBar, self._status),
            (pg.PlotWidget, self._plot),
        )
        for part in shown_in(window):
            for kind, check in checks:
                if isinstance(part, kind):
                    check(part)

    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.Paint:
            self._painted = watched
        return False

    def _paint(self, window):
        """What the product draws by itself, it shortens with `elidedText`."""
        elide, cuts = QFontMetrics.elidedText, []

        def note(metrics, text, mode, room, *flags):
            if (shown := elide(metrics, text, mode, room, *flags)) != text:
                cuts.append((self._painted, text, room, QFontMetrics(metrics)))
            return shown

        QApplication.instance().installEventFilter(self)
        with patch.object(QFontMetrics, "elidedText", note):
            picture = window.grab()
        QApplication.instance().removeEventFilter(self)
        for part, text, room, metrics in cuts:
            if isinstance(part, QLabel):
                self._fit(part, part.text(), room * (part.height() // metrics.height()), _tip_of(part), cut=True)
            else:  # charts and grids make a tooltip for the place under the mouse, which their own tests check
                self._fit(part, text, room, text, metrics, cut=True)
        return picture

    def _fault(self, part, text):
        self.faults.append(f"{type(part).__name__}: {text}")

    def _fit(self, part, text, room, tip="", metrics=None, cut=False):
        metrics = metrics or part.fontMetrics()
        if not text or not (cut or metrics.size(0, text).width() > room + _SLACK):
            return
        words, tip = text, plain(tip)
        for name in self._names:
            if name in words and name in tip:
                words = words.replace(name, "")
        if words == text or (re.search(r"[^\W\d]{4}", words) and metrics.size(0, words).width() > room):
            self._fault(part, text)

    def _within_parents(self, part, text):
        """What lies in a scroll area can be scrolled to."""
        outer = part.parentWidget()
        while text and outer and not isinstance(outer.parentWidget(), QAbstractScrollArea):
            place = QRect(part.mapTo(outer, QPoint()), part.size())
            if not outer.rect().adjusted(-_SLACK, -_SLACK, _SLACK, _SLACK).contains(place):
                self._fault(part, text)
                return
            outer = None if outer.isWindow() else outer.parentWidget()

    def _label(self, label):
        if not (text := label.text()):
            return
        self._within_parents(label, text)
        needed = label.heightForWidth(label.width()) if label.wordWrap() else label.fontMetrics().height()
        if label.height() + _SLACK < needed:
            self._fault(label, text)
        elif label.wordWrap():
            widest = max(re.split(r"[\s/\\-]", plain(text)), key=len)
            self._fit(label, widest, label.contentsRect().width(), label.toolTip())
        elif _is_drawn_by_qt(label, "paintEvent") and label.width() + _SLACK < label.sizeHint().width():
            self._fit(label, text, label.width(), label.toolTip(), cut=True)

    def _button(self, button):
        text, metrics = button.text().replace("&", ""), button.fontMetrics()
        is_tool = isinstance(button, QToolButton)
        if is_tool and button.toolButtonStyle() == Qt.ToolButtonStyle.ToolButtonIconOnly and not button.icon().isNull():
            return
        self._within_parents(button, text)
        beside = 8 if isinstance(button, QPushButton) else button.sizeHint().width() - metrics.size(0, text).width()
        self._fit(button, text, button.width() - beside, button.toolTip())
        if text and button.height() < metrics.height():
            self._fault(button, text)

    def _group(self, box):
        self._fit(box, box.title().replace("&", ""), box.width() - 24 * box.isCheckable())

    def _tabs(self, bar):
        for at in filter(bar.isTabVisible, range(bar.count())):
            place = bar.tabRect(at).intersected(bar.rect())
            self._fit(bar, bar.tabText(at).replace("&", ""), place.width() - 4, bar.tabToolTip(at))

    def _toolbar(self, bar):
        for action in bar.actions():
            if action.isVisible() and not action.isSeparator() and not bar.widgetForAction(action).isVisible():
                self._fault(bar, f"no room for {action.iconText() or type(bar.widgetForAction(action)).__name__}")

    def _combo(self, box):
        self._within_parents(box, box.currentText())
        box.initStyleOption(option := QStyleOptionComboBox())
        kind, field = QStyle.ComplexControl.CC_ComboBox, QStyle.SubControl.SC_ComboBoxEditField
        room = box.style().subControlRect(kind, option, field, box).width()
        tip = box.toolTip() or box.currentData(_Role.ToolTipRole)
        self._fit(box, box.currentText() or box.placeholderText(), room, tip)

    def _field(self, field):
        """What the user has typed scrolls, but a date or a number with its unit must show whole."""
        text = field.text() if isinstance(field.parent(), QAbstractSpinBox) else ""
        self._fit(field, text or field.placeholderText(), field.width() - (2 if text else 8))
        if field.height() + _SLACK < field.fontMetrics().height():
            self._fault(field, f"too low for {field.text() or field.placeholderText()}")

    def _header(self, header):
        for at, text, tip in headings(header) if _is_drawn_by_qt(header, "paintSection") else ():
            self._fit(header, text, header.sectionSize(at) - 6, tip)

    def _table(self, view):
        for cell in visible_cells(view) if _is_drawn_by_qt(view.itemDelegate(), "paint") else ():
            text, room = str(cell.data() or ""), view.visualRect(cell).width() - 4
            if view.fontMetrics().horizontalAdvance(text) > room and not view.indexWidget(cell):
                self._fit(view, text, room, cell.data(_Role.ToolTipRole))

    def _status(self, bar):
        parts = [part for part in bar.children() if isinstance(part, QWidget) and part.isVisible()]
        if not any(isinstance(part, QLabel) and bar.currentMessage() in part.text() for part in parts):
            self._fit(bar, bar.currentMessage(), min([bar.width(), *(part.x() for part in parts)]) - 8)

    def _plot(self, canvas):
        for side, room in ("left", canvas.height()), ("bottom", canvas.width()):
            title = canvas.plotItem.getAxis(side).label
            if title.isVisible():
                text = title.toPlainText().strip()
                self._fit(canvas, text, room, metrics=QFontMetrics(title.font()), cut="…" in text)
