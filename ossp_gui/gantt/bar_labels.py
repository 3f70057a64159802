"""The names on a Gantt chart's bars, in the fullest form that fits."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter

from ossp_gui.widgets.theme import scaled_font

CENTRED = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip
_SMALL_PRINT = 0.82
_NUMBER = re.compile(r"\d+")


class BarLabels:
    """Tries the whole name, then two lines, then a word that no other name has, and last the name cut short."""

    def __init__(self, names: Sequence[str], metrics: QFontMetrics, height: float) -> None:
        self._names, self._metrics = names, metrics
        self._has_two_lines = height >= 2 * metrics.height()
        self._least_for_cutting = metrics.horizontalAdvance("000…000")
        self._choices: dict[int, list[tuple[str, int]]] = {}

    def fitting(self, index: int, room: float) -> str:
        """Empty if nothing that can be recognised fits in `room` pixels."""
        if index not in self._choices:
            self._choices[index] = [(text, self._width(text)) for text in self._spellings(self._names[index].split())]
        for text, width in self._choices[index]:
            if width <= room:
                return text
        if room < self._least_for_cutting:
            return ""
        return self._metrics.elidedText(self._choices[index][0][0], Qt.TextElideMode.ElideMiddle, int(room))

    def fitting_or_number(self, index: int, room: float) -> str:
        """As `fitting`, with a last resort: 12 for J12, if no other name has that number."""
        text, width = self._numbers[index]
        return self.fitting(index, room) or (text if width <= room else "")

    @cached_property
    def _numbers(self) -> list[tuple[str, int]]:
        found = [_NUMBER.findall(name) for name in self._names]
        counts = Counter(number for numbers in found for number in set(numbers))
        own = (next((number for number in reversed(numbers) if counts[number] == 1), "") for numbers in found)
        return [(number, self._width(number)) for number in own]

    @cached_property
    def _word_counts(self) -> Counter[str]:
        return Counter(" ".join(self._names).split())

    def _width(self, text: str) -> int:
        return max(map(self._metrics.horizontalAdvance, text.split("\n")))

    def _spellings(self, words: list[str]) -> list[str]:
        spellings = [" ".join(words)]
        if len(words) < 2:
            return spellings
        if self._has_two_lines:
            splits = [" ".join(words[:at]) + "\n" + " ".join(words[at:]) for at in range(1, len(words))]
            spellings += splits[-1], min(splits, key=lambda text: max(map(len, text.split("\n"))))
        own = [word for word in words if self._word_counts[word] == 1]
        numbers = [word for word in own if any(map(str.isdigit, word))]
        return spellings + (numbers[-1:] or [word for word in own[:1] if word == words[0]])


def narrowest_label(font: QFont) -> int:
    return QFontMetrics(scaled_font(font, _SMALL_PRINT)).horizontalAdvance("0") + 2


def paint_labels(
    painter: QPainter, names: Sequence[str], height: int, bars: Iterable[tuple[int, float, float, float, QColor]]
) -> None:
    """Each bar is the index of its name, its left, top and width, and the colour of its text.

    What does not fit in the painter's font is tried in small print: along the bar, and then upright.
    """
    small_font, key = scaled_font(painter.font(), _SMALL_PRINT), tuple(names)
    usual, small = _labels(key, painter.font(), height), _labels(key, small_font, 0)
    line, tight = QFontMetrics(small_font).ascent(), []
    for index, left, top, width, pen in bars:
        if text := usual.fitting(index, width - 2):
            painter.setPen(pen)
            painter.drawText(QRectF(left, top, width, height), CENTRED, text)
        elif text := small.fitting_or_number(index, width - 1):
            tight.append((text, False, left, top, width, pen))
        elif width >= line and (text := small.fitting_or_number(index, height - 2)):
            tight.append((text, True, left, top, width, pen))
    painter.save()
    painter.setFont(small_font)
    for text, is_upright, left, top, width, pen in tight:
        painter.setPen(pen)
        if is_upright:
            painter.rotate(-90)
            painter.drawText(QRectF(-top - height, left, height, width), CENTRED, text)
            painter.rotate(90)
        else:
            painter.drawText(QRectF(left, top, width, height), CENTRED, text)
    painter.restore()


# Measuring the names takes longer than drawing them, and the next frame has the same.
@lru_cache(maxsize=8)
def _labels(names: tuple[str, ...], font: QFont, height: int) -> BarLabels:
    return BarLabels(names, QFontMetrics(font), height)
