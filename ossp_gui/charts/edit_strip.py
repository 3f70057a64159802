"""The strip under the Gantt chart: a hint on dragging, and buttons for editing the plan."""

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QToolButton, QWidget

from ossp_gui.charts.inks import scaled_font
from ossp_gui.charts.line import Line


class EditStrip(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.hint = Line()
        self.hint.setFont(scaled_font(self.font()))
        self.buttons: dict[QAction, QToolButton] = {}
        self._layout = QHBoxLayout(self)
        self._layout.setContentsMargins(6, 1, 1, 1)
        self._layout.setSpacing(3)
        self._layout.addWidget(self.hint, 1)

    def add_button(self, action: QAction, text: str) -> QToolButton:
        action.setIconText(text)
        button = self.buttons[action] = QToolButton()
        button.setDefaultAction(action)
        button.setFixedHeight(self.fontMetrics().height() + 7)
        self._layout.addWidget(button)
        return button
