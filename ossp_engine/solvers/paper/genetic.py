"""`ga` and `mopga`: one population for each weight."""

from math import inf

from ossp_engine.kernels.paper.genetic import evolve, new_population
from ossp_engine.model.problems import InputError
from ossp_engine.solvers.paper.settings import GeneticSettings
from ossp_engine.solvers.paper.weighted_searches import WeightedSearch, matrix_size, run_searches, weights_to_search
from ossp_engine.solvers.search import Search

_MOST_GENES = 125_000_000  # 1 GB


class _Subpopulation(WeightedSearch):
    """A step is the making of one individual."""

    def __init__(self, search: Search, number: int, weight: float) -> None:
        settings: GeneticSettings = search.settings
        self._size = settings.population
        super().__init__(search, number, weight, self._size * (1 + (search.iterations or inf)))
        length = len(self.coding.operation)
        self._population = new_population(
            self._size,
            length,
            settings.crossover_rate,
            settings.mutation_rate,
            bool(settings.mutation),
            settings.survival,
        )

    @property
    def generations(self) -> int:
        return max(0, self.done // self._size - 1)

    def advance(self, steps: int) -> int:
        return evolve(self.search.arrays, self.coding, self._population, self.candidates, self.random, steps)

    def members(self) -> list[tuple[float, float]]:
        population = self._population
        rows = population.rows[: min(self.done, self._size)]
        return list(zip(population.makespan[rows].tolist(), population.tardiness[rows].tolist(), strict=True))


def search_genetically(search: Search) -> None:
    weights = weights_to_search(search)
    _refuse_too_many_genes(search, len(weights))
    if search.time_limit is None and search.iterations is None:
        search.time_limit = matrix_size(search) * search.settings.epsilon
    searches = [_Subpopulation(search, number, weight) for number, weight in enumerate(weights)]
    run_searches(search, searches)
    search.facts["Generations"] = min(weighted.generations for weighted in searches)
    search.facts["Plans evaluated"] = sum(weighted.done for weighted in searches)


def _refuse_too_many_genes(search: Search, subpopulations: int) -> None:
    operations, population = len(search.arrays.free), search.settings.population
    most = _MOST_GENES // max(1, 2 * subpopulations * operations)
    if population > most:
        raise InputError(
            f"population must be at most {most} for {operations:,} operations and {subpopulations} subpopulations, "
            f"not {population}: more would take over 1 GB of memory."
        )
