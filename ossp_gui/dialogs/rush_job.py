"""The fields for a job that has come in since the plan was made."""

from collections.abc import Callable
from dataclasses import replace
from itertools import count

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFormLayout, QFrame, QGridLayout, QGroupBox, QLineEdit, QScrollArea, QWidget

from ossp_engine import InputError, Job, Shop
from ossp_engine.files.numbers import parse_number
from ossp_engine.model.units import round_number
from ossp_gui.charts.line import Line
from ossp_gui.charts.wording import tooltip, with_unit
from ossp_gui.editors.cell_kinds import local_mark, local_number
from ossp_gui.editors.moment_edit import MomentEdit

_WIDEST_NAME = 130


class RushJobFields(QGroupBox):
    def __init__(self, shop: Shop, changed: Callable[[], None]) -> None:
        super().__init__("A &rush job has come in")
        taken = {job.name for job in shop.jobs}
        self.name = QLineEdit(next(name for number in count(1) if (name := f"Rush {number}") not in taken))
        self.times = [QLineEdit() for _ in shop.machines]
        self.due = MomentEdit(shop.clock, shop.now)
        self.due.setToolTip("Left at now, the job is wanted as soon as possible.")
        self.weight = QLineEdit(local_number(max((job.weight for job in shop.jobs), default=1)))
        self.weight.setToolTip("How many times its lateness counts. Raise it to put this job before the others.")
        grid = QGridLayout(row := QWidget())
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(0)
        for column, (machine, field) in enumerate(zip(shop.machines, self.times, strict=True)):
            grid.addWidget(label := Line(machine.name), 0, column)
            label.setToolTip(tooltip(machine.name))
            field.setMinimumWidth(max(56, min(label.sizeHint().width(), _WIDEST_NAME)))
            field.setAccessibleName(machine.name)
            grid.addWidget(field, 1, column)
        grid.setRowStretch(2, 1)
        times = QScrollArea(widgetResizable=True)
        times.setFrameShape(QFrame.Shape.NoFrame)
        times.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        times.setWidget(row)
        times.setFixedHeight(row.sizeHint().height() + times.horizontalScrollBar().sizeHint().height())
        form = QFormLayout(self)
        form.addRow("N&ame", self.name)
        form.addRow(with_unit("Work", shop), times)
        form.addRow("&Due", self.due)
        form.addRow("&Weight", self.weight)
        for field in self.name, self.weight, *self.times:
            field.textChanged.connect(changed)
        self.due.changed.connect(changed)
        self.toggled.connect(changed)

    def added_to(self, shop: Shop) -> Shop:
        times = tuple(_number(field, f"The work on {field.accessibleName()}") for field in self.times)
        if not any(times):
            raise InputError("Give the rush job's work on at least one machine.")
        weight = _number(self.weight, "The weight")
        job = Job(self.name.text().strip(), times, due=self.due.value(), release=shop.now)
        return replace(shop, jobs=(*shop.jobs, job if weight is None else replace(job, weight=weight)))


def _number(field: QLineEdit, label: str) -> float | None:
    try:
        value = parse_number(field.text(), local_mark())
    except InputError as error:
        raise InputError(f"{label}: {error}.") from None
    return None if value is None else round_number(value)
