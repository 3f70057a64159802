"""The File menu's entries that save a chart as a picture."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu

if TYPE_CHECKING:
    from ossp_gui.main_window import MainWindow


def add_chart_pictures(window: "MainWindow") -> None:
    file_menu = window.menus["File"]
    menu = QMenu("Save a chart as a &picture", file_menu)
    for title, card in window.results.cards.items():
        window.command(menu, f"&{title}…", card.save_as)
    file_menu.insertMenu(window.files.end_of_saving, menu)
    file_menu.aboutToShow.connect(lambda: menu.setEnabled(window.results.has_plan))
