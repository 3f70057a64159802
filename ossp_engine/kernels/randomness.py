"""SplitMix64. Its state is an array that the caller owns, so a search repeats on any thread."""

import numpy as np

from ossp_engine.kernels.arrays import Ints, RandomState
from ossp_engine.kernels.jit import inlined


def random_state(seed: int, *stream: int) -> RandomState:
    """An independent generator for each (seed, stream)."""
    return np.random.SeedSequence(seed, spawn_key=stream).generate_state(1, np.uint64).astype(np.uint64)


@inlined
def _next_bits(state: RandomState) -> np.uint64:
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def below(state: RandomState, count: int) -> int:
    """A whole number from 0 to `count` - 1."""
    return int(np.int64(((_next_bits(state) >> np.uint64(32)) * np.uint64(count)) >> np.uint64(32)))


@inlined
def uniform(state: RandomState) -> float:
    """A number strictly between 0 and 1."""
    return (float(np.int64(_next_bits(state) >> np.uint64(12))) + 0.5) * 2.0**-52


@inlined
def shuffle(state: RandomState, items: Ints) -> None:
    for position in range(len(items) - 1, 0, -1):
        other = below(state, position + 1)
        items[position], items[other] = items[other], items[position]
