"""The plan job by job, in a table that sorts, filters and copies."""

from collections.abc import Container, Sequence
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import QEvent, QItemSelectionModel, QLocale, QSize, Qt, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence, QShowEvent
from PySide6.QtWidgets import QFrame, QTableView

from ossp_engine.model.clock import format_due, format_moment
from ossp_engine.model.texts import job_headings
from ossp_gui.gantt.timeline import Floats, Timeline
from ossp_gui.gantt.wording import with_unit
from ossp_gui.widgets import theme
from ossp_gui.widgets.arrangement import SortValue
from ossp_gui.widgets.labels import tooltip
from ossp_gui.widgets.list_table import ListModel, ListTable
from ossp_gui.widgets.tables import RIGHT, Index, Role, as_text, write_block

_WIDEST_COLUMN = 220


class ResultColumn(NamedTuple):
    """`values` has NaN for an empty cell, and is None for the columns of text."""

    title: str
    meaning: str
    values: Floats | None = None
    is_moment: bool = False
    is_job_text: bool = False


def _columns(timeline: Timeline) -> list[ResultColumn]:
    shop, figures, count = timeline.shop, timeline.figures, len(timeline.shop.jobs)
    start = np.full(count, np.nan)
    np.fmin.at(start, timeline.job, timeline.start)
    parts = timeline.work, timeline.transfer, timeline.wait
    work, transfer, wait = (np.bincount(timeline.job, times, count) for times in parts)
    # History may start before the release, and overlap itself.
    waiting = np.round(timeline.finish - np.fmin(figures.release, start) - work - transfer - wait, 3).clip(0) + 0.0
    has_waits = bool(wait.any())
    finish = "When its last operation ends" + ", and the wait after it" * has_waits
    finish += ".\nThe latest of these is the plan's “all done by” (makespan)."
    weights = np.array([job.weight for job in shop.jobs], float)
    late_by = np.where(timeline.late_by > 0, timeline.late_by, np.nan)
    return [
        ResultColumn("Job", "The job's name"),
        ResultColumn("Finish", finish, timeline.finish, True),
        ResultColumn("Due", "When it should be finished. A day without a time lasts until 24:00.", figures.due, True),
        ResultColumn(
            with_unit("Late by", shop),
            "How long after its due date it finishes (its tardiness). Those with a figure here are the late jobs.\n"
            "Each times its weight, they add up to the total lateness.",
            late_by,
        ),
        *[ResultColumn("Weight", "How many times its lateness counts", weights)] * bool((weights != 1).any()),
        *[ResultColumn("Release", "The earliest it may start", figures.release, True)] * bool(figures.release.any()),
        ResultColumn("Start", "When its first operation starts", start, True),
        ResultColumn(with_unit("Work", shop), "Time being worked on", work.astype(float)),
        ResultColumn(with_unit("Transfer", shop), "Time between machines", transfer.astype(float)),
        *[ResultColumn(with_unit("Wait", shop), "The waits after its operations, such as drying", wait.astype(float))]
        * has_waits,
        ResultColumn(
            with_unit("Queueing" if has_waits else "Waiting", shop),
            "The rest of the time from its release to its finish",
            waiting,
        ),
        ResultColumn("Route", "The machines in the order visited"),
        *(ResultColumn(heading, "A text of the job", is_job_text=True) for heading in job_headings(shop)),
    ]


class JobResults(ListModel):
    """Each of `items` is the index of a job."""

    def __init__(self) -> None:
        super().__init__()
        self.timeline: Timeline | None = None
        self.found: Container[int] = ()
        self._columns: list[ResultColumn] = []

    def show_timeline(self, timeline: Timeline) -> None:
        is_new = self.timeline is None or self.timeline.shop is not timeline.shop
        self.timeline, self._columns = timeline, _columns(timeline)
        if (titles := [column.title for column in self._columns]) != self.titles or is_new:
            self.show_items(titles, range(len(timeline.shop.jobs)))
        else:
            self.refresh()

    def text(self, job: int, column: int) -> str:
        return self._text(job, self._columns[column])

    def sort_value(self, job: int, column: int) -> SortValue:
        if (values := self._columns[column].values) is None:
            return self.text(job, column)
        return None if np.isnan(values[job]) else float(values[job])

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self._columns):
            return None
        column = self._columns[section]
        return column.title if role == Role.DisplayRole else column.meaning if role == Role.ToolTipRole else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        job, column = self.rows[index.row()], self._columns[index.column()]
        if role == Role.DisplayRole:
            return self._text(job, column)
        if role == Role.ToolTipRole and column.values is None:
            return tooltip(self._text(job, column))
        if role == Role.TextAlignmentRole and column.values is not None:
            return RIGHT
        if role == Role.BackgroundRole and job in self.found:
            return theme.found_colour()
        if role == Role.DecorationRole and index.column() == 0:
            return theme.job_colour(job)
        if role == Role.ForegroundRole and column.title.startswith("Late") and not column.is_job_text:
            return theme.error_colour()
        return None

    def as_text(self, rows: Sequence[int]) -> str:
        """The rows under their titles, as a spreadsheet takes them."""
        lines = ([self._copied(self.rows[row], column) for column in self._columns] for row in rows)
        return write_block([map(as_text, self.titles), *lines])

    def _text(self, job: int, column: ResultColumn) -> str:
        assert self.timeline
        shop = self.timeline.shop
        if column is self._columns[0]:
            return shop.jobs[job].name
        if column.is_job_text:
            return shop.jobs[job].texts.get(column.title, "")
        if column.values is None:
            return " → ".join(shop.machines[self.timeline.machine[bar]].name for bar in self.timeline.route(job))
        value = column.values[job]
        show = format_due if column.title == "Due" else format_moment
        return "" if np.isnan(value) else show(value, shop.clock if column.is_moment else None)

    def _copied(self, job: int, column: ResultColumn) -> str:
        text = self._text(job, column)
        if column.values is None:
            return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
        if text[:1].isalpha():  # a date, which a spreadsheet reads only without its weekday
            return text.partition(" ")[2]
        return text.replace(",", "").replace(".", QLocale().decimalPoint())


