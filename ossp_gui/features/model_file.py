"""The File menu's entry that writes the paper's model for other solvers."""

from functools import partial
from typing import TYPE_CHECKING

from ossp_engine import InputError
from ossp_engine.model.run import EQUAL_WEIGHT
from ossp_gui.dialogs.messages import warn
from ossp_gui.dialogs.waiting import wait_for

if TYPE_CHECKING:
    from ossp_gui.main_window import MainWindow

_FILTERS = "LP files (*.lp);;MPS files (*.mps)"


def add_model_file(window: "MainWindow") -> None:
    menu = window.menus["File"]
    action = window.command(menu, "Save the paper's &model (LP, MPS)…", partial(_save, window))
    menu.insertAction(window.files.end_of_saving, action)


def _save(window: "MainWindow") -> None:
    """The model takes the weight of the toolbar's Goal."""
    from ossp_engine.studies.model_files import write_model

    if not (path := window.files.choose_target("Save the paper's model", "model", _FILTERS, (".lp", ".mps"))):
        return
    chosen = window.solving.options.arguments()["weight"]
    weight = EQUAL_WEIGHT if chosen is None else chosen
    try:
        notices = wait_for(window, f"Writing {path.name}…", partial(write_model, path, window.document.shop, weight))
    except InputError as error:
        warn(window, "The model was not saved", str(error))
        return
    window.say(f"Saved the model at makespan weight {weight:g} as {path}")
    window.notify(notices)
