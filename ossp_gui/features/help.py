"""The Help menu."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from ossp_gui.dialogs.messages import tell

if TYPE_CHECKING:
    from ossp_gui.main_window import MainWindow

_FIRST_STEPS = """\
1. Under Jobs, type how long each job takes on each machine, or paste the table from a spreadsheet. Leave a cell \
empty where a job does not visit a machine. Use one unit for all times.

2. If they matter, add due dates, the time to move between machines (Transfers) and maintenance (Machines).

3. Press F5 to solve. Esc stops early and keeps the best plans.

4. Click a point of the trade-off chart to choose between finishing early and keeping due dates.

5. Press Ctrl+S to save the shop with its plans."""
_ABOUT = """\
OSSP Planner plans open shops: each job visits its machines in any order, with transfer times, machine stops and \
due dates. It works offline.

The problem is that of Shams Lahroudi, Mahalleh and Mirkamali (2022)."""


class Help(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        menu = window.menus["Help"]
        window.command(menu, "&First steps", lambda: tell(window, "First steps", _FIRST_STEPS), "F1")
        window.command(menu, "&About", lambda: tell(window, "About", _ABOUT))
