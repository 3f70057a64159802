"""The Progress sheet in its dialog. Nothing reaches the shop until it is recorded."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import cast

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence, QShowEvent
from PySide6.QtWidgets import (
    QComboBox,
    QDateTimeEdit,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QLineEdit,
    QPushButton,
    QWidget,
)

from ossp_engine import InputError, Plan, Project
from ossp_engine.files.formats import naming
from ossp_engine.files.options import QuestionError, ReadOptions
from ossp_engine.files.source import TABLE_SUFFIXES, Source
from ossp_engine.files.tables.kinds import label
from ossp_engine.model.clock import format_moment
from ossp_engine.model.units import counted
from ossp_gui.importing.preview import ImportPreview
from ossp_gui.progress import sheet as columns
from ossp_gui.progress.filling import Filled, from_export, from_rows, own_columns
from ossp_gui.progress.report import Report
from ossp_gui.progress.sheet import STATES, VIEWS, ProgressSheet, listed
from ossp_gui.widgets import theme
from ossp_gui.widgets.column_titles import FILTER_KEY, with_bar
from ossp_gui.widgets.dialogs import ask, button_box, fit_to_screen, run_dialog, wait_for
from ossp_gui.widgets.fields import MomentEdit
from ossp_gui.widgets.grid import Grid
from ossp_gui.widgets.grid_model import Cell
from ossp_gui.widgets.labels import ElidedLabel, label_for, paragraph
from ossp_gui.widgets.layouts import hbox, vbox
from ossp_gui.widgets.tables import as_text, read_block, write_block

_USUAL_SIZE = QSize(1340, 700)
_PAUSE_MILLISECONDS = 200
_LONGEST_CAPTION = 420
_TABLES = f"Tables ({' '.join(f'*{suffix}' for suffix in (*TABLE_SUFFIXES, '.txt'))});;All files (*)"
_STATE_KEYS = {state[0].casefold(): state for state in STATES}
_HINT = (
    "N not started, U under way (or just type the time left), D done, A as planned. "
    "Type over a time or a machine to correct it. Del takes a mark back, Ctrl+Z undoes, and Ctrl+V pastes."
)


def pc_time() -> datetime:
    return datetime.now().replace(second=0, microsecond=0)


class ProgressGrid(Grid):
    """Up to the column Status, a single letter marks the selected rows."""

    edited = Signal(object)  # the Report

    @property
    def sheet(self) -> ProgressSheet:
        return cast(ProgressSheet, self.content)

    def enter(self, label: str, texts: Mapping[Cell, str]) -> None:
        self.edited.emit(self.sheet.with_texts(texts))

    def mark(self, state: str) -> None:
        """An empty `state` takes the marks back. The next entry goes to the next row, or to the time left."""
        rows = list(dict.fromkeys(row for row, _ in self.selected_cells()))
        try:
            if not (rows and self.commit()):
                return
            self.enter("mark", {(row, columns.STATUS): state for row in rows})
        except InputError as error:
            self.refused.emit(str(error))
            return
        self.setFocus()
        if state == columns.UNDER_WAY and len(rows) == 1:
            self.select_block((rows[0], columns.LEFT))
            self._open_editor(False)
            self.editor.selectAll()
        elif state == columns.DONE and len(rows) == 1:
            self.select_block((rows[0], columns.END))
        elif state:
            self.select_on_view(((self.cells.line_of(rows[-1]) or 0) + 1, columns.STATUS))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        (row, column), text = self.current, event.text().casefold()
        is_plain = not event.modifiers() & (Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier)
        takes_letters = self.editor.cell is None and is_plain and (column <= columns.LEFT or column == columns.NOTE)
        if takes_letters and text in _STATE_KEYS:
            self.mark(_STATE_KEYS[text])
        elif self.editor.cell is None and event.key() == Qt.Key.Key_Delete:
            self.mark("")
        else:
            if takes_letters and text.isdecimal():
                self.select_block((row, columns.LEFT))
            super().keyPressEvent(event)

    def _leave_editor(self, key: QKeyEvent | None) -> None:
        """Enter goes on with the next row's status, where the letters work."""
        super()._leave_editor(key)
        if key is not None and key.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.editor.cell is None:
            self.select_block((self.current[0], columns.STATUS))


