"""The preview of an update, where the planner unticks what is not to change."""

from functools import partial

from PySide6.QtCore import QSignalBlocker, QSize, Qt, QTimer
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHeaderView,
    QLabel,
    QPlainTextEdit,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from ossp_engine import InputError, Project
from ossp_engine.updating.export import Export
from ossp_engine.updating.update import KINDS, JobChange, ShopUpdate, update_shop
from ossp_gui.widgets import theme
from ossp_gui.widgets.arrangement import Arrangement, Entry, Listing, value_in
from ossp_gui.widgets.column_titles import ArrangementBar, ColumnTitles
from ossp_gui.widgets.dialogs import ask, button_box, fit_to_screen, wait_for
from ossp_gui.widgets.labels import paragraph, tooltip
from ossp_gui.widgets.layouts import for_font, vbox

_USUAL_SIZE = QSize(980, 620)
_NOTE_LINES = 5
_PAUSE_MILLISECONDS = 150
_ROW_PADDING = 8
_WIDEST_COLUMN = 270
_MOST_IN_WARNING = 3
_TITLES = ("Job", "What", "In the shop", "After the update")


class UpdatePreview(QDialog):
    """`outcome` is what Update would do, given the ticks. `wants_reading` asks for the reader's preview."""

    def __init__(self, parent: QWidget, name: str, project: Project, export: Export, outcome: ShopUpdate) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Update from {name}")
        self._project, self._export, self.outcome = project, export, outcome
        self.wants_reading = False
        self.verdict, self.warning = paragraph(), paragraph()
        self.verdict.setStyleSheet("font-weight: bold")
        self.warning.setStyleSheet(f"color: {theme.error_colour().name()}")
        self.tree = QTreeWidget()
        self.tree.setUniformRowHeights(True)
        self.tree.setAlternatingRowColors(True)
        self.tree.setAccessibleName("Jobs that are new, changed or gone")
        self._changes = changes = outcome.changes
        self.arrangement = Arrangement(lambda: Listing(_TITLES, len(changes), self._entries), self)
        self.arrangement.changed.connect(self._rearrange)
        self.bar = ArrangementBar(self.arrangement, remark=" Hidden jobs keep their ticks, and count.")
        self.tree.setHeader(titles := ColumnTitles(self.tree, self.arrangement))
        titles.setSectionsClickable(True)
        titles.setStretchLastSection(True)
        titles.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        self.tree.setHeaderLabels(_TITLES)
        self._groups: dict[str, QTreeWidgetItem] = {}
        self.items: dict[str, QTreeWidgetItem] = {}
        self._list(outcome.changes)
        self.notes = QPlainTextEdit(readOnly=True, tabChangesFocus=True, placeholderText="Nothing else.")
        self.notes.setAccessibleName("What else to know")
        self.notes.setFixedHeight((_NOTE_LINES + 1) * self.fontMetrics().lineSpacing())
        buttons = button_box(self, "Cancel")
        self.update_button = buttons.addButton("&Update", QDialogButtonBox.ButtonRole.AcceptRole)
        self.reading_button = QPushButton("&How the table is read…", autoDefault=False)
        self.reading_button.clicked.connect(self._leave_for_reading)
        buttons.addButton(self.reading_button, QDialogButtonBox.ButtonRole.ResetRole)
        lead = paragraph("Untick a job to leave it as it is. What you entered by hand stays, unless it is listed here.")
        vbox(self.verdict, self.warning, lead, (self.tree, 1), self.bar, QLabel("Notes"), self.notes, buttons, on=self)
        self.update_button.setDefault(True)
        # Ticking a heading ticks all its jobs, one signal each.
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MILLISECONDS)
        self._pause.timeout.connect(self._refresh)
        self.tree.itemChanged.connect(lambda *_: self._pause.start())
        self._show_outcome()
        self.tree.setFocus()
        fit_to_screen(self, _USUAL_SIZE)

    def accept(self) -> None:
        if self._pause.isActive():
            self._refresh()
        doubts = "\n\n".join(self.outcome.doubts)
        if self.update_button.isEnabled() and (not doubts or ask(self, "Check the export", doubts, "Update anyway")):
            super().accept()

    def _list(self, changes: list[JobChange]) -> None:
        with QSignalBlocker(self.tree):
            for kind in KINDS:
                if not (own := [change for change in changes if change.kind == kind]):
                    continue
                group = self._groups[kind] = QTreeWidgetItem(self.tree, [f"{kind.title()} ({len(own):,})"])
                group.setSizeHint(0, QSize(0, self.fontMetrics().height() + _ROW_PADDING))  # all rows follow the first
                group.setFlags(group.flags() | Qt.ItemFlag.ItemIsAutoTristate)
                group.setFirstColumnSpanned(True)
                font = group.font(0)
                font.setBold(True)
                group.setFont(0, font)
                for _, name, (first, *others) in own:
                    item = self.items[name] = _row(group, name, *first)
                    item.setCheckState(0, Qt.CheckState.Checked)
                    for difference in others:
                        _row(item, "", *difference)
        self.tree.expandAll()
        self.tree.setItemsExpandable(False)
        self.tree.setRootIsDecorated(False)
        self.tree.setStyleSheet("QTreeView::branch { image: none }")
        header = self.tree.header()
        header.resizeSections(QHeaderView.ResizeMode.ResizeToContents)
        for column in range(header.count() - 1):
            header.resizeSection(column, min(for_font(_WIDEST_COLUMN), header.sectionSize(column) + 24))

    def _entries(self, row: int, column: int) -> list[Entry]:
        _, name, differences = self._changes[row]
        return (
            [Entry(item[column - 1], value_in(item[column - 1])) for item in differences]
            if column
            else [Entry(name, name)]
        )

    def _rearrange(self) -> None:
        """Hidden jobs are taken out of the tree, so that ticking a heading does not reach them."""
        with QSignalBlocker(self.tree):
            for group in self._groups.values():
                group.takeChildren()
            for kind, name, _ in map(self._changes.__getitem__, self.arrangement.rows()):
                self._groups[kind].addChild(self.items[name])
            for group in self._groups.values():
                group.setHidden(not group.childCount())
        self.tree.expandAll()

    def _refresh(self) -> None:
        self._pause.stop()
        declined = {name for name, item in self.items.items() if item.checkState(0) != Qt.CheckState.Checked}
        try:
            comparing = partial(update_shop, self._project, self._export, declined)
            self.outcome = wait_for(self, "Comparing the orders…", comparing)
        except InputError as error:  # jobs that were to go may have made the room for the new ones
            self.verdict.setText(str(error))
            self.update_button.setEnabled(False)
        else:
            self._show_outcome()

    def _show_outcome(self) -> None:
        outcome = self.outcome
        errors = [f"To mend afterwards: {error}" for error in outcome.errors]
        warnings = [*outcome.doubts, *outcome.dropped, *errors]
        shown, rest = warnings[:_MOST_IN_WARNING], warnings[_MOST_IN_WARNING:]
        self.verdict.setText(outcome.summary)
        self.warning.setText("\n".join(shown + [f"{len(rest):,} more are listed below."] * bool(rest)))
        self.warning.setVisible(bool(warnings))
        # The reader's advice names flags of the command line.
        of_reader = (notice.partition(" Otherwise give --")[0] for notice in self._export.notices)
        self.notes.setPlainText("\n".join(f"• {note}" for note in (*rest, *outcome.notes, *of_reader)))
        self.update_button.setEnabled(True)

    def _leave_for_reading(self) -> None:
        self.wants_reading = True
        self.reject()


def _row(parent: QTreeWidgetItem, *texts: str) -> QTreeWidgetItem:
    item = QTreeWidgetItem(parent, list(texts))
    for column, text in enumerate(texts):
        item.setToolTip(column, tooltip(text) if text else "")
    return item
