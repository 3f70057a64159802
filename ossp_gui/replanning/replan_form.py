"""The form of Replan from now: the news, how calm the plan must stay, and what will become of a rush job."""

from contextlib import suppress
from dataclasses import replace

from PySide6.QtWidgets import QFormLayout, QGroupBox, QLabel, QPushButton, QWidget

from ossp_engine import InputError, Plan
from ossp_engine.model.clock import SECONDS_PER_UNIT, format_moment
from ossp_engine.model.matching import slots_for
from ossp_engine.model.plan import job_end, lateness
from ossp_engine.model.tasks import pins_of, task_ranges, tasks_of
from ossp_engine.model.units import from_ticks, round_number
from ossp_engine.replanning.calm import FREEZE, TOLERANCE
from ossp_engine.replanning.catching_up import Update, catch_up
from ossp_engine.replanning.fitting import fit
from ossp_engine.replanning.progress import as_planned
from ossp_gui.document.document import Document
from ossp_gui.editors.stop_dialogs import StopFields
from ossp_gui.gantt.wording import elapsed
from ossp_gui.replanning.forms import PlanForm, longest_work
from ossp_gui.replanning.job_fields import JobFields
from ossp_gui.system.preferences import recall, remember
from ossp_gui.widgets.fields import MomentEdit, NumberField, local_number
from ossp_gui.widgets.labels import label_for
from ossp_gui.widgets.layouts import for_font, hbox

_WIDTH = 860
_SHORT_FIELD = 64
_HOUR = 3600


class ReplanForm(PlanForm):
    """Once it is accepted, `tolerance_percent` and `frozen_until` hold what was asked for."""

    def __init__(self, document: Document, job: int | None, machine: int | None, parent: QWidget) -> None:
        super().__init__("Replan from now", "Replan", plan_followed(document), parent)
        self.setMinimumWidth(min(for_font(_WIDTH), self.screen().availableSize().width()))
        self._shop, self._issued = shop, issued = document.shop, document.issued
        self.now = MomentEdit(shop.clock, shop.now)
        self.breakdown = QGroupBox("A machine has &broken down")
        self.stop = StopFields(QFormLayout(self.breakdown), shop, machine, longest_work(shop))
        self.rush = JobFields("A &rush job has come in", "Rush", shop, job, self.check_soon)
        self.tolerance, self.freeze = NumberField(TOLERANCE), NumberField(FREEZE, if_empty="0")
        self.tolerance_percent, self.frozen_until = TOLERANCE.default, 0.0
        if TOLERANCE.low <= (known := recall("tolerance", TOLERANCE.default)) <= TOLERANCE.high:
            self.tolerance.setText(local_number(known))
        self.exceptions = QPushButton("Not all went to &plan…", autoDefault=False)
        self.exceptions.setToolTip("Open the Progress sheet, and mark what has not started or is taking longer")
        self.form.addRow(label_for("&Now", self.now), hbox(self.now, self.exceptions, None))
        self.form.addRow(events := hbox())
        for group, share in (self.breakdown, 1), (self.rush, 2):
            group.setCheckable(True)
            group.setChecked(False)
            group.toggled.connect(self.check_soon)
            events.addWidget(group, share)
        against = f"issue {issued.issue.number}" if issued and issued.issue else "the plan on view"
        for text, field, sequel in (
            ("&Give up at most", self.tolerance, f"% against the best plan found, to stay close to {against}"),
            (
                "Free&ze the next",
                self.freeze,
                f"{'hours' if shop.clock else 'units of time'}: work that starts in them is not moved",
            ),
        ):
            field.setFixedWidth(for_font(_SHORT_FIELD))
            field.textChanged.connect(self.check_soon)
            self.form.addRow(label_for(text, field), hbox(field, (QLabel(sequel), 1)))
        self._last_now = shop.now
        self.stop.changed.connect(self.check_soon)
        self.now.changed.connect(self._follow_now)
        self.setTabOrder(self.freeze, self.forecast)
        self.now.setFocus()

    def follow(self, document: Document) -> None:
        """Go on from progress that has been recorded meanwhile."""
        self._shop, self.plan = document.shop, plan_followed(document)
        self.now.set_value(document.shop.now)
        self.now.setFocus()

    def accept(self) -> None:
        super().accept()
        if self.result():
            remember(tolerance=float(self.tolerance_percent))

    def attempt(self) -> Update:
        shop = replace(self._shop, now=self.now.value())
        self.tolerance_percent = self.tolerance.value()
        length = (self.freeze.value() or 0) * (_HOUR / SECONDS_PER_UNIT[shop.clock.unit] if shop.clock else 1)
        self.frozen_until = round_number(shop.now + length) if length else 0
        for group, fields in (self.breakdown, self.stop), (self.rush, self.rush):
            shop = fields.added_to(shop) if group.isChecked() else shop
        if not self._issued or shop.now <= self.plan.shop.now:
            return catch_up(self.plan, shop)
        # The floor cannot have started what it was never told of.
        told = slots_for(shop, self._issued.plan)
        started = as_planned(self.plan, shop, self.plan.shop.now)
        return catch_up(self.plan, shop, {task: fact for task, fact in started.items() if task in told})

    def headline(self, plan: Plan) -> str:
        tasks, known = tasks_of(plan.shop), sum(bool(task.actual) for task in tasks_of(self._shop))
        started = sum(bool(task.actual or (task.pin and from_ticks(task.pin.start) < plan.shop.now)) for task in tasks)
        assumed = sum(bool(task.actual) for task in tasks) - known
        sequel = f" Of these, {assumed:,} will be recorded as having gone to plan." if assumed > 0 else ""
        lines = [_rush_forecast(plan)] if self.rush.isChecked() else []
        return "\n".join([*lines, f"Started, and kept in place: {started:,} of {len(tasks):,} operations.{sequel}"])

    def _follow_now(self) -> None:
        """The breakdown and the due date go along with now, until they are given times of their own."""
        before, self._last_now = self._last_now, self.now.value()
        if self.stop.is_as_offered(before):
            self.stop.begin.set_value(self._last_now)
        if self.rush.due.value() == before:
            self.rush.due.set_value(self._last_now)
        self.check_soon()


