"""What stands in for the charts until there is a plan."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QVBoxLayout, QWidget

from ossp_gui import theme
from ossp_gui.charts.inks import scaled_font

# Row, left edge, width and job of each bar in the emblem.
_BARS = (
    *((0, 0, 70, 0), (0, 74, 46, 1), (0, 144, 66, 2)),
    *((1, 0, 50, 2), (1, 80, 60, 0), (1, 144, 44, 1)),
    *((2, 0, 62, 1), (2, 66, 64, 2), (2, 150, 50, 0)),
)


class _Emblem(QWidget):
    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            for row, left, width, job in _BARS:
                painter.setBrush(theme.job_colour(job))
                painter.drawRoundedRect(QRectF(left, 24 * row, width, 18), 3, 3)


class EmptyState(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.heading, self.text = (
            QLabel(alignment=Qt.AlignmentFlag.AlignCenter, wordWrap=True, textFormat=Qt.TextFormat.PlainText)
            for _ in range(2)
        )
        self.heading.setFont(scaled_font(self.font(), 1.6, bold=True))
        emblem = _Emblem()
        emblem.setFixedSize(210, 80)
        layout = QVBoxLayout(self)
        layout.addStretch(2)
        layout.addWidget(emblem, alignment=Qt.AlignmentFlag.AlignHCenter)
        layout.addWidget(self.heading)
        layout.addWidget(self.text)
        layout.addStretch(3)
        self.show_stage("")

    def show_stage(self, stage: str) -> None:
        """`stage` is what a running solver is doing, and empty when none runs."""
        self.heading.setText("Your plan is on its way" if stage else "No plan yet")
        self.text.setText(stage or "Press Solve (F5), and watch the plan take shape here.")
