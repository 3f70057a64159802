"""Finds out whether a window can open before Qt tries, because Qt aborts the process when it cannot."""

import ctypes
import os
import socket
import sys
import threading
from pathlib import Path
from typing import NoReturn

from ossp_gui.system.linux_libraries import require_libraries
from ossp_gui.system.probes import probe

_ANSWER_SECONDS = 10
_ERROR_ICON = 0x10
_WITHOUT_A_SCREEN = (
    "To plan without a screen, use the solve command:\n\n"
    "    python main.py solve FILE    (in a checkout)\n"
    "    ossp solve FILE              (when installed)\n"
)


def require_display() -> None:
    """Return if a window can open, else exit with the reason and the remedy. Call it before importing PySide6."""
    if sys.platform == "linux" and (problem := _display_problem()):
        raise SystemExit(f"The window cannot open: {problem}.\n{_WITHOUT_A_SCREEN}")


def exit_without_qt(error: ImportError) -> NoReturn:
    remedy = "Install OSSP Planner again."
    if sys.platform == "win32":
        remedy = "Qt needs Windows 10 version 1809 or later. If this PC has that, install OSSP Planner again."
    message = f"The window cannot open, because Qt does not load: {error}\n\n{remedy}\n\n{_WITHOUT_A_SCREEN}"
    if sys.platform == "win32" and sys.stderr is None:  # started without a console
        ctypes.windll.user32.MessageBoxW(None, message, "OSSP Planner", _ERROR_ICON)
    raise SystemExit(message if sys.stderr else 1)


def _display_problem() -> str:
    """Empty if one of the platforms that Qt is going to try will work."""
    chosen = os.environ.get("QT_QPA_PLATFORM", "")
    if not chosen:
        in_wayland_session = os.environ.get("WAYLAND_DISPLAY") or os.environ.get("XDG_SESSION_TYPE") == "wayland"
        chosen = "wayland;xcb" if in_wayland_session else "xcb"
    problems = []
    for entry in chosen.split(";"):
        platform = entry.partition(":")[0].lower()
        if platform == "xcb":
            problem = _x11_problem()
        elif platform == "wayland":
            problem = _wayland_problem()
        else:
            require_libraries("offscreen")
            problem = "" if platform == "offscreen" else _trial_problem(entry)
        if not problem:
            return ""
        problems.append(problem)
    return ", and ".join(problems)


def _x11_problem() -> str:
    display = os.environ.get("DISPLAY")
    if not display:
        return "there is no display (DISPLAY is not set)"
    require_libraries("xcb")
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    answered = threading.Event()

    def connect() -> None:
        # Left open: an X server resets when its last client leaves, and would turn Qt away meanwhile.
        connection = xcb.xcb_connect(os.fsencode(display), ctypes.byref(ctypes.c_int()))
        if not xcb.xcb_connection_has_error(ctypes.c_void_p(connection)):
            answered.set()

    attempt = threading.Thread(target=connect, daemon=True)
    attempt.start()
    attempt.join(_ANSWER_SECONDS)
    return "" if answered.is_set() else f"the display {display} does not answer, or does not admit this user"


def _wayland_problem() -> str:
    display = os.environ.get("WAYLAND_DISPLAY") or "wayland-0"
    with socket.socket(socket.AF_UNIX) as connection:
        connection.settimeout(_ANSWER_SECONDS)
        try:
            connection.connect(str(Path(os.environ.get("XDG_RUNTIME_DIR", ""), display)))
        except OSError:
            return f"the Wayland display {display} does not answer"
    require_libraries("wayland")
    return ""


def _trial_problem(platform: str) -> str:
    """The rarer platforms fail in too many ways to foresee, so another process tries them first."""
    status = probe("screen", environment={**os.environ, "QT_QPA_PLATFORM": platform})
    return f"Qt cannot start the platform {platform!r}, which QT_QPA_PLATFORM asks for" if status else ""