def plan_followed(document: Document) -> Plan:
    """The issued plan, or else the one on view, fitted to the latest progress that any run knows of."""
    run, shop = document.issued or document.run, document.shop
    assert run
    shops = [other.shop for other in document.runs if other.shop.clock == shop.clock and other.shop.now <= shop.now]
    known = max(reversed(shops), key=lambda other: (other.now, other == shop), default=run.shop)
    if known.now > run.shop.now:
        with suppress(InputError):
            return catch_up(run.plan, known, {}, since=known.now).plan
    return run.plan


def _rush_forecast(plan: Plan) -> str:
    """Of the plan's last job, which has been fitted into its gaps."""
    shop, job, end = plan.shop, plan.shop.jobs[-1], plan.job_ends[-1] or 0
    in_gaps = f"In the gaps of the plan it ends at {format_moment(end, shop.clock)}"
    if job.due == shop.now:
        return (
            f"{job.name} is wanted as soon as possible. {in_gaps}. "
            "It is due now, so it will show as late, by all the time that it takes. A later Due avoids that."
        )
    if not (late_by := lateness(job, end)):
        return f"{job.name} can be on time. {in_gaps}."
    with suppress(InputError):  # pins may need other work between them
        alone = fit(shop, pins_of(shop), {}, own := task_ranges(shop)[-1])
        soonest = from_ticks(job_end(alone.tasks, sorted(alone.slots[task] for task in own)))
        if (missed := lateness(job, soonest)) and soonest <= end:
            return (
                f"⚠ {job.name} is likely to miss its date. Even fitted in ahead of all other work, it ends at "
                f"{format_moment(soonest, shop.clock)}, late by {elapsed(missed, shop)}."
            )
    return f"⚠ {job.name} misses its date unless other work makes way. {in_gaps}, late by {elapsed(late_by, shop)}."
