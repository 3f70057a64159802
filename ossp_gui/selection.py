"""The job and the machine that tables and charts show as selected."""

from PySide6.QtCore import QObject, Signal


class Selection(QObject):
    """`job` and `machine` index the document's current shop; either may be None."""

    changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.job: int | None = None
        self.machine: int | None = None

    def select(self, job: int | None, machine: int | None) -> None:
        if (job, machine) != (self.job, self.machine):
            self.job, self.machine = job, machine
            self.changed.emit()
