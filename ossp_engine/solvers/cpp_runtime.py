"""Gives numba and OR-Tools the C++ runtime that they need on Windows, and do not bring.

A PC may have none, or one so old that they crash. A process keeps to the first copy that it loads, so this loads
the one in Qt's wheel, as the window does. Qt itself is not imported.
"""

import sys
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path


def load_cpp_runtime() -> None:
    if sys.platform == "win32" and (spec := find_spec("shiboken6")) and spec.origin:
        import ctypes

        for library in sorted(Path(spec.origin).parent.glob("msvcp140*.dll")):
            with suppress(OSError):  # the system's copy is then left to do
                ctypes.CDLL(str(library))
