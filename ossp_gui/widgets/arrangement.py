"""How a list is sorted and filtered. This changes only which rows are shown, and in what order."""

import operator
import re
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from math import inf
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, Signal

from ossp_engine import InputError
from ossp_engine.files.numbers import parse_number
from ossp_gui.widgets.fields import local_mark

SortValue = float | str | None
ColumnKey = tuple[str, int]  # a title, and how many columns to the left have it too. It outlasts a new column.

_COMPARISONS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}
_COMPARISON = re.compile(r"([<>]=?)\s*(\S.*)")
_DATE = re.compile(r"(?:[A-Z][a-z]{2} )?(\d{4}-\d\d-\d\d)( \d\d:\d\d(?::\d\d)?)?")
_NUMBER = re.compile(r"-?\d[\d,. ]*")


def natural_key(text: str) -> list[Any]:
    """Puts J2 before J10."""
    parts = re.split(r"([0-9]{1,18})", text.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]


def value_in(text: str) -> SortValue:
    """For a list that has only texts: the number, or the date without its weekday. A day alone lasts until 24:00."""
    if date := _DATE.fullmatch(text):
        return date[1] + (date[2] or " 24:00")
    if _NUMBER.fullmatch(text):
        with suppress(InputError):
            return parse_number(text, ".")
    return text


def sort_key(value: float | str) -> tuple[bool, list[Any]]:
    """Numbers come before texts."""
    return (True, natural_key(value)) if isinstance(value, str) else (False, [value])


class Entry(NamedTuple):
    """What a cell shows, and what it is sorted by."""

    text: str
    value: SortValue


class Listing(NamedTuple):
    """`entries(row, column)` is one for most cells. The first is sorted by, and any of them passes a filter."""

    titles: Sequence[str]
    size: int
    entries: Callable[[int, int], Sequence[Entry]]


class Sorting(NamedTuple):
    column: ColumnKey
    is_descending: bool


@dataclass(frozen=True)
class Filter:
    """Passes the cells that fit `search` and are ticked. `exceptions` are the texts that are ticked otherwise."""

    search: str = ""
    are_ticked: bool = True
    exceptions: frozenset[str] = frozenset()

    def passes(self, entry: Entry) -> bool:
        return self.is_ticked(entry.text) and self.fits(entry)

    def is_ticked(self, text: str) -> bool:
        return self.are_ticked != (text in self.exceptions)

    def fits(self, entry: Entry) -> bool:
        """The search is a part of the text, or a limit such as > 30 or <= 2027-01-08."""
        if limit := _COMPARISON.fullmatch(self.search):
            compare = _COMPARISONS[limit[1]]
            if (bound := _DATE.fullmatch(limit[2])) and (date := _DATE.match(entry.text)):
                # A limit without a time of day compares whole days.
                hour = (date[2] or " 24:00") if bound[2] else ""
                return bool(compare(date[1] + hour, bound[1] + (bound[2] or "")))
            with suppress(InputError):
                if isinstance(entry.value, int | float) and _NUMBER.fullmatch(entry.text):
                    number = parse_number(limit[2], local_mark())
                    return number is not None and bool(compare(entry.value, number))
        return self.search.casefold() in entry.text.casefold()


