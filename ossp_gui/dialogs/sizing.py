"""Keeps large dialogs on a small screen."""

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QWidget

_FRAME = QSize(16, 44)  # a title bar and borders, whose size is not known until the dialog is shown


def fit_to_screen(dialog: QWidget, usual: QSize) -> None:
    dialog.resize(usual.boundedTo(dialog.screen().availableSize() - _FRAME))
