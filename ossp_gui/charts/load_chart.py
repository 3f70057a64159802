"""The load of each work centre or machine, day by day: work, changeovers and idle time against what is open."""

from datetime import datetime, time, timedelta
from itertools import pairwise
from math import ceil, floor
from typing import Any, NamedTuple

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QCheckBox, QFrame, QStyledItemDelegate, QStyleOptionViewItem, QTableView, QWidget

from ossp_engine.model.clock import DAYS, format_moment
from ossp_engine.model.placement import Cause
from ossp_engine.model.shop import Shop
from ossp_engine.model.units import format_number, from_ticks, to_ticks
from ossp_engine.replanning.load import Load, machine_loads, total
from ossp_gui.charts.job_delays import CAUSE_COLOURS, span
from ossp_gui.gantt.timeline import Timeline, machines_by_centre
from ossp_gui.gantt.wording import with_unit
from ossp_gui.widgets import marks, theme
from ossp_gui.widgets.arrangement import SortValue
from ossp_gui.widgets.labels import plain_tip, tooltip
from ossp_gui.widgets.layouts import NO_MARGINS, hbox, vbox
from ossp_gui.widgets.list_table import ListModel, ListTable
from ossp_gui.widgets.marks import Legend, LegendEntry
from ossp_gui.widgets.split_bar import Part, paint_split
from ossp_gui.widgets.tables import RIGHT, Index, Role
from ossp_gui.widgets.theme import ChartColours
from ossp_gui.widgets.time_axis import round_step

_MOST_DAYS = 62
_PERIODS_WITHOUT_DATES = 6
_WIDEST_NAME = 200
_FULL = 0.9
_FIGURES = "Work", "Changeover", "Idle", "Open"


class Period(NamedTuple):
    title: str
    begin: float
    end: float


class LoadRow(NamedTuple):
    """`loads` has the whole plan first, and then each period."""

    name: str
    machines: int
    loads: list[Load]


def periods_of(timeline: Timeline) -> list[Period]:
    """Whole days from the first work, or from now if that is sooner, to the last. A long plan goes by weeks."""
    shop, last = timeline.shop, timeline.plan.makespan
    first = max(0, min(timeline.begin, shop.now, last))
    try:
        if shop.clock:
            day = datetime.combine(shop.clock.date_at(first).date(), time())
            days = max(1, ceil((shop.clock.date_at(last) - day) / timedelta(days=1)))
            step = 1 if days <= _MOST_DAYS else 7 * ceil(days / 7 / _MOST_DAYS)
            if step > 1:
                day, days = day - timedelta(days=day.weekday()), days + day.weekday()
            dates = [day + timedelta(days=count) for count in range(0, days + step, step)]
            title = "{name} {0.day} {0:%b}" if step == 1 else "From {0.day} {0:%b}"
            times = [max(0, shop.clock.time_at(date)) for date in dates]
            return [
                Period(title.format(date, name=DAYS[date.weekday()].title()), *edges)
                for date, edges in zip(dates, pairwise(times), strict=False)
            ]
    except OverflowError:  # numbers stand in for dates past the year 9999
        pass
    length = max(0.001, round_step((last - first or 1) / _PERIODS_WITHOUT_DATES))
    times = [*(count * length for count in range(floor(first / length), ceil(last / length))), last]
    return [Period(f"{format_number(begin)} to {format_number(end)}", begin, end) for begin, end in pairwise(times)]


def load_rows(timeline: Timeline, by_machine: bool) -> tuple[list[Period], list[LoadRow]]:
    """Periods in which no machine is open are left out."""
    shop, periods = timeline.shop, periods_of(timeline)
    edges = [*(to_ticks(period.begin) for period in periods), to_ticks(periods[-1].end) if periods else 0]
    loads = machine_loads(timeline.plan, edges)
    shown = [at for at in range(len(periods)) if any(own[at].open for own in loads)]
    members: dict[str, list[list[Load]]] = {}
    for machine in machines_by_centre(shop):
        entry = shop.machines[machine]
        members.setdefault(entry.name if by_machine else entry.group or entry.name, []).append(loads[machine])
    rows = []
    for name, own in members.items():
        by_period = [total(each[at] for each in own) for at in shown]
        rows.append(LoadRow(name, len(own), [total(by_period), *by_period]))
    return [periods[at] for at in shown], rows


def _parts(load: Load, colours: ChartColours) -> list[Part]:
    fills = CAUSE_COLOURS[Cause.PROCESSING], theme.job_colour(1), colours.shade(0.14)
    return [Part(label, amount, "", fill) for label, amount, fill in zip(_FIGURES, load, fills, strict=False)]


