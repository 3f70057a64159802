"""The Plan menu's entries that explain the plan on view."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ossp_gui.main_window import MainWindow


def add_explaining(window: "MainWindow") -> None:
    menu, results = window.menus["Plan"], window.results
    menu.addSeparator()
    actions = [
        window.command(menu, "Wh&y is it late?", results.explain_job, "F7"),
        window.command(menu, "Machine &use", results.explain_machines, "Shift+F7"),
    ]

    def enable() -> None:
        for action in actions:
            action.setEnabled(results.has_plan)

    results.drawn.connect(enable)
    enable()
