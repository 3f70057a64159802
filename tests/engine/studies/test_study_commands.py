import csv
from dataclasses import replace
from pathlib import Path
from threading import Event

import pytest

from ossp_engine import InputError, read, solve, write
from ossp_engine.cli import main
from ossp_engine.files.csv_text import csv_bytes
from ossp_engine.solvers.registry import SOLVERS
from ossp_engine.studies.comparison import comparison_study
from ossp_engine.studies.generator import random_shop
from ossp_engine.studies.paper_tables import PAPER_TABLES
from ossp_engine.studies.run_limits import RunLimits
from ossp_engine.studies.running import run_study

EXAMPLE = read(Path(__file__).parents[2] / "data" / "cases" / "paper-example.json").shop
SHORT = RunLimits(generations=3)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def records(table):
    return [dict(zip(table.columns, row, strict=True)) for row in table.rows]


def first_runs(name, count, budget=SHORT):
    study = PAPER_TABLES[name].study(budget, 1)
    return run_study(replace(study, tasks=study.tasks[:count]))


def test_a_deviation_needs_a_proven_optimum():
    proven = run_study(comparison_study([EXAMPLE], ["exact", "sa"], SHORT, 2))
    exact, annealed = records(proven.tables[0])
    assert (exact["Z"], exact["From optimum %"], exact["Hypervolume %"]) == (90.5, 0, pytest.approx(100))
    assert annealed["From optimum %"] == pytest.approx(100 * (annealed["Z"] / 90.5 - 1))
    assert proven.charts[0].series["exact"] == ((91, 103), (94, 87))
    alone = run_study(comparison_study([EXAMPLE], ["sa"], SHORT, 2))
    assert {run["From optimum %"] for run in records(alone.runs)} == {None}
    assert min(run["RPD %"] for run in records(alone.runs)) == 0


def test_a_method_that_refuses_a_shop_is_shown_as_such(monkeypatch):
    def refuse(search):
        raise InputError("It is too large.")

    monkeypatch.setitem(SOLVERS, "ga", replace(SOLVERS["ga"], load=lambda: refuse))
    result = run_study(comparison_study([EXAMPLE], ["ga", "sa"], SHORT, 1))
    refused, solved = records(result.tables[0])
    assert (refused["Status"], refused["Z"], solved["RPD %"]) == ("refused", None, 0)
    assert "No plan from ga: refused. It is too large." in result.notes


def test_stopping_keeps_the_finished_runs_only():
    stop = Event()
    study = comparison_study([EXAMPLE], ["sa", "ga"], RunLimits(seconds=600), 3)
    result = run_study(study, stop, lambda progress: progress.stage.startswith("Run 2") and stop.set())
    assert [run["Method"] for run in records(result.runs)] == ["sa"]
    assert result.notes[0] == "Stopped after 1 of 6 runs."


def test_table_16_measures_from_the_proven_optimum():
    first, average, _ = records(first_runs("table16", 4, RunLimits(30, 3)).tables[0])
    assert first["sa off %"] == average["sa off %"] == pytest.approx(100 * (first["sa Z"] / first["Optimum"] - 1))


def test_table_17_repeats_exactly_and_survives_an_unfinished_shop():
    table = first_runs("table17", 3).tables[0]
    assert table == first_runs("table17", 3).tables[0]
    whole, unfinished, *_ = records(table)
    assert min(whole["mopga RPD %"], whole["mopsa RPD %"]) == 0
    assert unfinished["mopsa RPD %"] is None


def test_table_18_sets_our_makespans_beside_the_papers():
    totals, makespans, _, by_size = map(records, first_runs("table18", 4).tables)
    assert [(row["Optimum"], row["Paper's mopga"]) for row in makespans] == [(193, 193), (236, 236)]
    assert all(row["mopga"] >= row["Optimum"] <= row["mopsa"] for row in makespans)
    assert totals[0]["At the optimum"] == f"{sum(row['mopsa'] == row['Optimum'] for row in makespans)} of 2"
    assert [list(row.values())[1:] for row in by_size] == [list(row.values())[:3] for row in totals]


def test_a_study_gives_each_method_the_readings_that_it_has_and_names_them(capsys):
    readings = {"decoder": "fill-gaps", "survival": "distinct-z"}
    line = "study table18 --shops 2 --generations 3 --decoder fill-gaps --survival distinct-z --move-scale 2"
    assert main(line.split()) == 0
    shown, shop = capsys.readouterr().out, PAPER_TABLES["table18"].shops()[1]
    mopsa = solve(shop, "mopsa", weight=1, settings={"decoder": "fill-gaps", "move_scale": 2}).plan.makespan
    mopga = solve(shop, "mopga", weight=1, iterations=3, settings=readings).plan.makespan
    assert f"Taillard 4x4-2 236 {mopsa:g} 236 {mopga:g} 236" in " ".join(shown.split())
    assert "decoder fill-gaps, move_scale 2, survival distinct-z" in " ".join(shown.split())
    assert "4x4-3" not in shown


def test_a_study_is_printed_and_exported_with_names_as_text(capsys):
    write("shop.ossp", replace(EXAMPLE, name="=1+1, Säge"))
    assert main(["study", "taguchi", "mopsa", "--shop", "shop.ossp", "--levels", "phi=.2,.9", "--output", "a.csv"]) == 0
    assert "ANOVA of S/N" in capsys.readouterr().out
    rows = list(csv.reader(Path("a.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [row[0] for row in rows[-4:]] == ["'=1+1, Säge"] * 4
    assert ["phi", "0.9"] in [row[:2] for row in rows]


def test_csv_guards_text_but_not_negative_numbers():
    row = ["-a", " @b", "+c;d", -1.5, None]
    assert csv_bytes([row], ",").decode("utf-8-sig") == "'-a;' @b;\"'+c;d\";-1,5;\r\n"


def test_the_estimate_follows_the_papers_stop(capsys):
    assert main(["study", "taguchi", "mopga", "--estimate"]) == 0
    assert capsys.readouterr().out.startswith("45 runs, about 11 min")  # 45 * 10 * 5 * 0.3 s


def test_generate_writes_random_and_taillard_shops():
    assert main(["generate", "a.ossp", "--jobs", "3", "--machines", "2", "--seed", "0", "--whole"]) == 0
    assert read("a.ossp").shop == random_shop(3, 2, 0, whole=True)
    assert main(["generate", "b.ossp", "--taillard", "5x5-10"]) == 0
    assert read("b.ossp").shop.name == "Taillard 5x5-10"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("generate a.ossp --jobs 0", "--jobs must be a whole number from 1 to 5,000"),
        ("generate a.ossp --taillard 6x6-1", "Taillard has no shop 6x6-1"),
        ("study compare --solvers ga,best", "There is no method 'best'"),
        ("study compare --shop a.ossp --jobs 3", "--jobs is for random shops"),
        ("study taguchi mopga --levels epsilon=1,x,2", "epsilon must be a number above 0"),
        ("study table18 --decoder active", "--decoder must be in-order, fill-gaps or non-delay"),
        ("study taguchi mopsa --survival distinct-z", "--survival is a setting of ga, mopga, not of mopsa"),
        ("study taguchi mopsa --phi 0.5", "phi is a factor of this study"),
        ("study table17 --generations 0", "--generations must be a whole number"),
        ("study table17 --output missing/a.csv", "there is no folder"),
        ("study table17 --output a.ossp", "must end in .csv"),
    ],
)
def test_bad_usage_is_refused_before_any_run(capsys, line, message):
    assert main(line.split()) == 2
    assert message in capsys.readouterr().err