class ProgressDialog(QDialog):
    """`plans` are those that progress can be measured against, by their titles. The first is the report's."""

    def __init__(self, parent: QWidget, report: Report, plans: Mapping[str, Plan], folder: Path) -> None:
        super().__init__(parent)
        self.setWindowTitle("Progress")
        self.report, self._plans, self._folder = report, plans, folder
        self._earlier: list[Report] = []
        self._later: list[Report] = []
        self.now = MomentEdit(report.shop.clock, report.shop.now)
        self.basis, self.view = QComboBox(), QComboBox()
        self.basis.addItems(list(plans) or ["No plan"])
        self.basis.setEnabled(len(plans) > 1)
        self.view.addItems(VIEWS)
        self.view.setCurrentText(columns.DUE if plans else columns.EVERYTHING)
        self.search = QLineEdit(placeholderText="Job, customer or machine", clearButtonEnabled=True)
        self.grid = ProgressGrid(ProgressSheet(report, []))
        self.grid.setAccessibleName("Progress")
        self.caption, self.summary = paragraph(), ElidedLabel()
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MILLISECONDS)
        self._lay_out()
        self._pause.timeout.connect(self._take_now)
        self.now.changed.connect(self._pause.start)
        self.now.field.editingFinished.connect(self._take_now)
        self.basis.activated.connect(lambda: self._change(replace(self.report, plan=plans[self.basis.currentText()])))
        self.view.currentIndexChanged.connect(lambda: self._show())
        self.search.textChanged.connect(lambda: self._show())
        self.grid.edited.connect(partial(self._change, keeps_rows=True))
        self.grid.refused.connect(partial(self._say, is_refusal=True))
        self.grid.dismissed.connect(self.reject)
        self._add_keys()
        self._show()
        self.grid.select_block((0, columns.STATUS))
        self.now.setFocus()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.grid.horizontalHeader().setStretchLastSection(True)
        if isinstance(field := self.now.field, QDateTimeEdit):  # so that Up goes to the next day
            QTimer.singleShot(0, field, lambda: field.setSelectedSection(QDateTimeEdit.Section.DaySection))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter leads from the fields to the sheet. It never records, as it is also the key that ends a cell."""
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
        elif isinstance(button := self.focusWidget(), QPushButton):
            button.click()
        elif self.grid.editor.cell is None:
            self.grid.setFocus()

    def accept(self) -> None:
        if self.grid.commit() and self._take_now():
            super().accept()

    def reject(self) -> None:
        count = len(self.report.marks)
        question = f"Close without recording the {counted(count, 'operation')} that you have marked?"
        if not count or not self.isVisible() or ask(self, "Progress", question, "Discard"):
            super().reject()

    def _lay_out(self) -> None:
        self.pc_button = self._button("&PC's time", "Set now to this PC's date and time", self._use_pc_time)
        self.pc_button.setVisible(self.report.shop.clock is not None)
        top = hbox(label_for("N&ow:", self.now), self.now, self.pc_button, spacing=6)
        for text, field in ("A&gainst:", self.basis), ("&Show:", self.view), ("&Find:", self.search):
            top.addSpacing(12)
            top.addWidget(label_for(text, field))
            top.addWidget(field, int(field is self.search))
        self.marking = {
            state: self._button(f"&{state}", f"Mark the selected rows ({state[0]})", partial(self.grid.mark, state))
            for state in STATES
        }
        self.next_button = self._button("Next to c&heck", "Go to the next row with a warning (F8)", self._go_to_next)
        self.copy_button = self._button(
            "Cop&y sheet", "Copy the rows on view, to fill in and paste back", self._copy_all
        )
        tip = "Take status and actual times from a table of orders"
        self.export_button = self._button("From an &export…", tip, partial(self._fill, self._open_export))
        buttons = button_box(self, "Cancel")
        self.record_button = buttons.addButton("&Record", QDialogButtonBox.ButtonRole.AcceptRole)
        self.record_button.setToolTip("Record all this as what has happened, and fit the plan to it (Ctrl+Enter)")
        tools = hbox(*self.marking.values(), self.next_button, None, self.copy_button, self.export_button, spacing=6)
        self.caption.setMinimumWidth(1)
        self.caption.setMinimumHeight(2 * self.fontMetrics().height())
        vbox(
            top,
            tools,
            (with_bar(self.grid, self.grid.bar), 1),
            self.caption,
            hbox((self.summary, 1), buttons),
            on=self,
            spacing=6,
        )
        self.setTabOrder(self.now.field, self.grid)
        fit_to_screen(self, _USUAL_SIZE)

    def _button(self, text: str, tip: str, slot: Callable[[], object]) -> QPushButton:
        button = QPushButton(text, self, autoDefault=False)
        button.setToolTip(tip)
        button.clicked.connect(lambda: slot())
        return button

    def _add_keys(self) -> None:
        slots: dict[str, Callable[[], object]] = {
            "Ctrl+Return": self.accept,
            "Ctrl+Enter": self.accept,
            "F8": self._go_to_next,
            "Ctrl+F": self.search.setFocus,
            FILTER_KEY: self.grid.open_filter,
            "Ctrl+C": self._copy,
            "Ctrl+V": partial(self._fill, self._paste),
            "Ctrl+Z": partial(self._step, self._earlier, self._later),
            "Ctrl+Y": partial(self._step, self._later, self._earlier),
        }
        for key, slot in slots.items():
            self.addAction("", QKeySequence(key)).triggered.connect(lambda _=False, slot=slot: slot())

    def _change(self, report: Report, keeps_rows: bool = False) -> None:
        self._earlier.append(self.report)
        self._later.clear()
        self.report = report
        self._show(keeps_rows)

    def _step(self, source: list[Report], target: list[Report]) -> None:
        if source:
            target.append(self.report)
            self.report = source.pop()
            self._show()

    def _show(self, keeps_rows: bool = False) -> None:
        report, grid = self.report, self.grid
        if not keeps_rows:
            grid.cancel()
        tasks = grid.sheet.items if keeps_rows else listed(report, self.view.currentText(), self.search.text())
        sheet, is_other_list = ProgressSheet(report, tasks), tasks != grid.sheet.items
        grid.cells.show_content(sheet, sheet.problems())
        if not keeps_rows and is_other_list:
            grid.cells.rearrange()
        grid.horizontalHeader().setStretchLastSection(True)
        grid.setColumnHidden(columns.OPERATION, not any(job.operations for job in report.shop.jobs))
        if not grid.currentIndex().isValid() or (not keeps_rows and not grid.current[1]):
            grid.select_on_view((grid.current_on_view[0], columns.STATUS))
        if self.now.value() != report.shop.now and not self._pause.isActive():
            self.now.set_value(report.shop.now)
        self.basis.setCurrentIndex(next((at for at, plan in enumerate(self._plans.values()) if plan is report.plan), 0))
        counts = Counter(map(sheet.status, report.progress))
        parts = [f"{counts[state]:,} {state.lower()}" for state in STATES if counts[state]]
        doubts = sum(bool(sheet.doubt(task)) for task in {*report.progress, *report.contradictions})
        text = f"To record: {', '.join(parts)}." if parts else "No progress to record yet."
        self.summary.say(
            text + f"  {doubts:,} to check (F8)." * bool(doubts), theme.warning_colour() if doubts else None
        )
        self.next_button.setEnabled(bool(grid.cells.problems))
        self._say("")

    def _say(self, text: str, is_refusal: bool = False) -> None:
        report = self.report
        hint = f"{'Mark only the exceptions' if report.plan else 'Mark what has begun'}: {_HINT}"
        if not self.grid.sheet.items and not self.search.text():
            since = format_moment(report.since, report.shop.clock)
            hint = f"Progress is recorded up to {since}. Move Now on with the Up key, then press Enter."
        self.caption.setText(text[:_LONGEST_CAPTION] + "…" * (len(text) > _LONGEST_CAPTION) or hint)
        is_red = is_refusal and text
        self.caption.setStyleSheet(f"color: {theme.error_colour().name()}; font-weight: bold" if is_red else "")

    def _take_now(self) -> bool:
        self._pause.stop()
        if (now := self.now.value()) < 0:
            self._say("Now cannot be before the plan's start.", is_refusal=True)
            return False
        if now != self.report.shop.now:
            self._change(self.report.at(now))
        return True

    def _use_pc_time(self) -> None:
        if clock := self.report.shop.clock:
            self.now.set_value(clock.time_at(pc_time()))
            self._take_now()
            self.grid.setFocus()

    def _go_to_next(self) -> None:
        cells = self.grid.cells
        if (rows := {row for row, _ in cells.problems}) and self.grid.commit():
            cells.reveal(*rows)
            below = self.grid.current_on_view[0] + 1
            row = next(row for row in (*cells.order[below:], *cells.order) if row in rows)
            self.grid.select_block((row, columns.STATUS))
            self.grid.setFocus()
            self._say(self.grid.sheet.text(row, columns.NOTE))

    def _copy(self) -> None:
        cells = self.grid.selected_cells()
        rows, shown = list(dict.fromkeys(row for row, _ in cells)), sorted({column for _, column in cells})
        QGuiApplication.clipboard().setText(self._block(rows, shown))

    def _copy_all(self) -> None:
        sheet = self.grid.sheet
        rows = self._block(list(self.grid.cells.order), list(range(len(sheet.columns))))
        QGuiApplication.clipboard().setText(write_block([[column.title for column in sheet.columns]]) + rows)
        self._say(
            "The sheet is copied. Fill it in in a spreadsheet, and paste it back with its headings, in any order."
        )

    def _block(self, rows: list[int], shown: list[int]) -> str:
        sheet = self.grid.sheet

        def text(row: int, column: int) -> str:
            return as_text(sheet.text(row, column)) if sheet.columns[column].is_text else sheet.text(row, column)

        return write_block([text(row, column) for column in shown] for row in rows)

    def _fill(self, read: Callable[[], Filled | None]) -> None:
        try:
            if self.grid.commit() and self._take_now() and (filled := read()):
                self._change(filled.report)
                self._say(" ".join(filled.notices))
                self.grid.setFocus()
        except InputError as error:
            self._say(f"{error} Nothing was changed.", is_refusal=True)

    def _paste(self) -> Filled | None:
        text, sheet, (top, left) = QGuiApplication.clipboard().text(), self.grid.sheet, self.grid.current_on_view
        if not (block := read_block(text)):
            raise InputError("The clipboard holds no table.")
        if own := own_columns(block[0]):
            return from_rows(sheet, own, block[1:])
        is_whole_rows = len(block[0]) == len(sheet.columns) and all(row[columns.STATUS] in STATES for row in block)
        if is_whole_rows:
            return from_rows(sheet, range(len(sheet.columns)), block)
        if (
            left < columns.STATUS
            or left + len(block[0]) > len(sheet.columns)
            or own_columns(block[0], allows_others=True)
        ):
            if len(block) < 2 or len(block[0]) < 2:
                raise InputError("Paste under Status or further right, or paste a table with its headings.")
            return self._read(Source(Path("pasted.tsv"), text.encode("utf-8", "replace")), "the pasted table")
        if len(block) > len(rows := self.grid.cells.order[top:]):
            raise InputError("The paste has more rows than are left in the sheet.")
        texts = {(rows[down], left + along): cell for down, row in enumerate(block) for along, cell in enumerate(row)}
        if len(texts) == 1:
            texts = dict.fromkeys(self.grid.selected_cells(), block[0][0])
        return Filled(sheet.with_texts(texts), [])

    def _open_export(self) -> Filled | None:
        name, _ = QFileDialog.getOpenFileName(self, "Progress from an export", str(self._folder), _TABLES)
        if not name:
            return None
        with naming(path := Path(name)):
            return self._read(Source(path), path.name)

    def _read(self, source: Source, name: str) -> Filled | None:
        def read(options: ReadOptions) -> Project:
            return source.read_for(self.report.shop, replace(options, answers={**options.answers, "finished": "plan"}))

        try:
            wait_for(self, f"Reading {name}…", partial(read, ReadOptions()))
        except InputError as error:
            if filled := self._without_times(source):
                return filled
            if not isinstance(error, QuestionError):
                raise
            if not run_dialog(ImportPreview(self, name, source, read)):
                return None
        if not source.table.progress and (filled := self._without_times(source)):
            return filled
        return from_export(self.report, source.table)

    def _without_times(self, source: Source) -> Filled | None:
        """A list of progress alone is no table of orders, which the reader expects."""
        for worksheet in source.book.sheets if source.book else ():
            rows = [list(map(label, row)) for row in worksheet.rows if any(row)]
            if rows and (own := own_columns(rows[0]) or own_columns(rows[0], allows_others=True)):
                return from_rows(self.grid.sheet, own, rows[1:])
        return None
