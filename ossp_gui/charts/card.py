"""The frame round a chart: its title, its buttons and its context menu."""

from collections.abc import Callable

from PySide6.QtCore import QPoint, QRectF, Qt
from PySide6.QtGui import QAction, QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication, QHBoxLayout, QMenu, QToolButton, QVBoxLayout, QWidget

from ossp_gui.charts.inks import Inks, scaled_font
from ossp_gui.charts.line import Line
from ossp_gui.charts.pictures import Picture, ask_and_save


class Card(QWidget):
    def __init__(
        self, title: str, meaning: str, body: QWidget, fit: Callable[[], None], picture: Callable[[], Picture]
    ) -> None:
        super().__init__()
        self.title, self.picture = title, picture
        self._has_focus = False
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._follow_focus)
        self.enlarge = QAction("Enlarge", self, checkable=True, iconText="⤢", toolTip="Enlarge, or show all charts")
        self.fit = QAction("Fit", self, toolTip="Show the whole chart")
        self.fit.triggered.connect(fit)
        self.menu = QMenu(self)
        self.menu.addActions([self.fit, self.enlarge])
        self.menu.addAction("Save as picture…", self.save_as)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(self._show_menu)
        self.heading = Line(title)
        self.heading.setFont(scaled_font(self.font(), 1, bold=True))
        self.heading.setToolTip(f"<p>{meaning}</p>")
        self.header = QHBoxLayout()
        self.header.setContentsMargins(6, 0, 0, 0)
        self.header.setSpacing(1)
        self.header.addWidget(self.heading, 1)
        self.enlarge_button = self._button(self.enlarge)
        self.header.addWidget(self.enlarge_button)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(2, 2, 2, 2)
        layout.setSpacing(0)
        layout.addLayout(self.header)
        layout.addWidget(body, 1)

    def add_button(self, action: QAction, place: int | None = None) -> QToolButton:
        """By default it goes just before the button that enlarges."""
        button = self._button(action)
        self.header.insertWidget(self.header.count() - 1 if place is None else place, button)
        action.visibleChanged.connect(lambda: button.setVisible(action.isVisible()))
        return button

    def save_as(self) -> None:
        ask_and_save(self, self.title, self.picture())

    def paintEvent(self, event: QPaintEvent) -> None:
        inks = Inks.on_screen()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(inks.accent if self._has_focus else inks.shade(0.2))
            painter.setBrush(inks.paper)
            painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 4, 4)

    def _button(self, action: QAction) -> QToolButton:
        button = QToolButton(autoRaise=True)
        button.setAccessibleName(action.text())
        button.setDefaultAction(action)
        button.setFixedHeight(self.fontMetrics().height() + 7)
        return button

    def _follow_focus(self, before: QWidget | None, now: QWidget | None) -> None:
        if self._has_focus != (now is not None and self.isAncestorOf(now)):
            self._has_focus = not self._has_focus
            self.update()

    def _show_menu(self, position: QPoint) -> None:
        self.menu.popup(self.mapToGlobal(position))
