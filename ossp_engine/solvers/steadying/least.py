"""The schedule that moves least, by CP-SAT."""

from contextlib import suppress

import numpy as np
from ortools.sat.python.cp_model import LinearExpr

from ossp_engine.kernels.arrays import Ints
from ossp_engine.solvers.exact.budget import Budget, BudgetSpentError
from ossp_engine.solvers.exact.horizon import horizon_of_any_order
from ossp_engine.solvers.exact.running import run_model
from ossp_engine.solvers.exact.shop_model import ShopModel
from ossp_engine.solvers.exact.size import LARGEST_NUMBER, BeyondModelError
from ossp_engine.solvers.exact.weighted import simplest_equivalent
from ossp_engine.solvers.steadying.aim import NEW, Aim

_SHARE_FOR_THE_COUNT = 0.7


def least_moved(aim: Aim, known: Ints, budget: Budget, workers: int, seed: int) -> Ints:
    """The fewest operations moved, then the least shift; no worse than `known` if the budget ends first."""
    found = [known]
    with suppress(BudgetSpentError, BeyondModelError):
        horizon = max(_horizon(aim, budget), aim.instance.score(known)[0])
        shop = ShopModel(aim.instance, horizon, budget)
        _keep_score(shop, aim, horizon)
        model, moves, shifts = shop.model, [], []
        for operation in aim.instance.arrays.free.tolist():
            if (old := int(aim.old[operation])) != NEW:
                moves.append(model.new_bool_var(""))
                shifts.append(model.new_int_var(0, max(horizon, old), ""))
                model.add(shop.starts[operation] == old).only_enforce_if(~moves[-1])
                model.add(shifts[-1] >= shop.starts[operation] - old)
                model.add(shifts[-1] >= old - shop.starts[operation])
        pinned = aim.old.copy()
        pinned[aim.instance.arrays.free] = NEW
        moved_pins = int(np.count_nonzero((pinned != NEW) & (pinned != known)))
        for terms, share in (moves, _SHARE_FOR_THE_COUNT), (shifts, 1):
            best = min(found, key=aim.movement)
            model.add(LinearExpr.sum(moves) <= aim.movement(best)[0] - moved_pins)
            model.minimize(LinearExpr.sum(terms))
            model.clear_hints()
            shop.hint(best)
            run_model(shop, budget.part(share * budget.left), workers=workers, seed=seed, on_schedule=found.append)
    return min(filter(aim.admits, found), key=aim.movement, default=known)


def _horizon(aim: Aim, budget: Budget) -> int:
    if aim.weight is None:
        return aim.makespan
    any_order = int(aim.old.max()) + horizon_of_any_order(aim.instance, budget)
    first, second = aim.instance.prices(aim.weight)
    return min(any_order, aim.makespan + second * aim.steps // first) if first else any_order


def _keep_score(shop: ShopModel, aim: Aim, horizon: int) -> None:
    """At weight 1 the horizon is the whole limit, and for a front it is the limit on the makespan."""
    if aim.weight == 1:
        return
    arrays = aim.instance.arrays
    most = max(1, aim.steps, int(arrays.job_weight @ np.maximum(0, horizon - arrays.due)))
    if most > LARGEST_NUMBER:
        raise BeyondModelError
    if not aim.weight:
        shop.new_tardiness(0, aim.steps)
        return
    first, second = aim.instance.prices(aim.weight)
    above, below = simplest_equivalent(first / second, most, horizon).as_integer_ratio()
    if above * horizon + below * most > LARGEST_NUMBER:
        raise BeyondModelError
    value = above * aim.makespan + below * aim.steps
    shop.model.add(above * shop.new_makespan(0) + below * shop.new_tardiness(0, most) <= value)
