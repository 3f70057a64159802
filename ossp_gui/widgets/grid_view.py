"""The look of a grid. One painting call a cell is several times quicker than Qt's query for each role."""

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPen, QShowEvent
from PySide6.QtWidgets import QHeaderView, QStyle, QStyledItemDelegate, QStyleOptionViewItem, QTableView

from ossp_gui.widgets import theme
from ossp_gui.widgets.column_titles import BUTTON_WIDTH, ColumnTitles
from ossp_gui.widgets.grid_model import GridContent, GridModel
from ossp_gui.widgets.layouts import for_font
from ossp_gui.widgets.tables import RIGHT, Index

PADDING = 5
_ONE_LINE_CHARACTERS = 9
_SHADE = QColor("#d9a441")
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_SELECTED = QStyle.StateFlag.State_Selected
_NARROWEST, _WIDEST, _WIDEST_NAME = 44, 130, 190
_NARROWEST_IN_A_LIST = 96
_MEASURED_ROWS, _MEASURED_TEXTS = 40, 8
_AS_ZEROS = str.maketrans("123456789", "0" * 9)  # digits are equally wide, but the names of days are not


def tinted(colour: QColor, opacity: float) -> QColor:
    tint = QColor(colour)
    tint.setAlphaF(opacity)
    return tint


def title_lines(title: str) -> list[str]:
    """A long title is broken at the space nearest its middle, which keeps its column narrow."""
    spaces = [index for index, char in enumerate(title) if char == " "]
    if len(title) <= _ONE_LINE_CHARACTERS or not spaces:
        return [title]
    at = min(spaces, key=lambda index: abs(2 * index - len(title)))
    return [title[:at], title[at + 1 :]]


def _rule(painter: QPainter, rect: QRect, text_colour: QColor) -> None:
    line = tinted(text_colour, 0.13)
    painter.fillRect(rect.right(), rect.top(), 1, rect.height(), line)
    painter.fillRect(rect.left(), rect.bottom(), rect.width() - 1, 1, line)


def _write(painter: QPainter, rect: QRect, text: str, alignment: Qt.AlignmentFlag, colour: QColor) -> None:
    rect = rect.adjusted(PADDING, 0, -PADDING, 0)
    painter.setPen(colour)
    painter.drawText(rect, alignment, painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, rect.width()))


class CellPainter(QStyledItemDelegate):
    def __init__(self, view: QTableView, model: GridModel) -> None:
        super().__init__(view)
        self._view, self._model = view, model

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        content, cell, rect = self._model.content, self._model.cell_at(index), option.rect
        column, text_colour, accent = content.columns[cell[1]], option.palette.text().color(), theme.accent_colour()
        problem = self._model.problems.get(cell)
        painter.save()
        painter.fillRect(rect, option.palette.base())
        if problem:
            colour = theme.error_colour() if problem.is_error else theme.warning_colour()
            painter.fillRect(rect, tinted(colour, 0.25))
            corner = rect.topLeft()
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(colour)
            painter.drawPolygon([corner, rect.adjusted(9, 0, 0, 0).topLeft(), rect.adjusted(0, 9, 0, 0).topLeft()])
        elif column.paint:
            column.paint(painter, rect.adjusted(PADDING, 5, -PADDING, -5), cell[0])
        elif not content.is_editable(*cell):
            painter.fillRect(rect, tinted(text_colour, 0.05))
        elif (shade := content.shade(*cell)) > 0:
            painter.fillRect(rect, tinted(_SHADE, 0.04 + 0.36 * min(shade, 1)))
        if cell[0] in self._model.found:
            painter.fillRect(rect, theme.found_colour())
        if option.state & _SELECTED:
            painter.fillRect(rect, tinted(accent, 0.25))
        if text := content.text(*cell):
            colour = tinted(text_colour, 0.62) if content.is_faint(*cell) else text_colour
            _write(painter, rect, text, _LEFT if column.is_text else RIGHT, colour)
        if (style := content.underline(*cell)) != Qt.PenStyle.NoPen:
            painter.setPen(QPen(tinted(text_colour, 0.8), 2, style, Qt.PenCapStyle.FlatCap))
            painter.drawLine(rect.left() + PADDING, rect.bottom() - 2, rect.right() - PADDING, rect.bottom() - 2)
        _rule(painter, rect, text_colour)
        if index == self._view.currentIndex():
            painter.setPen(QPen(accent if self._view.hasFocus() else tinted(text_colour, 0.4), 2))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(rect.adjusted(1, 1, -1, -1))
        painter.restore()


