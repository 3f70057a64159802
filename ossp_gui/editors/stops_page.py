"""The Stops tab: repairs, breakdowns, holidays and overtime, a row each. What every machine has is one row."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

from PySide6.QtCore import Signal

from ossp_engine import InputError, Shop
from ossp_engine.files.workbook.layout import fold
from ossp_engine.model import edits
from ossp_engine.model.calendar_edits import add_overtime, add_stop, with_holidays_restored
from ossp_engine.model.problems import Problem
from ossp_engine.model.validation import find_problems
from ossp_gui.document.document import Document, Selection
from ossp_gui.editors.cell_kinds import BEGINNING, ENDING, CellKind, numbers_in, unit_of
from ossp_gui.editors.clock import with_clock
from ossp_gui.editors.page import ListPage
from ossp_gui.editors.sheet import Column, ListSheet
from ossp_gui.editors.stop_dialogs import ALL_MACHINES, HolidayDialog, StopDialog
from ossp_gui.widgets.dialogs import run_dialog
from ossp_gui.widgets.grid_model import Cell

_ALL = -1  # in a cell, where None is an empty one


class Stop(NamedTuple):
    machine: int | None  # None for all
    begin: float
    end: float
    field: str = "stops"  # of the machine: stops or overtime


def _parse_machine(text: str, shop: Shop, mark: str) -> int | None:
    """By its name, or by a beginning that fits no other."""
    if not (typed := fold(text)):
        return None
    names = {fold(ALL_MACHINES): _ALL, "all": _ALL} | {fold(item.name): i for i, item in enumerate(shop.machines)}
    if typed in names:
        return names[typed]
    # M1 must not be taken for M10.
    fitting = {index for name, index in names.items() if name.startswith(typed) and not typed[-1].isdigit()}
    if len(fitting) != 1:
        raise InputError(f"the shop has no machine “{text.strip()}”; type a machine's name, or All")
    return fitting.pop()


_MACHINE = CellKind(lambda at, shop: ALL_MACHINES if at == _ALL else shop.machines[at].name, _parse_machine, True)
_KINDS = {"stops": "Stop", "overtime": "Overtime"}


def _parse_kind(text: str, shop: Shop, mark: str) -> str | None:
    fitting = [field for field in _KINDS if field.startswith(fold(text))]
    if not fitting:
        raise InputError(f"“{text.strip()[:40]}” is neither Stop nor Overtime")
    return fitting[0]


_KIND = Column(
    "Kind",
    "field",
    kind=CellKind(lambda field, shop: _KINDS[field], _parse_kind, True),
    tip="Stop or Overtime.",
    blank="stops",
    is_optional=True,
    narrowest=60,
)


class StopsSheet(ListSheet):
    noun, field = "stop", "stops"
    optional = (_KIND,)

    def __init__(self, shop: Shop, asked: Iterable[str | None] = (), earlier: Sequence[Stop] = ()) -> None:
        super().__init__(shop, asked)
        self._earlier = earlier

    @cached_property
    def items(self) -> list[Stop]:
        """By time at first. After an edit the rows keep their places, so that typing goes on in the same one."""
        stops = []
        for field in _KINDS:
            shared = edits.shared_stops(self.shop, field)
            stops += [Stop(None, *span, field) for span in shared]
            for index, machine in enumerate(self.shop.machines):
                stops += [
                    Stop(index, span[0], span[1], field) for span in getattr(machine, field) if span not in shared
                ]
        stops.sort(key=lambda stop: sum(numbers_in([stop.begin])))
        new, gone = Counter(stops) - Counter(self._earlier), Counter(self._earlier) - Counter(stops)
        newcomers, rows = new.elements(), list[Stop | None]()
        for stop in self._earlier:
            gone[stop] -= 1
            rows.append(stop if gone[stop] < 0 else next(newcomers, None))
        return [*filter(None, rows), *newcomers]

    def make_columns(self) -> list[Column]:
        return [
            Column("Machine", "machine", kind=_MACHINE, tip="A machine's name, or All.", aliases=("machines",)),
            Column("From", "begin", kind=BEGINNING, tip="When it begins.", aliases=("begin", "start")),
            Column("Until", "end", kind=ENDING, tip="When it ends.", aliases=("end", "to")),
            Column("Length", tip="From the beginning to the end.", note=unit_of(self.shop), narrowest=56),
            _KIND,
        ]

    def of(self, shop: Shop) -> "StopsSheet":
        return StopsSheet(shop, (), self.items)

    def on(self, shop: Shop) -> "StopsSheet":
        converted = dict(zip(StopsSheet(self.shop).items, StopsSheet(shop).items, strict=False))
        return StopsSheet(shop, self.shown, [converted.get(stop, stop) for stop in self.items])

    def in_own_order(self) -> "StopsSheet":
        return StopsSheet(self.shop)

    def value(self, row: int, column: int) -> Any:
        machine, begin, end, field = self.items[row]
        length = round(sum(numbers_in([end])) - sum(numbers_in([begin])), 3)
        return (_ALL if machine is None else machine, begin, end, length, field)[column]

    def item_from(self, old: Stop | None, values: dict[str, Any]) -> Stop:
        stop = Stop(**values) if old is None else old._replace(**values)
        is_plain = old is not None and all(isinstance(edge, int | float) for edge in old[1:3])
        if old and is_plain and "end" not in values and stop.begin >= old.end > old.begin:
            # A stop that is put off beyond its end keeps its length.
            stop = stop._replace(end=round(stop.begin + old.end - old.begin, 3))
        return stop._replace(machine=None) if stop.machine == _ALL else stop

    def with_items(self, items: Sequence[Stop]) -> Shop:
        changes: dict[int, dict[str, Any]] = {}
        for (index, machine), field in product(enumerate(self.shop.machines), _KINDS):
            own = (stop[1:3] for stop in items if stop.machine in (None, index) and stop.field == field)
            if set(spans := tuple(dict.fromkeys(own))) != set(getattr(machine, field)):
                changes.setdefault(index, {})[field] = spans
        shop = with_holidays_restored(self.shop, edits.change(self.shop, "machines", changes))
        # Overtime that is typed in or moved shortens a holiday, just as that from the dialog does.
        for stop in items:
            if stop.field == "overtime" and stop not in self.items and not _has_calendar_errors(shop):
                with suppress(InputError):
                    machines = range(len(shop.machines)) if stop.machine is None else [stop.machine]
                    shop, _ = add_overtime(shop, machines, stop.begin, stop.end)
        return shop

    def locate(self, problem: Problem) -> Cell | None:
        return super().locate(replace(problem, field=self.field) if problem.field in _KINDS else problem)

    def isolated_rows(self, machine: int | None) -> Iterator[tuple[Cell, Shop]]:
        for row, stop in enumerate(self.items):
            if machine is not None and stop.machine in (None, machine):
                owner = self.shop.machines[machine]
                for column, span in ((2, stop[1:3]), (1, (stop.begin, 0))):
                    if column == 2 or not isinstance(stop.begin, int | float) or stop.begin < 0:
                        spans: dict[str, Any] = dict.fromkeys(_KINDS, ()) | {stop.field: (span,)}
                        yield (row, column), replace(self.shop, machines=(replace(owner, **spans),))


def _has_calendar_errors(shop: Shop) -> bool:
    return any(item.is_error and item.machine is not None for item in find_problems(replace(shop, jobs=())))


class StopsPage(ListPage):
    title, key = "Stops", "Ctrl+5"
    overtime_wanted = Signal()

    def __init__(self, document: Document, selection: Selection) -> None:
        super().__init__(document, selection, StopsSheet(document.shop))
        self.add_button("Add stop…", "Stop a machine once, as for a repair", self._add_stop)
        self.add_button("Add holiday…", "Stop all machines for whole days", self.add_holiday)
        self.add_button("Add overtime…", "Let machines work outside their shifts, once", self.overtime_wanted.emit)
        self.add_button("Remove", "Remove the selected rows", self.remove_rows)
        document.replaced.connect(lambda: self.grid.show_sheet(StopsSheet(document.shop)))

    def describe(self) -> str:
        if self.grid.sheet.items:
            return "Stops and overtime that happen once. Maintenance that repeats is under Machines."
        return "No one-off stops. Add one, or paste rows of machine, from and until (Ctrl+V)."

    def _add_stop(self) -> None:
        shop = self._shop_with_machines()
        dialog = StopDialog(self, shop, self.selection.machine)
        if run_dialog(dialog):
            self.add_rows("add stop", dialog.stop.added_to(shop))

    def add_holiday(self) -> None:
        shop = with_clock(self, self.document, self._shop_with_machines(), "A holiday needs dates.")
        assert shop.clock
        dialog = HolidayDialog(self, shop, shop.clock)
        if run_dialog(dialog):
            self.add_rows("add holiday", add_stop(shop, range(len(shop.machines)), *dialog.span()))

    def _shop_with_machines(self) -> Shop:
        if not self.document.shop.machines:
            raise InputError("First add a machine.")
        return self.document.shop
