"""A strip for what the planner should know but need not answer."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QLabel, QPushButton, QWidget

from ossp_gui import theme
from ossp_gui.dialogs.messages import tell

_MOST_CHARACTERS = 300
_LEFT_TO_RIGHT = "\u200e"  # or an Arabic name at its start would turn the sentence round


class NoticeBar(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.notices: tuple[str, ...] = ()
        self._label = QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self._label.setMinimumWidth(1)  # a very long name must not widen the window
        self._more = QPushButton("Show all", flat=True)
        self._more.clicked.connect(lambda: tell(self, "Notices", "\n".join(self.notices)))
        dismiss = QPushButton("Dismiss", flat=True)
        dismiss.clicked.connect(self.clear)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(12, 3, 6, 3)
        layout.addWidget(self._label, 1)
        layout.addWidget(self._more)
        layout.addWidget(dismiss)
        self.hide()

    def show_notices(self, notices: Sequence[str]) -> None:
        self.notices = tuple(notices)
        if notices:
            self._label.setText(_LEFT_TO_RIGHT + notices[0][:_MOST_CHARACTERS])
            self._more.setVisible(len(notices) > 1 or len(notices[0]) > _MOST_CHARACTERS)
        self.setVisible(bool(notices))

    def clear(self) -> None:
        self.show_notices(())

    def paintEvent(self, event: QPaintEvent) -> None:
        colour = theme.warning_colour()
        with QPainter(self) as painter:
            painter.fillRect(0, 0, 4, self.height(), colour)
            painter.setOpacity(0.18)
            painter.fillRect(self.rect(), colour)
