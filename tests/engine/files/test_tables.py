"""Tables as text. Each expected shop is written out beside its file."""

import json
from datetime import datetime
from pathlib import Path

import pytest

from ossp_engine import Clock, InputError, read
from ossp_engine.cli import main
from ossp_engine.files.acceptance import InvalidShopError

SAMPLES = Path(__file__).parents[2] / "data" / "tables"
SHOP = (["Saw", "Mill"], {"A": (5, 7.5), "B": (4, None), "C": (2, 3)})
BODY = "A,5,7.5\nB,4,\nC,2,3\n"
MATRIX = "Job,Saw,Mill\n" + BODY
OPERATIONS = "A,Saw,5\nA,Mill,7.5\nB,Saw,4\nC,Saw,2\nC,Mill,3\n"
MONDAY = datetime(2027, 1, 4, 6)


@pytest.fixture
def table(tmp_path):
    def table(text, codec="utf-8", name="shop.csv", **options):
        (tmp_path / name).write_bytes(text.encode(codec))
        return read(tmp_path / name, **options)

    return table


def content(project):
    return [machine.name for machine in project.shop.machines], {job.name: job.processing for job in project.shop.jobs}


@pytest.mark.parametrize(
    "path", sorted(set(SAMPLES.iterdir()) - {SAMPLES / "expected.json"}), ids=lambda path: path.name
)
def test_samples_read_with_no_option(path):
    shop, expected = read(path).shop, json.loads((SAMPLES / "expected.json").read_text("utf-8"))
    assert [machine.name for machine in shop.machines] == expected["machines"]
    assert [{"name": j.name, "processing": list(j.processing), "due": j.due} for j in shop.jobs] == expected["jobs"]


