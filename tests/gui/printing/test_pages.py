import random
import re
from dataclasses import replace
from datetime import datetime, time
from functools import partial
from itertools import pairwise
from types import SimpleNamespace

import pytest
from pypdf import PdfReader
from PySide6.QtGui import QPageSize, QPdfWriter

from ossp_engine import Clock, Job, Machine, Plan, Run, Shift, Shop
from ossp_engine.model.clock import DAYS
from ossp_engine.model.run import Issue
from ossp_gui.gantt.axis import axis_of
from ossp_gui.gantt.timeline import Timeline
from ossp_gui.printing.changes import change_pages
from ossp_gui.printing.gantt_pages import gantt_pages
from ossp_gui.printing.lists import dispatch_pages, route_pages
from ossp_gui.printing.output import print_pages, save_pdf
from ossp_gui.printing.page import Printout
from ossp_gui.printing.time_slices import spread, tags_for

A4 = QPageSize(QPageSize.PageSizeId.A4)
pytestmark = pytest.mark.usefixtures("qapp")
unfolded_pages = partial(gantt_pages, is_folded=False)


def printout_of(part, plan, span=None):
    return Printout(list(part(Timeline(plan), A4, span or (0, plan.makespan))), "Shop", "today", False)


@pytest.fixture
def texts(tmp_path):
    """The words that a PDF reader finds on each page."""

    def texts(*arguments):
        assert save_pdf(printout_of(*arguments), A4, tmp_path / "plan.pdf", lambda done: True)
        return [" ".join(page.extract_text().split()) for page in PdfReader(tmp_path / "plan.pdf").pages]

    return texts


def queued(times):
    """One machine does these one after another."""
    shop = Shop([Machine("M")], [Job(f"J{index}x", (work,)) for index, work in enumerate(times)])
    return Plan.from_starts(shop, [(round(sum(times[:index]), 3),) for index in range(len(times))])


def test_dispatch_lists(texts, weekend_plan):
    oven, saw = texts(dispatch_pages, weekend_plan)
    assert oven.index("Office fitting") < oven.index("<b>x")
    assert "13:00 Fri 2027-01-08 07:00 Mon 2027-01-11 120 min Пила here by 06:45 Job finished" in oven
    assert "Pinned start. Pauses Fri 2027-01-08 14:00 to Mon 06:00." in oven
    assert "Machine closed Fri 2027-01-08 14:00 to Mon 06:00" in saw


def test_route_cards_hold_whole_routes_of_the_jobs_in_the_span(texts, weekend_plan):
    (page,) = texts(route_pages, weekend_plan, (400, 500))
    assert "Office fitting" not in page
    assert "Due: Fri 2027-01-08 16:00 (late by 2 d 15 h)" in page
    assert "To Oven transfer 15 min, there by 06:45" in page


def test_a_long_list_loses_no_line(texts):
    pages = texts(dispatch_pages, queued([5] * 70))
    assert len(pages) > 1
    assert all("Comes from" in page for page in pages)
    assert re.findall(r"J(\d+)x", " ".join(pages)) == [str(index) for index in range(70)]


def test_the_weekend_gets_no_page(texts, weekend_plan):
    pages = texts(unfolded_pages, weekend_plan)
    assert not any("From Sat" in page or "From Sun" in page for page in pages)
    assert "No work from Fri" in pages[-1]


@pytest.mark.parametrize("letter_width", [1, 0.8], ids=["this font", "a narrower one"])
def test_a_folded_weekend_joins_friday_to_monday(texts, weekend_plan, monkeypatch, letter_width):
    def axis_in_font(view, clock, metrics, page):
        narrowed = SimpleNamespace(horizontalAdvance=lambda text: metrics.horizontalAdvance(text) * letter_width)
        return axis_of(view, clock, narrowed, page)

    monkeypatch.setattr("ossp_gui.gantt.axis.axis_of", axis_in_font)
    (page,) = texts(gantt_pages, weekend_plan)
    assert "Fri 8 Jan Mon 11 Jan Closed, folded" in page
    assert not re.search("Sat|Sun", page)


def test_folded_pages_hold_whole_working_days_and_every_bar(texts):
    """Three weeks of days from 07:00 to 15:30, each filled with six jobs."""
    days = [day for day in range(21) if day % 7 < 5]
    starts = [(1440 * day + 85 * turn,) for day in days for turn in range(6)]
    shifts = [Shift(("mon", "tue", "wed", "thu", "fri"), time(7), time(15, 30))]
    jobs = [Job(f"J{index}x", (85,)) for index in range(len(starts))]
    plan = Plan.from_starts(Shop([Machine("M")], jobs, clock=Clock(datetime(2027, 1, 4, 7)), shifts=shifts), starts)
    pages = texts(gantt_pages, plan)
    assert len(pages) < len(texts(unfolded_pages, plan))
    assert all(re.search(r"From \w+ \S+ 07:00 to \w+ \S+ 15:30", page) for page in pages)
    assert re.findall(r"J(\d+)x", " ".join(pages)) == [str(index) for index in range(90)]


