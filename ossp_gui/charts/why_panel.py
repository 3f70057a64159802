"""Explains the plan on view, under the Gantt chart: why a job is late, and how the machines are used."""

from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QTabWidget, QToolButton

from ossp_engine.model.plan import Plan
from ossp_engine.replanning.delays import Delays
from ossp_gui.charts.job_delays import JobDelays
from ossp_gui.charts.machine_use import MachineUseTable


class WhyPanel(QTabWidget):
    def __init__(self) -> None:
        super().__init__()
        self._delays: Delays | None = None
        self.job, self.machines = JobDelays(), MachineUseTable()
        self.job.setBackgroundRole(QPalette.ColorRole.Base)
        self.job.setAutoFillBackground(True)
        self.addTab(self.job, "Why is it late?")
        self.addTab(self.machines, "Machine use")
        self.close_button = QToolButton(autoRaise=True)
        self.close_button.setText("Back to the charts")
        self.setCornerWidget(self.close_button)

    def explain(self, plan: Plan, job: int | None) -> list[tuple[int, int]]:
        """Fill the page on view. Returns the (job, machine) of the operations to mark in the Gantt chart."""
        if self._delays is None or self._delays.plan is not plan:
            self._delays = Delays(plan)
        if self.currentWidget() is self.machines:
            self.machines.show_delays(self._delays)
            return []
        self.job.show_job(self._delays, job)
        return [(link.step.job, link.step.machine) for link in self.job.chain]