class RowNumbers(QHeaderView):
    """The numbers that the rows have when unsorted, joined by the names whenever those are out of sight."""

    def __init__(self, view: QTableView, model: GridModel) -> None:
        super().__init__(Qt.Orientation.Vertical, view)
        self._model = model
        self.shows_names = False
        self.setSectionsClickable(True)

    @property
    def number_width(self) -> int:
        digits = self.fontMetrics().horizontalAdvance("0" * max(2, len(str(len(self._model.content.items)))))
        return digits + 2 * PADDING + 6

    def paintSection(self, painter: QPainter, rect: QRect, line: int) -> None:
        content, row, text_colour = self._model.content, self._model.order[line], self.palette().windowText().color()
        painter.fillRect(rect, self.palette().window())
        _rule(painter, rect, text_colour)
        painter.setFont(self.font())
        if colour := content.row_colour(row):
            painter.fillRect(rect.x(), rect.y(), 5, rect.height() - 1, colour)
        number = QRect(rect.x(), rect.y(), self.number_width, rect.height())
        colour = theme.accent_colour() if self._model.hidden else tinted(text_colour, 0.62)
        _write(painter, number, str(row + 1), RIGHT, colour)
        if self.shows_names:
            _write(painter, rect.adjusted(number.width(), 0, 0, 0), content.items[row].name, _LEFT, text_colour)


class GridTitles(ColumnTitles):
    """Column titles with their totals."""

    def __init__(self, view: QTableView, model: GridModel) -> None:
        super().__init__(view, model.arrangement)
        self._model = model

    def can_arrange(self, column: int) -> bool:
        content = self._model.content
        return content.can_arrange and super().can_arrange(column) and not content.columns[column].paint

    def is_plain(self, column: int) -> bool:
        return not self.can_arrange(column) or self._model.content.columns[column].is_plain

    def button_rect(self, column: int, section: QRect | None = None) -> QRect:
        """Beside the title, so that the note below has the whole width."""
        has_notes = any(other.note for other in self._model.content.columns)
        button = super().button_rect(column, section).adjusted(0, 0, 0, -self.fontMetrics().height() * has_notes)
        button.setTop(button.bottom() - self.fontMetrics().height() - 4)
        return button

    def room_for_button(self, column: int) -> int:
        return 0 if self.is_plain(column) else BUTTON_WIDTH - PADDING

    def paint_title(self, painter: QPainter, rect: QRect, index: int) -> None:
        text_colour = self.palette().windowText().color()
        painter.fillRect(rect, self.palette().window())
        _rule(painter, rect, text_colour)
        rect = rect.adjusted(0, 3, 0, -3)
        column = self._model.content.columns[index]
        alignment = _LEFT if column.is_text or column.paint else RIGHT
        height = self.fontMetrics().height()
        line = QRect(rect.x(), rect.bottom() + 1 - height, rect.width(), height)
        font = QFont(self.font())
        if any(other.note for other in self._model.content.columns):
            font.setBold(column.is_marked)
            painter.setFont(font)
            _write(
                painter,
                line,
                column.note,
                alignment,
                theme.accent_colour() if column.is_marked else tinted(text_colour, 0.62),
            )
            line.translate(0, -height)
        painter.setFont(self.font())
        line.setWidth(line.width() - self.room_for_button(index))
        for text in reversed(title_lines(column.title)):
            _write(painter, line, text, alignment, text_colour)
            line.translate(0, -height)


