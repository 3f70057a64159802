import ctypes
import errno
import os
import stat
import struct
import sys
import tracemalloc
from pathlib import Path
from types import SimpleNamespace

import pytest

from ossp_engine import InputError, Job, Machine, Shop, read, write
from ossp_engine.files import disk
from ossp_engine.files.formats import require_writable
from ossp_engine.model.limits import MAX_FILE_BYTES

SHOP = Shop([Machine("Saw")], [Job("A", [1])])


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "week.ossp"
    path.write_bytes(b"old")
    return path


def failing(code, winerror=None):
    def fail(*_, **__):
        error = OSError(code, os.strerror(code))
        error.winerror = winerror
        raise error

    return fail


def on_call(monkeypatch, owner, name, number, action):
    """Do `action` just before the function's call of that number, counting from 1."""
    function, calls = getattr(owner, name), []

    def watched(*arguments):
        calls.append(arguments)
        if len(calls) == number:
            action()
        return function(*arguments)

    monkeypatch.setattr(owner, name, watched)


@pytest.fixture
def no_deleting(monkeypatch):
    monkeypatch.setattr(disk, "_is_deleting_denied", lambda _: True)
    monkeypatch.setattr(disk, "_replace", failing(errno.EACCES, winerror=5))


@pytest.fixture
def rescued(state_folder):
    return lambda: list(state_folder.glob("rescued/*"))


@pytest.mark.parametrize(
    ("owner", "step", "fail", "cause"),
    [
        (os, "fsync", failing(errno.ENOSPC), "disk is full"),
        (disk, "_replace", failing(errno.EACCES, winerror=32), "has it open"),
    ],
)
def test_a_failed_write_leaves_the_old_file_and_nothing_else(old, monkeypatch, owner, step, fail, cause):
    monkeypatch.setattr(owner, step, fail)
    with pytest.raises(InputError, match=rf"week\.ossp: Cannot be written: .*{cause}"):
        write(old, SHOP)
    assert old.read_bytes() == b"old"
    assert list(old.parent.iterdir()) == [old]


def test_a_file_that_is_held_for_a_moment_is_still_replaced(old, monkeypatch):
    on_call(monkeypatch, disk, "_replace", 1, failing(errno.EACCES, winerror=32))
    write(old, SHOP)
    assert read(old).shop == SHOP


@pytest.mark.parametrize("code", [errno.EACCES, errno.EPERM, errno.EINVAL])
def test_a_file_that_cannot_be_renamed_over_is_written_in_place(old, monkeypatch, rescued, code):
    old.write_bytes(b"longer than the new text" * 1_000)
    monkeypatch.setattr(disk, "_replace", failing(code))
    monkeypatch.setattr(disk.time, "sleep", lambda _: None)
    for path in old, old.with_name("new.ossp"):
        write(path, SHOP)
        assert read(path).shop == SHOP
    assert (len(list(old.parent.iterdir())), rescued()) == (2, [])


def test_a_file_is_saved_in_a_folder_that_takes_no_new_files(old, monkeypatch):
    opening, refuse = Path.open, failing(errno.EACCES)

    def open_only_old(path, mode):
        return refuse() if path.parent == old.parent and not path.exists() else opening(path, mode)

    monkeypatch.setattr(Path, "open", open_only_old)
    require_writable(old)
    write(old, SHOP)
    assert read(old).shop == SHOP
    with pytest.raises(InputError, match="access is denied"):
        write(old.with_name("new.ossp"), SHOP)


def test_a_write_in_place_that_fails_puts_the_old_bytes_back(old, monkeypatch, no_deleting, rescued):
    on_call(monkeypatch, os, "fsync", 2, failing(errno.ENOSPC))
    with pytest.raises(InputError, match=r"the disk is full\.$"):
        write(old, SHOP)
    assert (old.read_bytes(), rescued()) == (b"old", [])


def test_nothing_is_written_in_place_without_a_rescue_copy(old, no_deleting, state_folder):
    (state_folder / "rescued").touch()
    with pytest.raises(InputError, match="no copy can be kept"):
        write(old, SHOP)
    assert old.read_bytes() == b"old"


@pytest.mark.parametrize("is_in_place", [False, True])
def test_a_folder_that_goes_away_leaves_a_named_copy(old, monkeypatch, request, rescued, is_in_place):
    away = old.parent.with_name(f"{old.parent.name} away")
    if is_in_place:
        request.getfixturevalue("no_deleting")
        on_call(monkeypatch, disk, "_overwrite", 2, lambda: (old.write_bytes(b"half"), old.parent.rename(away)))
    else:
        on_call(monkeypatch, disk, "_replace", 1, lambda: old.parent.rename(away))
    with pytest.raises(InputError, match="can no longer be reached") as caught:
        write(old, SHOP)
    (copy,) = rescued()
    assert str(caught.value).endswith(str(copy))
    assert read(copy).shop == SHOP
    assert (away / old.name).read_bytes() == (b"half" if is_in_place else b"old")


