from collections import Counter
from dataclasses import replace
from pathlib import Path
from threading import Event

import pytest

from ossp_engine import Actual, InputError, Job, Machine, Operation, Shop, check, read
from ossp_engine.model.validation import find_problems
from ossp_engine.studies.benchmarks import peer_cpsat
from ossp_engine.studies.benchmarks.peer_shop import PeerShop
from ossp_engine.studies.benchmarks.peers import PEERS, lacking_rules, plan_from, run_peer, search
from ossp_engine.studies.benchmarks.routed_shops import flexible_shop, group_shop, job_shop
from ossp_engine.studies.benchmarks.shops import shop_with_calendar
from tests import oracle
from tests.strategies import random_routed_shop

PAPER_EXAMPLE = Path(__file__).parents[2] / "data" / "cases" / "paper-example.json"


@pytest.fixture(params=PEERS)
def peer(request):
    if request.param == "pyjobshop":
        pytest.importorskip("pyjobshop")
    return request.param


def assert_proves_the_optimum(shop, peer, weight):
    solutions = []
    assert search(shop, peer, weight, 1, solutions.append)
    plans = [plan_from(shop, solution) for solution in solutions if solution]
    assert not any(map(check, plans))
    assert min(plan.objective(weight) for plan in plans) == float(oracle.best_objective(shop, weight))


def without_pins_and_history(job):
    operations = job.operations and [replace(item, pinned=None, actual=None) for item in job.operations]
    return replace(job, pinned=None, actual=None, operations=operations)


def test_a_peer_proves_the_papers_optimum(peer):
    run = run_peer(read(PAPER_EXAMPLE).shop, peer, 0.5, 60, 1, Event())
    assert (run.status, run.plan.objective(0.5)) == ("optimal", 90.5)


def test_a_peer_agrees_with_exhaustive_search(peer):
    shops = (random_routed_shop(seed) for seed in range(1000))
    shops = (replace(shop, jobs=list(map(without_pins_and_history, shop.jobs))) for shop in shops)
    shops = (shop for shop in shops if not lacking_rules(shop, peer))
    for weight in [0, 0.25, 0.5, 1] * 4:
        assert_proves_the_optimum(next(shops), peer, weight)


def test_a_changeover_pauses_over_a_stop():
    machine = Machine("M", stops=[(4, 9)], changeover=3)
    shop = Shop([machine], [Job("A", [2], family="a"), Job("B", [2], family="b")])
    assert oracle.best_objective(shop, 1) == 12
    assert_proves_the_optimum(shop, "cpsat", 1)


def test_a_best_plan_beyond_the_first_horizon_is_found(peer):
    # To put the urgent job first leaves the other no room before the long stop.
    jobs = [Job("A", [5], due=5), Job("B", [2], release=1, due=6, weight=1000)]
    shop = Shop([Machine("M", stops=[(7, 100)])], jobs)
    assert PeerShop(shop, 0).first_horizon() < 100
    assert oracle.best_objective(shop, 0) == 100
    assert_proves_the_optimum(shop, peer, 0)


def test_a_rounded_weight_gives_no_proof():
    assert not search(Shop([Machine("M")], [Job("A", [2], due=1)]), "cpsat", 1e-9, 1, list)


@pytest.mark.parametrize(
    ("make", "no_overlaps", "choices"), [(job_shop, 6, False), (group_shop, 6 + 4 * 2, False), (flexible_shop, 6, True)]
)
def test_a_classic_shop_gets_the_textbook_model(make, no_overlaps, choices):
    shop = PeerShop(make(4, 6), 1)
    words = Counter(str(peer_cpsat.build(shop, shop.first_horizon()).model.proto).split())
    assert (words["no_overlap"], words["circuit"], bool(words["enforcement_literal:"])) == (no_overlaps, 0, choices)


def test_a_peer_is_not_run_on_rules_that_its_model_lacks():
    shop = shop_with_calendar(12, 4)
    assert not find_problems(shop)
    with pytest.raises(InputError, match=r"lacks these rules: .*pins"):
        run_peer(shop, "cpsat", 0.5, 1, 1, Event())


@pytest.mark.parametrize(
    ("name", "machine", "operation", "rule"),
    [
        ("cpsat", {}, {"actual": Actual(machine="M", start=0, end=0)}, "actual times .J."),
        ("pyjobshop", {"resumable": True}, {}, "a choice between a resumable machine"),
        ("pyjobshop", {"changeover": 2}, {"family": "a"}, "changeovers on a machine with stops"),
        ("pyjobshop", {}, {}, "transfers that depend on the choice"),
    ],
)
def test_a_peer_names_the_rules_that_it_lacks(name, machine, operation, rule):
    machines = [Machine("M", stops=[(1, 2)], **machine), Machine("N", stops=[(1, 2)])]
    job = Job("J", operations=[Operation({"M": 3, "N": 3}, **operation), Operation({"M": 1})])
    with pytest.raises(InputError, match=f"lacks these rules: .*{rule}"):
        run_peer(Shop(machines, [job], transfer=[[0, 1], [1, 0]]), name, 0.5, 1, 1, Event())
