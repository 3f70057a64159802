"""Choose what to print, see it, and send it to a printer or a PDF file."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from time import monotonic

from PySide6.QtCore import QLocale, QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtGui import QPageSize
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QComboBox,
    QDialog,
    QFormLayout,
    QGridLayout,
    QLabel,
    QProgressDialog,
    QPushButton,
    QWidget,
)

from ossp_engine import Clock, Run
from ossp_gui.gantt.timeline import Timeline
from ossp_gui.printing import output
from ossp_gui.printing.changes import change_pages
from ossp_gui.printing.gantt_pages import gantt_pages
from ossp_gui.printing.lists import Span, dispatch_pages, route_pages
from ossp_gui.printing.output import choose_printer
from ossp_gui.printing.page import Page, Printout
from ossp_gui.printing.preview import Preview
from ossp_gui.system import preferences
from ossp_gui.system.worker import Worker
from ossp_gui.widgets.dialogs import ask, ask_for_target, close_button, fit_to_screen, tell, warning_of_failure
from ossp_gui.widgets.fields import MomentEdit
from ossp_gui.widgets.layouts import hbox, vbox

CHANGES = "&List of changes"
_CUSTOM = "Another time"
_ROUTE_CARDS = "&Route card for each job"
_BY_JOB = "Gantt chart by &job"
_PAPERS = {name: QPageSize.PageSizeId[name] for name in ("A4", "A3", "A2", "Letter", "Legal", "Tabloid")}
_MANY_PAGES = 50
_SLICE_SECONDS = 0.05


_Part = Callable[[Timeline, QPageSize, Span], Iterator[Page]]


def _parts(earlier: Run | None, *, by_family: bool = False, is_folded: bool = True) -> dict[str, _Part]:
    chart = partial(gantt_pages, by_family=by_family, is_folded=is_folded)
    parts: dict[str, _Part] = {
        "&Gantt chart by machine": chart,
        _BY_JOB: partial(chart, by_job=True),
        "&Dispatch list for each machine": dispatch_pages,
        _ROUTE_CARDS: route_pages,
    }
    if earlier and earlier.issue:
        parts[f"{CHANGES} since issue {earlier.issue.number}"] = partial(change_pages, earlier)
    return parts


class SpanFields(QWidget):
    changed = Signal()

    def __init__(self, spans: dict[str, Span], clock: Clock | None) -> None:
        super().__init__()
        self._spans = spans
        self.choice = QComboBox()
        self.choice.addItems([*spans, _CUSTOM])
        self.begin, self.end = MomentEdit(clock), MomentEdit(clock)
        self._earliest = min(0, *(begin for begin, _ in spans.values()))  # history may start before time 0
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        for label, field in ("&Time", self.choice), ("Fro&m", self.begin), ("&Until", self.end):
            form.addRow(label, field)
        self._follow_choice()
        self.choice.currentIndexChanged.connect(self._follow_choice)
        for moment in self.begin, self.end:
            moment.field.setKeyboardTracking(False)
            moment.changed.connect(self._follow_fields)

    @property
    def span(self) -> Span:
        return self._spans.get(self.choice.currentText()) or (max(self._earliest, self.begin.value()), self.end.value())

    def _follow_choice(self) -> None:
        for field, time in zip((self.begin, self.end), self.span, strict=True):
            with QSignalBlocker(field):
                field.set_value(time)
        self.changed.emit()

    def _follow_fields(self) -> None:
        self.choice.setCurrentText(_CUSTOM)
        self.changed.emit()


class PrintDialog(QDialog):
    """Fills the pages of `printout`, a few at a time so that the dialog stays alive. `path` suggests the PDF's.

    A list of changes is offered against the `earlier` issue.
    """

    reported = Signal(str)

    def __init__(
        self,
        parent: QWidget,
        timeline: Timeline,
        printout: Printout,
        spans: dict[str, Span],
        path: Path,
        earlier: Run | None = None,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Print or save as PDF")
        self.printout, self._timeline, self._path = printout, timeline, path
        self._earlier = earlier
        self._coming: Iterator[tuple[str, Page]] = iter(())
        self._counts: Counter[str] = Counter()
        self._timer = QTimer(self)
        self.parts = {text: QCheckBox(text) for text in _parts(earlier)}
        for text, box in self.parts.items():
            box.setChecked(text not in (_BY_JOB, _ROUTE_CARDS) and not text.startswith(CHANGES))
        self._part_counts = {text: QLabel(alignment=Qt.AlignmentFlag.AlignRight) for text in self.parts}
        self.by_family = QCheckBox("&Colour the charts by family")
        self.fold = QCheckBox("&Fold closed time in the charts")
        self.fold.setChecked(preferences.recall("fold_on_paper", True))
        self.fold.toggled.connect(lambda is_folded: preferences.remember(fold_on_paper=is_folded))
        self.paper = QComboBox()
        self.paper.addItems(list(_PAPERS))
        is_american = QLocale().measurementSystem() == QLocale.MeasurementSystem.ImperialUSSystem
        self.paper.setCurrentText(preferences.recall("paper", "Letter" if is_american else "A4"))
        self.time = SpanFields(spans, timeline.shop.clock)
        self.total = QLabel(wordWrap=True)
        self.preview = Preview(printout)
        self.pdf_button = QPushButton("&Save as PDF…", autoDefault=False)
        self.print_button = QPushButton("&Print…", autoDefault=False)
        self._lay_out()
        boxes = *self.parts.values(), self.by_family, self.fold
        for signal in self.paper.currentIndexChanged, self.time.changed, *(box.toggled for box in boxes):
            signal.connect(self._start_over)
        self.paper.textActivated.connect(lambda name: preferences.remember(paper=name))
        self._timer.timeout.connect(self._add_pages)
        self.pdf_button.clicked.connect(self._save_pdf)
        self.print_button.clicked.connect(self._look_for_printer)
        self._start_over()

    def tick_only_changes(self) -> None:
        for text, box in self.parts.items():
            with QSignalBlocker(box):
                box.setChecked(text.startswith(CHANGES))
        self._start_over()

    def done(self, result: int) -> None:
        self._timer.stop()
        super().done(result)

    @property
    def _paper(self) -> QPageSize:
        return QPageSize(_PAPERS[self.paper.currentText()])

    def _lay_out(self) -> None:
        parts = QGridLayout()
        for row, (text, box) in enumerate(self.parts.items()):
            parts.addWidget(box, row, 0)
            parts.addWidget(self._part_counts[text], row, 1)
        if any(self._timeline.figures.families):
            parts.addWidget(self.by_family, len(self.parts), 0, 1, 2)
        if self._timeline.folding:
            parts.addWidget(self.fold, len(self.parts) + 1, 0, 1, 2)
        parts.setColumnMinimumWidth(1, self.fontMetrics().horizontalAdvance("0,000 pages"))
        form = self.time.layout()
        assert isinstance(form, QFormLayout)
        form.insertRow(0, "P&aper", self.paper)
        side = vbox(parts, self.time, spacing=14)
        side.addWidget(QLabel(f"Every page says: {self.printout.issue}.", wordWrap=True))
        if self.printout.is_out_of_date:
            side.addWidget(QLabel("<b>This plan is out of date.</b> Every page will say so.", wordWrap=True))
        side.addStretch()
        side.addWidget(self.total)
        side.addLayout(hbox(self.print_button, self.pdf_button, close_button(self)))
        hbox(side, (self.preview, 1), on=self)
        fit_to_screen(self, self.screen().availableSize() * 0.93)

    def _start_over(self) -> None:
        paper, span = self._paper, self.time.span
        chosen = [text for text, box in self.parts.items() if box.isChecked() and span[0] < span[1]]
        parts = _parts(self._earlier, by_family=self.by_family.isChecked(), is_folded=self.fold.isChecked())
        self._coming = ((text, page) for text in chosen for page in parts[text](self._timeline, paper, span))
        self.printout.pages.clear()
        self._counts.clear()
        self._timer.start()
        self._add_pages()

    def _add_pages(self) -> None:
        deadline = monotonic() + _SLICE_SECONDS
        for part, page in self._coming:
            self.printout.pages.append(page)
            self._counts[part] += 1
            if monotonic() > deadline:
                break
        else:
            self._timer.stop()
        for text, label in self._part_counts.items():
            label.setText(_pages(self._counts[text]) if self._counts[text] else "")
        self.total.setText(self._summary())
        for button in self.pdf_button, self.print_button:
            button.setEnabled(bool(self.printout.pages) and not self._timer.isActive())
        self.preview.refresh()

    def _summary(self) -> str:
        begin, end = self.time.span
        if self._timer.isActive():
            return "Counting the pages…"
        if self.printout.pages:
            return f"{_pages(len(self.printout.pages))} in all"
        if not any(box.isChecked() for box in self.parts.values()):
            return "Tick what you want to print."
        return "No work is planned in this time." if begin < end else "“Until” must be after “From”."

    def _save_pdf(self) -> None:
        if not (path := ask_for_target(self, "Save as PDF", self._path, "PDF files (*.pdf)", (".pdf",))):
            return
        count = len(self.printout.pages)
        with warning_of_failure(self, "The PDF was not saved", path):
            if self._with_progress(count, partial(output.save_pdf, self.printout, self._paper, path)):
                self._finish(f"Saved {_pages(count)} as {path}")

    def _look_for_printer(self) -> None:
        self.print_button.setEnabled(False)
        self.total.setText("Looking for printers…")
        # The worker belongs to the window, which waits for it, since this dialog may be closed first.
        self._search = Worker(lambda _: output.printer_trouble(), self.parent() or self)
        self._search.finished.connect(self._print)
        self._search.finished.connect(self._search.deleteLater)
        self._search.start()

    def _print(self) -> None:
        trouble = self._search.result
        if not self.isVisible():
            return
        self._add_pages()
        if trouble:
            tell(self, "Print", f"{trouble}\n\nUse Save as PDF, and print the file on a PC that has a printer.")
        elif self.print_button.isEnabled():
            self._print_on_chosen_printer()

    def _print_on_chosen_printer(self) -> None:
        choice = choose_printer(self, self.printout, self._paper)
        if choice is None:
            return
        printer, indices = choice
        if len(indices) > _MANY_PAGES and not ask(self, "Print", f"This will print {_pages(len(indices))}.", "Print"):
            return
        with warning_of_failure(self, "Printing failed"):
            sent = self._with_progress(len(indices), partial(output.print_pages, self.printout, indices, printer))
            if sent == len(indices):
                self._finish(f"Sent {_pages(sent)} to the printer")
            else:
                stopped = f"Printing stopped after {sent:,} of {_pages(len(indices))}."
                tell(self, "Print", f"{stopped} What was sent still prints, unless you cancel it in the print queue.")

    def _with_progress(self, count: int, work: Callable[[output.GoOn], int]) -> int:
        progress = QProgressDialog(f"Making {_pages(count)}…", "Cancel", 0, count, self, autoReset=False)
        progress.setWindowTitle(self.windowTitle())
        progress.setWindowModality(Qt.WindowModality.ApplicationModal)
        progress.show()

        def go_on(done: int) -> bool:
            progress.setValue(done)
            QApplication.processEvents()
            return not progress.wasCanceled()

        try:
            return work(go_on)
        finally:
            progress.close()
            progress.deleteLater()

    def _finish(self, message: str) -> None:
        self.reported.emit(message)
        self.accept()


def _pages(count: int) -> str:
    return "1 page" if count == 1 else f"{count:,} pages"
