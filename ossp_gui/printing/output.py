"""Sends pages to a PDF file or a printer."""

import subprocess
from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QRectF
from PySide6.QtGui import QPagedPaintDevice, QPageLayout, QPageSize, QPainter, QPdfWriter
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import QWidget

from ossp_engine import InputError
from ossp_engine.files import disk
from ossp_gui.printing.page import DOTS_PER_INCH, Printout
from ossp_gui.system.probes import NO_PRINTER, probe
from ossp_gui.widgets.dialogs import run_dialog

GoOn = Callable[[int], bool]  # hears how many pages are done, and says whether to continue

_PATIENCE_SECONDS = 8


def save_pdf(printout: Printout, paper: QPageSize, path: Path, go_on: GoOn) -> bool:
    """False if cancelled. Then, as after an `InputError`, an older file is as it was."""
    disk.try_writing(path)
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setTitle(printout.source)
    writer.setCreator("OSSP Planner")
    writer.setResolution(DOTS_PER_INCH)
    with QPainter() as painter:
        for index, page in enumerate(printout.pages):
            is_wide = page.size.width() > page.size.height()
            turn = QPageLayout.Orientation.Landscape if is_wide else QPageLayout.Orientation.Portrait
            writer.setPageLayout(QPageLayout(paper, turn, QMarginsF()))
            if index:
                writer.newPage()
            else:
                painter.begin(writer)
            printout.paint(painter, index)
            if not go_on(index + 1):
                return False
    disk.write_bytes(path, bytes(buffer.data().data()))
    return True


def print_pages(printout: Printout, indices: Sequence[int], printer: QPagedPaintDevice, go_on: GoOn) -> int:
    """How many pages were sent. Qt cannot take a page back: `QPrinter.abort` does nothing on Windows and Linux.

    Each page is turned and scaled to the printer's own paper, since not all can change it within a job.
    """
    painter = QPainter()
    if not painter.begin(printer):
        raise InputError("The printer did not take the job.")
    with painter:
        for done, index in enumerate(indices):
            if done and not printer.newPage():
                raise InputError(f"The printer stopped taking pages after {done:,}.")
            size, sheet = printout.pages[index].size, QRectF(0, 0, printer.width(), printer.height())
            painter.resetTransform()
            painter.translate(sheet.center())
            if (size.width() > size.height()) != (sheet.width() > sheet.height()):
                painter.rotate(-90)
                sheet = sheet.transposed()
            scale = min(sheet.width() / size.width(), sheet.height() / size.height())
            painter.scale(scale, scale)
            painter.translate(-size.width() / 2, -size.height() / 2)
            printout.paint(painter, index)
            if not go_on(done + 1):
                return done + 1
    return len(indices)


def printer_trouble() -> str:
    """Why nothing can be printed, if so. Another process asks: a silent print server would freeze this one."""
    try:
        status = probe("printer", seconds=_PATIENCE_SECONDS)
    except subprocess.TimeoutExpired:
        return "The printing system does not answer."
    except OSError as error:
        return f"The printing system cannot be asked: {error.strerror}."
    return {0: "", NO_PRINTER: "No printer is installed."}.get(status, "The printing system does not work.")


def choose_printer(parent: QWidget, printout: Printout, paper: QPageSize) -> tuple[QPrinter, list[int]] | None:
    """The printer and the pages to send to it, in order; None if there are none."""
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setPageSize(paper)
    printer.setFullPage(True)  # the pages have margins of their own
    printer.setDocName(printout.source)
    dialog = QPrintDialog(printer, parent)
    dialog.setOption(QPrintDialog.PrintDialogOption.PrintToFile, False)  # it would write over a file in place
    dialog.setMinMax(1, len(printout.pages))
    is_accepted = run_dialog(dialog)
    ranges = printer.pageRanges()
    indices = [index for index in range(len(printout.pages)) if ranges.isEmpty() or ranges.contains(index + 1)]
    if printer.pageOrder() == QPrinter.PageOrder.LastPageFirst:
        indices.reverse()
    copies = 1 if printer.supportsMultipleCopies() else printer.copyCount()
    return (printer, indices * copies) if is_accepted and indices else None
