"""Offers back the unsaved work of a window that did not close properly."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtWidgets import QWidget

from ossp_engine import InputError
from ossp_gui.document.autosave import DAYS_KEPT, Autosave, RecoveryFile, left_behind
from ossp_gui.document.document import Document, changed_at
from ossp_gui.widgets.commands import Commands
from ossp_gui.widgets.dialogs import ask, warn
from ossp_gui.widgets.notice_bar import NoticeBar

_TITLE = "Recover unsaved work"


@dataclass(eq=False)
class Recovery:
    parent: QWidget
    commands: Commands
    document: Document
    notices: NoticeBar
    autosave: Autosave
    may_discard: Callable[[], bool]

    def __post_init__(self) -> None:
        self.menu = self.commands.add_menu(("File", 1, 7), "Recover &unsaved work")
        self.commands.before_showing("File", self._list)

    def _list(self) -> None:
        self.menu.clear()
        for file in left_behind():
            title, _, written, _ = file.origin()
            text = f"{title}, {written:%Y-%m-%d %H:%M}".replace("&", "&&")
            self.commands.add_temporary(self.menu, text, partial(self._choose, file))
        self.menu.setEnabled(not self.menu.isEmpty())

    def offer(self) -> None:
        for file in left_behind():
            with file.claimed() as is_free:
                if not is_free or file.is_declined:
                    continue
                answer = ask(self.parent, _TITLE, _question(file), "Recover", "Don't recover", default="Recover")
                if answer is None or (answer == "Recover" and self._recover(file)):
                    return
                file.decline()

    def _choose(self, file: RecoveryFile) -> None:
        with file.claimed() as is_free:
            if not is_free:
                warn(self.parent, _TITLE, "Another window has taken this work.")
            elif self.may_discard():
                self._recover(file)

    def _recover(self, file: RecoveryFile) -> bool:
        title, path, _, file_time = file.origin()
        try:
            project = file.read()
        except InputError as error:
            warn(
                self.parent,
                _TITLE,
                f"The recovery copy of {title} is damaged. Your own files are unchanged.\n\n{error}",
            )
            return False
        notices = [*_changed_since(file), *project.notices]
        self.document.load(project, title, path, is_modified=True, file_time=file_time)
        self.notices.notify(notices)
        self.notices.say("Your work is recovered. Press Ctrl+S to save it.")
        if self.autosave.write_now():
            file.remove()
        return True


def _question(file: RecoveryFile) -> str:
    title, _, written, _ = file.origin()
    return "\n\n".join(
        [
            f"The planner did not close properly. Recover the unsaved work on {title} of {written:%Y-%m-%d %H:%M}?",
            *_changed_since(file),
            f"If not, it stays under File > {_TITLE} for {DAYS_KEPT} days.",
        ]
    )


def _changed_since(file: RecoveryFile) -> list[str]:
    path = file.origin().path
    if path and changed_at(path) > changed_at(file.path):
        return [f"{path.name} was changed after this copy was made. Use Save as to keep both."]
    return []
