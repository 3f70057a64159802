import json
import os
import signal
import subprocess
import sys
from contextlib import redirect_stdout
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pytest

import ossp_engine
from ossp_engine import InputError, Job, Machine, NoPlanError, Operation, Plan, Project, Run, Shop, read, write
from ossp_engine.cli import main
from ossp_engine.cli import solve as solve_command
from ossp_engine.solvers.registry import SOLVERS
from ossp_engine.solvers.settings import Settings, setting

SHOP = Shop([Machine("Säge 鋸")], [Job("Łoże", [3], due=1), Job("B", [2])])
RUN = Run(solver="auto", weight=0.5, plans=(Plan.from_starts(SHOP, [[0], [3]]),))
BROKEN = replace(RUN, plans=(Plan.from_starts(SHOP, [[0], [2]]),))
ROOT = Path(ossp_engine.__file__).parents[1]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("shop.ossp", SHOP)


@pytest.fixture
def ossp(capsys):
    def run(line):
        return main(line.split()), *capsys.readouterr()

    return run


@pytest.fixture
def method(monkeypatch):
    """Registers a method `trial` that has one setting and runs the given search."""

    @dataclass(frozen=True)
    class TrialSettings(Settings):
        herd_size: int = setting("Herd", 3, 1, 9)

    def register(search):
        trial = replace(SOLVERS["auto"], name="trial", settings=TrialSettings, load=lambda: search)
        monkeypatch.setitem(SOLVERS, "trial", trial)

    return register


def test_solve_prints_and_writes_one_valid_run(ossp):
    write("shop.ossp", RUN)
    status, out, err = ossp("solve shop.ossp --weight 0.5 --iterations 200 --seed 7 --threads 1 --output out.json")
    assert (status, err) == (0, "")
    assert "Objective  3.5 at makespan weight 0.5" in out
    assert out.splitlines()[-1].split() == ["Łoże", "1", "3", "2"]
    assert [run.seed for run in read("out.json").runs] == [7]
    assert ossp("check out.json") == (0, "Run 1 (auto, 1 plan): valid.\n", "")


def test_a_front_is_a_table_with_dates(ossp):
    document = json.loads(Path("shop.ossp").read_bytes()) | {"clock": {"start": "2027-01-04T06:00", "unit": "hour"}}
    Path("shop.ossp").write_text(json.dumps(document), "utf-8")
    _, out, _ = ossp("solve shop.ossp --iterations 200")
    assert "1 * 5 2 1 Mon 2027-01-04 11:00" in " ".join(out.split())


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "usage"),
        ("solve none.ossp", "none.ossp: Cannot be read"),
        ("solve shop.ossp --solver best", "invalid choice"),
        ("solve shop.ossp --weight 2", "--weight must be a number from 0 to 1, not 2"),
        ("solve shop.ossp --time-limit nan", "--time-limit must be"),
        ("solve shop.ossp --seed 1.5", "--seed must be a whole number"),
        ("solve shop.ossp --herd-size 4", "--herd-size is a setting of trial, not of auto"),
        ("solve shop.ossp --solver trial --herd-size 10", "--herd-size must be a whole number from 1 to 9"),
        ("solve shop.ossp --solver trial --output no/out.json", "there is no folder"),
        ("solve shop.ossp --solver trial --output out.doc", "must end in"),
        ("solve draft.ossp", "draft.ossp: The shop has no jobs"),
        ("convert shop.ossp out.json --transpose", "do not apply"),
        ("check shop.ossp", "holds no plans"),
    ],
)
def test_bad_input_exits_with_2_before_any_search(ossp, method, line, message):
    method(lambda search: pytest.fail("the search began"))
    write("draft.ossp", replace(SHOP, jobs=()))
    status, out, err = ossp(line)
    assert (status, out) == (2, "")
    assert message in err


def test_no_plan_exits_with_1(ossp, monkeypatch):
    def give_up(*_, **__):
        raise NoPlanError("No plan in time.")

    monkeypatch.setattr(solve_command, "solve", give_up)
    assert ossp("solve shop.ossp --output out.json") == (1, "", "Error: No plan in time.\n")
    assert not Path("out.json").exists()