@pytest.mark.parametrize(
    ("unit", "work", "words"),
    [("hour", 1.167, "07:10 Mon 2027-01-04 1 h 10 min"), ("minute", 12.7, "13 min"), ("second", 75, "06:01:15")],
)
def test_paper_has_seconds_only_if_the_shop_works_in_them(texts, unit, work, words):
    jobs = [Job("A", (work, work), due=work, family="a"), Job("B", (work, None), release=work, family="b")]
    machines, clock = [Machine("M", changeover=work), Machine("N")], Clock(datetime(2027, 1, 4, 6), unit)
    shop = Shop(machines, jobs, clock=clock, transfer=((0, work), (work, 0)))
    twice, late = round(2 * work, 3), round(4 * work, 3)
    plan = Plan.from_starts(shop, [(0, twice), (twice, None)])
    before = Plan.from_starts(shop, [(late, 0), (work, None)])
    earlier = Run(solver="auto", weight=0.5, plans=(before,), issue=Issue(1, datetime(2027, 1, 1)))
    parts = gantt_pages, dispatch_pages, route_pages, partial(change_pages, earlier)
    text = " ".join(page for part in parts for page in texts(part, plan))
    assert words in text
    assert bool(re.search(r"\d:\d\d:\d\d", text)) == (unit == "second")
    assert not re.search(r"\d\.\d+ (h|min)", text)


@pytest.mark.parametrize("sizes", [(1, 5, 90), (0.001, 0.002, 1000), (1, 1, 1, 1, 1, 10**6)])
def test_every_bar_is_named_on_few_pages(texts, sizes):
    pages = texts(gantt_pages, queued(random.Random(1).choices(sizes, k=90)))
    assert set(re.findall(r"J(\d+)x", " ".join(pages))) == {str(index) for index in range(90)}
    assert len(pages) < 25


def test_many_machines_go_down_several_pages(texts):
    shop = Shop([Machine(f"M{index}x") for index in range(25)], [Job("A", (1,) * 25)])
    pages = texts(gantt_pages, Plan.from_starts(shop, [range(25)]))
    assert "Down 3 of 3" in pages[-1]
    assert len(set(re.findall(r"M\d+x", " ".join(pages)))) == 25


def test_tags_tell_similar_names_apart():
    names = [f"A very long beginning {word} and a very long ending" for word in ("red", "blue")] + [
        "7",
        "Order 7",
        "Lot 8",
    ]
    tags = tags_for(names)
    assert len(set(tags)) == len(names)
    assert tags[-1] == "8"


def test_tags_do_not_touch_or_leave_the_page():
    edges = spread([1, 2, 3, 198, 199], [20] * 5, 0, 200)
    assert edges[0] >= 0
    assert edges[-1] <= 180
    assert all(after - before > 20 for before, after in pairwise(edges))


def test_a_printer_gets_the_chosen_pages_on_its_own_paper(tmp_path, weekend_plan):
    printer = QPdfWriter(str(tmp_path / "printer.pdf"))
    assert print_pages(printout_of(unfolded_pages, weekend_plan), [1, 0], printer, lambda done: True) == 2
    pages = PdfReader(tmp_path / "printer.pdf").pages
    assert [re.search(r"Page\s+(\d)", page.extract_text())[1] for page in pages] == ["2", "1"]
    assert all(page.mediabox.width < page.mediabox.height for page in pages)


def test_a_dispatch_list_has_each_changeover_in_its_turn(texts, routed_plan):
    first, second, oven = texts(dispatch_pages, routed_plan)
    assert "Changeovers: 6" in first
    assert "Step 30: Finish. Family: steel. Changeover from “steel” to “brass” 54 60 6 3 C" in first
    assert "Oven here by 39" in first
    assert re.match("Turning · Sheet 1 of 1 ?Lathe 2", second)
    assert "Changeover" not in second
    assert "Then a wait of 60, until 95." in oven


def test_a_changeover_is_printed_on_its_own_day(texts, weekend_plan):
    """It is done on Friday evening, for work that starts on Monday morning."""
    jobs = [Job("A", (60,), family="red"), Job("B", (60,), family="blue")]
    shop = replace(weekend_plan.shop, machines=[Machine("Booth", changeover=30)], jobs=jobs, transfer=None)
    plan = Plan.from_starts(shop, [(0,), (4320,)])
    (friday,) = texts(dispatch_pages, plan, (400, 480))
    assert "from “red” to “blue” 13:30 Fri 2027-01-08 14:00" in friday
    assert "No work from Fri 2027-01-08 0" not in texts(unfolded_pages, plan)[-1]


def test_a_route_card_has_steps_machines_and_waits(texts, routed_plan):
    (page,) = texts(route_pages, routed_plan)
    assert "2 20 <b>Harden Oven 12 22 10 Wait, then to Lathe 1 transfer 2, there by 39" in page
    assert "3 30 Finish Lathe 1 Turning 40 50" in page
    assert "Family: brass · Job finishes: 95 · Due: 75 (late by 20)" in page


def test_gantt_pages_name_work_centres_marks_and_families(texts, routed_plan):
    (page,) = texts(partial(gantt_pages, by_family=True), routed_plan)
    assert all(words in page for words in ("Turning Lathe 2", "Changeover Wait", "Families: brass steel"))


def test_history_is_printed_as_it_happened(texts, history_plan):
    mill, _ = texts(dispatch_pages, history_plan, (-20, 25))
    assert re.search("A 05:40 .* 06:08 .* Actual times. Done. .* Under way", mill)
    assert "From Mon 2027-01-04 05:40" in texts(gantt_pages, history_plan, (-20, 25))[0]


def test_two_working_days_take_a_page_each_at_one_scale(texts):
    shifts, clock = [Shift(DAYS[:5], time(6), time(22))], Clock(datetime(2027, 1, 4, 6))
    starts = [*range(0, 960, 60), *range(1440, 2220, 60)]
    shop = Shop([Machine("M")], [Job(f"WO-{4100 + at}", (60,)) for at in starts], clock=clock, shifts=shifts)
    monday, tuesday = texts(gantt_pages, Plan.from_starts(shop, [(at,) for at in starts]))
    assert "From Mon 2027-01-04 06:00 to Mon 2027-01-04 22:00" in monday
    assert "From Tue 2027-01-05 06:00 to Tue 2027-01-05 22:00" in tuesday
