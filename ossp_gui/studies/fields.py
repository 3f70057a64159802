"""The parts from which the studies' forms are made."""

from typing import Any

from PySide6.QtWidgets import QComboBox, QFormLayout, QGroupBox, QLineEdit

from ossp_engine import InputError, Shop
from ossp_engine.files.numbers import parse_number
from ossp_engine.solvers.settings import Setting
from ossp_engine.solvers.solving import TIME_LIMIT
from ossp_engine.studies.budget import GENERATIONS, Budget
from ossp_engine.studies.generator import JOBS, MACHINES, SHOPS, random_shops
from ossp_engine.studies.running import SEEDS
from ossp_gui.document import Document
from ossp_gui.editors.cell_kinds import local_mark, local_number


class NumberField(QLineEdit):
    """Takes any text, so that a number out of range is refused by name and never changed in silence."""

    def __init__(self, setting: Setting, value: float | None = None, *, if_empty: str = "") -> None:
        super().__init__("" if if_empty else local_number(setting.default if value is None else value))
        self.setting = setting
        self.setPlaceholderText(if_empty)
        self.setAccessibleName(setting.label)
        self.setToolTip(f"{setting.help}\nEnter {setting.range}.".strip())

    def value(self) -> Any:
        """None for an empty field that may be empty. Raises `InputError`."""
        value: float | str | None
        try:
            value = parse_number(self.text(), local_mark())
        except InputError:
            value = self.text()
        if value is None and self.placeholderText():
            return None
        return self.setting.checked(self.setting.label, self.text() if value is None else value)


class ShopsBox(QGroupBox):
    def __init__(self, document: Document, *, starts_random: bool) -> None:
        super().__init__("Shops")
        self._document = document
        self.source = QComboBox()
        self.source.setAccessibleName("Shops")
        self.source.addItems(["The open shop", "A set of random shops"])
        self.sizes = [NumberField(setting) for setting in (JOBS, MACHINES, SHOPS)]
        self._form = QFormLayout(self)
        self._form.addRow(self.source)
        for field in self.sizes:
            self._form.addRow(field.setting.label, field)
        self.source.currentIndexChanged.connect(self._show_sizes)
        self.source.setCurrentIndex(int(starts_random))
        self._show_sizes()

    def shops(self) -> list[Shop]:
        if self.source.currentIndex():
            return random_shops(*(field.value() for field in self.sizes))
        return [self._document.shop]

    def _show_sizes(self) -> None:
        for field in self.sizes:
            self._form.setRowVisible(field, bool(self.source.currentIndex()))


class BudgetBox(QGroupBox):
    def __init__(self, seeds: int, *, has_limits: bool = True) -> None:
        super().__init__("Budget")
        self.seeds = NumberField(SEEDS, seeds)
        self.seconds = NumberField(TIME_LIMIT, if_empty="method's own")
        self.seconds.setToolTip(
            "Empty: every method ends by its own rule, as in the paper.\n"
            "For GA and MOPGA this holds at ε = 0.4, and another ε scales it. SA and MOPSA end when they have cooled."
        )
        self.generations = NumberField(GENERATIONS, if_empty="use the clock")
        self.generations.setToolTip(
            "For GA and MOPGA, in place of the seconds, so that a study repeats exactly.\n"
            "This holds at ε = 0.4 and a population of 30; other levels scale it."
        )
        form = QFormLayout(self)
        form.addRow(SEEDS.label, self.seeds)
        for label, field in (("Seconds a run", self.seconds), ("Generations a run", self.generations)):
            form.addRow(label, field)
            form.setRowVisible(field, has_limits)

    def budget(self) -> Budget:
        return Budget(self.seconds.value(), self.generations.value())