class _LateJobs(JobResults):
    """The latest first, with only the columns that bear on being late."""

    def show_timeline(self, timeline: Timeline) -> None:
        name, finish, due, late_by, *others = _columns(timeline)
        texts = [column for column in others if column.is_job_text or column.title == "Weight"]
        self.timeline, self._columns = timeline, [name, late_by, due, finish, *texts]
        late = np.argsort(-timeline.late_by, kind="stable")[: timeline.late_count]
        self.show_items([column.title for column in self._columns], late.tolist())


class JobTable(ListTable):
    """`picked` gives a job of the plan's shop. The table does no work while it is hidden."""

    picked = Signal(int)
    why_asked = Signal()

    def __init__(self, *, only_late: bool = False) -> None:
        self.results = _LateJobs() if only_late else JobResults()
        super().__init__(self.results, "Late jobs" if only_late else "Results by job", 6)
        self._timeline: Timeline | None = None
        self._job: int | None = None
        self._only_late, self._is_following = only_late, False
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setIconSize(QSize(10, 10))
        header = self.horizontalHeader()
        header.setStretchLastSection(not only_late)
        header.setHighlightSections(False)
        header.setResizeContentsPrecision(30)
        self.arrangement.changed.connect(self._refresh)
        self.activated.connect(self.why_asked)
        self.addAction("Why is it late?", self.why_asked.emit)
        self.addAction("Copy", self._copy_selected)
        self.addAction("Copy whole table", self._copy_all)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    def show_timeline(self, timeline: Timeline, selected_job: int | None) -> None:
        self._timeline, self._job = timeline, selected_job
        self._refresh()

    def show_found(self, jobs: Container[int], current: int | None) -> None:
        """Highlights these jobs of the plan's shop. The current one is shown even if a filter would hide it."""
        self.results.found = jobs
        if current != self.results.wanted:
            self.results.wanted = current
            if self.arrangement.filters:
                self.results.refresh()
                self._refresh()
        self.viewport().update()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh()

    def event(self, event: QEvent) -> bool:
        """Copy is taken ahead of any shortcut that the window has for it."""
        if isinstance(event, QKeyEvent) and event.matches(QKeySequence.StandardKey.Copy):
            if event.type() == QEvent.Type.KeyPress:
                self._copy_selected()
            event.accept()
            return True
        return super().event(event)

    def currentChanged(self, current: Index, previous: Index) -> None:
        super().currentChanged(current, previous)
        if current.isValid() and self.isVisible() and not self._is_following:  # hidden rows may be of another plan
            self.picked.emit(self.results.rows[current.row()])

    def _refresh(self) -> None:
        if not (self._timeline and self.isVisible()):
            return
        self._is_following = True
        before = self.results.timeline
        if is_new := before is not self._timeline:
            self.results.show_timeline(self._timeline)
        if before is None or before.shop is not self._timeline.shop or (self._only_late and is_new):
            for column in range(self.results.columnCount()):
                wanted = max(self.sizeHintForColumn(column) + 12, self.horizontalHeader().sectionSizeHint(column))
                self.setColumnWidth(column, min(wanted, _WIDEST_COLUMN))
        if self._job is None or self._job not in self.results.rows:
            if self.currentIndex().isValid():
                self.selectionModel().clear()
        elif (row := self.results.rows.index(self._job)) != self.currentIndex().row():
            flags = QItemSelectionModel.SelectionFlag
            self.selectionModel().setCurrentIndex(self.results.index(row, 0), flags.ClearAndSelect | flags.Rows)
        self._is_following = False

    def _copy_selected(self) -> None:
        spans = self.selectionModel().selection()
        rows = {row for at in range(spans.count()) for row in range(spans.at(at).top(), spans.at(at).bottom() + 1)}
        QGuiApplication.clipboard().setText(self.results.as_text(sorted(rows) or range(self.results.rowCount())))

    def _copy_all(self) -> None:
        QGuiApplication.clipboard().setText(self.results.as_text(range(self.results.rowCount())))
