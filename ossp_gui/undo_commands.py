"""The steps that Undo and Redo walk through."""

from collections.abc import Callable

from PySide6.QtGui import QUndoCommand

from ossp_engine import Shop


class ShopEdit(QUndoCommand):
    """Shops are immutable and share what they have in common, so a step just keeps both."""

    def __init__(self, label: str, before: Shop, after: Shop, apply: Callable[[Shop], None]) -> None:
        super().__init__(label)
        self._before, self._after, self._apply = before, after, apply

    def redo(self) -> None:
        self._apply(self._after)

    def undo(self) -> None:
        self._apply(self._before)
