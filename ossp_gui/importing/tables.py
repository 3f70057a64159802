"""The tables of the import preview: the file with a role box over each column, the jobs, and one job's routing."""

from collections.abc import Callable, Container
from functools import partial
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QSize, Qt, Signal
from PySide6.QtGui import QFont, QPalette, QResizeEvent
from PySide6.QtWidgets import QApplication, QComboBox, QHeaderView, QTableView

from ossp_engine import Job, Operation, Shop
from ossp_engine.files.tables.kinds import label
from ossp_engine.files.tables.table import Table
from ossp_engine.model.clock import Clock, format_due, format_moment
from ossp_engine.model.tasks import machine_names
from ossp_engine.model.units import format_number
from ossp_gui.widgets import theme
from ossp_gui.widgets.labels import plain_tip
from ossp_gui.widgets.layouts import for_font
from ossp_gui.widgets.list_table import ListModel, ListTable
from ossp_gui.widgets.tables import RIGHT, Index, Role, RowsModel, set_up_table

_ROLE_NAMES = {
    "job": "Job",
    "machine": "Machine",
    "time": "Work time",
    "setup": "Setup time",
    "quantity": "Quantity",
    "due": "Due date",
    "release": "Release",
    "weight": "Job weight",
    "step": "Step",
    "operation": "Operation",
    "predecessor": "Predecessor",
    "successor": "Successor",
    "route": "Route",
    "wait": "Wait",
    "alternative": "Alternative",
    "centre": "Work centre",
    "count": "Count",
    "family": "Family",
    "part": "Part",
    "component": "Component",
    "base": "Base qty",
    "priority": "Priority",
    "status": "Status",
    "started": "Actual start",
    "finished": "Actual end",
    "text": "Text",
    "ignore": "Ignore",
}
_WIDEST_JOB = 180
_LONGEST_TEXT = 200


def _unit_columns(reading: Table) -> set[int]:
    """These are used, though they have no role."""
    return {column.index for column in reading.values.unit_columns.values()} if reading.values else set()


class _Cells(RowsModel):
    def __init__(self, reading: Table, parent: QTableView) -> None:
        grid = self._grid = reading.grid
        super().__init__([grid.column_key(index) for index in range(grid.width)], grid.rows, parent)
        self._findings = reading.findings
        self._used = {column.index for column in reading.columns if column.role != "ignore"} | _unit_columns(reading)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        key = self._grid.column_key if orientation == Qt.Orientation.Horizontal else self._grid.row_key
        return key(section) if role == Role.DisplayRole else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row, column, palette = index.row(), index.column(), QApplication.palette()
        is_heading = row == self._grid.header
        if role == Role.DisplayRole:
            return label(self._grid.rows[row][column])[:_LONGEST_TEXT]
        if role == Role.BackgroundRole and (is_heading or (row, column) in self._findings.faulty_cells):
            colour = theme.accent_colour() if is_heading else theme.error_colour()
            return theme.blend(palette.color(QPalette.ColorRole.Base), colour, 0.15 if is_heading else 0.35)
        is_in_body = self._grid.first <= row < (self._grid.end or row + 1)
        is_skipped = not (is_in_body or is_heading) or row in self._findings.skipped_rows
        if role == Role.ForegroundRole and (is_skipped or column not in self._used):
            return palette.color(QPalette.ColorRole.PlaceholderText)
        if role == Role.FontRole and (is_heading or is_skipped):
            font = QFont()
            font.setBold(is_heading)
            font.setItalic(is_skipped)
            return font
        return None


class _RoleHeader(QHeaderView):
    """The column's letter above, and its box below."""

    def __init__(self, parent: QTableView) -> None:
        super().__init__(Qt.Orientation.Horizontal, parent)
        self.boxes: dict[int, QComboBox] = {}
        sample = QComboBox()
        sample.addItems(list(_ROLE_NAMES.values()))
        self._box_size = sample.sizeHint()
        self.setDefaultSectionSize(self._box_size.width() + 6)
        self.setDefaultAlignment(Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignTop)
        self.sectionResized.connect(self.place_boxes)

    def sizeHint(self) -> QSize:
        return QSize(0, self.fontMetrics().height() + self._box_size.height() + 8)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.place_boxes()

    def place_boxes(self) -> None:
        top, height = self.fontMetrics().height() + 5, self._box_size.height()
        for column, box in self.boxes.items():
            box.setGeometry(self.sectionViewportPosition(column) + 2, top, self.sectionSize(column) - 5, height)


