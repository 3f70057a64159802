"""Bytes to and from the disk. A failed write leaves the old file whole, or names a copy of what was to be written."""

import ctypes
import errno
import os
import secrets
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from platformdirs import user_state_path

from ossp_engine.model.limits import MAX_FILE_BYTES
from ossp_engine.model.problems import InputError

STATE_VARIABLE = "OSSP_STATE_DIR"

_CAUSES = {
    errno.ENOENT: "there is no such file or folder",
    errno.ENOTDIR: "there is no such folder",
    errno.EACCES: "access is denied, or another program has it open",
    errno.EROFS: "the disk is read-only",
    errno.ENOSPC: "the disk is full",
}
_CHUNK_BYTES = 2**16
_ACCESS_LIST = "system.posix_acl_access"
# Windows' own numbers.
_ACCESS_DENIED, _SHARING_VIOLATION = 5, 32
_DELETE, _SHARE_ALL, _OPEN_EXISTING = 0x10000, 7, 3


def resource_path(name: str) -> Path:
    """A file of `resources/`. That folder is inside this package when installed, and beside it in a checkout."""
    package = Path(__file__).parents[1]
    installed = package / "resources" / name
    return installed if installed.exists() else package.parent / "resources" / name


def state_folder() -> Path:
    """The user's own folder for settings, logs and copies of unsaved work."""
    return Path(os.environ.get(STATE_VARIABLE) or user_state_path("ossp-planner", appauthor=False))


def real_path(path: Path) -> Path:
    """Absolute, and with links followed where the drive can tell: some virtual drives on Windows cannot."""
    try:
        return Path(os.path.realpath(path))
    except OSError:
        return Path(os.path.normpath(path.absolute()))


def read_bytes(path: Path) -> bytes:
    with _plain_errors("read"):
        if path.is_dir():
            raise InputError("This is a folder, not a file.")
        _require_size(path.stat().st_size)
        data = bytearray()
        with path.open("rb") as file:
            while chunk := file.read(_CHUNK_BYTES):
                data += chunk
                _require_size(len(data))  # a pipe states no size
    return bytes(data)


def write_bytes(path: Path, data: bytes) -> None:
    """The file keeps its permissions."""
    _require_size(len(data))
    with _plain_errors("written"):
        target = _writable_target(path)
        try:
            if not _write_and_rename(target, data):
                _write_in_place(target, data)
        except OSError as error:
            raise InputError(_write_failure(target, error)) from error


def try_writing(path: Path) -> None:
    """Raise what `write_bytes` would raise for this place, and change nothing."""
    with _plain_errors("written"):
        target = _writable_target(path)
        if not target.exists():
            trial = _name_beside(target)
            # With O_TEMPORARY, Windows removes the file even from a folder in which the user may not delete.
            os.close(os.open(trial, os.O_CREAT | os.O_EXCL | os.O_WRONLY | getattr(os, "O_TEMPORARY", 0), 0o600))
            _discard(trial)


def _writable_target(path: Path) -> Path:
    target = real_path(path)
    if target.exists():
        if not target.is_file():
            raise InputError("Cannot be written: it is a folder or a device, not a file.")
        # Renaming asks only the folder's permission, so the file's own is tested here.
        if not target.stat().st_mode & 0o222:
            raise InputError("Cannot be written: the file is read-only.")
        target.open("r+b").close()
    elif not target.parent.is_dir():
        raise InputError(f"Cannot be written: there is no folder {target.parent}.")
    return target


def _write_and_rename(target: Path, data: bytes) -> bool:
    """Put a complete new file in the target's place. False if the folder or the drive does not let that be done."""
    is_new = not target.exists()
    if not is_new and _is_deleting_denied(target):
        return False
    temporary = _name_beside(target)
    try:
        file = temporary.open("xb")
    except PermissionError:
        if is_new:
            raise
        return False
    try:
        with file:
            _copy_permissions(target, file.fileno())
            _fill(file, data)
        try:
            _replace_patiently(temporary, target)
        except OSError as error:
            if getattr(error, "winerror", None) == _SHARING_VIOLATION:  # the other program would read a mixture
                raise
            return False
    finally:
        _discard(temporary)
    with suppress(OSError):  # Windows cannot open a folder
        _sync_folder(target.parent)
    return True


