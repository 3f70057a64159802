"""The settings of the paper's methods. The defaults are its tuned levels (sections 4.1.2 and 4.1.3)."""

from dataclasses import dataclass

from ossp_engine.model.problems import InputError
from ossp_engine.solvers.settings import Setting, Settings, field_for, setting

_WEIGHT_DECIMALS = 7

# Where the paper can be read in several ways. Each default is the literal reading.
DECODER = Setting.one_of(
    "Decoder",
    "in-order",
    "fill-gaps",
    "non-delay",
    help="How a chromosome becomes a plan. in-order: each operation follows those before it.\n"
    "fill-gaps: it takes the first gap with room. non-delay: of those that can start soonest, the first goes next.",
)
SURVIVAL = Setting.one_of(
    "Survival",
    "fittest",
    "distinct-genes",
    "distinct-z",
    help="Who lives on. fittest: the best, even if they are all alike.\n"
    "distinct-genes: copies of a chromosome come last. distinct-z: so do all but one of those with the same score.",
)
MUTATION = Setting.one_of(
    "Mutation", "each-child", "each-gene", help="Whether the mutation rate is the chance for each child or each gene."
)
MOVE_SCALE = Setting("Move scale", 1, 1, 10**6, "Multiplies the number of moves at each temperature.")
READINGS = ("decoder", "survival", "mutation", "mutation_rate", "move_scale")  # the rate's meaning goes with `mutation`


@dataclass(frozen=True)
class GeneticSettings(Settings):
    crossover_rate: float = setting(
        "Crossover rate (pc)", 0.8, 0, 1, help="The chance that two parents are combined rather than copied."
    )
    mutation_rate: float = setting(
        "Mutation rate (pm)", 0.2, 0, 1, help="The chance of an exchange of two genes, for each child or each gene."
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
    decoder: int = field_for(DECODER)
    survival: int = field_for(SURVIVAL)
    mutation: int = field_for(MUTATION)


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
    decoder: int = field_for(DECODER)
    move_scale: int = field_for(MOVE_SCALE)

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
