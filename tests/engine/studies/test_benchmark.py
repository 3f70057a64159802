import csv
from pathlib import Path
from xml.etree import ElementTree

import pytest

from ossp_engine import InputError, Job, Machine, Plan, Run, Shop, check, read, write
from ossp_engine.cli import main
from ossp_engine.model.rules import Rule, rules_used
from ossp_engine.model.run import Sample
from ossp_engine.model.validation import find_problems
from ossp_engine.studies.benchmarks.contest import Contest, Entry
from ossp_engine.studies.benchmarks.inputs import GENERATORS, gather_shops, read_known
from ossp_engine.studies.benchmarks.standings import Standings

PAPER_EXAMPLE = Path(__file__).parents[2] / "data" / "cases" / "paper-example.json"


def test_standings_take_medians_and_time_the_match():
    shop = Shop([Machine("M")], [Job("J", [10])])

    def entry(method, makespan, *trace):
        samples = tuple(Sample(seconds, best, None, None, None) for seconds, best in trace)
        plan = Plan.from_starts(shop, [[makespan - 10]])
        return Entry("s", method, 1, Run(solver=method, weight=1, plans=(plan,), bound=5, seconds=2, trace=samples))

    entries = [
        entry("auto", 10, (0.1, 30), (0.2, 10)),
        entry("auto", 12, (0.1, 25), (0.4, 15), (1, 12)),
        entry("auto", 40, (0.1, 40)),
        entry("cpsat", 20, (1, 20)),
        Entry("s", "mopga", 1, None, "none"),
    ]
    contest = Contest({"s": shop}, ["auto", "cpsat", "mopga"], 1, 2, 3, 1)
    by_shop, by_method = Standings(contest, entries, {("s", 1.0): 10}).result().tables
    assert by_shop.rows == [["s", 10, 12, 20, None, 1.2, 0.5, 0.4]]
    assert [row[:3] for row in by_method.rows] == [["auto", 1, 1.2], ["cpsat", 1, 2], ["mopga", 0, None]]


def test_the_command_writes_its_table_and_plot(tmp_path, capsys):
    output = tmp_path / "result"
    assert (
        main(["benchmark", str(PAPER_EXAMPLE), "--solvers", "auto,exact", "--seeds", "1", "--output", str(output)]) == 0
    )
    assert "Hypervolume % of exact" in capsys.readouterr().out
    rows = list(csv.reader(output.with_suffix(".csv").read_text(encoding="utf-8-sig").splitlines()))
    assert ["paper-example", "90.5", "90.5", "90.5", "1", "1", "100", "100"] in rows
    assert {"auto", "exact", "Seconds"} <= set(ElementTree.parse(output.with_suffix(".svg")).getroot().itertext())


def test_a_bad_line_of_known_results_is_named(tmp_path):
    file = tmp_path / "best.csv"
    file.write_text("name,best\na,1\nb,many\n", encoding="utf-8")
    with pytest.raises(InputError, match="Line 3"):
        read_known(str(file))


@pytest.mark.parametrize(
    ("text", "weight"),
    [
        ("name,optimum\na,7", 1),
        ("shop,cpsat_10s,best_known\na,,7", 0.5),
        ("shop,weight,best_known\na,1.0,7", 1),
        ("family,name,weight,published,best\nf,a,0,9,7", 0),
    ],
)
def test_the_layouts_of_known_results(tmp_path, text, weight):
    (tmp_path / "best.csv").write_text(text, encoding="utf-8")
    assert read_known(str(tmp_path / "best.csv")) == {("a", weight): 7}


def test_standings_by_family_at_each_shops_weight():
    shop = Shop([Machine("M")], [Job("J", [10], due=5)])

    def entry(name, method, end, seconds):
        plan, weight = Plan.from_starts(shop, [[end - 10]]), weights[name]
        trace = (Sample(seconds, plan.objective(weight), None, None, None),)
        return Entry(name, method, 1, Run(solver=method, weight=weight, plans=(plan,), trace=trace))

    weights = {"a": 1, "b": 1, "c": 0}
    entries = [
        *(entry("a", "auto", 10, 0.5), entry("a", "cpsat", 20, 2)),
        *(entry("b", "auto", 40, 1.5), Entry("b", "cpsat", 1, None, "none")),
        *(entry("c", "auto", 15, 0.1), entry("c", "cpsat", 10, 2)),
    ]
    contest = Contest(dict.fromkeys(weights, shop), ["auto", "cpsat"], weights, 2, 1, 1)
    known = {("a", 1): 10, ("b", 1): 10, ("c", 0): 8, ("c", 1): 99}
    result = Standings(contest, entries, known, {"a": "x", "b": "x", "c": "y"}).result()
    assert result.tables[2].rows == [
        ["x", "auto", 2, 2, 2, 4, 50],
        ["x", "cpsat", 2, 1, 2, 2, None],
        ["y", "auto", 1, 1, 1.25, 1.25, 0],
        ["y", "cpsat", 1, 1, 0.625, 0.625, None],
    ]
    assert result.notes[2] == "Below the best known value: cpsat on c, seed 1, 5 against 8."
    assert "within 1 s on 1 of 3 shops (33%). Where no rival had a plan, any plan counts: 1 shop." in result.notes[3]


