import json
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import pytest

from ossp_engine import Actual, Job, Machine, Operation, Pin, Plan, Project, Run, Shop, read, write
from ossp_engine.cli import main
from ossp_engine.files.options import ReadOptions
from ossp_engine.files.source import Source
from ossp_engine.model import edits
from ossp_engine.model.matching import assignments_for
from ossp_engine.model.routing_edits import add_twin, put_at_end
from ossp_engine.model.texts import is_same_in_full, texts_of
from ossp_engine.replanning.progress import clear_finished
from ossp_engine.updating.export import read_export
from ossp_engine.updating.update import update_shop

START = datetime(2027, 1, 4, 6)
ROUTINGS = """Order,Step,Operation,Machine,Time (min),Due,Customer
A,10,Rough,Lathe,30,2027-01-04 12:00,Acme
A,20,Slot,Mill,20,2027-01-04 12:00,Acme
A,30,Finish,Lathe,15,2027-01-04 12:00,Acme
B,10,Turn,Lathe,40,2027-01-05 06:00,Brill
B,20,Slot,Mill,25,2027-01-05 06:00,Brill
C,10,Cut,Saw,5,,Cole
C,20,Turn,Lathe,10,,Cole
"""
MATRIX = "Job,Lathe,Mill,Due,Weight\nA,3,5,20,2\nB,4,,30,\nC,2,6,,\n"


def source(text):
    return Source(Path("orders.csv"), text.encode())


def imported(text=ROUTINGS, **options):
    return source(text).read(ReadOptions(start=START if "2027" in text else None, **options)).shop


def update(shop, text, declined=()):
    """Every update is also tried a second time."""
    result = update_shop(Project(shop), read_export(source(text), shop), declined)
    again = update_shop(Project(result.shop), read_export(source(text), result.shop), declined)
    assert not again.changes and not again.dropped and is_same_in_full(again.shop, result.shop)
    return result


def without(text, *beginnings):
    return "".join(line for line in text.splitlines(keepends=True) if not line.startswith(beginnings))


def with_operation(shop, job, position, **fields):
    own = list(shop.jobs[job].operations)
    own[position] = replace(own[position], **fields)
    return edits.change(shop, "jobs", {job: {"operations": own}})


def kinds(result):
    return [(change.kind, change.name) for change in result.changes]


@pytest.mark.parametrize("text", [ROUTINGS, MATRIX])
def test_the_export_that_a_shop_came_from_changes_nothing(text):
    shop = imported(text)
    result = update(shop, text)
    assert is_same_in_full(result.shop, shop) and not result.changes and not result.doubts and not result.notes


def test_new_changed_and_gone_jobs_are_listed_with_their_values():
    text = without(ROUTINGS, "C").replace("Mill,25", "Mill,35").replace("01-05 06:00", "01-05 08:00")
    result = update(imported(), text + "D,10,Drill,Press,9,2027-01-04 07:00,Dunn\n")
    assert kinds(result) == [("new", "D"), ("changed", "B"), ("gone", "C")]
    assert result.changes[1].differences == [
        ("Due", "Tue 2027-01-05 06:00", "Tue 2027-01-05 08:00"),
        ("Slot (step 20), time", "25 on Mill", "35 on Mill"),
    ]
    assert [(job.name, job.due) for job in result.shop.jobs] == [("A", 360), ("B", 1560), ("D", 60)]
    assert [machine.name for machine in result.shop.machines] == ["Lathe", "Mill", "Saw", "Press"]
    assert "New machine: Press." in result.notes[0] and not result.doubts


def test_what_is_declined_stays_as_it_is_and_brings_no_machine():
    shop = imported()
    text = without(ROUTINGS, "C").replace("Mill,25", "Mill,35") + "D,10,Drill,Press,9,,Dunn\n"
    assert is_same_in_full(update(shop, text, {"B", "C", "D"}).shop, shop)


def test_what_was_entered_by_hand_stays_while_times_change():
    shop = with_operation(imported(), 0, 1, wait=45, family="wet", on={"Mill": 20, "Saw": 50}, pinned=Pin("Mill", 100))
    inspection = Operation({"Lathe": 3}, name="Inspect", step=25)
    own = shop.jobs[0].operations
    changes = {"weight": 4, "family": "steel", "operations": [*own[:2], inspection, own[2]]}
    shop = edits.change(shop, "jobs", {0: changes, 2: {"due": 900, "texts": {"Customer": "Cole", "Note": "Call"}}})
    shop = edits.change(shop, "machines", {1: {"stops": [(500, 600)], "changeover": 5}})
    shop = replace(shop, jobs=(*shop.jobs, Job("Rush", (1, 2, None))), transfer=edits.uniform_transfers(3, 2))
    result = update(shop, ROUTINGS.replace("Mill,20", "Mill,22").replace("Lathe,15", "Lathe,16"))
    expected = with_operation(with_operation(shop, 0, 1, on={"Mill": 22, "Saw": 50}), 0, 3, on={"Lathe": 16})
    assert result.shop == expected and result.shop.jobs[2].texts["Note"] == "Call"


