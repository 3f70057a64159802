import random

from ossp_engine import Job, Machine, Shop
from ossp_engine.model import edits
from ossp_engine.model.validation import shape_problems

SHOP = Shop(
    [Machine("Saw", available=9, unavailable=1), Machine("Mill"), Machine("Oven")],
    [
        Job("A", (1, 2, 3), pinned=(None, 7, None), transfer=((0, 1, 2), (3, 0, 4), (5, 6, 0))),
        Job("B", (4, None, 5), due=3),
        Job("C", (6, 7, 8)),
    ],
    transfer=((0, 11, 12), (13, 0, 14), (15, 16, 0)),
)


def facts_by_name(shop):
    return {
        (job.name, source.name, target.name): (
            job.processing[i],
            job.pinned and job.pinned[i],
            edits.transfers_of(shop, index)[i][h],
        )
        for index, job in enumerate(shop.jobs)
        for i, source in enumerate(shop.machines)
        for h, target in enumerate(shop.machines)
    }


def test_values_stay_with_their_names_through_any_rearrangement():
    draw, shop = random.Random(1), SHOP
    for _ in range(40):
        axis = draw.choice(["jobs", "machines"])
        size = len(getattr(shop, axis))
        some, at = draw.sample(range(size), 2), draw.randrange(size)
        grown = draw.choice([edits.insert(shop, axis, at), edits.duplicate(shop, axis, some)])
        shop = edits.move(grown if size < 8 else shop, axis, some, at)
        assert not shape_problems(shop)
        assert facts_by_name(SHOP).items() <= facts_by_name(shop).items()
        assert len({item.name for item in getattr(shop, axis)}) == len(getattr(shop, axis))


def test_removing_a_machine_takes_its_column_and_its_pins():
    assert edits.remove(SHOP, "machines", [1]).jobs[0] == Job("A", (1, 3), transfer=((0, 2), (5, 0)))


def test_copies_have_the_work_but_not_the_pins():
    assert edits.duplicate(SHOP, "jobs", [0]).jobs[1] == Job("A (2)", (1, 2, 3), transfer=SHOP.jobs[0].transfer)
    job = edits.duplicate(SHOP, "machines", [1]).jobs[0]
    assert (job.processing, job.pinned) == ((1, 2, 2, 3), (None, 7, None, None))


def test_a_pin_goes_with_its_operation():
    assert edits.with_times(SHOP.jobs[0], {1: 9})["pinned"] == (None, 7, None)
    assert edits.with_times(SHOP.jobs[0], {1: None})["pinned"] == (None, None, None)


def test_mirroring_prefers_the_upper_triangle_and_fills_its_gaps():
    assert edits.mirrored(((0, 1, 0), (9, 0, 2), (3, 0, 0))) == ((0, 1, 3), (1, 0, 2), (3, 2, 0))
