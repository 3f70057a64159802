"""Reads a file for the window. A table goes through a preview, where the planner can correct what was understood."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, QSize
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QPlainTextEdit,
    QSizePolicy,
    QTabBar,
    QVBoxLayout,
    QWidget,
)

from ossp_engine import InputError, Project, Shop
from ossp_engine.files.acceptance import InvalidShopError
from ossp_engine.files.formats import naming
from ossp_engine.files.options import QuestionError, ReadOptions
from ossp_engine.files.questions import Question
from ossp_engine.files.source import Source
from ossp_engine.files.tables.guessing.finder import MANY_ROLES
from ossp_engine.files.tables.table import Table
from ossp_engine.model.shop import count_operations
from ossp_engine.model.units import counted
from ossp_gui.importing.options import ImportOptions
from ossp_gui.importing.questions import QuestionList, WaitList
from ossp_gui.importing.tables import RawTable, RoutingTable, ShopTable
from ossp_gui.widgets import theme
from ossp_gui.widgets.dialogs import ask, button_box, fit_to_screen, run_dialog, wait_for, warn
from ossp_gui.widgets.fields import local_mark
from ossp_gui.widgets.labels import ElidedLabel, paragraph

_USUAL_SIZE = QSize(1280, 660)
_LONGEST_VERDICT = 260
# Other cells come under the role boxes when one of these changes.
_NEW_COLUMNS = ("sheet", "routings", "separator", "transpose")


def open_project(parent: QWidget, path: Path, last: Shop, *, always_preview: bool) -> Project | None:
    """None if the file cannot be read or the planner gives up. A table like that of `last` is read as that was."""
    source, project, failure = None, None, None
    try:
        with naming(path):
            source = Source(path)
            project = wait_for(parent, f"Reading {path.name}…", partial(source.read, ReadOptions()))
    except InputError as error:
        failure = error
    if source and _needs_preview(source, project, failure, always_preview):
        preview = ImportPreview(parent, path.name, source, partial(source.read_like, last.reading))
        return _with_word_on_shifts(preview.project) if run_dialog(preview) and preview.project else None
    if isinstance(failure, InvalidShopError):
        return failure.project if ask(parent, "The shop has errors", str(failure), "Open anyway to fix it") else None
    if failure:
        warn(parent, "The file cannot be opened", str(failure))
    return project


def _with_word_on_shifts(project: Project) -> Project:
    shop = project.shop
    if not shop.clock or shop.shifts or any(machine.shifts for machine in shop.machines):
        return project
    notice = "Machines work round the clock, weekends too, until you set shifts under Calendar."
    return replace(project, notices=(notice, *project.notices))


def read_pasted(parent: QWidget, text: str, shop: Shop) -> Project:
    """For this shop. The preview comes up only if the table leaves something open."""
    source = Source(Path("pasted.tsv"), text.encode("utf-8", "replace"))

    def read_in_unit(options: ReadOptions) -> Project:
        """The unit of the shop's export holds for a table like it. Any other is in the unit on screen."""
        project = source.read_for(shop, options)
        if options.unit or not (shop.clock and shop.reading) or source.is_read_like(shop.reading):
            return project
        return source.read_for(replace(shop, reading={}), options)

    def read(options: ReadOptions) -> Project:
        options = replace(options, separator="tab", encoding="utf-8")
        try:
            return read_in_unit(options)
        except QuestionError as question:
            if question.option != "decimal":
                raise
        # The spreadsheet that it was copied from runs on this PC.
        return read_in_unit(replace(options, decimal="comma" if local_mark() == "," else "point"))

    with suppress(QuestionError):
        project = read(ReadOptions())
        if not source.table.questions.has_proposals:
            return project
    preview = ImportPreview(parent, "the pasted table", source, read)
    if not (run_dialog(preview) and preview.project):
        raise InputError("The paste was cancelled.")
    return preview.project


def _needs_preview(source: Source, project: Project | None, failure: InputError | None, is_wanted: bool) -> bool:
    if isinstance(failure, QuestionError):
        return True
    if source.kind == "benchmark":
        return project is not None and (is_wanted or bool(project.notices))
    return source.kind == "table" and source.book is not None


