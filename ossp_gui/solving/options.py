"""The toolbar's Method, Goal and Time, and a form for the settings that a method declares."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, QSignalBlocker, Qt
from PySide6.QtGui import QStandardItemModel
from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QLabel, QWidget

from ossp_engine import InputError
from ossp_engine.model.run import EQUAL_WEIGHT
from ossp_engine.solvers.registry import SOLVERS, Solver
from ossp_engine.solvers.running import SearchOptions
from ossp_engine.solving import ITERATIONS, SEED, THREADS, TIME_LIMIT, usable_cores
from ossp_gui.system.preferences import recall
from ossp_gui.widgets.commands import TOOLBAR, Commands, as_action
from ossp_gui.widgets.dialogs import button_box, run_dialog
from ossp_gui.widgets.fields import ChoiceField, NumberBox, NumberField, optional_field
from ossp_gui.widgets.labels import label_for, refusal_label
from ossp_gui.widgets.layouts import for_font

GENERAL = {"seed": SEED, "threads": THREADS, "iterations": ITERATIONS}
_WIDTH = 440
_TIPS = {
    "seed": "Another seed sends the search another way.",
    "threads": "How many processor cores the search may use.",
    "iterations": "A fixed amount of search in place of the time limit, so that a run repeats exactly.",
}
_GOALS = (
    ("Show trade-offs", None, "Find the plans from the soonest done to the least late (the front), then choose."),
    ("Finish earliest", 1.0, "Have it all done as soon as can be (the least makespan), whatever the due dates."),
    ("Keep due dates", 0.0, "The least total lateness (tardiness): the time by which jobs are late, added up."),
    ("Balance both", EQUAL_WEIGHT, "The time until all is done and the total lateness count equally."),
    ("Custom weight", None, "Say how much the time until all is done (makespan) counts. Total lateness gets the rest."),
)
_TRADE_OFFS, _BALANCE, _CUSTOM = 0, 3, 4
_OWN_RULE = "Own rule"
_LIMIT_TIP = "The longest that the search may take. It ends sooner once it has proved its plan best."
_OWN_RULE_TIP = f"The longest that the search may take. Enter 0 for {_OWN_RULE}: the method's settings then decide."
_ITERATIONS_TIP = "The iterations in the method's settings take the place of a time."


class MethodSettingsDialog(QDialog):
    """`values` holds what the planner has set, by name; a field left empty keeps its default."""

    def __init__(self, method: Solver, values: Mapping[str, float], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Settings: {method.label}")
        self.setMinimumWidth(width := for_font(_WIDTH))
        self.values = dict(values)
        self.fields: dict[str, NumberField | ChoiceField] = {}
        self._method = method
        self._declared = method.settings.declared() | GENERAL
        form = QFormLayout(self)
        form.addRow(QLabel(method.summary, wordWrap=True))
        unset = {"threads": f"all ({usable_cores()})", "iterations": "none"}
        for name, setting in self._declared.items():
            explained = replace(setting, help=setting.help or _TIPS.get(name, ""))
            field = self.fields[name] = optional_field(explained, values.get(name), unset.get(name, ""))
            form.addRow(setting.label, field)
        self.reason = refusal_label()
        form.addRow(self.reason)
        buttons = button_box(self, "Ok", "Cancel", "RestoreDefaults")
        buttons.button(QDialogButtonBox.StandardButton.RestoreDefaults).clicked.connect(self._restore_defaults)
        form.addRow(buttons)
        self.resize(width, form.totalHeightForWidth(width))  # Qt would stop at two thirds of a small screen

    def accept(self) -> None:
        try:
            values = {name: value for name, field in self.fields.items() if (value := field.value()) is not None}
            self._method.settings.from_values({name: values[name] for name in values.keys() - GENERAL})
        except InputError as error:
            name, _, rest = str(error).partition(" ")
            self.reason.setText(f"{self._declared[name].label} {rest}" if name in self._declared else str(error))
        else:
            self.values = values
            super().accept()

    def _restore_defaults(self) -> None:
        for field in self.fields.values():
            if isinstance(field, ChoiceField):
                field.setCurrentIndex(0)
            else:
                field.clear()


class SolveOptions(QObject):
    def __init__(self, parent: QWidget, commands: Commands) -> None:
        super().__init__(parent)
        self._parent = parent
        self._settings: dict[str, dict[str, float]] = {name: {} for name in SOLVERS}
        self._time_is_set = False
        self._wants_trade_offs = True
        self.method_box, self.goal_box = QComboBox(), QComboBox()
        self._goals = QStandardItemModel(self)
        self.goal_box.setModel(self._goals)
        for index, method in enumerate(SOLVERS.values()):
            self.method_box.addItem(method.label, method.name)
            self.method_box.setItemData(index, method.summary, Qt.ItemDataRole.ToolTipRole)
        for index, (label, _, tip) in enumerate(_GOALS):
            self.goal_box.addItem(label)
            self.goal_box.setItemData(index, tip, Qt.ItemDataRole.ToolTipRole)
        self.weight_box = NumberBox(suffix="% finish", decimals=1, maximum=100, singleStep=5, value=50)
        self.weight_box.setToolTip(_GOALS[_CUSTOM][2])
        self.time_box = NumberBox(suffix=" s", decimals=1, maximum=TIME_LIMIT.high)
        self.time_box.setFixedWidth(self.time_box.fontMetrics().horizontalAdvance(_OWN_RULE) + 36)

        for order, title, box in (
            (0, "&Method", self.method_box),
            (3, "&Goal", self.goal_box),
            (6, "&Time", self.time_box),
        ):
            name = label_for(title, box)
            name.setContentsMargins(10, 0, 4, 0)
            commands.put((TOOLBAR, 3, order), name)
            commands.put((TOOLBAR, 3, order + 1), box)
        settings = commands.add(
            ("Plan", 1, 4), "&Method settings…", self.edit_settings, button=(TOOLBAR, 3, 2), icon_name="settings"
        )
        settings.setPriority(settings.Priority.LowPriority)  # which shows its icon alone
        self._weight_slot = as_action(self.weight_box, self)
        commands.put((TOOLBAR, 3, 5), self._weight_slot)
        self.method_box.currentIndexChanged.connect(self._follow_method)
        self.goal_box.currentIndexChanged.connect(self._follow_goal)
        self.time_box.valueChanged.connect(self._keep_time)
        self._follow_method()
        self._follow_goal()

    @property
    def method(self) -> Solver:
        return SOLVERS[self.method_box.currentData()]

    def arguments(self) -> dict[str, Any]:
        """The choices as arguments of `solve`."""
        self.time_box.interpretText()
        self.weight_box.interpretText()
        goal, values = self.goal_box.currentIndex(), self._settings[self.method.name]
        return {
            "solver": self.method.name,
            "weight": round(self.weight_box.value() / 100, 3) if goal == _CUSTOM else _GOALS[goal][1],
            "time_limit": None if "iterations" in values else self.time_box.value() or None,
            "settings": {name: value for name, value in values.items() if name not in GENERAL},
            **{name: value for name, value in values.items() if name in GENERAL},
        }

    def search_options(self, weight: float | None) -> SearchOptions:
        """For a search by Automatic, whichever method is chosen: its settings, and the time in the toolbar."""
        self.time_box.interpretText()
        values = self._settings["auto"]
        iterations = int(values.get("iterations", 0)) or None
        return SearchOptions(
            weight=weight,
            time_limit=None if iterations else self.time_box.value() or TIME_LIMIT.default,
            iterations=iterations,
            seed=int(values.get("seed", SEED.default)),
            threads=int(values.get("threads", usable_cores())),
        )

    def settings_of(self, method: str) -> dict[str, float]:
        return self._settings[method]

    def set_settings(self, method: str, values: dict[str, float]) -> None:
        """A method's own settings, seed, threads and iterations; what is left out has its default."""
        self._settings[method] = values
        self._follow_method()

    def edit_settings(self) -> None:
        dialog = MethodSettingsDialog(self.method, self._settings[self.method.name], self._parent)
        if run_dialog(dialog):
            self.set_settings(self.method.name, dialog.values)

    def choices(self) -> dict[str, object]:
        """What is remembered between starts."""
        numbers = {"weight": self.weight_box.value(), "seconds": self.time_box.value()}
        return {"method": self.method.name, "goal": self.goal_box.currentText(), **numbers}

    def recall_choices(self) -> None:
        self.goal_box.setCurrentIndex(max(0, self.goal_box.findText(recall("goal", ""))))
        self.method_box.setCurrentIndex(max(0, self.method_box.findData(recall("method", ""))))
        for box, key in (self.weight_box, "weight"), (self.time_box, "seconds"):
            if box.minimum() <= (value := recall(key, box.value())) <= box.maximum():
                box.setValue(value)

    def _follow_method(self) -> None:
        method = self.method
        self.method_box.setToolTip(method.summary)
        self._goals.item(_TRADE_OFFS).setEnabled(method.finds_front)
        if self._wants_trade_offs:
            self.goal_box.setCurrentIndex(_TRADE_OFFS if method.finds_front else _BALANCE)
            self._wants_trade_offs = True  # the change was not the planner's
        box, has_own_rule = self.time_box, method.time_limit is None
        seconds = box.value() if self._time_is_set and box.value() else method.time_limit or 0
        with QSignalBlocker(box):
            box.setMinimum(0 if has_own_rule else 0.1)
            box.setSpecialValueText(_OWN_RULE if has_own_rule else "")
            box.setValue(seconds)
        box.setEnabled("iterations" not in self._settings[method.name])
        box.setToolTip((_OWN_RULE_TIP if has_own_rule else _LIMIT_TIP) if box.isEnabled() else _ITERATIONS_TIP)

    def _follow_goal(self) -> None:
        self._wants_trade_offs = self.goal_box.currentIndex() == _TRADE_OFFS
        self.goal_box.setToolTip(_GOALS[self.goal_box.currentIndex()][2])
        self._weight_slot.setVisible(self.goal_box.currentIndex() == _CUSTOM)

    def _keep_time(self) -> None:
        self._time_is_set = True
