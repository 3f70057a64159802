"""Ctrl+F: finds jobs by their names and texts, and shows them in the tables and on the chart."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QToolButton, QWidget

from ossp_engine import Job, Shop
from ossp_engine.model.units import counted
from ossp_gui.charts.results_panel import ResultsPanel
from ossp_gui.document.document import Document, Selection
from ossp_gui.editors.editor_panel import EditorPanel
from ossp_gui.editors.jobs_page import JobsPage
from ossp_gui.gantt.choice import Choice, choice_in
from ossp_gui.widgets import theme
from ossp_gui.widgets.commands import Commands
from ossp_gui.widgets.labels import ElidedLabel, label_for
from ossp_gui.widgets.layouts import for_font, hbox

_FIELD_WIDTH = 280
_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


def _matches(job: Job, wanted: str) -> Iterator[tuple[str, str]]:
    """The headings and texts that have it. The job's name comes first, and has no heading."""
    texts = [("", job.name), ("Family", job.family), *job.texts.items()]
    texts += (entry for operation in job.operations or () for entry in operation.texts.items())
    return (entry for entry in texts if wanted.casefold() in entry[1].casefold())


def jobs_with(shop: Shop, wanted: str) -> list[int]:
    return [at for at, job in enumerate(shop.jobs) if wanted and any(_matches(job, wanted))]


class FindBar(QWidget):
    stepped = Signal(int)  # 1 for the next job, -1 for the one before
    closed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.field, self.count = QLineEdit(placeholderText="Job, customer or any other text"), ElidedLabel()
        self.field.setFixedWidth(for_font(_FIELD_WIDTH))
        self.previous, self.next, close = (QToolButton() for _ in range(3))
        for button, text, key in (
            (self.previous, "Previous", "Shift+F3"),
            (self.next, "Next", "F3"),
            (close, "Close", "Esc"),
        ):
            button.setText(text)
            button.setToolTip(f"{text} ({key})")
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.previous.clicked.connect(lambda: self.stepped.emit(-1))
        self.next.clicked.connect(lambda: self.stepped.emit(1))
        close.clicked.connect(self.closed)
        label = label_for("Find:", self.field)
        hbox(
            label,
            self.field,
            self.previous,
            self.next,
            (self.count, 1),
            close,
            on=self,
            margins=(8, 3, 6, 3),
            spacing=6,
        )
        self.hide()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.key() in (Qt.Key.Key_Escape, *_ENTER):
            # Accepting the shortcut override too keeps Esc from stopping a run.
            event.accept()
            if event.type() == QEvent.Type.KeyPress and event.key() in _ENTER:
                self.stepped.emit(-1 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 1)
            elif event.type() == QEvent.Type.KeyPress:
                self.closed.emit()
            return True
        return super().event(event)


class Finding:
    def __init__(
        self,
        commands: Commands,
        document: Document,
        selection: Selection,
        editors: EditorPanel,
        results: ResultsPanel,
        bar: FindBar,
    ) -> None:
        self._document, self._selection, self._editors, self._results = document, selection, editors, results
        self.bar, self.jobs = bar, list[int]()
        self._came_from: QWidget | None = None
        commands.add(("Edit", 4, 1), "&Find…", self._open, "Ctrl+F")
        commands.add(("Edit", 4, 2), "Find ne&xt", partial(self._step, 1), "F3")
        commands.add(("Edit", 4, 3), "Find pre&vious", partial(self._step, -1), "Shift+F3")
        bar.field.textChanged.connect(self._search)
        bar.stepped.connect(self._step)
        bar.closed.connect(self._close)
        for page in editors.pages:
            page.grid.dismissed.connect(self._close)
            page.grid.arrangement.changed.connect(self._refresh)
        document.replaced.connect(self._close)
        for signal in document.shop_changed, results.drawn, editors.tabs.currentChanged:
            signal.connect(self._refresh)
        selection.changed.connect(self._count)

    @property
    def _wanted(self) -> str:
        return "" if self.bar.isHidden() else self.bar.field.text().strip()

    def _open(self) -> None:
        if self.bar.isHidden():
            gantt = self._results.plan.gantt
            self._came_from = gantt if gantt.hasFocus() else None
            self.bar.show()
            self._refresh()
        self.bar.field.setFocus()
        self.bar.field.selectAll()

    def _close(self) -> None:
        if not self.bar.isHidden():
            (self._came_from if self._came_from and self._came_from.isVisible() else self._editors.grid).setFocus()
            self.bar.hide()
            self._highlight()

    def _search(self) -> None:
        self._highlight()
        if self.jobs:
            grid = self._editors.grid
            shown = set(map(grid.sheet.job_at, grid.cells.order))
            self._go_to(next((job for job in self.jobs if job in shown), self.jobs[0]))

    def _step(self, step: int) -> None:
        if not self._wanted:
            self._open()
        elif self.jobs:
            job = self._selection.job
            at = self.jobs.index(job) + step if job in self.jobs else min(0, step)
            self._go_to(self.jobs[at % len(self.jobs)])

    def _refresh(self) -> None:
        if not self.bar.isHidden():
            self._highlight()

    def _highlight(self) -> None:
        """Jobs are gone through as the table on view sorts them."""
        found, grid = set(jobs_with(self._document.shop, self._wanted)), self._editors.grid
        rows = grid.cells.all_rows() if found else ()
        self.jobs = list(
            dict.fromkeys([*(job for row in rows if (job := grid.sheet.job_at(row)) in found), *sorted(found)])
        )
        for page in self._editors.pages:
            page.grid.cells.found = frozenset(page.rows_of_jobs(found) if found else ())
            page.grid.viewport().update()
        self._highlight_plan()
        self._count()

    def _highlight_plan(self) -> None:
        plan, shop = self._results.plan, self._document.shop
        planned = plan.gantt.rows.timeline.shop if plan.gantt.rows else shop
        # The plan may be for an earlier edit of the shop.
        places = {job: choice_in(planned, Choice(job), shop).job for job in self.jobs}
        jobs = {job for job in places.values() if job is not None}
        plan.gantt.show_found(jobs or None)
        self._results.details.late_jobs.show_found(jobs, None)
        plan.table.show_found(jobs, None if self._selection.job is None else places.get(self._selection.job))

    def _go_to(self, job: int) -> None:
        editors = self._editors
        if not editors.commit():
            return
        if not editors.current_page.rows_of_jobs([job]):
            had_focus = self.bar.field.hasFocus()
            editors.show_page(editors.page(JobsPage))
            if had_focus:
                self.bar.field.setFocus()
        page = editors.current_page
        page.reveal_job(job)
        self._selection.select(job, None)
        page.grid.select_on_view((min(page.grid.cells.line_of(row) or 0 for row in page.rows_of_jobs([job])), 0))
        self._highlight_plan()

    def _count(self) -> None:
        job, total = self._selection.job, counted(len(self.jobs), "job")
        if self._wanted and not self.jobs:
            self.bar.count.say("No job has this text.", theme.error_colour())
        elif job is not None and job in self.jobs:
            found = self._document.shop.jobs[job]
            heading, text = next(_matches(found, self._wanted), ("", ""))
            where = f" ({heading}: {text})" * bool(heading)
            self.bar.count.say(f"{self.jobs.index(job) + 1:,} of {total}: {found.name}{where}")
        else:
            self.bar.count.say(total if self.jobs else "")
        for button in self.bar.previous, self.bar.next:
            button.setEnabled(bool(self.jobs))
