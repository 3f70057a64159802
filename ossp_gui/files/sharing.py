"""Tells a planner who else has a shop file open."""

from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from ossp_engine.model.units import counted
from ossp_gui.document.document import Document, changed_at
from ossp_gui.document.presence import Holder, Presence
from ossp_gui.widgets.dialogs import ask, wait_for
from ossp_gui.widgets.notice_bar import NoticeBar

_MOST_NAMED = 5
_RISK = "You will not see each other's changes. Save asks before it replaces what someone else has saved."


class Sharing(QObject):
    def __init__(self, parent: QWidget, document: Document, notices: NoticeBar) -> None:
        super().__init__(parent)
        self._parent, self._document, self._notices = parent, document, notices
        self.presence = Presence(document, self)
        self.presence.joined.connect(self._tell)

    def may_use(self, path: Path, answer: str) -> bool:
        """Whether nobody else has the file open, or the planner gives this answer."""
        if path.absolute() == self._document.path:
            return True
        find = self.presence.holders_of
        holders = wait_for(self._parent, f"Looking for {path.name}…", lambda: find(path) if changed_at(path) else [])
        lines = [f"{_opening(holder, path)}, and still had it open {_ago(holder)}." for holder in holders[:_MOST_NAMED]]
        return not holders or bool(ask(self._parent, "The file is in use", "\n\n".join([*lines, _RISK]), answer))

    def _tell(self, path: Path, holders: list[Holder]) -> None:
        if path == self._document.path:
            news = [f"{_opening(holder, path)}. {_RISK}" for holder in holders]
            self._notices.show_notices([*news, *self._notices.notices])


def _opening(holder: Holder, path: Path) -> str:
    who, where = holder.user or "Someone", f" on {holder.pc}" if holder.pc else ""
    return f"{who} opened {path.name} in another window{where} at {holder.since:%Y-%m-%d %H:%M}"


def _ago(holder: Holder) -> str:
    minutes = int(holder.age // 60)
    return f"{counted(minutes, 'minute')} ago" if minutes else "less than a minute ago"