class _Loads(ListModel):
    """A name, a bar for the whole plan and for each period, and the whole plan's figures."""

    def __init__(self) -> None:
        super().__init__()
        self._shop: Shop | None = None
        self._periods: list[Period] = []
        self._fullest = 0.0

    def show_rows(self, shop: Shop, noun: str, periods: list[Period], rows: list[LoadRow]) -> None:
        self._shop, self._periods = shop, periods
        self._fullest = max((row.loads[0].share for row in rows), default=0)
        figures = [with_unit(title, shop) for title in _FIGURES]
        self.show_items([noun, "Whole plan", *(period.title for period in periods), *figures], rows)

    def text(self, row: LoadRow, column: int) -> str:
        if not column:
            return f"{row.name}  ▲" if self._is_bottleneck(row) else row.name
        if column > len(row.loads):
            return format_number(self._figure(row, column))
        return f"{load.share:.0%}" if (load := row.loads[column - 1]).open else "closed"

    def sort_value(self, row: LoadRow, column: int) -> SortValue:
        return self._figure(row, column) if column else row.name

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row, column = self.rows[index.row()], index.column()
        is_bar = 0 < column <= len(row.loads)
        if role == Role.DisplayRole:
            return self.text(row, column)
        if role == Role.TextAlignmentRole and column:
            return RIGHT
        if role == Role.ToolTipRole and not column:
            return plain_tip(row.name + " is the bottleneck" * self._is_bottleneck(row))
        if role == Role.ToolTipRole and is_bar:
            return self._tip(row, column - 1)
        return row.loads[column - 1] if role == Role.UserRole and is_bar else None

    def _is_bottleneck(self, row: LoadRow) -> bool:
        return 0 < row.loads[0].share == self._fullest

    def _figure(self, row: LoadRow, column: int) -> float:
        if column <= len(row.loads):
            return 100 * row.loads[column - 1].share
        whole = row.loads[0]
        return from_ticks((whole.work, whole.changeover, whole.idle, whole.open)[column - 1 - len(row.loads)])

    def _tip(self, row: LoadRow, column: int) -> str:
        shop, load, periods = self._shop, row.loads[column], self._periods[column - 1 : column] or self._periods
        assert shop
        amounts = zip((*_FIGURES, "Closed or stopped"), (*load[:3], load.open, load.closed), strict=True)
        return tooltip(
            row.name + f" ({row.machines} machines together)" * (row.machines > 1),
            *(
                [f"{format_moment(periods[0].begin, shop.clock)} to {format_moment(periods[-1].end, shop.clock)}"]
                if periods
                else []
            ),
            *(f"{label}: {span(amount, shop)}" for label, amount in amounts),
        )


class _Bars(QStyledItemDelegate):
    """A bar is as long as the open time, and the share that is taken stands beside it."""

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        load, colours = index.data(Role.UserRole), ChartColours.on_screen()
        if load is None:
            super().paint(painter, option, index)
            return
        load, box = Load(*load), option.rect.adjusted(6, 4, -4, -4)
        paint_split(
            painter, box.adjusted(0, 0, -option.fontMetrics.horizontalAdvance(" 100%"), 0), _parts(load, colours)
        )
        painter.setPen(colours.muted if not load.share else colours.late if load.share >= _FULL else colours.text)
        painter.drawText(QRectF(option.rect.adjusted(0, 0, -4, 0)), RIGHT, index.data())


class LoadChart(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._timeline: Timeline | None = None
        self.loads, self.legend = _Loads(), Legend()
        self.table = ListTable(self.loads, "Machine load", 4)
        self.table.setItemDelegate(_Bars(self.table))
        self.table.setFrameShape(QFrame.Shape.NoFrame)
        self.table.setSelectionMode(QTableView.SelectionMode.NoSelection)
        self.table.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.table.setShowGrid(False)
        self.by_machine = QCheckBox("Each machine")
        self.by_machine.setToolTip("Show the machines of a work centre one by one")
        self.by_machine.toggled.connect(self._draw)
        foot = hbox((self.legend, 1), self.by_machine, margins=(0, 0, 4, 0))
        vbox((self.table, 1), self.table.bar, foot, on=self, margins=NO_MARGINS, spacing=0)

    def show_timeline(self, timeline: Timeline) -> None:
        if timeline is not self._timeline:
            self._timeline = timeline
            self._draw()
        colours = ChartColours.on_screen()
        parts = [
            part for part in _parts(Load(), colours) if timeline.figures.has_changeovers or part.label != "Changeover"
        ]
        entries = [LegendEntry(part.label, marks.box_symbol(part.colour), 10) for part in parts]
        self.legend.show_entries([*entries, LegendEntry("▲ Bottleneck"), LegendEntry("% of open time taken")])

    def _draw(self) -> None:
        timeline, table = self._timeline, self.table
        assert timeline
        has_centres = any(machine.group for machine in timeline.shop.machines)
        self.by_machine.setVisible(has_centres)
        by_machine = self.by_machine.isChecked() or not has_centres
        periods, rows = load_rows(timeline, by_machine)
        self.loads.show_rows(timeline.shop, "Machine" if by_machine else "Work centre", periods, rows)
        header, least = table.horizontalHeader(), table.fontMetrics().horizontalAdvance("0" * 14)
        table.setColumnWidth(0, min(max(table.sizeHintForColumn(0) + 12, header.sectionSizeHint(0)), _WIDEST_NAME))
        for column in range(1, header.count()):
            is_bar = column <= len(periods) + 1
            table.setColumnWidth(column, max(header.sectionSizeHint(column), least if is_bar else least * 5 // 7))
            is_changeover = column == len(periods) + 2 + _FIGURES.index("Changeover")
            table.setColumnHidden(column, is_changeover and not timeline.figures.has_changeovers)
