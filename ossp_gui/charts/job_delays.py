"""Why a job is late: its time split by cause, beside the chain of operations that holds it up."""

from PySide6.QtCore import QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QFrame, QListWidget, QScrollArea, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from ossp_engine.model.changeovers import Changeover, changeovers_in
from ossp_engine.model.clock import day_ending_at, format_due, format_ticks
from ossp_engine.model.placement import Cause
from ossp_engine.model.plan import Plan, Slot
from ossp_engine.model.shop import Shop
from ossp_engine.model.tasks import operation_of, task_name, tasks_of
from ossp_engine.model.units import from_ticks, to_ticks
from ossp_engine.replanning.delays import Delays, Link, is_late_even_alone, pauses_between
from ossp_gui.gantt.choice import Choice, choice_of
from ossp_gui.gantt.wording import duration, elapsed, family_change
from ossp_gui.widgets import theme
from ossp_gui.widgets.labels import ElidedLabel, paragraph
from ossp_gui.widgets.layouts import hbox, vbox
from ossp_gui.widgets.split_bar import Part, SplitBar
from ossp_gui.widgets.tables import Index
from ossp_gui.widgets.theme import ChartColours, scaled_font

CAUSES = {
    Cause.HISTORY: "Up to its last actual end",
    Cause.PROCESSING: "Processing",
    Cause.WAIT: "Wait after an operation",
    Cause.TRANSFER: "Transfer",
    Cause.BUSY: "Waiting for a busy machine",
    Cause.CHANGEOVER: "Waiting for a changeover",
    Cause.STOP: "Waiting out a stop",
    Cause.CLOSED: "Closed (off shift)",
    Cause.RELEASE: "Before its release",
    Cause.NOW: "Not started by now",
    Cause.PIN: "Waiting for its pin",
    Cause.SLACK: "Slack: nothing in the way",
}
_AWAITED = {Cause.CLOSED: "for the next shift", Cause.STOP: "for a stop to pass"}
# From the charts' palette, which colour-blind people can tell apart.
CAUSE_COLOURS = {
    Cause.HISTORY: QColor("#7d7a1e"),
    Cause.WAIT: QColor("#a6e3d0"),
    Cause.CHANGEOVER: QColor("#6b53d0"),
    Cause.PROCESSING: QColor("#0072b2"),
    Cause.TRANSFER: QColor("#56b4e9"),
    Cause.BUSY: QColor("#e69f00"),
    Cause.STOP: QColor("#707070"),
    Cause.CLOSED: QColor("#33415c"),
    Cause.RELEASE: QColor("#009e73"),
    Cause.NOW: QColor("#f0e442"),
    Cause.PIN: QColor("#cc79a7"),
    Cause.SLACK: QColor("#c8c8c8"),
}


def verdict(plan: Plan, index: int, last: Slot | None) -> tuple[str, str, bool]:
    """A headline, the sentences under it, and whether the job is late. `last` is its last operation."""
    shop, job = plan.shop, plan.shop.jobs[index]
    if last is None:
        return f"{job.name} has no operations", "", False
    wait = tasks_of(shop)[last.task].wait
    finish = last.end + wait
    ends = format_ticks(finish, shop.clock) + f", after a last wait of {span(wait, shop)}," * bool(wait)
    if job.due is None:
        return f"{job.name} has no due date", f"It finishes at {ends.removesuffix(',')}.", False
    late_by = finish - to_ticks(job.due)
    when = "by the end of" if day_ending_at(job.due, shop.clock) else "at"
    dates = f"It finishes at {ends} and is due {when} {format_due(job.due, shop.clock)}."
    if late_by <= 0:
        return f"{job.name} is on time", dates, False
    if job.due == job.release:
        counted = f"It was due on arrival, so all of its {stretch(late_by, shop)} counts as lateness."
        return f"{job.name} is wanted as soon as possible", f"It finishes at {ends.removesuffix(',')}. {counted}", False
    if is_late_even_alone(shop, index):
        dates += " It would be late even with the shop to itself."
    return f"{job.name} is late by {stretch(late_by, shop)}", dates, True


def link_sentence(link: Link, shop: Shop, changeover: Changeover | None) -> str:
    slot, ready = link.slot, format_ticks(link.ready, shop.clock)
    name, start = task_name(shop, slot.task, slot.machine), format_ticks(slot.start, shop.clock)
    starts = f"{name} starts at {start}"
    if link.cause == Cause.HISTORY:
        end = format_ticks(slot.end, shop.clock)
        if slot.end > to_ticks(shop.now):
            return f"{name} is under way since {start}, and is expected to end at {end}."
        return f"{name} ran from {start} to {end}. That has happened, and no plan can change it."
    if link.cause == Cause.PIN:
        return f"{starts}, where it is pinned."
    if link.cause == Cause.SLACK:
        return f"{starts}. Nothing holds it up: it could start at {ready}."
    left = f"{shop.jobs[tasks_of(shop)[link.after.task].job].name} has left the machine" if link.after else ""
    if changeover and link.cause == Cause.CHANGEOVER:
        change = f"changed over {family_change(changeover)} ({span(changeover.work, shop)})"
        reason = f"once {left} and that is {change}" if left else f"once the machine is {change}"
        reason += ", counted from now" * bool(shop.now and not left)
    elif link.after and link.cause == Cause.BUSY:
        reason = f"once {left}"
    elif link.after:
        reason = _arrival(link, link.after, shop)
    elif link.cause == Cause.NOW:
        reason = "as nothing can start before now"
    else:
        reason = "once it is released" if link.ready else "as the plan begins"
    if waited := slot.start - link.ready:
        pauses = pauses_between(shop, slot.machine, link.ready, slot.start)
        awaited = " and ".join(_AWAITED[cause] for cause in pauses or [Cause.STOP])
        return f"{starts}. It is ready at {ready}, {reason}, but waits {stretch(waited, shop)} {awaited}."
    return f"{starts}, {reason}."


