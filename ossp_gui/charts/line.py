"""A line of plain text that is cut short rather than widen the window."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel


class Line(QLabel):
    def __init__(self, text: str = "") -> None:
        super().__init__(text, textFormat=Qt.TextFormat.PlainText)
        self.colour: QColor | None = None
        self.cut = Qt.TextElideMode.ElideRight

    def say(self, text: str, colour: QColor | None = None) -> None:
        if colour != self.colour:
            self.colour = colour
            self.update()
        self.setText(text)

    def minimumSizeHint(self) -> QSize:
        return QSize(10, self.fontMetrics().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setPen(self.colour or self.palette().windowText().color())
            text = self.fontMetrics().elidedText(self.text(), self.cut, self.width() + 1)
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, text)