class GridView(QTableView):
    def __init__(self, content: GridContent) -> None:
        super().__init__()
        self.cells = GridModel(content, self)
        self.arrangement = self.cells.arrangement
        self.titles = GridTitles(self, self.cells)
        self._numbers = RowNumbers(self, self.cells)
        self._needed: list[int] = []
        self._name_width = 0
        self.setHorizontalHeader(self.titles)
        self.setVerticalHeader(self._numbers)
        self.setModel(self.cells)
        self.setItemDelegate(CellPainter(self, self.cells))
        self.setEditTriggers(QTableView.EditTrigger.NoEditTriggers)
        self.setShowGrid(False)
        self._numbers.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self._numbers.setDefaultSectionSize(self.fontMetrics().height() + 9)
        self.cells.modelReset.connect(self._fit_anew)
        self.cells.layoutChanged.connect(lambda: self._fit())
        self.cells.dataChanged.connect(lambda first, last: self._fit(range(first.row(), last.row() + 1)))
        self.horizontalScrollBar().valueChanged.connect(self._fit_row_header)

    @property
    def content(self) -> GridContent:
        return self.cells.content

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._fit()

    def _fit_anew(self) -> None:
        self._needed.clear()
        self._fit()

    def _fit(self, changed: range = range(0)) -> None:
        """A column is resized only when its content outgrows it, so widths set by hand stay."""
        if not self.isVisible():
            return
        content, metrics, font = self.content, self.fontMetrics(), QFont(self.font())
        font.setBold(True)
        bold = QFontMetrics(font)
        names = [] if content.is_list else sorted((item.name for item in content.items), key=len)[-5:]
        self._name_width = min(
            for_font(_WIDEST_NAME), max([60, *map(metrics.horizontalAdvance, names)]) + 2 * PADDING + 4
        )
        top = max(0, self.rowAt(0))
        rows = self.cells.order[top : top + _MEASURED_ROWS]
        is_fresh = len(self._needed) != len(content.columns)
        if is_fresh:
            self._needed[:] = [0] * len(content.columns)
        elif 0 < len(changed) < len(rows):
            rows = self.cells.order[changed.start : changed.stop]
        for index, column in enumerate(content.columns):
            title = max(map(metrics.horizontalAdvance, title_lines(column.title))) + self.titles.room_for_button(index)
            titles = max(bold.horizontalAdvance(column.note), title)
            texts = dict.fromkeys(content.text(row, index).translate(_AS_ZEROS) for row in rows)
            longest = sorted(texts, key=len)[-_MEASURED_TEXTS:]
            widest = max(map(metrics.horizontalAdvance, longest), default=0)
            widest_title = max(for_font(_WIDEST), metrics.horizontalAdvance(column.note))
            width = max(min(titles, widest_title), min(widest, for_font(_WIDEST_NAME))) + 2 * PADDING + 3
            narrowest = column.narrowest or (_NARROWEST_IN_A_LIST if content.is_list else _NARROWEST)
            is_name = content.has_names and index == 0
            width = max(self._name_width, titles + 2 * PADDING + 3) if is_name else max(narrowest, width)
            if width > self._needed[index]:
                self._needed[index] = width
                self.setColumnWidth(index, width if is_fresh else max(width, self.columnWidth(index)))
        lines = max((len(title_lines(column.title)) for column in content.columns), default=1)
        height = (lines + any(column.note for column in content.columns)) * metrics.height() + 8
        if height != self.titles.maximumHeight():
            self.titles.setFixedHeight(height)
            self.updateGeometries()
        self.titles.setStretchLastSection(bool(content.columns and content.columns[-1].paint))
        self.titles.viewport().update()
        self._fit_row_header()

    def _fit_row_header(self) -> None:
        header = self._numbers
        are_names_hidden = not self.content.has_names or self.horizontalScrollBar().value() > 0
        header.shows_names = are_names_hidden and not self.content.is_list
        width = header.number_width + (self._name_width if header.shows_names else 0)
        if width != header.maximumWidth():
            header.setFixedWidth(width)
            self.updateGeometries()
        header.viewport().update()
