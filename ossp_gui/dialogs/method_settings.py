"""A form for one method's settings, built from what the method declares."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLabel, QLineEdit, QWidget

from ossp_engine import InputError
from ossp_engine.files.numbers import parse_number
from ossp_engine.solvers.interface import Solver
from ossp_engine.solvers.solving import ITERATIONS, SEED, THREADS, usable_cores
from ossp_gui import theme
from ossp_gui.editors.cell_kinds import local_mark, local_number

GENERAL = {"seed": SEED, "threads": THREADS, "iterations": ITERATIONS}
_WIDTH = 440
_TIPS = {
    "seed": "Another seed sends the search another way.",
    "threads": "How many processor cores the search may use.",
    "iterations": "A fixed amount of search in place of the time limit, so that a run repeats exactly.",
}


class MethodSettingsDialog(QDialog):
    """`values` holds what the planner has set, by name; a field left empty keeps its default."""

    def __init__(self, method: Solver, values: Mapping[str, float], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Settings: {method.label}")
        self.setMinimumWidth(_WIDTH)
        self.values = dict(values)
        self.fields: dict[str, QLineEdit] = {}
        self._method = method
        self._declared = method.settings.declared() | GENERAL
        form = QFormLayout(self)
        form.addRow(QLabel(method.summary, wordWrap=True))
        unset = {"threads": f"all ({usable_cores()})", "iterations": "none"}
        for name, setting in self._declared.items():
            field = self.fields[name] = QLineEdit(local_number(values[name]) if name in values else "")
            field.setPlaceholderText(unset.get(name) or local_number(setting.default))
            field.setToolTip(f"{setting.help or _TIPS.get(name, '')}\nEnter {setting.range}.".strip())
            form.addRow(setting.label, field)
        self.reason = QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self.reason.setStyleSheet(f"color: {theme.error_colour().name()}")
        form.addRow(self.reason)
        standard = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(standard.Ok | standard.Cancel | standard.RestoreDefaults)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        for field in self.fields.values():
            buttons.button(standard.RestoreDefaults).clicked.connect(field.clear)
        form.addRow(buttons)
        self.resize(_WIDTH, form.totalHeightForWidth(_WIDTH))  # Qt would stop at two thirds of a small screen

    def accept(self) -> None:
        try:
            values = {name: value for name in self.fields if (value := self._read(name)) is not None}
            self._method.settings.from_values({name: values[name] for name in values.keys() - GENERAL})
        except InputError as error:
            name, _, rest = str(error).partition(" ")
            self.reason.setText(f"{self._declared[name].label} {rest}" if name in self._declared else str(error))
        else:
            self.values = values
            super().accept()

    def _read(self, name: str) -> float | None:
        setting, text = self._declared[name], self.fields[name].text()
        value: float | str | None
        try:
            value = parse_number(text, local_mark())
        except InputError:
            value = text
        return None if value is None else setting.checked(setting.label, value)
