import errno
import os
import stat

import pytest

from ossp_engine import InputError, Job, Machine, Shop, read, write
from ossp_engine.files.formats import require_writable
from ossp_engine.model.limits import MAX_FILE_BYTES

SHOP = Shop([Machine("Saw")], [Job("A", [1])])


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "week.ossp"
    path.write_bytes(b"old")
    return path


@pytest.mark.parametrize(
    ("step", "code", "cause"), [("fsync", errno.ENOSPC, "disk is full"), ("replace", errno.EACCES, "has it open")]
)
def test_a_failed_write_leaves_the_old_file_and_nothing_else(old, monkeypatch, step, code, cause):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(os, step, fail)
    with pytest.raises(InputError, match=rf"week\.ossp: Cannot be written: .*{cause}"):
        write(old, SHOP)
    assert old.read_bytes() == b"old"
    assert list(old.parent.iterdir()) == [old]


def test_a_file_that_is_held_for_a_moment_is_still_replaced(old, monkeypatch):
    replace = os.replace

    def fail_once(*_):
        monkeypatch.setattr(os, "replace", replace)
        raise PermissionError

    monkeypatch.setattr(os, "replace", fail_once)
    write(old, SHOP)
    assert read(old).shop == SHOP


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
