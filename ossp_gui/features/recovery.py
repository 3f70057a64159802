"""Offers back the unsaved work of a window that did not close properly."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QMenu

from ossp_engine import InputError
from ossp_gui.dialogs.messages import ask, warn
from ossp_gui.recovery_file import DAYS_KEPT, RecoveryFile, changed_at, left_behind

if TYPE_CHECKING:
    from ossp_gui.main_window import MainWindow

_TITLE = "Recover unsaved work"


class Recovery(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window = window
        file_menu = window.menus["File"]
        self.menu = QMenu("Recover &unsaved work", file_menu)
        file_menu.insertMenu(window.files.end_of_opening, self.menu)
        file_menu.aboutToShow.connect(self._list)
        window.started.connect(self.offer)

    def _list(self) -> None:
        self.menu.clear()
        for file in left_behind():
            title, _, written = file.origin()
            text = f"{title}, {written:%Y-%m-%d %H:%M}".replace("&", "&&")
            self._window.command(self.menu, text, partial(self._choose, file))
        self.menu.setEnabled(not self.menu.isEmpty())

    def offer(self) -> None:
        for file in left_behind():
            with file.claimed() as is_free:
                if not is_free or file.is_declined:
                    continue
                answer = ask(self._window, _TITLE, _question(file), "Recover", "Don't recover", default="Recover")
                if answer is None or (answer == "Recover" and self._recover(file)):
                    return
                file.decline()

    def _choose(self, file: RecoveryFile) -> None:
        with file.claimed() as is_free:
            if not is_free:
                warn(self._window, _TITLE, "Another window has taken this work.")
            elif self._window.files.may_discard():
                self._recover(file)

    def _recover(self, file: RecoveryFile) -> bool:
        window, (title, path, _) = self._window, file.origin()
        try:
            project = file.read()
        except InputError as error:
            warn(window, _TITLE, f"The recovery copy of {title} is damaged. Your own files are unchanged.\n\n{error}")
            return False
        notices = [*_changed_since(file), *project.notices]
        window.document.load(project, title, path, is_modified=True)
        window.notify(notices)
        window.say("Your work is recovered. Press Ctrl+S to save it.")
        if window.autosave.write_now():
            file.remove()
        return True


def _question(file: RecoveryFile) -> str:
    title, _, written = file.origin()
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
