"""How long each run of a study may search."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ossp_engine.model.shop import Shop, count_operations
from ossp_engine.solvers.registry import find_solver
from ossp_engine.solvers.settings import Setting
from ossp_engine.solving import TIME_LIMIT, usable_cores

GENERATIONS = Setting("Generations", 1000, 1, 10**9)

# Rough costs, for the estimate alone.
_SECONDS_A_RUN, _SECONDS_A_GENE = 0.04, 20e-9
_ANNEALING_DECODES_AN_OPERATION = 12
_DECODER_COSTS = (1, 4, 8)
_WEIGHTS_OF_A_FRONT = 21


@dataclass(frozen=True)
class RunLimits:
    """With neither field set, every method ends by its own rule, as in the paper.

    The genetic methods get `generations`, or else `seconds`, at their tuned settings. Other settings scale that
    as they scale the paper's stop, so epsilon and the population stay real factors in a short study.
    Annealing ends with its cooling, and `seconds` limits all other methods.
    """

    seconds: float | None = None
    generations: int | None = None

    def __post_init__(self) -> None:
        if self.seconds is not None:
            TIME_LIMIT.checked("time limit", self.seconds)
        if self.generations is not None:
            GENERATIONS.checked("generations", self.generations)

    def limits(self, method: str, settings: Mapping[str, float]) -> dict[str, Any]:
        """Arguments of `solve`."""
        kind = find_solver(method).settings
        tuned, chosen = vars(kind()), vars(kind.from_values(settings))
        if "cooling" in tuned:
            return {}
        if "epsilon" not in tuned:
            return {"time_limit": self.seconds}
        share = chosen["epsilon"] / tuned["epsilon"]
        if self.generations is not None:
            # In the same time, a larger population lives through fewer generations.
            return {"iterations": max(1, round(self.generations * share * tuned["population"] / chosen["population"]))}
        return {"time_limit": self.seconds and min(self.seconds * share, TIME_LIMIT.high)}

    def expected_seconds(self, shop: Shop, method: str, settings: Mapping[str, float]) -> float:
        """A method that proves its plan best ends sooner."""
        solver, limits = find_solver(method), self.limits(method, settings)
        chosen, operations = vars(solver.settings.from_values(settings)), count_operations(shop)
        if seconds := limits.get("time_limit") or ("iterations" not in limits and solver.time_limit):
            return _SECONDS_A_RUN + seconds
        if "iterations" in limits:
            decodes = limits["iterations"] * chosen["population"]
        elif "epsilon" in chosen:
            return _SECONDS_A_RUN + len(shop.jobs) * len(shop.machines) * chosen["epsilon"]
        else:
            decodes = _ANNEALING_DECODES_AN_OPERATION * operations * chosen["move_scale"]
        turns = max(1, _WEIGHTS_OF_A_FRONT / usable_cores()) if solver.finds_front else 1
        return _SECONDS_A_RUN + turns * decodes * operations * _SECONDS_A_GENE * _DECODER_COSTS[chosen["decoder"]]

    def describe(self, methods: list[str]) -> str:
        """What each of these methods gets, as a sentence."""
        owners: dict[str, list[str]] = {}
        for method in methods:
            owners.setdefault(self._rule(method), []).append(method)
        return "Budget of a run: " + "; ".join(f"{', '.join(names)} {rule}" for rule, names in owners.items()) + "."

    def _rule(self, method: str) -> str:
        solver, limits = find_solver(method), self.limits(method, {})
        if not limits:
            return "until cooled"
        is_genetic = "epsilon" in solver.settings.declared()
        scaling = " at the tuned settings" if is_genetic else ""
        if "iterations" in limits:
            return f"{limits['iterations']:,} generations{scaling}"
        if seconds := limits["time_limit"] or solver.time_limit:
            return f"up to {seconds:g} s{scaling}"
        return "m * n * epsilon seconds" if is_genetic else "without a limit"
