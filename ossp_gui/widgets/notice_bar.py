"""What the planner should know but need not answer: a strip of notices, and a line in the status bar."""

from collections.abc import Callable, Iterable, Sequence

from PySide6.QtGui import QAction, QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QPushButton, QSizePolicy, QStatusBar, QWidget

from ossp_gui.widgets import theme
from ossp_gui.widgets.dialogs import tell
from ossp_gui.widgets.labels import ElidedLabel, paragraph
from ossp_gui.widgets.layouts import hbox

_MESSAGE_MILLISECONDS = 10_000
_MOST_CHARACTERS = 300
LEFT_TO_RIGHT = "\u200e"  # or an Arabic name at its start would turn the sentence round


class NoticeBar(QWidget):
    """`listed` gives the messages that are on view elsewhere, which `notify` leaves out."""

    def __init__(self, status_bar: QStatusBar, listed: Callable[[], Sequence[str]]) -> None:
        super().__init__()
        self._status_bar, self._listed = status_bar, listed
        # The status bar would cut its message short. This label takes all the room for it, and has two lines.
        message = ElidedLabel(most_lines=2)
        message.setFixedHeight(2 * message.fontMetrics().height())
        message.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        message.setContentsMargins(4, 0, 0, 0)
        status_bar.addPermanentWidget(message, 1)
        status_bar.messageChanged.connect(message.setText)
        self.notices: tuple[str, ...] = ()
        self._label = paragraph()
        self._label.setMinimumWidth(1)  # a very long name must not widen the window
        self._more = QPushButton("Show all", flat=True)
        self._more.clicked.connect(lambda: tell(self, "Notices", "\n".join(self.notices)))
        self._remedy: QAction | None = None
        self.remedy_button = QPushButton()
        self.remedy_button.clicked.connect(lambda: self._remedy and self._remedy.trigger())
        dismiss = QPushButton("Dismiss", flat=True)
        dismiss.clicked.connect(lambda: self.show_notices(()))
        hbox((self._label, 1), self.remedy_button, self._more, dismiss, on=self, margins=(12, 3, 6, 3))
        self.hide()

    def show_notices(self, notices: Sequence[str], remedy: QAction | None = None) -> None:
        """`remedy` gets a button beside the first notice."""
        self.notices, self._remedy = tuple(notices), remedy
        self.remedy_button.setText(remedy.iconText() if remedy else "")
        self.remedy_button.setVisible(remedy is not None)
        if notices:
            self._label.setText(LEFT_TO_RIGHT + notices[0][:_MOST_CHARACTERS])
            self._more.setVisible(len(notices) > 1 or len(notices[0]) > _MOST_CHARACTERS)
        self.setVisible(bool(notices))

    def withdraw(self, notice: str) -> None:
        if notice in self.notices:
            self.show_notices([other for other in self.notices if other != notice])

    def notify(self, notices: Iterable[str]) -> None:
        listed = self._listed()
        self.show_notices([notice for notice in notices if notice not in listed])

    def say(self, message: str) -> None:
        self._status_bar.showMessage(message, _MESSAGE_MILLISECONDS)

    def clear(self) -> None:
        self.show_notices(())
        self._status_bar.clearMessage()

    def paintEvent(self, event: QPaintEvent) -> None:
        paint_bar(self, theme.warning_colour())


def paint_bar(bar: QWidget, colour: QColor, strength: float = 0.18) -> None:
    with QPainter(bar) as painter:
        painter.fillRect(0, 0, 4, bar.height(), colour)
        painter.setOpacity(strength)
        painter.fillRect(bar.rect(), colour)
