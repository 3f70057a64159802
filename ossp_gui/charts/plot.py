"""A small chart of a run: pyqtgraph's plot with a legend, in the window's colours."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, QPoint, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QHelpEvent, QPainter, QPalette, QPen, QTransform
from PySide6.QtWidgets import QLabel, QStackedLayout, QToolTip, QVBoxLayout, QWidget

from ossp_engine.model.run import Run
from ossp_engine.model.shop import Shop
from ossp_gui.charts.inks import Inks, scaled_font
from ossp_gui.charts.legend import Legend, paint_legend
from ossp_gui.charts.plot_axis import OVERHANG, Axis
from ossp_gui.charts.wording import with_unit


class Curve(pg.PlotCurveItem):
    """Drawn in pixels: many SVG viewers would stretch the pen along with the data."""

    def set_steps(self, x: Sequence[float] | np.ndarray, y: Sequence[float] | np.ndarray, pen: QPen | QColor) -> None:
        """Each value holds until the next."""
        self.setData(np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1], pen=pen)

    def paint(self, painter: QPainter, *_: object) -> None:
        path, pen = painter.transform().map(self.getPath()), QPen(self.opts["pen"])
        pen.setCosmetic(False)
        painter.save()
        painter.setWorldTransform(QTransform())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.strokePath(path, pen)
        painter.restore()


class Plot(QWidget):
    """A subclass draws in `_draw`. The wheel zooms and dragging pans, after which the range is the user's."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.run: Run | None = None
        self.is_zoomed = False
        self.legend = Legend()
        self.note = QLabel(alignment=Qt.AlignmentFlag.AlignCenter, wordWrap=True, margin=6)
        self.note.setForegroundRole(QPalette.ColorRole.PlaceholderText)
        self.note.setMinimumSize(1, 1)
        self._axes = {side: Axis(side) for side in ("left", "bottom")}
        for axis in self._axes.values():
            axis.setStyle(tickFont=scaled_font(self.font()), tickLength=3, tickTextOffset=2, textFillLimits=[(0, 2)])
            axis.setStyle(hideOverlappingLabels=OVERHANG)
        self.canvas = pg.PlotWidget(axisItems=self._axes, enableMenu=False)
        self.canvas.setAccessibleName(name)
        self.canvas.setMinimumSize(60, 50)
        self.canvas.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.canvas.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.canvas.viewport().installEventFilter(self)
        self.canvas.plotItem.hideButtons()
        self.canvas.plotItem.layout.setContentsMargins(4, 6, OVERHANG, 3)
        self.box = self.canvas.plotItem.vb
        self.box.disableAutoRange()
        self.box.setLimits(xMin=-1e24, xMax=1e24, yMin=-1e24, yMax=1e24, minXRange=1e-4, minYRange=1e-4)
        self.box.sigRangeChangedManually.connect(self._keep_range)
        self._style: tuple[Inks, str, str] | None = None
        self._pages = QStackedLayout()
        self._pages.addWidget(self.canvas)
        self._pages.addWidget(self.note)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.legend)
        layout.addLayout(self._pages, 1)

    def show_run(self, run: Run) -> None:
        """The run has plans, and one of them is chosen."""
        self.run = run
        self._pages.setCurrentWidget(self.canvas)
        self._draw(run, Inks.on_screen())

    def fit(self) -> None:
        self.is_zoomed = False
        if self.run:
            self.show_run(self.run)

    def paint_picture(self, painter: QPainter, box: QRect) -> None:
        """Drawn by an unseen twin of that size, so that the window stays as it is."""
        twin = type(self)()  # type: ignore[call-arg]
        twin.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        twin.resize(box.size())
        self._show_in(twin)
        if self.is_zoomed:
            twin.box.setRange(self.box.viewRect(), padding=0)
        for item in twin.canvas.plotItem.items:
            item.setExportMode(True, {"antialias": True})  # or points are stamped from a bitmap
        twin.show()
        twin.grab()  # an axis learns the width of its labels only by drawing them
        twin.canvas.plotItem.layout.activate()
        painter.setFont(scaled_font(self.font()))
        legend = QRectF(twin.legend.geometry()).translated(box.left() + 8, box.top() + 2)
        paint_legend(painter, legend, twin.legend.entries, Inks.on_screen())
        if twin.canvas.isVisible():
            target = QRectF(twin.canvas.geometry().translated(box.topLeft()))
            twin.canvas.scene().render(painter, target, QRectF(twin.canvas.rect()))
        twin.close()
        twin.deleteLater()

    def position_of(self, x: float, y: float) -> QPoint:
        """Where a point of the data lies on the canvas."""
        return self.canvas.mapFromScene(self.box.mapViewToScene(QPointF(x, y)))

    def tip_at(self, position: QPoint) -> str:
        raise NotImplementedError

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            QToolTip.showText(event.globalPos(), self.tip_at(event.pos()), self)
            return True
        if event.type() == QEvent.Type.MouseButtonDblClick:
            self.fit()
        return False

    def _draw(self, run: Run, inks: Inks) -> None:
        raise NotImplementedError

    def _show_in(self, twin: Self) -> None:
        assert self.run
        twin.show_run(self.run)

    def _add(self, item: Any) -> Any:
        self.canvas.plotItem.addItem(item, ignoreBounds=True)
        return item

    def _say(self, text: str) -> None:
        """Show why there is nothing to draw."""
        self.note.setText(text)
        self.legend.show_entries(())
        self._pages.setCurrentWidget(self.note)

    def _label_goals(self, inks: Inks, shop: Shop) -> None:
        """Finish time along, as dates where the shop has them, and tardiness up."""
        if (axis := self._axes["bottom"]).clock != shop.clock:
            axis.clock, axis.picture = shop.clock, None
            axis.update()
        self._label_axes(inks, "Finish time", with_unit("Tardiness", shop))

    def _label_axes(self, inks: Inks, bottom: str, left: str) -> None:
        if self._style == (inks, bottom, left):
            return
        self._style = inks, bottom, left
        font = scaled_font(self.font())
        self.canvas.setBackground(inks.paper)
        for side, label in (("bottom", bottom), ("left", left)):
            axis = self._axes[side]
            axis.enableAutoSIPrefix(False)
            axis.setPen(QPen(inks.shade(0.35), 1))
            axis.setTextPen(inks.muted)
            axis.label.setFont(font)
            axis.fit_label(label, inks.muted)
        self._axes["bottom"].setHeight(2 * QFontMetrics(font).height() + 5)

    def _set_range(self, x: tuple[float, float], y: tuple[float, float]) -> None:
        if not self.is_zoomed:
            self.box.setRange(xRange=x, yRange=y, padding=0)
            self.box.updateMatrix()  # left until painting, it would ask for a second painting

    def _data_at(self, position: QPoint) -> QPointF:
        return self.box.mapSceneToView(self.canvas.mapToScene(position))

    def _nearest(self, points: Sequence[tuple[float, float]], position: QPoint, reach: float) -> int | None:
        """The index of the nearest point, if it is within `reach` pixels."""
        if not points:
            return None
        offsets = (np.array(points, float) - self._data_at(position).toTuple()) / self.box.viewPixelSize()
        distances = np.hypot(*offsets.T)
        return int(distances.argmin()) if distances.min() <= reach else None

    def _keep_range(self) -> None:
        self.is_zoomed = True


def padded(values: Sequence[float]) -> tuple[float, float]:
    """A range with some air round the values, also when they are all the same."""
    low, high = min(values), max(values)
    if high == low:
        margin = abs(high) / 20 or 1
        return low - margin if low else -margin / 5, high + margin
    return low - (high - low) / 9, high + (high - low) / 9
