"""The figures by which runs are compared."""

from collections.abc import Iterable, Sequence
from math import log10
from statistics import fmean

from ossp_engine.studies.result import Point

_REFERENCE_MARGIN = 0.1


def deviation(value: float, best: float | None) -> float | None:
    """Per cent above `best`: the RPD of equation 25. No percentage of 0 exists, unless the value is 0 too."""
    if value == best:
        return 0.0
    return 100 * (value - best) / best if best else None


def mean(values: Iterable[float | None]) -> float | None:
    """None if there is no value or one is missing: a mean of the rest would flatter."""
    listed = list(values)
    known = [value for value in listed if value is not None]
    return fmean(known) if known and len(known) == len(listed) else None


def signal_to_noise(responses: Sequence[float]) -> float:
    """Equation 24, smaller is better, in decibels. The responses must not all be 0."""
    return -10 * log10(fmean(response**2 for response in responses)) + 0.0  # never a negative zero


def reference_point(points: Sequence[Point]) -> Point:
    """A tenth beyond the worst of each goal, so that every point counts; 1 for a goal that is always 0."""
    makespan, tardiness = (max(values) * (1 + _REFERENCE_MARGIN) or 1 for values in zip(*points, strict=True))
    return makespan, tardiness


def hypervolume(points: Iterable[Point], reference: Point) -> float:
    """The area that the points dominate, up to the reference point."""
    area, (right, ceiling) = 0.0, reference
    for x, y in sorted(points):
        if x < right and y < ceiling:
            area += (right - x) * (ceiling - y)
            ceiling = y
    return area
