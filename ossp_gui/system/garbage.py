"""Keeps Python's garbage collection on the window's thread."""

from functools import cache

from pyqtgraph.util.garbage_collector import GarbageCollector

_SECONDS_BETWEEN_CHECKS = 0.25


@cache
def collect_on_this_thread() -> GarbageCollector:
    """Left alone, Python collects on whichever thread is busy. Qt can crash if another thread destroys its objects."""
    return GarbageCollector(_SECONDS_BETWEEN_CHECKS)
