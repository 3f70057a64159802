"""Lists the shop's errors and warnings."""

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QLabel, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from ossp_engine.model.problems import Problem
from ossp_gui import theme
from ossp_gui.document import Document
from ossp_gui.icons import icon

_MOST_LISTED = 500
_MOST_LINES = 5


class ProblemsList(QWidget):
    chosen = Signal(object)  # the Problem

    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__(parent)
        self._document = document
        self._problems: list[Problem] = []
        self.heading = QLabel()
        self.list = QListWidget()
        self.list.setAccessibleName("Problems")
        self.list.setIconSize(QSize(16, 16))
        self.list.setWordWrap(True)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(4, 2, 0, 0)
        layout.setSpacing(3)
        layout.addWidget(self.heading)
        layout.addWidget(self.list)
        self.list.itemClicked.connect(self._choose)
        self.list.itemActivated.connect(self._choose)
        document.shop_changed.connect(self._refresh)
        self._refresh()

    def choose_next(self) -> None:
        if self._problems:
            self.list.setCurrentRow((self.list.currentRow() + 1) % len(self._problems))
            self._choose(self.list.currentItem())

    def _choose(self, item: QListWidgetItem) -> None:
        self.chosen.emit(self._problems[self.list.row(item)])

    def _refresh(self) -> None:
        problems = self._document.problems
        self.setVisible(bool(problems))
        errors = sum(problem.is_error for problem in problems)
        counts = ((errors, "error"), (len(problems) - errors, "warning"))
        summary = ", ".join(f"{count:,} {noun}{'s' * (count > 1)}" for count, noun in counts if count)
        cut = f" The first {_MOST_LISTED} are listed." if len(problems) > _MOST_LISTED else ""
        self.heading.setText(f"<b>Problems:</b> {summary}. Click one to go to its cell.{cut}")
        if problems[:_MOST_LISTED] != self._problems:
            self._problems = problems[:_MOST_LISTED]
            self.list.clear()
            icons = {True: icon("error", theme.error_colour()), False: icon("warning", theme.warning_colour())}
            for problem in self._problems:
                self.list.addItem(QListWidgetItem(icons[problem.is_error], problem.message))
            self.list.setFixedHeight(min(_MOST_LINES, len(problems) + 1) * (self.fontMetrics().height() + 4) + 4)
