"""Starts the window."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from ossp_gui.display import require_display


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="ossp-gui", description="Open the OSSP Planner window.")
    parser.add_argument("file", nargs="?", type=Path, help="the shop to open; without one, an example is shown")
    file = parser.parse_args(argv).file
    require_display()

    # Qt is imported only now: where its libraries are missing, the import itself fails.
    from PySide6.QtCore import QTimer
    from PySide6.QtWidgets import QApplication

    from ossp_gui.icons import app_icon
    from ossp_gui.main_window import APP_NAME, MainWindow

    app = QApplication(sys.argv[:1])
    app.setApplicationName(APP_NAME)
    app.setStyle("Fusion")
    app.setWindowIcon(app_icon())
    window = MainWindow()
    window.show_on_screen()
    QTimer.singleShot(0, window, lambda: window.start(file))
    return app.exec()
