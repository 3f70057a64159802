"""The weekly shifts of the shop or of one machine, a row each."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from ossp_engine import Shop
from ossp_engine.model.calendar_edits import set_shifts
from ossp_engine.model.clock import DAYS, MINUTES_PER_DAY, Shift
from ossp_gui.editors.list_sheet import ListSheet
from ossp_gui.editors.sheet import Cell, Column, followed
from ossp_gui.editors.week_text import TIME_OF_DAY, WEEKDAYS

_COLUMNS = (
    Column("Days", "days", kind=WEEKDAYS, tip="The days on which the shift begins, such as Mon-Fri or Mon, Wed."),
    Column("From", "begin", kind=TIME_OF_DAY, tip="When the shift begins.", aliases=("begin", "start")),
    Column(
        "To", "end", kind=TIME_OF_DAY, tip="When it ends; the next day if not after From.", aliases=("end", "until")
    ),
    Column("Hours a week", tip="The shift's length times its days."),
)


class ShiftsSheet(ListSheet):
    """The shifts of the machine `owner`, or the shop's for None. Editing inherited shifts gives a machine its own."""

    noun, field = "shift", "shifts"

    def __init__(self, shop: Shop, owner: int | None = None) -> None:
        super().__init__(shop)
        self.owner = owner
        self.is_inherited = owner is not None and not shop.machines[owner].shifts

    @cached_property
    def items(self) -> Sequence[Shift]:
        return self.shop.shifts if self.owner is None else self.shop.machines[self.owner].shifts or self.shop.shifts

    def make_columns(self) -> list[Column]:
        return list(_COLUMNS)

    def of(self, shop: Shop) -> "ShiftsSheet":
        return ShiftsSheet(shop, followed(self.owner, self.shop.machines, shop.machines))

    def value(self, row: int, column: int) -> Any:
        if self.columns[column].field:
            return super().value(row, column)
        shift = self.items[row]
        minutes = 60 * (shift.end.hour - shift.begin.hour) + shift.end.minute - shift.begin.minute
        return round(len(set(shift.days)) * (minutes % MINUTES_PER_DAY or MINUTES_PER_DAY) / 60, 2)

    def is_faint(self, row: int, column: int) -> bool:
        return self.is_inherited or super().is_faint(row, column)

    def item_from(self, old: Shift | None, values: dict[str, Any]) -> Shift:
        return Shift(**values) if old is None else replace(old, **values)

    def with_items(self, items: Sequence[Shift]) -> Shop:
        return self.shop if tuple(items) == self.items else set_shifts(self.shop, self.owner, items)

    def suspects(self, machine: int | None) -> Iterator[tuple[Cell, Shop]]:
        if machine != (None if self.is_inherited else self.owner):
            return
        shop = self.shop
        bare = replace(shop, shifts=(), machines=() if machine is None else (shop.machines[machine],))
        for row, shift in enumerate(self.items):
            # Three decimals of an hour hold every third minute.
            is_begin_held = shop.clock and not (shift.begin.minute - shop.clock.start.minute) % 3
            has_days = shift.days and set(shift.days) <= set(DAYS)
            column = 0 if not has_days else 2 if is_begin_held and not shift.begin.second else 1
            yield (row, column), set_shifts(bare, None if machine is None else 0, [shift])