def test_what_the_export_stops_giving_is_cleared_unless_its_column_is_gone():
    shop = imported(MATRIX)
    job = update(shop, MATRIX.replace("A,3,5,20,2", "A,3,,,").replace("B,4,,30,", "B,4,1,30,3")).shop.jobs[0]
    assert (job.processing, job.due, job.weight) == ((3, None), None, 1)
    assert update(shop, "Job,Lathe,Mill,Due\nA,3,5,20\nB,4,,30\nC,2,6,\n").shop == shop


def test_an_operation_that_was_added_by_hand_is_not_doubled_when_the_export_gets_it():
    shop = edits.change(imported(MATRIX), "jobs", {1: {"processing": (4, 9), "pinned": (None, 50)}})
    assert update(shop, MATRIX).shop == shop
    assert update(shop, MATRIX.replace("B,4,", "B,4,7")).shop == edits.change(shop, "jobs", {1: {"processing": (4, 7)}})


def test_an_operation_that_moves_to_another_machine_loses_the_old_one_and_its_pin():
    shop = with_operation(imported(), 1, 1, pinned=Pin("Mill", 100))
    result = update(shop, ROUTINGS.replace("Slot,Mill,25", "Slot,Saw,25"))
    assert result.shop.jobs[1].operations[1] == Operation({"Saw": 25}, name="Slot", step=20)
    assert len(result.dropped) == 1 and "cannot do it" in result.dropped[0] and not result.errors


def test_only_the_pin_that_can_no_longer_hold_is_dropped():
    shop = edits.change(imported(MATRIX), "jobs", {0: {"pinned": (0, 50)}, 1: {"pinned": (3, None)}})
    result = update(shop, MATRIX.replace("A,3", "A,4"))
    assert [job.pinned for job in result.shop.jobs] == [(0, 50), None, None]
    assert len(result.dropped) == 1 and result.dropped[0].startswith("A pin of B")


@pytest.mark.parametrize("text", [ROUTINGS, MATRIX])
def test_a_twin_keeps_its_work_and_gets_that_of_new_jobs(text):
    shop = add_twin(imported(text), 0)
    assert update(shop, text).shop == shop
    more = "D,10,Turn,Lathe,7,,Dunn\n" if text is ROUTINGS else "D,7,,,\n"
    jobs = update(shop, text.replace("Lathe,40", "Lathe,44").replace("B,4", "B,44") + more).shop.jobs
    assert [dict(job.operations[0].on) for job in (jobs[1], jobs[3])] == [{"Lathe group": 44}, {"Lathe group": 7}]


def test_a_job_that_was_turned_into_a_routing_keeps_its_steps():
    shop = put_at_end(imported(MATRIX), "Mill", is_first=True)
    result = update(shop, MATRIX.replace("A,3,5", "A,3,8"))
    assert result.shop == with_operation(shop, 0, 1, on={"Mill": 8})


@pytest.mark.parametrize("text", [ROUTINGS, MATRIX])
def test_a_renamed_machine_or_job_is_still_the_same(text):
    shop = edits.change(edits.change(imported(text), "machines", {1: {"name": "Haas"}}), "jobs", {0: {"name": "A!"}})
    assert update(shop, text).shop == shop


def test_a_job_that_is_gone_keeps_its_history_and_names_its_pin():
    fact = Actual(machine="Lathe", start=0, end=33)
    shop = with_operation(with_operation(replace(imported(), now=40), 0, 0, actual=fact), 0, 1, pinned=Pin("Mill", 60))
    result = update(shop, without(ROUTINGS, "A"))
    assert result.shop.jobs[0].operations == shop.jobs[0].operations[:1]
    assert kinds(result) == [("gone", "A")] and "A, Slot (step 20)" in result.dropped[0]


def test_work_that_an_earlier_release_pinned_as_started_is_history():
    shop = edits.change(replace(imported(MATRIX), now=2), "jobs", {0: {"pinned": (0, None)}})
    assert update(shop, without(MATRIX, "A")).shop.jobs[0] == Job("A", (3, None), due=20, weight=2, pinned=(0, None))


