import pytest

from ossp_engine import InputError, read

TIMES = [(5, 7, 9), (4, 0, 6)]
ROWS = "5 7 9\n4 0 6\n"
TAILLARD = "jobs, machines, seeds, bounds :\n 2 3 1234 5678 22 21\ntimes :\n9 5 7\n0 6 4\nmachines :\n3 1 2\n2 3 1\n"


@pytest.fixture
def parse(tmp_path):
    def parse(text, encoding="utf-8", **options):
        (tmp_path / "shop.txt").write_bytes(text.encode(encoding))
        project = read(tmp_path / "shop.txt", **options)
        return [job.processing for job in project.shop.jobs], " ".join(project.notices)

    return parse


@pytest.mark.parametrize(
    "text",
    [
        "2 3\n" + ROWS,
        "2\r3\r5\t7\t9\t\r\r4\t0\t6",
        "# 9 by 9\n2 3 // sizes\n" + ROWS + "\x1a",
        "2 3\n5 7\n9\n4 0\n6.0\n",
        TAILLARD,
        "2 3\n9 5 7\n0 6 4\n2 0 1\n1 2 0\n",
    ],
)
def test_layouts_that_need_no_notice(parse, text):
    assert parse(text) == (TIMES, "")


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("20 *21\n2 3\n" + ROWS, "Line 1 is taken for known bounds"),
        ("2 3\n" + ROWS + "22 21", "Line 4 is taken for known bounds"),
        (TAILLARD + "21", "Line 9 is taken for known bounds"),
        ("Trial shop 7\n2 3\n" + ROWS, "Line 1 is taken for a title"),
        (ROWS, "read as 2 rows of 3 times"),
        ("3 2\n" + ROWS, "unless --transpose"),
        ("2 3\n2 9 0 5 1 7\n1 0 2 6 0 4\n", "routing is ignored"),
        ("2 9 0 5 1 7\n1 0 2 6 0 4\n", "routing is ignored"),
    ],
)
def test_what_is_assumed_is_said(parse, text, notice):
    times, notices = parse(text)
    assert times == TIMES
    assert notice in notices


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings(parse, encoding):
    assert parse("# Guéret\r\n2 3\r\n" + ROWS, encoding)[0] == TIMES


def test_a_file_of_countless_shops_is_refused(parse):
    with pytest.raises(InputError, match="limit of 2,000 shops"):
        parse("1 1\n5\n" * 2001, instance=1)


def test_transpose(parse):
    assert parse("3 2\n5 4\n7 0\n9 6\n", transpose=True) == (TIMES, "")


@pytest.mark.parametrize("first", ["1 2\n3 4\n", "1\n2\n3 4\n7\n", TAILLARD])
def test_one_of_several_shops_must_be_picked(parse, first):
    text = first + "2\n3\n" + ROWS
    assert parse(text, instance=2)[0] == TIMES
    with pytest.raises(InputError, match="holds 2 shops: pick one with --instance"):
        parse(text)
    for instance in (0, 3):
        with pytest.raises(InputError, match=f"no instance {instance}: the file holds 2"):
            parse(text, instance=instance)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3 3\n" + ROWS, "ends after 2 of the 3 rows"),
        ("3 2\n1 2\n3 4\n", "ends after 2 of the 3 rows"),
        ("2 3\n5 7\n4 0 6\n", "Line 2 has 2 times where 3"),
        ("2 3\n" + ROWS + "1 2 4\n", "Line 4 is a row more"),
        ("2 2\n1 5\n3 4\n2 2\n", "ends after 0 of the 2 rows"),
        (ROWS + "1 2\n", "Line 3 has 2 times where 3"),
        ("2 3\n5 7,5 9\n4 0 6\n", "Line 2: '7,5' is not a number"),
        ("2 3\n5 nan 9\n4 0 6\n", "Line 2: 'nan' is not a number"),
        ("2 3\n5 -7 9\n4 0 6\n", "J1 on M2: the processing time -7 is negative"),
        ("2 3 4\n" + ROWS, "could be the sizes or the times"),
        ("1000000000 1000000000\n1 2\n", "announces 1,000,000,000 jobs"),
        (TAILLARD.replace("3 1 2", "3 1 1"), "must list the machines 1 to 3 once"),
        pytest.param("1 " * 200_001, "limit of 200,000 numbers", id="long"),
        pytest.param("7 8 9\n" * 5001, "make 5,001 jobs", id="tall"),
        ("SPEEDS: 1 2 3\n", "read in these layouts"),
    ],
)
def test_faults_and_ambiguity_are_refused(parse, text, message):
    with pytest.raises(InputError, match=message):
        parse(text)
