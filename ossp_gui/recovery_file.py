"""A copy of a window's unsaved work, in a folder of its own. A lock beside it shows that the window still runs."""

import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QLockFile

from ossp_engine import InputError, Project, read, write
from ossp_engine.files.acceptance import InvalidShopError
from ossp_gui.preferences import read_object, state_folder, write_object

DAYS_KEPT = 14


class Origin(NamedTuple):
    """The document that a copy was made of, and when."""

    title: str
    path: Path | None
    written: datetime


class RecoveryFile:
    def __init__(self, folder: Path | None = None) -> None:
        self._folder = folder or _root() / secrets.token_hex(8)
        self.path = self._folder / "shop.ossp"
        self._origin, self._declined = self._folder / "origin.json", self._folder / "declined"
        self._lock = QLockFile(f"{self._folder}.lock")
        self._lock.setStaleLockTime(0)

    def write(self, project: Project, title: str, path: Path | None) -> None:
        """Raises `InputError` or `OSError`, and the last copy is then still whole."""
        _root().mkdir(parents=True, exist_ok=True, mode=0o700)
        if not self._claim():
            raise InputError(f"{_root()} cannot be written.")
        self._folder.mkdir(exist_ok=True)
        write_object(self._origin, {"title": title, "path": path and str(path)})
        write(self.path, project)

    def read(self) -> Project:
        try:
            return read(self.path)
        except InvalidShopError as error:
            return error.project

    def origin(self) -> Origin:
        values = read_object(self._origin)
        title, path = values.get("title"), values.get("path")
        return Origin(
            title if isinstance(title, str) else "Recovered shop",
            Path(path) if isinstance(path, str) and path else None,
            datetime.fromtimestamp(changed_at(self.path)),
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
            yield self._claim() and bool(changed_at(self.path))
        finally:
            self._lock.unlock()

    def _claim(self) -> bool:
        # After a power cut the lock may be empty, or name a process number that is in use again.
        # The system refuses to remove one that a running window holds.
        lock = self._lock
        return lock.isLocked() or lock.tryLock(0) or (lock.removeStaleLockFile() and lock.tryLock(0))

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


def changed_at(path: Path) -> float:
    """0 for a file that is not there."""
    try:
        return path.stat().st_mtime
    except (OSError, ValueError):
        return 0


def _root() -> Path:
    return state_folder() / "recovery"
