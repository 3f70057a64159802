"""The paper's simulated annealing (Algorithms 1 and 2). It can pause after any move."""

from math import exp
from typing import NamedTuple

import numpy as np

from ossp_engine.kernels.arrays import FloatTable, Ints, RandomState, ShopArrays
from ossp_engine.kernels.jit import inlined, kernel
from ossp_engine.kernels.objective import Candidates
from ossp_engine.kernels.paper.chromosomes import Coding, evaluate, exchange, has_room, randomise
from ossp_engine.kernels.randomness import below, uniform

MAKESPAN, TARDINESS, COST = range(3)


class Chain(NamedTuple):
    temperature: float  # the first
    cooling: float
    moves_per_temperature: int
    genes: Ints
    recent: FloatTable  # a ring: the makespan, tardiness and Z after each of the last steps


def new_chain(length: int, temperature: float, cooling: float, moves_per_temperature: int, remembered: int) -> Chain:
    return Chain(temperature, cooling, moves_per_temperature, np.zeros(length, np.int64), np.zeros((remembered, 3)))


@kernel
def acceptance(old_cost: float, new_cost: float, temperature: float) -> float:
    """The chance of a move: exp(-delta / temperature), delta being the loss in per cent of the new Z."""
    return 1.0 if new_cost <= old_cost else exp(-100 * (new_cost - old_cost) / new_cost / temperature)


@inlined
def _better_neighbour(
    shop: ShopArrays, coding: Coding, genes: Ints, position: int, candidates: Candidates
) -> tuple[int, tuple[int, float, float]]:
    """Algorithm 1: the position beside this one with which an exchange gives the lower Z, and that score."""
    chosen, best = position, (0, 0.0, np.inf)
    for beside in range(position - 1, position + 2, 2):
        if 0 <= beside < len(genes):
            exchange(genes, position, beside)
            score = evaluate(shop, coding, genes, candidates)
            exchange(genes, position, beside)
            if score[COST] < best[COST]:
                chosen, best = beside, score
    return chosen, best


@inlined
def _remember(chain: Chain, step: int, score: tuple[int, float, float]) -> None:
    row = chain.recent[step % len(chain.recent)]
    row[MAKESPAN], row[TARDINESS], row[COST] = score


@kernel
def anneal(
    shop: ShopArrays, coding: Coding, chain: Chain, candidates: Candidates, random: RandomState, done: int, steps: int
) -> int:
    """Make so many steps after those `done`, or fewer if `candidates` fills. Returns how many.

    Step 0 draws the first chromosome, and each later one is a move.
    """
    genes, step = chain.genes, done
    while step < done + steps and has_room(candidates):
        if step == 0:
            randomise(genes, random)
            score = evaluate(shop, coding, genes, candidates)
        else:
            last = chain.recent[(step - 1) % len(chain.recent)]
            score = int(last[MAKESPAN]), last[TARDINESS], last[COST]
            temperature = chain.temperature * chain.cooling ** float((step - 1) // chain.moves_per_temperature)
            position = below(random, len(genes))
            beside, new_score = _better_neighbour(shop, coding, genes, position, candidates)
            if beside != position and uniform(random) < acceptance(score[COST], new_score[COST], temperature):
                exchange(genes, position, beside)
                score = new_score
        _remember(chain, step, score)
        step += 1
    return step - done
