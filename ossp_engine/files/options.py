"""What a user can tell a reader about a file."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """`instance` counts from 1 among the shops of one file. `transpose` says that rows are machines."""

    instance: int | None = None
    transpose: bool = False
