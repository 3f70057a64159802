"""Keeps a copy of a window's unsaved work in a folder of its own. A lock beside it shows that the window still runs."""

import secrets
import shutil
import sys
import time
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from ossp_engine import InputError, Project, read, write
from ossp_engine.files.acceptance import InvalidShopError
from ossp_engine.files.disk import state_folder
from ossp_gui.document.document import Document, changed_at
from ossp_gui.system.preferences import read_object, write_object

DAYS_KEPT = 14
_PAUSE_MILLISECONDS = 1_500
_LONGEST_MILLISECONDS = 15_000


class Origin(NamedTuple):
    """The document that a copy was made of, and when."""

    title: str
    path: Path | None
    written: datetime
    file_time: float  # the document's; 0 if it is not known


class RecoveryFile:
    def __init__(self, folder: Path | None = None) -> None:
        self._folder = folder or _root() / secrets.token_hex(8)
        self.path = self._folder / "shop.ossp"
        self._origin, self._declined = self._folder / "origin.json", self._folder / "declined"
        self._lock = QLockFile(f"{self._folder}.lock")
        self._lock.setStaleLockTime(0)

    def write(self, project: Project, title: str, path: Path | None, file_time: float = 0) -> None:
        """Raises `InputError` or `OSError`, and the last copy is then still whole."""
        _root().mkdir(parents=True, exist_ok=True, mode=0o700)
        if not claim(self._lock):
            raise InputError(f"{_root()} cannot be written.")
        self._folder.mkdir(exist_ok=True)
        write_object(self._origin, {"title": title, "path": path and str(path), "file_time": file_time})
        write(self.path, project)

    def read(self) -> Project:
        try:
            return read(self.path)
        except InvalidShopError as error:
            return error.project

    def origin(self) -> Origin:
        values = read_object(self._origin)
        title, path, file_time = map(values.get, ("title", "path", "file_time"))
        return Origin(
            title if isinstance(title, str) else "Recovered shop",
            Path(path) if isinstance(path, str) and path else None,
            datetime.fromtimestamp(changed_at(self.path)),
            file_time if isinstance(file_time, float) else 0,
        )

    @property
    def is_declined(self) -> bool:
        return bool(changed_at(self._declined))

    def decline(self) -> None:
        with suppress(OSError):
            self._declined.touch()

    def remove(self) -> None:
        # The shop goes first, so that it is never left without its origin.
        with suppress(OSError):
            self.path.unlink()
        shutil.rmtree(self._folder, ignore_errors=True)
        self._lock.unlock()

    @contextmanager
    def claimed(self) -> Iterator[bool]:
        """Whether the copy is there and no window holds it. If so, none can take it during the block."""
        try:
            yield claim(self._lock) and bool(changed_at(self.path))
        finally:
            self._lock.unlock()

    def is_expired(self) -> bool:
        return self.is_declined and time.time() - changed_at(self._declined) > DAYS_KEPT * 24 * 3600


def left_behind() -> list[RecoveryFile]:
    """The copies whose windows are gone, newest first. Those declined long ago are removed."""
    found = []
    with suppress(OSError):
        for file in [RecoveryFile(shop.parent) for shop in _root().glob("*/shop.ossp")]:
            with file.claimed() as is_free:
                if is_free and file.is_expired():
                    file.remove()
                elif is_free:
                    found.append(file)
    return sorted(found, key=lambda file: -changed_at(file.path))


def claim(lock: QLockFile) -> bool:
    # After a power cut the lock may be empty, or name a process number that is in use again.
    # The system refuses to remove one that a running window holds.
    return lock.isLocked() or lock.tryLock(0) or (lock.removeStaleLockFile() and lock.tryLock(0))


def _root() -> Path:
    return state_folder() / "recovery"


class Autosave(QObject):
    """Writes when the planner pauses, and now and then if there is no pause."""

    failed = Signal(object)  # notices, the first time that no copy can be written

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self._file = RecoveryFile()
        # One thread keeps writing and removing in order.
        self._thread = ThreadPoolExecutor(1, "autosave")
        self._last_write: Future[bool] | None = None
        self._has_warned = False
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MILLISECONDS)
        self._longest = QTimer(self, singleShot=True, interval=_LONGEST_MILLISECONDS)
        for timer in (self._pause, self._longest):
            timer.timeout.connect(self._start_writing)
        self._document.replaced.connect(self._forget)
        self._document.state_changed.connect(self._follow_state)

    def write_now(self) -> Path | None:
        """Write the recovery file and wait for it. None if nothing is unsaved, or if it cannot be written."""
        writing = self._start_writing()
        return self._file.path if writing and writing.result() else None

    def _schedule(self) -> None:
        self._pause.start()
        if not self._longest.isActive():
            self._longest.start()

    def _follow_state(self) -> None:
        if self._document.is_modified:
            self._schedule()
        else:
            self._forget()

    def _stop_waiting(self) -> None:
        self._pause.stop()
        self._longest.stop()
        if self._last_write:
            self._last_write.cancel()

    def _start_writing(self) -> Future[bool] | None:
        self._stop_waiting()
        document = self._document
        if not document.is_modified:
            return None
        self._last_write = self._thread.submit(
            self._write, document.project, document.title, document.path, document.file_time
        )
        return self._last_write

    def _write(self, project: Project, title: str, path: Path | None, file_time: float) -> bool:
        try:
            self._file.write(project, title, path, file_time)
        except (InputError, OSError) as error:
            if not self._has_warned:
                self._has_warned = True
                self.failed.emit([f"No recovery copy can be kept, so save often. {error}"])
            return False
        except Exception as error:  # the future would keep it to itself
            sys.excepthook(type(error), error, error.__traceback__)
            return False
        return True

    def _forget(self) -> None:
        self._stop_waiting()
        if self._last_write:
            self._last_write = None
            self._thread.submit(self._file.remove)

    def finish(self) -> None:
        self._forget()
        self._thread.submit(self._file.remove).result()
