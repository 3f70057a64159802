"""The look of a grid: its sizes, and names that stay in sight."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont, QFontMetrics, QShowEvent
from PySide6.QtWidgets import QHeaderView, QTableView

from ossp_gui.document import Document
from ossp_gui.editors.grid_model import GridModel
from ossp_gui.editors.grid_painting import PADDING, CellPainter, GridHeader, title_lines
from ossp_gui.editors.sheet import Sheet

_NARROWEST, _WIDEST, _WIDEST_NAME = 44, 130, 190
_NARROWEST_IN_A_LIST = 96
_MEASURED_ROWS = 40


class GridView(QTableView):
    def __init__(self, document: Document, sheet: Sheet) -> None:
        super().__init__()
        self.cells = GridModel(document, sheet, self)
        self._titles = GridHeader(Qt.Orientation.Horizontal, self, self.cells)
        self._numbers = GridHeader(Qt.Orientation.Vertical, self, self.cells)
        self._needed: list[int] = []
        self._name_width = 0
        self.setHorizontalHeader(self._titles)
        self.setVerticalHeader(self._numbers)
        self.setModel(self.cells)
        self.setItemDelegate(CellPainter(self, self.cells))
        self.setEditTriggers(QTableView.EditTrigger.NoEditTriggers)
        self.setShowGrid(False)
        self._numbers.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self._numbers.setDefaultSectionSize(self.fontMetrics().height() + 9)
        self.cells.modelReset.connect(self._fit_anew)
        self.cells.dataChanged.connect(lambda first, last: self._fit(range(first.row(), last.row() + 1)))
        document.replaced.connect(self._needed.clear)
        self.horizontalScrollBar().valueChanged.connect(self._fit_row_header)

    @property
    def sheet(self) -> Sheet:
        return self.cells.sheet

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
        sheet, metrics, font = self.sheet, self.fontMetrics(), QFont(self.font())
        font.setBold(True)
        bold = QFontMetrics(font)
        names = sorted((item.name for item in sheet.items if sheet.row_axis), key=len)[-5:]
        self._name_width = min(_WIDEST_NAME, max([60, *map(metrics.horizontalAdvance, names)]) + 2 * PADDING + 4)
        top = max(0, self.rowAt(0))
        rows = range(top, min(len(sheet.items), top + _MEASURED_ROWS))
        is_fresh = len(self._needed) != len(sheet.columns)
        if is_fresh:
            self._needed[:] = [0] * len(sheet.columns)
        elif 0 < len(changed) < len(rows):
            rows = changed
        for index, column in enumerate(sheet.columns):
            titles = max(
                bold.horizontalAdvance(column.note), *map(metrics.horizontalAdvance, title_lines(column.title))
            )
            content = max((sheet.text(row, index) for row in rows), key=len, default="")
            width = max(min(titles, _WIDEST), min(metrics.horizontalAdvance(content), _WIDEST_NAME)) + 2 * PADDING + 3
            narrowest = _NARROWEST if sheet.row_axis else _NARROWEST_IN_A_LIST
            width = max(self._name_width, titles + 2 * PADDING) if column.field == "name" else max(narrowest, width)
            if width > self._needed[index]:
                self._needed[index] = width
                self.setColumnWidth(index, width if is_fresh else max(width, self.columnWidth(index)))
        lines = max((len(title_lines(column.title)) for column in sheet.columns), default=1)
        height = (lines + any(column.note for column in sheet.columns)) * metrics.height() + 8
        if height != self._titles.maximumHeight():
            self._titles.setFixedHeight(height)
            self.updateGeometries()
        self._titles.setStretchLastSection(bool(sheet.columns and sheet.columns[-1].paint))
        self._titles.viewport().update()
        self._fit_row_header()

    def _fit_row_header(self) -> None:
        header = self._numbers
        are_names_hidden = not self.sheet.has_names or self.horizontalScrollBar().value() > 0
        header.shows_names = are_names_hidden and self.sheet.row_axis is not None
        width = header.number_width + (self._name_width if header.shows_names else 0)
        if width != header.maximumWidth():
            header.setFixedWidth(width)
            self.updateGeometries()
        header.viewport().update()
