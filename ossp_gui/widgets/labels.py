"""Labels and tooltips in which names stay plain text."""

from html import escape

from PySide6.QtCore import QEvent, QRect, QSize, Qt
from PySide6.QtGui import QColor, QHelpEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QComboBox, QLabel, QToolTip, QWidget

from ossp_gui.widgets import theme

_LONGEST_LINE = 120
_LONGEST_WORD = 12


class ElidedLabel(QLabel):
    """Plain text that never widens the window. It takes more lines where it lacks room.

    What does not fit in `most_lines` is cut short, and the tooltip then has it whole.
    """

    def __init__(self, text: str = "", most_lines: int = 6) -> None:
        super().__init__(text, textFormat=Qt.TextFormat.PlainText)
        self.most_lines = most_lines
        self.colour: QColor | None = None
        self.cut = Qt.TextElideMode.ElideRight

    def say(self, text: str, colour: QColor | None = None) -> None:
        if colour != self.colour:
            self.colour = colour
            self.update()
        self.setText(text)

    def minimumSizeHint(self) -> QSize:
        metrics = self.fontMetrics()
        word = max(self.text().split(" "), key=len)[:_LONGEST_WORD] if self.most_lines > 1 else ""
        return QSize(max(10, metrics.horizontalAdvance(word)), metrics.height())

    def hasHeightForWidth(self) -> bool:
        return True

    def heightForWidth(self, width: int) -> int:
        margins = self.contentsMargins()
        lines = self._lines(width - margins.left() - margins.right(), self.most_lines)
        return len(lines) * self.fontMetrics().height() + margins.top() + margins.bottom()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and any("…" in line for line in self._shown_lines()):
            QToolTip.showText(event.globalPos(), f"{plain_tip(self.text())}{self.toolTip()}", self)
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        lines, box, height = self._shown_lines(), self.contentsRect(), self.fontMetrics().height()
        top = box.top() + (box.height() - len(lines) * height) // 2
        with QPainter(self) as painter:
            painter.setPen(self.colour or self.palette().windowText().color())
            for index, line in enumerate(lines):
                place = QRect(box.left(), top + index * height, box.width(), height)
                painter.drawText(place, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, line)

    def _shown_lines(self) -> list[str]:
        box, metrics = self.contentsRect(), self.fontMetrics()
        lines = self._lines(box.width(), min(self.most_lines, max(1, box.height() // metrics.height())))
        return [metrics.elidedText(line, self.cut, box.width() + 1) for line in lines]

    def _lines(self, width: int, most: int) -> list[str]:
        """Broken at spaces. The last line has all that is left."""
        measure, text = self.fontMetrics().horizontalAdvance, self.text()
        if measure(text) <= width:
            return [text]
        first, *words = text.split(" ")
        lines = [first]
        for word in words:
            if len(lines) == most or measure(f"{lines[-1]} {word}") <= width:
                lines[-1] += f" {word}"
            else:
                lines.append(word)
        return lines


def tooltip(title: str, *lines: str) -> str:
    head, *rest = (
        escape(line if len(line) <= _LONGEST_LINE else line[:_LONGEST_LINE] + "…") for line in (title, *lines)
    )
    return "<p style='white-space:pre'>" + "<br>".join([f"<b>{head}</b>", *rest]) + "</p>"


def plain_tip(text: str) -> str | None:
    """A tooltip in which names stay text."""
    return "<qt>{}</qt>".format(escape(text).replace("\n", "<br>")) if text else None


def narrow(box: QComboBox) -> QComboBox:
    """A long name in the list does not widen the form. The tooltip has the chosen one whole."""
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setToolTip(plain_tip(box.currentText()) or "")
    box.currentTextChanged.connect(lambda text: box.setToolTip(plain_tip(text) or ""))
    return box


def label_for(text: str, field: QWidget) -> QLabel:
    """The Alt key marked in `text` leads to the field."""
    label = QLabel(text)
    label.setBuddy(field)
    return label


def paragraph(text: str = "") -> QLabel:
    return QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=True)


def refusal_label() -> QLabel:
    label = paragraph()
    label.setStyleSheet(f"color: {theme.error_colour().name()}")
    return label
