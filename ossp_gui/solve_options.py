"""The toolbar's Method, Goal and Time."""

from typing import Any

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QStandardItemModel
from PySide6.QtWidgets import QComboBox, QLabel, QToolBar, QWidget

from ossp_engine.model.run import EQUAL_WEIGHT
from ossp_engine.solvers.interface import Solver
from ossp_engine.solvers.registry import SOLVERS
from ossp_engine.solvers.solving import TIME_LIMIT
from ossp_gui.dialogs.method_settings import GENERAL, MethodSettingsDialog
from ossp_gui.editors.number_box import NumberBox

_GOALS = (
    ("Show trade-offs", None, "Find the plans from earliest finish to least tardiness, and choose afterwards."),
    ("Finish earliest", 1.0, "The shortest finish time (makespan), whatever the due dates."),
    ("Keep due dates", 0.0, "The least tardiness: the time by which jobs are late, added up."),
    ("Balance both", EQUAL_WEIGHT, "Finish time and tardiness count equally."),
    ("Custom weight", None, "Say how much finish time counts; tardiness gets the rest."),
)
_TRADE_OFFS, _BALANCE, _CUSTOM = 0, 3, 4
_OWN_RULE = "Own rule"
_LIMIT_TIP = "The longest that the search may take. It ends sooner once it has proved its plan best."
_OWN_RULE_TIP = f"The longest that the search may take. Enter 0 for {_OWN_RULE}: the method's settings then decide."
_ITERATIONS_TIP = "The iterations in the method's settings take the place of a time."


class SolveOptions(QObject):
    def __init__(self, toolbar: QToolBar, settings_action: QAction) -> None:
        super().__init__(toolbar)
        self._toolbar = toolbar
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

        self._add("&Method", self.method_box)
        toolbar.addAction(settings_action)
        self._add("&Goal", self.goal_box)
        self._weight_slot = toolbar.addWidget(self.weight_box)
        self._add("&Time", self.time_box)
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

    def settings_of(self, method: str) -> dict[str, float]:
        return self._settings[method]

    def set_settings(self, method: str, values: dict[str, float]) -> None:
        """A method's own settings, seed, threads and iterations; what is left out has its default."""
        self._settings[method] = values
        self._follow_method()

    def edit_settings(self) -> None:
        dialog = MethodSettingsDialog(self.method, self._settings[self.method.name], self._toolbar.window())
        if dialog.exec():
            self.set_settings(self.method.name, dialog.values)
        dialog.deleteLater()

    def _add(self, title: str, widget: QWidget) -> None:
        label = QLabel(title)
        label.setBuddy(widget)
        label.setContentsMargins(10, 0, 4, 0)
        self._toolbar.addWidget(label)
        self._toolbar.addWidget(widget)

    def _follow_method(self) -> None:
        method = self.method
        self.method_box.setToolTip(method.summary)
        self._goals.item(_TRADE_OFFS).setEnabled(method.finds_front)
        if self._wants_trade_offs:
            self.goal_box.setCurrentIndex(_TRADE_OFFS if method.finds_front else _BALANCE)
            self._wants_trade_offs = True  # the change was not the planner's
        box, has_own_rule = self.time_box, method.time_limit is None
        seconds = box.value() if self._time_is_set and box.value() else method.time_limit or 0
        box.blockSignals(True)
        box.setMinimum(0 if has_own_rule else 0.1)
        box.setSpecialValueText(_OWN_RULE if has_own_rule else "")
        box.setValue(seconds)
        box.blockSignals(False)
        box.setEnabled("iterations" not in self._settings[method.name])
        box.setToolTip((_OWN_RULE_TIP if has_own_rule else _LIMIT_TIP) if box.isEnabled() else _ITERATIONS_TIP)

    def _follow_goal(self) -> None:
        self._wants_trade_offs = self.goal_box.currentIndex() == _TRADE_OFFS
        self.goal_box.setToolTip(_GOALS[self.goal_box.currentIndex()][2])
        self._weight_slot.setVisible(self.goal_box.currentIndex() == _CUSTOM)

    def _keep_time(self) -> None:
        self._time_is_set = True