class ImportPreview(QDialog):
    """`project` is what Import would open; None while a question is open or the file cannot be read."""

    def __init__(
        self,
        parent: QWidget,
        name: str,
        source: Source,
        read: Callable[[ReadOptions], Project],
        *,
        is_for_update: bool = False,
    ) -> None:
        """An update takes no table with errors, as those would spoil jobs that are sound."""
        super().__init__(parent)
        self.setWindowTitle(f"Read {name}" if is_for_update else f"Import {name}")
        self._is_for_update = is_for_update
        self._source, self._read_source = source, read
        self._roles: dict[str, str] = {}
        self._answers: dict[str, str] = {}
        self.project: Project | None = None
        self.options, self.questions, self.waits = ImportOptions(source), QuestionList(), WaitList()
        self.sheets, self.raw = QTabBar(expanding=False, drawBase=False), RawTable()
        self.understood, self.routing, self.routing_title = ShopTable(), RoutingTable(), ElidedLabel()
        self.verdict = paragraph()
        self.notes = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.notes.setAccessibleName("What is skipped or assumed")
        buttons = button_box(self, "Cancel")
        self.import_button = buttons.addButton("&Import", QDialogButtonBox.ButtonRole.AcceptRole)
        self._lay_out(buttons)
        self.import_button.setDefault(True)
        self.options.changed.connect(self._change_option)
        self.raw.role_chosen.connect(lambda key, role: self._change_role(f"{self._table.prefix}${key}", role))
        self.questions.answered.connect(self._answer)
        self.waits.marked.connect(self._mark_wait)
        self.sheets.currentChanged.connect(lambda _: self.raw.show_reading(self._table))
        self.understood.job_chosen.connect(self._show_routing)
        asked = self._refresh()
        (self.questions.first_open or self.options.fields.get(asked or "", self.import_button)).setFocus()

    def _lay_out(self, buttons: QDialogButtonBox) -> None:
        layout, side, below = QGridLayout(self), QVBoxLayout(), QGridLayout()
        layout.addWidget(self.verdict, 0, 0, 1, 2)
        layout.addWidget(self.questions, 1, 0, 1, 2)
        layout.addLayout(side, 2, 0, 3, 1)
        side.addWidget(self.options)
        if self._source.kind == "table":
            side.addWidget(QLabel("Tick any name that is a wait, not a machine"))
            side.addWidget(self.waits, 1)
            self.waits.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
            above = QHBoxLayout()
            above.addWidget(self.sheets)
            above.addWidget(ElidedLabel("The box over a column says what it holds. Grey cells are left out."), 1)
            layout.addLayout(above, 2, 1)
            layout.addWidget(self.raw, 3, 1)
            layout.setRowStretch(3, 5)
        titles = QLabel("The jobs as understood"), self.routing_title, QLabel("Skipped, assumed or at fault")
        for column, (title, view) in enumerate(zip(titles, (self.understood, self.routing, self.notes), strict=True)):
            view.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
            below.addWidget(title, 0, column)
            below.addWidget(view, 1, column)
            below.setColumnStretch(column, 1)
        below.setRowStretch(1, 1)
        for column, table in enumerate((self.understood, self.routing)):
            below.addWidget(table.bar, 2, column)
        self.raw.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        layout.addLayout(below, 4, 1)
        layout.addWidget(buttons, 5, 0, 1, 2)
        layout.setRowStretch(4, 5)
        layout.setColumnStretch(1, 1)
        fit_to_screen(self, _USUAL_SIZE)

    @property
    def _table(self) -> Table:
        """The one on view."""
        reading, at = self._source.table, self.sheets.currentIndex()
        return reading.tables[at] if 0 <= at < len(reading.tables) else reading.first

    def _change_option(self, name: str) -> None:
        if name in _NEW_COLUMNS:
            self._roles.clear()
        self._refresh()

    def _change_role(self, key: str, role: str) -> None:
        if role not in MANY_ROLES or role == "machine":  # the column that had it gives it up
            sheet = key.rpartition("$")[0]
            self._roles = {k: held for k, held in self._roles.items() if held != role or k.rpartition("$")[0] != sheet}
        self._roles[key] = role
        self._refresh()

    def _answer(self, question: Question, answer: str) -> None:
        (self._roles if question.option == "columns" else self._answers)[question.key] = answer
        self._refresh()
        if box := self.questions.first_open:
            box.setFocus()

    def _mark_wait(self, name: str, is_wait: bool) -> None:
        self._answers[name] = "wait" if is_wait else "machine"
        self._refresh()

    def _show_routing(self) -> None:
        shop = self.project.shop if self.project else None
        self.routing_title.say(self.routing.show_job(shop, self.understood.current_item))

    def _show_sheets(self) -> None:
        names = [table.sheet.name[:30].replace("&", "&&") or "Orders" for table in self._source.table.tables]
        with QSignalBlocker(self.sheets):
            if names != [self.sheets.tabText(at) for at in range(self.sheets.count())]:
                while self.sheets.count():
                    self.sheets.removeTab(0)
                for name in names:
                    self.sheets.addTab(name)
        self.sheets.setVisible(len(names) > 1)
        self.raw.show_reading(self._table)

    def _refresh(self) -> str | None:
        """Read the file anew, and return the option that has to be chosen, if any."""
        failure = self._read()
        asked = failure.option if isinstance(failure, QuestionError) else None
        notes = list(self.project.notices) if self.project else []
        if self.project and failure:
            faults = str(failure).split("\n")
            mending = "must be mended in the table" if self._is_for_update else "can be mended after importing"
            verdict = f"{_summary(self.project.shop)} It has errors, which {mending}. {faults[0]}"
            notes = list(dict.fromkeys([*faults[1:], *notes]))
        elif self.project:
            verdict = _summary(self.project.shop)
        else:
            verdict = failure.question if isinstance(failure, QuestionError) else str(failure)
        self.questions.show_reading(self._source.table)
        if self.questions.first_open:
            verdict = "The table leaves something open. Choose an answer for each question in red."
        notes = [note for note in notes if note not in self._source.table.questions.notices]
        self.verdict.setText(verdict[:_LONGEST_VERDICT])
        colour = f"; color: {theme.error_colour().name()}" if failure else ""
        self.verdict.setStyleSheet(f"font-weight: bold; padding: 4px 0{colour}")
        self.notes.setPlainText("\n".join(f"• {note}" for note in notes))
        self.notes.setPlaceholderText("Nothing is skipped or assumed." if self.project else "")
        self._show_sheets()
        self.waits.show_reading(self._source.table)
        self.understood.show_shop(self.project.shop if self.project else None)
        self._show_routing()
        self.options.show_reading(asked)
        self.import_button.setEnabled(self.project is not None and not (failure and self._is_for_update))
        importing = "&Import anyway" if self.project and failure else "&Import"
        self.import_button.setText("C&ontinue" if self._is_for_update else importing)
        return asked

    def _read(self) -> InputError | None:
        """Dates get a start filled in, and the start goes again with the last column of dates."""
        had_start = self.options.chosen["start"] is not None
        failure = self._read_as_chosen()
        values = self._source.table.first.values
        is_asked = isinstance(failure, QuestionError) and failure.option == "start"
        if not had_start and (is_asked or (self.project and self.project.shop.clock)):
            clock = self.project.shop.clock if self.project else None
            self.options.propose_start(clock.start if clock else None)
        elif had_start and values and not values.has_dates:
            self.options.withdraw_start()
        else:
            return failure
        return self._read_as_chosen()

    def _read_as_chosen(self) -> InputError | None:
        """What the reader proposes holds until the planner answers otherwise."""
        while True:
            failure, before = self._read_once(), len(self._roles) + len(self._answers)
            questions = self._source.table.questions
            for question, _ in questions.asked.values():
                if question.proposal and not questions.given(question.key):
                    own = self._roles if question.option == "columns" else self._answers
                    own.setdefault(question.key, question.proposal)
            if len(self._roles) + len(self._answers) > before:
                continue
            stale = [key for key in self._answers if key not in questions.asked] if self.project else []
            for key in stale:
                del self._answers[key]
            return self._read_once() if stale else failure

    def _read_once(self) -> InputError | None:
        try:
            options = ReadOptions(**self.options.chosen, columns=self._roles, answers=self._answers)
            self.project = wait_for(self, "Reading the table…", lambda: self._read_source(options))
        except InputError as error:
            self.project = error.project if isinstance(error, InvalidShopError) else None
            return error
        return None


def _summary(shop: Shop) -> str:
    counts = (
        ("job", len(shop.jobs)),
        ("machine", len(shop.machines)),
        ("operation", count_operations(shop)),
        ("due date", sum(job.due is not None for job in shop.jobs)),
    )
    text = ", ".join(counted(count, noun) for noun, count in counts)
    clock = f" Check that the plan starts as shown and that times are in {shop.clock.unit}s." if shop.clock else ""
    return f"{text}.{clock}"
