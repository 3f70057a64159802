"""Asks for the size of a random shop."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QFormLayout, QLabel, QWidget

from ossp_engine import InputError, Shop
from ossp_engine.solvers.solving import SEED
from ossp_engine.studies.generator import JOBS, MACHINES, random_shop
from ossp_gui import theme
from ossp_gui.studies.fields import NumberField

_PURPOSE = "Times, transfers, maintenance and due dates are drawn as in the paper. The same seed gives the same shop."


class RandomShopDialog(QDialog):
    shop: Shop  # once accepted

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("New random shop")
        self.setMinimumWidth(400)
        self.fields = [NumberField(setting) for setting in (JOBS, MACHINES, SEED)]
        self.whole = QCheckBox("&Whole numbers only")
        self.reason = QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self.reason.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.reason.setStyleSheet(f"color: {theme.error_colour().name()}")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form = QFormLayout(self)
        form.addRow(QLabel(_PURPOSE, wordWrap=True))
        for field in self.fields:
            form.addRow(f"&{field.setting.label}", field)
        for widget in (self.whole, self.reason, buttons):
            form.addRow(widget)
        self.fields[0].selectAll()

    def accept(self) -> None:
        try:
            self.shop = random_shop(*(field.value() for field in self.fields), whole=self.whole.isChecked())
        except InputError as error:
            self.reason.setText(str(error))
        else:
            super().accept()