class RawTable(QTableView):
    role_chosen = Signal(str, str)  # the column's letter, and its role

    def __init__(self) -> None:
        super().__init__()
        self._header = _RoleHeader(self)
        self.boxes = self._header.boxes
        self.setHorizontalHeader(self._header)
        set_up_table(self, "The file", 6, has_row_titles=True)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)

    def show_reading(self, reading: Table) -> None:
        _replace_model(self, _Cells(reading, self))
        columns, units = {column.index: column for column in reading.columns}, _unit_columns(reading)
        for index in self.boxes.keys() - columns.keys():
            self.boxes.pop(index).deleteLater()
        for index, column in columns.items():
            box = self.boxes.get(index) or self._add_box(index)
            box.setPlaceholderText("Time unit" if index in units else "Choose…")
            box.setCurrentIndex(-1 if index in units else box.findData(column.role))
            box.setAccessibleName(f"Role of {reading.grid.column_name(index)}")
            self.setColumnWidth(index, self._width(reading, index))
        self._header.place_boxes()

    def _width(self, reading: Table, column: int) -> int:
        top = reading.grid.header or 0
        texts = [label(row[column])[:24] for row in reading.grid.rows[top : top + 12]]
        widest = max(map(self.fontMetrics().horizontalAdvance, texts), default=0)
        return max(self._header.defaultSectionSize(), widest * 9 // 8 + 12)

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        super().scrollContentsBy(dx, dy)
        self._header.place_boxes()

    def _add_box(self, column: int) -> QComboBox:
        box = self.boxes[column] = QComboBox(self._header.viewport(), maxVisibleItems=len(_ROLE_NAMES))
        for role, name in _ROLE_NAMES.items():
            box.addItem(name, role)
        box.activated.connect(partial(self._announce, column))
        box.show()
        return box

    def _announce(self, column: int, _: int) -> None:
        key = self.model().headerData(column, Qt.Orientation.Horizontal)
        self.role_chosen.emit(key, self.boxes[column].currentData())


class _Lines(ListModel):
    """Rows of ready texts by title."""

    def __init__(self, numeric: Container[str]) -> None:
        super().__init__()
        self._numeric = numeric

    def text(self, item: dict[str, str], column: int) -> str:
        return item.get(self.titles[column], "")[:_LONGEST_TEXT]

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.TextAlignmentRole and self.titles[index.column()] in self._numeric:
            return RIGHT
        text = self.rows[index.row()].get(self.titles[index.column()], "")
        return (
            text[:_LONGEST_TEXT] if role == Role.DisplayRole else plain_tip(text) if role == Role.ToolTipRole else None
        )


class _LinesTable(ListTable):
    def __init__(self, name: str, numeric: Container[str]) -> None:
        self._lines = _Lines(numeric)
        super().__init__(self._lines, name, 6)
        self.horizontalHeader().setResizeContentsPrecision(20)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)

    def _show(self, rows: list[dict[str, str]]) -> None:
        """Under the titles of the columns that hold any text."""
        titles = dict.fromkeys(title for row in rows for title in row)
        self._lines.show_items([title for title in titles if any(row.get(title) for row in rows)], rows)
        self.resizeColumnsToContents()


class ShopTable(_LinesTable):
    """A row for each job."""

    job_chosen = Signal()

    def __init__(self) -> None:
        super().__init__("The jobs as understood", ("Weight",))
        self.arrangement.changed.connect(self._choose_first)

    def show_shop(self, shop: Shop | None) -> None:
        row = max(0, self.currentIndex().row())
        rows = [_job_line(shop, job) for job in shop.jobs] if shop else []
        self._show(rows)
        self.setColumnWidth(0, min(self.columnWidth(0), for_font(_WIDEST_JOB)))  # the dates stay in view
        self.selectRow(min(row, self._lines.rowCount() - 1))

    def _choose_first(self) -> None:
        self.selectRow(0)
        self.job_chosen.emit()

    def currentChanged(self, current: Index, previous: Index) -> None:
        super().currentChanged(current, previous)
        self.job_chosen.emit()


class RoutingTable(_LinesTable):
    def __init__(self) -> None:
        super().__init__("The routing of the selected job", ("Step", "Time", "Wait"))

    def show_job(self, shop: Shop | None, index: int | None) -> str:
        """Returns a caption that says in what order the operations run."""
        if not shop or index is None or index >= len(shop.jobs):
            self._show([])
            return "Routing"
        job = shop.jobs[index]
        operations = job.operations
        if operations is None:
            times = zip(shop.machines, job.processing, strict=True)
            operations = tuple(Operation({machine.name: time}) for machine, time in times if time)
        self._show([_operation_line(shop, item) for item in operations])
        is_free = len(operations) > 1 and len({item.step for item in operations}) == 1
        return f"Routing of {job.name[:30]}" + ", in any order" * is_free


def _number(value: Any) -> str:
    return format_number(value).replace(",", " ") if isinstance(value, int | float) else value or ""


def _job_line(shop: Shop, job: Job) -> dict[str, str]:
    def moment(value: Any, show: Callable[[float, Clock], str] = format_moment) -> str:
        return show(value, shop.clock) if shop.clock and isinstance(value, int | float) else _number(value)

    line = {"Job": job.name, "Due": moment(job.due, format_due), "Release": moment(job.release or None)}
    line |= {"Weight": _number(job.weight) if "weight" in job.imported else "", "Family": job.family}
    return line | {heading: text for heading, text in job.texts.items() if heading not in line}


def _operation_line(shop: Shop, operation: Operation) -> dict[str, str]:
    groups = machine_names(shop).groups
    return {
        "Step": "" if operation.step is None else str(operation.step),
        "Operation": operation.name,
        "Machine": " or ".join(
            f"{name} (any of {len(groups[name])})" if name in groups else name for name in operation.on
        ),
        "Time": " or ".join(dict.fromkeys(map(_number, operation.on.values()))),
        "Wait": _number(operation.wait or None),
        "Family": operation.family or "",
    }


def _replace_model(view: QTableView, model: QAbstractTableModel) -> None:
    old = (view.model(), view.selectionModel())
    view.setModel(model)
    for item in filter(None, old):
        item.deleteLater()
