"""The time axis of a Gantt chart, and the marks where closed time is folded away."""

from collections.abc import Iterator
from datetime import datetime, time, timedelta
from math import inf
from statistics import median_high
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QFontMetrics, QPainter, QPen

from ossp_engine.model.clock import Clock
from ossp_gui.gantt.folding import hour_of
from ossp_gui.gantt.viewport import Viewport
from ossp_gui.widgets import marks
from ossp_gui.widgets.theme import ChartColours
from ossp_gui.widgets.time_axis import date_ticks, day_name, ticks

_GAP = 6
_NARROWEST_FOLD, _CROWDED_FOLDS = 3, 9  # pixels for one
_ZIGZAG = 7  # its step, and the narrowest band that has one
_MOST_DAYS = 400


class AxisLabel(NamedTuple):
    """`line` is 0 or 1 under the plot."""

    text: str
    left: float
    line: int


class Axis(NamedTuple):
    """The x of each grid line, and of each midnight that parts two days' labels."""

    labels: list[AxisLabel]
    grid: list[float]
    midnights: list[float]


def axis_of(view: Viewport, clock: Clock | None, metrics: QFontMetrics, page: QRectF) -> Axis:
    """A folded axis names each day under its own stretch, or else marks weeks."""
    if not (clock and view.folding):
        return _plain_axis(view, view.scale, clock, metrics, page)
    days, room = list(_days(view, clock)), metrics.horizontalAdvance("Wed 28") + 2
    if max((right - left for _, left, right in days), default=0) < room:
        week_apart = metrics.horizontalAdvance("Wed 28 Mar ") / (100 * hour_of(clock))
        return _plain_axis(view, min(week_apart, view.plot.width() / (view.end - view.begin)), clock, metrics, page)
    hours = _hour_labels(view, clock, metrics, page)
    # A weekend's midnights all lie in one fold, which gets one line.
    midnights = {view.folding.next_open(clock.time_at(day)): left for day, left, _ in days[1:]}
    # In a narrow font, "Sat" alone would fit under a folded weekend.
    named = [(day, left, right) for day, left, right in days if right - left >= room or _opens_on(day, view, clock)]
    labels = [*hours.values(), *_day_labels(named, metrics, page, view.plot)]
    return Axis(labels, list(hours), list(midnights.values()))


def paint_axis(painter: QPainter, page: QRectF, view: Viewport, clock: Clock | None, colours: ChartColours) -> None:
    metrics, plot = painter.fontMetrics(), view.plot
    axis, top = axis_of(view, clock, metrics, page), plot.bottom() + 3
    painter.setPen(colours.shade(0.12))
    painter.drawLines([QLineF(x, plot.top(), x, top) for x in axis.grid])
    painter.setPen(colours.shade(0.35))
    second = top + metrics.height()
    painter.drawLines([QLineF(round(x), second, round(x), second + metrics.height()) for x in axis.midnights])
    painter.drawLine(plot.bottomLeft(), plot.bottomRight())
    for text, left, line in axis.labels:
        painter.setPen(colours.text if line and view.folding else colours.muted)
        painter.drawText(QPointF(left, top + line * metrics.height() + metrics.ascent()), text)


def fold_pixels(view: Viewport) -> tuple[Any, Any, Any]:
    """The folds on view, and the left edge and the width of each one's mark."""
    folds = view.folding.within(view.begin, view.end)
    left, width = view.pixels(folds[:, 0], folds[:, 1])
    wider = np.maximum(0, _NARROWEST_FOLD - width)
    return folds, left - (wider + 1) // 2, width + wider


def paint_folds(painter: QPainter, view: Viewport, colours: ChartColours) -> None:
    """A band down the chart with a break in the axis. Where bands would crowd out the bars, a notch on the axis."""
    plot, (_, left, width) = view.plot, fold_pixels(view)
    if len(left) * _CROWDED_FOLDS > plot.width():
        marks.fill_rects(painter, colours.muted, left + 1, plot.bottom() - 2, 1, 5)
        return
    fold_marks(painter, colours, left, plot.top(), width, plot.height())
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(colours.muted, 1.2))
    middles = (left + width / 2).tolist()
    painter.drawLines(
        [QLineF(at - 2, plot.bottom() + 4, at + 2, plot.bottom() - 4) for x in middles for at in (x - 2, x + 2)]
    )
    levels = np.r_[np.arange(plot.top(), plot.bottom(), _ZIGZAG), plot.bottom()].tolist()
    for x in (left + width / 2)[width >= _ZIGZAG].tolist():  # a plain band this wide would pass for a bar on paper
        painter.drawPolyline([QPointF(x + (2 if step % 2 else -2), y) for step, y in enumerate(levels)])
    painter.restore()


