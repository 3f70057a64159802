"""Two runs side by side: Gantt charts above; figures, job ends and fronts below."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import inf
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import (
    QBoxLayout,
    QCheckBox,
    QComboBox,
    QDialog,
    QGridLayout,
    QHeaderView,
    QLabel,
    QPushButton,
    QSpinBox,
    QSplitter,
    QTableView,
    QWidget,
)

from ossp_engine import Run
from ossp_gui.charts.run_wording import run_labels
from ossp_gui.comparing.charts import FrontsPlot, LinkedGantts, side_colour
from ossp_gui.comparing.comparison import SIDES, Comparison, Difference
from ossp_gui.document.document import Document
from ossp_gui.gantt.frame import legend_entries
from ossp_gui.gantt.overlay import moved_entry
from ossp_gui.gantt.view import ZOOM_STEP
from ossp_gui.widgets import theme
from ossp_gui.widgets.arrangement import SortValue, value_in
from ossp_gui.widgets.commands import STATUS_BAR, Commands
from ossp_gui.widgets.dialogs import fit_to_screen, open_dialog, tell
from ossp_gui.widgets.labels import ElidedLabel, narrow, tooltip
from ossp_gui.widgets.layouts import hbox, vbox
from ossp_gui.widgets.list_table import ListModel, ListTable
from ossp_gui.widgets.marks import Legend
from ossp_gui.widgets.tables import Index, Role
from ossp_gui.widgets.theme import ChartColours, scaled_font

_PADDING = 16
_LABEL_LETTERS = 26
_SIDE_OF = Qt.AlignmentFlag.AlignLeft, *[Qt.AlignmentFlag.AlignRight] * 3, Qt.AlignmentFlag.AlignHCenter


def _texts(row: Difference) -> tuple[str, ...]:
    return row.label, row.first, row.second, row.change_text, row.better


class _Differences(ListModel):
    def text(self, item: Difference, column: int) -> str:
        return _texts(item)[column]

    def sort_value(self, item: Difference, column: int) -> SortValue:
        if column == 3:
            return item.change
        return value_in(self.text(item, column).removesuffix(" (late)")) if column else item.label

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Horizontal and role == Role.TextAlignmentRole:
            return _SIDE_OF[section] | Qt.AlignmentFlag.AlignVCenter
        return super().headerData(section, orientation, role)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row, column = self.rows[index.row()], index.column()
        if role == Role.DisplayRole:
            return _texts(row)[column]
        if role == Role.ToolTipRole:
            return tooltip(row.label, f"A: {row.first}", f"B: {row.second}")
        if role == Role.TextAlignmentRole:
            return _SIDE_OF[column] | Qt.AlignmentFlag.AlignVCenter
        if role == Role.ForegroundRole and column == 4 and row.better in SIDES:
            return side_colour(SIDES.index(row.better))
        return None


class DifferenceTable(ListTable):
    def __init__(self, subject: str) -> None:
        self.differences, self._headings = _Differences(), (subject, *SIDES, "B − A", "Better")
        super().__init__(self.differences, subject, 7)
        self.differences.show_items(self._headings, ())
        self.setShowGrid(False)
        self.setAlternatingRowColors(True)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.horizontalHeader().setHighlightSections(False)

    def show_rows(self, rows: Sequence[Difference]) -> None:
        self.differences.show_items(self._headings, rows)
        for column in range(1, self.differences.columnCount()):
            texts = {self.differences.titles[column], *(_texts(row)[column] for row in rows)}
            needed = max(map(self.fontMetrics().horizontalAdvance, texts))
            self.setColumnWidth(column, max(needed + _PADDING, self.titles.sectionSizeHint(column)))
        figures = sum(map(self.columnWidth, range(1, self.differences.columnCount())))
        self.setMinimumWidth(figures + self.fontMetrics().horizontalAdvance("x" * _LABEL_LETTERS))

    def select_label(self, label: str | None) -> None:
        self.clearSelection()
        for index, row in enumerate(self.differences.rows):
            if row.label == label:
                self.selectRow(index)


class CompareDialog(QDialog):
    """Nothing done here changes the document. `pair` indexes the runs to begin with."""

    def __init__(self, parent: QWidget, runs: Sequence[Run], labels: Sequence[str], pair: tuple[int, int]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Compare runs")
        self.setWindowFlag(Qt.WindowType.WindowMaximizeButtonHint)
        self._runs = runs
        self.boxes = [narrow(QComboBox()) for _ in SIDES]
        self.plans = [QSpinBox(prefix="Plan ", minimum=1) for _ in SIDES]
        self.gantts, self.fronts = LinkedGantts(self), FrontsPlot()
        self.figures, self.jobs = DifferenceTable("Figure"), DifferenceTable("End of job")
        self.verdict, self.changes, self._legend = ElidedLabel(), ElidedLabel(), Legend()
        self.by_job = QCheckBox("A row for each &job")
        self._lay_out()
        for side, (box, plan) in enumerate(zip(self.boxes, self.plans, strict=True)):
            box.setAccessibleName(f"Run {SIDES[side]}")
            plan.setAccessibleName(f"Plan of run {SIDES[side]}")
            box.addItems(labels)
            box.setCurrentIndex(pair[side])
            self._offer_plans(side)
            box.currentIndexChanged.connect(partial(self._change_run, side))
            plan.valueChanged.connect(self._compare)
        self.by_job.toggled.connect(self._compare)
        self.fronts.picked.connect(lambda side, index: self.plans[side].setValue(index + 1))
        self.gantts.job_picked.connect(self.jobs.select_label)
        self.jobs.selectionModel().selectionChanged.connect(self._select_job)
        self._compare()

    def ask(self, question: str, yes: str, no: str) -> None:
        """End the comparison with a choice, in place of Close: `yes` accepts the dialog and `no` rejects it."""
        self.question = QLabel(question, wordWrap=True)
        self.yes, self.no = (QPushButton(text, autoDefault=False) for text in (yes, no))
        self.yes.clicked.connect(self.accept)
        self.no.clicked.connect(self.reject)
        self._close.hide()
        self._column.addLayout(hbox((self.question, 1), self.yes, self.no))

    def _lay_out(self) -> None:
        charts = QGridLayout(upper := QWidget())
        charts.setContentsMargins(0, 0, 0, 0)
        for side, name in enumerate(SIDES):
            label = QLabel(f"<b style='color:{side_colour(side).name()}'>Run {name}</b>")
            charts.addLayout(hbox(label, (self.boxes[side], 1), self.plans[side]), 0, side)
            charts.addWidget(self.gantts.charts[side], 1, side)
            charts.setColumnStretch(side, 1)
        charts.addLayout(self._tools(), 2, 0, 1, 2)
        charts.setRowStretch(1, 1)
        figures = QGridLayout(lower := QWidget())
        figures.setContentsMargins(0, 0, 0, 0)
        self.verdict.setFont(scaled_font(self.font(), 1.15, bold=True))
        figures.addLayout(
            vbox(self.verdict, self.changes, self.figures, self.figures.bar, self.jobs, self.jobs.bar), 0, 0
        )
        figures.addWidget(self.fronts, 0, 1)
        figures.setColumnStretch(0, 3)
        figures.setColumnStretch(1, 2)
        splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        splitter.addWidget(upper)
        splitter.addWidget(lower)
        splitter.setSizes([5200, 4800])
        self._column = vbox((splitter, 1), on=self)
        fit_to_screen(self, self.screen().availableSize())

    def _tools(self) -> QBoxLayout:
        tools, chart = hbox((self._legend, 1), self.by_job), self.gantts.charts[0]
        for text, slot in (
            ("Zoom &out", lambda: chart.zoom(1 / ZOOM_STEP)),
            ("Zoom &in", lambda: chart.zoom(ZOOM_STEP)),
            ("&Fit", chart.fit),
        ):
            tools.addWidget(button := QPushButton(text, autoDefault=False))
            button.clicked.connect(slot)
        self._close = QPushButton("Close", autoDefault=False)
        self._close.clicked.connect(self.reject)
        tools.addWidget(self._close)
        return tools

    def _offer_plans(self, side: int) -> None:
        run, field = self._runs[self.boxes[side].currentIndex()], self.plans[side]
        with QSignalBlocker(field):
            field.setMaximum(len(run.plans))
            field.setSuffix(f" of {len(run.plans)}")
            field.setValue(run.plans.index(run.plan) + 1)
            field.setVisible(len(run.plans) > 1)

    def _change_run(self, side: int, _index: int) -> None:
        self._offer_plans(side)
        self.fronts.is_zoomed = False
        self._compare()

    def _compare(self) -> None:
        choices = zip(self.boxes, self.plans, strict=True)
        runs = [replace(self._runs[box.currentIndex()], chosen=plan.value() - 1) for box, plan in choices]
        comparison = Comparison(runs[0].plan, runs[1].plan)
        self.gantts.show_comparison(comparison, self.by_job.isChecked())
        self.fronts.show_runs(runs, comparison.scales)
        self.figures.show_rows(figures := comparison.figures())
        heading = self.figures.horizontalHeader().sizeHint().height()
        self.figures.setFixedHeight(len(figures) * self.figures.verticalHeader().defaultSectionSize() + heading + 4)
        ends = comparison.job_ends()
        self.jobs.show_rows(sorted(ends, key=lambda end: -inf if end.change is None else -abs(end.change)))
        self.verdict.say(comparison.verdict())
        changes = comparison.shop_changes()
        self.changes.say(changes, theme.warning_colour())
        self.changes.setToolTip(tooltip(*changes.split(", ")))
        self.changes.setVisible(bool(changes))
        moves, colours = comparison.machine_changes, ChartColours.on_screen()
        charts = [(chart.rows, chart.view) for chart in self.gantts.charts if chart.rows]
        entries = {entry.text: entry for rows, view in charts for entry in legend_entries(rows, colours, view)}
        moved = [moved_entry(colours, f"On another machine in B ({len(moves.bars):,})")] if moves else []
        self._legend.show_entries([*moved, *entries.values()])

    def _select_job(self) -> None:
        rows = self.jobs.selectionModel().selectedRows()
        if rows and self.jobs.hasFocus():
            self.gantts.select(self.jobs.differences.rows[rows[0].row()].label)


@dataclass(eq=False)
class Comparing:
    parent: QWidget
    commands: Commands
    document: Document

    def __post_init__(self) -> None:
        add = partial(self.commands.add, button=(STATUS_BAR, 2, 4), button_text="Compare…")
        self.action = add(("Plan", 3, 6), "&Compare two runs…", self._open, "Ctrl+K")

    def _open(self) -> None:
        """The run on view is set against the issued one, or else against the one before it."""
        runs, second = self.document.runs, self.document.shown or 1
        if len(runs) < 2:
            advice = "Comparing takes two runs. Solve again, with another goal or after an edit."
            tell(self.parent, "Compare runs", advice)
        else:
            issued, shown = self.document.issued, self.document.shown or 0
            places = (index for index, run in enumerate(runs) if run is issued and index != shown)
            pair = next(((index, shown) for index in places), (second - 1, second))
            open_dialog(CompareDialog(self.parent, runs, run_labels(runs), pair))
