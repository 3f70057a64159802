"""Rearranging stretches of an array in place. numba's slice assignment would allocate."""

import numpy as np

from ossp_engine.kernels.arrays import Ints
from ossp_engine.kernels.jit import inlined

SWAP, PUSH_BACK, PULL_FORWARD = range(3)


@inlined
def copy_range(source: Ints, target: Ints, begin: int, end: int) -> None:
    for index in range(np.uint64(begin), np.uint64(end)):
        target[index] = source[index]


@inlined
def rearrange(source: Ints, target: Ints, kind: int, first: int, last: int) -> None:
    """In `target`, a copy of `source`: swap the two ends of a stretch, or move one end to the other."""
    one = np.uint64(1)
    if kind == PUSH_BACK:
        for index in range(np.uint64(first), np.uint64(last)):
            target[index] = source[index + one]
    elif kind == PULL_FORWARD:
        for index in range(np.uint64(first), np.uint64(last)):
            target[index + one] = source[index]
    if kind != PUSH_BACK:
        target[first] = source[last]
    if kind != PULL_FORWARD:
        target[last] = source[first]