@pytest.mark.parametrize("columns", [range(5), (0, 1, 3, 4), (0, 2, 3, 4), (0, 3, 4)])
@pytest.mark.parametrize("finished", [1, 2])
def test_an_export_of_open_operations_loses_no_fact(columns, finished):
    rows = [",".join(line.split(",")[at] for at in columns) + "\n" for line in ROUTINGS.splitlines()]
    shop = replace(imported("".join(rows), answers={"order": "rows"}), now=60)
    facts = Actual(machine="Lathe", start=0, end=30), Actual(machine="Mill", start=30, end=50)
    for position, fact in enumerate(facts[:finished]):
        shop = with_operation(shop, 0, position, actual=fact)
    text = "".join(rows[:1] + rows[1 + finished :]).replace("Lathe,15", "Lathe,18")
    assert update(shop, text).shop == with_operation(shop, 0, 2, on={"Lathe": 18})


def test_rework_is_not_taken_for_the_finished_work_on_its_machine():
    shop = with_operation(replace(imported(), now=40), 1, 0, actual=Actual(machine="Lathe", start=0, end=40))
    own = update(shop, without(ROUTINGS, "B,10") + "B,30,Rework,Lathe,9,2027-01-05 06:00,Brill\n").shop.jobs[1]
    assert own.operations == (*shop.jobs[1].operations, Operation({"Lathe": 9}, name="Rework", step=30))


def test_jobs_that_no_table_is_known_for_are_matched_by_name_and_lose_nothing():
    shop = Shop(
        [Machine("Mill"), Machine("Lathe"), Machine("Saw")], [Job("a", (1, 1, 7), family="x"), Job("Z", (1, 0, 0))]
    )
    result = update(shop, MATRIX)
    assert result.shop.jobs[:2] == (Job("a", (5, 3, 7), due=20, weight=2, family="x"), shop.jobs[1])
    assert [job.name for job in update(result.shop, without(MATRIX, "A")).shop.jobs] == ["Z", "B", "C"]


def test_a_new_job_does_not_inherit_the_slots_of_a_gone_one_with_the_same_work():
    shop = imported(MATRIX)
    plan = Plan.from_starts(shop, [(0, 3), (3, None), (7, 9)])
    assert sorted(assignments_for(update(shop, MATRIX.replace("C,", "D,")).shop, plan)) == [0, 1, 2]


def test_dates_and_units_are_read_on_the_clock_of_the_shop():
    shop, text = (
        imported(),
        "Order,Step,Machine,Time (h),Due\nN,10,Lathe,1.5,2027-01-06 06:00\nN,20,Mill,1,2027-01-06 06:00\n",
    )
    export = read_export(source(text), shop, ReadOptions(start=datetime(2027, 1, 5, 6)))
    result = update_shop(Project(shop), export).shop
    assert (result.jobs[0].due, result.jobs[0].operations[0].on["Lathe"], result.clock) == (2880, 90, shop.clock)


STATUS = """Order,Step,Machine,Time (min),Due,Status,Actual start,Actual end
A,10,Lathe,30,2027-01-04 12:00,{}
A,20,Mill,20,2027-01-04 12:00,{}
B,10,Mill,40,2027-01-05 06:00,{}
B,20,Lathe,25,2027-01-05 06:00,{}
"""
OPEN, DONE = "open,,", "done,2027-01-04 06:05,2027-01-04 06:45"


def test_status_and_actual_times_become_facts_and_recorded_ones_stay():
    shop = replace(imported(STATUS.format(*[OPEN] * 4)), now=50)
    shop = with_operation(shop, 1, 0, actual=Actual(machine="Mill", start=0, end=41))
    result = update(shop, STATUS.format(DONE, "started,2027-01-04 06:45,", DONE, "cancelled,,"))
    facts = [[(item.actual.start, item.actual.end) for item in job.operations] for job in result.shop.jobs]
    assert facts == [[(5, 45), (45, 65)], [(0, 41)]]
    assert any("what was recorded stays for B" in note for note in result.notes)
    assert "finished" not in result.shop.reading.get("answers", {})


def test_status_and_actual_times_are_listed_as_progress_and_not_as_texts():
    shop = replace(imported(STATUS.format(*[OPEN] * 4)), now=50)
    result = update(shop, STATUS.format(DONE, OPEN, "released,,", "released,,"))
    listed = [(change.name, item.what) for change in result.changes for item in change.differences]
    assert listed == [("A", "Lathe (step 10), progress")]
    assert texts_of(job := result.shop.jobs[1], job.operations[0])["Status"] == "released"


def test_a_job_that_was_cleared_away_does_not_come_back():
    shop = replace(imported(MATRIX), now=9)
    shop = clear_finished(edits.change(shop, "jobs", {1: {"actual": (Actual(start=0, end=4), None)}}))
    result = update(shop, MATRIX)
    assert [job.name for job in result.shop.jobs] == ["A", "C"] and "not brought back: B" in result.notes[0]


