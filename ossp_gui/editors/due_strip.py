"""Keeps the due dates in sight beside a table that is too wide to show them."""

from PySide6.QtCore import QEvent, QObject, QRect, Qt, QTimer
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QStyleOptionViewItem, QWidget

from ossp_gui.editors.grid import Grid

_LARGEST_SHARE = 1 / 3


class DueStrip(QWidget):
    """A picture of the Due column while that lies beyond the right edge. A click goes to the cell itself."""

    def __init__(self, grid: Grid) -> None:
        super().__init__()
        self._grid = grid
        self.setToolTip("When each job should be finished. Click to go to the cell.")
        self.hide()
        # Not at once: the grid is still being laid out when these arrive.
        self._placing = QTimer(self, singleShot=True, interval=0)
        self._placing.timeout.connect(self._place)
        for signal in (
            grid.cells.dataChanged,
            grid.cells.modelReset,
            grid.horizontalHeader().sectionResized,
            grid.horizontalScrollBar().valueChanged,
        ):
            signal.connect(lambda *_: self._placing.start())
        grid.verticalScrollBar().valueChanged.connect(lambda _: self.update())
        grid.viewport().installEventFilter(self)

    @property
    def _column(self) -> int:
        return next(index for index, column in enumerate(self._grid.sheet.columns) if column.field == "due")

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._placing.start()
        return False

    def mousePressEvent(self, event: QMouseEvent) -> None:
        grid = self._grid
        row = grid.rowAt(round(event.position().y()) - grid.viewport().y())
        if event.button() == Qt.MouseButton.LeftButton and row >= 0 and grid.commit():
            grid.setFocus()
            grid.select_block((row, self._column))
            grid.moved.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        grid, column, body = self._grid, self._column, self._grid.viewport().geometry()
        option = QStyleOptionViewItem()
        option.initFrom(grid)
        with QPainter(self) as painter:
            title = QRect(0, grid.frameWidth(), self.width(), grid.horizontalHeader().height())
            grid.horizontalHeader().paintSection(painter, title, column)
            painter.setClipRect(0, body.top(), self.width(), body.height())
            for row in range(max(0, grid.rowAt(0)), len(grid.sheet.items)):
                option.rect = QRect(0, body.top() + grid.rowViewportPosition(row), self.width(), grid.rowHeight(row))
                if option.rect.top() > body.bottom():
                    break
                grid.itemDelegate().paint(painter, option, grid.cells.index(row, column))

    def _place(self) -> None:
        grid, column = self._grid, self._column
        width, room = grid.columnWidth(column), grid.viewport().width() + (0 if self.isHidden() else self.width())
        is_beyond = grid.columnViewportPosition(column) + width > room
        has_dues = any(job.due is not None for job in grid.sheet.items)
        self.setFixedWidth(width)
        self.setVisible(is_beyond and has_dues and width <= _LARGEST_SHARE * room)
        self.update()
