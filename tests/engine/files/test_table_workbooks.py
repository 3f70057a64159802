"""Tables in workbooks, files that claim too much, and damaged files."""

import io
import os
import random
import zipfile
from contextlib import suppress
from datetime import date, datetime
from pathlib import Path

import pytest
import xlsxwriter

from ossp_engine import InputError, read

XLS = Path(__file__).parent / "data" / "week.xls"
SAMPLES = Path(__file__).parents[2] / "data" / "tables"
MONDAY = datetime(2027, 1, 4, 6)
MATRIX = [["Job", "Saw", "Mill"], ["A", 5, 7], ["B", 4, 1]]
FUZZ_ROUNDS = int(os.environ.get("OSSP_FUZZ_ROUNDS", 600))


def xlsx(hidden_row=None, **sheets):
    """A cell is a value, or a value and its number format."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            if hidden_row:
                sheet.set_row(hidden_row, options={"hidden": True})
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    value, code = cell if isinstance(cell, tuple) else (cell, "General")
                    sheet.write(row, column, value, book.add_format({"num_format": code}))
    return file.getvalue()


def zipped(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def edited(data, old, new, part="xl/worksheets/sheet1.xml"):
    parts = unzipped(data)
    assert old in parts[part]
    return zipped(parts | {part: parts[part].replace(old, new)})


def ods_cell(kind, value, shown=""):
    name = {"float": "value", "string": "string-value"}.get(kind, f"{kind}-value")
    attributes = f'office:value-type="{kind}" office:{name}="{value}"'
    return f"<table:table-cell {attributes}><text:p>{shown}</text:p></table:table-cell>"


def week_ods():
    gap = "<table:table-cell/>"
    rows = [
        ("", [ods_cell("string", text) for text in ("Job", "Saw", "Mill", "Due")]),
        (
            "",
            [
                ods_cell("float", 417, "00417"),
                ods_cell("time", "PT01H30M00S"),
                ods_cell("time", "PT26H00M00S"),
                ods_cell("date", "2027-01-05T06:00:00"),
            ],
        ),
        (
            ' table:visibility="collapse"',
            [ods_cell("string", "B"), ods_cell("float", 12.5), gap, ods_cell("date", "2027-01-04")],
        ),
        (' table:number-rows-repeated="1048000"', ['<table:table-cell table:number-columns-repeated="1024"/>']),
    ]
    body = "".join(f"<table:table-row{extra}>{''.join(cells)}</table:table-row>" for extra, cells in rows)
    content = (
        '<office:document-content><office:body><office:spreadsheet><table:table table:name="Week">'
        f"{body}</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def week_xlsx():
    rows = [
        ["Job", "Saw", "Mill", "Due"],
        [(417, "00000"), (1.5 / 24, "h:mm"), (26 / 24, "[h]:mm"), (datetime(2027, 1, 5, 6), "dd.mm.yyyy hh:mm")],
        ["B", 12.5, None, (date(2027, 1, 4), "dd.mm.yyyy")],
    ]
    return xlsx(hidden_row=2, Week=rows)


@pytest.fixture
def book(tmp_path):
    def book(data, name="book.xlsx", **options):
        (tmp_path / name).write_bytes(data)
        return read(tmp_path / name, **options)

    return book


@pytest.mark.parametrize("make", [week_xlsx, week_ods, XLS.read_bytes])
def test_cells_mean_what_they_show(book, make):
    project = book(make(), start=MONDAY)
    jobs = [(job.name, job.processing, job.due) for job in project.shop.jobs]
    assert jobs == [("00417", (90, 26 * 60), 24 * 60), ("B", (12.5, None), 18 * 60)]
    assert "Hidden or filtered rows" in " ".join(project.notices)


def test_a_time_of_day_format_keeps_its_whole_days(book):
    assert book(xlsx(S=[["Job", "Saw"], ["A", (26 / 24, "h:mm")]])).shop.jobs[0].processing == (26 * 60,)


@pytest.mark.parametrize(
    ("stored", "message"),
    [
        (b"><f>1/0</f><v>0</v>", "Cell C2: the formula has no result"),
        (b"><f>1/0</f><v></v>", "Cell C2: the formula has no result"),
        (b' t="e"><f>1/0</f><v>#DIV/0!</v>', "Cell C2: #DIV/0! is an error"),
    ],
)
def test_a_cell_without_a_value_is_not_taken_for_empty(book, stored, message):
    with pytest.raises(InputError, match=message):
        book(edited(xlsx(S=MATRIX), b"><v>7</v>", stored))


def test_totals_that_were_never_calculated_are_skipped(book):
    rows = [[*MATRIX[0], "Total"], [*MATRIX[1], "=B2+C2"], [*MATRIX[2], "=B3+C3"], ["Total", "=B2+B3", "=C2+C3"]]
    assert [job.processing for job in book(xlsx(S=rows)).shop.jobs] == [(5, 7), (4, 1)]


def test_the_sheet_is_found_or_asked_for(book):
    assert "not “Notes”" in book(xlsx(Notes=[["Call Tom"]], Week=MATRIX)).notices[0]
    weeks = xlsx(First=MATRIX, Second=MATRIX[:2])
    with pytest.raises(InputError, match=r"“First”, “Second”.*--sheet"):
        book(weeks)
    assert len(book(weeks, sheet="second").shop.jobs) == len(book(weeks, sheet="2").shop.jobs) == 1


def test_a_merged_cell_holds_for_each_of_its_rows(book):
    rows = [["Job", "Machine", "Time", "Due"], ["A", "Saw", 5, 9], ["B", None, 4]]
    merges = b'</sheetData><mergeCells><mergeCell ref="B2:B3"/><mergeCell ref="D2:D3"/></mergeCells>'
    shop = book(edited(xlsx(S=rows), b"</sheetData>", merges)).shop
    assert [(job.processing, job.due) for job in shop.jobs] == [((5,), 9), ((4,), 9)]


def test_a_merged_cell_holds_for_each_of_its_rows_in_ods_too(book):
    due = b'office:date-value="2027-01-05T06:00:00"'
    merged = edited(week_ods(), due, due + b' table:number-rows-spanned="2"', "content.xml")
    covered = edited(merged, ods_cell("date", "2027-01-04").encode(), b"<table:covered-table-cell/>", "content.xml")
    assert [job.due for job in book(covered, start=MONDAY).shop.jobs] == [24 * 60, 24 * 60]


def test_a_web_page_named_xls(book):
    page = "<html><table><tr><td colspan=2>Week<tr><th>Job<th>Saw &amp; file<tr><td><b>A</b></td><td>5&nbsp;</table>"
    shop = book(page.encode(), "report.xls").shop
    assert (shop.machines[0].name, shop.jobs[0].name, shop.jobs[0].processing) == ("Saw & file", "A", (5,))


@pytest.mark.parametrize(
    "make",
    [
        lambda: edited(xlsx(S=MATRIX), b'r="C3"', b'r="XFD1048576"'),
        lambda: edited(xlsx(S=MATRIX), b"<sheetData>", b"<sheetData>" + b" " * 101_000_000),
        lambda: edited(xlsx(S=MATRIX), b'uniqueCount="5"', b'uniqueCount="99999999999"', "xl/sharedStrings.xml"),
        lambda: edited(week_ods(), b'1024"', b'1024" office:value-type="float" office:value="1"', "content.xml"),
        lambda: b"," * 20_000 + b"\nx" * 20_000,
    ],
)
def test_a_small_file_that_would_fill_the_memory_is_refused(book, make):
    with pytest.raises(InputError, match="limit"):
        book(make())


def test_a_vast_matrix_is_refused_before_it_is_loaded(book, monkeypatch):
    def with_rows(value):
        rows = (b"<row>" + b"<c><v>%d</v></c>" % value * 200 + b"</row>") * 1_300
        return edited(xlsx(S=MATRIX), b"</sheetData>", rows + b"</sheetData>")

    monkeypatch.setattr("ossp_engine.files.tables.sheets.CalamineWorkbook", None)
    with pytest.raises(InputError, match="over 250,000 numbers in 1,303 rows; the limit is 50,000 operations"):
        book(with_rows(7))
    with pytest.raises(InputError, match="damaged"):  # zeros are no operations, so it goes on to the missing library
        book(with_rows(0))


def damaged(data, chance):
    pieces = [
        *b', ; \t \n " - : . 0 1e999 999999999 \xff \0 Total Due Job Machine 1/2/27 1,234 (h) 9999-12-31 < />'.split(
            b" "
        )
    ]
    data = bytearray(data)
    for _ in range(chance.randint(1, 5)):
        at = chance.randrange(len(data) + 1)
        piece = chance.choice([*pieces, b"", chance.randbytes(1), data[chance.randint(0, at) : at][:60]])
        data[at : at + chance.choice([0, 1, 8, len(piece), len(piece)])] = piece
    return bytes(data)


def test_damaged_files_are_read_or_refused(book):
    chance, read_whole = random.Random(1), 0
    seeds = [path.read_bytes() for path in sorted(SAMPLES.iterdir()) if path.suffix != ".json"]
    seeds += [week_xlsx(), week_ods(), XLS.read_bytes(), b"2 3\n5 7 9\n4 0 6\n", b"<table><tr><td>A<td>5<tr><td>B<td>7"]
    seeds += [
        b"Job;Machine;Qty;Setup (h);Min/pc;Release;Due;Weight\nA;X;2;1;1:30;13.1.27;5 May 2027 9:00;2\n;Y;2;;1,5;;;"
    ]
    choices = {
        "transpose": True,
        "header": 1,
        "start": MONDAY,
        "unit": "hour",
        "date_order": "ymd",
        "separator": ",",
        "columns": {"B": "machine", "C": "due"},
    }
    for _ in range(FUZZ_ROUNDS):
        data = chance.choice(seeds)
        if data.startswith(b"PK") and chance.random() < 0.9:
            parts = unzipped(data)
            name = chance.choice([name for name in parts if "theme" not in name and "docProps" not in name])
            data = zipped(parts | {name: damaged(parts[name], chance)})
        else:
            data = damaged(data, chance)
        options = {name: value for name, value in choices.items() if chance.random() < 0.12}
        with suppress(InputError):
            read_whole += bool(book(data, chance.choice(["a.csv", "a.txt"]), **options).shop.jobs)
    assert FUZZ_ROUNDS / 20 < read_whole < FUZZ_ROUNDS
