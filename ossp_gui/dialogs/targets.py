"""Asks where to write a file."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from ossp_gui.dialogs.messages import ask


def ask_for_target(parent: QWidget, title: str, suggestion: Path, kinds: str, suffixes: tuple[str, ...]) -> Path | None:
    """A name with none of the suffixes gets that of the chosen kind."""
    name, kind = QFileDialog.getSaveFileName(parent, title, str(suggestion), kinds)
    if not name:
        return None
    path = Path(name)
    if path.suffix.lower() not in suffixes:
        path = path.with_name(path.name + next((suffix for suffix in suffixes if suffix in kind), suffixes[0]))
        if path.exists() and not ask(parent, title, f"{path.name} already exists.", "Replace"):
            return None
    return path
