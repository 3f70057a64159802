"""Lets windows, also on other PCs, see who has a shop file open. It only informs: nothing is locked.

Each window keeps a marker of its own beside the file, and writes it again every minute. A lock file would not do:
it names only one holder, and from another PC nobody can tell whether that one has crashed.
"""

import getpass
import json
import os
import platform
import re
import secrets
import sys
import time
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from ossp_gui.document.autosave import claim
from ossp_gui.document.document import Document, changed_at
from ossp_gui.system.preferences import read_object, state_folder

_RENEWAL_MILLISECONDS = 60_000
_STALE_SECONDS = 5 * 60
_CLOSING_SECONDS = 2
_LONGEST_NAME = 80


class Holder(NamedTuple):
    """Another window that has the file open. `age` is the seconds since it last said so."""

    token: str
    user: str
    pc: str
    since: datetime
    age: float


class Presence(QObject):
    """Marks the document's file, on a thread of its own: a shared folder that is away can stall for a minute."""

    joined = Signal(object, object)  # the file, and holders of it that `holders_of` has not named

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self._token = secrets.token_hex(6)
        self._lock = _lock_of(self._token)
        self._path: Path | None = None
        self._since = datetime.now()
        self._known: set[tuple[str, datetime]] = set()
        self._thread = ThreadPoolExecutor(1, "presence")
        self._last_task: Future[None] | None = None
        self.renewal = QTimer(self, interval=_RENEWAL_MILLISECONDS)
        self.renewal.timeout.connect(self._renew)
        document.state_changed.connect(self._follow_document)

    def holders_of(self, path: Path) -> list[Holder]:
        """The other windows that have this file open, the earliest first. It may stall."""
        holders = _holders(path, self._token)
        self._known |= {(holder.token, holder.since) for holder in holders}
        return holders

    def finish(self) -> None:
        self._move_to(None)
        self.settle()

    def settle(self) -> None:
        """Wait until the marker is as it should be, but not for a folder that is away."""
        wait(filter(None, [self._last_task]), _CLOSING_SECONDS)

    def _follow_document(self) -> None:
        self._move_to(self._document.path)

    def _move_to(self, path: Path | None) -> None:
        if path == self._path:
            return
        if self._path:
            self.renewal.stop()
            self._last_task = self._thread.submit(self._unmark, self._path)
        self._path, self._since = path, datetime.now().astimezone()
        if path:
            self.renewal.start()
            self._last_task = self._thread.submit(self._mark, path, self._since)

    def _renew(self) -> None:
        if self._path and self._last_task and self._last_task.done():
            self._last_task = self._thread.submit(self._mark, self._path, self._since)

    def _mark(self, path: Path, since: datetime) -> None:
        try:
            with suppress(OSError):
                _locks().mkdir(parents=True, exist_ok=True, mode=0o700)
                claim(self._lock)
            values = {"user": _user_name(), "pc": platform.node(), "since": since.isoformat(timespec="seconds")}
            with suppress(OSError):
                _write_over(_marker(path, self._token), json.dumps(values))
            known = set(self._known)
            if new := [holder for holder in self.holders_of(path) if (holder.token, holder.since) not in known]:
                self.joined.emit(path, new)
        except Exception as error:  # the future would keep it to itself
            sys.excepthook(type(error), error, error.__traceback__)

    def _unmark(self, path: Path) -> None:
        if not _remove(marker := _marker(path, self._token)):
            with suppress(OSError):  # some shared folders allow changing a file, but not deleting it
                os.truncate(marker, 0)
        self._lock.unlock()


def _holders(path: Path, own_token: str) -> list[Holder]:
    """Markers that were left behind are removed on the way."""
    own = _marker(path, own_token)
    pattern = re.compile(re.escape(os.path.normcase(own.name)).replace(own_token, "([0-9a-f]{12})"))
    try:
        matches = [pattern.fullmatch(os.path.normcase(file.name)) for file in own.parent.iterdir()]
    except OSError:
        return []
    tokens = [match[1] for match in matches if match and match[1] != own_token]
    now, holders = _time_at(own) if tokens else 0, []
    for token in tokens:
        marker = _marker(path, token)
        values, age = read_object(marker), now - changed_at(marker)
        if abs(age) > _STALE_SECONDS or (values.get("pc") == platform.node() and _has_crashed(token)):
            _remove(marker)
            continue
        with suppress(KeyError, TypeError, ValueError, OverflowError, OSError):  # a damaged marker names nobody
            user, pc = (" ".join(str(values[key]).split())[:_LONGEST_NAME] for key in ("user", "pc"))
            holders.append(Holder(token, user, pc, datetime.fromisoformat(values["since"]).astimezone(), max(0, age)))
    return sorted(holders, key=lambda holder: holder.since)


def _marker(path: Path, token: str) -> Path:
    with suppress(OSError):  # some virtual drives cannot tell
        path = Path(os.path.realpath(path))
    return path.with_name(f".{path.name}.{token}.open")


def _time_at(marker: Path) -> float:
    """Now by the clock that dates the files of this folder, which may be a server's and not agree with this PC's."""
    is_new = not changed_at(marker)
    try:
        _write_over(marker, "{")  # this leaves a whole marker as it is, and names nobody in a new one
    except OSError:
        return time.time()
    now = changed_at(marker) or time.time()
    if is_new:
        _remove(marker)
    return now


def _write_over(marker: Path, text: str) -> None:
    """In place and without emptying it first: a reader finds it whole, and no right to delete is needed."""
    flags = os.O_WRONLY | os.O_CREAT | getattr(os, "O_NOFOLLOW", 0)
    with os.fdopen(os.open(marker, flags, 0o666), "w", encoding="ascii") as file:
        file.write(text)


def _has_crashed(token: str) -> bool:
    """Known at once for this user's own windows, by a lock on this PC that is left behind and free."""
    lock = _lock_of(token)
    is_free = bool(changed_at(Path(lock.fileName()))) and claim(lock)
    lock.unlock()
    return is_free


def _lock_of(token: str) -> QLockFile:
    lock = QLockFile(str(_locks() / f"{token}.lock"))
    lock.setStaleLockTime(0)
    return lock


def _locks() -> Path:
    return state_folder() / "windows"


def _remove(path: Path) -> bool:
    with suppress(OSError):
        path.unlink()
        return True
    return False


def _user_name() -> str:
    try:
        return getpass.getuser()
    except (ImportError, KeyError, OSError):
        return ""
