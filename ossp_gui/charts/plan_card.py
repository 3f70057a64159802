"""The plan itself, as a Gantt chart by machine or by job, or as a table."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QRectF, QSize, Signal
from PySide6.QtGui import QAction, QActionGroup, QFontMetrics, QPainter, QResizeEvent
from PySide6.QtWidgets import QStackedWidget, QWidget

from ossp_gui.charts.job_table import JobTable
from ossp_gui.gantt.choice import Choice
from ossp_gui.gantt.frame import family_entries, legend_entries, plot_area
from ossp_gui.gantt.overlay import moved_entry
from ossp_gui.gantt.painting import GanttPainting
from ossp_gui.gantt.timeline import Rows, Timeline
from ossp_gui.gantt.view import FOLD_PREFERENCE, ZOOM_STEP, GanttView
from ossp_gui.system.preferences import remember
from ossp_gui.widgets.card import Card, Picture
from ossp_gui.widgets.column_titles import with_bar
from ossp_gui.widgets.commands import Commands
from ossp_gui.widgets.layouts import vbox
from ossp_gui.widgets.marks import Legend, paint_legend
from ossp_gui.widgets.theme import ChartColours, scaled_font
from ossp_gui.widgets.time_axis import day_name

_GANTT_WIDTH = 1400
_GANTT_HEIGHT = 600
_TALLEST = 30_000
_TODAY_KEY, _WEEK_KEY, _ALL_KEY, _FOLD_KEY = "Ctrl+Shift+T", "Ctrl+Shift+W", "Ctrl+0", "Ctrl+Shift+H"


class PlanCard(Card):
    reported = Signal(str)

    def __init__(self) -> None:
        gantt, pages = GanttView(), QStackedWidget()
        super().__init__("Gantt chart", "", pages, gantt.fit, lambda: gantt_picture(gantt))
        self.gantt, self.legend, self.table, self._pages = gantt, Legend(), JobTable(), pages
        self._timeline: Timeline | None = None
        self.families, chart = Legend(), QWidget()
        self.chart_layout = vbox((gantt, 1), self.legend, self.families, on=chart, margins=(0, 2, 0, 0), spacing=0)
        self.families.hide()
        pages.addWidget(chart)
        pages.addWidget(with_bar(self.table, self.table.bar))

        self.heading.hide()
        self.header.setContentsMargins(0, 0, 0, 0)
        self.header.insertStretch(0, 1)
        views = QActionGroup(self)
        self.by_machine, self.by_job, self.as_table = (
            self.add_button(QAction(text, views, checkable=True, checked=place == 0, toolTip=tip), place)
            for place, (text, tip) in enumerate(
                [
                    ("By machine", "Gantt chart with a row for each machine"),
                    ("By job", "Gantt chart with a row for each job"),
                    ("Job table", "When each job finishes, and how late"),
                ]
            )
        )
        views.triggered.connect(self._switch_view)
        tip = "Give each family a colour, to see which operations need no changeover between them"
        self.by_family = self.add_button(QAction("Colour by family", self, checkable=True, toolTip=tip))
        self.by_family.hide()
        self.by_family.toggled.connect(self._show_rows)
        zoom_out = QAction("Zoom out", self, iconText="−", toolTip="Zoom out (wheel, or −)")
        zoom_in = QAction("Zoom in", self, iconText="+", toolTip="Zoom in (wheel, or +)")
        zoom_out.triggered.connect(lambda: gantt.zoom(1 / ZOOM_STEP))
        zoom_in.triggered.connect(lambda: gantt.zoom(ZOOM_STEP))
        self.fold = QAction("Fold closed t&ime", self, checkable=True, checked=gantt.is_folded, iconText="Fold")
        self.fold.setToolTip(f"Fold away nights, weekends and holidays on which no machine works ({_FOLD_KEY})")
        self.fold.toggled.connect(self._fold)
        self.today = QAction("Today", self, toolTip=f"The day of Now, or the next open day ({_TODAY_KEY})")
        self.week = QAction("This week", self, toolTip=f"The week of Now, from Monday on ({_WEEK_KEY})")
        self.today.triggered.connect(partial(self._show_days, whole_week=False))
        self.week.triggered.connect(partial(self._show_days, whole_week=True))
        self.fit.setText("All")
        self.fit.setToolTip(f"The whole plan ({_ALL_KEY})")
        self.menu.insertActions(self.fit, [self.today, self.week])
        self.menu.insertAction(self.enlarge, self.fold)
        self.zoom_buttons = [self.add_button(action) for action in (zoom_out, zoom_in)]
        # In a narrow window these give way, the first one first. The menus still have them.
        self.time_buttons = {action: self.add_button(action) for action in (self.fold, self.today, self.week)}
        self.zoom_buttons.append(self.add_button(self.fit))
        self._offer_times()

    def add_commands(self, commands: Commands, has_plan: Callable[[], bool]) -> None:
        for order, (text, action, key) in enumerate(
            [("To&day", self.today, _TODAY_KEY), ("This &week", self.week, _WEEK_KEY), ("&All", self.fit, _ALL_KEY)]
        ):
            enabled = partial(lambda action: has_plan() and action.isEnabled(), action)
            commands.add(("View", 4, order), text, partial(self._show_chart_for, action), key, enabled=enabled)
        self.fold.setShortcut(_FOLD_KEY)
        commands.put(("View", 4, 3), self.fold)

    def show_timeline(self, timeline: Timeline, choice: Choice) -> None:
        if timeline is not self._timeline:
            self._timeline = timeline
            self._show_rows()
        self.table.show_timeline(timeline, choice.job)
        self.gantt.show_selection(choice)

    def show_legend(self) -> None:
        if self.gantt.rows:
            colours = ChartColours.on_screen()
            moved = [moved_entry(colours)] if self.gantt.moves else []
            self.legend.show_entries([*moved, *legend_entries(self.gantt.rows, colours, self.gantt.view)])
            metrics = QFontMetrics(scaled_font(self.font()))
            self.families.show_entries(family_entries(self.gantt.rows, colours, self.width() - 16, metrics))
            self.families.setVisible(self.gantt.rows.by_family)

    def minimumSizeHint(self) -> QSize:
        return super().minimumSizeHint() - QSize(self._room_for_times(), 0)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.show_legend()
        self._offer_times()

    def _room_for_times(self) -> int:
        shown = (button for button in self.time_buttons.values() if not button.isHidden())
        return sum(button.sizeHint().width() + self.header.spacing() for button in shown)

    def _offer_times(self) -> None:
        timeline = self._timeline
        for action in self.today, self.week:
            action.setEnabled(bool(timeline and timeline.today()))
        self.fold.setEnabled(bool(timeline and timeline.folding))
        room = self.width() - 4 - self.header.sizeHint().width() + self._room_for_times()
        for action in self.today, self.week, self.fold:
            room -= self.time_buttons[action].sizeHint().width() + self.header.spacing()
            self.time_buttons[action].setVisible(action.isEnabled() and room >= 0 and not self.as_table.isChecked())

    def _show_chart_for(self, action: QAction) -> None:
        if self.as_table.isChecked():
            self.by_machine.click()
        action.trigger()

    def _show_days(self, *, whole_week: bool) -> None:
        self.gantt.show_days(whole_week=whole_week)
        if self._timeline and (days := self._timeline.today()) and days[0] != days[1]:
            shown = "the week of " * whole_week + day_name(days[1])
            self.reported.emit(f"The shop is closed on {day_name(days[0])}. The chart shows {shown}.")

    def _fold(self, is_folded: bool) -> None:
        remember(**{FOLD_PREFERENCE: is_folded})
        self.gantt.set_folded(is_folded)
        self.show_legend()

    def _show_rows(self) -> None:
        if self._timeline:
            self.gantt.show_rows(Rows(self._timeline, self.by_job.isChecked(), self.by_family.isChecked()))
            self.by_family.setVisible(any(self._timeline.figures.families) and not self.as_table.isChecked())
            self.show_legend()
            self._offer_times()

    def _switch_view(self) -> None:
        is_table = self.as_table.isChecked()
        self._pages.setCurrentIndex(is_table)
        for button in self.zoom_buttons:
            button.setVisible(not is_table)
        self._show_rows()
        self.gantt.reveal_selection()


def gantt_picture(gantt: GanttView) -> Picture:
    """All rows, over the time that is on view."""
    rows, colours, font = gantt.rows, ChartColours.on_screen(), scaled_font(gantt.font())
    assert rows
    metrics, count = QFontMetrics(font), len(rows.names)
    line = metrics.height()
    row_height = min(max(line + 6, min(_GANTT_HEIGHT // count, 4 * line)), _TALLEST / count)
    page = QRectF(0, line / 2, _GANTT_WIDTH, _GANTT_HEIGHT)
    page.setHeight(page.height() - plot_area(page, rows, metrics).height() + count * row_height)
    view = replace(gantt.view, plot=plot_area(page, rows, metrics), row_height=row_height, scroll=0)
    legend = QRectF(view.plot.left(), page.bottom(), view.plot.width(), 2 * line)
    families = family_entries(rows, colours, legend.width(), metrics)
    below = QRectF(legend.left(), legend.bottom() - line / 2, legend.width(), 2 * line) if families else legend

    def paint(painter: QPainter) -> None:
        painter.setFont(font)
        GanttPainting(painter, page, rows, view, colours, gantt.choice, found=gantt.found).paint()
        paint_legend(painter, legend, legend_entries(rows, colours, view), colours)
        paint_legend(painter, below, families, colours)

    return Picture(QSize(_GANTT_WIDTH, round(below.bottom())), paint)
