"""A grid that edits the document: the texts of its cells become the next shop, after any questions about dates."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from datetime import date
from typing import Any, cast

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from ossp_engine import InputError, Shop
from ossp_engine.files.dates import DateOrderError, date_order_of, parse_date
from ossp_engine.model.calendar_edits import counted_in
from ossp_engine.model.edits import Axis
from ossp_engine.model.shop import usable_clock
from ossp_engine.model.units import round_number
from ossp_gui.document.document import Document
from ossp_gui.editors.alternatives import TIMES
from ossp_gui.editors.cell_kinds import NUMBER, clock_from_now, full_date, read_date, states_unit
from ossp_gui.editors.clock import TypedDurations, with_clock
from ossp_gui.editors.sheet import Sheet
from ossp_gui.widgets.dialogs import ask
from ossp_gui.widgets.fields import local_mark, local_number
from ossp_gui.widgets.grid import Grid
from ossp_gui.widgets.grid_model import Cell


def read_entries(sheet: Sheet, texts: Mapping[Cell, str], decimal_mark: str) -> tuple[Shop, str]:
    """The shop and a notice of what was rounded or left out. Cells that cannot be edited are passed over."""
    values: dict[Cell, Any] = {}
    rounded, unused = [], defaultdict[str, list[Cell]](list)
    for cell, text in texts.items():
        column = sheet.columns[cell[1]]
        if not sheet.is_editable(*cell):
            if (reason := sheet.why_locked(*cell)) and text.strip() != sheet.text(*cell):
                unused[reason].append(cell)
            continue
        try:
            value = column.kind.parse(text, sheet.shop, decimal_mark)
        except InputError as error:
            raise InputError(f"{sheet.cell_name(*cell)}: {error}.") from None
        if (exact := _rounded(value)) != value:
            value = exact
            rounded.append(cell)
        if column.kind.is_moment and value is not None and cell[0] < len(sheet.items) and not text.startswith("+"):
            # A cell may show a rounded time, and pasting that back must not move it.
            value = sheet.value(*cell) if column.kind.show(value, sheet.shop) == sheet.text(*cell) else value
        values[cell] = column.blank if value is None else value
    notices = (
        sheet.remark_on(values),
        _unit_notice(sheet, texts, decimal_mark),
        _notice(sheet, "Rounded to three decimals", rounded),
        *(_notice(sheet, f"Left out, as {reason}", cells) for reason, cells in unused.items()),
    )
    return sheet.with_values(values), " ".join(filter(None, notices))


def _durations(sheet: Sheet, texts: Mapping[Cell, str]) -> dict[Cell, str]:
    """The first time in each cell that was given with a unit."""
    return {
        cell: part.strip()
        for cell, text in texts.items()
        if not text.isdecimal() and sheet.columns[cell[1]].kind in (NUMBER, TIMES) and sheet.is_editable(*cell)
        for part in reversed(re.split(";| / ", text))
        if states_unit(part)
    }


def _unit_notice(sheet: Sheet, texts: Mapping[Cell, str], decimal_mark: str) -> str:
    if not (text := next(iter(_durations(sheet, texts).values()), "")):
        return ""
    unit, exact = counted_in(sheet.shop), NUMBER.parse(text, sheet.shop, decimal_mark)
    notice = f"{text} is {local_number(round_number(exact))} {unit}s."
    if not usable_clock(sheet.shop):
        return f"{notice} To count in another unit, choose Calendar > Use dates."
    return notice + " A shop of minutes would hold it exactly." * (unit == "hour" and round_number(exact) != exact)


def _rounded(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_rounded, value))
    return round_number(value) if isinstance(value, float) else value


def _notice(sheet: Sheet, what: str, cells: list[Cell]) -> str:
    others = f" and {len(cells) - 1:,} more" if len(cells) > 1 else ""
    return f"{what}: {sheet.cell_name(*cells[0])}{others}." if cells else ""


class DateQuestions(QObject):
    """One for a document, whose tables share the answer until another is opened."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._order: str | None = None
        document.replaced.connect(self._forget)

    @classmethod
    def of(cls, document: Document) -> "DateQuestions":
        return document.findChild(cls) or cls(document)

    def resolve(self, parent: QWidget, sheet: Sheet, texts: Mapping[Cell, str]) -> tuple[Sheet, Mapping[Cell, str]]:
        """The sheet with a clock if its dates need one, and the texts with those dates written year first."""
        dates = {
            cell: whole
            for cell, text in texts.items()
            if sheet.columns[cell[1]].kind.is_moment
            and sheet.is_editable(*cell)
            and (whole := full_date(text, clock_from_now(sheet.shop)))
        }
        if not dates:
            return sheet, texts
        order = date_order_of(dates.values()) or self._order
        days: dict[Cell, date | None] = {}
        for cell, whole in dates.items():
            try:
                try:
                    days[cell] = parse_date(whole, order)
                except DateOrderError as doubt:
                    order = _ask_order(parent, texts[cell].strip(), doubt)
                    days[cell] = parse_date(whole, order)
            except InputError as error:
                raise InputError(f"{sheet.cell_name(*cell)}: {error}.") from None
        self._order = order
        if clock := clock_from_now(sheet.shop):
            days = {cell: read_date(texts[cell], clock, order) for cell in dates}
        else:
            reason = f"“{next(iter(dates.values()))}” is a date, and this shop has none yet."
            earliest = date.fromordinal(min(day.toordinal() for day in days.values() if day))
            sheet = sheet.on(with_clock(parent, self._document, sheet.shop, reason, earliest))
        return sheet, {**texts, **{cell: str(day) for cell, day in days.items()}}

    def _forget(self) -> None:
        self._order = None


