"""The results side of the window: key figures, the plan, and the details under it."""

import os
import time
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QEvent, QTimer, Signal
from PySide6.QtWidgets import QStackedLayout, QWidget

from ossp_engine import Progress
from ossp_engine.model.run import Run, balanced_index
from ossp_engine.model.shop import Shop
from ossp_engine.model.texts import is_same_in_full, with_texts_of
from ossp_gui.charts.details import Details
from ossp_gui.charts.key_figures import EmptyState, KeyFigures, Neighbours
from ossp_gui.charts.plan_card import PlanCard
from ossp_gui.charts.results_layout import ResultsLayout
from ossp_gui.charts.run_plots import RunPlot, TradeOffPlot, nearest_index
from ossp_gui.charts.search_plots import Dispersion, FitnessPlot
from ossp_gui.document.document import Document, Selection, is_searched
from ossp_gui.document.solve_control import SolveControl
from ossp_gui.gantt.choice import Choice, choice_in
from ossp_gui.gantt.timeline import Timeline
from ossp_gui.widgets.card import Card, plots_picture, save_picture
from ossp_gui.widgets.layouts import vbox

_SHARE_OF_A_CORE = 0.08
_FIRST_WAIT, _LONGEST_WAIT = 0.6, 3.0
_RETRY_MILLISECONDS = 100
_STAGGER_MILLISECONDS = 30


class RedrawThrottle:
    """Keeps live drawing from slowing the search. It counts all of this thread's processor time, painting included."""

    def __init__(self) -> None:
        self.begin()

    def begin(self) -> None:
        self._began = time.monotonic()
        self.mark_drawing()

    def mark_drawing(self) -> None:
        self._moment, self._used = time.monotonic(), time.thread_time()

    def is_due(self) -> bool:
        """Early in a search the wait is short: most happens then, and the first drawing costs far more than others."""
        cost, longest = time.thread_time() - self._used, min(_LONGEST_WAIT, _FIRST_WAIT + self._moment - self._began)
        return time.monotonic() - self._moment >= min(longest, cost / _SHARE_OF_A_CORE)


