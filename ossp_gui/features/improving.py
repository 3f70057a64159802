"""Keep improving: solves again from the run on view."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

if TYPE_CHECKING:
    from ossp_gui.main_window import MainWindow


class Improving(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window, menu = window, window.menus["Plan"]
        tip = "Search on from this run, towards the same goal. The result is never worse."
        self.action = window.command(menu, "&Keep improving", self._improve, "Shift+F5", tip=tip)
        menu.insertAction(window.solving.stop_action, self.action)
        window.results.figures.offer(self.action)
        for signal in window.document.shop_changed, window.document.runs_changed, window.solver.running_changed:
            signal.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        document = self._window.document
        run = None if self._window.solver.is_running else document.run
        self.action.setEnabled(run is not None and (run.status != "optimal" or run.shop != document.shop))

    def _improve(self) -> None:
        if run := self._window.document.run:
            seed = ((run.seed or 0) + 1) % 2**32  # the same seed would walk the same way again
            self._window.solving.solve_on_from(run.plan, start_from=run, weight=run.weight, seed=seed)