@pytest.fixture
def ossp(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shop = imported(MATRIX)
    plan = Plan.from_starts(shop, [(0, 3), (3, None), (7, 9)])
    write("shop.ossp", Project(shop, (Run(solver="auto", weight=0.5, plans=(plan,)),)))

    def run(text, *flags, shop="shop.ossp"):
        Path("orders.csv").write_text(text, encoding="utf-8")
        return main(["update", shop, "orders.csv", "--output", "new.ossp", *flags]), *capsys.readouterr()

    return run


def test_the_command_prints_the_changes_and_keeps_the_runs(ossp):
    text = without(MATRIX, "C").replace("B,4", "B,7") + "D,1,1,,\n"
    status, out, _ = ossp(text)
    assert status == 0 and all(line in out for line in ("New: D", "Changed: B", "4 on Lathe -> 7 on Lathe", "Gone: C"))
    assert read("new.ossp").runs == read("shop.ossp").runs
    first = Path("new.ossp").read_bytes()
    assert ossp(text, shop="new.ossp")[:2] == (0, "No job is new, changed or gone.\n")
    assert Path("new.ossp").read_bytes() == first and json.loads(first)["version"] == 1


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (without(MATRIX, "A", "B"), "2 of the 3 imported jobs would go"),
        ("Job,Oven,Press\nA,1,2\nB,1,2\nC,1,2\n", "another shop"),
        ("Job,Machine,Time\nA,Lathe,3\nA,Mill,5\nB,Lathe,4\nB,Lathe,4\nC,Lathe,2\nC,Mill,6\n", "list B twice"),
    ],
)
def test_a_doubtful_export_needs_yes(ossp, text, words):
    status, _, error = ossp(text)
    assert status == 2 and words in error and "--yes" in error and not Path("new.ossp").exists()
    assert ossp(text, "--yes")[0] == 0 and Path("new.ossp").exists()


@pytest.mark.parametrize(
    ("text", "words"), [(MATRIX + "B,1,1,,\n", "B is also in"), (MATRIX + "b,1,1,,\n", "“b”"), ('{"a": 1}', "no table")]
)
def test_a_faulty_export_is_refused_even_with_yes(ossp, text, words):
    status, _, error = ossp(text, "--yes")
    assert status == 2 and "orders.csv" in error and words in error and not Path("new.ossp").exists()


def test_what_the_table_gave_survives_a_workbook(tmp_path):
    text = "Order,Step,Machine,Time\n" + "".join(f"A,{step},{'Lathe ' * 9}{step % 2},3\n" for step in range(1, 400))
    shop = imported(text)
    write(tmp_path / "shop.xlsx", shop)
    assert read(tmp_path / "shop.xlsx").shop.jobs[0].imported == shop.jobs[0].imported


def test_a_value_changed_by_hand_stays_until_the_export_changes_it():
    shop = with_operation(imported(), 0, 0, on={"Lathe": 33}, name="Skim")
    shop = with_operation(with_operation(shop, 0, 1, on={"Saw": 21}), 0, 2, step=35)
    shop = edits.change(shop, "jobs", {0: {"due": 500, "texts": {"Customer": "Acme Ltd"}}})
    result = update(shop, ROUTINGS)
    assert result.shop == shop and not result.changes
    job = update(shop, ROUTINGS.replace("Lathe,30", "Lathe,31").replace("04 12:00", "04 13:00")).shop.jobs[0]
    assert (job.operations[0].on, job.due, job.texts["Customer"]) == ({"Lathe": 31}, 420, "Acme Ltd")


def test_a_due_date_that_moved_as_far_as_the_clock_is_still_a_change():
    shop = imported()
    shop = replace(shop, clock=replace(shop.clock, start=START.replace(hour=7)))
    shop = edits.change(shop, "jobs", {0: {"due": 300}})
    assert update(shop, ROUTINGS.replace("04 12:00", "04 13:00")).shop.jobs[0].due == 360


def test_a_record_without_values_still_tells_a_time_changed_by_hand():
    record = ["operations", "due", 'gave ["A", ["due"]]', 'gave [null, "", {"Lathe": 3}, []]']
    shop = Shop([Machine("Lathe")], [Job("A", (4,), due=7, imported=record)])
    assert update(shop, "Job,Lathe,Due\nA,3,20\n").shop.jobs == (Job("A", (4,), due=20),)


def test_an_older_export_is_questioned_but_not_one_that_also_has_news(tmp_path):
    newer = without(ROUTINGS, "C").replace("Mill,25", "Mill,35")
    write(tmp_path / "shop.ossp", update(imported(), newer).shop)
    shop = read(tmp_path / "shop.ossp").shop
    (doubt,) = update(shop, ROUTINGS).doubts
    assert "looks older" in doubt and doubt.endswith("B, C.")
    assert not update(shop, ROUTINGS.replace("Mill,20", "Mill,21")).doubts and not update(shop, newer).doubts
