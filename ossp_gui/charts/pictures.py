"""Saves a chart as PNG or SVG, at a size of its own rather than the one it has in the window."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QBuffer, QPoint, QRect, QRectF, QSize
from PySide6.QtGui import QFontMetrics, QImage, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication, QFileDialog, QWidget

from ossp_engine.files.disk import write_bytes
from ossp_engine.model.problems import InputError
from ossp_gui.charts.gantt_frame import legend_entries, plot_area
from ossp_gui.charts.gantt_painting import GanttPainting
from ossp_gui.charts.gantt_view import GanttView
from ossp_gui.charts.inks import Inks, scaled_font
from ossp_gui.charts.legend import paint_legend
from ossp_gui.charts.plot import Plot
from ossp_gui.dialogs.messages import warn

_FILTERS = {"PNG picture (*.png)": ".png", "SVG drawing (*.svg)": ".svg"}
_GANTT_WIDTH = 1400
_GANTT_HEIGHT = 600
_PLOT_SIZE = QSize(640, 420)
_MOST_PIXELS_FOR_DOUBLING = 4_000_000
_TALLEST = 30_000


class Picture(NamedTuple):
    size: QSize
    paint: Callable[[QPainter], None]


def gantt_picture(gantt: GanttView) -> Picture:
    """All rows, over the time that is on view."""
    rows, inks, font = gantt.rows, Inks.on_screen(), scaled_font(gantt.font())
    assert rows
    metrics, count = QFontMetrics(font), len(rows.names)
    line = metrics.height()
    row_height = min(max(line + 6, min(_GANTT_HEIGHT // count, 4 * line)), _TALLEST / count)
    page = QRectF(0, line / 2, _GANTT_WIDTH, _GANTT_HEIGHT)
    page.setHeight(page.height() - plot_area(page, rows, metrics).height() + count * row_height)
    view = replace(gantt.view, plot=plot_area(page, rows, metrics), row_height=row_height, scroll=0)
    legend = QRectF(view.plot.left(), page.bottom(), view.plot.width(), 2 * line)

    def paint(painter: QPainter) -> None:
        painter.setFont(font)
        GanttPainting(painter, page, rows, view, inks, gantt.job, gantt.machine).paint()
        paint_legend(painter, legend, legend_entries(rows, inks), inks)

    return Picture(QSize(_GANTT_WIDTH, round(legend.bottom())), paint)


def plots_picture(*plots: Plot) -> Picture:
    """The plots side by side."""

    def paint(painter: QPainter) -> None:
        for place, plot in enumerate(plots):
            plot.paint_picture(painter, QRect(QPoint(place * _PLOT_SIZE.width(), 0), _PLOT_SIZE))

    return Picture(QSize(len(plots) * _PLOT_SIZE.width(), _PLOT_SIZE.height()), paint)


def save_picture(picture: Picture, path: str | os.PathLike[str]) -> None:
    """The extension picks the format. Raises `InputError`, and leaves an older file whole, if it cannot be saved."""
    file, buffer = Path(path), QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    if file.suffix.lower() == ".svg":
        drawing = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # the default version cannot clip
        drawing.setOutputDevice(buffer)
        drawing.setSize(picture.size)
        drawing.setViewBox(QRect(QPoint(), picture.size))
        drawing.setResolution(round(QApplication.primaryScreen().logicalDotsPerInch()))
        drawing.setTitle(file.stem)
        _paint_on(drawing, picture)
    elif file.suffix.lower() == ".png":
        ratio = 2 if picture.size.width() * picture.size.height() <= _MOST_PIXELS_FOR_DOUBLING else 1
        image = QImage(picture.size * ratio, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(ratio)
        _paint_on(image, picture)
        image.save(buffer, "PNG")  # type: ignore[call-overload]
    else:
        raise InputError("A chart is saved as .png or .svg.")
    write_bytes(file, bytes(buffer.data().data()))


def ask_and_save(parent: QWidget, name: str, picture: Picture) -> None:
    dialog = QFileDialog(parent, "Save chart", name, ";;".join(_FILTERS), acceptMode=QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(".png")
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(_FILTERS[chosen]))
    paths = dialog.selectedFiles() if dialog.exec() else []
    dialog.deleteLater()
    for path in paths:
        try:
            save_picture(picture, path)
        except InputError as error:
            warn(parent, "The chart was not saved", f"{path}: {error}")


def _paint_on(device: QImage | QSvgGenerator, picture: Picture) -> None:
    with QPainter(device) as painter:
        painter.fillRect(QRect(QPoint(), picture.size), Inks.on_screen().paper)
        picture.paint(painter)
