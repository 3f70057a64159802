"""A table that is only read, and can be sorted and filtered."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QEvent
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QTableView

from ossp_gui.widgets.arrangement import Arrangement, Entry, Listing, SortValue, value_in
from ossp_gui.widgets.column_titles import FILTER_KEY, ArrangementBar, ColumnTitles
from ossp_gui.widgets.labels import plain_tip
from ossp_gui.widgets.tables import Index, Role, RowsModel, moving_rows, set_up_table


class ListModel(RowsModel):
    """`rows` are those of `items` that are on view, and `order` has their indexes. A subclass gives their `text`."""

    def __init__(self) -> None:
        super().__init__((), ())
        self.items: Sequence[Any] = ()
        self.order: list[int] = []
        self.wanted: int | None = None  # an item to show whatever the filters say
        self.arrangement = Arrangement(lambda: Listing(self.titles, len(self.items), self._entries), self)
        self.arrangement.changed.connect(self._rearrange)

    def text(self, item: Any, column: int) -> str:
        raise NotImplementedError

    def sort_value(self, item: Any, column: int) -> SortValue:
        return value_in(self.text(item, column))

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role not in (Role.DisplayRole, Role.ToolTipRole):
            return None
        text = self.text(self.rows[index.row()], index.column())
        return text if role == Role.DisplayRole else plain_tip(text)

    def show_items(self, titles: Sequence[str], items: Sequence[Any]) -> None:
        self.beginResetModel()
        self.titles, self.items = titles, items
        self._show(self.arrangement.rows(self.wanted))
        self.endResetModel()

    def refresh(self) -> None:
        """For the same items with other values. Those that are selected stay so, as long as they are on view."""
        order = self.arrangement.rows(self.wanted)
        with moving_rows(self, self.order, {item: line for line, item in enumerate(order)}.get):
            self._show(order)

    def _rearrange(self) -> None:
        self.wanted = None
        self.refresh()

    def _show(self, order: list[int]) -> None:
        self.order, self.rows = order, [self.items[at] for at in order]

    def _entries(self, row: int, column: int) -> list[Entry]:
        return [Entry(self.text(self.items[row], column), self.sort_value(self.items[row], column))]


class ListTable(QTableView):
    """Its owner gives `bar` a place below it."""

    def __init__(self, model: ListModel, name: str, padding: int) -> None:
        super().__init__()
        self._model, self.arrangement = model, model.arrangement
        self.titles, self.bar = ColumnTitles(self, model.arrangement), ArrangementBar(model.arrangement)
        self.setHorizontalHeader(self.titles)
        model.setParent(self)
        self.setModel(model)
        set_up_table(self, name, padding)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)

    @property
    def current_item(self) -> int | None:
        """Its index in the model's `items`."""
        return self._model.order[self.currentIndex().row()] if self.currentIndex().isValid() else None

    def event(self, event: QEvent) -> bool:
        """The key is taken ahead of the window's shortcut, which is for the editors."""
        if isinstance(event, QKeyEvent) and QKeySequence(event.keyCombination()) == QKeySequence(FILTER_KEY):
            if event.type() == QEvent.Type.KeyPress and self.titles.count():
                self.titles.open_box(max(0, self.currentIndex().column()))
            event.accept()
            return True
        return super().event(event)
