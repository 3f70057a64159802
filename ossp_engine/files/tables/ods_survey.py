"""Measures the sheets of an ods workbook, and finds the cells that calamine passes over in silence."""

import re
from datetime import timedelta
from itertools import product
from xml.parsers import expat
from zipfile import ZipFile

from ossp_engine.files.tables.cells import (
    UNCALCULATED,
    Cell,
    Faulty,
    require_extent,
    require_lone_matrix,
    require_lone_table,
    require_unpacked,
)
from ossp_engine.files.tables.survey import Survey, unpack

_CELLS = ("table:table-cell", "table:covered-table-cell")
_DURATION = re.compile(r"P(?:(\d+)D)?T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_PADDED = re.compile(r"0\d+")


def survey_ods(archive: ZipFile) -> dict[str, Survey]:
    xml = unpack(archive, "content.xml")
    require_extent(0, xml.count(b"<") // 2)
    sheets, rows = xml.count(b"</table:table>"), xml.count(b"</table:table-row>")
    require_lone_table(sheets, rows)
    require_lone_matrix(sheets, rows, xml.count(b'office:value="') - xml.count(b'office:value="0"'))
    walk, parser = _Walk(), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = walk.enter, walk.leave
    parser.CharacterDataHandler = walk.texts.append
    parser.Parse(xml, True)
    return walk.surveys


class _Walk:
    """Follows the rows and cells, each of which may stand for any number of its like."""

    def __init__(self) -> None:
        self.surveys: dict[str, Survey] = {}
        self.texts: list[str] = []
        self._survey = Survey()
        self._rows = self._columns = range(0)
        self._cell: dict[str, str] = {}
        self._is_hidden = False
        self._cells_before = self._height = self._width = self._size = self._spaces = 0

    def enter(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in _CELLS:
            self._columns = _following(self._columns, attributes.get("table:number-columns-repeated"))
            self._cell, self._spaces = attributes, 0
            self.texts.clear()
        elif tag == "table:table-row":
            self._rows = _following(self._rows, attributes.get("table:number-rows-repeated"))
            self._columns, self._is_hidden = range(0), attributes.get("table:visibility", "visible") != "visible"
        elif tag == "text:s":
            self._spaces += abs(int(attributes.get("text:c", 1)))
        elif tag == "table:table":
            self._survey = self.surveys[attributes.get("table:name", "")] = Survey()
            self._cells_before += self._height * self._width
            self._rows, self._height, self._width = range(0), 0, 0

    def leave(self, tag: str) -> None:
        if tag not in _CELLS:
            return
        has_value = any(name.startswith("office:") for name in self._cell)
        if not has_value and "table:formula" not in self._cell:
            return
        text = "".join(self.texts).strip()
        self._height, self._width = self._rows.stop, max(self._width, self._columns.stop)
        require_extent(self._height, self._cells_before + self._height * self._width)
        length = len(text) + self._spaces + len(self._cell.get("office:string-value", ""))
        self._size += length * len(self._rows) * len(self._columns)
        require_unpacked(self._size)
        if (spanned := int(self._cell.get("table:number-rows-spanned", 1))) > 1:
            top = self._rows.start
            self._survey.merged += [((top, column), (top + spanned - 1, column)) for column in self._columns]
        if self._is_hidden:
            self._survey.hidden_rows.update(self._rows)
        if (cell := self._correction(text, has_value)) is not None:
            self._survey.cells |= dict.fromkeys(product(self._rows, self._columns), cell)

    def _correction(self, text: str, has_value: bool) -> Cell | None:
        if self._cell.get("calcext:value-type") == "error":
            return Faulty(text or "#N/A")
        if not has_value and not text:
            return UNCALCULATED
        # Calamine leaves a duration of a day or more as text.
        if duration := _DURATION.fullmatch(self._cell.get("office:time-value", "")):
            days, hours, minutes, seconds = (float(part or 0) for part in duration.groups())
            return timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
        return text if _PADDED.fullmatch(text) else None


def _following(last: range, repeats: str | None) -> range:
    return range(last.stop, last.stop + max(1, int(repeats or 1)))
