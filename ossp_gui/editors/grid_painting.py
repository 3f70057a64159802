"""Draws a grid's cells and headers. One call a cell is several times quicker than Qt's query for each role."""

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPen
from PySide6.QtWidgets import QHeaderView, QStyle, QStyledItemDelegate, QStyleOptionViewItem, QTableView

from ossp_gui import theme
from ossp_gui.editors.grid_model import GridModel, Index

PADDING = 5
_ONE_LINE_CHARACTERS = 9
_SHADE = QColor("#d9a441")
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_SELECTED = QStyle.StateFlag.State_Selected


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


def _rule(painter: QPainter, rect: QRect, ink: QColor) -> None:
    line = tinted(ink, 0.13)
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
        sheet, cell, rect = self._model.sheet, (index.row(), index.column()), option.rect
        column, ink, accent = sheet.columns[cell[1]], option.palette.text().color(), theme.accent_colour()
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
        elif not sheet.is_editable(*cell):
            painter.fillRect(rect, tinted(ink, 0.05))
        elif (shade := sheet.shade(*cell)) > 0:
            painter.fillRect(rect, tinted(_SHADE, 0.04 + 0.36 * min(shade, 1)))
        if option.state & _SELECTED:
            painter.fillRect(rect, tinted(accent, 0.25))
        if text := sheet.text(*cell):
            colour = tinted(ink, 0.62) if sheet.is_faint(*cell) else ink
            _write(painter, rect, text, _LEFT if column.kind.is_text else _RIGHT, colour)
        _rule(painter, rect, ink)
        if index == self._view.currentIndex():
            painter.setPen(QPen(accent if self._view.hasFocus() else tinted(ink, 0.4), 2))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(rect.adjusted(1, 1, -1, -1))
        painter.restore()


class GridHeader(QHeaderView):
    """Column titles with their totals; row numbers, joined by the names whenever those are out of sight."""

    def __init__(self, orientation: Qt.Orientation, view: QTableView, model: GridModel) -> None:
        super().__init__(orientation, view)
        self._model = model
        self.shows_names = False
        self.setSectionsClickable(True)

    @property
    def number_width(self) -> int:
        digits = self.fontMetrics().horizontalAdvance("0" * max(2, len(str(self._model.rowCount()))))
        return digits + 2 * PADDING + 6

    def paintSection(self, painter: QPainter, rect: QRect, index: int) -> None:
        ink = self.palette().windowText().color()
        painter.fillRect(rect, self.palette().window())
        _rule(painter, rect, ink)
        if self.orientation() == Qt.Orientation.Horizontal:
            self._paint_title(painter, rect.adjusted(0, 3, 0, -3), index, ink)
            return
        sheet = self._model.sheet
        painter.setFont(self.font())
        if sheet.row_axis == "jobs":
            painter.fillRect(rect.x(), rect.y(), 5, rect.height() - 1, theme.job_colour(index))
        number = QRect(rect.x(), rect.y(), self.number_width, rect.height())
        _write(painter, number, str(index + 1), _RIGHT, tinted(ink, 0.62))
        if self.shows_names:
            _write(painter, rect.adjusted(number.width(), 0, 0, 0), sheet.items[index].name, _LEFT, ink)

    def _paint_title(self, painter: QPainter, rect: QRect, index: int, ink: QColor) -> None:
        column = self._model.sheet.columns[index]
        alignment = _LEFT if column.kind.is_text or column.paint else _RIGHT
        height = self.fontMetrics().height()
        line = QRect(rect.x(), rect.bottom() + 1 - height, rect.width(), height)
        font = QFont(self.font())
        if any(other.note for other in self._model.sheet.columns):
            font.setBold(column.is_marked)
            painter.setFont(font)
            _write(
                painter, line, column.note, alignment, theme.accent_colour() if column.is_marked else tinted(ink, 0.62)
            )
            line.translate(0, -height)
        painter.setFont(self.font())
        for text in reversed(title_lines(column.title)):
            _write(painter, line, text, alignment, ink)
            line.translate(0, -height)
