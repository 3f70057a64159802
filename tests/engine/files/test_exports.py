import csv
import zipfile
from dataclasses import replace
from datetime import datetime

import pytest
from python_calamine import CalamineWorkbook

from ossp_engine import Clock, Job, Machine, Plan, Project, Run, Shop, read, write
from ossp_engine.cli import main

SHOP = Shop(
    [Machine("=Saw"), Machine("Stops")],
    [Job("=1+1", (3, 5), due=8), Job("<b>Ö", (4.5, None), due=9)],
    transfer=((0, 1), (2, 0)),
)


def run_for(shop):
    return Run(solver="auto", weight=0.5, plans=(Plan.from_starts(shop, [(0, 4), (3, None)]),))


def cells(path):
    with CalamineWorkbook.from_path(path) as book:
        return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def test_a_plan_has_its_summary_operations_jobs_and_machine_lists(tmp_path):
    path = tmp_path / "plan.xlsx"
    assert write(path, run_for(SHOP)) == []
    sheets = cells(path)
    assert list(sheets)[:6] == ["Summary", "Operations", "Jobs", "=Saw", "Stops (2)", "Processing"]
    assert [dict(sheets["Summary"])[key] for key in ("Finish time (makespan)", "Tardiness", "Objective")] == [9, 1, 5]
    assert sheets["Operations"][1:] == [
        ["=1+1", "=Saw", 1, 0, 3, 3],
        ["<b>Ö", "=Saw", 1, 3, 7.5, 4.5],
        ["=1+1", "Stops", 2, 4, 9, 5],
    ]
    assert sheets["Jobs"][1] == ["=1+1", 0, 9, 8, 1, 1, "=Saw → Stops"]
    assert sheets["Stops (2)"][1:] == [["=1+1", 4, 9, 5, "=Saw", "", 8]]
    with zipfile.ZipFile(path) as archive:
        pages = [archive.read(name) for name in archive.namelist() if "worksheets/sheet" in name]
    assert all(b"<f>" not in page and b'state="frozen"' in page and b"fitToPage" in page for page in pages)


def test_with_a_clock_times_are_dates(tmp_path):
    run = run_for(replace(SHOP, clock=Clock(datetime(2027, 1, 4, 6))))
    write(tmp_path / "plan.xlsx", run)
    write(tmp_path / "plan.csv", run, decimal_mark=",")
    times = [datetime(2027, 1, 4, 6, 3), datetime(2027, 1, 4, 6, 7, 30), 4.5, 3, 7.5]
    assert cells(tmp_path / "plan.xlsx")["Operations"][2][3:] == times
    line = "<b>Ö;'=Saw;1;2027-01-04 06:03:00;2027-01-04 06:07:30;4,5;3;7,5\r\n"
    assert line.encode() in (tmp_path / "plan.csv").read_bytes()


def test_sheet_names_are_made_legal_and_unique(tmp_path):
    names = ["a/b", "A:B", "'x'", "History", "summary", "?", "m" * 40, "m" * 41, "😀" * 20, "it's"]
    shop = Shop([Machine(name) for name in names], [Job("A", [1] * len(names))])
    write(tmp_path / "p.xlsx", Run(solver="auto", weight=1, plans=(Plan.from_starts(shop, [range(len(names))]),)))
    assert list(cells(tmp_path / "p.xlsx"))[3:13] == [
        *("a b", "A B (2)", "x", "History (2)", "summary (2)", "Sheet"),
        *("m" * 31, "m" * 27 + " (2)", "😀" * 15, "it's"),
    ]


@pytest.mark.parametrize("name", ["x.xlsx", "x.csv"])
def test_convert_says_what_a_table_does_not_hold(tmp_path, capsys, name):
    front = replace(run_for(SHOP), weight=None, plans=run_for(SHOP).plans * 2)
    write(tmp_path / "solved.ossp", Project(replace(SHOP, now=1), (run_for(SHOP), front)))
    assert main(["convert", str(tmp_path / "solved.ossp"), str(tmp_path / name)]) == 0
    notices = capsys.readouterr().err
    assert all(words in notices for words in ("last of 2 runs", "2 plans", "before the shop was last edited"))


def test_a_shop_as_csv_is_its_matrix(tmp_path, capsys):
    write(tmp_path / "solved.ossp", run_for(SHOP))
    path = tmp_path / "x.csv"
    assert main(["convert", str(tmp_path / "solved.ossp"), str(path), "--shop-only"]) == 0
    assert "left out: transfer times." in capsys.readouterr().err
    assert list(csv.reader(path.read_text(encoding="utf-8").splitlines())) == [
        ["\ufeffJob", "'=Saw", "Stops", "Due"],
        ["'=1+1", "3", "5", "8"],
        ["<b>Ö", "4.5", "", "9"],
    ]


def test_the_template_never_replaces_a_file(tmp_path):
    path = tmp_path / "new.xlsx"
    assert main(["template", str(path)]) == 0
    assert cells(path)["Processing"][0][:2] == ["Job", "Machine 1"]
    write(path, SHOP)
    assert main(["template", str(path)]) == 2
    assert len(cells(path)["Processing"]) == 3


def test_convert_goes_to_a_workbook_and_back_and_a_plan_opens_as_its_shop(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("shop.json", SHOP)
    write("plan.xlsx", run_for(SHOP))
    assert main(["convert", "shop.json", "shop.xlsx"]) == main(["convert", "shop.xlsx", "back.json"]) == 0
    assert read("back.json").shop == read("plan.xlsx").shop == SHOP