@pytest.mark.parametrize("name", ["shop.csv", "shop.txt", "shop.xls"])
@pytest.mark.parametrize(
    "text",
    [
        MATRIX,
        MATRIX.replace(",", "\t").replace("\n", "\r"),
        "sep=;\nAuftrag;Saw;Mill\nA;5;7,5\nB;4;–\nC;2\xa0;3\n",
        'Job|"Saw\n(min)"|Mill [min]\nA|5|7.5\nB|4|n/a\nC|2|3\n',
        "Saw (min),Job no.,Mill (min)\n5,A,7.5\n4,B,\n2,C,3",
        "Job,Saw,Mill\n,min,min\n" + BODY,
        "Job,Machines,\n,Saw,Mill\n" + BODY,
        'Job,Saw,Mill\nA,5,7.5\n="B",4,\nC,2,3\n',
        "Job,Saw,Mill\nA,5,7.5\nJob,Saw,Mill\nB,4,\nC,2,3\n",
        "Job,Saw,Mill\nA,0:05,0:07:30\nB,4 min,\nC,120 s,3\n",
        *(
            f"{headings}\n{OPERATIONS}"
            for headings in (
                "ORDER_ID,workCenter,duration_min",
                "Auftragsnummer,Arbeitsplatz,Dauer (min)",
                "N° OF,Poste de charge,Durée",
                "Orden,Máquina,Duración",
                "Commessa,Macchina,Durata",
                "Nr zlecenia,Maszyna,Czas [min]",
                "Werkorder,Werkplek,Duur",
                "Munka,Gép,Idő",
            )
        ),
        "Job,Machine,Time\nA,Saw,5\n,Mill,7.5\nB,Saw,4\nC,Saw,2\n,Mill,3\n",
    ],
)
def test_spellings_of_one_shop(table, text, name):
    assert content(table(text, name=name)) == SHOP


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("Week 2\nPrinted:,2027-01-04,Page 1\n\n" + MATRIX, "“Week 2”"),
        (MATRIX + "Summe,11,10.5\n", "Row 5 “Summe” holds totals"),
        (MATRIX + "Average,3.67,5.25\nPage:,1\n", "Row 6 “Page:” is a note"),
        (MATRIX + ",11,10.5\n", "Row 5 “11” holds totals"),
        ("Job,Saw,Mill\nA,5,7.5\nB,4,\nSubtotal,9,7.5\nC,2,3\nSubtotal,2,3\nTotal,11,10.5", "Row 6"),
        ("Job,Saw,Mill,Total\nA,5,7.5,12.5\nB,4,,4\nC,2,3,5\nTotal,11,10.5,21.5\n", "Column D “Total” is ignored"),
        (MATRIX + "\nAsk Tom,he knows\n", "Row 6 “Ask Tom” holds no times"),
        ("No.,Job,Firm,Qty,Saw,Prio,Mill\n1,A,X,9,5,1,7.5\n2,B,Y,9,4,1,\n3,C,Z,9,2,2,3\n", "“Qty” is ignored"),
        (",Job,Saw,Mill\n0,A,5,7.5\n1,B,4,\n2,C,2,3\n", "Column A is ignored"),
        ("Plan\nMachine,A,B,C\nSaw,5,4,2\nMill,7.5,,3\nTotal,12.5,4,5\n\nA note\n", "each column is read as a job"),
        ("Job,Saw (min),Mill (h)\nA,5,0.125\nB,4,\nC,2,0.05\n", "hours are turned into minutes"),
        ("Job,Machine,Time\n,,(net)\n" + OPERATIONS, "Row 2 “(net)” holds no times"),
        ("Job,Saw,Mill,Due\nA,5,7.5,46400\nB,4,,48000\nC,2,3,", "numbers for days"),
        ("Job,Saw,Mill\nA,5,7.5\nB,4\nC,2,3", "Row 3 ends after 2 of 3 cells"),
        ("|Job|Saw|Mill|\n|---|---|---|\n|A|5|7.5|\n|B|4||\n|C|2|3|", "Row 2 “---” holds no times"),
        ("Job,Drawing no.,Saw,Mill,Bore (mm)\nA,71,5,7.5,9\nB,75,4,,9\nC,72,2,3,9", "“Bore (mm)” is ignored"),
        ("Job,Machine,Time,UoM\nA,Saw,5,MIN\nA,Mill,0.125,H\nB,Saw,4,MIN\nC,Saw,2,MIN\nC,Mill,3,MIN", "gives the unit"),
        (MATRIX + "Total,11,10.5\nCapacity,480,480", "belongs to the totals"),
        (MATRIX + "\nMachine,Available,Unavailable\nSaw,100,5\n", "Another table begins in row 6"),
        (OPERATIONS, "no headings"),
        ("Job,Machine,Time\nA,Saw,2\nA,Mill,7.5\nA,saw,3\nB,Saw,4\nC,Saw,2\nC,Mill,3\nTotal,,21.5", "times are added"),
        (
            "Job,Pos,Machine,Setup,Run\nA,10,Saw,1,4\nA,20,Mill,,7.5\nB,10,Saw,4,\nC,10,Saw,1,1\nC,20,Mill,1,2",
            "is added",
        ),
        ("Job,Machine,Qty,Min/pc\nA,Saw,5,1\nA,Mill,5,1.5\nB,Saw,2,2\nC,Saw,1,2\nC,Mill,1,3", "multiplies"),
        (MATRIX.replace("7.5", "7.50004"), "rounded"),
    ],
)
def test_what_is_skipped_or_assumed_is_reported(table, text, notice):
    project = table(text)
    assert content(project) == SHOP
    assert notice in " ".join(project.notices)


def test_names_stay_as_typed(table):
    project = table("Job,Press (H),101\n'=1+1,1,2\n=\"007\",3,4\n'tis,5,6\nTotal,2,2\n")
    assert content(project) == (["Press (H)", "101"], {"=1+1": (1, 2), "007": (3, 4), "'tis": (5, 6), "Total": (2, 2)})


def test_machines_are_not_mistaken_for_other_headings(table):
    names = ["Machine D", "Machine H", "Machine (2)", "Finish", "Load station", "Release press", "N", "Setup"]
    assert content(table(f"Job,{','.join(names)}\nA{',1' * len(names)}\n"))[0] == names


def test_a_job_named_total_is_kept_unless_it_holds_the_sums(table):
    for times in ("5,7.5", "2,3", "11,2"):
        assert "Total" in content(table(f"{MATRIX}Total,{times}\n"))[1]


def test_tables_without_names(table):
    assert content(table("Widget,Saw\n0041,5\n0077,6\n")) == (["Saw"], {"0041": (5,), "0077": (6,)})
    assert content(table("5,7,9\n4,,6\n")) == (["M1", "M2", "M3"], {"J1": (5, 7, 9), "J2": (4, None, 6)})
    assert content(table(BODY)) == (["M1", "M2"], SHOP[1])
    assert content(table(",10,20\n" + BODY)) == (["10", "20"], SHOP[1])


