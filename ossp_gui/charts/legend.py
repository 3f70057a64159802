"""A legend in one line beside its chart, so that it never covers data."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from ossp_gui.charts.inks import Inks, scaled_font
from ossp_gui.charts.marks import Symbol

_GAP = 4


class Entry(NamedTuple):
    text: str
    symbol: Symbol | None = None
    symbol_width: int = 12


def paint_legend(painter: QPainter, box: QRectF, entries: Sequence[Entry], inks: Inks) -> None:
    metrics, left = painter.fontMetrics(), box.left()
    widths = [metrics.horizontalAdvance(entry.text) for entry in entries]
    needed = sum(widths) + sum(entry.symbol_width + _GAP for entry in entries if entry.symbol)
    spacing = min(12, max(_GAP, (box.width() - needed) / max(1, len(entries) - 1)))
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for entry, width in zip(entries, widths, strict=True):
        if entry.symbol:
            entry.symbol(painter, QRectF(left, round(box.center().y()) - 5, entry.symbol_width, 10))
            left += entry.symbol_width + _GAP
        room = QRectF(left, box.top(), max(0, box.right() - left), box.height())
        text = entry.text
        if width > room.width():
            text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, int(room.width()))
        painter.setPen(inks.muted)
        painter.drawText(room, Qt.AlignmentFlag.AlignVCenter, text)
        left += width + spacing
    painter.restore()


class Legend(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.entries: Sequence[Entry] = ()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setFixedHeight(self.fontMetrics().height() + 2)

    def show_entries(self, entries: Sequence[Entry]) -> None:
        self.entries = entries
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setFont(scaled_font(self.font()))
            paint_legend(painter, QRectF(self.rect()).adjusted(6, 0, -2, 0), self.entries, Inks.on_screen())
