"""The paper's genetic algorithm (sections 3.2 to 3.8). It can pause after any pair of children."""

from typing import NamedTuple

import numpy as np

from ossp_engine.kernels.arrays import Floats, Ints, IntTable, RandomState, ShopArrays
from ossp_engine.kernels.jit import inlined, kernel
from ossp_engine.kernels.objective import Candidates
from ossp_engine.kernels.paper.chromosomes import Coding, evaluate, exchange, has_room, randomise
from ossp_engine.kernels.randomness import below, uniform
from ossp_engine.kernels.sequences import copy_range

KEEP_ALL, DISTINCT_GENES, DISTINCT_COST = range(3)  # as in `solvers.paper.settings.SURVIVAL`


class Population(NamedTuple):
    """Rows for the parents and as many children. `rows` lists the parents' first, the fittest at the front."""

    crossover_rate: float
    mutation_rate: float
    mutates_each_gene: bool
    survival: int
    rows: Ints
    filled: Ints  # one number: how many of `rows` hold an individual
    # By row
    genes: IntTable
    makespan: Ints
    tardiness: Floats
    cost: Floats
    # Scratch
    wheel: Floats
    is_taken: Ints


def new_population(
    size: int,
    length: int,
    crossover_rate: float,
    mutation_rate: float,
    mutates_each_gene: bool = False,
    survival: int = KEEP_ALL,
) -> Population:
    rows = 2 * size
    by_row = np.zeros((rows, length), np.int64), np.zeros(rows, np.int64), np.zeros(rows), np.zeros(rows)
    scratch = np.zeros(size), np.zeros(length, np.int64)
    return Population(
        crossover_rate,
        mutation_rate,
        mutates_each_gene,
        survival,
        np.arange(rows, dtype=np.int64),
        np.zeros(1, np.int64),
        *by_row,
        *scratch,
    )


@kernel
def cross(kept: Ints, other: Ints, first: int, last: int, child: Ints, is_taken: Ints) -> None:
    """Section 3.5: positions `first` to `last` come from `kept`, and the missing genes in the order of `other`."""
    for gene in range(len(child)):
        is_taken[gene] = 0
    for position in range(first, last + 1):
        child[position] = kept[position]
        is_taken[kept[position]] = 1
    position = 0
    for source in range(len(other)):
        if position == first:
            position = last + 1
        if position == len(child):
            return
        child[position] = other[source]
        position += 1 - is_taken[np.uint64(other[source])]


@kernel
def mutate(genes: Ints, first: int, second: int) -> None:
    """Section 3.6."""
    exchange(genes, first, second)


@kernel
def build_wheel(cost: Floats, rows: Ints, wheel: Floats) -> None:
    """Equations 19 and 20 with a fitness of 1 / Z. Individuals whose Z is 0, listed first, share the whole wheel."""
    total = 0.0
    for place in range(len(wheel)):
        own = cost[rows[place]]
        total += 1 / own if cost[rows[0]] > 0 else 1.0 if own == 0 else 0.0
        wheel[place] = total
    for place in range(len(wheel)):
        wheel[place] /= total


@inlined
def _spin(population: Population, random: RandomState) -> int:
    drawn, place = uniform(random), 0
    while place < len(population.wheel) - 1 and population.wheel[place] < drawn:
        place += 1
    return population.rows[place]


@inlined
def _two_positions(length: int, random: RandomState) -> tuple[int, int]:
    first, second = below(random, length), below(random, length - 1)
    return (first, second + 1) if second >= first else (second, first)


@inlined
def _admit(shop: ShopArrays, coding: Coding, population: Population, candidates: Candidates) -> None:
    row = population.rows[population.filled[0]]
    makespan, tardiness, cost = evaluate(shop, coding, population.genes[row], candidates)
    population.makespan[row], population.tardiness[row], population.cost[row] = makespan, tardiness, cost
    population.filled[0] += 1


@inlined
def _breed(
    shop: ShopArrays, coding: Coding, population: Population, candidates: Candidates, random: RandomState
) -> int:
    """Steps 3 to 6. Returns the number of children: an odd population has room for only one of its last pair."""
    kept, other = population.genes[_spin(population, random)], population.genes[_spin(population, random)]
    length = len(coding.operation)
    is_crossed = length > 1 and uniform(random) < population.crossover_rate
    first, last = _two_positions(length, random) if is_crossed else (0, 0)
    children = min(2, len(population.rows) - population.filled[0])
    for _ in range(children):
        child = population.genes[population.rows[population.filled[0]]]
        if is_crossed:
            cross(kept, other, first, last, child, population.is_taken)
        else:
            copy_range(kept, child, 0, length)
        if length > 1 and population.mutates_each_gene:
            for position in range(length):
                if uniform(random) < population.mutation_rate:
                    mutate(child, position, (position + 1 + below(random, length - 1)) % length)
        elif length > 1 and uniform(random) < population.mutation_rate:
            one, another = _two_positions(length, random)
            mutate(child, one, another)
        _admit(shop, coding, population, candidates)
        kept, other = other, kept
    return children


@inlined
def _is_duplicate(population: Population, row: int, earlier: int) -> bool:
    """Of one of the first `earlier` individuals, which are sorted and no less fit."""
    for place in range(earlier - 1, -1, -1):
        other = population.rows[place]
        if population.cost[other] != population.cost[row]:
            return False
        position, length = 0, population.genes.shape[1] * (population.survival == DISTINCT_GENES)
        while position < length and population.genes[other, position] == population.genes[row, position]:
            position += 1
        if position == length:
            return True
    return False


@inlined
def _put_duplicates_last(population: Population) -> None:
    """They survive only where there are too few others."""
    rows, distinct = population.rows, 0
    for place in range(population.filled[0]):
        row = rows[place]
        if not _is_duplicate(population, row, distinct):
            for slot in range(place, distinct, -1):
                rows[slot] = rows[slot - 1]
            rows[distinct] = row
            distinct += 1


@inlined
def _keep_fittest(population: Population) -> None:
    """Steps 8 and 9. The sort is stable: a child does not displace an equal parent."""
    rows, cost = population.rows, population.cost
    for place in range(1, population.filled[0]):
        row, slot = rows[place], place
        while slot and cost[rows[slot - 1]] > cost[row]:
            rows[slot] = rows[slot - 1]
            slot -= 1
        rows[slot] = row
    if population.survival != KEEP_ALL:
        _put_duplicates_last(population)
    population.filled[0] = len(population.wheel)
    build_wheel(cost, rows, population.wheel)


@kernel
def evolve(
    shop: ShopArrays,
    coding: Coding,
    population: Population,
    candidates: Candidates,
    random: RandomState,
    individuals: int,
) -> int:
    """Make about so many individuals, first generation included, or fewer if `candidates` fills. Returns how many."""
    made, size = 0, len(population.wheel)
    while made < individuals and has_room(candidates):
        if population.filled[0] < size:
            randomise(population.genes[population.rows[population.filled[0]]], random)
            _admit(shop, coding, population, candidates)
            made += 1
        else:
            made += _breed(shop, coding, population, candidates, random)
        if population.filled[0] % size == 0:
            _keep_fittest(population)
    return made
