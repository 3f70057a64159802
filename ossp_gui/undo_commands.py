"""The steps that Undo and Redo walk through."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtGui import QUndoCommand

from ossp_engine import Plan, Run, Shop


class ShopEdit(QUndoCommand):
    """Shops are immutable and share what they have in common, so a step just keeps both."""

    def __init__(self, label: str, before: Shop, after: Shop, apply: Callable[[Shop], None]) -> None:
        super().__init__(label)
        self._before, self._after, self._apply = before, after, apply

    def redo(self) -> None:
        self._apply(self._after)

    def undo(self) -> None:
        self._apply(self._before)


class PlanState(NamedTuple):
    """A shop, the run on view, and the plan that its moves are measured from."""

    shop: Shop
    run: Run
    baseline: Plan | None


class PlanEdit(QUndoCommand):
    """`apply` gets the state to show and the run that gives way to it, if one does."""

    def __init__(
        self,
        label: str,
        before: PlanState,
        after: PlanState,
        keeps_run: bool,
        apply: Callable[[PlanState, Run | None], None],
    ) -> None:
        super().__init__(label)
        self._before, self._after, self._keeps_run, self._apply = before, after, keeps_run, apply

    def redo(self) -> None:
        self._apply(self._after, None if self._keeps_run else self._before.run)

    def undo(self) -> None:
        self._apply(self._before, self._after.run)
