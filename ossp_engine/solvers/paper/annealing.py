"""`sa` and `mopsa`: one chain for each weight."""

from fractions import Fraction
from math import ceil, log

from ossp_engine.kernels.paper.annealing import COST, anneal, new_chain
from ossp_engine.solvers.paper.settings import AnnealingSettings
from ossp_engine.solvers.paper.weighted_searches import WeightedSearch, matrix_size, run_searches, weights_to_search
from ossp_engine.solvers.search import Search

_RECENT_PLANS = 10  # a chain has no population, so the charts show where it has just been
_LOG_NOISE = 1e-9


class _Chain(WeightedSearch):
    """The first step draws a random plan, and each later one is a move."""

    def __init__(self, search: Search, number: int, weight: float) -> None:
        settings: AnnealingSettings = search.settings
        per_temperature = max(1, int(matrix_size(search) * Fraction(str(settings.phi)))) * settings.move_scale
        moves = per_temperature * _count_temperatures(settings)
        super().__init__(search, number, weight, 1 + min(moves, search.iterations or moves))
        length = len(self.coding.operation)
        self._chain = new_chain(length, settings.temperature, settings.cooling, per_temperature, _RECENT_PLANS)

    def advance(self, steps: int) -> int:
        return anneal(self.search.arrays, self.coding, self._chain, self.candidates, self.random, self.done, steps)

    def members(self) -> list[tuple[float, float]]:
        return list(map(tuple, self._chain.recent[: self.done, :COST].tolist()))


def search_by_annealing(search: Search) -> None:
    chains = [_Chain(search, number, weight) for number, weight in enumerate(weights_to_search(search))]
    run_searches(search, chains)
    search.facts["Moves"] = sum(max(0, chain.done - 1) for chain in chains)


def _count_temperatures(settings: AnnealingSettings) -> int:
    """How many are above the final one."""
    coolings = (log(settings.final_temperature) - log(settings.temperature)) / log(settings.cooling)
    return max(1, ceil(coolings - _LOG_NOISE))
