"""The few figures that a planner asks for first, and a line on where the plan comes from."""

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QSizePolicy, QToolButton, QWidget

from ossp_engine.model.clock import format_moment
from ossp_engine.model.run import BY_HAND, Run
from ossp_engine.model.units import format_number
from ossp_engine.solvers.registry import SOLVERS
from ossp_gui import theme
from ossp_gui.charts.inks import Inks, scaled_font
from ossp_gui.charts.line import Line
from ossp_gui.charts.timeline import Timeline
from ossp_gui.charts.wording import duration, quality, score_formula, tooltip

OUT_OF_DATE = "Out of date: the shop has changed. Press F5 to solve again."
_ROOMY_WIDTH = 700
_Policy = QSizePolicy.Policy


class KeyFigures(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.values = self.finish, self.tardiness, self.late, self.quality = Line(), Line(), Line(), Line()
        self.captions = [Line() for _ in self.values]
        self.status = Line()
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(6, 0, 6, 0)
        self._grid.setVerticalSpacing(0)
        for column, (value, caption) in enumerate(zip(self.values, self.captions, strict=True)):
            self._grid.addWidget(value, 0, column)
            self._grid.addWidget(caption, 1, column)
            caption.setFont(scaled_font(self.font()))
        self._fit_fonts()
        self.status.setSizePolicy(_Policy.Ignored, _Policy.Preferred)
        self.status.setContentsMargins(0, 3, 0, 0)
        self.why_button = QToolButton()
        self.why_button.setText("Why is it late?")
        self.why_button.setToolTip("What holds a job up (F7)")
        self._last_row = QHBoxLayout()
        self._last_row.setSpacing(4)
        self._last_row.addWidget(self.status, 1)
        self._last_row.addWidget(self.why_button)
        self._grid.addLayout(self._last_row, 2, 0, 1, len(self.values))

    def offer(self, action: QAction) -> None:
        """Give a command a button beside the status, for as long as it is enabled."""
        button = QToolButton()
        button.setDefaultAction(action)
        self._last_row.addWidget(button)
        action.enabledChanged.connect(button.setVisible)

    def show_run(self, run: Run, timeline: Timeline) -> None:
        plan, shop, muted = timeline.plan, timeline.shop, Inks.on_screen().muted
        late = int(np.count_nonzero(timeline.late_by))
        headline, sequel = quality(run, run.chosen or 0)
        self.finish.say(format_moment(plan.makespan, shop.clock))
        self.tardiness.say(duration(plan.tardiness, shop))
        self.late.say(f"{late:,} of {len(shop.jobs):,}", theme.error_colour() if late else None)
        self.quality.say(headline, theme.accent_colour() if run.status == "optimal" else None)
        bound = [] if run.bound is None else [f"No plan can score below {format_number(run.bound)}."]
        captions = "Finish time (makespan)", "Tardiness", "Late jobs", sequel
        explanations = (
            [f"The last operation ends {duration(plan.makespan, shop)} after the start."],
            ["How late the jobs are, added up. A job with a weight counts that many times."],
            ["Jobs that finish after their due date."],
            [score_formula(run), *bound] if run.weight is not None else ["Pick another in the trade-off chart."],
        )
        for value, caption, text, lines in zip(self.values, self.captions, captions, explanations, strict=True):
            caption.say(text, muted)
            for label in value, caption:
                label.setToolTip(tooltip(f"{value.text()} {text}" if text is sequel else text, *lines))

    def show_status(self, run: Run, stage: str, is_out_of_date: bool) -> None:
        """`stage` is what a running solver is doing, and empty when none runs."""
        if is_out_of_date:
            self.status.say(f"Out of date · {stage}" if stage else OUT_OF_DATE, theme.warning_colour())
            return
        method = SOLVERS[run.solver].label if run.solver in SOLVERS else run.solver
        effort = [method, f"{format_number(run.seconds, 1 if run.seconds >= 1 else 3)} s"]
        parts = [stage, run.name, *(["Edited by hand"] if run.solver == BY_HAND else effort)]
        if run.weight is not None:
            parts.append(f"score {format_number(run.plan.objective(run.weight))} at weight {run.weight:g}")
        self.status.say(" · ".join(filter(None, parts)), theme.accent_colour() if stage else Inks.on_screen().muted)
        facts = (f"{key}: {item if isinstance(item, str) else format_number(item)}" for key, item in run.facts.items())
        self.status.setToolTip(tooltip(method, *facts, *run.notices))

    def resizeEvent(self, event: QResizeEvent) -> None:
        QTimer.singleShot(0, self, self._fit_fonts)  # a layout that is being applied misses a change of font

    def _fit_fonts(self) -> None:
        is_roomy = self.width() >= _ROOMY_WIDTH
        self._grid.setHorizontalSpacing(28 if is_roomy else 10)
        for caption in self.captions:  # where room is short, a figure comes before its caption
            caption.setSizePolicy(_Policy.Preferred if is_roomy else _Policy.Ignored, _Policy.Preferred)
        for value in self.values:
            value.setFont(scaled_font(self.font(), 1.6 if is_roomy else 1, bold=True))
