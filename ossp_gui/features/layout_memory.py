"""Brings back the window's place, its dividers and the toolbar's choices."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QByteArray, QObject, Qt
from PySide6.QtWidgets import QDoubleSpinBox, QSplitter

from ossp_gui.preferences import recall, remember

if TYPE_CHECKING:
    from ossp_gui.main_window import MainWindow

_LARGEST_PANE = 100_000


class LayoutMemory(QObject):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window, self._options = window, window.solving.options
        window.closed.connect(self._store)

    def restore(self) -> bool:
        """Whether the window has a place again. Qt moves one that was on a screen that is gone."""
        self._restore_choices()
        for key, splitter in self._splitters().items():
            sizes = recall(key, list[int]())
            if len(sizes) == splitter.count() and all(type(size) is int and 0 < size < _LARGEST_PANE for size in sizes):
                splitter.setSizes(sizes)
        geometry = QByteArray.fromBase64(recall("geometry", "").encode("ascii", "ignore"))
        return self._window.restoreGeometry(geometry)

    def _splitters(self) -> dict[str, QSplitter]:
        """The row of small charts is left out, as it shares out its width by itself."""
        inner = self._window.results.findChildren(QSplitter)
        upright = [splitter for splitter in inner if splitter.orientation() == Qt.Orientation.Vertical]
        return {"widths": self._window.splitter, "heights": upright[0]}

    def _restore_choices(self) -> None:
        options = self._options
        options.goal_box.setCurrentIndex(max(0, options.goal_box.findText(recall("goal", ""))))
        options.method_box.setCurrentIndex(max(0, options.method_box.findData(recall("method", ""))))
        _restore_number(options.weight_box, "weight")
        _restore_number(options.time_box, "seconds")

    def _store(self) -> None:
        window, options = self._window, self._options
        remember(
            geometry=bytes(window.saveGeometry().toBase64().data()).decode("ascii"),
            method=options.method.name,
            goal=options.goal_box.currentText(),
            weight=options.weight_box.value(),
            seconds=options.time_box.value(),
            # Charts that were never shown have no size to remember.
            **{key: splitter.sizes() for key, splitter in self._splitters().items() if splitter.isVisible()},
        )


def _restore_number(box: QDoubleSpinBox, key: str) -> None:
    if box.minimum() <= (value := recall(key, box.value())) <= box.maximum():
        box.setValue(value)
