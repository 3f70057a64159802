"""Shares out the room between the Gantt chart, the tabs under it and the trade-off chart."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSplitter

from ossp_gui.charts.details import Details
from ossp_gui.system.preferences import recall
from ossp_gui.widgets.card import Card

_USUAL_SHARE = 0.38
_LINES_FOR_THE_TRADE_OFF = 10
_WIDTH_FOR_FOUR_PLOTS = 720


class ResultsLayout(QSplitter):
    """Each tab gets the height that it needs, until the planner drags the divider while that tab is on view."""

    def __init__(self, cards: Mapping[str, Card], details: Details) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=5)
        self._cards, self._details = cards, details
        self._plan, self._trade_off = cards["Gantt chart"], cards["Trade-off"]
        self._has_front = False
        self._shares: dict[str, float] = {}  # by the number of the tab, as text for JSON
        self._arranged: object = None
        self._lower = QSplitter(childrenCollapsible=False, handleWidth=5)
        self._lower.addWidget(details)
        self._lower.addWidget(self._trade_off)
        self.addWidget(self._plan)
        self.addWidget(self._lower)
        for card in cards.values():
            card.enlarge.toggled.connect(lambda: self.arrange(has_front=self._has_front))
        details.currentChanged.connect(self.show_all)
        self.splitterMoved.connect(self._keep_share)

    def choices(self) -> dict[str, object]:
        return {"details_tab": self._details.chosen, "details_shares": self._shares}

    def recall_choices(self) -> None:
        shares = recall("details_shares", dict[str, object]())
        self._shares = {tab: share for tab, share in shares.items() if type(share) is float and 0 < share < 1}
        if page := self._details.widget(min(max(recall("details_tab", 0), 0), self._details.count())):
            self._details.choose(page)

    def reset(self) -> None:
        """Forget how the planner has arranged things."""
        self._shares, self._arranged = {}, None
        self._details.choose(self._details.late)
        self.show_all()

    def show_all(self) -> None:
        for card in self._cards.values():
            card.enlarge.setChecked(False)
        self.arrange(has_front=self._has_front)

    def arrange(self, *, has_front: bool) -> None:
        details, large = self._details, next((card for card in self._cards.values() if card.enlarge.isChecked()), None)
        self._has_front, page = has_front, details.currentWidget()
        has_trade_off = page is details.search or (has_front and page is details.late)
        if large is self._trade_off and not has_trade_off:
            self.show_all()
            return
        lower = round(self._shares.get(str(details.currentIndex()), _USUAL_SHARE) * self.height())
        if page is details.late and str(details.currentIndex()) not in self._shares:
            lower = max(details.late_height(), has_front * _LINES_FOR_THE_TRADE_OFF * self.fontMetrics().height())
        if self._arranged == (arranged := (large, page, has_trade_off, lower, self.size())):
            return
        self._arranged = arranged
        for card in self._cards.values():
            card.setVisible(card is large if large else card is not self._trade_off or has_trade_off)
        details.setVisible(large is not self._trade_off)
        self._lower.setVisible(large is not self._plan)
        self._lower.refresh()
        self.refresh()
        self.setSizes([self.height() - self.handleWidth() - lower, lower])
        has_room = self.width() >= _WIDTH_FOR_FOUR_PLOTS
        self._lower.setSizes([2950 if has_room else 2000, 1000])
        details.search.setSizes([1000, 1950 if has_room else 1000])

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.arrange(has_front=self._has_front)

    def _keep_share(self) -> None:
        self._shares[str(self._details.currentIndex())] = self._lower.height() / self.height()
