"""The tabs under the Gantt chart: the late jobs, why one is late, the machines' load, and the search."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QLabel, QSplitter, QStackedWidget, QTabWidget, QWidget

from ossp_engine.replanning.delays import Delays
from ossp_gui.charts.job_delays import JobDelays
from ossp_gui.charts.job_table import JobTable
from ossp_gui.charts.load_chart import LoadChart
from ossp_gui.gantt.timeline import Timeline
from ossp_gui.widgets.column_titles import with_bar

_MOST_LATE_ROWS = 4


class Details(QTabWidget):
    """A search brings its charts to the front. When it ends, the tab that the planner chose last comes back."""

    def __init__(self, *search_charts: QWidget) -> None:
        super().__init__()
        self._delays: Delays | None = None
        self._late_count = 0
        self.late_jobs, self.job, self.load = JobTable(only_late=True), JobDelays(), LoadChart()
        self.none_late = QLabel("No job is late.", indent=8, alignment=Qt.AlignmentFlag.AlignVCenter)
        self.late, self.search = QStackedWidget(), QSplitter(childrenCollapsible=False, handleWidth=5)
        for widget in with_bar(self.late_jobs, self.late_jobs.bar), self.none_late:
            self.late.addWidget(widget)
        for chart in search_charts:
            self.search.addWidget(chart)
        for sheet in self.job, self.late:
            sheet.setBackgroundRole(QPalette.ColorRole.Base)
            sheet.setAutoFillBackground(True)
        for page, title, tip in (
            (self.late, "Late jobs", "The jobs that miss their due date. Double-click one to see why"),
            (self.job, "Why is it late?", "What holds the selected job up (F7)"),
            (self.load, "Machine load", "How full each work centre is, day by day (Shift+F7)"),
            (self.search, "Search", "How the search went: its score (fitness) and its variety (dispersion) (Ctrl+F7)"),
        ):
            self.setTabToolTip(self.addTab(page, title), tip)
        self.chosen = 0
        self._is_searching = self._is_switching = False
        self.currentChanged.connect(self._note_choice)
        self.tabBarClicked.connect(self._note_choice)

    def minimumSizeHint(self) -> QSize:
        """That of the page on view, so that a short page can leave its room to the Gantt chart."""
        lines = 1.5 if self.currentWidget() is self.late else 8
        return QSize(120, self.tabBar().sizeHint().height() + round(lines * self.fontMetrics().height()))

    def late_height(self) -> int:
        """Enough for the first few late jobs."""
        table, rows = self.late_jobs, min(self._late_count, _MOST_LATE_ROWS)
        if not rows:
            return self.minimumSizeHint().height()
        bars = self.tabBar(), table.horizontalHeader(), table.horizontalScrollBar()
        return sum(bar.sizeHint().height() for bar in bars) + rows * table.verticalHeader().defaultSectionSize() + 4

    def choose(self, page: QWidget) -> None:
        self.chosen = self.indexOf(page)
        self.setCurrentWidget(page)

    def follow_search(self, is_searching: bool) -> None:
        if is_searching != self._is_searching:
            self._is_searching, self._is_switching = is_searching, True
            self.setCurrentIndex(self.indexOf(self.search) if is_searching else self.chosen)
            self._is_switching = False

    def show_timeline(self, timeline: Timeline, job: int | None) -> list[int]:
        """Fills the page on view. Returns the tasks to mark in the Gantt chart."""
        self._late_count = timeline.late_count
        self.setTabText(0, f"Late jobs ({self._late_count:,})")
        self.late.setCurrentIndex(not self._late_count)
        self.late_jobs.show_timeline(timeline, job)
        if self.currentWidget() is self.load:
            self.load.show_timeline(timeline)
        if self.currentWidget() is not self.job:
            self.job.clear()
            return []
        if self._delays is None or self._delays.plan is not timeline.plan:
            self._delays = Delays(timeline.plan)
        self.job.show_job(self._delays, job)
        return [link.slot.task for link in self.job.chain]

    def _note_choice(self, index: int) -> None:
        if not self._is_switching and index >= 0:
            self.chosen = index
        self.updateGeometry()