def _arrival(link: Link, before: Slot, shop: Shop) -> str:
    """Why the job itself is not there sooner."""
    tasks, operation = tasks_of(shop), operation_of(shop, before.task)
    place, wait = shop.machines[before.machine].name, tasks[before.task].wait
    transfer = link.ready - before.end - wait
    if operation and tasks[before.task].precedes(tasks[link.slot.task]):
        name = f" ({operation.name})" * bool(operation.name)
        parts, moved = [f"its earlier step {operation.step}{name} is done on {place}"], "it is moved over"
    else:
        parts, moved = [f"it is done on {place}"], "it is moved over" if wait else "moved over"
    parts += [f"the wait after that has passed ({span(wait, shop)})"] * bool(wait)
    parts += [f"{moved} ({span(transfer, shop)})"] * bool(transfer)
    return "once " + " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def span(ticks: int, shop: Shop) -> str:
    return duration(from_ticks(ticks), shop)


def stretch(ticks: int, shop: Shop) -> str:
    return elapsed(from_ticks(ticks), shop)


class _RoomyRows(QStyledItemDelegate):
    """Qt's own height for wrapped text can be a pixel short, and then it drops the last line."""

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return super().sizeHint(option, index) + QSize(0, 4)


class JobDelays(QWidget):
    """Both signals give the `Choice` of a link's operation."""

    pointed = Signal(object)
    followed = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.chain: list[Link] = []
        self._shown: tuple[Delays, int | None] | None = None
        self.headline, self._caption, self.bar = ElidedLabel(), ElidedLabel(), SplitBar()
        self.headline.setFont(scaled_font(self.font(), 1, bold=True))
        self.details = paragraph()
        self.links = QListWidget()
        self.links.setAccessibleName("What holds the job up")
        self.links.setToolTip("Click to see the operation in the chart. Double-click or Enter explains its job.")
        self.links.setWordWrap(True)
        self.links.setItemDelegate(_RoomyRows(self.links))
        self.links.setFrameShape(QFrame.Shape.NoFrame)
        self.links.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.links.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.links.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.links.setLayoutMode(QListWidget.LayoutMode.Batched)
        self.links.currentRowChanged.connect(self._point)
        self.links.itemClicked.connect(lambda item: self._point(self.links.row(item)))
        self.links.itemActivated.connect(self._follow)
        self.headline.cut = Qt.TextElideMode.ElideMiddle
        self._lay_out()

    def show_job(self, delays: Delays, job: int | None) -> None:
        if (delays, job) == self._shown:
            return
        self._shown, shop = (delays, job), delays.plan.shop
        if job is None:
            headline, details, is_late = "No job is selected", "Click a job in the chart or in a table.", False
            self.chain, split = [], {}
        else:
            self.chain, split = delays.chain(job), delays.split(job)
            headline, details, is_late = verdict(delays.plan, job, self.chain[0].slot if self.chain else None)
            if split:
                begin = delays.begin(job)
                origin = "its release" if begin == to_ticks(shop.jobs[job].release) else "its first start"
                since = f"{origin} at {format_ticks(begin, shop.clock)}" if begin else "the start of the plan"
                details += f" From {since} to its finish:"
        self.headline.say(headline, theme.error_colour() if is_late else None)
        self.details.setText(details)
        self.bar.show_parts(
            [Part(CAUSES[key], time, span(time, shop), CAUSE_COLOURS[key]) for key, time in split.items()]
        )
        self._caption.say(
            "What holds it up, from its last operation back" * bool(self.chain), ChartColours.on_screen().muted
        )
        changeovers = {changeover.task: changeover for changeover in changeovers_in(delays.plan)}
        sentences = (link_sentence(link, shop, changeovers.get(link.slot.task)) for link in self.chain)
        with QSignalBlocker(self.links):
            self.links.clear()
            self.links.addItems([f"{number}. {sentence}" for number, sentence in enumerate(sentences, 1)])

    def clear(self) -> None:
        """A hidden list must not keep the links of another plan: it points at its first as soon as it has the focus."""
        self.chain, self._shown = [], None
        with QSignalBlocker(self.links):
            self.links.clear()

    def _lay_out(self) -> None:
        vbox(self.headline, self.details, self.bar, None, on=(content := QWidget()), margins=(0, 0, 6, 0), spacing=3)
        scroll = QScrollArea(widgetResizable=True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroll.setWidget(content)
        content.setAutoFillBackground(False)
        scroll.viewport().setAutoFillBackground(False)
        chain = vbox(self._caption, self.links, spacing=2)
        hbox((scroll, 1), (chain, 1), on=self, margins=(6, 2, 2, 2))

    def _point(self, row: int) -> None:
        if row >= 0:
            self.pointed.emit(self._choice(row))

    def _follow(self) -> None:
        self.followed.emit(self._choice(self.links.currentRow()))

    def _choice(self, row: int) -> Choice:
        assert self._shown
        slot = self.chain[row].slot
        return choice_of(self._shown[0].plan.shop, slot.task, slot.machine)
