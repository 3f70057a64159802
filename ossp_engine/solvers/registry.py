"""Every solving method, by name, and what each declares about itself. Nothing slow is imported until one is loaded."""

from collections.abc import Callable, Set
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ossp_engine.model.problems import InputError
from ossp_engine.model.rules import GRAPH_RULES, PAPER_RULES, ROUTED_SHOP_RULES, Rule, is_open_shop, undeclared
from ossp_engine.model.shop import Shop
from ossp_engine.solvers.paper import settings as paper
from ossp_engine.solvers.settings import Settings

if TYPE_CHECKING:
    from ossp_engine.solvers.search import Search

SearchFunction = Callable[["Search"], None]

_HEURISTICS = ("dispatching", "list_search", "beam", "job_ranking", "decoding")
_ROUTED_HEURISTICS = ("routed_list_search", "routed_dispatching", "beam", "job_ranking", "routed_decoding")
_GRAPH_HEURISTICS = ("tabu_search", "critical_annealing")


@dataclass(frozen=True, kw_only=True)
class Solver:
    """`load` does the slow imports and returns the search function. A shop with other than its `rules` is refused.

    `kernels` names the modules of `ossp_engine.kernels` to compile beforehand; `routed_kernels`, if any, replace them
    beyond open shops, and `graph_kernels` join those where no machine stops. `time_limit` applies when the user
    gives neither a limit nor an iteration budget; None leaves the end to the method's own rule.
    Only a method that `builds_on_plans` makes use of `start_from`.
    """

    name: str
    label: str
    summary: str
    load: Callable[[], SearchFunction]
    rules: Set[Rule]
    kernels: tuple[str, ...] = ()
    routed_kernels: tuple[str, ...] = ()
    graph_kernels: tuple[str, ...] = ()
    settings: type[Settings] = Settings
    finds_front: bool = True
    builds_on_plans: bool = False
    time_limit: float | None = None
    noun: str = "This method"

    def kernels_for(self, shop: Shop) -> tuple[str, ...]:
        if not self.routed_kernels or is_open_shop(shop):
            return self.kernels
        return self.routed_kernels + (() if undeclared(shop, GRAPH_RULES) else self.graph_kernels)

    def require_rules(self, shop: Shop) -> None:
        if lacking := undeclared(shop, self.rules):
            advice = (
                "" if undeclared(shop, SOLVERS["exact"].rules) else " Use the method exact (CP-SAT), which has them."
            )
            raise InputError(f"{self.noun} ({self.name}) lacks these rules: {', '.join(lacking)}.{advice}")


def find_solver(name: str) -> Solver:
    if name not in SOLVERS:
        raise InputError(f"There is no method {name!r}: choose from {', '.join(SOLVERS)}.")
    return SOLVERS[name]


def _load_auto() -> SearchFunction:
    from ossp_engine.solvers.auto import search_portfolio

    return search_portfolio


def _load_exact() -> SearchFunction:
    from ossp_engine.solvers.exact import search_exactly

    search_automatically = _load_auto()

    def exactly_if_possible(search: "Search") -> None:
        if not search_exactly(search):
            search.notices.append("This shop is too large for the exact model, so the automatic method planned it.")
            search.stage = "Searching"
            search_automatically(search)

    return exactly_if_possible


def _load_milp() -> SearchFunction:
    from ossp_engine.solvers.paper.milp.method import search_with_milp

    return search_with_milp


def _load_genetic() -> SearchFunction:
    from ossp_engine.solvers.paper.genetic import search_genetically

    return search_genetically


def _load_annealing() -> SearchFunction:
    from ossp_engine.solvers.paper.annealing import search_by_annealing

    return search_by_annealing


# In the order in which they are offered.
_DECLARED = (
    Solver(
        name="auto",
        label="Automatic",
        summary="The best choice for any shop: a first plan at once, improved for as long as you allow.",
        load=_load_auto,
        rules=ROUTED_SHOP_RULES,
        kernels=_HEURISTICS,
        routed_kernels=_ROUTED_HEURISTICS,
        graph_kernels=_GRAPH_HEURISTICS,
        builds_on_plans=True,
        time_limit=10,
    ),
    Solver(
        name="exact",
        label="Exact (CP-SAT)",
        summary="Proves that no better plan exists. "
        "Meant for small shops; on larger ones Automatic finds better plans.",
        load=_load_exact,
        rules=ROUTED_SHOP_RULES,
        kernels=_HEURISTICS,
        routed_kernels=_ROUTED_HEURISTICS,
        graph_kernels=_GRAPH_HEURISTICS,
        builds_on_plans=True,
        time_limit=60,
    ),
    Solver(
        name="milp",
        label="Paper: MOMILP",
        summary="The paper's mixed-integer programme, solved by SCIP. Only for a few jobs; Exact proves far more.",
        load=_load_milp,
        rules=PAPER_RULES,
        kernels=("decoding",),
        finds_front=False,
        time_limit=60,
        noun="The paper's model",
    ),
    Solver(
        name="ga",
        label="Paper: GA",
        summary="The paper's genetic algorithm: breeds a population of plans for one goal.",
        load=_load_genetic,
        rules=ROUTED_SHOP_RULES,
        kernels=("paper.genetic",),
        settings=paper.GeneticSettings,
        finds_front=False,
    ),
    Solver(
        name="sa",
        label="Paper: SA",
        summary="The paper's simulated annealing: a few small changes to a random plan, for one goal. Quick and rough.",
        load=_load_annealing,
        rules=ROUTED_SHOP_RULES,
        kernels=("paper.annealing",),
        settings=paper.AnnealingSettings,
        finds_front=False,
    ),
    Solver(
        name="mopga",
        label="Paper: MOPGA",
        summary="The paper's parallel genetic algorithm: one population for each of several weights of the two goals.",
        load=_load_genetic,
        rules=ROUTED_SHOP_RULES,
        kernels=("paper.genetic",),
        settings=paper.ParallelGeneticSettings,
    ),
    Solver(
        name="mopsa",
        label="Paper: MOPSA",
        summary="The paper's parallel simulated annealing: one short search for each of several weights of the goals.",
        load=_load_annealing,
        rules=ROUTED_SHOP_RULES,
        kernels=("paper.annealing",),
        settings=paper.ParallelAnnealingSettings,
    ),
)
SOLVERS = {solver.name: solver for solver in _DECLARED}
