"""Lists with a box to tick on each line, flowed over pages."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from ossp_gui.printing.page import BODY, HEADING, PAPER_COLOURS, SMALL, STRONG, TextStyle, rule

_TICK_COLUMN = 26
_PADDING = 4
_MOST_LINES = 5
_CARD_GAP = 22
_FEWEST_LINES = 3


class ListColumn(NamedTuple):
    """`share` is its part of the width, relative to the other columns."""

    title: str
    share: float


class ListField(NamedTuple):
    """`detail` goes under the text in small print."""

    text: str
    detail: str = ""
    is_strong: bool = False


class ListRow(NamedTuple):
    """An operation or a changeover, with a `note` under it. A line without fields is a grey band that says its note.

    A `mark` says in bold what has changed about the line, which then has a bar at its side.
    """

    fields: Sequence[ListField]
    note: str = ""
    mark: str = ""


class _Text(NamedTuple):
    style: TextStyle
    left: float
    top: float
    width: float
    lines: list[str]

    @property
    def bottom(self) -> float:
        return self.top + len(self.lines) * self.style.line_height


class Band(NamedTuple):
    """A slice of a page that is never split. `rule` is the weight of the line under it."""

    height: float
    texts: Sequence[_Text] = ()
    rule: float = 0
    has_box: bool = False
    is_grey: bool = False
    is_marked: bool = False


class ListLayout:
    def __init__(self, columns: Sequence[ListColumn], body: QRectF, note_column: int = 1) -> None:
        self._body, self._note_column = body, note_column
        unit = (body.width() - _TICK_COLUMN) / sum(column.share for column in columns)
        self._widths = [column.share * unit for column in columns]
        self._lefts = [_TICK_COLUMN + sum(self._widths[:index]) for index in range(len(columns))]
        self.header = self._fields([ListField(column.title, is_strong=True) for column in columns])._replace(rule=1)

    def band(self, line: ListRow) -> Band:
        if not line.fields:
            text = self._text(STRONG if line.mark else SMALL, line.mark or line.note, _TICK_COLUMN, 2)
            return Band(text.bottom + 2, [text], 0.5, is_grey=True, is_marked=bool(line.mark))
        band = self._fields(line.fields)._replace(rule=0.5, has_box=True, is_marked=bool(line.mark))
        left, top = self._lefts[self._note_column], band.height - _PADDING + 1
        for style, words in (STRONG, line.mark), (SMALL, line.note):
            if words:
                text = self._text(style, words, left, top)
                band = band._replace(height=max(band.height, text.bottom + _PADDING), texts=[*band.texts, text])
                if (width := style.width(words) + 2 * _PADDING) < text.width / 4:  # a short mark shares its line
                    left, top = left + width, top + style.line_height - SMALL.line_height
                else:
                    top = text.bottom + 1
        return band

    def card_head(self, title: str, facts: str) -> Band:
        heading = self._text(HEADING, title, _PADDING * 2, _PADDING + 1)
        below = self._text(BODY, facts, _PADDING * 2, heading.bottom + 1)
        return Band(below.bottom + _PADDING + 1, [heading, below], 1, is_grey=True)

    def flow(self, cards: Iterable[tuple[list[Band], list[Band], list[Band]]]) -> Iterator[list[Band]]:
        """Pages of cards, each a head, the head for later pages, and lines. A card that fits a page stays whole."""
        page: list[Band] = []
        room = self._body.height()
        for head, later_head, lines in cards:
            whole = _height([*head, *lines])
            needed = whole if whole <= room else _height([*head, *lines[:_FEWEST_LINES]])
            if page and _height(page) + _CARD_GAP + needed > room:
                yield page
                page = []
            page += [Band(_CARD_GAP), *head] if page else head
            for index, line in enumerate(lines):
                # The last few lines go to a new page together, so that none stands there alone.
                is_tail = index == len(lines) - _FEWEST_LINES >= _FEWEST_LINES
                if _height(page) + (_height(lines[index:]) if is_tail else line.height) > room:
                    yield page
                    page = [*later_head]
                page.append(line)
        if page:
            yield page

    def painting(self, bands: list[Band]) -> partial[None]:
        return partial(self._paint, bands)

    def _text(self, style: TextStyle, text: str, left: float, top: float, width: float = 0) -> _Text:
        room = (width or self._body.width() - left) - 2 * _PADDING
        return _Text(style, left, top, room, style.wrap(text, room, _MOST_LINES))

    def _fields(self, fields: Sequence[ListField]) -> Band:
        texts = []
        for field, left, width in zip(fields, self._lefts, self._widths, strict=True):
            texts.append(self._text(STRONG if field.is_strong else BODY, field.text, left, _PADDING, width))
            if field.detail:
                texts.append(self._text(SMALL, field.detail, left, texts[-1].bottom, width))
        return Band(max(text.bottom for text in texts) + _PADDING, texts)

    def _paint(self, bands: list[Band], painter: QPainter) -> None:
        left, top, width = self._body.left(), self._body.top(), self._body.width()
        for band in bands:
            if band.is_grey:
                painter.fillRect(QRectF(left, top + 0.5, width, band.height - 0.5), PAPER_COLOURS.shade(0.09))
            if band.is_marked:
                painter.fillRect(QRectF(left - 8, top + 1, 5, band.height - 2), PAPER_COLOURS.text)
            if band.has_box:
                painter.setPen(QPen(PAPER_COLOURS.text, 1))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRect(QRectF(left + _PADDING, top + _PADDING + 1, 12, 12))
            for text in band.texts:
                text.style.write_lines(painter, QRectF(left + text.left, top + text.top, text.width, 1), text.lines)
            top += band.height
            if band.rule:
                rule(painter, left, left + width, top, band.rule)


def _height(bands: Iterable[Band]) -> float:
    return sum(band.height for band in bands)
