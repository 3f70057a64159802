import pytest

from ossp_engine import InputError
from ossp_engine.files.numbers import decimal_mark_of, parse_number


@pytest.mark.parametrize("mark", [None, ".", ","])
@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[(" 12 ", 12), ("12.5", 12.5), ("12,5", 12.5), (",5", 0.5), ("0,125", 0.125), ("1234,567", 1234.567)],
        *[("1,234.5", 1234.5), ("1.234,5", 1234.5), ("1\u202f234,5", 1234.5), ("1'234.5", 1234.5)],
        *[("1,234,567", 1234567), ("12,34,567", 1234567), ("−3", -3), ("1E+3", 1000), ("\uff11\uff12", 12)],
        *[("1:30", 90), ("0:00:30", 0.5), ("26:05", 1565), ("", None), ("-", None), ("–", None), ("—", None)],
    ],
)
def test_what_leaves_no_doubt_is_read_under_any_mark(text, value, mark):
    assert parse_number(text, mark) == value


def test_the_mark_settles_the_rest():
    assert (parse_number("1,234", "."), parse_number("1,234", ",")) == (1234, 1.234)
    with pytest.raises(InputError, match=r"may mean 1\.234 or 1234"):
        parse_number("1.234")


@pytest.mark.parametrize(
    "text",
    ["x", "nan", "inf", "1e999", "1_000", "1 2", "1.2.3", "4.1.2027", "1:75", "2²", ".", "e3", "5 min", "9" * 999],
)
def test_anything_else_is_refused(text):
    with pytest.raises(InputError, match="is not a number"):
        parse_number(text, ".")


def test_a_duration_takes_the_unit():
    assert (parse_number("1:30", unit="hour"), parse_number("1:30", unit="second")) == (1.5, 5400)


def test_other_cells_reveal_the_mark():
    assert decimal_mark_of(["1.234", "2,5", "a.b"]) == ","
    assert decimal_mark_of(["1.234", "7"]) is None
    assert decimal_mark_of(["1.5", "2,5"]) is None