@pytest.fixture
def sets(tmp_path, monkeypatch):
    """Makespan is 5 in any order, and the least tardiness is 1."""
    monkeypatch.chdir(tmp_path)
    for path in map(Path, ("sets/short/a.json", "sets/late/more/b.json")):
        path.parent.mkdir(parents=True)
        write(path, Shop([Machine("M")], [Job("J", [3]), Job("K", [2], due=1)]))
    Path("best.csv").write_text("name,weight,best\na,1,5\nb,0,2\n", encoding="utf-8")
    return lambda line: main(f"benchmark {line} --solvers exact --seeds 1".split())


def test_sub_folders_run_at_their_own_weights_and_keep_their_plans(sets, capsys):
    assert sets("sets --best-known best.csv --plans kept/plans --output result") == 0
    assert "Below the best known value: exact on b, seed 1, 1 against 2." in capsys.readouterr().out
    rows = list(csv.reader(Path("result.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert ["late/more", "exact", "1", "1", "0.5", "0.5"] in [row[:6] for row in rows]
    runs = {file.name: read(file).runs[0] for file in Path("kept/plans").iterdir()}
    assert {name: run.weight for name, run in runs.items()} == {"a-exact-1.json": 1, "b-exact-1.json": 0}
    assert not any(map(check, runs.values()))


@pytest.mark.parametrize(
    ("line", "status", "expected"),
    [
        ("sets/short --best-known best.csv", 0, "Benchmark: fronts"),
        ("sets/short --best-known best.csv --own-weights", 0, "each shop's own weight"),
        ("sets --best-known best.csv --weight 1", 0, "No best known value at the weight used: b."),
        ("sets --own-weights", 2, "a has no best known value."),
        ("sets --best-known twice.csv", 2, "a has best known values at the weights 1, 0.5."),
        ("sets --plans best.csv", 2, "best.csv: The folder cannot be made"),
        ("week:5x2", 2, "from 3 to 66 work centres"),
        ("job-shop:5000x200", 2, "the limit is 50,000"),
    ],
)
def test_which_weight_is_used_and_what_is_refused(sets, capsys, line, status, expected):
    Path("twice.csv").write_text("name,weight,best\na,1,5\na,0.5,3\nb,0,1\n", encoding="utf-8")
    assert sets(line) == status
    assert expected in "".join(capsys.readouterr())


def test_a_folder_with_shops_of_its_own_is_not_searched_further(sets):
    Path("sets/late/a.json").write_bytes(Path("sets/short/a.json").read_bytes())
    assert gather_shops(["sets"]).families == {"late/a": "late", "short/a": "short"}


@pytest.mark.parametrize(
    ("kind", "rules"),
    [
        ("job-shop", "STEPS"),
        ("flexible", "STEPS MACHINE_CHOICE SECOND_VISITS"),
        ("group-shop", "STEPS"),
        ("tardiness", "STEPS JOB_WEIGHTS"),
        ("week", "STEPS MACHINE_CHOICE WAITS CHANGEOVERS TRANSFERS SHIFTS STOPS RELEASES JOB_WEIGHTS"),
    ],
)
def test_a_generator_repeats_and_uses_the_rules_of_its_kind(kind, rules):
    shop, other = gather_shops([f"{kind}:20x8", f"{kind}:20x8-2"]).shops.values()
    assert shop == GENERATORS[kind](20, 8, 1)
    assert shop.jobs != other.jobs
    assert not [problem for problem in find_problems(shop) if problem.is_error]
    assert set(rules_used(shop)) == {Rule[name] for name in rules.split()}


def test_the_steps_and_dates_of_generated_shops():
    assert [item.step for item in GENERATORS["group-shop"](1, 7, 1).jobs[0].operations] == [1, 1, 1, 2, 2, 2, 3]
    jobs = GENERATORS["tardiness"](10, 4, 1).jobs
    assert [job.weight for job in jobs] == [4, 4, 2, 2, 2, 2, 2, 2, 1, 1]
    assert all(0 <= 1.3 * sum(sum(item.on.values()) for item in job.operations) - job.due < 1 for job in jobs)
