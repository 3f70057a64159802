"""Adds overtime, and shows what it gains by planning the shop without it and with it."""

from dataclasses import dataclass, replace

from PySide6.QtWidgets import QWidget

from ossp_engine import InputError, Plan, Run, Shop
from ossp_engine.model.changeovers import Changeover, changeovers_in
from ossp_engine.model.plan import Slot, slots_by_job
from ossp_engine.model.run import EQUAL_WEIGHT
from ossp_engine.model.units import from_ticks, to_ticks
from ossp_engine.model.working_time import working_times
from ossp_engine.replanning.catching_up import catch_up
from ossp_gui.charts.run_wording import run_labels
from ossp_gui.comparing.dialog import CompareDialog
from ossp_gui.document.document import Document, weight_of
from ossp_gui.document.solve_control import SolveControl
from ossp_gui.editors.editor_panel import EditorPanel
from ossp_gui.editors.stop_dialogs import OvertimeDialog
from ossp_gui.editors.stops_page import StopsPage
from ossp_gui.gantt.wording import duration
from ossp_gui.replanning.plan_editing import PlanEditing
from ossp_gui.solving.commands import Solving
from ossp_gui.widgets.commands import Commands
from ossp_gui.widgets.dialogs import open_dialog, run_dialog, tell
from ossp_gui.widgets.notice_bar import NoticeBar

_LABEL = "add overtime"


def overtime_use(without: Shop, plan: Plan) -> str:
    """How much of the working time that the plan's shop has gained goes to operations and changeovers."""
    old, new, now = working_times(without), working_times(plan.shop), to_ticks(plan.shop.now)

    def gained(machine: int, begin: int, end: int) -> int:
        span = max(begin, now), max(end, now)
        return new[machine].worked(*span) - old[machine].worked(*span)

    last = max((to_ticks(end) for machine in plan.shop.machines for _, end in machine.overtime), default=0)
    last = max([last, *(end for hours in old for _, end in hours.stops)])  # overtime may shorten a holiday
    work: list[Slot | Changeover] = [*(slot for route in slots_by_job(plan) for slot in route), *changeovers_in(plan)]
    used = sum(gained(item.machine, item.start, item.end) for item in work)
    added = duration(from_ticks(sum(gained(machine, 0, last) for machine in range(len(new)))), plan.shop)
    share = duration(from_ticks(used), plan.shop) if used else "none"
    return f"The plan with overtime uses {share} of the {added} of machine time added."


@dataclass
class _Comparison:
    """The shops to plan, without the overtime and with it, the run to go on from, and the places of the new runs."""

    shops: tuple[Shop, Shop]
    origin: Run | None
    runs: list[int]


@dataclass(eq=False)
class Overtime:
    parent: QWidget
    commands: Commands
    document: Document
    solver: SolveControl
    notices: NoticeBar
    editors: EditorPanel
    editing: PlanEditing
    solving: Solving

    def __post_init__(self) -> None:
        self._comparison: _Comparison | None = None
        tip = "Let machines work outside their shifts, and see what it gains"
        self.action = self.commands.add(
            ("Plan", 6, 8),
            "Add &overtime…",
            self._add,
            "Ctrl+Shift+B",
            enabled=lambda: not self.solver.is_running,
            tip=tip,
        )
        self.editors.page(StopsPage).overtime_wanted.connect(self._add)
        self.solving.solved.connect(self._go_on)
        for signal in self.solver.failed, self.document.replaced:
            signal.connect(self._give_up)

    def _add(self) -> None:
        shop = self.document.shop
        calendar_fields = "clock", "now", "shifts", "available", "unavailable", "stops", "overtime"
        errors = [item for item in self.document.problems if item.is_error]
        if fault := next((item.message for item in errors if item.field in calendar_fields), None):
            tell(self.parent, "Add overtime", f"First mend the calendar. {fault}")
        elif not shop.machines:
            tell(self.parent, "Add overtime", "First add a machine.")
        else:
            dialog = OvertimeDialog(self.parent, shop, self.editing.machine)
            dialog.compare_button.setVisible(not errors and not self.solver.is_running)
            if not run_dialog(dialog):
                return
            if dialog.compares:
                self._comparison = _Comparison((shop, dialog.shop), self.document.run, [])
                self._solve(self.document.run, "Planning without the overtime, and then with it…")
            else:
                self._enter(dialog.shop, dialog.notes)

    def _enter(self, shop: Shop, notes: list[str]) -> None:
        """A plan that was up to date stays so, and shows the overtime."""
        plan = None if self.editing.lock_reason() else self.editing.plan
        try:
            update = catch_up(plan, shop, {}) if plan else None
        except InputError:
            update = None
        if update:
            self.editing.apply(_LABEL, update)
        else:
            self.document.edit(_LABEL, shop)
        self.notices.show_notices([*notes, *(update.notes if update else ())])
        self.notices.say("The overtime is added. Replan or solve to use it.")

    def _solve(self, run: Run | None, message: str) -> None:
        """Both searches go on from one run: from the first one's result, mere extra search would pass for a gain."""
        weight = weight_of(run) if run else self.solving.options.arguments().get("weight")
        weight = EQUAL_WEIGHT if weight is None else weight
        start_from = [run.plan] if run else None
        self.solving.solve(solver="auto", settings={}, iterations=None, weight=weight, start_from=start_from)
        if self.solver.is_running:
            self.notices.say(message)
        else:
            self._give_up()

    def _go_on(self, _: Run) -> None:
        comparison, document = self._comparison, self.document
        if comparison is None:
            return
        if document.shop is not comparison.shops[len(comparison.runs)]:
            self._give_up()
            self.notices.show_notices(["The shop was edited during the search, so the overtime was not compared."])
            return
        name, last = ("With overtime" if comparison.runs else "Without overtime"), len(document.runs) - 1
        document.replace_run(last, replace(document.runs[last], name=name))
        comparison.runs.append(last)
        if len(comparison.runs) == 1:
            document.edit(_LABEL, comparison.shops[1])
            self._solve(comparison.origin, "Planning with the overtime…")
            return
        self._give_up()
        first = comparison.runs[0]
        dialog = CompareDialog(self.parent, document.runs, run_labels(document.runs), (first, last))
        use = overtime_use(comparison.shops[0], document.runs[last].plan)
        dialog.ask(f"{use} Closing this window discards it.", "&Keep the overtime", "&Discard the overtime")
        dialog.accepted.connect(lambda: self.notices.say(f"The overtime is kept. {use}"))
        dialog.rejected.connect(lambda: self._discard(comparison.shops[0], first))
        open_dialog(dialog)

    def _discard(self, shop: Shop, run: int) -> None:
        self.document.edit("discard overtime", shop)
        self.document.show_run(run)
        self.notices.say("The overtime is discarded. The plan without it is on view.")

    def _give_up(self) -> None:
        self._comparison = None
