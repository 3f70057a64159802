"""The figures that a planner asks for first, and what stands in for the results until there is a plan."""

from functools import partial
from operator import is_

from PySide6.QtCore import QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QAction, QFontMetrics, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QGridLayout, QLabel, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from ossp_engine.model.clock import format_moment
from ossp_engine.model.plan import Plan
from ossp_engine.model.run import Run, issue_title
from ossp_engine.model.units import format_number
from ossp_gui.charts.run_wording import goal_label, method_label, plan_tip, quality, reason_label, score_formula, trade
from ossp_gui.document.document import is_searched
from ossp_gui.gantt.timeline import Timeline
from ossp_gui.gantt.wording import duration
from ossp_gui.widgets import theme
from ossp_gui.widgets.commands import tool_button
from ossp_gui.widgets.labels import ElidedLabel, tooltip
from ossp_gui.widgets.layouts import hbox
from ossp_gui.widgets.theme import ChartColours, scaled_font

OUT_OF_DATE = "Out of date: the shop has changed. Replan (Ctrl+R) or solve again (F5)."
_FRONT = ["No plan found is both sooner done and less late than one of these.", "Together they are the (Pareto) front."]
# The size of the figures, the space between them, and whether their captions have a line's room
_STYLES = (1.6, 28, True), (1.3, 16, True), (1.15, 14, True), (1, 14, True), (1, 10, False)
_Policy = QSizePolicy.Policy
# Row, left edge, width and job of each bar in the logo.
_BARS = (
    *((0, 0, 70, 0), (0, 74, 46, 1), (0, 144, 66, 2)),
    *((1, 0, 50, 2), (1, 80, 60, 0), (1, 144, 44, 1)),
    *((2, 0, 62, 1), (2, 66, 64, 2), (2, 150, 50, 0)),
)


