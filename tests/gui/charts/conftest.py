from datetime import datetime, time

import pytest

from ossp_engine import Clock, Job, Machine, Plan, Run, Shift, Shop
from ossp_engine.model.run import Member, Sample
from ossp_gui.charts.results_panel import ResultsPanel
from ossp_gui.selection import Selection


@pytest.fixture
def selection():
    return Selection()


@pytest.fixture
def panel(qtbot, selection):
    panel = ResultsPanel(selection)
    qtbot.addWidget(panel)
    panel.resize(830, 640)
    with qtbot.waitExposed(panel):
        panel.show()
    return panel


@pytest.fixture
def show(panel, qapp):
    """Puts a run, or a single plan, on view as the document would."""

    def show(content):
        run = content if isinstance(content, Run) else Run(solver="auto", weight=0.5, plans=(content,))
        panel.set_shop(run.shop)
        panel.show_run(run)
        qapp.processEvents()
        panel.grab()
        return run

    return show


@pytest.fixture
def plan():
    """Lathe stops from 40 to 50. J2 ends at 75, which is 15 late."""
    machines = [Machine("Lathe", available=40, unavailable=10), Machine("Mill")]
    jobs = [Job("J10", (20, 30), due=70), Job("J2", (25, 15), due=60), Job("=<b>x", (12.5, None))]
    shop = Shop(machines, jobs, transfer=((0, 5), (3, 0)))
    return Plan.from_starts(shop, [(0, 25), (50, 0), (20, None)])


@pytest.fixture
def dated_plan():
    """The oven's pinned operation starts at 13:00 on a Monday, and pauses over the night."""
    shop = Shop(
        [Machine("Oven", resumable=True), Machine("Saw")],
        [Job("A", (240, 60), due=600, pinned=(420, None)), Job("B", (None, 90), release=120)],
        clock=Clock(datetime(2027, 1, 4, 6)),
        shifts=[Shift(("mon", "tue"), time(6), time(14))],
        now=30,
    )
    return Plan.from_starts(shop, [(420, 30), (None, 120)])


@pytest.fixture
def front(plan):
    """Only the plans' figures matter here; the third is the balanced one."""
    figures = (75, 90), (80, 60), (85, 20), (110, 10), (130, 0)
    return Run(
        solver="auto",
        weight=None,
        plans=tuple(Plan(plan.shop, plan.start, *pair) for pair in figures),
        trace=(Sample(0.01, 900, None, None, None), Sample(0.1, 60, 80, 9, 40), Sample(2, 52.5, 58, 4, 45)),
        population=(Member(80, 70, 1), Member(90, 30, 0.5), Member(120, 15, 0)),
    )
