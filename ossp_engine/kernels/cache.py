"""Where compiled kernels are kept. This module does not import numba, which is slow to load."""

import hashlib
import os
import platform
import re
import secrets
import sys
import tempfile
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

import platformdirs

_PRIVATE = 0o700
_KERNELS = Path(__file__).parent
_KERNEL_IMPORT = re.compile(r"^from ossp_engine\.kernels\.([\w.]+) import", re.MULTILINE)


@cache
def cache_root() -> Path:
    """`OSSP_CACHE_DIR`, else the user's cache folder, else a temporary one if that is not the user's to write."""
    root = Path(os.environ.get("OSSP_CACHE_DIR") or platformdirs.user_cache_dir("ossp-planner", False)) / "kernels"
    try:
        root.mkdir(_PRIVATE, parents=True, exist_ok=True)
        _make_private(root)
        # Not tempfile: on Windows it tries names almost for ever in a folder that denies access.
        trial = root / f"trial-{secrets.token_hex(6)}"
        trial.touch()
        with suppress(OSError):  # a virus scanner may be holding it
            trial.unlink()
    except OSError:
        return Path(_scratch_folder().name) / "kernels"
    return root


@cache
def cache_folder(module: str) -> Path:
    """The folder for one kernel module.

    numba notices neither an edit to a callee in another file nor a change in bounds checking, so both are
    part of the folder's name. So is the PC, whose processor the code is made for: a profile may roam.
    """
    setting = (
        sys.version,
        platform.machine(),
        platform.node(),
        metadata.version("numba"),
        os.environ.get("NUMBA_BOUNDSCHECK"),
    )
    digest = hashlib.sha256(repr(setting).encode())
    for source in sorted(_sources(module)):
        digest.update(source.read_bytes())
    return cache_root() / f"{module}-{digest.hexdigest()[:12]}"


def _make_private(folder: Path) -> None:
    """The cache is run as code, so no other user may put anything there. On Windows the profile sees to that."""
    if sys.platform != "win32":
        status = folder.stat()
        if status.st_uid != os.geteuid():
            raise PermissionError(f"{folder} belongs to another user")
        if status.st_mode & 0o777 != _PRIVATE:
            folder.chmod(_PRIVATE)


def _sources(module: str) -> set[Path]:
    source = _KERNELS / f"{module.replace('.', '/')}.py"
    imported = _KERNEL_IMPORT.findall(source.read_text(encoding="utf-8"))
    return {source}.union(*map(_sources, imported))


@cache
def _scratch_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="ossp-", ignore_cleanup_errors=True)
