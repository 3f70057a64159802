"""What a solving method declares about itself."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ossp_engine.model.shop import Shop
from ossp_engine.solvers.settings import Settings

if TYPE_CHECKING:
    from ossp_engine.solvers.search import Search

SearchFunction = Callable[["Search"], None]


class NoPlanError(RuntimeError):
    """The time ran out, or the search was stopped, before any plan was found."""


@dataclass(frozen=True, kw_only=True)
class Solver:
    """Declaring a solver must be cheap: `load` does the slow imports and returns the search function.

    `kernels` names the modules of `ossp_engine.kernels` to compile beforehand. `time_limit` applies when the
    user gives neither a limit nor an iteration budget; None leaves the end to the method's own rule.
    `refuse` raises `InputError` for a shop that the method cannot take. Only a method that `builds_on_plans`
    makes use of `start_from`.
    """

    name: str
    label: str
    summary: str
    load: Callable[[], SearchFunction]
    kernels: tuple[str, ...] = ()
    settings: type[Settings] = Settings
    finds_front: bool = True
    builds_on_plans: bool = False
    time_limit: float | None = None
    refuse: Callable[[Shop], None] | None = None
