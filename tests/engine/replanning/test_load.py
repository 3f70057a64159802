from functools import partial
from itertools import pairwise
from random import Random

import pytest

from ossp_engine import solve
from ossp_engine.model.changeovers import changeover_total
from ossp_engine.replanning.load import machine_loads
from tests.oracle import _is_working, _milli, _time_step
from tests.strategies import random_routed_shop, random_shop


@pytest.mark.parametrize("make", [random_shop, partial(random_routed_shop, has_deadlines=False)])
@pytest.mark.parametrize("seed", range(30))
def test_loads_agree_with_a_count_of_every_tick(make, seed):
    shop = make(seed, (4, 3))
    plan, step = solve(shop, weight=0.5, iterations=1).plan, _time_step(shop)
    end = _milli(plan.makespan) + step
    edges = sorted({0, end, *(Random(seed).choices(range(0, end, step), k=3))})
    loads = machine_loads(plan, edges)
    for index, (machine, own) in enumerate(zip(shop.machines, loads, strict=True)):
        held = [(_milli(o.start), _milli(o.end)) for route in plan.routes for o in route if o.machine == index]
        for (begin, until), load in zip(pairwise(edges), own, strict=True):
            working = [at for at in range(begin, until, step) if _is_working(shop, machine, at)]
            work = sum(any(first <= at < last for first, last in held) for at in working)
            assert (load.work, load.open) == (work * step, len(working) * step)
            assert (sum(load), min(load) >= 0) == (until - begin, True)
    assert sum(load.changeover for own in loads for load in own) == _milli(changeover_total(plan))