class Kernel32:
    """Windows' calls, on any system. Each fails with the error that `errors` gives for its name."""

    def __init__(self, monkeypatch, **errors):
        self.replaced, self.errors = [], errors
        self.CreateFileW = lambda *_: -1 if "CreateFileW" in errors else 4
        self.CloseHandle = lambda _: 1
        windows = SimpleNamespace(
            WinDLL=lambda *_, **__: self,
            get_last_error=lambda: next(iter(errors.values())),
            WinError=lambda number: OSError(errno.EINVAL, f"error {number}"),
        )
        monkeypatch.setattr(disk, "ctypes", SimpleNamespace(**vars(ctypes) | vars(windows)))
        monkeypatch.setattr(disk, "sys", SimpleNamespace(platform="win32"))

    def ReplaceFileW(self, target, replacement, *_):
        self.replaced.append(target)
        Path(target).unlink()
        return "ReplaceFileW" not in self.errors and Path(replacement).rename(target)


@pytest.mark.parametrize("errors", [{}, {"ReplaceFileW": 1176}], ids=["works", "fails with the old file removed"])
def test_windows_replaces_with_the_call_that_keeps_the_access_list(old, monkeypatch, errors):
    kernel = Kernel32(monkeypatch, **errors)
    write(old, SHOP)
    assert kernel.replaced == [str(old)]
    assert read(old).shop == SHOP
    assert list(old.parent.iterdir()) == [old]


def test_without_the_right_to_delete_windows_leaves_no_temporary_file(old, monkeypatch):
    kernel = Kernel32(monkeypatch, CreateFileW=5)
    monkeypatch.setattr(Path, "unlink", failing(errno.EACCES))
    require_writable(old)
    write(old, SHOP)
    assert read(old).shop == SHOP
    assert (kernel.replaced, list(old.parent.iterdir())) == ([], [old])


def test_a_drive_that_cannot_resolve_paths_is_written_to(old, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(os.path, "realpath", failing(errno.EINVAL, winerror=1005))
        write(old, SHOP)
    assert read(old).shop == SHOP


def test_a_small_file_is_read_with_little_memory(old):
    tracemalloc.start()
    try:
        assert disk.read_bytes(old) == b"old"
        assert tracemalloc.get_traced_memory()[1] < 10**6
    finally:
        tracemalloc.stop()


@pytest.mark.skipif(os.name == "nt", reason="Windows has no endless file")
def test_a_file_that_states_no_size_is_read_only_up_to_the_limit(monkeypatch):
    monkeypatch.setattr(disk, "MAX_FILE_BYTES", 10**6)
    with pytest.raises(InputError, match="limit of 1 MB"):
        disk.read_bytes(Path("/dev/zero"))


@pytest.mark.skipif(os.name == "nt" or os.geteuid(), reason="only POSIX's root can give a file away")
def test_owner_and_group_are_kept(old):
    os.chown(old, 1234, 5678)
    write(old, SHOP)
    assert (old.stat().st_uid, old.stat().st_gid) == (1234, 5678)


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's access lists")
def test_an_access_list_is_kept(old):
    owner, colleague, group, mask, others = (1, 6, -1), (2, 6, 1234), (4, 4, -1), (16, 6, -1), (32, 0, -1)
    entries = b"".join(struct.pack("<HHi", *entry) for entry in (owner, colleague, group, mask, others))
    name, access = "system.posix_acl_access", struct.pack("<I", 2) + entries
    try:
        os.setxattr(old, name, access)
    except OSError:
        pytest.skip("this file system has no access lists")
    write(old, SHOP)
    assert os.getxattr(old, name) == access


def test_a_read_only_file_is_not_replaced(old):
    old.chmod(0o444)
    with pytest.raises(InputError, match="read-only"):
        write(old, SHOP)
    assert old.read_bytes() == b"old"


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX links and permissions")
def test_links_and_permissions_are_kept(old):
    old.chmod(0o640)
    link = old.with_name("link.ossp")
    link.symlink_to(old)
    write(link, SHOP)
    assert link.is_symlink()
    assert read(old).shop == SHOP
    assert stat.S_IMODE(old.stat().st_mode) == 0o640


def test_trying_a_place_changes_nothing(old):
    require_writable(old)
    require_writable(old.with_name("new.json"))
    assert list(old.parent.iterdir()) == [old]
    assert old.read_bytes() == b"old"


def test_missing_files_folders_and_huge_files_are_refused(old):
    os.truncate(old, MAX_FILE_BYTES + 1)
    for path, cause in ((old, "limit of 100 MB"), (old.parent, "a folder"), (old.with_name("x"), "no such file")):
        with pytest.raises(InputError, match=cause):
            read(path)
