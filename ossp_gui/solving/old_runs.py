"""Offers to clear the runs that pile up in a file that is used daily."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from PySide6.QtWidgets import QSpinBox, QWidget

from ossp_engine import InputError, Run
from ossp_engine.model.run import issued_run, number_of
from ossp_engine.model.units import counted
from ossp_gui.document.document import Document
from ossp_gui.document.solve_control import SolveControl
from ossp_gui.widgets.commands import Commands
from ossp_gui.widgets.dialogs import run_dialog
from ossp_gui.widgets.form_dialog import FormDialog
from ossp_gui.widgets.notice_bar import NoticeBar

_NEWEST_KEPT = 10
_WORTH_CLEARING = 30
_MOST_RANGES = 8
_OFFER = "Old runs have piled up in this file. They make it larger, and slower to open and save."
_LEAD = "The issued plan, the issue before it, every run with a name and the run on view always stay."


def old_runs(document: Document, newest_kept: int = _NEWEST_KEPT) -> list[int]:
    """Their places. The issue before the current one stays, since the list of changes is printed against it."""
    runs, current = document.runs, issued_run(document.runs)
    kept = current, issued_run([run for run in runs if run is not current]), document.run
    older = runs[: max(0, len(runs) - newest_kept)]
    return [at for at, run in enumerate(older) if not run.name and not any(run is other for other in kept)]


class OldRunsDialog(FormDialog):
    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, "Clear old runs", _LEAD)
        self._document = document
        self.newest = QSpinBox(minimum=1, maximum=9_999, value=_NEWEST_KEPT)
        self.form.addRow("&Newest runs to keep", self.newest)
        self.newest.valueChanged.connect(self.check)
        self.check()

    @property
    def places(self) -> list[int]:
        return old_runs(self._document, self.newest.value())

    def describe(self) -> str:
        runs, places = self._document.runs, set(self.places)
        if not places:
            raise InputError("No run would be deleted.")
        going, staying = ([run for at, run in enumerate(runs) if (at in places) == goes] for goes in (True, False))
        lines = [f"Deletes {_listed(going)}.", f"Keeps {_listed(staying)}."]
        if issues := sorted(run.issue.number for run in going if run.issue):
            noun = "issue" if len(issues) == 1 else "issues"
            lines.append(f"No list of changes can then be printed against {noun} {_ranges(issues)}.")
        return "\n".join([*lines, "Ctrl+Z takes it back while the file stays open."])


def _listed(runs: Sequence[Run]) -> str:
    numbers = [number_of(run) for run in runs]
    return f"run {numbers[0]}" if len(runs) == 1 else f"{counted(len(runs), 'run')}: {_ranges(numbers)}"


def _ranges(numbers: Sequence[int]) -> str:
    """Such as "1–4, 7"."""
    series = [[number for _, number in pairs] for _, pairs in groupby(enumerate(numbers), lambda at: at[1] - at[0])]
    named = ", ".join(f"{own[0]}–{own[-1]}" if len(own) > 1 else str(own[0]) for own in series[:_MOST_RANGES])
    rest = sum(map(len, series[_MOST_RANGES:]))
    return f"{named} and {rest:,} more" if rest else named


@dataclass(eq=False)
class OldRuns:
    parent: QWidget
    commands: Commands
    document: Document
    solver: SolveControl
    notices: NoticeBar

    def __post_init__(self) -> None:
        self.action = self.commands.add(
            ("Plan", 3, 7),
            "Clear old runs…",
            self._clear,
            enabled=lambda: self.solver.finished_run,
            tip="See which runs would go and which would stay",
        )
        self._offered_at = 0
        self.document.replaced.connect(self._start_afresh)
        self.document.runs_changed.connect(self._withdraw)

    def offer(self) -> None:
        """Once, and again when as many more have piled up. It does not push another notice aside."""
        count = len(old_runs(self.document))
        if count >= self._offered_at + _WORTH_CLEARING and not self.notices.notices:
            self._offered_at = count
            self.notices.show_notices([_OFFER], self.action)

    def _start_afresh(self) -> None:
        self._offered_at = 0

    def _withdraw(self) -> None:
        # Showing an old run spares it, and that alone must not end the offer.
        if self._offered_at and len(old_runs(self.document)) < _WORTH_CLEARING - 1:
            self._start_afresh()
            self.notices.withdraw(_OFFER)

    def _clear(self) -> None:
        dialog = OldRunsDialog(self.parent, self.document)
        if run_dialog(dialog):
            self.document.remove_runs(places := dialog.places)
            self.notices.withdraw(_OFFER)
            self.notices.say(f"Deleted {counted(len(places), 'old run')}. Ctrl+Z takes that back.")
