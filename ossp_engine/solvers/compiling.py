"""Compiles kernels in child processes: a window stays fluid meanwhile, and a stop is answered at once."""

import os
import shutil
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from threading import Event, Lock

from ossp_engine.kernels.cache import cache_folder, cache_root

CHILD_FLAG = "--compile-kernel"  # how the portable build, which has no Python to start, asks itself

_DONE = "compiled"
_POLL_SECONDS = 0.05
_UNUSED_SECONDS = 60 * 24 * 3600
_BACKGROUND_NICENESS = 6  # more would starve a child that a search comes to wait for
_lock = Lock()
_children: dict[str, "subprocess.Popen[bytes]"] = {}  # by module, for all callers
_wanted = Counter[str]()  # how many callers wait for each module
_urgent = Counter[str]()  # of those, the ones that hold up a search


def is_compiled(modules: Iterable[str]) -> bool:
    return all((cache_folder(module) / _DONE).exists() for module in modules)


def compile_kernels(modules: tuple[str, ...], stop: Event, *, is_urgent: bool = True) -> None:
    """Fill the cache, unless stopped. Whatever a child fails to compile is compiled on import instead.

    Work that is not urgent waits for the rest, and runs at a low priority so that it does not slow a search.
    """
    waiting = [module for module in modules if not is_compiled([module])]
    if not waiting:
        return
    claims, seen = Counter(waiting), set[str]()
    with _lock:
        _wanted.update(claims)
        _urgent.update(claims if is_urgent else ())
    try:
        with suppress(OSError):
            while (waiting := _advance(waiting, seen, is_urgent)) and not stop.wait(_POLL_SECONDS):
                pass
            _remove_superseded(modules)
    finally:
        with _lock:
            _wanted.subtract(claims)
            _urgent.subtract(claims if is_urgent else ())
            for module in [module for module in _children if not _wanted[module]]:
                _children[module].kill()
                _children.pop(module).wait()


def load_kernels(modules: Iterable[str]) -> None:
    for module in modules:
        import_module(f"ossp_engine.kernels.{module}")


def compile_here(module: str) -> None:
    """The work of a child process."""
    load_kernels([module])
    cache_folder(module).mkdir(parents=True, exist_ok=True)
    (cache_folder(module) / _DONE).touch()


def _advance(waiting: list[str], seen: set[str], is_urgent: bool) -> list[str]:
    """Starts the children that there is room for. Returns the modules that are still to be waited for."""
    with _lock:
        running = {module for module, child in _children.items() if child.poll() is None}
        seen |= running
        waiting = [module for module in waiting if module in running or not (module in seen or is_compiled([module]))]
        rivals = {module for module in running if _urgent[module] or not is_urgent}
        for module in waiting:
            has_room = len(rivals) < (os.cpu_count() or 1) and (is_urgent or not _urgent.total())
            if module not in running and has_room:
                _children[module] = _start_child(module, is_urgent)
                rivals.add(module)
                seen.add(module)
        return waiting


def _start_child(module: str, is_urgent: bool) -> "subprocess.Popen[bytes]":
    if getattr(sys, "frozen", False):
        command = [sys.executable, CHILD_FLAG, module]
    else:
        # -P keeps the working folder off the import path: it may hold another copy of the package.
        command = [sys.executable, "-P", "-c", f"import {__name__} as child; child.compile_here({module!r})"]
    paths = [str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
    priority = 0 if is_urgent else getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0)
    child = subprocess.Popen(
        command,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(paths), "OSSP_CACHE_DIR": str(cache_root().parent)},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0) | priority,
    )
    if not is_urgent and sys.platform != "win32":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, child.pid, os.nice(0) + _BACKGROUND_NICENESS)
    return child


def _remove_superseded(modules: tuple[str, ...]) -> None:
    """Old versions are spared for a while: another installation may still use them."""
    for module in modules:
        for folder in cache_root().glob(f"{module}-*"):
            if folder != cache_folder(module) and time.time() - folder.stat().st_mtime > _UNUSED_SECONDS:
                shutil.rmtree(folder, ignore_errors=True)
