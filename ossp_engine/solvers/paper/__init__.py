"""The paper's methods, as it describes them. docs/paper.md gives the readings taken."""

from ossp_engine.solvers.interface import SearchFunction, Solver
from ossp_engine.solvers.paper import settings
from ossp_engine.solvers.paper.milp.scope import refuse_other_rules


def _load_milp() -> SearchFunction:
    from ossp_engine.solvers.paper.milp.method import search_with_milp

    return search_with_milp


def _load_genetic() -> SearchFunction:
    from ossp_engine.solvers.paper.genetic import search_genetically

    return search_genetically


def _load_annealing() -> SearchFunction:
    from ossp_engine.solvers.paper.annealing import search_by_annealing

    return search_by_annealing


SOLVERS = (
    Solver(
        name="milp",
        label="Paper: MOMILP",
        summary="The paper's mixed-integer programme, solved by SCIP. Only for a few jobs; Exact proves far more.",
        load=_load_milp,
        kernels=("decoding",),
        finds_front=False,
        time_limit=60,
        refuse=refuse_other_rules,
    ),
    Solver(
        name="ga",
        label="Paper: GA",
        summary="The paper's genetic algorithm: breeds a population of plans for one goal.",
        load=_load_genetic,
        kernels=("genetic",),
        settings=settings.GeneticSettings,
        finds_front=False,
    ),
    Solver(
        name="sa",
        label="Paper: SA",
        summary="The paper's simulated annealing: a few small changes to a random plan, for one goal. Quick and rough.",
        load=_load_annealing,
        kernels=("annealing",),
        settings=settings.AnnealingSettings,
        finds_front=False,
    ),
    Solver(
        name="mopga",
        label="Paper: MOPGA",
        summary="The paper's parallel genetic algorithm: one population for each of several weights of the two goals.",
        load=_load_genetic,
        kernels=("genetic",),
        settings=settings.ParallelGeneticSettings,
    ),
    Solver(
        name="mopsa",
        label="Paper: MOPSA",
        summary="The paper's parallel simulated annealing: one short search for each of several weights of the goals.",
        load=_load_annealing,
        kernels=("annealing",),
        settings=settings.ParallelAnnealingSettings,
    ),
)