def _ask_order(parent: QWidget, text: str, doubt: DateOrderError) -> str:
    orders = {f"{day.day} {day:%B}": order for order, day in doubt.readings.items()}
    question = f"Which day is “{text}”?\n\nThe other dates that you type or paste in this shop are read the same way."
    if answer := ask(parent, "Day or month first?", question, *orders):
        return orders[answer]
    raise InputError(str(doubt))


class ShopGrid(Grid):
    rename_requested = Signal()

    def __init__(self, document: Document, sheet: Sheet) -> None:
        super().__init__(sheet)
        self.document = document
        self._dates = DateQuestions.of(document)
        self.horizontalHeader().sectionDoubleClicked.connect(self._rename_column)
        document.replaced.connect(self._needed.clear)
        document.replaced.connect(self.cancel)
        document.replaced.connect(self._forget_arrangement)
        document.shop_changed.connect(self._follow_shop)
        self.show_sheet(sheet)

    @property
    def sheet(self) -> Sheet:
        return cast(Sheet, self.content)

    def show_sheet(self, sheet: Sheet) -> None:
        # Errors come first in the list, and must win their cell.
        problems = {cell: item for item in reversed(self.document.problems) if (cell := sheet.locate(item))}
        self.cells.show_content(sheet, problems)

    def selected_rows(self) -> list[int]:
        return sorted({row for row, _ in self.selected_cells()})

    def selected_items(self, axis: Axis) -> list[int]:
        """The jobs or machines that the selection touches."""
        cells, sheet = self.selected_cells(), self.sheet
        if axis == sheet.row_axis:
            return self.selected_rows()
        machines = {sheet.columns[column].machine for _, column in cells} if axis == "machines" else set()
        return sorted(machine for machine in machines if machine is not None)

    def read(self, sheet: Sheet, texts: Mapping[Cell, str], decimal_mark: str) -> tuple[Shop, str]:
        """As `read_entries`, after asking whatever its dates leave open."""
        sheet, texts = self._dates.resolve(self, sheet, texts)
        result = read_entries(sheet, texts, decimal_mark)
        TypedDurations.of(self.document).note(sheet.shop, _durations(sheet, texts).values())
        return result

    def enter(self, label: str, texts: Mapping[Cell, str]) -> None:
        shop, notice = self.read(self.sheet, texts, local_mark())
        self.document.edit(label, shop)
        if notice:
            self.reported.emit(notice)

    def attempt(self, edit: Callable[["ShopGrid"], None]) -> None:
        self.refused.emit("")
        try:
            if self.commit():
                edit(self)
        except InputError as error:
            self.refused.emit(f"{error} Nothing was changed.")

    def _forget_arrangement(self) -> None:
        self.arrangement.sortings, self.arrangement.filters = [], {}
        self.cells.rearrange()

    def _rearrange(self) -> None:
        if not (self.arrangement.is_active or self.cells.hidden):
            self.show_sheet(cast(Sheet, self.sheet.in_own_order()))
        super()._rearrange()

    def _rename_column(self, column: int) -> None:
        if self.sheet.columns[column].machine is not None and self.commit():
            self.select_block((column if self.sheet.row_axis == "machines" else self.current[0], column))
            self.rename_requested.emit()

    def _follow_shop(self) -> None:
        self.show_sheet(self.sheet.of(self.document.shop))
        self.cancel()
