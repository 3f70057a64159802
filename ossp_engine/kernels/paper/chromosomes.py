"""The paper's coding of a schedule (Table 4): a position is an operation, and its gene is that operation's rank."""

from typing import NamedTuple

import numpy as np

from ossp_engine.kernels.arrays import Ints, RandomState, ShopArrays
from ossp_engine.kernels.decoding import PartialSchedule, decode_into, new_partial, score
from ossp_engine.kernels.jit import inlined
from ossp_engine.kernels.objective import Candidates, Objective, keep
from ossp_engine.kernels.paper.gap_decoding import GapScratch, decode_into_gaps, decode_without_delay, new_gap_scratch
from ossp_engine.kernels.randomness import shuffle
from ossp_engine.kernels.routed_decoding import decode_routed

IN_ORDER, INTO_GAPS, WITHOUT_DELAY = range(3)  # as in `solvers.paper.settings.DECODER`

_MOST_EVALUATIONS_IN_A_STEP = 2


class Coding(NamedTuple):
    """Ranks count from 0."""

    operation: Ints  # by position: the free operations, machine by machine
    weight: float  # of the makespan in Z
    decoder: int
    # Scratch
    order: Ints
    partial: PartialSchedule
    gaps: GapScratch


def new_coding(shop: ShopArrays, weight: float, decoder: int = IN_ORDER) -> Coding:
    gaps = new_gap_scratch(shop)
    return Coding(gaps.on_machine, float(weight), decoder, np.zeros_like(shop.free), new_partial(shop), gaps)


@inlined
def randomise(genes: Ints, random: RandomState) -> None:
    for position in range(len(genes)):
        genes[position] = position
    shuffle(random, genes)


@inlined
def exchange(genes: Ints, first: int, second: int) -> None:
    genes[first], genes[second] = genes[second], genes[first]


@inlined
def evaluate(shop: ShopArrays, coding: Coding, genes: Ints, candidates: Candidates) -> tuple[int, float, float]:
    """Section 3.3: (makespan, tardiness, Z). The schedule goes into `candidates` unless it is dominated."""
    for position in range(len(genes)):
        coding.order[np.uint64(genes[position])] = coding.operation[position]
    if coding.decoder == INTO_GAPS:
        decode_into_gaps(shop, coding.order, coding.partial, coding.gaps)
    elif coding.decoder == WITHOUT_DELAY:
        decode_without_delay(shop, coding.order, coding.partial, coding.gaps)
    elif shop.is_open:
        decode_into(shop, coding.order, coding.partial)
    else:
        decode_routed(shop, coding.order, coding.partial, False)
    makespan, tardiness = score(shop, coding.partial.job_free)
    weight = coding.weight
    keep(
        candidates,
        Objective(weight, 1 - weight, 0.0, 0),
        coding.partial.start,
        coding.partial.machine,
        makespan,
        tardiness,
    )
    return makespan, tardiness, weight * makespan + (1 - weight) * tardiness


@inlined
def has_room(candidates: Candidates) -> bool:
    """Whether another step can be made without pushing a candidate out."""
    empty = 0
    for row in range(len(candidates.makespan)):
        empty += candidates.makespan[row] == 0
    return empty >= _MOST_EVALUATIONS_IN_A_STEP