class ResultsPanel(QWidget):
    """`plan_chosen` indexes the plans of a finished run. A pick made during a run is announced once it has ended."""

    plan_chosen = Signal(int)
    drawn = Signal()  # `has_plan` may have changed

    def __init__(self, selection: Selection, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._selection = selection
        self._shop: Shop | None = None
        self._stage = ""
        self._is_live = False
        self._run: Run | None = None  # the one on view: it has plans, and `chosen` is set
        self._waiting: Run | None = None
        self._live_pick: Run | None = None
        self._timeline: Timeline | None = None
        self.is_out_of_date = False
        self._throttle = RedrawThrottle()
        self._retry = QTimer(self, singleShot=True, interval=_RETRY_MILLISECONDS)
        self._retry.timeout.connect(self._draw_if_due)
        self._stale_charts: list[RunPlot] = []
        self._stagger = QTimer(self, singleShot=True, interval=_STAGGER_MILLISECONDS)
        self._stagger.timeout.connect(self._draw_next_chart)

        self.empty, self.figures, self.plan = EmptyState(), KeyFigures(), PlanCard()
        self.trade_off, self.fitness, self.dispersion = TradeOffPlot(), FitnessPlot(), Dispersion()
        self._plots = self.trade_off, self.fitness, self.dispersion.population, self.dispersion.spread
        self.cards: dict[str, Card] = {card.title: card for card in (self.plan, *self._small_cards())}
        self.neighbours, self.details = Neighbours(), Details(self.cards["Fitness"], self.cards["Dispersion"])
        self.splitter = ResultsLayout(self.cards, self.details)
        self._lay_out()
        for picker in self.trade_off, self.neighbours:
            picker.picked.connect(self._choose)
        self.plan.gantt.picked.connect(self._select)
        for table in self.plan.table, self.details.late_jobs:
            table.picked.connect(lambda job: self._select(Choice(job)))
            table.why_asked.connect(self.explain_job)
        self.details.currentChanged.connect(self._show_details)
        self.details.job.pointed.connect(self._point_at)
        self.details.job.followed.connect(self._select)
        selection.changed.connect(self._follow_selection)

    @property
    def has_plan(self) -> bool:
        return self._run is not None

    @property
    def choice(self) -> Choice:
        """The selection in the plan on view, which may be for an earlier edit of the shop."""
        selection, timeline = self._selection, self._timeline
        if timeline is None:
            return Choice()
        chosen = Choice(selection.job, selection.machine, selection.operation)
        return timeline.settled(choice_in(timeline.shop, chosen, self._shop or timeline.shop))

    def follow(self, document: Document, solver: SolveControl) -> None:
        """Keep showing the document's run, or during a search its best plans so far."""

        def show_runs() -> None:
            if not solver.is_running:
                self.show_run(document.run)
            self.plan.gantt.show_baseline(document.baseline)
            self.plan.show_legend()

        def show_progress(progress: Progress) -> None:
            self.set_stage(progress.stage)
            if progress.run and progress.run.plans:
                self.show_run(progress.run, live=True)

        def start_afresh() -> None:
            self.show_run(None)
            self.plan.gantt.verticalScrollBar().setValue(0)
            if self.details.widget(self.details.chosen) is self.details.job:  # that question was about another shop
                self.details.choose(self.details.late)

        def store_choice(index: int) -> None:
            # Until a search shows its first plan, the charts hold a run that Undo may have put out of view.
            if solver.finished_run:
                document.choose_plan(index)

        document.replaced.connect(start_afresh)
        document.shop_changed.connect(lambda: self.set_shop(document.shop))
        document.runs_changed.connect(show_runs)
        solver.running_changed.connect(show_runs)
        solver.progressed.connect(show_progress)
        self.plan_chosen.connect(store_choice)
        self.set_shop(document.shop)
        show_runs()

    def set_shop(self, shop: Shop) -> None:
        self._shop = shop
        shown = self._timeline.shop if self._timeline else shop
        if self._run and not self._is_live and shown == shop and not is_same_in_full(shown, shop):
            self._draw(self._run)
        self._compare_shops()
        self._show_plan()
        self._show_status()

    def set_stage(self, text: str) -> None:
        """What the solver is doing. An empty text, or a run that is not live, clears it."""
        if text != self._stage:
            self._stage = text
            self._show_status()

    def show_run(self, run: Run | None, live: bool = False) -> None:
        was_live, self._is_live = self._is_live, live
        if live and was_live and self._run and run and run.plans:
            self._waiting = run
            self._draw_if_due()
            return
        if not live:
            self._stage = ""
        elif not was_live:
            self._throttle.begin()
            self._live_pick = None
        if not was_live:
            self._forget_zoom(run, live)
        self.details.follow_search(live)  # first, so that the tab that it hides is not drawn
        self._draw(run, is_staggered=live)
        if run and not live and self._holds_live_pick(run):
            # Not at once: the caller is still in the middle of storing the run.
            QTimer.singleShot(0, self, self._announce)

    def save_chart(self, title: str, path: str | os.PathLike[str]) -> None:
        """Save one of `cards` as .png or .svg, given `has_plan`. `Card.save_as` asks for the path first."""
        save_picture(self.cards[title].picture(), path)

    def explain_job(self) -> None:
        """Say why the selected job is late. With none selected, take the latest."""
        self._select_latest()
        self.show_details(self.details.job, self.details.job.links)

    def show_details(self, page: QWidget, focus: QWidget) -> None:
        self.splitter.show_all()
        self.details.choose(page)
        focus.setFocus()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.PaletteChange:
            QTimer.singleShot(0, self, self._recolour)
        return super().event(event)

    def _small_cards(self) -> list[Card]:
        trade_off, fitness, dispersion = self.trade_off, self.fitness, self.dispersion
        cards = [
            Card(title, meaning, body, body.fit, partial(plots_picture, *plots))
            for title, meaning, body, plots in (
                ("Trade-off", "Each point is a plan. Lower and further left is better.", trade_off, [trade_off]),
                ("Fitness", "The score as the search went on. Lower is better.", fitness, [fitness]),
                (
                    "Dispersion",
                    "How much the plans being searched differ. Their colour shows the goal that each is after.",
                    dispersion,
                    [dispersion.population, dispersion.spread],
                ),
            )
        ]
        cards[1].heading.setText("Score (fitness)")
        cards[2].heading.setText("Variety (dispersion)")
        cards[-1].add_button(dispersion.over_time)
        return cards

    def _lay_out(self) -> None:
        self._results = QWidget()
        vbox(self.figures, self.neighbours, (self.splitter, 1), on=self._results, margins=(4, 4, 4, 4), spacing=4)
        self._pages = QStackedLayout(self)
        self._pages.addWidget(self.empty)
        self._pages.addWidget(self._results)

    def _select_latest(self) -> None:
        if (timeline := self._timeline) and self._selection.job is None and len(timeline.finish):
            figures = timeline.late_by if timeline.late_by.any() else np.nan_to_num(timeline.finish)
            self._select(Choice(int(figures.argmax())))

    def _show_details(self) -> None:
        if self.details.currentWidget() is self.details.job:
            self._select_latest()
        self._show_plan()

    def _point_at(self, choice: Choice) -> None:
        """Show a link of the chain, while the selection stays with the job that is being explained."""
        if self.plan.as_table.isChecked():
            self.plan.by_machine.click()
        self.plan.gantt.show_selection(choice)
        self.plan.gantt.reveal_selection()

    def _show_job(self, timeline: Timeline, choice: Choice) -> None:
        self.plan.show_timeline(timeline, choice)
        self.plan.gantt.show_chain(self.details.show_timeline(timeline, choice.job))

    def _forget_zoom(self, run: Run | None, live: bool) -> None:
        """The plots' zoom belongs to one run. The Gantt chart's outlasts solving again, but not another shop."""
        before = self._run
        if not (before and run and before.plans is run.plans):
            for plot in self._plots:
                plot.is_zoomed = False
        is_edit = before and run and not (is_searched(before) and is_searched(run))
        if not (live or is_edit or (before and run and run.plans and run.shop == before.shop)):
            self.plan.gantt.start_over()

    def _draw_if_due(self) -> None:
        if self._waiting and self._throttle.is_due():
            self._draw(self._waiting, is_staggered=True)
        elif self._waiting:
            self._retry.start()

    def _draw_next_chart(self) -> None:
        if self._stale_charts and self._run:
            self._stale_charts.pop(0).show_run_when_seen(self._run)
            self._stagger.start()

    def _draw(self, run: Run | None, *, is_staggered: bool = False) -> None:
        self._waiting = None
        self._throttle.mark_drawing()
        if run is None or not run.plans:
            self._run = self._timeline = None
            self.is_out_of_date = False
        else:
            before = self._timeline
            self._run = run = replace(run, chosen=self._index_in(run))
            run = with_texts_of(run, self._shop or run.shop)
            if before is None or before.plan is not run.plan:
                self._timeline = Timeline(run.plan, before)
                if before is None or before.shop is not run.shop:
                    self._compare_shops()
                self._show_plan()
            assert self._timeline
            self.figures.show_run(run, self._timeline)
            self.neighbours.show_run(run, self._timeline)
            self.splitter.arrange(has_front=len(run.plans) > 1)
            self._stale_charts = list(self._plots)
            for plot in self._plots:
                plot.run = plot.run or run  # so that its picture can be saved at once
            # Painting all charts at once would hold the window still for too long while the cores are busy.
            if is_staggered:
                self._stagger.start()
            while self._stale_charts and not is_staggered:
                self._stale_charts.pop(0).show_run_when_seen(run)
        self._show_status()
        if is_staggered and self._run and self._pages.currentWidget() is self.empty:
            # Laying the page out and painting it each take about as long as the window may stand still.
            for delay, part in (2, self.plan.gantt), (1, self._results):
                part.setUpdatesEnabled(False)
                QTimer.singleShot(delay * _STAGGER_MILLISECONDS, self, partial(part.setUpdatesEnabled, True))
        self._pages.setCurrentWidget(self._results if self._run else self.empty)
        self.drawn.emit()

    def _holds_live_pick(self, run: Run) -> bool:
        """Whether this is a later state of the run in which the user picked a plan."""
        pick = self._live_pick
        return bool(pick and run.plans and run.chosen is None and run.trace[:1] == pick.trace[:1])

    def _index_in(self, run: Run) -> int:
        if self._live_pick and self._holds_live_pick(run):
            return nearest_index(run.plans, self._live_pick.plan)
        return balanced_index(run.plans) if run.chosen is None else run.chosen

    def _choose(self, index: int) -> None:
        if self._run is None or not 0 <= index < len(self._run.plans):  # the chart may lag behind a search
            return
        run, waiting = replace(self._run, chosen=index), self._waiting
        is_change = index != self._run.chosen
        self._live_pick = run if self._is_live else None
        self._draw(waiting or run)
        if is_change:
            self._announce()

    def _announce(self) -> None:
        if self._run and not self._is_live:
            self._live_pick = None
            self.plan_chosen.emit(self._run.chosen)

    def _recolour(self) -> None:
        self._draw(self._waiting or self._run)
        self.plan.show_legend()

    def _compare_shops(self) -> None:
        self.is_out_of_date = bool(self._run and self._shop and self._run.shop != self._shop)

    def _show_status(self) -> None:
        stage = self._stage or ("Searching" if self._is_live else "")
        self.empty.show_stage(stage)
        if self._run:
            self.figures.show_status(self._run, stage, self.is_out_of_date)

    def _show_plan(self) -> None:
        if self._timeline:
            self._show_job(self._timeline, self.choice)

    def _follow_selection(self) -> None:
        self._show_plan()
        self.plan.gantt.reveal_selection()

    def _select(self, choice: Choice) -> None:
        if self._timeline:
            self._selection.select(*choice_in(self._shop or self._timeline.shop, choice, self._timeline.shop))
            # An old plan may hold a job that the shop has lost, which the selection cannot name.
            self._show_job(self._timeline, choice)
