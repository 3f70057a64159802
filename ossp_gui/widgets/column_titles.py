"""Where a list is sorted and filtered: its column titles, the box that each one opens, and the bar that says so."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QPoint, QPointF, QRect, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QColor, QGuiApplication, QMouseEvent, QPainter
from PySide6.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QHeaderView,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QStyle,
    QStyleOptionHeader,
    QToolButton,
    QWidget,
)

from ossp_engine.model.units import counted
from ossp_gui.widgets import theme
from ossp_gui.widgets.arrangement import Arrangement, ColumnKey, Filter
from ossp_gui.widgets.dialogs import button_box
from ossp_gui.widgets.labels import ElidedLabel, paragraph
from ossp_gui.widgets.layouts import NO_MARGINS, for_font, hbox, vbox

FILTER_KEY = "Ctrl+Shift+L"
BUTTON_WIDTH = 14
_ARROW = (-3, -1.5), (3, -1.5), (0, 2)
_FUNNEL = (-5, -4), (5, -4), (1.2, 0.5), (1.2, 5), (-1.2, 3.5), (-1.2, 0.5)
_RISING, _FALLING = ((-5, 5), (5, 5), (0, 0)), ((-5, 0), (5, 0), (0, 5))
_MOST_CHOICES = 1000
_SEARCH_WIDTH = 250
_CHECKED, _UNCHECKED = Qt.CheckState.Checked, Qt.CheckState.Unchecked
_CONTROL_OR_SHIFT = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier


class FilterBox(QDialog):
    """Drops from a column's title, like a spreadsheet's."""

    def __init__(self, parent: QWidget, arrangement: Arrangement, column: ColumnKey) -> None:
        super().__init__(parent, Qt.WindowType.Popup)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setAttribute(Qt.WidgetAttribute.WA_NoMouseReplay)
        self.setStyleSheet("FilterBox { border: 1px solid palette(mid) }")
        self.setWindowTitle(f"Sort and filter by {column[0]}")
        self._arrangement, self._column, self._choices = arrangement, column, arrangement.choices(column)
        self._filter = arrangement.filters.get(column, Filter())
        self.rising = self._button("Sort &rising", partial(arrangement.sort, column, False))
        self.falling = self._button("Sort &falling", partial(arrangement.sort, column, True))
        self.clear = self._button("&No filter", partial(arrangement.filter, column, Filter()))
        self.clear.setEnabled(column in arrangement.filters)
        self.search = QLineEdit(self._filter.search, placeholderText="Search, or a limit such as > 30")
        self.search.setMinimumWidth(for_font(_SEARCH_WIDTH))
        self.search.setAccessibleName("Search")
        self.search.setToolTip("A part of the text, or a limit such as > 30 or <= 2027-01-08")
        self.all, self.values, self._note = QCheckBox("&All"), QListWidget(), paragraph()
        self.values.setAccessibleName("What to show")
        self.values.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        buttons = button_box(self, "Ok", "Cancel")
        self._ok = buttons.button(QDialogButtonBox.StandardButton.Ok)
        top, bottom = hbox(self.rising, self.falling), hbox(self.clear, buttons)
        vbox(top, self.search, self.all, (self.values, 1), self._note, bottom, on=self, spacing=5)
        self._ok.setDefault(True)
        self.search.textChanged.connect(lambda text: self._list(replace(self._filter, search=text.strip())))
        self.all.clicked.connect(lambda is_on: self._list(Filter(self._filter.search, is_on)))
        self.values.itemChanged.connect(self._tick)
        self._list(self._filter)
        self.search.setFocus()

    def drop_at(self, corner: QPoint) -> None:
        self.adjustSize()
        room = (QGuiApplication.screenAt(corner) or self.screen()).availableGeometry()
        x, y = min(corner.x(), room.right() - self.width()), min(corner.y(), room.bottom() - self.height())
        self.move(max(room.left(), x), max(room.top(), y))
        self.show()

    def accept(self) -> None:
        super().accept()
        self._arrangement.filter(self._column, self._filter)

    def _button(self, text: str, act: Callable[[], None]) -> QPushButton:
        button = QPushButton(text, autoDefault=False)
        button.clicked.connect(self.reject)
        button.clicked.connect(lambda: act())
        return button

    def _list(self, wanted: Filter) -> None:
        self._filter, self._fitting = wanted, [entry.text for entry in self._choices if wanted.fits(entry)]
        with QSignalBlocker(self.values):
            self.values.clear()
            for text in self._fitting[:_MOST_CHOICES]:
                item = QListWidgetItem(text or "(empty)", self.values)
                item.setCheckState(_CHECKED if wanted.is_ticked(text) else _UNCHECKED)
        more = len(self._fitting) - _MOST_CHOICES
        self._note.setText(f"Search to see the other {more:,}." if more > 0 else "Nothing fits the search.")
        self._note.setVisible(more > 0 or not self._fitting)
        self._show_ticks()

    def _tick(self, item: QListWidgetItem) -> None:
        self._filter = replace(
            self._filter, exceptions=self._filter.exceptions ^ {self._fitting[self.values.row(item)]}
        )
        self._show_ticks()

    def _show_ticks(self) -> None:
        ticks = set(map(self._filter.is_ticked, self._fitting))
        self.all.setChecked(ticks == {True})
        self._ok.setEnabled(True in ticks)


class ColumnTitles(QHeaderView):
    """A click on a title sorts by it, and one on its arrow opens the `FilterBox`."""

    def __init__(self, view: QAbstractItemView, arrangement: Arrangement) -> None:
        super().__init__(Qt.Orientation.Horizontal, view)
        self._view, self.arrangement = view, arrangement
        self._hovered = -1
        self.setSectionsClickable(True)
        self.setMouseTracking(True)
        self.sectionClicked.connect(self._sort_by)
        arrangement.counted.connect(self.viewport().update)

    def can_arrange(self, column: int) -> bool:
        return 0 <= column < self.count()

    def is_plain(self, column: int) -> bool:
        """Such a title shows its arrow only under the pointer, and a click on it only selects the column."""
        return False

    def open_box(self, column: int) -> None:
        """A column beyond the last stands for the names at the left of the rows."""
        if self.arrangement.may_change():
            corner = QPoint(max(0, self.sectionViewportPosition(column)), self.height())
            FilterBox(self, self.arrangement, self.arrangement.key_of(column)).drop_at(self.mapToGlobal(corner))

    def button_rect(self, column: int, section: QRect | None = None) -> QRect:
        section = section or QRect(self.sectionViewportPosition(column), 0, self.sectionSize(column), self.height())
        left = section.left() if self.is_plain(column) else section.right() - BUTTON_WIDTH
        return QRect(left, section.top(), BUTTON_WIDTH, section.height() - 1)

    def paint_title(self, painter: QPainter, rect: QRect, column: int) -> None:
        self.initStyleOption(option := QStyleOptionHeader())
        self.initStyleOptionForIndex(option, column)
        option.rect = rect
        self.style().drawControl(QStyle.ControlElement.CE_HeaderSection, option, painter, self)
        option.rect = rect.adjusted(4, 0, -BUTTON_WIDTH - 1, 0)
        option.text = self.fontMetrics().elidedText(option.text, Qt.TextElideMode.ElideRight, option.rect.width())
        self.style().drawControl(QStyle.ControlElement.CE_HeaderLabel, option, painter, self)

    def paintSection(self, painter: QPainter, rect: QRect, column: int) -> None:
        painter.save()
        self.paint_title(painter, rect, column)
        if self.can_arrange(column):
            self._paint_signs(painter, rect, column)
        painter.restore()

    def sectionSizeFromContents(self, column: int) -> QSize:
        return super().sectionSizeFromContents(column) + QSize(BUTTON_WIDTH, 2)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        column = self.logicalIndexAt(at := event.position().toPoint())
        is_on_button = self.button_rect(column).contains(at) and self.cursor().shape() != Qt.CursorShape.SplitHCursor
        has_no_menu = self.contextMenuPolicy() != Qt.ContextMenuPolicy.CustomContextMenu
        if self.can_arrange(column) and (is_on_button if event.button() == Qt.MouseButton.LeftButton else has_no_menu):
            self.open_box(column)
        else:
            # Selecting a column that is partly out of sight would scroll it away from under the click.
            self._view.setAutoScroll(False)
            super().mousePressEvent(event)
            self._view.setAutoScroll(True)

    def viewportEvent(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.MouseMove, QEvent.Type.Leave):
            column = self.logicalIndexAt(event.position().toPoint()) if isinstance(event, QMouseEvent) else -1
            if column != self._hovered:
                self._hovered = column
                self.viewport().update()
        # The right click has opened the box, and must not go on to the table's own menu.
        if (
            event.type() == QEvent.Type.ContextMenu
            and self.contextMenuPolicy() != Qt.ContextMenuPolicy.CustomContextMenu
        ):
            return True
        return super().viewportEvent(event)

    def _sort_by(self, column: int) -> None:
        """With Ctrl or Shift a click only selects."""
        is_selecting = self.is_plain(column) or QGuiApplication.keyboardModifiers() & _CONTROL_OR_SHIFT
        if self.can_arrange(column) and not is_selecting:
            self.arrangement.sort_in_turn(self.arrangement.key_of(column))

    def _paint_signs(self, painter: QPainter, rect: QRect, column: int) -> None:
        arrangement, button, palette = self.arrangement, self.button_rect(column, rect), self.palette()
        key = arrangement.key_of(column) if arrangement.is_active else None
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)

        def draw(shape: tuple[tuple[float, float], ...], at: QPoint, colour: QColor) -> None:
            painter.setBrush(colour)
            painter.drawPolygon([QPointF(at) + QPointF(x + 0.5, y + 0.5) for x, y in shape])

        if key and (is_descending := arrangement.direction(key)) is not None:
            draw(_FALLING if is_descending else _RISING, QPoint(rect.center().x(), rect.top()), theme.accent_colour())
        is_filtered, is_hovered = key in arrangement.filters, column == self._hovered
        if is_filtered or is_hovered:
            painter.fillRect(button, theme.blend(palette.window().color(), theme.accent_colour(), 0.18))
        if is_filtered:
            draw(_FUNNEL, button.center(), theme.accent_colour())
        elif is_hovered or not self.is_plain(column):
            draw(_ARROW, button.center(), theme.blend(palette.window().color(), palette.windowText().color(), 0.6))


class ArrangementBar(QWidget):
    """Shows while a list is sorted or filtered, with the ways back. `remark` follows the count of a filtered list."""

    def __init__(self, arrangement: Arrangement, *, is_edited: bool = False, remark: str = "") -> None:
        super().__init__()
        self._arrangement, self._remark, self._is_edited = arrangement, remark, is_edited
        self.label = ElidedLabel()
        self.again = self._button("Reapply", "Sort and filter again, after edits", arrangement.reapply)
        self.show_all = self._button("Show all", "Take all filters off", arrangement.show_all)
        self.unsort = self._button("Unsort", "Back to the original order", arrangement.unsort)
        hbox((self.label, 1), self.again, self.show_all, self.unsort, on=self, margins=(4, 1, 0, 1), spacing=3)
        arrangement.counted.connect(self._refresh)
        self.hide()

    def _button(self, text: str, tip: str, act: Callable[[], None]) -> QToolButton:
        button = QToolButton()
        button.setText(text)
        button.setToolTip(tip)
        button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        button.clicked.connect(lambda: act())
        return button

    def _refresh(self) -> None:
        arrangement, parts = self._arrangement, []
        if arrangement.filters:
            titles = ", ".join(title for title, _ in arrangement.filters)
            parts.append(f"{arrangement.shown:,} of {counted(arrangement.total, 'row')}, by {titles}.{self._remark}")
        for (title, _), is_descending in arrangement.sortings[-1:]:
            parts.append(f"Sorted by {title}{', falling' * is_descending}.")
        self.setVisible(arrangement.is_active)
        if parts:
            self.label.say(" ".join(parts), theme.accent_colour())
            self.again.setVisible(self._is_edited)
            self.show_all.setVisible(bool(arrangement.filters))
            self.unsort.setVisible(bool(arrangement.sortings))


def with_bar(view: QWidget, bar: ArrangementBar) -> QWidget:
    """The bar lies below, so that the titles stay under the pointer when it appears."""
    vbox((view, 1), bar, on=(both := QWidget()), margins=NO_MARGINS, spacing=0)
    return both
