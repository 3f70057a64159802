"""Walkers that shift one operation at a time, each for its own weight."""

import numpy as np

from ossp_engine.kernels.decoding import decode, new_floor
from ossp_engine.solvers.auto.seeding import offer_first_schedules
from ossp_engine.solvers.exact.proving import prove
from ossp_engine.solvers.search import Search


def search_portfolio(search: Search) -> None:
    offer_first_schedules(search)
    if len(search.arrays.work) <= 20:
        prove(search, workers=1, effort=1)
    arrays, random = search.arrays, np.random.default_rng(search.seed)
    floor = new_floor(arrays)
    weights = np.linspace(0, 1, 8).tolist() if search.weight is None else [search.weight] * 8
    orders = [random.permutation(arrays.free) for _ in weights]
    points = [(*decode(arrays, order, floor), weight) for order, weight in zip(orders, weights, strict=True)]
    moves = 0
    while len(arrays.free) and not search.is_over() and moves != search.iterations:
        moves += 1
        walker = moves % len(weights)
        source, target = random.integers(len(arrays.free), size=2)
        order = np.insert(np.delete(orders[walker], source), target, orders[walker][source])
        makespan, tardiness = decode(arrays, order, floor)
        old_makespan, old_tardiness, weight = points[walker]
        if weight * (makespan - old_makespan) + (1 - weight) * (tardiness - old_tardiness) <= 0:
            orders[walker], points[walker] = order, (makespan, tardiness, weight)
            search.offer(floor.start, makespan, tardiness)
            search.population = list(points)
