"""Measures the sheets of an xlsx workbook, and finds the cells that calamine passes over in silence."""

import posixpath
import re
from collections.abc import Iterator
from html import unescape
from zipfile import ZipFile

from ossp_engine.files.tables.cells import (
    UNCALCULATED,
    Faulty,
    column_index,
    require_extent,
    require_lone_matrix,
    require_lone_table,
    require_unpacked,
)
from ossp_engine.files.tables.survey import Survey, unpack
from ossp_engine.model.limits import MAX_FILE_BYTES

_ATTRIBUTE = re.compile(r"""(?<![\w:])(?:\w+:)?(\w+)\s*=\s*(?:"([^"]*)"|'([^']*)')""")
_PREFIX = re.compile(r"<(/?)\w{1,20}+:")
_ROW_OR_CELL = re.compile(r"<(row|c)(?=[\s>/])([^<>]*)>(\s*<f\b[^<>]*>(?:[^<]*</f>)?)?(?:\s*<v>([^<]*))?")
_REFERENCE = re.compile(r"""\sr\s*=\s*["']([A-Za-z]*)(\d+)""")
_STYLE = re.compile(r'\ss="(\d+)"')
_NEEDS_A_LOOK = re.compile(r'<f[\s>/]|<c(?! r="[A-Z]{1,3}\d{1,7}")[\s>/]')
_FILLED_COLUMN = re.compile(r'<c r="([A-Z]++)[^<>]*+(?<!/)>')
_FILLED_ROW = re.compile(r'<c r="[A-Z]++(\d++)[^<>]*+(?<!/)>')
_ZEROS = re.compile(r"0{2,30}")


def survey_xlsx(archive: ZipFile) -> dict[str, Survey]:
    names = {name.lower().replace("\\", "/"): name for name in archive.namelist()}

    def raw_part(name: str) -> str:
        return unpack(archive, names[name.lower()]).decode("utf-8") if name.lower() in names else ""

    def part(name: str) -> str:
        return _without_prefixes(raw_part(name))

    workbook, strings = part("xl/workbook.xml"), part("xl/sharedStrings.xml")
    if not workbook:
        raise ValueError("The archive holds no workbook.")
    targets = {link["Id"]: link["Target"] for link in _elements("Relationship", part("xl/_rels/workbook.xml.rels"))}
    counts = [int(table.get("uniqueCount", 0)) for table in _elements("sst", strings)]
    require_extent(0, max([strings.count("<si"), *counts]))
    lengths = [len(string) for string in strings.split("<si")[1:]]
    digits = _padded_styles(part("xl/styles.xml"))
    surveys, cells, size = {}, 0, 0
    sheets = list(_elements("sheet", workbook))
    for sheet in sheets:
        target = posixpath.normpath(posixpath.join("/xl", targets.get(sheet.get("id", ""), "").removeprefix("xl/")))
        xml = raw_part(target[1:])
        # This comes first, as every further pass over a vast sheet delays its refusal.
        numbers = xml.count("<v>") - xml.count(' t="s') - xml.count("<v>0<")
        require_lone_matrix(len(sheets), xml.count("</row>"), numbers)
        xml = _without_prefixes(xml)
        size += len(xml) + _size_of_text(xml, lengths)
        require_unpacked(size)
        require_extent(xml.count("</c></row>"), xml.count("<c") + xml.count("<row"))
        require_lone_table(len(sheets), xml.count("</v></c></row>"))
        surveys[sheet["name"]], cells = _survey(xml, digits, "fullCalcOnLoad" in workbook, cells)
    return surveys


def _without_prefixes(xml: str) -> str:
    return _PREFIX.sub(r"<\1", xml) if _PREFIX.search(xml) else xml


def _elements(tag: str, xml: str) -> Iterator[dict[str, str]]:
    for element in re.finditer(rf"""<{tag}\s(?:[^<>"]|"[^"<]*")*+""", xml):
        yield {name: unescape(double or single) for name, double, single in _ATTRIBUTE.findall(element[0])}


def _padded_styles(xml: str) -> dict[str, int]:
    """The styles that show 417 as 00417, with their number of digits."""
    codes = {code["numFmtId"]: code["formatCode"] for code in _elements("numFmt", xml)}
    styles = _elements("xf", xml.partition("<cellXfs")[2].partition("</cellXfs")[0])
    shown = (codes.get(style.get("numFmtId", ""), "") for style in styles)
    return {str(index): len(code) for index, code in enumerate(shown) if _ZEROS.fullmatch(code)}


def _size_of_text(xml: str, lengths: list[int]) -> int:
    """One long text that many cells share is copied for each of them."""
    if max(lengths, default=0) * xml.count("<v") < MAX_FILE_BYTES:
        return 0
    uses = (int(use[1]) for use in re.finditer(r"""t=["']s["'][^<>]*>\s*<v>(\d+)""", xml))
    return sum(lengths[index] for index in uses if index < len(lengths))


def _plain_extent(xml: str, cells_before: int) -> int:
    """Most sheets hold only values, each with its address, and are measured without a look at each cell."""
    height = max(map(int, set(_FILLED_ROW.findall(xml))), default=0)
    width = max(map(column_index, set(_FILLED_COLUMN.findall(xml))), default=-1) + 1
    require_extent(height, cells_before + height * width)
    return cells_before + height * width


def _survey(xml: str, digits: dict[str, int], awaits_calculation: bool, cells_before: int) -> tuple[Survey, int]:
    """The survey, and the number of cells that the workbook spans up to and with this sheet."""
    if not (digits or 't="e"' in xml or "hidden=" in xml or _NEEDS_A_LOOK.search(xml)):
        return Survey(), _plain_extent(xml, cells_before)
    survey, results = Survey(), {}
    row, column, height, width = -1, -1, 0, 0
    columns: dict[str, int] = {}
    for match in _ROW_OR_CELL.finditer(xml):
        tag, attributes, formula, value = match.groups()
        reference = _REFERENCE.search(attributes)
        if tag == "row":
            row, column = int(reference[2]) - 1 if reference else row + 1, -1
            if 'hidden="1"' in attributes or 'hidden="true"' in attributes:
                survey.hidden_rows.add(row)
            continue
        if reference and reference[1] not in columns:
            columns[reference[1]] = column_index(reference[1][:8])
        row, column = (int(reference[2]) - 1, columns[reference[1]]) if reference else (row, column + 1)
        if attributes.endswith("/"):
            continue
        if row >= height or column >= width:
            height, width = max(height, row + 1), max(width, column + 1)
            require_extent(height, cells_before + height * width)
        if 't="e"' in attributes:
            survey.cells[row, column] = Faulty(value or "#N/A")
        elif formula and not value and 't="str"' not in attributes:
            survey.cells[row, column] = UNCALCULATED
        elif formula:
            results[row, column] = value
        if digits and value and value.isdigit() and not re.search(r'\st="[^n]', attributes):
            style = _STYLE.search(attributes)
            if style and style[1] in digits:
                survey.cells[row, column] = value.zfill(digits[style[1]])
    # A program that cannot calculate stores 0 for every formula, and asks the spreadsheet to do it.
    if awaits_calculation and set(results.values()) == {"0"}:
        survey.cells |= dict.fromkeys(results, UNCALCULATED)
    return survey, cells_before + height * width
