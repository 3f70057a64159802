"""The axis of a small chart: round ticks with short labels that never touch."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from math import ceil, floor, log10

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics

from ossp_engine.model.clock import Clock
from ossp_engine.model.units import format_number
from ossp_gui.charts.time_axis import one_line_ticks, round_step

_PREFIXES = ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k"))
_MOST_TICKS = 12
OVERHANG = 10  # pixels by which a label may pass the end of its axis


class Axis(pg.AxisItem):
    """With a `clock` it shows dates. Unless it `is_signed`, the margin below 0 has no ticks."""

    clock: Clock | None = None
    is_signed = False
    least_step = 0
    _title: tuple[str, QColor] | None = None

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        self._labels = self._choose_ticks(low, high, size) if high > low and size > 0 else {}
        return [(high - low, list(self._labels))]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        return [self._labels[value] for value in values]

    def fit_label(self, label: str, colour: QColor) -> None:
        """A unit in brackets is dropped where the axis is too short for it."""
        self._title = label, colour
        room = self.height() + 12 if self.orientation == "left" else self.width() + 6
        metrics, short = QFontMetrics(self.label.font()), label.partition(" (")[0]
        if metrics.horizontalAdvance(short) > room and self.orientation == "left":
            label = metrics.elidedText(label, Qt.TextElideMode.ElideMiddle, int(room))
        elif metrics.horizontalAdvance(label) > room:
            label = short
        if (label, colour.name()) != (self.labelText, self.labelStyle.get("color")):
            self.setLabel(label, color=colour.name())

    def boundingRect(self) -> QRectF:
        """A label is drawn only within this, and the first one has room under the other axis."""
        return super().boundingRect().adjusted(-20 if self.orientation == "bottom" else 0, 0, 0, 0)

    def resizeEvent(self, event: object = None) -> None:
        super().resizeEvent(event)
        if event and self._title:
            self.fit_label(*self._title)

    def _choose_ticks(self, low: float, high: float, size: float) -> dict[float, str]:
        """The finest step that leaves air round the labels; failing that, the two outermost ticks, or else one."""
        step, scale, finer = max(self.least_step, (high - low) / _MOST_TICKS), size / (high - low), dict[float, str]()
        for found in self._ever_coarser(low if self.is_signed else max(0, low), high, step):
            labels = {
                at: text for at, text in found.items() if self._extent(text) / 2 <= (high - at) * scale + OVERHANG
            }
            if len(labels) < 2:
                break
            if self._air(labels, scale) >= 0.6:
                return labels
            finer = labels
        ticks = list(finer.items())
        ends = dict(ticks[:1] + ticks[-1:])
        return ends if ends and self._air(ends, scale) >= 0.2 else labels or dict(ticks[:1])

    def _air(self, labels: dict[float, str], scale: float) -> float:
        """The gap between labels, in heights of a line."""
        first, second, *_ = labels
        gap = (second - first) * scale - max(map(self._extent, labels.values()))
        return gap / QFontMetrics(self.style["tickFont"]).height()

    def _extent(self, text: str) -> int:
        metrics = QFontMetrics(self.style["tickFont"])
        return metrics.horizontalAdvance(text) if self.orientation == "bottom" else metrics.height()

    def _ever_coarser(self, low: float, high: float, step: float) -> Iterator[dict[float, str]]:
        with suppress(OverflowError):  # numbers stand in for dates past the year 9999
            while self.clock:
                yield one_line_ticks(low, high, step, self.clock)
                step *= 1.4
        while True:
            step = round_step(step)
            values = [n * step for n in range(ceil(low / step), floor(high / step) + 1)]
            yield {value: _short_number(value, step, max(map(abs, values))) for value in values}
            step *= 1.5


def _short_number(value: float, spacing: float, largest: float) -> str:
    for size, prefix in _PREFIXES:
        if value and largest >= max(size, 10_000) and spacing >= size / 10:
            return format_number(value / size, 1) + prefix
    return format_number(value, max(0, -floor(log10(spacing))) + 1)
