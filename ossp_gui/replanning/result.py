"""What a replan came to, in plain words, in a bar above the tables and charts."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction, QPaintEvent
from PySide6.QtWidgets import QPushButton, QWidget

from ossp_engine.model.clock import format_moment
from ossp_engine.model.plan import Plan, lateness
from ossp_engine.model.units import counted, format_number, round_number
from ossp_engine.replanning.calm import Replan
from ossp_engine.replanning.changes import changes
from ossp_gui.gantt.wording import duration, elapsed
from ossp_gui.widgets import theme
from ossp_gui.widgets.dialogs import tell
from ossp_gui.widgets.labels import paragraph
from ossp_gui.widgets.layouts import hbox, vbox
from ossp_gui.widgets.notice_bar import LEFT_TO_RIGHT, paint_bar

_MOST_CHARACTERS = 220


def _has_price(result: Replan) -> bool:
    weight = result.run.weight or 0
    return result.run.plan.objective(weight) > result.best.objective(weight)


def what_changed(result: Replan, before: Plan) -> str:
    """Counts what the list of What moved holds."""
    found, turned = changes(before, result.run.plan), set(result.disturbance.tasks)
    if not found:
        return "nothing moved"
    new = sum(change.before is None for change in found)
    slid = sum(change.before is not None and change.task not in turned for change in found)
    parts = ["the existing work keeps its machines and its order"]
    if turned:
        parts = [f"{len(turned):,} of {result.disturbance.compared:,} open operations changed machine or turn"]
    if slid:
        parts.append(f"{counted(slid, 'other' if turned else 'operation')} start{'s' * (slid == 1)} at another time")
    if new:
        parts.append(f"{counted(new, 'operation')} {'is' if new == 1 else 'are'} new")
    return "; ".join(parts)


def calm_summary(result: Replan, before: Plan, against: str) -> str:
    plan, all_moved = result.run.plan, len(result.best_disturbance.tasks)
    headline = f"Replanned against {against}: {what_changed(result, before)}."
    if not _has_price(result):
        return f"{headline} No better plan was found."
    share = f"{format_number(100 * result.given_up, 1)}%" if result.given_up >= 0.001 else "slightly"
    later, more = (
        round_number(plan.makespan - result.best.makespan),
        round_number(plan.tardiness - result.best.tardiness),
    )
    gains = [f"finishes {elapsed(abs(later), plan.shop)} {'earlier' if later > 0 else 'later'}"] * bool(later)
    gains += [f"has {duration(abs(more), plan.shop)} {'less' if more > 0 else 'more'} total lateness"] * bool(more)
    return (
        f"{headline} A free replan {' and '.join(gains)}, "
        f"but changes the machine or turn of {counted(all_moved, 'operation')}. "
        f"On the open work, this plan scores {share} worse."
    )


def late_lines(result: Replan, rush: int | None) -> tuple[str, list[str], bool]:
    """What became of the rush job, each other job that has become late, and whether any of it is bad news."""
    plan, best = result.run.plan, result.best
    shop = plan.shop

    def late_by(index: int) -> float:
        return lateness(shop.jobs[index], plan.job_ends[index])

    def how_late(index: int) -> str:
        is_price_of_calm = not lateness(shop.jobs[index], best.job_ends[index])
        return f"by {elapsed(late_by(index), shop)}" + "; on time in the free replan" * is_price_of_calm

    others = sorted((index for index in result.newly_late if index != rush), key=late_by, reverse=True)
    late = [f"{shop.jobs[index].name} ({how_late(index)})" for index in others]
    if rush is None:
        return "", late, bool(late)
    job, end = shop.jobs[rush], format_moment(plan.job_ends[rush] or 0, shop.clock)
    if job.due == shop.now or not late_by(rush):  # due now means as soon as possible
        return f"{job.name} ends at {end}{', on time' * (not late_by(rush))}.", late, bool(late)
    return f"{job.name} misses its date ({how_late(rush)}): it ends at {end}.", late, True


class ResultBar(QWidget):
    switched = Signal()  # between the calm plan and the free one
    dismissed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.summary, self.late = paragraph(), paragraph()
        for label in self.summary, self.late:
            label.setMinimumWidth(1)  # a very long name must not widen the window
        self._all_late: list[str] = []
        self.more, self.switch = QPushButton("All late jobs"), QPushButton()
        self.more.clicked.connect(lambda: tell(self, "Jobs that have become late", "; ".join(self._all_late)))
        self.switch.clicked.connect(self.switched)
        self.dismiss = QPushButton("Dismiss", flat=True)
        self.dismiss.clicked.connect(self.dismissed)
        self._row = hbox((self.late, 1), self.more, self.switch, self.dismiss, spacing=6)
        vbox(self.summary, self._row, on=self, margins=(12, 3, 6, 3), spacing=1)
        self.hide()

    def offer(self, action: QAction) -> None:
        """Give a command a button, for as long as it is enabled."""
        self._row.insertWidget(self._row.indexOf(self.dismiss), button := QPushButton(action.iconText()))
        button.clicked.connect(action.trigger)
        action.enabledChanged.connect(button.setVisible)

    def show_result(self, result: Replan, before: Plan, against: str, rush: int | None, *, is_free: bool) -> None:
        """With `is_free` it describes the free replan, which then is the `run` of `result`."""
        rushed, self._all_late, is_bad = late_lines(result, rush)
        if is_free:
            self.summary.setText(f"The free replan, against {against}: {what_changed(result, before)}.")
        else:
            self.summary.setText(calm_summary(result, before, against))
        named = list(self._all_late)
        while len(named) > 1 and len(", ".join(named)) > _MOST_CHARACTERS:
            named.pop()
        rest = len(self._all_late) - len(named)
        late = f"Now late: {', '.join(named)}{f' and {rest:,} more' * bool(rest)}."
        none = "No other job has become late." if rushed else "No job has become late."
        self.late.setText(LEFT_TO_RIGHT + f"{rushed} {late if named else none}".strip())
        self.late.setStyleSheet(f"color: {theme.error_colour().name()}" if is_bad else "")
        self.more.setVisible(bool(rest))
        self.switch.setText("Back to the calm plan" if is_free else "Show the free replan")
        self.switch.setVisible(is_free or _has_price(result))
        self.show()

    def paintEvent(self, event: QPaintEvent) -> None:
        paint_bar(self, theme.accent_colour(), 0.1)
