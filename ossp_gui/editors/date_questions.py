"""What must be asked before dates are entered: the shop's start, and whether the day or the month comes first."""

from collections.abc import Mapping
from datetime import date

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from ossp_engine import InputError
from ossp_engine.files.dates import DateOrderError, date_order_of, parse_date
from ossp_engine.model.calendar_edits import usable_clock
from ossp_gui.dialogs.messages import ask
from ossp_gui.document import Document
from ossp_gui.editors.clock_dialog import with_clock
from ossp_gui.editors.moment_text import full_date, read_date
from ossp_gui.editors.sheet import Cell, Sheet


class DateQuestions(QObject):
    """One for a document, whose tables share the answer until another is opened."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._order: str | None = None
        document.replaced.connect(self._forget)

    @classmethod
    def of(cls, document: Document) -> "DateQuestions":
        return document.findChild(cls) or cls(document)

    def settle(self, parent: QWidget, sheet: Sheet, texts: Mapping[Cell, str]) -> tuple[Sheet, Mapping[Cell, str]]:
        """The sheet with a clock if its dates need one, and the texts with those dates written year first."""
        dates = {
            cell: whole
            for cell, text in texts.items()
            if sheet.columns[cell[1]].kind.is_moment
            and sheet.is_editable(*cell)
            and (whole := full_date(text, usable_clock(sheet.shop)))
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
        if clock := usable_clock(sheet.shop):
            days = {cell: read_date(texts[cell], clock, order) for cell in dates}
        else:
            reason = f"“{next(iter(dates.values()))}” is a date, and this shop has none yet."
            earliest = date.fromordinal(min(day.toordinal() for day in days.values() if day))
            sheet = sheet.on(with_clock(parent, sheet.shop, reason, earliest))
        return sheet, {**texts, **{cell: str(day) for cell, day in days.items()}}

    def _forget(self) -> None:
        self._order = None


def _ask_order(parent: QWidget, text: str, doubt: DateOrderError) -> str:
    orders = {f"{day.day} {day:%B}": order for order, day in doubt.readings.items()}
    question = f"Which day is “{text}”?\n\nThe other dates that you type or paste in this shop are read the same way."
    if answer := ask(parent, "Day or month first?", question, *orders):
        return orders[answer]
    raise InputError(str(doubt))
