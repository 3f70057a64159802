"""The Jobs tab: processing times, a row a job and a column a machine, with due dates and totals."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any

from PySide6.QtCore import QEvent, QObject, QRect, Qt, QTimer
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QStyleOptionViewItem, QWidget

from ossp_engine import Shop
from ossp_engine.model import edits, limits
from ossp_engine.model.shop import Row
from ossp_engine.model.tasks import tasks_of
from ossp_engine.model.texts import job_headings
from ossp_engine.model.units import TICKS_PER_UNIT, from_ticks
from ossp_gui.document.document import Document, Selection
from ossp_gui.editors.cell_kinds import BEGINNING, DUE, FACTOR, NAME, numbers_in, unit_of
from ossp_gui.editors.page import JobRowsPage
from ossp_gui.editors.sheet import (
    TOTAL_WORDS,
    Column,
    Sheet,
    progress_line,
    tasks_of_job,
    text_columns,
)
from ossp_gui.editors.shop_grid import ShopGrid
from ossp_gui.widgets.column_titles import BUTTON_WIDTH
from ossp_gui.widgets.fields import local_number
from ossp_gui.widgets.grid_model import Cell, GridContent

_NAME = Column("Job", "name", kind=NAME, blank="", aliases=("name", "jobs", "job name", "order", "part", "item"))
JOB_COLUMNS = (
    Column(
        "Due",
        "due",
        kind=DUE,
        tip="When the job should be finished. A day without a time lasts until 24:00.\n"
        "A job without a due date is never late.",
        aliases=("due date", "due time", "deadline"),
    ),
    Column(
        "Release",
        "release",
        kind=BEGINNING,
        tip="No work on the job starts earlier. Empty if it can start at once.",
        blank=0,
        aliases=("release date", "release time", "earliest start", "ready"),
        is_optional=True,
    ),
    Column(
        "Weight",
        "weight",
        kind=FACTOR,
        tip="How much the job counts in the total lateness (weighted tardiness).\n"
        "At 5, an hour late is as bad as five hours at 1.",
        blank=1,
        aliases=("job weight",),
        is_optional=True,
    ),
    Column(
        "Family",
        "family",
        kind=NAME,
        tip="Such as a colour or a material. A machine with changeovers needs one between different families.",
        blank="",
        is_optional=True,
    ),
)
_TOTAL = Column(
    "Total", tip="The job's processing times, added up; of a choice of machines, the shortest.", aliases=TOTAL_WORDS
)
_LARGEST_SHARE = 1 / 3


# An edit changes one column, so the figures of the others are reused.
@lru_cache(maxsize=limits.MAX_MACHINES)
def _load_and_longest(times: Row) -> tuple[float, float]:
    numbers = numbers_in(times)
    return round(sum(numbers), 3), max(numbers, default=0)


class JobsSheet(Sheet):
    row_axis = "jobs"
    optional = tuple(column for column in JOB_COLUMNS if column.is_optional)

    def make_columns(self) -> list[Column]:
        loads = [load for load, _ in self._by_machine]
        most = max(loads, default=0)
        machines = []
        for index, (machine, load) in enumerate(zip(self.shop.machines, loads, strict=True)):
            is_bottleneck = load == most > 0
            tip = f"Processing time on {machine.name}; empty if the job does not visit it.\n"
            tip += f"Total work: {local_number(load)}" + (", the most of any machine." if is_bottleneck else ".")
            tip += "\nWork with a choice of machines is shared evenly among them." * self.has_routings
            note = f"{'▲' if is_bottleneck else 'Σ'} {local_number(load)}"
            machines.append(
                Column(machine.name, "processing", tip=tip, machine=index, note=note, is_marked=is_bottleneck)
            )
        unit = unit_of(self.shop)
        name, total = replace(_NAME, note=unit and f"Times in {unit}"), replace(_TOTAL, note=unit)
        texts = text_columns(job_headings(self.shop), "A text of the job. It has no effect on the plan.")
        return [name, *machines, *JOB_COLUMNS, total, *texts]

    def value(self, row: int, column: int) -> Any:
        spec = self.columns[column]
        if spec.machine is not None and self._is_routed(row, column):
            times = (
                (local_number(from_ticks(task.modes[spec.machine])), len(task.modes) > 1)
                for task in tasks_of_job(self.shop, row)
                if spec.machine in task.modes
            )
            return " + ".join(f"({time})" if is_choice else time for time, is_choice in times) or None
        if spec.machine is not None:
            return self.items[row].processing[spec.machine]
        if spec.field is None and self.items[row].operations is not None:
            return from_ticks(sum(min(task.modes.values(), default=0) for task in tasks_of_job(self.shop, row))) or None
        if spec.field is None:
            return round(sum(numbers_in(self.items[row].processing)), 3) or None
        return super().value(row, column)

    def underline(self, row: int, column: int) -> Qt.PenStyle:
        """A time that has been worked, and the name of a job that has begun."""
        if self.items[row].actual is None:
            return Qt.PenStyle.NoPen
        facts, machine = [task.actual for task in tasks_of_job(self.shop, row)], self.columns[column].machine
        if column == 0:
            return Qt.PenStyle.DotLine if None in facts else progress_line(self.shop, facts)
        return progress_line(self.shop, (fact for fact in facts if fact and fact.machine == machine))

    def is_editable(self, row: int, column: int) -> bool:
        return super().is_editable(row, column) and not self._is_routed(row, column)

    def why_locked(self, row: int, column: int) -> str:
        return "the job's times are under Routings" if self._is_routed(row, column) else ""

    def _is_routed(self, row: int, column: int) -> bool:
        return self.items[row].operations is not None and self.columns[column].machine is not None

    @cached_property
    def has_routings(self) -> bool:
        return any(job.operations is not None for job in self.items)

    def shade(self, row: int, column: int) -> float:
        return 0 if self.columns[column].machine is None else sum(numbers_in([self.value(row, column)])) / self._longest

    def rows_unlike(self, earlier: GridContent) -> list[int]:
        if not isinstance(earlier, JobsSheet) or (earlier._longest, earlier.shown) != (self._longest, self.shown):
            return super().rows_unlike(earlier)
        if replace(earlier.shop, jobs=()) != replace(self.shop, jobs=()):
            return super().rows_unlike(earlier)
        return [row for row, job in enumerate(self.items) if job is not earlier.items[row]]

    def with_values(self, values: Mapping[Cell, Any]) -> Shop:
        times: defaultdict[int, dict[int, float | None]] = defaultdict(dict)
        others = {}
        for (row, column), value in values.items():
            if (machine := self.columns[column].machine) is None:
                others[row, column] = value
            else:
                times[row][machine] = value
        changes = {row: edits.with_times(self.items[row], new) for row, new in times.items()}
        return edits.change(super().with_values(others), "jobs", changes)

    @cached_property
    def _by_machine(self) -> list[tuple[float, float]]:
        columns = zip(*(job.processing for job in self.items if job.operations is None), strict=True)
        figures = [_load_and_longest(times) for times in columns] or [(0, 0)] * len(self.shop.machines)
        if not self.has_routings:
            return figures
        shares = [0.0] * len(figures)
        for task in tasks_of(self.shop):
            if self.items[task.job].operations:
                for machine, work in task.modes.items():
                    shares[machine] += work / len(task.modes)
        # A share is an estimate, whose decimals would only widen the column.
        return [
            (round(load + share / TICKS_PER_UNIT, 0 if share > 100 * TICKS_PER_UNIT else 3), longest)
            for (load, longest), share in zip(figures, shares, strict=True)
        ]

    @cached_property
    def _longest(self) -> float:
        return max((longest for _, longest in self._by_machine), default=0) or 1


class DueStrip(QWidget):
    """A picture of the Due column while that lies beyond the right edge. A click goes to the cell itself."""

    def __init__(self, grid: ShopGrid) -> None:
        super().__init__()
        self._grid = grid
        self.setToolTip("When each job should be finished. Click to go to the cell.")
        self.hide()
        # Not at once: the grid is still being laid out when these arrive.
        self._placing = QTimer(self, singleShot=True, interval=0)
        self._placing.timeout.connect(self._place)
        for signal in (
            grid.cells.dataChanged,
            grid.cells.modelReset,
            grid.arrangement.counted,
            grid.horizontalHeader().sectionResized,
            grid.horizontalScrollBar().valueChanged,
        ):
            signal.connect(lambda *_: self._placing.start())
        grid.verticalScrollBar().valueChanged.connect(lambda _: self.update())
        grid.viewport().installEventFilter(self)

    @property
    def _column(self) -> int:
        return next(index for index, column in enumerate(self._grid.sheet.columns) if column.field == "due")

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._placing.start()
        return False

    def mousePressEvent(self, event: QMouseEvent) -> None:
        grid = self._grid
        row = grid.rowAt(round(event.position().y()) - grid.viewport().y())
        if event.position().y() < grid.viewport().y():
            if event.position().x() < self.width() - BUTTON_WIDTH and event.button() == Qt.MouseButton.LeftButton:
                grid.arrangement.sort_in_turn(grid.arrangement.key_of(self._column))
            else:
                grid.titles.open_box(self._column)
        elif event.button() == Qt.MouseButton.LeftButton and row >= 0 and grid.commit():
            grid.setFocus()
            grid.select_on_view((row, self._column))
            grid.moved.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        grid, column, body = self._grid, self._column, self._grid.viewport().geometry()
        option = QStyleOptionViewItem()
        option.initFrom(grid)
        with QPainter(self) as painter:
            title = QRect(0, grid.frameWidth(), self.width(), grid.horizontalHeader().height())
            grid.horizontalHeader().paintSection(painter, title, column)
            painter.setClipRect(0, body.top(), self.width(), body.height())
            for row in range(max(0, grid.rowAt(0)), grid.cells.rowCount()):
                option.rect = QRect(0, body.top() + grid.rowViewportPosition(row), self.width(), grid.rowHeight(row))
                if option.rect.top() > body.bottom():
                    break
                grid.itemDelegate().paint(painter, option, grid.cells.index(row, column))

    def _place(self) -> None:
        grid, column = self._grid, self._column
        width, room = grid.columnWidth(column), grid.viewport().width() + (0 if self.isHidden() else self.width())
        is_beyond = grid.columnViewportPosition(column) + width > room
        has_dues = any(job.due is not None for job in grid.sheet.items)
        self.setFixedWidth(width)
        self.setVisible(is_beyond and has_dues and width <= _LARGEST_SHARE * room)
        self.update()


class JobsPage(JobRowsPage):
    title, key = "Jobs", "Ctrl+1"

    def __init__(self, document: Document, selection: Selection) -> None:
        super().__init__(document, selection, JobsSheet(document.shop))
        self.due_strip = DueStrip(self.grid)
        self.table_row.addWidget(self.due_strip)

    def describe(self) -> str:
        sheet = self.grid.sheet
        busiest = [column.title for column in sheet.columns if column.is_marked]
        if not busiest:
            return "Type how long each job takes on each machine, or paste a table from a spreadsheet (Ctrl+V)."
        names = ", ".join(busiest[:2]) + (" and others" if len(busiest) > 2 else "")
        text = f"Processing times, {len(sheet.items):,} × {len(sheet.shop.machines)}.   ▲ Bottleneck: {names}"
        if isinstance(sheet, JobsSheet) and sheet.has_routings:
            text += "\nGrey times are from Routings: double-click to edit. In ( ), another machine may do it."
        if any(job.actual is not None for job in sheet.items):
            text += "\nUnderlined work is done, and dotted work has begun."
        return text
