"""A small timeline of each machine's stops, all on one scale."""

from dataclasses import replace
from itertools import islice

from PySide6.QtCore import QRect, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QGuiApplication, QPainter

from ossp_engine import Shop
from ossp_engine.model.units import format_number, from_ticks, to_ticks
from ossp_engine.model.validation import find_problems
from ossp_engine.model.working_time import working_times
from ossp_gui import theme

_CYCLES_SHOWN = 3


class StopsPreview:
    def __init__(self, shop: Shop) -> None:
        machines_alone = replace(shop, jobs=(), transfer=None)
        faults = {problem.field for problem in find_problems(machines_alone) if problem.is_error}
        self._calendars = working_times(shop) if faults <= {"jobs", "name", "now"} else ()
        ends = [
            max(_CYCLES_SHOWN * calendar.period, calendar.week, *(end * 11 // 10 for _, end in calendar.stops))
            for calendar in self._calendars
        ]
        self._end = max(ends, default=0)
        self.extent = f"0–{format_number(from_ticks(self._end))}" if self._end else ""

    def paint(self, painter: QPainter, rect: QRect, machine: int) -> None:
        if not self._calendars:
            return
        base = QGuiApplication.palette().base().color()
        painter.fillRect(rect, theme.blend(base, theme.accent_colour(), 0.22))
        end = self._end or to_ticks(1)
        breaks = list(islice(self._calendars[machine].breaks(0, end), max(1, rect.width())))
        if len(breaks) >= rect.width():
            painter.fillRect(rect, QBrush(QColor("grey"), Qt.BrushStyle.Dense4Pattern))
            return
        scale = rect.width() / end
        for begin, until in breaks:
            stop = QRectF(rect.x() + begin * scale, rect.y(), max(1.5, (until - begin) * scale), rect.height())
            painter.fillRect(stop, QColor("grey"))
            painter.fillRect(stop, QBrush(base, Qt.BrushStyle.BDiagPattern))