class Arrangement(QObject):
    """The sortings and filters of one list. `may_change` is asked first, as a cell may be being typed."""

    changed = Signal()  # the list should show its rows anew
    counted = Signal()

    def __init__(self, listing: Callable[[], Listing], parent: QObject) -> None:
        super().__init__(parent)
        self.listing = listing
        self.may_change: Callable[[], bool] = lambda: True
        self.sortings: list[Sorting] = []  # the last one made comes last, and counts most
        self.filters: dict[ColumnKey, Filter] = {}
        self.shown = self.total = 0

    @property
    def is_active(self) -> bool:
        return bool(self.sortings or self.filters)

    def key_of(self, column: int) -> ColumnKey:
        titles = self.listing().titles
        return titles[column], titles[:column].count(titles[column])

    def direction(self, column: ColumnKey) -> bool | None:
        """Whether the list falls by this column; None if it is not sorted by it."""
        return next((last.is_descending for last in self.sortings[-1:] if last.column == column), None)

    def sort(self, column: ColumnKey, is_descending: bool) -> None:
        """As in a spreadsheet, equal rows keep the order that they had."""
        earlier = [item for item in self.sortings if item.column != column]
        self.set([*earlier, Sorting(column, is_descending)], self.filters)

    def sort_in_turn(self, column: ColumnKey) -> None:
        """Rising, then falling, then unsorted."""
        if direction := self.direction(column):
            self.unsort()
        else:
            self.sort(column, direction is not None)

    def filter(self, column: ColumnKey, wanted: Filter) -> None:
        filters = self.filters | {column: wanted}
        self.set(self.sortings, {key: item for key, item in filters.items() if item != Filter()})

    def unsort(self) -> None:
        self.set([], self.filters)

    def show_all(self) -> None:
        self.set(self.sortings, {})

    def reapply(self) -> None:
        self.set(self.sortings, self.filters)

    def set(self, sortings: list[Sorting], filters: dict[ColumnKey, Filter]) -> None:
        if self.may_change():
            self.sortings, self.filters = sortings, filters
            self.changed.emit()

    def drop_lost_columns(self) -> bool:
        """Forgets what was set for columns that are gone, and says whether there was any."""
        columns, before = _columns(self.listing()), (self.sortings, self.filters)
        self.sortings = [item for item in self.sortings if item.column in columns]
        self.filters = {key: item for key, item in self.filters.items() if key in columns}
        return before != (self.sortings, self.filters)

    def order(self) -> list[int]:
        """All rows, from the top down. Empty cells come last in either direction."""
        listing = self.listing()
        rows, columns = list(range(listing.size)), _columns(listing)
        for column, is_descending in self.sortings:
            values = ((row, listing.entries(row, columns[column])[0].value) for row in rows)
            keys = {row: sort_key(value) for row, value in values if value is not None and value != ""}
            rows = [*sorted(keys, key=keys.__getitem__, reverse=is_descending), *(r for r in rows if r not in keys)]
        return rows

    def passing(self, but_for: ColumnKey | None = None) -> list[int]:
        listing = self.listing()
        rows, columns = list(range(listing.size)), _columns(listing)
        for column, wanted in self.filters.items():
            if column != but_for:
                rows = [row for row in rows if any(map(wanted.passes, listing.entries(row, columns[column])))]
        return rows

    def rows(self, wanted: int | None = None) -> list[int]:
        """The rows to show, for a list that is not edited. The row `wanted` is shown whatever the filters say."""
        self.drop_lost_columns()
        passing = {*self.passing(), wanted}
        rows = [row for row in self.order() if row in passing]
        self.count(len(rows), self.listing().size)
        return rows

    def choices(self, column: ColumnKey) -> list[Entry]:
        """What the column holds in the rows that the other filters let through, in rising order."""
        listing = self.listing()
        at = _columns(listing)[column]
        found = {entry.text: entry for row in self.passing(column) for entry in listing.entries(row, at)}
        return sorted(found.values(), key=lambda entry: (not entry.text, sort_key(entry.value or 0)))

    def count(self, shown: int, total: int) -> None:
        self.shown, self.total = shown, total
        self.counted.emit()


def _columns(listing: Listing) -> dict[ColumnKey, int]:
    titles = listing.titles
    return {(title, titles[:at].count(title)): at for at, title in enumerate(titles)}


class KeptOrder:
    """The rows of a list that is edited. As in a spreadsheet, none moves or hides because its cells have changed.

    Rows are known by `keys`. The key None is that of an empty row to type in, which stays at the bottom.
    """

    def __init__(self, arrangement: Arrangement, keys: Sequence[Hashable]) -> None:
        self._keys, self._is_sorted = keys, bool(arrangement.sortings)
        self._places = [inf] * len(keys)
        for place, row in enumerate(order := arrangement.order()):
            self._places[row] = place
        self.hidden = set(order) - set(arrangement.passing())
        self.revealed: set[int] = set()  # rows that would be hidden, had they not been asked for
        self._gone: dict[Hashable, float] = {}  # so that Undo brings a row back to its place

    def rows(self) -> Sequence[int]:
        """Hidden ones too."""
        rows = range(len(self._keys))
        return sorted(rows, key=self._places.__getitem__) if self._is_sorted else rows

    def follow(self, keys: Sequence[Hashable]) -> None:
        """A new row is always shown: at the bottom if it was added last, else under the row that it follows."""
        if keys == self._keys:
            return
        olds = _earlier_rows(keys, self._keys)
        self._gone |= {self._keys[old]: self._places[old] for old in set(range(len(self._keys))) - set(olds.values())}
        last = max((row for row in olds if keys[row] is not None), default=-1)
        bottom = 1 + max((place for place in self._places if place < inf), default=0)
        places: list[float] = []
        for row, key in enumerate(keys):
            if row in olds:
                places.append(self._places[olds[row]])
            else:
                places.append(self._gone.pop(key, places[-1] if 0 < row < last else bottom))
        self.hidden = {row for row, old in olds.items() if old in self.hidden}
        self.revealed = {row for row, old in olds.items() if old in self.revealed}
        self._keys, self._places = keys, places


def _earlier_rows(keys: Sequence[Hashable], earlier: Sequence[Hashable]) -> dict[int, int]:
    """Each row's earlier number, if it has one. A row with a new key may be the one that stood in its place."""
    is_same_size = len(keys) == len(earlier)
    olds = {row: row for row, key in enumerate(keys) if is_same_size and key == earlier[row]}
    waiting: defaultdict[Hashable, deque[int]] = defaultdict(deque)
    for old, key in enumerate(earlier):
        if old not in olds:
            waiting[key].append(old)
    olds |= {row: waiting[key].popleft() for row, key in enumerate(keys) if row not in olds and waiting[key]}
    if is_same_size:
        olds |= {old: old for rows in waiting.values() for old in rows if old not in olds}
    return olds
