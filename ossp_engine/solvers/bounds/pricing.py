"""A Lagrangian bound on the tardiness.

The jobs that have ended by some moment must fit what each machine can have done by then, and be no more than can
have ended in turn. These limits get prices, and each job picks its cheapest end alone. Any prices give a bound;
gradient ascent looks for good ones.
"""

from collections.abc import Callable
from math import ceil

import numpy as np

from ossp_engine.solvers.bounds.completions import Completions

_MOMENTS = 160
_ROUNDS = 300
_FIRST_STEP, _LAST_STEP = 0.6, 0.03
_FIRST_BLUR, _LAST_BLUR = 0.05, 0.002
_FLOAT_NOISE = 1e-10


def priced_tardiness(completions: Completions, is_over: Callable[[], bool]) -> int:
    """A lower bound on the tardiness, in steps of the instance's `weight_unit`."""
    arrays, dated = completions.instance.arrays, completions.dated
    if len(dated) < 2 or is_over():
        return 0
    in_turn, earliest = completions.in_turn(), completions.job_ends[dated, None]
    due, weight = arrays.due[dated, None], arrays.job_weight[dated, None]
    first, last = max(in_turn[0], due.min()), in_turn[-1]
    if last <= first:
        return 0
    turns = in_turn[:: len(in_turn) // (_MOMENTS // 4) + 1] - 1
    moments = np.unique(np.append(np.linspace(first, last, _MOMENTS).astype(np.int64), turns))

    # Choice c is to end after moment c - 1 and by moment c; the last choice is to end after them all.
    costs = weight * np.maximum(0, np.maximum(np.append(0, moments + 1), earliest) - due)
    costs[:, :-1][moments < earliest] = np.inf
    needs = np.column_stack([completions.work[dated], np.ones(len(dated))])
    worked = [capacity.worked_by(moments) for capacity in completions.capacities]
    limits = np.array([*worked, np.searchsorted(in_turn, moments, "right")], np.float64)
    totals = np.maximum(needs.sum(axis=0), 1)
    needs, limits = needs / totals, np.minimum(limits / totals[:, None], 1)

    job_scale = float(weight.mean() * (last - first))
    prices = np.full(limits.shape, job_scale * len(dated) / limits.size / 2)
    drift, spread, best = np.zeros(limits.shape), np.zeros(limits.shape), 0.0
    steps, blurs = np.geomspace(_FIRST_STEP, _LAST_STEP, _ROUNDS), np.geomspace(_FIRST_BLUR, _LAST_BLUR, _ROUNDS)
    for step, blur in zip(steps, blurs * job_scale, strict=True):
        if is_over():
            break
        priced = costs.copy()
        # einsum keeps to this thread, where a matrix product would spread over the search's cores.
        priced[:, :-1] += np.einsum("jm,mt->jt", needs, np.cumsum(prices[:, ::-1], axis=1)[:, ::-1].copy())
        cheapest = priced.min(axis=1, keepdims=True)
        paid, refund = float(cheapest.sum()), float((prices * limits).sum())
        best = max(best, paid - refund - _FLOAT_NOISE * (paid + refund))
        # Blurring each job's choice smooths the gradient; the steps are Adam's, on the prices' logarithms.
        shares = np.exp(np.maximum((cheapest - priced) / blur, -30))
        shares /= shares.sum(axis=1, keepdims=True)
        excess = np.cumsum(np.einsum("jm,jt->mt", needs, shares), axis=1)[:, :-1] - limits
        drift += 0.3 * (excess - drift)
        spread += 0.1 * (excess**2 - spread)
        prices *= np.exp(step * drift / (np.sqrt(spread) + 1e-9))
    return ceil(best)