def test_ctrl_c_keeps_the_best_plan(ossp, method):
    def search_until_stopped(search):
        search.offer(search.instance.schedule(np.array([0, 3]), search.arrays.machine))
        signal.raise_signal(signal.SIGINT)
        assert search.stop.wait(20)

    method(search_until_stopped)
    before = signal.getsignal(signal.SIGINT)
    assert ossp("solve shop.ossp --solver trial --herd-size 4 --time-limit 60 --output out.json")[0] == 0
    (run,) = read("out.json").runs
    assert (run.plan.start, run.settings) == (RUN.plan.start, {"herd_size": 4})
    assert signal.getsignal(signal.SIGINT) is before


def test_a_result_that_cannot_be_saved_after_all_is_rescued(ossp, monkeypatch, tmp_path):
    def fail(arguments, content):
        raise InputError("The disk is full.")

    monkeypatch.setattr(solve_command, "write_output", fail)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    status, out, err = ossp("solve shop.ossp --iterations 50 --output out.json")
    (rescue,) = tmp_path.glob("ossp-*/*")
    assert status == 2
    assert "Makespan" in out
    assert str(rescue) in err
    assert read(rescue).runs[0].plan.makespan == 5


def test_a_terminal_gets_a_progress_bar(ossp, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "%|" in ossp("solve shop.ossp --iterations 50")[2]


def test_convert_keeps_runs_and_check_finds_the_broken_one(ossp):
    project = Project(SHOP, (RUN, BROKEN))
    write("solved.ossp", project)
    assert ossp("convert solved.ossp copy.json")[0] == 0
    assert read("copy.json") == project
    status, out, _ = ossp("check copy.json")
    assert status == 1
    assert out.endswith("Run 2 (auto, 1 plan): 1 broken rule.\n  Łoże and B overlap on Säge 鋸 at 2.\n")


def test_version(ossp):
    assert ossp("--version") == (0, f"OSSP Planner {ossp_engine.__version__}\n", "")


def check_in_a_process(**streams):
    write("broken.ossp", BROKEN)
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONIOENCODING": "ascii"}
    command = [sys.executable, "-m", "ossp_engine", "check", "broken.ossp"]
    return subprocess.run(command, env=environment, stderr=subprocess.PIPE, **streams)


def test_an_ascii_console_gets_escapes():
    assert rb"overlap on S\xe4ge \u92f8" in check_in_a_process(stdout=subprocess.PIPE).stdout


def test_redirected_output_is_utf_8_whatever_the_code_page(monkeypatch):
    write("broken.ossp", BROKEN)
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    with Path("out.txt").open("w", encoding="cp1252") as file, redirect_stdout(file):
        main(["check", "broken.ossp"])
    assert "overlap on Säge 鋸" in Path("out.txt").read_text(encoding="utf-8")


def test_a_closed_pipe_changes_neither_status_nor_messages():
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as pipe:
        result = check_in_a_process(stdout=pipe)
    assert result.returncode == 1
    assert all(line.startswith(b"Notice") for line in result.stderr.splitlines())


def test_the_commands_work_on_routings_or_name_what_they_lack(ossp):
    routing = [Operation({"Saws": 3}, step=1, family="oak"), Operation({"Saw": 2}, step=2, family="ash", wait=1)]
    write("routed.ossp", Shop([Machine("Saw", group="Saws", changeover=4)], [Job("A", operations=routing)]))
    status, out, _ = ossp("solve routed.ossp --weight 1 --iterations 100 --output solved.ossp")
    assert status == 0
    assert "Makespan         10\n" in out
    assert "Changeover time  4 in 1 changeover\n" in out
    assert ossp("check solved.ossp")[:2] == (0, "Run 1 (auto, 1 plan): valid.\n")
    assert ossp("convert solved.ossp plan.xlsx")[1] == "Wrote plan.xlsx: 1 job, 1 machine, 2 operations, 1 run.\n"
    assert ossp("benchmark routed.ossp --solvers cpsat --weight 1 --seeds 1 --plans plans")[0] == 0
    assert read("plans/routed-cpsat-1.json").runs[0].plan.makespan == 10
    status, _, err = ossp("model routed.ossp m.lp")
    assert status == 2
    assert "lacks these rules: steps (A), second visits (A), waits (A), changeovers (Saw)." in err
