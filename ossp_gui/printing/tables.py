"""Lists with a box to tick on each line, flowed over pages."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from ossp_gui.printing.lettering import BODY, HEADING, SMALL, STRONG, Lettering
from ossp_gui.printing.page import INKS, rule

_TICK_COLUMN = 26
_PADDING = 4
_MOST_LINES = 5
_CARD_GAP = 22


class Column(NamedTuple):
    """`share` is its part of the width, relative to the other columns."""

    title: str
    share: float


class Cell(NamedTuple):
    """`detail` goes under the text in small print."""

    text: str
    detail: str = ""
    is_strong: bool = False


class Line(NamedTuple):
    """An operation, with a `note` under it. A line without cells is a grey band that says its note."""

    cells: Sequence[Cell]
    note: str = ""


class _Text(NamedTuple):
    lettering: Lettering
    left: float
    top: float
    width: float
    lines: list[str]

    @property
    def bottom(self) -> float:
        return self.top + len(self.lines) * self.lettering.line_height


class Strip(NamedTuple):
    """A slice of a page that is never split. `rule` is the weight of the line under it."""

    height: float
    texts: Sequence[_Text] = ()
    rule: float = 0
    has_box: bool = False
    is_grey: bool = False


class Table:
    def __init__(self, columns: Sequence[Column], body: QRectF) -> None:
        self._body = body
        unit = (body.width() - _TICK_COLUMN) / sum(column.share for column in columns)
        self._widths = [column.share * unit for column in columns]
        self._lefts = [_TICK_COLUMN + sum(self._widths[:index]) for index in range(len(columns))]
        self.header = self._cells([Cell(column.title, is_strong=True) for column in columns])._replace(rule=1)

    def strip(self, line: Line) -> Strip:
        if not line.cells:
            text = self._text(SMALL, line.note, _TICK_COLUMN, 2)
            return Strip(text.bottom + 2, [text], 0.5, is_grey=True)
        strip = self._cells(line.cells)._replace(rule=0.5, has_box=True)
        if not line.note:
            return strip
        note = self._text(SMALL, line.note, self._lefts[1], strip.height - _PADDING + 1)
        return strip._replace(height=note.bottom + _PADDING, texts=[*strip.texts, note])

    def card_head(self, title: str, facts: str) -> Strip:
        heading = self._text(HEADING, title, _PADDING * 2, _PADDING + 1)
        below = self._text(BODY, facts, _PADDING * 2, heading.bottom + 1)
        return Strip(below.bottom + _PADDING + 1, [heading, below], 1, is_grey=True)

    def flow(self, cards: Iterable[tuple[list[Strip], list[Strip], list[Strip]]]) -> Iterator[list[Strip]]:
        """Pages of cards, each a head, the head for later pages, and lines. A card that fits a page stays whole."""
        page: list[Strip] = []
        room = self._body.height()
        for head, later_head, lines in cards:
            if page and _height(page) + _CARD_GAP + _height([*head, *lines]) > room:
                yield page
                page = []
            page += [Strip(_CARD_GAP), *head] if page else head
            for line in lines:
                if _height(page) + line.height > room:
                    yield page
                    page = [*later_head]
                page.append(line)
        if page:
            yield page

    def painting(self, strips: list[Strip]) -> partial[None]:
        return partial(self._paint, strips)

    def _text(self, lettering: Lettering, text: str, left: float, top: float, width: float = 0) -> _Text:
        room = (width or self._body.width() - left) - 2 * _PADDING
        return _Text(lettering, left, top, room, lettering.wrap(text, room, _MOST_LINES))

    def _cells(self, cells: Sequence[Cell]) -> Strip:
        texts = []
        for cell, left, width in zip(cells, self._lefts, self._widths, strict=True):
            texts.append(self._text(STRONG if cell.is_strong else BODY, cell.text, left, _PADDING, width))
            if cell.detail:
                texts.append(self._text(SMALL, cell.detail, left, texts[-1].bottom, width))
        return Strip(max(text.bottom for text in texts) + _PADDING, texts)

    def _paint(self, strips: list[Strip], painter: QPainter) -> None:
        left, top, width = self._body.left(), self._body.top(), self._body.width()
        for strip in strips:
            if strip.is_grey:
                painter.fillRect(QRectF(left, top + 0.5, width, strip.height - 0.5), INKS.shade(0.09))
            if strip.has_box:
                painter.setPen(QPen(INKS.text, 1))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRect(QRectF(left + _PADDING, top + _PADDING + 1, 12, 12))
            for text in strip.texts:
                text.lettering.write_lines(painter, QRectF(left + text.left, top + text.top, text.width, 1), text.lines)
            top += strip.height
            if strip.rule:
                rule(painter, left, left + width, top, strip.rule)


def _height(strips: Iterable[Strip]) -> float:
    return sum(strip.height for strip in strips)
