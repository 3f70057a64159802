"""File > New random shop, and Taillard's shops under Examples."""

from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu

from ossp_engine import Project
from ossp_engine.studies.taillard import TaillardInstance, taillard_instances
from ossp_gui.studies.random_shop import RandomShopDialog

if TYPE_CHECKING:
    from ossp_gui.main_window import MainWindow


def add_generated_shops(window: "MainWindow") -> None:
    menu = window.menus["File"]
    after_new = menu.actions()[1]
    menu.insertAction(after_new, window.command(menu, "New ran&dom shop…", partial(_new_random_shop, window)))
    window.files.examples.addSeparator()
    taillard = QMenu("&Taillard's benchmarks", window)
    window.files.examples.addMenu(taillard)
    for size, instances in groupby(taillard_instances(), lambda instance: instance.size):
        of_size = QMenu(f"{size} jobs, {size} machines", taillard)
        taillard.addMenu(of_size)
        for instance in instances:
            window.command(of_size, instance.name, partial(_open_taillard, window, instance))


def _new_random_shop(window: "MainWindow") -> None:
    dialog = RandomShopDialog(window)
    if dialog.exec() and window.files.may_discard():
        window.document.load(Project(dialog.shop), dialog.shop.name)
    dialog.deleteLater()


def _open_taillard(window: "MainWindow", instance: TaillardInstance) -> None:
    if window.files.may_discard():
        window.document.load(Project(instance.shop()), instance.name)
        window.say(f"The published best finish time of this shop is {instance.optimum:,}.")
