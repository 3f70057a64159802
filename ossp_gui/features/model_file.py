"""The File menu's entry that writes the paper's model for other solvers."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QFileDialog

from ossp_engine.model.run import EQUAL_WEIGHT
from ossp_gui.dialogs.messages import ask, warn
from ossp_gui.worker import Worker

if TYPE_CHECKING:
    from ossp_gui.main_window import MainWindow

_TITLE = "Save the paper's model"
_SUFFIXES = {"LP files (*.lp)": ".lp", "MPS files (*.mps)": ".mps"}


def add_model_file(window: "MainWindow") -> None:
    menu = window.menus["File"]
    action = window.command(menu, "Save the paper's &model (LP, MPS)…", partial(_save, window))
    menu.insertAction(window.files.end_of_saving, action)


def _save(window: "MainWindow") -> None:
    """The model takes the weight of the toolbar's Goal."""
    from ossp_engine.studies.model_files import write_model

    name, kind = QFileDialog.getSaveFileName(window, _TITLE, str(window.files.folder / "model"), ";;".join(_SUFFIXES))
    if not name:
        return
    path = Path(name)
    if path.suffix.lower() not in _SUFFIXES.values():
        path = path.with_name(path.name + _SUFFIXES.get(kind, ".lp"))
        if path.exists() and not ask(window, _TITLE, f"{path.name} already exists.", "Replace"):
            return
    shop, chosen = window.document.shop, window.solving.options.arguments()["weight"]
    weight = EQUAL_WEIGHT if chosen is None else chosen
    worker = Worker(lambda _: write_model(path, shop, weight), window)

    def report() -> None:
        worker.deleteLater()
        if worker.error:
            warn(window, "The model was not saved", str(worker.error))
        else:
            window.say(f"Saved the model at makespan weight {weight:g} as {path}")
            window.notify(worker.result)

    worker.finished.connect(report)
    worker.start()
