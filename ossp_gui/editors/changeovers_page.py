"""The changeovers of a machine or a whole work centre. The tab shows only while it is in use."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple, cast

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLabel, QLineEdit, QWidget

from ossp_engine import InputError, Machine, Shop
from ossp_engine.model import edits, limits
from ossp_engine.model.problems import Problem
from ossp_engine.model.tasks import machine_names
from ossp_engine.model.units import round_number
from ossp_gui.document.document import Document, Selection
from ossp_gui.editors.cell_kinds import FAMILY, NO_FAMILY, NUMBER, CellKind, numbers_in, unit_of
from ossp_gui.editors.page import EditorPage
from ossp_gui.editors.sheet import Column, Sheet
from ossp_gui.widgets.arrangement import natural_key
from ossp_gui.widgets.fields import local_mark
from ossp_gui.widgets.grid_model import Cell
from ossp_gui.widgets.layouts import hbox

VARIES = "varies"  # among the machines of a work centre
_TIME = CellKind(NUMBER.show, lambda text, shop, mark: text if text == VARIES else NUMBER.parse(text, shop, mark))


class _Family(NamedTuple):
    name: str


def owners_of(shop: Shop) -> dict[str, tuple[int, ...]]:
    """Each work centre followed by its machines, and the other machines, by their labels."""
    owners: dict[str, tuple[int, ...]] = {}
    for index, machine in enumerate(shop.machines):
        members = machine_names(shop).groups.get(machine.group, (index,))
        if machine.group:
            owners[f"{machine.group} (work centre)"] = members
        owners |= {"    " * bool(machine.group) + shop.machines[each].name: (each,) for each in members}
    return owners


class ChangeoversSheet(Sheet):
    """From the family of the row to that of the column. `owner` is a label of `owners_of`."""

    row_axis, can_arrange = None, False

    def __init__(self, shop: Shop, owner: str = "", added: Sequence[str] = ()) -> None:
        super().__init__(shop)
        self.owners, self._added = owners_of(shop), added
        self.owner = owner if owner in self.owners else next(iter(self.owners), "")
        self.machines = {index: shop.machines[index] for index in self.owners.get(self.owner, ())}

    @cached_property
    def families(self) -> list[str]:
        """Those that the machines list, and as many of the shop's as a machine could list."""
        listed = set(self._added)
        for machine in self.machines.values():
            listed.update(machine.changeovers, *machine.changeovers.values())
        used = {machine.set_up_for for machine in self.machines.values() if machine.set_up_for is not None}
        for job in self.shop.jobs:
            if job.operations is not None:
                used.update([job.family if item.family is None else item.family for item in job.operations])
            elif job.family not in used and (job.family or any(job.processing)):
                used.add(job.family)
        others = sorted(used - listed, key=natural_key)[: max(0, limits.MAX_LISTED_FAMILIES - len(listed))]
        families = sorted([*listed, *others], key=lambda name: (not name, natural_key(name), name))
        return families if self.machines and (listed or any(families)) else []

    @cached_property
    def items(self) -> Sequence[_Family]:
        return [_Family(name or NO_FAMILY) for name in self.families]

    def make_columns(self) -> list[Column]:
        return [
            Column(name, "changeovers", kind=_TIME, tip=f"Time to change over to {name}.") for (name,) in self.items
        ]

    def of(self, shop: Shop) -> "ChangeoversSheet":
        """The owner is followed when it is renamed, or joins a work centre."""
        owners = owners_of(shop)
        same = [label for label in owners if label.strip() == self.owner.strip()]
        same += [label for label, members in owners.items() if members == tuple(self.machines)]
        return ChangeoversSheet(shop, next(iter(same), ""), self._added)

    def with_families(self, names: Iterable[str]) -> "ChangeoversSheet":
        return ChangeoversSheet(self.shop, self.owner, [*self._added, *names])

    def shared(self, field: str) -> Any:
        return _shared(getattr(machine, field) for machine in self.machines.values())

    def value(self, row: int, column: int) -> Any:
        before, after = self.families[row], self.families[column]
        return _shared(
            machine.changeovers.get(before, {}).get(after, None if row == column else machine.changeover)
            for machine in self.machines.values()
        )

    def is_faint(self, row: int, column: int) -> bool:
        before, after = self.families[row], self.families[column]
        return not any(after in machine.changeovers.get(before, ()) for machine in self.machines.values())

    def shade(self, row: int, column: int) -> float:
        return 0 if self.is_faint(row, column) else sum(numbers_in([self.value(row, column)])) / self._longest

    @cached_property
    def _longest(self) -> float:
        rows = (row for machine in self.machines.values() for row in machine.changeovers.values())
        return max([0, *numbers_in(time for row in rows for time in row.values())]) or 1

    def cell_name(self, row: int, column: int) -> str:
        return f"From {self.items[row].name} to {self.items[column].name}"

    def with_values(self, values: Mapping[Cell, Any]) -> Shop:
        def table(machine: Machine) -> dict[str, dict[str, float]]:
            rows = {before: dict(row) for before, row in machine.changeovers.items()}
            for (row, column), time in values.items():
                if time is None:
                    rows.get(self.families[row], {}).pop(self.families[column], None)
                elif time != VARIES:
                    rows.setdefault(self.families[row], {})[self.families[column]] = time
            return {before: row for before, row in rows.items() if row}

        changes = {index: {"changeovers": table(machine)} for index, machine in self.machines.items()}
        return edits.change(self.shop, "machines", changes)

    def locate(self, problem: Problem) -> Cell | None:
        if problem.field != "changeovers" or problem.machine not in self.machines:
            return None
        for before, row in self.machines[problem.machine].changeovers.items():
            for after in row if f"from “{before}” to" in problem.message else ():
                if f"from “{before}” to “{after}”" in problem.message:
                    return self.families.index(before), self.families.index(after)
        return None


