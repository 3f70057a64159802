"""Keeps live drawing from taking the processor away from the search."""

import time

_SHARE_OF_A_CORE = 0.08
_LONGEST_WAIT = 3.0


class Pacer:
    """Goes by all the processor time that this thread has used since the last drawing, so painting counts too."""

    def __init__(self) -> None:
        self.mark_drawing()

    def mark_drawing(self) -> None:
        self._moment, self._used = time.monotonic(), time.thread_time()

    def is_due(self) -> bool:
        cost = time.thread_time() - self._used
        return time.monotonic() - self._moment >= min(_LONGEST_WAIT, cost / _SHARE_OF_A_CORE)
