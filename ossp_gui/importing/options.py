"""The choices of the import preview, one for each of the command line's flags."""

from collections.abc import Iterable
from datetime import datetime, time
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QComboBox, QFileDialog, QFormLayout, QSpinBox, QWidget

from ossp_engine.files.benchmark_text import is_always_routed, shop_sizes
from ossp_engine.files.code_pages import CODE_PAGES
from ossp_engine.files.options import SEPARATORS
from ossp_engine.files.source import Source
from ossp_engine.files.tables.roles import having
from ossp_engine.model.clock import SECONDS_PER_UNIT
from ossp_gui.widgets import theme
from ossp_gui.widgets.fields import WallClockEdit

_AUTOMATIC = "Automatic"
_ENCODINGS = {"utf-8": "Unicode, UTF-8", "utf-16": "Unicode, UTF-16"} | CODE_PAGES
_OTHER_FILE = "\0"
_FIRST_SHIFT = time(6)


class ImportOptions(QWidget):
    """`fields` holds a widget for each option of `ReadOptions` but `columns` and `answers`."""

    changed = Signal(str)  # the option's name

    def __init__(self, source: Source) -> None:
        super().__init__()
        self._source = source
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 6, 0)
        self.fields: dict[str, QWidget] = {}
        self._boxes: dict[str, QComboBox] = {}
        self._has_start = False
        sizes = shop_sizes(source.data) if source.kind == "benchmark" else []
        sheets = source.book.sheets if source.book else []
        self._add_box(
            "instance", "S&hop", ((n, f"{n}: {a} by {b}") for n, (a, b) in enumerate(sizes, 1)), may_be_automatic=False
        )
        self._add_box("sheet", "S&heet", ((sheet.name, sheet.name) for sheet in sheets))
        files = [(_OTHER_FILE, "Another file…")]
        self._add_box(
            "routings", "Routin&gs in", [(sheet.name, sheet.name) for sheet in sheets * (len(sheets) > 1)] + files
        )
        self._add_box("encoding", "&Encoding", _ENCODINGS.items())
        self._add_box(
            "separator", "Se&parator", ((mark, name.title()) for name, mark in (SEPARATORS | {"space": " "}).items())
        )
        self._add_box("transpose", "Each &job is", ((False, "A row"), (True, "A column")))
        self._is_routed = source.kind == "benchmark" and is_always_routed(source.data)
        routes = ((False, "Any order (open shop)"), (True, "As in the file (job shop)"))
        self._add_box("keep_order", "&Order of work", routes, may_be_automatic=False)
        self._header = QSpinBox(minimum=-1, maximum=9999, value=-1)
        self._header.setSpecialValueText(_AUTOMATIC)
        self._header.setToolTip("The number of the row that holds the headings, or 0 if there are none")
        self._add("header", "Headings in &row", self._header, self._header.valueChanged)
        self._add_box("decimal", "&Decimal mark", (("point", "Point: 1,234.5"), ("comma", "Comma: 1.234,5")))
        self._add_box("unit", "&Times are in", ((unit, f"{unit.title()}s") for unit in SECONDS_PER_UNIT))
        formats = (("h:mm", "Hours:minutes"), ("m:ss", "Minutes:seconds"), ("number", "Plain numbers"))
        self._add_box("time_format", "Time &format", formats)
        self._add_box("times_of_day", "8:30 &means", ((True, "A time of day"), (False, "Time from the start")))
        orders = (("dmy", "Day first: 31/12/27"), ("mdy", "Month first: 12/31/27"), ("ymd", "Year first: 27/12/31"))
        self._add_box("date_order", "D&ates", orders)
        self._start = WallClockEdit(datetime(2000, 1, 1))
        self._add("start", "Plan &starts", self._start, self._start.dateTimeChanged)

    @property
    def chosen(self) -> dict[str, Any]:
        return {name: box.currentData() for name, box in self._boxes.items()} | {
            "header": self._header.value() if self._header.value() >= 0 else None,
            "start": self._start.moment().replace(second=0) if self._has_start else None,
        }

    def propose_start(self, start: datetime | None) -> None:
        """Fill in the start: this one, or else this morning."""
        start = start or datetime.combine(datetime.now().date(), _FIRST_SHIFT)
        with QSignalBlocker(self._start):
            self._start.set_moment(start.replace(second=0))
        self._has_start = True

    def withdraw_start(self) -> None:
        self._has_start = False

    def show_reading(self, asked: str | None) -> None:
        """Offer only what bears on this file, say what Automatic came to, and mark the choice that is asked for."""
        book, table = self._source.book, self._source.table.first
        is_table = self._source.kind == "table"
        has_dates = bool(table.values and table.values.has_dates)
        doubts = table.values.doubts if table.values else set()
        shown = {
            "instance": self._boxes["instance"].count() > 1,
            "sheet": self._boxes["sheet"].count() > 2,
            "routings": is_table and (len(self._source.table.tables) > 1 or not having(table.columns, "machine")),
            "encoding": is_table and (not book or bool(book.encoding)),
            "separator": is_table and (not book or bool(book.separator)),
            "transpose": not self._is_routed,
            "keep_order": self._source.kind == "benchmark" and not self._is_routed,
            "date_order": has_dates or asked in ("date_order", "time_format") or "date_order" in doubts,
            **{
                name: name == asked or self.chosen[name] is not None or name in doubts
                for name in ("time_format", "times_of_day")
            },
            "start": has_dates,
        }
        found = {
            "sheet": table.sheet.name,
            "routings": self._source.table.tables[-1].sheet.name if len(self._source.table.tables) > 1 else None,
            "encoding": book and book.encoding,
            "separator": book and book.separator,
            "transpose": table.grid.is_turned,
            "unit": table.values and table.values.unit,
        }
        has_several = len(self._source.table.tables) > 1 or bool(having(table.columns, "machine", "step"))
        for at, noun in enumerate(("row", "column"), 1):
            self._boxes["transpose"].setItemText(at, f"One or more {noun}s" if has_several else f"A {noun}")
        for name, field in self.fields.items():
            self._form.setRowVisible(field, shown.get(name, is_table))
            style = f"color: {theme.error_colour().name()}; font-weight: bold" if name == asked else ""
            self._form.labelForField(field).setStyleSheet(style)
        for name, box in self._boxes.items():
            if box.currentData() is None and box.count():
                at = box.findData(found.get(name))
                how = "assumed" if name == "unit" and table.values and not table.values.stated_unit else "found"
                automatic = f"{box.itemText(at)} ({how})" if at > 0 else _AUTOMATIC
                box.setItemText(0, "Choose…" if name == asked else automatic)
            elif box.count() and box.itemData(0) is None:
                box.setItemText(0, _AUTOMATIC)
        if self._header.value() < 0 and not table.grid.is_turned:
            self._header.setSpecialValueText(
                "None (found)" if table.grid.header is None else f"{table.grid.header + 1} (found)"
            )

    def _add_box(
        self, name: str, text: str, choices: Iterable[tuple[Any, str]], *, may_be_automatic: bool = True
    ) -> None:
        box = self._boxes[name] = QComboBox(minimumContentsLength=19)
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        if may_be_automatic:
            box.addItem(_AUTOMATIC)
        for value, title in choices:
            box.addItem(title, value)
        self._add(name, text, box, box.currentIndexChanged)

    def _add(self, name: str, text: str, field: QWidget, signal: Any) -> None:
        self.fields[name] = field
        self._form.addRow(text, field)
        signal.connect(lambda _: self._change(name))

    def _change(self, name: str) -> None:
        box = self._boxes["routings"]
        if box.currentData() == _OTHER_FILE:
            path = QFileDialog.getOpenFileName(self, "The file with the routings", str(self._source.path.parent))[0]
            with QSignalBlocker(box):
                if path:
                    box.insertItem(1, Path(path).name, path)
                box.setCurrentIndex(1 if path else 0)
        self.changed.emit(name)
