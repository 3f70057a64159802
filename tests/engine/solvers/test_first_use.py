"""Solving while the kernels are not yet compiled."""

import os
import subprocess
import sys
from pathlib import Path
from threading import Event, Thread

import pytest

from ossp_engine import check
from ossp_engine.model.deadlines import deadlines_of
from ossp_engine.solvers import compiling
from ossp_engine.solvers.first_plan import first_plan
from tests.strategies import random_deadline_shop, random_routed_shop, random_shop

STOPPED_AT_ONCE = """
import sys
from threading import Event
from ossp_engine import check, read, solve

stop, seen = Event(), []

def look(progress):
    seen.append((len(progress.run.plans), "numba" in sys.modules))
    stop.set()

run = solve(read("resources/examples/machine-shop.ossp"), stop=stop, on_progress=look)
print(seen[0], check(run), run.status, run.bound, "no search" in run.notices[-1])
"""


@pytest.mark.parametrize("make", [random_shop, random_routed_shop, random_deadline_shop])
@pytest.mark.parametrize("seed", range(40))
def test_only_a_deadline_can_keep_the_first_plan_from_being_found(make, seed):
    shop = make(seed)
    plan = first_plan(shop)
    assert check(plan) == [] if plan else deadlines_of(shop)


def test_with_an_empty_cache_a_plan_is_reported_before_numba_is_loaded_and_a_stop_keeps_it(tmp_path):
    environment = {**os.environ, "OSSP_CACHE_DIR": str(tmp_path)}
    command, root = [sys.executable, "-c", STOPPED_AT_ONCE], Path(__file__).parents[3]
    said = subprocess.check_output(command, env=environment, cwd=root, text=True)
    assert said.strip() == "(1, False) [] feasible None True"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows keeps a profile private by access lists, not by modes")
def test_the_cache_is_closed_to_other_users(tmp_path):
    (tmp_path / "kernels").mkdir()
    (tmp_path / "kernels").chmod(0o777)
    command = [sys.executable, "-c", "from ossp_engine.kernels.cache import cache_root; cache_root()"]
    subprocess.check_call(command, env={**os.environ, "OSSP_CACHE_DIR": str(tmp_path)}, cwd=Path(__file__).parents[3])
    assert (tmp_path / "kernels").stat().st_mode & 0o777 == 0o700


def test_what_a_search_waits_for_is_compiled_ahead_of_the_rest(monkeypatch):
    started, done, is_busy = [], set(), Event()

    class Child:
        def __init__(self, module, is_urgent):
            self.module = module
            started.append((module, is_urgent))
            is_busy.set()
            if is_urgent:
                done.add(module)

        def poll(self):
            return 0 if self.module in done else None

        kill = wait = poll

    monkeypatch.setattr(compiling, "_start_child", Child)
    monkeypatch.setattr(compiling, "is_compiled", done.issuperset)
    monkeypatch.setattr(compiling, "_remove_superseded", lambda modules: None)
    monkeypatch.setattr(os, "cpu_count", lambda: 1)
    background = Thread(target=compiling.compile_kernels, args=(("a", "b", "c"), Event()), kwargs={"is_urgent": False})
    background.start()
    try:
        assert is_busy.wait(60)
        (foreground := Thread(target=compiling.compile_kernels, args=(("c",), Event()))).start()
        foreground.join(60)
        assert started == [("a", False), ("c", True)]
    finally:
        done.update("abc")
        background.join()
