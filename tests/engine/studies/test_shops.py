import pytest

from ossp_engine import InputError
from ossp_engine.model.validation import require_valid
from ossp_engine.studies.generator import random_shop, random_shops
from ossp_engine.studies.taillard import taillard_instances


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize(("jobs", "machines"), [(1, 1), (3, 4), (40, 6)])
def test_a_random_shop_follows_section_4_1_1(jobs, machines, whole):
    shop, rounding = random_shop(jobs, machines, 7, whole=whole), 0.51 if whole else 0.001
    require_valid(shop)
    assert (len(shop.jobs), len(shop.machines)) == (jobs, machines)
    for index, machine in enumerate(shop.machines):
        column = [job.processing[index] for job in shop.jobs]
        assert 1 <= min(column) <= max(column) <= 99
        assert 1 <= machine.unavailable <= 50
        assert min(abs(machine.available - max(sum(column) / k, *column)) for k in (3, 4, 5)) < rounding
    most_slack = (jobs - 1) * sum(machine.unavailable for machine in shop.machines) / machines
    for job in shop.jobs:
        for source, row in enumerate(job.transfer):
            assert all(time == 0 if target == source else 1 <= time <= 20 for target, time in enumerate(row))
        slack = job.due - sum(job.processing) - sum(map(sum, job.transfer)) / machines
        assert -rounding < slack < most_slack + rounding
    times = [time for job in shop.jobs for time in (*job.processing, job.due, *job.transfer[0])]
    assert all(time == round(time, 3) for time in times)
    assert all(time == round(time) for time in times) == whole


def test_a_seed_names_one_shop():
    first, second = random_shops(4, 3, 2)
    assert first == random_shop(4, 3, 1)
    assert first.jobs != second.jobs


@pytest.mark.parametrize(
    ("size", "message"), [((0, 3), "jobs must be"), ((5000, 11), "55,000 operations"), ((260, 200), "operations")]
)
def test_an_impossible_size_is_refused(size, message):
    with pytest.raises(InputError, match=message):
        random_shop(*size)


def test_taillards_optima_fit_the_shops_made_from_his_seeds():
    """No optimum is below the heaviest job or machine, and from 15x15 up each one meets it."""
    assert len(taillard_instances()) == 60
    for instance in taillard_instances():
        rows = [job.processing for job in instance.shop().jobs]
        load = max(map(sum, [*rows, *zip(*rows, strict=True)]))
        assert load <= instance.optimum <= (load if instance.size >= 15 else 1.1 * load)


def test_the_published_columns_add_up_as_in_the_paper():
    for method, hits, seconds in (("mopga", 58, 13_697), ("mopsa", 48, 14_622)):
        assert sum(each.published[method][0] == each.optimum for each in taillard_instances()) == hits
        assert round(sum(each.published[method][1] for each in taillard_instances())) == seconds
