"""The settings of the paper's methods. The defaults are its tuned levels (sections 4.1.2 and 4.1.3)."""

from dataclasses import dataclass

from ossp_engine.model.problems import InputError
from ossp_engine.solvers.settings import Settings, setting

_WEIGHT_DECIMALS = 7


@dataclass(frozen=True)
class GeneticSettings(Settings):
    crossover_rate: float = setting(
        "Crossover rate (pc)", 0.8, 0, 1, help="The chance that two parents are combined rather than copied."
    )
    mutation_rate: float = setting(
        "Mutation rate (pm)", 0.2, 0, 1, help="The chance that two genes of a child are exchanged."
    )
    population: int = setting("Population", 30, 2, 1000, help="The plans in each generation of each subpopulation.")
    epsilon: float = setting(
        "Time factor (ε)",
        0.4,
        0,
        100,
        excludes_low=True,
        help="Without a time limit, the search lasts this many seconds for each pair of a job and a machine.",
    )


@dataclass(frozen=True)
class AnnealingSettings(Settings):
    temperature: float = setting(
        "First temperature", 100.0, 0, 1e6, excludes_low=True, help="The hotter, the more worse plans are accepted."
    )
    final_temperature: float = setting(
        "Final temperature", 1.0, 0, 1e6, excludes_low=True, help="The search ends once it has cooled to this."
    )
    cooling: float = setting(
        "Cooling factor (μ)",
        0.7,
        0,
        1,
        excludes_low=True,
        excludes_high=True,
        help="Each temperature is this times the one before. The nearer to 1, the longer the search.",
    )
    phi: float = setting(
        "Move factor (φ)",
        0.3,
        0,
        1,
        excludes_low=True,
        excludes_high=True,
        help="The moves at each temperature, for each pair of a job and a machine.",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.final_temperature >= self.temperature:
            raise InputError(
                f"final_temperature must be above 0 and below temperature ({self.temperature:g}), "
                f"not {self.final_temperature:g}."
            )


@dataclass(frozen=True)
class ParallelSettings(Settings):
    subpopulations: int = setting(
        "Subpopulations (λ)", 21, 1, 201, help="The number of independent searches, each with its own weight."
    )
    weight_step: float = setting(
        "Weight step (\N{GREEK SMALL LETTER RHO})",
        0.05,
        0,
        1,
        excludes_low=True,
        help="The searches weigh finishing early (makespan) at 0, this step, twice this step, and so on up to 1.",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.weights[-1] > 1:
            raise InputError(
                f"weight_step must be above 0 and at most {1 / (self.subpopulations - 1):.10g} for "
                f"{self.subpopulations} subpopulations, not {self.weight_step:.10g}: no weight may pass 1."
            )

    @property
    def weights(self) -> list[float]:
        """Equation 22."""
        return [round(number * self.weight_step, _WEIGHT_DECIMALS) for number in range(self.subpopulations)]


@dataclass(frozen=True)
class ParallelGeneticSettings(ParallelSettings, GeneticSettings):
    pass


@dataclass(frozen=True)
class ParallelAnnealingSettings(ParallelSettings, AnnealingSettings):
    pass