def _shared(values: Iterable[Any]) -> Any:
    found = set(values)
    return VARIES if len(found) > 1 else next(iter(found), None)


class ChangeoversPage(EditorPage):
    title, key = "Changeovers", "Ctrl+8"

    def __init__(self, document: Document, selection: Selection) -> None:
        super().__init__(document, selection, ChangeoversSheet(document.shop))
        self._labels: list[str] = []
        self.owner_box = self.add_owner_box("changeovers", "An edit of a work centre holds for all its machines.")
        self.owner_box.textActivated.connect(self._show_owner)
        self.add_button("Clear table", "Leave only the one figure for every change", self._clear)
        self.fields = {"changeover": QLineEdit(), "set_up_for": QLineEdit()}
        row = hbox(margins=(2, 2, 0, 2), spacing=6)
        for title, field in zip(("Any change takes:", "Set up now for:"), self.fields.values(), strict=True):
            field.setAccessibleName(title.rstrip(":"))
            field.editingFinished.connect(self.commit)
            row.addWidget(QLabel(title))
            row.addWidget(field)
        self.fields["changeover"].setToolTip("The time between two different families that the table does not list.")
        self.fields["set_up_for"].setToolTip("A family. Empty if the first work needs no changeover.")
        self.page_layout.insertLayout(1, row)
        document.replaced.connect(partial(self._show_owner, ""))
        document.shop_changed.connect(self._refresh)
        self._refresh()

    @property
    def _sheet(self) -> ChangeoversSheet:
        return cast(ChangeoversSheet, self.grid.sheet)

    def is_needed(self) -> bool:
        return False

    def describe(self) -> str:
        if not self._sheet.families:
            return (
                "Changeovers lie between families, and no job has one yet: see Jobs > More columns > Family. "
                "You can also paste a table with the families along its top and its left side."
            )
        time = unit_of(self._sheet.shop).title() or "Time"
        return f"{time} to change from the family on the left to the one above. Grey cells follow the figure on top."

    def commit(self) -> bool:
        for (name, field), kind in zip(self.fields.items(), (NUMBER, FAMILY), strict=True):
            if not field.isModified():
                continue
            try:
                value = kind.parse(field.text(), self.document.shop, local_mark())
            except InputError as error:
                self.explain(f"{field.accessibleName()}: {error}. Correct it, or press Esc.")
                return False
            field.setModified(False)
            self._set("change changeovers", name, round_number(value or 0) if kind is NUMBER else value)
            self._refresh()
            self.explain()
        return super().commit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._refresh()
            self.explain()
        else:
            super().keyPressEvent(event)

    def follow_selection(self) -> None:
        """The table on view changes only on request, lest times be typed for the wrong machine."""

    def show_machines(self, machines: Sequence[int]) -> None:
        """Their work centre, if they are all of it; else the first of them."""
        owners = self._sheet.owners.items()
        labels = [label for wanted in (tuple(machines), tuple(machines[:1])) for label, own in owners if own == wanted]
        if labels:
            self._show_owner(labels[0])

    def go_to(self, problem: Problem) -> QWidget | None:
        if (
            problem.field == "changeovers"
            and problem.machine is not None
            and problem.machine not in self._sheet.machines
        ):
            self.show_machines([problem.machine])
        return super().go_to(problem)

    def _show_owner(self, label: str) -> None:
        self.show_sheet(ChangeoversSheet(self.document.shop, label))
        self._refresh()

    def _refresh(self) -> None:
        sheet = self._sheet
        if (labels := list(sheet.owners)) != self._labels:
            self._labels = labels
            self.owner_box.clear()
            self.owner_box.addItems(labels)
        self.owner_box.setCurrentText(sheet.owner)
        for (name, field), kind in zip(self.fields.items(), (NUMBER, FAMILY), strict=True):
            differs = len({getattr(machine, name) for machine in sheet.machines.values()}) > 1
            value = None if differs else sheet.shared(name)
            field.setPlaceholderText(VARIES * differs)
            field.setText("" if value is None else kind.show(value, sheet.shop))

    def _set(self, label: str, field: str, value: object) -> None:
        changes = {index: {field: value} for index in self._sheet.machines}
        self.document.edit(label, edits.change(self.document.shop, "machines", changes))

    def _clear(self) -> None:
        self._set("clear changeovers", "changeovers", {})