def _write_in_place(target: Path, data: bytes) -> None:
    """This can stop half way, so a copy is kept on this PC until the file is known to be whole."""
    rescue = _rescue_copy(target, data)
    old = None
    try:
        with suppress(FileNotFoundError):
            old = target.read_bytes()
        _overwrite(target, data)
    except OSError as error:
        if old is None or not _restore(target, old):
            raise InputError(
                f"{_write_failure(target, error)} The file may now be incomplete. "
                f"A copy of what was to be written is in {rescue}"
            ) from error
        _discard(rescue)
        raise
    _discard(rescue)


def _rescue_copy(target: Path, data: bytes) -> Path:
    rescue = state_folder() / "rescued" / f"{target.stem[:40]}-{secrets.token_hex(4)}{target.suffix}"
    try:
        rescue.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        _overwrite(rescue, data)
    except OSError as error:
        _discard(rescue)
        raise InputError(
            f"Cannot be written safely: it cannot be replaced in one step, and no copy can be kept in {rescue.parent}"
            f" meanwhile: {_cause(error)}."
        ) from error
    return rescue


def _restore(target: Path, old: bytes) -> bool:
    """Whether the file holds its old bytes again."""
    with suppress(OSError):
        _overwrite(target, old)
        return True
    return False


def _overwrite(path: Path, data: bytes) -> None:
    # Not emptied first, so that on a full disk the old bytes keep their room.
    with path.open("r+b" if path.exists() else "xb") as file:
        _fill(file, data)


def _fill(file: BinaryIO, data: bytes) -> None:
    file.write(data)
    file.truncate()
    file.flush()
    os.fsync(file.fileno())


def _name_beside(target: Path) -> Path:
    return target.with_name(f".ossp-{secrets.token_hex(6)}.tmp")


def _discard(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _copy_permissions(source: Path, descriptor: int) -> None:
    """Each as far as the user and the drive allow. On Windows, replacing the file does this."""
    if sys.platform != "win32" and source.exists():
        old = source.stat()
        for owner, group in (-1, old.st_gid), (old.st_uid, -1):
            with suppress(OSError):
                os.fchown(descriptor, owner, group)
        with suppress(OSError):
            os.fchmod(descriptor, stat.S_IMODE(old.st_mode))
        if sys.platform == "linux":
            with suppress(OSError):
                os.setxattr(descriptor, _ACCESS_LIST, os.getxattr(source, _ACCESS_LIST))


def _is_deleting_denied(target: Path) -> bool:
    """Asked first, because in such a folder a temporary file could not be removed either."""
    if sys.platform == "win32":
        kernel = ctypes.WinDLL("kernel32", use_last_error=True)
        kernel.CreateFileW.restype = ctypes.c_ssize_t
        handle = kernel.CreateFileW(str(target), _DELETE, _SHARE_ALL, None, _OPEN_EXISTING, 0, None)
        if handle == -1:
            return ctypes.get_last_error() == _ACCESS_DENIED
        kernel.CloseHandle(ctypes.c_void_p(handle))
    return False


def _replace_patiently(temporary: Path, target: Path) -> None:
    """On Windows a virus scanner or the search index holds a new file for a moment, and it cannot be moved."""
    for pause in (0.02, 0.1, 0.4):
        with suppress(OSError):
            _replace(temporary, target)
            return
        time.sleep(pause)
    _replace(temporary, target)


def _replace(temporary: Path, target: Path) -> None:
    # Renaming would drop the old file's access list. A failed ReplaceFileW may have removed the old file.
    if sys.platform == "win32" and target.exists():
        kernel = ctypes.WinDLL("kernel32", use_last_error=True)
        if not kernel.ReplaceFileW(str(target), str(temporary), None, 0, None, None):
            raise ctypes.WinError(ctypes.get_last_error())
    else:
        temporary.replace(target)


def _sync_folder(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _require_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"The file is larger than the limit of {MAX_FILE_BYTES // 10**6} MB.")


@contextmanager
def _plain_errors(verb: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot be {verb}: {_cause(error)}.") from error


def _write_failure(target: Path, error: OSError) -> str:
    if os.path.isdir(target.parent):  # noqa: PTH112 (Path.is_dir can raise when the network is down)
        return f"Cannot be written: {_cause(error)}."
    return f"Cannot be written: the folder {target.parent} can no longer be reached."


def _cause(error: OSError) -> str:
    return _CAUSES.get(error.errno or 0) or (error.strerror or str(error)).lower().rstrip(".")
