"""The fields of a rush job or a trial job."""

from collections.abc import Callable
from dataclasses import replace
from itertools import count
from textwrap import shorten

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QComboBox,
    QFormLayout,
    QFrame,
    QGridLayout,
    QGroupBox,
    QLineEdit,
    QScrollArea,
    QWidget,
)

from ossp_engine import InputError, Job, Shop
from ossp_engine.model.edits import as_new_work
from ossp_engine.model.shop import operations_in
from ossp_engine.model.units import from_ticks, round_number
from ossp_engine.solvers.settings import Setting
from ossp_gui.editors.cell_kinds import FACTOR, NUMBER, CellKind
from ossp_gui.gantt.wording import with_unit
from ossp_gui.widgets.fields import DueEdit, NumberField, local_mark, local_number
from ossp_gui.widgets.labels import ElidedLabel, label_for, narrow, tooltip
from ossp_gui.widgets.layouts import for_font, hbox

_FACTOR = Setting(
    "The factor", 1.0, 0, 10_000, excludes_low=True, help="Multiplies the work of that job, but not its waits."
)
_WIDEST_NAME = 130
_LONGEST_ROUTING = 300
_SHORT_FIELD = 64


class JobFields(QGroupBox):
    """The job is named `stem` and a number until the planner names it. Its work is typed, or another job's."""

    def __init__(self, title: str, stem: str, shop: Shop, selected: int | None, changed: Callable[[], None]) -> None:
        super().__init__(title)
        self._shop, taken = shop, {job.name for job in shop.jobs}
        self.name = QLineEdit(next(name for number in count(1) if (name := f"{stem} {number}") not in taken))
        self.like, self.factor, self.routing = narrow(QComboBox()), NumberField(_FACTOR), ElidedLabel(most_lines=2)
        self.like.addItem("No other job: any order, with the times below")
        for index, job in enumerate(shop.jobs):
            if operations_in(job):
                self.like.addItem(job.name, index)
        self.times = [QLineEdit() for _ in shop.machines]
        self.due = DueEdit(shop.clock, shop.now)
        self.due.setToolTip("Left at now, the job is wanted as soon as possible.")
        self.weight = QLineEdit(local_number(max((job.weight for job in shop.jobs), default=1)))
        self.weight.setToolTip("How many times its lateness counts. Raise it to put this job before the others.")
        self._lay_out()
        if routed := [index for index, job in enumerate(shop.jobs) if job.operations]:
            self.like.setCurrentIndex(self.like.findData(selected if selected in routed else routed[0]))
        self._show_routing()
        self.like.currentIndexChanged.connect(self._show_routing)
        texts = (field.textChanged for field in (self.name, self.factor, self.weight, *self.times))
        for signal in *texts, self.like.currentIndexChanged, self.due.changed:
            signal.connect(changed)

    def job(self, now: float) -> Job:
        weight = self._number(self.weight, FACTOR, "The weight")
        job = replace(self._work(self.name.text().strip()), due=self.due.value(), release=now)
        return job if weight is None else replace(job, weight=weight)

    def added_to(self, shop: Shop) -> Shop:
        return replace(shop, jobs=(*shop.jobs, self.job(shop.now)))

    def _lay_out(self) -> None:
        grid = QGridLayout(row := QWidget())
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(0)
        for column, (machine, field) in enumerate(zip(self._shop.machines, self.times, strict=True)):
            grid.addWidget(label := ElidedLabel(machine.name, most_lines=1), 0, column)
            label.setToolTip(tooltip(machine.name))
            field.setMinimumWidth(max(for_font(56), min(label.sizeHint().width(), for_font(_WIDEST_NAME))))
            field.setAccessibleName(machine.name)
            grid.addWidget(field, 1, column)
        grid.setRowStretch(2, 1)
        self._times_row = times = QScrollArea(widgetResizable=True)
        times.setFrameShape(QFrame.Shape.NoFrame)
        times.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        times.setWidget(row)
        times.setFixedHeight(row.sizeHint().height() + times.horizontalScrollBar().sizeHint().height())
        self._form = form = QFormLayout(self)
        form.addRow("N&ame", self.name)
        form.addRow(label_for("R&outing of", self.like), _with_short_field(self.like, "&Times ×", self.factor))
        form.addRow("", self.routing)
        form.addRow(with_unit("Work", self._shop), times)
        form.addRow(label_for("&Due", self.due), _with_short_field(self.due, "&Weight", self.weight))

    def _work(self, name: str) -> Job:
        if (like := self.like.currentData()) is None:
            times = tuple(self._number(field, NUMBER, f"The work on {field.accessibleName()}") for field in self.times)
            if not any(times):
                raise InputError("Give the job's work on at least one machine, or choose another job's routing.")
            return Job(name, times)
        model, factor = as_new_work(self._shop.jobs[like]), self.factor.value()

        def scaled(time: float | None) -> float | None:
            return time and max(from_ticks(1), round_number(time * factor))

        if model.operations is None:
            return Job(name, tuple(map(scaled, model.processing)), family=model.family, transfer=model.transfer)
        operations = tuple(
            replace(item, on={place: scaled(time) for place, time in item.on.items()}) for item in model.operations
        )
        return Job(name, operations=operations, family=model.family, transfer=model.transfer)

    def _number(self, field: QLineEdit, kind: CellKind, label: str) -> float | None:
        try:
            value = kind.parse(field.text(), self._shop, local_mark())
        except InputError as error:
            raise InputError(f"{label}: {error}.") from None
        return None if value is None else round_number(value)

    def _show_routing(self) -> None:
        like = self.like.currentData()
        self._form.setRowVisible(self._times_row, like is None)
        self._form.setRowVisible(self.routing, like is not None)
        self.factor.setEnabled(like is not None)
        if like is None:
            return
        job = self._shop.jobs[like]
        if job.operations is None:
            names = [machine.name for machine, time in zip(self._shop.machines, job.processing, strict=True) if time]
        else:
            names = [operation.name or " or ".join(operation.on) for operation in job.operations]
        listed = shorten(", ".join(names), _LONGEST_ROUTING, placeholder=" …")
        self.routing.setText(f"{listed}.{f' Family “{job.family}”.' * bool(job.family)}")
        self.routing.setToolTip(tooltip(job.name, *names))


def _with_short_field(first: QWidget, text: str, second: QWidget) -> QWidget:
    second.setFixedWidth(for_font(_SHORT_FIELD))
    hbox((first, 1), label_for(text, second), second, on=(row := QWidget()), margins=(0, 0, 0, 0))
    return row