@pytest.mark.parametrize(
    ("codec", "name"),
    [
        ("cp1252", "Pièce à côté"),
        ("cp1250", "Wałek łożyska"),
        ("cp1250", "Hřídel"),
        ("cp1251", "Корпус редуктора"),
        ("cp850", "Gehäuse groß"),
        ("mac_roman", "Gehäuse groß"),
        ("utf-16-be", "齿轮"),
    ],
)
def test_encodings(table, codec, name):
    assert table(f"Job,Saw\n{name},5\n", codec).shop.jobs[0].name == name


@pytest.mark.parametrize(
    ("text", "message", "options", "expected"),
    [
        ("Job;Saw\nA;1,234\n", "Cell B2.*--decimal", {"decimal": "comma"}, {"A": (1.234,)}),
        ("Job,Saw,Mill,Total\nA,1,2,9\n", "cell D2.*--column D=", {"columns": {"total": "ignore"}}, {"A": (1, 2)}),
        ("Job,Saw\nA,1,5\n", "cell C2.*--column C=", {"columns": {"C": "time"}}, {"A": (1, 5)}),
        ("Job,Saw\n歯車,1\n", "Line 2.*--encoding", {"encoding": "cp932"}, {"歯車": (1,)}),
        (
            ",a,b,c,d,e,f,g,h,i\nx,1,2,3,4,5,6,7,8,9",
            "A1.*--no-transpose",
            {"transpose": False},
            {"x": (*range(1, 10),)},
        ),
    ],
)
def test_what_is_ambiguous_is_asked(table, text, message, options, expected):
    with pytest.raises(InputError, match=message):
        table(text, "cp932")
    assert content(table(text, "cp932", **options))[1] == expected


def test_other_cells_settle_the_decimal_mark(table):
    assert table("Job;Saw;Mill\nA;1.234;2,5\n").shop.jobs[0].processing == (1234, 2.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MATRIX.replace("7.5", "7.S"), "Cell C2: “7.S” is not a number"),
        (MATRIX.replace("4,", "-4,"), "Cell B3: -4 is negative"),
        (MATRIX.replace("4,", "#REF!,"), "Cell B3"),
        (MATRIX + "A,1,1\n", "Cell A5: A is also in A2"),
        (MATRIX + ",1,1\n", "Cell A5: the job has no name"),
        ("Job,Machine,Time,Due\nA,Saw,1,5\nA,Mill,1,6\n", "Cell D3: the job has another due date in D2"),
        ("Job,Machine,Time\nA,Saw,1\nA,,7\n", "Cell B3: the name is missing"),
    ],
)
def test_faults_name_their_cell_and_leave_a_draft(table, text, message):
    with pytest.raises(InvalidShopError, match=message) as caught:
        table(text)
    assert caught.value.project.shop.jobs[0].name == "A"


def test_an_unclosed_quote_does_not_swallow_rows(table):
    with pytest.raises(InputError, match="Row 3 has a quote"):
        table(MATRIX.replace("B", '"B'))


def test_dates_count_from_the_start(table):
    text = "Job,Saw (h),Release,Due,Weight\nA,5,04/01/2027 08:00,05/01/2027,2\nB,4,,13/01/2027 6:30 pm,\n"
    shop = table(text, start=MONDAY).shop
    assert shop.clock == Clock(MONDAY, "hour")
    assert [(job.release, job.due, job.weight) for job in shop.jobs] == [(2, 42, 2), (0, 9 * 24 + 12.5, 1)]
    assert table(text).shop.clock.start == datetime(2027, 1, 4, 8)


def test_the_command_line_asks_for_what_dates_need(tmp_path, capsys):
    (tmp_path / "in.csv").write_text("Job,Saw,Due\nA,5,01/05/2027 06:00\n", "utf-8")
    words = ["convert", str(tmp_path / "in.csv"), str(tmp_path / "out.ossp")]
    for flag, value in (("--start", "2027-01-04 06:00"), ("--date-order", "mdy")):
        assert main(words) == 2
        assert flag in capsys.readouterr().err
        words += [flag, value]
    assert main([*words, "--unit", "hour", "--column", "Saw=time", "--header", "1", "--separator", "comma"]) == 0
    assert read(tmp_path / "out.ossp").shop.jobs[0].due == 24
