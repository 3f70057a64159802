"""What can be wrong with the input, and where."""

from collections.abc import Sequence
from dataclasses import dataclass

_MOST_LISTED = 10


@dataclass(frozen=True)
class Problem:
    """One fault or oddity. `message` names the place and the cause; the other fields locate its cell.

    `field` is the attribute of the shop, job or machine at fault. For a transfer, `machine` is the source
    and `target` the destination, and `job` is None in the shop's own matrix. In a routing, `operation` indexes the
    job's operations and `field` is an attribute of that one, or `time` for the times in its `on`.
    The fault would go if one of the machines in `mended_by_pausing` were made resumable.
    """

    message: str
    field: str
    job: int | None = None
    machine: int | None = None
    target: int | None = None
    is_error: bool = True
    operation: int | None = None
    mended_by_pausing: tuple[int, ...] = ()


class InputError(ValueError):
    """A file, shop or setting that cannot be used. The message names the place and the cause."""


class NoPlanError(RuntimeError):
    """The time ran out, or the search was stopped, before any plan was found."""


def summarise(messages: Sequence[str]) -> list[str]:
    """The first few messages and a count of the rest."""
    rest = len(messages) - _MOST_LISTED
    return [*messages[:_MOST_LISTED], f"... and {rest:,} more"] if rest > 1 else list(messages)