class KeyFigures(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.values = [ElidedLabel() for _ in range(5)]
        self.finish, self.late, self.tardiness, self.changeovers, self.quality = self.values
        self.captions = [ElidedLabel() for _ in self.values]
        self.status = ElidedLabel()
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(6, 0, 6, 0)
        self._grid.setVerticalSpacing(0)
        for caption in self.captions:
            caption.setFont(scaled_font(self.font()))
        self.status.setSizePolicy(_Policy.Ignored, _Policy.Preferred)
        self.status.setContentsMargins(0, 3, 0, 0)
        self._last_row = hbox((self.status, 1), spacing=4)
        self._show_changeovers(False)

    def offer(self, action: QAction) -> QToolButton:
        """Give a command a button beside the status, for as long as it is enabled."""
        self._last_row.addWidget(button := tool_button(action))
        action.enabledChanged.connect(button.setVisible)
        return button

    def show_run(self, run: Run, timeline: Timeline) -> None:
        plan, shop, muted = timeline.plan, timeline.shop, ChartColours.on_screen().muted
        late = timeline.late_count
        headline, sequel = quality(run, run.chosen or 0)
        self.finish.say(format_moment(plan.makespan, shop.clock))
        self.tardiness.say(duration(plan.tardiness, shop))
        self.late.say(f"{late:,} of {len(shop.jobs):,}", theme.error_colour() if late else None)
        self.quality.say(headline, theme.accent_colour() if run.status == "optimal" else None)
        changeovers = timeline.changeovers.work
        self.changeovers.say(duration(changeovers.sum(), shop))
        if timeline.figures.has_changeovers == self.changeovers.isHidden():
            self._show_changeovers(timeline.figures.has_changeovers)
        last = "job is done, with its wait," if timeline.wait.any() else "operation ends"
        bound = [] if run.bound is None else [f"No plan can score below {format_number(run.bound)} (the bound)."]
        captions = "All done by", "Late jobs", "Total lateness", "Changeover time", sequel
        explanations = (
            [f"The last {last} {duration(plan.makespan, shop)} after the start: that is the makespan."],
            ["Jobs that finish after their due date."],
            ["How late the jobs are, added up: the total tardiness.", "A job with a weight counts that many times."],
            [f"The working time that the machines spend on changeovers. This plan has {len(changeovers):,}."],
            [score_formula(run), *bound] if run.weight is not None else _FRONT,
        )
        for value, caption, text, lines in zip(self.values, self.captions, captions, explanations, strict=True):
            caption.say(text, muted)
            for label in value, caption:
                label.setToolTip(tooltip(f"{value.text()} {text}" if text is sequel else text, *lines))
        self._fit_fonts()

    def show_status(self, run: Run, stage: str, is_out_of_date: bool) -> None:
        """`stage` is what a running solver is doing, and empty when none runs."""
        if is_out_of_date:
            self.status.say(f"Out of date · {stage}" if stage else OUT_OF_DATE, theme.warning_colour())
            return
        method = method_label(run) or reason_label(run)
        effort = [method, f"{format_number(run.seconds, 1 if run.seconds >= 1 else 3)} s"]
        parts = [
            stage,
            issue_title(run.issue) if run.issue else "",
            run.name,
            *(effort if is_searched(run) else [method]),
        ]
        score = []
        if run.weight is not None:
            score = [f"{score_formula(run)} = {format_number(run.plan.objective(run.weight))}"]
            parts.append(goal_label(run.weight))
        elif len(run.plans) == 1 and not stage:
            parts.append("no plan found is sooner done or less late")
        self.status.say(
            " · ".join(filter(None, parts)), theme.accent_colour() if stage else ChartColours.on_screen().muted
        )
        facts = (f"{key}: {item if isinstance(item, str) else format_number(item)}" for key, item in run.facts.items())
        self.status.setToolTip(tooltip(method, *score, *facts, *run.notices))

    def resizeEvent(self, event: QResizeEvent) -> None:
        QTimer.singleShot(0, self, self._fit_fonts)  # a layout that is being applied misses a change of font

    def _show_changeovers(self, is_shown: bool) -> None:
        """The grid is filled anew, since even an empty column would take a share of the width."""
        self._grid.removeItem(self._last_row)
        column = 0
        for value, caption in zip(self.values, self.captions, strict=True):
            is_used = is_shown or value is not self.changeovers
            for row, label in enumerate((value, caption)):
                self._grid.addWidget(label, row, column if is_used else 0)
                label.setVisible(is_used)
            column += is_used
        self._grid.addLayout(self._last_row, 2, 0, 1, column)
        self._fit_fonts()

    def _fit_fonts(self) -> None:
        """The largest figures that fit on one line. Where room is short, a figure comes before its caption."""
        pairs = [pair for pair in zip(self.values, self.captions, strict=True) if not pair[0].isHidden()]
        for style in _STYLES:
            size, spacing, has_captions = style
            metrics = QFontMetrics(font := scaled_font(self.font(), size, bold=True))
            widths = (
                max(metrics.horizontalAdvance(value.text()), has_captions * caption.sizeHint().width()) + spacing
                for value, caption in pairs
            )
            if sum(widths) <= self.width():
                break
        self._grid.setHorizontalSpacing(spacing)
        for value, caption in pairs:
            caption.setSizePolicy(_Policy.Preferred if has_captions else _Policy.Ignored, _Policy.Preferred)
            value.setFont(font)


class Neighbours(QWidget):
    """Two buttons that say what the plans on either side of the one on view trade, and lead to them."""

    picked = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self._index, self._drawn = 0, tuple[Plan | None, ...]()
        self.sooner, self.longer = QToolButton(), QToolButton()
        for button, step in (self.sooner, -1), (self.longer, 1):
            button.setSizePolicy(_Policy.Maximum, _Policy.Fixed)
            button.setMinimumWidth(40)
            button.clicked.connect(partial(self._step, step))
        hbox(self.sooner, self.longer, on=self, margins=(6, 0, 6, 0), spacing=4).addStretch()

    def show_run(self, run: Run, timeline: Timeline) -> None:
        self.setVisible(len(run.plans) > 1)
        self._index = at = run.chosen or 0
        plans = tuple(run.plans[place] if 0 <= place < len(run.plans) else None for place in (at - 1, at + 1, at))
        if self._drawn and all(map(is_, plans, self._drawn)):
            return
        self._drawn = plans
        for button, plan, text in zip((self.sooner, self.longer), plans, ("◀ {}", "{} ▶"), strict=False):
            button.setVisible(plan is not None)
            if plan:
                button.setText(text.format(words := trade(timeline, plan)))
                button.setToolTip(plan_tip(words, plan.makespan, plan.tardiness, plan.shop, "Click to see this plan."))

    def _step(self, step: int) -> None:
        self.picked.emit(self._index + step)


class _Logo(QWidget):
    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            for row, left, width, job in _BARS:
                painter.setBrush(theme.job_colour(job))
                painter.drawRoundedRect(QRectF(left, 24 * row, width, 18), 3, 3)


class EmptyState(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.heading, self.text = (
            QLabel(alignment=Qt.AlignmentFlag.AlignCenter, wordWrap=True, textFormat=Qt.TextFormat.PlainText)
            for _ in range(2)
        )
        self.heading.setFont(scaled_font(self.font(), 1.6, bold=True))
        logo = _Logo()
        logo.setFixedSize(210, 80)
        layout = QVBoxLayout(self)
        layout.addStretch(2)
        layout.addWidget(logo, alignment=Qt.AlignmentFlag.AlignHCenter)
        layout.addWidget(self.heading)
        layout.addWidget(self.text)
        layout.addStretch(3)
        self.show_stage("")

    def show_stage(self, stage: str) -> None:
        """`stage` is what a running solver is doing, and empty when none runs."""
        self.heading.setText("Your plan is on its way" if stage else "No plan yet")
        self.text.setText(stage or "Press Solve (F5), and watch the plan take shape here.")
