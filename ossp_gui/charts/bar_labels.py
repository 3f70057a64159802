"""Fits names into bars."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontMetrics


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
