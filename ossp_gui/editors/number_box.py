"""A spin box that shows 12, not 12.000."""

from PySide6.QtWidgets import QDoubleSpinBox


class NumberBox(QDoubleSpinBox):
    def textFromValue(self, value: float) -> str:
        return f"{value:.15g}".replace(".", self.locale().decimalPoint())
