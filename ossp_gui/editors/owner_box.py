"""Chooses whose values a table shows: the shop's, or those of one job or machine."""

from collections.abc import Iterable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QSizePolicy


class OwnerBox(QComboBox):
    chosen = Signal(object)  # the job or machine, or None for the shop

    def __init__(self, default: str, values: str, owners: str) -> None:
        super().__init__(maxVisibleItems=20)
        self._default, self._own = default, f"own {values.split()[-1]}"
        self._labels: list[str] = []
        self.setAccessibleName(f"Whose {values}")
        self.setToolTip(f"Whose {values} to show. A dot marks the {owners} that have their own.")
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setMinimumContentsLength(9)
        self.activated.connect(lambda index: self.chosen.emit(index - 1 if index else None))

    def list_owners(self, owners: Iterable[tuple[str, bool]], shown: int | None) -> None:
        """Each owner is a name, and whether it has values of its own."""
        labels = [self._default, *(f"● {name} ({self._own})" if has_own else name for name, has_own in owners)]
        if labels != self._labels:
            self._labels = labels
            self.clear()
            self.addItems(labels)
        self.setCurrentIndex(0 if shown is None else shown + 1)