def fold_marks(painter: QPainter, colours: ChartColours, left: Any, top: float, width: Any, height: float) -> None:
    marks.fill_rects(painter, colours.shade(0.5), left, top, width, height)
    marks.fill_rects(painter, colours.shade(0.16), left + 1, top, width - 2, height)


def _plain_axis(view: Viewport, scale: float, clock: Clock | None, metrics: QFontMetrics, page: QRectF) -> Axis:
    axis, free = Axis([], [], []), [-inf, -inf]
    for tick in ticks(view.begin, view.end, scale, clock, metrics.horizontalAdvance):
        axis.grid.append(x := round(view.x(tick.time)))
        for line, text in enumerate((tick.label, tick.context)):
            width = metrics.horizontalAdvance(text)
            left = max(x - width / 2, view.plot.left() - 3) if line == 0 else x - width / 2
            if text and free[line] <= left <= page.right() - width:
                axis.labels.append(AxisLabel(text, left, line))
                free[line] = left + width
    return axis


def _days(view: Viewport, clock: Clock) -> Iterator[tuple[datetime, float, float]]:
    """Each day on view, with the x at which it begins and ends. There are none if they are too many to name."""
    length = 24 * hour_of(clock)
    if view.end - view.begin > _MOST_DAYS * length:
        return
    try:
        day = datetime.combine(clock.date_at(view.begin), time())
        while (begin := clock.time_at(day)) < view.end:
            yield day, float(view.x(max(begin, view.begin))), float(view.x(min(begin + length, view.end)))
            day += timedelta(days=1)
    except OverflowError:  # past the year 9999
        return


def _opens_on(day: datetime, view: Viewport, clock: Clock) -> bool:
    midnight = clock.time_at(day)
    return view.folding.next_open(midnight) < midnight + 24 * hour_of(clock)


def _day_labels(
    days: list[tuple[datetime, float, float]], metrics: QFontMetrics, page: QRectF, plot: QRectF
) -> Iterator[AxisLabel]:
    """Where the days have no room for their month, it stands before them and on the first day of a new one."""
    width_of, month = metrics.horizontalAdvance, ""
    widths = [right - left for _, left, right in days if right - left > width_of("Wed")]
    has_months = median_high(widths) >= width_of("Wed 28 Mar") + _GAP
    for day, left, right in days:
        weekday, number, own_month = (name := day_name(day)).split()
        short = f"{number} {own_month}" if month not in ("", own_month) else f"{weekday} {number}"
        texts = [name] * has_months + [short, weekday]
        if text := next((text for text in texts if width_of(text) + 2 <= right - left), ""):
            if not (month or has_months):
                yield AxisLabel(own_month, max(page.left(), plot.left() - _GAP - 1 - width_of(own_month)), 1)
            yield AxisLabel(text, (left + right - width_of(text)) / 2, 1)
            month = own_month


def _hour_labels(view: Viewport, clock: Clock, metrics: QFontMetrics, page: QRectF) -> dict[float, AxisLabel]:
    """By x. The hour at which the shop opens after each fold comes first, and round hours fill the room between."""
    width_of, folding = metrics.horizontalAdvance, view.folding
    least = min((width_of("00:00") + 3 * _GAP) / view.scale, 12 * hour_of(clock))
    if least < hour_of(clock) / 60:
        least *= 1.5  # such labels have seconds
    openings = [end for _, end in folding.folds.tolist() if view.begin <= end < view.end]
    found = [(at, f"{clock.date_at(at) + timedelta(seconds=30):%H:%M}", True) for at in openings]
    edges = [view.begin, *folding.within(view.begin, view.end).ravel().tolist(), view.end]
    for begin, end in zip(edges[::2], edges[1::2], strict=True):
        hours = date_ticks(begin, end, least, clock)
        found += [(tick.time, tick.label, False) for tick in hours if not folding.fold_at(tick.time)]
    labels: dict[float, AxisLabel] = {}
    taken: list[tuple[float, float]] = []
    for at, text, is_opening in found:
        x, width = round(view.x(at)), width_of(text)
        left = x + 2 if is_opening else max(x - width / 2, view.plot.left() - 3)
        if left + width <= page.right() and all(left >= end or left + width + _GAP <= begin for begin, end in taken):
            labels[x] = AxisLabel(text, left, 0)
            taken.append((left, left + width + _GAP))
    return labels
