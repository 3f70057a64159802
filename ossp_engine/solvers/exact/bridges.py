"""Finds the operations that go between pins which the direct transfer cannot join: see `solvers.bridging`."""

from dataclasses import replace
from itertools import groupby

from ossp_engine.kernels.arrays import Ints, ShopArrays
from ossp_engine.model.problems import InputError, summarise
from ossp_engine.model.shop import Row, Shop
from ossp_engine.model.units import to_ticks
from ossp_engine.solvers.bridging import Gap, shop_around
from ossp_engine.solvers.exact.budget import Budget, BudgetSpentError
from ossp_engine.solvers.exact.horizon import horizon_of_any_order
from ossp_engine.solvers.exact.running import run_model
from ossp_engine.solvers.exact.shop_model import ShopModel
from ossp_engine.solvers.exact.size import BeyondModelError
from ossp_engine.solvers.instance import Instance
from ossp_engine.solvers.search import Search


def bridged_arrays(search: Search, gaps: list[Gap]) -> ShopArrays | None:
    """The search's arrays with every gap bridged by more pins; None if the search ended first."""
    shop = search.instance.shop
    try:
        starts = _valid_starts(search, gaps)
        if starts is None:
            by_job = [list(own) for _, own in groupby(gaps, lambda gap: gap[0].job)]
            alone = [gap for own in by_job if _valid_starts(search, own) is None for gap in own]
            raise _refusal(shop, alone or gaps, "no other operation of the job can go between them")
    except BudgetSpentError:
        return None
    except BeyondModelError:
        raise _refusal(shop, gaps, "the shop is too large to look for a way round: pin what goes between") from None
    jobs = list(shop.jobs)
    for first, second in gaps:
        job = jobs[first.job]
        pins = tuple(
            start if start is not None and first.end <= to_ticks(start) < second.start else pin
            for start, pin in zip(starts[first.job], job.pinned or (), strict=True)
        )
        jobs[first.job] = replace(job, pinned=pins)
    return Instance.of(replace(shop, jobs=tuple(jobs)), search.instance.grain).arrays


def _valid_starts(search: Search, gaps: list[Gap]) -> tuple[Row, ...] | None:
    instance = Instance.of(shop_around(search.instance.shop, gaps))
    budget = Budget(search.is_over)
    model = ShopModel(instance, horizon_of_any_order(instance, budget), budget)
    found: list[Ints] = []
    if not run_model(model, budget, workers=1, seed=search.seed, on_schedule=found.append):
        return None
    if not found:
        raise BudgetSpentError
    return instance.plan(found[0], *instance.score(found[0])).start


def _refusal(shop: Shop, gaps: list[Gap], cause: str) -> InputError:
    messages = [
        f"The pins of {shop.jobs[first.job].name} on {shop.machines[first.machine].name} and "
        f"{shop.machines[second.machine].name} are too close for the transfer, and {cause}."
        for first, second in gaps
    ]
    return InputError("\n".join(summarise(messages)))
