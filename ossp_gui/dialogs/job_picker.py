"""Asks for some of the shop's jobs."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLabel, QListWidget, QVBoxLayout, QWidget

from ossp_engine import Shop


def pick_jobs(parent: QWidget, title: str, question: str, shop: Shop) -> list[int]:
    dialog = QDialog(parent)
    dialog.setWindowTitle(title)
    jobs = QListWidget()
    jobs.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
    jobs.addItems([job.name for job in shop.jobs])
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
    buttons.addButton("Select all", QDialogButtonBox.ButtonRole.ResetRole).clicked.connect(jobs.selectAll)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    layout = QVBoxLayout(dialog)
    for widget in (QLabel(f"{question}\nHold Ctrl or Shift to choose several."), jobs, buttons):
        layout.addWidget(widget)
    picked = [index.row() for index in jobs.selectedIndexes()] if dialog.exec() else []
    dialog.deleteLater()
    return picked
