"""Starts the window."""

import argparse
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from ossp_gui.system import error_log
from ossp_gui.system.display import exit_without_qt, require_display


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="ossp-gui", description="Open the OSSP Planner window.")
    parser.add_argument("file", nargs="?", type=Path, help="the shop to open; without one, the last file or an example")
    file = parser.parse_args(argv).file
    require_display()
    has_crashed = error_log.watch_for_crashes()
    # Python would raise Ctrl+C in whichever slot runs next, where it would pass for an error.
    signal.signal(signal.SIGINT, signal.SIG_DFL)

    # Qt is imported only now: where its libraries are missing, the import itself fails.
    try:
        from PySide6.QtCore import QTimer
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        exit_without_qt(error)

    from ossp_gui.recovering.errors import tell_of_failed_start
    from ossp_gui.widgets.icons import app_icon

    app = QApplication(sys.argv[:1])
    app.setStyle("Fusion")
    app.setWindowIcon(app_icon())
    try:
        from ossp_gui.main_window import APP_NAME, MainWindow

        app.setApplicationName(APP_NAME)
        window = MainWindow()
        window.errors.catch_all(has_crashed)
        window.show_on_screen()
    except Exception as error:
        error_log.record(error)
        tell_of_failed_start(error)
        return 1
    QTimer.singleShot(0, window, lambda: window.start(file))
    return app.exec()
