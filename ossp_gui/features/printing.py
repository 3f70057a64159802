"""The File menu's entry that prints the plan on view, or saves it as PDF."""

from datetime import datetime
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt

from ossp_gui.charts.timeline import Timeline
from ossp_gui.features.runs import run_title

if TYPE_CHECKING:
    from ossp_gui.main_window import MainWindow


class Printing(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window, self._document = window, window.document
        menu = window.menus["File"]
        self.action = window.command(menu, "Prin&t or save as PDF…", self._open, "Ctrl+P")
        menu.insertAction(window.files.end_of_saving, self.action)
        self._document.runs_changed.connect(self._enable)
        window.solver.running_changed.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        self.action.setEnabled(self._document.run is not None and not self._window.solver.is_running)

    def _open(self) -> None:
        from ossp_gui.printing.dialog import PrintDialog
        from ossp_gui.printing.page import Printout

        window, document, run = self._window, self._document, self._document.run
        assert run and document.shown is not None
        timeline, title = Timeline(run.plan), window.files.stem
        source = f"{run.shop.name or title} · Run {document.shown + 1}: {run_title(run)}"
        printout = Printout([], source, f"{datetime.now():%Y-%m-%d %H:%M}", run.shop != document.shop)
        dialog = PrintDialog(window, timeline, printout, self._spans(timeline), window.files.folder / f"{title}.pdf")
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.reported.connect(window.say)
        dialog.open()

    def _spans(self, timeline: Timeline) -> dict[str, tuple[float, float]]:
        end, view = timeline.plan.makespan or 1, self._window.results.plan.gantt.view
        spans = {"The whole plan": (float(timeline.start.min(initial=end)) if timeline.extent[0] else 0, end)}
        if 0 < timeline.shop.now < end:
            spans["From now on"] = timeline.shop.now, end
        if (view.begin, view.end) != timeline.extent:
            spans["As zoomed in the chart"] = round(view.begin, 3), round(view.end, 3)
        return spans
