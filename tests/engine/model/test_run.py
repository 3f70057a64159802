import json
from dataclasses import replace
from datetime import datetime

import pytest

from ossp_engine import Job, Machine, Plan, Project, Run, Shop, read, write
from ossp_engine.model.run import Reason, Stamp, number_of, numbered, with_run

SHOP = Shop([Machine("M")], [Job("A", (5,))])
RUN = Run(solver="auto", weight=0.5, plans=(Plan.from_starts(SHOP, [(0,)]),))


@pytest.mark.parametrize(
    ("figures", "best"),
    [
        ([(3000, 2220), (3030, 0)], 1),
        ([(100, 50), (101, 49.5), (400, 0)], 0),
        ([(0.1, 0.5), (0.4, 0.2)], 1),  # a tie, which floating point would give to the first
    ],
)
def test_the_plan_of_a_front_is_the_best_at_equal_weights_unless_one_was_chosen(figures, best):
    run = Run(solver="auto", weight=None, plans=[Plan(SHOP, ((0,),), *pair) for pair in figures])
    assert run.plan is run.plans[best]
    assert replace(run, chosen=1 - best).plan is run.plans[1 - best]


def test_runs_without_a_number_of_their_own_get_the_next_ones():
    runs = [RUN, replace(RUN, stamp=Stamp(4)), replace(RUN, stamp=Stamp(4, reason="edit"))]
    assert [run.stamp for run in numbered(Project(SHOP, runs)).runs] == [Stamp(5), Stamp(4), Stamp(6, reason="edit")]


def test_stamps_are_saved_and_the_number_of_a_deleted_run_is_not_used_again(tmp_path):
    first = replace(RUN, stamp=Stamp(2, datetime(2027, 1, 4, 6, 30), "replan"))
    write(path := tmp_path / "shop.ossp", Project(SHOP, [first], last_run=7))
    project = read(path)
    assert (project.runs[0].stamp, project.shop.extra, project.notices) == (first.stamp, {}, ())
    assert json.loads(path.read_text(encoding="utf-8"))["version"] == 1
    assert list(map(number_of, with_run(project, RUN, Reason.SOLVE).runs)) == [2, 8]


@pytest.mark.parametrize("made", ["today", {"number": "7"}, {"number": 1, "date": "soon"}, {"number": 1, "by": "me"}])
def test_a_stamp_of_another_shape_is_kept_as_it_is(tmp_path, made):
    write(path := tmp_path / "shop.ossp", replace(RUN, extra={"ossp": {"made": made}}))
    (run,) = read(path).runs
    assert (run.stamp, run.extra) == (None, {"ossp": {"made": made}})
