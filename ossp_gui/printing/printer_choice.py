"""The system's dialog for choosing a printer, its pages and its copies."""

from PySide6.QtGui import QPageSize
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import QWidget

from ossp_gui.printing.page import Printout


def choose_printer(parent: QWidget, printout: Printout, paper: QPageSize) -> tuple[QPrinter, list[int]] | None:
    """The printer and the pages to send to it, in order; None if there are none."""
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setPageSize(paper)
    printer.setFullPage(True)  # the pages have margins of their own
    printer.setDocName(printout.source)
    dialog = QPrintDialog(printer, parent)
    dialog.setOption(QPrintDialog.PrintDialogOption.PrintToFile, False)  # it would write over a file in place
    dialog.setMinMax(1, len(printout.pages))
    is_accepted = dialog.exec()
    dialog.deleteLater()
    ranges = printer.pageRanges()
    indices = [index for index in range(len(printout.pages)) if ranges.isEmpty() or ranges.contains(index + 1)]
    if printer.pageOrder() == QPrinter.PageOrder.LastPageFirst:
        indices.reverse()
    copies = 1 if printer.supportsMultipleCopies() else printer.copyCount()
    return (printer, indices * copies) if is_accepted and indices else None
